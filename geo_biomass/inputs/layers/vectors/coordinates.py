"""Putting features where they belong: swapped axes, stray units, longitudes past 180 and the antimeridian."""

from __future__ import annotations

import math
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS
from shapely.affinity import translate

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.layers.crs import (
    Bounds,
    check_area_of_use,
    is_latitude_first,
    not_degrees,
    settled_crs,
)
from geo_biomass.inputs.layers.datums import with_one_shift
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.layers.vectors.features import (
    Mask,
    Shapes,
    area_ha,
    feature_names,
    hectares,
    shapes_of,
    with_shapes,
)
from geo_biomass.spatial.geodesy.ellipsoid import moved

_SLACK_DEGREES = 0.001  # world maps overshoot 180 and 90 by rounding
_WIDEST_CROSSING_DEGREES = 15
_FAR_FROM_ORIGIN = 100_000  # in the units of a projected CRS


def in_place(frame: gpd.GeoDataFrame, request: LayerRequest) -> gpd.GeoDataFrame:
    """The frame with a settled CRS, and coordinates that are possible in it."""
    boxes = shapely.bounds(shapes_of(frame))
    crs = settled_crs(frame.crs, extent := _extent(boxes), request)
    frame = given = frame.set_crs(crs, allow_override=True)
    if crs.is_projected:
        frame = _with_degrees_projected(frame, crs, boxes, request)
    elif math.isclose(crs.axis_info[0].unit_conversion_factor, math.radians(1)):
        frame = _with_longitude_first(frame, crs, boxes, request)
        if frame is not given or np.abs(extent[::2]).max() > 180 - _WIDEST_CROSSING_DEGREES:
            frame = _within_180(_across_antimeridian(frame, request), request)
    extent = extent if frame is given else _extent(shapely.bounds(shapes_of(frame)))
    check_area_of_use(crs, extent, request)
    shifted = with_one_shift(crs, extent, request)
    return frame if shifted is crs else frame.set_crs(shifted, allow_override=True)


def _extent(boxes: Any) -> Bounds:
    return boxes[:, 0].min(), boxes[:, 1].min(), boxes[:, 2].max(), boxes[:, 3].max()


def _could_be_degrees(boxes: Any) -> Mask:
    sizes = np.abs(boxes)
    longitudes, latitudes = np.maximum(sizes[:, 0], sizes[:, 2]), np.maximum(sizes[:, 1], sizes[:, 3])
    return np.asarray((longitudes <= 360 + _SLACK_DEGREES) & (latitudes <= 90 + _SLACK_DEGREES))


def _size(shapes: Shapes, crs: Any) -> str:
    valid = shapely.make_valid(shapes, method="structure")
    return hectares(area) if (area := area_ha(valid, crs)) else "no area"


def _with_longitude_first(
    frame: gpd.GeoDataFrame, crs: CRS, boxes: Any, request: LayerRequest
) -> gpd.GeoDataFrame:
    if (fits := _could_be_degrees(boxes)).all() and not is_latitude_first(request):
        return frame
    fits_swapped = _could_be_degrees(boxes[:, [1, 0, 3, 2]])
    if fits_swapped.all() and (is_latitude_first(request) or fits.mean() < 0.5):
        swap = np.ones(len(frame), dtype=bool)
    elif (fits | fits_swapped).all() and not is_latitude_first(request) and _land_among_others(boxes, fits):
        swap = ~fits
    else:
        wrong = ~fits_swapped if is_latitude_first(request) else ~fits
        what = "its features" if wrong.all() else feature_names(frame, wrong, request)
        raise not_degrees(what, crs, _extent(boxes[wrong]), request)
    shapes = shapes_of(frame).copy()
    shapes[swap] = shapely.transform(shapes[swap], lambda points: points[:, ::-1])
    which = "all features" if swap.all() else feature_names(frame, swap, request)
    request.repaired(
        f"latitude and longitude were swapped in {which} ({_size(shapes[swap], frame.crs)}), and were put back."
    )
    return with_shapes(frame, shapes)


def _land_among_others(boxes: Any, fits: Mask) -> bool:
    return bool(_are_near(boxes[~fits][:, [1, 0, 3, 2]], _extent(boxes[fits]), least_margin=5).all())


def _are_near(boxes: Any, extent: Bounds, least_margin: float) -> Mask:
    west, south, east, north = extent
    margin = max(east - west, north - south, least_margin)
    low, high = np.array([west, south]) - margin, np.array([east, north]) + margin
    return np.asarray((boxes[:, :2] >= low).all(axis=1) & (boxes[:, 2:] <= high).all(axis=1))


def _with_degrees_projected(
    frame: gpd.GeoDataFrame, crs: CRS, boxes: Any, request: LayerRequest
) -> gpd.GeoDataFrame:
    """Features pasted in degrees into a projected layer lie in a speck at its origin, far from all the rest."""
    stray = _could_be_degrees(boxes)
    if stray.all() or not stray.any() or np.abs(boxes[~stray]).max(axis=1).min() < _FAR_FROM_ORIGIN:
        return frame
    shapes = shapes_of(frame).copy()
    projected = shapely.transform(shapes[stray], lambda points: moved(points, crs.geodetic_crs or crs, crs))
    names = feature_names(frame, stray, request)
    if _are_near(shapely.bounds(projected), _extent(boxes[~stray]), least_margin=_FAR_FROM_ORIGIN).all():
        shapes[stray] = projected
        request.repaired(
            f"the coordinates of {names} are in degrees, unlike the rest. Read as longitude and latitude they fall "
            f"among the others, and were moved there ({_size(projected, crs)})."
        )
        return with_shapes(frame, shapes)
    request.doubt(
        f"has {names} at the origin of its CRS, far from the rest, as if its coordinates were in degrees. "
        "It was left there. Correct it, or leave it out with `where`."
    )
    return frame


def _across_antimeridian(frame: gpd.GeoDataFrame, request: LayerRequest) -> gpd.GeoDataFrame:
    """An edge from 179.9 to -179.9 would run the long way round the world. On a small feature it cannot mean that."""
    shapes = shapes_of(frame).copy()
    boxes = shapely.bounds(shapes)
    wide = np.flatnonzero(boxes[:, 2] - boxes[:, 0] > 360 - _WIDEST_CROSSING_DEGREES)
    crosses = np.zeros(len(frame), dtype=bool)
    for place in wide:
        eastward = shapely.transform(shapes[place], lambda p: np.column_stack([p[:, 0] % 360, p[:, 1]]))
        west, south, east, north = eastward.bounds
        if (
            east > west
            and max(east - west, north - south) <= _WIDEST_CROSSING_DEGREES
            and _jumps(shapes[place])
        ):
            shapes[place], crosses[place] = _cut_at_180(eastward), True
    if crosses.any():
        request.repaired(
            f"the edges of {feature_names(frame, crosses, request)} jump across the antimeridian. They were read the "
            f"short way, and cut there ({_size(shapes[crosses], frame.crs)})."
        )
    return with_shapes(frame, shapes) if crosses.any() else frame


def _jumps(shape: Any) -> bool:
    boxes = shapely.bounds(shapely.get_parts(shapely.get_parts(shape)))
    return bool((boxes[:, 2] - boxes[:, 0] > 180).any())


def _within_180(frame: gpd.GeoDataFrame, request: LayerRequest) -> gpd.GeoDataFrame:
    shapes = shapes_of(frame).copy()
    beyond = np.abs(shapely.bounds(shapes)[:, ::2]).max(axis=1) > 180 + _SLACK_DEGREES
    if not beyond.any():
        return frame
    shapes[beyond] = [_cut_at_180(shape) for shape in shapes[beyond]]
    if shapely.is_empty(shapes).any():
        names = feature_names(frame, shapely.is_empty(shapes), request)
        raise InputError(
            f"{request.name} has no extent in {names}. Correct that, or leave it out with `where`."
        )
    request.repaired(
        f"the longitudes of {feature_names(frame, beyond, request)} run past 180, and were brought within "
        f"-180 to 180 ({_size(shapes[beyond], frame.crs)}). No area changes.",
        "pass",
    )
    return with_shapes(frame, shapes)


def _cut_at_180(shape: Any) -> Any:
    valid = shape if shape.is_valid else shapely.make_valid(shape, method="structure")
    pieces = []
    for shift in (-360, 0, 360):
        window = shapely.box(-180 - shift, -91, 180 - shift, 91)
        parts = shapely.get_parts(translate(valid & window, shift))
        pieces += list(parts[shapely.get_dimensions(parts) == shapely.get_dimensions(valid)])
    return shapely.union_all(pieces)
