"""Yearly rows: which of them count in a year, what their dates leave out, and their totals, tables and charts."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

import pandas as pd

from geo_biomass.analyses.common.records import MONTHS, Record, summed
from geo_biomass.core.exhibits import Chart, Column, Table
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding, Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL, fold, listing
from geo_biomass.inputs.tables.rows import AnyDatedRow, rows_for_year

Outcome = TypeVar("Outcome")

DROPPED_ROWS = Rule("dated rows", "A year's dated rows cover all that the undated rows of their table do.")
UNUSED_ROWS = Rule("unused rows", "Every dated row is of a crediting year.")
EMPTY_YEARS = Rule("years without rows", "A table with dated rows alone has some for every crediting year.")
PARTIAL_YEAR = Rule("monthly records", "Monthly rows that stand for a whole year cover all its months.")


def of_table(rule: Rule, table: str) -> Rule:
    return rule.cited_as(f"{rule.name}: {table}")


def per_period(
    rows: Sequence[AnyDatedRow],
    years: Iterable[int],
    work: Callable[[list[AnyDatedRow], int | None], Outcome],
) -> dict[int, Outcome]:
    """Work on each year's rows. The undated rows are worked on once, with the year None."""
    dated = {row.year for row in rows}
    done: dict[int | None, Outcome] = {}
    outcomes = {}
    for year in years:
        period = year if year in dated else None
        if period not in done:
            done[period] = work(rows_for_year(rows, year), period)
        outcomes[year] = done[period]
    return outcomes


def rows_in_use(rows: Sequence[AnyDatedRow], years: Sequence[int]) -> list[AnyDatedRow]:
    """The rows that count in at least one of the years."""
    has_undated_year = bool(set(years) - {row.year for row in rows})
    return [row for row in rows if row.year in years or (row.year is None and has_undated_year)]


def dated_row_findings(
    table: str, rows: Sequence[AnyDatedRow], years: Sequence[int], label: Callable[[AnyDatedRow], str]
) -> Iterator[Finding]:
    """Warn of each stage, fuel or residue (its `label`) that a dated year drops, and of rows in no year."""
    undated = {fold(label(row)): label(row) for row in rows if row.year is None}
    for year in years:
        kept = {fold(label(row)) for row in rows_for_year(rows, year)}
        if dropped := [name for folded, name in undated.items() if folded not in kept]:
            message = (
                f"`{table}` has rows dated {year}, which replace all its undated rows in that year, so "
                f"{listing(dropped)} counts as 0 in {year}. Add a row dated {year} for each that still occurs."
            )
            yield of_table(DROPPED_ROWS, table).finding("warning", message, year=year)
    if unused := [row.where for row in rows if row.year is not None and row.year not in years]:
        message = f"Not used, being dated outside {years[0]} to {years[-1]}: {listing(unused)}."
        yield of_table(UNUSED_ROWS, table).finding("warning", message)


def partial_year_findings(table: str, rows: Sequence[Record], years: Sequence[int]) -> Iterator[Finding]:
    """Warn where records leave years empty, or those of some months replace the estimate of a whole year."""
    dated = {row.year for row in rows}
    if None not in dated:
        if dated & set(years) and (empty := [year for year in years if year not in dated]):
            message = f"`{table}` counts as 0 in {listing(empty)}, which have no rows. An undated row would fill them."
            yield of_table(EMPTY_YEARS, table).finding("warning", message)
        return
    for year in years:
        months = {row.month for row in rows if row.year == year}
        if months and None not in months and (lacking := [month for month in MONTHS if month not in months]):
            message = (
                f"`{table}` has no row for month {listing(lacking)} of {year}, and its dated rows replace the whole "
                "year's estimate. Complete the year before you use its figures."
            )
            yield of_table(PARTIAL_YEAR, table).finding("warning", message, year=year)


def over_the_years(symbol: str, by_year: Mapping[int, Figure], source: str, description: str) -> Figure:
    span = f"{description}, {min(by_year)} to {max(by_year)}"
    return summed(f"{symbol}_total", by_year.values(), source, span)


def yearly_table(name: str, title: str, figures: Iterable[Figure], symbols: Sequence[str]) -> Table:
    """One row a year and one column a symbol, of the figures of scope `all`."""
    chosen = [
        figure for figure in figures if figure.scope == ALL and figure.year and figure.symbol in symbols
    ]
    frame = pd.DataFrame([(f.year, f.symbol, f.value) for f in chosen], columns=["year", "symbol", "value"])
    columns = {figure.symbol: Column(figure.description, figure.unit) for figure in chosen}
    shown = [symbol for symbol in symbols if symbol in columns]
    frame = frame.pivot(index="year", columns="symbol", values="value")[shown].rename_axis(columns=None)
    return Table(name, title, frame.reset_index(), {"year": Column("Crediting year")} | columns)


def by_source_chart(name: str, title: str, table: Table, labels: Mapping[str, str]) -> Chart:
    frame = table.frame.set_index("year").reindex(columns=list(labels)).fillna(0.0)
    occurring = [symbol for symbol in labels if frame[symbol].any()] or list(labels)[:1]
    return Chart(name, title, "stacked_bars", frame[occurring].rename(columns=labels), "Year", "tCO2e")


def failure_caveat(findings: Iterable[Finding]) -> str:
    rules = dict.fromkeys(finding.rule for finding in findings if finding.status == "fail")
    return (
        f"These figures cannot be claimed as they stand: the project fails {listing(rules)}." if rules else ""
    )


def reported(ledger: Ledger, symbol: str, scope: str = ALL) -> dict[int | None, Figure]:
    """The figures of one symbol and scope that the ledger holds, by year."""
    return {
        figure.year: figure for figure in ledger.figures if (figure.symbol, figure.scope) == (symbol, scope)
    }
