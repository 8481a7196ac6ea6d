"""A whole `run` of [strata] on 3 billion cells, with its layers, maps, report and workbook."""

import tempfile
from pathlib import Path

from benchmarks.country import Country
from benchmarks.harness import Row, at_most, run_command

PROJECT = """\
name = "Synthetic country"
crediting = { start = 2027, years = 7 }

[strata]
boundary = { path = "zones.gpkg", id = "name" }
climate = { path = "climate.gpkg", field = "climate" }
soil = { path = "soil.tif", legend = { 1 = "hac", 2 = "lac", 3 = "sandy", 4 = "volcanic", 5 = "hac" } }
land_use = { path = "cover.tif", legend = "esa-worldcover" }
exclude = { land_use = ["forest", "wetland", "settlement", "other"] }
baseline.cropland = { use = "long_term_cultivated", management = "full_tillage", input = "low" }
baseline.grassland = { use = "grassland", management = "non_degraded" }
project = { use = "long_term_cultivated", management = "reduced_tillage", input = "medium" }
"""


def rows(scale):
    """The analysis is timed as the same overlay by itself. All the rest, drawing too, counts as outputs."""
    country = Country(10 * scale)
    layers = [f"{country.climate()}#climate", country.soil(), country.cover()]
    project = country.zones().with_name("project.toml")
    project.write_text(PROJECT, encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        run = _second_run("run", project, "--out", Path(folder) / "out")
        analysis = _second_run(
            "overlay", country.zones(), *layers, "--id", "name", "--out", Path(folder) / "a.csv"
        )
    work = f"A whole `run` on {country.label}, with maps and layers"
    yield Row(work, f"{run.peak_gb:.2f} GB, {run.seconds:.0f} s", "under 2 GB", run.peak_gb < 2)
    yield at_most("Its outputs", run.seconds - analysis.seconds, analysis.seconds, "the analysis", 3)


def _second_run(*arguments):
    """The first may compile kernels, which happens once for each installation."""
    run_command(*arguments)
    return run_command(*arguments)
