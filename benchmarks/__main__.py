"""Print the benchmarks' table in Markdown: `python -m benchmarks [NAME ...] [--scale SHARE]`."""

import argparse
import compileall
import os
import platform
import sys
import time
from importlib import import_module
from importlib.metadata import version

import psutil

from benchmarks.harness import CHECKOUT

# Each is a module here, whose `rows(scale)` yields `harness.Row`s.
BENCHMARKS = (
    "national",
    "overlay",
    "command",
    "gis_peers",
    "first_run",
    "storage",
    "parcels",
    "three_layers",
    "access",
    "monte_carlo",
    "many_regions",
    "growth",
    "whole_run",
    "cluster",
    "continent",
    "landscape",
)
_PACKAGES = ("geo-biomass", "exactextract", "rasterstats", "geopandas", "rasterio", "numba")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of: {', '.join(BENCHMARKS)}")
    parser.add_argument(
        "--scale", type=float, default=1.0, help="a share of the full sizes, for a quick look"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(BENCHMARKS):
        parser.error(
            f"no benchmark is named {', '.join(sorted(unknown))}. Choose from {', '.join(BENCHMARKS)}."
        )
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, ",
        end="",
    )
    print(
        ", ".join(f"{package} {version(package)}" for package in _PACKAGES)
        + ". Inputs are synthetic unless a row says otherwise."
    )
    if arguments.scale != 1:
        print(f"Sizes are {arguments.scale:g} of the full ones, for which the targets are set.")
    print("\n| Work | Measured | Target | Met |\n|---|---|---|---|", flush=True)
    compileall.compile_dir(CHECKOUT / "geo_biomass", quiet=1)  # as pip does when it installs the package
    started = time.perf_counter()
    for name in arguments.names or BENCHMARKS:
        for row in import_module(f"benchmarks.{name}").rows(arguments.scale):
            met = {True: "yes", False: "no", None: ""}[None if row.met is None else bool(row.met)]
            print(f"| {row.work} | {row.measured} | {row.target} | {met} |", flush=True)
    print(
        f"Took {time.perf_counter() - started:.0f} s. The load is {psutil.getloadavg()[0]:.1f}.",
        file=sys.stderr,
    )


if __name__ == "__main__":
    main()
