"""Areas are worked out by hand on an equal-area plane, or from the coordinates in the test."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from shapely import GeometryCollection, LineString, MultiPolygon, Point, Polygon, box

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.layers.opening import open_layer
from geo_biomass.inputs.reading import Reading
from tests.layer_making import PLANE, features, opened, raster, refusal, said, saved

HECTARE = box(0, 0, 100, 100)
THREE = features(
    *(box(200 * n, 0, 200 * n + 100, 100) for n in range(3)),
    status=["Core", "Buffer", None],
    year=[1990, 2005, 2020],
    since=pd.to_datetime(["1990-01-01", "2005-06-01", "2020-01-01"]),
    **{"año de": [1.5, 2.5, 3.5]},
)


def test_the_bow_tie_keeps_both_halves():
    layer, reading = opened(Polygon([(0, 0), (100, 100), (100, 0), (0, 100)]), crs=PLANE)
    assert layer.frame.area.sum() == pytest.approx(5000)
    assert [(f.rule, f.status) for f in reading.findings] == [("input repair", "warning")]
    assert "covers 0.5 ha" in said(reading)


def test_overlapping_parts_of_one_feature_count_once():
    assert opened(MultiPolygon([HECTARE, box(50, 0, 150, 100)]), crs=PLANE)[0].frame.area.sum() == 15_000


@pytest.mark.parametrize(
    "wkt", ["POLYGON Z ((0 0 9, 9 0 9, 9 9 9, 0 0 9))", "POLYGON M ((0 0 1, 9 0 2, 9 9 3, 0 0 1))"]
)
def test_z_and_m_are_dropped(wkt):
    layer, reading = opened(shapely.from_wkt(wkt), crs=PLANE)
    assert layer.frame.geometry[0].wkt == "POLYGON ((0 0, 9 0, 9 9, 0 0))"
    assert "were dropped" in said(reading)


def test_empty_collapsed_mixed_and_repeated_features_are_each_reported():
    mixed = GeometryCollection([GeometryCollection([box(200, 0, 300, 100)]), Point(0, 0)])
    flat = Polygon([(0, 0), (1, 1), (2, 2)])
    given = features(HECTARE, None, Polygon(), flat, mixed, HECTARE.reverse(), LineString([(0, 0), (1, 1)]))
    layer, reading = opened(given)
    assert (layer.frame.area.tolist(), layer.frame.index.tolist()) == ([10_000, 10_000], [0, 1])
    for words in (
        "no geometry in features 2 and 3",
        "1 point and 1 line set aside",
        "length in feature 4",
        "feature 6 (1 ha)",
    ):
        assert words in said(reading)


def test_copies_with_other_attributes_and_repeated_points_stay():
    assert len(opened(features(HECTARE, HECTARE, name=["a", "b"]), id="name")[0].frame) == 2
    assert (
        len(opened(features(HECTARE, HECTARE, status=["Proposed", "Designated"]), "features")[0].frame) == 2
    )
    layer, reading = opened(features(Point(1, 1), Point(1, 1)), "points")
    assert (len(layer.frame), "repeats earlier points" in said(reading)) == (2, True)


def test_the_users_frame_is_not_changed():
    given = features(Polygon([(0, 0, 1), (9, 9, 1), (9, 0, 1), (0, 9, 1)]), code=[7.0]).rename_geometry(
        "shape"
    )
    before = given.copy(deep=True)
    layer, _ = opened(given, "classes", field="code", id="code")
    pd.testing.assert_frame_equal(given, before)
    assert (layer.frame[layer.id][0], layer.frame[layer.field][0]) == ("7", 7)


def test_the_wrong_kind_of_layer_is_refused(tmp_path):
    assert "holds 1 point, but polygons are needed" in refusal(features(Point(0, 0)))
    assert "is a raster" in refusal(raster(tmp_path / "a.tif", [[1]]))
    assert "is not a raster" in refusal(features(HECTARE), "values")
    assert "has no features" in refusal(features())
    assert "is not a layer" in refusal(12)


@pytest.mark.filterwarnings("ignore:invalid value")
def test_coordinates_that_are_not_numbers_are_refused():
    assert "not finite" in refusal(Polygon([(0, 0), (1, float("nan")), (1, 1), (0, 1)]), crs=PLANE)


def test_keys_are_checked():
    assert "Did you mean 'legend'" in refusal(THREE, legnd="wrb")
    assert "`band` cannot apply" in refusal(THREE, band=1)
    assert "Did you mean 'status'" in refusal(THREE, id="staus")
    assert "no `field`" in refusal(THREE, "classes", legend="wrb")
    assert "not a geographic or projected CRS" in refusal(THREE, crs="EPSG:0")
    with pytest.raises(InputError, match="no `path`"):
        open_layer({"id": "name"}, "zones", Reading(), "boundary")


def test_a_geometry_needs_a_crs_and_a_stated_one_wins():
    assert 'gb.Layer(..., crs="EPSG:4326")' in refusal(box(36, 0, 37, 1))
    layer, reading = opened(features(box(5e5, 0, 6e5, 1e5), crs=32636), crs="EPSG:32637")
    assert (layer.frame.crs.to_epsg(), layer.frame.total_bounds[0]) == (32637, 5e5)
    assert "does not reproject" in said(reading)


def test_metres_labelled_as_degrees_are_refused_and_the_reverse_is_doubted():
    assert "cannot be degrees" in refusal(box(5e5, 1.6e6, 6e5, 1.7e6), crs=4326)
    assert "look like lon/lat" in said(opened(box(36, 0, 37, 1), crs=32637)[1])
    assert not opened(features(box(0, 0, 2, 1), box(500, 0, 1000, 1000)))[1].findings


def test_swapped_axes_are_put_back_where_that_is_certain_or_stated():
    layer, reading = opened(box(13, 100, 14, 101), crs=4326)
    assert layer.frame.total_bounds.tolist() == [100, 13, 101, 14]
    assert "swapped" in said(reading)
    assert opened(box(-1, 36, 0, 37), crs="lat/lon")[0].frame.total_bounds.tolist() == [36, -1, 37, 0]


def test_one_swapped_point_is_put_back_only_if_it_lands_among_the_others():
    near = features(Point(100, 13), Point(101, 14), Point(13.5, 100.5), crs=4326)
    assert opened(near, "points")[0].frame.geometry[2] == Point(100.5, 13.5)
    assert "feature 3" in refusal(features(Point(36, 1), Point(37, 1), Point(36, 111), crs=4326), "points")


@pytest.mark.parametrize("east", [-179.5, 180.5])
def test_a_plot_across_the_antimeridian_is_cut_there(east):
    layer, reading = opened(Polygon([(179.5, -17), (east, -17), (east, -16), (179.5, -16)]), crs=4326)
    assert layer.frame.geometry[0].equals(box(179.5, -17, 180, -16) | box(-180, -17, -179.5, -16))
    assert reading.findings


@pytest.mark.parametrize(
    "shape", [box(-180, -5, 180, 5), box(-179, -60, 179, 60), box(179, 0, 180, 1) | box(-180, 0, -179, 1)]
)
def test_bands_round_the_world_and_shapes_cut_already_are_left_alone(shape):
    layer, reading = opened(shape, crs=4326)
    assert (layer.frame.geometry[0], reading.findings) == (shape, [])


def test_zone_names():
    assert opened(THREE.assign(n=[1.0, 2.0, 2.0]), id="N")[0].frame["n"].tolist() == ["1", "2", "2"]
    assert opened(THREE.set_index("year"), id="year")[0].frame["year"].tolist() == ["1990", "2005", "2020"]
    assert "no status for feature 3" in refusal(THREE, id="status")
    assert "no n for feature 2" in refusal(THREE.assign(n=["a", " ", "b"]), id="n")
    assert "reserved" in refusal(THREE.assign(n=["a", " All", "b"]), id="n")
    assert "Pará / para" in said(opened(THREE.assign(n=["Pará", "para", "b"]), id="n")[1])


def test_a_geopackages_fid_can_name_zones(tmp_path):
    path = saved(THREE, tmp_path / "three.gpkg")
    assert opened(path, id="fid", where="fid > 1")[0].frame["fid"].tolist() == ["2", "3"]


def test_a_continuous_column_is_not_classes():
    plots = features(*(box(n, 0, n + 1, 1) for n in range(200)), area=[n + 0.5 for n in range(200)])
    assert "is continuous" in refusal(plots, "classes", field="area")


@pytest.mark.parametrize("ending", [None, "gpkg", "geojson"])
@pytest.mark.parametrize(
    ("where", "years"),
    [
        ("status = 'Core'", [1990]),
        ("STATUS IN ('Core', 'Buffer') AND year > 2000", [2005]),
        ("status IS NULL", [2020]),
        ("status LIKE 'B%' OR status = 'year'", [2005]),
        ('"año de" >= 2.5e0', [2005, 2020]),
        ("since > '2005-01-01'", [2005, 2020]),
        ("OGR_GEOM_AREA > 9999 AND year < 2000", [1990]),
        ("1 = 1", [1990, 2005, 2020]),
    ],
)
def test_where_is_the_same_for_every_source(tmp_path, ending, where, years):
    source = saved(THREE, tmp_path / f"three.{ending}") if ending else THREE
    assert opened(source, where=where)[0].frame["year"].tolist() == years


def test_a_filter_that_is_wrong_or_selects_nothing_is_refused(tmp_path):
    path = saved(THREE, tmp_path / "three.gpkg")
    assert "status holds 'Core' and 'Buffer'" in refusal(path, where="status = 'Cor'")
    # SQLite would take the misspelt column for text, and select everything.
    assert "Did you mean the column 'status'" in refusal(path, where="\"statu\" <> 'Core'")


def test_a_geoseries_and_a_list_of_geometries():
    assert len(opened(gpd.GeoSeries([HECTARE], crs=PLANE))[0].frame) == 1
    assert len(opened([HECTARE, box(200, 0, 300, 100)], crs=PLANE)[0].frame) == 2
