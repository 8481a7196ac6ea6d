"""Settings and measurements to figures: each year's land and demand, its balance, and the cross-check."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.areas import hectares_by
from geo_biomass.analyses.common.consumption import ConsumptionRow
from geo_biomass.analyses.common.country import Place, place_of
from geo_biomass.analyses.common.demand import Demand, People, RowInRegion, holder_of
from geo_biomass.analyses.fnrb.calculate.balance import Balance, strike_balance
from geo_biomass.analyses.fnrb.calculate.monte_carlo import Effect, add_intervals, rank_inputs
from geo_biomass.analyses.fnrb.calculate.ranges import LAND_KEYS, Use, Uses, key_of, select
from geo_biomass.analyses.fnrb.calculate.supply import GrowthTable, Land, mapped_land, mean_land, tabled_land
from geo_biomass.analyses.fnrb.settings import SECTION, Deforestation, Settings, Uncertainty
from geo_biomass.analyses.fnrb.settings.plan import Period, consumption_rows, periods, region_names
from geo_biomass.core.arithmetic import total
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL
from geo_biomass.inputs.themes.population import RURAL, URBAN
from geo_biomass.methods import tool30, tool33

if TYPE_CHECKING:
    from geo_biomass.analyses.fnrb.measure import Clearing, Headcount, Mapper, Regions
    from geo_biomass.spatial.drawing import Drawing

_RATE = ("A_deforestation", "ha/yr", "Forest cleared each year")
_STOCK = ("AGB_deforestation", "t/ha", "Above-ground biomass of the forest that was cleared")


@dataclass(frozen=True)
class Inhabitants:
    """Those whom the raster counts in each region. `repeated` live on ground that an earlier region holds too."""

    counts: dict[str, Headcount]
    census_factors: dict[str, Figure]
    people: dict[str, People]
    repeated: dict[str, People]


@dataclass(frozen=True)
class Loss:
    """The two factors of paragraph 13, and their product."""

    rate: Figure
    stock: Figure
    biomass: Figure
    mapped: Clearing | None


class Calculation:
    """Making one is quick. The maps are read when a balance first needs them, and only once."""

    def __init__(self, settings: Settings, study: Study) -> None:
        self.settings, self.place, self.uses = settings, place_of(study), Uses()
        self.crediting = study.project.crediting
        self.names = region_names(settings)
        self.periods = periods(settings, study, self.names)
        self.growth = {p.year: GrowthTable(p.growth, settings, self.place, self.uses) for p in self.periods}

    @cached_property
    def regions(self) -> Regions | None:
        if self.settings.regions is None:
            return None
        from geo_biomass.analyses.fnrb.measure import Regions  # a project of tables loads no GIS library

        return Regions(self.settings.regions, self.names)

    @cached_property
    def mapper(self) -> Mapper | None:
        if self.regions is None or self.settings.extents:
            return None
        from geo_biomass.analyses.fnrb.measure import Mapper

        return Mapper(self.settings, self.regions, self.periods[-1].year)

    @cached_property
    def inhabitants(self) -> Inhabitants | None:
        """None unless some row takes its people from the raster."""
        settings, regions, population = self.settings, self.regions, self.settings.population
        rows = consumption_rows(self.periods)
        if not (
            population
            and regions
            and settings.regions
            and any(r.needs_population or r.shared_by for r in rows)
        ):
            return None
        from geo_biomass.analyses.fnrb.measure import count_people

        counts = count_people(population, settings.urban, regions.whole)
        factors = population.census_factors({n: c.people[ALL] for n, c in counts.items()}, settings.regions)
        source = f"{population.data.name} ({population.unit}), summed inside {regions.whole.name}"
        shared = count_people(population, settings.urban, regions.repeated) if regions.repeated else {}
        people, repeated = (_people(own, factors, source, population.year) for own in (counts, shared))
        return Inhabitants(counts, factors, people, repeated)

    def applied(self, row: ConsumptionRow, region: str, period: Period, people: People | None) -> RowInRegion:
        def on_use(figure: Figure, key: str) -> None:
            self.uses.add(figure, Use(key, region, row.group))
            self.uses.cells.add((id(holder_of(key, row, self.settings)), key))

        return RowInRegion(row, region, period.year, self.settings, people, on_use=on_use)

    def demands(self, period: Period, people: Mapping[str, People]) -> dict[str, list[Demand]]:
        problems = Problems()
        demands: dict[str, list[Demand]] = {region: [] for region in period.consumption}
        for region, rows in period.consumption.items():
            for row in rows:
                with problems.gathered():
                    demands[region].append(self.applied(row, region, period, people.get(region)).demand())
        problems.raise_if_any()
        return demands

    def mapped_demands(self, period: Period, people: Mapping[str, People]) -> list[Demand]:
        """The part of the demand that has a place on the map."""
        return [
            self.applied(row, region, period, own).demand_of_users()
            for region, own in people.items()
            for row in period.consumption[region]
            if row.needs_population
        ]

    def land_at(self, year: int | None, growth: GrowthTable, reach_factor: float = 1.0) -> Land:
        if self.mapper and self.regions:
            mapped = self.mapper.land(year, growth.forests, reach_factor)
            land = mapped_land(mapped, growth, self.regions.whole.name)
        else:
            land = tabled_land(self.settings, self.names, year)
        hectares = hectares_by(((extent.class_, extent.zone), extent.area.value) for extent in land.extents)
        growth.require((*key, area_ha) for key, area_ha in hectares.items())
        return land

    def land(self, period: Period, reach_factor: float = 1.0) -> Land:
        growth = self.growth[period.year]
        land = self.land_at(period.year, growth, reach_factor)
        if self.settings.extent_at == "mean" and period.year:
            land = mean_land(land, self.land_at(period.year + 1, growth, reach_factor))
        for extent in (*land.extents, *land.repeated):
            extent.record(self.uses)
        return land

    def balance(self, ledger: Ledger, period: Period, reach_factor: float = 1.0) -> Balance:
        land, counted = self.land(period, reach_factor), self.inhabitants
        demands = self.demands(period, counted.people if counted else {})
        repeated = self.mapped_demands(period, counted.repeated if counted else {})
        return strike_balance(ledger, period, land, self.growth[period.year], demands, repeated)

    def rehearse(self) -> None:
        """Refuse what needs no overlay to be found wrong, with one person wherever a raster will count them."""
        settings, problems, people = self.settings, Problems(), {}
        if settings.population and settings.regions:
            kinds = (ALL, URBAN, RURAL) if settings.urban else (ALL,)
            for name in self.names:
                here = {kind: Figure("people", 1, "people", "") for kind in kinds}
                people[name] = People(here, dict.fromkeys(kinds, 1), settings.population.year)
            with problems.gathered():
                settings.population.census_regions(self.names, settings.regions)
        for period in self.periods:
            with problems.gathered():
                self.demands(period, people)
            with problems.gathered():
                self._rehearse_land(period)
        problems.raise_if_any()
        if settings.uncertainty:
            self._rehearse_ranges(settings.uncertainty)

    def _rehearse_land(self, period: Period) -> None:
        growth = self.growth[period.year]
        growth.check_rows()
        _check_both_ends(self.settings, period)
        if self.mapper:
            lacking = self.mapper.classes_at_a_glance(period.year, growth.rows_of)
            growth.require((name, None, area_ha) for name, area_ha in lacking.items())
        else:
            self.land(period)

    def _rehearse_ranges(self, uncertainty: Uncertainty) -> None:
        settings, problems, known = self.settings, Problems(), []
        from_maps = [
            *([] if settings.extents else [*LAND_KEYS, "moisture", "dry_density_t_per_m3"]),
            *(["people"] if settings.population else []),
        ]
        for row in uncertainty.ranges:
            with problems.gathered(row.where):
                if key_of(row) not in from_maps:
                    known.append(row)
        with problems.gathered():
            select(known, self.uses)
        problems.raise_if_any()


def _check_both_ends(settings: Settings, period: Period) -> None:
    if settings.extent_at != "mean":
        return
    if period.year is None:
        raise InputError(f'{settings.where}: extent_at = "mean" needs the year. Add year.')
    end = period.year + 1
    dated = {entry.year for entry in settings.land_cover} | {entry.year for entry in settings.tree_cover}
    if end not in dated | {row.year for row in settings.extents}:
        raise InputError(
            f'{settings.where}: extent_at = "mean" needs the land at the end of {period.year}. Add a layer of '
            f"land_cover or tree_cover, or rows of extents, with year = {end}."
        )


def _people(
    counts: Mapping[str, Headcount], factors: Mapping[str, Figure], source: str, year: int | None
) -> dict[str, People]:
    def figure(region: str, kind: str) -> Figure:
        symbol, what = (
            ("people", "People") if kind == ALL else (f"people_{kind}", f"{kind.capitalize()} people")
        )
        mapped = Figure(symbol, counts[region].people[kind], "people", source, f"{what} on the map", region)
        if (factor := factors.get(region)) is None:
            return mapped
        scaled = derive(symbol, mapped * factor, "people", factor.source, f"{what}, scaled to the census")
        return scaled.at(region)

    figures = {region: {kind: figure(region, kind) for kind in own.people} for region, own in counts.items()}
    kinds = next(iter(figures.values()), {})
    everywhere = {kind: sum(own[kind].value for own in figures.values()) for kind in kinds}
    return {region: People(own, everywhere, year) for region, own in figures.items()}


@dataclass(frozen=True)
class Outcome:
    """All that was calculated, for the rules to judge and for `present` to show."""

    calculation: Calculation
    balances: list[Balance]
    effects: list[Effect]
    default: Figure | None
    loss: Loss | None
    curve: dict[float, Balance]  # the latest year's balance at each reach of the first access layer
    accessible: Drawing | None  # as it is at the start of the latest year


def outcome_of(ledger: Ledger, settings: Settings, study: Study) -> Outcome:
    calculation, effects = Calculation(settings, study), []
    balances = [calculation.balance(ledger, period) for period in calculation.periods]
    if settings.uncertainty:
        varied = select(settings.uncertainty.ranges, calculation.uses)
        add_intervals(ledger, balances, varied, calculation.uses, settings.uncertainty)
        effects = rank_inputs(balances, varied, calculation.uses)
    default = calculation.place.default_fnrb
    default = default and ledger.add(default, symbol="fNRB_default")
    loss = _loss(ledger, settings.deforestation, calculation.regions) if settings.deforestation else None
    if calculation.inhabitants:
        _add_people(ledger, calculation.inhabitants)
    latest, mapper = balances[-1], calculation.mapper
    growth = calculation.growth[latest.period.year]
    curve = (
        _access_curve(calculation, latest) if settings.access_curve and "fNRB" in latest.by_scope[ALL] else {}
    )
    drawn = None
    if mapper:
        drawn = mapper.draw_accessible(growth.forests, growth.supplying_category)
    return Outcome(calculation, balances, effects, default, loss, curve, drawn)


def default_option(ledger: Ledger, place: Place) -> Figure:
    """Paragraph 6(a). Where TOOL33 v03.0 has no value, the former global one is all there is."""
    default = ledger.add(place.default_fnrb or tool33.default_fnrb(tool33.GLOBAL), symbol="fNRB_default")
    return ledger.add(default, symbol="fNRB")


def _add_people(ledger: Ledger, counted: Inhabitants) -> None:
    regions = [ledger.add(people.here[ALL], region) for region, people in counted.people.items()]
    if ALL not in counted.people:
        once = total(regions) - total(people.here[ALL] for people in counted.repeated.values())
        ledger.add(derive("people", once, "people", "sum of the regions", "People in the regions"))


def _access_curve(calculation: Calculation, latest: Balance) -> dict[float, Balance]:
    """The other access layers change in proportion."""
    chosen = calculation.settings.access[0].reach
    return {
        reach: latest
        if reach == chosen
        else calculation.balance(Ledger(SECTION), latest.period, reach / chosen)
        for reach in sorted({chosen, *calculation.settings.access_curve})
    }


def _loss(ledger: Ledger, given: Deforestation, regions: Regions | None) -> Loss:
    mapped = None
    if given.forest_loss and regions:
        from geo_biomass.analyses.fnrb.measure import clearing

        mapped = clearing(given, given.forest_loss, regions.as_one)
        source = f"overlay of {given.forest_loss.name} in {regions.whole.name}"
        cleared = Figure("A_cleared", mapped.cleared_ha, "ha", source, "Forest cleared in the period")
        years = given.years or (given.last_year or 0) - (given.first_year or 0) + 1
        period = Figure("T_deforestation", years, "yr", given.where, "Length of the period of loss")
        rate = derive(_RATE[0], cleared / period, _RATE[1], "TOOL30 para 13", _RATE[2])
    else:
        rate = given.figure("ha_per_year", *_RATE)
    if mapped and given.biomass and given.forest_loss:
        source = f"mean of {given.biomass.name} where {given.forest_loss.name} shows loss"
        stock = Figure(_STOCK[0], mapped.biomass_t_per_ha, _STOCK[1], source, _STOCK[2])
    else:
        stock = given.figure("biomass_t_per_ha", *_STOCK)
    stock, rate = ledger.add(stock), ledger.add(rate)
    return Loss(rate, stock, ledger.add(tool30.deforestation_biomass(stock, rate)), mapped)
