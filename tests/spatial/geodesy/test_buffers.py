import numpy as np
import pytest
import shapely
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pyproj import Geod, Transformer

from geo_biomass.spatial.geodesy.buffers import distances_m, geodesic_buffer
from geo_biomass.spatial.geodesy.shapes import areas_ha

GEOD = Geod(ellps="WGS84")
RADIUS_M = 250_000


def circle_ha(lon, lat, radius_m, count=20_000):
    """GeographicLib's area of a polygon with so many corners that it is 2e-8 short of the circle."""
    same = np.ones(count)
    lons, lats, _ = GEOD.fwd(lon * same, lat * same, np.arange(count) * 360 / count, radius_m * same)
    return abs(GEOD.polygon_area_perimeter(lons, lats)[0]) / 1e4


def area_ha(shape):
    assert shape.is_valid
    assert shapely.box(-180, -90, 180, 90).covers(shape)
    return areas_ha([shape], 4326)[0]


POLE_AT_THE_EDGE = GEOD.fwd(0, 90, 180, RADIUS_M)[1]


@pytest.mark.parametrize(
    "lon, lat",
    [(32.6, 0.3), (180, 0), (-179.99, 71), (0, 90), (40, -90), (100, 89), (-180, -88.5), (20, 87.7)]
    + [(lon, POLE_AT_THE_EDGE + step) for lon in (0, 170) for step in (-1e-5, 0, 1e-5)],
)
def test_a_circle_has_its_true_area_anywhere(lon, lat):
    region = geodesic_buffer(shapely.Point(lon, lat), 4326, RADIUS_M)
    assert area_ha(region) == pytest.approx(circle_ha(lon, lat, RADIUS_M), rel=2e-6)


@settings(max_examples=20)
@given(st.floats(-180, 180), st.floats(-90, 90), st.sampled_from([1, 100, 2.5e5, 5e6]))
@example(0, 90, 1)
def test_a_circle_of_any_size_has_its_true_area(lon, lat, radius_m):
    region = geodesic_buffer(shapely.Point(lon, lat), 4326, radius_m)
    # GeographicLib's area is rounded to about 1e-3 m2, and small circles are flat to 1e-10.
    expected_ha = np.pi * radius_m**2 / 1e4 if radius_m <= 100 else circle_ha(lon, lat, radius_m)
    assert area_ha(region) == pytest.approx(expected_ha, rel=1e-5)


def test_a_circle_across_the_antimeridian_has_two_parts():
    region = geodesic_buffer(shapely.Point(179.5, -17), 4326, RADIUS_M)
    assert len(region.geoms) == 2
    assert area_ha(region) == pytest.approx(19_632_400, abs=100)  # the published figure, to hundreds


def test_a_buffer_in_web_mercator_is_measured_on_the_ground():
    to_mercator = Transformer.from_crs(4326, 3857, always_xy=True)
    road = shapely.LineString([to_mercator.transform(30, 25.7), to_mercator.transform(30.01, 25.7)])
    north = geodesic_buffer(road, 3857, 100).bounds[3]
    assert GEOD.inv(30, 25.7, 30, north)[2] == pytest.approx(100, abs=1e-3)


@pytest.mark.parametrize("lon, lat, half_m", [(10, 0, 5e3), (179.9, -17, 5e4), (25, 70, 4e5), (0, 89, 2e4)])
def test_a_disc_grows_into_a_larger_disc(lon, lat, half_m):
    disc = shapely.Point(0, 0).buffer(half_m, quad_segs=1024)
    region = geodesic_buffer(disc, f"+proj=aeqd +lon_0={lon} +lat_0={lat} +datum=WGS84", RADIUS_M)
    assert area_ha(region) == pytest.approx(circle_ha(lon, lat, half_m + RADIUS_M), rel=3e-6)


def test_a_ragged_site_gives_the_union_of_its_points_circles():
    places = np.random.default_rng(1).uniform((30, 59), (33, 60), (6, 2))
    circles = [geodesic_buffer(shapely.Point(place), 4326, 60_000) for place in places]
    together = geodesic_buffer(shapely.points(places), 4326, 60_000)
    assert area_ha(together) == pytest.approx(area_ha(shapely.union_all(circles)), rel=2e-6)


def test_a_wide_hole_shrinks_and_a_narrow_one_closes():
    crs = "+proj=aeqd +lon_0=5 +lat_0=45 +datum=WGS84"
    ring = shapely.Point(0, 0).buffer(9000, quad_segs=1024) - shapely.Point(0, 0).buffer(5000, quad_segs=1024)
    expected_ha = circle_ha(5, 45, 10_000) - circle_ha(5, 45, 4000)
    assert area_ha(geodesic_buffer(ring, crs, 1000)) == pytest.approx(expected_ha, rel=3e-6)
    assert area_ha(geodesic_buffer(ring, crs, 6000)) == pytest.approx(circle_ha(5, 45, 15_000), rel=3e-6)


def test_each_geometry_may_have_its_own_distance():
    shapes = [shapely.Point(0, 0), shapely.Point(1, 0), shapely.box(2, 0, 2.1, 0.1), shapely.Point(3, 0)]
    expected_ha = circle_ha(0, 0, 1000) + circle_ha(1, 0, 3000) + areas_ha(shapes[2], 4326)[0]
    assert area_ha(geodesic_buffer(shapes, 4326, [1000, 3000, 0, 0])) == pytest.approx(expected_ha, rel=2e-6)


def test_a_negative_distance_is_refused():
    with pytest.raises(ValueError, match="from 0"):
        geodesic_buffer(shapely.Point(0, 0), 4326, -1)


def test_distances_are_geodesic_and_zero_inside():
    site = shapely.box(179, 0, 180, 1)
    places = shapely.points([(179.5, 0.5), (-179, 0), (179.5, -20), (-179, 2)])
    nearest = [(179.5, 0.5), (180, 0), (179.5, 0), (180, 1)]
    expected_m = [GEOD.inv(place.x, place.y, *near)[2] for place, near in zip(places, nearest, strict=True)]
    assert distances_m(places, 4326, site, 4326) == pytest.approx(expected_m, abs=0.05)
