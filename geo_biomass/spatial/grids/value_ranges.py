"""Keeping only a range of a raster's values, and learning which values were read."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geo_biomass.spatial.grids.cells import values_in
from geo_biomass.spatial.layers import RasterLayer


class WatchedCells:
    """A raster's finite values from `lowest` to `highest`. Other cells have no data."""

    dtype = np.dtype("float64")

    def __init__(self, raster: RasterLayer, lowest: float = -math.inf, highest: float = math.inf) -> None:
        self._raster, self._lowest, self._highest = raster, lowest, highest
        self._extremes: list[float] = []  # appending is safe from several threads

    @property
    def lowest_seen(self) -> float:
        """Of all that this process has read, kept or not."""
        return min(self._extremes, default=math.inf)

    @property
    def highest_seen(self) -> float:
        return max(self._extremes, default=-math.inf)

    def read(self, row: int, column: int, height: int, width: int) -> NDArray[Any]:
        values = values_in(self._raster, row, column, height, width)
        is_finite = np.isfinite(values)
        if len(finite := values[is_finite]):
            self._extremes += [float(finite.min()), float(finite.max())]
        return np.where(is_finite & (values >= self._lowest) & (values <= self._highest), values, np.nan)

    def as_layer(self) -> RasterLayer:
        return RasterLayer(self._raster.name, self._raster.grid, self)
