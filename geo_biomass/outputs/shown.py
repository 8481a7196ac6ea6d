"""Tables and findings as the report and the document show them: rounded, and of a length that can be read."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from geo_biomass.core.exhibits import Column, Table
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import ALL
from geo_biomass.core.results import Result
from geo_biomass.core.units import readable
from geo_biomass.outputs.pivots import by_year
from geo_biomass.outputs.tables import rows_of, with_index_as_columns
from geo_biomass.outputs.text import file_stem

STATUS_NAMES = {"fail": "Fails", "needs_evidence": "Needs evidence", "warning": "Warning", "pass": "Passes"}
_MOST_ROWS = 250
_MOST_FINDINGS_OF_A_RULE = 60
_MOST_PLACES = 8
_NO_UNITS = ("", "-", "1")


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

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))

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
            ShownTable(title, keys + part, note, self.role, self.ends_in_total)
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
    heading = max(min(len(column.name), 20), min(len(column.unit), 12))
    return 2 + max(heading + 1, min(longest_word, 32), min(longest, 14), min(longest // 3, 30))


def _packed(columns: Sequence[ShownColumn], room: int) -> list[list[ShownColumn]]:
    parts: list[list[ShownColumn]] = [[]]
    for column in columns:
        if parts[-1] and sum(map(width_of, [*parts[-1], column])) > room:
            parts.append([])
        parts[-1].append(column)
    return parts


def unit_text(unit: str) -> str:
    return "" if unit in _NO_UNITS else unit


def exact(value: float) -> str:
    """An input as it was typed, or to seven digits if it was measured or calculated."""
    if math.isclose(float(f"{value:.11g}"), value, rel_tol=1e-15) and abs(value) < 1e11:
        return f"{value:,.11g}"
    return seven_digits(value)


def seven_digits(value: float) -> str:
    """Enough for a reader's calculator to reach the result that is shown."""
    return f"{value:,.7g}" if abs(value) < 1e6 else f"{value:,.0f}"


def shown_tables(result: Result) -> list[ShownTable]:
    """The result's own tables, and its yearly totals if none of those is by year."""
    tables = [_shown(table) for table in result.tables]
    is_by_year = any(column.name == "year" for t in tables if t.role == "main" for column in t.columns)
    return tables if is_by_year else tables + _yearly_totals(result)


def _shown(table: Table) -> ShownTable:
    frame, file = with_index_as_columns(table.frame), f"{file_stem(table.name)}.csv"
    ends_in_total = len(frame) > 1 and str(frame.iat[-1, 0]).casefold() in (ALL, "total")
    note = f"From {file}."
    if len(frame) > _MOST_ROWS:
        note = f"Only the first {_MOST_ROWS} of {len(frame):,} rows are shown. All are in {file}."
        frame = frame.iloc[[*range(_MOST_ROWS), *[-1] * ends_in_total]]
    rows = rows_of(frame)
    columns = [
        _column(str(name), [row[position] for row in rows], table.columns.get(name, Column("")))
        for position, name in enumerate(frame.columns)
    ]
    columns = [column for column in columns if any(column.cells) or not rows]
    return ShownTable(table.title, columns, note, table.role, ends_in_total)


def _yearly_totals(result: Result) -> list[ShownTable]:
    pivot = by_year(result)
    totals = [row for (scope, *_), row in pivot.rows.items() if scope == ALL] if pivot else []
    if not pivot or not totals:
        return []
    columns = [ShownColumn("year", pivot.columns)]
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
    unit = "" if name.endswith(f"_{column.unit}") else unit_text(column.unit)
    return ShownColumn(name, list(map(text, values)), is_numeric, unit, column.description)


def _decimals(numbers: Sequence[float]) -> int:
    """One count for a whole column, so that its digits line up."""
    largest = max(map(abs, numbers), default=0)
    most = 4 if largest < 10 else 2 if largest < 1000 else 1
    return max((len(f"{number:.{most}f}".partition(".")[2].rstrip("0")) for number in numbers), default=0)


def some_findings(findings: Iterable[Finding]) -> tuple[list[Finding], str]:
    """The first findings of each rule and status, and a sentence about any others."""
    counts: Counter[tuple[str, str, str]] = Counter()
    shown = []
    for finding in findings:
        kind = finding.analysis, finding.rule, finding.status
        counts[kind] += 1
        if counts[kind] <= _MOST_FINDINGS_OF_A_RULE:
            shown.append(finding)
    others = [
        f"{count - _MOST_FINDINGS_OF_A_RULE:,} more of {rule} ({STATUS_NAMES[status].lower()})"
        for (_, rule, status), count in counts.items()
        if count > _MOST_FINDINGS_OF_A_RULE
    ]
    return shown, f"findings.csv has {'; '.join(others)}." if others else ""


def merged(findings: Iterable[Finding]) -> list[tuple[Finding, str]]:
    """Findings that say the same of several scopes or years, each once, with the list of those places."""
    alike: dict[tuple[str, ...], list[Finding]] = {}
    for finding in findings:
        alike.setdefault((finding.analysis, finding.rule, finding.status, finding.message), []).append(
            finding
        )
    return [(group[0], places_text([(f.scope, f.year) for f in group])) for group in alike.values()]


def places_text(places: Iterable[tuple[str, int | None]]) -> str:
    """Like `North, 2027 to 2033; South`."""
    years_by_scope: dict[str, set[int]] = {}
    for scope, year in places:
        years_by_scope.setdefault(scope, set()).update([] if year is None else [year])
    texts = [
        ", ".join(filter(None, ["" if scope == ALL else scope, _years_text(sorted(years))]))
        for scope, years in years_by_scope.items()
    ]
    others = [f"{len(texts) - _MOST_PLACES:,} more"] if len(texts) > _MOST_PLACES else []
    return "; ".join([text or ALL for text in texts[:_MOST_PLACES]] + others) if any(texts) else ""


def _years_text(years: Sequence[int]) -> str:
    runs = ([year for _, year in run] for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0]))
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)
