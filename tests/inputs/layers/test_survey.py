"""Shares and areas are worked out by hand on an equal-area plane."""

import pytest
from affine import Affine
from shapely import LineString, box

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.layers.survey import check_layers, describe_layers, too_coarse_for
from geo_biomass.inputs.reading import Reading
from tests.layer_making import features, opened, raster, said

HECTARE_CELLS = Affine(100, 0, 0, 0, -100, 400)
COVER = [[1, 1, 2, 2], [1, 1, 2, 2], [1, 1, 0, 0], [7, 1, 2, 2]]
WHOLE = features(box(0, 0, 400, 400))


def read(boundary, source, kind="classes", **keys):
    reading = Reading()
    opened(boundary, "zones", reading)
    opened(source, kind, reading, **keys)
    return reading


def checked(*arguments, **keys):
    check_layers(reading := read(*arguments, **keys))
    return said(reading)


@pytest.fixture
def cover(tmp_path):
    return raster(tmp_path / "cover.tif", COVER, HECTARE_CELLS, nodata=0)


def test_a_layer_that_fits_raises_nothing(cover):
    assert checked(WHOLE, cover, legend={1: "a", 2: "b", 7: "c"}) == ""


@pytest.mark.parametrize(
    "boundary",
    [
        features(box(400, 0, 500, 400)),
        features(box(-100, -100, 500, 500) - box(-1, -1, 401, 401)),
        features(box(100, 13, 101, 14), crs=4326),
    ],
)
def test_a_class_layer_that_misses_the_boundary_is_refused(cover, boundary):
    for source, keys in ((cover, {}), (WHOLE.assign(code=1), {"field": "code"})):
        with pytest.raises(InputError, match="does not overlap the boundary"):
            checked(boundary, source, **keys)
        check_layers(reading := read(boundary, source, **keys), refusing=False)
        assert "does not overlap" in said(reading)


def test_a_utm_raster_on_the_far_side_of_the_world_is_refused(tmp_path):
    path = raster(tmp_path / "a.tif", COVER, Affine(1e5, 0, 3e5, 0, -1e5, 4e5), 32616)
    for west in (0, 92):
        with pytest.raises(InputError, match="does not overlap"):
            checked(features(box(west, 0, west + 3, 2), crs=4326), path)


def test_a_corner_is_enough_and_so_is_the_other_side_of_180(cover, tmp_path):
    assert checked(features(box(399, 399, 9000, 9000)), cover) == ""
    path = raster(tmp_path / "fiji.tif", COVER, Affine(0.1, 0, 179.8, 0, -0.1, -16), 4326, nodata=0)
    reading = read(features(box(-179.95, -16.3, -179.85, -16.1), crs=4326), path)
    check_layers(reading)
    assert describe_layers(reading)[1].boundary_covered == "50% (50% no_data)"


def test_swapped_axes_are_suggested(tmp_path):
    kenya = features(box(36, -1, 37, 0), crs=4326)
    assert 'crs = "lat/lon"' in checked(kenya, features(LineString([(-1, 36), (0, 37)]), crs=4326), "lines")
    assert checked(kenya, features(LineString([(38, 0), (38, 1)]), crs=4326), "lines") == ""
    with pytest.raises(InputError, match='crs = "lat/lon"'):
        checked(kenya, features(box(-2, 35, 1, 38), crs=4326, code=[1]), field="code")


def test_an_unlisted_code_is_refused_only_inside_the_boundary(cover):
    with pytest.raises(InputError, match=r"cover\.tif has code 7 inside the boundary \(1 ha\)"):
        checked(WHOLE, cover, legend={1: "a", 2: "b"})
    assert checked(features(box(0, 0, 400, 400) - box(0, 0, 100, 100)), cover, legend={1: "a", 2: "b"}) == ""


def test_an_unclassed_soil_group_is_refused_only_where_it_occurs():
    soils = features(box(0, 0, 400, 400), box(400, 0, 800, 400), wrb=["Acrisols", "Fluvisols"])
    assert checked(WHOLE, soils, field="wrb", legend="wrb") == ""
    with pytest.raises(InputError, match=r"'Fluvisols' inside the boundary \(4 ha\).*TOOL16"):
        checked(features(box(0, 0, 500, 400)), soils, field="wrb", legend="wrb")


def test_coarse_layers(cover):
    assert "one cell is 1 ha" in checked(features(box(0, 0, 200, 200)), cover)
    layer, _ = opened(cover, "classes")
    assert "too coarse for an access distance of 50 m" in too_coarse_for(layer, 50)
    assert too_coarse_for(layer, 500) is None


def test_overlaps_are_reported_with_their_area():
    pair = features(box(0, 0, 200, 400), box(100, 0, 400, 400), soil=["hac", "lac"])
    assert "overlap on 4 ha in or near the boundary (hac with lac)" in checked(WHOLE, pair, field="soil")
    for inner in (box(100, 100, 300, 300), box(0, 0, 400, 100)):
        nested = features(inner, box(0, 0, 400, 400), soil=["hac", "lac"])
        assert "overlap on 4 ha" in checked(WHOLE, nested, field="soil")
    assert checked(WHOLE, pair.assign(soil="hac"), field="soil") == ""
    assert "overlap on 4 ha, which counts once" in checked(pair, WHOLE, "polygons")


def test_what_check_shows(cover):
    wider = features(box(0, 0, 500, 400))
    boundary, shown = describe_layers(read(wider, cover, legend={1: "forest", 2: "crops", 7: "forest"}))
    assert boundary.holds == "1 polygon, 20 ha"
    assert shown.crs.startswith("EPSG:6933")
    assert shown.resolution.startswith("100 x 100 m")
    assert shown.boundary_covered == "70% (10% no_data and 20% not_covered)"
    assert shown.classes == "forest 40% and crops 30%"


def test_what_check_shows_of_values_and_of_a_refused_layer(cover):
    wider = features(box(0, 0, 500, 400))
    values = describe_layers(read(wider, cover, "values"))[1]
    assert (values.values, values.boundary_covered) == ("1 to 7", "80% is within the raster's extent")
    assert (
        describe_layers(read(wider, cover, legend={1: "a"}))[1].classes
        == "a (1) and not in the legend (2 and 7)"
    )
