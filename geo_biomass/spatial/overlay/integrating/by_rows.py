"""The integral where all cells of a row have one area, as on a longitude and latitude grid.

Most large maps are like that. One kernel takes runs. The other takes the cells of one raster with few classes,
and counts each class as bits, so that its time does not grow with the number of runs.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from geo_biomass.spatial.compiling import hot_kernel, inlined
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints
from geo_biomass.spatial.grids.runs import Bits, Runs, flat_bits, matches, ones
from geo_biomass.spatial.overlay.cutting import Trapezoids

Cubic: TypeAlias = tuple[float, float, float, float]
Side: TypeAlias = tuple[float, float]  # x at the top, and its change for each row
_MOST_SUMS = 4_000_000  # one for each state and code
_MOST_VALUES = 40  # in the cells of one tile. With more, runs are quicker.
_FEWEST_CELLS = 250_000  # a smaller map is not worth compiling a second kernel for


class _Runs(NamedTuple):
    starts: NDArray[np.int32]
    begins: Bits
    before: NDArray[np.int32]
    codes: Ints


class _Cells(NamedTuple):
    stored: NDArray[Any]
    width: int
    codes: NDArray[np.uint8]  # by stored value, counted from 0 as they are met
    values: NDArray[Any]  # by code
    bits: Bits  # [code, word]: which of 64 cells of the current row have the code
    before: NDArray[np.int32]  # [code, word]: how many cells to the left of those have it


class _Row(NamedTuple):
    """The part of a trapezoid that lies in one row. Heights are from the origin of the `scale`."""

    scale: Cubic
    top: float
    bottom: float
    left: tuple[float, float]  # x at the top and at the bottom
    right: tuple[float, float]
    cell_area: float
    left_area: float  # between x = 0 and the left side
    right_area: float


def from_runs(
    pieces: Trapezoids, runs: Runs, codes: Ints, code_count: int, scale: Floats, centre: tuple[float, float]
) -> tuple[Ints, Floats] | None:
    """As `by_polynomial.integrate`, or None if that must do it."""
    if not _suits(pieces, code_count, scale):
        return None
    areas = np.zeros((len(pieces.state_starts), code_count))
    source = _Runs(runs.starts, runs.begins, runs.before, codes)
    shape = (runs.height, runs.width)
    _by_runs(pieces.shapes, pieces.states, source, shape, _cubic(scale), centre[1], areas)
    return _rows(areas)


def from_cells(
    pieces: Trapezoids, cells: NDArray[Any], scale: Floats, centre: tuple[float, float]
) -> tuple[Ints, Floats, NDArray[Any]] | None:
    """As `from_runs`, with each code's stored value as well."""
    if cells.itemsize > 2 or cells.size < max(_FEWEST_CELLS, 64) or not _suits(pieces, _MOST_VALUES, scale):
        return None
    (height, width), stored = cells.shape, flat_bits(cells)
    by_word = (_MOST_VALUES, width // 64 + 1)
    source = _Cells(
        stored, width, np.zeros(256**cells.itemsize, np.uint8), np.empty(_MOST_VALUES, stored.dtype),
        np.empty(by_word, np.uint64), np.empty(by_word, np.int32),
    )  # fmt: skip
    tops = pieces.shapes[:, 0].clip(0, height - 1).astype(np.min_scalar_type(height))
    order, areas = np.argsort(tops, kind="stable"), np.zeros((len(pieces.state_starts), _MOST_VALUES))
    waiting, states = pieces.shapes.take(order, axis=0), pieces.states[order]
    count = _by_cells(waiting, states, source, np.empty((len(order), 7)), _cubic(scale), centre[1], areas)
    if count < 0:
        return None
    return *_rows(areas[:, :count]), source.values[:count].view(cells.dtype)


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
def _by_runs(
    shapes: Floats, states: Ints, runs: _Runs, size: tuple[int, ...], scale: Cubic, y0: float, areas: Floats
) -> None:
    """Each run takes the area up to its end, less that up to its start."""
    (height, width), one = size, np.uint64(1)  # unsigned indices need no check
    for i in range(len(shapes)):
        by_code, top, bottom = areas[states[i]], shapes[i, 0], shapes[i, 1]
        left, right = _sides(shapes, i)
        number, y = min(max(int(top), 0), height - 1), top
        while y < bottom:
            below = bottom if number == height - 1 else min(bottom, number + 1.0)
            row, base = _row(scale, y0, top, left, right, y, below), number * width
            first, stop = _columns(row, width)
            word, place = np.uint64((base + first) >> 6), np.uint64(63 - ((base + first) & 63))
            run, done = np.uint64(runs.before[word] + ones(runs.begins[word] << place) - 1), row.left_area
            while runs.starts[run + one] - base < stop:
                reached = _up_to(row, 1.0 * (runs.starts[run + one] - base))
                by_code[np.uint64(runs.codes[run])] += reached - done
                done, run = reached, run + one
            by_code[np.uint64(runs.codes[run])] += row.right_area - done
            number, y = number + 1, below


@hot_kernel
def _by_cells(
    shapes: Floats, states: Ints, cells: _Cells, crossed: Floats, scale: Cubic, y0: float, areas: Floats
) -> int:
    """Row by row, so that the cells are read once and in order. Gives the number of codes, or -1 if too many.

    `shapes` are in order of their first rows. `crossed` is room for the top, bottom, sides and state of those
    that the current row crosses.
    """
    height, taken, count, codes = len(cells.stored) // cells.width, 0, 0, 0
    for number in range(height):
        upper, lower = number if number else -np.inf, number + 1 if number < height - 1 else np.inf
        while taken < len(shapes) and shapes[taken, 0] < lower:
            crossed[count, 0], crossed[count, 1] = shapes[taken, 0], shapes[taken, 1]
            (crossed[count, 2], crossed[count, 3]), (crossed[count, 4], crossed[count, 5]) = _sides(
                shapes, taken
            )
            crossed[count, 6], taken, count = states[taken], taken + 1, count + 1
        if count:
            codes = _count_row(cells, number * cells.width, codes)
            if codes < 0:
                break
        for back in range(count - 1, -1, -1):
            i = np.uint64(back)
            top, bottom = crossed[i, 0], crossed[i, 1]
            left, right = (crossed[i, 2], crossed[i, 3]), (crossed[i, 4], crossed[i, 5])
            if top < bottom:
                row = _row(scale, y0, top, left, right, max(top, upper), min(bottom, lower))
                _add_row(cells, row, number * cells.width, codes, areas[np.uint64(np.int64(crossed[i, 6]))])
            if bottom <= lower:
                count -= 1
                for k in range(7):
                    crossed[i, k] = crossed[count, k]
    return codes


@inlined
def _count_row(cells: _Cells, base: int, codes: int) -> int:
    """Fill `bits` and `before`, with a new code for each new value. Gives the number of codes, or -1 if too many."""
    whole, spare = np.uint64(cells.width >> 6), np.uint64(cells.width & 63)
    last = base + (cells.width & ~63)
    start, code, counted, x = min(last, len(cells.stored) - 64), 0, 0, base
    while code < codes or counted < cells.width:
        if code == codes:
            if codes == _MOST_VALUES:
                return -1
            while codes and cells.values[cells.codes[cells.stored[x]]] == cells.stored[x]:
                x += 1
            cells.values[code], cells.codes[cells.stored[x]], codes = cells.stored[x], code, codes + 1
        value, bits, before, count = cells.values[code], cells.bits[code], cells.before[code], 0
        for word in range(whole):
            found = matches(cells.stored, base + 64 * np.int64(word), value)
            bits[word], before[word], count = found, count, count + ones(found)
        found = matches(cells.stored, start, value) >> np.uint64((last - start) & 63) & _lowest(spare)
        bits[whole], before[whole] = found, count
        code, counted = code + 1, counted + count + ones(found)
    return codes


@inlined
def _lowest(count: np.uint64) -> np.uint64:
    return ~(~np.uint64(0) << count)


@inlined
def _add_row(cells: _Cells, row: _Row, base: int, codes: int, by_code: Floats) -> None:
    """Whole cells are counted. Those that a side cuts are taken as runs."""
    first, stop = _columns(row, cells.width)
    begin = max(int(max(row.left[0], row.left[1])), first) + 1
    end, done = min(int(min(row.right[0], row.right[1])), stop - 1), row.left_area
    if begin <= end:
        _add_runs(cells, row, base, first, begin, (done, begin * row.cell_area), by_code)
        low, low_bits = np.uint64(begin >> 6), _lowest(np.uint64(begin & 63))
        high, high_bits = np.uint64(end >> 6), _lowest(np.uint64(end & 63))
        for code in range(np.uint64(codes)):
            within = ones(cells.bits[code, high] & high_bits) - ones(cells.bits[code, low] & low_bits)
            within += cells.before[code, high] - cells.before[code, low]
            by_code[code] += within * row.cell_area
            begin += within
            if begin == end:
                break
        first, done = end, end * row.cell_area
    _add_runs(cells, row, base, first, stop, (done, row.right_area), by_code)


@inlined
def _add_runs(
    cells: _Cells, row: _Row, base: int, first: int, stop: int, up_to: tuple[float, float], by_code: Floats
) -> None:
    """Between two columns, given the area up to each."""
    value, done = cells.stored[np.uint64(base + first)], up_to[0]
    for x in range(first + 1, stop):
        if cells.stored[np.uint64(base + x)] != value:
            reached = _up_to(row, 1.0 * x)
            by_code[cells.codes[value]] += reached - done
            value, done = cells.stored[np.uint64(base + x)], reached
    by_code[cells.codes[value]] += up_to[1] - done


@inlined
def _sides(shapes: Floats, i: int) -> tuple[Side, Side]:
    left, right, height = shapes[i, 2], shapes[i, 4], shapes[i, 1] - shapes[i, 0]
    return (left, (shapes[i, 3] - left) / height), (right, (shapes[i, 5] - right) / height)


@inlined
def _row(scale: Cubic, y0: float, top: float, left: Side, right: Side, y: float, below: float) -> _Row:
    """The part between `y` and `below` of a trapezoid that begins at `top`."""
    lefts = left[0] + (y - top) * left[1], left[0] + (below - top) * left[1]
    rights = right[0] + (y - top) * right[1], right[0] + (below - top) * right[1]
    whole, tilt = _moments(scale, y - y0, below - y0)
    left_area = (lefts[0] + lefts[1]) / 2 * whole + (lefts[1] - lefts[0]) * tilt
    right_area = (rights[0] + rights[1]) / 2 * whole + (rights[1] - rights[0]) * tilt
    return _Row(scale, y - y0, below - y0, lefts, rights, whole, left_area, right_area)


@inlined
def _columns(row: _Row, width: int) -> tuple[int, int]:
    """The first that a row touches, and the one after the last."""
    first = int(min(max(min(row.left[0], row.left[1]), 0.0), width - 1.0))
    return first, int(min(np.ceil(max(row.right[0], row.right[1])), 1.0 * width))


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
