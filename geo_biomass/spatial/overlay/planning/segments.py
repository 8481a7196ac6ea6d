"""The features that a distance is measured from, as short segments in space."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from geo_biomass.core.errors import Problems
from geo_biomass.spatial.geodesy import edges as ed
from geo_biomass.spatial.geodesy.ellipsoid import (
    M_PER_DEGREE,
    WGS84,
    Floats,
    geocentric_m,
    moved,
    unit_m,
)
from geo_biomass.spatial.geodesy.seams import Box
from geo_biomass.spatial.layers import VectorLayer
from geo_biomass.spatial.overlay.planning.outlines import features_near

_SQUARES_IN_ALL = 30_000  # small jobs are contoured more finely, up to about this many squares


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


def segments_of(
    layer: VectorLayer, distance_m: float, owner: int, boxes: Sequence[Box], rough: bool
) -> Segments:
    crs, geometries = layer.crs, layer.geometries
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
