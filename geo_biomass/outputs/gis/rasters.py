"""GeoTIFFs and NetCDF. Rasters keep their own grid, as resampling would change their totals."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rioxarray  # noqa: F401  (adds `.rio`)
import xarray as xr
from numpy.typing import NDArray
from rasterio.windows import Window

from geo_biomass.core.execution import current_execution
from geo_biomass.core.exhibits import RASTER_BLOCK_CELLS, GisRaster
from geo_biomass.outputs.gis.styles import raster_style
from geo_biomass.outputs.symbology import Symbology
from geo_biomass.outputs.text import printable

_LAYOUT = {"driver": "GTiff", "count": 1, "tiled": True, "compress": "deflate", "bigtiff": "if_safer"}
_LARGE_BLOCKS = {"blockxsize": RASTER_BLOCK_CELLS, "blockysize": RASTER_BLOCK_CELLS}
_CACHE_BYTES = 128 * 2**20
Tiles = Iterable[tuple[int, int, NDArray[Any]]]


def write_geotiff(raster: GisRaster, symbology: Symbology, about: str, path: Path, style_path: Path) -> None:
    tiles: Tiles
    if raster.full_resolution is None:
        profile, tiles = _in_memory(raster.data)
    else:
        profile, tiles = _quick_to_write(raster.full_resolution.profile), raster.full_resolution
    with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES), rasterio.open(path, "w", **{**_LAYOUT, **profile}) as file:
        _describe(file, raster, symbology, about)
        for row, column, cells in tiles:
            # rasterio copies a 2-D array before writing it, but not a 3-D one.
            file.write(cells[np.newaxis], [1], window=Window(column, row, cells.shape[1], cells.shape[0]))
    style_path.write_bytes(raster_style(symbology, about).encode())


def _quick_to_write(profile: Mapping[str, Any]) -> Mapping[str, Any]:
    """Deflating a whole country takes longer than its analysis. PackBits packs only runs of equal bytes."""
    packing = {"compress": "packbits"} if profile["dtype"] == "uint8" else {"zlevel": 1}
    # GDAL stores blocks in the order they were given, so the bytes do not depend on the threads.
    return {**profile, **packing, **_LARGE_BLOCKS, "num_threads": current_execution().threads}


def _in_memory(data: xr.DataArray) -> tuple[Mapping[str, Any], Tiles]:
    cells = data.transpose(..., data.rio.y_dim, data.rio.x_dim).to_numpy().reshape(data.rio.shape)
    cells = cells.astype("uint8") if cells.dtype == bool else cells
    nodata = np.nan if data.rio.nodata is None and cells.dtype.kind == "f" else data.rio.nodata
    grid = {"crs": data.rio.crs, "transform": data.rio.transform(), "width": data.rio.width}
    return {**grid, "height": data.rio.height, "dtype": cells.dtype, "nodata": nodata}, [(0, 0, cells)]


def _describe(file: Any, raster: GisRaster, symbology: Symbology, about: str) -> None:
    file.update_tags(TIFFTAG_IMAGEDESCRIPTION=printable(about))
    file.set_band_description(1, printable(raster.title))
    file.set_band_unit(1, raster.unit)
    if raster.classes:
        file.update_tags(1, **{f"CLASS_{code}": printable(name) for code, name in raster.classes.items()})
        if file.dtypes[0] in ("uint8", "uint16"):
            colours = {int(s.value): (*bytes.fromhex(s.colour[1:]), 255) for s in symbology.swatches}
            file.write_colormap(1, colours)


def write_netcdf(dataset: xr.Dataset, path: Path) -> None:
    """NetCDF 3 through SciPy, which is always installed, and gives the same bytes each time."""
    dataset.to_netcdf(path, engine="scipy")
