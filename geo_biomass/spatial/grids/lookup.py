"""A raster's values at given places, whatever its grid and CRS."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from geo_biomass.spatial.geodesy.ellipsoid import Floats, moved
from geo_biomass.spatial.grids.cells import values_in
from geo_biomass.spatial.grids.placement import to_pixels, to_world
from geo_biomass.spatial.layers import Grid, RasterLayer, VectorLayer

_CHUNK = 512
_PROBE_LATTICE = 12
_PROBED_PARTS = 50


def in_cells(grid: Grid, points: Floats, crs: CRS) -> Floats:
    """The column and row of each point, with their fractions. Those that the CRS cannot hold are NaN."""
    places = np.array(moved(points, crs, grid.crs))
    with np.errstate(invalid="ignore"):
        if grid.crs.is_geographic:  # longitudes may run from 0 to 360
            middle = to_world(grid, np.array([grid.width, grid.height]) / 2)[0]
            places[..., 0] -= 360 * np.floor((places[..., 0] - middle + 180) / 360)
        cells = to_pixels(grid, places)
    return np.where(np.isfinite(cells), cells, np.nan)


def values_at(raster: RasterLayer, cells: Floats) -> Floats:
    """The value of the cell that holds each place from `in_cells`, or NaN. Only their chunks are read."""
    values = np.full(cells.shape[:-1], np.nan)
    on_grid = ((cells >= 0) & (cells < (raster.grid.width, raster.grid.height))).all(axis=-1)
    columns, rows = cells[on_grid].astype(np.int64).T
    chunks = rows // _CHUNK * raster.grid.width + columns // _CHUNK
    found = np.empty(len(rows))
    for chunk in np.unique(chunks):
        chosen = chunks == chunk
        row, column = rows[chosen], columns[chosen]
        top, left = int(row.min()), int(column.min())
        window = values_in(raster, top, left, int(row.max()) + 1 - top, int(column.max()) + 1 - left)
        found[chosen] = window[row - top, column - left]
    values[on_grid] = found
    return values


def places_in(zones: VectorLayer) -> Floats:
    """Up to a few hundred points inside the zones, in their CRS."""
    parts = shapely.get_parts(zones.frame.geometry.values)
    west, south, east, north = shapely.total_bounds(parts)
    steps = (np.arange(_PROBE_LATTICE) + 0.5) / _PROBE_LATTICE
    x, y = np.meshgrid(west + steps * (east - west), south + steps * (north - south))
    lattice = np.asarray(shapely.points(x.ravel(), y.ravel()))
    inside = lattice[np.unique(shapely.STRtree(lattice).query(parts, predicate="contains")[1])]
    one_each = shapely.point_on_surface(parts[:: len(parts) // _PROBED_PARTS + 1])
    return np.asarray(shapely.get_coordinates([*inside, *one_each]))


def probe(raster: RasterLayer, zones: VectorLayer) -> Floats:
    """Some of the values inside the zones: enough to judge a unit, without reading the whole raster."""
    values = values_at(raster, in_cells(raster.grid, places_in(zones), zones.crs))
    return values[np.isfinite(values)]


@dataclass(frozen=True, eq=False)
class CombinedCells:
    """Codes on one grid, from rasters on any grids, each looked up at the centres of that grid's cells."""

    grid: Grid
    rasters: Sequence[RasterLayer]
    function: Callable[..., NDArray[Any]]  # picklable; takes an array of values for each raster

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(np.uint8)

    def read(self, row: int, column: int, height: int, width: int) -> NDArray[Any]:
        others = {raster.grid for raster in self.rasters} - {self.grid}
        columns, rows = np.meshgrid(column + 0.5 + np.arange(width), row + 0.5 + np.arange(height))
        centres = to_world(self.grid, np.stack([columns, rows], axis=-1))
        cells = {grid: in_cells(grid, centres, self.grid.crs) for grid in others}
        values = [
            values_at(raster, cells[raster.grid])
            if raster.grid in cells
            else values_in(raster, row, column, height, width)
            for raster in self.rasters
        ]
        return self.function(*values).astype(self.dtype)
