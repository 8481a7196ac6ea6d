"""The loops over cells that drawing needs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from geo_biomass.spatial.compiling import kernel
from geo_biomass.spatial.ellipsoid import Floats, Ints

# Centres are nudged, so that an edge drawn through them gives each cell to exactly one side.
_CENTRE_X, _CENTRE_Y = 0.5 + 1.3e-6, 0.5 + 0.7e-6
_LONGEST_RUN = 255


def crossings(edges: Floats, height: int, width: int) -> tuple[Ints, Ints]:
    """Where edges cross the rows of cell centres, in order, and the owner of the ground after each.

    A place is `row * (width + 1) + column`. Owners must not overlap.
    """
    first, last = np.sort(np.ceil(edges[:, [1, 3]] - _CENTRE_Y).clip(0, height).astype(np.int64)).T
    counts = last - first
    x0, y0, x1, y1, owner, weight = np.repeat(edges, counts, axis=0).T
    rows = np.arange(len(x0)) + np.repeat(first - (np.cumsum(counts) - counts), counts)
    columns = np.ceil(x0 + (x1 - x0) * (rows + _CENTRE_Y - y0) / (y1 - y0) - _CENTRE_X).clip(0, width)
    places = rows * (width + 1) + columns.astype(np.int64)
    order = np.argsort(places, kind="stable")
    return places[order], (owner * weight * np.sign(y0 - y1)).astype(np.int64)[order].cumsum()


@kernel
def paint(
    places: Ints,
    owners: Ints,
    starts: Ints,
    kinds: Ints,
    table: NDArray[Any],
    row_starts: Ints,
    columns: Ints,
) -> tuple[NDArray[Any], NDArray[np.uint8]]:
    """The values and lengths of runs that are `table[owner, kind]` from each sorted crossing to the next.

    The source's runs have `starts` and `kinds`. `row_starts` is where the source's row under each painted row
    begins, and `columns` the first painted column at or after each of the source's column edges.
    """
    width = columns[-1]
    values = np.empty(len(row_starts) * width, table.dtype)
    lengths = np.empty(len(values), np.uint8)
    count, done = 0, 0
    for span in range(len(places) - 1):
        if not (0 < owners[span] < len(table) and places[span] < places[span + 1]):
            continue
        row, column = divmod(places[span], width + 1)
        end = min(places[span + 1] - row * (width + 1), width)
        count = _append(values, lengths, count, 0, row * width + column - done)
        run = _last_at_most(starts, row_starts[row] + _last_at_most(columns, column))
        while column < end:
            stop = min(columns[min(starts[run + 1] - row_starts[row], len(columns) - 1)], end)
            count = _append(values, lengths, count, table[owners[span], kinds[run]], stop - column)
            column, run = stop, run + 1
        done = row * width + end
    return values[:count].copy(), lengths[:count].copy()


@kernel
def _last_at_most(ascending: Ints, value: int) -> int:
    """np.searchsorted would take seconds longer to compile."""
    low, high = 0, len(ascending)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if ascending[middle] <= value else (low, middle)
    return low


@kernel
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
def decode_runs(values: NDArray[Any], lengths: NDArray[np.uint8], cells: NDArray[Any]) -> None:
    start = 0
    for run in range(len(values)):
        cells[start : start + lengths[run]] = values[run]
        start += lengths[run]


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
