"""Findings as people read them: those that are alike as one, and first what could do the most to the result."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from geo_biomass.core.findings import WORST_FIRST, Finding, Status
from geo_biomass.core.labels import Labels
from geo_biomass.core.names import ALL, listing

STATUS_NAMES = {"fail": "Fails", "needs_evidence": "Needs evidence", "warning": "Warning", "pass": "Passes"}
BEARINGS = {
    "fail": "Conditions that fail: nothing can be claimed until they are met",
    "needs_evidence": "Evidence that is missing: a validator could refuse the result",
    "warning": "Warnings that could change the figures",
    "note": "Notes that change no figure",
    "pass": "Rules that pass",
}
_ACTIONS = {"fail": "Mend", "needs_evidence": "Settle", "warning": "Check"}
_EFFECTS = ("large", "some", "none")
_LEAST_FOR_A_TABLE = 3
_MOST_STEPS = 5
_BLANK = "…"
_NUMBER = re.compile(r"(?<![\w.,-])(-?\d+(?:,\d{3})*(?:\.\d+)?(?:e-?\d+)?)(?!\w|[.,]\d)")
_SENTENCE_END = re.compile(r"(?<=[.?]) (?=[A-Z`\d])")


@dataclass(frozen=True)
class FindingGroup:
    """`text` is what its findings all say, and each of `rows` is a place with what is said only of it."""

    findings: tuple[Finding, ...]
    text: str
    places: str
    columns: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()
    has_blanks: bool = False  # the rows hold the numbers that are left out of `text`

    @property
    def status(self) -> Status:
        return self.findings[0].status

    @property
    def rule(self) -> str:
        names = {finding.rule for finding in self.findings}
        return names.pop() if len(names) == 1 else _family(self.findings[0])

    @property
    def analyses(self) -> list[str]:
        return list(dict.fromkeys(finding.analysis for finding in self.findings if finding.analysis))

    @property
    def effect(self) -> str:
        declared = self.findings[0].declared
        return declared.effect if declared else "some"

    @property
    def bearing(self) -> str:
        """Its key in `BEARINGS`."""
        return "note" if (self.status, self.effect) == ("warning", "none") else self.status

    def in_brief(self, labels: Labels) -> str:
        """For where there is no room for its table: one of its findings in full, and the count of the rest."""
        first, others = self.findings[0], len(self.rows) - 1
        place = labels.place(first.scope, first.year) if self.rows else self.places
        rest = f" There are {others:,} more like it." if self.rows else ""
        return f"{place}: " * bool(place) + labels.text(first.message) + rest


class Step(NamedTuple):
    """Something to do next, and the group of findings that says more."""

    action: str
    text: str
    group: FindingGroup


def grouped(findings: Iterable[Finding], labels: Labels) -> list[FindingGroup]:
    """In the order in which the rules were first applied."""
    alike: dict[object, dict[str, list[Finding]]] = {}
    for finding in findings:
        by_message = alike.setdefault((finding.status, _family(finding), finding.declared), {})
        by_message.setdefault(finding.message, []).append(finding)
    groups = []
    for by_message in alike.values():
        if len(by_message) >= _LEAST_FOR_A_TABLE:
            groups.append(_tabled(list(by_message.values()), labels))
        else:
            groups += [
                FindingGroup(tuple(same), labels.text(message), _places(same, labels, most=250))
                for message, same in by_message.items()
            ]
    return groups


def open_groups(findings: Iterable[Finding], labels: Labels) -> list[FindingGroup]:
    """What did not pass: by status, then by the rule's effect, then with the whole project before its parts."""

    def rank(group: FindingGroup) -> tuple[int, int, bool, int]:
        scopes = {finding.scope for finding in group.findings}
        return WORST_FIRST.index(group.status), _EFFECTS.index(group.effect), ALL not in scopes, -len(scopes)

    return sorted(grouped((finding for finding in findings if finding.status != "pass"), labels), key=rank)


def next_steps(groups: Sequence[FindingGroup], labels: Labels) -> list[Step]:
    """The few things to do first, given `open_groups`. Evidence comes last, as it is for figures that stand."""
    evidence = [group for group in groups if group.status == "needs_evidence" and group.effect != "large"]
    urgent = [group for group in groups if group.bearing != "note" and group not in evidence]
    steps = [
        Step(f"{_ACTIONS[group.status]}: {group.rule}", group.in_brief(labels), group)
        for group in urgent[: _MOST_STEPS - bool(evidence)]
    ]
    if evidence:
        rules = listing(dict.fromkeys(group.rule for group in evidence), most=6)
        text = evidence[0].in_brief(labels) if len(evidence) == 1 else f"It is missing for {rules}."
        steps.append(Step("Cite evidence", text, evidence[0]))
    return steps


def _family(finding: Finding) -> str:
    """A rule that is applied to many keys names each after a colon."""
    return finding.rule.partition(":")[0]


def _places(findings: Sequence[Finding], labels: Labels, most: int = 8) -> str:
    return labels.places(((finding.scope, finding.year) for finding in findings), most)


def _tabled(by_message: Sequence[Sequence[Finding]], labels: Labels) -> FindingGroup:
    """Sentences that differ only in their numbers are said once, with blanks. Other text goes in the table."""
    findings = tuple(finding for same in by_message for finding in same)
    messages = [labels.text(same[0].message) for same in by_message]
    pieces = [_NUMBER.split(message) for message in messages]
    has_blanks = len({tuple(each[::2]) for each in pieces}) == 1
    text, columns = _with_blanks(pieces) if has_blanks else _shared_sentences(messages)
    if any(places := [_places(same, labels) for same in by_message]):
        columns = [("Applies to", [place or "All" for place in places]), *columns]
    headings, cells = zip(*columns, strict=True)
    rows = tuple(zip(*cells, strict=True))
    return FindingGroup(findings, text, _places(findings, labels, most=3), headings, rows, has_blanks)


def _with_blanks(pieces: Sequence[Sequence[str]]) -> tuple[str, list[tuple[str, list[str]]]]:
    """Each blank's column is headed by the words around it."""
    text, columns = "", []
    for position, variants in enumerate(zip(*pieces, strict=True)):
        if len(set(variants)) == 1:
            text += variants[0]
            continue
        before = re.split(f"[.,:;({_BLANK}] |\\band ", text)[-1].split()[-3:]
        after = re.match(r" ?([^\s.,:;)]*)", pieces[0][position + 1])
        heading = " ".join([*before, _BLANK, after[1] if after else ""]).strip()
        columns.append((heading.replace("`", ""), list(variants)))
        text += _BLANK
    return text, columns


def _shared_sentences(messages: Sequence[str]) -> tuple[str, list[tuple[str, list[str]]]]:
    sentences = [_SENTENCE_END.split(message) for message in messages]
    shared = set(sentences[0]).intersection(*sentences)
    own = [" ".join(sentence for sentence in each if sentence not in shared) for each in sentences]
    return " ".join(sentence for sentence in sentences[0] if sentence in shared), [("Finding", own)]
