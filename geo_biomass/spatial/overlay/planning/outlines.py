"""A vector layer's polygons as edges: on the globe, and then in a sheet's pixel space."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from geo_biomass.core.errors import Problems
from geo_biomass.spatial.geodesy import edges as ed
from geo_biomass.spatial.geodesy.clipping import clipped
from geo_biomass.spatial.geodesy.ellipsoid import M_PER_DEGREE, WGS84, Floats, Ints, moved, same_crs
from geo_biomass.spatial.geodesy.seams import Box, x_period
from geo_biomass.spatial.geodesy.shapes import lonlat_areas_ha
from geo_biomass.spatial.grids.placement import Placement, cell_m, lattice
from geo_biomass.spatial.layers import VectorLayer

_TURNS = (0.0, -360.0, 360.0, -720.0, 720.0)


class Outlines:
    """The polygons of a layer, or those near some boxes. `owners` gives each feature's owner."""

    def __init__(
        self, layer: VectorLayer, owners: Ints, tolerance_m: float, near: Sequence[Box] | None = None
    ) -> None:
        self.name, self.crs, self.tolerance_m = layer.name, layer.crs, tolerance_m
        geometries = layer.geometries
        self.count = len(geometries)
        chosen = np.flatnonzero(shapely.get_dimensions(geometries) == 2)
        if near is not None:
            chosen = chosen[features_near(geometries[chosen], self.crs, near)]
        self.edges, feature = ed.ring_edges(geometries[chosen])
        self.feature_of_ring = chosen[feature]
        self.owner_of_ring = owners[self.feature_of_ring]
        problems = Problems()
        with problems.gathered(layer.name):
            self.lonlat = ed.in_lonlat(self.edges, self.crs, tolerance_m)
        problems.raise_if_any()
        self.ring_bounds = _bounds_by_owner(self.lonlat)

    def areas_ha(self) -> Floats:
        return lonlat_areas_ha(self.lonlat, self.feature_of_ring, self.count)

    def bounds_within(self, box: Box) -> Box | None:
        """The bounds of the polygons' ground inside a box, if they have any."""
        corners = [np.empty((0, 2))]
        for turn, whole, cut in self._rings_in(box, box):
            corners.append(self.ring_bounds[whole].reshape(-1, 2) + np.array([turn, 0.0]))
            corners.append(clipped(self._turned(cut, turn), box)[:, :4].reshape(-1, 2))
        points = np.concatenate(corners)
        return (*points.min(axis=0).tolist(), *points.max(axis=0).tolist()) if len(points) else None

    def in_pixels(self, box: Box, base: Placement) -> Floats:
        """The edges of the ground inside a box. Rings in the base's own CRS keep their vertices."""
        native = same_crs(self.crs, base.grid.crs)
        parts = [ed.NO_EDGES]
        for turn, whole, cut in self._rings_in(box, base.limits if native else box):
            if native:
                parts.append(ed.carried(_of_rings(self.edges, whole), base.from_own_crs))
            else:
                parts.append(_from_lonlat(self._turned(whole, turn), base, self.tolerance_m))
            parts.append(_from_lonlat(clipped(self._turned(cut, turn), box), base, self.tolerance_m))
        edges = np.concatenate(parts)
        problems = Problems()
        with problems.gathered(self.name):
            ed.require_finite(edges, self.crs, base.grid.crs)
        problems.raise_if_any()
        edges[:, ed.OWNER] = self.owner_of_ring[ed.owners(edges)]
        return edges

    def _rings_in(self, box: Box, room: Box) -> Iterator[tuple[float, NDArray[np.bool_], NDArray[np.bool_]]]:
        """For each turn of the globe, the rings that meet a box: those that lie within `room`, and the rest."""
        west, south, east, north = self.ring_bounds.T
        for turn in _TURNS:
            meets = (west + turn < box[2]) & (east + turn > box[0]) & (south < box[3]) & (north > box[1])
            if meets.any():
                whole = (
                    (west + turn > room[0]) & (east + turn < room[2]) & (south > room[1]) & (north < room[3])
                )
                yield turn, meets & whole, meets & ~whole

    def _turned(self, rings: NDArray[np.bool_], turn: float) -> Floats:
        edges = _of_rings(self.lonlat, rings)
        edges[:, 0] += turn
        edges[:, 2] += turn
        return edges


def _of_rings(edges: Floats, rings: NDArray[np.bool_]) -> Floats:
    return edges.compress(rings[ed.owners(edges)], axis=0) if rings.any() else np.empty((0, 6))


def _from_lonlat(edges: Floats, base: Placement, tolerance_m: float) -> Floats:
    if base.is_lonlat or not len(edges):
        return ed.carried(edges, base.from_own_crs)
    short = ed.shortened(edges, ed.LONGEST_M / M_PER_DEGREE)
    return ed.bent(short, base.from_lonlat, tolerance_m / cell_m(base.grid))


def _bounds_by_owner(edges: Floats) -> Floats:
    if not len(edges):
        return np.empty((0, 4))
    first = np.flatnonzero(np.diff(edges[:, ed.OWNER], prepend=-1))
    return np.hstack([np.minimum.reduceat(edges[:, :2], first), np.maximum.reduceat(edges[:, :2], first)])


def features_near(geometries: NDArray[Any], crs: CRS, boxes: Sequence[Box]) -> Ints:
    """The features that may reach into some boxes of longitude and latitude. It errs towards too many."""
    west, south, east, north = shapely.bounds(geometries).reshape(-1, 4).T
    chosen = np.zeros(len(geometries), dtype=bool)
    for box in boxes:
        points = moved(lattice(box, np.linspace(-1, 1, 33)), WGS84, crs)
        if not np.isfinite(points).all():
            return np.arange(len(geometries))
        pad = np.ptp(points, axis=0).max() / 16
        low, high = points.min(axis=0) - pad, points.max(axis=0) + pad
        for turn in {x_period(crs) * turns for turns in (-1, 0, 1)}:
            chosen |= (
                (west + turn <= high[0]) & (east + turn >= low[0]) & (south <= high[1]) & (north >= low[1])
            )
    return np.flatnonzero(chosen)
