"""Whether the project region has a surplus of each residue: TOOL16 para 64(e), or the Thai tool's 5.2.1."""

from __future__ import annotations

from typing import Any

from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.analyses.project_region import RULE as REGION_RULE
from geo_biomass.analyses.surplus.counting import SIDES, Count, counts_of
from geo_biomass.analyses.surplus.exhibits import exhibits
from geo_biomass.analyses.surplus.settings import Settings
from geo_biomass.core.arithmetic import ratio, total
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold, listing
from geo_biomass.core.results import Result
from geo_biomass.core.units import readable
from geo_biomass.methods.defaults import published
from geo_biomass.methods.tool16 import has_surplus

__all__ = ["ANALYSIS", "surplus"]

RULE = "TOOL16 para 64(e)(i)"
_FULL_COVER = 0.999  # districts seldom meet exactly


def check(settings: Settings, study: Study) -> None:
    if not study.has("project_region"):
        raise InputError(
            f"{settings.where}: the surplus is counted inside the project region, and there is none. Add "
            "[project_region] with its `site`; in Python, pass `project_region=gb.project_region(...)`."
        )


def compute(settings: Settings, study: Study) -> Result:
    ledger, region = Ledger("surplus"), study.results["project_region"]
    counts, passed = counts_of(settings, region), {}
    for residue in settings.residue_types:
        own = [count for count in counts if count.residue == residue]
        passed[residue] = _test(ledger, residue, *_totals(ledger, settings, residue, own))
        _flag_sources_outside(ledger, residue, own)
        _judge_coverage(ledger, residue, own)
    if (radius_km := region.value("R_region")) != (defined_km := published("TOOL16", "R_region").value):
        message = (
            f"The tonnes are those within {radius_km:g} km, but the test is defined for {defined_km:g} km."
        )
        ledger.note(REGION_RULE, "warning", message)
    headline = tuple(figure for figure in ledger.figures if figure.symbol in ("available_t", "utilised_t"))
    shown = exhibits(ledger, settings, counts, passed, region)
    return Result("surplus", "Residue surplus", ledger.figures, ledger.findings, headline[:6], **shown)


def _totals(ledger: Ledger, settings: Settings, residue: str, counts: list[Count]) -> tuple[Figure, Figure]:
    source = f"{settings.where}, own_use_t".lstrip(", ")
    own_t = settings.own_use_by_type[fold(residue)]
    own_use = ledger.add(
        Figure("own_use_t", own_t, "t/yr", source, "The project's own use", residue), residue
    )
    terms = {side: [c.counted for c in counts if c.side == side and c.counted is not None] for side in SIDES}
    terms["utilised"].append(own_use)
    available, utilised = (
        ledger.add(
            derive(f"{side}_t", total(terms[side]), "t/yr", RULE, f"Residues {side} in the region"), residue
        )
        for side in SIDES
    )
    return available, utilised


def _test(ledger: Ledger, residue: str, available: Figure, utilised: Figure) -> bool:
    found = f"The region has {readable(available.value)} t of {residue} a year, and uses {readable(utilised.value)} t."
    if utilised.value > 0:
        share = derive("surplus_share", ratio(available - utilised, utilised), "", RULE, "Surplus over use")
        ledger.add(share, residue)
    falls = "That is not 25 % more than is used, so its fate is B4 and causes leakage (para 64(e)(iii))."
    return ledger.test(
        RULE,
        has_surplus(available, utilised),
        ("pass", f"{found} That is a surplus of at least 25 %."),
        ("warning", f"{found} {falls}"),
        residue,
    )


def _flag_sources_outside(ledger: Ledger, residue: str, counts: list[Count]) -> None:
    outside = dict.fromkeys(
        f"{item.name} (by {readable(item.beyond_km)} km)" if item.beyond_km else item.name
        for count in counts
        for item in count.items
        if item.share_inside == 0
    )
    if outside:
        message = (
            f"Outside the project region, and so not counted: {listing(outside)}. The region's surplus says "
            f"nothing of {residue} that the project takes from there."
        )
        ledger.note(REGION_RULE, "warning", message, residue)


def _judge_coverage(ledger: Ledger, residue: str, counts: list[Count]) -> None:
    """Use that is left out makes the surplus too large. Supply that is left out only makes it too small."""
    rule = "coverage of the region"
    partial = [
        count for count in counts if count.covered_share is not None and count.covered_share < _FULL_COVER
    ]
    gaps = listing(
        f"{c.origin} ({c.side}) covers {100 * (c.covered_share or 0):.1f} % of the region" for c in partial
    )
    if not any(count.side == "utilised" for count in counts):
        message = (
            f"No other user of {residue} is given. Add each with its tonnes, or a place with utilised_t = 0 "
        )
        ledger.note(
            rule, "needs_evidence", f"{message}whose `source` cites the survey. {gaps}".strip(), residue
        )
    elif partial:
        message = f"{gaps}. The rest counts as 0, which is right for sea. Check that no use of {residue} is left out."
        ledger.note(rule, "warning", message, residue)


ANALYSIS = Analysis("surplus", Settings, compute, check, uses=("project_region",))


@with_keywords_of(ANALYSIS)
def surplus(**settings: Any) -> Result:
    """The tonnes of each residue that are available and utilised in the `project_region`, and the 25 % test.

    They come from a table of `places`, and from `available` and `utilised` layers: points, districts that are
    apportioned by area, or rasters. `own_use_t` adds the project's use. Pass the result to `tool16` as `surplus=`.
    """
    return run_from_keywords(ANALYSIS, settings)
