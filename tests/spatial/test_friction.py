import numpy as np
import pytest
import shapely
from pyproj import CRS
from scipy import ndimage

from geo_biomass.spatial.grids.equal_area import EqualAreaGrid
from geo_biomass.spatial.travel.friction import Obstacles, friction_of_slope, slope_degrees, with_obstacles

GRID = EqualAreaGrid.over((0, 0, 20_000, 20_000), CRS("ESRI:102022"), 1000)


def line(*points_km):
    return shapely.LineString(np.array(points_km) * 1000.0)


def frictions(off_road=0.8, **obstacles):
    return with_obstacles(np.full(GRID.shape, off_road), GRID, Obstacles(**obstacles), 4.5, 9)


def lands(friction):
    return ndimage.label(np.isfinite(friction))[1]


def test_a_plane_has_its_slope_up_to_its_edges_and_gaps():
    elevation_m = np.tile(np.arange(6) * 1000.0, (4, 1))  # 1000 m in a 1000 m cell is 45 degrees
    elevation_m[1, 3] = np.nan
    np.testing.assert_allclose(slope_degrees(elevation_m, 1000)[np.isfinite(elevation_m)], 45)


def test_each_band_of_slope_includes_its_steepest():
    found = friction_of_slope(np.array([0, 8.5, 8.6, 45, 45.1]), [8.5, 45], [0.8, 9])
    assert found.tolist() == [0.8, 0.8, 9, 9, np.inf]


@pytest.mark.parametrize(
    "river", [((10, -1), (10, 21)), ((-1, 10), (21, 10)), ((-1, -1), (21, 21)), ((3.3, -1), (14.1, 21))]
)
def test_a_barrier_is_closed_even_along_cell_edges_and_corners(river):
    assert [lands(friction) for friction in frictions(barriers=[line(*river)])] == [2, 2]


def test_a_road_bridges_a_barrier_that_it_crosses():
    walking, vehicle = frictions(
        barriers=[line((10.5, -1), (10.5, 21))], roads={0.04: [line((0, 5.5), (20, 5.5))]}
    )
    assert (walking[14, 10], vehicle[14, 10], vehicle[3, 3], vehicle[3, 10]) == (0.8, 0.04, 0.8, np.inf)


def test_a_road_beside_a_river_is_no_bridge():
    walking, _ = frictions(
        barriers=[line((10.7, -1), (10.7, 21))], roads={0.04: [line((10.2, 2), (10.2, 18))]}
    )
    assert lands(walking) == 2


def test_a_road_along_a_lake_shore_stays_open():
    lake = shapely.box(10_700, 4000, 16_000, 16_000)
    _, vehicle = frictions(barriers=[lake], roads={0.04: [line((10.2, 0), (10.2, 20))]})
    assert (vehicle[:, 10] == 0.04).all() and np.isinf(vehicle[10, 12])


def test_small_rivers_slow_all_but_the_fastest_road():
    roads = {0.04: [line((0, 5.5), (20, 5.5))], 0.1: [line((0, 5.4), (20, 5.4))]}
    walking, vehicle = frictions(small_rivers=[line((10.5, -1), (10.5, 21))], roads=roads)
    assert (walking[3, 10], vehicle[3, 10], walking[14, 10], vehicle[14, 10]) == (4.5, 4.5, 0.8, 0.04)


def test_a_road_climbs_impassable_ground():
    walking, vehicle = frictions(np.inf, roads={0.04: [line((0, 5.5), (20, 5.5))]})
    assert (walking[14, 3], vehicle[14, 3], walking[3, 3]) == (9, 0.04, np.inf)
