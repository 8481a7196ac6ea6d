"""Rasters in strips, and with 16-bit codes, must stay on the fast path."""

import geopandas as gpd

import geo_biomass as gb
from benchmarks import peers
from benchmarks.country import Country
from benchmarks.harness import at_most, timed
from geo_biomass.core.execution import Execution


def rows(scale):
    country = Country(scale)
    zones = gpd.read_file(country.zones())
    covers = {"stored in strips": country.cover(tiled=False), "with 16-bit codes": country.cover("uint16")}
    for kind, cover in covers.items():
        ours_s, _ = timed(lambda cover=cover: gb.overlay(zones, cover, id="name"))
        decode_s, _ = timed(lambda cover=cover: peers.decode(cover, Execution().threads))
        yield at_most(f"Overlay of {country.label} {kind}", ours_s, decode_s, "decoding alone", 2.5)
