"""The rule for slivers: the specks left where two layers draw one line a little differently."""

import numpy as np

from geo_biomass.core.units import M2_PER_HA
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints

LARGEST_M2 = 10.0
LARGEST_SHARE = 1e-6


def sliver_limit_ha(finest_cell_m: float) -> float:
    """A whole cell is never a sliver."""
    return min(LARGEST_M2, finest_cell_m**2 / 2) / M2_PER_HA


def hosts(keys: Ints, areas_ha: Floats, limit_ha: float) -> Ints:
    """The row that each row counts in: itself, or for a sliver the largest of those most like it in its zone.

    `keys` hold a zone and then a class for each layer, and are in order of zone.
    """
    zone = keys[:, 0]
    zone_ha = np.bincount(zone, areas_ha)[zone]
    is_sliver = areas_ha < np.minimum(limit_ha, LARGEST_SHARE * zone_ha)
    result = np.arange(len(keys))
    slivers = np.flatnonzero(is_sliver)
    starts, stops = np.searchsorted(zone, zone[slivers]), np.searchsorted(zone, zone[slivers], side="right")
    for row, start, stop in zip(slivers, starts, stops, strict=True):
        others = start + np.flatnonzero(~is_sliver[start:stop])
        if len(others):
            differences = (keys[others] != keys[row]).sum(axis=1)
            closest = others[differences == differences.min()]
            result[row] = closest[np.argmax(areas_ha[closest])]
    return result
