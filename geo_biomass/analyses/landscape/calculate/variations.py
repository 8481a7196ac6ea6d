"""Runs away from the means: seeded Monte Carlo, and one input at a time."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from geo_biomass.analyses.landscape.calculate.outcomes import Fraction, Outcome, Questions, outcome_of
from geo_biomass.analyses.landscape.calculate.simulation import Case, Landscape, run
from geo_biomass.analyses.landscape.measure.pieces import Amounts
from geo_biomass.analyses.landscape.settings import Settings, Uncertainty
from geo_biomass.core.execution import current_execution
from geo_biomass.methods import tool33
from geo_biomass.methods.landscape import MOFUSS_DEEPEST_CUT, MOFUSS_WOOD_PER_CHARCOAL, parameter

RUN_UP = "run-up"
Task = TypeVar("Task")
Answer = TypeVar("Answer")


@dataclass(frozen=True, eq=False)
class Interval:
    ends: dict[Fraction, Amounts]  # the low and the high end, for each reported region and for them all
    method: str


@dataclass(frozen=True, eq=False)
class Effect:
    """The leading fNRB with one input at each end of its range, for each reported region and for them all."""

    input: str
    low: str
    high: str
    at_low: Amounts
    at_high: Amounts

    @property
    def swing(self) -> Amounts:
        return np.abs(self.at_high - self.at_low)


def by_effect(effects: Sequence[Effect], place: int = -1) -> list[Effect]:
    """The largest first: in one region, or else in them all."""
    return sorted(effects, key=lambda effect: -effect.swing[place])


@dataclass(frozen=True)
class _End:
    """One end of an input's range. With neither a case nor years, it is the run at the means."""

    label: str
    case: Case | None = None
    years: range | None = None


def _spreads(asked: Uncertainty, land: Landscape) -> tuple[Amounts, Amounts]:
    """Of each class's r and K. A fixed supply is drawn only where `growth` gives its deviation."""
    growth, capacity = [], []
    for kind in land.growth.classes:
        if kind.fixed_supply:
            growth.append(kind.growth_spread or 0.0)
            capacity.append(0.0)
        else:
            growth.append(_growth_spread(asked) if kind.growth_spread is None else kind.growth_spread)
            capacity.append(asked.capacity_spread if kind.capacity_spread is None else kind.capacity_spread)
    return np.array(growth), np.array(capacity)


def _growth_spread(asked: Uncertainty) -> float:
    return parameter("growth_spread") if asked.growth_spread is None else asked.growth_spread


def _factors(deviations: Amounts) -> Amounts:
    return np.maximum(1 + deviations, parameter("lowest_draw"))


def _each(step: str, work: Callable[[Task], Answer], tasks: Sequence[Task]) -> list[Answer]:
    execution, answers = current_execution(), []
    with ThreadPoolExecutor(execution.threads) as pool:
        for answer in pool.map(work, tasks):
            answers.append(answer)
            execution.report(step, len(answers), len(tasks))
    return answers


def interval_of(settings: Settings, land: Landscape, questions: Questions) -> Interval | None:
    """A programme and its baseline share each draw."""
    asked = settings.uncertainty or Uncertainty()
    draws = int(parameter("draws")) if asked.draws is None else asked.draws
    if draws < 2:
        return None
    (of_growth, of_capacity), generator = _spreads(asked, land), np.random.default_rng(asked.seed)
    factors = _factors(
        generator.standard_normal((draws, len(of_growth) + 1)) * [*of_growth, asked.demand_spread]
    )
    capacities = _factors(generator.standard_normal((draws, len(of_capacity))) * of_capacity)
    cases = [Case(row[:-1], capacity, row[-1]) for row, capacity in zip(factors, capacities, strict=True)]

    def values(case: Case) -> list[Amounts]:
        return list(map(outcome_of(land, questions, case).value, questions.fractions))

    shares = [(1 - asked.confidence) / 2, (1 + asked.confidence) / 2]
    ends = np.quantile(_each("Monte Carlo", values, cases), shares, axis=0).swapaxes(0, 1)
    method = f"{asked.confidence * 100:g} % of {draws} draws with seed {asked.seed}, {_drawn(asked, land)}"
    return Interval(dict(zip(questions.fractions, ends, strict=True)), method)


def _drawn(asked: Uncertainty, land: Landscape) -> str:
    classes = land.growth.classes
    is_tabled = any((kind.growth_spread, kind.capacity_spread) != (None, None) for kind in classes)
    is_general = any(kind.growth_spread is None and not kind.fixed_supply for kind in classes)
    spreads = [f"{_growth_spread(asked):g} in growth"] if is_general or not is_tabled else []
    if any(kind.capacity_spread is None for kind in classes) and asked.capacity_spread:
        spreads.append(f"{asked.capacity_spread:g} in capacity")
    spreads.append(f"{asked.demand_spread:g} in demand")
    return f"{'the deviations of `growth`, and otherwise ' * is_tabled}a spread of {' and '.join(spreads)}"


def _value(land: Landscape, fraction: Fraction, case: Case, years: range | None = None) -> Amounts:
    return Outcome(land.pieces, run(land, case, [fraction.years], years)).value(fraction)


def varied_inputs(settings: Settings, land: Landscape, lead: Fraction, outcome: Outcome) -> list[Effect]:
    """All of these runs use the pressure that has been searched already."""
    ranges = _ranges(settings, land)

    def value(end: _End) -> Amounts:
        return (
            _value(land, lead, end.case or Case(), end.years)
            if end.case or end.years
            else outcome.value(lead)
        )

    values = iter(_each("Sensitivity", value, [end for ends in ranges.values() for end in ends]))
    return [
        Effect(name, low.label, high.label, next(values), next(values))
        for name, (low, high) in ranges.items()
    ]


def _ranges(settings: Settings, land: Landscape) -> dict[str, tuple[_End, _End]]:
    asked, to_class = settings.uncertainty or Uncertainty(), land.growth.to_class_capacity
    (of_growth, of_capacity), last = _spreads(asked, land), settings.last_year
    of_demand = asked.demand_spread or MOFUSS_DEEPEST_CUT
    ranges = {
        "growth": (
            _End("-1 deviation", Case(growth=_factors(-of_growth))),
            _End("+1 deviation", Case(growth=_factors(of_growth))),
        ),
        "capacity": (
            _End("cell", Case(to_class_capacity=False) if to_class else None),
            _End("class", None if to_class else Case(to_class_capacity=True)),
        ),
        "demand": (
            _End(f"{-of_demand:+.0%}", Case(demand=1 - of_demand)),
            _End(f"{of_demand:+.0%}", Case(demand=1 + of_demand)),
        ),
        RUN_UP: (
            _End("none", years=settings.assessed if settings.run_up else None),
            _End(
                f"{settings.assessed[0] - settings.earliest_year} years",
                years=range(settings.earliest_year, last + 1),
            ),
        ),
    }
    if of_capacity.any():
        ranges["level of capacity"] = (
            _End("-1 deviation", Case(capacity=_factors(-of_capacity))),
            _End("+1 deviation", Case(capacity=_factors(of_capacity))),
        )
    if factors := [figure.value for figure in land.demand.inputs if figure.symbol == "wood_per_charcoal"]:
        own, cited = float(np.mean(factors)), (tool33.wood_per_charcoal().value, MOFUSS_WOOD_PER_CHARCOAL)
        low, high = (
            _End(f"{end:.3g} t/t", None if end == own else Case(charcoal=end / own))
            for end in (min(own, *cited), max(own, *cited))
        )
        ranges["charcoal factor"] = low, high
    return ranges


def effect_of_cell_size(
    cell_km: float, twice_as_coarse: Landscape, lead: Fraction, outcome: Outcome
) -> Effect:
    """Smaller cells would cost several times the whole run."""
    coarse = _value(twice_as_coarse, lead, Case())
    return Effect("cell size", f"{cell_km:g} km", f"{2 * cell_km:g} km", outcome.value(lead), coarse)


def at_general_rates(land: Landscape, lead: Fraction) -> float | None:
    """r = 4 I / K can move fNRB far more than the interval shows, so the model is run once without it."""
    classes = land.growth.classes
    if all(kind.increment_t_per_ha is None for kind in classes):
        return None
    factors = [
        parameter("growth_rate", kind.belt) / kind.growth_rate if kind.increment_t_per_ha else 1.0
        for kind in classes
    ]
    return float(_value(land, lead, Case(growth=np.array(factors)))[-1])
