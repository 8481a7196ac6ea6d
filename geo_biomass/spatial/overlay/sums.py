"""Adding up a raster of quantities inside zones."""

from dataclasses import replace
from typing import Literal

import pandas as pd

from geo_biomass.spatial.layers import NO_DATA, NOT_COVERED, RasterLayer, VectorLayer
from geo_biomass.spatial.overlay.checking import sampling_findings
from geo_biomass.spatial.overlay.naming import named_table
from geo_biomass.spatial.overlay.planning import AREA, ZONE, Layers, Overlaps, Plan
from geo_biomass.spatial.overlay.tallying import tally_of

_VALUES = " values"


def zonal_sums(
    zones: VectorLayer,
    raster: RasterLayer,
    per: Literal["cell", "ha"],
    layers: Layers | None = None,
    *,
    overlaps: Overlaps = "each",
) -> pd.DataFrame:
    """`total`, `area_ha` and `no_data_ha` for each zone and combination of the layers' classes.

    A value `per` cell is spread evenly over its cell's true area, so zones that tile the ground share out
    the raster's whole sum. `area_ha` is all the ground, of which `no_data_ha` has no value or is off the
    raster. Any findings are in `attrs["findings"]`.
    """
    keyed = {**(layers or {}), _VALUES: replace(raster, legend=None)}
    plan = Plan(zones, keyed, overlaps, summed=_VALUES, per_cell=per == "cell")
    table = named_table(plan, tally_of(plan))[0]
    keys = [table[key] for key in (ZONE, *(layers or {}))]
    no_data_ha = table[AREA].where(table[_VALUES].isin([NO_DATA, NOT_COVERED]), 0.0)
    sums = pd.DataFrame({"total": table.iloc[:, -1], AREA: table[AREA], "no_data_ha": no_data_ha})
    result = sums.groupby(keys, sort=False).sum().reset_index()
    result.attrs["findings"] = tuple(sampling_findings(plan))
    return result
