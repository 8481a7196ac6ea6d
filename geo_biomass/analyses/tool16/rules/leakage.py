"""The conditions on shifted activities and on the fate of residues: TOOL16 sections 7.1 and 7.2."""

import re
from collections.abc import Sequence

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.categories import Category, Regional, distinct
from geo_biomass.analyses.common.records import ROUNDING, disagree
from geo_biomass.analyses.common.residues import UNUSED_FATES
from geo_biomass.analyses.common.sizes import USUAL_SIZE
from geo_biomass.analyses.common.yearly import INPUT_COUNTS, reported
from geo_biomass.analyses.tool16.calculate.chain import Chain
from geo_biomass.analyses.tool16.calculate.leakage import (
    FALLBACK_FUEL,
    INDICATORS,
    displaced_shares,
    leakage_factors,
)
from geo_biomass.core.arithmetic import at_most
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Rule, Status
from geo_biomass.core.ledger import Ledger, is_citation
from geo_biomass.core.names import ALL, fold, listing
from geo_biomass.core.units import readable
from geo_biomass.inputs.tables.rows import rows_for_year
from geo_biomass.methods import fuels, tool16
from geo_biomass.methods.defaults import published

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
IS_BIOMASS = Rule("TOOL16 para 61", "What is entered as a residue is biomass.")
SURPLUS = Rule(
    "TOOL16 para 64", "A residue of B1 to B3 has a regional surplus of 25 %, or else counts as B4."
)
PROCESSED_INSIDE = Rule("TOOL16 para 64(a)", "No residue of B1 to B3 is processed outside the boundary.")
OWN_USE = Rule("TOOL16 para 64(e)(i)", "The tonnes utilised in the region include all that the project uses.")
ONE_STATEMENT = Rule("regional tonnes", "The rows and [surplus] agree on each type's tonnes in the region.")
KNOWN_ORIGIN = Rule(
    "TOOL16 para 62(d)", "A residue of B1 to B3 comes from an identified site in the project region."
)
SOURCING = Rule("TOOL16 para 64(e)(ii)", "A residue of B1 to B3 was not used where it is sourced.")
NEW_CATEGORY = Rule("TOOL16 para 65", "A category that the estimate did not foresee has its fate assessed.")

LEAKAGE_FACTOR = Rule(
    "TOOL16 data table 17", "Leakage takes the factor of the country's most carbon-intensive fuel."
)

_UNTRACEABLE = re.compile(r"\b(market|retailer|trader|broker|unknown|unidentified)s?\b", re.IGNORECASE)
_FALLS = "so it counts as B4 and causes leakage on the whole amount used"


def judge_leakage(chain: Chain) -> None:
    _judge_displacement(chain)
    categories = distinct(chain.categories)
    _judge_fates(chain, categories)
    _note_outside_processing(chain, categories)
    _judge_names(chain, categories)
    _note_untested(categories, chain.ledger)
    _judge_factor(chain)


def _judge_displacement(chain: Chain) -> None:
    settings, ledger, shares = chain.settings, chain.ledger, displaced_shares(chain)
    for year, share in shares.items():
        if not share:
            continue
        (row,) = rows_for_year(settings.displacement, year)
        if missing := [field for field in INDICATORS if getattr(row, field) is None]:
            message = f"Both indicators must be monitored. Add `{listing(missing)}` to `displacement`."
            ledger.note(BOTH_INDICATORS, "needs_evidence", message, year=row.year)
        _test_share(share, row.year, chain, "needs_evidence" if missing else "pass")
    if any(("LE_BC", year, ALL) not in chain.reported for year in chain.years):
        message = (
            "LE_BC and LE are left to [am0036], which has the baseline. Give `baseline_tco2e` to fix it here."
        )
        ledger.note(BASELINE_KNOWN, "warning", message)
    if settings.baseline_tco2e and not any(
        share and tool16.displacement_causes_leakage(share) for share in shares.values()
    ):
        message = "`baseline_tco2e` is not used, as no indicator of `displacement` reaches 10 %."
        ledger.note(INPUT_COUNTS, "warning", message)
    if any(share and share.value for share in shares.values()) and is_citation(
        settings.evidence.no_displacement
    ):
        message = "`evidence.no_displacement` is contradicted by `displacement`, whose indicators count."
        ledger.note(NO_DISPLACEMENT, "warning", message)
    elif chain.cultivates and not all(shares.values()):
        claim = "the land was abandoned, or its former use goes on within the boundary at the same level of service"
        cited, where = settings.evidence.no_displacement, "[tool16] evidence.no_displacement"
        limit = "0" if chain.study.project.scale == "large" else "at most 50 %"
        data = f"the indicators in `displacement`, which at this scale must be {limit}"
        ledger.evidence(NO_DISPLACEMENT, cited, claim, where, or_give=data)


def _test_share(share: Figure, period: int | None, chain: Chain, if_met: Status) -> None:
    found = f"The larger indicator of displacement is {share.value:.1%}"
    meanwhile = " LE_BC takes 15 % from an indicator of 10 % up, where there is a baseline."
    if chain.study.project.scale == "large":  # by its size, whatever the methodology
        refused = f"{found}, and a large-scale project may shift no pre-project activity.{meanwhile}"
        passed = "The indicators that are given show no shift of pre-project activities."
        chain.ledger.test(
            LARGE_DISPLACES_NOTHING, at_most(share, 0), (if_met, passed), ("fail", refused), year=period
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
        (if_met, covered),
        ("fail", refused),
        year=period,
    )


def _judge_fates(chain: Chain, categories: Sequence[Category]) -> None:
    """The findings on each category that claims to have been unused."""
    ledger, beyond = chain.ledger, _places_beyond_the_region(chain.study)
    periods = [category.period for category in categories]
    first = None if None in periods else min(filter(None, periods), default=None)
    foreseen = {category.name for category in categories if category.period == first}
    for category in categories:
        if category.first.fate not in UNUSED_FATES or not category.first.is_residue:
            continue
        _test_surplus(category, ledger)
        if category.regional:
            _judge_statements(category, category.regional, ledger)
        if category.surplus:
            claim = "at the sites where it is sourced this residue was not collected or used, nor needed by the soil"
            cited = chain.settings.evidence.sourcing
            ledger.evidence(SOURCING, cited, claim, "[tool16] evidence.sourcing", category.name)
            _judge_origin(category, beyond, ledger)
        if category.name not in foreseen:
            where = f"the rows of {first}" if first else "the undated estimate"
            message = f"This category is not in {where}. If it is new, have its fate assessed."
            ledger.note(NEW_CATEGORY, "warning", message, category.name)


def _places_beyond_the_region(study: Study) -> set[str]:
    beyond = set()
    if haul := study.results.get("haul"):
        beyond |= {finding.scope for finding in haul.findings if finding.rule == "TOOL16 para 16(d)"}
    if (surplus := study.results.get("surplus")) and surplus.tables:
        beyond |= set(surplus.table("surplus_sources").query("share_inside == 0")["name"])
    return set(map(fold, beyond))


def _judge_origin(category: Category, beyond: set[str], ledger: Ledger) -> None:
    origin = category.first.origin
    if fold(origin) in beyond:
        doubt = f"{origin} lies outside the project region, whose surplus says nothing of it."
    elif _UNTRACEABLE.search(origin):
        doubt = f"Residues from {origin} have no clearly identified source, which footnote 13 classes as B4."
    else:
        return
    ledger.note(
        KNOWN_ORIGIN, "needs_evidence", f"{doubt} Show its fate there, or enter it as B4.", category.name
    )


def _test_surplus(category: Category, ledger: Ledger) -> None:
    place, name = (category.name, category.period), category.first.type
    if any(batch.processed_outside for batch in category.batches):
        ledger.note(
            SURPLUS, "warning", f"{name} is processed outside the project boundary, {_FALLS}.", *place
        )
    elif category.regional is None or category.surplus is None:
        message = (
            f"{name} has no figures for the surplus in the project region, {_FALLS}. "
            "Give available_t and utilised_t, or add [surplus]."
        )
        ledger.note(SURPLUS, "needs_evidence", message, *place)
    else:
        available, utilised = category.regional.available, category.regional.utilised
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


def _judge_statements(category: Category, regional: Regional, ledger: Ledger) -> None:
    place, name, own_t = (category.name, category.period), category.first.type, regional.project.value
    for field, which, statements in (
        ("available_t", "lowest", regional.offers),
        ("utilised_t", "highest", regional.stated_uses),
    ):
        if disagree(statements):
            stated = listing(
                f"{readable(figure.value)} t ({'[surplus]' if figure.formula else figure.source})"
                for figure in statements
            )
            message = f"`{field}` of {name} is stated as {stated}. The {which} counts. Keep one statement."
            ledger.note(ONE_STATEMENT, "warning", message, *place)
    used = f"the project uses {readable(own_t)} t of {name}"
    if regional.own_use and 0 < regional.own_use.value * ROUNDING < own_t:
        message = (
            f"`own_use_t` of [surplus] is {readable(regional.own_use.value)} t, but {used}, and that counts."
        )
        ledger.note(OWN_USE, "warning", message, *place)
    elif (lowest := min(figure.value for figure in regional.stated_uses)) < own_t:
        message = f"`utilised_t` is {readable(lowest)} t, yet {used}. It must include that, so it is added."
        ledger.note(OWN_USE, "warning", message, *place)
    elif (
        regional.own_use
        and regional.own_use.value == 0
        and category.surplus
        and not regional.holds_with_project
    ):
        message = (
            f"`own_use_t` of [surplus] is 0, and {used}. The surplus needs its other figures to include that."
        )
        ledger.note(OWN_USE, "needs_evidence", f"{message} Check them, or give the tonnes there.", *place)
    if own_t > regional.available.value * ROUNDING:
        message = (
            f"Only {readable(regional.available.value)} t are available in the region, yet {used}: more than exists. "
            "Check for kilograms, or for residues from further away."
        )
        ledger.note(USUAL_SIZE, "warning", message, *place)
    if category.is_overruled and category.ncv is None:
        message = (
            f"{name} has no `ncv_gj_per_t`, so its leakage takes the IPCC's upper bound for solid biomass."
        )
        ledger.note(ONE_STATEMENT, "warning", message, *place)


def _judge_names(chain: Chain, categories: Sequence[Category]) -> None:
    """What is used, against what the rows and [surplus] call it."""
    ledger, mapped = chain.ledger, getattr(chain.study.sections.get("surplus"), "residue_types", ())
    used = {fold(category.first.type) for category in categories}
    if used and (unmatched := [name for name in mapped if fold(name) not in used]):
        message = (
            f"[surplus] has figures for {listing(unmatched)}, which the project does not use under that name."
        )
        ledger.note(ONE_STATEMENT, "warning", f"{message} Spell the `type` alike in both.")
    if fossil := dict.fromkeys(
        row.type for row in chain.in_use(chain.settings.residues) if fuels.is_fossil(row.type)
    ):
        message = (
            f"{listing(fossil)} is a fossil fuel or mixed waste, and no biomass residue. Enter it in `fuel`."
        )
        ledger.note(IS_BIOMASS, "fail", message)


def _note_untested(categories: Sequence[Category], ledger: Ledger) -> None:
    """Name the cells that serve the surplus test on rows that have none."""
    tested = {fold(category.first.type) for category in categories if category.regional}
    for category in categories:
        is_claimed = category.first.fate in UNUSED_FATES
        if is_claimed and not any(row.processed_outside for row in category.batches):
            continue
        columns = [] if fold(category.first.type) in tested else ["available_t", "utilised_t"]
        columns += [] if is_claimed else ["processed_outside"]
        if given := [f"`{name}`" for name in columns if any(getattr(row, name) for row in category.batches)]:
            message = f"Not used, as this category has no surplus test: {listing(given)}."
            ledger.note(INPUT_COUNTS, "warning", message, category.name)


def _judge_factor(chain: Chain) -> None:
    table = chain.settings.leakage_ef_tco2_per_gj
    for year, factor in leakage_factors(chain).items() if reported(chain.ledger, "EF_CO2_LE") else ():
        period = year if any(row.year == year for row in table) else None
        found = f"`leakage_ef_tco2_per_gj` is {factor.stated.value:g}" if factor.stated else ""
        if factor.stated is None:
            message = (
                f"A residue falls to B4, and no `leakage_ef_tco2_per_gj` is given, so {factor.figure.value:g} is "
                f"taken: that of the project's coal, or else of {FALLBACK_FUEL}. Give the country's own in [tool16]."
            )
            chain.ledger.note(LEAKAGE_FACTOR, "needs_evidence", message)
        elif factor.of_project and factor.figure.value > factor.stated.value:
            message = (
                f"{found}, but the project itself has {factor.of_project[0]} at {factor.figure.value:g} tCO2/GJ. "
                "The country's most carbon-intensive fuel is no lower, so that counts."
            )
            chain.ledger.note(LEAKAGE_FACTOR, "warning", message, year=period)
        elif factor.stated.value < published("IPCC 2006", "EF_CO2_lower", "Gas/Diesel Oil").value:
            message = (
                f"{found}, below that of diesel. Show that the country uses no more carbon-intensive fuel."
            )
            chain.ledger.note(LEAKAGE_FACTOR, "needs_evidence", message, year=period)
    if table and (lacking := [year for year in chain.years if not rows_for_year(table, year)]):
        message = (
            f"`leakage_ef_tco2_per_gj` has no row for {listing(lacking)}, so its highest factor counts there."
        )
        chain.ledger.note(LEAKAGE_FACTOR, "warning", message)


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
