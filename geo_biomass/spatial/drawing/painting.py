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
_STRIP_ROWS = 48  # few enough to stay in the processor's cache


class Cutout(NamedTuple):
    """Some cells of a grid, and where they begin."""

    row: int
    column: int
    cells: NDArray[Any]


class Sliceable(Protocol):
    def __getitem__(self, part: slice, /) -> NDArray[Any]: ...


@dataclass(frozen=True, eq=False)
class Painted:
    """A window's cells as runs of equal values, of which none goes past the end of a row."""

    window: Window
    values: Sliceable
    lengths: Sliceable
    row_starts: Ints  # each row's first run, and then the number of runs
    seen: NDArray[np.bool_]  # by value

    def runs_in(self, top: int, bottom: int) -> tuple[NDArray[Any], NDArray[np.uint8], Ints]:
        """The values, lengths and `row_starts` of some rows."""
        starts = self.row_starts[top : bottom + 1]
        return self.values[starts[0] : starts[-1]], self.lengths[starts[0] : starts[-1]], starts - starts[0]

    def cutout(self, numbers: NDArray[Any] | None = None) -> Cutout:
        """The cells, with each value replaced by its entry in `numbers`."""
        values, lengths, _ = self.runs_in(0, self.window.height)
        cells = np.repeat(values if numbers is None else numbers[values], lengths)
        return Cutout(self.window.row, self.window.column, cells.reshape(self.window[2:]))

    def sampled(self, step: int) -> Cutout:
        """The cells at the centres of a grid that is `step` times as coarse."""
        top, left, height, width = self.window
        row, column = (step // 2 - top) % step, (step // 2 - left) % step
        rows = np.arange(row, height, step)
        firsts, counts = self.row_starts[rows], np.diff(self.row_starts)[rows]
        runs = np.repeat(firsts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        cells = np.repeat(self.values[:][runs], self.lengths[:][runs]).reshape(len(rows), width)
        return Cutout((top + row) // step, (left + column) // step, cells[:, column::step].copy())


def narrowed(numbers: NDArray[Any]) -> NDArray[Any]:
    """In one of two types, so that few kernels are compiled."""
    return np.ascontiguousarray(numbers, np.uint8 if numbers.max() < 256 else np.int32)


def painted(patch: CutPatch, groups: Ints, table: Ints, scale: int = 1) -> Painted:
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
    under = under.clip(0, source.height - 1)
    source_rows = source.row_starts
    most = int(np.diff(source_rows)[under].sum()) + 2 * len(spans) + height * (width // _LONGEST_RUN + 2)
    values, lengths = np.empty(most, table.dtype), np.empty(most, np.uint8)
    row_starts, seen = np.zeros(height + 1, np.int64), np.zeros(int(table.max()) + 1, bool)
    _paint(
        spans,
        table,
        source.starts,
        patch.run_codes,
        source_rows[under],
        columns,
        values,
        lengths,
        row_starts,
        seen,
    )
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
    spans: Ints, table: NDArray[Any], starts: NDArray[np.int32], codes: Ints, first_runs: Ints, columns: Ints,
    values: NDArray[Any], lengths: NDArray[np.uint8], row_starts: Ints, seen: NDArray[np.bool_],
) -> None:  # fmt: skip
    """The source's runs have `starts` and `codes`. `first_runs` is the run that begins the source's row under
    each painted row, and `columns` the first painted column at or after each of the source's column edges.
    """
    count, run, one = np.uint64(0), np.uint64(0), np.uint64(1)  # unsigned indices need no check
    i = 0
    for row in range(len(first_runs)):
        run, done = np.uint64(first_runs[row]), 0
        first_cell = starts[run]
        while i < len(spans) and spans[i, 0] == row:
            column, end, by_code = max(spans[i, 1], done), spans[i, 2], table[spans[i, 3]]
            i += 1
            if column >= end:  # rounding can make spans overlap
                continue
            count, done = _append(values, lengths, count, 0, column - done), end
            while column < end:
                stop = columns[np.uint64(starts[run + one] - first_cell)]
                if column < stop:
                    value, length = by_code[np.uint64(codes[run])], min(stop, end) - column
                    count, column, seen[value] = _append(values, lengths, count, value, length), stop, True
                run += np.uint64(stop < end)
        row_starts[row + 1] = count = _append(values, lengths, count, 0, columns[-1] - done)


@inlined
def _append(
    values: NDArray[Any], lengths: NDArray[np.uint8], count: np.uint64, value: int, length: int
) -> np.uint64:
    while length > 0:
        values[count], lengths[count] = value, min(length, _LONGEST_RUN)
        count, length = count + np.uint64(1), length - _LONGEST_RUN
    return count


def count_corners(cells: NDArray[Any], beside_blank: bool) -> int:
    """The vertices that tracing some cells would give, with or without those that touch a 0."""
    count = 0
    for top in range(0, len(cells) - 1, _STRIP_ROWS):
        strip = cells[top : top + _STRIP_ROWS + 1]
        across, down = strip[:, 1:] != strip[:, :-1], strip[1:] != strip[:-1]
        corners = (across[1:] | across[:-1]) & (down[:, 1:] | down[:, :-1])
        if not beside_blank:
            pairs = np.minimum(strip[1:], strip[:-1])
            corners &= np.minimum(pairs[:, 1:], pairs[:, :-1]) > 0
        count += 2 * int(np.count_nonzero(corners))
    return count
