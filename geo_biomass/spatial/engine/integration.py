"""The true area of each raster code in each state.

The ground area of a unit of pixel space is a polynomial w(x, y). With F its integral along x, the area
between two lines is the difference of their integrals of F dy (Green's theorem). A cut cell therefore counts
by the true area of its part, however coarse it is.
"""

import numpy as np

from geo_biomass.spatial.compiling import kernel
from geo_biomass.spatial.ellipsoid import Floats, Ints
from geo_biomass.spatial.engine.runs import Runs
from geo_biomass.spatial.engine.sweep import Trapezoids

_GAUSS = 0.6**0.5  # the outer nodes of the three-point rule
_SHIFT = 4  # the run that holds every 2**4-th cell is listed


def integrate(
    pieces: Trapezoids, runs: Runs, codes: Ints, code_count: int, densities: Floats,
    scale: Floats, centre: tuple[float, float],
) -> tuple[Ints, Floats]:  # fmt: skip
    """Rows of (state, a run with the code), and of (area, area times the runs' `densities`, if any).

    The window's corner is (0, 0). `scale[i, j]` multiplies x**i y**j, measured from `centre`.
    """
    primitive = np.ascontiguousarray(scale / np.arange(1, len(scale) + 1)[:, None])
    order = _by_state(pieces.states, len(pieces.state_starts))
    lookup = _run_lookup(runs.starts)
    room = 4 * len(pieces.state_starts) + 1024
    while True:
        keys, sums = np.empty((room, 2), np.int64), np.zeros((room, 2))
        count = _integrate(
            pieces.shapes, pieces.states, order, runs.starts, lookup, runs.width, runs.height,
            codes, np.full(code_count, -1), densities, primitive, *centre, keys, sums,
        )  # fmt: skip
        if count < room:
            return keys[:count], sums[:count]
        room *= 8


@kernel
def _by_state(states: Ints, state_count: int) -> Ints:
    places, order = np.zeros(state_count + 1, np.int64), np.empty(len(states), np.int64)
    for state in states:
        places[state + 1] += 1
    for state in range(state_count):
        places[state + 1] += places[state]
    for i in range(len(states)):
        order[places[states[i]]] = i
        places[states[i]] += 1
    return order


@kernel
def _run_lookup(starts: Ints) -> Ints:
    lookup = np.zeros((starts[-1] >> _SHIFT) + 2, np.int32)
    for run in range(len(starts) - 1):
        lookup[(starts[run] + (1 << _SHIFT) - 1) >> _SHIFT] = run
    latest = 0
    for i in range(len(lookup)):
        lookup[i] = latest = max(latest, lookup[i])
    return lookup  # type: ignore[return-value]


@kernel
def _integrate(
    shapes: Floats, states: Ints, order: Ints, starts: Ints, lookup: Ints, width: int, height: int,
    codes: Ints, rows: Ints, densities: Floats, primitive: Floats, x0: float, y0: float, keys: Ints, sums: Floats,
) -> int:  # fmt: skip
    """`rows` is each code's row of the result, which is stale if it is from before this state began."""
    count, state, state_began, along = 0, -1, 0, np.empty(len(primitive))

    def add(run: int, area: float, count: int) -> int:
        if rows[codes[run]] < state_began:
            if count == len(keys):
                return count
            keys[count, 0], keys[count, 1], rows[codes[run]] = state, run, count
            count += 1
        sums[rows[codes[run]], 0] += area
        if len(densities):
            sums[rows[codes[run]], 1] += area * densities[run]
        return count

    for i in order:
        if states[i] != state:
            state, state_began = states[i], count
        top, bottom, left, right = shapes[i, 0], shapes[i, 1], shapes[i, 2], shapes[i, 4]
        left_slope, right_slope = (
            (shapes[i, 3] - left) / (bottom - top),
            (shapes[i, 5] - right) / (bottom - top),
        )
        # Rows that hold one code across the trapezoid are put off, and measured together.
        held, held_y, held_left, held_right = -1, top, left, right
        row, y = min(max(int(top), 0), height - 1), top
        while True:
            finished = y >= bottom
            below = bottom if row == height - 1 else min(bottom, row + 1.0)
            left_below = shapes[i, 2] + (below - top) * left_slope
            right_below = shapes[i, 4] + (below - top) * right_slope
            base, reach = row * width, min(max(right, right_below), width)
            run, plain = held, False
            if not finished:
                cell = base + min(max(int(min(left, left_below)), 0), width - 1)
                run = lookup[cell >> _SHIFT]
                while starts[run + 1] <= cell:
                    run += 1
                plain = starts[run + 1] - base >= reach
            if held >= 0 and not (plain and codes[run] == codes[held] and not len(densities)):
                area = _line(primitive, held_right - x0, right - x0, held_y - y0, y - y0)
                area -= _line(primitive, held_left - x0, left - x0, held_y - y0, y - y0)
                count, held = add(held, area, count), -1
            if finished:
                break
            if plain and held < 0:
                held, held_y, held_left, held_right = run, y, left, right
            elif not plain:
                _along_row(primitive, y - y0, below - y0, along)
                left_line = _line(primitive, left - x0, left_below - x0, y - y0, below - y0)
                right_line = _line(primitive, right - x0, right_below - x0, y - y0, below - y0)
                done, clear_from, clear_to = 0.0, max(left, left_below), min(right, right_below)
                while starts[run + 1] - base < reach:
                    x = float(starts[run + 1] - base)
                    whole = _polynomial(along, x - x0)
                    area = whole - left_line
                    if not clear_from <= x <= clear_to:
                        area = _capped(
                            primitive,
                            right - x0,
                            right_below - x0,
                            y - y0,
                            below - y0,
                            x - x0,
                            whole,
                            right_line,
                        )
                        area -= _capped(
                            primitive,
                            left - x0,
                            left_below - x0,
                            y - y0,
                            below - y0,
                            x - x0,
                            whole,
                            left_line,
                        )
                    count, done, run = add(run, area - done, count), area, run + 1
                count = add(run, right_line - left_line - done, count)
            row, y, left, right = row + 1, below, left_below, right_below
    return count


@kernel
def _polynomial(coefficients: Floats, x: float) -> float:
    total = 0.0
    for i in range(len(coefficients) - 1, -1, -1):
        total = (total + coefficients[i]) * x
    return total


@kernel
def _line(primitive: Floats, x_top: float, x_bottom: float, top: float, bottom: float) -> float:
    """The integral of F dy along a straight line."""
    x, y = (x_top + x_bottom) / 2, (top + bottom) / 2
    dx, dy = (x_bottom - x_top) * (_GAUSS / 2), (bottom - top) * (_GAUSS / 2)
    first = middle = last = 0.0
    for i in range(primitive.shape[0] - 1, -1, -1):
        above = level = below = 0.0
        for j in range(primitive.shape[1] - 1, -1, -1):
            term = primitive[i, j]
            above, level, below = above * (y - dy) + term, level * y + term, below * (y + dy) + term
        first, middle, last = (first + above) * (x - dx), (middle + level) * x, (last + below) * (x + dx)
    return (5 * (first + last) + 8 * middle) * (bottom - top) * (1 / 18)


@kernel
def _along_row(primitive: Floats, top: float, bottom: float, along: Floats) -> None:
    """The integral of F dy down an upright line, as a polynomial in its x."""
    y, dy = (top + bottom) / 2, (bottom - top) * (_GAUSS / 2)
    for i in range(primitive.shape[0]):
        above = level = below = 0.0
        for j in range(primitive.shape[1] - 1, -1, -1):
            term = primitive[i, j]
            above, level, below = above * (y - dy) + term, level * y + term, below * (y + dy) + term
        along[i] = (5 * (above + below) + 8 * level) * (bottom - top) * (1 / 18)


@kernel
def _capped(
    primitive: Floats, x_top: float, x_bottom: float, top: float, bottom: float,
    cap: float, upright: float, whole: float,
) -> float:  # fmt: skip
    """`_line` with x held to at most `cap`, given the integrals of the `upright` there and of the `whole`."""
    if cap >= max(x_top, x_bottom):
        return whole
    if cap <= min(x_top, x_bottom):
        return upright
    y = top + (cap - x_top) / (x_bottom - x_top) * (bottom - top)
    return _line(primitive, min(x_top, cap), cap, top, y) + _line(
        primitive, cap, min(x_bottom, cap), y, bottom
    )
