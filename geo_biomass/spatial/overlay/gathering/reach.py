"""The outline of all ground within a distance of some segments on a plane, without a buffer or a union.

A rectangle is halved until it is wholly in reach, wholly out of it, or one small square. There the outline's
crossings of the square's sides are found exactly, and joined. Neighbours compute a shared side alike, so
the loops close.
"""

from typing import NamedTuple

import numpy as np

from geo_biomass.spatial.compiling import hot_kernel, inlined
from geo_biomass.spatial.geodesy import edges as ed
from geo_biomass.spatial.geodesy.edges import OWNER, WEIGHT
from geo_biomass.spatial.geodesy.ellipsoid import (
    M_PER_DEGREE,
    SEMI_MAJOR_M,
    Floats,
    Ints,
    square_degree_m2,
)
from geo_biomass.spatial.geodesy.seams import Box
from geo_biomass.spatial.overlay.gathering.patches import Patch, TooRough
from geo_biomass.spatial.overlay.planning.segments import Segments

_WIDEST_PATCH_M = 200_000.0  # distances on a local plane are then right to 4e-5
_SQUARES_IN_PATCH = 300_000
_STRAIGHT = 5e-5  # a bulge, as a share of the distance, that needs no vertex
_MOST_HALVINGS = 64


class _Work(NamedTuple):
    segments: Floats  # x0, y0, x1, y1, the direction, and the length
    distance: float
    pool: Ints  # lists of segments; only the part in use takes memory
    covers: Floats
    crossings: Floats
    edges: Floats


def outline_of_reach(source: Segments, patch: Patch) -> Floats:
    """The outline of the reach in a patch's pixel space."""
    if not len(source.ends_m):
        return ed.NO_EDGES
    if patch.size_m > _WIDEST_PATCH_M:
        raise TooRough
    chart = patch.chart(_on_plane(patch, patch.ground_m), 2e-5 * source.distance_m)
    ends = _on_plane(patch, source.ends_m.reshape(-1, 3)).reshape(-1, 4)
    box = chart.bounds
    square_m = min(source.square_m, max(box[2] - box[0], box[3] - box[1]) / 32)
    squares = (box[2] - box[0]) * (box[3] - box[1]) / square_m**2
    outline_m = 2 * np.hypot(*(ends[:, 2:] - ends[:, :2]).T).sum() + 2 * source.distance_m * len(ends) ** 0.5
    if min(squares / 8, outline_m / square_m) > _SQUARES_IN_PATCH:
        raise TooRough  # to bound the memory
    return chart.to_pixels(contour(ends, source.distance_m, box, square_m, source.owner))


def _on_plane(patch: Patch, points_m: Floats) -> Floats:
    """Azimuthal equidistant coordinates about the middle of a patch, with x along its rows."""
    middle = int(np.argmin((patch.nodes**2).sum(axis=1)))
    origin_m = patch.ground_m[middle]
    longitude, latitude = np.radians(patch.lonlat[middle])
    up = np.array(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )
    along = (patch.nodes[:, 0] - patch.nodes[:, 0].mean()) @ (patch.ground_m - origin_m)
    along -= up * (along @ up)
    along /= np.linalg.norm(along)
    local = (points_m - origin_m) @ np.array([along, np.cross(up, along), up]).T
    # The radius of the sphere that fits the ellipsoid best here
    radius_m = (
        SEMI_MAJOR_M * (square_degree_m2(patch.lonlat[middle, 1]) / np.cos(latitude)) ** 0.5 / M_PER_DEGREE
    )
    flat = np.sqrt(local[:, 0] ** 2 + local[:, 1] ** 2).clip(1e-9)
    arc = 2 * radius_m * np.arcsin((np.sqrt(flat**2 + local[:, 2] ** 2) / (2 * radius_m)).clip(0, 1))
    return np.asarray(local[:, :2] * (arc / flat)[:, None])


def contour(ends: Floats, distance: float, box: Box, side: float, owner: int) -> Floats:
    """Closed loops round the ground in a box that is near segments (x0, y0, x1, y1)."""
    columns, rows = (int((box[axis + 2] - box[axis]) / side) + 1 for axis in (0, 1))
    segments = np.empty((len(ends), 7))
    segments[:, :4] = ends - np.tile(box[:2], 2)
    steps = ends[:, 2:] - ends[:, :2]
    segments[:, 6] = np.hypot(steps[:, 0], steps[:, 1])
    segments[:, 4:6] = steps / segments[:, 6:].clip(1e-300)
    room = 1 << 17
    while True:
        work = _Work(
            segments, float(distance), np.empty(len(ends) * _MOST_HALVINGS, np.int64),
            np.empty((len(ends), 2)), np.empty((8 * len(ends) + 8, 2)), np.empty((room, 6)),
        )  # fmt: skip
        work.pool[: len(ends)] = np.arange(len(ends))
        count = _contour(work, columns, rows, float(side), np.zeros((_MOST_HALVINGS, 6), np.int64))
        if count >= 0:
            edges = work.edges[:count]
            edges[:, :4] += np.tile(box[:2], 2)
            edges[:, OWNER], edges[:, WEIGHT] = owner, 1.0
            return edges
        room *= 8


@hot_kernel
def _contour(work: _Work, columns: int, rows: int, side: float, stack: Ints) -> int:
    """The number of edges written, or -1 if they do not fit. `stack` holds rectangles and their lists."""
    stack[0, 2], stack[0, 3], stack[0, 5] = columns, rows, len(work.segments)
    waiting, count = 1, 0
    while waiting:
        waiting -= 1
        left, top, right, bottom = stack[waiting, 0], stack[waiting, 1], stack[waiting, 2], stack[waiting, 3]
        box, first = (left * side, top * side, right * side, bottom * side), stack[waiting, 5]
        last = _candidates(work, stack[waiting, 4], first, box)
        if last == first:
            continue
        if count + 16 * max(last - first, 1) + 16 > len(work.edges):
            return -1
        if last < 0 or (right - left == 1 and bottom - top == 1):
            outer = (top == 0, right == columns, bottom == rows, left == 0)
            count = _outline(work, first, last, box, outer, count)
            continue
        axis = 0 if right - left >= bottom - top else 1
        for half in range(2):
            stack[waiting, 0], stack[waiting, 1], stack[waiting, 2], stack[waiting, 3] = (
                left,
                top,
                right,
                bottom,
            )
            stack[waiting, axis + 2 * half] = (top + bottom) // 2 if axis else (left + right) // 2
            stack[waiting, 4], stack[waiting, 5] = first, last
            waiting += 1
    return count


@inlined
def _outline(work: _Work, first: int, last: int, box: Box, outer: tuple[bool, ...], count: int) -> int:
    """The edges of a square, or of a rectangle wholly in reach. Sides on the `outer` border close the loops."""
    xs, ys = (box[0], box[2], box[2], box[0], box[0]), (box[1], box[1], box[3], box[3], box[1])
    points, found = work.crossings, 0
    for k in range(4):
        if last >= 0:
            before, found = found, _side(work, first, last, (xs[k], ys[k], xs[k + 1], ys[k + 1]), found)
            for i in range(before, found if outer[k] else before, 2):
                count = _add(
                    work.edges, count, points[i, 0], points[i, 1], points[i + 1, 0], points[i + 1, 1]
                )
        elif outer[k]:
            count = _add(work.edges, count, xs[k], ys[k], xs[k + 1], ys[k + 1])
    return _join(work, first, last, found, count)


@inlined
def _squared_gap(segments: Floats, s: int, x: float, y: float) -> float:
    dx, dy = x - segments[s, 0], y - segments[s, 1]
    along = min(max(dx * segments[s, 4] + dy * segments[s, 5], 0.0), segments[s, 6])
    return float((dx - along * segments[s, 4]) ** 2 + (dy - along * segments[s, 5]) ** 2)


@inlined
def _candidates(work: _Work, start: int, stop: int, box: Box) -> int:
    """List from `stop` on the segments that may reach a rectangle. Gives the end, or -1 if one covers it."""
    segments, pool, distance, (x0, y0, x1, y1) = work.segments, work.pool, work.distance, box
    radius = 0.500001 * np.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2)
    covering, reaching, last = max(distance - radius, 0.0) ** 2, (distance + radius) ** 2, stop
    for i in range(start, stop):
        squared = _squared_gap(segments, pool[i], (x0 + x1) / 2, (y0 + y1) / 2)
        if squared < covering:
            return -1
        pool[last] = pool[i]
        last += squared <= reaching
    return last


@inlined
def _chord(segments: Floats, s: int, axis: int, level: float, distance: float) -> tuple[float, float]:
    """The stretch of a line along `axis` that is near a segment. It is empty if it ends before it starts."""
    low, high = np.inf, -np.inf
    for end in (0, 2):
        squared = distance**2 - (level - segments[s, end + 1 - axis]) ** 2
        if squared > 0:
            half = np.sqrt(squared)
            low, high = min(low, segments[s, end + axis] - half), max(high, segments[s, end + axis] + half)
    along, across = segments[s, 4 + axis], segments[s, 5 - axis]
    for offset in (-distance, distance):
        travelled = (level - segments[s, 1 - axis] - offset * along) / across
        if 0 <= travelled <= segments[s, 6]:
            place = segments[s, axis] + travelled * along - offset * across
            low, high = min(low, place), max(high, place)
    return low, high


@inlined
def _side(work: _Work, first: int, last: int, side: Box, found: int) -> int:
    """Add the start and end of each stretch of a square's side that is in reach, in order of travel."""
    covers, crossings, (x0, y0, x1, y1) = work.covers, work.crossings, side
    axis, level, start, end = (0, y0, x0, x1) if y0 == y1 else (1, x0, y0, y1)
    sign = 1.0 if start < end else -1.0
    start, end, count = sign * start, sign * end, 0
    for i in range(first, last):
        low, high = _chord(work.segments, work.pool[i], axis, level, work.distance)
        low, high = (max(low, start), min(high, end)) if sign > 0 else (max(-high, start), min(-low, end))
        if low == start and high == end:
            covers[0, 0], covers[0, 1], count = low, high, 1
            break
        if low < high:
            j = count
            while j and covers[j - 1, 0] > low:
                covers[j, 0], covers[j, 1] = covers[j - 1, 0], covers[j - 1, 1]
                j -= 1
            covers[j, 0], covers[j, 1], count = low, high, count + 1
    reached = -np.inf
    for i in range(count):
        if covers[i, 0] > reached:
            crossings[found, axis], crossings[found, 1 - axis] = sign * covers[i, 0], level
            found += 2
        reached = max(reached, covers[i, 1])
        crossings[found - 1, axis], crossings[found - 1, 1 - axis] = sign * reached, level
    return found


@inlined
def _join(work: _Work, first: int, last: int, found: int, count: int) -> int:
    """Close each stretch of a square's perimeter that is in reach, from its end back to its start.

    The square is much narrower than the reach, so separate stretches belong to separate features.
    """
    crossings, edges, distance = work.crossings, work.edges, work.distance
    for start in range(0, found, 2):
        if _same(crossings, start, (start + found - 1) % found):
            continue
        end = start + 1
        while _same(crossings, end, (end + 1) % found):
            end = (end + 2) % found
        x0, y0, x1, y1 = crossings[end, 0], crossings[end, 1], crossings[start, 0], crossings[start, 1]
        x, y, length = (x0 + x1) / 2, (y0 + y1) / 2, np.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2)
        nearest = np.inf
        for i in range(first, last):
            nearest = min(nearest, _squared_gap(work.segments, work.pool[i], x, y))
        bulge = distance - np.sqrt(nearest)
        if abs(bulge) > _STRAIGHT * distance and length > 0:
            # An apex at 4/3 of the height gives the area of the arc.
            x, y = x + (y1 - y0) * bulge / length * (4 / 3), y - (x1 - x0) * bulge / length * (4 / 3)
            count, x0, y0 = _add(edges, count, x0, y0, x, y), x, y
        count = _add(edges, count, x0, y0, x1, y1)
    return count


@inlined
def _same(points: Floats, i: int, j: int) -> bool:
    return bool(points[i, 0] == points[j, 0] and points[i, 1] == points[j, 1])


@inlined
def _add(edges: Floats, count: int, x0: float, y0: float, x1: float, y1: float) -> int:
    edges[count, 0], edges[count, 1], edges[count, 2], edges[count, 3] = x0, y0, x1, y1
    return count + 1
