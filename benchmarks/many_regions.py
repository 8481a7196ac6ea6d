"""The memory of Monte Carlo on 2,000 regions. Each run is a process of its own."""

import sys

import geo_biomass as gb
from benchmarks.country import Country
from benchmarks.harness import Row, run_python
from benchmarks.monte_carlo import DRAWS, settings_of


def rows(scale):
    count = round(2000 * scale)
    settings_of(Country(0.1), count)  # makes the files
    plain, drawn = (run_python("-m", "benchmarks.many_regions", count, kind) for kind in ("plain", "drawn"))
    ratio = drawn.peak_gb / plain.peak_gb
    measured = (
        f"{ratio:.2f} times the memory without them ({drawn.peak_gb:.2f} GB against {plain.peak_gb:.2f} GB)"
    )
    yield Row(f"{DRAWS:,} draws of fNRB in {count:,} regions", measured, "at most 1.3 times", ratio <= 1.3)


if __name__ == "__main__":
    settings = settings_of(Country(0.1), int(sys.argv[1]))
    if sys.argv[2] == "plain":
        del settings["uncertainty"]
    gb.fnrb(**settings)
