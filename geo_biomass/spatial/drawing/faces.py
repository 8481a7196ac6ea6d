"""The overlay's patches as polygons and cells, for drawing. Areas never come this way."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geo_biomass.spatial.compiling import hot_kernel
from geo_biomass.spatial.drawing.labelling import Combinations
from geo_biomass.spatial.geodesy import edges as ed
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints
from geo_biomass.spatial.grids.placement import cell_m
from geo_biomass.spatial.grids.runs import Runs
from geo_biomass.spatial.layers import Grid
from geo_biomass.spatial.overlay.cutting import Trapezoids, trapezoids
from geo_biomass.spatial.overlay.gathering import Contents, contents_of
from geo_biomass.spatial.overlay.integrating import Stack, stack_of
from geo_biomass.spatial.overlay.planning import Job
from geo_biomass.spatial.overlay.tallying import state_codes
from geo_biomass.spatial.overlay.tiling import Tile

_STRAIGHT = 1e-6  # how far the outline of a reach may move, as a share of its distance


@dataclass(frozen=True, eq=False)
class CutPatch:
    """A state is a zone, with a class in each layer that is not on the base's grid. A face is a piece of one state.

    Neighbours' windows may share cells, but their faces do not overlap. Ground that zones share is the first's.
    """

    grid: Grid  # the base, or a stand-in where no raster is near
    row: int
    column: int
    runs: Runs
    run_codes: Ints
    edges: Floats  # of all other layers and the zones, in cells from `row` and `column`
    shapes: Floats  # the trapezoids that those cut the zones into
    shape_states: Ints
    combinations: Combinations

    @classmethod
    def of(cls, job: Job, contents: Contents, pieces: Trapezoids, stack: Stack) -> "CutPatch":
        shape_states, found = pd.factorize(pieces.states)
        states = state_codes(job, pieces, contents.traced)[found]
        if job.zone_of_owner is not None:
            states[:, 0] = job.zone_of_owner[states[:, 0].astype(np.int64)]
        states, alike = np.unique(states, axis=0, return_inverse=True)
        return cls(
            job.base.grid, contents.window.row, contents.window.column, stack.runs, stack.codes, contents.edges,
            pieces.shapes, alike.ravel()[shape_states], Combinations(states, stack.values, stack.code_count),
        )  # fmt: skip

    def cells(self, by_code: NDArray[Any]) -> NDArray[Any]:
        """The entry for the code of each cell of the window that starts at `row` and `column`."""
        cells = np.repeat(by_code[self.run_codes], np.diff(self.runs.starts))
        return cells.reshape(self.runs.height, self.runs.width)

    def faces(self, wanted: NDArray[np.bool_]) -> tuple[NDArray[Any], Ints]:
        """The faces of the `wanted` states, in columns and rows of `grid`, and the state of each.

        They cost several times as much as all the rest of the tile.
        """
        noded = shapely.union_all(shapely.multilinestrings(chains(self.edges)[0]))
        faces = shapely.get_parts(shapely.polygonize([noded]))
        chosen = wanted[self.shape_states]
        points = shapely.get_coordinates(shapely.point_on_surface(faces))
        states = _states_at(points, self.shapes[chosen], self.shape_states[chosen])
        corner = np.array([self.column, self.row])
        return shapely.transform(faces[states >= 0], lambda points: points + corner), states[states >= 0]


def patches_to_trace(job: Job, tile: Tile) -> Iterator[CutPatch]:
    for contents in contents_of(job, tile):
        edges = contents.edges
        for reach in tile.segments:
            edges = straightened(edges, reach.owner, _STRAIGHT * reach.distance_m / cell_m(job.base.grid))
        if len((pieces := trapezoids(edges)).shapes):
            yield CutPatch.of(job, replace(contents, edges=edges), pieces, stack_of(job, contents))


def _states_at(points: Floats, shapes: Floats, states: Ints) -> Ints:
    order = np.argsort(points[:, 1])
    spans = np.searchsorted(points[order, 1], shapes[:, :2])
    _locate(points, order, spans, shapes, states, found := np.full(len(points), -1))
    return found


@hot_kernel
def _locate(points: Floats, order: Ints, spans: Ints, shapes: Floats, states: Ints, found: Ints) -> None:
    for i in range(len(shapes)):
        for point in order[spans[i, 0] : spans[i, 1]]:
            share = (points[point, 1] - shapes[i, 0]) / (shapes[i, 1] - shapes[i, 0])
            left = shapes[i, 2] + share * (shapes[i, 3] - shapes[i, 2])
            if left <= points[point, 0] <= shapes[i, 4] + share * (shapes[i, 5] - shapes[i, 4]):
                found[point] = states[i]


def chains(edges: Floats) -> tuple[NDArray[Any], Floats]:
    """Lines that hold each edge once, and the (owner, weight) that all the edges of each line have.

    The edges of a reach come in no order, and GEOS is many times as slow on loose ones.
    """
    ends = np.ascontiguousarray(edges[:, :4]).reshape(-1, 2)
    nodes, distinct = pd.factorize(ends.view(np.complex128).ravel())
    order, line = np.empty((2, len(nodes)), np.int64)
    work = (np.full(len(distinct), -1), np.empty(len(edges), np.int64), np.zeros(len(edges), bool))
    count = _chain(nodes, np.ascontiguousarray(edges), *work, order, line)
    order, line = order[:count], line[:count]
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


@hot_kernel
def _chain(
    nodes: Ints, edges: Floats, leaving: Ints, sibling: Ints, used: NDArray[np.bool_], order: Ints, line: Ints
) -> int:
    """List the ends of edges in `order` along lines, with the `line` of each. Edge `e` has the ends 2e and 2e + 1."""
    for edge in range(len(edges) - 1, -1, -1):
        sibling[edge], leaving[nodes[2 * edge]] = leaving[nodes[2 * edge]], edge
    count = lines = 0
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
    return count
