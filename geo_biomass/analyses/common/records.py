"""What the activity tables of [tool16] and [am0036] share: dates, named defaults and checks of units."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from geo_biomass.core.arithmetic import maximum, total
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, Quantity, Term, derive
from geo_biomass.core.names import fold_keyword, listing
from geo_biomass.inputs.model import Model, key
from geo_biomass.inputs.numbers import looks_like_number, parse_number
from geo_biomass.inputs.tables.rows import DatedRow
from geo_biomass.inputs.values import Count, Text
from geo_biomass.methods.default_names import default_named
from geo_biomass.methods.defaults import cases, default, published

MONTHS = range(1, 13)
ROUNDING = 1.01  # two statements of one quantity agree if they are within this ratio
# A formula and not an input, so that a source which does not occur gets no input cell in the workbook.
NOTHING = Term("sum", (0.0,), 0.0)


class Record(DatedRow):
    """A row of activity data. The rows of one year add up, so they may be months or batches."""

    month: Count | None = key("The month that the row covers, 1 to 12", "month", default=None)
    date: Text | None = key(
        "The day of a batch, such as 2027-03-31, which sets `year` and `month`", default=None
    )
    batch: Text | None = key("The name or number of a batch", default=None)

    @property
    def label(self) -> str:
        """What the row is of, for the warning that a dated year drops it."""
        return "the undated row"

    @classmethod
    def prepare(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        cells = {fold_keyword(column): value for column, value in given.items() if value is not None}
        if "date" not in cells:
            return given
        day = _parse_date(cells["date"])
        implied = {"year": day.year, "month": day.month}
        for part in implied.keys() & cells.keys():
            if parse_number(cells[part]) != implied[part]:
                raise InputError(f"{part} {cells[part]} disagrees with the date {day}. Correct one of them.")
        return {
            column: value for column, value in given.items() if fold_keyword(column) not in implied
        } | implied

    def check(self) -> None:
        if self.month is not None and self.month not in MONTHS:
            raise InputError(f"month {self.month} is not from 1 to 12. Give the month's number.")


def _parse_date(written: Any) -> date:
    text = str(written).strip()
    try:
        return date.fromisoformat(f"{text}-01" if len(text) == len("2027-03") else text[:10])
    except ValueError:
        raise InputError(f"the date {text!r} is not year-month-day. Write it like 2027-03-31.") from None


def records_of(settings: Model) -> dict[str, tuple[Record, ...]]:
    """A section's tables of activity data that have rows."""
    tables = {name: rows for name, rows in settings if isinstance(rows, tuple) and rows}
    return {name: rows for name, rows in tables.items() if isinstance(rows[0], Record)}


def added(terms: Iterable[Quantity]) -> Any:
    """The sum, which stays a formula when there is nothing to add."""
    listed = list(terms)
    return total(listed) if len(listed) > 1 else listed[0] if listed else NOTHING


def summed(
    symbol: str, terms: Iterable[Quantity], source: str, description: str, unit: str = "tCO2e"
) -> Figure:
    return derive(symbol, added(terms), unit, source, description)


def highest(statements: Sequence[Figure]) -> Figure:
    """The highest statement of one quantity, under its own source. The others stay in the formula."""
    top = max(statements, key=lambda figure: figure.value)
    return (
        top
        if len(statements) == 1
        else derive(top.symbol, maximum(*statements), top.unit, top.source, top.description)
    )


def disagree(statements: Iterable[Figure]) -> bool:
    """Whether statements of one quantity differ by more than rounding."""
    values = [figure.value for figure in statements]
    return max(values) > min(values) * ROUNDING


def own_or_default(row: Model, field: str, document: str, parameter: str, otherwise: str = "") -> Figure:
    """The field's number, the default that it names, or the default named `otherwise` if it is empty."""
    given = getattr(row, field)
    if given is None:
        return default_named(document, parameter, otherwise) if otherwise else default(document, parameter)
    if isinstance(given, str):
        return default_named(document, parameter, given)
    like = published(document, parameter, cases(document, parameter)[0])
    return row.figure(field, like.symbol, like.unit, like.description)


def check_name(row: Model, field: str, document: str, parameter: str) -> None:
    if isinstance(given := getattr(row, field), str):
        try:
            default_named(document, parameter, given)
        except InputError as error:
            raise InputError(f"{field}: {error}") from None


def check_size(row: Model, field: str, lowest: float, highest: float, unit: str, hint: str) -> None:
    """Refuse a number whose size suggests another unit. Zero is in any unit."""
    given = getattr(row, field)
    if isinstance(given, float) and given and not lowest <= given <= highest:
        usual = f"{lowest:g} to {highest:g}" if lowest else f"at most {highest:g}"
        raise InputError(
            f"{field} is {given:g}, but values in {unit} are {usual}: the unit looks wrong. {hint}"
        )


def one_given(row: Model, *fields: str) -> str:
    """The one of these fields that has a value."""
    given = [field for field in fields if getattr(row, field) is not None]
    if len(given) != 1:
        found = f"{listing(given)} are given" if given else "no quantity is given"
        raise InputError(f"{found}. Give exactly one of {listing(fields, 'or')}.")
    return given[0]


def check_needs(row: Model, field: str, *needed: str) -> None:
    missing = [other for other in needed if getattr(row, other) is None]
    if getattr(row, field) is not None and missing:
        raise InputError(f"{field} needs {listing(missing)} as well. Add it, or leave {field} out.")


def one_row_or_table(given: Any) -> Any:
    return [given] if isinstance(given, Mapping) and "path" not in given else given


def number_or_table(given: Any, column: str) -> Any:
    """Lets one number stand for a table with one undated row."""
    is_number = looks_like_number(given) if isinstance(given, str) else not hasattr(given, "__len__")
    return [{column: given}] if is_number and not hasattr(given, "__fspath__") else one_row_or_table(given)


def tco2e_or_table(given: Any) -> Any:
    return number_or_table(given, "tco2e")
