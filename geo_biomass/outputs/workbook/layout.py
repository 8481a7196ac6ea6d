"""The workbook's sheets. Inputs, Working and Results have the columns of `results.csv`, in its order."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import WORST_FIRST, Finding
from geo_biomass.core.results import Result, remarks_of
from geo_biomass.outputs.credits import credits_of
from geo_biomass.outputs.notation import equation_text
from geo_biomass.outputs.pivots import Pivot, by_scope, by_year
from geo_biomass.outputs.record import Record, summary_of
from geo_biomass.outputs.workbook.formulas import VALUE_COLUMN, Cell, Formulas
from geo_biomass.outputs.workbook.sheets import Book, Listing, Live, Styled

_PLACE = {"analysis": 14, "scope": 32, "year": 7}
_FIGURE = {**_PLACE, "symbol": 22, "value": 18, "unit": 17, "source": 46, "description": 56}
_FINDING = {**_PLACE, "rule": 32, "status": 16, "status_when_run": 17, "message_when_run": 120}
_MOST_PIVOT_ROWS = 1000
_LINE_CHARACTERS = 170
_GUIDE = (
    "Change a blue value on Inputs, and Working, Results, Findings and this sheet recalculate.",
    "Results has the rows of results.csv. Working has the steps between the inputs and those rows.",
    "Mapped areas, and Monte Carlo and simulation results, are inputs here: only a new run changes them.",
    "A status that rests on a threshold is an IF formula. The messages are those of the run.",
    "Flags, in red, are those of the run too. A red value on Results has one at the end of its row.",
)


def write_workbook(results: Sequence[Result], record: Record, name: str, path: Path) -> None:
    book = Book(path, name)
    summary = book.add_sheet("Summary", [24, 56, 26, 8, 18, 16, 40])
    calculation = _Calculation(book, record, {r.analysis: " ".join(r.flags) for r in results})
    findings = [finding for result in results for finding in result.findings]
    finding_sheets = calculation.write(findings)
    for row, cells in enumerate(_summary(results, name, calculation, findings, finding_sheets)):
        book.write(summary, row, cells)
    summary.hide_gridlines(2)
    for title, pivot_of in (("By_year", by_year), ("By_scope", by_scope)):
        pivots = [(result, pivot) for result in results if (pivot := pivot_of(result))]
        if pivots := [(result, pivot) for result, pivot in pivots if len(pivot.rows) <= _MOST_PIVOT_ROWS]:
            _write_pivots(book, title, pivots, calculation)
    book.close()


class _Calculation:
    """The sheets that calculate, and the cell of every figure."""

    def __init__(self, book: Book, record: Record, flags: Mapping[str, str]) -> None:
        self._book, self._record, self._flags = book, record, flags
        self._inputs = Listing(book, "Inputs", _FIGURE)
        self._working = Listing(book, "Working", {**_FIGURE, "equation": 80})
        self._results = Listing(book, "Results", {**_FIGURE, "equation": 80, "flags_when_run": 120})
        self._findings = Listing(book, "Findings", _FINDING)
        lists = (
            (self._results, record.reported),
            (self._working, record.working),
            (self._inputs, record.inputs),
        )
        self._cells = {
            figure: listing.cell(n) for listing, figures in lists for n, figure in enumerate(figures)
        }
        self._formulas = Formulas(self._cell_of, self._set_aside)
        self._parts: list[list[Any]] = []
        self._part_of: list[Any] = []

    def write(self, findings: Sequence[Finding]) -> list[str]:
        """Returns the names of the sheets of findings."""
        record = self._record
        self._inputs.extend(self._row(f, record.places[f], Styled(f.value, "input")) for f in record.inputs)
        self._results.extend(map(self._reported, record.reported))
        self._working.extend(self._derived(figure, record.places[figure]) for figure in record.working)
        self._findings.extend(map(self._finding, findings))
        self._working.extend(self._parts)
        for sheet in self._findings.sheets:
            self._book.colour_statuses(sheet, f"{VALUE_COLUMN}2:{VALUE_COLUMN}{sheet.dim_rowmax + 2}")
        for sheet in self._results.sheets:
            self._book.mark_flagged(sheet, f"{VALUE_COLUMN}2:{VALUE_COLUMN}{sheet.dim_rowmax + 2}", "$J2")
        return [sheet.name for sheet in self._findings.sheets]

    def link(self, figure: Figure) -> Live:
        return Live(self._cell_of(figure).address, figure.value)

    def _cell_of(self, figure: Figure) -> Cell:
        return self._cells[self._record.one(figure)]

    def _set_aside(self, formula: str, value: float) -> Cell:
        *place, name = self._part_of
        self._parts.append([*place, f"part of {name}", Live(formula, value), "", "Too long for one cell"])
        return self._working.cell(len(self._record.working) + len(self._parts) - 1)

    def _row(self, figure: Figure, place: Sequence[Any], value: Live | Styled) -> list[Any]:
        texts = (Styled(text, "wrapped") for text in (figure.source, figure.description))
        return [*place, figure.symbol, value, Styled(figure.unit, "unit"), *texts]

    def _derived(self, figure: Figure, place: Sequence[Any]) -> list[Any]:
        self._part_of = [*place, figure.symbol]
        formula = figure.formula if figure.formula is not None else figure
        row = self._row(figure, place, Live(self._formulas.number(formula), figure.value))
        return [*row, None if isinstance(formula, Figure) else equation_text(formula, lambda f: f.symbol)]

    def _reported(self, figure: Figure) -> list[Any]:
        row = self._derived(figure, (figure.analysis, figure.scope, figure.year))
        return [*row, Styled(self._flags.get(figure.analysis, ""), "flag")]

    def _finding(self, finding: Finding) -> list[Any]:
        self._part_of = [finding.analysis, finding.scope, finding.year, finding.rule]
        status: str | Live = finding.status
        if threshold := finding.threshold:
            condition = self._formulas.condition(threshold.condition)
            status = Live(f'IF({condition},"{threshold.if_met}","{threshold.if_not}")', finding.status)
        return [*self._part_of, status, finding.status, Styled(finding.message, "wrapped")]


def _summary(
    results: Sequence[Result],
    name: str,
    calculation: _Calculation,
    findings: list[Finding],
    sheets: list[str],
) -> Iterator[list[Any]]:
    yield [Styled(name, "title")]
    yield from ([line] for line in _GUIDE)
    yield from ([], [Styled("Findings", "heading")])
    counts = Counter(finding.status for finding in findings)
    for status in WORST_FIRST:
        count = "+".join(f'COUNTIF({sheet}!{VALUE_COLUMN}:{VALUE_COLUMN},"{status}")' for sheet in sheets)
        yield [status, None, None, None, Live(count, counts[status])]
    for result in results:
        figures, left_out = summary_of(result)
        yield from ([], [Styled(result.title, "heading")], *_lines(result.flags, "flag"))
        yield [
            Styled(word, "header")
            for word in ("symbol", "description", "scope", "year", "value", "unit", "source")
        ]
        for figure in figures:
            cells = [
                figure.symbol,
                Styled(figure.description, "wrapped"),
                figure.scope,
                figure.year,
                calculation.link(figure),
            ]
            yield [*cells, Styled(figure.unit, "unit"), figure.source]
        yield from _lines([f"{left_out} See Results." * bool(left_out)])
    for heading, paragraphs in (
        ("Standing of the methods", remarks_of(results)),
        ("Data", credits_of(results)),
    ):
        if paragraphs:
            yield from ([], [Styled(heading, "heading")], *_lines(paragraphs))


def _lines(paragraphs: Iterable[str], style: str = "text") -> list[list[Any]]:
    return [[Styled(line, style)] for text in paragraphs for line in textwrap.wrap(text, _LINE_CHARACTERS)]


def _write_pivots(
    book: Book, title: str, pivots: list[tuple[Result, Pivot]], calculation: _Calculation
) -> None:
    """The same results side by side, as links, for reading and charting."""
    widths = [32, 22, 14] if title == "By_year" else [36]
    sheet = book.add_sheet(title, widths + [17] * max(len(pivot.columns) for _, pivot in pivots))
    rows: list[list[Any]] = []
    for result, pivot in pivots:
        header = [Styled(name, "header") for name in pivot.keys]
        rows += [
            [Styled(result.title, "heading")],
            *_lines(result.flags, "flag"),
            header + [Styled(c, "header_right") for c in pivot.columns],
        ]
        for key, figures in pivot.rows.items():
            links = (calculation.link(figures[c]) if c in figures else None for c in pivot.columns)
            rows.append([*key, *links])
        rows.append([])
    for row, cells in enumerate(rows):
        book.write(sheet, row, cells)
    sheet.freeze_panes(0, len(widths))
