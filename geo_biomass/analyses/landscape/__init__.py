"""A spatially explicit fNRB: stock, growth and woodfuel harvest, cell by cell and year by year."""

from typing import Any

from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.country import place_of
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.analyses.landscape import present, rules
from geo_biomass.analyses.landscape.calculate import calculate
from geo_biomass.analyses.landscape.calculate.growth import world_region
from geo_biomass.analyses.landscape.measure import measure
from geo_biomass.analyses.landscape.measure.memory import give_back_freed_memory
from geo_biomass.analyses.landscape.measure.outline import outline_of
from geo_biomass.analyses.landscape.settings import SECTION, Settings, check_continent, consumption_of
from geo_biomass.core.errors import Problems
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result
from geo_biomass.methods.landscape import check_parameters


def check(settings: Settings, study: Study) -> None:
    place, problems = place_of(study), Problems()
    for step in (
        check_parameters,
        lambda: consumption_of(settings, study),
        lambda: check_continent(settings, place),
        lambda: world_region(settings, place),
        lambda: outline_of(settings),
    ):
        with problems.gathered():
            step()
    problems.raise_if_any()


def compute(settings: Settings, study: Study) -> Result:
    result = _steps(settings, study)
    give_back_freed_memory()
    return result


def _steps(settings: Settings, study: Study) -> Result:
    ledger, place, consumption = Ledger(SECTION), place_of(study), consumption_of(settings, study)
    ground = measure(settings, consumption)
    computed = calculate(settings, study, consumption, place, ground, ledger)
    rules.apply(settings, place, ground, computed, ledger)
    return present.result_of(settings, ground, computed, ledger)


ANALYSIS = Analysis(SECTION, Settings, compute, check, uses=("fnrb",))


@with_keywords_of(ANALYSIS)
def landscape(**settings: Any) -> Result:
    """Estimate fNRB by following each cell's stock, growth and harvest. Keywords are the keys of `[landscape]`.

    Give at least `regions`, `first_year`, `last_year`, `biomass` (dry t/ha), `population` (with its `unit`)
    and `consumption` or `fuelwood_dry_t_per_person`. To compare with a default, add `ecological_zones` and
    `assess_from`. Pass a result of `fnrb` as `fnrb` to compare the two. The result's `dataset` holds stock and
    harvest by year. It is an independent estimate, not a MoFuSS or approved value.
    """
    return run_from_keywords(ANALYSIS, settings)
