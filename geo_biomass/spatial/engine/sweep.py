"""Cutting any number of overlapping polygons against each other, into trapezoids.

A band's edges fall into clusters that do not overlap in x. Between clusters nothing changes, so the gap is
a trapezoid. So are the spaces in a cluster whose edges all run through the band without crossing. Any other
cluster is cut in two, at a vertex or a crossing, and taken again. Winding numbers only ever add, so
rounding can misplace a sliver but never spoil what lies beyond it.

A *state* is the list of owners that wind around a place, with their winding numbers. State 0 is empty.
"""

from dataclasses import dataclass

import numpy as np

from geo_biomass.spatial.compiling import kernel
from geo_biomass.spatial.edges import OWNER, WEIGHT
from geo_biomass.spatial.ellipsoid import Floats, Ints

SLOT = 2**32
"""An owner is its layer's slot times this, plus its number in the layer. Slot 0 holds the zones."""

_X_TOP, _Y_TOP, _X_BOTTOM, _Y_BOTTOM, _SLOPE = range(5)
_STATES, _TRAPEZOIDS, _FULL = range(3)


@dataclass(frozen=True)
class Trapezoids:
    """The pieces of the ground that lies in some zone."""

    shapes: Floats  # top, bottom, left at top, left at bottom, right at top, right at bottom
    states: Ints
    state_starts: Ints  # state s is windings[state_starts[s] : state_starts[s + 1]]
    windings: Ints  # owner, winding number; in order of owner


def trapezoids(edges: Floats) -> Trapezoids:
    room = 1 << (4 * len(edges) + 256).bit_length()
    rounding = 4e-15 * float(np.abs(edges[:, :4]).max(initial=1.0))
    while True:
        shapes, states = np.empty((room, 6)), np.empty(room, np.int64)
        starts, windings = np.empty(room // 2, np.int64), np.empty((2 * room, 2), np.int64)
        counts = np.zeros(3, np.int64)
        _sweep(edges, rounding, shapes, states, starts, windings, counts)
        if not counts[_FULL]:
            found, last = counts[_TRAPEZOIDS], counts[_STATES]
            return Trapezoids(shapes[:found], states[:found], starts[: last + 1], windings[: starts[last]])
        room *= 4


@kernel
def _sweep(
    edges: Floats, rounding: float, shapes: Floats, states: Ints, starts: Ints, windings: Ints, counts: Ints
) -> None:
    lines, changes = _downwards(edges)
    room = len(shapes)
    table, hashes = np.zeros(room, np.int32), np.empty(len(starts), np.int64)
    starts[0] = starts[1] = hashes[0] = 0
    counts[_STATES] = 1
    # Bands wait on a stack, each with its limits, its state at the left, and its edges' place in `pool`.
    limits, bands, pool = np.empty((room, 4)), np.empty((room, 4), np.int64), np.empty(2 * room, np.int64)
    spans, lefts = np.empty((len(edges), 2)), np.empty(len(edges))
    for i in range(len(edges)):
        pool[i] = i
    limits[0, 0], limits[0, 1], limits[0, 2], limits[0, 3] = -np.inf, np.inf, -np.inf, np.inf
    bands[0, 0], bands[0, 1], bands[0, 2], bands[0, 3] = 0, 0, len(edges), len(edges)
    waiting = 1
    while waiting and not counts[_FULL]:
        waiting -= 1
        top, bottom, left, right = (
            limits[waiting, 0],
            limits[waiting, 1],
            limits[waiting, 2],
            limits[waiting, 3],
        )
        state, start, stop, first = bands[waiting, 0], bands[waiting, 1], bands[waiting, 2], bands[waiting, 3]
        if (
            first + stop - start > len(pool)
            or max(waiting, counts[_TRAPEZOIDS]) + 2 * (stop - start) + 2 > room
        ):
            counts[_FULL] = 1
            return
        last = _gather(lines, pool, start, stop, first, top, bottom, spans, lefts)
        left_below = left
        while first < last:
            end, reach, cut = _cluster(lines, pool, first, last, top, bottom, spans, lefts, rounding)
            if np.isnan(cut):
                for i in range(first, end):
                    upper, lower = spans[pool[i], 0], spans[pool[i], 1]
                    if _in_zone(state, starts, windings):
                        _emit(shapes, states, counts, state, top, bottom, left, left_below, upper, lower)
                    left, left_below = upper, lower
                    state = _beyond(state, changes, pool[i], table, hashes, starts, windings, counts)
            else:
                edge = lefts[pool[first]]
                wanted, before = _in_zone(state, starts, windings), state
                if wanted:
                    _emit(shapes, states, counts, state, top, bottom, left, left_below, edge, edge)
                for i in range(first, end):
                    wanted |= changes[pool[i], 0] < SLOT
                    if lines[pool[i], _Y_TOP] <= top:
                        state = _beyond(state, changes, pool[i], table, hashes, starts, windings, counts)
                for half in range(2 * wanted):
                    limits[waiting, 0], limits[waiting, 1] = (top, cut) if half else (cut, bottom)
                    limits[waiting, 2], limits[waiting, 3] = edge, reach
                    bands[waiting, 0], bands[waiting, 1] = before, first
                    bands[waiting, 2], bands[waiting, 3] = end, last
                    waiting += 1
                left = left_below = reach
            first = end
        if _in_zone(state, starts, windings):
            _emit(shapes, states, counts, state, top, bottom, left, left_below, right, right)


@kernel
def _downwards(edges: Floats) -> tuple[Floats, Ints]:
    """Edges from top to bottom, and the (owner, change of winding, change of hash) across each."""
    lines, changes = np.empty((len(edges), 5)), np.empty((len(edges), 3), np.int64)
    for i in range(len(edges)):
        top, bottom = (0, 2) if edges[i, 1] <= edges[i, 3] else (2, 0)
        lines[i, _X_TOP], lines[i, _Y_TOP] = edges[i, top], edges[i, top + 1]
        lines[i, _X_BOTTOM], lines[i, _Y_BOTTOM] = edges[i, bottom], edges[i, bottom + 1]
        lines[i, _SLOPE] = (edges[i, 2] - edges[i, 0]) / (edges[i, 3] - edges[i, 1])
        changes[i, 0], changes[i, 1] = int(edges[i, OWNER]), int(edges[i, WEIGHT]) * (top - 1)
        mixed = (changes[i, 0] + 1) * 0x2545F4914F6CDD1D
        mixed = (mixed ^ (mixed >> 29)) * 0x5851F42D4C957F2D
        mixed = (mixed ^ (mixed >> 32)) * 0x2545F4914F6CDD1D
        changes[i, 2] = ((mixed ^ (mixed >> 31)) | 1) * changes[i, 1]
    return lines, changes


@kernel
def _gather(
    lines: Floats, pool: Ints, start: int, stop: int, first: int, top: float, bottom: float,
    spans: Floats, lefts: Floats,
) -> int:  # fmt: skip
    """List the edges that enter a band from `first` on, leftmost first, with their x at its top and bottom."""
    last = first
    for i in range(start, stop):
        e = pool[i]
        x, y = lines[e, _X_TOP], lines[e, _Y_TOP]
        if y < bottom and lines[e, _Y_BOTTOM] > top:
            upper = x if y >= top else x + (top - y) * lines[e, _SLOPE]
            lower = (
                lines[e, _X_BOTTOM] if lines[e, _Y_BOTTOM] <= bottom else x + (bottom - y) * lines[e, _SLOPE]
            )
            spans[e, 0], spans[e, 1], lefts[e] = upper, lower, min(upper, lower)
            pool[last] = e
            last += 1
    _sort(pool, first, last, lefts)
    return last


@kernel
def _sort(pool: Ints, first: int, last: int, keys: Floats) -> None:
    """Shell's sort: most lists are short, or nearly in their parent's order."""
    gap = 1
    while gap * 12 < last - first:
        gap = gap * 3 + 1
    while gap:
        for i in range(first + gap, last):
            moving, j = pool[i], i
            key = keys[moving]
            while j - gap >= first and keys[pool[j - gap]] > key:
                pool[j] = pool[j - gap]
                j -= gap
            pool[j] = moving
        gap //= 3


@kernel
def _cluster(
    lines: Floats, pool: Ints, first: int, last: int, top: float, bottom: float,
    spans: Floats, lefts: Floats, rounding: float,
) -> tuple[int, float, float]:  # fmt: skip
    """Where the next cluster ends in the list and in x, and the y to cut it at: NaN if it needs no cut."""
    end, reach, total, vertices = first, lefts[pool[first]], 0.0, 0
    while end < last and lefts[pool[end]] <= reach:
        e = pool[end]
        reach = max(reach, spans[e, 0], spans[e, 1])
        for y in (lines[e, _Y_TOP], lines[e, _Y_BOTTOM]):
            if top < y < bottom:
                total += y
                vertices += 1
        end += 1
    if not vertices:
        return (
            end,
            reach,
            np.nan if end == first + 1 else _crossing(pool, first, end, top, bottom, spans, lefts, rounding),
        )
    cut, mean = np.inf, total / vertices
    for i in range(first, end):
        for y in (lines[pool[i], _Y_TOP], lines[pool[i], _Y_BOTTOM]):
            if top < y < bottom and abs(y - mean) < abs(cut - mean):
                cut = y
    return end, reach, cut


@kernel
def _crossing(
    pool: Ints, first: int, end: int, top: float, bottom: float, spans: Floats, lefts: Floats, rounding: float
) -> float:
    """Order edges that run through a band. Give the crossing nearest its middle, or NaN if there is none."""
    leftmost = lefts[pool[first]]
    for i in range(first, end):
        lefts[pool[i]] = spans[pool[i], 0] + spans[pool[i], 1]
    _sort(pool, first, end, lefts)
    lefts[pool[first]] = leftmost
    cut, best = np.nan, 1.0
    for i in range(first, end - 1):
        upper, lower = spans[pool[i + 1], 0] - spans[pool[i], 0], spans[pool[i + 1], 1] - spans[pool[i], 1]
        if min(upper, lower) < -rounding:
            share = upper / (upper - lower)
            y = top + share * (bottom - top)
            if top < y < bottom and abs(share - 0.5) < best:
                cut, best = y, abs(share - 0.5)
    return cut


@kernel
def _in_zone(state: int, starts: Ints, windings: Ints) -> bool:
    return bool(state > 0 and windings[starts[state], 0] < SLOT)


@kernel
def _emit(
    shapes: Floats, states: Ints, counts: Ints, state: int, top: float, bottom: float,
    left: float, left_below: float, right: float, right_below: float,
) -> None:  # fmt: skip
    if (right - left) + (right_below - left_below) > 0:
        i = counts[_TRAPEZOIDS]
        shapes[i, 0], shapes[i, 1], shapes[i, 2], shapes[i, 3] = top, bottom, left, left_below
        shapes[i, 4], shapes[i, 5], states[i] = right, right_below, state
        counts[_TRAPEZOIDS] += 1


@kernel
def _beyond(
    state: int,
    changes: Ints,
    edge: int,
    table: Ints,
    hashes: Ints,
    starts: Ints,
    windings: Ints,
    counts: Ints,
) -> int:
    """The state on the far side of an edge. A state is known by a 64-bit hash that adds as windings do."""
    wanted = hashes[state] + changes[edge, 2]
    if wanted == 0:
        return 0
    place = (wanted >> 24) & (len(table) - 1)
    while table[place]:
        if hashes[table[place]] == wanted:
            return int(table[place])
        place = (place + 1) & (len(table) - 1)
    new = int(counts[_STATES])
    if new + 2 > len(starts) or starts[new] + starts[state + 1] - starts[state] + 1 > len(windings):
        counts[_FULL] = 1
        return 0
    _write_state(state, new, changes[edge, 0], changes[edge, 1], starts, windings)
    table[place], hashes[new] = new, wanted
    counts[_STATES] += 1
    return new


@kernel
def _write_state(state: int, new: int, owner: int, winding: int, starts: Ints, windings: Ints) -> None:
    source, stop, target = starts[state], starts[state + 1], starts[new]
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
    starts[new + 1] = target
