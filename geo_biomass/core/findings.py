"""Rules, and the outcome of applying one."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from geo_biomass.core.figures import Traced
from geo_biomass.core.names import ALL

Status: TypeAlias = Literal["pass", "warning", "needs_evidence", "fail"]
WORST_FIRST: tuple[Status, ...] = ("fail", "needs_evidence", "warning", "pass")


@dataclass(frozen=True)
class Rule:
    """A condition, declared once in an analysis's `rules`. The manual's tables of rules are made from these."""

    name: str = field(compare=False)  # as in findings.csv: the document and paragraph, if there is one
    asks: str  # the condition in one sentence, which tells apart the rules of one paragraph
    # What its warning could do to the figures. People read the `large` first, and those of `none` last.
    effect: Literal["large", "some", "none"] = field(default="some", compare=False)

    def cited_as(self, name: str) -> Rule:
        """The same rule under another name, as where the Thai tool numbers it differently."""
        return replace(self, name=name)

    def finding(self, status: Status, message: str, scope: str = ALL, year: int | None = None) -> Finding:
        return Finding(self.name, status, message, scope, year, declared=self)


@dataclass(frozen=True)
class Threshold:
    """The condition behind a finding and the status on each side of it: an IF formula in the workbook."""

    condition: Traced
    if_met: Status
    if_not: Status


@dataclass(frozen=True)
class Finding:
    """A rule (`TOOL30 para 13`, `input repair`), its status, and what the user should know or do."""

    rule: str
    status: Status
    message: str
    scope: str = ALL
    year: int | None = None
    analysis: str = ""
    threshold: Threshold | None = field(default=None, repr=False, compare=False)
    declared: Rule | None = field(default=None, repr=False, compare=False)  # None for notes on reading input
