"""The integral where all cells of a row have one area, as on a longitude and latitude grid.

Most large maps are like that. The kernel is kept apart and small, so that its loops stay in registers. It takes
runs, or else the cells of one narrow raster, in which it finds the runs as it goes.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from geo_biomass.spatial.compiling import hot_kernel, inlined
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints
from geo_biomass.spatial.grids.runs import AT_A_TIME, Bits, Runs, changes, flat_bits, ones, trailing_zeros
from geo_biomass.spatial.overlay.cutting import Trapezoids

Cubic: TypeAlias = tuple[float, float, float, float]
_MOST_SUMS = 4_000_000  # one for each state and code
_MOST_VALUES = 128  # in the cells of one tile
_CELLS_PER_ROW = 100  # with fewer cells to each row of a trapezoid, listing all the runs first is quicker


class _Runs(NamedTuple):
    starts: NDArray[np.int32]
    begins: Bits
    before: NDArray[np.int32]
    codes: Ints


class _Cells(NamedTuple):
    stored: NDArray[Any]
    codes: NDArray[Any]  # by stored value, counted from 1 as they are met. The last entry is their count.
    ends: Ints  # room for the columns at which the runs of one row end


class _Row(NamedTuple):
    """The part of a trapezoid that lies in one row. Heights are from the origin of the `scale`."""

    scale: Cubic
    top: float
    bottom: float
    left: tuple[float, float]  # x at the top and at the bottom
    right: tuple[float, float]
    cell_area: float
    left_area: float  # between x = 0 and the left side


def from_runs(
    pieces: Trapezoids, runs: Runs, codes: Ints, code_count: int, scale: Floats, centre: tuple[float, float]
) -> tuple[Ints, Floats] | None:
    """As `by_polynomial.integrate`, or None if that must do it."""
    if not _suits(pieces, code_count, scale):
        return None
    areas = np.zeros((len(pieces.state_starts), code_count))
    source = _Runs(runs.starts, runs.begins, runs.before, codes)
    shape = (runs.height, runs.width)
    _integrate(pieces.shapes, pieces.states, source, None, shape, _cubic(scale), centre[1], areas)
    return _rows(areas)


def from_cells(
    pieces: Trapezoids, cells: NDArray[Any], scale: Floats, centre: tuple[float, float]
) -> tuple[Ints, Floats, NDArray[Any]] | None:
    """As `from_runs`, with each code's stored value as well."""
    if cells.itemsize > 2 or cells.size <= 64 or not _suits(pieces, _MOST_VALUES, scale):
        return None
    if (pieces.shapes[:, 1] - pieces.shapes[:, 0] + 1).sum() * _CELLS_PER_ROW > cells.size:
        return None
    areas = np.zeros((len(pieces.state_starts), _MOST_VALUES + 1))
    ends = np.empty(cells.shape[1] + AT_A_TIME, np.int32)
    source = _Cells(flat_bits(cells), np.zeros(256**cells.itemsize + 1, np.uint8), ends)
    _integrate(pieces.shapes, pieces.states, None, source, cells.shape, _cubic(scale), centre[1], areas)
    if (count := int(source.codes[-1])) == _MOST_VALUES:
        return None
    met = np.flatnonzero(source.codes[:-1])
    stored = met[np.argsort(source.codes[met])].astype(source.stored.dtype).view(cells.dtype)
    return *_rows(areas[:, 1 : count + 1]), stored


def _suits(pieces: Trapezoids, code_count: int, scale: Floats) -> bool:
    return len(scale) == 1 and scale.shape[1] <= 4 and len(pieces.state_starts) * code_count <= _MOST_SUMS


def _cubic(scale: Floats) -> Cubic:
    a, b, c, d = [*scale[0].tolist(), 0.0, 0.0, 0.0][:4]
    return a, b, c, d


def _rows(areas: Floats) -> tuple[Ints, Floats]:
    found = np.nonzero(areas)
    sums = np.zeros((len(found[0]), 2))
    sums[:, 0] = areas[found]
    return np.array(found).T, sums


@hot_kernel
def _integrate(
    shapes: Floats, states: Ints, runs: _Runs | None, cells: _Cells | None, size: tuple[int, ...],
    scale: Cubic, y0: float, areas: Floats,
) -> None:  # fmt: skip
    """Each run takes the area up to its end, less that up to its start."""
    height, width = size
    for i in range(len(shapes)):
        by_code, top, bottom = areas[states[i]], shapes[i, 0], shapes[i, 1]
        left, right = left_top, right_top = shapes[i, 2], shapes[i, 4]
        left_slope = (shapes[i, 3] - left) / (bottom - top)
        right_slope = (shapes[i, 5] - right) / (bottom - top)
        number, y = min(max(int(top), 0), height - 1), top
        while y < bottom:
            below = bottom if number == height - 1 else min(bottom, number + 1.0)
            left_below = left_top + (below - top) * left_slope
            right_below = right_top + (below - top) * right_slope
            whole, tilt = _moments(scale, y - y0, below - y0)
            left_area = (left + left_below) / 2 * whole + (left_below - left) * tilt
            right_area = (right + right_below) / 2 * whole + (right_below - right) * tilt
            row = _Row(scale, y - y0, below - y0, (left, left_below), (right, right_below), whole, left_area)
            first = int(min(max(min(left, left_below), 0.0), width - 1.0))
            stop = int(min(np.ceil(max(right, right_below)), 1.0 * width))
            if runs is not None:
                code, done = _across_runs(runs, row, number * width, first, stop, by_code)
            if cells is not None:
                code, done = _across_cells(cells, row, number * width, first, stop, by_code)
            by_code[code] += right_area - done
            number, y, left, right = number + 1, below, left_below, right_below


@inlined
def _across_runs(
    runs: _Runs, row: _Row, base: int, first: int, stop: int, by_code: Floats
) -> tuple[np.uint64, float]:
    """Add all but the last run between two columns. Give its code, and the area up to its start."""
    word, one = np.uint64((base + first) >> 6), np.uint64(1)  # unsigned indices need no check
    run = np.uint64(runs.before[word] + ones(runs.begins[word] << np.uint64(63 - ((base + first) & 63))) - 1)
    done = row.left_area
    while runs.starts[run + one] - base < stop:
        reached = _up_to(row, 1.0 * (runs.starts[run + one] - base))
        by_code[np.uint64(runs.codes[run])] += reached - done
        done, run = reached, run + one
    return np.uint64(runs.codes[run]), done


@inlined
def _across_cells(
    cells: _Cells, row: _Row, base: int, first: int, stop: int, by_code: Floats
) -> tuple[np.uint64, float]:
    """As `_across_runs`."""
    count, x = np.uint64(0), first + 1
    while x < stop:
        start = min(base + x, len(cells.stored) - 64)
        bits = changes(cells.stored, start) >> np.uint64(base + x - start)
        bits &= ~np.uint64(0) >> np.uint64(max(x + 64 - stop, 0))
        place, count = count, count + np.uint64(ones(bits))
        while True:
            for _ in range(AT_A_TIME):
                cells.ends[place] = x + trailing_zeros(bits)
                bits, place = bits & (bits - np.uint64(1)), place + np.uint64(1)
            if not bits:
                break
        x += 64
    code, done = _code_at(cells, base + first), row.left_area
    for i in range(count):
        end = cells.ends[np.uint64(i)]
        reached = _up_to(row, 1.0 * end)
        by_code[code] += reached - done
        code, done = _code_at(cells, base + end), reached
    return code, done


@inlined
def _code_at(cells: _Cells, place: int) -> np.uint64:
    value = cells.stored[np.uint64(place)]
    if not cells.codes[value]:
        cells.codes[value] = cells.codes[-1] = min(cells.codes[-1] + 1, _MOST_VALUES)
    return np.uint64(cells.codes[value])


@inlined
def _up_to(row: _Row, x: float) -> float:
    """`left_area`, and the row's area to the left of x."""
    if (x >= max(row.left[0], row.left[1])) & (x <= min(row.right[0], row.right[1])):
        return x * row.cell_area
    band = (row.top, row.bottom)
    return row.left_area + _capped(row.scale, band, row.right, x) - _capped(row.scale, band, row.left, x)


@inlined
def _moments(scale: Cubic, top: float, bottom: float) -> tuple[float, float]:
    """The scale's integral from top to bottom, and that of the scale times the share of the way from the middle."""
    a, b, c, d = scale
    y, squared = (top + bottom) / 2, (bottom - top) * (bottom - top)
    mean = a + y * (b + y * (c + y * d)) + (c + 3 * d * y) * squared * (1 / 12)
    return mean * (bottom - top), (
        (b + y * (2 * c + 3 * d * y)) * (1 / 12) + d * squared * (1 / 80)
    ) * squared


@inlined
def _line(scale: Cubic, top: float, bottom: float, x_top: float, x_bottom: float) -> float:
    """The area between x = 0 and a straight line."""
    whole, tilt = _moments(scale, top, bottom)
    return (x_top + x_bottom) / 2 * whole + (x_bottom - x_top) * tilt


@hot_kernel
def _capped(scale: Cubic, band: tuple[float, float], side: tuple[float, float], cap: float) -> float:
    """`_line` with x held to at most `cap`."""
    (top, bottom), (x_top, x_bottom) = band, side
    if not min(x_top, x_bottom) < cap < max(x_top, x_bottom):
        return _line(scale, top, bottom, min(x_top, cap), min(x_bottom, cap))
    y = top + (cap - x_top) / (x_bottom - x_top) * (bottom - top)
    return _line(scale, top, y, min(x_top, cap), cap) + _line(scale, y, bottom, cap, min(x_bottom, cap))
