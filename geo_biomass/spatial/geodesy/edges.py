"""Geometries as arrays of directed edges, and carrying edges into a CRS where they are curves.

An edge is a row of (x0, y0, x1, y1, owner, weight). An owner's edges form closed loops, and its value at
a point is the weighted number of times that they wind around it: 0 outside a polygon, and 1 or -1 inside.
"""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from geo_biomass.core.errors import InputError
from geo_biomass.spatial.geodesy.ellipsoid import (
    M_PER_DEGREE,
    WGS84,
    Floats,
    Ints,
    Move,
    moved,
    same_crs,
    unit_m,
)

OWNER, WEIGHT = 4, 5
NO_EDGES: Floats = np.empty((0, 6))
LONGEST_M = 25_000.0  # a longer edge can bend both ways, which its midpoint would not show
_STRAIGHT = 1e-8  # a bulge, as a share of the edge's length, that changes no area
_MOST_PIECES, _MOST_ROUNDS = 16, 7


def simple_parts(geometries: Any) -> tuple[NDArray[Any], Ints]:
    """The points, lines and polygons in some geometries, and the index of the geometry that each is from."""
    parts = np.asarray(geometries, dtype=object).ravel()
    index = np.arange(len(parts))
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts, within = shapely.get_parts(parts, return_index=True)
        index = index[within]
    present = ~(shapely.is_missing(parts) | shapely.is_empty(parts))
    return parts[present], index[present]


def path_edges(paths: NDArray[Any]) -> Floats:
    """The edges of lines or rings, in order. Each is owned by its path's index."""
    points, path = shapely.get_coordinates(paths, return_index=True)
    starts = np.flatnonzero(path[:-1] == path[1:])
    edges = np.ones(
        (len(starts), 6)
    )  # `take` and `compress` pick rows several times as fast as an index does
    edges[:, 0:2], edges[:, 2:4] = points.take(starts, axis=0), points.take(starts + 1, axis=0)
    edges[:, OWNER] = path[starts]
    return edges


def ring_edges(geometries: Any) -> tuple[Floats, Ints]:
    """Polygons' edges, owned by their ring, and each ring's geometry.

    Weights make shells count as anticlockwise and holes as clockwise, however they were stored.
    """
    parts, geometry = simple_parts(geometries)
    is_polygon = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    rings, part = shapely.get_rings(parts[is_polygon], return_index=True)
    edges = path_edges(rings)
    is_shell = np.diff(part, prepend=-1) != 0
    edges[:, WEIGHT] = np.where(shapely.is_ccw(rings) == is_shell, 1.0, -1.0)[owners(edges)]
    return edges, geometry[is_polygon][part]


def owners(edges: Floats) -> Ints:
    return edges[:, OWNER].astype(np.int64)


def divided(edges: Floats, pieces: Ints) -> tuple[Floats, Ints]:
    """Each edge in equal pieces, and the edge that each piece is from. Direction does not move the cuts."""
    parent = np.repeat(np.arange(len(edges)), pieces)
    result = edges.take(parent, axis=0)
    step = np.arange(len(parent)) - (np.cumsum(pieces) - pieces)[parent]
    inner = np.flatnonzero(step)
    count, done = pieces[parent[inner], None], step[inner, None]
    start, end = result[inner, 0:2], result[inner, 2:4]
    cuts = np.where(start == end, start, (start * (count - done) + end * done) / count)
    result[inner, 0:2] = result[inner - 1, 2:4] = cuts
    return result, parent


def shortened(edges: Floats, longest: float) -> Floats:
    lengths = np.sqrt((edges[:, 2] - edges[:, 0]) ** 2 + (edges[:, 3] - edges[:, 1]) ** 2)
    if not (lengths > longest).any():
        return edges
    return divided(edges, np.ceil(lengths / longest).clip(1, 100_000).astype(np.int64))[0]


def carried(edges: Floats, move: Move) -> Floats:
    """Edges between the images of their ends."""
    result = edges.copy()
    result[:, 0:2] = move(edges[:, 0:2])
    result[:-1, 2:4] = result[1:, 0:2]
    loose = np.ones(len(edges), dtype=bool)  # most edges end where the next begins
    loose[:-1] = (edges[:-1, 2] != edges[1:, 0]) | (edges[:-1, 3] != edges[1:, 1])
    result[np.flatnonzero(loose), 2:4] = move(edges.compress(loose, axis=0)[:, 2:4])
    return result


def bent(edges: Floats, move: Move, tolerance: float, period: float = 0.0) -> Floats:
    """Edges that follow the images of straight ones to within `tolerance`, in the same order.

    Each last piece becomes two, whose apex stands at 4/3 of the curve's height. That triangle has the area
    of the parabola (Archimedes), so areas are kept far better than the tolerance suggests.
    `period` is that of the new x, if it is a longitude. Points with no image come back as NaN or infinity.
    """
    with np.errstate(invalid="ignore", divide="ignore"):
        images = carried(edges, move)
        bulge, height, length = _bulges(edges, images, move, period)
        rough = height > tolerance
        for _ in range(_MOST_ROUNDS):
            if not rough.any():
                break
            pieces = np.where(rough, np.ceil(np.sqrt(height / tolerance)).clip(2, _MOST_PIECES), 1)
            edges, parent = divided(edges, pieces.astype(np.int64))
            images, bulge, before, length = (a[parent] for a in (images, bulge, height, length))
            new = rough[parent]
            images[new], height = carried(edges[new], move), before.copy()
            bulge[new], height[new], length[new] = _bulges(edges[new], images[new], move, period)
            # A jump stays in one piece. If several are no straighter than their whole, it is PROJ's noise.
            noisy = np.bincount(parent, new & (height > before / 3))[parent] > 2
            rough = new & (height > tolerance) & ~noisy
        curved = (height > _STRAIGHT * length) & (height <= tolerance)
        chords = images.compress(curved, axis=0)
        apexes = chords[:, 0:2] + _wrapped(chords[:, 2:4] - chords[:, 0:2], period) / 2
        apexes += bulge.compress(curved, axis=0) * (4 / 3)
    result = np.repeat(images, 1 + curved, axis=0)
    second = (np.cumsum(1 + curved) - 1)[curved]
    result[second, 0:2] = result[second - 1, 2:4] = apexes
    return result


def _bulges(edges: Floats, images: Floats, move: Move, period: float) -> tuple[Floats, Floats, Floats]:
    chord = _wrapped(images[:, 2:4] - images[:, 0:2], period)
    bulge = _wrapped(move((edges[:, 0:2] + edges[:, 2:4]) / 2) - images[:, 0:2], period) - chord / 2
    narrowing = np.cos(np.radians(np.minimum(np.abs(images[:, 1]), np.abs(images[:, 3])))) if period else 1.0
    length = np.hypot(chord[:, 0] * narrowing, chord[:, 1])
    height = np.abs(bulge[:, 0] * chord[:, 1] - bulge[:, 1] * chord[:, 0]) * narrowing / length
    # A midpoint far along the chord marks a jump or a pole, which halving closes in on.
    slip = np.hypot(bulge[:, 0] * narrowing, bulge[:, 1])
    return bulge, np.nan_to_num(np.where(slip > length / 50, slip, height), posinf=0.0), length


def _wrapped(steps: Floats, period: float) -> Floats:
    if period:
        steps[:, 0] -= period * np.round(steps[:, 0] / period)
    return steps


def in_lonlat(edges: Floats, crs: CRS, tolerance_m: float, *, closed: bool = True) -> Floats:
    """Paths in WGS84, whose longitudes run on past 180 without a jump. A ring round a pole is closed over it."""
    if same_crs(crs, WGS84) or not len(edges):
        return edges
    short = shortened(edges, LONGEST_M / unit_m(crs))
    result = bent(short, lambda points: _on_ground(points, crs), tolerance_m / M_PER_DEGREE, 360.0)
    require_finite(result, crs, WGS84)
    first = np.flatnonzero(np.diff(result[:, OWNER], prepend=-1))
    counts = np.diff(first, append=len(result))
    jumps = -np.round((result[:, 2] - result[:, 0]) / 360)
    turns = np.cumsum(jumps)
    turns -= np.repeat((turns - jumps)[first], counts)
    result[:, 0] += 360 * (turns - jumps)
    result[:, 2] += 360 * turns
    circling = np.flatnonzero(turns[first + counts - 1])
    if not closed or not len(circling):
        return result
    caps = [_over_pole(result[first[ring] : first[ring] + counts[ring]]) for ring in circling]
    return np.insert(result, np.repeat((first + counts)[circling], 3), np.concatenate(caps), axis=0)


def _on_ground(points: Floats, crs: CRS) -> Floats:
    """Longitudes and latitudes, also of points that rounding has put just off the edge of a world map."""
    lonlat = moved(points, crs, WGS84)
    for step_m in ((0.02, 0), (-0.02, 0), (0, 0.02), (0, -0.02)):
        lost = ~np.isfinite(lonlat[:, 0])
        if not lost.any():
            break
        lonlat[lost] = moved(points[lost] + np.array(step_m) / unit_m(crs), crs, WGS84)
    return lonlat


def _over_pole(ring: Floats) -> Floats:
    pole = np.copysign(90.0, np.average(ring[:, 1], weights=np.abs(ring[:, 2] - ring[:, 0])))
    corners = np.array([ring[-1, 2:4], (ring[-1, 2], pole), (ring[0, 0], pole), ring[0, 0:2]])
    return np.column_stack([corners[:-1], corners[1:], np.tile(ring[0, OWNER:], (3, 1))])


def require_finite(coordinates: Floats, source: CRS, target: CRS) -> None:
    if not np.isfinite(coordinates).all():
        raise InputError(
            f"Some coordinates in {source.name} have no place in {target.name}. "
            "Check that the layer's CRS is the right one, and clip the layer to the area of interest."
        )
