"""Exact polygons: cells traced and cut by the faces, a tile at a time, and then joined."""

from __future__ import annotations

import contextlib
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS
from rasterio.errors import NotGeoreferencedWarning
from rasterio.features import shapes

from geo_biomass.core.execution import current_execution
from geo_biomass.spatial.compiling import hot_kernel
from geo_biomass.spatial.drawing.faces import CutPatch
from geo_biomass.spatial.drawing.labelling import Key, Labels, members
from geo_biomass.spatial.drawing.painting import Cutout, count_corners, painted
from geo_biomass.spatial.geodesy import edges as ed
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints
from geo_biomass.spatial.geodesy.shapes import reproject
from geo_biomass.spatial.grids.placement import cell_m, to_world
from geo_biomass.spatial.layers import Grid
from geo_biomass.spatial.threads import in_order

# A GIS that takes an edge for a geodesic, or moves only its ends to another CRS, then finds the same area.
_LONGEST_EDGE_M = 1000
_GROUPS = 8  # of keys, for threads to share
_THINNEST_CELLS = 1e-8  # a thinner polygon is rounding, where a face's edge runs along a cell's

# rasterio hides this warning of its own by a means that fails when several threads trace at once.
warnings.filterwarnings("ignore", category=NotGeoreferencedWarning, module="rasterio.features")


class _Packed:
    """Cells as runs."""

    def __init__(self, cutout: Cutout) -> None:
        self._corner, self._shape, cells = cutout[:2], cutout.cells.shape, cutout.cells.ravel()
        starts = np.append(0, np.flatnonzero(cells[1:] != cells[:-1]) + 1)
        self._values, self._lengths = cells[starts], np.diff(starts, append=cells.size)

    def cutout(self) -> Cutout:
        return Cutout(*self._corner, np.repeat(self._values, self._lengths).reshape(self._shape))


@dataclass(frozen=True, eq=False)
class Draft:
    """A tile that is ready to trace: small enough to keep until it is known whether all are within the limit.

    `table[group, kind]` is a place in `keys`, counted from 1, or 0 for ground that is not drawn.
    """

    grid: Grid
    faces: NDArray[Any]
    groups: Ints  # of each face
    kinds: _Packed | None  # of the cells that the faces touch, unless all are of kind 1
    table: Ints
    keys: list[Key]
    vertex_count: int  # about as many as its exact polygons have


def drafted(patch: CutPatch, labels: Labels) -> Draft | None:
    """None if all that would be drawn is rounding."""
    faces, states = patch.faces(labels.groups > 0)
    if not len(faces):
        return None
    kinds, vertex_count = None, int(shapely.get_num_coordinates(faces).sum())
    if labels.kinds.max() > 1:
        inside = painted(patch, labels.groups.clip(max=1), np.tile(labels.kinds, (2, 1))).cutout()
        kinds = _Packed(_touched_kinds(patch, labels, faces, inside))
        vertex_count += count_corners(inside.cells, False)
    return Draft(patch.grid, faces, labels.groups[states], kinds, labels.table, labels.keys, vertex_count)


def _touched_kinds(patch: CutPatch, labels: Labels, faces: NDArray[Any], inside: Cutout) -> Cutout:
    """The kind of each cell that is `inside` the faces or on their outlines, if any of that kind is drawn."""
    height, width = inside.cells.shape
    touched: NDArray[np.bool_] = np.zeros((patch.runs.height, patch.runs.width), bool)
    top, left = inside.row - patch.row, inside.column - patch.column
    touched[top : top + height, left : left + width] = inside.cells
    _mark_outlines(ed.path_edges(shapely.get_rings(faces))[:, :4] - [patch.column, patch.row] * 2, touched)
    kinds = np.where(labels.table[:, labels.kinds].any(axis=0), labels.kinds, 0)
    return Cutout(patch.row, patch.column, patch.cells(kinds.astype(inside.cells.dtype)) * touched)


@hot_kernel
def _mark_outlines(edges: Floats, marked: NDArray[np.bool_]) -> None:
    """Mark every cell that an edge touches, and some beside those."""
    height, width = marked.shape
    for i in range(len(edges)):
        x0, y0, x1, y1 = edges[i, 0], edges[i, 1], edges[i, 2], edges[i, 3]
        steps = int(max(abs(x1 - x0), abs(y1 - y0))) + 1
        for step in range(steps + 1):
            column, row = int(x0 + (x1 - x0) * step / steps), int(y0 + (y1 - y0) * step / steps)
            for near_row in range(max(row - 1, 0), min(row + 2, height)):
                for near_column in range(max(column - 1, 0), min(column + 2, width)):
                    marked[near_row, near_column] = True


@dataclass(frozen=True, eq=False)
class Pieces:
    """One tile's polygons, in its grid's columns and rows. Those `at_edge` may go on in another tile."""

    grid: Grid
    keys: list[Key]
    key_of_polygon: Ints
    polygons: NDArray[Any]
    at_edge: NDArray[np.bool_]


def traced(cutout: Cutout) -> tuple[NDArray[Any], Ints]:
    """A polygon for each patch of equal cells other than 0, and its value."""
    cells = cutout.cells.astype(np.int32, copy=False)
    found = list(shapes(cells, cells > 0, connectivity=4))
    if not found:
        return np.empty(0, object), np.empty(0, np.int64)
    rings = [ring for shape, _ in found for ring in shape["coordinates"]]
    points = np.array([point for ring in rings for point in ring]) + np.array([cutout.column, cutout.row])
    closed = shapely.linearrings(
        points, indices=np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    )
    ring_counts = [len(shape["coordinates"]) for shape, _ in found]
    polygons = shapely.polygons(closed, indices=np.repeat(np.arange(len(found)), ring_counts))
    return made_valid(polygons), np.array([value for _, value in found], np.int64)


def made_valid(polygons: NDArray[Any]) -> NDArray[Any]:
    broken = ~shapely.is_valid(polygons)
    polygons[broken] = shapely.make_valid(polygons[broken], method="structure", keep_collapsed=False)
    return polygons


def _polygon_parts(geometries: Any) -> tuple[NDArray[Any], Ints]:
    """Drops the lines and points that shapes also share where they touch."""
    parts, index = ed.simple_parts(geometries)
    solid = _is_solid(parts)
    return parts[solid], index[solid]


def _is_solid(polygons: NDArray[Any]) -> Any:
    return shapely.area(polygons) > _THINNEST_CELLS * shapely.length(polygons)


def exact_pieces(draft: Draft) -> Pieces:
    """Cuts each kind of cell once, by the union of its faces, so pieces of one key meet only along cell edges.

    Those edges are exact, so joining the pieces leaves no hairline cracks.
    """
    patches, kind_of_patch = _patches(draft)
    by_key: dict[int, list[NDArray[Any]]] = defaultdict(list)
    unions: dict[bytes, NDArray[Any]] = {}
    for kind in np.unique(kind_of_patch):
        ground, key_of_ground = _ground_by_key(draft.faces, draft.table[draft.groups, kind], unions)
        polygons, source = _cut(patches[kind_of_patch == kind], ground)
        for key, chosen in members(key_of_ground[source]).items():
            by_key[key].append(polygons[chosen])
    joined = [sets[0] if len(sets) == 1 else _dissolved(np.concatenate(sets)) for sets in by_key.values()]
    polygons = np.concatenate([np.empty(0, object), *joined])
    keys = np.repeat(np.array(list(by_key), np.int64) - 1, [len(polygons) for polygons in joined])
    at_edge = np.isclose(shapely.bounds(polygons), shapely.total_bounds(draft.faces), rtol=0, atol=1e-6)
    return Pieces(draft.grid, draft.keys, keys, polygons, np.asarray(at_edge.any(axis=1)))


def _patches(draft: Draft) -> tuple[NDArray[Any], Ints]:
    """The cells that the faces touch, as polygons of one kind each."""
    if draft.kinds is not None:
        return traced(draft.kinds.cutout())
    around = shapely.total_bounds(draft.faces) + np.array([-1, -1, 1, 1])
    return np.array([shapely.box(*around)]), np.ones(1, np.int64)


def _dissolved(polygons: NDArray[Any]) -> NDArray[Any]:
    return _polygon_parts(polygons if len(polygons) == 1 else [shapely.union_all(polygons)])[0]


def _faces_dissolved(faces: NDArray[Any]) -> NDArray[Any]:
    """Faces share their vertices, so no crossings need be sought, unless rounding has folded a sliver."""
    if len(faces) > 1:
        with contextlib.suppress(shapely.errors.GEOSException):
            if (whole := shapely.coverage_union_all(faces)).is_valid:
                return _polygon_parts([whole])[0]
    return _dissolved(faces)


def _ground_by_key(
    faces: NDArray[Any], key_of_face: Ints, unions: dict[bytes, NDArray[Any]]
) -> tuple[NDArray[Any], Ints]:
    polygons, keys = [np.empty(0, object)], []
    for key, chosen in members(key_of_face).items():
        if key:
            if chosen.tobytes() not in unions:
                unions[chosen.tobytes()] = _faces_dissolved(faces[chosen])
            polygons.append(unions[chosen.tobytes()])
            keys += [key] * len(polygons[-1])
    return np.concatenate(polygons), np.array(keys, np.int64)


def _cut(patches: NDArray[Any], ground: NDArray[Any]) -> tuple[NDArray[Any], Ints]:
    """The parts of the patches that lie on the ground, and the polygon of `ground` that each is on."""
    shapely.prepare(ground)
    on, patch = shapely.STRtree(patches).query(ground, predicate="intersects")
    pieces = patches[patch]
    cut = ~shapely.contains_properly(ground[on], pieces)
    pieces[cut] = shapely.intersection(pieces[cut], ground[on[cut]])
    polygons, index = _polygon_parts(pieces)
    return polygons, on[index]


def joined(tiles: Iterable[Pieces], crs: CRS) -> dict[Key, Any]:
    """One multipolygon for each key."""
    by_grid: dict[Grid, dict[Key, list[tuple[NDArray[Any], NDArray[Any]]]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for tile in tiles:
        for key, chosen in members(tile.key_of_polygon).items():
            polygons, at_edge = tile.polygons[chosen], tile.at_edge[chosen]
            by_grid[tile.grid][tile.keys[key]].append((polygons[~at_edge], polygons[at_edge]))
    return merged(
        on_the_ground({key: _across_tiles(sets) for key, sets in by_key.items()}, grid, crs)
        for grid, by_key in by_grid.items()
    )


def merged(drawn_on_each_grid: Iterable[Mapping[Key, Any]]) -> dict[Key, Any]:
    shapes_by_key: dict[Key, Any] = {}
    for drawn in drawn_on_each_grid:
        for key, shape in drawn.items():
            shapes_by_key[key] = shapes_by_key[key] | shape if key in shapes_by_key else shape
    return shapes_by_key


def _across_tiles(sets: list[tuple[NDArray[Any], NDArray[Any]]]) -> NDArray[Any]:
    inner, at_edge = (np.concatenate(polygons) for polygons in zip(*sets, strict=True))
    return np.concatenate([inner, _dissolved(at_edge) if len(sets) > 1 else at_edge])


def on_the_ground(polygons: Mapping[Key, NDArray[Any]], grid: Grid, crs: CRS) -> dict[Key, Any]:
    """Polygons in a grid's columns and rows, as one valid multipolygon for each key, in `crs`."""
    found = [(key, parts) for key, parts in polygons.items() if len(parts)]
    groups = [dict(found[first::_GROUPS]) for first in range(min(_GROUPS, len(found)))]
    shapes_by_key = merged(in_order(partial(_placed, grid, crs), groups, current_execution().threads))
    return {key: shapes_by_key[key] for key, _ in found}


def _placed(grid: Grid, crs: CRS, polygons: Mapping[Key, NDArray[Any]]) -> dict[Key, Any]:
    parts, index = ed.simple_parts(np.concatenate(list(polygons.values())))
    key_of_part = np.repeat(np.arange(len(polygons)), [len(parts) for parts in polygons.values()])[index]
    # Rounding can close a neck. Mending its one polygon is far quicker than mending the whole key.
    parts, index = ed.simple_parts(made_valid(_in_own_crs(parts, grid)))
    empty = np.full(len(polygons), shapely.MultiPolygon())
    shapes_by_key = made_valid(
        np.asarray(shapely.multipolygons(parts, indices=key_of_part[index], out=empty))
    )
    return dict(zip(polygons, reproject(shapes_by_key, grid.crs, crs), strict=True))


def _in_own_crs(polygons: NDArray[Any], grid: Grid) -> Any:
    """With long edges divided, and without hairline holes. GEOS's own densifier fails on those."""
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    kept = (np.diff(polygon, prepend=-1) != 0) | _is_solid(np.asarray(shapely.polygons(rings)))
    edges = ed.shortened(ed.path_edges(rings[kept]), _LONGEST_EDGE_M / cell_m(grid))
    moved = shapely.linearrings(to_world(grid, edges[:, :2]), indices=ed.owners(edges))
    return shapely.polygons(moved, indices=polygon[kept])
