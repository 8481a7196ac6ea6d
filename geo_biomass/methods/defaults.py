"""Default values, each a cited row of a CSV file in `data/defaults/`, and users' replacements for them."""

import csv
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.names import fold_keyword, suggestion

_FOLDER = Path(__file__).parent / "data" / "defaults"
# The replacements in force, and the published figures among them that have been asked for.
_replacing: ContextVar[tuple[Mapping[Figure, Figure], set[Figure]] | None] = ContextVar(
    "replacing", default=None
)


@cache
def _tables() -> dict[tuple[str, str], dict[str, Figure]]:
    tables: dict[tuple[str, str], dict[str, Figure]] = {}
    for path in sorted(_FOLDER.glob("*.csv")):
        with path.open(encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                source = f"{row['source']}{': ' if row['case'] else ''}{row['case']} ({row['checked']})"
                figure = Figure(
                    row["parameter"], float(row["value"]), row["unit"], source, row["description"]
                )
                tables.setdefault((row["document"], row["parameter"]), {})[row["case"]] = figure
    return tables


def cases(document: str, parameter: str) -> list[str]:
    """The cases for which a document gives this parameter."""
    return list(_tables().get((document, parameter), {}))


def published(document: str, parameter: str, case: str = "") -> Figure:
    """The value as the document prints it."""
    by_case = _tables().get((document, parameter))
    if by_case is None:
        parameters = [name for owner, name in _tables() if owner == document]
        if not parameters:
            documents = dict.fromkeys(owner for owner, _ in _tables())
            raise InputError(f"No defaults come from {document!r}. {suggestion(document, documents)}")
        raise InputError(f"{document} has no default {parameter!r}. {suggestion(parameter, parameters)}")
    if case in by_case:
        return by_case[case]
    for name, figure in by_case.items():
        if fold_keyword(name) == fold_keyword(case):
            return figure
    raise InputError(
        f"{document} has no {parameter} for {case!r}. Give a number. {suggestion(case, by_case)}"
    )


def default(document: str, parameter: str, case: str = "") -> Figure:
    """The value to use: the published one, unless the project's `defaults` table replaces it.

    Call this while an analysis runs, never at import, or a replacement would be missed.
    """
    figure = published(document, parameter, case)
    replacements, replaced = _replacing.get() or ({}, set())
    if figure in replacements:
        replaced.add(figure)
    return replacements.get(figure, figure)


@contextmanager
def replacing(replacements: Mapping[Figure, Figure]) -> Iterator[set[Figure]]:
    """Put replacements in force. The set that is given collects the defaults that were replaced."""
    replaced: set[Figure] = set()
    token = _replacing.set((replacements, replaced))
    try:
        yield replaced
    finally:
        _replacing.reset(token)
