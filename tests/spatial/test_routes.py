"""Expected lengths are GeographicLib's, along the equator and meridians, which are geodesics."""

import math

import numpy as np
import pytest
import shapely
from pyproj import Geod, Transformer

from geo_biomass.spatial.travel.routes import road_network, shortest_routes

GEOD = Geod(ellps="WGS84")
EQUATOR = [(0, 0), (1, 0)]


def length_m(*points):
    return GEOD.line_length(*zip(*points, strict=True))


def route(lines, origin, destination, gap_m=1, reach_m=2000, crs=4326):
    network = road_network([shapely.LineString(line) for line in lines], crs, gap_m)
    return shortest_routes(network, np.array([origin], float), np.array([destination], float), reach_m)[0]


def test_places_join_the_nearest_point_of_a_road_not_its_nearest_vertex():
    found = route([EQUATOR], (0.2003, 0.01), (0.7001, -0.005))
    assert found.along_m == pytest.approx(length_m((0.2003, 0), (0.7001, 0)), abs=0.01)
    assert found.to_road_m == pytest.approx(length_m((0.2003, 0), (0.2003, 0.01)), abs=0.01)
    assert found.from_road_m == pytest.approx(length_m((0.7001, 0), (0.7001, -0.005)), abs=0.01)
    assert length_m(*found.path) == pytest.approx(found.to_road_m + found.along_m + found.from_road_m)


def test_two_places_on_one_segment_go_straight_along_it():
    assert route([EQUATOR], (0.0011, 0), (0.001, 0)).along_m == pytest.approx(11.132, abs=1e-3)


def test_roads_that_cross_without_a_shared_vertex_are_joined():
    found = route([EQUATOR, [(0.5, -1), (0.5, 1)]], (0, 0), (0.5, 0.3), gap_m=0)
    assert found.along_m == pytest.approx(length_m((0, 0), (0.5, 0), (0.5, 0.3)), abs=0.01)


def test_the_shorter_way_is_taken_and_a_road_drawn_twice_counts_once():
    long_way = [(0, 0), (0, 0.4), (1, 0.4), (1, 0)]
    found = route([long_way, EQUATOR, EQUATOR[::-1]], (0, 0), (1, 0))
    assert found.along_m == pytest.approx(length_m(*EQUATOR), abs=0.01)


@pytest.mark.parametrize("gap_m, is_joined", [(3.2, False), (3.4, True)])
def test_a_dead_end_joins_a_road_within_the_gap(gap_m, is_joined):
    side_road = [(0.5003, 0.00003), (0.5003, 1)]  # stops 3.317 m short
    found = route([EQUATOR, side_road], (0, 0), (0.5003, 1), gap_m)
    expected_m = length_m((0, 0), (0.5003, 0), (0.5003, 1)) if is_joined else math.inf
    assert found.along_m == pytest.approx(expected_m, abs=0.01)


@pytest.mark.parametrize("reach_m, is_reached", [(1105, False), (1106, True)])
def test_a_place_is_reached_within_the_limit(reach_m, is_reached):
    found = route([EQUATOR], (0.2, 0.01), (1, 0), reach_m=reach_m)  # 1105.7 m from the road
    assert math.isfinite(found.along_m) == is_reached


def test_a_stray_track_does_not_hide_the_road_behind_it():
    track = [(0.19, 0.0101), (0.21, 0.0101)]
    found = route([EQUATOR, track], (0.2, 0.01), (1, 0))
    assert found.along_m == pytest.approx(length_m((0.2, 0), (1, 0)), abs=0.01)


def test_a_ring_road_has_no_dead_ends():
    ring = [(0, 0), (0.1, 0), (0.1, 0.1), (0, 0.1), (0, 0)]
    assert route([ring], (0.05, 0), (0, 0.02)).along_m == pytest.approx(
        length_m((0.05, 0), (0, 0), (0, 0.02))
    )


def test_lengths_in_web_mercator_are_those_on_the_ground():
    to_mercator = Transformer.from_crs(4326, 3857, always_xy=True).transform
    found = route([[to_mercator(10, 60), to_mercator(10, 61)]], (10, 60), (10, 61), crs=3857)
    assert found.along_m == pytest.approx(length_m((10, 60), (10, 61)), abs=0.01)


def test_a_road_cut_at_the_antimeridian_is_one_road():
    found = route([[(179.5, 0), (180, 0)], [(-180, 0), (-179.5, 0)]], (179.5, 0), (-179.5, 0))
    assert found.along_m == pytest.approx(length_m(*EQUATOR), abs=0.01)


def test_many_origins_and_destinations_on_a_street_grid():
    ticks = np.linspace(0, 3000, 31)
    streets = [shapely.LineString(ends) for t in ticks for ends in ([(t, 0), (t, 3000)], [(0, t), (3000, t)])]
    crs = "+proj=aeqd +lon_0=30 +lat_0=50 +datum=WGS84"  # true to 1e-7 this near its centre
    random = np.random.default_rng(2)
    starts, ends = random.choice(ticks, (40, 2)), random.choice(ticks[:2], (40, 2))
    to_lon_lat = Transformer.from_crs(crs, 4326, always_xy=True).transform
    origins, destinations = (np.column_stack(to_lon_lat(*places.T)) for places in (starts, ends))
    routes = shortest_routes(road_network(streets, crs, 1), origins, destinations, 10)
    assert [found.along_m for found in routes] == pytest.approx(np.abs(starts - ends).sum(axis=1), abs=0.01)
