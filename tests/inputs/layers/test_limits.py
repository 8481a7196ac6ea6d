"""Past each limit comes a quick refusal. The large files here are sparse, so they take no room on disk."""

import sys
import zipfile

import numpy as np
import pytest
import rasterio
from affine import Affine
from shapely import Point, box

from geo_biomass.inputs.files import archives
from geo_biomass.inputs.layers.vectors import features as vector_features
from tests.layer_making import features, opened, refusal, saved
from tests.memory_cap import refusal_under_memory_cap

PLOT = features(box(36, 0, 37, 1), crs=4326)


def enlarged(path, size):
    with path.open("r+b") as file:
        file.truncate(size)
    return path


def bomb(path, megabytes):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive, archive.open("doc.kml", "w") as member:
        for _ in range(megabytes):
            member.write(bytes(10**6))
    return path


def vast_heights(path):
    """Ten billion cells, of which only a band of rows is stored."""
    options = {
        "tiled": True,
        "sparse_ok": True,
        "bigtiff": "yes",
        "compress": "zstd",
        "blockxsize": 512,
        "blockysize": 512,
    }
    grid = Affine(1e-5, 0, 36, 0, -1e-5, 1)
    with rasterio.open(path, "w", "GTiff", 100_000, 100_000, 1, 4326, grid, "float32", **options) as file:
        file.write(np.full((1024, 1024), 0.5, "float32"), 1, window=((12_288, 13_312), (12_288, 13_312)))
    return path


def test_each_limit_holds_under_a_cap_on_memory(tmp_path):
    if sys.platform != "linux":
        pytest.skip("only Linux enforces a cap on memory")
    enlarged(saved(PLOT, tmp_path / "dense.shp"), 2 * 10**9)
    enlarged(saved(PLOT, tmp_path / "dense.geojson"), 3 * 10**9)
    bomb(tmp_path / "bomb.kmz", 260)
    vast_heights(tmp_path / "heights.tif")
    (project := tmp_path / "project.toml").write_text(
        '[strata]\nboundary = "dense.shp"\nclimate = "dense.geojson"\nsoil = "bomb.kmz"\nland_use = "heights.tif"'
    )
    message = " ".join(refusal_under_memory_cap("check", project, cap_mb=900).split())
    assert "dense.shp is past the limit of 100,000,000 vertices" in message
    assert "dense.geojson holds 3,000 MB, past the limit" in message
    assert "bomb.kmz would expand to 260 MB" in message
    assert "heights.tif is continuous" in message


def test_too_many_combinations_are_refused_under_a_cap_on_memory(tmp_path):
    """Four rasters of noise, each with few enough codes to be classes, make a combination of nearly every cell."""
    grid, layers = Affine(1 / 4096, 0, 36, 0, -1 / 4096, 1), []
    for seed in range(4):
        path = tmp_path / f"noise{seed}.tif"
        with rasterio.open(path, "w", "GTiff", 4096, 4096, 1, 4326, grid, "uint8", tiled=True) as file:
            file.write(np.random.default_rng(seed).integers(1, 100, (4096, 4096), "uint8"), 1)
        layers.append(path)
    arguments = ["overlay", saved(PLOT, tmp_path / "plot.gpkg"), *layers, "--workers", "2"]
    message = refusal_under_memory_cap(*arguments, "--out", tmp_path / "areas.csv", cap_mb=1800)
    assert "past the limit of 500,000 combinations of codes" in " ".join(message.split())


@pytest.mark.parametrize("ending", [None, "gpkg", "gdb", "shp", "geojson", "kml"])
def test_vertices_are_counted_in_every_source_after_where(tmp_path, monkeypatch, ending):
    monkeypatch.setattr(vector_features, "MOST_VERTICES", 1000)
    frame = features(
        Point(0, 0).buffer(1, quad_segs=500), box(2, 2, 3, 3), crs=4326, Name=["round", "square"]
    )
    source = saved(frame, tmp_path / f"a.{ending}") if ending else frame
    assert "past the limit of 1,000 vertices" in refusal(source)
    assert len(opened(source, where="Name = 'square'")[0].frame) == 1


def test_archives_inside_an_archive_share_its_allowance(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "ANY_EXPANSION_BYTES", 3 * 10**6)
    with zipfile.ZipFile(tmp_path / "outer.zip", "w", zipfile.ZIP_DEFLATED) as outer:
        for number in range(2):
            outer.write(bomb(tmp_path / "inner.zip", 2), f"{number}.zip")
    assert "outer.zip would expand" in refusal(tmp_path / "outer.zip")
