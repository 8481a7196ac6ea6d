"""What the document holds, in the order of a PDD's form, which a national submission follows too.

The answer, then the land, the methods' conditions, the data, the calculation, and the sources.
"""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from geo_biomass.core.figures import Figure
from geo_biomass.core.grouping import STATUS_NAMES, FindingGroup, grouped
from geo_biomass.core.labels import Labels, unit_label
from geo_biomass.core.results import Result
from geo_biomass.core.units import readable
from geo_biomass.outputs.account import Account
from geo_biomass.outputs.display import Picture
from geo_biomass.outputs.document.parameters import Parameter, parameters_of
from geo_biomass.outputs.document.word import Cell, Word
from geo_biomass.outputs.shown import ShownTable, table_of, width_of
from geo_biomass.outputs.text import KEY, shortened

_CHARACTERS_ACROSS = 112
_LONGEST_EQUATION = 240
_CITES_AN_EQUATION = re.compile(r"\bequations? \d")
_ROUNDING = (
    "Made by geo-biomass. Figures are rounded here: results.csv has them in full, and workbook.xlsx has their "
    "formulas. Mapped areas are measured on the WGS 84 ellipsoid."
)


def write_document(account: Account, path: Path) -> None:
    word = Word(account.name)
    word.paragraph(account.name, "Title")
    word.paragraph(" ".join(f"{name}: {term}." for name, term in account.terms))
    _add_summary(word, account)
    chapters: dict[str, Callable[[Word, Account, Result], None]] = {
        "Location and land": _add_land,
        "Applicability of the methods": _add_conditions,
        "Data and parameters": _add_parameters,
        "Calculation and results": _add_calculation,
    }
    for title, add in chapters.items():
        with word.headed(title):
            for result in account.results:
                with word.headed(result.title):
                    add(word, account, result)
    _add_sources(word, account)
    with word.headed("Annex: checks of the inputs"):
        checks = [group for group in account.open_groups if not _cites_a_document(group.rule)]
        passed = [f for f in account.findings if f.status == "pass" and not _cites_a_document(f.rule)]
        _add_findings(
            word, "Checks, the weightiest first", [*checks, *grouped(passed, account.labels)], account.labels
        )
    word.save(path)


def _add_summary(word: Word, account: Account) -> None:
    with word.headed("Summary"):
        for result, figures in account.answers:
            word.paragraph(result.asked.question, "Lead")
            _add_figures(word, account, result, figures, result.title)
        if account.steps:
            word.paragraph("To settle before submitting", "Lead")
        for number, step in enumerate(account.steps, 1):
            word.paragraph(_plain(f"{number}. {step.action}. {shortened(step.text, 400)}"))


def _add_land(word: Word, account: Account, result: Result) -> None:
    for picture in account.pictures[result.analysis]:
        if picture.shows_classes:
            word.picture(picture.png, picture.title)
    for table in account.tables[result.analysis]:
        if _describes_land(table):
            _add_table(word, table, result.flags * (table.role == "main"))
    for note in account.layer_notes(result):
        word.paragraph(note, "Note")


def _add_conditions(word: Word, account: Account, result: Result) -> None:
    findings = [finding for finding in result.findings if _cites_a_document(finding.rule)]
    _add_findings(word, f"Conditions: {result.title}", grouped(findings, account.labels), account.labels)


def _add_parameters(word: Word, account: Account, result: Result) -> None:
    for parameter in parameters_of(result, account.record):
        _add_parameter(word, parameter)


def _add_calculation(word: Word, account: Account, result: Result) -> None:
    """A chart follows the table of the same name."""
    pictures = {p.name: p for p in account.pictures[result.analysis] if not p.shows_classes}
    _add_equations(word, account, result)
    figures, left_out = account.summaries[result.analysis]
    note = f"{left_out} They are in results.csv." * bool(left_out)
    _add_figures(word, account, result, figures, f"Main results: {result.title}", note)
    for table in account.tables[result.analysis]:
        if table.role == "main" and not _describes_land(table):
            _add_table(word, table, result.flags)
            _add_pictures(word, [pictures.pop(table.name)] if table.name in pictures else [])
    _add_pictures(word, list(pictures.values()))


def _add_sources(word: Word, account: Account) -> None:
    with word.headed("Methods and data sources"):
        for text in (*map(_plain, account.remarks), *account.credits, _ROUNDING):
            word.paragraph(text)


def _describes_land(table: ShownTable) -> bool:
    units = {column.unit for column in table.columns if column.is_numeric} - {""}
    return table.role == "area_balance" or (table.role == "main" and bool(units) and units <= {"ha", "km"})


def _cites_a_document(rule: str) -> bool:
    """Our own checks are named in lower case."""
    return rule[:1].isupper()


def _plain(message: str) -> str:
    return KEY.sub(r"\1", message)


def _header(*names: str) -> list[Cell]:
    return [Cell(name, is_number=name.startswith("Value"), is_heading=True) for name in names]


def _flag_rows(flags: Sequence[str], span: int) -> list[list[Cell]]:
    """Inside the table, so that they are copied with it."""
    return [[Cell(_plain(flag), is_bold=True, is_alert=True, span=span)] for flag in flags]


def _add_pictures(word: Word, pictures: Sequence[Picture]) -> None:
    for picture in pictures:
        word.picture(picture.png, picture.title)


def _add_figures(
    word: Word, account: Account, result: Result, figures: Sequence[Figure], title: str, note: str = ""
) -> None:
    rows = [
        [
            Cell(account.what(figure)),
            Cell(figure.symbol),
            Cell(readable(figure.value), is_number=True, is_bold=True),
            Cell(unit_label(figure.unit)),
            Cell(account.labels.source(figure.source)),
        ]
        for figure in figures
    ]
    if rows:
        rows = [_header("Result", "Symbol", "Value", "Unit", "Source"), *rows, *_flag_rows(result.flags, 5)]
        word.table(rows, (33, 18, 13, 9, 27), caption=title, note=note)


def _add_equations(word: Word, account: Account, result: Result) -> None:
    """Each published equation once, as it was first applied."""
    working, rows = account.working, {}
    for group in working.groups[result.analysis]:
        for figure in group.figures:
            identity = figure.symbol, figure.source
            is_equation = working.is_calculated(figure) and _CITES_AN_EQUATION.search(figure.source)
            if identity not in rows and is_equation and figure.formula is not None:
                equation = shortened(
                    f"{figure.symbol} = {working.in_symbols(figure.formula)}", _LONGEST_EQUATION
                )
                rows[identity] = [Cell(figure.description), Cell(equation), Cell(figure.source)]
    if rows:
        header = _header("Quantity", "Equation", "Source")
        word.table([header, *rows.values()], (32, 46, 22), caption=f"Equations: {result.title}")


def _add_table(word: Word, whole: ShownTable, flags: Sequence[str] = ()) -> None:
    if not whole.rows:
        return
    for part, table in enumerate(whole.in_parts(_CHARACTERS_ACROSS)):
        columns, texts = table.columns, table.rows
        rows = [[Cell(f"{c.name}\n{c.unit}".strip(), c.is_numeric, is_heading=True) for c in columns]]
        for number, row in enumerate(texts, 1):
            is_total = table.ends_in_total and number == len(texts)
            rows.append(
                [
                    Cell(_plain(text), c.is_numeric, is_bold=is_total)
                    for text, c in zip(row, columns, strict=True)
                ]
            )
        meanings = [f"{name}: {meaning}." for name, meaning in table.meanings]
        word.table(
            [*_flag_rows(flags, len(columns)), *rows],
            [width_of(column) for column in columns],
            header_rows=len(flags) + 1,  # so that the flags stand on every page of a long table
            caption=table.title,
            continues=part > 0,
            note=_plain(" ".join([*meanings, table.note]).strip()),
        )


def _add_findings(word: Word, title: str, groups: Sequence[FindingGroup], labels: Labels) -> None:
    """What differs between findings that are alike follows in a table of its own, unless they pass."""
    rows = [_header("Rule", "Applies to", "Status", "Finding")]
    for group in groups:
        status = Cell(STATUS_NAMES[group.status], is_bold=group.status != "pass")
        text = group.text + f" The {len(group.rows):,} cases are in a table below." * bool(group.rows)
        text = _plain(group.in_brief(labels) if group.rows and group.status == "pass" else text).strip()
        rows.append([Cell(group.rule), Cell(shortened(group.places, 300) or "All"), status, Cell(text)])
    if groups:
        word.table(rows, (18, 15, 10, 57), caption=title)
    for group in groups:
        if group.rows and group.status != "pass":
            _add_table(word, table_of(group))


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
    word.table([*rows, line("Used for", parameter.purpose)], (30, 15, 55), header_rows=0)
