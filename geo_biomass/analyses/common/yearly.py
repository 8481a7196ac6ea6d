"""Yearly rows: which of them count in a year, what their dates leave out, and their totals, tables and charts."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

import pandas as pd

from geo_biomass.analyses.common.records import MONTHS, Record, summed
from geo_biomass.core.exhibits import Chart, Column, Table
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding, Rule, Status
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL, fold, listing
from geo_biomass.inputs.tables.rows import AnyDatedRow, rows_for_year

Outcome = TypeVar("Outcome")
Item = TypeVar("Item")
Group = TypeVar("Group", bound=Hashable)

DROPPED_ROWS = Rule("dated rows", "A year's dated rows cover all that the undated rows of their table do.")
UNUSED_ROWS = Rule("unused rows", "Every dated row is of a crediting year.")
EMPTY_YEARS = Rule("years without rows", "A table with dated rows alone has some for every crediting year.")
PARTIAL_YEAR = Rule("monthly records", "Monthly rows that stand for a whole year cover all its months.")
REPEATED_ROWS = Rule(
    "repeated rows", "No row repeats another, or gives the total of monthly rows beside them."
)
INPUT_COUNTS = Rule("overridden input", "No key or row is outweighed by another, or set aside by an option.")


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


def gap_findings(table: str, rows: Sequence[Record], years: Sequence[int]) -> Iterator[Finding]:
    """Warn where records leave years or months empty."""
    dated = {row.year for row in rows}
    if None not in dated and dated & set(years) and (empty := [year for year in years if year not in dated]):
        message = (
            f"`{table}` counts as 0 in {listing(empty)}, which have no rows. An undated row would fill them."
        )
        yield of_table(EMPTY_YEARS, table).finding("warning", message)
    yield from month_findings(table, rows_in_use(rows, years))


def lacking_months(rows: Sequence[Record]) -> list[int]:
    """Of one year's rows. A row without a month stands for the whole year."""
    months = {row.month for row in rows}
    return [month for month in MONTHS if month not in months] if months and None not in months else []


def month_findings(table: str, rows: Sequence[Record]) -> Iterator[Finding]:
    for year, own in grouped(rows, lambda row: row.year).items():
        if lacking := lacking_months(own):
            message = (
                f"`{table}` has no row for month {listing(lacking)}, which counts as 0. "
                "Complete the year before you use its figures."
            )
            yield of_table(PARTIAL_YEAR, table).finding("warning", message, year=year)


def repeat_findings(table: str, rows: Sequence[Record], ignored: Collection[str] = ()) -> Iterator[Finding]:
    """Warn of rows that add up, but look like one quantity entered twice. `ignored` columns tell no rows apart."""

    def cells(row: Record) -> Hashable:
        if row.batch:
            return row.year, fold(row.label), fold(row.batch)
        kept = (value for name, value in row if name not in (*ignored, "source", "note"))
        return tuple(
            fold(value) if isinstance(value, str | float | int | None) else id(value) for value in kept
        )

    rule = of_table(REPEATED_ROWS, table)
    if alike := [
        listing(row.where for row in same) for same in grouped(rows, cells).values() if len(same) > 1
    ]:
        message = f"Alike, and perhaps counted twice: {'; '.join(alike[:3])}. Keep one, or give each its own `batch`."
        yield rule.finding("warning", message)
    for (year, _), own in grouped(rows, lambda row: (row.year, fold(row.label))).items():
        if 0 < len(whole := [row.where for row in own if row.month is None and not row.batch]) < len(
            own
        ) and any(row.month for row in own):
            message = (
                f"{listing(whole)} has no month, and is added to the monthly rows of its year. "
                "If it is their total, that is counted twice: remove it."
            )
            yield rule.finding("warning", message, year=year)


def grouped(items: Iterable[Item], by: Callable[[Item], Group]) -> dict[Group, list[Item]]:
    groups: dict[Group, list[Item]] = {}
    for item in items:
        groups.setdefault(by(item), []).append(item)
    return groups


def note_by_year(
    ledger: Ledger, rule: Rule, status: Status, messages: Mapping[int, str | None], scope: str = ALL
) -> None:
    """One finding for each message that differs, with its years unless it holds in all of them."""
    for message, years in grouped(messages, messages.get).items():
        if message and len(years) == 1:
            ledger.note(rule, status, message, scope, years[0])
        elif message:
            when = "" if len(years) == len(messages) else f" This concerns {listing(years)}."
            ledger.note(rule, status, message + when, scope)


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


def reported(ledger: Ledger, symbol: str, scope: str = ALL) -> dict[int | None, Figure]:
    """The figures of one symbol and scope that the ledger holds, by year."""
    return {
        figure.year: figure for figure in ledger.figures if (figure.symbol, figure.scope) == (symbol, scope)
    }
