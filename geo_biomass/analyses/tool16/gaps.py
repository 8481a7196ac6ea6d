"""Estimates that stand in for missing monitoring data, and who may use them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from geo_biomass.analyses.common.records import MONTHS, Record, added
from geo_biomass.core.arithmetic import maximum
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger, judged_by_evidence
from geo_biomass.core.names import ALL, listing
from geo_biomass.methods.monitoring import GAP_WINDOW_MONTHS, LONGEST_GAP_DAYS

HIGHEST_PREVIOUS = "highest_previous"
END_USERS = (
    "the end users are households, communities or small and medium enterprises, who alone may fill gaps"
)


def check_highest_previous(row: Record, field: str) -> None:
    given = getattr(row, field)
    if isinstance(given, str) and given != HIGHEST_PREVIOUS:
        raise InputError(
            f"{field} {given!r} is not a number. Give one, or {HIGHEST_PREVIOUS!r} to fill a gap."
        )
    if given == HIGHEST_PREVIOUS and None in (row.year, row.month, getattr(row, "missing_days", None)):
        raise InputError(f"{HIGHEST_PREVIOUS!r} needs the gap's year, month and missing_days. Add them.")


def highest_previous_mass(gap: Record, recorded: Iterable[tuple[Record, Figure | None]]) -> Figure:
    """The highest total of the gap's month in an earlier year."""
    by_year: dict[int, list[Figure]] = defaultdict(list)
    for row, mass in recorded:
        if mass is not None and row.month == gap.month and row.year and gap.year and row.year < gap.year:
            by_year[row.year].append(mass)
    if not by_year:
        raise InputError(
            f"{gap.where}: no earlier year has a record of {gap.label} for month {gap.month}. "
            "Add those records, or estimate the mass in another way."
        )
    description = "Highest mass of the same month in earlier years"
    return derive("mass_t", maximum(*map(added, by_year.values())), "t", "TOOL16 data table 14", description)


def note_gaps(rule: str, gaps: Sequence[Record], cited: str | None, ledger: Ledger, scope: str = ALL) -> None:
    """Judge the rows of one parameter that have `missing_days`."""
    if not gaps:
        return
    rows = listing(row.where for row in gaps)
    if (days := _most_days_in_window(gaps)) > LONGEST_GAP_DAYS:
        message = (
            f"{days} days are estimated within {GAP_WINDOW_MONTHS} months ({rows}), and at most "
            f"{LONGEST_GAP_DAYS} may be. Give measured data, or the month of each gap if they lie further apart."
        )
        ledger.note(rule, "fail", message, scope)
    else:
        status, message = judged_by_evidence(cited, END_USERS, "evidence.end_users")
        ledger.note(rule, status, f"Missing data are estimated in {rows}. {message}", scope)


def _most_days_in_window(gaps: Sequence[Record]) -> int:
    days_by_month: dict[int, int] = defaultdict(int)
    for row in gaps:
        days_by_month[(row.year or 0) * len(MONTHS) + (row.month or 1)] += getattr(row, "missing_days", 0)
    return max(
        sum(days for month, days in days_by_month.items() if first <= month < first + GAP_WINDOW_MONTHS)
        for first in days_by_month
    )
