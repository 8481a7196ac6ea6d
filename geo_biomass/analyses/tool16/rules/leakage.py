"""The conditions on shifted activities and on the fate of residues: TOOL16 sections 7.1 and 7.2."""

from collections.abc import Sequence

from geo_biomass.analyses.common.categories import Category, distinct
from geo_biomass.analyses.common.residues import UNUSED_FATES
from geo_biomass.analyses.tool16.calculate.chain import Chain
from geo_biomass.analyses.tool16.calculate.leakage import INDICATORS, displaced_shares
from geo_biomass.core.arithmetic import at_most
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL, fold, listing
from geo_biomass.core.units import readable
from geo_biomass.inputs.tables.rows import rows_for_year
from geo_biomass.methods import tool16

NO_DISPLACEMENT = Rule(
    "TOOL16 para 57", "Without indicators, the land was abandoned or its former use goes on."
)
BOTH_INDICATORS = Rule(
    "TOOL16 para 58", "The displacement of households and of production are both monitored."
)
LARGE_DISPLACES_NOTHING = Rule("TOOL16 para 59", "A large project shifts no pre-project activity.")
DISPLACEMENT_BAND = Rule(
    "TOOL16 para 60", "A small project displaces at most 50 %, with leakage from 10 % up."
)
BASELINE_KNOWN = Rule("TOOL16 para 60(b)", "The baseline from which 15 % is taken is known to this section.")
SURPLUS = Rule(
    "TOOL16 para 64", "A residue of B1 to B3 has a regional surplus of 25 %, or else counts as B4."
)
PROCESSED_INSIDE = Rule("TOOL16 para 64(a)", "No residue of B1 to B3 is processed outside the boundary.")
OWN_USE = Rule("TOOL16 para 64(e)(i)", "The tonnes utilised in the region include all that the project uses.")
SOURCING = Rule("TOOL16 para 64(e)(ii)", "A residue of B1 to B3 was not used where it is sourced.")
NEW_CATEGORY = Rule("TOOL16 para 65", "A category that the estimate did not foresee has its fate assessed.")

_FALLS = "so it counts as B4 and causes leakage on the whole amount used"


def judge_leakage(chain: Chain) -> None:
    _judge_displacement(chain)
    note_fates(chain.categories, chain.settings.evidence.sourcing, chain.ledger)
    _note_outside_processing(chain, distinct(chain.categories))


def _judge_displacement(chain: Chain) -> None:
    ledger, shares = chain.ledger, displaced_shares(chain)
    for year, share in shares.items():
        if not share:
            continue
        (row,) = rows_for_year(chain.settings.displacement, year)
        if missing := [field for field in INDICATORS if getattr(row, field) is None]:
            message = f"Both indicators must be monitored. Add `{listing(missing)}` to `displacement`."
            ledger.note(BOTH_INDICATORS, "needs_evidence", message, year=row.year)
        _test_share(share, row.year, chain)
    if any(("LE_BC", year, ALL) not in chain.reported for year in chain.years):
        message = (
            "LE_BC and LE are left to [am0036], which has the baseline. Give `baseline_tco2e` to fix it here."
        )
        ledger.note(BASELINE_KNOWN, "warning", message)
    if chain.cultivates and not all(shares.values()):
        claim = "the land was abandoned, or its former use goes on within the boundary at the same level of service"
        cited, key = chain.settings.evidence.no_displacement, "[tool16] evidence.no_displacement"
        ledger.evidence(NO_DISPLACEMENT, cited, claim, key, or_give="the indicators in `displacement`")


def _test_share(share: Figure, period: int | None, chain: Chain) -> None:
    found = f"The larger indicator of displacement is {share.value:.1%}"
    meanwhile = " LE_BC takes 15 % from an indicator of 10 % up, where there is a baseline."
    if chain.is_large:
        refused = f"{found}, and a large-scale project may shift no pre-project activity.{meanwhile}"
        passed = "No pre-project activity is shifted."
        chain.ledger.test(
            LARGE_DISPLACES_NOTHING, at_most(share, 0), ("pass", passed), ("fail", refused), year=period
        )
        return
    covered = f"{found}, under 10 %, so there is no leakage."
    if tool16.displacement_causes_leakage(share):
        covered = f"{found}, so leakage is 15 % of baseline less project emissions."
        covered += " Exactly 10 % is in neither band, and takes the higher." if at_most(share, 0.1) else ""
    refused = f"{found}. Above 50 % the tool does not apply, and a new procedure must be approved.{meanwhile}"
    chain.ledger.test(
        DISPLACEMENT_BAND,
        tool16.displacement_is_covered(share),
        ("pass", covered),
        ("fail", refused),
        year=period,
    )


def note_fates(by_year: dict[int, list[Category]], sourcing: str | None, ledger: Ledger) -> None:
    """The findings on each category that claims to have been unused."""
    everything = distinct(by_year)
    foreseen = {category.name for category in everything if category.period is None}
    for category in everything:
        if category.first.fate not in UNUSED_FATES or not category.first.is_residue:
            continue
        _test_surplus(category, ledger)
        _check_own_use(category, everything, ledger)
        if category.surplus:
            claim = "at the sites where it is sourced this residue was not collected or used, nor needed by the soil"
            ledger.evidence(SOURCING, sourcing, claim, "[tool16] evidence.sourcing", category.name)
        if foreseen and category.name not in foreseen:
            message = "This category is not in the undated estimate. If it is new, have its fate assessed."
            ledger.note(NEW_CATEGORY, "warning", message, category.name)


def _test_surplus(category: Category, ledger: Ledger) -> None:
    place, name = (category.name, category.period), category.first.type
    if any(batch.processed_outside for batch in category.batches):
        ledger.note(
            SURPLUS, "warning", f"{name} is processed outside the project boundary, {_FALLS}.", *place
        )
    elif category.surplus is None:
        message = (
            f"{name} has no figures for the surplus in the project region, {_FALLS}. "
            "Give available_t and utilised_t, or add [surplus]."
        )
        ledger.note(SURPLUS, "needs_evidence", message, *place)
    else:
        available, utilised = min(
            category.regional_t, key=lambda t: t[0].value - tool16.SURPLUS_RATIO * t[1].value
        )
        found = (
            f"{name}: {readable(available.value)} t are available and {readable(utilised.value)} t utilised"
        )
        ledger.test(
            SURPLUS,
            category.surplus,
            ("pass", f"{found}, a surplus of at least 25 %."),
            ("warning", f"{found}. That fails the test of a 25 % surplus, {_FALLS}."),
            *place,
        )


def _check_own_use(category: Category, everything: Sequence[Category], ledger: Ledger) -> None:
    own_t = sum(
        other.quantity.value
        for other in everything
        if other.period == category.period and fold(other.first.type) == fold(category.first.type)
        if other.first.unit == "t"
    )
    if too_low := [
        utilised.value for _, utilised in category.regional_t if utilised.value < own_t * (1 - 1e-9)
    ]:
        message = (
            f"utilised_t is {readable(too_low[0])} t, yet the project alone uses {readable(own_t)} t of "
            f"{category.first.type}. It must include the project's use: correct it, as the surplus may not hold."
        )
        ledger.note(OWN_USE, "warning", message, category.name, category.period)


def _note_outside_processing(chain: Chain, categories: Sequence[Category]) -> None:
    tables = (rows for name, rows in chain.settings.records().items() if name != "transport")
    outside = any(
        getattr(row, "stage", None) == "outside"
        and "transport" not in (getattr(row, "purpose", None), getattr(row, "term", None))
        for rows in tables
        for row in rows
    )
    if outside and (names := dict.fromkeys(category.name for category in categories if category.surplus)):
        claim = (
            f"the residues processed outside the boundary are not {listing(names, 'or')}, which would then be B4 "
            "(`processed_outside = true`)"
        )
        cited = chain.settings.evidence.processing_boundary
        chain.ledger.evidence(PROCESSED_INSIDE, cited, claim, "evidence.processing_boundary")
