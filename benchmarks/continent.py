"""A continent at 10 m by country, on threads and on Dask, against the time per cell of 3 billion cells.

Each overlay runs in a process of its own, so that its peak memory is its own.
"""

import hashlib
import logging
import sys
import time
from contextlib import ExitStack

import psutil

import geo_biomass as gb
from benchmarks import nation
from benchmarks.country import Country
from benchmarks.harness import Row, peak_bytes, run_python


def rows(scale):
    land, yardstick = nation.continent(scale), Country(10)
    usual_s = float(run_python("-m", "benchmarks.growth", yardstick.zones(), yardstick.cover()).output)
    tables = set()
    for place in ("threads", "dask"):
        seconds, peak_gb, table = _run(land, place)
        tables.add(table)
        ratio = (seconds / land.cells) / (usual_s / yardstick.side**2)
        work = f"{land.cells / 1e9:.0f} billion cells in {land.regions} countries, on {place.replace('dask', 'Dask')}"
        measured = (
            f"{ratio:.2f} times the time per cell of {yardstick.label} "
            f"({seconds:.0f} s against {usual_s:.2f} s); {peak_gb:.2f} GB"
        )
        yield Row(work, measured, "at most 1.5 times, and under 2 GB", ratio <= 1.5 and peak_gb < 2)
    if len(tables) > 1:
        raise AssertionError("threads and Dask give different tables")


def _run(land, place):
    found = run_python("-m", "benchmarks.continent", land.zones(), land.mosaic(), place).output.split()
    return float(found[0]), float(found[1]), found[2]


def main(zones, cover, place):
    """Prints the time, the sum of the peak memory of every process, and a digest of the table."""
    with ExitStack() as stack:
        client = None
        if place == "dask":
            from distributed import Client, LocalCluster

            settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
            cluster = LocalCluster(n_workers=psutil.cpu_count(), threads_per_worker=1, **settings)
            client = stack.enter_context(Client(stack.enter_context(cluster)))
        started = time.perf_counter()
        areas = gb.overlay(zones, cover, id="name", scheduler=client)
        seconds = time.perf_counter() - started
        peak = sum(map(peak_bytes, [psutil.Process(), *psutil.Process().children(recursive=True)]))
    print(seconds, peak / 1e9, hashlib.sha256(areas.to_csv().encode()).hexdigest())


if __name__ == "__main__":
    main(*sys.argv[1:])
