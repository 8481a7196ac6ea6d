"""The rows of the `consumption`, `growth` and `extents` tables."""

from typing import Literal

from pydantic import Field

from geo_biomass.core.arithmetic import above
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.names import fold_keyword, listing
from geo_biomass.inputs.model import Model
from geo_biomass.inputs.tables.rows import DatedRow
from geo_biomass.inputs.values import Amount, AmountOrName, Flag, Name, Positive, Rate, Share, Text, Year
from geo_biomass.methods.ipcc_growth import AGE_CLASSES

PER_HOUSEHOLD = ("fuelwood_t_per_household", "fuelwood_m3_per_household", "charcoal_t_per_household")
PER_PERSON = ("fuelwood_t_per_person", "fuelwood_m3_per_person", "charcoal_t_per_person")
HOUSEHOLD_TOTALS = ("household_wood_t", "household_wood_m3", "household_charcoal_t")
COMMERCIAL = ("commercial_fuelwood_t", "commercial_fuelwood_m3", "commercial_charcoal_t")
NON_ENERGY = ("non_energy_t", "non_energy_m3")
HOUSEHOLD = (*PER_HOUSEHOLD, *PER_PERSON, *HOUSEHOLD_TOTALS)
AMOUNTS = (*HOUSEHOLD, *COMMERCIAL, *NON_ENERGY)
AGE_SHARES = tuple(f"{age}_share" for age in AGE_CLASSES)

_SHARE_ROUNDING = 0.011  # three shares rounded to whole percent may sum to 0.99 or 1.01
_DENSEST_WOOD_T_PER_M3 = 1.5


def check_wood_properties(model: Model) -> None:
    """Refuse a `moisture` or a density in the wrong unit."""
    if getattr(model, "moisture", None) == 1:
        raise InputError("moisture is 1, which leaves no wood. Give water's share of the wet weight.")
    if (density := getattr(model, "dry_density_t_per_m3", None) or 0) > _DENSEST_WOOD_T_PER_M3:
        raise InputError(
            f"dry_density_t_per_m3 is {density:g}, denser than any wood. Give tonnes, not kg, per m3."
        )


def check_default_name(key: str, value: object) -> None:
    if isinstance(value, str) and fold_keyword(value) not in ("default", "tool33"):
        raise InputError(f'{key} is {value!r}. Give a number, or "default" for the value in TOOL33.')


class Statistic(DatedRow):
    """`year` is the year that a row stands for, and `data_year` the year in which it was measured."""

    data_year: Year | None = None

    @property
    def vintage(self) -> int | None:
        return self.data_year or self.year

    def given(self, *fields: str) -> list[str]:
        """Those of the fields that hold anything but nothing or 0."""
        return [field for field in fields if getattr(self, field)]


class ConsumptionRow(Statistic):
    region: Text | None = None  # `all` where the area has no names
    group: Text | None = None  # such as rural or urban; a region's groups are added up
    households: Amount | None = None
    people: Amount | None = None
    household_size: Positive | None = None
    wood_user_share: Share | None = None
    households_year: Year | None = None
    population_growth: Rate | None = None
    fuelwood_t_per_household: Amount | None = None
    fuelwood_m3_per_household: Amount | None = None
    charcoal_t_per_household: Amount | None = None
    fuelwood_t_per_person: AmountOrName | None = None
    fuelwood_m3_per_person: Amount | None = None
    charcoal_t_per_person: Amount | None = None
    household_wood_t: Amount | None = None
    household_wood_m3: Amount | None = None
    household_charcoal_t: Amount | None = None
    commercial_fuelwood_t: Amount | None = None
    commercial_fuelwood_m3: Amount | None = None
    commercial_charcoal_t: Amount | None = None
    non_energy_t: Amount | None = None
    non_energy_m3: Amount | None = None
    non_energy_bef: Amount | None = None
    wood_per_charcoal: AmountOrName | None = None
    moisture: Share | None = None
    dry_density_t_per_m3: Positive | None = None

    @property
    def has_rates(self) -> bool:
        return bool(self.given(*PER_HOUSEHOLD, *PER_PERSON))

    @property
    def terms(self) -> set[str]:
        """The terms of equation 3 that the row states, even as 0."""
        columns = {"HW x N": (*HOUSEHOLD, "households", "people"), "CE": COMMERCIAL, "NE": NON_ENERGY}
        return {term for term, own in columns.items() if any(getattr(self, c) is not None for c in own)}

    @property
    def needs_population(self) -> bool:
        return self.has_rates and self.households is None and self.people is None

    def check(self) -> None:
        problems = Problems()
        for check in (self._check_forms, self._check_users, self._check_factors):
            with problems.gathered():
                check()
        problems.raise_if_any()

    def _check_forms(self) -> None:
        if all(getattr(self, field) is None for field in AMOUNTS) and 0 not in (self.households, self.people):
            raise InputError(
                "no consumption is given. Add fuelwood_t_per_household, fuelwood_t_per_person or "
                "household_wood_t, or write 0 in one of them if no wood is used."
            )
        fuelwood = self.given(*(field for field in HOUSEHOLD if "charcoal" not in field))
        charcoal = self.given(*(field for field in HOUSEHOLD if "charcoal" in field))
        total_and_rate = self.given(*HOUSEHOLD_TOTALS[:2])[:1] + self.given(*PER_HOUSEHOLD, *PER_PERSON)[:1]
        for forms in (
            fuelwood,
            charcoal,
            total_and_rate,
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
        if self.population_growth and self.households_year is None and self.has_rates:
            raise InputError(
                "population_growth is given, but not the year to project from. Add households_year, the year "
                "of the count."
            )
        if self.population_growth == -1:
            raise InputError(
                "population_growth is -1, which leaves nobody. Give a yearly rate, such as 0.02."
            )

    def _check_factors(self) -> None:
        check_wood_properties(self)
        check_default_name("fuelwood_t_per_person", self.fuelwood_t_per_person)
        check_charcoal_factor(self.wood_per_charcoal)
        if self.non_energy_bef is not None and self.non_energy_bef < 1 and self.given(*NON_ENERGY):
            raise InputError(
                f"non_energy_bef is {self.non_energy_bef:g}, but a whole tree weighs more than its logs. Give "
                "1 or more; to turn a volume into tonnes, use non_energy_m3 with dry_density_t_per_m3."
            )


def check_charcoal_factor(factor: float | str | None) -> None:
    check_default_name("wood_per_charcoal", factor)
    if isinstance(factor, float) and factor < 1:
        raise InputError(
            f"wood_per_charcoal is {factor:g}, which looks like a kiln's yield. Give the tonnes of wood that "
            "make one tonne of charcoal, such as 4."
        )


class GrowthRow(Statistic):
    unique = ("class_", "ecological_zone", "year")

    class_: Text = Field(alias="class")
    ecological_zone: Text | None = None
    category: Literal["forest", "other", "none"]
    mai_t_per_ha: AmountOrName | None = None  # or "ipcc", or the name of a forest class
    mai_m3_per_ha: Amount | None = None
    primary_forest: Flag | None = None
    primary_share: Share | None = None
    secondary_gt20_share: Share | None = None
    secondary_le20_share: Share | None = None
    moisture: Share | None = None
    dry_density_t_per_m3: Positive | None = None

    @property
    def sub_category(self) -> str:
        return " in ".join(filter(None, (self.class_, self.ecological_zone)))

    @property
    def uses_ipcc(self) -> bool:
        return isinstance(self.mai_t_per_ha, str) and fold_keyword(self.mai_t_per_ha) in ("ipcc", "default")

    @property
    def borrows_from(self) -> str | None:
        """The forest class whose MAI this row takes."""
        return self.mai_t_per_ha if isinstance(self.mai_t_per_ha, str) and not self.uses_ipcc else None

    def check(self) -> None:
        check_wood_properties(self)
        if self.category == "none":
            return
        if (self.mai_t_per_ha is None) == (self.mai_m3_per_ha is None):
            raise InputError(
                f'class {self.class_!r} needs one growth rate: mai_t_per_ha (a number, or "ipcc") or '
                'mai_m3_per_ha. For land that supplies no wood, write category = "none".'
            )
        if self.moisture and not isinstance(self.mai_t_per_ha, float):
            raise InputError("moisture applies only to a number in mai_t_per_ha. Remove it from this row.")
        self._check_age_classes()

    def _check_age_classes(self) -> None:
        shares = [getattr(self, field) for field in AGE_SHARES if getattr(self, field) is not None]
        if (any(shares) or self.primary_forest) and not self.uses_ipcc:
            raise InputError(
                'age classes apply only where mai_t_per_ha is "ipcc". Remove them from this row.'
            )
        if shares and self.uses_ipcc and abs(sum(shares) - 1) > _SHARE_ROUNDING:
            raise InputError(f"{listing(AGE_SHARES)} add up to {sum(shares):g}. Make them add up to 1.")


class ExtentRow(Statistic):
    unique = ("region", "class_", "ecological_zone", "year")

    region: Name | None = None
    class_: Text = Field(alias="class")
    ecological_zone: Text | None = None
    area_ha: Amount
    non_accessible_ha: Amount | None = None
    protected_ha: Amount | None = None
    remote_ha: Amount | None = None  # not counting what is protected too

    @property
    def has_parts(self) -> bool:
        return self.protected_ha is not None or self.remote_ha is not None

    def check(self) -> None:
        if self.has_parts and self.non_accessible_ha is not None:
            raise InputError("give non_accessible_ha, or its parts protected_ha and remote_ha, but not both.")
        closed_ha = (self.non_accessible_ha or 0) + (self.protected_ha or 0) + (self.remote_ha or 0)
        if above(closed_ha, self.area_ha):
            closed = "protected_ha plus remote_ha" if self.has_parts else "non_accessible_ha"
            raise InputError(
                f"{closed} ({closed_ha:,.10g}) is above area_ha ({self.area_ha:,.10g}), but P is a part of F. "
                "Correct one, and count land that is both protected and remote once."
            )
