"""Inputs on which GIS tools go wrong, from a project file to the files written. Areas are by hand."""

import geopandas as gpd
import pytest
from affine import Affine
from shapely import box

import geo_biomass as gb
from geo_biomass.inputs.layers.rasters.file_cells import FileCells
from tests.layer_making import features, raster, saved

PROJECT = """
name = "Chessboard"
[strata]
boundary = "plot.gpkg"
climate = "tropical_moist"
soil = "lac"
land_use = { path = "cover.tif", legend = "legend.csv" }
baseline."pâturage" = { use = "grassland", management = "non_degraded" }
baseline.teak = { use = "forest_plantation" }
project = { use = "forest_plantation" }
"""
LEGEND = "code,class\n0,pâturage\n1,teak\n"


@pytest.fixture
def project(tmp_path):
    saved(features(box(0, 0, 200, 200)), tmp_path / "plot.gpkg")
    raster(tmp_path / "cover.tif", [[1, 0], [0, 1]], Affine(100, 0, 0, 0, -100, 200))
    (path := tmp_path / "project.toml").write_text(PROJECT, "utf-8")
    return path


@pytest.mark.parametrize(
    "legend", [LEGEND.encode("utf-8-sig"), LEGEND.encode("cp1252"), LEGEND.replace(",", ";").encode()]
)
def test_a_chessboard_is_written_as_valid_shapes_whatever_its_legends_encoding(project, legend):
    project.with_name("legend.csv").write_bytes(legend)
    gb.run(project, out=project.with_name("out"))
    strata = gpd.read_file(project.with_name("out") / "strata.shp")
    assert strata["land_use"].tolist() == ["pâturage", "teak"]
    assert strata.is_valid.all()
    assert strata.area.tolist() == pytest.approx([20_000, 20_000])


def test_half_empty_legend_rows_are_refused_before_any_cell_is_read(project, monkeypatch):
    monkeypatch.setattr(FileCells, "read", lambda *_: pytest.fail("a cell was read"))
    project.with_name("legend.csv").write_text("code,class\n1,\n,40\n")
    with pytest.raises(gb.InputError, match=r"(?s)legend\.csv row 2, column class.*row 3, column code"):
        gb.run(project, out=project.with_name("out"))
    assert not project.with_name("out").exists()
