"""Cutting closed loops of edges to a box, so that every point inside keeps its winding numbers."""

import numpy as np

from geo_biomass.spatial.compiling import hot_kernel
from geo_biomass.spatial.geodesy.edges import OWNER, WEIGHT
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints
from geo_biomass.spatial.geodesy.seams import Box

X, Y = 0, 1
ABOVE, BELOW = 1.0, -1.0


def clipped(edges: Floats, box: Box) -> Floats:
    for axis in (Y, X):
        edges = one_side(one_side(edges, axis, box[axis], ABOVE), axis, box[axis + 2], BELOW)
    return edges


def one_side(edges: Floats, axis: int, line: float, side: float) -> Floats:
    """The edges on one side of a line, closed along it. An owner with no area on that side leaves none."""
    if not len(edges):
        return edges
    edges, line = np.ascontiguousarray(edges), float(line)
    count, touching = _count(edges, axis, line, side)
    kept, loose_ends = np.empty((count + touching, 6)), np.empty((touching, 3))
    _cut(edges, axis, line, side, kept, loose_ends)
    if len(loose_ends):
        order = np.lexsort((loose_ends[:, 0], loose_ends[:, 1]))
        count = _close(kept, count, loose_ends, order, axis, line)
    return kept[:count]


@hot_kernel
def _count(edges: Floats, axis: int, line: float, side: float) -> tuple[int, int]:
    """The edges that are kept, and those of them that reach the line."""
    count = touching = 0
    for i in range(len(edges)):
        starts_in, ends_in = (edges[i, axis] - line) * side > 0, (edges[i, axis + 2] - line) * side > 0
        count += starts_in or ends_in
        touching += starts_in != ends_in
    return count, touching


@hot_kernel
def _cut(edges: Floats, axis: int, line: float, side: float, kept: Floats, loose_ends: Floats) -> None:
    """Write the kept edges, and each (place, owner, weight) where one ends on the line."""
    count = touching = 0
    for i in range(len(edges)):
        starts_in, ends_in = (edges[i, axis] - line) * side > 0, (edges[i, axis + 2] - line) * side > 0
        if not (starts_in or ends_in):
            continue
        for column in range(6):
            kept[count, column] = edges[i, column]
        if starts_in != ends_in:
            inner, outer = (0, 2) if starts_in else (2, 0)
            # Always from the lower end, so that neighbours agree on the point whichever way they run.
            low, high = (0, 2) if edges[i, axis] < edges[i, axis + 2] else (2, 0)
            share = (line - edges[i, low + axis]) / (edges[i, high + axis] - edges[i, low + axis])
            start, end = edges[i, low + 1 - axis], edges[i, high + 1 - axis]
            place = end if share == 1 else start + share * (end - start)
            kept[count, outer + axis], kept[count, outer + 1 - axis] = line, place
            loose_ends[touching, 0], loose_ends[touching, 1] = place, edges[i, OWNER]
            loose_ends[touching, 2] = edges[i, WEIGHT] * (1 - inner)
            touching += 1
        count += 1


@hot_kernel
def _close(kept: Floats, count: int, loose_ends: Floats, order: Ints, axis: int, line: float) -> int:
    weight = 0.0  # back at zero after each owner, as its loops leave the line as often as they reach it
    for i in range(len(order) - 1):
        here, following = order[i], order[i + 1]
        weight += loose_ends[here, 2]
        if weight != 0 and loose_ends[following, 0] != loose_ends[here, 0]:
            kept[count, axis] = kept[count, axis + 2] = line
            kept[count, 1 - axis], kept[count, 3 - axis] = loose_ends[here, 0], loose_ends[following, 0]
            kept[count, OWNER], kept[count, WEIGHT] = loose_ends[here, 1], weight
            count += 1
    return count
