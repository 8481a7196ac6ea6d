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
from affine import Affine
from pyproj import CRS
from pyproj.exceptions import CRSError, ProjError
from rasterio.enums import ColorInterp, MaskFlags

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, listing, suggestion
from geo_biomass.inputs.files.formats import REMOTE, Dataset, head_of, identify
from geo_biomass.inputs.files.other_formats import other_format
from geo_biomass.inputs.files.text import decode
from geo_biomass.inputs.layers.crs import crs_name, settled_crs
from geo_biomass.inputs.layers.rasters.axes import assumed_wgs84
from geo_biomass.inputs.layers.rasters.bands import chosen_band
from geo_biomass.inputs.layers.rasters.file_cells import (
    GDAL_ERRORS,
    FileCells,
    Masks,
    cache_bytes_for,
    damaged,
    gdal_guard,
)
from geo_biomass.inputs.layers.rasters.grids import bounds_of
from geo_biomass.inputs.layers.rasters.netcdf import (
    band_label,
    has_longitude_axis,
    missing_values,
    true_transform,
)
from geo_biomass.inputs.layers.rasters.no_data import room_for_no_data, stated_no_data
from geo_biomass.inputs.layers.rasters.vetting import check_whole, vetted_files
from geo_biomass.inputs.layers.rasters.vrt import rebuilt_vrt
from geo_biomass.inputs.layers.rasters.vrt_tiles import from_its_tiles
from geo_biomass.inputs.layers.rasters.watching import watched
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.spatial.geodesy.ellipsoid import moved
from geo_biomass.spatial.grids.cells import ArrayCells
from geo_biomass.spatial.layers import Cells, Grid, Legend, RasterLayer

_MOST_TEXT_CELLS_IN_MEMORY = 50_000_000
_READ_THEIR_PRJ = ("AAIGrid", "EHdr")
_COLOURS = (ColorInterp.red, ColorInterp.green, ColorInterp.blue)


@dataclass(frozen=True)
class _Source:
    name: str
    address: str
    driver: str | None = None
    files: tuple[Path, ...] = ()
    is_remote: bool = False  # whether GDAL reaches the network for it
    copied_from: str = ""


@dataclass(frozen=True)
class Origin:
    """What the file behind an array knows, and the array does not."""

    transform: Affine
    height: int
    width: int
    crs: str | None
    alpha_bands: tuple[int, ...]
    mask: FileCells | None


def from_files(datasets: list[Dataset], legend: Legend | None, request: LayerRequest) -> list[RasterLayer]:
    def raster(source: _Source) -> RasterLayer:
        if source.is_remote:
            return watched(source.name, lambda: _raster(source, legend, request), GDAL_ERRORS)
        return _raster(source, legend, request)

    with gdal_guard(request.reading.allow_remote):
        return [raster(_source(dataset, request)) for dataset in datasets]


def origin_of(path: Path, request: LayerRequest) -> Origin | None:
    try:
        if (found := identify(path)).driver not in ("GTiff", "HFA", "JP2OpenJPEG"):
            return None
        source = _Source(path.name, str(path.absolute()), found.driver, tuple(vetted_files(found, request)))
        with gdal_guard(False), _opened(source) as dataset:
            masks = _masks(dataset, 1, _alpha_bands(dataset, request))
            mask = (
                FileCells(path.name, source.address, found.driver, 1, np.dtype("u1"), masks=masks)
                if masks
                else None
            )
            crs = None if dataset.crs else _crs_beside(source, request)
            return Origin(dataset.transform, dataset.height, dataset.width, crs, masks.alpha_bands, mask)
    except InputError:  # the file has gone, or was never one on this machine
        return None


def _source(dataset: Dataset, request: LayerRequest) -> _Source:
    name, address, files = dataset.path.name, str(dataset.path.absolute()), [dataset.path]
    if dataset.driver == REMOTE:
        return _Source(name, dataset.address, is_remote=True)
    is_remote = dataset.holds == "link"
    if dataset.driver == "VRT":
        address, files, is_remote = rebuilt_vrt(dataset, request)
    elif not is_remote:
        files = vetted_files(dataset, request)
    request.reading.record(*files, is_streamed=True)
    copied_from = "" if dataset.driver == "VRT" else dataset.address
    return _Source(name, address, dataset.driver or None, tuple(files), is_remote, copied_from)


@contextmanager
def _opened(source: _Source) -> Iterator[Any]:
    try:
        with rasterio.open(source.address, driver=source.driver) as dataset:
            yield dataset
    except GDAL_ERRORS as error:
        if source.is_remote:  # `watched` knows the cause
            raise
        raise other_format(Path(source.name)) or damaged(source.name, error) from None


def _raster(source: _Source, legend: Legend | None, request: LayerRequest) -> RasterLayer:
    if source.driver == "netCDF":
        source = _variable(source, request)
    else:
        request.refuse_keys("a single raster", "layer")
    with _opened(source) as dataset:
        if source.files:
            check_whole(dataset, source.files[0], request)
        alpha_bands = _alpha_bands(dataset, request)
        band = _band(dataset, alpha_bands, request)
        if "complex" in dataset.dtypes[band - 1]:
            raise InputError(
                f"{source.name} holds complex numbers. Give a raster of classes or of real values."
            )
        dtype = np.dtype(dataset.dtypes[band - 1])
        declared = [value for value in dataset.nodatavals[band - 1 : band] if value is not None]
        declared += missing_values(dataset, band) if source.driver == "netCDF" else []
        nodata = stated_no_data(declared, dtype, legend, request)
        grid = _grid(dataset, band, source, request)
        cells, nodata = _cells(dataset, band, _masks(dataset, band, alpha_bands), nodata, source)
        layer = RasterLayer(
            source.name, grid, cells, nodata, dataset.scales[band - 1], dataset.offsets[band - 1]
        )
    return from_its_tiles(layer) if source.driver == "VRT" else layer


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


def _alpha_bands(dataset: Any, request: LayerRequest) -> tuple[int, ...]:
    """GDAL marks the last of any four bands of bytes as alpha, so such a one must look the part."""
    marked = [n for n, colour in enumerate(dataset.colorinterp, 1) if colour == ColorInterp.alpha]
    if dataset.count == len(marked) or request.band in marked:
        return ()
    if tuple(dataset.colorinterp) == (*_COLOURS, ColorInterp.alpha) and dataset.dtypes[3] == "uint8":
        name = (dataset.descriptions[3] or "alpha").lower()
        glimpse = dataset.read(4, out_shape=(min(dataset.height, 64), min(dataset.width, 64)))
        return (4,) if ("alpha" in name or "mask" in name) and glimpse.max() in (0, 1, 255) else ()
    return tuple(marked)


def _masks(dataset: Any, band: int, alpha_bands: tuple[int, ...]) -> Masks:
    flags = dataset.mask_flag_enums[band - 1]
    is_plain = MaskFlags.all_valid in flags or MaskFlags.alpha in flags or flags == [MaskFlags.nodata]
    return Masks(not is_plain, alpha_bands)


def _band(dataset: Any, alpha_bands: tuple[int, ...], request: LayerRequest) -> int:
    if not dataset.count:
        raise InputError(f"{request.name} has no bands. Export the raster again.")
    colours = tuple(dataset.colorinterp)
    # Three bands of bytes are marked as colours by default, so their own names outweigh that mark.
    if colours[:3] == _COLOURS and request.band is None and not any(dataset.descriptions):
        raise InputError(
            f"{request.name} is a colour picture (RGB), whose cells are colours and not classes or values. "
            "Export the data and not a rendered image. If its bands are data, set `band`."
        )
    bands = (band for band in dataset.indexes if band not in alpha_bands)
    descriptions = dataset.descriptions
    return chosen_band({band: descriptions[band - 1] or band_label(dataset, band) for band in bands}, request)


def _crs_beside(source: _Source, request: LayerRequest) -> str | None:
    """GDAL reads a .prj file beside an ASCII grid, but not beside a TIFF."""
    if not (path := next((file for file in source.files if file.suffix.lower() == ".prj"), None)):
        return None
    text = decode(head_of(path), path.name, request.reading).strip()
    try:
        return CRS.from_user_input(text).to_wkt()
    except (CRSError, ValueError):
        if source.driver not in _READ_THEIR_PRJ:
            request.doubt(f"has {path.name} beside it, which holds no CRS that can be read. It was not used.")
        return None


def _declared_crs(dataset: Any, source: _Source, request: LayerRequest) -> str | None:
    own = dataset.crs.to_wkt(version="WKT2_2019") if dataset.crs else None
    own = own if own and not own.startswith("ENGCRS") else None
    if source.driver in _READ_THEIR_PRJ or source.driver == "VRT" or request.crs is not None:
        return own
    beside = _crs_beside(source, request)
    if own and beside and not _place_alike(CRS(own), CRS(beside), dataset.transform):
        request.doubt(
            f"declares {crs_name(CRS(own))}, but the .prj file beside it gives {crs_name(CRS(beside))}. Its own was "
            "used. If that is wrong, set `crs`."
        )
    if not own and not beside and source.driver == "netCDF" and has_longitude_axis(dataset):
        return assumed_wgs84(request)
    return own or beside


def _place_alike(first: CRS, second: CRS, transform: Affine) -> bool:
    corner = np.array([[transform.c, transform.f]])
    try:
        return bool(np.allclose(moved(corner, first, second), corner, rtol=0, atol=abs(transform.a) / 10))
    except ProjError:
        return False


def _grid(dataset: Any, band: int, source: _Source, request: LayerRequest) -> Grid:
    transform = dataset.transform
    if source.driver == "netCDF":
        transform = true_transform(dataset, str(source.files[0].absolute()), request)
    if transform.is_identity or not transform.determinant or not all(map(math.isfinite, transform)):
        raise InputError(
            f"{source.name} is not georeferenced on an even grid, so its cells have no place or size. "
            "Restore its world file (.tfw), or warp it onto a grid in a GIS."
        )
    bounds = bounds_of(transform, dataset.width, dataset.height)
    crs = settled_crs(_declared_crs(dataset, source, request), bounds, request, abs(transform.a))
    return Grid(crs, transform, dataset.width, dataset.height, dataset.block_shapes[band - 1])


def _cells(
    dataset: Any, band: int, masks: Masks, nodata: tuple[float, ...], source: _Source
) -> tuple[Cells, tuple[float, ...]]:
    dtype, masked_as = np.dtype(dataset.dtypes[band - 1]), None
    if source.driver == "AAIGrid" and dataset.width * dataset.height <= _MOST_TEXT_CELLS_IN_MEMORY:
        return ArrayCells(
            dataset.read(band)
        ), nodata  # text has no index, so each thread would parse it all again
    if masks:
        dtype, masked_as = room_for_no_data(dtype, nodata)
        nodata = nodata if math.isnan(masked_as) else tuple(dict.fromkeys([*nodata, masked_as]))
    sizes = tuple(
        (str(path.absolute()), path.stat().st_size) for path in source.files if not path.name.endswith(".xml")
    )
    cache_bytes = cache_bytes_for(dataset.block_shapes[band - 1][1], dataset.width, dtype)
    return FileCells(
        source.name,
        source.address,
        source.driver,
        band,
        dtype,
        sizes,
        masked_as,
        cache_bytes,
        masks,
        source.is_remote,
        source.copied_from,
    ), nodata
