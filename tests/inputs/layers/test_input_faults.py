"""Inputs on which GIS tools go wrong, from file to areas. Areas are by hand, on an equal-area plane unless stated."""

import numpy as np
import pytest
import xarray as xr
from affine import Affine
from pyproj import Transformer
from shapely import Polygon, box

import geo_biomass as gb
from geo_biomass.spatial.geodesy.shapes import reproject
from tests.layer_making import features, opened, raster, refusal, said, saved

pytestmark = pytest.mark.filterwarnings(
    "ignore::UserWarning"
)  # the overlay's findings, checked where they matter


def areas(zones, layer):
    return gb.overlay(zones, {"class": layer}).groupby("class")["area_ha"].sum().to_dict()


def test_cut_cells_count_by_their_covered_part(tmp_path):
    path = raster(tmp_path / "a.tif", np.ones((3, 3)))
    assert areas(features(box(4, 4, 26, 26)), path) == pytest.approx({"1": 0.0484})


def test_a_triangle_over_a_coarse_and_a_fine_raster(tmp_path):
    soil = raster(tmp_path / "soil.tif", [[1, 2], [3, 4]], Affine(1000, 0, -500, 0, -1000, 1500))
    cover = raster(
        tmp_path / "cover.tif", np.indices((40, 40)).sum(axis=0) % 3, Affine(30, 0, -45, 0, -30, 1100)
    )
    table = gb.overlay(features(Polygon([(0, 0), (1000, 0), (0, 1000)])), [soil, cover])
    assert table["area_ha"].sum() == pytest.approx(50)
    assert table.groupby("soil")["area_ha"].sum().to_dict() == pytest.approx({"1": 12.5, "3": 25, "4": 12.5})


def test_one_polygon_in_utm_and_in_degrees(tmp_path):
    path = raster(tmp_path / "a.tif", [[1, 2]], Affine(1, 0, 32, 0, -2, 2), 4326)
    plot = box(495_000, 50_000, 510_000, 60_000)  # a third of it is west of 33 E, the zone's meridian
    in_utm = areas(saved(features(plot, crs=32636), tmp_path / "utm.shp"), path)
    in_degrees = saved(features(*reproject([plot], 32636, 4326), crs=4326), tmp_path / "degrees.geojson")
    assert areas(in_degrees, path) == pytest.approx(in_utm, rel=1e-6)
    assert in_utm["1"] == pytest.approx(5000 / 0.9996**2, rel=1e-5)


def test_25_million_float32_cells(tmp_path):
    cells = np.ones((5000, 5000), "float32")
    path = raster(
        tmp_path / "a.tif", cells, Affine(30, 0, 0, 0, -30, 150_000), dtype="float32", compress="zstd"
    )
    assert areas(features(box(0, 0, 150_000, 150_000)), path) == pytest.approx({"1": 2_250_000})


def test_class_0_keeps_its_area(tmp_path):
    path = raster(tmp_path / "a.tif", [[0, 1]])
    assert areas(features(box(0, 0, 30, 30)), path) == pytest.approx(
        {"0": 0.01, "1": 0.01, "not_covered": 0.07}
    )


def test_float32_and_float64_coordinates_are_one_grid():
    import rioxarray  # noqa: F401

    x, y, rows = 36.05 + 0.1 * np.arange(10), 0.95 - 0.1 * np.arange(10), np.indices((10, 10))[0]
    layers = {
        dtype: xr.DataArray(rows, {"y": y.astype(dtype), "x": x.astype(dtype)}).rio.write_crs(4326)
        for dtype in ("float32", "float64")
    }
    table = gb.overlay(features(box(36, 0, 37, 1), crs=4326), layers)
    assert table["float32"].tolist() == table["float64"].tolist() == [str(row) for row in range(10)]


def test_a_shared_line_is_dropped():
    shape = features(Polygon([(0, 0), (0, 3), (2, 3), (2, 1), (1, 2)]), code=["a"])
    found = areas(features(box(0, 0, 2, 1)), gb.Layer(shape, field="code"))
    assert found == pytest.approx({"a": 0.25e-4, "not_covered": 1.75e-4})


def test_a_hole_wound_like_its_shell(tmp_path):
    ring = Polygon(box(0, 0, 100, 100, ccw=False).exterior, [box(20, 20, 40, 40, ccw=False).exterior])
    assert areas(
        features(ring), raster(tmp_path / "a.tif", [[1]], Affine(100, 0, 0, 0, -100, 100))
    ) == pytest.approx({"1": 0.96})


def test_overlapping_classes_go_to_the_first_polygon():
    soils = features(box(0, 0, 200, 100), box(100, 0, 300, 100), soil=["hac", "lac"])
    assert areas(features(box(0, 0, 300, 100)), gb.Layer(soils, field="soil")) == pytest.approx(
        {"hac": 2, "lac": 1}
    )


@pytest.mark.parametrize("crs", ["+proj=igh +datum=WGS84", "+proj=sinu +R=6371007.181", "EPSG:3857"])
def test_the_grids_that_global_data_come_in(tmp_path, crs):
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(35, 3)
    path = raster(tmp_path / "a.tif", np.ones((100, 100)), Affine(5000, 0, x, 0, -5000, y), crs)
    # One degree square at the equator, by Snyder's (1987) equation 3-12 on WGS84.
    assert areas(features(box(36, 0, 37, 1), crs=4326), path) == pytest.approx({"1": 1_230_846.39})


def test_a_grid_at_an_angle(tmp_path):
    path = raster(tmp_path / "a.tif", [[1, 2]], Affine.rotation(30) * Affine(100, 0, 0, 0, -100, 0))
    assert areas(features(box(-500, -500, 500, 500)), path) == pytest.approx(
        {"1": 1, "2": 1, "not_covered": 98}
    )


@pytest.fixture
def awkward(shared):
    return shared / "data" / "awkward"


@pytest.mark.parametrize(
    ("name", "kind"),
    [("no_crs", "zones"), ("no_crs/ke_waterbodies.shp", "zones"), ("no_crs_lbii.asc", "values")],
)
def test_real_files_with_no_crs(awkward, name, kind):
    message = refusal(awkward / name, kind)
    assert "look like lon/lat" in message
    assert 'crs = "EPSG:4326"' in message
    assert not opened(awkward / name, kind, crs="EPSG:4326")[1].findings


def test_a_real_wrong_datum(awkward):
    layer, reading = opened(awkward / "wrong_datum", "lines")
    assert len(layer.frame) == 317  # the records in its .shx
    assert [f.status for f in reading.findings if "outside the area of use" in f.message] == ["warning"]


def test_a_real_kmz(awkward):
    layer, reading = opened(awkward / "Clean Cooking - Anosy Region.kmz", id="name")
    assert (len(layer.frame), layer.frame.is_valid.all(), layer.frame.has_z.any()) == (4, True, False)
    assert all(words in said(reading) for words in ("4 points set aside", "was repaired", "Z (height)"))


def test_the_real_kml_files(awkward):
    # The placemarks in each file.
    assert [len(opened(path)[0].frame) for path in sorted(awkward.glob("*.kml"))] == [8, 1]


def test_real_invalid_polygons_agree_with_their_raster(awkward):
    polygons = gb.Layer(awkward / "invalid_polygons", field="Field2", legend="ipcc-climate-2019")
    cells = gb.Layer(awkward.parent / "global" / "ipcc_climate_1985-2015.tif", legend="ipcc-climate-2019")
    table = gb.overlay(features(box(-20, -35, 100, 70), crs=4326), {"polygons": polygons, "cells": cells})
    differs = table["polygons"].replace("not_covered", "no_data") != table["cells"]
    assert table["area_ha"][differs].sum() < 1e-4 * table["area_ha"].sum()
    assert any("was repaired" in finding.message for finding in table.attrs["findings"])


def test_a_real_averaged_class_raster(awkward):
    path = awkward / "averaged_classes_worldcover.tif"
    assert "seems to have been resampled by averaging" in refusal(path, "classes", legend="esa-worldcover")


def test_a_real_feature_in_degrees_among_metres(awkward):
    layer, reading = opened(awkward / "mixed_units_microcuencas.gpkg")
    assert ["Monte Redondo" in f.message for f in reading.findings if "in degrees" in f.message] == [True]
    moved = layer.frame.iloc[1175]
    assert moved.geometry.area / 1e4 == pytest.approx(moved["area_acuer"], rel=1e-3)  # its own declared area


def test_a_real_south_up_raster_with_undeclared_no_data(awkward):
    path = awkward / "south_up_ipcc_climate_zones.tif"
    # Timbuktu is hot desert. Read upside down, the same place would be in the South Atlantic.
    sahara, atlantic = (features(box(west, 16, west + 2, 18), crs=4326) for west in (-4, -40))
    assert list(areas(sahara, gb.Layer(path, legend="ipcc-climate-2019"))) == ["tropical_dry"]
    with pytest.raises(gb.InputError, match="set nodata = 0"):
        areas(atlantic, gb.Layer(path, legend="ipcc-climate-2019"))
    assert list(areas(atlantic, gb.Layer(path, legend="ipcc-climate-2019", nodata=0))) == ["no_data"]
