"""A VRT that only lays GeoTIFFs of classes side by side, read from those files.

Through GDAL's VRT driver it takes nearly twice as long: cells are copied again, and the files' blocks are hidden.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
import rasterio
import shapely

from geo_biomass.inputs.layers.rasters.file_cells import GDAL_ERRORS, FileCells
from geo_biomass.inputs.layers.rasters.tiles import MosaicCells, Piece
from geo_biomass.spatial.layers import RasterLayer

_SOURCES = ("SimpleSource", "ComplexSource")
_PLAIN_IN_BAND = {*_SOURCES, "NoDataValue", "ColorInterp", "Description", "UnitType", "Offset", "Scale"}
_PLAIN_IN_SOURCE = {"SourceFilename", "SourceBand", "SourceProperties", "SrcRect", "DstRect", "NODATA"}
_WIDEST_BLOCK = 2048


class _NotPlain(Exception):
    """Only GDAL can say what the VRT holds."""


class _File(NamedTuple):
    cells: FileCells
    shape: tuple[int, int]
    block_shape: tuple[int, int]


def from_its_tiles(layer: RasterLayer) -> RasterLayer:
    """The same cells, of a layer that is read through a rebuilt VRT. Any but a plain mosaic stays as it is."""
    vrt = layer.cells
    assert isinstance(vrt, FileCells)
    if vrt.is_remote or vrt.masks or vrt.dtype.kind == "f" or vrt.dtype.itemsize > 2:
        return layer
    file_at = cache(lambda path, band: _file(vrt, path, band))
    try:
        root = ElementTree.fromstring(vrt.address)
        band = root.findall("VRTRasterBand")[vrt.band - 1]
        _require("subClass" not in root.attrib | band.attrib and band.get("band") in (None, str(vrt.band)))
        _require({child.tag for child in band} <= _PLAIN_IN_BAND)
        fill = float(band.findtext("NoDataValue", "0"))
        _require(fill.is_integer() and np.iinfo(vrt.dtype).min <= fill <= np.iinfo(vrt.dtype).max)
        sources = [child for child in band if child.tag in _SOURCES]
        files = [file_at(s.findtext("SourceFilename"), int(s.findtext("SourceBand", "1"))) for s in sources]
        pieces = tuple(_piece(source, file, fill) for source, file in zip(sources, files, strict=True))
        _require(bool(pieces) and not _overlap(pieces))
    except (_NotPlain, IndexError, KeyError, ValueError, *GDAL_ERRORS):
        return layer
    seams = tuple(p.column - p.first_column for p in pieces), tuple(p.row - p.first_row for p in pieces)
    grid = replace(layer.grid, block_shape=files[0].block_shape, seams=seams)
    return replace(layer, grid=grid, cells=MosaicCells(pieces, vrt.dtype, int(fill)))


def _require(condition: bool) -> None:
    if not condition:
        raise _NotPlain


def _file(vrt: FileCells, path: Any, band: int) -> _File:
    """Rebuilding has vetted each file, and left a bare path only for a GeoTIFF."""
    sizes = tuple(entry for entry in vrt.sizes if entry[0] == path)
    _require(bool(sizes) and band > 0)
    with rasterio.open(Path(path), driver="GTiff") as file:
        block_shape = file.block_shapes[band - 1]
        _require(file.dtypes[band - 1] == vrt.dtype.name and block_shape[1] <= _WIDEST_BLOCK)
        return _File(FileCells(vrt.name, path, "GTiff", band, vrt.dtype, sizes), file.shape, block_shape)


def _piece(source: Element, file: _File, fill: float) -> Piece:
    tags = [child.tag for child in source]
    _require(set(tags) <= _PLAIN_IN_SOURCE and len(set(tags)) == len(tags))
    _require(float(source.findtext("NODATA", str(fill))) == fill)
    top, left, height, width = _rectangle(source, "SrcRect")
    row, column, *size = _rectangle(source, "DstRect")
    _require(size == [height, width])
    _require(0 <= top < top + height <= file.shape[0] and 0 <= left < left + width <= file.shape[1])
    return Piece(file.cells, row, column, height, width, first_row=top, first_column=left)


def _rectangle(source: Element, tag: str) -> list[int]:
    if (found := source.find(tag)) is None:
        raise _NotPlain
    numbers = [float(found.attrib[key]) for key in ("yOff", "xOff", "ySize", "xSize")]
    _require(all(number.is_integer() for number in numbers))
    return list(map(int, numbers))


def _overlap(pieces: tuple[Piece, ...]) -> bool:
    boxes = np.array(
        [shapely.box(p.column, p.row, p.column + p.width - 0.5, p.row + p.height - 0.5) for p in pieces]
    )
    return bool(shapely.STRtree(boxes).query(boxes).shape[1] > len(boxes))
