"""From a CSV or spreadsheet file to rows of named cells: finds the header, the separator and the decimal mark."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold_keyword, listing, suggestion
from geo_biomass.inputs.files.archives import is_compressed, unpacked
from geo_biomass.inputs.files.text import decode, read_bytes, without_code_fence
from geo_biomass.inputs.numbers import Cell, DecimalMark, decimal_marks_shown, is_ambiguous, parse_number
from geo_biomass.inputs.reading import Reading
from geo_biomass.inputs.tables.dbase import dbase_rows, is_dbase
from geo_biomass.inputs.tables.margins import is_remark, refuse_units, without_totals
from geo_biomass.inputs.tables.spreadsheets import Unusable, is_spreadsheet, is_xlsx, read_sheets

MOST_TABLE_BYTES = 50 * 10**6
MOST_ROWS = 200_000
MOST_COLUMNS = 500
MOST_LINE_CHARACTERS = 100_000
OPTIONS = ("sheet", "encoding", "decimal")
_ROWS_ABOVE_HEADER = 50
_SEPARATORS = ",;\t|"

Lines: TypeAlias = list[tuple[int, list[Any]]]  # each with the row number that a spreadsheet would show


@dataclass(frozen=True)
class RawTable:
    """Rows by their number in the file. Empty cells are left out."""

    name: str
    columns: list[str]
    rows: list[tuple[int, Any]]


def read_table_file(
    path: Path,
    known: Collection[str],
    options: Mapping[str, Any],
    reading: Reading,
    *,
    is_layer: bool = False,
) -> RawTable:
    """Read a table whose header is the row with most of the `known` columns (folded by `fold_keyword`).

    A layer's table comes from a survey tool or a GIS: a cell may hold a whole shape, and columns may be named alike.
    """
    if unknown := [key for key in options if key not in OPTIONS]:
        raise InputError(f"unknown key {unknown[0]!r}. {suggestion(unknown[0], ('path', *OPTIONS))}")
    if options.get("decimal", ".") not in (".", ","):
        raise InputError(f'decimal is {options["decimal"]!r}. Give "." or ",".')
    content = read_bytes(path, MOST_TABLE_BYTES)
    if is_compressed(content):
        content = read_bytes(unpacked(path), MOST_TABLE_BYTES)
    if is_dbase(content):
        separator, lines = (
            "",
            list(_filled_lines(iter(dbase_rows(content, path, options.get("encoding"))), path.name)),
        )
    elif is_spreadsheet(content):
        sheet_key = "layer" if is_layer else "sheet"
        separator, lines = "", _sheet_lines(content, path.name, known, options.get("sheet"), sheet_key)
        if not is_xlsx(content):
            message = f"{path.name} is not XLSX, so a cell that shows an error is read as empty."
            reading.note("input table", f"{message} Check that it has none, or save it as XLSX.")
    else:
        encoding = str(options["encoding"]) if "encoding" in options else None
        text = without_code_fence(decode(content, path.name, reading, encoding))
        if not is_layer and max(map(len, io.StringIO(text)), default=0) > MOST_LINE_CHARACTERS:
            raise InputError(f"{path.name} has a line far too long for a table. Check that it is a CSV file.")
        separator, lines = _csv_lines(text, path.name, known)
    table = _name_cells(lines, path.name, known, reading, is_layer)
    _mark_decimals(table, known, options.get("decimal"), separator, reading)
    return table


def _filled_lines(rows: Iterator[Sequence[Any]], name: str) -> Iterator[tuple[int, list[Any]]]:
    filled = 0
    for number, row in enumerate(rows, 1):
        if row.count("") == len(row):  # Excel may save a million of these
            continue
        cells = [cell.strip().strip("\ufeff\u200b") if isinstance(cell, str) else cell for cell in row]
        if any(cell != "" for cell in cells):
            filled += 1
            if filled > MOST_ROWS or any(cell != "" for cell in cells[MOST_COLUMNS:]):
                raise InputError(
                    f"{name} is over the limit of {MOST_ROWS:,} rows and {MOST_COLUMNS} columns. "
                    "Sum its rows by year or by region, and remove columns that are not inputs."
                )
            yield number, cells[:MOST_COLUMNS]


def _known_count(cells: Sequence[Any], known: Collection[str]) -> int:
    return sum(fold_keyword(heading) in known for heading in map(_heading, cells) if 0 < len(heading) < 100)


def _heading(cell: Any) -> str:
    """In a header of two rows, a name that spans both is held by the upper cell."""
    return str(cell.merged_value if isinstance(cell, Unusable) else cell).strip()


def _header_score(lines: Lines, known: Collection[str]) -> int:
    return max((_known_count(cells, known) for _, cells in lines[:_ROWS_ABOVE_HEADER]), default=0)


def _csv_lines(text: str, name: str, known: Collection[str]) -> tuple[str, Lines]:
    def rows(separator: str, strict: bool) -> Any:
        return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)

    def fit(separator: str) -> tuple[int, int]:
        lines = [
            (0, cells[:MOST_COLUMNS]) for cells in islice(rows(separator, False), 2 * _ROWS_ABOVE_HEADER)
        ]
        return _header_score(lines, known), len(lines[0][1]) if lines else 0

    csv.field_size_limit(max(csv.field_size_limit(), MOST_TABLE_BYTES))
    try:
        separator = max(_SEPARATORS, key=fit)
        # Spaces after a closing quote are harmless, and would trip the check for a quote left open.
        text = re.sub(f'(?<=[^"{re.escape(separator)}\n]") +(?=[{re.escape(separator)}\n]|$)', "", text)
        return separator, list(_filled_lines(rows(separator, True), name))
    except csv.Error as error:
        raise InputError(
            f"{name} is not well-formed CSV ({error}). Look for a quotation mark that is not closed, "
            "or save it again from a spreadsheet."
        ) from None


def _sheet_lines(content: bytes, name: str, known: Collection[str], wanted: object, key: str) -> Lines:
    sheets = {
        title: list(_filled_lines(iter(rows), name)) for title, rows in read_sheets(content, name).items()
    }
    if wanted is not None:
        for title, lines in sheets.items():
            if fold_keyword(title) == fold_keyword(wanted):
                return lines
        raise InputError(f"{name} has no sheet {wanted!r}. {suggestion(wanted, sheets)}")
    scores = {title: _header_score(lines, known) for title, lines in sheets.items() if lines}
    best = max(scores.values(), default=0)
    candidates = [title for title, score in scores.items() if score >= min(best, 2)]
    if len(candidates) > 1:
        raise InputError(
            f"{name} has several sheets that could be this table: {listing(candidates)}. "
            f'Choose one with {{ path = "{name}", {key} = "{candidates[0]}" }}.'
        )
    return sheets[candidates[0]] if candidates else []


def _name_cells(
    lines: Lines, name: str, known: Collection[str], reading: Reading, is_layer: bool
) -> RawTable:
    if not lines:
        raise InputError(f"{name} is empty. Give it a row of column names, and the rows below.")
    best = _header_score(lines, known)
    start = next(index for index, (_, cells) in enumerate(lines) if _known_count(cells, known) == best)
    header = [_heading(cell) for cell in lines[start][1]]
    counts = Counter(
        fold_keyword(column)
        for column in header
        if column and (not is_layer or fold_keyword(column) in known)
    )
    if repeated := [column for column in header if counts[fold_keyword(column)] > 1]:
        raise InputError(f"{name} row {lines[start][0]} has the column {repeated[0]!r} twice. Keep one.")
    header = [
        f"{column} ({n + 1})" if column in header[:n] and column else column
        for n, column in enumerate(header)
    ]
    body = [line for line in lines[start + 1 :] if not is_remark(line[1])]
    if not header[0] and _is_running_count([cells[0] for _, cells in body]):
        header[0] = "#"  # the row numbers that pandas and R write
    rows = [(number, _named(header, cells, f"{name} row {number}")) for number, cells in body]
    refuse_units(rows, name)
    rows = without_totals(rows, name, reading)
    if not rows:
        reading.note("input table", f"{name} has column names and no rows. Check that the file is whole.")
    named_width = max((index for index, column in enumerate(header, 1) if column), default=0)
    if short := [number for number, cells in body if len(cells) < named_width]:
        message = (
            f"{name} has fewer cells than columns in row {listing(short)}. The last ones were read as empty."
        )
        reading.note("input table", f"{message} Check that the file is whole.")
    return RawTable(name, [column for column in header if column], rows)


def _is_running_count(cells: Sequence[Any]) -> bool:
    numbers = [str(cell).removesuffix(".0") for cell in cells]
    return any(numbers == [str(first + index) for index in range(len(cells))] for first in (0, 1))


def _named(header: Sequence[str], cells: Sequence[Any], where: str) -> dict[str, Any]:
    named = {}
    for index, cell in enumerate(cells):
        column = header[index] if index < len(header) else ""
        if isinstance(cell, Unusable):
            if column.startswith("#") or (cell.merged_value != "" and not column):
                continue
            raise InputError(f"{where}, column {column or index + 1}: the cell {cell.reason}.")
        if cell != "" and not column:
            raise InputError(
                f"{where} has {str(cell)[:40]!r} in column {index + 1}, which has no name. A comma in a number or "
                "a name may have split a cell: put that cell in quotes, or name the column."
            )
        if cell != "":
            named[column] = cell
    return named


def _mark_decimals(
    table: RawTable, known: Collection[str], stated: DecimalMark | None, separator: str, reading: Reading
) -> None:
    """Tell each text cell the decimal mark that its column, or failing that its table, proves."""
    texts = {
        column: {cells[column] for _, cells in table.rows if isinstance(cells.get(column), str)}
        for column in table.columns
    }
    shown = {column: decimal_marks_shown(cells) for column, cells in texts.items()}
    in_table = set().union(*(marks for column, marks in shown.items() if fold_keyword(column) in known))
    for column, marks in shown.items():
        proven = marks or in_table
        mark = stated or ("." if proven == {"."} else "," if proven == {","} else "unknown")
        for _, cells in table.rows:
            if isinstance(text := cells.get(column), str):
                # A file that is separated by commas writes decimals with a point, unless it shows otherwise.
                plain = separator == "," and not proven and not stated and "," not in text
                cells[column] = Cell(text, "." if plain else mark)
        # Its own column, or the commas between cells, are proof enough of a decimal mark, but not of thousands.
        is_sure = bool(marks) or (separator, mark) == (",", ".")
        inferred = sorted(
            text for text in texts[column] if not (is_sure and mark in text) and is_ambiguous(text)
        )
        if inferred and mark != "unknown" and not stated and fold_keyword(column) in known:
            reading.note(
                "input table",
                f"{table.name}, column {column}: {inferred[0]!r} is ambiguous by itself. It was read as "
                f"{parse_number(Cell(inferred[0], mark)):g}, because the table's other numbers use {mark!r} as the "
                "decimal mark. If that is wrong, set `decimal` beside the table's `path`.",
            )
