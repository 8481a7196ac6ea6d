import json
import os
import subprocess
import zipfile
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from shapely import Point, box

from geo_biomass.core.exhibits import GisRaster, Map
from geo_biomass.outputs.colours import LAND_COVERS
from geo_biomass.outputs.gis.files import write_gis_files
from tests.outputs.synthetic import HOSTILE, THAI, grid_of, layer_of, result_of

SYSTEM_PYTHON = "/usr/bin/python3"


def named(layer, name):
    return replace(layer, name=name, title=name.capitalize())


def project_of(folder):
    return ElementTree.fromstring(zipfile.ZipFile(folder / "project.qgz").read("project.qgs"))


@pytest.fixture(scope="module")
def moved(tmp_path_factory):
    """A wide analysis, and then a small one inside it, in a folder that has since been moved."""
    wide = layer_of(
        [box(-5000, -5000, 5000, 5000)], fields={"v": [0.5], "n": ["W"]}, colour_by="v", label_by="n"
    )
    halves = [box(0, 0, 500, 1000), box(500, 0, 1000, 1000)]
    cover = named(layer_of(halves, fields={"c": ["forest", "water"]}, colour_by="c"), "cover")
    edge = named(layer_of([box(0, 0, 1000, 1000)], is_boundary=True), "edge")
    raster = GisRaster("cover", "Cover", grid_of(np.ones((10, 10), "uint8")), classes={1: "forest"})
    small = result_of(
        layers=(cover, edge, named(layer_of([Point(500, 900)]), "site")),
        rasters=(raster,),
        maps=(Map("m", "M", cover),),
    )
    results = [
        result_of(layers=(wide,), maps=(Map("w", "W", wide),)),
        replace(small, analysis="s", title=THAI),
    ]
    folder = tmp_path_factory.mktemp("first")
    write_gis_files(results, folder, HOSTILE, None)
    return folder.rename(folder.with_name("moved é"))


@pytest.fixture(scope="module")
def opened(moved, tmp_path_factory):
    home = tmp_path_factory.mktemp("qgis")
    environment = {"PATH": os.defpath, "HOME": str(home), "QT_QPA_PLATFORM": "offscreen", "LANG": "C.UTF-8"}
    finding = [SYSTEM_PYTHON, "-c", "import importlib.util as u; assert u.find_spec('qgis')"]
    if (
        not Path(SYSTEM_PYTHON).exists()
        or subprocess.run(finding, env=environment, capture_output=True).returncode
    ):
        pytest.skip(f"needs QGIS for {SYSTEM_PYTHON} (Debian's python3-qgis), which is not installed")
    script, picture = Path(__file__).with_name("open_in_qgis.py"), home / "canvas.png"
    run = subprocess.run(
        [SYSTEM_PYTHON, script, moved / "project.qgz", picture],
        env=environment,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout), Image.open(picture).convert("RGB")


def test_the_project_names_every_geopackage_and_geotiff_by_a_relative_path(moved):
    sources = [source.text.partition("|")[0] for source in project_of(moved).iter("datasource")]
    files = [f"./{path.name}" for path in moved.iterdir() if path.suffix in (".gpkg", ".tif")]
    assert sorted(sources) == sorted(files) and len(files) == 5


def test_land_across_the_antimeridian_opens_in_a_pacific_projection(tmp_path):
    fiji = layer_of([box(179, -17, 180, -16) | box(-180, -17, -179, -16)], 4326)
    write_gis_files([result_of(layers=(fiji,))], tmp_path, "N", None)
    project = project_of(tmp_path)
    west, east = (float(project.findtext(f"mapcanvas/extent/{side}")) for side in ("xmin", "xmax"))
    assert project.findtext("projectCrs/spatialrefsys/authid") == "EPSG:3832"
    assert 222_000 < east - west < 300_000  # two degrees of the equator, and a margin


def test_qgis_finds_every_layer_styled_grouped_and_in_order(opened, moved):
    found, _ = opened
    assert (found["title"], found["crs"], list(found["groups"])) == (
        HOSTILE,
        "EPSG:4326",
        [THAI, "Demonstration"],
    )
    layers = [layer for group in found["groups"].values() for layer in group]
    assert [
        (layer["name"], layer["renderer"], layer["is_shown"], layer["is_labelled"]) for layer in layers
    ] == [
        ("Site", "singleSymbol", True, False),
        ("Edge", "singleSymbol", True, False),
        ("Cover", "categorizedSymbol", True, False),
        ("Cover (raster)", "paletted", False, False),
        ("Land", "graduatedSymbol", False, True),
    ]
    assert (layers[2]["legend"], layers[3]["legend"]) == (["Forest", "Water"], ["Forest"])
    for layer in layers:
        assert layer["is_valid"] and layer["source"].startswith(str(moved)) and layer["crs"] == "EPSG:6933"


def test_qgis_opens_on_the_small_layer_in_the_colours_of_its_map(opened):
    _, picture = opened
    seen = ["#" + bytes(picture.getpixel((x, 400))).hex() for x in (200, 400)]
    assert seen == [LAND_COVERS["forest"], LAND_COVERS["water"]]
