"""The `consumption` table, which serves `[fnrb]` and `[landscape]`. `demand` turns its rows into wood."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal

from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.findings import Rule
from geo_biomass.core.names import ALL, fold, fold_keyword, listing
from geo_biomass.inputs.model import Model, key
from geo_biomass.inputs.tables.rows import DatedRow
from geo_biomass.inputs.themes.population import RURAL, URBAN
from geo_biomass.inputs.values import Amount, AmountOrName, Positive, Rate, Share, Text, Year

PER_HOUSEHOLD = ("fuelwood_t_per_household", "fuelwood_m3_per_household", "charcoal_t_per_household")
PER_PERSON = ("fuelwood_t_per_person", "fuelwood_m3_per_person", "charcoal_t_per_person")
HOUSEHOLD_TOTALS = ("household_wood_t", "household_wood_m3", "household_charcoal_t")
OF_FUEL = ("amount_t", "amount_m3")
COMMERCIAL = ("commercial_fuelwood_t", "commercial_fuelwood_m3", "commercial_charcoal_t")
NON_ENERGY = ("non_energy_t", "non_energy_m3")
HOUSEHOLD = (*PER_HOUSEHOLD, *PER_PERSON, *HOUSEHOLD_TOTALS, *OF_FUEL)
TOTALS = (*HOUSEHOLD_TOTALS, *OF_FUEL, *COMMERCIAL, *NON_ENERGY)
AMOUNTS = (*HOUSEHOLD, *COMMERCIAL, *NON_ENERGY)

_DEFAULT_NAMES = ("default", "tool33")
_DENSEST_WOOD_T_PER_M3 = 1.5


def check_wood_properties(model: Model) -> None:
    """Refuse a `moisture`, a density or a charcoal factor in the wrong unit."""
    if getattr(model, "moisture", None) == 1:
        raise InputError("moisture is 1, which leaves no wood. Give water's share of the wet weight.")
    if (density := getattr(model, "dry_density_t_per_m3", None) or 0) > _DENSEST_WOOD_T_PER_M3:
        raise InputError(
            f"dry_density_t_per_m3 is {density:g}, denser than any wood. Give tonnes, not kg, per m3."
        )
    for name in ("fuelwood_t_per_person", "wood_per_charcoal"):
        if isinstance(value := getattr(model, name, None), str) and fold_keyword(value) not in _DEFAULT_NAMES:
            raise InputError(f'{name} is {value!r}. Give a number, or "default" for the value in TOOL33.')
    if isinstance(factor := getattr(model, "wood_per_charcoal", None), float) and factor < 1:
        raise InputError(
            f"wood_per_charcoal is {factor:g}, which looks like a kiln's yield. Give the tonnes of wood that "
            "make one tonne of charcoal, such as 4."
        )


class Statistic(DatedRow):
    """`year` is the year that a row stands for, and `data_year` the year in which it was measured."""

    data_year: Year | None = key("The year in which the row's figures were measured", "year", default=None)

    @property
    def vintage(self) -> int | None:
        return self.data_year or self.year

    def given(self, *fields: str) -> list[str]:
        """Those of the fields that hold anything but nothing or 0."""
        return [name for name in fields if getattr(self, name)]


class ConsumptionRow(Statistic):
    """A year's use of wood. An empty cell counts as 0."""

    region: Text | None = key(
        "The region; a row with none stands for each region that has no such row of its own", default=None
    )
    group: Text | None = key(
        "A region's groups are added up. `urban` and `rural` take those people only, if `urban` maps them",
        default=None,
    )
    fuel: Literal["fuelwood", "charcoal"] | None = key(
        "The one fuel that the row is about, where each has a row of its own", default=None
    )
    households: Amount | None = key("Households counted", "households", default=None)
    people: Amount | None = key(
        "People counted. With neither these nor households, they come from `population`",
        "people",
        default=None,
    )
    household_size: Positive | None = key("People in a household", "people/household", default=None)
    wood_user_share: Share | None = key(
        "Share that uses wood fuel. It is needed with `population`, and is otherwise 1",
        "fraction",
        default=None,
    )
    households_year: Year | None = key(
        "Year of the count. By default the `year` of `population`, for its people", "year", default=None
    )
    population_growth: Rate | None = key(
        "Yearly growth of the population. It compounds household use from the year of the count",
        "1/yr",
        default=None,
    )
    fuelwood_t_per_household: Amount | None = key(
        "Fuelwood used by a household", "t/household/yr", default=None
    )
    fuelwood_m3_per_household: Amount | None = key(
        "Fuelwood used by a household", "m3/household/yr", default=None
    )
    charcoal_t_per_household: Amount | None = key(
        "Charcoal used by a household", "t/household/yr", default=None
    )
    fuelwood_t_per_person: AmountOrName | None = key(
        'Fuelwood used by a person. "default" is the 0.4 t of wet wood in TOOL33', "t/person/yr", default=None
    )
    fuelwood_m3_per_person: Amount | None = key("Fuelwood used by a person", "m3/person/yr", default=None)
    charcoal_t_per_person: Amount | None = key("Charcoal used by a person", "t/person/yr", default=None)
    household_wood_t: Amount | None = key("Wood fuel used by all households", "t/yr", default=None)
    household_wood_m3: Amount | None = key("Wood fuel used by all households", "m3/yr", default=None)
    household_charcoal_t: Amount | None = key("Charcoal used by all households", "t/yr", default=None)
    amount_t: Amount | None = key("The row's fuel used by all households", "t/yr", default=None)
    amount_m3: Amount | None = key("The row's fuelwood used by all households", "m3/yr", default=None)
    commercial_fuelwood_t: Amount | None = key("Commercial use of fuelwood", "t/yr", default=None)
    commercial_fuelwood_m3: Amount | None = key("Commercial use of fuelwood", "m3/yr", default=None)
    commercial_charcoal_t: Amount | None = key("Commercial use of charcoal", "t/yr", default=None)
    non_energy_t: Amount | None = key("Wood for uses other than energy", "t/yr", default=None)
    non_energy_m3: Amount | None = key("Wood for uses other than energy", "m3/yr", default=None)
    non_energy_bef: Amount | None = key(
        "Biomass expansion factor. It applies to non-energy use alone", "t/t", default=None
    )
    shared_by: Literal["people"] | None = key(
        "The row's totals are those of all the regions together, and are shared out by `population`",
        default=None,
    )
    urban_user_share: Share | None = key(
        "With `shared_by`: the users among urban people", "fraction", default=None
    )
    rural_user_share: Share | None = key(
        "With `shared_by`: the users among rural people", "fraction", default=None
    )
    wood_per_charcoal: AmountOrName | None = key(
        "Wood used to make a tonne of charcoal. By default the section's", "t/t", default=None
    )
    moisture: Share | None = key(
        "Water's share of the weight of wood as it is reported. By default the section's",
        "fraction",
        default=None,
    )
    dry_density_t_per_m3: Positive | None = key(
        "Dry matter in a cubic metre of wood. By default the section's", "t/m3", default=None
    )

    @property
    def has_rates(self) -> bool:
        return bool(self.given(*PER_HOUSEHOLD, *PER_PERSON))

    @property
    def charcoal_fields(self) -> list[str]:
        return [
            name
            for name in self.given(*AMOUNTS)
            if "charcoal" in name or (name in OF_FUEL and self.fuel == "charcoal")
        ]

    @property
    def terms(self) -> set[str]:
        """The terms of TOOL30's equation 3 that the row states, even as 0, with the fuel of each."""
        columns = {"HW x N": (*HOUSEHOLD, "households", "people"), "CE": COMMERCIAL, "NE": NON_ENERGY}
        stated = (term for term, own in columns.items() if any(getattr(self, c) is not None for c in own))
        fuels = [self.fuel] if self.fuel else ["fuelwood", "charcoal"]
        return {f"{term} {fuel}" for term in stated for fuel in fuels}

    @property
    def needs_population(self) -> bool:
        """Whether its rates apply to the people of the raster."""
        return self.has_rates and self.households is None and self.people is None

    @property
    def suits_any_region(self) -> bool:
        return bool(self.shared_by) or (self.needs_population and not self.given(*TOTALS))

    @property
    def setting(self) -> str:
        """`urban` or `rural` if the group is one of these, and otherwise `all`."""
        return fold(self.group) if fold(self.group) in (URBAN, RURAL) else ALL

    @property
    def user_shares(self) -> dict[str, float]:
        """The weight of `urban`, `rural` or `all` people in sharing out its totals."""
        if self.urban_user_share is None or self.rural_user_share is None:
            return {self.setting: 1.0}
        return {URBAN: self.urban_user_share, RURAL: self.rural_user_share}

    def check(self) -> None:
        problems = Problems()
        for check in (self._check_forms, self._check_users, self._check_factors, self._check_sharing):
            with problems.gathered():
                check()
        problems.raise_if_any()

    def _check_forms(self) -> None:
        if all(getattr(self, name) is None for name in AMOUNTS) and 0 not in (self.households, self.people):
            raise InputError(
                "no consumption is given. Add fuelwood_t_per_household, fuelwood_t_per_person or "
                "household_wood_t, or write 0 in one of them if no wood is used."
            )
        if self.given(*OF_FUEL) and (self.fuel is None or (self.fuel == "charcoal" and self.amount_m3)):
            raise InputError('amount_t needs fuel = "fuelwood" or "charcoal", and amount_m3 is for fuelwood.')
        household, rates = self.given(*HOUSEHOLD), self.given(*PER_HOUSEHOLD, *PER_PERSON)
        charcoal = [name for name in household if name in self.charcoal_fields]
        for forms in (
            [name for name in household if name not in charcoal],
            charcoal,
            self.given(*HOUSEHOLD_TOTALS[:2])[:1] + rates[:1],
            self.given(*COMMERCIAL[:2]),
            self.given(*NON_ENERGY),
        ):
            if len(forms) > 1:
                raise InputError(
                    f"{listing(forms)} would count the same wood twice. Keep one; if they are different "
                    "wood, put them in rows with a different `group`."
                )

    def _check_users(self) -> None:
        if self.households is not None and self.people is not None:
            raise InputError("households and people are both given. Keep one, with household_size if needed.")
        other_unit = self.given(*(PER_HOUSEHOLD if self.households is None else PER_PERSON))
        if other_unit and self.household_size is None and not self.needs_population:
            counted = "people" if self.households is None else "households"
            raise InputError(
                f"{other_unit[0]} cannot be applied to {counted} without household_size. Add it."
            )
        if self.population_growth == -1:
            raise InputError(
                "population_growth is -1, which leaves nobody. Give a yearly rate, such as 0.02."
            )

    def _check_factors(self) -> None:
        check_wood_properties(self)
        if self.non_energy_bef is not None and self.non_energy_bef < 1 and self.given(*NON_ENERGY):
            raise InputError(
                f"non_energy_bef is {self.non_energy_bef:g}, but a whole tree weighs more than its logs. Give "
                "1 or more; to turn a volume into tonnes, use non_energy_m3 with dry_density_t_per_m3."
            )

    def _check_sharing(self) -> None:
        shares = (self.urban_user_share is not None, self.rural_user_share is not None)
        if any(shares) and not (all(shares) and self.shared_by and self.setting == ALL):
            raise InputError(
                'urban_user_share and rural_user_share go together, in a row with shared_by = "people" that is '
                "for neither group alone. For a row of rates, give wood_user_share."
            )
        if self.shared_by and (self.region or (self.has_rates and not self.needs_population)):
            raise InputError("a row with shared_by is for all the regions. Remove its region and its count.")


def repeated_uses(rows: Sequence[ConsumptionRow]) -> Iterator[str]:
    """The problems of a table. A region's households and its commerce may have a row each, but one use has one."""
    groups: dict[tuple[str, str, int | None], list[ConsumptionRow]] = defaultdict(list)
    for row in rows:
        groups[fold(row.region or ""), fold(row.group), row.year].append(row)
    for alike in groups.values():
        if repeated := [row for row in alike if any(row.terms & o.terms for o in alike if o is not row)]:
            yield (
                f"{listing(row.where for row in repeated)} give the same use of wood in {alike[0].region or ALL!r}. "
                "Keep one row; if they add up, as rural and urban users do, give each a `group`."
            )


def rows_of_region(own: Sequence[ConsumptionRow], unnamed: Sequence[ConsumptionRow]) -> list[ConsumptionRow]:
    """A region's own rows, after each row with no region whose use they do not state already."""

    def gives_way(general: ConsumptionRow) -> bool:
        terms = general.terms
        if general.suits_any_region and not general.shared_by:
            terms = {term for term in terms if term.startswith("HW")}
        return any(row.terms & terms for row in own if fold(row.group) == fold(general.group))

    return [*(row for row in unnamed if not gives_way(row)), *own]


PLAUSIBLE = Rule("implausible values", "No figure is so large or so small as to suggest another unit.")
IMPLAUSIBLE_FLAG = "Some inputs are implausible: check their units."
# Far above any real figure in tonnes, and below the usual ones in kilograms or percent. They change no result.
_HIGHEST = {
    **dict.fromkeys(PER_HOUSEHOLD[:2], 50),
    **dict.fromkeys(PER_PERSON[:2], 10),
    "charcoal_t_per_household": 10,
    "charcoal_t_per_person": 2,
    "household_size": 20,
    "population_growth": 0.1,
    "non_energy_bef": 10,
    "wood_per_charcoal": 20,
}


def implausible_use(row: Model) -> Iterator[str]:
    """The cells of a row, or the keys of its section, that are far from what is usual."""
    for name, limit in _HIGHEST.items():
        if isinstance(value := getattr(row, name, None), float) and value > limit:
            yield f"{name} is {value:g} in {row.where}"
    if not isinstance(row, ConsumptionRow):
        return
    if (row.household_size or 1) < 1:
        yield f"household_size is {row.household_size:g} in {row.where}"
    for count, rate in ((row.households, PER_HOUSEHOLD[0]), (row.people, PER_PERSON[0])):
        for name in row.given(*HOUSEHOLD_TOTALS, *OF_FUEL):
            if count and getattr(row, name) / count > _HIGHEST[rate]:
                yield f"{name} comes to {getattr(row, name) / count:g} for each user in {row.where}"
