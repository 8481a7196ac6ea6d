"""Tables as the report and the document show them: in words, rounded, and of a length that can be read."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from geo_biomass.core.exhibits import Column, Table
from geo_biomass.core.grouping import FindingGroup
from geo_biomass.core.labels import Labels, column_label, stratum_parts, unit_in, unit_label
from geo_biomass.core.names import ALL
from geo_biomass.core.results import Result
from geo_biomass.core.units import readable
from geo_biomass.outputs.pivots import by_year
from geo_biomass.outputs.tables import rows_of, with_index_as_columns
from geo_biomass.outputs.text import file_stem

_MOST_ROWS = 250
_MOST_ROWS_OF_FINDINGS = 60
_LONGEST_REPEATED_CELL = 60  # characters: a longer text that every row has is said once, below the table
_PARTS_OF_A_STRATUM = ("climate", "soil", "land_use", "label")


@dataclass(frozen=True)
class ShownColumn:
    name: str
    cells: list[str]
    is_numeric: bool = False
    unit: str = ""
    description: str = ""


@dataclass(frozen=True)
class ShownTable:
    title: str
    columns: list[ShownColumn]
    note: str = ""
    role: str = "main"
    ends_in_total: bool = False
    name: str = ""  # of its CSV file

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))

    @property
    def meanings(self) -> list[tuple[str, str]]:
        """Each heading that needs explaining, with its description."""
        described = ((column.name, column.description.rstrip(".")) for column in self.columns)
        return [(name, text) for name, text in described if text.casefold() not in ("", name.casefold())]

    def in_parts(self, most_characters: int) -> list["ShownTable"]:
        """A wide table as several that fit a page. Each repeats the columns that tell the rows apart."""
        if sum(map(width_of, self.columns)) <= most_characters:
            return [self]
        keys = self._keys()
        room = max(most_characters - sum(map(width_of, keys)), 30)
        rest = [column for column in self.columns if column not in keys]
        count = -(-sum(map(width_of, rest)) // room)
        parts = _packed(rest, room)
        for even_room in range(sum(map(width_of, rest)) // max(count, 1), room):
            if len(evener := _packed(rest, even_room)) <= len(parts):
                parts = evener
                break
        titles = [self.title, *[f"{self.title}, continued"] * (len(parts) - 1)]
        notes = [*[""] * (len(parts) - 1), self.note]
        return [
            replace(self, title=title, columns=keys + part, note=note)
            for title, part, note in zip(titles, parts, notes, strict=True)
        ]

    def _keys(self) -> list[ShownColumn]:
        """The first column, and up to two more of text if the rows need them to differ."""
        keys = self.columns[:1]
        for column in self.columns[1:]:
            if len(keys) < 3 and not column.is_numeric and _variety([*keys, column]) > _variety(keys):
                keys.append(column)
        return keys


def _variety(columns: Sequence[ShownColumn]) -> int:
    return len(set(zip(*(column.cells for column in columns), strict=True)))


def width_of(column: ShownColumn) -> int:
    """In characters, with its margins. Long text wraps, and a number or a heading does not."""
    longest = max(map(len, column.cells), default=0)
    longest_word = max((len(word) for cell in column.cells for word in cell.split()), default=0)
    heading = max(
        min(max(map(len, column.name.split()), default=0), 20),
        len(column.name) // 3,
        min(len(column.unit), 12),
    )
    return 2 + max(heading + 1, min(longest_word, 32), min(longest, 14), min(longest // 2, 30))


def _packed(columns: Sequence[ShownColumn], room: int) -> list[list[ShownColumn]]:
    parts: list[list[ShownColumn]] = [[]]
    for column in columns:
        if parts[-1] and sum(map(width_of, [*parts[-1], column])) > room:
            parts.append([])
        parts[-1].append(column)
    return parts


def exact(value: float) -> str:
    """An input as it was typed, or to seven digits if it was measured or calculated."""
    if math.isclose(float(f"{value:.11g}"), value, rel_tol=1e-15) and abs(value) < 1e11:
        return f"{value:,.11g}"
    return seven_digits(value)


def seven_digits(value: float) -> str:
    """Enough for a reader's calculator to reach the result that is shown."""
    return f"{value:,.7g}" if abs(value) < 1e6 else f"{value:,.0f}"


def shown_tables(result: Result, labels: Labels) -> list[ShownTable]:
    """The result's own tables, and its yearly totals if none of those is by year."""
    tables = [_shown(table, labels) for table in result.tables]
    is_by_year = any(column.name == "Year" for t in tables if t.role == "main" for column in t.columns)
    return tables if is_by_year else tables + _yearly_totals(result)


def table_of(group: FindingGroup) -> ShownTable:
    """What differs between findings that are alike."""
    rows = group.rows[:_MOST_ROWS_OF_FINDINGS]
    columns = [
        ShownColumn(name, [row[n] for row in rows], is_numeric=group.has_blanks and name != "Applies to")
        for n, name in enumerate(group.columns)
    ]
    others = len(group.rows) - len(rows)
    return ShownTable(
        f"The cases of {group.rule}", columns, f"findings.csv has {others:,} more." * bool(others)
    )


def _shown(table: Table, labels: Labels) -> ShownTable:
    frame, file = with_index_as_columns(table.frame), f"{file_stem(table.name)}.csv"
    ends_in_total = len(frame) > 1 and str(frame.iat[-1, 0]).casefold() in (ALL, "total")
    notes = [f"From {file}."]
    if len(frame) > _MOST_ROWS:
        notes = [f"Only the first {_MOST_ROWS} of {len(frame):,} rows are shown. All are in {file}."]
        frame = frame.iloc[[*range(_MOST_ROWS), *[-1] * ends_in_total]]
    rows = rows_of(frame)
    values = {str(name): [row[position] for row in rows] for position, name in enumerate(frame.columns)}
    columns = []
    for name in _in_reading_order(values, table):
        cells = [labels.cell(name, value) if isinstance(value, str) else value for value in values[name]]
        column = _column(name, cells, table.columns.get(name, Column("")))
        if len(rows) > 1 and len(set(column.cells)) == 1 and len(column.cells[0]) > _LONGEST_REPEATED_CELL:
            notes.insert(0, f"{column.name}: {column.cells[0].rstrip('.')}.")
        elif any(column.cells) or not rows:
            columns.append(column)
    return ShownTable(table.title, columns, " ".join(notes), table.role, ends_in_total, table.name)


def _in_reading_order(values: dict[str, list[Any]], table: Table) -> list[str]:
    """An id stands before what it names, and a stratum's name makes the columns of its parts needless."""
    names = list(values)
    for name, column in table.columns.items():
        if name in names and column.id_of in names:
            names.remove(name)
            names.insert(names.index(column.id_of), name)
    if "stratum" in values and all(stratum_parts(str(name)) for name in values["stratum"]):
        return [name for name in names if name not in _PARTS_OF_A_STRATUM]
    return names


def _yearly_totals(result: Result) -> list[ShownTable]:
    pivot = by_year(result)
    totals = [row for (scope, *_), row in pivot.rows.items() if scope == ALL] if pivot else []
    if not pivot or not totals:
        return []
    columns = [ShownColumn("Year", pivot.columns)]
    for row in totals:
        first = next(iter(row.values()))
        values = [row[year].value if year in row else None for year in pivot.columns]
        columns.append(_column(first.symbol, values, Column(first.description, first.unit)))
    return [ShownTable("Yearly results", columns, "From results.csv.")]


def _column(name: str, values: Sequence[Any], column: Column) -> ShownColumn:
    numbers = [value for value in values if isinstance(value, int | float) and not isinstance(value, bool)]
    is_year = name == "year" or column.unit == "year" or name.endswith("_year")
    is_year = is_year and all(number >= 1000 and number % 1 == 0 for number in numbers)
    is_label = is_year or (not column.unit and all(isinstance(number, int) for number in numbers))
    decimals = _decimals(numbers)

    def text(value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if not isinstance(value, int | float):
            return "" if value is None else str(value)
        if is_label:
            return f"{value:.0f}" if isinstance(value, float) else str(value)
        rounded = f"{value + 0.0:,.{decimals}f}"
        # A small value keeps its digits, where the column's decimals would change it by over 5 %.
        return rounded if math.isclose(round(value, decimals), value, rel_tol=0.05) else readable(value)

    is_numeric = bool(numbers) and not is_year
    heading, unit = column_label(name), "" if is_year else unit_label(column.unit or unit_in(name))
    unit *= unit.casefold() != heading.casefold()
    description = "" if name == "stratum" or column.id_of else column.description  # these describe the codes
    return ShownColumn(heading, list(map(text, values)), is_numeric, unit, description)


def _decimals(numbers: Sequence[float]) -> int:
    """One count for a whole column, so that its digits line up."""
    largest = max(map(abs, numbers), default=0)
    most = 4 if largest < 10 else 2 if largest < 1000 else 1 if largest < 100_000 else 0
    return max((len(f"{number:.{most}f}".partition(".")[2].rstrip("0")) for number in numbers), default=0)
