"""Edges joined end to end. Those of a reach come in no order, and GEOS is many times as slow on loose ones."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geo_biomass.spatial.compiling import kernel
from geo_biomass.spatial.geodesy import edges as ed
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints


def chains(edges: Floats) -> tuple[NDArray[Any], Floats]:
    """Lines that hold each edge once, and the (owner, weight) that all the edges of each line have."""
    ends = np.ascontiguousarray(edges[:, :4]).reshape(-1, 2)
    nodes, distinct = pd.factorize(ends.view(np.complex128).ravel())
    order, line = _chained(nodes, np.ascontiguousarray(edges), len(distinct))
    first = order[np.diff(line, prepend=-1) != 0] // 2
    return np.asarray(shapely.linestrings(ends[order], indices=line)), edges[first, ed.OWNER :]


def straightened(edges: Floats, owner: int, tolerance: float) -> Floats:
    """Without one owner's vertices that lie along a straight line, as half of a road's reach do.

    Edges along an axis stay as they are, so that tiles still meet at the same points.
    """
    chosen = (edges[:, ed.OWNER] == owner) & (edges[:, 0] != edges[:, 2]) & (edges[:, 1] != edges[:, 3])
    if not chosen.any():
        return edges
    lines, marks = chains(edges[chosen])
    fewer = ed.path_edges(shapely.simplify(lines, tolerance, preserve_topology=False))
    fewer[:, ed.OWNER :] = marks[ed.owners(fewer)]
    return np.concatenate([edges[~chosen], fewer])


@kernel
def _chained(nodes: Ints, edges: Floats, node_count: int) -> tuple[Ints, Ints]:
    """The ends of edges in order along lines, and the line of each. Edge `e` has the ends 2e and 2e + 1."""
    leaving, sibling = np.full(node_count, -1), np.empty(len(edges), np.int64)
    for edge in range(len(edges) - 1, -1, -1):
        sibling[edge], leaving[nodes[2 * edge]] = leaving[nodes[2 * edge]], edge
    order, line = np.empty(len(nodes), np.int64), np.empty(len(nodes), np.int64)
    used, count, lines = np.zeros(len(edges), np.bool_), 0, 0
    for first in range(len(edges)):
        if used[first]:
            continue
        order[count], line[count], count, edge = 2 * first, lines, count + 1, first
        owner, weight = edges[first, ed.OWNER], edges[first, ed.WEIGHT]
        while edge >= 0:
            order[count], line[count], used[edge], count = 2 * edge + 1, lines, True, count + 1
            edge = leaving[nodes[2 * edge + 1]]
            while edge >= 0 and (
                used[edge] or edges[edge, ed.OWNER] != owner or edges[edge, ed.WEIGHT] != weight
            ):
                edge = sibling[edge]
        lines += 1
    return order[:count], line[:count]
