"""What the document holds, in order."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from geo_biomass.core.findings import Finding
from geo_biomass.core.results import Result, open_findings
from geo_biomass.core.units import readable
from geo_biomass.outputs.display import Picture
from geo_biomass.outputs.document.parameters import Parameter, parameters_of
from geo_biomass.outputs.document.word import Cell, Word
from geo_biomass.outputs.record import Place, Record, headline_of
from geo_biomass.outputs.shown import (
    STATUS_NAMES,
    ShownTable,
    merged,
    shown_tables,
    some_findings,
    unit_text,
    width_of,
)

_CHARACTERS_ACROSS = 112
_INTRODUCTION = (
    "Tables and maps for a project design document or a national submission, made by geo-biomass. Figures are "
    "rounded here: results.csv has them in full, and workbook.xlsx has their formulas."
)


def write_document(
    results: Sequence[Result], record: Record, pictures: Mapping[str, list[Picture]], name: str, path: Path
) -> None:
    word = Word(name)
    word.paragraph(name, "Title")
    word.paragraph(_INTRODUCTION)
    for result in results:
        _add_result(word, result, pictures[result.analysis])
    listed = [(result, parameters) for result in results if (parameters := parameters_of(result, record))]
    if listed:
        word.paragraph("Data and parameters", "Heading 1")
    for result, parameters in listed:
        word.paragraph(result.title, "Heading 2")
        for parameter in parameters:
            _add_parameter(word, parameter)
    word.save(path)


def _add_result(word: Word, result: Result, pictures: list[Picture]) -> None:
    word.paragraph(result.title, "Heading 1")
    word.paragraph(_without_backticks(result.caveat))
    _add_headline(word, result)
    for table in shown_tables(result):
        if table.role != "detail":
            _add_table(word, table)
    for picture in pictures:
        word.picture(picture.png, picture.title)
    for layer in result.layers:
        if layer.note not in ("", result.caveat):
            word.paragraph(f"{layer.title}: {layer.note}", "Note")
    passed = [finding for finding in result.findings if finding.status == "pass"]
    _add_findings(word, [*open_findings(result.findings), *passed])


def _without_backticks(message: str) -> str:
    return re.sub("`([^`]+)`", r"\1", message)


def _header(*names: str) -> list[Cell]:
    return [Cell(name, is_number=name.startswith("Value"), is_heading=True) for name in names]


def _add_headline(word: Word, result: Result) -> None:
    rows = [_header("Result", "Symbol", "Value", "Unit", "Source")]
    for figure in headline_of(result):
        place = Place("", figure.scope, figure.year).label
        what = (figure.description or figure.symbol) + (f" ({place})" if place else "")
        value = Cell(readable(figure.value), is_number=True, is_bold=True)
        rows.append(
            [Cell(what), Cell(figure.symbol), value, Cell(unit_text(figure.unit)), Cell(figure.source)]
        )
    if len(rows) > 1:
        word.caption("Table", "Main results")
        word.table(rows, (31, 16, 12, 9, 32))


def _add_table(word: Word, whole: ShownTable) -> None:
    if not whole.rows:
        return
    for part, table in enumerate(whole.in_parts(_CHARACTERS_ACROSS)):
        columns, texts = table.columns, table.rows
        rows = [[Cell(f"{c.name}\n{c.unit}".strip(), c.is_numeric, is_heading=True) for c in columns]]
        for number, row in enumerate(texts, 1):
            is_total = table.ends_in_total and number == len(texts)
            rows.append(
                [Cell(text, c.is_numeric, is_bold=is_total) for text, c in zip(row, columns, strict=True)]
            )
        word.caption("Table", table.title, continues=part > 0)
        word.table(rows, [width_of(column) for column in columns])
        meanings = [f"{c.name}: {c.description.rstrip('.')}." for c in columns if c.description]
        word.paragraph(_without_backticks(" ".join([*meanings, table.note]).strip()), "Note")


def _add_findings(word: Word, findings: list[Finding]) -> None:
    shown, others = some_findings(findings)
    rows = [_header("Rule", "Applies to", "Status", "Finding")]
    for finding, places in merged(shown):
        status = Cell(STATUS_NAMES[finding.status], is_bold=finding.status != "pass")
        rows.append(
            [Cell(finding.rule), Cell(places or "all"), status, Cell(_without_backticks(finding.message))]
        )
    if shown:
        word.caption("Table", "Rules applied")
        word.table(rows, (19, 16, 11, 54))
        word.paragraph(others, "Note")


def _add_parameter(word: Word, parameter: Parameter) -> None:
    """One box a parameter, as in the PDD form."""

    def line(label: str, text: str, is_bold: bool = False) -> list[Cell]:
        return [Cell(label, is_heading=True), Cell(text, is_bold=is_bold, span=2)]

    rows = [line("Data / parameter", parameter.symbol, is_bold=True), line("Unit", parameter.unit or "-")]
    rows += [line("Description", parameter.description)] if parameter.description else []
    values, sources = parameter.values, {applied.source for applied in parameter.values}
    if len(values) == 1:
        place, value, _ = values[0]
        rows.append(line("Value applied", f"{value} ({place})" if place else value))
    elif len(sources) == 1:
        rows += [
            [Cell("" if n else "Values applied", is_heading=True), Cell(value, is_number=True), Cell(place)]
            for n, (place, value, _) in enumerate(values)
        ]
    else:
        rows.append(_header("Applies to", "Value applied", "Source of data"))
        rows += [[Cell(place), Cell(value, is_number=True), Cell(source)] for place, value, source in values]
    rows += [line("Source of data", sources.pop())] if len(sources) == 1 else []
    word.table([*rows, line("Used for", parameter.purpose)], (30, 15, 55), has_header=False)
    word.paragraph(" ", "Cell")  # Word joins tables that touch
