"""The rows of `results.csv`."""

from dataclasses import dataclass

from geo_biomass.analyses.landscape.calculate.history import History
from geo_biomass.analyses.landscape.calculate.simulation import Assembled, Landscape, Outcome
from geo_biomass.analyses.landscape.calculate.uncertainty import Interval
from geo_biomass.core.arithmetic import total
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL
from geo_biomass.methods import landscape as model

TONNES = {
    "demand": ("demand", "Dry wood that the people living here want"),
    "unmet": ("harvest", "Their demand that finds no wood"),
    "start_stock": ("grid", "Dry matter standing at the start"),
    "growth": ("growth", "Dry matter that grows"),
    "end_stock": ("result", "Dry matter standing at the end"),
    "harvest": ("harvest", "Dry wood cut here"),
    "NRB": ("result", "Stock lost, counting only the cells that lose"),
}


@dataclass(frozen=True, eq=False)
class Computed:
    """The first of `spans` is the whole run, and any others are its periods."""

    assembled: Assembled
    land: Landscape
    spans: list[range]
    outcome: Outcome
    interval: Interval | None
    history: History
    at_general_rates: Outcome | None

    @property
    def scopes(self) -> dict[str, int]:
        """The column of each region, then of `all`. Regions with no `id` are only `all`."""
        names = self.land.pieces.names
        return {name: number for number, name in enumerate(names) if name != ALL} | {ALL: len(names)}


def span_text(span: range) -> str:
    return f"{span[0]} to {span[-1]}" if len(span) > 1 else str(span[0])


def report_figures(computed: Computed, ledger: Ledger) -> None:
    history, land = computed.history, computed.land
    by_region_t = {
        "demand": history.demand_t,
        "unmet": history.unmet_t,
        "start_stock": land.pieces.by_region(land.stock_t),
        "growth": history.growth_t,
        "end_stock": land.pieces.by_region(history.final_stock_t),
    }
    for symbol, tonnes in by_region_t.items():
        _report_tonnes(computed, ledger, symbol, list(tonnes), 0)
    for number in range(len(computed.spans)):
        _report_span(computed, ledger, number)


def _placed(computed: Computed, symbol: str, number: int) -> tuple[str, int | None]:
    """A period's figures have symbols of their own and its last year, so none is taken for one year's."""
    return (f"{symbol}_period", computed.spans[number][-1]) if number else (symbol, None)


def _report_tonnes(
    computed: Computed, ledger: Ledger, quantity: str, tonnes: list[float], number: int
) -> dict[str, Figure]:
    (symbol, year), (step, description) = _placed(computed, quantity, number), TONNES[quantity]
    description, source = f"{description}, {span_text(computed.spans[number])}", model.source(step)
    figures = {
        name: ledger.add(Figure(symbol, value, "t", source, description, name, year), name, year)
        for name, value in zip(computed.land.pieces.names, tonnes, strict=True)
    }
    if ALL not in figures:
        figures[ALL] = ledger.add(
            derive(symbol, total(figures.values()), "t", source, description), ALL, year
        )
    return figures


def _report_span(computed: Computed, ledger: Ledger, number: int) -> None:
    harvest = _report_tonnes(
        computed, ledger, "harvest", list(computed.outcome.harvest_t[number, :-1]), number
    )
    nrb = _report_tonnes(computed, ledger, "NRB", list(computed.outcome.nrb_t[number, :-1]), number)
    symbol, year = _placed(computed, "fNRB", number)
    for scope, column in computed.scopes.items():
        ledger.add(model.non_renewable_fraction(nrb[scope], harvest[scope]), scope, year, symbol=symbol)
        if interval := computed.interval:
            source = model.source(f"uncertainty: {interval.method}")
            for end, values in (("low", interval.low), ("high", interval.high)):
                description = f"The {end} end of the interval of fNRB"
                figure = Figure(
                    f"{symbol}_{end}", values[number, column], "fraction", source, description, scope, year
                )
                ledger.add(figure, scope, year)
