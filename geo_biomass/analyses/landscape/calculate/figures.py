"""The run at the means, year by year, and the rows of `results.csv`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geo_biomass.analyses.landscape.calculate.outcomes import Fraction, Outcome, Questions, span_text
from geo_biomass.analyses.landscape.calculate.simulation import Landscape, Year
from geo_biomass.analyses.landscape.calculate.variations import Interval
from geo_biomass.analyses.landscape.measure.pieces import Amounts, Pieces
from geo_biomass.core.arithmetic import total
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL
from geo_biomass.methods import landscape as model

# The step of the model that gives each amount, and its meaning.
TONNES = {
    "demand": ("demand", "Dry wood that the people living here want"),
    "unmet": ("harvest", "Their demand that finds no wood"),
    "start_stock": ("grid", "Dry matter standing at the start"),
    "growth": ("growth", "Dry matter that grows"),
    "end_stock": ("result", "Dry matter standing at the end"),
    "harvest": ("harvest", "Dry wood cut here"),
    "NRB": ("result", "Stock lost, counting only the cells that lose"),
    "NRB_mofuss_basis": (
        "result",
        "Stock lost since the first year's growth, counting only the cells that lose",
    ),
    "harvest_saved": ("marginal value", "Dry wood that the programme leaves uncut here"),
    "NRB_saved": ("marginal value", "Loss of stock that the programme avoids"),
    "stock_spared": ("marginal value", "Dry matter that the programme adds to the final stock"),
}
_OF_BASIS = {
    "ours": ("harvest", "NRB"),
    "mofuss": ("harvest", "NRB_mofuss_basis"),
    "marginal": ("harvest_saved", "NRB_saved"),
}


class History:
    """The years of the reported regions. Pass `record` to the run."""

    def __init__(self, land: Landscape) -> None:
        self._land, pieces = land, land.pieces
        self.window = pieces.reported_window()
        self._outside = self._cells(pieces.share_of_cell) == 0
        self.stock_t, self.harvest_t = np.empty((2, len(land.years), *self._outside.shape))
        self._demand_t = dict(zip(land.demand.years, land.demand.by_region_t(pieces), strict=True))
        self._by_year_t: dict[int, dict[str, Amounts]] = {}

    def record(self, step: Year) -> None:
        number, by_region = len(self._by_year_t), self._land.pieces.by_region
        self.stock_t[number], self.harvest_t[number] = (
            self.on_grid(step.stock_t),
            self.on_grid(step.harvest_t),
        )
        growth_t = step.grown_t - step.opening_t
        growth_t[self._land.fixed] = step.harvest_t[self._land.fixed]
        self._by_year_t[step.year] = {
            "start_stock": by_region(step.opening_t),
            "growth": by_region(growth_t),
            "harvest": by_region(step.harvest_t),
            "end_stock": by_region(step.stock_t),
            "demand": self._demand_t[step.year],
            "unmet": step.unmet_t,
        }

    def by_region_t(self, name: str) -> Amounts:
        """Over the whole run, neighbours too."""
        amounts = np.array([of_year[name] for of_year in self._by_year_t.values()])
        return np.asarray(
            {"start_stock": amounts[0], "end_stock": amounts[-1]}.get(name, amounts.sum(axis=0))
        )

    def totals(self) -> pd.DataFrame:
        with_total = self._land.pieces.with_total
        return pd.DataFrame(
            {"year": year} | {f"{name}_t": with_total(tonnes)[-1] for name, tonnes in amounts.items()}
            for year, amounts in self._by_year_t.items()
        )

    def _cells(self, amounts: Amounts) -> Amounts:
        pieces = self._land.pieces
        return pieces.by_cell(amounts * pieces.is_reported)[self.window]

    def on_grid(self, amounts: Amounts) -> Amounts:
        """Each cell's sum over its reported pieces."""
        return np.where(self._outside, np.nan, self._cells(amounts))

    def masked(self, cells: Amounts) -> Amounts:
        return np.where(self._outside, np.nan, cells[self.window])


def spared_stock_t(outcome: Outcome, marginal: Fraction) -> Amounts:
    """By piece, at the end of the run."""
    baseline = outcome.balances[marginal.years]
    return (outcome.with_programme or baseline).closing_t - baseline.closing_t


def report_figures(
    land: Landscape,
    questions: Questions,
    outcome: Outcome,
    history: History,
    interval: Interval | None,
    ledger: Ledger,
) -> None:
    book = _Book(land.pieces, ledger)
    for symbol in ("demand", "unmet", "start_stock", "growth", "end_stock"):
        book.tonnes(symbol, symbol, history.by_region_t(symbol), land.years)
    for fraction in questions.fractions:
        book.fraction(fraction, outcome, interval)
    if marginal := questions.marginal:
        spared_t = land.pieces.by_region(spared_stock_t(outcome, marginal))
        book.tonnes("stock_spared", "stock_spared", spared_t, marginal.years)


class _Book:
    def __init__(self, pieces: Pieces, ledger: Ledger) -> None:
        self._pieces, self._ledger = pieces, ledger
        self._written: dict[tuple[str, int | None], dict[str, Figure]] = {}

    def tonnes(
        self, symbol: str, kind: str, by_region_t: Amounts, span: range, year: int | None = None
    ) -> dict[str, Figure]:
        """By scope. Two fractions may share one harvest, which is written once."""
        if (symbol, year) in self._written:
            return self._written[symbol, year]
        (step, meaning), add = TONNES[kind], self._ledger.add
        description, source = f"{meaning}, {span_text(span)}", model.source(step)
        figures = self._written[symbol, year] = {
            name: add(Figure(symbol, value, "t", source, description, name, year), name, year)
            for name, value in zip(self._pieces.names[: self._pieces.reported], by_region_t, strict=False)
        }
        if ALL not in figures:
            figures[ALL] = add(derive(symbol, total(figures.values()), "t", source, description), ALL, year)
        return figures

    def fraction(self, fraction: Fraction, outcome: Outcome, interval: Interval | None) -> None:
        (nrb_t, harvest_t), (harvest_kind, nrb_kind) = outcome.tonnes(fraction), _OF_BASIS[fraction.basis]
        symbol, span, year = fraction.symbol, fraction.years, fraction.year
        harvest = self.tonnes(fraction.harvest_symbol, harvest_kind, harvest_t, span, year)
        nrb = self.tonnes(fraction.nrb_symbol, nrb_kind, nrb_t, span, year)
        equation = model.marginal_fraction if fraction.basis == "marginal" else model.non_renewable_fraction
        detail = f", {span_text(span)}" + (", on MoFuSS's basis" if fraction.basis == "mofuss" else "")
        for scope, column in self._pieces.scopes.items():
            figure = equation(nrb[scope], harvest[scope])
            self._ledger.add(
                replace(figure, description=figure.description + detail), scope, year, symbol=symbol
            )
            if interval is None:
                continue
            source = model.source(f"uncertainty: {interval.method}")
            for end, values in zip(("low", "high"), interval.ends[fraction], strict=True):
                description = f"The {end} end of the interval of {symbol}"
                figure = Figure(
                    f"{symbol}_{end}", values[column], "fraction", source, description, scope, year
                )
                self._ledger.add(figure, scope, year)
