"""Repairing shapes: heights, empty and invalid ones, those of the wrong kind, and repeats."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import listing
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.layers.vectors.features import (
    COLLECT,
    POINT,
    POLYGON,
    WANTED_DIMENSION,
    Mask,
    Shapes,
    area_ha,
    feature_names,
    hectares,
    shapes_of,
    with_shapes,
)
from geo_biomass.inputs.layers.vectors.walks import widest_gap_text, with_outlines_filled

KIND_NAMES = ("point", "line", "polygon")
_UNEVEN = np.sqrt([2, 3, 5, 7])  # weights under which different boxes rarely add up alike


def flat_and_present(frame: gpd.GeoDataFrame, request: LayerRequest) -> gpd.GeoDataFrame:
    shapes = shapes_of(frame)
    absent = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    if absent.all():
        raise InputError(f"{request.name} has no geometry in any feature. Export it again with its shapes.")
    if absent.any():
        request.repaired(f"there is no geometry in {feature_names(frame, absent, request)}, left out (0 ha).")
        frame, shapes = frame[~absent], shapes[~absent]
    if (count := int((shapely.has_z(shapes) | shapely.has_m(shapes)).sum())) > 0:
        request.repaired(
            f"Z (height) or M values were dropped from {count} feature(s). No area changes.", "pass"
        )
        frame = with_shapes(frame, shapes := shapely.force_2d(shapes))
    if (broken := ~np.isfinite(shapely.length(shapes) + shapely.bounds(shapes).sum(axis=1))).any():
        raise InputError(
            f"{request.name} has coordinates that are not finite numbers in {feature_names(frame, broken, request)}. "
            "Correct them, or leave the feature out with `where`."
        )
    return frame


def repaired(frame: gpd.GeoDataFrame, request: LayerRequest) -> gpd.GeoDataFrame:
    """Valid features of the kind that is asked for, each of one dimension."""
    frame = _of_wanted_kind(_by_dimension(frame), request)
    return _without_repeats(_valid(frame, request), request)


def _by_dimension(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A collection becomes a row for its polygons, one for its lines and one for its points."""
    shapes = shapes_of(frame)
    is_mixed = np.isin(
        shapely.get_type_id(shapes), [shapely.GeometryType.GEOMETRYCOLLECTION, 2]
    )  # 2: a bare ring
    if not is_mixed.any():
        return frame
    groups = [_split(shape) if mixed else [shape] for shape, mixed in zip(shapes, is_mixed, strict=True)]
    rows = frame.iloc[np.repeat(np.arange(len(frame)), [len(group) for group in groups])]
    return with_shapes(rows, np.array([shape for group in groups for shape in group], dtype=object))


def _split(collection: Any) -> list[Any]:
    parts = shapely.get_parts(collection)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts = shapely.get_parts(parts)
    parts = parts[~shapely.is_empty(parts)]
    dimensions = shapely.get_dimensions(parts)
    return [
        COLLECT[dimension](parts[dimensions == dimension])
        for dimension in sorted(set(dimensions), reverse=True)
    ]


def kinds_text(shapes: Shapes) -> str:
    counts = np.bincount(shapely.get_dimensions(shapes), minlength=3)
    return listing(
        f"{n:,} {name}{'s' if n > 1 else ''}" for name, n in zip(KIND_NAMES, counts, strict=True) if n
    )


def _of_wanted_kind(frame: gpd.GeoDataFrame, request: LayerRequest) -> gpd.GeoDataFrame:
    if (wanted := WANTED_DIMENSION.get(request.kind)) is None:
        return frame
    if wanted == POLYGON:
        frame = with_outlines_filled(frame, request)
    shapes = shapes_of(frame)
    other = shapely.get_dimensions(shapes) != wanted
    if other.all():
        gap = widest_gap_text(frame) if wanted == POLYGON else ""
        raise InputError(
            f"{request.name} holds {kinds_text(shapes)}, but {KIND_NAMES[wanted]}s are needed here. {gap}"
            f"Give a layer of {KIND_NAMES[wanted]}s."
        )
    if other.any():
        request.repaired(
            f"{KIND_NAMES[wanted]}s are needed here, so it has {kinds_text(shapes[other])} set aside "
            f"({hectares(area_ha(shapes[other], frame.crs))}): {feature_names(frame, other, request)}."
        )
    return frame[~other] if other.any() else frame


def _valid(frame: gpd.GeoDataFrame, request: LayerRequest) -> gpd.GeoDataFrame:
    shapes = shapes_of(frame).copy()
    is_plain = shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING
    is_plain[is_plain] = shapely.length(shapes[is_plain]) > 0  # all that makes a line valid, and far quicker
    invalid = np.zeros(len(shapes), dtype=bool)
    invalid[~is_plain] = ~shapely.is_valid(shapes[~is_plain])
    if not invalid.any():
        return frame
    stored = shapes[invalid]
    # This method keeps both halves of a bow tie, and joins parts that overlap in place of cutting a hole.
    shapes[invalid] = shapely.make_valid(stored, method="structure", keep_collapsed=False)
    collapsed = shapely.is_empty(shapes)
    if collapsed.all():
        raise InputError(f"{request.name} has no feature with any area or length. Check its coordinates.")
    if collapsed.any():
        request.repaired(
            f"there is no area or length in {feature_names(frame, collapsed, request)}, left out (0 ha)."
        )
    if (mended := invalid & ~collapsed).any():
        after = area_ha(shapes[mended], frame.crs)
        planar = shapely.area(shapes[mended]).sum()
        change = after * (1 - shapely.area(stored[mended[invalid]]).sum() / planar) if planar else 0.0
        request.repaired(
            f"the invalid geometry of {feature_names(frame, mended, request)} was repaired "
            f"({shapely.is_valid_reason(stored[mended[invalid]][0])}). Repaired, that covers {hectares(after)}, "
            f"about {hectares(abs(round(change, 6)))} {'less' if change < 0 else 'more'} than as it was stored."
        )
    return with_shapes(frame, shapes)[~collapsed]


def _without_repeats(frame: gpd.GeoDataFrame, request: LayerRequest) -> gpd.GeoDataFrame:
    """A copy has the same shape and the same attributes, or in zones and classes the same `id` and `field`."""
    shapes = shapes_of(frame)
    alike: Mask = pd.Series((shapely.bounds(shapes) * _UNEVEN).sum(axis=1)).duplicated(keep=False).to_numpy()
    if not alike.any():
        return frame
    if request.kind in ("zones", "classes"):
        columns = list(dict.fromkeys(filter(None, (request.id, request.field))))
    else:
        columns = list(frame.columns.drop("geometry"))
    keys = pd.DataFrame(frame.loc[alike, columns]).astype(str)
    repeats: Mask = np.zeros(len(frame), dtype=bool)
    repeats[alike] = keys.assign(geometry=shapely.to_wkb(shapely.normalize(shapes[alike]))).duplicated()
    # Two like points may be two households or two deliveries, so they are kept.
    points: Mask = repeats & (shapely.get_dimensions(shapes) == POINT)
    if points.any():
        request.doubt(
            f"repeats earlier points in {feature_names(frame, points, request)}. Each counts: check them."
        )
    if (copies := repeats & ~points).any():
        request.repaired(
            f"earlier features are repeated by {feature_names(frame, copies, request)} "
            f"({hectares(area_ha(shapes[copies], frame.crs))}). Each counts once."
        )
    return frame[~copies]
