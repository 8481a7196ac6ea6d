"""[tool16]: the yearly project and leakage emissions of a biomass supply chain."""

from dataclasses import replace
from typing import Any

from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.analyses.tool16.calculate import calculate
from geo_biomass.analyses.tool16.calculate.chain import Chain
from geo_biomass.analyses.tool16.measure import area_of
from geo_biomass.analyses.tool16.present import present
from geo_biomass.analyses.tool16.rules import check, judge
from geo_biomass.analyses.tool16.settings import Settings
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result

__all__ = ["ANALYSIS", "Settings", "check", "compute", "tool16"]


def compute(settings: Settings, study: Study, analysis: str = "tool16") -> Result:
    """With an empty `analysis`, the figures are steps of another section's working, and not rows of their own."""
    chain = Chain(settings, study, Ledger(analysis))
    chain = replace(chain, areas={row.where: area_of(row) for row in chain.land_rows})
    calculate(chain)
    judge(chain)
    return present(chain)


ANALYSIS = Analysis(
    "tool16", Settings, compute, check, uses=("strata", "eligibility", "surplus", "haul", "am0036")
)


@with_keywords_of(ANALYSIS)
def tool16(**settings: Any) -> Result:
    """Project and leakage emissions from biomass in each crediting year, by CDM TOOL16 or its Thai version.

    The keywords are the keys of [tool16] and the project's top-level keys, of which `crediting` is needed.
    Pass the results of `stratify`, `eligibility`, `surplus` and `haul` as `strata=`, `eligibility=`, `surplus=`
    and `haul=` to use their figures.

    >>> route = {"stage": "biomass", "return_km": 50, "mass_t": 1000, "vehicle": "heavy"}
    >>> result = tool16(crediting={"start": 2027, "years": 7}, transport=[route])
    >>> round(result.value("PE_BT", year=2027), 2)
    6.45
    """
    return run_from_keywords(ANALYSIS, settings)
