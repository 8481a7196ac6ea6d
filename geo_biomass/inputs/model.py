"""The base of every section, setting and table row. Validating one reads its files and lists all problems."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias, TypeVar, Union, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PrivateAttr,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.names import fold_keyword, suggestion
from geo_biomass.core.units import HA_PER_RAI
from geo_biomass.inputs.numbers import parse_number
from geo_biomass.inputs.reading import Reading

Location: TypeAlias = tuple[str | int, ...]
LAYER_FIELD = "data"  # the field of a `LayerEntry` that users never write

KeysRead: TypeAlias = set[tuple[int, str]]  # a model's id, and the name of one of its fields
_keys_read: ContextVar[KeysRead | None] = ContextVar("keys_read", default=None)


@contextmanager
def noting_keys_read() -> Iterator[KeysRead]:
    """Note each field of any model that the block looks at. One that nothing looks at can change nothing."""
    read: KeysRead = set()
    token = _keys_read.set(read)
    try:
        yield read
    finally:
        _keys_read.reset(token)


class Located(ValueError):
    """Problems, each with the keys that lead to it from the model that raised them."""

    def __init__(self, problems: list[tuple[Location, str]]) -> None:
        super().__init__(problems)
        self.problems = problems


def key(meaning: str, unit: str = "", *, default: Any = ..., alias: str | None = None) -> Any:
    """Declare a key of a `Model`. Help, type stubs, the JSON Schema and the manual are made from this.

    With no `default` the key is required. Where None stands for a cited default, `meaning` says which.
    """
    return Field(
        default, alias=alias, description=meaning, json_schema_extra={"unit": unit} if unit else None
    )


class Model(BaseModel):
    """Keys match whatever their case, `*_rai` stands for `*_ha`, and an unknown key suggests the nearest.

    Checks across fields go in `check`. Avoid unions of models, whose errors are confusing: choose the model
    in a `PlainValidator`, and pass `context=info.context` on.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", arbitrary_types_allowed=True, defer_build=True)

    _where: str = PrivateAttr("")
    _in_rai: dict[str, tuple[str, float]] = PrivateAttr(default_factory=dict)
    _figures: dict[tuple[Any, ...], Figure] = PrivateAttr(default_factory=dict)

    if not TYPE_CHECKING:  # a type checker would take any attribute to exist

        def __getattribute__(self, name: str) -> Any:
            if (read := _keys_read.get()) is not None and name[0] != "_":
                read.add((id(self), name))
            return object.__getattribute__(self, name)

    def check(self) -> None:
        """Raise `InputError` if the fields do not fit together. The location is added to its message."""

    @property
    def where(self) -> str:
        """Where the user wrote this, such as `consumption.csv row 3`."""
        return self._where

    def figure(self, field: str, symbol: str, unit: str, description: str = "") -> Figure:
        """A numeric field as an input figure. Asking twice gives the same figure, and so one workbook cell."""
        getattr(self, field)  # read even if its figure is made already, or from rai
        if (field, symbol) not in self._figures:
            self._figures[field, symbol] = self._new_figure(field, symbol, unit, description)
        return self._figures[field, symbol]

    def is_default(self, field: str) -> bool:
        value, default = vars(self)[field], type(self).model_fields[field].default
        return isinstance(value, str | int | float | tuple | NoneType) and bool(value == default)

    def _new_figure(self, field: str, symbol: str, unit: str, description: str) -> Figure:
        key, value = self._in_rai.get(field) or (self.keys_by_field()[field], getattr(self, field))
        cited = getattr(self, "source", None)
        source = f"{self.where}, {key}".lstrip(", ") + (f": {cited}" if isinstance(cited, str) else "")
        if field not in self._in_rai:
            return Figure(symbol, value, unit, source, description)
        in_rai = Figure(f"{symbol}_rai", value, unit.replace("ha", "rai"), source, description)
        return derive(symbol, _rai_to_ha(field, in_rai), unit, f"{source} (1 rai is 0.16 ha)", description)

    @classmethod
    @cache
    def keys_by_field(cls) -> dict[str, str]:
        return {name: info.alias or name for name, info in cls.model_fields.items()}

    @classmethod
    @cache
    def spellings(cls) -> dict[str, tuple[str, bool]]:
        """For each folded key that is accepted: the key it stands for, and whether it is in rai."""
        spellings = {fold_keyword(rai): (key, True) for rai, key in cls.keys_in_rai().items()}
        return spellings | {fold_keyword(key): (key, False) for key in cls.keys_by_field().values()}

    @classmethod
    def keys_in_rai(cls) -> dict[str, str]:
        """The key in hectares that each key in rai stands for."""
        keys = cls.keys_by_field().values()
        twins = {"_".join("rai" if word == "ha" else word for word in key.split("_")): key for key in keys}
        return {rai: key for rai, key in twins.items() if rai != key}

    @classmethod
    def keys_to_suggest(cls) -> list[str]:
        return list(cls.keys_by_field().values())

    @classmethod
    def prepare(cls, given: Any) -> Any:
        """Turn a short form, such as a bare path, into keys and values."""
        return given

    @model_validator(mode="wrap")
    @classmethod
    def _read(cls, given: Any, validate: Any, info: ValidationInfo) -> Self:
        if isinstance(given, cls):
            return given
        given = cls.prepare(given)
        if not isinstance(given, Mapping):
            keys = ", ".join(f"{key} = ..." for key in cls.keys_to_suggest()[:2])
            raise InputError(f"{str(given)[:60]!r} is not a set of keys. Write {{ {keys} }}.")
        values, in_rai, problems = cls._match_keys(given)
        try:
            model: Self = validate(values)
        except ValidationError as error:
            refused = {location[0] for location, _ in problems if location}
            problems += [problem for problem in located(error) if not refused & set(problem[0][:1])]
        if problems:
            raise Located(problems)
        model._in_rai = in_rai
        model.check()
        return model

    @classmethod
    def _match_keys(
        cls, given: Mapping[Any, Any]
    ) -> tuple[dict[str, Any], dict[str, tuple[str, float]], list[tuple[Location, str]]]:
        values: dict[str, Any] = {}
        in_rai: dict[str, tuple[str, float]] = {}
        problems: list[tuple[Location, str]] = []
        for written, value in given.items():
            key, is_rai = cls.spellings().get(fold_keyword(written), ("", False))
            if not key:
                problems.append(
                    ((), f"unknown key {written!r}. {suggestion(written, cls.keys_to_suggest())}")
                )
            elif key in values:
                problems.append(((), f"{key} is given twice, once as {written!r}. Keep one."))
            elif value is not None:
                try:
                    if is_rai:
                        in_rai[key] = (written, parse_number(value))
                        value = _rai_to_ha(key, in_rai[key][1])
                    values[key] = _match_choice(value, cls._choices().get(key, ()))
                except InputError as error:
                    problems.append(((key,), str(error)))
        return values, in_rai, problems

    @classmethod
    @cache
    def _choices(cls) -> dict[str, tuple[Any, ...]]:
        return {info.alias or name: _literals(info.annotation) for name, info in cls.model_fields.items()}

    def place(self, where: str) -> None:
        """Record where this and the models inside it were written. Rows know that already."""
        self._where = self._where or where
        for name, key in self.keys_by_field().items():
            for suffix, inner in models_in(getattr(self, name)):
                inner.place(f"{self._where} {key}{suffix}".strip())


def _rai_to_ha(field: str, in_rai: Any) -> Any:
    return in_rai / HA_PER_RAI if "per_ha" in field else in_rai * HA_PER_RAI


def _literals(annotation: Any) -> tuple[Any, ...]:
    """The choices of a `Literal`, or of an optional one."""
    if get_origin(annotation) in (Union, UnionType):
        members = [member for member in get_args(annotation) if member is not NoneType]
        return _literals(members[0]) if len(members) == 1 else ()
    return get_args(annotation) if get_origin(annotation) is Literal else ()


def _match_choice(value: Any, choices: tuple[Any, ...]) -> Any:
    if not choices:
        return value
    for choice in choices:
        if value == choice or fold_keyword(choice) == fold_keyword(value):
            return choice
    raise InputError(f"{str(value)!r} is not known. {suggestion(value, map(str, choices))}")


def models_in(value: Any) -> Iterator[tuple[str, Model]]:
    if isinstance(value, Model):
        yield "", value
    elif isinstance(value, Mapping):
        yield from ((f".{key}", item) for key, item in value.items() if isinstance(item, Model))
    elif isinstance(value, list | tuple):
        yield from ((f" entry {n}", item) for n, item in enumerate(value, 1) if isinstance(item, Model))


def located(error: ValidationError) -> Iterator[tuple[Location, str]]:
    for detail in error.errors():
        location = tuple(key for key in detail["loc"] if key != LAYER_FIELD)
        cause = detail.get("ctx", {}).get("error")
        if isinstance(cause, Located):
            yield from (((*location, *inner), message) for inner, message in cause.problems)
        elif isinstance(cause, InputError):
            yield from ((location, message) for message in cause.problems)
        elif detail["type"] == "missing":
            yield location, "no value is given, and one is needed. Add it."
        else:
            yield location, f"{str(detail['input'])[:60]!r} is refused. {detail['msg']}."


def problem_text(where: str, location: Location, message: str) -> str:
    keys = "".join(f" entry {key + 1}" if isinstance(key, int) else f".{key}" for key in location)
    place = f"{where} {keys.lstrip('. ')}".strip()
    return f"{place}: {message}" if place else message


def reading_of(info: ValidationInfo) -> Reading:
    """The `Reading` that a validator works in."""
    return info.context if isinstance(info.context, Reading) else Reading()


AnyModel = TypeVar("AnyModel", bound=Model)


def read_model(model: type[AnyModel], given: Any, reading: Reading) -> AnyModel:
    """Validate settings, reading every file that they name. Raises one `InputError` with all problems."""
    try:
        settings = model.model_validate(given, context=reading)
    except ValidationError as error:
        raise InputError(*(problem_text(reading.where, *problem) for problem in located(error))) from None
    settings.place(reading.where)
    return settings
