"""The features that a distance is measured from, as short segments in space."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from geo_biomass.core.errors import Problems
from geo_biomass.core.execution import current_execution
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
from geo_biomass.spatial.overlay.planning.thinning import SQUARES_TO_DISTANCE, needed
from geo_biomass.spatial.threads import in_order

_SQUARES_IN_ALL = 30_000  # small jobs are contoured more finely, up to about this many squares
_FEWEST_THINNED = 200_000  # vertices in a layer
_DISTRICT_SQUARES, _DISTRICT_M = 1000, 400_000.0  # the most that are thinned at once, along a side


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
        close = np.ones(len(self.ends_m), bool)
        for starts, along in zip(self.ends_m[:, 0].T, ground_m.T, strict=True):
            close &= (starts >= along.min() - pad_m) & (starts <= along.max() + pad_m)
        return replace(self, ends_m=self.ends_m.compress(close, axis=0))


def segments_of(
    layer: VectorLayer, distance_m: float, owner: int, boxes: Sequence[Box], rough: bool
) -> Segments:
    crs, geometries = layer.crs, layer.geometries
    chosen = features_near(geometries, crs, [_widened(box, distance_m) for box in boxes])
    paths, parts = _paths(geometries[chosen])
    # A chord this long strays from its line by about 2e-5 of the distance.
    longest = min(32 * distance_m**0.5, 5000) / unit_m(crs)

    def in_space(group: tuple[NDArray[Any], bool]) -> tuple[Floats, Floats]:
        ends = ed.shortened(_edges(group[0], crs, distance_m, group[1]), longest)
        ed.require_finite(lonlat := moved(ends.reshape(-1, 2, 2), crs, WGS84), crs, WGS84)
        ends_m = geocentric_m(lonlat)
        steps_m = ends_m[:, 1] - ends_m[:, 0]
        return ends_m, np.sqrt(np.einsum("ij,ij->i", steps_m, steps_m))

    problems, groups = Problems(), list(_groups(paths, crs, distance_m))
    with problems.gathered(layer.name):
        found = list(in_order(in_space, groups, min(current_execution().threads, len(groups))))
    problems.raise_if_any()
    ends_m, lengths_m = map(np.concatenate, zip(*found, strict=True))
    square_m = distance_m / (3 if rough else _fineness(lengths_m, parts, distance_m))
    return Segments(owner, ends_m, distance_m, float(lengths_m.max(initial=0)), square_m)


def _paths(geometries: NDArray[Any]) -> tuple[NDArray[Any], int]:
    """Points, lines and rings, and the number of parts that they are from."""
    # Taking a geometry apart copies it, and most files store each road as a multi-line of one line.
    whole = (shapely.get_dimensions(geometries) < 2) & (shapely.get_num_geometries(geometries) == 1)
    whole &= shapely.get_type_id(geometries) != shapely.GeometryType.GEOMETRYCOLLECTION
    parts = ed.simple_parts(geometries[~whole])[0]
    solid = shapely.get_dimensions(parts) == 2
    paths = np.concatenate([geometries[whole], parts[~solid], shapely.get_rings(parts[solid])])
    return paths, int(whole.sum()) + len(parts)


def _groups(paths: NDArray[Any], crs: CRS, distance_m: float) -> Iterator[tuple[NDArray[Any], bool]]:
    """The paths of each district that is dense enough to be worth thinning, and then all the others."""
    counts, rest = shapely.get_num_coordinates(paths), np.ones(len(paths), bool)
    if counts.sum() > _FEWEST_THINNED:
        side = min(_DISTRICT_SQUARES * distance_m / SQUARES_TO_DISTANCE, _DISTRICT_M) / unit_m(crs)
        corners = shapely.bounds(paths)[:, :2]
        column, row = ((corners - np.nanmin(corners, axis=0)) // side).T
        districts = pd.factorize(column + row * (np.nanmax(column) + 1), use_na_sentinel=False)[0]
        for district in np.flatnonzero(np.bincount(districts, counts) > _FEWEST_THINNED / 20):
            rest &= ~(inside := districts == district)
            yield paths[inside], True
    yield paths[rest], False


def _edges(paths: NDArray[Any], crs: CRS, distance_m: float, dense: bool) -> Floats:
    """Rows of (x0, y0, x1, y1)."""
    points, counts = shapely.get_coordinates(paths), shapely.get_num_coordinates(paths)
    ends, starts, alone = np.cumsum(counts) - 1, np.ones(len(points), bool), np.zeros(len(points), bool)
    starts[ends[counts > 0]] = False
    if dense:
        starts, alone = needed(points, starts, crs, distance_m)
    alone[ends[counts == 1]] = True
    first, dots = np.flatnonzero(starts), np.flatnonzero(alone & ~starts)
    pairs = np.column_stack([np.append(first, dots), np.append(first + 1, dots)])
    return points.take(pairs, axis=0).reshape(-1, 4)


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
