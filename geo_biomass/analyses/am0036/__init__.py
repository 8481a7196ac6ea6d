"""[am0036]: from a boiler's fuel records to the credits that may be issued."""

from typing import Any

from geo_biomass.analyses.am0036.calculate import calculate
from geo_biomass.analyses.am0036.calculate.plant import Plant
from geo_biomass.analyses.am0036.calculate.supply import supply_chain
from geo_biomass.analyses.am0036.present import present
from geo_biomass.analyses.am0036.rules import judge
from geo_biomass.analyses.am0036.rules.records import check
from geo_biomass.analyses.am0036.settings import Settings
from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result


def compute(settings: Settings, study: Study) -> Result:
    plant, ledger = Plant(settings, study), Ledger("am0036")
    supply = supply_chain(study)
    calculate(plant, supply, ledger)
    judge(plant, supply, ledger)
    return present(plant, ledger)


ANALYSIS = Analysis(
    "am0036", Settings, compute, check, uses=("tool16", "strata", "eligibility", "surplus", "haul")
)


@with_keywords_of(ANALYSIS)
def am0036(**settings: Any) -> Result:
    """Baseline, project emissions, leakage and credits of a switch to biomass for heat, by CDM AM0036.

    The keywords are the keys of [am0036] and the project's top-level keys, of which `crediting` is needed.
    `tool16=` takes the keys of that section as a dictionary, or its result.

    >>> result = am0036(
    ...     crediting={"start": 2027, "years": 10},
    ...     greenfield=True,
    ...     baseline_fuel={"fuel": "coal", "ef_tco2_per_gj": 0.0946},
    ...     heat=[{"total_gj": 100_000}],
    ...     biomass=[{"type": "wood chips", "fate": "plantation", "dry_t": 8500, "ncv_gj_per_t": 14.4}],
    ... )
    >>> round(result.value("ER_issuable", year=2027))
    9460
    """
    return run_from_keywords(ANALYSIS, settings)
