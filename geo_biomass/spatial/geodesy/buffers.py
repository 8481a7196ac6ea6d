"""Geodesic buffers and distances, at any latitude, over a pole and across the antimeridian.

Shapes are cut into pieces a few degrees wide. A flat map of each piece gives the rough outline and says which
point of the piece is nearest; every distance is then measured on the ellipsoid.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from pyproj import Geod

from geo_biomass.spatial.geodesy.edges import simple_parts
from geo_biomass.spatial.geodesy.shapes import reproject

Coordinates: TypeAlias = NDArray[np.float64]  # one row a point

LON_LAT = "EPSG:4326"
GEOD: Any = Geod(ellps="WGS84")  # untyped, as pyproj's overloads refuse unpacked arrays
LARGEST_DISTANCE_M = 5_000_000  # so that no piece's buffer holds both poles
_PIECE_DEGREES = 2.0
_ROUGH_TOLERANCE = 5e-5  # of the distance: gaps and holes this narrow may close
_MOST_HALVINGS = 24
_PINHOLE_SQUARE_DEGREES = 1e-14  # about a square centimetre
_DISTANCE_STEP_DEGREES = 0.01  # an edge this long bends by under 3 cm


def geodesic_buffer(geometries: Any, crs: Any, distance_m: ArrayLike, tolerance: float = 1e-6) -> Any:
    """All ground within a distance of the geometries: one valid shape in WGS84, split at the antimeridian.

    `distance_m` is one number, or one for each geometry. The area is right to about `tolerance` of
    itself, for which a circle takes some 2.5 / sqrt(tolerance) vertices.
    """
    shapes = reproject(geometries, crs, LON_LAT)
    distances = np.broadcast_to(np.asarray(distance_m, dtype=float), shapes.shape)
    if not np.all((distances >= 0) & (distances <= LARGEST_DISTANCE_M)):
        raise ValueError(f"A buffer's distance must be from 0 to {LARGEST_DISTANCE_M} m.")
    parts = list(_polygons(shapes[distances == 0]))
    for distance in np.unique(distances[distances > 0]):
        step_degrees = math.degrees(math.sqrt(8 * tolerance * distance / GEOD.a))
        for piece in _pieces(shapes[distances == distance]):
            parts.append(_Neighbourhood(piece, step_degrees).buffer(float(distance), tolerance))
    polygons = [_without_pinholes(polygon) for polygon in _polygons(shapely.union_all(parts))]
    return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)


def distances_m(geometries: Any, crs: Any, targets: Any, targets_crs: Any) -> NDArray[np.float64]:
    """The geodesic distance from each geometry to the nearest target: 0 where they meet."""
    shapes = shapely.segmentize(reproject(geometries, crs, LON_LAT), _DISTANCE_STEP_DEGREES)
    nearest = np.full(len(shapes), np.inf)
    for piece in _pieces(reproject(targets, targets_crs, LON_LAT)):
        nearest = np.minimum(nearest, _Neighbourhood(piece, _DISTANCE_STEP_DEGREES).distances_m(shapes))
    return nearest


def _polygons(shapes: Any) -> NDArray[Any]:
    parts = simple_parts(shapes)[0]
    return parts[shapely.get_dimensions(parts) == 2]  # type: ignore[no-any-return]


def _without_pinholes(polygon: Any) -> Any:
    """Where the outlines of two pieces run together, their union can leave holes the size of its rounding."""
    holes = [ring for ring in polygon.interiors if shapely.Polygon(ring).area > _PINHOLE_SQUARE_DEGREES]
    return shapely.Polygon(polygon.exterior, holes)


def _pieces(shapes: NDArray[Any]) -> Iterator[NDArray[Any]]:
    """The shapes' parts, cut by a grid of cells small enough for one flat map each."""
    parts = simple_parts(shapes)[0]
    if not len(parts):
        return
    west, south, east, north = shapely.total_bounds(parts)
    x, y = np.meshgrid(
        west + _PIECE_DEGREES * np.arange((east - west) // _PIECE_DEGREES + 1),
        south + _PIECE_DEGREES * np.arange((north - south) // _PIECE_DEGREES + 1),
    )
    margin = 1e-9  # so that rounding leaves nothing between two cells
    cells = shapely.box(x - margin, y - margin, x + _PIECE_DEGREES + margin, y + _PIECE_DEGREES + margin)
    cells = cells.ravel()
    cell_of, part_of = shapely.STRtree(parts).query(cells, predicate="intersects")
    for cell in np.unique(cell_of):
        inside = parts[part_of[cell_of == cell]]
        yield inside if len(cells) == 1 else simple_parts(shapely.intersection(inside, cells[cell]))[0]


def _as_lines(parts: NDArray[Any]) -> Any:
    """Points, lines and polygons' rings as one set of lines, for which alone GEOS indexes the nearest point."""
    points, lines, polygons = (parts[shapely.get_dimensions(parts) == n] for n in range(3))
    dots = np.asarray(shapely.linestrings(np.repeat(shapely.get_coordinates(points)[:, None], 2, axis=1)))
    return shapely.multilinestrings([*dots, *lines, *simple_parts(shapely.boundary(polygons))[0]])


class _Neighbourhood:
    """A piece on an azimuthal equidistant map about its own centre."""

    def __init__(self, parts: NDArray[Any], step_degrees: float) -> None:
        west, south, east, north = shapely.total_bounds(parts)
        self.centre = np.array([(west + east) / 2, (south + north) / 2])
        flat = shapely.transform(shapely.segmentize(parts, step_degrees), self.flatten)
        self.parts = simple_parts(shapely.make_valid(flat))[0]
        self.outline = _as_lines(self.parts)
        shapely.prepare(self.outline)

    def flatten(self, lon_lat: Coordinates) -> Coordinates:
        azimuth, _, metres = GEOD.inv(*np.broadcast_to(self.centre, lon_lat.shape).T, *lon_lat.T)
        return np.column_stack([metres * np.sin(np.radians(azimuth)), metres * np.cos(np.radians(azimuth))])

    def to_lon_lat(self, flat: Coordinates) -> Coordinates:
        azimuth, metres = np.degrees(np.arctan2(*flat.T)), np.hypot(*flat.T)
        return np.column_stack(GEOD.fwd(*np.broadcast_to(self.centre, flat.shape).T, azimuth, metres)[:2])

    def _shortest_lines(self, shapes: NDArray[Any]) -> tuple[Coordinates, Coordinates]:
        """The two ends, in lon/lat, of the shortest line from the piece to each of some flattened shapes."""
        ends = self.to_lon_lat(shapely.get_coordinates(shapely.shortest_line(self.outline, shapes)))
        return ends[0::2], ends[1::2]

    def distances_m(self, shapes: NDArray[Any]) -> NDArray[np.float64]:
        flat = shapely.transform(shapes, self.flatten)
        start, end = self._shortest_lines(flat)
        metres = np.asarray(GEOD.inv(*start.T, *end.T)[2])
        metres[shapely.STRtree(flat).query(self.parts, predicate="intersects")[1]] = 0
        return metres

    def _placed(self, lon_lat: Coordinates, distance_m: float) -> tuple[Coordinates, NDArray[np.float64]]:
        """Points moved to the exact distance from the piece, and how far each one moved."""
        start, _ = self._shortest_lines(np.asarray(shapely.points(self.flatten(lon_lat))))
        azimuth, _, metres = GEOD.inv(*start.T, *lon_lat.T)
        moved = GEOD.fwd(*start.T, azimuth, np.full(len(start), distance_m))
        return np.column_stack(moved[:2]), np.abs(metres - distance_m)

    def buffer(self, distance_m: float, tolerance: float) -> Any:
        polygons = []
        for rough in _polygons(self._rough_buffer(distance_m, max(tolerance, _ROUGH_TOLERANCE))):
            shell, *holes = (
                _enclosed(self._exact_ring(ring, distance_m, tolerance)) for ring in shapely.get_rings(rough)
            )
            polygons.append(shapely.difference(shell, shapely.union_all(holes)) if holes else shell)
        return shapely.union_all(polygons)

    def _rough_buffer(self, distance_m: float, tolerance: float) -> Any:
        # A wide buffer of many vertices is slow to untangle, so narrow ones smooth the shape first.
        many = shapely.get_num_coordinates(self.outline) > 200
        shape = self.parts
        for share in (1 / 256, 15 / 256, 240 / 256) if many else (1,):
            quarter = math.ceil(math.pi / 2 / math.sqrt(8 * tolerance / share))
            grown = shapely.union_all(shapely.buffer(shape, distance_m * share, quad_segs=quarter))
            shape = shapely.get_parts(shapely.simplify(grown, distance_m * tolerance / 2))
        return shapely.segmentize(shape, max(distance_m / 4, 1000))

    def _exact_ring(self, rough: Any, distance_m: float, tolerance: float) -> Coordinates:
        """Put each vertex at the distance, then halve each edge until its middle is there too."""
        ring, _ = self._placed(self.to_lon_lat(shapely.get_coordinates(rough)), distance_m)
        edges = np.arange(len(ring) - 1)
        for _ in range(_MOST_HALVINGS):
            start, step = ring[edges], ring[edges + 1] - ring[edges]
            step[:, 0] = (step[:, 0] + 180) % 360 - 180
            middles, error_m = self._placed(start + step / 2, distance_m)
            length_m = np.radians(np.hypot(*step.T)) * GEOD.a
            split = np.minimum(error_m, length_m / 8) > tolerance * distance_m
            if not split.any():
                break
            ring = np.insert(ring, edges[split] + 1, middles[split], axis=0)
            first_halves = edges[split] + np.arange(split.sum())
            edges = np.column_stack([first_halves, first_halves + 1]).ravel()
        return ring


def _enclosed(ring: Coordinates) -> Any:
    """The ground inside a ring of lon/lat points, which may cross the antimeridian or circle a pole."""
    turns = np.concatenate([[0], np.cumsum(np.round(np.diff(ring[:, 0]) / 360))])
    ring = np.column_stack([ring[:, 0] - 360 * turns, ring[:, 1]])
    if turns[-1] == 0:
        return reproject(_valid(ring), LON_LAT, LON_LAT)[0]
    # Round a pole the outline never closes. Laid end to end, it can be closed far outside the map.
    laps = np.concatenate([ring[:-1] - (360 * turns[-1] * lap, 0) for lap in range(-2, 3)])
    pole = math.copysign(90, ring[np.abs(ring[:, 1]).argmax(), 1])
    cap = _valid(np.vstack([laps, (laps[-1, 0], pole), (laps[0, 0], pole)]))
    return shapely.union_all(_polygons(shapely.intersection(cap, shapely.box(-180, -90, 180, 90))))


def _valid(ring: Coordinates) -> Any:
    return shapely.make_valid(shapely.Polygon(ring), method="structure", keep_collapsed=False)
