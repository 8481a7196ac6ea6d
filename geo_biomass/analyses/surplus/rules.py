"""The conditions on a regional surplus: TOOL16 paragraphs 16(d) and 64(e)."""

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.records import ROUNDING, disagree
from geo_biomass.analyses.common.sizes import LARGEST_PLANT_T, LARGEST_REGION_T, USUAL_SIZE, note_sizes
from geo_biomass.analyses.surplus.calculate import Balance
from geo_biomass.analyses.surplus.measure import Count, overlapping
from geo_biomass.analyses.surplus.settings import Settings
from geo_biomass.core.errors import InputError
from geo_biomass.core.findings import Rule, Status
from geo_biomass.core.ledger import Ledger, is_citation
from geo_biomass.core.names import fold, listing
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
OWN_USE = Rule("own use", "`own_use_t` agrees with the tonnes in the project's table of biomass.")
COUNTED_ONCE = Rule("supply counted twice", "No two places or layers give the supply of the same ground.")
COVERAGE = Rule("coverage of the region", "The use of a residue is known for the whole region.")

_FULL_COVER = 0.999  # districts seldom meet exactly


def check(settings: Settings, study: Study) -> None:
    if not study.has("project_region"):
        raise InputError(
            f"{settings.where}: the surplus is counted inside the project region, and there is none. Add "
            "[project_region] with its `site`; in Python, pass `project_region=gb.project_region(...)`."
        )


def judge(settings: Settings, balances: list[Balance], region: Result, ledger: Ledger) -> None:
    radius_km, defined_km = region.value("R_region"), published("TOOL16", "R_region").value
    if radius_km != defined_km:
        message = (
            f"The tonnes are those within {radius_km:g} km, but the test is defined for {defined_km:g} km."
        )
        ledger.note(DEFINED_RADIUS, "warning", message)
    for balance in balances:
        _flag_sources_outside(ledger, balance.residue, balance.counts)
        _test_surplus(ledger, balance, "pass" if radius_km == defined_km else "needs_evidence")
        _judge_own_use(ledger, balance)
        _judge_coverage(ledger, balance, settings)
        _judge_overlaps(ledger, balance)
        _judge_size(ledger, balance)
    in_kg = (0, LARGEST_PLANT_T, "It may be in kilograms, not tonnes.")
    note_sizes(
        [*settings.places, *settings.available, *settings.utilised],
        ledger,
        available_t=in_kg,
        utilised_t=in_kg,
    )


def _judge_own_use(ledger: Ledger, balance: Balance) -> None:
    if balance.project is None or not balance.project.value:
        return
    stated, used_t = balance.stated_own, balance.project.value
    found = (
        f"`own_use_t` is {readable(stated.value)} t, and the project uses up to {readable(used_t)} t a year."
    )
    if stated.value and disagree([stated, balance.project]):
        ledger.note(OWN_USE, "warning", f"{found} The higher counts.", balance.residue)
    elif not stated.value and stated.symbol == "own_use_stated_t":
        message = f"{found} The other figures are too small to include that, so it is added."
        ledger.note(OWN_USE, "warning", message, balance.residue)


def _judge_overlaps(ledger: Ledger, balance: Balance) -> None:
    if pairs := overlapping([count for count in balance.counts if count.side == "available"]):
        message = (
            f"Tonnes are available on the same ground in {'; '.join(f'{a} and {b}' for a, b in pairs[:5])}. All add "
            "up, so the same residues would be counted twice, and the surplus be too large. Give each tonne once."
        )
        ledger.note(COUNTED_ONCE, "warning", message, balance.residue)


def _judge_size(ledger: Ledger, balance: Balance) -> None:
    available_t, utilised_t = balance.available.value, balance.utilised.value
    found = f"{readable(available_t)} t are available and {readable(utilised_t)} t utilised"
    if max(available_t, utilised_t) > LARGEST_REGION_T:
        message = f"{found}, which is implausible for one region. Check for kilograms, and a raster's `unit`."
        ledger.note(USUAL_SIZE, "warning", message, balance.residue)
    elif utilised_t > available_t * ROUNDING:
        message = f"{found}: more is used than exists. Check for kilograms, and for supply that is left out."
        ledger.note(USUAL_SIZE, "warning", message, balance.residue)


def _test_surplus(ledger: Ledger, balance: Balance, if_met: Status) -> None:
    available, utilised, residue = balance.available, balance.utilised, balance.residue
    found = f"The region has {readable(available.value)} t of {residue} a year, and uses {readable(utilised.value)} t."
    falls = "That is not 25 % more than is used, so its fate is B4 and causes leakage (para 64(e)(iii))."
    ledger.test(
        SURPLUS,
        has_surplus(available, utilised),
        (if_met, f"{found} That is a surplus of at least 25 %."),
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
            f"Outside the project region, and so not counted in `available_t` or `utilised_t`: {listing(outside)}. "
            f"The region's surplus says nothing of {residue} that the project takes from there."
        )
        ledger.note(INSIDE_REGION, "warning", message, residue)


def _judge_coverage(ledger: Ledger, balance: Balance, settings: Settings) -> None:
    """Use that is left out makes the surplus too large. Supply that is left out only makes it too small."""
    residue, counts = balance.residue, balance.counts
    uses = [count for count in counts if count.side == "utilised" and count.counted]
    places = (
        place for place in settings.places if fold(place.type) == fold(residue) and place.utilised_t == 0
    )
    is_surveyed = any(is_citation(place.source) for place in places)
    partial = [
        count for count in counts if count.covered_share is not None and count.covered_share < _FULL_COVER
    ]
    gaps = listing(
        f"{c.origin} ({c.side}) covers {100 * (c.covered_share or 0):.1f} % of the region" for c in partial
    )
    if not is_surveyed and not any(
        count.covered_share or (count.counted and count.counted.value) for count in uses
    ):
        message = (
            f"No other user of {residue} in the region is given. Add each, or a place with utilised_t = 0 "
        )
        ledger.note(
            COVERAGE, "needs_evidence", f"{message}whose `source` cites the survey. {gaps}".strip(), residue
        )
    elif partial:
        message = f"{gaps}. The rest counts as 0, which is right for sea. Check that no use of {residue} is left out."
        ledger.note(COVERAGE, "warning", message, residue)
