"""The keys of `[strata]`, and the practices by which land is used in the baseline and in the project."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, PlainValidator, TypeAdapter, ValidationInfo, WrapValidator

from geo_biomass.analyses.common.filling import check_fill_reach, fill_nearest_of
from geo_biomass.core.arithmetic import above
from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, fold_keyword, listing, suggestion
from geo_biomass.inputs.layers.fields import Classes, FeaturesOrValues, Zones
from geo_biomass.inputs.legends import as_code
from geo_biomass.inputs.model import Model, key
from geo_biomass.inputs.numbers import looks_like_number
from geo_biomass.inputs.tables.rows import Row, Rows
from geo_biomass.inputs.values import Also, Amount, Flag, Name, Positive, Text, one_of
from geo_biomass.methods import soil_tables as tables
from geo_biomass.methods.soil_tables import climate_named, soil_named
from geo_biomass.spatial.layers import NO_DATA, AnyLayer, VectorLayer

THEMES = ("climate", "soil", "land_use")
_MAP_KEYS = ("boundary", *THEMES, "disturbed", "fill_nearest", "fill_within_km", "exclude_ineligible")


PLANTATION = "forest_plantation"


DISTURBED = ("disturbed", "yes", "true", "1")
_UNDISTURBED = ("undisturbed", "notdisturbed", "no", "false", "0", fold_keyword(NO_DATA))


def _level_or_number(*levels: str) -> PlainValidator:
    by_key = {fold_keyword(level): level for level in levels}

    def read(value: Any) -> float | str:
        if not isinstance(value, str) or looks_like_number(value):
            return float(TypeAdapter(Positive).validate_python(value))
        if fold_keyword(value) not in by_key:
            remedy = suggestion(value, by_key.values())
            raise InputError(f"{value!r} is not known. {remedy} A number may stand for any of them.")
        return by_key[fold_keyword(value)]

    return PlainValidator(read)


_MANAGEMENTS = (*tables.CROPLAND_MANAGEMENT, *tables.GRASSLAND_MANAGEMENT)
_INPUTS = tuple(dict.fromkeys((*tables.CROPLAND_INPUTS, *tables.GRASSLAND_INPUTS)))
Use: TypeAlias = Annotated[float | Annotated[str, one_of(*tables.USES)], _level_or_number(*tables.USES)]
Management: TypeAlias = Annotated[
    float | Annotated[str, one_of(*_MANAGEMENTS)], _level_or_number(*_MANAGEMENTS)
]
Input: TypeAlias = Annotated[float | Annotated[str, one_of(*_INPUTS)], _level_or_number(*_INPUTS)]


class Practice(Model):
    """Each of the three is a level of Appendix 1, or the user's own factor."""

    use: Use = key(
        "`long_term_cultivated`, `set_aside`, `grassland` (abandoned land too), `forest_plantation`, or "
        "your own factor f_LU",
        "ratio",
    )
    management: Management | None = key(
        "Cropland: `full_tillage`, `reduced_tillage` or `no_tillage`. Grassland: `non_degraded`, "
        "`high_intensity_grazing`, `severely_degraded` or `improved`. Or your own factor f_MG",
        "ratio",
        default=None,
    )
    input: Input | None = key(
        "Cropland: `low`, `medium`, `high_without_manure` or `high_with_manure`. Grassland: `medium` (the "
        "default), or `high` if improved. Or your own factor f_IN",
        "ratio",
        default=None,
    )
    source: Text | None = key("Where your own factors come from", default=None)

    @property
    def is_grassland(self) -> bool:
        if isinstance(self.use, str):
            return self.use == "grassland"
        return self.management in tables.GRASSLAND_MANAGEMENT or self.input == "high"

    def level(self, key: str) -> float | str:
        """The level or number in force for `use`, `management` or `input`."""
        if self.use == PLANTATION:
            return PLANTATION
        given: float | str | None = getattr(self, key)
        nominal = "full_tillage" if key == "management" else "medium"  # the levels whose factor is 1
        return nominal if given is None else given

    def check(self) -> None:
        if self.use == PLANTATION:
            return
        grassland = self.is_grassland
        self._check_level(
            "management",
            tables.GRASSLAND_MANAGEMENT if grassland else tables.CROPLAND_MANAGEMENT,
            required=self.use != "set_aside",
        )
        self._check_level(
            "input",
            tables.GRASSLAND_INPUTS if grassland else tables.CROPLAND_INPUTS,
            required=self.use != "set_aside" and not grassland,
        )
        if self.input == "high" and isinstance(self.management, str) and self.management != "improved":
            raise InputError(
                f"input 'high' does not go with management {self.management!r}: TOOL16 Table 4 applies it "
                "only to improved grassland. Leave `input` out, or set `management` to 'improved'."
            )

    def _check_level(self, key: str, levels: tuple[str, ...], required: bool) -> None:
        given = getattr(self, key)
        land = "grassland (TOOL16 Table 4)" if self.is_grassland else "cropland (TOOL16 Tables 2 and 3)"
        remedy = f"Give {listing([*levels, 'a number'], 'or')}."
        if given is None and required:
            raise InputError(f"`{key}` is needed for {land}. {remedy}")
        if isinstance(given, str) and given not in levels:
            raise InputError(f"{key} {given!r} is not a level of {land}. {remedy}")


def _is_one_practice(given: Any) -> bool:
    if not isinstance(given, Mapping):
        return True
    plain = [key for key, value in given.items() if not isinstance(value, Mapping | Practice)]
    return any(fold_keyword(key) in Practice.spellings() for key in plain)


def _by_land_use(given: Any, info: ValidationInfo) -> dict[str, Practice]:
    if _is_one_practice(given):
        raise InputError(
            "this is not keyed by land-use class. Write one line for each class, such as "
            f'`{info.field_name}.pasture = {{ use = "grassland", management = "non_degraded" }}`.'
        )
    keys = [fold(key) for key in given]
    if twice := [key for key in given if keys.count(fold(key)) > 1]:
        raise InputError(f"{listing(map(repr, twice))} name the same land-use class. Keep one.")
    named = {str(key).strip(): value for key, value in given.items()}
    return TypeAdapter(dict[str, Practice]).validate_python(named, context=info.context)


def _one_or_by_land_use(given: Any, info: ValidationInfo) -> Practice | dict[str, Practice]:
    if _is_one_practice(given):
        return Practice.model_validate(given, context=info.context)
    return _by_land_use(given, info)


ByLandUse: TypeAlias = Annotated[dict[str, Practice], PlainValidator(_by_land_use)]
OneOrByLandUse: TypeAlias = Annotated[Practice | dict[str, Practice], PlainValidator(_one_or_by_land_use)]


def practice_on(land_use: str, practices: Practice | Mapping[str, Practice]) -> Practice | None:
    if isinstance(practices, Practice):
        return practices
    return next((practice for key, practice in practices.items() if fold(key) == fold(land_use)), None)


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


def _not_a_number(given: Any) -> Any:
    if isinstance(given, int | float):
        raise InputError(
            'this takes only "mean", since Table 2 lacks three factors. Give a number in place of the level in '
            '`baseline` or `project`, or write `own_values = [{ climate = "tropical_montane", f_lup = ... }]`.'
        )
    return given


ClassNames: TypeAlias = Annotated[tuple[Text, ...], BeforeValidator(_as_list), Also(str)]
Theme: TypeAlias = Literal["climate", "soil", "land_use"]


class Exclusions(Model):
    climate: ClassNames = key("Climates to leave out", default=())
    soil: ClassNames = key("Soil classes to leave out", default=())
    land_use: ClassNames = key("Land-use classes to leave out", default=())


class AreaRow(Row):
    unique = ("climate", "soil", "land_use", "parcel")

    climate: Text = key("The climate region of TOOL16 Appendix 1")
    soil: Text = key("The soil class of TOOL16 Appendix 1")
    land_use: Text = key("The land use before the project, under any name")
    area_ha: Amount = key("Area of this land", "ha")
    disturbed_ha: Amount | None = key(
        "The part whose soil the project disturbs; by default all of it", "ha", default=None
    )
    parcel: Name | None = key("The parcel. Two rows of one stratum need different parcels", default=None)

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

    climate: Text | None = key("The climate that the row is for; by default any", default=None)
    soil: Text | None = key("The soil class that the row is for; by default any", default=None)
    land_use: Text | None = key("The land use that the row is for; by default any", default=None)
    soc_ref_t_per_ha: Positive | None = key(
        "Reference soil organic carbon stock, 0 to 30 cm", "tC/ha", default=None
    )
    f_lub: Positive | None = key("Stock change factor for land use in the baseline", "ratio", default=None)
    f_mgb: Positive | None = key("Stock change factor for management in the baseline", "ratio", default=None)
    f_inb: Positive | None = key("Stock change factor for input in the baseline", "ratio", default=None)
    f_lup: Positive | None = key("Stock change factor for land use in the project", "ratio", default=None)
    f_mgp: Positive | None = key("Stock change factor for management in the project", "ratio", default=None)
    f_inp: Positive | None = key("Stock change factor for input in the project", "ratio", default=None)

    def check(self) -> None:
        numbers = [field for field in type(self).model_fields if field not in (*THEMES, *Row.model_fields)]
        if all(getattr(self, field) is None for field in numbers):
            raise InputError(f"no number is given. Give {listing(numbers, 'or')}.")

    @property
    def classes(self) -> dict[str, str]:
        return {theme: getattr(self, theme) for theme in THEMES if getattr(self, theme)}


class Settings(Model):
    boundary: Zones | None = key(
        "The project's land. With `id`, areas are also given for each parcel", default=None
    )
    climate: Annotated[Classes, _or_one_class(climate_named)] | None = key(
        "A map of climate regions, or the name of one for all the land; by default that of [climate_zones]",
        default=None,
    )
    soil: Annotated[Classes, _or_one_class(soil_named)] | None = key(
        "A map of soil classes, or the name of one for all the land", default=None
    )
    land_use: Classes | None = key(
        "A map of the land use before the project. Its classes may have any names", default=None
    )
    areas: Rows[AreaRow] | None = key("A table of strata, in place of the maps", default=None)
    baseline: ByLandUse = key("The practice on each land-use class without the project")
    project: OneOrByLandUse = key(
        "The project's practice: one for all the land, or one for each land-use class"
    )
    exclude: Exclusions | None = key("Classes to leave out of the strata", default=None)
    exclude_ineligible: Flag = key("Also leave out the land that [eligibility] rules out", default=False)
    disturbed: FeaturesOrValues | None = key(
        "The land whose soil the project disturbs (para 21): polygons, or a raster that is neither 0 nor "
        "empty there; by default all of it",
        default=None,
    )
    montane: Annotated[Literal["mean"], BeforeValidator(_not_a_number)] | None = key(
        "`mean` supplies the factors that Table 2 lacks for tropical montane land, from warm temperate "
        "moist and tropical moist",
        default=None,
    )
    own_values: Rows[OwnValues] = key(
        "Numbers that replace those of Appendix 1. The matching row that names the most classes wins",
        default=(),
    )
    fill_nearest: Annotated[tuple[Theme, ...], fill_nearest_of(*THEMES), Also(bool | Theme)] = key(
        "The maps whose gaps take the nearest class: any of `climate`, `soil` and `land_use`, or true for "
        "all",
        default=(),
    )
    fill_within_km: Positive | None = key(
        "How far away that class may be; by default any distance", "km", default=None
    )

    def check(self) -> None:
        if self.areas is not None:
            self._check_table()
        elif missing := [key for key in ("boundary", "soil", "land_use") if getattr(self, key) is None]:
            raise InputError(
                f"no {listing(missing, 'or')} is given. Give the layers `boundary`, `climate`, `soil` and "
                "`land_use`, or in their place a table, `areas`."
            )
        if self.disturbed:
            _check_disturbed(self.disturbed)
        check_fill_reach(self.fill_nearest, self.fill_within_km)

    def _check_table(self) -> None:
        if beside := [f"`{key}`" for key in _MAP_KEYS if getattr(self, key)]:
            hint = " The table's column `disturbed_ha` gives the disturbed area." if self.disturbed else ""
            raise InputError(f"`areas` replaces the maps, so {listing(beside)} cannot be used with it.{hint}")
        if not self.areas:
            raise InputError("`areas` has no rows. Give one for each stratum.")

    def excluded_classes(self, theme: str) -> tuple[str, ...]:
        return getattr(self.exclude, theme) if self.exclude else ()


def _check_disturbed(layer: AnyLayer) -> None:
    if isinstance(layer, VectorLayer) and not layer.frame.geom_type.str.endswith("Polygon").all():
        raise InputError(
            f"`disturbed` ({layer.name}) has points or lines, which have no area. Give polygons."
        )
    if unclear := [name for name in _classes(layer) if fold_keyword(name) not in (*DISTURBED, *_UNDISTURBED)]:
        raise InputError(
            f"`disturbed` ({layer.name}) does not say whether {listing(map(repr, unclear))} is disturbed. Give a "
            "`legend` that classes each code as `disturbed` or `undisturbed`, or choose polygons with `where`."
        )


def _classes(layer: AnyLayer) -> list[str]:
    if layer.legend:
        return list(dict.fromkeys(layer.legend.classes.values()))
    if isinstance(layer, VectorLayer) and layer.field:
        return [str(as_code(value)) for value in layer.frame[layer.field].dropna().unique()]
    return []
