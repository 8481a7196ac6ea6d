"""A raster of tonnes as it looks inside the project region. It is for the map alone."""

import numpy as np
import rioxarray  # noqa: F401  (gives DataArrays their `rio`)
import shapely
import xarray as xr

from geo_biomass.analyses.surplus.settings import Tonnes
from geo_biomass.core.exhibits import GisRaster
from geo_biomass.core.results import Result
from geo_biomass.spatial.grids.equal_area import centred_on
from geo_biomass.spatial.grids.lookup import in_cells, values_at
from geo_biomass.spatial.layers import RasterLayer, VectorLayer

_SIDE = 500
_UNITS = {"per_cell": "t/yr in a cell", "per_ha": "t/ha/yr", "per_km2": "t/km2/yr"}


def picture_of(entry: Tonnes, side: str, region: Result) -> GisRaster:
    assert isinstance(entry.data, RasterLayer)
    crs, shapes = centred_on(VectorLayer("the project region", region.layer()))
    outline = shapely.union_all(shapes)
    west, south, east, north = outline.bounds
    x, y = np.linspace(west, east, _SIDE), np.linspace(north, south, _SIDE)
    places = np.stack(np.meshgrid(x, y), axis=-1)
    tonnes = values_at(entry.data, in_cells(entry.data.grid, places, crs)) * (entry.residue_ratio or 1)
    tonnes[~shapely.contains_xy(outline, places[..., 0], places[..., 1])] = np.nan
    data = xr.DataArray(tonnes, {"y": y, "x": x}, ("y", "x")).rio.write_crs(crs)
    unit = _UNITS[entry.unit or "per_cell"]
    return GisRaster("surplus_tonnes", f"{entry.type} {side}", data, unit, log_scale=True)
