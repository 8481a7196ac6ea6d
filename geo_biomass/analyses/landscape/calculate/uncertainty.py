"""Seeded Monte Carlo over each class's growth rate, and over demand."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from geo_biomass.analyses.landscape.calculate.growth import GrowthClass
from geo_biomass.analyses.landscape.calculate.simulation import Landscape, run
from geo_biomass.analyses.landscape.measure.pieces import Amounts
from geo_biomass.analyses.landscape.settings import Uncertainty
from geo_biomass.core.execution import current_execution
from geo_biomass.methods.landscape import parameter


@dataclass(frozen=True, eq=False)
class Interval:
    """The ends have the rows and columns of an `Outcome`."""

    low: Amounts
    high: Amounts
    method: str


def fnrb_interval(
    asked: Uncertainty, land: Landscape, spans: Sequence[range], classes: Sequence[GrowthClass]
) -> Interval | None:
    draws = int(parameter("draws")) if asked.draws is None else asked.draws
    if draws < 2:
        return None
    spread = parameter("growth_spread") if asked.growth_spread is None else asked.growth_spread
    spreads = [0.0 if kind.fixed_supply else spread for kind in classes]
    normal = np.random.default_rng(asked.seed).standard_normal((draws, len(classes) + 1))
    factors = np.maximum(1 + normal * [*spreads, asked.demand_spread], parameter("lowest_draw"))
    rates = np.array([kind.growth_rate for kind in classes])

    execution, drawn = current_execution(), []
    with ThreadPoolExecutor(execution.threads) as pool:
        for fnrb in pool.map(lambda row: run(land, spans, rates * row[:-1], row[-1]).fnrb, factors):
            drawn.append(fnrb)
            execution.report("Monte Carlo", len(drawn), draws)
    low, high = np.quantile(drawn, [(1 - asked.confidence) / 2, (1 + asked.confidence) / 2], axis=0)
    method = (
        f"{asked.confidence * 100:g} % of {draws} draws with seed {asked.seed}, a spread of {spread:g} in "
        f"growth and {asked.demand_spread:g} in demand"
    )
    return Interval(low, high, method)
