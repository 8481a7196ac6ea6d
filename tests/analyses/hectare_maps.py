"""Tiny maps on an equal-area plane, where each cell is exactly one hectare of the ellipsoid."""

import geopandas as gpd
import numpy as np
import rioxarray  # noqa: F401
import shapely
import xarray as xr
from affine import Affine

EQUAL_AREA = "EPSG:6933"


def raster(rows, cell=100, west=0, north=100, crs=EQUAL_AREA, dtype=None, nodata=None):
    cells = np.atleast_2d(np.array(rows, dtype=dtype))
    height, width = cells.shape
    coordinates = {"y": north - cell * (np.arange(height) + 0.5), "x": west + cell * (np.arange(width) + 0.5)}
    data = xr.DataArray(cells, coordinates, ("y", "x")).rio.write_crs(crs)
    return data.rio.write_transform(Affine(cell, 0, west, 0, -cell, north)).rio.write_nodata(nodata)


def strips(*spans, **columns):
    """Polygons over the first row of cells, each from one column to another."""
    boxes = [shapely.box(100 * start, 0, 100 * end, 100) for start, end in spans]
    return gpd.GeoDataFrame(columns, geometry=boxes, crs=EQUAL_AREA)


def finding(result, rule, scope="all"):
    (found,) = (found for found in result.findings if (found.rule, found.scope) == (rule, scope))
    return found
