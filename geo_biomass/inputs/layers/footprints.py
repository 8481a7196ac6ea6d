"""Where a layer lies against a boundary, from outlines alone."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from geo_biomass.inputs.layers.datums import crs_of
from geo_biomass.inputs.layers.rasters.grids import bounds_of, is_in_degrees
from geo_biomass.inputs.layers.rasters.samples import Window
from geo_biomass.inputs.layers.vectors.features import Shapes, shapes_of
from geo_biomass.spatial.geodesy.ellipsoid import WGS84, geocentric_m, moved, unit_m
from geo_biomass.spatial.geodesy.shapes import areas_ha, reproject
from geo_biomass.spatial.layers import AnyLayer, Grid, RasterLayer, VectorLayer

_PROBES = 64
_ROUGH_M = 5.0


def outlines(layer: AnyLayer) -> Shapes:
    """A layer's features, or a raster's extent, in its own CRS."""
    if isinstance(layer, VectorLayer):
        return shapes_of(layer.frame)
    grid = layer.grid
    corners = np.array(
        [grid.transform * p for p in ((0, 0), (grid.width, 0), (grid.width, grid.height), (0, grid.height))]
    )
    turns = (0, -360, 360) if is_in_degrees(grid) else (0,)
    return np.array([shapely.Polygon(corners + np.array([turn, 0])) for turn in turns])


def _probes(zones: VectorLayer) -> Any:
    """A point inside each of some of the zones, in the zones' CRS."""
    shapes = shapes_of(zones.frame)
    return shapely.get_coordinates(shapely.point_on_surface(shapes[:: -(-len(shapes) // _PROBES)]))


def zones_in(crs: CRS, zones: VectorLayer) -> Shapes | None:
    """None where that CRS cannot hold them, as UTM cannot hold the far side of the world."""
    try:
        return reproject(shapes_of(zones.frame), zones.crs, crs, _ROUGH_M)
    except ValueError:
        return None


def meets(layer: AnyLayer, zones: VectorLayer) -> bool:
    """Whether they share any ground. A few points settle nearly every case; the rest take the whole outlines."""
    tree = shapely.STRtree(own := outlines(layer))
    points = moved(_probes(zones), zones.crs, crs_of(layer))
    if len(tree.query(shapely.points(points[np.isfinite(points).all(axis=1)]), "intersects")[0]):
        return True
    if (shapes := zones_in(crs_of(layer), zones)) is None:
        # Only part of the zones may be beyond that CRS, so look from their side.
        try:
            own, shapes = reproject(own, crs_of(layer), zones.crs, _ROUGH_M), shapes_of(zones.frame)
        except ValueError:
            return True
        tree = shapely.STRtree(own)
    pairs = zip(*tree.query(shapes, "intersects"), strict=True)
    return any(not shapes[zone].touches(own[part]) for zone, part in pairs)


def lonlat_extent(layer: AnyLayer) -> Any:
    """(west, south, east, north), roughly; NaN if no part of the layer's box is on the Earth."""
    own = outlines(layer)
    west, south, east, north = shapely.total_bounds(own if isinstance(layer, VectorLayer) else own[0])
    lattice = np.stack(
        np.meshgrid(np.linspace(west, east, 11), np.linspace(south, north, 11)), axis=-1
    ).reshape(-1, 2)
    lonlat = moved(lattice, crs_of(layer), WGS84)
    lonlat = lonlat[np.isfinite(lonlat).all(axis=1)]
    return np.concatenate([lonlat.min(axis=0), lonlat.max(axis=0)]) if len(lonlat) else np.full(4, np.nan)


def window_around(grid: Grid, zones: VectorLayer) -> Window | None:
    """A window that holds every cell under the zones, and may hold many more."""
    west, south, east, north = zones.frame.total_bounds
    lattice = np.stack(np.meshgrid(np.linspace(west, east, 21), np.linspace(south, north, 21)), axis=-1)
    x, y = moved(lattice, zones.crs, grid.crs).reshape(-1, 2).T
    left, _, right, _ = bounds_of(grid.transform, grid.width, grid.height)
    if not np.isfinite(x + y).all() or (
        is_in_degrees(grid) and (x.min() + 360 < right or x.max() - 360 > left)
    ):
        return 0, 0, grid.height, grid.width
    columns, rows = ~grid.transform * (x, y)
    margin = 1 + 0.01 * max(np.ptp(columns), np.ptp(rows))
    top, bottom = max(0, math.floor(rows.min() - margin)), min(grid.height, math.ceil(rows.max() + margin))
    first, last = (
        max(0, math.floor(columns.min() - margin)),
        min(grid.width, math.ceil(columns.max() + margin)),
    )
    return (top, first, bottom - top, last - first) if bottom > top and last > first else None


def cell_sides_m(grid: Grid, zones: VectorLayer | None = None) -> tuple[float, float]:
    """The width and height of a cell on the ground, at the zones or else in the middle of the raster."""
    transform = grid.transform
    places = [np.array(transform * (grid.width / 2, grid.height / 2))]
    if zones is not None:
        places.insert(0, moved(_probes(zones)[:1], zones.crs, grid.crs)[0])
    half_steps = np.array([[transform.a, transform.d], [transform.b, transform.e]]) / 2
    for place in places:
        ends = geocentric_m(moved(np.stack([place - half_steps, place + half_steps]), grid.crs, WGS84))
        sides = np.linalg.norm(ends[1] - ends[0], axis=-1)
        if np.isfinite(sides).all() and sides.min() > 0:
            return float(sides[0]), float(sides[1])
    across, down = 2 * np.linalg.norm(half_steps, axis=1) * unit_m(grid.crs)
    return float(across), float(down)


def share_within_outlines(layer: AnyLayer, zones: VectorLayer) -> float | None:
    crs = crs_of(layer)
    if (shapes := zones_in(crs, zones)) is None:
        return None
    own = outlines(layer)
    near = own[np.unique(shapely.STRtree(own).query(shapes, "intersects")[1])]
    if isinstance(layer, RasterLayer) and len(near) == 1 and shapely.covers(near[0], shapes).all():
        return 1.0
    cover = shapely.union_all(shapely.intersection(near, shapely.box(*shapely.total_bounds(shapes))))
    return min(
        1.0, float(areas_ha(shapely.intersection(shapes, cover), crs).sum() / areas_ha(shapes, crs).sum())
    )
