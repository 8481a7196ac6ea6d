import numpy as np
import pytest
import shapely
from shapely import LineString, Point, box

from geo_biomass.core.errors import InputError
from geo_biomass.spatial.geodesy.shapes import areas_ha, reproject
from tests.spatial.overlay_maps import geodesic_ha, star

HOMOLOSINE = "ESRI:54052"


def test_the_whole_ellipsoid():
    assert areas_ha([box(-180, -90, 180, 90)], 4326) == pytest.approx([51_006_562_172.4], rel=1e-10)  # WGS84


@pytest.mark.parametrize(
    ("shape", "crs"),
    [(star(0, 30, 60, 2), 4326), (star(1, 4e5, 1e6, 1e5), 32616), (star(2, 5e5, 9.9e6, 300), 21037)],
)
def test_areas_match_geod(shape, crs):
    assert areas_ha([shape], crs) == pytest.approx([geodesic_ha(shape, crs, shape.length / 50_000)], rel=1e-7)


@pytest.mark.parametrize("crs", [6933, 6931, 6932, 3035])
@pytest.mark.parametrize("side_m", [10, 100_000])
def test_equal_area_planes_keep_areas_even_round_a_pole(crs, side_m):
    shape = box(-side_m, -side_m, 2 * side_m, side_m).difference(
        box(-side_m / 2, -side_m / 2, side_m / 2, side_m / 2)
    )
    at_pole = crs in (6931, 6932)  # where PROJ's own inverse loses digits
    expected = [5 * side_m**2 / 10_000]
    assert areas_ha(
        [shape],
        crs,
    ) == pytest.approx(expected, rel=1e-3 if at_pole and side_m == 10 else 1e-7)


def test_winding_does_not_matter_and_only_polygons_have_area():
    holed = shapely.Polygon(
        box(0, 0, 300, 100, ccw=False).exterior, [box(10, 10, 60, 60, ccw=False).exterior]
    )
    mixed = shapely.GeometryCollection([holed, LineString([(0, 0), (5, 5)])])
    assert areas_ha([holed, mixed, Point(0, 0), None], 6933) == pytest.approx([2.75, 2.75, 0, 0])
    assert len(areas_ha([], 6933)) == 0


@pytest.mark.parametrize("target", [4326, 3857, HOMOLOSINE, "ESRI:54008", 3832])
@pytest.mark.parametrize(
    ("shape", "crs"),
    [(star(3, 8.2e5, 8.1e6, 90_000), 32760), (star(4, 180, 0, 1), 4326), (star(5, -20, -1, 2), 4326)],
)
def test_reprojecting_keeps_area_and_validity_across_seams(shape, crs, target):
    moved = reproject([shape], crs, target)
    assert moved[0].is_valid
    assert areas_ha(moved, target) == pytest.approx(areas_ha([shape], crs), rel=1e-7)


@pytest.mark.parametrize("shape", [box(-2e4, -2e4, 3e4, 2e4), box(0, 0, 2e4, 2e4)])
@pytest.mark.parametrize("target", [4326, "ESRI:54008"])
def test_reprojecting_round_a_pole(shape, target):
    moved = reproject([shape], 6932, target, 0.1)
    assert moved[0].is_valid
    assert areas_ha(moved, target) == pytest.approx([shape.area / 10_000], rel=1e-5)


def test_adding_vertices_stops_where_proj_is_noisy():
    """PROJ's Mollweide, and so its Homolosine, is too ill-conditioned at a pole for any tolerance."""
    moved = reproject([box(0, 0, 2e4, 2e4)], 6932, HOMOLOSINE, 0.1)[0]
    assert moved.is_valid
    assert moved.area == pytest.approx(4e8, rel=0.02)  # equal-area, but on a sphere


def test_longitudes_are_brought_within_180():
    line, point, nothing = reproject([LineString([(179, 0), (181, 1)]), Point(190, 3), None], 4326, 4326)
    assert line.equals(shapely.MultiLineString([[(179, 0), (180, 0.5)], [(-180, 0.5), (-179, 1)]]))
    assert (point, nothing) == (Point(-170, 3), None)


def test_a_long_edge_keeps_its_course():
    moved = reproject([LineString([(20, 60), (40, 60)])], 4326, 32636)
    back = shapely.get_coordinates(reproject(shapely.segmentize(moved, 100), 32636, 4326))
    assert np.abs(back[:, 1] - 60).max() * 111_000 < 0.02


def test_coordinates_off_the_earth_are_refused():
    with pytest.raises(InputError, match="no place in WGS 84"):
        areas_ha([box(3e7, 0, 4e7, 1e6)], "ESRI:54009")
