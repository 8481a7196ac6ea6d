"""Vector layers: read from a file or an object, filtered, put in place, repaired and labelled."""

from __future__ import annotations

from typing import Any

from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.layers.vectors.columns import labelled_layer, with_named_columns
from geo_biomass.inputs.layers.vectors.coordinates import in_place
from geo_biomass.inputs.layers.vectors.geometries import flat_and_present, repaired
from geo_biomass.inputs.layers.vectors.sources import read_features
from geo_biomass.spatial.layers import VectorLayer


def open_vector(source: Any, request: LayerRequest) -> VectorLayer:
    """Until the last step, the frame's index holds each feature's number in its source, for messages."""
    request.refuse_keys("a vector layer", "band", "nodata")
    frame = read_features(source, request)
    frame, request = with_named_columns(frame, request)
    frame = in_place(flat_and_present(frame, request), request)
    return labelled_layer(repaired(frame, request), request)
