"""The table of the zones, and the part of their grid that is written out."""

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

from geo_biomass.analyses.climate_zones.measure import NO_ZONE
from geo_biomass.analyses.common.areas import area_frame
from geo_biomass.core.exhibits import Column, GisLayer, GisRaster, Map, Table
from geo_biomass.core.figures import Figure
from geo_biomass.methods.climate_zones import CODES
from geo_biomass.spatial.geodesy.shapes import reproject
from geo_biomass.spatial.grids.lookup import in_cells
from geo_biomass.spatial.layers import RasterLayer, VectorLayer

TITLE = "IPCC climate zones"
MOST_CELLS_IN_MEMORY = 16_000_000
_TILE = 1024


_COLUMNS = {
    "climate": Column("The zone, or `unclassified` where a raster has no value"),
    "code": Column("Its code in climate_zones.tif, as in the legend ipcc-climate-2019"),
    "area_ha": Column("Area on the WGS84 ellipsoid", "ha"),
}


def zones_table(zones: Sequence[Figure], rest: Figure) -> Table:
    rows = [(zone.scope, CODES[zone.scope], zone.value) for zone in zones]
    rows += [("unclassified", NO_ZONE, rest.value)] * bool(rest.value)
    return Table("climate_zones", TITLE, area_frame(rows, ["climate", "code"]), _COLUMNS)


def zones_map(raster: GisRaster, boundary: VectorLayer | None) -> Map:
    if boundary is None:
        return Map("climate_zones", TITLE, raster)
    outline = GisLayer(
        "climate_zones_boundary", "Boundary", gpd.GeoDataFrame(geometry=boundary.frame.geometry)
    )
    return Map("climate_zones", TITLE, raster, (outline,))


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


def zones_raster(zones: RasterLayer, boundary: VectorLayer | None) -> GisRaster:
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
        "climate_zones", TITLE, data, classes=classes, full_resolution=window if step > 1 else None
    )
