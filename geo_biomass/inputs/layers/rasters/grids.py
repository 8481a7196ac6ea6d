"""A raster's grid: north up, with longitudes from -180, and at a place that can exist."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from affine import Affine
from numpy.typing import NDArray

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.layers.crs import Bounds, check_area_of_use, is_latitude_first, not_degrees
from geo_biomass.inputs.layers.datums import with_one_shift
from geo_biomass.inputs.layers.rasters.tiles import MosaicCells, Piece
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.spatial.geodesy.datums import unbound
from geo_biomass.spatial.layers import Cells, Grid, RasterLayer


@dataclass(frozen=True, eq=False)
class TurnedCells:
    """`height` and `width` are those after transposing."""

    source: Cells
    height: int
    width: int
    transposed: bool
    rows_reversed: bool
    columns_reversed: bool

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.source.dtype

    def read(self, row: int, column: int, height: int, width: int) -> NDArray[Any]:
        row = self.height - row - height if self.rows_reversed else row
        column = self.width - column - width if self.columns_reversed else column
        if self.transposed:
            cells = self.source.read(column, row, width, height).T
        else:
            cells = self.source.read(row, column, height, width)
        return np.ascontiguousarray(
            cells[:: -1 if self.rows_reversed else 1, :: -1 if self.columns_reversed else 1]
        )


def bounds_of(transform: Affine, width: int, height: int) -> Bounds:
    xs, ys = zip(
        *(transform * corner for corner in ((0, 0), (width, 0), (0, height), (width, height))), strict=True
    )
    return min(xs), min(ys), max(xs), max(ys)


def is_in_degrees(grid: Grid) -> bool:
    return grid.crs.is_geographic and math.isclose(
        grid.crs.axis_info[0].unit_conversion_factor, math.radians(1)
    )


def north_up(layer: RasterLayer, request: LayerRequest) -> RasterLayer:
    """Rows from north to south and columns from west to east. A grid at an angle is left as it is."""
    grid = layer.grid
    if is_latitude_first(request):
        grid = replace(grid, transform=Affine(0, 1, 0, 1, 0, 0) * grid.transform)
        request.repaired("latitude and longitude were swapped in all of it, and were put back.")
    transposed = grid.transform.a == 0 and grid.transform.e == 0
    if transposed:
        transform = grid.transform * Affine(0, 1, 0, 1, 0, 0)
        grid = Grid(grid.crs, transform, grid.height, grid.width, grid.block_shape[::-1])
    transform = grid.transform
    upright = transform.b == 0 and transform.d == 0
    rows_reversed, columns_reversed = upright and transform.e > 0, upright and transform.a < 0
    if not (transposed or rows_reversed or columns_reversed):
        return replace(layer, grid=grid)
    if rows_reversed:
        transform *= Affine(1, 0, 0, 0, -1, grid.height)
    if columns_reversed:
        transform *= Affine(-1, 0, grid.width, 0, 1, 0)
    cells = TurnedCells(layer.cells, grid.height, grid.width, transposed, rows_reversed, columns_reversed)
    return replace(layer, grid=replace(grid, transform=transform), cells=cells)


def in_place(layer: RasterLayer, request: LayerRequest) -> RasterLayer:
    """The layer with its datum's shift settled, if its place can exist."""
    grid = layer.grid
    west, south, east, north = bounds = bounds_of(grid.transform, grid.width, grid.height)
    if is_in_degrees(grid):
        slack = 1 + min(
            5, max(abs(grid.transform.a), abs(grid.transform.e))
        )  # cell centres may lie on a pole
        if max(-west, east) > 360 + slack or max(-south, north) > 90 + slack:
            error = not_degrees("its corners", grid.crs, bounds, request)
            could_be_swapped = max(-west, east) <= 90 + slack and max(-south, north) <= 180 + slack
            swap = ' If latitude and longitude are swapped, write crs = "lat/lon".'
            raise InputError(f"{error}{swap if could_be_swapped else ''}")
    check_area_of_use(grid.crs, bounds, request)
    return replace(layer, grid=replace(grid, crs=with_one_shift(grid.crs, bounds, request)))


def within_180(layer: RasterLayer, request: LayerRequest) -> RasterLayer:
    """Longitudes from 0 to 360 become -180 to 180. A regional grid that spans 180 stays in one piece."""
    grid, transform = layer.grid, layer.grid.transform
    if not is_in_degrees(grid) or transform.b or transform.d:
        return layer
    in_circle = round(360 / transform.a)
    west_of_180 = round((180 - transform.c) / transform.a)
    if transform.c >= 180:
        return replace(layer, grid=replace(grid, transform=Affine.translation(-360, 0) * transform))
    if abs(in_circle * transform.a - 360) > 0.01 * transform.a or grid.width < in_circle:
        return layer
    if west_of_180 >= in_circle - 1:  # any columns past a full circle repeat the first ones
        return replace(layer, grid=replace(grid, width=in_circle))
    beyond = in_circle - west_of_180
    pieces = (
        Piece(layer.cells, 0, 0, grid.height, beyond, first_column=west_of_180),
        Piece(layer.cells, 0, beyond, grid.height, west_of_180),
    )
    request.repaired(
        "its longitudes run past 180, and were brought within -180 to 180. No area changes.", "pass"
    )
    rolled = replace(grid, transform=transform * Affine.translation(-beyond, 0), width=in_circle)
    fill = float("nan") if layer.cells.dtype.kind == "f" else 0
    return replace(layer, grid=rolled, cells=MosaicCells(pieces, layer.cells.dtype, fill))


def shared_transform(grid: Grid, slack: float, request: LayerRequest) -> Affine:
    """The transform of a raster read earlier, if its corners are within `slack`: the two are then one grid."""
    corners = np.array(bounds_of(grid.transform, grid.width, grid.height))
    for use in request.reading.layers:
        other = getattr(use.layer, "grid", None)
        if (
            other is None
            or (other.width, other.height) != (grid.width, grid.height)
            or unbound(other.crs) != unbound(grid.crs)
        ):
            continue
        apart = np.abs(corners - bounds_of(other.transform, other.width, other.height)).max()
        if apart <= min(slack, abs(grid.transform.a) / 10) and not (other.transform.b or other.transform.d):
            return other.transform
    return grid.transform
