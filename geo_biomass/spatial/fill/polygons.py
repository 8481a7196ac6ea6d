"""Filling the gaps between polygons from the nearest of them."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from geo_biomass.core.names import fold
from geo_biomass.spatial.geodesy.shapes import WGS84, reproject
from geo_biomass.spatial.layers import NO_DATA, VectorLayer

_OUTLINE_POINTS = 10_000


def filled_polygons(layer: VectorLayer, zones: VectorLayer, within_m: float) -> VectorLayer:
    frame, classes = layer.frame, layer.legend.classes if layer.legend else {}
    blanks = {code for code, name in classes.items() if name == NO_DATA} if classes else {NO_DATA}
    if layer.field is not None:
        keys = [fold(code) if isinstance(code, str) else code for code in frame[layer.field]]
        frame = frame[frame[layer.field].notna().to_numpy() & [key not in blanks for key in keys]]
    zone_shapes = reproject(zones.frame.geometry.to_numpy(), zones.frame.crs, frame.crs)
    shapes = frame.geometry.to_numpy()
    touching = np.unique(frame.sindex.query(zone_shapes, predicate="intersects")[1])
    covered = shapely.union_all(shapes[touching])
    gaps = shapely.difference(shapely.union_all(zone_shapes), covered)
    if frame.empty or gaps.is_empty:
        return layer
    owners, shares = _shares_of_gaps(gaps, frame, within_m)
    added = gpd.GeoDataFrame(frame.iloc[owners].assign(**{str(frame.geometry.name): shares}), crs=frame.crs)
    return replace(layer, frame=pd.concat([frame, added[~added.is_empty]], ignore_index=True))


def _shares_of_gaps(gaps: Any, frame: gpd.GeoDataFrame, within_m: float) -> tuple[NDArray[Any], list[Any]]:
    """The gaps, divided among the nearest polygons by a Voronoi diagram of their outlines."""
    centre = reproject(np.array([gaps.representative_point()]), frame.crs, WGS84)[0]
    local = CRS.from_dict({"proj": "aeqd", "lon_0": centre.x, "lat_0": centre.y, "datum": "WGS84"})
    local_gaps = reproject(np.array([gaps]), frame.crs, local)[0]
    owners, outlines = _outlines_near(local_gaps, frame, local)
    spacing_m = shapely.length(outlines).sum() / _OUTLINE_POINTS
    points, which = shapely.get_coordinates(shapely.segmentize(outlines, spacing_m), return_index=True)
    points, first = np.unique(points.round(3), axis=0, return_index=True)
    # Evenly spaced points lie four to a circle, on which GEOS gives overlapping cells.
    points += np.random.default_rng(0).uniform(-1, 1, points.shape) * spacing_m / 100
    cells = shapely.get_parts(
        shapely.voronoi_polygons(shapely.multipoints(points), extend_to=local_gaps, ordered=True)
    )
    useful = np.zeros(len(cells), bool)
    useful[shapely.STRtree(cells).query(local_gaps, predicate="intersects")] = True
    frame_of_gaps, shares = shapely.envelope(local_gaps).buffer(1, join_style="mitre"), []
    for number in (givers := np.unique(which[first][useful])):
        share = shapely.coverage_union_all(cells[useful & (which[first] == number)]) & frame_of_gaps
        if math.isfinite(within_m):
            share &= outlines[number].buffer(within_m, quad_segs=32)
        moved = reproject(np.array([_polygons_of(share)]), local, frame.crs)[0]
        shares.append(_polygons_of(shapely.make_valid(moved) & gaps))
    return owners[givers], shares


def _outlines_near(gaps: Any, frame: gpd.GeoDataFrame, local: CRS) -> tuple[NDArray[Any], NDArray[Any]]:
    """The rows and outlines, in `local`, of the polygons that can be the nearest to some point of the gaps."""
    whole = reproject(np.array([gaps]), local, frame.crs)[0]
    nearest = frame.sindex.nearest(whole, return_all=False)[1]
    seed = reproject(frame.geometry.to_numpy()[nearest], frame.crs, local)[0]
    west, south, east, north = gaps.bounds
    search = shapely.envelope(gaps).buffer(seed.distance(gaps) + math.hypot(east - west, north - south) + 1)
    search_in_layer = reproject(np.array([search]), local, frame.crs)[0]
    rows = np.sort(frame.sindex.query(search_in_layer, predicate="intersects"))
    outlines = shapely.intersection(shapely.boundary(frame.geometry.to_numpy()[rows]), search_in_layer)
    kept = ~shapely.is_empty(outlines)
    return rows[kept], reproject(outlines[kept], frame.crs, local)


def _polygons_of(shape: Any) -> Any:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon" and not part.is_empty])
