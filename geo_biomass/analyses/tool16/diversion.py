"""Leakage from diverting residues from other uses, and the evidence of their surplus: TOOL16 section 7.2."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from geo_biomass.analyses.common.records import summed
from geo_biomass.analyses.tool16.batches import DIVERTED, UNUSED_FATES, WEIGHTED_MEAN, Batch
from geo_biomass.analyses.tool16.categories import Category, distinct
from geo_biomass.analyses.tool16.chain import ByYear, Chain
from geo_biomass.analyses.tool16.gaps import END_USERS, note_gaps
from geo_biomass.analyses.tool16.settings import Settings
from geo_biomass.core.errors import Problems
from geo_biomass.core.figures import Figure
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import readable
from geo_biomass.methods import fuels, tool16

RULE = "TOOL16 para 64"
_FALLS = "so it counts as B4 and causes leakage on the whole amount used"


def leakage_factor(settings: Settings) -> Figure | None:
    given = settings.leakage_ef_tco2_per_gj
    if isinstance(given, str):
        return fuels.emission_factor(given, "central")
    description = "CO2 emission factor of the country's most carbon-intensive fuel"
    return (
        None
        if given is None
        else settings.figure("leakage_ef_tco2_per_gj", "EF_CO2_LE", "tCO2/GJ", description)
    )


def check_diverted(categories: Iterable[Category], factor: Figure | None) -> None:
    """Refuse categories of B4 whose leakage cannot be computed."""
    problems = Problems()
    diverted = [
        category for category in categories if category.first.is_residue and category.fate == DIVERTED
    ]
    for category in diverted:
        if category.ncv is None:
            problems.add(
                f"{category.first.where}: {category.name} counts as B4, and its leakage needs its calorific value. "
                "Give ncv_gj_per_t."
            )
    if factor is None and (leaking := [category for category in diverted if category.quantity.value]):
        names = listing(f"{category.name} ({category.first.where})" for category in leaking)
        problems.add(
            f"{names} counts as B4 ({RULE}): that is its fate, or its rows for the year show no surplus of 25 % in "
            "available_t and utilised_t. Its leakage needs the emission factor of the country's most carbon-intensive "
            "fuel. Give `leakage_ef_tco2_per_gj` in [tool16], as a number or the name of an IPCC fuel."
        )
    problems.raise_if_any()


def diversion_leakage(categories: Sequence[Category], factor: Figure | None) -> Figure:
    """LE_BR_Div of one year. A category that passes stays in the formula, which a change of its figures trips."""
    terms = [category.diverted_gj() for category in categories if category.first.is_residue and category.ncv]
    if factor is None or not terms:
        return summed(
            "LE_BR_Div", [], "TOOL16 equation 16", "Leakage from diverting residues from other uses"
        )
    leakage: Figure = tool16.diversion_leakage(factor, terms)
    return leakage


def report_diversion(chain: Chain, by_year: dict[int, list[Category]]) -> ByYear:
    factor = leakage_factor(chain.settings)
    check_diverted(distinct(by_year), factor)
    if factor:
        factor = chain.report(factor, None, "EF_CO2_LE")
    for year, categories in by_year.items():
        for category in categories:
            for figure in (category.quantity, category.ncv, category.moisture()):
                if figure and category.first.is_residue:
                    chain.report(figure, year, scope=category.name)
    note_fates(by_year, chain.settings.evidence.sourcing, chain.ledger)
    _note_outside_processing(chain, distinct(by_year))
    _note_estimates(chain, distinct(by_year))
    return {year: chain.report(diversion_leakage(by_year[year], factor), year) for year in chain.years}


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
            ledger.evidence(f"{RULE}(e)(ii)", sourcing, claim, "[tool16] evidence.sourcing", category.name)
        if foreseen and category.name not in foreseen:
            message = "This category is not in the undated estimate. If it is new, have its fate assessed."
            ledger.note("TOOL16 para 65", "warning", message, category.name)


def _test_surplus(category: Category, ledger: Ledger) -> None:
    place, name = (category.name, category.period), category.first.type
    if any(batch.processed_outside for batch in category.batches):
        ledger.note(RULE, "warning", f"{name} is processed outside the project boundary, {_FALLS}.", *place)
    elif category.surplus is None:
        message = (
            f"{name} has no figures for the surplus in the project region, {_FALLS}. "
            "Give available_t and utilised_t, or add [surplus]."
        )
        ledger.note(RULE, "needs_evidence", message, *place)
    else:
        available, utilised = min(
            category.regional_t, key=lambda t: t[0].value - tool16.SURPLUS_RATIO * t[1].value
        )
        found = (
            f"{name}: {readable(available.value)} t are available and {readable(utilised.value)} t utilised"
        )
        ledger.test(
            RULE,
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
        ledger.note(f"{RULE}(e)(i)", "warning", message, category.name, category.period)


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
        chain.ledger.evidence(f"{RULE}(a)", cited, claim, "evidence.processing_boundary")


def _note_estimates(chain: Chain, categories: Sequence[Category]) -> None:
    batches: dict[str, list[Batch]] = defaultdict(list)
    for category in categories:
        batches[category.name] += category.batches
    cited = chain.settings.evidence.end_users
    for name, rows in batches.items():
        gaps = [row for row in rows if getattr(row, "missing_days", None)]
        note_gaps("TOOL16 data table 14", gaps, cited, chain.ledger, name)
        if any(isinstance(row.ncv_gj_per_t, str) and row.ncv_gj_per_t != WEIGHTED_MEAN for row in rows):
            claim = f"{END_USERS} in the calorific value"
            chain.ledger.evidence("TOOL16 data table 15", cited, claim, "evidence.end_users", name)
