"""QGIS's zonal histogram and GDAL's zonal statistics, each as a whole process, where they are installed.

`qgis_process` and `gdal` are sought on the PATH, or at the paths in QGIS_PROCESS and GDAL_COMMAND.
"""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.command import ours
from benchmarks.country import Country
from benchmarks.harness import Row, run_process


def rows(scale):
    country = Country(scale)
    zones, cover = country.zones(), country.cover()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        own = ours(zones, cover, folder / "ours.csv")
        areas = pd.read_csv(folder / "ours.csv").pivot(index="zone", columns="cover", values="area_ha")
        for work, variable, program, peer in _PEERS:
            if not (path := shutil.which(os.environ.get(variable, program))):
                yield Row(work, f"not run, as `{program}` is not installed")
                continue
            try:
                version, process, amounts = peer(path, zones, cover, folder)
            except subprocess.CalledProcessError:
                yield Row(work, f"not measured, as `{program}` failed")
                continue
            if (_shares(amounts) - _shares(areas)).abs().max(axis=None, skipna=False) > 1e-3:
                raise AssertionError(f"{version} gives other shares of the classes")
            times = f"{own.seconds:.2f} s against {process.seconds:.1f} s"
            yield Row(work, f"{process.seconds / own.seconds:.1f} times {version} ({times})")


def _shares(amounts):
    amounts = amounts.rename(columns=lambda code: int(float(code))).fillna(0)
    return amounts.div(amounts.sum(axis=1), axis=0)


def _qgis(program, zones, cover, folder):
    # A Python environment's own programs and modules must not stand in for those that QGIS was built with.
    environment = {"QT_QPA_PLATFORM": "offscreen", "PATH": os.defpath, "PYTHONPATH": ""}
    # Debian's wrapper passes an option that its own program refuses.
    program = shutil.which(f"{program}.bin") or program
    arguments = (f"INPUT_RASTER={cover}", "RASTER_BAND=1", f"INPUT_VECTOR={zones}", "COLUMN_PREFIX=_")
    command = (
        program,
        "run",
        "native:zonalhistogram",
        "--json",
        "--",
        *arguments,
        f"OUTPUT={folder / 'qgis.csv'}",
    )
    process = run_process(*command, environment=environment)
    version = json.loads(process.output[process.output.index("{") :])["qgis_version"].partition("-")[0]
    counts = pd.read_csv(folder / "qgis.csv", index_col="name").filter(regex=r"^_\d")
    return f"QGIS {version}", process, counts.rename(columns=lambda column: column[1:])


def _gdal(program, zones, cover, folder):
    """The faster of its two strategies, with cut cells counted by fraction."""
    out = folder / "gdal.geojson"
    command = (
        program,
        "raster",
        "zonal-stats",
        cover,
        out,
        "--zones",
        zones,
        "--overwrite",
        "--include-field",
        "name",
    )
    options = ("--pixels", "fractional", "--stat", "unique", "--stat", "frac", "--strategy")
    process = min(
        (run_process(*command, *options, by) for by in ("feature", "raster")), key=lambda run: run.seconds
    )
    found = [feature["properties"] for feature in json.loads(out.read_text())["features"]]
    shares = {row["name"]: dict(zip(row["unique"], row["frac"], strict=True)) for row in found}
    return " ".join(run_process(program, "--version").output.split()[:2]), process, pd.DataFrame(shares).T


_PEERS = (
    (
        "`geo-biomass overlay` against a zonal histogram, of whole cells",
        "QGIS_PROCESS",
        "qgis_process",
        _qgis,
    ),
    ("`geo-biomass overlay` against `gdal raster zonal-stats`", "GDAL_COMMAND", "gdal", _gdal),
)
