"""Tables as checked rows, from inline rows, a DataFrame, or a CSV or XLSX file."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from os import PathLike
from typing import Annotated, Any, ClassVar, TypeAlias, TypeVar, get_args

from pydantic import GetPydanticSchema, ValidationError, ValidationInfo
from pydantic_core import core_schema

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, fold_keyword, listing, nearest, suggestion
from geo_biomass.inputs.files.paths import existing_file
from geo_biomass.inputs.model import Location, Model, key, located, reading_of
from geo_biomass.inputs.numbers import possible_numbers
from geo_biomass.inputs.reading import Reading
from geo_biomass.inputs.tables.files import RawTable, read_table_file
from geo_biomass.inputs.tables.margins import without_totals
from geo_biomass.inputs.values import Text, Year

_MOST_PROBLEMS = 50
# Numbers that a GIS, a database or a typist gives to rows, and that are never a misspelt input.
_ROW_LABELS = {"id", "fid", "oid", "gid", "ogcfid", "objectid", "no", "no.", "row", "index", "unnamed:0"}


class Row(Model):
    """One row. Any row may cite its `source`, which then follows its figures, and carry a `note`."""

    unique: ClassVar[tuple[str, ...]] = ()  # the fields that no two rows may share

    source: Text | None = key(
        "Where the row's figures come from. It follows them into the report.", default=None
    )
    note: Text | None = key("A remark, which changes nothing.", default=None)


class DatedRow(Row):
    """Without a `year`, it stands for each year in which its table has no dated rows."""

    year: Year | None = key(
        "The year of the row. With none, it stands for each year that has no rows.", "year", default=None
    )


AnyRow = TypeVar("AnyRow", bound=Row)
AnyDatedRow = TypeVar("AnyDatedRow", bound=DatedRow)


def rows_for_year(rows: Sequence[AnyDatedRow], year: int) -> list[AnyDatedRow]:
    return [row for row in rows if row.year == year] or [row for row in rows if row.year is None]


def read_rows(row_type: type[AnyRow], given: Any, reading: Reading, key: str) -> tuple[AnyRow, ...]:
    """Check every row. Raises `InputError` with the problems of all of them."""
    table = _raw_table(row_type, given, reading)
    rows: list[AnyRow] = []
    problems: list[str] = []
    for number, cells in table.rows:
        where = f"{table.name} row {number}".strip()
        try:
            row = row_type.model_validate(cells, context=reading)
        except ValidationError as error:
            problems += [_row_problem(where, *problem) for problem in located(error)]
            if len(problems) > _MOST_PROBLEMS:
                raise InputError(*problems[:_MOST_PROBLEMS], f"{where}: later rows were not read.") from None
        else:
            row.place(where if table.name else f"{reading.where} {key} {where}".strip())
            rows.append(row)
    if problems := problems or list(_duplicates(rows, table)):
        raise InputError(*problems)
    return tuple(rows)


def _row_problem(where: str, location: Location, message: str) -> str:
    return f"{where}, column {'.'.join(map(str, location))}: {message}" if location else f"{where}: {message}"


def _duplicates(rows: Sequence[Row], table: RawTable) -> Iterator[str]:
    if not rows or not rows[0].unique:
        return
    fields, keys = rows[0].unique, rows[0].keys_by_field()
    groups: dict[tuple[str, ...], list[tuple[int, Row]]] = defaultdict(list)
    for (number, _), row in zip(table.rows, rows, strict=True):
        groups[tuple(fold(getattr(row, field)) for field in fields)].append((number, row))
    for group in groups.values():
        if len(group) > 1:
            values = {keys[field]: getattr(group[0][1], field) for field in fields}
            shared = listing(f"{key} {value!r}" for key, value in values.items() if value is not None)
            yield (
                f"{table.name} rows {listing(number for number, _ in group)} have the same "
                f"{shared or listing(values)}. Keep one row, or merge them."
            ).strip()


def _raw_table(row_type: type[Row], given: Any, reading: Reading) -> RawTable:
    if isinstance(given, str | PathLike) or (isinstance(given, Mapping) and "path" in given):
        options = dict(given) if isinstance(given, Mapping) else {"path": given}
        path = existing_file(options.pop("path"), reading)
        table = read_table_file(path, row_type.spellings(), options, reading)
        return _without_unknown_columns(row_type, table, reading)
    if hasattr(given, "columns") and hasattr(given, "to_dict"):
        if given.columns.has_duplicates:
            raise InputError("the DataFrame has two columns of one name. Keep one.")
        frame = given.reset_index() if given.index.name and given.index.name not in given.columns else given
        records = frame.astype(object).where(frame.notna(), None).to_dict("records")
        rows = without_totals(list(enumerate(records, 1)), "the table", reading)
        table = RawTable("", list(frame.columns), rows)
        return _without_unknown_columns(row_type, table, reading)
    if isinstance(given, Mapping) or not isinstance(given, Iterable):
        raise InputError(
            "this is not a table. Give rows as [{ ... }, { ... }], or the path of a CSV or XLSX file."
        )
    return RawTable("", [], list(enumerate(given, 1)))


def _without_unknown_columns(row_type: type[Row], table: RawTable, reading: Reading) -> RawTable:
    """Set aside columns of remarks. One that may be a misspelt input is refused, or its numbers would be lost."""
    name, keys = table.name or "the table", row_type.keys_to_suggest()
    present = {row_type.spellings().get(fold_keyword(column), ("",))[0] for column in table.columns}
    absent = [key for key in keys if key not in present and key not in Row.model_fields]
    unknown = [column for column in table.columns if fold_keyword(column) not in row_type.spellings()]
    problems = []
    for column in unknown:
        cells = [cells[column] for _, cells in table.rows if cells.get(column) is not None]
        numeric = fold_keyword(column) not in _ROW_LABELS and any(map(possible_numbers, cells))
        if not cells or str(column).startswith("#"):
            continue
        if absent and (numeric or nearest(column, absent, cutoff=0.7)):
            remedy = "To keep a column that is not an input, start its name with #."
            problems.append(f"{name} has the unknown column {column!r}. {suggestion(column, keys)} {remedy}")
        else:
            reading.note("input table", f"The column {column!r} of {name} is not an input, and was not used.")
    required = [info.alias or field for field, info in row_type.model_fields.items() if info.is_required()]
    if (missing := [key for key in required if key not in present]) and not problems:
        problems.append(
            f"{name} has no column {listing(missing)}. Its columns: {listing(table.columns)}. Add it."
        )
    if problems:
        raise InputError(*problems)
    rows = [(number, {k: v for k, v in cells.items() if k not in unknown}) for number, cells in table.rows]
    return RawTable(table.name, table.columns, rows)


def _rows_schema(annotation: Any, _: Any) -> core_schema.CoreSchema:
    row_type = get_args(annotation)[0]

    def read(given: Any, info: ValidationInfo) -> tuple[Row, ...]:
        return read_rows(row_type, given, reading_of(info), info.field_name or "")

    return core_schema.with_info_plain_validator_function(read)


READ_AS_TABLE = GetPydanticSchema(_rows_schema)
Rows: TypeAlias = Annotated[tuple[AnyRow, ...], READ_AS_TABLE]
"""The type of a table in a `Model`, as in `growth: Rows[GrowthRow] = ()`."""
