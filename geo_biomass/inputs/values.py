"""The types of single values in settings and table rows. Each takes a number or the text of a cell."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, TypeAlias

from pydantic import BeforeValidator, PlainValidator

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import ALL, fold, fold_keyword, suggestion
from geo_biomass.inputs.numbers import looks_like_number, parse_number

_YEARS = range(1900, 2201)
_BUDDHIST_ERA_OFFSET = 543
_FLAGS = dict.fromkeys(("true", "yes", "y", "1"), True) | dict.fromkeys(("false", "no", "n", "0"), False)


def _number(value: Any) -> float:
    if isinstance(value, str) and value.strip().endswith("%"):
        raise InputError(f"{str(value)!r} is a percentage, but this is not a share. Give the number itself.")
    return parse_number(value)


def parse_amount(value: Any) -> float:
    if (number := _number(value)) < 0:
        raise InputError(f"{number:g} is negative. Give an amount of 0 or more.")
    return number


def _positive(value: Any) -> float:
    if (number := _number(value)) <= 0:
        raise InputError(f"{number:g} is not above 0. Give a positive number.")
    return number


def _fraction_from(lowest: int) -> Callable[[Any], float]:
    def fraction(value: Any) -> float:
        if not lowest <= (number := parse_number(value)) <= 1:
            remedy = f' For {number:g} percent, write {number / 100:g} or "{number:g}%".'
            bare_percent = 1 < abs(number) <= 100 and number >= 100 * lowest and "%" not in str(value)
            raise InputError(f"{value} is not a fraction from {lowest} to 1.{remedy if bare_percent else ''}")
        return number

    return fraction


def _count(value: Any) -> int:
    if not (number := parse_amount(value)).is_integer():
        raise InputError(f"{number:g} is not a whole number. Give one.")
    return int(number)


def parse_year(value: Any) -> int:
    if (year := _count(value)) in _YEARS:
        return year
    if year - _BUDDHIST_ERA_OFFSET in _YEARS:
        raise InputError(
            f"{year} looks like a year of the Buddhist era. Write {year - _BUDDHIST_ERA_OFFSET}."
        )
    raise InputError(f"{year} is not a calendar year. Give one with four digits, such as 2027.")


def _flag(value: Any) -> bool:
    if (flag := _FLAGS.get(fold(_text(value)))) is None:
        raise InputError(f"{str(value)!r} is neither true nor false. Write one of those.")
    return flag


def _text(value: Any) -> str:
    if isinstance(value, float) and math.isnan(value):
        raise InputError("nan is not text. Leave the key out, or give None.")
    if isinstance(value, float) and value.is_integer():
        return str(int(value))  # a spreadsheet stores the code 7 as 7.0
    if not isinstance(value, str | date) and not hasattr(value, "__float__"):
        raise InputError(f"{value!r} is not text. Give text in quotes.")
    return str(value).strip()


def _words(value: Any) -> str:
    if isinstance(value, bool):
        raise InputError(f"{str(value).lower()} is not text. Give text in quotes.")
    return _text(value)


def _name(value: Any) -> str:
    if not (name := _words(value)):
        raise InputError("the name is empty. Give one.")
    if fold(name) == ALL:
        raise InputError(f"the name {name!r} is reserved for totals. Choose another.")
    return name


def _or_name(number: Callable[[Any], float]) -> PlainValidator:
    return PlainValidator(
        lambda value: (
            _text(value) if isinstance(value, str) and not looks_like_number(value) else number(value)
        )
    )


@dataclass(frozen=True)
class Also:
    """In `Annotated`, beside a validator: a further type that it accepts, for the schema and the stubs."""

    form: Any


class Percent:
    """For `Also`: text such as "27%"."""


@dataclass(frozen=True)
class OneOf(BeforeValidator):
    names: tuple[str, ...] = ()


def one_of(*names: str) -> OneOf:
    """For `Annotated[str, one_of(...)]`. A `Literal` field of a `Model` needs none: it is matched so too."""
    by_key = {fold_keyword(name): name for name in names}

    def choose(value: Any) -> str:
        if fold_keyword(value) not in by_key:
            raise InputError(f"{str(value)!r} is not known. {suggestion(value, names)}")
        return by_key[fold_keyword(value)]

    return OneOf(choose, names=names)


Number: TypeAlias = Annotated[float, PlainValidator(_number)]
Amount: TypeAlias = Annotated[float, PlainValidator(parse_amount)]
Positive: TypeAlias = Annotated[float, PlainValidator(_positive)]
Share: TypeAlias = Annotated[float, PlainValidator(_fraction_from(0)), Also(Percent)]
Rate: TypeAlias = Annotated[float, PlainValidator(_fraction_from(-1)), Also(Percent)]  # may be a decline
Count: TypeAlias = Annotated[int, PlainValidator(_count)]
Year: TypeAlias = Annotated[int, PlainValidator(parse_year)]
Flag: TypeAlias = Annotated[bool, PlainValidator(_flag)]
Text: TypeAlias = Annotated[str, PlainValidator(_words)]
Name: TypeAlias = Annotated[str, PlainValidator(_name)]  # becomes a scope, so it is never `all`
AmountOrName: TypeAlias = Annotated[float | str, _or_name(parse_amount)]  # a number, or a default's name
ShareOrName: TypeAlias = Annotated[float | str, _or_name(_fraction_from(0))]
