"""The true area of every combination of classes, from any mix of layers, inside each zone.

Its stages, in order. Each is the file or folder of that name, and imports only those before it.

1. `planning`     divides the ground into sheets, gives each a base raster, and turns vector layers into edges.
2. `tiling`       cuts each sheet into tiles.
3. `dispatching`  hands the tiles to threads or to a cluster. Stages 4 to 6 are a pure function of one tile.
4. `gathering`    brings every layer into the tile's pixels, as planes of cells or as edges.
5. `cutting`      cuts the edges against each other, into trapezoids.
6. `integrating`  finds the true area of each raster code in those.
7. `tallying`     adds up the tiles, in their order.
8. `naming`       applies the legends, and the rule in `slivers`.
9. `checking`     compares each zone's sum with its outline, and makes the findings.

`sums` adds up a raster of quantities by the same stages.
"""

from dataclasses import dataclass

import pandas as pd

from geo_biomass.core.findings import Finding
from geo_biomass.spatial.layers import VectorLayer
from geo_biomass.spatial.overlay.checking import checked
from geo_biomass.spatial.overlay.naming import named_table
from geo_biomass.spatial.overlay.planning import Layers, Overlaps, Plan
from geo_biomass.spatial.overlay.tallying import Tally, tally_of
from geo_biomass.spatial.reach import INSIDE

__all__ = ["INSIDE", "Overlay", "overlay", "tabulated"]


@dataclass(frozen=True, eq=False)
class Overlay:
    areas: pd.DataFrame  # zone, a column of text for each layer, area_ha
    zone_areas_ha: pd.Series  # by zone, in the order of the file
    findings: tuple[Finding, ...]


def overlay(zones: VectorLayer, layers: Layers, *, overlaps: Overlaps = "each") -> Overlay:
    """Measure each zone whole (`each`), or give ground that zones share to the `first` of them.

    Rows are in the order of the zones, and then of each layer's codes. Those with no area are left out.
    """
    plan = Plan(zones, layers, overlaps)
    return tabulated(plan, tally_of(plan))


def tabulated(plan: Plan, tally: Tally) -> Overlay:
    table, sliver_ha = named_table(plan, tally)
    zone_areas_ha, findings = checked(plan, tally, sliver_ha)
    return Overlay(table.drop(columns=table.columns[-1]), zone_areas_ha, findings)
