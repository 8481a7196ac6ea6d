"""How far biomass is hauled from each source: along roads, or in a straight line times a detour factor."""

from __future__ import annotations

from typing import Any

from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.analyses.haul.calculate import calculate
from geo_biomass.analyses.haul.measure import hauls_of, legs_of
from geo_biomass.analyses.haul.present import present
from geo_biomass.analyses.haul.rules import check, judge
from geo_biomass.analyses.haul.settings import Settings
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result

__all__ = ["ANALYSIS", "haul"]


def compute(settings: Settings, study: Study) -> Result:
    ledger, hauls = Ledger("haul"), hauls_of(settings, legs_of(settings, study))
    calculate(settings, hauls, ledger)
    judge(settings, hauls, study, ledger)
    return present(settings, hauls, ledger)


ANALYSIS = Analysis("haul", Settings, compute, check, uses=("project_region",))


@with_keywords_of(ANALYSIS)
def haul(**settings: Any) -> Result:
    """The distance from each of `sources` to the `plant`: along `roads`, or straight times `detour_factor`.

    The result has `one_way_km` and `return_km` for each source, and the routes as the layer `haul`.
    A source that the roads do not reach is reported, and takes the detour factor if there is one.
    """
    return run_from_keywords(ANALYSIS, settings)
