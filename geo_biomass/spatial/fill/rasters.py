"""Filling a raster's gaps from its nearest cells, a window at a time."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from affine import Affine
from numpy.typing import NDArray
from scipy.ndimage import binary_dilation
from scipy.spatial import KDTree

from geo_biomass.spatial.geodesy.ellipsoid import WGS84, geocentric_m, moved
from geo_biomass.spatial.geodesy.shapes import reproject
from geo_biomass.spatial.grids.cells import lacks_data
from geo_biomass.spatial.grids.placement import to_pixels, to_world
from geo_biomass.spatial.layers import NO_DATA, Grid, RasterLayer, VectorLayer

MOST_CELLS = 1000
"""How far a raster is searched, in cells, so that memory follows the tile."""

_SEARCH_STEPS = (8, 64, 256, MOST_CELLS + 1)
_BLOCK = 16  # cells are filled in blocks of this side, where a block touches a zone
_TIE_BREAK = (1e-3, 3.7e-4)  # of a cell: equally near classes resolve the same way in every window


def _in_space(grid: Grid, columns: NDArray[Any], rows: NDArray[Any]) -> NDArray[np.float64]:
    """Earth-centred coordinates, whose straight distances rank points as geodesics do."""
    return geocentric_m(moved(to_world(grid, np.column_stack([columns, rows])), grid.crs, WGS84))


def cell_side_m(grid: Grid, column: float, row: float) -> float:
    """The shorter side of the cell there."""
    corners = _in_space(grid, column + np.array([0, 1, 0]), row + np.array([0, 0, 1]))
    return float(np.linalg.norm(corners[1:] - corners[0], axis=1).min())


@dataclass(frozen=True, eq=False)
class FilledCells:
    """A raster's cells on a grid that is `top` and `left` cells larger, filled a window at a time."""

    source: RasterLayer
    top: int
    left: int
    dtype: np.dtype[Any]
    blank: float  # the value of ground outside the source
    zones: shapely.STRtree  # in the source's columns and rows
    within_m: float

    def read(self, row: int, column: int, height: int, width: int) -> NDArray[Any]:
        row, column = row - self.top, column - self.left
        cells = self._padded(row, column, height, width)
        rows, columns = self._gaps_in_zones(cells, row, column)
        if not len(rows):
            return cells
        places = _in_space(
            self.source.grid, column + columns + 0.5 + _TIE_BREAK[0], row + rows + 0.5 + _TIE_BREAK[1]
        )
        on_earth = np.isfinite(places).all(axis=1)
        rows, columns, places = rows[on_earth], columns[on_earth], places[on_earth]
        for margin in _SEARCH_STEPS:
            if not len(rows):
                break
            window = (row + rows.min(), column + columns.min(), np.ptp(rows) + 1, np.ptp(columns) + 1)
            found, classes, exhausted = self._nearest(places, margin, *map(int, window))
            cells[rows[found], columns[found]] = classes
            if exhausted:
                break
            rows, columns, places = rows[~found], columns[~found], places[~found]
        return cells

    def _padded(self, row: int, column: int, height: int, width: int) -> NDArray[Any]:
        grid, cells = self.source.grid, np.full((height, width), self.blank, self.dtype)
        top, bottom = max(row, 0), min(row + height, grid.height)
        left, right = max(column, 0), min(column + width, grid.width)
        if top < bottom and left < right:
            stored = self.source.cells.read(top, left, bottom - top, right - left)
            cells[top - row : bottom - row, left - column : right - column] = stored
        return cells

    def _is_gap(self, cells: NDArray[Any]) -> NDArray[np.bool_]:
        source = self.source
        classes = source.legend.classes if source.legend else {}
        codes = [code for code, name in classes.items() if name == NO_DATA and isinstance(code, int)]
        blanks = [(code - source.offset) / source.scale for code in codes]
        return lacks_data(replace(source, nodata=(self.blank, *source.nodata, *blanks)), cells)

    def _gaps_in_zones(self, cells: NDArray[Any], row: int, column: int) -> tuple[NDArray[Any], NDArray[Any]]:
        """Leaves out the open sea, whose nearest class is far away and of no use."""
        rows, columns = np.nonzero(self._is_gap(cells))
        wanted = np.zeros([-(-side // _BLOCK) for side in cells.shape], bool)
        wanted[rows // _BLOCK, columns // _BLOCK] = True
        block_rows, block_columns = np.nonzero(wanted)
        x, y = column + block_columns * _BLOCK, row + block_rows * _BLOCK
        blocks = shapely.box(x - 1, y - 1, x + _BLOCK + 1, y + _BLOCK + 1)
        near = self.zones.geometries[np.unique(self.zones.query(blocks)[1])]
        touched = shapely.STRtree(blocks).query(near, predicate="intersects")[1]
        wanted[:] = False
        wanted[block_rows[touched], block_columns[touched]] = True
        kept = wanted[rows // _BLOCK, columns // _BLOCK]
        return rows[kept], columns[kept]

    def _nearest(
        self, places: NDArray[np.float64], margin: int, row: int, column: int, height: int, width: int
    ) -> tuple[NDArray[np.bool_], NDArray[Any], bool]:
        """Which places surely have their nearest class within the margin, those classes, and whether to stop."""
        grid = self.source.grid
        top, bottom = max(row - margin, 0), min(row + height + margin, grid.height)
        left, right = max(column - margin, 0), min(column + width + margin, grid.width)
        side_m = min(cell_side_m(grid, column, row), cell_side_m(grid, column + width - 1, row + height - 1))
        sees_all = (top, left, bottom, right) == (0, 0, grid.height, grid.width)
        sure_m = min(self.within_m, math.inf if sees_all else margin * side_m)
        cells = self._padded(top, left, max(bottom - top, 0), max(right - left, 0))
        gaps = self._is_gap(cells)
        rows, columns = np.nonzero(~gaps & binary_dilation(gaps, np.ones((3, 3), bool), border_value=1))
        donors = _in_space(grid, left + columns + 0.5, top + rows + 0.5)
        on_earth = np.isfinite(donors).all(axis=1)
        distances_m, nearest = KDTree(donors[on_earth]).query(places, distance_upper_bound=sure_m)
        found = np.isfinite(distances_m)
        return found, cells[rows, columns][on_earth][np.asarray(nearest)[found]], sure_m >= self.within_m


def filled_raster(layer: RasterLayer, zones: VectorLayer, within_m: float) -> RasterLayer:
    grid, parts = layer.grid, zones_in_cells(zones, layer.grid)
    west, north, east, south = shapely.total_bounds(parts)
    middle = cell_side_m(
        grid, *np.clip([(west + east) / 2, (north + south) / 2], 0, [grid.width - 1, grid.height - 1])
    )
    beyond = np.clip(np.ceil([-west, -north, east - grid.width, south - grid.height]), 0, MOST_CELLS)
    left, top, right, bottom = map(int, beyond * ([0, 1, 0, 1] if _circles_the_globe(grid) else 1))
    a, b, _, d, e, _ = grid.transform[:6]
    x, y = to_world(grid, np.array([-left, -top]))
    larger = replace(
        grid,
        transform=Affine(a, b, x, d, e, y),
        width=left + grid.width + right,
        height=top + grid.height + bottom,
    )
    dtype, blank = _blank_value(layer)
    cells = FilledCells(
        layer, top, left, dtype, blank, shapely.STRtree(parts), min(within_m, MOST_CELLS * middle)
    )
    return replace(layer, grid=larger, cells=cells, nodata=tuple({*layer.nodata, blank}))


def _circles_the_globe(grid: Grid) -> bool:
    return bool(grid.crs.is_geographic and abs(grid.transform.a) * (grid.width + 1) > 360)


def zones_in_cells(zones: VectorLayer, grid: Grid) -> NDArray[Any]:
    """The zones' polygons in a grid's columns and rows, on the turn of the globe where the grid lies."""
    parts = shapely.get_parts(reproject(zones.frame.geometry.to_numpy(), zones.frame.crs, grid.crs))
    turns = np.zeros(len(parts))
    if _circles_the_globe(grid):
        parts, turns = np.tile(parts, 3), np.repeat([-1.0, 0.0, 1.0], len(parts))
    elif grid.crs.is_geographic:
        middle_lon = to_world(grid, np.array([grid.width / 2, grid.height / 2]))[0]
        turns = np.round((middle_lon - shapely.bounds(parts)[:, [0, 2]].mean(axis=1)) / 360)
    points, owners = shapely.get_coordinates(parts, return_index=True)
    points[:, 0] += 360 * turns[owners]
    return np.asarray(shapely.set_coordinates(parts.copy(), to_pixels(grid, points)))


def _blank_value(layer: RasterLayer) -> tuple[np.dtype[Any], float]:
    """A value that no class has, in a wider type if the raster declares none."""
    dtype = layer.cells.dtype
    if dtype.kind == "f":
        return dtype, math.nan
    limits = np.iinfo(dtype)
    for value in layer.nodata:
        if limits.min <= value <= limits.max and value == int(value):
            return dtype, value
    if dtype.itemsize > 2:
        return np.dtype(np.float64), math.nan
    wider: np.dtype[Any] = np.dtype(np.int16 if dtype.itemsize == 1 else np.int32)
    return wider, int(np.iinfo(wider).min)
