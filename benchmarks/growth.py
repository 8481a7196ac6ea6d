"""Ten times the cells. Each size runs in a process of its own, so that its peak memory is its own."""

import sys

import geo_biomass as gb
from benchmarks.harness import Row, at_most, run_python, timed


def rows(scale):
    from benchmarks.country import Country

    small, large = Country(scale), Country(10 * scale)
    few, many = (run_python("-m", "benchmarks.growth", size.zones(), size.cover()) for size in (small, large))
    work = f"{large.label} against {small.label} ({(large.side / small.side) ** 2:.2f} times)"
    yield at_most(work, float(many.output), float(few.output), "the time", 10.5)
    ratio = many.peak_gb / few.peak_gb
    measured = f"{ratio:.2f} times the peak memory ({many.peak_gb:.2f} GB against {few.peak_gb:.2f} GB)"
    yield Row("The same", measured, "at most 1.3 times, and under 1 GB", ratio <= 1.3 and many.peak_gb < 1)


if __name__ == "__main__":
    print(timed(lambda: gb.overlay(sys.argv[1], sys.argv[2], id="name"))[0])
