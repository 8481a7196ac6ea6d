"""The heat and the fuels of the plant in each year, before the project and during it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

from geo_biomass.analyses.am0036.settings import BIOGAS_FATES, BiomassRow, FossilRow, HeatRow, Settings
from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.categories import Category, categories_by_year
from geo_biomass.analyses.common.records import ROUNDING, added, disagree, summed
from geo_biomass.analyses.common.residues import USED_AT_SITE
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.names import listing
from geo_biomass.inputs.tables.rows import AnyDatedRow, rows_for_year
from geo_biomass.methods.fuels import Bound


def rows_of(category: Category) -> tuple[BiomassRow, ...]:
    return cast(tuple[BiomassRow, ...], category.batches)


@dataclass(frozen=True, eq=False)
class PlantYear:
    year: int
    heat_gj: Figure
    fossil: Sequence[FossilRow]
    biomass: Sequence[Category]
    mislaid: Sequence[Category]  # fossil fuel, RDF and RPF that were entered as biomass
    biomass_gj: Figure
    fossil_gj: Figure

    @property
    def fuel_gj(self) -> Any:
        return self.biomass_gj + self.fossil_gj

    def energy_of(self, *fates: str) -> Any:
        return added(category.energy_gj for category in self.biomass if category.first.fate in fates)

    @property
    def biogas_gj(self) -> Any:
        """With a fate or, as in the history, without one."""
        return added(
            c.energy_gj for c in self.biomass if c.first.fate in BIOGAS_FATES or rows_of(c)[0].is_gas
        )


@dataclass(frozen=True)
class Plant:
    settings: Settings
    study: Study

    @cached_property
    def years(self) -> range:
        return self.study.crediting("[am0036]").all_years

    @cached_property
    def implementation_year(self) -> int:
        first = self.settings.implementation_year or self.years[0]
        if first > self.years[0]:
            raise InputError(
                f"{self.settings.where} implementation_year: {first} is after crediting starts, in {self.years[0]}. "
                "Give the year in which the switch to biomass began."
            )
        return first

    @cached_property
    def excluded_year(self) -> int | None:
        """As stated; or else one of the last three years, if of the last five it alone has no rows."""
        settings, first = self.settings, self.implementation_year
        if settings.excluded_year or settings.history_years == 3:
            return settings.excluded_year
        recorded = {row.year for row in (*settings.heat, *settings.fossil, *settings.biomass)}
        lacking = [year for year in range(first - 5, first) if year not in recorded]
        return (
            lacking[0] if len(lacking) == 1 and (settings.history_years or lacking[0] >= first - 3) else None
        )

    @cached_property
    def history_years(self) -> list[int]:
        """The three or five years before the project, less the one left out."""
        settings, first, excluded = self.settings, self.implementation_year, self.excluded_year
        if settings.greenfield:
            return []
        span = range(first - (settings.history_years or (5 if excluded else 3)), first)
        if excluded is not None and excluded not in span:
            raise InputError(
                f"{settings.where} excluded_year: {excluded} is not in the history. "
                f"Give one of {listing(span, 'or')}."
            )
        return [year for year in span if year != excluded]

    def rows(self, table: Sequence[AnyDatedRow], year: int) -> list[AnyDatedRow]:
        """An undated row stands for crediting years only."""
        return (
            rows_for_year(table, year) if year in self.years else [row for row in table if row.year == year]
        )

    @cached_property
    def categories(self) -> dict[int, list[Category]]:
        return categories_by_year(self.settings.biomass, self.years, self.study)

    @cached_property
    def history(self) -> list[PlantYear]:
        dated = [row for row in self.settings.biomass if row.year is not None]
        categories = categories_by_year(dated, self.history_years, self.study)
        # A default calorific value takes the bound that leaves the project less heat from additional biomass.
        return [self._year(year, categories[year], "lower") for year in self.history_years]

    @cached_property
    def project(self) -> list[PlantYear]:
        return [self._year(year, self.categories[year], "upper") for year in self.years]

    @property
    def is_case_b(self) -> bool:
        return any(year.biomass_gj.value for year in self.history)

    def has_b5_beyond_history(self, year: PlantYear) -> bool:
        """Up to the history's level, equations 4 and 5 take off what would be burnt at the site anyway."""
        peak_gj = max((past.biomass_gj.value for past in self.history), default=0)
        return bool(year.energy_of(USED_AT_SITE).value > peak_gj * ROUNDING)

    def has_records(self, year: int) -> bool:
        """A year of which nothing is known is not a year without heat."""
        return bool(self.rows(self.settings.heat, year))

    def restated_heat(self, year: int) -> HeatRow | None:
        """A crediting year's row of heat that is the total of the monthly rows beside it."""
        rows = self.rows(self.settings.heat, year) if year in self.years else []
        if not (months := [row.heat() for row in rows if row.month]):
            return None
        return next(
            (row for row in rows if not row.month and not disagree([row.heat(), added(months)])), None
        )

    def _year(self, year: int, categories: list[Category], bound: Bound) -> PlantYear:
        fossil = self.rows(self.settings.fossil, year)
        mislaid = [category for category in categories if rows_of(category)[0].is_fossil]
        biomass = [category for category in categories if category not in mislaid]
        restated = self.restated_heat(year)
        heat = [row.heat() for row in self.rows(self.settings.heat, year) if row is not restated]
        fossil_terms = [*(row.quantity() * row.ncv(bound) for row in fossil), *(c.energy_gj for c in mislaid)]
        source = "AM0036 equations 3 and 6"
        return PlantYear(
            year,
            summed("HG_total", heat, "AM0036 data table 8", "Net heat generated from all fuels", "GJ").at(
                year=year
            ),
            fossil,
            biomass,
            mislaid,
            summed("E_biomass", (c.energy_gj for c in biomass), source, "Biomass fired", "GJ").at(year=year),
            summed("E_fossil", fossil_terms, source, "Fossil fuel, RDF and RPF fired", "GJ").at(year=year),
        )
