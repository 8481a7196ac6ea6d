"""How the figures, findings and tables in a result folder differ from those of a new run."""

import csv
import math
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from geo_biomass.core.results import Result
from geo_biomass.outputs.tables import write_csv, write_records
from geo_biomass.outputs.text import file_stem

# Processors and library builds round the last digits differently.
RELATIVE_TOLERANCE = 1e-9
ABSOLUTE_TOLERANCE = 1e-9
# Tables also hold slivers and residuals, which are differences between much larger numbers.
TABLE_TOLERANCE = 1e-6
_RECORDS = (("results.csv", "symbol", "value"), ("findings.csv", "rule", "status"))


def changed_results(results: Sequence[Result], folder: Path) -> list[str]:
    """Tables are compared only when all figures agree, as they would otherwise repeat the same difference."""
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        write_records(results, scratch)
        changed = [line for record in _RECORDS for line in _changed_rows(folder, scratch, *record)]
        return changed or list(_changed_tables(results, folder, scratch))


def _changed_rows(folder: Path, scratch: Path, name: str, label: str, column: str) -> Iterator[str]:
    stored, again = (_by_key(_cells(place / name), label, column) for place in (folder, scratch))
    if again and not stored:
        yield f"{name} has no rows that can be compared. Restore it from a copy."
        return
    for key in again | stored:
        then, now = stored.get(key, []), again.get(key, [])
        if len(then) != len(now) or not all(map(_agree, then, now)):
            was, becomes = (", ".join(values) or "absent" for values in (then, now))
            yield f"{key} is {was} in {name}, and {becomes} when run again."


def _changed_tables(results: Sequence[Result], folder: Path, scratch: Path) -> Iterator[str]:
    for table in (table for result in results for table in result.tables):
        name = f"{file_stem(table.name)}.csv"
        write_csv(table.frame, scratch / name)
        stored, again = _cells(folder / name), _cells(scratch / name)
        if len(stored) != len(again):
            yield f"{name} has {len(stored):,} lines, and {len(again):,} when run again."
        elif difference := next(_changed_numbers(stored, again), None):
            yield f"{name} {difference}"


def _changed_numbers(stored: list[list[str]], again: list[list[str]]) -> Iterator[str]:
    """Text is passed over: it names files, which may have moved."""
    for number, (then, now) in enumerate(zip(stored[1:], again[1:], strict=True), 2):
        by_column = dict(zip(stored[0], then, strict=False))
        for column, cell in zip(again[0], now, strict=False):
            was = by_column.get(column, cell)
            if _number(cell) is not None and not _agree(was, cell, TABLE_TOLERANCE):
                yield f"row {number}, column {column} is {was or 'empty'}, and {cell} when run again."


def _cells(path: Path) -> list[list[str]]:
    try:
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            return list(csv.reader(file))
    except (OSError, csv.Error):
        return []


def _by_key(cells: list[list[str]], label: str, column: str) -> dict[str, list[str]]:
    rows: dict[str, list[str]] = defaultdict(list)
    for row in (dict(zip(cells[0], line, strict=False)) for line in cells[1:]):
        if column in row:
            rows[" ".join(filter(None, map(row.get, ("analysis", "scope", "year", label))))].append(
                row[column]
            )
    return rows


def _number(cell: str) -> float | None:
    try:
        return float(cell)
    except ValueError:
        return None


def _agree(stored: str, again: str, absolute: float = ABSOLUTE_TOLERANCE) -> bool:
    then, now = _number(stored), _number(again)
    if stored == again or then is None or now is None:
        return stored == again
    return math.isclose(then, now, rel_tol=RELATIVE_TOLERANCE, abs_tol=absolute)
