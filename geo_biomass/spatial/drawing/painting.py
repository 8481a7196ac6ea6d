"""A value for the centre of each cell in the zones, kept as runs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from geo_biomass.spatial.compiling import hot_kernel, inlined
from geo_biomass.spatial.drawing.faces import CutPatch
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints
from geo_biomass.spatial.grids.placement import Window

# Centres are nudged, so that an edge drawn through them gives each cell to exactly one side.
_CENTRE_X, _CENTRE_Y = 0.5 + 1.3e-6, 0.5 + 0.7e-6
_LONGEST_RUN = 255
_STRIDE = 64


class Cutout(NamedTuple):
    """Some cells of a grid, and where they begin."""

    row: int
    column: int
    cells: NDArray[Any]


class Sliceable(Protocol):
    def __getitem__(self, part: slice, /) -> NDArray[Any]: ...


@dataclass(frozen=True, eq=False)
class Painted:
    """A window's cells, row after row, as runs of equal values. A row is 0 after its last run."""

    window: Window
    values: Sliceable
    lengths: Sliceable
    row_starts: Ints  # each row's first run, and then the number of runs
    seen: NDArray[np.bool_]  # by value

    def add_to(self, target: Cutout, numbers: NDArray[Any]) -> None:
        """Lay each value's entry in `numbers` on the cells of `target`, wherever it is the greater."""
        top, left = target.row - self.window.row, target.column - self.window.column
        starts = self.row_starts[max(top, 0) : max(top + len(target.cells) + 1, 0)]
        if len(starts) > 1:
            runs, line = slice(starts[0], starts[-1]), np.empty(self.window.width + _STRIDE, numbers.dtype)
            cells = target.cells[max(-top, 0) :]
            _decode(self.values[runs], self.lengths[runs], starts - starts[0], numbers, left, line, cells)

    def cutout(self, numbers: NDArray[Any] | None = None) -> Cutout:
        """The cells, with each value replaced by its entry in `numbers`."""
        numbers = narrowed(np.arange(len(self.seen)) if numbers is None else numbers)
        whole = Cutout(*self.window[:2], np.zeros(self.window[2:], numbers.dtype))
        self.add_to(whole, numbers)
        return whole


def narrowed(numbers: NDArray[Any]) -> NDArray[Any]:
    """In one of two types, so that few kernels are compiled."""
    return np.ascontiguousarray(numbers, np.uint8 if numbers.max() < 256 else np.int32)


def painted(patch: CutPatch, groups: Ints, table: Ints, scale: float = 1) -> Painted:
    """`table[group, code]` at each centre, on a grid `scale` times as fine as the patch's.

    `groups` has one for each state. Group 0 is left out.
    """
    groups, source, table = groups[patch.shape_states], patch.runs, narrowed(table)
    shapes, groups = patch.shapes.compress(groups > 0, axis=0), groups[groups > 0]
    bounds = [shapes[:, 2:].min(), shapes[:, 0].min(), shapes[:, 2:].max(), shapes[:, 1].max()]
    west, north, east, south = map(int, _next_centre(np.add(bounds, [patch.column, patch.row] * 2) * scale))
    height, width = south - north, east - west
    corner = np.repeat([patch.row * scale - north, patch.column * scale - west], [2, 4])
    spans = _centres_in(shapes * scale + corner, groups, height, width)
    under = np.floor((np.arange(north, south) + 0.5) / scale).astype(np.int64) - patch.row
    columns = (_next_centre((patch.column + np.arange(source.width + 1)) * scale) - west).clip(0, width)
    columns[[0, -1]] = 0, width
    row_cells = (under.clip(0, source.height - 1) * source.width).astype(source.starts.dtype)
    first_runs = np.searchsorted(source.starts, row_cells)
    row_runs = np.searchsorted(source.starts, row_cells + source.width) - first_runs
    most = int(row_runs.sum()) + 2 * len(spans) + height * width // _LONGEST_RUN + 1
    values, lengths = np.empty(most, table.dtype), np.empty(most, np.uint8)
    row_ends, seen = np.zeros(height + 1, np.int64), np.zeros(int(table.max()) + 1, bool)
    _paint(spans, table, source.starts, patch.run_codes, first_runs, columns, values, lengths, row_ends, seen)
    row_starts = np.maximum.accumulate(row_ends)
    kept = slice(row_starts[-1])
    return Painted(
        Window(north, west, height, width), values[kept].copy(), lengths[kept].copy(), row_starts, seen
    )


def _next_centre(places: NDArray[Any]) -> Ints:
    """The first cell whose centre is at or after each place."""
    return np.asarray(np.ceil(places - 0.5 - 1e-7), np.int64)


def _centres_in(shapes: Floats, groups: Ints, height: int, width: int) -> Ints:
    """The cell centres in trapezoids, as (row, first column, column after the last, group) in reading order."""
    rows = np.ceil(shapes[:, :2] - _CENTRE_Y).clip(0, height).astype(np.int64)
    counts = np.cumsum(
        np.bincount(rows[:, 0], minlength=height + 1) - np.bincount(rows[:, 1], minlength=height + 1)
    )
    row_starts, found = np.cumsum(counts) - counts, np.empty((counts.sum(), 4), np.int32)
    _spans(
        shapes,
        np.argsort(shapes[:, 2] + shapes[:, 5]),
        rows,
        groups,
        width,
        row_starts,
        row_starts.copy(),
        found,
    )
    return found


@hot_kernel
def _spans(
    shapes: Floats, order: Ints, rows: Ints, groups: Ints, width: int, row_starts: Ints, row_ends: Ints, found: Ints
) -> None:  # fmt: skip
    """An insertion sort in each row, which has little to do as the trapezoids come roughly from the left."""
    for i in order:
        for row in range(rows[i, 0], rows[i, 1]):
            share = (row + _CENTRE_Y - shapes[i, 0]) / (shapes[i, 1] - shapes[i, 0])
            start = min(
                max(math.ceil(shapes[i, 2] + share * (shapes[i, 3] - shapes[i, 2]) - _CENTRE_X), 0), width
            )
            stop = min(math.ceil(shapes[i, 4] + share * (shapes[i, 5] - shapes[i, 4]) - _CENTRE_X), width)
            j = row_ends[row]
            while j > row_starts[row] and found[j - 1, 1] > start:
                found[j, 0], found[j, 1], found[j, 2], found[j, 3] = (
                    row,
                    found[j - 1, 1],
                    found[j - 1, 2],
                    found[j - 1, 3],
                )
                j -= 1
            found[j, 0], found[j, 1], found[j, 2], found[j, 3] = row, start, stop, groups[i]
            row_ends[row] += 1


@hot_kernel
def _paint(
    spans: Ints, table: NDArray[Any], starts: Ints, codes: Ints, first_runs: Ints, columns: Ints,
    values: NDArray[Any], lengths: NDArray[np.uint8], row_ends: Ints, seen: NDArray[np.bool_],
) -> None:  # fmt: skip
    """The source's runs have `starts` and `codes`. `first_runs` is the run that begins the source's row under
    each painted row, and `columns` the first painted column at or after each of the source's column edges.
    """
    count, run, one = np.uint64(0), np.uint64(0), np.uint64(1)  # unsigned indices need no check
    row, row_start, done = -1, 0, 0
    for i in range(len(spans)):
        if spans[i, 0] != row:
            row, run, done = spans[i, 0], np.uint64(first_runs[spans[i, 0]]), 0
            row_start = starts[run]
        column, end, by_code = (
            max(spans[i, 1], done),
            spans[i, 2],
            table[spans[i, 3]],
        )  # rounding can make spans overlap
        if column >= end:
            continue
        count = _append(values, lengths, count, 0, column - done)
        while True:
            stop = min(columns[np.uint64(starts[run + one] - row_start)], end)
            if column < stop:
                value = by_code[np.uint64(codes[run])]
                count, column, seen[value] = _append(values, lengths, count, value, stop - column), stop, True
            if stop == end:
                break
            run += one
        done, row_ends[row + 1] = end, count


@inlined
def _append(
    values: NDArray[Any], lengths: NDArray[np.uint8], count: np.uint64, value: int, length: int
) -> np.uint64:
    while length > 0:
        values[count], lengths[count] = value, min(length, _LONGEST_RUN)
        count, length = count + np.uint64(1), length - _LONGEST_RUN
    return count


@hot_kernel
def _decode(
    values: NDArray[Any], lengths: NDArray[np.uint8], row_starts: Ints, numbers: NDArray[Any], left: int,
    line: NDArray[Any], cells: NDArray[Any],
) -> None:  # fmt: skip
    """Each run is written to `line` in whole strides, which are single instructions. The next covers what
    overshoots. `left` is the column of the runs at which `cells` begin.
    """
    first = max(left, 0)
    for row in range(len(row_starts) - 1):
        start, run, last = 0, np.uint64(row_starts[row]), np.uint64(row_starts[row + 1])
        while run < last and start + lengths[run] <= left:
            start, run = start + lengths[run], run + np.uint64(1)
        while run < last and start < left + cells.shape[1]:
            place, value, start = start, numbers[np.uint64(values[run])], start + lengths[run]
            while place < start:
                for k in range(_STRIDE):
                    line[np.uint64(place + k)] = value
                place += _STRIDE
            run += np.uint64(1)
        source, target = line[first:], cells[row, first - left :]
        for k in range(min(start - first, len(target))):
            target[np.uint64(k)] = max(target[np.uint64(k)], source[np.uint64(k)])


def count_corners(cells: NDArray[Any], beside_blank: bool) -> int:
    """The vertices that tracing the cells would give, with or without those that touch a 0."""
    across, down = cells[:, 1:] != cells[:, :-1], cells[1:] != cells[:-1]
    corners = (across[1:] | across[:-1]) & (down[:, 1:] | down[:, :-1])
    if not beside_blank:
        pairs = np.minimum(cells[1:], cells[:-1])
        corners &= np.minimum(pairs[:, 1:], pairs[:, :-1]) > 0
    return 2 * int(np.count_nonzero(corners))
