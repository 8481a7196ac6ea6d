"""Reporting polygons that overlap. The overlay counts shared ground once, for the first of them."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import shapely

from geo_biomass.core.names import listing
from geo_biomass.inputs.layer_request import REPAIR
from geo_biomass.inputs.reading import Reading
from geo_biomass.inputs.vectors.features import Shapes, area_ha, hectares, shapes_of
from geo_biomass.spatial.geodesy import reproject
from geo_biomass.spatial.layers import VectorLayer

_LEAST_HA = 1e-6  # a hundredth of a square metre: less is rounding along a shared edge


def note_overlaps(layer: VectorLayer, role: str, zones: VectorLayer, reading: Reading) -> None:
    column = layer.id if role == "zones" else layer.field
    if len(layer.frame) < 2 or (role == "classes" and column is None):
        return
    shapes = shapes_of(layer.frame)
    labels = layer.frame[column].to_numpy() if column else np.arange(1, len(shapes) + 1)
    if role == "classes":
        shapes, labels = _near(zones, shapes, labels, layer)
    earlier, later = _overlapping_pairs(shapes, pd.factorize(labels)[0] if role == "classes" else None)
    if not len(later):
        return
    shared = pd.Series(shapely.intersection(shapes[earlier], shapes[later])).groupby(later)
    lost = [parts.iloc[0] if len(parts) == 1 else shapely.union_all(parts) for _, parts in shared]
    if (area := area_ha(np.array(lost, dtype=object), layer.frame.crs)) < _LEAST_HA:
        return
    pairs = listing(
        dict.fromkeys(f"{labels[a]} with {labels[b]}" for a, b in zip(earlier, later, strict=True)), most=4
    )
    if role == "classes":
        message = (
            f"polygons of different classes overlap on {hectares(area)} in or near the boundary ({pairs})."
        )
        rule = "That ground takes the class of the first in the file."
    else:
        message = f"polygons overlap on {hectares(area)} ({'' if column else 'features '}{pairs})."
        rule = "Where zones are added up, that ground counts once, for the first in the file."
    reading.note(REPAIR, f"{layer.name}: {message} {rule}")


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


def _overlapping_pairs(shapes: Shapes, classes: Any) -> tuple[Any, Any]:
    earlier, later = shapely.STRtree(shapes).query(shapes)
    boxes = shapely.bounds(shapes)
    suspect = (
        (earlier < later) if classes is None else (earlier < later) & (classes[earlier] != classes[later])
    )
    earlier, later = earlier[suspect], later[suspect]
    sides = np.minimum(boxes[earlier, 2:], boxes[later, 2:]) - np.maximum(
        boxes[earlier, :2], boxes[later, :2]
    )
    earlier, later = earlier[(sides > 0).all(axis=1)], later[(sides > 0).all(axis=1)]
    overlapping = shapely.relate_pattern(shapes[earlier], shapes[later], "2********")
    order = np.lexsort((later[overlapping], earlier[overlapping]))
    return earlier[overlapping][order], later[overlapping][order]
