"""How the figures, findings, tables and layers in a result folder differ from those of a new run."""

import csv
import math
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from geo_biomass.core.names import listing
from geo_biomass.core.results import Result
from geo_biomass.outputs.tables import write_csv, write_records
from geo_biomass.outputs.text import file_stem

# Processors and library builds round the last digits differently.
RELATIVE_TOLERANCE = 1e-9
ABSOLUTE_TOLERANCE = 1e-9
# Tables also hold slivers and residuals, which are differences between much larger numbers.
TABLE_TOLERANCE = 1e-6

Rows: TypeAlias = dict[str, list[str]]  # the values of the rows that have each key


@dataclass
class Comparison:
    """A folder from another version reproduces if its figures do. What that version did not do is noted."""

    folder: Path
    is_from_another_version: bool
    differences: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    figures_compared: int = 0

    def compare(self, results: Sequence[Result]) -> None:
        """Tables and layers are compared only if all figures agree, or they would repeat the difference."""
        with tempfile.TemporaryDirectory() as temporary:
            scratch = Path(temporary)
            write_records(results, scratch)
            self._compare_figures(scratch)
            self._compare_findings(scratch)
            if not self.differences:
                for result in results:
                    self._compare_tables(result, scratch)
                    self._compare_layers(result)

    @property
    def unless_from_another_version(self) -> list[str]:
        """Where a difference goes that a change to the program can explain."""
        return self.notes if self.is_from_another_version else self.differences

    def _records(self, scratch: Path, name: str, label: str, column: str) -> tuple[Rows, Rows]:
        stored, again = (_by_key(_cells(place / name), label, column) for place in (self.folder, scratch))
        if again and not stored and (name == "results.csv" or not self.is_from_another_version):
            self.differences.append(f"{name} has no rows that can be compared. Restore it from a copy.")
            return {}, {}
        return stored, again

    def _compare_figures(self, scratch: Path) -> None:
        stored, again = self._records(scratch, "results.csv", "symbol", "value")
        self.figures_compared = len(stored)
        if self.is_from_another_version and (added := [key for key in again if key not in stored]):
            self.notes.append(f"This version also reports {listing(added, most=4)}.")
            again = {key: values for key, values in again.items() if key in stored}
        self.differences += _changed_rows("results.csv", stored, again)

    def _compare_findings(self, scratch: Path) -> None:
        stored, again = self._records(scratch, "findings.csv", "rule", "status")
        self.unless_from_another_version.extend(_changed_rows("findings.csv", stored, again))

    def _compare_tables(self, result: Result, scratch: Path) -> None:
        for table in result.tables:
            name = f"{file_stem(table.name)}.csv"
            write_csv(table.frame, scratch / name)
            stored, again = _cells(self.folder / name), _cells(scratch / name)
            if len(stored) != len(again):
                message = f"{name} has {len(stored):,} lines, and {len(again):,} when run again."
                self.unless_from_another_version.append(message)
            elif difference := next(_changed_numbers(stored, again), None):
                self.differences.append(f"{name} {difference}")

    def _compare_layers(self, result: Result) -> None:
        if result.layers or result.rasters:
            from geo_biomass.pipeline.gis_comparison import mismatches

            for mismatch in mismatches(result, self.folder):
                (self.differences if mismatch.is_grave else self.unless_from_another_version).append(
                    mismatch.message
                )


def _changed_rows(name: str, stored: Rows, again: Rows) -> Iterator[str]:
    for key in again | stored:
        then, now = stored.get(key, []), again.get(key, [])
        if len(then) != len(now) or not all(map(_agree, then, now)):
            was, becomes = (", ".join(values) or "absent" for values in (then, now))
            yield f"{key} is {was} in {name}, and {becomes} when run again."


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


def _by_key(cells: list[list[str]], label: str, column: str) -> Rows:
    rows: Rows = defaultdict(list)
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
