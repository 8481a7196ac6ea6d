"""Expected areas are of discs and strips on a sphere or a plane, or GEOS buffers with 256 sides to a circle."""

from math import acos, cos, pi, radians, sin, sqrt
from unittest import mock

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, Point, box

from geo_biomass.spatial.overlay import overlay, tiling
from geo_biomass.spatial.overlay.planning import segments
from geo_biomass.spatial.reach import Reach
from tests.spatial import overlay_maps as maps
from tests.spatial.overlay_maps import square_metres, vector

LOCAL = "+proj=laea +lon_0=30 +lat_0=60 +datum=WGS84"


def inside_m2(zone, *sources, layers=None, rough=False):
    result = overlay(zone, {"reach": Reach("roads", sources, rough), **(layers or {})})
    assert all(finding.status == "pass" for finding in result.findings)
    return result.areas.query("reach == 'inside'")["area_ha"].sum() * 10_000


@pytest.mark.parametrize(("lon", "lat"), [(0, 0), (179.999, -17), (20, 75), (0, 89.99), (0, -90)])
def test_a_disc_is_round_on_the_ground_anywhere(lon, lat):
    zone = vector([box(-5000, -5000, 5000, 5000)], f"+proj=laea +lon_0={lon} +lat_0={lat} +datum=WGS84")
    assert inside_m2(zone, (vector([Point(lon, lat)], 4326), 2500)) == pytest.approx(pi * 2500**2, rel=1e-4)


def test_250_km_across_the_antimeridian():
    found = inside_m2(vector([box(175, -22, 185, -12)], 4326), (vector([Point(179.5, -17)], 4326), 250_000))
    radius = 6_356_752.314 / (1 - 0.00669438 * sin(radians(17)) ** 2)  # the ellipsoid's Gaussian radius there
    assert found == pytest.approx(2 * pi * radius**2 * (1 - cos(250_000 / radius)), rel=5e-5)


def test_web_mercator_metres_are_not_ground_metres():
    road = vector([LineString([(0, 25.7), (0.02, 25.7)])], 4326)
    stored = vector(road.frame.to_crs(3857).geometry, 3857)
    length_m = maps.Geod(ellps="WGS84").line_length([0, 0.02], [25.7, 25.7])
    found = inside_m2(vector([box(-0.01, 25.69, 0.03, 25.71)], 4326), (stored, 100))
    assert found == pytest.approx(200 * length_m + pi * 100**2, rel=1e-4)


def test_a_source_outside_the_zone_counts_even_for_a_thin_cap():
    found = inside_m2(vector([box(0, -9000, 9000, 9000)], LOCAL), (vector([Point(-1980, 0)], LOCAL), 2000))
    assert found == pytest.approx(2000**2 * acos(0.99) - 1980 * sqrt(2000**2 - 1980**2), rel=5e-4)


def test_a_narrow_gap_between_two_roads_stays_open():
    roads = vector([LineString([(-9000, y), (9000, y)]) for y in (-502, 502)], LOCAL)
    assert inside_m2(vector([box(-1000, -50, 1000, 50)], LOCAL), (roads, 500)) == pytest.approx(
        2000 * 96, rel=2e-4
    )


@pytest.mark.parametrize("distance_m", [0, 100])
def test_a_polygon_is_within_reach_of_itself(distance_m):
    town = vector([box(0, 0, 1000, 1000)], LOCAL)
    found = inside_m2(vector([box(-500, -500, 1500, 1500)], LOCAL), (town, distance_m))
    assert found == pytest.approx(1e6 + 4000 * distance_m + pi * distance_m**2, rel=1e-5)


def test_no_features_reach_nothing():
    assert inside_m2(vector([box(0, 0, 10, 10)], LOCAL), (vector([], LOCAL), 100)) == 0


def test_several_distances_in_one_overlay():
    village = vector([Point(0, 0)], LOCAL)
    rings = {str(m): Reach("village", ((village, m),), rough=True) for m in (100, 200)}
    found = square_metres(overlay(vector([box(-500, -500, 500, 500)], LOCAL), rings))
    assert (found["inside/inside"], found["not_covered/inside"]) == pytest.approx(
        (pi * 1e4, pi * 3e4), rel=1e-3
    )


@settings(max_examples=8)
@given(st.integers(0, 999), st.floats(50, 900))
def test_roads_and_villages_match_geos_at_the_coarsest_setting(seed, distance_m):
    random = np.random.default_rng(seed)
    headings = random.uniform(0, 7, (8, 1)) + random.normal(0, 0.4, (8, 20)).cumsum(axis=1)
    steps = np.stack([np.cos(headings), np.sin(headings)], axis=-1) * 150
    roads = shapely.linestrings(random.uniform(-5000, 5000, (8, 1, 2)) + steps.cumsum(axis=1))
    villages, zone = shapely.points(random.uniform(-5000, 5000, (30, 2))), maps.star(seed, 0, 0, 6000)
    near = shapely.union_all(
        [*shapely.buffer(roads, distance_m, quad_segs=64), *shapely.buffer(villages, 400, quad_segs=64)]
    )
    sources = (vector(roads, LOCAL), distance_m), (vector(villages, LOCAL), 400)
    layers = {"cover": maps.around(30, 60, 4326, 0.002, 120)}
    with mock.patch.object(segments, "_SQUARES_IN_ALL", 0), mock.patch.object(tiling, "TILE_CELLS", 40):
        fine, rough = (
            inside_m2(vector([zone], LOCAL), *sources, layers=layers, rough=r) for r in (False, True)
        )
    assert fine == pytest.approx(near.intersection(zone).area, rel=5e-4)
    assert rough == pytest.approx(fine, rel=0.01)
