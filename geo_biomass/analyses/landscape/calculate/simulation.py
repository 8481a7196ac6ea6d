"""The yearly steps: growth, then each stream's harvest."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from geo_biomass.analyses.landscape.calculate.demand import Demand, first_year_demand
from geo_biomass.analyses.landscape.calculate.growth import GrowthClass, growth_classes
from geo_biomass.analyses.landscape.calculate.streams import Stream, build_stream
from geo_biomass.analyses.landscape.measure import Ground
from geo_biomass.analyses.landscape.measure.pieces import Amounts, Numbers, Pieces
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.methods.landscape import growth, non_renewable_biomass, non_renewable_fraction, parameter
from geo_biomass.spatial.compiling import kernel


@dataclass(frozen=True, eq=False)
class Landscape:
    """All that the runs share. Amounts are by piece, in tonnes of dry matter."""

    pieces: Pieces
    stock_t: Amounts
    capacity_t: Amounts
    regrowth_t: Amounts  # the stock from which an emptied piece regrows
    class_number: Numbers
    fixed: Numbers  # the pieces that keep their stock, and give a share of it each year
    streams: Sequence[Stream]
    years: range
    population_growth: float

    def demand_factor(self, year: int) -> float:
        return (1 + self.population_growth) ** (year - self.years[0])


@dataclass(frozen=True, eq=False)
class Year:
    year: int
    growth_t: Amounts
    harvest_t: Amounts
    stock_t: Amounts  # at the year's end
    unmet_t: Amounts  # by the region that the people live in


@dataclass(frozen=True, eq=False)
class Outcome:
    """One row for each span of years, and one column for each region and then for them all."""

    harvest_t: Amounts
    nrb_t: Amounts

    @property
    def fnrb(self) -> Amounts:
        return np.asarray(non_renewable_fraction(self.nrb_t, self.harvest_t))


@dataclass(frozen=True, eq=False)
class Assembled:
    land: Landscape
    classes: list[GrowthClass]
    demand: Demand
    friction_s_per_m: dict[str, Amounts]

    @property
    def mean_rates(self) -> Amounts:
        return np.array([kind.growth_rate for kind in self.classes])


def assemble(settings: Settings, ground: Ground, *, merge: bool = True) -> Assembled:
    """Without `merge`, pressure is exact and slow."""
    pieces, stock_t, blank = ground.pieces, ground.stock.amounts, ground.stock.blank
    demand = first_year_demand(settings, ground)
    classes, class_number = growth_classes(settings, ground)
    capacity_t = stock_t
    if settings.capacity == "class":
        of_class = np.array([kind.capacity_t_per_ha for kind in classes])[class_number]
        capacity_t = np.maximum(stock_t, of_class * pieces.area_ha * (1 - blank))

    friction = {"walking": ground.frictions.walking, "vehicle": ground.frictions.vehicle}
    ease = 1 - ground.protected * (1 - parameter("protected_ease"))
    streams = [
        build_stream(name, pieces, friction[name], demand_t, stock_t, ease, merge=merge)
        for name, demand_t in demand.by_stream_t.items()
        if demand_t.any()
    ]
    land = Landscape(
        pieces,
        stock_t,
        capacity_t,
        parameter("regrowth_stock") * pieces.area_ha,
        class_number,
        np.flatnonzero(np.array([kind.fixed_supply for kind in classes])[class_number]),
        streams,
        settings.years,
        settings.population_growth,
    )
    return Assembled(land, classes, demand, friction)


def simulate(land: Landscape, rate_of_class: Amounts, demand_factor: float = 1.0) -> Iterator[Year]:
    rate, fixed = rate_of_class[land.class_number], land.fixed
    regrowth_t = np.minimum(land.regrowth_t, land.capacity_t) * (rate > 0)
    reserved_t = np.zeros(len(rate))
    reserved_t[fixed] = land.stock_t[fixed]
    levels = [np.zeros(len(stream.basin_starts) - 1) for stream in land.streams]
    stock_t = land.stock_t
    for year in land.years:
        before_t, stock_t = stock_t, np.maximum(stock_t, regrowth_t)
        stock_t += growth(stock_t, land.capacity_t, rate)
        stock_t[fixed] = reserved_t[fixed] * (1 + rate[fixed])
        growth_t, harvest_t = stock_t - before_t, np.zeros(len(rate))
        factor = demand_factor * land.demand_factor(year)
        unmet_t = sum(
            _harvest(stream, factor, level, stock_t, reserved_t, harvest_t)
            for stream, level in zip(land.streams, levels, strict=True)
        )
        # A fixed supply that nobody takes is not stored.
        growth_t[fixed], stock_t[fixed] = harvest_t[fixed], reserved_t[fixed]
        yield Year(year, growth_t, harvest_t, stock_t, np.asarray(unmet_t))


def _harvest(
    stream: Stream, factor: float, levels: Amounts, stock_t: Amounts, reserved_t: Amounts, harvest_t: Amounts
) -> Amounts:
    """Move one stream's wood from `stock_t` to `harvest_t`. Returns the demand left unmet, by region."""
    wanted_t = factor * np.bincount(stream.demand_basin, stream.demand_t, len(levels)).astype(np.float64)
    arrays = stream.members, stream.basin_starts, stream.weights, stream.least_stock_t
    unmet_shares = _cut(*arrays, wanted_t, levels, stock_t, reserved_t, harvest_t)
    short_t = stream.demand_t * unmet_shares[stream.demand_basin]
    return np.asarray(
        factor * (stream.stranded_t + np.bincount(stream.demand_region, short_t, len(stream.stranded_t)))
    )


@kernel
def _cut(
    members: Numbers,
    basin_starts: Numbers,
    weights: Amounts,
    least_stock_t: Amounts,
    wanted_t: Amounts,
    levels: Amounts,
    stock_t: Amounts,
    reserved_t: Amounts,
    harvest_t: Amounts,
) -> Amounts:
    """In each basin, a piece gives its weight times one level, or all that it has if that is less."""
    unmet_shares, offered_t = np.zeros(len(wanted_t)), np.empty(len(members))
    for basin in range(len(wanted_t)):
        first, last, total_t = basin_starts[basin], basin_starts[basin + 1], 0.0
        for place in range(first, last):
            piece = members[place]
            offered_t[place] = (
                stock_t[piece] - reserved_t[piece] if stock_t[piece] > least_stock_t[place] else 0.0
            )
            total_t += offered_t[place]
        level = np.inf
        if total_t > wanted_t[basin]:
            level = levels[basin] = _level(
                weights[first:last], offered_t[first:last], wanted_t[basin], levels[basin]
            )
        elif wanted_t[basin] > 0:
            unmet_shares[basin] = 1 - total_t / wanted_t[basin]
        for place in range(first, last):
            taken_t = min(level * weights[place], offered_t[place])
            stock_t[members[place]] -= taken_t
            harvest_t[members[place]] += taken_t
    return unmet_shares


@kernel
def _level(weights: Amounts, offered_t: Amounts, wanted_t: float, guess: float) -> float:
    """Newton's method. The harvest is concave in the level, so after one step it rises to the exact answer."""
    level, is_guess = guess, True
    while True:
        emptied_t = open_weight = 0.0
        for place in range(len(weights)):
            is_emptied = level * weights[place] >= offered_t[place]
            emptied_t += offered_t[place] if is_emptied else 0.0
            open_weight += 0.0 if is_emptied else weights[place]
        better = max((wanted_t - emptied_t) / open_weight, 0.0) if open_weight > 0 else 0.0
        if better <= level and not is_guess:
            return level
        level, is_guess = better, False


def run(
    land: Landscape,
    spans: Sequence[range],
    rate_of_class: Amounts,
    demand_factor: float = 1.0,
    record: Callable[[Year], None] = lambda year: None,
) -> Outcome:
    """Harvest and NRB over each span. A span's NRB is the loss since its own start."""
    harvest_t, nrb_t = np.zeros((2, len(spans), len(land.pieces.names)))
    opening_t, stock_t = {}, land.stock_t
    for step in simulate(land, rate_of_class, demand_factor):
        record(step)
        cut_t = land.pieces.by_region(step.harvest_t)
        for number, span in enumerate(spans):
            if step.year == span[0]:
                opening_t[number] = stock_t
            if step.year in span:
                harvest_t[number] += cut_t
            if step.year == span[-1]:
                nrb_t[number] = land.pieces.by_region(
                    non_renewable_biomass(opening_t.pop(number), step.stock_t)
                )
        stock_t = step.stock_t
    # A small harvest from a large stock can round to a loss just above itself.
    nrb_t = np.minimum(nrb_t, harvest_t)
    return Outcome(*(np.column_stack([part, part.sum(axis=1)]) for part in (harvest_t, nrb_t)))
