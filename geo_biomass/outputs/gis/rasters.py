"""GeoTIFFs and NetCDF. Rasters keep their own grid, as resampling would change their totals."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import rasterio
import rioxarray  # noqa: F401  (adds `.rio`)
import xarray as xr
from numpy.typing import NDArray
from rasterio.windows import Window

from geo_biomass.core.exhibits import RASTER_BLOCK_CELLS, GisRaster
from geo_biomass.core.text import printable
from geo_biomass.outputs.gis.styles import raster_style
from geo_biomass.outputs.symbology import Symbology

if TYPE_CHECKING:
    from geo_biomass.spatial.grids.runs import Rows

_LAYOUT = {"driver": "GTiff", "count": 1, "tiled": True, "compress": "deflate", "bigtiff": "if_safer"}
_CACHE_BYTES = 128 * 2**20
_BUFFER_BYTES = 2**22  # each call to the system lets another thread in, and then waits for it
_CLASSIC_TIFF_CELLS = 2**31  # however badly they pack, this many fit in 4 GB
# What GDAL says of a raster besides its layout: description, georeference, metadata and no data.
_DESCRIBING_TAGS = (270, 33550, 33922, 34264, 34735, 34736, 34737, 42112, 42113)
_TEXT = 2  # the type of a tag
Tiles = Iterable[tuple[int, int, NDArray[Any]]]


def write_geotiff(raster: GisRaster, symbology: Symbology, about: str, path: Path, style_path: Path) -> None:
    full = raster.full_resolution
    profile, tiles = _in_memory(raster.data) if full is None else (full.profile, full)
    rows = getattr(full, "rows", None)
    size = {"width": 1, "height": 1} if rows else {}
    with (
        rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES),
        rasterio.open(path, "w", **{**_LAYOUT, **profile, **size}) as file,
    ):
        _describe(file, raster, symbology, about)
        for row, column, cells in () if rows else tiles:
            # rasterio copies a 2-D array before writing it, but not a 3-D one.
            file.write(cells[np.newaxis], [1], window=Window(column, row, cells.shape[1], cells.shape[0]))
    if rows:
        _write_packed(rows, profile, max(raster.classes or [0]), path)
    style_path.write_bytes(raster_style(symbology, about).encode())


def is_packed(raster: GisRaster) -> bool:
    """Whether its blocks are packed here and not by GDAL, and every byte of them is read back."""
    return hasattr(raster.full_resolution, "rows")


def _write_packed(
    rows: Callable[[int, int], Rows], profile: Mapping[str, Any], most: int, path: Path
) -> None:
    """Replace the file of one cell at `path`, keeping what it says, by the whole raster and its overviews."""
    import tifffile

    from geo_biomass.outputs.gis.packing import Level

    with tifffile.TiffFile(path) as file:
        page = file.pages.first
        found = [page.tags[code] for code in _DESCRIBING_TAGS if code in page.tags]
        tags, colours = [_to_write(*tag.astuple()) for tag in found], page.colormap
    shape, dtype = (profile["height"], profile["width"]), np.dtype(profile["dtype"])
    level: Level | None = Level(lambda band: rows(band * RASTER_BLOCK_CELLS, RASTER_BLOCK_CELLS), shape, most)
    checksums: list[tuple[list[int], int]] = []  # the sizes of each row's blocks, and their CRC

    def noted(rows_of_blocks: Iterable[list[bytes]]) -> Iterator[bytes]:
        for blocks in rows_of_blocks:
            checksums.append(([len(block) for block in blocks], zlib.crc32(b"".join(blocks))))
            yield from blocks

    is_big = shape[0] * shape[1] * dtype.itemsize > _CLASSIC_TIFF_CELLS
    with path.open("wb", _BUFFER_BYTES) as stored, tifffile.TiffWriter(stored, bigtiff=is_big) as writer:
        while level is not None:
            is_overview = level.shape != shape
            writer.write(
                noted(level), shape=level.shape, dtype=dtype, tile=(RASTER_BLOCK_CELLS,) * 2, compression="zlib",
                photometric="minisblack" if colours is None else "palette", colormap=colours, metadata=None,
                software=False, subfiletype=int(is_overview), extratags=tags[-1:] if is_overview else tags,
            )  # fmt: skip
            level = level.overview()
    if checksums != list(_stored_checksums(path)):
        raise OSError("its blocks do not read back as they were written")


def _to_write(code: Any, kind: Any, count: int | None, value: Any, is_once: bool) -> tuple[Any, ...]:
    """tifffile can end a text with a second null, of which GDAL then warns each time that it opens the file."""
    return code, kind, count, value.rstrip(b"\0") if kind == _TEXT else value, is_once


def _stored_checksums(path: Path) -> Iterator[tuple[list[int], int]]:
    """Of each row of blocks, from where the file says that they are."""
    import tifffile

    with tifffile.TiffFile(path) as file, path.open("rb", _BUFFER_BYTES) as stored:
        for page in file.pages:
            places = list(zip(page.dataoffsets, page.databytecounts, strict=True))
            across = -(-page.shape[1] // RASTER_BLOCK_CELLS)
            for first in range(0, len(places), across):
                blocks = []
                for offset, size in places[first : first + across]:
                    stored.seek(offset)
                    blocks.append(stored.read(size))
                yield [len(block) for block in blocks], zlib.crc32(b"".join(blocks))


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
