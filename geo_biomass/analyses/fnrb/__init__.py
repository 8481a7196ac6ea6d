"""`[fnrb]`: the fraction of non-renewable biomass of each region, by CDM TOOL30."""

from typing import Any

from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.country import place_of
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.analyses.fnrb import calculate, present, rules
from geo_biomass.analyses.fnrb.settings import SECTION, Settings
from geo_biomass.core.findings import Finding
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result


def check(settings: Settings, study: Study) -> list[Finding]:
    if settings.option == "default":
        return rules.before_the_default(settings, place_of(study))
    calculation = calculate.Calculation(settings, study)
    calculation.rehearse()
    return list(rules.before_the_run(calculation))


def compute(settings: Settings, study: Study) -> Result:
    ledger = Ledger(SECTION)
    if settings.option == "default":
        place = place_of(study)
        default = calculate.default_option(ledger, place)
        rules.judge_default(ledger, place, default)
        return present.default_result(ledger, default, place)
    outcome = calculate.outcome_of(ledger, settings, study)  # which measures each map when it first needs it
    rules.judge(ledger, outcome)
    return present.result_of(ledger, outcome)


ANALYSIS = Analysis(SECTION, Settings, compute, check)


@with_keywords_of(ANALYSIS)
def fnrb(**settings: Any) -> Result:
    """The fraction of non-renewable biomass of each region and of the whole, by CDM TOOL30.

    Give `growth` and `consumption`, and describe the land with maps (`regions`, `land_cover`, and optionally
    `protected` and `access`) or with a table of `extents`. docs/fnrb.md is the guide.

    >>> result = fnrb(
    ...     extents=[{"region": "North", "class": "miombo", "area_ha": 500, "non_accessible_ha": 150}],
    ...     growth=[{"class": "miombo", "category": "forest", "mai_t_per_ha": 2}],
    ...     consumption=[{"region": "North", "households": 250, "fuelwood_t_per_household": 4}],
    ... )
    >>> result.value("fNRB", "North")
    0.3
    """
    return run_from_keywords(ANALYSIS, settings)
