"""The ground within some hours of features, as a layer for the overlay."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from geo_biomass.spatial.grids.cells import ArrayCells
from geo_biomass.spatial.grids.equal_area import EqualAreaGrid
from geo_biomass.spatial.layers import Legend, RasterLayer, VectorLayer
from geo_biomass.spatial.travel.least_time import travel_seconds

SECONDS_PER_HOUR = 3600
_LONGEST_ZIGZAG = 1 / math.cos(math.pi / 8)  # midway between two of the eight directions
_LEGEND = Legend("travel time", {0: "outside", 1: "inside"})


def within_hours(
    name: str,
    grid: EqualAreaGrid,
    friction_s_per_m: NDArray[np.float64],
    sources: Sequence[tuple[VectorLayer, float]],
) -> RasterLayer:
    """`inside` where a cell's centre is within any source's hours of the cells that the source touches."""
    inside = np.zeros(grid.shape, bool)
    for layer, hours in sources:
        shapes = grid.project(layer)
        starts = grid.touched(shapes)
        # A river that is itself a barrier is left from both its banks.
        starts |= ndimage.binary_dilation(
            (starts | grid.touched(shapes, side=-1)) & np.isinf(friction_s_per_m)
        )
        limit_s = hours * SECONDS_PER_HOUR
        seconds = travel_seconds(friction_s_per_m, grid.cell_m, starts, limit_s * _LONGEST_ZIGZAG)
        if starts.any():
            inside |= seconds <= limit_s * _zigzag(starts)
    return RasterLayer(name, grid.as_grid(), ArrayCells(inside.astype(np.uint8)), legend=_LEGEND)


def _zigzag(starts: NDArray[np.bool_]) -> NDArray[np.float64]:
    """How much longer the way to the nearest start is in eight directions than in a straight line.

    Without allowing for it, the reach around a point would be an octagon, a tenth smaller than the circle.
    """
    stepped = travel_seconds(np.ones(starts.shape), 1, starts, sum(starts.shape))
    return np.asarray(np.maximum(stepped, 1) / np.maximum(ndimage.distance_transform_edt(~starts), 1))
