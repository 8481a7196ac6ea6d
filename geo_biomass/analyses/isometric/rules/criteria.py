"""Section 2: a feedstock needs any one of EC1 to EC9, and EC10, and EC11."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from geo_biomass.analyses.isometric.calculate.feedstocks import Facts, stored_share
from geo_biomass.analyses.isometric.calculate.use_rates import Allowances
from geo_biomass.analyses.isometric.settings.rows import Feedstock
from geo_biomass.analyses.isometric.settings.section import IsometricSettings
from geo_biomass.core.arithmetic import above, all_of, at_least, at_most, below, total
from geo_biomass.core.figures import Traced
from geo_biomass.core.findings import WORST_FIRST, Finding, Rule, Status, Threshold
from geo_biomass.core.ledger import Ledger, judged_by_evidence
from geo_biomass.core.names import listing
from geo_biomass.core.units import M2_PER_HA
from geo_biomass.methods.defaults import default
from geo_biomass.methods.isometric_criteria import CRITERIA, LEAKAGE_CRITERIA

# Neighbouring fields drawn separately overlap in slivers. Up to this much a year is not repeated acreage.
SLIVER_HA = 0.01

STALE_AFTER_YEARS = 5
_RESIDUE_WORDS = re.compile("stover|straw|residue|wood|bagasse", re.IGNORECASE)
_SAME_COVERAGE = 1e-3  # of the sourcing area: rasters on different grids never mask quite the same ground

EC1, EC2, EC3, EC4, EC5, EC6, EC7, EC8, EC9, EC10, EC11 = _NUMBERED = tuple(
    Rule(f"Isometric {name}", f"{criterion.claim.capitalize()}.") for name, criterion in CRITERIA.items()
)
STOCK_COVERAGE = Rule("Isometric EC6 coverage", "The biomass rasters have data for all of the sourcing area.")
FIELDS_COVER_BATCHES = Rule("Isometric fields", "A feedstock's fields cover the year of each of its batches.")
NO_MARKET_LEAKAGE = Rule("Isometric EC1 to EC9", "At least one of EC1 to EC9 holds.")
BIOREFINERIES = Rule(
    "Isometric biorefineries", "Only biorefineries that take cellulosic feedstock alone count for EC11."
)
ELIGIBLE = Rule("Isometric eligibility", "A feedstock meets one of EC1 to EC9, and EC10, and EC11.")
_RULE_OF = dict(zip(CRITERIA, _NUMBERED, strict=True))

State: TypeAlias = Literal["pass", "needs_evidence", "fail", "not_claimed", "not_applicable"]


@dataclass(frozen=True)
class Outcome:
    """How a feedstock stands on one criterion. `threshold` is the comparison that could change that."""

    state: State
    reason: str
    threshold: Threshold | None = None


@dataclass(frozen=True)
class Verdict:
    feedstock: Feedstock
    status: Status
    carried_by: list[str]
    outcomes: dict[str, Outcome]

    @property
    def records(self) -> str:
        return "; ".join(f"{name}: {CRITERIA[name].records}" for name in self.carried_by)


def _attested(feedstock: Feedstock, criterion: str) -> Outcome:
    status, message = judged_by_evidence(
        feedstock.cited(criterion), CRITERIA[criterion].claim, f"evidence.{criterion}"
    )
    return Outcome("pass" if status == "pass" else "needs_evidence", message)


def _if_claimed(feedstock: Feedstock, criterion: str) -> Outcome:
    attested = _attested(feedstock, criterion)
    return attested if attested.state == "pass" else Outcome("not_claimed", attested.reason)


def _tested(condition: Traced, fact: str, then: Outcome | None = None) -> Outcome:
    """A computed test. `then` is whatever more the criterion needs once the test is met."""
    if_met: Literal["pass", "needs_evidence"] = (
        "pass" if then is None or then.state == "pass" else "needs_evidence"
    )
    threshold = Threshold(condition, if_met, "fail")
    if not condition:
        return Outcome("fail", fact, threshold)
    return Outcome(if_met, f"{fact} {then.reason}" if then else fact, threshold)


def _price_outcomes(feedstock: Feedstock) -> dict[str, Outcome]:
    if feedstock.price_per_t is None:
        return dict.fromkeys(
            ("EC1", "EC2", "EC3"), Outcome("needs_evidence", "Give `price_per_t`, even if it is 0.")
        )
    price = feedstock.figure("price_per_t", "price", "per t", "Price paid; a negative one is a tipping fee")
    fact = f"The price is {price.value:g} a tonne"
    outcomes = {
        "EC1": _tested(all_of(at_most(price, 0), at_least(price, 0)), f"{fact}."),
        "EC2": _tested(below(price, 0), f"{fact}."),
        "EC3": Outcome("not_claimed", "Give `recovery_cost_per_t` and `replacement_cost_per_t` to compare."),
    }
    costs = [
        feedstock.figure(f"{name}_cost_per_t", f"cost_{name}", "per t", f"Cost of {name}")
        for name in ("recovery", "replacement")
        if getattr(feedstock, f"{name}_cost_per_t") is not None
    ]
    if costs:
        cost = total(costs)
        is_below, doubt = all_of(above(price, 0), below(price, cost)), None
        if feedstock.replacement_exemption == "C1" and at_least(
            price.value, feedstock.recovery_cost_per_t or 0
        ):
            reason = "But under C1 nothing is replaced, so there is no replacement cost. Drop one of the two claims."
            doubt = Outcome("needs_evidence", reason)
        outcomes["EC3"] = _tested(
            is_below, f"{fact}, against {cost.value:g} for recovery and replacement.", doubt
        )
    return outcomes


def _forest_stock(facts: Facts, batch_years: Sequence[int]) -> Outcome:
    if facts.trend is None:
        return _if_claimed(facts.feedstock, "EC6")
    fact = f"The stock changed by {facts.trend.value:+,.1f} t a year from {min(facts.stocks)} to {max(facts.stocks)}."
    if facts.gaps and max(facts.gaps) - min(facts.gaps) > _SAME_COVERAGE:
        return Outcome(
            "needs_evidence", f"{fact} But the rasters cover different ground: give ones that match."
        )
    then = _attested(facts.feedstock, "EC6")
    if not any(stock.value for stock in facts.stocks.values()):
        then = Outcome(
            "needs_evidence", "But it is 0 in every year, which shows no forest. Give the real stocks."
        )
    elif (last := max(batch_years, default=0)) - max(facts.stocks) > STALE_AFTER_YEARS:
        then = Outcome("needs_evidence", f"But that says little of a batch of {last}. Add a recent stock.")
    return _tested(at_least(facts.trend, 0), fact, then)


def _acreage(facts: Facts) -> Outcome:
    """The module asks for the contract. The fields can only belie it, or show where monocropping must."""
    feedstock, by_year, contract = facts.feedstock, facts.repeats, _attested(facts.feedstock, "EC8")
    if feedstock.fields is None:
        return _monocropping_unmapped(feedstock)
    if not by_year:
        return Outcome(
            contract.state, f"{feedstock.fields.name} has fields of one year only. {contract.reason}"
        )
    repeats = [f"{area.value:,.2f} ha in {area.year}" for area, _ in by_year if area.value > SLIVER_HA]
    allowed = all_of(*(at_most(rotated, SLIVER_HA) for _, rotated in by_year))
    if not repeats:
        fact = f"No acreage in {feedstock.fields.name} ({listing(facts.fields_ha)}) is sourced in consecutive years."
        if (slivers_m2 := max(repeated.value for repeated, _ in by_year) * M2_PER_HA) >= 1:
            fact += f" Overlaps of up to {slivers_m2:.0f} m2 a year were taken for slivers."
        return _tested(allowed, fact, contract)
    fact = f"Acreage of the year before is sourced again: {listing(repeats)}."
    fact += "" if allowed else f" That needs `monocropped_years` to show that {_monocropping_claim()}."
    return _tested(allowed, fact, _monocropping(feedstock))


def _monocropping_claim() -> str:
    return (
        f"the repeated acreage was monocropped for {default('Isometric', 'monocropped_years').value:g} years"
    )


def _monocropping(feedstock: Feedstock) -> Outcome:
    status, message = judged_by_evidence(
        feedstock.cited("monocropping"), _monocropping_claim(), "evidence.monocropping"
    )
    if not feedstock.cited("EC8"):
        return Outcome(
            "needs_evidence", f"Monocropping needs the purchase contract too, in `evidence.EC8`. {message}"
        )
    return Outcome("pass" if status == "pass" else "needs_evidence", message)


def _monocropping_unmapped(feedstock: Feedstock) -> Outcome:
    """With no map, to claim monocropping is to say that acreage repeats."""
    if feedstock.monocropped_years is None and not feedstock.cited("monocropping"):
        return _if_claimed(feedstock, "EC8")
    if feedstock.monocropped_years is None:
        return Outcome("needs_evidence", "The evidence of monocropping needs `monocropped_years` beside it.")
    years = feedstock.figure(
        "monocropped_years", "t_monocropped", "yr", "How long the fields were monocropped"
    )
    least = default("Isometric", "monocropped_years")
    if years.value < least.value and feedstock.cited("EC8"):
        short = f"Its {years.value:g} years of monocropping are too few, and are not used."
        return Outcome("pass", f"{_attested(feedstock, 'EC8').reason} {short}")
    fact = f"The fields are said to have been monocropped for {years.value:g} years, and EC8 needs {least.value:g}."
    return _tested(at_least(years, least), fact, _monocropping(feedstock))


def _regional_surplus(feedstock: Feedstock, without_surplus: Sequence[str]) -> Outcome:
    if without_surplus and feedstock.cited("EC9"):
        return Outcome(
            "fail", f"EC9 claims a surplus, but the sustainable use rate of {listing(without_surplus)} is 0."
        )
    return _if_claimed(feedstock, "EC9")


def _storage(feedstock: Feedstock, has_energy_fate: bool) -> Outcome:
    attested = _attested(feedstock, "EC10")
    if has_energy_fate:
        released = "Used for energy, its carbon would have been released at once: decay is 0."
        return Outcome(attested.state, f"{released} {attested.reason}")
    stored = stored_share(feedstock)
    fact = f"{stored.value:.1%} of its carbon would have stayed stored for 15 years, and is deducted."
    return _tested(below(stored, 1), fact, attested)


def _energy_use(facts: Facts, settings: IsometricSettings) -> Outcome:
    feedstock = facts.feedstock
    if feedstock.kind not in CRITERIA["EC11"].kinds:
        return Outcome("not_applicable", "It does not apply to forestry feedstocks.")
    if feedstock.energy_counterfactual:
        return Outcome("fail", "It would have been used for energy (`energy_counterfactual`).")
    attested = _attested(feedstock, "EC11")
    if not feedstock.is_stover:
        if settings.biorefineries and feedstock.kind == "crop_residue" and feedstock.corn_stover is None:
            untested = "If it is corn stover, set `corn_stover = true` to test it against the biorefineries."
            return Outcome(attested.state, f"{attested.reason} {untested}")
        return attested
    radius = default("Isometric", "biorefinery_radius")
    if feedstock.fields is None or settings.biorefineries is None:
        untested = (
            f"Give `fields` and `biorefineries` to test for one within {radius.value:g} km of this stover."
        )
        return Outcome(attested.state, f"{attested.reason} {untested}")
    if facts.biorefinery is None:
        return Outcome(attested.state, f"No listed biorefinery is cellulosic only. {attested.reason}")
    distance, share = facts.biorefinery
    fact = (
        f"The nearest cellulosic-only biorefinery is {distance.value:,.1f} km away, "
        f"and {share.value:.1%} of the fields lie within {radius.value:g} km of one."
    )
    return _tested(above(distance, radius), fact, attested)


def judge_feedstock(
    facts: Facts, settings: IsometricSettings, allowances: Allowances, ledger: Ledger
) -> Verdict:
    feedstock, batches = facts.feedstock, settings.batches_of(facts.feedstock)
    years = sorted({batch.year for batch in batches if batch.year})
    computed: dict[str, Callable[[], Outcome]] = {
        "EC6": lambda: _forest_stock(facts, years),
        "EC8": lambda: _acreage(facts),
        "EC9": lambda: _regional_surplus(feedstock, allowances.without_surplus(batches)),
    }
    outcomes = _price_outcomes(feedstock)
    ledger.extend(_map_findings(facts, years))
    for name in LEAKAGE_CRITERIA[len(outcomes) :]:
        if feedstock.kind in CRITERIA[name].kinds:
            outcomes[name] = computed[name]() if name in computed else _if_claimed(feedstock, name)
            continue
        reason = f"It is for {listing(CRITERIA[name].kinds)} only."
        outcomes[name] = Outcome("not_applicable", reason)
        if feedstock.cited(name):
            ledger.note(_RULE_OF[name], "warning", f"{reason} Its evidence was not used.", feedstock.name)
    outcomes |= {"EC10": _storage(feedstock, facts.has_energy_fate), "EC11": _energy_use(facts, settings)}

    statuses = [_report_leakage(feedstock.name, outcomes, ledger)]
    statuses += [_report(feedstock.name, name, outcomes[name], ledger) for name in ("EC10", "EC11")]
    carried_by = [name for name, outcome in outcomes.items() if outcome.state == "pass"]
    verdict = Verdict(feedstock, min(statuses, key=WORST_FIRST.index), carried_by, outcomes)
    ledger.note(ELIGIBLE, verdict.status, _summary(verdict, statuses), feedstock.name)
    return verdict


def _map_findings(facts: Facts, batch_years: Sequence[int]) -> Iterator[Finding]:
    if facts.fields_ha and (unmapped := [year for year in batch_years if year not in facts.fields_ha]):
        message = (
            f"The fields are of {listing(facts.fields_ha)}, so for the batches of {listing(unmapped)} no map was "
            "checked, for EC8 or EC11. Add the fields of those years."
        )
        yield FIELDS_COVER_BATCHES.finding("warning", message, facts.feedstock.name)
    if max(gaps := facts.gaps, default=0) > _SAME_COVERAGE:
        message = (
            f"The biomass rasters have no data on {min(gaps):.1%} to {max(gaps):.1%} of the sourcing area, "
            "and that land counts as holding none. Check whether no data stands for bare ground."
        )
        yield STOCK_COVERAGE.finding("warning", message, facts.feedstock.name)
    if others := facts.other_refineries:
        message = f"Not cellulosic only, and so not counted: the biorefineries that list {listing(others)}."
        if doubtful := [listed for listed in others if _RESIDUE_WORDS.search(listed)]:
            message += f" Yet {listing(doubtful)} may be. If so, write it as Cellulosic Biomass."
        yield BIOREFINERIES.finding("warning" if doubtful else "pass", message)


def _report(scope: str, criterion: str, outcome: Outcome, ledger: Ledger) -> Status:
    status: Status = (
        "pass"
        if outcome.state in ("pass", "not_applicable")
        else "fail"
        if outcome.state == "fail"
        else "needs_evidence"
    )
    finding = _RULE_OF[criterion].finding(status, outcome.reason, scope)
    ledger.extend([replace(finding, threshold=outcome.threshold)])
    return status


def _report_leakage(scope: str, outcomes: dict[str, Outcome], ledger: Ledger) -> Status:
    """An alternative that is not met is no failure while another holds, so only those that matter are findings."""

    def in_state(state: State) -> list[str]:
        return [name for name in LEAKAGE_CRITERIA if outcomes[name].state == state]

    status: Status
    if shown := in_state("pass"):
        status, message = "pass", f"Market leakage is settled by {listing(shown)}."
    elif shown := in_state("needs_evidence"):
        status, message = "needs_evidence", f"Market leakage may be settled by {listing(shown, 'or')}."
    else:
        shown = in_state("not_claimed")
        reasons = dict.fromkeys(outcomes[name].reason for name in in_state("fail"))
        status, message = (
            "fail",
            f"None of EC1 to EC9 holds. {' '.join(reasons)} Still open: {listing(shown, 'or')}.",
        )
    for name in shown:
        _report(scope, name, outcomes[name], ledger)
    ledger.note(NO_MARKET_LEAKAGE, status, message, scope)
    return status


def _summary(verdict: Verdict, statuses: list[Status]) -> str:
    parts = ("EC1 to EC9", "EC10", "EC11")
    worst = listing(part for part, status in zip(parts, statuses, strict=True) if status == verdict.status)
    opening = {
        "pass": "is eligible",
        "needs_evidence": f"is not yet shown to be eligible: evidence is still needed for {worst}",
        "fail": f"is not eligible, because of {worst}. Its figures are still shown",
    }[verdict.status]
    holding = "Carried by" if verdict.status == "pass" else "It meets"
    carried = f" {holding} {listing(verdict.carried_by)}. A verifier will ask for {verdict.records}."
    return f"{verdict.feedstock.name} {opening}.{carried if verdict.carried_by else ''}"
