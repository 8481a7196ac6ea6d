"""Reading a raster's values, and rasters that are held in memory or computed from others."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geo_biomass.spatial.layers import Legend, RasterLayer


@dataclass(frozen=True, eq=False)
class ArrayCells:
    """Cells in a two-dimensional array. A lazy array, such as xarray's, is computed a window at a time."""

    array: Any

    @property
    def dtype(self) -> np.dtype[Any]:
        stored: np.dtype[Any] = np.dtype(self.array.dtype)
        return np.dtype(np.uint8) if stored.kind == "b" else stored

    def read(self, row: int, column: int, height: int, width: int) -> NDArray[Any]:
        return np.asarray(self.array[row : row + height, column : column + width], dtype=self.dtype)


def lacks_data(raster: RasterLayer, stored: NDArray[Any]) -> NDArray[np.bool_]:
    """Which of some stored values stand for no data."""
    floating = stored.dtype.kind == "f"
    missing = ~np.isfinite(stored) if floating else np.zeros(stored.shape, dtype=bool)
    with np.errstate(over="ignore"):
        for nodata in raster.nodata:
            # A float32 raster's nodata is often written with more digits than a cell can hold.
            missing |= stored == (stored.dtype.type(nodata) if floating else nodata)
    return missing


def values_of(raster: RasterLayer, stored: NDArray[Any]) -> NDArray[np.float64]:
    """Stored values with the scale and offset applied, and NaN for no data."""
    values = stored.astype(np.float64)
    values[lacks_data(raster, stored)] = np.nan
    if (raster.scale, raster.offset) != (1.0, 0.0):
        # 30 times 0.1 is not quite 3, and 30 over 10 is.
        divides = 0 < raster.scale < 1 and (1 / raster.scale).is_integer()
        values = (values / (1 / raster.scale) if divides else values * raster.scale) + raster.offset
    return values


def values_in(raster: RasterLayer, row: int, column: int, height: int, width: int) -> NDArray[np.float64]:
    """A window's values. They are NaN where there is no data, and where the window leaves the grid."""
    top, left = max(row, 0), max(column, 0)
    bottom, right = min(row + height, raster.grid.height), min(column + width, raster.grid.width)
    if (bottom - top, right - left) == (height, width) and height and width:
        return values_of(raster, raster.cells.read(row, column, height, width))
    values = np.full((height, width), np.nan)
    if bottom > top and right > left:
        stored = raster.cells.read(top, left, bottom - top, right - left)
        values[top - row : bottom - row, left - column : right - column] = values_of(raster, stored)
    return values


_NO_CODE = np.iinfo(np.int32).min


@dataclass(frozen=True, eq=False)
class DerivedCells:
    rasters: tuple[RasterLayer, ...]
    function: Callable[..., NDArray[Any]]

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(np.int32)

    def read(self, row: int, column: int, height: int, width: int) -> NDArray[Any]:
        codes = self.function(*(values_in(raster, row, column, height, width) for raster in self.rasters))
        return np.where(np.isfinite(codes), codes, np.float64(_NO_CODE)).astype(np.int32)


def derived(
    name: str,
    rasters: Sequence[RasterLayer],
    function: Callable[..., NDArray[Any]],
    legend: Legend | None = None,
) -> RasterLayer:
    """A raster of codes, computed a window at a time from rasters that share a grid.

    `function` takes one array of `values_in` for each raster, and returns whole numbers, with NaN for no
    data. It must be picklable, to reach a cluster's workers.
    """
    grid = rasters[0].grid
    if any((raster.grid.height, raster.grid.width) != (grid.height, grid.width) for raster in rasters):
        raise ValueError(f"{name} is derived from rasters that do not share a grid")
    return RasterLayer(name, grid, DerivedCells(tuple(rasters), function), (float(_NO_CODE),), legend=legend)
