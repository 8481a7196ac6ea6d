"""True areas of geometries, and moving geometries between CRSs. An edge is straight in its own CRS."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from geo_biomass.core.units import M2_PER_HA
from geo_biomass.spatial.geodesy import edges as ed
from geo_biomass.spatial.geodesy.ellipsoid import WGS84, Floats, as_crs, band_m2, moved, same_crs, unit_m
from geo_biomass.spatial.geodesy.seams import OFF_SEAM_DEGREES, seam_boxes

__all__ = ["WGS84", "areas_ha", "reproject"]

_AREA_TOLERANCE_M = 0.01
_GAUSS_NODES = np.polynomial.legendre.leggauss(2)[0]  # of equal weight


def areas_ha(geometries: Any, crs: Any) -> Floats:
    """Each geometry's area on the WGS84 ellipsoid, however its rings are wound. Lines and points have none.

    >>> round(float(areas_ha([shapely.box(0, 0, 1, 1)], 4326)[0]), 2)
    1230846.39
    """
    given = _as_array(geometries)
    edges, geometry = ed.ring_edges(given)
    lonlat = ed.in_lonlat(edges, as_crs(crs), _AREA_TOLERANCE_M)
    return lonlat_areas_ha(lonlat, geometry, len(given))


def lonlat_areas_ha(edges: Floats, geometry_of_ring: NDArray[np.int64], count: int) -> Floats:
    """Green's theorem on the rings of `edges.in_lonlat`."""
    edges = ed.shortened(edges, 0.25)
    ring = ed.owners(edges)
    level = np.zeros(len(geometry_of_ring))
    level[ring] = edges[:, 1]  # measuring from a latitude of the ring keeps the digits of a small plot
    middle, half = (edges[:, 1] + edges[:, 3]) / 2, (edges[:, 3] - edges[:, 1]) / 2
    first_m2, second_m2 = band_m2(middle + half * _GAUSS_NODES[:, None], level[ring])
    swept_m2 = (first_m2 + second_m2) / 2 * (edges[:, 2] - edges[:, 0]) * edges[:, ed.WEIGHT]
    return np.abs(np.bincount(geometry_of_ring[ring], swept_m2, count)) / M2_PER_HA


def reproject(geometries: Any, source_crs: Any, target_crs: Any, tolerance_m: float = 0.01) -> NDArray[Any]:
    """Geometries in another CRS, with vertices added so that they keep their course and their area.

    They are split where the new CRS tears, as at the antimeridian. Valid polygons stay valid.
    Within one CRS nothing changes, except that WGS84 longitudes are brought within 180 degrees.
    """
    given, source, target = _as_array(geometries), as_crs(source_crs), as_crs(target_crs)
    if same_crs(source, target) and not same_crs(target, WGS84):
        return given.copy()
    parts, index = ed.simple_parts(given)
    if not same_crs(source, WGS84):
        parts = _redrawn(parts, lambda e, closed: ed.in_lonlat(e, source, tolerance_m, closed=closed), source)
    pieces, part, boxes = _cut_at_seams(parts, target)
    if not same_crs(target, WGS84):
        for box in np.unique(boxes, axis=0):
            chosen = (boxes == box).all(axis=1)
            pieces[chosen] = _projected(pieces[chosen], box, target, tolerance_m)
    return _gathered(given, pieces, index[part])


def _as_array(geometries: Any) -> NDArray[Any]:
    return np.atleast_1d(np.asarray(geometries, dtype=object))


def _redrawn(parts: NDArray[Any], carry: Any, source: CRS, target: CRS = WGS84) -> NDArray[Any]:
    """Simple geometries whose paths have been through `carry(edges, closed)`."""
    result, dimensions = parts.copy(), shapely.get_dimensions(parts)
    if (points := dimensions == 0).any():
        places = moved(shapely.get_coordinates(parts[points]), source, target)
        ed.require_finite(places, source, target)
        result[points] = shapely.points(places)
    if (lines := dimensions == 1).any():
        result[lines] = _paths(carry(ed.path_edges(parts[lines]), False), shapely.linestrings)
    if (polygons := dimensions == 2).any():
        rings, polygon = shapely.get_rings(parts[polygons], return_index=True)
        rings = _paths(carry(ed.path_edges(rings), True), shapely.linearrings)
        result[polygons] = _polygons(rings, polygon, in_degrees=target is WGS84)
    return result


def _paths(edges: Floats, build: Any) -> Any:
    ends = np.flatnonzero(np.diff(edges[:, ed.OWNER], append=-1)) + 1
    points = np.insert(edges[:, 0:2], ends, edges[ends - 1, 2:4], axis=0)
    return build(points, indices=np.insert(ed.owners(edges), ends, ed.owners(edges)[ends - 1]))


def _polygons(rings: NDArray[Any], polygon: NDArray[np.int64], in_degrees: bool) -> Any:
    result = np.asarray(shapely.polygons(rings, indices=polygon))
    for broken in np.flatnonzero(~shapely.is_valid(result)):
        # In degrees, a hole may lie a whole turn away from its shell, or circle the same pole.
        filled = _valid(shapely.polygons(rings[polygon == broken]))
        if in_degrees:
            filled = [shapely.union_all(_valid(_cut_at_seams(np.array([f]), WGS84)[0])) for f in filled]
        result[broken] = shapely.difference(filled[0], shapely.union_all(filled[1:]))
    return result


def _valid(geometries: Any) -> Any:
    return shapely.make_valid(geometries, method="structure", keep_collapsed=False)


def _cut_at_seams(parts: NDArray[Any], target: CRS) -> tuple[NDArray[Any], NDArray[np.int64], Floats]:
    """Simple pieces in WGS84 that cross no seam of `target`, the part that each is from, and its box."""
    west, south, east, north = shapely.bounds(parts).reshape(-1, 4).T
    waiting = np.isfinite(west)
    pieces, sources, boxes = [parts[:0]], [np.empty(0, np.int64)], [np.empty((0, 4))]
    for box in seam_boxes(target):
        for turn in (0.0, -360.0, 360.0, -720.0, 720.0):
            left, right = box[0] + turn, box[2] + turn
            whole = waiting & (west >= left) & (east <= right) & (south >= box[1]) & (north <= box[3])
            waiting &= ~whole
            cut = waiting & (west < right) & (east > left) & (south <= box[3]) & (north >= box[1])
            found = parts.copy()
            found[cut] = shapely.intersection(parts[cut], shapely.box(left, box[1], right, box[3]))
            source = np.flatnonzero(whole | cut)
            simple, within = ed.simple_parts(found[source])
            kept = shapely.get_dimensions(simple) == shapely.get_dimensions(parts[source[within]])
            pieces.append(_shifted(simple[kept], -turn))
            sources.append(source[within[kept]])
            boxes.append(np.tile(box, (kept.sum(), 1)))
    return np.concatenate(pieces), np.concatenate(sources), np.concatenate(boxes)


def _shifted(geometries: NDArray[Any], degrees: float) -> Any:
    step = np.array([degrees, 0.0])
    return shapely.transform(geometries, lambda points: points + step) if degrees else geometries


def _projected(pieces: NDArray[Any], box: Floats, target: CRS, tolerance_m: float) -> NDArray[Any]:
    def move(points: Floats) -> Floats:
        return moved(points.clip(box[:2] + OFF_SEAM_DEGREES, box[2:] - OFF_SEAM_DEGREES), WGS84, target)

    def carry(edges: Floats, closed: bool) -> Floats:
        result = ed.bent(
            ed.shortened(edges, ed.LONGEST_M / unit_m(WGS84)), move, tolerance_m / unit_m(target)
        )
        ed.require_finite(result, WGS84, target)
        return result

    return _redrawn(pieces, carry, WGS84, target)


def _gathered(given: NDArray[Any], pieces: NDArray[Any], index: NDArray[np.int64]) -> NDArray[Any]:
    result = given.copy()
    counts = np.bincount(index, minlength=len(given))
    alone = counts[index] == 1
    result[index[alone]] = pieces[alone]
    order = np.argsort(index, kind="stable")
    ends = np.cumsum(counts)
    for several in np.flatnonzero(counts > 1):
        result[several] = _joined(pieces[order[ends[several] - counts[several] : ends[several]]])
    return result


def _joined(pieces: NDArray[Any]) -> Any:
    pieces = ed.simple_parts(pieces)[0]
    dimensions = set(shapely.get_dimensions(pieces).tolist())
    if len(dimensions) != 1:
        return shapely.geometrycollections(pieces)
    whole = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[dimensions.pop()](pieces)
    return whole if shapely.is_valid(whole) else shapely.union_all(_valid(pieces))
