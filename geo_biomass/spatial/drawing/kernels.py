"""The loops over cells that drawing needs."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geo_biomass.spatial.compiling import hot_kernel, inlined, kernel
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints

# Centres are nudged, so that an edge drawn through them gives each cell to exactly one side.
_CENTRE_X, _CENTRE_Y = 0.5 + 1.3e-6, 0.5 + 0.7e-6
_LONGEST_RUN = 255
_STRIDE = 64


def spans(shapes: Floats, groups: Ints, height: int, width: int) -> Ints:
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


def paint(
    spans: Ints, table: NDArray[Any], starts: Ints, codes: Ints, first_runs: Ints, columns: Ints
) -> tuple[NDArray[Any], NDArray[np.uint8]]:
    """The values and lengths of runs that are `table[group, code]` in the spans, and 0 between them.

    The source's runs have `starts` and `codes`. `first_runs` is the run that begins the source's row under each
    painted row, and `columns` the first painted column at or after each of the source's column edges.
    """
    most = len(first_runs) * columns[-1]
    values, lengths = np.empty(most, table.dtype), np.empty(most, np.uint8)
    count = _paint(spans, np.ascontiguousarray(table), starts, codes, first_runs, columns, values, lengths)
    return values[:count].copy(), lengths[:count].copy()


@hot_kernel
def _paint(
    spans: Ints, table: NDArray[Any], starts: Ints, codes: Ints, first_runs: Ints, columns: Ints,
    values: NDArray[Any], lengths: NDArray[np.uint8],
) -> int:  # fmt: skip
    count = done = run = row_start = 0
    width, row = columns[-1], -1
    for i in range(len(spans)):
        if spans[i, 0] != row:
            row, run = spans[i, 0], first_runs[spans[i, 0]]
            row_start = starts[run]
        column, end = max(spans[i, 1], done - row * width), spans[i, 2]  # rounding can make spans overlap
        if column >= end:
            continue
        count = _append(values, lengths, count, 0, row * width + column - done)
        while column < end:
            stop = columns[starts[run + 1] - row_start]
            if column < stop:
                count = _append(
                    values, lengths, count, table[spans[i, 3], codes[run]], min(stop, end) - column
                )
                column = min(stop, end)
            run += stop < end
        done = row * width + column
    return count


@inlined
def _append(values: NDArray[Any], lengths: NDArray[np.uint8], count: int, value: int, length: int) -> int:
    if count and values[count - 1] == value and lengths[count - 1] + length <= _LONGEST_RUN:
        lengths[count - 1] += length
        return count
    while length > 0:
        values[count], lengths[count] = value, min(length, _LONGEST_RUN)
        count, length = count + 1, length - _LONGEST_RUN
    return count


@kernel
def mark_outlines(edges: Floats, marked: NDArray[np.bool_]) -> None:
    """Mark every cell that an edge touches, and some beside those."""
    for x0, y0, x1, y1 in edges[:, :4]:
        steps = int(max(abs(x1 - x0), abs(y1 - y0))) + 1
        for step in range(steps + 1):
            column, row = int(x0 + (x1 - x0) * step / steps), int(y0 + (y1 - y0) * step / steps)
            marked[max(row - 1, 0) : max(row + 2, 0), max(column - 1, 0) : max(column + 2, 0)] = True


@kernel
def count_corners(cells: NDArray[Any], beside_blank: bool) -> int:
    """The vertices that tracing the cells would give, with or without those that touch a 0."""
    count = 0
    for row in range(cells.shape[0] - 1):
        for column in range(cells.shape[1] - 1):
            a, b, c, d = (
                cells[row, column],
                cells[row, column + 1],
                cells[row + 1, column],
                cells[row + 1, column + 1],
            )
            if not ((a == b and c == d) or (a == c and b == d)) and (beside_blank or min(a, b, c, d) > 0):
                count += 2
    return count


@kernel
def encoded(cells: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.uint8]]:
    values, lengths = np.empty(cells.size, cells.dtype), np.empty(cells.size, np.uint8)
    count = 0
    for value in cells.flat:
        count = _append(values, lengths, count, value, 1)
    return values[:count].copy(), lengths[:count].copy()


def decoded(values: NDArray[Any], lengths: NDArray[np.uint8], shape: tuple[int, int]) -> NDArray[Any]:
    cells = np.zeros(shape[0] * shape[1] + _STRIDE, values.dtype)
    _decode(values, lengths, cells)
    return cells[:-_STRIDE].reshape(shape)


@hot_kernel
def _decode(values: NDArray[Any], lengths: NDArray[np.uint8], cells: NDArray[Any]) -> None:
    """Each run is written in whole strides, which are single instructions. The next covers what overshoots."""
    start = 0
    for run in range(len(values)):
        place, value, start = start, values[run], start + lengths[run]
        while place < start:
            for k in range(_STRIDE):
                cells[np.uint64(place + k)] = value
            place += _STRIDE
    for k in range(_STRIDE):
        cells[start + k] = 0


@kernel
def commonest(cells: NDArray[Any], side: int, most: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The commonest value from 1 to `most` in each block of side x side cells, and how many are not 0."""
    shape = (-(-cells.shape[0] // side), -(-cells.shape[1] // side))
    pooled, filled, counts = (
        np.zeros(shape, np.int32),
        np.zeros(shape, np.int32),
        np.zeros(most + 1, np.int32),
    )
    for row in range(shape[0]):
        for column in range(shape[1]):
            block = cells[row * side : (row + 1) * side, column * side : (column + 1) * side]
            for value in block.flat:
                if value:
                    counts[value] += 1
                    filled[row, column] += 1
                    if counts[value] > counts[pooled[row, column]]:
                        pooled[row, column] = value
            for value in block.flat:
                counts[value] = 0
    return pooled, filled
