"""The ground within some hours of features, as a layer for the overlay."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from geo_biomass.spatial.cells import ArrayCells
from geo_biomass.spatial.equal_area import EqualAreaGrid
from geo_biomass.spatial.layers import Legend, RasterLayer, VectorLayer
from geo_biomass.spatial.travel_time import travel_seconds

SECONDS_PER_HOUR = 3600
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
        starts = grid.touched(grid.project(layer))
        # A river that is itself a barrier is left from its banks.
        starts |= ndimage.binary_dilation(starts & np.isinf(friction_s_per_m))
        inside |= np.isfinite(travel_seconds(friction_s_per_m, grid.cell_m, starts, hours * SECONDS_PER_HOUR))
    return RasterLayer(name, grid.as_grid(), ArrayCells(inside.astype(np.uint8)), legend=_LEGEND)
