"""From the measured ground to the model's runs, and their figures."""

from dataclasses import dataclass

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.country import Place
from geo_biomass.analyses.landscape.calculate.comparison import Comparison, compare
from geo_biomass.analyses.landscape.calculate.demand import demand_of
from geo_biomass.analyses.landscape.calculate.figures import History, report_figures
from geo_biomass.analyses.landscape.calculate.growth import growth_of
from geo_biomass.analyses.landscape.calculate.outcomes import Outcome, Questions, outcome_of, questions_of
from geo_biomass.analyses.landscape.calculate.simulation import Case, Landscape, assemble
from geo_biomass.analyses.landscape.calculate.variations import (
    Effect,
    Interval,
    at_general_rates,
    effect_of_cell_size,
    interval_of,
    varied_inputs,
)
from geo_biomass.analyses.landscape.measure import Ground, measure, on_larger_cells
from geo_biomass.analyses.landscape.settings import Consumption, Settings
from geo_biomass.core.ledger import Ledger


@dataclass(frozen=True, eq=False)
class Computed:
    land: Landscape
    questions: Questions
    outcome: Outcome  # at the means
    history: History
    interval: Interval | None
    effects: list[Effect]  # none without `sensitivity`
    at_general_rates: float | None  # the leading fNRB of `all`, had no IPCC increment been used
    comparison: Comparison | None


def landscape_of(
    settings: Settings, consumption: Consumption | None, place: Place, ground: Ground, *, merge: bool = True
) -> Landscape:
    """Without `merge`, pressure is exact and slow."""
    demand, growth = demand_of(settings, consumption, ground), growth_of(settings, place, ground)
    return assemble(settings, ground, demand, growth, merge=merge)


def calculate(
    settings: Settings,
    study: Study,
    consumption: Consumption | None,
    place: Place,
    ground: Ground,
    ledger: Ledger,
) -> Computed:
    land, questions = landscape_of(settings, consumption, place, ground), questions_of(settings)
    history = History(land)
    outcome = outcome_of(land, questions, Case(), history.record)
    interval = interval_of(settings, land, questions)
    report_figures(land, questions, outcome, history, interval, ledger)
    effects = []
    if settings.sensitivity:
        effects = varied_inputs(settings, land, questions.lead, outcome)
        coarse = on_larger_cells(settings, ground, 2 * settings.cell_km)
        on_coarse = landscape_of(coarse, consumption, place, measure(coarse, consumption))
        effects.append(effect_of_cell_size(settings.cell_km, on_coarse, questions.lead, outcome))
    general = at_general_rates(land, questions.lead)
    comparison = compare(settings, study, place, land, questions, ledger)
    return Computed(land, questions, outcome, history, interval, effects, general, comparison)
