"""CSV files: UTF-8 with a byte-order mark, at full precision, and the same bytes on every system."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter
from pathlib import Path
from typing import Any

import pandas as pd

from geo_biomass.core.exhibits import Column
from geo_biomass.core.results import FIGURE_COLUMNS, FINDING_COLUMNS, Result
from geo_biomass.core.text import inert

DICTIONARY_COLUMNS = ("file", "field", "unit", "description", "full_name")


def write_records(results: Sequence[Result], folder: Path) -> None:
    """Write `results.csv` and `findings.csv`."""
    figures = (figure for result in results for figure in result.figures)
    findings = (finding for result in results for finding in result.findings)
    write_rows(FIGURE_COLUMNS, map(attrgetter(*FIGURE_COLUMNS), figures), folder / "results.csv")
    write_rows(FINDING_COLUMNS, map(attrgetter(*FINDING_COLUMNS), findings), folder / "findings.csv")


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    frame = with_index_as_columns(frame)
    write_rows(list(frame.columns), rows_of(frame), path)


def write_rows(header: Sequence[object], rows: Iterable[Sequence[Any]], path: Path) -> None:
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(inert, header))
        writer.writerows(map(_cell, row) for row in rows)


def with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """A named index is data, and an unnamed one only counts the rows."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(levels) if levels else frame


def rows_of(frame: pd.DataFrame) -> list[list[Any]]:
    """The cells as Python values, with None for each kind of missing value."""
    rows: list[list[Any]] = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return rows


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return repr(float(value) + 0.0)
    return value if value is None or isinstance(value, int) else inert(value)


def dictionary_rows(file: str, fields: Mapping[str, str], columns: Mapping[str, Column]) -> list[list[str]]:
    """The field dictionary of one file. `fields` gives the name that each column has in that file."""
    described = ((name, field, columns.get(name, Column(""))) for name, field in fields.items())
    return [[file, field, column.unit, column.description, name] for name, field, column in described]
