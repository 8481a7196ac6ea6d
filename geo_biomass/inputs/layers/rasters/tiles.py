"""Downloaded tiles as one raster. No cell is resampled, so the tiles must share a grid."""

from __future__ import annotations

import threading
from collections import OrderedDict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from affine import Affine
from numpy.typing import NDArray

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.layers.crs import crs_name
from geo_biomass.inputs.layers.rasters.no_data import room_for_no_data
from geo_biomass.inputs.layers.rasters.samples import EXTREME
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.spatial.layers import NO_DATA, Cells, RasterLayer

_MOST_DRIFT_CELLS = 0.01
_MOST_OPEN_TILES = 16  # for each thread; some systems allow a process only 256 open files

_REMEDY = "Narrow the pattern, or bring them onto one grid first, by nearest neighbour if they hold classes."


@dataclass(frozen=True, eq=False)
class Piece:
    """Where some cells lie in a mosaic. They are read from `first_row` and `first_column` of their source."""

    cells: Cells
    row: int
    column: int
    height: int
    width: int
    nodata: tuple[float, ...] = ()
    first_column: int = 0
    first_row: int = 0


class MosaicCells:
    """Pieces on one grid. Where they overlap, the first that has data counts; elsewhere is `fill`.

    `undeclared` are the values that stand for no data although no piece says so.
    """

    def __init__(
        self, pieces: tuple[Piece, ...], dtype: np.dtype[Any], fill: float, undeclared: tuple[float, ...] = ()
    ) -> None:
        self.pieces, self.dtype, self.fill, self.undeclared = pieces, dtype, fill, undeclared
        self._edges = np.array([(p.row, p.column, p.row + p.height, p.column + p.width) for p in pieces]).T
        self._threads = threading.local()

    def __reduce__(self) -> tuple[Any, ...]:
        return MosaicCells, (self.pieces, self.dtype, self.fill, self.undeclared)

    def read(self, row: int, column: int, height: int, width: int) -> NDArray[Any]:
        tops, lefts, bottoms, rights = self._edges
        touched = np.flatnonzero(
            (tops < row + height) & (bottoms > row) & (lefts < column + width) & (rights > column)
        )
        cells = None
        for piece in (self.pieces[number] for number in touched[::-1]):
            top, left = max(row, piece.row), max(column, piece.column)
            rows = min(row + height, piece.row + piece.height) - top
            columns = min(column + width, piece.column + piece.width) - left
            corner = top - piece.row + piece.first_row, left - piece.column + piece.first_column
            part = piece.cells.read(*corner, rows, columns)
            self._keep_few_open(piece.cells)
            is_plain = len(touched) == 1 and piece.nodata in ((), (self.fill,))
            if is_plain and part.shape == (height, width):
                return np.asarray(part, self.dtype)
            is_first, cells = (
                cells is None,
                np.full((height, width), self.fill, self.dtype) if cells is None else cells,
            )
            target = cells[top - row : top - row + rows, left - column : left - column + columns]
            if is_plain:
                target[:] = part
                continue
            shown = (part == part) & ~np.isin(part, piece.nodata)
            if not is_first:  # a fill value shows only where no other piece has anything
                is_fill = np.isin(part, self.undeclared) | (part >= EXTREME) | (part <= -EXTREME)
                shown &= ~is_fill | (target == self.fill) | (target != target)
            np.copyto(target, part, where=shown)
        return np.full((height, width), self.fill, self.dtype) if cells is None else cells

    def _keep_few_open(self, cells: Any) -> None:
        recent = vars(self._threads).setdefault("recent", OrderedDict())
        recent[cells] = None
        recent.move_to_end(cells)
        if len(recent) > _MOST_OPEN_TILES:
            oldest = recent.popitem(last=False)[0]
            while hasattr(oldest, "source"):
                oldest = oldest.source
            if hasattr(oldest, "close"):
                oldest.close()


def mosaic(tiles: list[RasterLayer], request: LayerRequest) -> RasterLayer:
    first = tiles[0]
    if len(tiles) == 1:
        return first
    places = np.array([_place(tile, first, request) for tile in tiles])
    top, left = (int(least) for least in places.min(axis=0))
    pieces = tuple(
        Piece(tile.cells, int(row - top), int(column - left), tile.grid.height, tile.grid.width, tile.nodata)
        for tile, (row, column) in zip(tiles, places, strict=True)
    )
    _check_overlaps(pieces, tiles, request)
    shared = tuple(value for value in first.nodata if all(value in tile.nodata for tile in tiles))
    dtype, fill = room_for_no_data(np.result_type(*{tile.cells.dtype for tile in tiles}), shared)
    grid = replace(
        first.grid,
        transform=first.grid.transform * Affine.translation(left, top),
        height=max(piece.row + piece.height for piece in pieces),
        width=max(piece.column + piece.width for piece in pieces),
        seams=(tuple(piece.column for piece in pieces), tuple(piece.row for piece in pieces)),
    )
    nodata = shared if np.isnan(fill) else tuple(dict.fromkeys([*shared, fill]))
    return replace(first, grid=grid, cells=MosaicCells(pieces, dtype, fill), nodata=nodata)


def with_fills_seen_through(layer: RasterLayer, fills: tuple[float, ...]) -> RasterLayer:
    """Where tiles overlap, neither a fill value nor a code that the legend calls no data hides a neighbour."""
    if not isinstance(cells := layer.cells, MosaicCells):
        return layer
    classes = layer.legend.classes if layer.legend else {}
    empty = [code for code, class_ in classes.items() if class_ == NO_DATA and isinstance(code, int)]
    return replace(layer, cells=MosaicCells(cells.pieces, cells.dtype, cells.fill, (*fills, *empty)))


def _place(tile: RasterLayer, first: RasterLayer, request: LayerRequest) -> tuple[int, int]:
    """The row and column of a tile's corner on the first tile's grid."""
    pair = f"The tiles {first.name} and {tile.name} of {request.name}"
    if tile.grid.crs is not first.grid.crs and not tile.grid.crs.equals(
        first.grid.crs, ignore_axis_order=True
    ):
        raise InputError(f"{pair} are in {crs_name(first.grid.crs)} and {crs_name(tile.grid.crs)}. {_REMEDY}")
    if (tile.scale, tile.offset) != (first.scale, first.offset):
        raise InputError(f"{pair} differ in scale or offset. Narrow the pattern, or save them alike.")
    to_first = ~first.grid.transform * tile.grid.transform
    corners = np.array([(0, 0), (tile.grid.width, 0), (0, tile.grid.height)])
    shifts = np.array([to_first * tuple(corner) for corner in corners]) - corners
    column, row = np.round(shifts[0])
    if np.abs(shifts - (column, row)).max() > _MOST_DRIFT_CELLS:
        raise InputError(
            f"{pair} are not on one grid: their cells differ in size, or do not line up. {_REMEDY}"
        )
    return int(row), int(column)


def _check_overlaps(pieces: tuple[Piece, ...], tiles: list[RasterLayer], request: LayerRequest) -> None:
    boxes = np.array([(p.row, p.column, p.row + p.height, p.column + p.width) for p in pieces])
    shared_cells, example = 0, ""
    for number, box in enumerate(boxes[1:], 1):
        sides = np.minimum(boxes[:number, 2:], box[2:]) - np.maximum(boxes[:number, :2], box[:2])
        cells = sides.clip(0).prod(axis=1)
        if (same := (boxes[:number] == box).all(axis=1)).any():
            raise InputError(
                f"{tiles[same.argmax()].name} and {tiles[number].name} in {request.name} cover the same ground, so "
                "they are not tiles of one map. Give one file, or a pattern that matches one map, as in *_2020_*.tif."
            )
        shared_cells += int(cells.sum())
        example = example or (f"{tiles[cells.argmax()].name} and {tiles[number].name}" if cells.any() else "")
    if shared_cells:
        request.repaired(
            f"tiles such as {example} overlap, in {shared_cells:,} cells. There, the first tile by name that has "
            "data counts, once."
        )
