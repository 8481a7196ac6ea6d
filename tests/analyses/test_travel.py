"""The layer behind `within_hours`. The region is 20 km square, and a road runs north and south outside it."""

import math

import geopandas as gpd
import numpy as np
import pytest
import shapely

import geo_biomass as gb

CRS, WEST_M, SOUTH_M = "EPSG:32636", 490_000, 100_000


def features(shape_km):
    return gpd.GeoDataFrame(
        geometry=[shapely.transform(shape_km, lambda km: km * 1000 + (WEST_M, SOUTH_M))], crs=CRS
    )


def meridian(east_km):
    return features(shapely.LineString([(east_km, -30), (east_km, 50)]))


def accessible_width_km(terrain=None, source=None):
    """Growth is 1 t/ha, so RB is the accessible area in hectares, and 2,000 ha are a strip 1 km wide."""
    region = features(shapely.box(0, 0, 20, 20))
    result = gb.fnrb(
        year=2020,
        regions=gb.Layer(region.assign(name="square"), id="name"),
        land_cover=gb.Layer(region.assign(cover="wood"), field="cover"),
        access=[gb.Layer(meridian(-1) if source is None else source, within_hours=2)],
        terrain=terrain,
        growth=[{"class": "wood", "category": "forest", "mai_t_per_ha": 1}],
        consumption=[{"region": "square", "household_wood_t": 100_000}],
    )
    return result.value("RB") / 2000


def test_on_flat_ground_two_hours_are_nine_kilometres():
    assert accessible_width_km() == pytest.approx(9 - 1, rel=2e-3)  # 7,200 s at 0.8 s/m


def test_the_grid_agrees_where_nothing_is_in_the_way():
    assert accessible_width_km({"barriers": meridian(15)}) == pytest.approx(8, abs=0.1)


def test_a_road_that_is_walked_twice_as_fast_doubles_the_reach_along_it():
    paved = features(shapely.MultiLineString([[(-2, y), (22, y)] for y in np.arange(-0.5, 20.5, 0.05)]))
    terrain = {"roads": paved, "road_walking_s_per_m": 0.4}
    assert accessible_width_km(terrain) == pytest.approx(18 - 1, abs=0.15)


def test_a_barrier_ends_the_walk():
    assert accessible_width_km({"barriers": meridian(3)}) == pytest.approx(3, abs=0.1)


def test_a_marsh_slows_the_walk():
    marsh = features(shapely.box(2, -30, 3, 50))  # its kilometre takes 4,500 s, leaving 2,700 s for 3.375 km
    assert accessible_width_km({"small_rivers": marsh}) == pytest.approx(4.375 - 1, abs=0.5)


def test_a_river_that_is_a_barrier_is_reached_from_both_banks():
    assert accessible_width_km({"barriers": meridian(10)}, meridian(10)) == pytest.approx(18, abs=0.3)


@pytest.mark.parametrize(
    ("source", "area_km2"),
    [
        (shapely.Point(10, 10), math.pi * 9**2),
        # Midway between two of the eight directions: a strip 18 km wide with round ends.
        (shapely.LineString([(9.4, 9.75), (10.6, 10.25)]), math.pi * 9**2 + 18 * 1.3),
    ],
)
def test_the_reach_on_the_grid_is_round(source, area_km2):
    width_km = accessible_width_km({"barriers": meridian(25)}, features(source))
    assert width_km * 20 == pytest.approx(area_km2, rel=0.01)


def test_a_source_far_from_the_regions_reaches_nothing():
    assert accessible_width_km({"barriers": meridian(15)}, meridian(-100)) == 0
