"""Where an analysis writes down its figures and findings as it goes."""

import math
from collections.abc import Iterable
from dataclasses import replace

from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, Quantity, Traced
from geo_biomass.core.findings import Finding, Rule, Status, Threshold
from geo_biomass.core.names import ALL

_PLACEHOLDERS = {"", "na", "nan", "no", "none", "null", "false", "tbc", "tbd", "todo", "pending"}


class Ledger:
    """Collects the rows of `results.csv` and `findings.csv` for one analysis."""

    def __init__(self, analysis: str) -> None:
        self.analysis = analysis
        self._figures: dict[tuple[str, int | None, str], Figure] = {}
        self._findings: dict[Finding, None] = {}

    @property
    def figures(self) -> tuple[Figure, ...]:
        return tuple(self._figures.values())

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(self._findings)

    def add(self, figure: Figure, scope: str = ALL, year: int | None = None, *, symbol: str = "") -> Figure:
        """Report a figure. Go on with the figure returned, so that later formulas refer to this row."""
        symbol = symbol or figure.symbol
        if (scope, year, symbol) in self._figures:
            raise AssertionError(f"{self.analysis} reports {symbol} twice for {scope} {year or ''}")
        if not math.isfinite(figure.value):
            raise InputError(
                f"{symbol} of {scope} comes out as {figure.value} ({figure.source}). "
                "Check the size and the units of its inputs."
            )
        # An input or a reported figure keeps one cell in the workbook, to which this row refers.
        formula = figure if figure.formula is None or figure.analysis else figure.formula
        placed = replace(
            figure, symbol=symbol, scope=scope, year=year, analysis=self.analysis, formula=formula
        )
        self._figures[scope, year, symbol] = placed
        return placed

    def extend(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            self._findings[replace(finding, analysis=self.analysis)] = None

    def note(
        self, rule: Rule, status: Status, message: str, scope: str = ALL, year: int | None = None
    ) -> None:
        self.extend([rule.finding(status, message, scope, year)])

    def test(
        self,
        rule: Rule,
        condition: Quantity,
        if_met: tuple[Status, str],
        if_not: tuple[Status, str],
        scope: str = ALL,
        year: int | None = None,
    ) -> bool:
        """Apply a threshold, given the status and message for each side. Returns whether it is met."""
        status, message = if_met if condition else if_not
        threshold = Threshold(condition, if_met[0], if_not[0]) if isinstance(condition, Traced) else None
        self.extend([replace(rule.finding(status, message, scope, year), threshold=threshold)])
        return bool(condition)

    def evidence(
        self,
        rule: Rule,
        cited: str | None,
        claim: str,
        key: str,
        scope: str = ALL,
        year: int | None = None,
        *,
        or_give: str = "",
    ) -> bool:
        """Apply a rule that no program can judge: it passes only on evidence that the user cites in `key`.

        `or_give` names the data that would settle it too.
        """
        status, message = judged_by_evidence(cited, claim, key)
        remedy = f" Or give {or_give}." if or_give and status != "pass" else ""
        self.note(rule, status, message + remedy, scope, year)
        return is_citation(cited)


def is_citation(text: str | None) -> bool:
    """Whether text cites something, and does not just hold a place."""
    return "".join(filter(str.isalnum, text or "")).casefold() not in _PLACEHOLDERS


def judged_by_evidence(cited: str | None, claim: str, key: str) -> tuple[Status, str]:
    """The status and message for a `claim`, a clause such as "no land is flood irrigated"."""
    if cited and is_citation(cited):
        return "pass", f"Evidence cited that {claim}: {cited.strip()}"
    return "needs_evidence", f"Show that {claim}, and cite the evidence in `{key}`."
