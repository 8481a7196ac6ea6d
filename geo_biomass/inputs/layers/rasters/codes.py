"""Recognising, from a sample, a raster that is given as classes but does not hold classes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import listing
from geo_biomass.inputs.layers.rasters.cells import EXTREME
from geo_biomass.inputs.layers.rasters.samples import Sample
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.legends import is_published
from geo_biomass.spatial.grids.cells import lacks_data, values_of
from geo_biomass.spatial.layers import Legend, RasterLayer

MOST_UNLISTED_CODES = 256
MOST_CODES_WITH_NO_LEGEND = 1000
_MANY_BETWEEN = 20
_ROUGH = 0.5
_RESAMPLE = "Go back to the original, and resample it by nearest neighbour or mode, or not at all."


def codes_in(layer: RasterLayer, sample: Sample) -> Any:
    stored = sample.values[~lacks_data(layer, sample.values)]
    return values_of(layer, stored[np.abs(stored.astype(float)) < EXTREME])


def checked_as_classes(layer: RasterLayer, sample: Sample, request: LayerRequest) -> RasterLayer:
    codes = codes_in(layer, sample)
    if len(fractions := codes[codes % 1 != 0]):
        examples = listing(f"{value:.8g}" for value in fractions[:: -(-len(fractions) // 3)])
        raise InputError(
            f"{layer.name} is continuous, with values such as {examples}, but classes are needed here. Reclassify it "
            f"into whole codes. If it is a map of classes, it seems to have been resampled by averaging. {_RESAMPLE}"
        )
    listed = [code for code in layer.legend.classes if isinstance(code, int)] if layer.legend else []
    if layer.legend and not listed:
        raise InputError(
            f"{layer.name} holds numbers, but {layer.legend.name} lists only names. Give a legend of its codes: "
            "for soil groups, soilgrids-wrb or hwsd2-wrb."
        )
    unlisted = codes[~np.isin(codes, listed)]
    most_unlisted = MOST_UNLISTED_CODES if layer.legend else MOST_CODES_WITH_NO_LEGEND
    if len(unlisted) > most_unlisted and sample.roughness > _ROUGH:
        raise InputError(
            f"{layer.name} looks continuous: it has at least {len(codes):,} distinct values, from {codes.min():.10g} "
            f"to {codes.max():.10g}, and most cells differ from their neighbours. Classes are needed here: "
            "reclassify it, or check that this is the right file."
        )
    return (
        replace(layer, legend=_with_diagnosis(layer, layer.legend, unlisted, listed))
        if layer.legend
        else layer
    )


def _with_diagnosis(layer: RasterLayer, legend: Legend, unlisted: Any, listed: list[int]) -> Legend:
    """A user's legend need list only the codes inside the boundary, so only a published one proves a fault."""
    between = unlisted[(unlisted > min(listed)) & (unlisted < max(listed))]
    is_averaged = len(between) >= _MANY_BETWEEN and len(between) > 0.3 * (
        max(listed) - min(listed) - len(listed)
    )
    if is_averaged and is_published(legend):
        raise InputError(
            f"{layer.name} has {len(between)} values, such as {listing(int(code) for code in between[:4])}, that lie "
            f"between the codes of {legend.name}. It seems to have been resampled by averaging, which invents "
            f"classes, unless it is continuous or another map altogether. {_RESAMPLE}"
        )
    hints = [f"The layer seems to have been resampled by averaging. {_RESAMPLE}"] if is_averaged else []
    hints += [
        f"If {fill} stands for no data, set nodata = {fill} beside the layer's path."
        for fill in (0, 255)
        if fill in unlisted
    ]
    return replace(legend, remedy=" ".join([legend.remedy, *hints]))
