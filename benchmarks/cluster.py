"""The overlay on two single-threaded Dask workers on this machine, against two threads."""

import logging

import geopandas as gpd
from distributed import Client, LocalCluster

import geo_biomass as gb
from benchmarks.country import Country
from benchmarks.harness import Row, timed


def rows(scale):
    country = Country(scale)
    zones, cover = gpd.read_file(country.zones()), country.cover()
    threads_s, local = timed(lambda: gb.overlay(zones, cover, id="name", workers=2))
    settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster, Client(cluster) as client:
        cluster_s, remote = timed(lambda: gb.overlay(zones, cover, id="name", scheduler=client))
    same = local.to_csv() == remote.to_csv()
    rates = [f"{country.side**2 / seconds / 2e6:.0f} million" for seconds in (cluster_s, threads_s)]
    measured = f"{rates[0]} cells a second for each worker ({rates[1]} for each local thread)"
    yield Row("Two Dask workers on this machine", measured, "the same table, byte for byte", same)
