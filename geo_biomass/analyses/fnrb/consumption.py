"""H and its terms, from one row of `consumption` in any of the forms that TOOL30 allows."""

from __future__ import annotations

from dataclasses import dataclass

from geo_biomass.analyses.fnrb.rows import PER_HOUSEHOLD, PER_PERSON, ConsumptionRow
from geo_biomass.analyses.fnrb.settings import Settings
from geo_biomass.analyses.fnrb.uses import Use, Uses, named
from geo_biomass.core.arithmetic import total
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.names import listing
from geo_biomass.inputs.model import Model
from geo_biomass.methods import tool30, tool33

# The symbol, unit and description of each numeric field.
_FIELDS = {
    "households": ("households", "households", "Households counted"),
    "people": ("people", "people", "People counted"),
    "household_size": ("household_size", "people/household", "People in a household"),
    "wood_user_share": ("wood_user_share", "fraction", "Share that uses wood fuel"),
    "households_year": ("households_year", "year", "Year of the count"),
    "population_growth": ("population_growth", "1/yr", "Yearly growth of the population"),
    "fuelwood_t_per_household": ("HW_fuelwood", "t/household/yr", "Fuelwood used by a household"),
    "fuelwood_m3_per_household": ("HW_fuelwood_m3", "m3/household/yr", "Fuelwood used by a household"),
    "charcoal_t_per_household": ("HW_charcoal", "t/household/yr", "Charcoal used by a household"),
    "fuelwood_t_per_person": ("PW_fuelwood", "t/person/yr", "Fuelwood used by a person"),
    "fuelwood_m3_per_person": ("PW_fuelwood_m3", "m3/person/yr", "Fuelwood used by a person"),
    "charcoal_t_per_person": ("PW_charcoal", "t/person/yr", "Charcoal used by a person"),
    "household_wood_t": ("household_wood", "t/yr", "Wood fuel used by all households"),
    "household_wood_m3": ("household_wood_m3", "m3/yr", "Wood fuel used by all households"),
    "household_charcoal_t": ("household_charcoal", "t/yr", "Charcoal used by all households"),
    "commercial_fuelwood_t": ("CE_fuelwood", "t/yr", "Commercial use of fuelwood"),
    "commercial_fuelwood_m3": ("CE_fuelwood_m3", "m3/yr", "Commercial use of fuelwood"),
    "commercial_charcoal_t": ("CE_charcoal", "t/yr", "Commercial use of charcoal"),
    "non_energy_t": ("NE_inventoried", "t/yr", "Wood for uses other than energy"),
    "non_energy_m3": ("NE_inventoried_m3", "m3/yr", "Wood for uses other than energy"),
    "non_energy_bef": ("BEF", "t/t", "Biomass expansion factor"),
    "wood_per_charcoal": ("wood_per_charcoal", "t/t", "Wood used to make a tonne of charcoal"),
    "moisture": ("moisture", "fraction", "Water's share of the weight of wood as it is reported"),
    "dry_density_t_per_m3": ("dry_density", "t/m3", "Dry matter in a cubic metre of wood"),
}
INPUT_KEYS = tuple(key for key in _FIELDS if key != "households_year")


def holder_of(field: str, row: Model, settings: Settings) -> Model | None:
    """The row if it gives this key, or else the section if that does."""
    return next((model for model in (row, settings) if getattr(model, field, None) is not None), None)


def figure_of(field: str, model: Model) -> Figure:
    return model.figure(field, *_FIELDS[field])


def density_for(field: str, row: Model, settings: Settings) -> Figure:
    if (holder := holder_of("dry_density_t_per_m3", row, settings)) is None:
        raise InputError(
            f"{row.where}: {field} is a volume, and no density is given. Add dry_density_t_per_m3 to the row "
            "or to [fnrb]."
        )
    return figure_of("dry_density_t_per_m3", holder)


@dataclass(frozen=True)
class Demand:
    """The terms that one row adds to equation 3. `households` holds N, where the row tells it."""

    household: list[Figure]
    commercial: list[Figure]
    non_energy: list[Figure]
    households: list[Figure]


@dataclass(frozen=True)
class RowInRegion:
    """A row as it applies in one region and year. `mapped_people` is that region's sum of the raster."""

    row: ConsumptionRow
    region: str
    year: int | None
    settings: Settings
    uses: Uses
    mapped_people: Figure | None = None

    def demand(self) -> Demand:
        of_users = self.demand_of_users()
        totals = [self._projected(term) for term in self._wood("household_wood", "household_charcoal_t")]
        non_energy = self._wood("non_energy", None)
        if non_energy and self.row.non_energy_bef:
            factor = self._input("non_energy_bef")
            non_energy = [tool30.expanded(term, factor).at(self.region) for term in non_energy]
        commercial = self._wood("commercial_fuelwood", "commercial_charcoal_t")
        return Demand([*of_users.household, *totals], commercial, non_energy, of_users.households)

    def demand_of_users(self) -> Demand:
        """The part that is a rate times the households or people who use wood."""
        households, people = self._users()
        terms = []
        for suffix, symbol, users in (("_per_household", "HW", households), ("_per_person", "PW", people)):
            if users and (rates := self._wood("fuelwood", "charcoal_t", suffix)):
                description = f"Wood fuel used{suffix.replace('_', ' ')}, with charcoal as wood"
                each = derive(symbol, total(rates), rates[0].unit, "TOOL30 table 1", description)
                terms.append(tool30.household_consumption(each.at(self.region), users))
        return Demand(terms, [], [], [households] if households else [])

    def _use(self, figure: Figure, key: str) -> Figure:
        return self.uses.add(figure, Use(key, self.region, self.row.group))

    def _input(self, field: str) -> Figure:
        holder = holder_of(field, self.row, self.settings)
        if holder is None or isinstance(getattr(holder, field), str):
            default = tool33.wood_per_charcoal if field == "wood_per_charcoal" else tool33.wood_per_person
            return self._use(default(), field)
        return self._use(figure_of(field, holder), field)

    def _wood(self, fuelwood: str, charcoal: str | None, suffix: str = "") -> list[Figure]:
        """Wood given by weight, by volume and as charcoal, each in tonnes on the common moisture basis."""
        weighed, volume = f"{fuelwood}_t{suffix}", f"{fuelwood}_m3{suffix}"
        terms = [self._dry(self._input(weighed))] if self.row.given(weighed) else []
        if charcoal and self.row.given(charcoal + suffix):
            made = self._input(charcoal + suffix)
            wood = tool30.charcoal_as_wood(made, self._input("wood_per_charcoal"))
            terms.append(self._dry(named(wood, f"{made.symbol}_as_wood", made.unit, self.region)))
        if self.row.given(volume):
            density = self._use(density_for(volume, self.row, self.settings), "dry_density_t_per_m3")
            symbol, unit, _ = _FIELDS[weighed]
            terms.append(
                named(tool30.mass_of_volume(self._input(volume), density), symbol, unit, self.region)
            )
        return terms

    def _dry(self, wood: Figure) -> Figure:
        if holder_of("moisture", self.row, self.settings) is None:
            return wood
        return named(
            tool30.dry_matter(wood, self._input("moisture")), f"{wood.symbol}_dry", wood.unit, self.region
        )

    def _projected(self, count: Figure) -> Figure:
        if self.row.households_year is None or self.row.population_growth is None:
            return count
        if self.year is None:
            raise InputError(
                f"{self.row.where} projects households from {self.row.households_year}, but not to any year. "
                "Add year to [fnrb]."
            )
        years = self.year - figure_of("households_year", self.row)
        grown = tool30.projected(count, self._input("population_growth"), years)
        return named(grown, f"{count.symbol}_{self.year}", count.unit, self.region)

    def _users(self) -> tuple[Figure | None, Figure | None]:
        """The households and the people who use wood, as far as the row tells them."""
        row = self.row
        if not row.has_rates:
            return None, None
        if row.needs_population:
            count = self._use(self._people_on_the_map(), "people")
        else:
            count = self._input("people" if row.households is None else "households")
        count = self._projected(count)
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
        if self.mapped_people is None:
            raise InputError(
                f"{row.where}: {row.given(*PER_HOUSEHOLD, *PER_PERSON)[0]} is given, but not how many use wood. "
                "Add households or people to the row, or a population raster to [fnrb]."
            )
        needed = ["wood_user_share", *(["household_size"] if row.given(*PER_HOUSEHOLD) else [])]
        if missing := [field for field in needed if getattr(row, field) is None]:
            raise InputError(
                f"{row.where} takes its people from the population raster, which counts everyone, while N is "
                f"the households that use wood (TOOL30 table 4). Add {listing(missing)}."
            )
        return self.mapped_people
