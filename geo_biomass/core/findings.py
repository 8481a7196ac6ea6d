"""The outcome of applying one rule."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from geo_biomass.core.figures import Traced
from geo_biomass.core.names import ALL

Status: TypeAlias = Literal["pass", "warning", "needs_evidence", "fail"]
WORST_FIRST: tuple[Status, ...] = ("fail", "needs_evidence", "warning", "pass")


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
