"""Cutting: any number of overlapping polygons cut against each other, into trapezoids.

A band's edges fall into clusters that do not overlap in x. Between clusters nothing changes, so the gap is
a trapezoid. So are the spaces in a cluster whose edges all run through the band without crossing. Any other
cluster is cut in two, at a vertex or a crossing, and taken again. Winding numbers only ever add, so
rounding can misplace a sliver but never spoil what lies beyond it.

A *state* is the list of owners that wind around a place, with their winding numbers. State 0 is empty.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geo_biomass.core.execution import current_execution
from geo_biomass.spatial.compiling import compile_others_meanwhile, hot_kernel, inlined
from geo_biomass.spatial.geodesy.edges import OWNER, WEIGHT
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints
from geo_biomass.spatial.overlay.planning import SLOT

_X_TOP, _Y_TOP, _X_BOTTOM, _Y_BOTTOM, _SLOPE, _UPPER, _LOWER, _LEFT = range(8)
_STATES, _TRAPEZOIDS, _WAITING, _FULL = range(4)
_ROWS_PER_EDGE = 2


@dataclass(frozen=True)
class Trapezoids:
    """The pieces of the ground that lies in some zone."""

    shapes: Floats  # top, bottom, left at top, left at bottom, right at top, right at bottom
    states: Ints
    state_starts: Ints  # state s is windings[state_starts[s] : state_starts[s + 1]]
    windings: Ints  # owner, winding number; in order of owner


class _Work(NamedTuple):
    lines: Floats  # each edge from top to bottom, then its x at the top, bottom and left of the current band
    changes: Ints  # across each edge: the owner, the change of its winding, and of the state's hash
    pool: Ints  # lists of edges
    limits: Floats  # of each waiting band: top, bottom, left at top, left at bottom, right
    bands: Ints  # its state at the left, its list in the pool, and where the free pool begins
    table: Ints  # states by hash
    hashes: Ints
    starts: Ints
    windings: Ints
    shapes: Floats
    states: Ints
    counts: Ints


def start_compiling() -> None:
    """Every overlay needs the sweep. If that is not compiled yet, this is a first run."""
    if current_execution().threads > 1:
        compile_others_meanwhile(_sweep)


def trapezoids(edges: Floats) -> Trapezoids:
    count, room = len(edges), 1 << (6 * len(edges) + 256).bit_length()
    rounding = 4e-15 * float(np.abs(edges[:, :4]).max(initial=1.0))
    while True:
        work = _Work(
            np.empty((count, 8)), np.empty((count, 3), np.int64), np.empty(2 * room + 1, np.int64),
            np.empty((room, 5)), np.empty((room, 4), np.int64),
            np.zeros(room // 4, np.int64), np.empty(room // 8, np.int64), np.empty(room // 8, np.int64),
            np.empty((room, 2), np.int64), np.empty((room, 6)), np.empty(room, np.int64), np.zeros(4, np.int64),
        )  # fmt: skip
        _sweep(edges, rounding, work)
        if not work.counts[_FULL]:
            found, starts = work.counts[_TRAPEZOIDS], work.starts[: work.counts[_STATES] + 1]
            return Trapezoids(work.shapes[:found], work.states[:found], starts, work.windings[: starts[-1]])
        room *= 4


@hot_kernel
def _sweep(edges: Floats, rounding: float, work: _Work) -> None:
    _point_down(edges, work)
    counts, limits, bands = work.counts, work.limits, work.bands
    work.starts[0] = work.starts[1] = work.hashes[0] = 0
    counts[_STATES] = 1
    _wait(work, (-np.inf, np.inf, -np.inf, -np.inf, np.inf), (0, 0, len(edges), len(edges)))
    while counts[_WAITING] and not counts[_FULL]:
        counts[_WAITING] -= 1
        i = counts[_WAITING]
        start, stop, first = bands[i, 1], bands[i, 2], bands[i, 3]
        needed = max(i, counts[_TRAPEZOIDS]) + 2 * (stop - start) + 2
        if first + stop - start >= len(work.pool) or needed > len(work.shapes):
            counts[_FULL] = 1
        else:
            last = _gather(work, start, stop, first, limits[i, 0], limits[i, 1])
            _walk(
                work,
                (limits[i, 0], limits[i, 1], limits[i, 2], limits[i, 3], limits[i, 4]),
                bands[i, 0],
                first,
                last,
                rounding,
            )


@inlined
def _walk(work: _Work, band: tuple[float, ...], state: int, first: int, last: int, rounding: float) -> None:
    """Cross a band from left to right, a cluster at a time."""
    top, bottom, left, left_below, right = band
    lines, pool = work.lines, work.pool
    while first < last:
        end, reach, cut = _cluster(work, first, last, top, bottom, rounding)
        settled, before, wanted = np.isnan(cut), state, _in_zone(work, state)
        # A cluster with few edges to its rows takes the gaps beside it along, which makes fewer pieces.
        roomy = _ROWS_PER_EDGE * (end - first) < bottom - top
        if not (settled or roomy):
            edge = lines[pool[first], _LEFT]
            _emit(work, state, (top, bottom, left, left_below, edge, edge))
            left = left_below = edge
        for i in range(first, end):
            e = pool[i]
            if settled:
                _emit(work, state, (top, bottom, left, left_below, lines[e, _UPPER], lines[e, _LOWER]))
                left, left_below = lines[e, _UPPER], lines[e, _LOWER]
            wanted |= work.changes[e, 0] < SLOT
            if lines[e, _Y_TOP] <= top:
                state = _beyond(work, state, e)
        if not settled:
            reach = right if roomy and end == last else reach
            if wanted:
                _halve(work, (top, bottom, left, left_below, reach), cut, (before, first, end, last))
            left = left_below = reach
        first = end
    _emit(work, state, (top, bottom, left, left_below, right, right))


@inlined
def _halve(work: _Work, limits: tuple[float, ...], cut: float, band: tuple[int, ...]) -> None:
    top, bottom, left, left_below, right = limits
    middle = left if left == left_below else left + (left_below - left) * (cut - top) / (bottom - top)
    _wait(work, (cut, bottom, middle, left_below, right), band)
    _wait(work, (top, cut, left, middle, right), band)


@inlined
def _wait(work: _Work, limits: tuple[float, ...], band: tuple[int, ...]) -> None:
    i = work.counts[_WAITING]
    for k in range(5):
        work.limits[i, k] = limits[k]
    for k in range(4):
        work.bands[i, k] = band[k]
    work.counts[_WAITING] += 1


@inlined
def _point_down(edges: Floats, work: _Work) -> None:
    lines, changes = work.lines, work.changes
    for i in range(len(edges)):
        top, bottom = (0, 2) if edges[i, 1] <= edges[i, 3] else (2, 0)
        lines[i, _X_TOP], lines[i, _Y_TOP] = edges[i, top], edges[i, top + 1]
        lines[i, _X_BOTTOM], lines[i, _Y_BOTTOM] = edges[i, bottom], edges[i, bottom + 1]
        lines[i, _SLOPE] = (edges[i, 2] - edges[i, 0]) / (edges[i, 3] - edges[i, 1])
        changes[i, 0], changes[i, 1] = int(edges[i, OWNER]), int(edges[i, WEIGHT]) * (top - 1)
        mixed = (changes[i, 0] + 1) * 0x2545F4914F6CDD1D
        mixed = (mixed ^ (mixed >> 29)) * 0x5851F42D4C957F2D
        mixed = (mixed ^ (mixed >> 32)) * 0x2545F4914F6CDD1D
        changes[i, 2], work.pool[i] = ((mixed ^ (mixed >> 31)) | 1) * changes[i, 1], i


@inlined
def _gather(work: _Work, start: int, stop: int, first: int, top: float, bottom: float) -> int:
    """List the edges that enter a band, from `first` on and leftmost first. Gives the end of the list."""
    lines, pool, last = work.lines, work.pool, first
    for i in range(start, stop):
        pool[last] = e = pool[i]
        last += (lines[e, _Y_TOP] < bottom) & (lines[e, _Y_BOTTOM] > top)
    for i in range(first, last):
        e = pool[i]
        x, y, slope = lines[e, _X_TOP], lines[e, _Y_TOP], lines[e, _SLOPE]
        upper = x if y >= top else x + (top - y) * slope
        lower = lines[e, _X_BOTTOM] if lines[e, _Y_BOTTOM] <= bottom else x + (bottom - y) * slope
        lines[e, _UPPER], lines[e, _LOWER], lines[e, _LEFT] = upper, lower, min(upper, lower)
    _sort(work, first, last)
    return last


@inlined
def _sort(work: _Work, first: int, last: int) -> None:
    """Shell's sort: most lists are short, or nearly in their parent's order."""
    lines, pool, gap = work.lines, work.pool, 1
    while gap * 24 < last - first:
        gap = gap * 4 + 1
    while gap:
        for i in range(first + gap, last):
            moving, j = pool[i], i
            key = lines[moving, _LEFT]
            while j - gap >= first and lines[pool[j - gap], _LEFT] > key:
                pool[j] = pool[j - gap]
                j -= gap
            pool[j] = moving
        gap >>= 2


@inlined
def _cluster(
    work: _Work, first: int, last: int, top: float, bottom: float, rounding: float
) -> tuple[int, float, float]:
    """Where the next cluster ends in the list and in x, and the y to cut it at: NaN if it needs no cut."""
    lines, pool = work.lines, work.pool
    end, reach, total, vertices = first, lines[pool[first], _LEFT], 0.0, 0
    while end < last and lines[pool[end], _LEFT] <= reach:
        e = pool[end]
        reach = max(reach, lines[e, _UPPER], lines[e, _LOWER])
        begins, stops = lines[e, _Y_TOP] > top, lines[e, _Y_BOTTOM] < bottom
        total += lines[e, _Y_TOP] * begins + lines[e, _Y_BOTTOM] * stops
        vertices, end = vertices + begins + stops, end + 1
    if not vertices:
        return end, reach, np.nan if end == first + 1 else _crossing(work, first, end, top, bottom, rounding)
    cut, gap, mean = np.inf, np.inf, total / vertices
    for i in range(first, end):
        for column in (_Y_TOP, _Y_BOTTOM):
            y = lines[pool[i], column]
            better = (top < y) & (y < bottom) & (abs(y - mean) < gap)
            cut, gap = (y, abs(y - mean)) if better else (cut, gap)
    return end, reach, cut


@inlined
def _crossing(work: _Work, first: int, end: int, top: float, bottom: float, rounding: float) -> float:
    """Order edges that run through a band. Give the crossing nearest its middle, or NaN if there is none."""
    lines, pool = work.lines, work.pool
    leftmost = lines[pool[first], _LEFT]
    for i in range(first, end):
        lines[pool[i], _LEFT] = lines[pool[i], _UPPER] + lines[pool[i], _LOWER]
    _sort(work, first, end)
    lines[pool[first], _LEFT] = leftmost
    cut, best = np.nan, 1.0
    for i in range(first, end - 1):
        upper = lines[pool[i + 1], _UPPER] - lines[pool[i], _UPPER]
        lower = lines[pool[i + 1], _LOWER] - lines[pool[i], _LOWER]
        if min(upper, lower) < -rounding:
            share = upper / (upper - lower)
            y = top + share * (bottom - top)
            if top < y < bottom and abs(share - 0.5) < best:
                cut, best = y, abs(share - 0.5)
    return cut


@inlined
def _in_zone(work: _Work, state: int) -> bool:
    return bool(state > 0 and work.windings[work.starts[state], 0] < SLOT)


@inlined
def _emit(work: _Work, state: int, shape: tuple[float, ...]) -> None:
    if _in_zone(work, state) and (shape[4] - shape[2]) + (shape[5] - shape[3]) > 0:
        i = work.counts[_TRAPEZOIDS]
        for k in range(6):
            work.shapes[i, k] = shape[k]
        work.states[i] = state
        work.counts[_TRAPEZOIDS] += 1


@inlined
def _beyond(work: _Work, state: int, edge: int) -> int:
    """The state on the far side of an edge. A state is known by a 64-bit hash that adds as windings do."""
    table, starts = work.table, work.starts
    wanted = work.hashes[state] + work.changes[edge, 2]
    if wanted == 0:
        return 0
    place = (wanted >> 24) & (len(table) - 1)
    while table[place]:
        if work.hashes[table[place]] == wanted:
            return int(table[place])
        place = (place + 1) & (len(table) - 1)
    new = int(work.counts[_STATES])
    if new + 2 > len(starts) or starts[new] + starts[state + 1] - starts[state] + 1 > len(work.windings):
        work.counts[_FULL] = 1
        return 0
    _write_state(work, state, new, work.changes[edge, 0], work.changes[edge, 1])
    table[place], work.hashes[new] = new, wanted
    work.counts[_STATES] += 1
    return new


@inlined
def _write_state(work: _Work, state: int, new: int, owner: int, winding: int) -> None:
    windings, source, stop, target = (
        work.windings,
        work.starts[state],
        work.starts[state + 1],
        work.starts[new],
    )
    while source < stop or winding:
        if winding and (source == stop or windings[source, 0] >= owner):
            if source < stop and windings[source, 0] == owner:
                winding += windings[source, 1]
                source += 1
            windings[target, 0], windings[target, 1] = owner, winding
            target += winding != 0
            winding = 0
        else:
            windings[target, 0], windings[target, 1] = windings[source, 0], windings[source, 1]
            source, target = source + 1, target + 1
    work.starts[new + 1] = target
