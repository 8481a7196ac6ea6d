"""The conditions of AM0036, and of the tools that it calls on."""

from geo_biomass.analyses.am0036.calculate.plant import Plant
from geo_biomass.analyses.am0036.calculate.supply import Supply
from geo_biomass.analyses.am0036.rules.applicability import judge_applicability
from geo_biomass.analyses.am0036.rules.baseline import judge_baseline
from geo_biomass.analyses.am0036.rules.emissions import judge_credits, judge_supply
from geo_biomass.analyses.am0036.rules.records import judge_sizes, table_findings
from geo_biomass.analyses.common.energy import FUEL_FACTORS, FUEL_IS_FOSSIL, GRID_FACTOR
from geo_biomass.analyses.common.sizes import OWN_FACTOR
from geo_biomass.analyses.common.waste import DECOMPOSING_SHARE
from geo_biomass.analyses.common.yearly import DROPPED_ROWS, EMPTY_YEARS, PARTIAL_YEAR, UNUSED_ROWS
from geo_biomass.core.ledger import Ledger

__all__ = [
    "DECOMPOSING_SHARE",
    "DROPPED_ROWS",
    "EMPTY_YEARS",
    "FUEL_FACTORS",
    "FUEL_IS_FOSSIL",
    "GRID_FACTOR",
    "OWN_FACTOR",
    "PARTIAL_YEAR",
    "UNUSED_ROWS",
    "judge",
]


def judge(plant: Plant, supply: Supply, ledger: Ledger) -> None:
    ledger.extend(table_findings(plant))
    judge_applicability(plant, ledger)
    judge_baseline(plant, ledger)
    judge_supply(plant, supply, ledger)
    judge_credits(plant, supply, ledger)
    judge_sizes(plant, ledger)
