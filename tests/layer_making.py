"""Small synthetic layers for the tests of `inputs`."""

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import xarray as xr
from affine import Affine
from rasterio.enums import ColorInterp

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.layers.opening import open_layer
from geo_biomass.inputs.reading import Reading
from geo_biomass.spatial.grids.cells import values_in

PLANE = "EPSG:6933"  # equal-area on WGS84, so planar areas are true ones
TEN_METRES = Affine(10, 0, 0, 0, -10, 30)


def features(*shapes, crs=PLANE, **columns):
    return gpd.GeoDataFrame(columns or None, geometry=list(shapes), crs=crs)


def saved(frame, path, **options):
    driver = {".kml": "KML", ".gdb": "OpenFileGDB"}.get(path.suffix)
    frame.to_file(path, driver, **options)
    return path


def raster(path, cells, transform=TEN_METRES, crs=PLANE, dtype="uint8", driver="GTiff", **options):
    bands = np.array(cells, dtype, ndmin=3)
    count, height, width = bands.shape
    with rasterio.open(path, "w", driver, width, height, count, crs, transform, dtype, **options) as file:
        file.write(bands)
    return path


def opened(source, kind="zones", reading=None, **keys):
    """The layer, and the `Reading` that holds its findings and files."""
    reading = reading or Reading()
    return open_layer({"path": source, **keys}, kind, reading, "boundary"), reading


def refusal(source, kind="zones", **keys):
    with pytest.raises(InputError) as caught:
        opened(source, kind, **keys)
    return str(caught.value)


def said(reading):
    return "\n".join(finding.message for finding in reading.findings)


def cells_of(layer):
    """Every value, with None for no data."""
    values = values_in(layer, 0, 0, layer.grid.height, layer.grid.width)
    return np.where(np.isnan(values), None, values).tolist()


def warnings_of(reading):
    return "\n".join(finding.message for finding in reading.findings if finding.status == "warning")


def written(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def netcdf_dataset(cells, lat=(0.75, 0.25), lon=(30.25, 30.75), time=None, **attributes):
    """A variable `cover` as it is stored, on axes in degrees. `time` is its values and their attributes."""
    axes = {
        "lat": ("lat", np.array(lat), {"units": "degrees_north"}),
        "lon": ("lon", np.array(lon), {"units": "degrees_east"}),
    }
    axes = {"time": ("time", *time)} | axes if time else axes
    return xr.Dataset({"cover": (tuple(axes), np.asarray(cells), attributes)}, axes)


def saved_netcdf(dataset, path):
    dataset.to_netcdf(path, engine="scipy")
    return path


def with_alpha(path, bands, alpha_at, dtype, **options):
    raster(path, bands, dtype=dtype, photometric="minisblack", **options)
    with rasterio.open(path, "r+") as file:
        colours = [ColorInterp.gray, *[ColorInterp.undefined] * (file.count - 1)]
        colours[alpha_at - 1] = ColorInterp.alpha
        file.colorinterp = colours
    return path
