"""Who may estimate missing monitoring data, and for how long."""

from collections import defaultdict
from collections.abc import Sequence

from geo_biomass.analyses.common.categories import distinct
from geo_biomass.analyses.common.records import MONTHS, Record
from geo_biomass.analyses.common.residues import WEIGHTED_MEAN, Batch
from geo_biomass.analyses.tool16.calculate.chain import Chain
from geo_biomass.analyses.tool16.settings import Evidence
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger, judged_by_evidence
from geo_biomass.core.names import listing
from geo_biomass.methods.monitoring import GAP_WINDOW_MONTHS, LONGEST_GAP_DAYS

MISSING_MASS = Rule(
    "TOOL16 data table 14", "Only small end users estimate residues, for 30 days in six months."
)
MISSING_NCV = Rule("TOOL16 data table 15", "Only small end users estimate a calorific value.")
MISSING_COMPOST = Rule(
    "TOOL13 missing data", "Only small end users estimate compost, for 30 days in six months."
)

_END_USERS = (
    "the end users are households, communities or small and medium enterprises, who alone may fill gaps"
)


def judge_gaps(chain: Chain) -> None:
    evidence, ledger = chain.settings.evidence, chain.ledger
    composting = [row for row in chain.in_use(chain.settings.composting) if row.missing_days]
    for stage in dict.fromkeys(row.stage for row in composting):
        _note_gaps(
            MISSING_COMPOST, [row for row in composting if row.stage == stage], evidence, ledger, stage
        )
    batches: dict[str, list[Batch]] = defaultdict(list)
    for category in distinct(chain.categories):
        batches[category.name] += category.batches
    for name, rows in batches.items():
        _note_gaps(
            MISSING_MASS, [row for row in rows if getattr(row, "missing_days", None)], evidence, ledger, name
        )
        if any(isinstance(row.ncv_gj_per_t, str) and row.ncv_gj_per_t != WEIGHTED_MEAN for row in rows):
            ledger.evidence(
                MISSING_NCV,
                evidence.end_users,
                f"{_END_USERS} in the calorific value",
                "evidence.end_users",
                name,
            )


def _note_gaps(rule: Rule, gaps: Sequence[Record], evidence: Evidence, ledger: Ledger, scope: str) -> None:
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
        status, message = judged_by_evidence(evidence.end_users, _END_USERS, "evidence.end_users")
        ledger.note(rule, status, f"Missing data are estimated in {rows}. {message}", scope)


def _most_days_in_window(gaps: Sequence[Record]) -> int:
    days_by_month: dict[int, int] = defaultdict(int)
    for row in gaps:
        days_by_month[(row.year or 0) * len(MONTHS) + (row.month or 1)] += getattr(row, "missing_days", 0)
    return max(
        sum(days for month, days in days_by_month.items() if first <= month < first + GAP_WINDOW_MONTHS)
        for first in days_by_month
    )
