"""From codes to the names of classes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geo_biomass.core.errors import Problems
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import readable
from geo_biomass.spatial.geodesy.ellipsoid import Floats
from geo_biomass.spatial.layers import NO_DATA, NOT_COVERED, RasterLayer, VectorLayer
from geo_biomass.spatial.overlay.planning import Plan
from geo_biomass.spatial.overlay.rasters import NO_DATA_CODE, NOT_COVERED_CODE
from geo_biomass.spatial.reach import INSIDE, Reach


class Unlisted(str):
    """The text of a code that its layer's legend lacks."""


def class_names(plan: Plan, slot: int, codes: Sequence[float]) -> list[str]:
    return [_class_name(plan, slot, code) for code in codes]


def _class_name(plan: Plan, slot: int, code: float) -> str:
    layer = plan.layers[slot]
    if code == NOT_COVERED_CODE:
        return NOT_COVERED
    if isinstance(layer, Reach) or (isinstance(layer, VectorLayer) and layer.field is None):
        return INSIDE
    value: Any = code if isinstance(layer, RasterLayer) else plan.values[slot][int(code)]
    if value is None or value == NO_DATA_CODE:
        return NO_DATA
    if isinstance(value, float | np.floating) and float(value).is_integer():
        value = int(value)
    elif isinstance(layer, RasterLayer):
        value = np.float32(value) if layer.cells.dtype == np.float32 else float(f"{value:.15g}")
    if layer.legend is None:
        return str(value)
    key = int(value) if isinstance(value, int | np.integer) else fold(value)
    found = layer.legend.classes.get(key)
    return Unlisted(value) if found is None else found


def refuse_unlisted(
    plan: Plan, slot: int, names: Sequence[str], areas_ha: Floats, problems: Problems
) -> None:
    """`areas_ha` is the ground under each of `names`."""
    layer = plan.layers[slot]
    unlisted = [i for i, name in enumerate(names) if isinstance(name, Unlisted) and areas_ha[i] > 0]
    if not unlisted or isinstance(layer, Reach) or layer.legend is None:
        return
    is_raster = isinstance(layer, RasterLayer)
    codes = [str(names[i]) if is_raster or names[i].isdigit() else repr(str(names[i])) for i in unlisted]
    problems.add(
        f"{layer.name} has code{'s' * (len(codes) > 1)} {listing(codes)} inside the boundary "
        f"({readable(float(areas_ha[unlisted].sum()))} ha), which {layer.legend.name} does not list. "
        f"{layer.legend.remedy}"
    )
