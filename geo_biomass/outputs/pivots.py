"""A result's figures side by side: by year, or by scope."""

from dataclasses import dataclass

from geo_biomass.core.figures import Figure
from geo_biomass.core.names import ALL
from geo_biomass.core.results import Result

_MOST_COLUMNS = 250


@dataclass(frozen=True)
class Pivot:
    keys: tuple[str, ...]  # what names a row
    columns: list[str]
    rows: dict[tuple[str, ...], dict[str, Figure]]


def by_year(result: Result) -> Pivot | None:
    rows: dict[tuple[str, ...], dict[str, Figure]] = {}
    for figure in result.figures:
        if figure.year is not None:
            rows.setdefault((figure.scope, figure.symbol, figure.unit), {})[str(figure.year)] = figure
    years = sorted({year for row in rows.values() for year in row}, key=int)
    totals_first = dict(sorted(rows.items(), key=lambda row: row[0][0] != ALL))
    return Pivot(("scope", "symbol", "unit"), years, totals_first) if len(years) > 1 else None


def by_scope(result: Result) -> Pivot | None:
    """For the figures that have no year, or for all where there is only one year."""
    has_years = len({figure.year for figure in result.figures} - {None}) > 1
    rows: dict[tuple[str, ...], dict[str, Figure]] = {}
    for figure in result.figures:
        if figure.year is None or not has_years:
            heading = f"{figure.symbol} ({figure.unit})" if figure.unit else figure.symbol
            rows.setdefault((figure.scope,), {}).setdefault(heading, figure)
    totals = rows.pop((ALL,), {})
    columns = list(dict.fromkeys(heading for row in rows.values() for heading in row))
    if totals.keys() & columns:
        rows[ALL,] = totals
    return Pivot(("scope",), columns, rows) if 0 < len(columns) <= _MOST_COLUMNS else None
