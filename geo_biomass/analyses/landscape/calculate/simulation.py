"""The yearly steps: growth, then each stream's harvest."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from geo_biomass.analyses.landscape.calculate.consumption import CHARCOAL, STREAMS
from geo_biomass.analyses.landscape.calculate.demand import Demand
from geo_biomass.analyses.landscape.calculate.growth import Growth
from geo_biomass.analyses.landscape.calculate.harvest import Cutter
from geo_biomass.analyses.landscape.calculate.streams import Stream, build_stream
from geo_biomass.analyses.landscape.measure import Ground
from geo_biomass.analyses.landscape.measure.pieces import Amounts, Numbers, Pieces
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.methods.landscape import growth, non_renewable_biomass, parameter

_BLOCK = 32_768  # pieces whose arithmetic stays in the processor's cache


@dataclass(frozen=True, eq=False)
class Landscape:
    """All that the runs share. Amounts are by piece, in tonnes of dry matter."""

    pieces: Pieces
    demand: Demand
    growth: Growth
    stock_t: Amounts
    class_capacity_t: Amounts
    rate: Amounts  # r, or the share of its stock that a fixed supply gives
    regrowth_t: Amounts  # the stock from which an emptied piece regrows
    fixed: Numbers  # the pieces that keep their stock
    streams: Sequence[Stream]  # their schedules are all demand, its charcoal, and what a programme saves
    years: range


@dataclass(frozen=True, eq=False)
class Case:
    """How a run departs from the means. The first four are factors, and the first two may go by class."""

    growth: Amounts | float = 1.0
    capacity: Amounts | float = 1.0
    demand: float = 1.0
    charcoal: float = 1.0
    to_class_capacity: bool | None = None
    has_programme: bool = False


@dataclass(frozen=True, eq=False)
class Year:
    year: int
    opening_t: Amounts
    grown_t: Amounts  # the stock after growth and before harvest, without any fixed supply
    harvest_t: Amounts
    stock_t: Amounts  # at the year's end
    unmet_t: Amounts  # by the region that the people live in


@dataclass(frozen=True, eq=False)
class Balance:
    """Of a span of years. Tonnes are by region, neighbours too."""

    harvest_t: Amounts
    nrb_t: Amounts
    mofuss_nrb_t: Amounts  # counted from the stock after the first year's growth
    opening_t: Amounts  # by piece
    closing_t: Amounts


def assemble(
    settings: Settings, ground: Ground, demand: Demand, classes: Growth, *, merge: bool = True
) -> Landscape:
    """Without `merge`, pressure is exact and slow."""
    pieces, stock_t = ground.pieces, ground.stock.amounts

    def of_class(name: str) -> Amounts:
        return np.array([getattr(kind, name) for kind in classes.classes], float)[classes.class_number]

    supply_t = of_class("supply_t_per_ha") * pieces.area_ha  # NaN where the class has a rate
    # A supply by area needs trees to give it, so it is at most the piece's stock.
    as_share = np.minimum(supply_t, stock_t) / np.where(stock_t > 0, stock_t, 1)
    frictions = ground.frictions.walking, ground.frictions.vehicle
    ease, first = (
        1 - ground.protected * (1 - parameter("protected_ease")),
        demand.years.index(settings.first_year),
    )
    streams = [
        build_stream(name, pieces, friction, demand.users, schedules_t, first, stock_t, ease, merge=merge)
        for name, friction, schedules_t in zip(
            STREAMS, frictions, _schedules(settings, pieces, demand), strict=True
        )
        if np.any(demand.users * schedules_t[0].sum(axis=0)[:, pieces.region])
    ]
    return Landscape(
        pieces,
        demand,
        classes,
        stock_t,
        of_class("capacity_t_per_ha") * pieces.area_ha * (1 - ground.stock.blank),
        np.where(np.isnan(supply_t), of_class("growth_rate"), as_share),
        parameter("regrowth_stock") * pieces.area_ha,
        np.flatnonzero(of_class("fixed_supply")),
        streams,
        settings.years,
    )


def _schedules(settings: Settings, pieces: Pieces, demand: Demand) -> Amounts:
    """Rates by stream, schedule, year, group and region."""
    cuts = [settings.cut_of(name, is_reported=n < pieces.reported) for n, name in enumerate(pieces.names)]
    is_assessed = np.array(demand.years) >= settings.assessed[0]
    all_t = demand.rates_t.sum(axis=1)
    return np.stack(
        [all_t, demand.rates_t[:, CHARCOAL], all_t * np.outer(is_assessed, cuts)[:, None]], axis=1
    )


def simulate(land: Landscape, case: Case, years: range, stock_t: Amounts | None = None) -> Iterator[Year]:
    """From `stock_t`, or else from the stock on the map."""
    start_t, capacity_t = _start_and_capacity(land, case)
    rate, fixed = land.rate * _by_piece(land, case.growth), land.fixed
    regrowth_t = np.minimum(land.regrowth_t, capacity_t) * (rate > 0)
    # With no capacity there is no stock, and nothing grows whatever K is. A divisor with no zeros is quicker.
    capacity_t = np.where(capacity_t == 0, 1.0, capacity_t)
    reserved_t = np.zeros(len(rate))
    kept_t = reserved_t[fixed] = start_t[fixed]
    with_supply_t = kept_t * (1 + rate[fixed])
    mix = case.demand * np.array([1, case.charcoal - 1, -float(case.has_programme)])
    cutters = [Cutter(stream, mix) for stream in land.streams]
    stock_t = start_t if stock_t is None else stock_t
    for year in years:
        opening_t, grown_t = stock_t, _grown(stock_t, regrowth_t, capacity_t, rate)
        grown_t[fixed] = kept_t
        stock_t, harvest_t = grown_t.copy(), np.zeros(len(rate))
        stock_t[fixed] = with_supply_t
        number = land.demand.years.index(year)
        unmet_t = np.sum([cutter.cut(number, stock_t, reserved_t, harvest_t) for cutter in cutters], axis=0)
        stock_t[fixed] = kept_t  # a fixed supply that nobody takes is not stored
        yield Year(year, opening_t, grown_t, harvest_t, stock_t, unmet_t)


def _grown(stock_t: Amounts, regrowth_t: Amounts, capacity_t: Amounts, rate: Amounts) -> Amounts:
    grown_t = np.empty(len(stock_t))
    for start in range(0, len(stock_t), _BLOCK):
        block = slice(start, start + _BLOCK)
        standing_t = np.maximum(stock_t[block], regrowth_t[block], out=grown_t[block])
        standing_t += growth(standing_t, capacity_t[block], rate[block])
    return grown_t


def _by_piece(land: Landscape, factors: Amounts | float) -> Amounts | float:
    return factors[land.growth.class_number] if isinstance(factors, np.ndarray) else factors


def _start_and_capacity(land: Landscape, case: Case) -> tuple[Amounts, Amounts]:
    factor = _by_piece(land, case.capacity)
    if land.growth.to_class_capacity if case.to_class_capacity is None else case.to_class_capacity:
        return land.stock_t, np.maximum(land.stock_t, land.class_capacity_t * factor)
    # K is the starting stock, so the two move together. A stock above its K would fall with no harvest.
    return land.stock_t * factor, land.stock_t * factor


def run(
    land: Landscape,
    case: Case,
    spans: Collection[range],
    years: range | None = None,
    stock_t: Amounts | None = None,
    record: Callable[[Year], None] = lambda year: None,
) -> dict[range, Balance]:
    """The balance of each span, within `years` or else the whole run. A span's NRB is the loss since its start."""
    by_region, balances = land.pieces.by_region, {}
    firsts: dict[range, Year] = {}
    cut_t = {span: np.zeros(len(land.pieces.names)) for span in spans}
    for step in simulate(land, case, years or land.years, stock_t):
        record(step)
        this_year_t = by_region(step.harvest_t)
        for span, harvest_t in cut_t.items():
            if step.year in span:
                firsts.setdefault(span, step)
                harvest_t += this_year_t
            if step.year == span[-1]:
                first = firsts.pop(span)
                # A small harvest from a large stock can round to a loss just above itself.
                ours_t, theirs_t = (
                    np.minimum(by_region(non_renewable_biomass(before_t, step.stock_t)), harvest_t)
                    for before_t in (first.opening_t, first.grown_t)
                )
                balances[span] = Balance(harvest_t, ours_t, theirs_t, first.opening_t, step.stock_t)
    return balances
