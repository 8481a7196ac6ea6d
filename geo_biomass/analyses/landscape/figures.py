"""The rows of `results.csv`, and the findings on the outcome."""

from dataclasses import dataclass

import numpy as np

from geo_biomass.analyses.landscape.assembly import Assembled
from geo_biomass.analyses.landscape.history import History
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.analyses.landscape.simulation import Landscape, Outcome, run
from geo_biomass.analyses.landscape.uncertainty import Interval
from geo_biomass.core.arithmetic import total
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL, listing
from geo_biomass.core.units import readable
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
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Computed:
    """The first of `spans` is the whole run, and any others are its periods."""

    land: Landscape
    spans: list[range]
    outcome: Outcome
    interval: Interval | None
    history: History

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


def note_outcome(settings: Settings, computed: Computed, ledger: Ledger) -> None:
    ledger.note(
        "landscape status",
        "warning",
        f"This fNRB is {model.CAVEAT}. Use it to test a default against your own data, and ask your registry "
        "which values it accepts. It belongs to where the wood is cut, and to the years "
        f"{span_text(settings.years)}: a longer run gives another value.",
    )
    _note_unmet(computed, ledger)
    for scope, column in computed.scopes.items():
        if computed.outcome.harvest_t[0, column] == 0:
            message = (
                "No wood is cut here, so fNRB has no meaning and is reported as 0. Either there is no wood, or "
                "nobody can reach it."
            )
            ledger.note("landscape no harvest", "warning", message, scope)
    _note_small_regions(settings, computed, ledger)


def note_ipcc_rates(assembled: Assembled, outcome: Outcome, ledger: Ledger) -> None:
    """r = 4 I / K can move fNRB far more than the interval shows, so the model is run once without it."""
    classes, land = assembled.classes, assembled.land
    rates = [kind.growth_rate for kind in classes if kind.increment_t_per_ha is not None]
    if not rates:
        return
    general = run(land, [land.years], np.array([kind.general_rate for kind in classes]))
    rapid_ha = sum(kind.area_ha for kind in classes if kind.growth_rate > 1)
    message = (
        f"r = 4 I / K gives each cover its zone's forest increment, so small stocks regrow fastest: r is from "
        f"{min(rates):.2g} up to {max(rates):.2g} a year (see the table landscape_classes). fNRB is "
        f"{outcome.fnrb[0, -1]:.2f} at these rates, and would be {general.fnrb[0, -1]:.2f} at the general rates "
        "that apply with no zones. The interval leaves that choice out."
    )
    if rapid_ha:
        message += (
            f" On {readable(rapid_ha)} ha r is above 1, and what is cut grows back almost at once. Check that "
            "against local measurements, and consider `growth_rate`."
        )
    ledger.note("landscape rapid growth", "warning" if rapid_ha else "pass", message)


def note_replaced_defaults(assembled: Assembled, ledger: Ledger) -> None:
    """Parameters act through the grids, so no figure's formula shows that they were replaced."""
    used = {figure.source for figure in assembled.demand.inputs} | {kind.source for kind in assembled.classes}
    for case, printed, own in model.replaced(used):
        message = (
            f"{printed.symbol} is {own.value:g} {own.unit} ({own.source}) in place of {printed.value:g} "
            f"({printed.source}). Justify the change, or remove the row."
        )
        ledger.note(f"replaced default: {printed.symbol} {case}".strip(), "warning", message)


def _note_unmet(computed: Computed, ledger: Ledger) -> None:
    totals = computed.history.totals()
    short = totals[totals["unmet_t"] > _ROUNDING * totals["demand_t"]]
    if short.empty:
        ledger.note("landscape unmet demand", "pass", "All demand is met in every year.")
        return
    unmet_t, demand_t = totals["unmet_t"].sum(), totals["demand_t"].sum()
    message = (
        f"{readable(unmet_t)} t ({100 * unmet_t / demand_t:.3g} % of demand) find no wood, from "
        f"{short['year'].min()} on. They are in neither harvest nor fNRB. Check the use per person, the units of "
        "the population and the biomass, and whether wood comes from outside the regions."
    )
    ledger.note("landscape unmet demand", "warning", message)


def _note_small_regions(settings: Settings, computed: Computed, ledger: Ledger) -> None:
    pieces = computed.land.pieces
    if small := list(np.array(pieces.names)[pieces.by_region(pieces.share_of_cell) < 10]):
        message = (
            f"{listing(small) if pieces.regions.id else pieces.regions.name}: under ten cells of "
            f"{settings.cell_km:g} km, too few to show where wood is cut. Give a smaller `cell_km`."
        )
        ledger.note("landscape cell size", "warning", message)
