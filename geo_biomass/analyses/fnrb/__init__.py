"""`[fnrb]`: the fraction of non-renewable biomass of each region, by CDM TOOL30."""

from typing import Any

from geo_biomass.analyses.common.analysis import Analysis
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.analyses.fnrb.check import check
from geo_biomass.analyses.fnrb.compute import SECTION, compute
from geo_biomass.analyses.fnrb.settings import Settings
from geo_biomass.core.results import Result

ANALYSIS = Analysis(SECTION, Settings, compute, check)


@with_keywords_of(ANALYSIS)
def fnrb(**settings: Any) -> Result:
    """The fraction of non-renewable biomass of each region and of the whole, by CDM TOOL30.

    Give `growth` and `consumption`, and describe the land with maps (`regions`, `land_cover`, and optionally
    `protected` and `access`) or with a table of `extents`. docs/fnrb.md lists every key.

    >>> result = fnrb(
    ...     extents=[{"region": "North", "class": "miombo", "area_ha": 500, "non_accessible_ha": 150}],
    ...     growth=[{"class": "miombo", "category": "forest", "mai_t_per_ha": 2}],
    ...     consumption=[{"region": "North", "households": 250, "fuelwood_t_per_household": 4}],
    ... )
    >>> result.value("fNRB", "North")
    0.3
    """
    return run_from_keywords(ANALYSIS, settings)
