"""`gb.overlay` on files and objects. Areas are plane geometry in an equal-area CRS."""

import geopandas as gpd
import numpy as np
import pytest
import rioxarray  # noqa: F401
import xarray as xr
from shapely import Polygon, box

import geo_biomass as gb
from tests.spatial.overlay_maps import EQUAL_AREA, as_dict, assert_close, patchy

pytestmark = pytest.mark.filterwarnings("ignore:.*too coarse for the boundary")


def frame(*shapes, crs=EQUAL_AREA, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=crs)


def array(codes, xs, ys, crs=EQUAL_AREA, name=None):
    return xr.DataArray(np.array(codes, "uint8"), {"y": ys, "x": xs}, ("y", "x"), name).rio.write_crs(crs)


COVER = array([[1, 2], [1, 1]], [50.0, 150.0], [150.0, 50.0], name="cover")
SOIL = frame(box(0, 0, 200, 50), box(0, 50, 200, 200), wrb=["Acrisols", "Andosols"], depth=[1, 2])
SQUARE = frame(box(0, 0, 200, 200), name=["Farm"])


def test_a_mapping_of_objects_with_a_legend():
    areas = gb.overlay(SQUARE, {"cover": COVER, "soil": gb.Layer(SOIL, field="wrb", legend="wrb")}, id="name")
    assert list(areas.columns) == ["zone", "cover", "soil", "area_ha"]
    assert as_dict(areas) == pytest.approx({"Farm/1/lac": 1, "Farm/1/volcanic": 2, "Farm/2/volcanic": 1})


def test_a_list_is_named_by_stems_which_are_kept_distinct(tmp_path):
    COVER.rio.to_raster(tmp_path / "land.tif")
    SOIL.to_file(soil := tmp_path / "soil.gpkg")
    areas = gb.overlay(SQUARE, [tmp_path / "land.tif", f"{soil}#wrb", f"{soil}#depth", tmp_path / "land.tif"])
    assert list(areas.columns) == ["zone", "land", "soil_wrb", "soil_depth", "land_2", "area_ha"]
    assert as_dict(areas) == pytest.approx({"1/Acrisols/1/1": 1, "1/Andosols/2/1": 2, "2/Andosols/2/2": 1})


def test_one_layer_needs_no_brackets():
    assert list(gb.overlay(SQUARE, COVER).columns) == ["zone", "cover", "area_ha"]
    assert as_dict(gb.overlay(SQUARE, gb.Layer(SOIL, field="depth"))) == pytest.approx({"1": 1, "2": 3})


def test_a_bow_tie_is_repaired_with_a_warning():
    with pytest.warns(UserWarning, match="(?i)repair"):
        areas = gb.overlay(frame(Polygon([(0, 0), (100, 100), (100, 0), (0, 100)])), COVER)
    assert as_dict(areas) == pytest.approx({"1": 0.5})
    assert "input repair" in [finding.rule for finding in areas.attrs["findings"]]


def test_one_polygon_in_utm_and_in_lonlat():
    plot = frame(box(500_100, 1_000_100, 500_800, 1_000_900).segmentize(5), crs=32636)
    cover = array(patchy(0, 40, 40), 500_015 + 30.0 * np.arange(40), 1_001_185 - 30.0 * np.arange(40), 32636)
    assert_close(as_dict(gb.overlay(plot.to_crs(4326), cover)), as_dict(gb.overlay(plot, cover)), 1e-8)


def test_float32_and_float64_coordinates_are_one_grid():
    xs, ys, codes = 100.05 + 0.1 * np.arange(30), 19.95 - 0.1 * np.arange(30), patchy(1, 30, 30)
    layers = {
        "a": array(codes, xs, ys, 4326),
        "b": array(codes, xs.astype("float32"), ys.astype("float32"), 4326),
    }
    zone = frame(box(100, 17, 103, 20), crs=4326)
    assert as_dict(gb.overlay(zone, layers)) == pytest.approx(
        {f"{code}/{code}": area for code, area in as_dict(gb.overlay(zone, layers["a"])).items()}
    )


def test_a_layer_that_misses_the_zones_is_not_covered():
    with pytest.warns(UserWarning, match="does not overlap"):
        areas = gb.overlay(frame(box(5000, 0, 5100, 100)), COVER)
    assert as_dict(areas) == pytest.approx({"not_covered": 1})


def test_every_problem_is_listed_at_once(tmp_path):
    with pytest.raises(gb.InputError) as refusal:
        gb.overlay(SQUARE, {"a": tmp_path / "lost.tif", "b": gb.Layer(SOIL, field="wbr")}, id="nmae")
    assert [problem.split(":")[0] for problem in refusal.value.problems] == ["zones", "a", "b"]
