"""The seconds that each metre takes, on foot and by vehicle, from slope, roads and water."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from geo_biomass.spatial.grids.equal_area import EqualAreaGrid, single_parts

EIGHT_NEIGHBOURS = np.ones((3, 3), bool)
Cells = NDArray[np.float64]


@dataclass(frozen=True)
class Obstacles:
    """Lines and polygons in the grid's CRS. Roads are keyed by a vehicle's seconds per metre."""

    roads: Mapping[float, Sequence[Any]] = field(default_factory=dict)
    barriers: Sequence[Any] = ()
    small_rivers: Sequence[Any] = ()
    road_walking_s_per_m: float = np.inf  # it applies where it is faster than the ground


def slope_degrees(elevation_m: Cells, cell_m: float) -> Cells:
    """From the neighbours on both sides, or on the one side that has an elevation. With none, it is flat."""
    squared = np.zeros(elevation_m.shape)
    for axis in (0, 1):
        rises = np.diff(elevation_m, axis=axis, prepend=np.nan, append=np.nan)
        sides = np.stack([np.delete(rises, 0, axis), np.delete(rises, -1, axis)])
        squared += (np.nansum(sides, axis=0) / np.maximum(np.isfinite(sides).sum(axis=0), 1)) ** 2
    return np.degrees(np.arctan(np.sqrt(squared) / cell_m))


def friction_of_slope(slope: Cells, steepest_degrees: Sequence[float], s_per_m: Sequence[float]) -> Cells:
    """Each band holds up to and including its steepest slope. Above the last, ground is impassable."""
    return np.append(s_per_m, np.inf)[np.searchsorted(steepest_degrees, slope)]


def with_obstacles(
    off_road: Cells, grid: EqualAreaGrid, obstacles: Obstacles, wading_s_per_m: float, hardest_s_per_m: float
) -> tuple[Cells, Cells]:
    """The friction on foot, and of a vehicle. Off the road, a vehicle's load goes on foot.

    A road bridges small rivers, and climbs impassable ground at `hardest_s_per_m` on foot.
    """
    driving = np.full(grid.shape, np.inf)
    for s_per_m in sorted(obstacles.roads, reverse=True):
        driving[grid.touched(obstacles.roads[s_per_m])] = s_per_m
    on_road = np.isfinite(driving)
    wading = grid.touched(obstacles.small_rivers) & ~on_road
    walking = np.where(wading, np.maximum(off_road, wading_s_per_m), off_road)
    walking[on_road & np.isinf(walking)] = hardest_s_per_m
    walking[on_road] = np.minimum(walking[on_road], obstacles.road_walking_s_per_m)
    closed = _closed_by_barriers(grid, obstacles, on_road)
    return np.where(closed, np.inf, walking), np.where(closed, np.inf, np.minimum(walking, driving))


def _closed_by_barriers(
    grid: EqualAreaGrid, obstacles: Obstacles, on_road: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """A road opens a barrier's cells where it truly crosses, or where it only follows one bank."""
    # Along an edge both cells close, or the open one could hold a strip of the far bank.
    closed = grid.touched(obstacles.barriers) | grid.touched(obstacles.barriers, side=-1)
    stretches, count = ndimage.label(closed & on_road, EIGHT_NEIGHBOURS)
    if not count:
        return closed
    bridges = ndimage.binary_dilation(grid.touched(_crossings(obstacles)), EIGHT_NEIGHBOURS)
    opened = np.zeros(grid.shape, bool)
    for number, box in enumerate(ndimage.find_objects(stretches), 1):
        window = tuple(slice(max(part.start - 2, 0), part.stop + 2) for part in box)
        stretch = stretches[window] == number
        banks = ndimage.label(~closed[window])[0][ndimage.binary_dilation(stretch)]
        if bridges[window][stretch].any() or len(np.unique(banks[banks > 0])) < 2:
            opened[window] |= stretch
    return closed & ~opened


def _crossings(obstacles: Obstacles) -> NDArray[Any]:
    roads = single_parts([road for of_class in obstacles.roads.values() for road in of_class])
    barriers = single_parts(obstacles.barriers)
    barrier, road = shapely.STRtree(roads).query(barriers, "intersects")
    return np.asarray(shapely.intersection(roads[road], barriers[barrier]))
