"""The features that a distance is measured from, as short segments in space, and their reach in a patch."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from geo_biomass.core.errors import Problems
from geo_biomass.spatial.geodesy import edges as ed
from geo_biomass.spatial.geodesy.ellipsoid import (
    M_PER_DEGREE,
    SEMI_MAJOR_M,
    WGS84,
    Floats,
    geocentric_m,
    moved,
    square_degree_m2,
    unit_m,
)
from geo_biomass.spatial.geodesy.seams import Box
from geo_biomass.spatial.layers import VectorLayer
from geo_biomass.spatial.overlay.contours import contour
from geo_biomass.spatial.overlay.outlines import features_near
from geo_biomass.spatial.overlay.patches import Patch, TooRough

_WIDEST_PATCH_M = 200_000.0  # distances on a local plane are then right to 4e-5
_SQUARES_IN_ALL = 30_000  # small jobs are contoured more finely, up to about this many squares
_SQUARES_IN_PATCH = 300_000


@dataclass(frozen=True, eq=False)
class Segments:
    owner: int
    ends_m: Floats  # [segment, end, geocentric axis]; a point is a segment of no length
    distance_m: float
    longest_m: float
    square_m: float  # the side of the squares in which the edge of the reach is followed

    def near(self, ground_m: Floats, margin_m: float) -> "Segments":
        """Those that may reach ground that is within `margin_m` of the bounds of some points."""
        pad_m = margin_m + self.distance_m + self.longest_m
        starts = self.ends_m[:, 0]
        close = (starts >= ground_m.min(axis=0) - pad_m) & (starts <= ground_m.max(axis=0) + pad_m)
        return replace(self, ends_m=self.ends_m[close[:, 0] & close[:, 1] & close[:, 2]])

    def edges(self, patch: Patch) -> Floats:
        """The outline of the reach in a patch's pixel space."""
        if not len(self.ends_m):
            return ed.NO_EDGES
        if patch.size_m > _WIDEST_PATCH_M:
            raise TooRough
        chart = patch.chart(_on_plane(patch, patch.ground_m), 2e-5 * self.distance_m)
        ends = _on_plane(patch, self.ends_m.reshape(-1, 3)).reshape(-1, 4)
        box = chart.bounds
        square_m = min(self.square_m, max(box[2] - box[0], box[3] - box[1]) / 32)
        squares = (box[2] - box[0]) * (box[3] - box[1]) / square_m**2
        outline_m = (
            2 * np.hypot(*(ends[:, 2:] - ends[:, :2]).T).sum() + 2 * self.distance_m * len(ends) ** 0.5
        )
        if min(squares / 8, outline_m / square_m) > _SQUARES_IN_PATCH:
            raise TooRough  # to bound the memory
        return chart.to_pixels(contour(ends, self.distance_m, box, square_m, self.owner))


def segments_of(
    layer: VectorLayer, distance_m: float, owner: int, boxes: Sequence[Box], rough: bool
) -> Segments:
    crs, geometries = layer.frame.crs, np.asarray(layer.frame.geometry.array, dtype=object)
    chosen = features_near(geometries, crs, [_widened(box, distance_m) for box in boxes])
    parts = ed.simple_parts(geometries[chosen])[0]
    dimensions = shapely.get_dimensions(parts)
    paths = ed.path_edges(np.concatenate([parts[dimensions == 1], shapely.get_rings(parts[dimensions == 2])]))
    # A chord this long strays from its line by about 2e-5 of the distance.
    paths = ed.shortened(paths, min(32 * distance_m**0.5, 5000) / unit_m(crs))
    points = np.tile(shapely.get_coordinates(parts[dimensions == 0]), 2)
    lonlat = moved(np.concatenate([paths[:, :4], points]).reshape(-1, 2, 2), crs, WGS84)
    problems = Problems()
    with problems.gathered(layer.name):
        ed.require_finite(lonlat, crs, WGS84)
    problems.raise_if_any()
    ends_m = geocentric_m(lonlat)
    lengths_m = np.linalg.norm(ends_m[:, 1] - ends_m[:, 0], axis=1)
    square_m = distance_m / (3 if rough else _fineness(lengths_m, len(parts), distance_m))
    return Segments(owner, ends_m, distance_m, float(lengths_m.max(initial=0)), square_m)


def _fineness(lengths_m: Floats, parts: int, distance_m: float) -> float:
    """Squares to the distance. Straight sides are exact at any size, so long segments need fewer."""
    length_m = float(lengths_m.sum())
    least = np.clip(12 * (len(lengths_m) * distance_m / (2 * length_m + 1e-9)) ** 0.5, 3, 12)
    return float(np.clip(_SQUARES_IN_ALL / (2 * length_m / distance_m + 2 * np.pi * parts + 1), least, 256))


def _widened(box: Box, distance_m: float) -> Box:
    pad = 1.02 * distance_m / M_PER_DEGREE
    south, north = max(box[1] - pad, -90.0), min(box[3] + pad, 90.0)
    pad /= np.cos(np.radians(max(-south, north)))
    return (box[0] - pad, south, box[2] + pad, north) if pad < 90 else (-180.0, south, 180.0, north)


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
