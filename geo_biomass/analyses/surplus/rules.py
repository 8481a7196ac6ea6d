"""The conditions on a regional surplus: TOOL16 paragraphs 16(d) and 64(e)."""

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.surplus.calculate import Balance
from geo_biomass.analyses.surplus.measure import Count
from geo_biomass.analyses.surplus.settings import Settings
from geo_biomass.core.errors import InputError
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import listing
from geo_biomass.core.results import Result
from geo_biomass.core.units import readable
from geo_biomass.methods.defaults import published
from geo_biomass.methods.tool16 import has_surplus

INSIDE_REGION = Rule(
    "TOOL16 para 16(d)", "Every place and district that gives tonnes is in the project region."
)
DEFINED_RADIUS = Rule("TOOL16 para 16(d)", "The tonnes are counted within the radius that the tool defines.")
SURPLUS = Rule(
    "TOOL16 para 64(e)(i)", "The region has 25 % more of a residue than it uses, with the project."
)
COVERAGE = Rule("coverage of the region", "The use of a residue is known for the whole region.")

_FULL_COVER = 0.999  # districts seldom meet exactly


def check(settings: Settings, study: Study) -> None:
    if not study.has("project_region"):
        raise InputError(
            f"{settings.where}: the surplus is counted inside the project region, and there is none. Add "
            "[project_region] with its `site`; in Python, pass `project_region=gb.project_region(...)`."
        )


def judge(balances: list[Balance], region: Result, ledger: Ledger) -> None:
    for balance in balances:
        _test_surplus(ledger, balance)
        _flag_sources_outside(ledger, balance.residue, balance.counts)
        _judge_coverage(ledger, balance.residue, balance.counts)
    if (radius_km := region.value("R_region")) != (defined_km := published("TOOL16", "R_region").value):
        message = (
            f"The tonnes are those within {radius_km:g} km, but the test is defined for {defined_km:g} km."
        )
        ledger.note(DEFINED_RADIUS, "warning", message)


def _test_surplus(ledger: Ledger, balance: Balance) -> None:
    available, utilised, residue = balance.available, balance.utilised, balance.residue
    found = f"The region has {readable(available.value)} t of {residue} a year, and uses {readable(utilised.value)} t."
    falls = "That is not 25 % more than is used, so its fate is B4 and causes leakage (para 64(e)(iii))."
    ledger.test(
        SURPLUS,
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
        ledger.note(INSIDE_REGION, "warning", message, residue)


def _judge_coverage(ledger: Ledger, residue: str, counts: list[Count]) -> None:
    """Use that is left out makes the surplus too large. Supply that is left out only makes it too small."""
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
            COVERAGE, "needs_evidence", f"{message}whose `source` cites the survey. {gaps}".strip(), residue
        )
    elif partial:
        message = f"{gaps}. The rest counts as 0, which is right for sea. Check that no use of {residue} is left out."
        ledger.note(COVERAGE, "warning", message, residue)
