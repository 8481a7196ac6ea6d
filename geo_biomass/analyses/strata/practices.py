"""How land is used and managed, in the baseline or in the project."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeAlias

from pydantic import PlainValidator, TypeAdapter, ValidationInfo

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, fold_keyword, listing, suggestion
from geo_biomass.inputs.model import Model
from geo_biomass.inputs.numbers import looks_like_number
from geo_biomass.inputs.values import Positive, Text
from geo_biomass.methods import soil_tables as tables

PLANTATION = "forest_plantation"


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


Use: TypeAlias = Annotated[float | str, _level_or_number(*tables.USES)]
Management: TypeAlias = Annotated[
    float | str, _level_or_number(*tables.CROPLAND_MANAGEMENT, *tables.GRASSLAND_MANAGEMENT)
]
Input: TypeAlias = Annotated[float | str, _level_or_number(*tables.CROPLAND_INPUTS, *tables.GRASSLAND_INPUTS)]


class Practice(Model):
    """Each of the three is a level of Appendix 1, or the user's own factor."""

    use: Use
    management: Management | None = None
    input: Input | None = None
    source: Text | None = None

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
