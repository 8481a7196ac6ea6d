"""The overlay's rule for slivers, applied once more to the whole boundary.

Within a small parcel its limit is tiny, so a sliver that runs through many parcels would be left over.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from geo_biomass.analyses.strata.land import Combination
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import listing
from geo_biomass.core.units import M2_PER_HA, readable
from geo_biomass.spatial.grids.placement import cell_on_ground_m
from geo_biomass.spatial.layers import AnyLayer, RasterLayer
from geo_biomass.spatial.overlay import slivers


def sliver_homes(
    areas_ha: Mapping[Combination, float], layers: Iterable[AnyLayer]
) -> dict[Combination, Combination]:
    """For each sliver, the combination that it counts with."""
    cells_m = [cell_on_ground_m(layer.grid) for layer in layers if isinstance(layer, RasterLayer)]
    combinations = list(areas_ha)
    codes = [np.unique(classes, return_inverse=True)[1] for classes in zip(*combinations, strict=True)]
    keys = np.column_stack([np.zeros(len(combinations), np.int64), *codes])
    limit_ha = slivers.sliver_limit_ha(min(cells_m, default=np.inf))
    hosts = slivers.hosts(keys, np.array(list(areas_ha.values())), limit_ha)
    return {combinations[row]: combinations[host] for row, host in enumerate(hosts) if host != row}


def sliver_finding(
    homes: Mapping[Combination, Combination], areas_ha: Mapping[Combination, float]
) -> Finding:
    moves = listing(
        f"{sliver.name} ({readable(areas_ha[sliver] * M2_PER_HA)} m2) with {home.name}"
        for sliver, home in homes.items()
    )
    message = (
        f"A combination of classes that covers under {slivers.LARGEST_M2:g} m2, half a cell and a millionth of "
        f"the boundary is a sliver, and counts with the one most like it: {moves}."
    )
    return Finding("strata slivers", "pass", message)
