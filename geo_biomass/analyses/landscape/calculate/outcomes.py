"""The fractions that a run is asked for: each is some years' NRB, on one basis, over their harvest."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from geo_biomass.analyses.landscape.calculate.simulation import Balance, Case, Landscape, Year, run
from geo_biomass.analyses.landscape.measure.pieces import Amounts, Pieces
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.methods.landscape import DEFAULT_YEARS, non_renewable_fraction

_ROUNDING = 1e-10  # of a region's harvest


@dataclass(frozen=True)
class Fraction:
    """`ours` counts the loss from the start of the years, and `mofuss` from after the first one's growth.

    `marginal` is the change that a programme makes, on MoFuSS's basis.
    """

    symbol: str
    years: range
    basis: Literal["ours", "mofuss", "marginal"]
    nrb_symbol: str
    harvest_symbol: str
    year: int | None = None  # in results.csv


@dataclass(frozen=True)
class Questions:
    whole: Fraction
    periods: tuple[Fraction, ...]
    assessed: Fraction | None
    mofuss_basis: Fraction | None
    default_years: Fraction | None  # where the run has some run-up to the years of the defaults
    marginal: Fraction | None

    @property
    def fractions(self) -> list[Fraction]:
        further = self.assessed, self.mofuss_basis, self.default_years, self.marginal
        return [self.whole, *self.periods, *filter(None, further)]

    @property
    def lead(self) -> Fraction:
        """The one that is mapped, and whose inputs are ranked."""
        return self.mofuss_basis or self.whole


def questions_of(settings: Settings) -> Questions:
    """A period's figures have symbols of their own and its last year, so none is taken for one year's."""
    years, is_assessed = settings.assessed, settings.is_assessed
    covers_default = settings.first_year < DEFAULT_YEARS[0] and DEFAULT_YEARS[-1] <= settings.last_year
    assessed = Fraction("fNRB_assessed", years, "ours", "NRB_assessed", "harvest_assessed")
    theirs = Fraction("fNRB_mofuss_basis", years, "mofuss", "NRB_mofuss_basis", "harvest_assessed")
    default = Fraction(
        "fNRB_default_years", DEFAULT_YEARS, "mofuss", "NRB_default_years", "harvest_default_years"
    )
    marginal = Fraction("fNRB_marginal", years, "marginal", "NRB_saved", "harvest_saved")
    return Questions(
        Fraction("fNRB", settings.years, "ours", "NRB", "harvest"),
        tuple(
            Fraction("fNRB_period", period, "ours", "NRB_period", "harvest_period", period[-1])
            for period in settings.periods
        ),
        assessed if is_assessed else None,
        theirs if is_assessed else None,
        default if covers_default else None,
        marginal if settings.demand_cut is not None else None,
    )


@dataclass(frozen=True, eq=False)
class Outcome:
    pieces: Pieces
    balances: dict[range, Balance]
    with_programme: Balance | None = None

    def tonnes(self, fraction: Fraction) -> tuple[Amounts, Amounts]:
        """The NRB and the harvest, by region, neighbours too."""
        balance, reduced = self.balances[fraction.years], self.with_programme
        if fraction.basis != "marginal" or reduced is None:
            return balance.nrb_t if fraction.basis == "ours" else balance.mofuss_nrb_t, balance.harvest_t
        saved_t = np.array(
            [balance.mofuss_nrb_t - reduced.mofuss_nrb_t, balance.harvest_t - reduced.harvest_t]
        )
        nrb_t, harvest_t = np.where(np.abs(saved_t) > _ROUNDING * balance.harvest_t, saved_t, 0.0)
        return nrb_t, harvest_t

    def value(self, fraction: Fraction) -> Amounts:
        """For each reported region, and then for them all."""
        return np.asarray(non_renewable_fraction(*map(self.pieces.with_total, self.tonnes(fraction))))


def outcome_of(
    land: Landscape, questions: Questions, case: Case, record: Callable[[Year], None] = lambda year: None
) -> Outcome:
    """A programme shares the run-up, so its run begins with the baseline's stock."""
    balances = run(land, case, {fraction.years for fraction in questions.fractions}, record=record)
    if questions.marginal is None:
        return Outcome(land.pieces, balances)
    years = questions.marginal.years
    reduced = run(land, replace(case, has_programme=True), [years], years, balances[years].opening_t)
    return Outcome(land.pieces, balances, reduced[years])


def span_text(span: range) -> str:
    return f"{span[0]} to {span[-1]}" if len(span) > 1 else str(span[0])
