"""Opening raster files. Nothing is decoded here but what proves that a file is whole."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import ColorInterp, MaskFlags

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, listing, suggestion
from geo_biomass.inputs.files.formats import REMOTE, Dataset
from geo_biomass.inputs.files.other_formats import other_format
from geo_biomass.inputs.layers.crs import settled_crs
from geo_biomass.inputs.layers.rasters.bands import chosen_band
from geo_biomass.inputs.layers.rasters.file_cells import (
    GDAL_ERRORS,
    FileCells,
    cache_bytes_for,
    damaged,
    gdal_guard,
)
from geo_biomass.inputs.layers.rasters.grids import bounds_of
from geo_biomass.inputs.layers.rasters.netcdf import has_longitude_axis, true_transform
from geo_biomass.inputs.layers.rasters.no_data import room_for_no_data, stated_no_data
from geo_biomass.inputs.layers.rasters.vetting import check_whole, vetted_files
from geo_biomass.inputs.layers.rasters.vrt import rebuilt_vrt
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.spatial.grids.cells import ArrayCells
from geo_biomass.spatial.layers import Cells, Grid, Legend, RasterLayer

_MOST_TEXT_CELLS_IN_MEMORY = 50_000_000
_COLOURS = (ColorInterp.red, ColorInterp.green, ColorInterp.blue)


@dataclass(frozen=True)
class _Source:
    name: str
    address: str
    driver: str | None = None
    files: tuple[Path, ...] = ()


def from_files(given: list[Dataset] | str, legend: Legend | None, request: LayerRequest) -> list[RasterLayer]:
    is_remote = isinstance(given, str) or given[0].holds == "link"
    with gdal_guard(is_remote or request.reading.allow_remote):
        sources = (
            [_Source(request.name, given)] if isinstance(given, str) else [_source(d, request) for d in given]
        )
        return [_raster(source, legend, request) for source in sources]


def _source(dataset: Dataset, request: LayerRequest) -> _Source:
    if dataset.driver == REMOTE:
        return _Source(dataset.path.name, dataset.address)
    address, files = str(dataset.path.absolute()), [dataset.path]
    if dataset.driver == "VRT":
        address, files = rebuilt_vrt(dataset.path, request)
    elif dataset.holds != "link":
        files = vetted_files(dataset, request)
    request.reading.record(*files, is_streamed=True)
    return _Source(dataset.path.name, address, dataset.driver or None, tuple(files))


@contextmanager
def _opened(source: _Source) -> Iterator[Any]:
    try:
        with rasterio.open(source.address, driver=source.driver) as dataset:
            yield dataset
    except GDAL_ERRORS as error:
        raise other_format(Path(source.name)) or damaged(source.name, error) from None


def _raster(source: _Source, legend: Legend | None, request: LayerRequest) -> RasterLayer:
    if source.driver == "netCDF":
        source = _variable(source, request)
    else:
        request.refuse_keys("a single raster", "layer")
    with _opened(source) as dataset:
        if source.files:
            check_whole(dataset, source.files[0], request)
        band = _band(dataset, request)
        if "complex" in dataset.dtypes[band - 1]:
            raise InputError(
                f"{source.name} holds complex numbers. Give a raster of classes or of real values."
            )
        dtype = np.dtype(dataset.dtypes[band - 1])
        declared = [value for value in dataset.nodatavals[band - 1 : band] if value is not None]
        nodata = stated_no_data(declared, dtype, legend, request)
        grid = _grid(dataset, band, source, request)
        cells, nodata = _cells(dataset, band, nodata, source)
        return RasterLayer(
            source.name, grid, cells, nodata, dataset.scales[band - 1], dataset.offsets[band - 1]
        )


def _variable(source: _Source, request: LayerRequest) -> _Source:
    with _opened(source) as dataset:
        parts = [value for key, value in dataset.tags(ns="SUBDATASETS").items() if key.endswith("_NAME")]
        names = [part.rpartition(":")[2] for part in parts] or [dataset.tags(1).get("NETCDF_VARNAME", "")][
            : dataset.count
        ]
    maps = [name for name in names if not name.lower().endswith(("_bnds", "_bounds"))]
    chosen = [
        name
        for name in maps
        if request.layer is None or fold(name.lstrip("/")) == fold(request.layer.lstrip("/"))
    ]
    if request.layer and not chosen:
        raise InputError(
            f"{source.name} has no variable {request.layer!r}. {suggestion(request.layer, maps)}"
        )
    if len(chosen) != 1:
        choice = request.example(f'layer = "{maps[0] if maps else ""}"')
        raise InputError(
            f"{source.name} holds {len(maps)} variables: {listing(maps)}. Choose one with {choice}."
        )
    return replace(source, address=f'NETCDF:"{source.address}":{chosen[0]}') if parts else source


def _band(dataset: Any, request: LayerRequest) -> int:
    if not dataset.count:
        raise InputError(f"{request.name} has no bands. Export the raster again.")
    colours = tuple(dataset.colorinterp)
    # Three bands of bytes are marked as colours by default, so their own names outweigh that mark.
    if colours[:3] == _COLOURS and request.band is None and not any(dataset.descriptions):
        raise InputError(
            f"{request.name} is a colour picture (RGB), whose cells are colours and not classes or values. "
            "Export the data and not a rendered image. If its bands are data, set `band`."
        )
    count = dataset.count - (dataset.count > 1 and colours[-1] == ColorInterp.alpha)
    return chosen_band([description or "" for description in dataset.descriptions[:count]], request)


def _grid(dataset: Any, band: int, source: _Source, request: LayerRequest) -> Grid:
    transform, declared = dataset.transform, dataset.crs.to_wkt(version="WKT2_2019") if dataset.crs else None
    if transform.is_identity or not transform.determinant or not all(map(math.isfinite, transform)):
        raise InputError(
            f"{source.name} is not georeferenced on an even grid, so its cells have no place or size. "
            "Restore its world file (.tfw), or warp it onto a grid in a GIS."
        )
    if source.driver == "netCDF":
        transform = true_transform(dataset, str(source.files[0].absolute()), request)
        if declared is None and request.crs is None and has_longitude_axis(dataset):
            declared = "EPSG:4326"
            request.repaired(
                "its axes are longitude and latitude with no datum, and were read as WGS84.", "pass"
            )
    crs = settled_crs(declared, bounds_of(transform, dataset.width, dataset.height), request)
    return Grid(crs, transform, dataset.width, dataset.height, dataset.block_shapes[band - 1])


def _cells(
    dataset: Any, band: int, nodata: tuple[float, ...], source: _Source
) -> tuple[Cells, tuple[float, ...]]:
    dtype, masked_as = np.dtype(dataset.dtypes[band - 1]), None
    if source.driver == "AAIGrid" and dataset.width * dataset.height <= _MOST_TEXT_CELLS_IN_MEMORY:
        return ArrayCells(
            dataset.read(band)
        ), nodata  # text has no index, so each thread would parse it all again
    flags = dataset.mask_flag_enums[band - 1]
    if MaskFlags.all_valid not in flags and flags != [MaskFlags.nodata]:
        dtype, masked_as = room_for_no_data(dtype, nodata)
        nodata = nodata if math.isnan(masked_as) else tuple(dict.fromkeys([*nodata, masked_as]))
    sizes = tuple(
        (str(path.absolute()), path.stat().st_size) for path in source.files if not path.name.endswith(".xml")
    )
    cache_bytes = cache_bytes_for(dataset.block_shapes[band - 1][1], dataset.width, dtype)
    return FileCells(
        source.name, source.address, source.driver, band, dtype, sizes, masked_as, cache_bytes
    ), nodata
