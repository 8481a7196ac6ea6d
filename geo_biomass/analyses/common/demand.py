"""The wood that one row of `consumption` stands for, in any of the forms that TOOL30 allows."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from geo_biomass.analyses.common.consumption import PER_HOUSEHOLD, PER_PERSON, ConsumptionRow
from geo_biomass.core.arithmetic import total
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.names import ALL, listing
from geo_biomass.inputs.model import Model
from geo_biomass.methods import tool30, tool33

# The symbols of the columns that do not go by their own name.
_SYMBOLS = {
    "fuelwood_t_per_household": "HW_fuelwood",
    "fuelwood_m3_per_household": "HW_fuelwood_m3",
    "charcoal_t_per_household": "HW_charcoal",
    "fuelwood_t_per_person": "PW_fuelwood",
    "fuelwood_m3_per_person": "PW_fuelwood_m3",
    "charcoal_t_per_person": "PW_charcoal",
    "household_wood_t": "household_wood",
    "household_charcoal_t": "household_charcoal",
    "amount_t": "household_fuel",
    "amount_m3": "household_fuel_m3",
    "commercial_fuelwood_t": "CE_fuelwood",
    "commercial_fuelwood_m3": "CE_fuelwood_m3",
    "commercial_charcoal_t": "CE_charcoal",
    "non_energy_t": "NE_inventoried",
    "non_energy_m3": "NE_inventoried_m3",
    "non_energy_bef": "BEF",
    "dry_density_t_per_m3": "dry_density",
}


def holder_of(name: str, row: Model, section: Model) -> Model | None:
    """The row if it gives this key, or else the section if that does."""
    return next((model for model in (row, section) if getattr(model, name, None) is not None), None)


def declared(model: type[Model], name: str) -> tuple[str, str]:
    """The unit of a key, and the first sentence of its meaning, with which to describe its figures."""
    info = model.model_fields[name]
    unit = info.json_schema_extra["unit"] if isinstance(info.json_schema_extra, dict) else ""
    return str(unit), (info.description or "").partition(". ")[0]


def figure_of(name: str, holder: Model) -> Figure:
    return holder.figure(name, _SYMBOLS.get(name, name), *declared(ConsumptionRow, name))


def density_for(name: str, row: Model, section: Model) -> Figure:
    if (holder := holder_of("dry_density_t_per_m3", row, section)) is None:
        raise InputError(
            f"{row.where}: {name} is a volume, and no density is given. Add dry_density_t_per_m3 to the row "
            "or to its section."
        )
    return figure_of("dry_density_t_per_m3", holder)


@dataclass(frozen=True)
class People:
    """Those on the map of one region, by `all`, and by `urban` and `rural` if a layer tells them apart."""

    here: Mapping[str, Figure]
    everywhere: Mapping[str, float]  # the same, summed over the regions
    year: int | None = None


@dataclass(frozen=True)
class Demand:
    """The tonnes of wood a year that one row stands for. `households` holds N, where the row tells it."""

    household: list[Figure] = field(default_factory=list)
    commercial: list[Figure] = field(default_factory=list)
    non_energy: list[Figure] = field(default_factory=list)
    households: list[Figure] = field(default_factory=list)


@dataclass(frozen=True)
class RowInRegion:
    """A row as it applies in one region and year.

    `section` may hold `wood_per_charcoal`, `moisture` and `dry_density_t_per_m3` for rows that do not. With
    `only`, the other fuel is left out; non-energy wood goes with fuelwood. `on_use` hears of each input figure.
    """

    row: ConsumptionRow
    region: str
    year: int | None
    section: Model
    people: People | None = None
    only: Literal["fuelwood", "charcoal"] | None = None
    on_use: Callable[[Figure, str], object] = lambda figure, key: None

    def demand(self) -> Demand:
        of_users = self.demand_of_users()
        totals = self._wood("household_wood", "household_charcoal_t")
        totals += self._wood(None, "amount_t") if self.row.fuel == "charcoal" else self._wood("amount", None)
        non_energy = self._wood("non_energy", None)
        if non_energy and self.row.non_energy_bef:
            factor = self._input("non_energy_bef")
            non_energy = [tool30.expanded(term, factor).at(self.region) for term in non_energy]
        return Demand(
            [*of_users.household, *self._own_part([self._projected(term) for term in totals])],
            self._own_part(self._wood("commercial_fuelwood", "commercial_charcoal_t")),
            self._own_part(non_energy),
            of_users.households,
        )

    def demand_of_users(self) -> Demand:
        """The part that is a rate times the households or people who use wood."""
        households, people = self._users()
        terms = []
        for suffix, symbol, users in (("_per_household", "HW", households), ("_per_person", "PW", people)):
            if users and (rates := self._wood("fuelwood", "charcoal_t", suffix)):
                description = f"Wood fuel used{suffix.replace('_', ' ')}, with charcoal as wood"
                each = derive(symbol, total(rates), rates[0].unit, "TOOL30 table 1", description)
                terms.append(tool30.household_consumption(each.at(self.region), users))
        return Demand(terms, households=[households] if households else [])

    def _used(self, figure: Figure, name: str) -> Figure:
        self.on_use(figure, name)
        return figure

    def _input(self, name: str) -> Figure:
        holder = holder_of(name, self.row, self.section)
        if holder is None or isinstance(getattr(holder, name), str):
            default = tool33.wood_per_charcoal if name == "wood_per_charcoal" else tool33.wood_per_person
            return self._used(default(), name)
        return self._used(figure_of(name, holder), name)

    def _wood(self, fuelwood: str | None, charcoal: str | None, suffix: str = "") -> list[Figure]:
        """Wood given by weight, as charcoal and by volume, each in tonnes on the common moisture basis."""
        weighed, volume, terms = f"{fuelwood}_t{suffix}", f"{fuelwood}_m3{suffix}", []
        as_wood = self.row.given(weighed, volume) if fuelwood and self.only != "charcoal" else []
        if weighed in as_wood:
            terms.append(self._dry(self._input(weighed)))
        if charcoal and self.only != "fuelwood" and self.row.given(charcoal + suffix):
            made = self._input(charcoal + suffix)
            wood = tool30.charcoal_as_wood(made, self._input("wood_per_charcoal"))
            terms.append(self._dry(named(wood, f"{made.symbol}_as_wood", made.unit, self.region)))
        if volume in as_wood:
            density = self._used(density_for(volume, self.row, self.section), "dry_density_t_per_m3")
            symbol, unit = _SYMBOLS[weighed], declared(ConsumptionRow, weighed)[0]
            terms.append(
                named(tool30.mass_of_volume(self._input(volume), density), symbol, unit, self.region)
            )
        return terms

    def _dry(self, wood: Figure) -> Figure:
        if holder_of("moisture", self.row, self.section) is None:
            return wood
        dry = tool30.dry_matter(wood, self._input("moisture"))
        return named(dry, f"{wood.symbol}_dry", wood.unit, self.region)

    def _projected(self, count: Figure, mapped_year: int | None = None) -> Figure:
        counted_in = self.row.households_year or mapped_year
        if counted_in is None or self.row.population_growth is None:
            return count
        if self.year is None:
            raise InputError(
                f"{self.row.where} projects households from {counted_in}, but not to any year. "
                "Add year to the section."
            )
        years = self.year - (
            figure_of("households_year", self.row) if self.row.households_year else counted_in
        )
        grown = tool30.projected(count, self._input("population_growth"), years)
        return named(grown, f"{count.symbol}_{self.year}", count.unit, self.region)

    def _users(self) -> tuple[Figure | None, Figure | None]:
        """The households and the people who use wood, as far as the row tells them."""
        row = self.row
        if not row.has_rates:
            return None, None
        mapped_year = self.people.year if self.people and row.needs_population else None
        if row.population_growth and not (row.households_year or mapped_year):
            raise InputError(
                f"{row.where}: population_growth is given, but not the year to project from. Add households_year, "
                "the year of the count."
            )
        if row.needs_population:
            count = self._used(self._people_on_the_map(), "people")
        else:
            count = self._input("people" if row.households is None else "households")
        count = self._projected(count, mapped_year)
        if row.wood_user_share is not None:
            share = self._input("wood_user_share")
            count = self._step(f"{count.unit}_using_wood", count * share, count.unit)
        if row.household_size is None:
            return (None, count) if row.households is None else (count, None)
        size = self._input("household_size")
        if row.households is None:
            return self._step("households_using_wood", count / size, "households"), count
        return count, self._step("people_using_wood", count * size, "people")

    def _step(self, symbol: str, formula: Figure, unit: str) -> Figure:
        description = f"{unit.capitalize()} that use wood fuel"
        return derive(symbol, formula, unit, "TOOL30 table 4", description).at(self.region)

    def _people_on_the_map(self) -> Figure:
        row = self.row
        if self.people is None:
            raise InputError(
                f"{row.where}: {row.given(*PER_HOUSEHOLD, *PER_PERSON)[0]} is given, but not how many use wood. "
                "Add households or people to the row, or a population raster to the section."
            )
        needed = ["wood_user_share", *(["household_size"] if row.given(*PER_HOUSEHOLD) else [])]
        if missing := [name for name in needed if getattr(row, name) is None]:
            raise InputError(
                f"{row.where} takes its people from the population raster, which counts everyone, while N is "
                f"the households that use wood (TOOL30 table 4). Add {listing(missing)}."
            )
        return self.people.here.get(row.setting, self.people.here[ALL])

    def _own_part(self, totals: list[Figure]) -> list[Figure]:
        """This region's part of totals that are shared out."""
        if not (self.row.shared_by and totals):
            return totals
        weights, people = self.row.user_shares, self.people
        if people is None or not weights.keys() <= people.here.keys():
            needed = "population" if people is None else "urban"
            raise InputError(f"{self.row.where} is shared out by people. Add `{needed}` to the section.")
        here = sum(weight * people.here[setting].value for setting, weight in weights.items())
        if not (
            everywhere := sum(weight * people.everywhere[setting] for setting, weight in weights.items())
        ):
            raise InputError(
                f"{self.row.where} is shared out among nobody. Check its shares, and the layers."
            )
        source = f"{here:,.0f} of the {everywhere:,.0f} users of {self.row.where}"
        share = Figure("user_share", here / everywhere, "fraction", source, "Share of the users", self.region)
        return [
            derive(f"{whole.symbol}_shared", whole * share, whole.unit, self.row.where, "The region's part")
            for whole in totals
        ]


def named(figure: Figure, symbol: str, unit: str = "", scope: str = "") -> Figure:
    """The result of an equation, under the name that it has in this place."""
    return replace(figure, symbol=symbol, unit=unit or figure.unit, scope=scope or figure.scope)
