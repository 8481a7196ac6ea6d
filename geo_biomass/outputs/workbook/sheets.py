"""Writing rows to sheets, with text that stays text and lists that run on past Excel's last row."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from geo_biomass.core.text import printable
from geo_biomass.outputs.archives import FIXED_TIME
from geo_biomass.outputs.text import shortened
from geo_biomass.outputs.workbook.formulas import Cell, storable

ROWS_PER_SHEET = 1_000_000
_LONGEST_TEXT = 32_000
_STATUS_COLOURS = {"fail": "#f8d3cf", "needs_evidence": "#d9e4f7", "warning": "#fdf0c4", "pass": "#dff0e8"}
_RED = "#a3261b"
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15},
    "heading": {"bold": True, "font_size": 12},
    "header": {"bold": True, "font_color": "#ffffff", "bg_color": "#1f4e4a"},
    "header_right": {"bold": True, "font_color": "#ffffff", "bg_color": "#1f4e4a", "align": "right"},
    "input": {"font_color": "#0000ff", "bg_color": "#fff9e5"},
    "large": {"num_format": "#,##0.00"},
    "small": {"num_format": "0.0000"},
    "wrapped": {"quote_prefix": True, "text_wrap": True},
    "text": {"quote_prefix": True},  # so that it stays text when someone edits the cell
    "unit": {"quote_prefix": True, "indent": 1},
    "flag": {"quote_prefix": True, "bold": True, "font_color": _RED},
    "plain": {},
}


class Live(NamedTuple):
    """A formula, and the value that programs which do not calculate will show."""

    formula: str
    value: float | str


class Styled(NamedTuple):
    content: float | str
    style: str


class _Worksheet(Worksheet):  # type: ignore[misc]
    def _prepare_formula(self, formula: str, expand_future_functions: bool = False) -> str:
        """XlsxWriter searches each formula for some thirty new functions, which is most of its time."""
        return formula


class Book:
    def __init__(self, path: Path, title: str) -> None:
        self.file = Workbook(str(path), {"nan_inf_to_errors": True})
        self.file.set_properties({"title": shortened(printable(title), 250), "created": FIXED_TIME})
        self._styles = {
            name: self.file.add_format({"valign": "top", **style}) for name, style in _STYLES.items()
        }

    def add_sheet(self, name: str, widths: Iterable[float]) -> Any:
        sheet = self.file.add_worksheet(name, _Worksheet)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        return sheet

    def write(self, sheet: Any, row: int, cells: Iterable[Any]) -> None:
        """`row` counts from 0. Only a `Live` cell is ever a formula."""
        for column, cell in enumerate(cells):
            if isinstance(cell, Live):
                formula = cell.formula.replace(f"{sheet.name}!", "")
                sheet.write_formula(
                    row, column, formula, self._styles[_style_of(cell.value)], _cached(cell.value)
                )
                continue
            content, style = (
                cell if isinstance(cell, Styled) else (cell, "text" if isinstance(cell, str) else "plain")
            )
            if isinstance(content, str):
                if content:
                    sheet.write_string(row, column, _text(content), self._styles[style])
            elif content is not None:
                sheet.write_number(row, column, storable(content), self._styles[style])

    def close(self) -> None:
        try:
            self.file.close()
        except FileCreateError as error:  # a full disk should look as it does for any other file
            raise error.args[0] from None

    def mark_flagged(self, sheet: Any, cells: str, first_flag: str) -> None:
        red = self.file.add_format({"font_color": _RED})
        sheet.conditional_format(cells, {"type": "formula", "criteria": f'={first_flag}<>""', "format": red})

    def colour_statuses(self, sheet: Any, cells: str) -> None:
        for status, colour in _STATUS_COLOURS.items():
            rule = {"type": "cell", "criteria": "==", "value": f'"{status}"'}
            sheet.conditional_format(cells, {**rule, "format": self.file.add_format({"bg_color": colour})})


class Listing:
    """One row for each item under a header, on as many sheets as that takes."""

    def __init__(self, book: Book, name: str, widths: Mapping[str, float]) -> None:
        self._book, self._name, self._widths = book, name, widths
        self.sheets: list[Any] = []
        self._count = 0
        self._add_sheet()

    def cell(self, position: int) -> Cell:
        number, row = divmod(position, ROWS_PER_SHEET)
        return Cell(f"{self._name}_{number + 1}" if number else self._name, row + 2)

    def extend(self, rows: Iterable[Sequence[Any]]) -> None:
        for cells in rows:
            if self._count == len(self.sheets) * ROWS_PER_SHEET:
                self._add_sheet()
            self._book.write(self.sheets[-1], self._count % ROWS_PER_SHEET + 1, cells)
            self._count += 1
        for number, sheet in enumerate(self.sheets):
            last_row = min(self._count - number * ROWS_PER_SHEET, ROWS_PER_SHEET)
            sheet.autofilter(0, 0, last_row, len(self._widths) - 1)

    def _add_sheet(self) -> None:
        sheet = self._book.add_sheet(self.cell(self._count).sheet, self._widths.values())
        self._book.write(sheet, 0, [Styled(name, "header") for name in self._widths])
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        self.sheets.append(sheet)


@lru_cache(maxsize=4096)
def _text(content: str) -> str:
    text = shortened(printable(content), _LONGEST_TEXT)
    # XlsxWriter would copy such a string into the file as XML.
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text


def _cached(value: float | str) -> float | str:
    return value if isinstance(value, str) else "#NUM!" if math.isnan(value) else storable(value)


def _style_of(value: float | str) -> str:
    if isinstance(value, str | int) or 0 < abs(value) < 0.01:
        return "plain"
    return "small" if 0 < abs(value) < 10 else "large"
