"""Boundaries that were walked with a GPS, or drawn as a path: lines that close, or nearly do."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS
from shapely.ops import substring

from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.layers.vectors.features import (
    LINE,
    area_ha,
    feature_names,
    hectares,
    shapes_of,
    with_shapes,
)
from geo_biomass.spatial.geodesy.ellipsoid import WGS84, Floats, as_crs, geocentric_m, moved

# A gap is bridged up to a share of the walk's length; round a small plot, up to a receiver's error under trees.
_MOST_GAP_SHARE = 0.05
_MOST_SHORT_GAP_M, _MOST_SHORT_GAP_SHARE = 30, 0.15
_MOST_WALKS = 20_000  # more lines than this are a network, and slow to try one by one
_LEAST_ROUNDNESS = 1 / 1000  # area over squared length: that of a strip 250 times as long as it is wide


def with_outlines_filled(frame: gpd.GeoDataFrame, request: LayerRequest) -> gpd.GeoDataFrame:
    """Beside polygons a line is only a line, and so is a ring road among roads."""
    lines, crs = shapes_of(frame), as_crs(frame.crs)
    dimensions = shapely.get_dimensions(lines)
    if dimensions.max() != LINE:
        return frame
    shapes, gaps_m = lines.copy(), np.full(len(lines), np.nan)
    may_close = (dimensions == LINE) & (shapely.is_closed(lines) | (len(lines) <= _MOST_WALKS))
    for place in np.flatnonzero(may_close):
        if (found := _enclosed(lines[place], crs)) and not found[0].is_empty:
            shapes[place], gaps_m[place] = found
    is_outline = ~np.isnan(gaps_m)
    if shapely.length(lines[is_outline]).sum() <= shapely.length(lines[~is_outline]).sum():
        return frame
    for chosen, what, how in (
        (gaps_m == 0, "closed lines", ""),
        (gaps_m > 0, "nearly closed lines", f", bridging a gap of up to {np.nanmax(gaps_m):.3g} m"),
    ):
        if chosen.any():
            request.repaired(
                f"the {what} of {feature_names(frame, chosen, request)} were read as polygons "
                f"({hectares(area_ha(shapes[chosen], crs))}){how}."
            )
    return with_shapes(frame, shapes)


def widest_gap_text(frame: gpd.GeoDataFrame) -> str:
    """Why a single walk was not taken for a boundary."""
    lines = shapes_of(frame)[shapely.get_dimensions(shapes_of(frame)) == LINE]
    if len(lines) != 1:
        return ""
    gap_m = _length_m(shapely.get_coordinates(lines[0])[[0, -1]], as_crs(frame.crs))
    return f"The line ends {gap_m:,.0f} m from its start, and does not close as a boundary. "


def _enclosed(line: Any, crs: CRS) -> tuple[Any, float] | None:
    """The ground inside a line, and the gap that was bridged."""
    if line.is_closed:
        return shapely.build_area(shapely.node(line)), 0.0
    parts = [shapely.get_coordinates(part) for part in shapely.get_parts(line)]
    rings = [ring for part in parts if (ring := _ring([part], crs))]
    # A receiver starts a new segment after each pause, so the parts may be one walk and not several.
    if len(rings) < len(parts) and (whole := _ring(parts, crs) if len(parts) > 1 else None):
        rings = [whole]
    elif len(rings) < len(parts):
        return None
    # A track that crosses itself encloses every loop; a second ring inside the first is a hole.
    filled = [
        shapely.union_all(shapely.get_parts(shapely.polygonize([shapely.node(ring)]))) for ring, _ in rings
    ]
    ground = filled[0]
    for other in filled[1:]:
        is_nested = ground.contains(other) or other.contains(ground)
        ground = ground ^ other if is_nested else ground | other
    return ground, max(gap_m for _, gap_m in rings)


def _ring(parts: list[Floats], crs: CRS) -> tuple[Any, float] | None:
    points = np.concatenate(parts)
    if len(points) < 4:
        return None
    pauses_m = sum(_length_m(np.array([a[-1], b[0]]), crs) for a, b in pairwise(parts))
    for walk in _with_ends_trimmed(points):
        gap_m, length_m = pauses_m + _length_m(walk[[0, -1]], crs), _length_m(walk, crs)
        allowed_m = max(_MOST_GAP_SHARE * length_m, min(_MOST_SHORT_GAP_M, _MOST_SHORT_GAP_SHARE * length_m))
        ring = np.concatenate([walk, walk[:1]])
        # A track out and back along a road ends where it began too, but encloses only the receiver's error.
        if gap_m <= allowed_m and len(walk) > 2 and _is_wide(ring):
            return shapely.linestrings(ring), gap_m
    return None


def _with_ends_trimmed(points: Floats) -> Iterator[Floats]:
    """The walk; then the walk without what ran on past its start, or led up to where it ends."""
    yield points
    for walk in (points, points[::-1]):
        line = shapely.LineString(walk)
        last_third = substring(line, line.length * 2 / 3, line.length)
        if isinstance(last_third, shapely.LineString):
            end = line.length * 2 / 3 + last_third.project(shapely.Point(walk[0]))
            yield shapely.get_coordinates(substring(line, 0, end))


def _is_wide(ring: Floats) -> bool:
    polygon = shapely.Polygon(ring)
    return bool(shapely.make_valid(polygon).area > _LEAST_ROUNDNESS * polygon.length**2)


def _length_m(points: Floats, crs: CRS) -> float:
    steps = np.diff(geocentric_m(moved(points, crs, WGS84)), axis=0)
    return float(np.linalg.norm(steps, axis=1).sum())
