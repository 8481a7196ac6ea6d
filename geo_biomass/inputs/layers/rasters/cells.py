"""Cells that present other cells differently: turned, cleaned of fill values, or laid side by side."""

from __future__ import annotations

import threading
from collections import OrderedDict
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geo_biomass.spatial.layers import Cells

EXTREME = 1e19  # no quantity on a map is this large; fill values such as 1e20 and -3.4e38 are
_MOST_OPEN_TILES = 16  # for each thread; some systems allow a process only 256 open files


@dataclass(frozen=True, eq=False)
class TurnedCells:
    """`height` and `width` are those after transposing."""

    source: Cells
    height: int
    width: int
    transposed: bool
    rows_reversed: bool
    columns_reversed: bool

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.source.dtype

    def read(self, row: int, column: int, height: int, width: int) -> NDArray[Any]:
        row = self.height - row - height if self.rows_reversed else row
        column = self.width - column - width if self.columns_reversed else column
        if self.transposed:
            cells = self.source.read(column, row, width, height).T
        else:
            cells = self.source.read(row, column, height, width)
        return np.ascontiguousarray(
            cells[:: -1 if self.rows_reversed else 1, :: -1 if self.columns_reversed else 1]
        )


@dataclass(frozen=True, eq=False)
class CleanedCells:
    """Floats with NaN for extreme values, since a file's stated nodata often differs from them by rounding."""

    source: Cells

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.source.dtype

    def read(self, row: int, column: int, height: int, width: int) -> NDArray[Any]:
        cells = self.source.read(row, column, height, width)
        extreme = (cells >= EXTREME) | (cells <= -EXTREME)
        return np.where(extreme, cells.dtype.type("nan"), cells) if extreme.any() else cells


@dataclass(frozen=True, eq=False)
class Piece:
    """Where some cells lie in a mosaic. They are read from `first_column` of their source."""

    cells: Cells
    row: int
    column: int
    height: int
    width: int
    nodata: tuple[float, ...] = ()
    first_column: int = 0


class MosaicCells:
    """Pieces on one grid. Where they overlap, the first that has data counts; elsewhere is `fill`."""

    def __init__(self, pieces: tuple[Piece, ...], dtype: np.dtype[Any], fill: float) -> None:
        self.pieces, self.dtype, self.fill = pieces, dtype, fill
        self._edges = np.array([(p.row, p.column, p.row + p.height, p.column + p.width) for p in pieces]).T
        self._threads = threading.local()

    def __reduce__(self) -> tuple[Any, ...]:
        return MosaicCells, (self.pieces, self.dtype, self.fill)

    def read(self, row: int, column: int, height: int, width: int) -> NDArray[Any]:
        tops, lefts, bottoms, rights = self._edges
        touched = np.flatnonzero(
            (tops < row + height) & (bottoms > row) & (lefts < column + width) & (rights > column)
        )
        cells = np.full((height, width), self.fill, self.dtype)
        for piece in (self.pieces[number] for number in touched[::-1]):
            top, left = max(row, piece.row), max(column, piece.column)
            rows = min(row + height, piece.row + piece.height) - top
            columns = min(column + width, piece.column + piece.width) - left
            part = piece.cells.read(top - piece.row, left - piece.column + piece.first_column, rows, columns)
            self._keep_few_open(piece.cells)
            target = cells[top - row : top - row + rows, left - column : left - column + columns]
            if len(touched) == 1 and piece.nodata in ((), (self.fill,)):
                target[:] = part
            else:
                np.copyto(target, part, where=(part == part) & ~np.isin(part, piece.nodata))
        return cells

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


def room_for_no_data(dtype: np.dtype[Any], nodata: tuple[float, ...]) -> tuple[np.dtype[Any], float]:
    """A type that holds every value of `dtype`, and a value of it that stands for no data."""
    if dtype.kind == "f":
        return dtype, float("nan")
    limits = np.iinfo(dtype)
    if usable := [value for value in nodata if value.is_integer() and limits.min <= value <= limits.max]:
        return dtype, usable[0]
    wider = np.dtype(f"i{min(8, 2 * dtype.itemsize)}")
    return wider, float(np.iinfo(wider).min)
