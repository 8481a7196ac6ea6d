"""Naming: from the tally's codes to a table of classes, by the legends and the rule for slivers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from geo_biomass.core.errors import Problems
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import readable
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints
from geo_biomass.spatial.layers import NO_DATA, NOT_COVERED, RasterLayer, VectorLayer
from geo_biomass.spatial.overlay import slivers
from geo_biomass.spatial.overlay.gathering.rasters import NO_DATA_CODE, NOT_COVERED_CODE
from geo_biomass.spatial.overlay.planning import AREA, ZONE, Plan
from geo_biomass.spatial.overlay.tallying import Tally, combined
from geo_biomass.spatial.reach import INSIDE, Reach


class Unlisted(str):
    """The text of a code that its layer's legend lacks."""


def named_table(plan: Plan, tally: Tally) -> tuple[pd.DataFrame, float]:
    """The tally with legends and the sliver rule applied, and the area of the slivers.

    The last two columns are the area and the total of any summed raster.
    """
    keys, names = np.empty(tally.keys.shape, np.int64), {0: plan.zone_names}
    keys[:, 0] = tally.keys[:, 0]
    for slot in plan.layers:
        keys[:, slot], names[slot] = _classes(plan, slot, tally.keys[:, slot])
    merged = combined([Tally(keys.astype(np.float64), tally.sums)], len(names))
    keys, sums = merged.keys.astype(np.int64), merged.sums
    host = slivers.hosts(keys, sums[:, 0], slivers.sliver_limit_ha(min(plan.cell_m.values(), default=np.inf)))
    sliver_ha = float(sums[host != np.arange(len(host)), 0].sum())
    areas_ha, totals = (np.bincount(host, column, len(host)) for column in sums.T)
    keys, areas_ha, totals = (array[areas_ha > 0] for array in (keys, areas_ha, totals))
    problems = Problems()
    for slot in plan.layers:
        class_ha = np.bincount(keys[:, slot], areas_ha, len(names[slot])).astype(np.float64)
        _refuse_unlisted(plan, slot, names[slot], class_ha, problems)
    problems.raise_if_any()
    texts = [pd.Series(np.array(names[slot], dtype=object)[keys[:, slot]], dtype=str) for slot in names]
    table = pd.DataFrame(dict(enumerate([*texts, areas_ha, totals])))
    return table.set_axis([ZONE, *plan.keys.values(), AREA, ""], axis=1), sliver_ha


def _classes(plan: Plan, slot: int, codes: Floats) -> tuple[Ints, list[str]]:
    """Each row's place in a list of class names, which follows the codes and ends with the gaps."""
    distinct, place = np.unique(codes, return_inverse=True)
    names = [(name, isinstance(name, Unlisted)) for name in class_names(plan, slot, distinct.tolist())]
    ordered = sorted(dict.fromkeys(names), key=lambda entry: (entry[0] == NOT_COVERED, entry[0] == NO_DATA))
    number = {entry: i for i, entry in enumerate(ordered)}
    return np.array([number[entry] for entry in names], np.int64)[place], [name for name, _ in ordered]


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


def _refuse_unlisted(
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
