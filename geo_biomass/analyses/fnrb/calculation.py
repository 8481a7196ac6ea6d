"""Gathers each year's land and demand, and strikes its balance."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.fnrb.balance import Balance, strike_balance
from geo_biomass.analyses.fnrb.consumption import Demand, RowInRegion
from geo_biomass.analyses.fnrb.extents import Land, mean_land, tabled_land
from geo_biomass.analyses.fnrb.growth import GrowthTable
from geo_biomass.analyses.fnrb.land_checks import check_decrease
from geo_biomass.analyses.fnrb.plan import Period, periods, region_names
from geo_biomass.analyses.fnrb.settings import Settings
from geo_biomass.analyses.fnrb.uses import Uses
from geo_biomass.core.errors import Problems
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding
from geo_biomass.core.ledger import Ledger

if TYPE_CHECKING:
    from geo_biomass.analyses.fnrb.mapping import Mapper
    from geo_biomass.analyses.fnrb.zones import Regions


class Calculation:
    """Making one is quick. The maps are read when a balance first needs them, and only once."""

    def __init__(self, settings: Settings, study: Study) -> None:
        self.settings, self.uses = settings, Uses()
        self.names = region_names(settings)
        self.periods = periods(settings, study, self.names)
        self.growth = {
            period.year: GrowthTable(period.growth, settings, self.uses) for period in self.periods
        }

    @cached_property
    def regions(self) -> Regions | None:
        if self.settings.regions is None:
            return None
        from geo_biomass.analyses.fnrb.zones import Regions

        return Regions(self.settings.regions, self.names)

    @cached_property
    def mapper(self) -> Mapper | None:
        if self.regions is None or self.settings.extents:
            return None
        from geo_biomass.analyses.fnrb.mapping import Mapper

        return Mapper(self.settings, self.regions)

    @cached_property
    def _people(self) -> tuple[dict[str, Figure], dict[str, Figure], list[Finding]]:
        """Those mapped in each region, those of them on ground that is repeated, and what was noticed."""
        population = self.settings.population
        if population is None or self.regions is None:
            return {}, {}, []
        if not any(row.needs_population for row in self.settings.consumption):
            message = f"{population.data.name} is not used, as every row of consumption has its own count."
            return {}, {}, [Finding("unused layer: population", "warning", message)]
        from geo_biomass.analyses.fnrb.zones import count_people

        people, findings = count_people(population, self.regions.whole)
        repeated = count_people(population, self.regions.repeated)[0] if self.regions.repeated else {}
        return people, repeated, findings

    def demands(self, period: Period, people: Mapping[str, Figure]) -> dict[str, list[Demand]]:
        problems = Problems()
        demands: dict[str, list[Demand]] = {region: [] for region in period.consumption}
        for region, rows in period.consumption.items():
            for row in rows:
                with problems.gathered():
                    applied = RowInRegion(
                        row, region, period.year, self.settings, self.uses, people.get(region)
                    )
                    demands[region].append(applied.demand())
        problems.raise_if_any()
        return demands

    def _mapped_demands(self, period: Period, people: Mapping[str, Figure]) -> list[Demand]:
        return [
            RowInRegion(row, region, period.year, self.settings, self.uses, count).demand_of_users()
            for region, count in people.items()
            for row in period.consumption[region]
            if row.needs_population
        ]

    def tabled_use_on_shared_land(self, period: Period, land: Land, balance: Balance) -> float:
        """Tonnes a year from the table that fall on repeated ground, if each region's are spread evenly."""
        people, tonnes = self._people[0], 0.0
        for region in {extent.region for extent in land.repeated}:
            figures = balance.by_scope[region]
            shared_ha = sum(extent.area.value for extent in land.repeated if extent.region == region)
            mapped = self._mapped_demands(period, {region: people[region]} if people else {})
            mapped_t = sum(term.value for demand in mapped for term in demand.household)
            tonnes += (figures["H"].value - mapped_t) * shared_ha / figures["A_region"].value
        return tonnes

    def land_at(self, year: int | None, growth: GrowthTable, reach_factor: float = 1.0) -> Land:
        if self.mapper is None:
            land = tabled_land(self.settings, self.names, year)
        else:
            land = self.mapper.land(year, growth, reach_factor)
        hectares: dict[tuple[str, str | None], float] = {}
        for extent in land.extents:
            hectares[extent.class_, extent.zone] = (
                hectares.get((extent.class_, extent.zone), 0) + extent.area.value
            )
        growth.require((*key, area_ha) for key, area_ha in hectares.items())
        return land

    def land(self, ledger: Ledger, period: Period, reach_factor: float = 1.0) -> Land:
        growth = self.growth[period.year]
        land = self.land_at(period.year, growth, reach_factor)
        if self.settings.extent_at == "mean" and period.year:
            end = self.land_at(period.year + 1, growth, reach_factor)
            check_decrease(ledger, _forest_ha(land, growth), _forest_ha(end, growth), period.label)
            land = mean_land(land, end)
        for extent in (*land.extents, *land.repeated):
            extent.record(self.uses)
        ledger.extend(land.findings)
        return land

    def balance(self, ledger: Ledger, period: Period, land: Land) -> Balance:
        people, repeated, findings = self._people
        ledger.extend(findings)
        demands, repeated_demands = self.demands(period, people), self._mapped_demands(period, repeated)
        return strike_balance(ledger, period.label, land, self.growth[period.year], demands, repeated_demands)

    def access_curve(self) -> dict[float, Balance]:
        """The latest year's balance at each reach of the first access layer, with the others in proportion."""
        period, chosen, curve = self.periods[-1], self.settings.access[0].reach, {}
        for reach in sorted({chosen, *self.settings.access_curve}):
            scratch = Ledger("fnrb")
            curve[reach] = self.balance(scratch, period, self.land(scratch, period, reach / chosen))
        return curve


def _forest_ha(land: Land, growth: GrowthTable) -> float:
    forests = (e for e in land.extents if growth.of(e.class_, e.zone).category == "forest")
    return sum(extent.area.value for extent in forests)
