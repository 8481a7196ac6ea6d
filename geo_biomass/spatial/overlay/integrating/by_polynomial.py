"""The integral on any grid.

The ground area of a unit of pixel space is a polynomial w(x, y). With F its integral along x, the area
between two lines is the difference of their integrals of F dy (Green's theorem). A cut cell therefore counts
by the true area of its part, however coarse it is.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geo_biomass.spatial.compiling import hot_kernel, inlined
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints
from geo_biomass.spatial.grids.runs import Bits, Runs, ones
from geo_biomass.spatial.overlay.cutting import Trapezoids

_GAUSS = 0.6**0.5 / 2  # the outer nodes of the three-point rule, from the middle of a line of length 1
_COUNT, _STATE, _STATE_BEGAN = range(3)


class _Work(NamedTuple):
    starts: NDArray[np.int32]
    begins: Bits
    before: NDArray[np.int32]
    width: int
    height: int
    codes: Ints
    densities: Floats
    primitive: Floats  # F: [i, j] multiplies x**(i + 1) y**j
    x0: float
    y0: float
    along: Floats  # the integral of F dy down the current row, as a polynomial in x
    rows: Ints  # each code's row of the result; stale if it is from before the current state began
    keys: Ints
    sums: Floats
    place: Ints


def integrate(
    pieces: Trapezoids, runs: Runs, codes: Ints, code_count: int, densities: Floats,
    scale: Floats, centre: tuple[float, float],
) -> tuple[Ints, Floats]:  # fmt: skip
    """Rows of (state, code), and of (area, area times the runs' `densities`, if any).

    The window's corner is (0, 0). `scale[i, j]` multiplies x**i y**j, measured from `centre`.
    """
    primitive = scale / np.arange(1, len(scale) + 1)[:, None]
    order = np.argsort(pieces.states.astype(np.min_scalar_type(len(pieces.state_starts))), kind="stable")
    room = 8 * len(pieces.state_starts) + 1024
    while True:
        work = _Work(
            runs.starts, runs.begins, runs.before, runs.width, runs.height,
            codes, densities, primitive, *centre,
            np.empty(len(primitive)), np.full(code_count, -1),
            np.empty((room + 1, 2), np.int64), np.zeros((room + 1, 2)), np.array([0, -1, 0]),
        )  # fmt: skip
        _integrate(pieces.shapes, pieces.states, order, work)
        if (count := work.place[_COUNT]) < room:
            return work.keys[:count], work.sums[:count]
        room *= 8


@hot_kernel
def _integrate(shapes: Floats, states: Ints, order: Ints, work: _Work) -> None:
    for i in order:
        if states[i] != work.place[_STATE]:
            work.place[_STATE], work.place[_STATE_BEGAN] = states[i], work.place[_COUNT]
        _trapezoid(work, shapes[i])


@inlined
def _trapezoid(work: _Work, shape: Floats) -> None:
    top, bottom, left, right = shape[0], shape[1], shape[2], shape[4]
    left_slope, right_slope = (shape[3] - left) / (bottom - top), (shape[5] - right) / (bottom - top)
    # Rows that hold one code across the trapezoid are put off, and measured together.
    held, held_y, held_left, held_right = -1, top, left, right
    row, y = min(max(int(top), 0), work.height - 1), top
    while True:
        below = bottom if row == work.height - 1 else min(bottom, row + 1.0)
        left_below, right_below = (
            shape[2] + (below - top) * left_slope,
            shape[4] + (below - top) * right_slope,
        )
        base, run, plain = row * work.width, held, False
        if y < bottom:
            run = _run_at(work, base + min(max(int(min(left, left_below)), 0), work.width - 1))
            plain = work.starts[run + 1] - base >= min(max(right, right_below), work.width)
        if held >= 0 and not (plain and work.codes[run] == work.codes[held] and not len(work.densities)):
            _add(
                work,
                held,
                _line(work, held_right, right, held_y, y) - _line(work, held_left, left, held_y, y),
            )
            held = -1
        if y >= bottom:
            return
        if not plain:
            _mixed_row(work, run, base, (y, below, left, left_below, right, right_below))
        elif held < 0:
            held, held_y, held_left, held_right = run, y, left, right
        row, y, left, right = row + 1, below, left_below, right_below


@inlined
def _run_at(work: _Work, cell: int) -> int:
    return int(work.before[cell >> 6]) + ones(work.begins[cell >> 6] << np.uint64(63 - (cell & 63))) - 1


@inlined
def _mixed_row(work: _Work, run: int, base: int, shape: tuple[float, ...]) -> None:
    """Share a trapezoid that lies in one row among its runs, by the area left of each run's end."""
    top, bottom, left, left_below, right, right_below = shape
    _set_along(work, top, bottom)
    left_line, right_line = (
        _line(work, left, left_below, top, bottom),
        _line(work, right, right_below, top, bottom),
    )
    clear_from, clear_to = max(left, left_below), min(right, right_below)
    done, reach = 0.0, min(max(right, right_below), work.width)
    while work.starts[run + 1] - base < reach:
        x, upright = 1.0 * (work.starts[run + 1] - base), 0.0
        for i in range(len(work.along) - 1, -1, -1):
            upright = (upright + work.along[i]) * (x - work.x0)
        area = upright - left_line
        if not clear_from <= x <= clear_to:
            area = _capped(work, (right, right_below, top, bottom), x, upright, right_line)
            area -= _capped(work, (left, left_below, top, bottom), x, upright, left_line)
        _add(work, run, area - done)
        done, run = area, run + 1
    _add(work, run, right_line - left_line - done)


@inlined
def _add(work: _Work, run: int, area: float) -> None:
    row = work.rows[work.codes[run]]
    if row < work.place[_STATE_BEGAN]:
        work.rows[work.codes[run]] = row = work.place[_COUNT]
        work.keys[row, 0], work.keys[row, 1] = work.place[_STATE], work.codes[run]
        work.place[_COUNT] = min(row + 1, len(work.keys) - 1)  # the last row takes what overflows
    work.sums[row, 0] += area
    if len(work.densities):
        work.sums[row, 1] += area * work.densities[run]


@inlined
def _at_nodes(terms: Floats, i: int, count: int, y: float, dy: float) -> tuple[float, float, float]:
    above = level = below = 0.0
    for j in range(count - 1, -1, -1):
        term = terms[i, j]
        above, level, below = above * (y - dy) + term, level * y + term, below * (y + dy) + term
    return above, level, below


@inlined
def _line(work: _Work, x_top: float, x_bottom: float, top: float, bottom: float) -> float:
    """The integral of F dy along a straight line."""
    x, y = (x_top + x_bottom) / 2 - work.x0, (top + bottom) / 2 - work.y0
    dx, dy = (x_bottom - x_top) * _GAUSS, (bottom - top) * _GAUSS
    first = middle = last = 0.0
    for i in range(work.primitive.shape[0] - 1, -1, -1):
        above, level, below = _at_nodes(work.primitive, i, work.primitive.shape[1], y, dy)
        first, middle, last = (first + above) * (x - dx), (middle + level) * x, (last + below) * (x + dx)
    return (5 * (first + last) + 8 * middle) * (bottom - top) * (1 / 18)


@inlined
def _set_along(work: _Work, top: float, bottom: float) -> None:
    y = (top + bottom) / 2 - work.y0
    for i in range(len(work.along)):
        above, level, below = _at_nodes(
            work.primitive, i, work.primitive.shape[1], y, (bottom - top) * _GAUSS
        )
        work.along[i] = (5 * (above + below) + 8 * level) * (bottom - top) * (1 / 18)


@inlined
def _capped(work: _Work, line: tuple[float, ...], cap: float, upright: float, whole: float) -> float:
    """`_line` with x held to at most `cap`, given the integrals of the `upright` there and of the `whole`."""
    x_top, x_bottom, top, bottom = line
    if cap >= max(x_top, x_bottom):
        return whole
    if cap <= min(x_top, x_bottom):
        return upright
    y = top + (cap - x_top) / (x_bottom - x_top) * (bottom - top)
    return _line(work, min(x_top, cap), cap, top, y) + _line(work, cap, min(x_bottom, cap), y, bottom)
