"""Small synthetic layers for the overlay's tests."""

import geopandas as gpd
import numpy as np
from affine import Affine
from pyproj import CRS

from geo_biomass.spatial.cells import ArrayCells
from geo_biomass.spatial.layers import Grid, RasterLayer, VectorLayer

EQUAL_AREA = 6933


def raster(codes, cell, west, north, crs=EQUAL_AREA, *, transform=None, block=(1, 1), **keys):
    codes = np.asarray(codes)
    transform = transform or Affine(cell, 0, west, 0, -cell, north)
    grid = Grid(CRS(crs), transform, codes.shape[1], codes.shape[0], block)
    return RasterLayer(keys.pop("name", "map.tif"), grid, ArrayCells(codes), **keys)


def vector(geometries, crs=EQUAL_AREA, *, ids=None, classes=None, legend=None):
    columns = {key: values for key, values in {"name": ids, "class": classes}.items() if values is not None}
    frame = gpd.GeoDataFrame(columns, geometry=list(geometries), crs=crs)
    return VectorLayer("shapes.gpkg", frame, classes and "class", ids and "name", legend)


def as_dict(table, scale=1.0):
    """Areas by the row's other columns, leaving out the zone where there is only `all`."""
    keys = table.drop(columns="area_ha")
    keys = keys.drop(columns="zone") if set(keys["zone"]) == {"all"} and keys.shape[1] > 1 else keys
    return dict(zip(map("/".join, keys.to_numpy()), table["area_ha"] * scale, strict=True))


def square_metres(result):
    return as_dict(result.areas, 10_000)
