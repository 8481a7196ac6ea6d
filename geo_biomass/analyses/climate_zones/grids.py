"""The grid on which the zones are derived, and the part of it that is written out."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import rioxarray  # noqa: F401  (gives DataArrays their `rio`)
import shapely
import xarray as xr
from affine import Affine
from numpy.typing import NDArray
from rioxarray.rioxarray import affine_to_coords

from geo_biomass.analyses.climate_zones.classifier import NO_ZONE
from geo_biomass.core.exhibits import GisRaster
from geo_biomass.inputs.layers.footprints import cell_sides_m, outlines
from geo_biomass.methods.climate_zones import CODES
from geo_biomass.spatial.geodesy.shapes import reproject
from geo_biomass.spatial.grids.lookup import in_cells
from geo_biomass.spatial.layers import Grid, RasterLayer, VectorLayer

MOST_CELLS_IN_MEMORY = 16_000_000
_TILE = 1024


def finest(rasters: Sequence[RasterLayer], boundary: VectorLayer | None = None) -> Grid:
    """The grid whose cells are smallest on the ground, at the boundary or else at its own centre."""
    grids = dict.fromkeys(raster.grid for raster in rasters)
    return min(grids, key=lambda grid: math.prod(cell_sides_m(grid, boundary)))


def footprint(raster: RasterLayer) -> VectorLayer:
    grid, shape = raster.grid, outlines(raster)[0]
    if grid.crs.is_geographic:  # global grids often overhang the poles and the antimeridian by half a cell
        west = shape.bounds[0]
        shape = shape & shapely.box(west, -90, west + 360, 90)
    return VectorLayer(raster.name, gpd.GeoDataFrame(geometry=[shape], crs=grid.crs))


@dataclass(frozen=True)
class _Window:
    """The zones in part of a grid, a tile at a time."""

    zones: RasterLayer
    row: int
    column: int
    height: int
    width: int

    @property
    def transform(self) -> Affine:
        return self.zones.grid.transform * Affine.translation(self.column, self.row)

    @property
    def profile(self) -> Mapping[str, Any]:
        size = {"width": self.width, "height": self.height, "dtype": "uint8", "nodata": NO_ZONE}
        return {"crs": self.zones.grid.crs, "transform": self.transform, **size}

    def __iter__(self) -> Iterator[tuple[int, int, NDArray[Any]]]:
        for top in range(0, self.height, _TILE):
            for left in range(0, self.width, _TILE):
                size = min(_TILE, self.height - top), min(_TILE, self.width - left)
                codes = self.zones.cells.read(self.row + top, self.column + left, *size)
                yield top, left, np.where(codes <= len(CODES), codes, NO_ZONE).astype(np.uint8)


def _window(zones: RasterLayer, boundary: VectorLayer) -> _Window:
    grid = zones.grid
    corners = shapely.get_coordinates(reproject(boundary.frame.geometry.values, boundary.frame.crs, grid.crs))
    cells, size = in_cells(grid, corners, grid.crs), np.array([grid.width, grid.height])
    first = np.clip(np.floor(cells.min(axis=0) + 1e-9), 0, size - 1).astype(int)
    last = np.clip(np.ceil(cells.max(axis=0) - 1e-9), first + 1, size).astype(int)
    return _Window(zones, int(first[1]), int(first[0]), int(last[1] - first[1]), int(last[0] - first[0]))


def as_exhibit(zones: RasterLayer, boundary: VectorLayer | None, title: str) -> GisRaster:
    """The zones over the boundary's bounds. A large grid is thinned for display, and written in full."""
    window = (
        _window(zones, boundary) if boundary else _Window(zones, 0, 0, zones.grid.height, zones.grid.width)
    )
    step = math.ceil(math.sqrt(window.height * window.width / MOST_CELLS_IN_MEMORY))
    codes = np.zeros((math.ceil(window.height / step), math.ceil(window.width / step)), np.uint8)
    found: set[int] = set()
    for top, left, tile in window:
        found.update(np.flatnonzero(np.bincount(tile.ravel())).tolist())
        kept, row, column = tile[-top % step :: step, -left % step :: step], -(-top // step), -(-left // step)
        codes[row : row + kept.shape[0], column : column + kept.shape[1]] = kept
    transform = window.transform * Affine.scale(step)
    coordinates = affine_to_coords(transform, *codes.shape[::-1]) if transform.is_rectilinear else None
    data = xr.DataArray(codes, coordinates, ("y", "x"), "climate_zones")
    data = data.rio.write_crs(zones.grid.crs).rio.write_transform(transform).rio.write_nodata(NO_ZONE)
    classes = {code: zone for zone, code in CODES.items() if code in found}
    return GisRaster(
        "climate_zones", title, data, classes=classes, full_resolution=window if step > 1 else None
    )
