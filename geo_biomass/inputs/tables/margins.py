"""The rows that people put around a table's data: remarks, units and totals."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold_keyword
from geo_biomass.inputs.numbers import possible_numbers
from geo_biomass.inputs.reading import Reading

NamedRows: TypeAlias = list[tuple[int, Any]]  # each row's number, and its cells by column

_REMARK = re.compile(r"#|(sources?|notes?|fuentes?|fontes?|notas?|ที่มา|หมายเหตุ)\s*:", re.IGNORECASE)
_DASHES = re.compile("[-=\u2013\u2014]*")
_UNIT = re.compile(
    r"[(\[].*[)\]]|-|%|(k?g|[kM]?t|tonnes?|tons?|ha|rai|k?m\d?|[MGT]J|[kMG]Wh|years?|yr)([ /].*)?|tCO2.*"
)
_TOTAL = re.compile("(grand|sub)?total(s|es|general|geral)?:?|sum[a]?:?|รวม(ทั้งหมด)?|ผลรวม")
_ROUNDING = 0.005  # a printed total need not be the exact sum of the printed rows


def is_remark(cells: Sequence[Any]) -> bool:
    """A note with a line to itself, or a rule of dashes."""
    if not all(isinstance(cell, str) for cell in cells):
        return False
    return all(map(_DASHES.fullmatch, cells)) or bool(_REMARK.match(cells[0]) and not any(cells[1:]))


def refuse_units(rows: NamedRows, name: str) -> None:
    """Passing over a row of units would hide that a column is in kilograms."""
    if len(rows) < 2 or any(map(possible_numbers, rows[0][1].values())):
        return
    (number, first), (_, second) = rows[:2]
    above_numbers = [cell for column, cell in first.items() if possible_numbers(second.get(column))]
    if any(isinstance(cell, str) and cell != "-" and _UNIT.fullmatch(cell) for cell in above_numbers):
        raise InputError(
            f"{name} row {number} holds units. Each column's name fixes its unit: check that the numbers are "
            "in that unit, then delete the row."
        )


def without_totals(rows: NamedRows, name: str, reading: Reading) -> NamedRows:
    """Leave out each row of totals, which would count its parts twice. Its numbers must prove that it is one."""
    kept: NamedRows = []
    all_sums, group_sums, summed = _Sums(), _Sums(), 0
    for number, cells in rows:
        label = next((cell for cell in cells.values() if cell is not None), None)
        if not (kept and isinstance(label, str) and _TOTAL.fullmatch(fold_keyword(label))):
            kept.append((number, cells))
            continue
        all_sums.add(kept[summed:])
        group_sums.add(kept[summed:])
        if all_sums.fit(cells) or group_sums.fit(cells):
            reading.note("input table", f"Row {number} of {name} totals the rows above it, and was not used.")
            group_sums, summed = _Sums(), len(kept)
        else:
            raise InputError(
                f"{name} row {number} is labelled {str(label)!r}, but is not the sum of the rows above it. "
                "Delete it if it is a total, after checking that no row is missing; otherwise rename it."
            )
    return kept


class _Sums:
    """Of each column: the least and the most that its cells add up to, where their decimal mark is in doubt."""

    def __init__(self) -> None:
        self._by_column: dict[str, tuple[float, float]] = {}

    def add(self, rows: NamedRows) -> None:
        for _, cells in rows:
            for column, cell in cells.items():
                if numbers := possible_numbers(cell):
                    least, most = self._by_column.get(column, (0, 0))
                    self._by_column[column] = least + min(numbers), most + max(numbers)

    def fit(self, total: Mapping[str, Any]) -> bool:
        return any(
            value and math.isclose(value, sum_, rel_tol=_ROUNDING)
            for column, cell in total.items()
            for value in possible_numbers(cell)
            for sum_ in self._by_column.get(column, ())
        )
