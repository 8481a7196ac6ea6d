"""Numbers as people write them: decimal commas, thousands separators, percentages and local digits."""

import math
import re
from collections.abc import Iterable
from numbers import Real
from typing import Literal, Self, TypeAlias

from geo_biomass.core.errors import InputError

DecimalMark: TypeAlias = Literal[".", ",", "unknown"]

_LONGEST_NUMBER = 60
_LOOK_ALIKES = str.maketrans("\u2212\uff0d\uff0e\u066b\uff0c\uff05", "--..,%", "\u200b")
# Most cells, and none in which the point could set off thousands.
_PLAIN = re.compile(r"[0-9]{1,20}(\.[0-9]{1,2}|\.[0-9]{4,20})?")
_SPACES_AND_APOSTROPHES = "[ '\u2019]"
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[\d.,' \u2019]*\d[.,]?)(?P<power>[eE][-+]?\d+)? ?(?P<percent>%?)"
)


class Cell(str):
    """Text from a table, with the decimal mark that the table is known to use."""

    decimal_mark: DecimalMark

    def __new__(cls, text: str, decimal_mark: DecimalMark = "unknown") -> Self:
        cell = super().__new__(cls, text)
        cell.decimal_mark = decimal_mark
        return cell


def _match(text: str) -> re.Match[str] | None:
    if len(text) > _LONGEST_NUMBER:
        return None
    plain = re.sub(r"\s", " ", text).translate(_LOOK_ALIKES).strip()
    return _NUMBER.fullmatch(re.sub(r"\d", lambda digit: str(int(digit[0])), plain))


def _read_with(digits: str, decimal_mark: str) -> str | None:
    """The digits in Python's spelling, if they are well formed under this decimal mark."""
    whole, _, fraction = digits.partition(decimal_mark)
    whole = re.sub(_SPACES_AND_APOSTROPHES, "_", whole).replace("," if decimal_mark == "." else ".", "_")
    in_threes_or_lakhs = r"\d*|[1-9]\d{0,2}(_\d{3})+|[1-9]\d?(_\d{2})+_\d{3}"
    if re.fullmatch(in_threes_or_lakhs, whole) and re.fullmatch(r"\d*", fraction):
        return f"{whole.replace('_', '') or 0}.{fraction or 0}"
    return None


def _readings(text: str) -> dict[str, float]:
    """The number that the text stands for under each decimal mark that fits it."""
    if _PLAIN.fullmatch(text):
        return dict.fromkeys("." if "." in text else ".,", float(text))
    match = _match(text)
    if not match:
        return {}
    power = int(match["power"][1:] if match["power"] else 0) - (2 if match["percent"] else 0)
    spellings = {mark: _read_with(match["digits"], mark) for mark in ".,"}
    return {mark: float(f"{match['sign']}{digits}e{power}") for mark, digits in spellings.items() if digits}


def looks_like_number(text: str) -> bool:
    return bool(_readings(text))


def possible_numbers(cell: object) -> set[float]:
    """What a cell may stand for: no number, one, or two where its decimal mark is in doubt."""
    if isinstance(cell, str):
        return set(_readings(cell).values())
    return {float(cell)} if isinstance(cell, Real) and not isinstance(cell, bool) else set()


def is_ambiguous(text: str) -> bool:
    return len(set(_readings(text).values())) > 1


def decimal_marks_shown(texts: Iterable[str]) -> set[str]:
    """The marks that some number proves to be decimal: `2,5` and `1.234,5` do, and `1,234` does not."""
    return {next(iter(readings)) for readings in map(_readings, texts) if len(readings) == 1}


def parse_number(value: object) -> float:
    """A finite number from a cell or a setting. `27%` is 0.27."""
    if isinstance(value, str):
        number = _parse_text(value)
    elif isinstance(value, bool) or not hasattr(value, "__float__"):
        raise InputError(f"{value!r} is not a number. Give one such as 12.5.")
    else:
        try:
            number = float(value)
        except (OverflowError, TypeError) as error:
            raise InputError(f"{str(value)[:40]} is not a single number of a usable size.") from error
    if not math.isfinite(number):
        raise InputError(f"{value} is not a finite number. Give one such as 12.5.")
    return number


def _parse_text(text: str) -> float:
    readings = _readings(text)
    if not readings:
        raise InputError(
            f"{str(text)!r} is not a number. Give one such as 12.5, with no unit; or leave an optional cell empty."
        )
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    # Outside a table, text follows TOML and Python, where a point is decimal.
    known = text.decimal_mark if isinstance(text, Cell) else "unknown" if "," in text else "."
    if known == "unknown":
        small, large = sorted(readings.values(), key=abs)
        raise InputError(
            f"{str(text)!r} is ambiguous: it is {small:g} with a decimal mark, or {large:g} with a thousands "
            f"separator. Write {large:g} without the separator, or add a 0 after the decimals."
        )
    return readings[known]
