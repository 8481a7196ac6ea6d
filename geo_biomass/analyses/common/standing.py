"""What travels with a number: the conditions that it fails, and the assumptions that it rests on."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from geo_biomass.core.findings import Finding, Rule
from geo_biomass.core.ledger import is_citation
from geo_biomass.core.names import listing
from geo_biomass.core.results import Result
from geo_biomass.inputs.project.settings import Project

ASSUMPTION = Rule("assumption", "Each row of `assumptions` is confirmed by evidence.", "large")
_RULES_NAMED = 6


def assumption_findings(project: Project, names: Collection[str]) -> Iterator[Finding]:
    """For a section, given its name and those of the top-level keys that it read."""
    for row in project.assumptions:
        if not any(map(row.concerns, names)):
            continue
        rule, assumed = ASSUMPTION.cited_as(f"assumption: {row.about}"), row.assumed.rstrip(".")
        if is_citation(row.evidence):
            yield rule.finding("pass", f"Assumed: {assumed}. Evidence cited: {row.evidence}")
        else:
            remedy = (
                f"Confirm or correct `{row.about}`, and cite your `evidence` in its row of `assumptions`."
            )
            yield rule.finding("needs_evidence", f"Assumed: {assumed}. {remedy}")


def with_flags(result: Result, upstream: Sequence[Result]) -> Result:
    """Flag a result with its own failures and open assumptions, and those of the results that it rests on."""
    findings = [finding for source in (*upstream, result) for finding in source.findings]
    flags = []
    if failed := dict.fromkeys(finding.rule for finding in findings if finding.status == "fail"):
        rules = listing(failed, most=_RULES_NAMED)
        flags.append(f"These figures cannot be claimed as they stand: the project fails {rules}.")
    if assumed := {f.rule for f in findings if f.declared == ASSUMPTION and f.status != "pass"}:
        count = "1 assumption needs" if len(assumed) == 1 else f"{len(assumed)} assumptions need"
        flags.append(f"A screening value: {count} evidence.")
    flags += result.flags
    return replace(result, flags=tuple(flags), caveat=" ".join([*flags, result.caveat]).strip())
