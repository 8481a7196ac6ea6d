"""Reporting polygons that overlap. The overlay counts shared ground once, for the first of them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geo_biomass.core.names import listing
from geo_biomass.inputs.layers.request import REPAIR
from geo_biomass.inputs.layers.vectors.features import Shapes, area_ha, hectares, shapes_of
from geo_biomass.inputs.reading import Reading
from geo_biomass.spatial.geodesy.shapes import reproject
from geo_biomass.spatial.layers import VectorLayer

_MOST_POLYGONS_COMPARED = 2000
_LEAST_HA = 1e-6  # a hundredth of a square metre: less is rounding along a shared edge


def note_class_overlaps(layer: VectorLayer, zones: VectorLayer, reading: Reading) -> None:
    shapes, classes = _near(zones, shapes_of(layer.frame), layer.frame[layer.field].to_numpy(), layer)
    earlier, later = _overlapping_pairs(shapes, classes, alike=False)
    if (area := _shared_ha(shapes, earlier, later, layer)) >= _LEAST_HA:
        pairs = dict.fromkeys(f"{classes[a]} with {classes[b]}" for a, b in zip(earlier, later, strict=True))
        reading.note(
            REPAIR,
            f"{layer.name}: polygons of different classes overlap on {hectares(area)} in or near the boundary "
            f"({listing(pairs, most=4)}). That ground takes the class of the first in the file.",
        )


def note_zone_overlaps(zones: VectorLayer, reading: Reading) -> None:
    """Polygons of one zone. The overlay reports ground that different zones share, at no cost."""
    shapes = shapes_of(zones.frame)
    names = zones.frame[zones.id].to_numpy() if zones.id else np.zeros(len(shapes))
    has_company = pd.Series(names).duplicated(keep=False).to_numpy()
    if not 0 < has_company.sum() <= _MOST_POLYGONS_COMPARED:
        return
    shapes = shapes[has_company]
    earlier, later = _overlapping_pairs(shapes, names[has_company], alike=True)
    if (area := _shared_ha(shapes, earlier, later, zones)) >= _LEAST_HA:
        reading.note(
            REPAIR, f"{zones.name}: polygons of one zone overlap on {hectares(area)}, which counts once."
        )


def _shared_ha(shapes: Shapes, earlier: Any, later: Any, layer: VectorLayer) -> float:
    """The ground that later polygons lose to earlier ones."""
    if not len(later):
        return 0.0
    shared, several = shapely.intersection(shapes[earlier], shapes[later]), np.bincount(later)[later] > 1
    joined = [shapely.union_all(parts) for _, parts in pd.Series(shared[several]).groupby(later[several])]
    return area_ha(np.array([*shared[~several], *joined], dtype=object), layer.frame.crs)


def _near(zones: VectorLayer, shapes: Shapes, labels: Any, layer: VectorLayer) -> tuple[Shapes, Any]:
    try:
        box = reproject([shapely.box(*zones.frame.total_bounds)], zones.frame.crs, layer.frame.crs, 100)[
            0
        ].envelope
    except ValueError:
        return shapes, labels
    near = np.sort(shapely.STRtree(shapes).query(box))
    shapes, labels = shapes[near], labels[near]
    crossing = ~shapely.covers(box, shapely.envelope(shapes))
    shapes[crossing] = shapely.intersection(shapes[crossing], box)
    kept = shapely.area(shapes) > 0
    return shapes[kept], labels[kept]


def _fit_edge_to_edge(shapes: Shapes) -> bool:
    """Most maps do, and cancelling their shared edges shows it far sooner than comparing each pair would."""
    try:
        whole = shapely.coverage_union_all(shapes)
    except (shapely.errors.GEOSException, ValueError):
        return False
    return bool(whole.is_valid) and math.isclose(whole.area, shapely.area(shapes).sum(), rel_tol=1e-12)


def _overlapping_pairs(shapes: Shapes, labels: Any, alike: bool) -> tuple[Any, Any]:
    if len(shapes) < 2 or _fit_edge_to_edge(shapes):
        return np.empty(0, int), np.empty(0, int)
    earlier, later = shapely.STRtree(shapes).query(shapes)
    boxes, groups = shapely.bounds(shapes), pd.factorize(labels)[0]
    suspect = (earlier < later) & ((groups[earlier] == groups[later]) == alike)
    earlier, later = earlier[suspect], later[suspect]
    sides = np.minimum(boxes[earlier, 2:], boxes[later, 2:]) - np.maximum(
        boxes[earlier, :2], boxes[later, :2]
    )
    earlier, later = earlier[(sides > 0).all(axis=1)], later[(sides > 0).all(axis=1)]
    overlapping = shapely.relate_pattern(shapes[earlier], shapes[later], "2********")
    order = np.lexsort((later[overlapping], earlier[overlapping]))
    return earlier[overlapping][order], later[overlapping][order]
