"""The keys of `[strata]`."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, WrapValidator

from geo_biomass.analyses.strata.disturbance import check_disturbed
from geo_biomass.analyses.strata.practices import ByLandUse, OneOrByLandUse
from geo_biomass.core.arithmetic import above
from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, fold_keyword, listing
from geo_biomass.inputs.layers.fields import Classes, FeaturesOrValues, Zones
from geo_biomass.inputs.model import Model
from geo_biomass.inputs.tables.rows import Row, Rows
from geo_biomass.inputs.values import Amount, Flag, Name, Positive, Text, one_of
from geo_biomass.methods.soil_tables import climate_named, soil_named

THEMES = ("climate", "soil", "land_use")
_MAP_KEYS = ("boundary", *THEMES, "disturbed", "fill_nearest", "fill_within_km", "exclude_ineligible")


def standard_name(theme: str, text: str) -> str:
    """A climate or soil under its name in Appendix 1. Any other class keeps the name that it has."""
    known = {"climate": climate_named, "soil": soil_named}.get(theme)
    return (known and known(text)) or text


def class_key(theme: str, text: str) -> str:
    """Equal for all spellings of one class."""
    return fold(standard_name(theme, text))


def _or_one_class(named: Callable[[str], str | None]) -> WrapValidator:
    """Lets the name of a class stand for a map that shows it everywhere."""
    return WrapValidator(lambda given, read: (isinstance(given, str) and named(given)) or read(given))


def _as_list(given: Any) -> Any:
    return list(given) if isinstance(given, list | tuple | set | frozenset) else [given]


def _themes_to_fill(given: Any) -> Any:
    if fold_keyword(given) in ("true", "false"):
        return THEMES if fold_keyword(given) == "true" else ()
    return _as_list(given)


def _not_a_number(given: Any) -> Any:
    if isinstance(given, int | float):
        raise InputError(
            'this takes only "mean", since Table 2 lacks three factors. Give a number in place of the level in '
            '`baseline` or `project`, or write `own_values = [{ climate = "tropical_montane", f_lup = ... }]`.'
        )
    return given


ClassNames: TypeAlias = Annotated[tuple[Text, ...], BeforeValidator(_as_list)]
Themes: TypeAlias = Annotated[tuple[Annotated[str, one_of(*THEMES)], ...], BeforeValidator(_themes_to_fill)]


class Exclusions(Model):
    climate: ClassNames = ()
    soil: ClassNames = ()
    land_use: ClassNames = ()


class AreaRow(Row):
    unique = ("climate", "soil", "land_use", "parcel")

    climate: Text
    soil: Text
    land_use: Text
    area_ha: Amount
    disturbed_ha: Amount | None = None
    parcel: Name | None = None

    def check(self) -> None:
        if empty := [theme for theme in THEMES if not getattr(self, theme)]:
            raise InputError(f"{listing(empty)} is empty. Give the class.")
        if self.disturbed_ha is not None and above(self.disturbed_ha, self.area_ha):
            raise InputError(
                f"the disturbed area ({self.disturbed_ha:g} ha) exceeds the area ({self.area_ha:g} ha). "
                "Give the part of this row's land whose soil the project disturbs."
            )


class OwnValues(Row):
    """The user's numbers for the strata of these classes. A class left out stands for any."""

    unique = THEMES

    climate: Text | None = None
    soil: Text | None = None
    land_use: Text | None = None
    soc_ref_t_per_ha: Positive | None = None
    f_lub: Positive | None = None
    f_mgb: Positive | None = None
    f_inb: Positive | None = None
    f_lup: Positive | None = None
    f_mgp: Positive | None = None
    f_inp: Positive | None = None

    def check(self) -> None:
        numbers = [field for field in type(self).model_fields if field not in (*THEMES, *Row.model_fields)]
        if all(getattr(self, field) is None for field in numbers):
            raise InputError(f"no number is given. Give {listing(numbers, 'or')}.")

    @property
    def classes(self) -> dict[str, str]:
        return {theme: getattr(self, theme) for theme in THEMES if getattr(self, theme)}


class Settings(Model):
    boundary: Zones | None = None
    climate: Annotated[Classes, _or_one_class(climate_named)] | None = None
    soil: Annotated[Classes, _or_one_class(soil_named)] | None = None
    land_use: Classes | None = None
    areas: Rows[AreaRow] | None = None
    baseline: ByLandUse
    project: OneOrByLandUse
    exclude: Exclusions | None = None
    exclude_ineligible: Flag = False
    disturbed: FeaturesOrValues | None = None
    montane: Annotated[Literal["mean"], BeforeValidator(_not_a_number)] | None = None
    own_values: Rows[OwnValues] = ()
    fill_nearest: Themes = ()
    fill_within_km: Positive | None = None

    def check(self) -> None:
        if self.areas is not None:
            self._check_table()
        elif missing := [key for key in ("boundary", "soil", "land_use") if getattr(self, key) is None]:
            raise InputError(
                f"no {listing(missing, 'or')} is given. Give the layers `boundary`, `climate`, `soil` and "
                "`land_use`, or in their place a table, `areas`."
            )
        if self.disturbed:
            check_disturbed(self.disturbed)
        if self.fill_within_km is not None and not self.fill_nearest:
            raise InputError(
                "`fill_within_km` limits `fill_nearest`, which is not set. Set it, or drop both."
            )

    def _check_table(self) -> None:
        if beside := [f"`{key}`" for key in _MAP_KEYS if getattr(self, key)]:
            hint = " The table's column `disturbed_ha` gives the disturbed area." if self.disturbed else ""
            raise InputError(f"`areas` replaces the maps, so {listing(beside)} cannot be used with it.{hint}")
        if not self.areas:
            raise InputError("`areas` has no rows. Give one for each stratum.")

    def excluded_classes(self, theme: str) -> tuple[str, ...]:
        return getattr(self.exclude, theme) if self.exclude else ()
