"""Section 3 and Appendix 1: what the energy, replacement and allowances of the batches rest on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from geo_biomass.analyses.isometric.calculate.feedstocks import Facts
from geo_biomass.analyses.isometric.calculate.use_rates import Allowances
from geo_biomass.analyses.isometric.settings.rows import NUTRIENTS, Batch, Feedstock, Supplier
from geo_biomass.analyses.isometric.settings.section import (
    IsometricSettings,
    by_batch,
    farm_manure_dry_t,
    has_manure_data,
    other_functions,
    supplier_of,
)
from geo_biomass.core.arithmetic import above
from geo_biomass.core.findings import Finding, Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold, listing
from geo_biomass.methods.isometric_criteria import EXEMPTIONS

if TYPE_CHECKING:
    from geo_biomass.analyses.isometric.measure import ManureRegion


_CLAIMS = {
    "stated": "this much can be taken a year without depriving an earlier use (exemption C3)",
    "case 1": "this much manure was used as fertiliser, by a manure management plan or an affidavit",
    "case 2": "no manure has left the property for two years, by a manure management plan or an affidavit",
    "case 3": "this share of the county's acres is manured, and that the farms' figures are complete",
}


MODULE_VERSION = Rule(
    "Isometric version",
    "The version of the module that is applied is the one that governs the project.",
    effect="none",
)
RECONSTRUCTED = Rule(
    "Isometric equations", "The equations are reconstructed, and are to be checked against the module."
)
IN_A_REMOVAL = Rule("Isometric equation 2", "Where removals are named, each batch belongs to one.")
ENERGY_GIVEN = Rule("Isometric section 3.1", "Each batch has its energy emissions.")
HIGHEST_VALUE_USE = Rule(
    "Isometric section 3.2", "The use that is replaced is the highest in value, or the one on record."
)
SOME_REPLACEMENT = Rule("Isometric equation 4", "A feedstock has a use that is replaced, or an exemption.")
DELIVERY_GIVEN = Rule("Isometric equation 4 transport", "Each replacement has the emissions of its delivery.")
EXEMPT = Rule("Isometric C1 to C3", "An exemption from replacement has its evidence.")
EXEMPTION_FITS = Rule(
    "Isometric C1 to C3, other inputs", "No other input shows a use that an exemption denies."
)
ALL_NUTRIENTS = Rule(
    "Isometric section 3.2.3", "A feedstock that is replaced by fertiliser has its N, P and K."
)
SOME_ALLOWANCE = Rule("Isometric C3", "A supplier's sustainable use rate is above 0.")
RATE_TESTED = Rule("Isometric C3 rate", "A batch that claims C3 is tested against a sustainable use rate.")
NO_MORE_THAN_EXISTS = Rule(
    "Isometric Appendix 1, quantity", "No more is bought from a supplier in a year than it generates."
)
MANURE_HAS_RATE = Rule("Isometric Appendix 1", "Manure has sustainable-use data, or is wholly replaced.")
RATE_SHOWN = Rule(
    "Isometric Appendix 1 case", "The figures behind a sustainable use rate have their evidence."
)
CROPLAND = Rule(
    "Isometric cropland", "In case 3 some land counts as cropland, and the main crop is the map's largest."
)
CROPLAND_COVERAGE = Rule(
    "Isometric cropland coverage", "The cropland map has a class for all land within 15 miles."
)
ONE_ANALYSIS = Rule(
    "Isometric equation 6", "A supplier's batches of a year have one analysis; else the poorest counts."
)
OWN_ALLOWANCE = Rule(
    "Isometric shared allowance", "Manure taken from other farms of a supply region draws on its allowance."
)


def judge_batches(
    settings: IsometricSettings, facts: Mapping[str, Facts], allowances: Allowances, ledger: Ledger
) -> None:
    activities = by_batch((*settings.fuel, *settings.electricity))
    bought_t: dict[tuple[str, int | None], float] = defaultdict(float)
    suppliers: dict[tuple[str, int | None], Supplier] = {}
    for batch in settings.batches:
        if batch.energy_tco2e is None and not activities[fold(batch.batch)]:
            message = (
                "Its energy emissions stand at 0. Give `energy_tco2e`, or rows in `fuel` and `electricity`."
            )
            ledger.note(ENERGY_GIVEN, "needs_evidence", message, batch.batch)
        if supplier := supplier_of(settings, batch):
            _judge_allowance(batch, supplier, allowances, ledger)
            bought_t[supplier.supplier, batch.year] += batch.dry_t
            suppliers[supplier.supplier, batch.year] = supplier
    for (name, year), supplier in suppliers.items():
        ledger.extend(_excess_findings(settings, supplier, bought_t[name, year], year))
    loose = [batch.batch for batch in settings.batches if not batch.removal]
    if 0 < len(loose) < len(settings.batches):
        ledger.note(IN_A_REMOVAL, "warning", f"In the total but in no `removal`: {listing(loose)}.")
    for feedstock in settings.feedstocks:
        _judge_exemption(settings, facts[fold(feedstock.name)], allowances, ledger)
        _judge_replacement(settings, feedstock, allowances, ledger)


def _judge_allowance(batch: Batch, supplier: Supplier, allowances: Allowances, ledger: Ledger) -> None:
    name, year = supplier.supplier, batch.year
    if supplier.case == "case 3":
        ledger.extend(_cropland_findings(allowances.regions[fold(name)], supplier.crop))
    if (fold(name), year) in allowances.uneven:
        message = (
            "The batches' analyses differ. Equation 6 takes the poorest, which leaves the least surplus."
        )
        ledger.note(ONE_ANALYSIS, "warning", message, name, year)
    rule, rate = (
        RATE_SHOWN.cited_as(f"Isometric Appendix 1 {supplier.case}"),
        allowances.rates[fold(name), year],
    )
    ledger.evidence(rule, supplier.evidence, _CLAIMS[supplier.case], "evidence", name, year)
    ledger.test(
        SOME_ALLOWANCE,
        above(rate, 0),
        ("pass", f"The first {rate.value:,.1f} dry tonnes a year from {name} need no replacement."),
        ("warning", f"{name} has no surplus, so its sustainable use rate is 0 and all of it is replaced."),
        name,
        year,
    )
    if batch.batch in allowances.shared:
        message = (
            f"Manure taken from other farms in the supply region of {name} draws on its "
            "allowance too, as the surplus is the region's."
        )
        ledger.note(OWN_ALLOWANCE, "warning", message, name, year)


def _excess_findings(
    settings: IsometricSettings, supplier: Supplier, bought_t: float, year: int | None
) -> Iterator[Finding]:
    generated_t = supplier.generated_dry_t
    if supplier.case == "case 3" and (farms := settings.farms):
        amounts = zip(farms.frame[farms.id], farm_manure_dry_t(farms), strict=True)
        generated_t = sum(amount for farm, amount in amounts if fold(farm) == fold(supplier.supplier))
    if generated_t is not None and above(bought_t, generated_t):
        message = (
            f"{bought_t:,.1f} dry tonnes are bought from {supplier.supplier}, which is more than the "
            f"{generated_t:,.1f} that it generates in a year. Check the units, and each batch's `year` and `supplier`."
        )
        yield NO_MORE_THAN_EXISTS.finding("warning", message, supplier.supplier, year)


def _cropland_findings(region: ManureRegion, stated_crop: str | None) -> Iterator[Finding]:
    name, cropland = region.supplier, region.cropland
    yield from cropland.findings
    shown = listing(f"{crop} ({area_ha:,.1f} ha)" for crop, area_ha in cropland.crops_ha.items())
    largest, doubt = next(iter(cropland.crops_ha), None), ""
    if not cropland.area.value:
        doubt = " So all the manure counts as surplus. Check the map's legend and `not_cropland`."
    elif largest and stated_crop and fold(stated_crop) != fold(largest):
        doubt = f" `crop` takes {stated_crop} for the main crop, in place of the largest. Justify that."
    message = f"Counted as cropland around {name}: {shown or 'nothing'}.{doubt}"
    yield CROPLAND.finding("warning" if doubt else "pass", message, name)
    if cropland.unknown_ha > 0:
        message = (
            f"{cropland.layer_name} has no class for {cropland.unknown_ha:,.1f} ha around {name}. That land counts "
            "as cropland, which gives the lower allowance. Use a map that covers the circle, with a class for "
            "other land."
        )
        yield CROPLAND_COVERAGE.finding("warning", message, name)


def _judge_exemption(
    settings: IsometricSettings, facts: Facts, allowances: Allowances, ledger: Ledger
) -> None:
    feedstock = facts.feedstock
    if (exemption := feedstock.replacement_exemption) is None:
        return
    name, batches = feedstock.name, settings.batches_of(feedstock)
    uses = list(_denied_uses(settings, facts, allowances))
    if uses:
        message = f"{exemption} says that {EXEMPTIONS[exemption]}, yet {'; '.join(uses)}. Correct whichever is wrong."
        ledger.note(EXEMPTION_FITS, "fail" if exemption == "C1" else "warning", message, name)
    if not (uses and exemption == "C1"):
        rule = EXEMPT.cited_as(f"Isometric {exemption}")
        ledger.evidence(
            rule, feedstock.cited("replacement"), EXEMPTIONS[exemption], "evidence.replacement", name
        )
    untested = [batch for batch in batches if supplier_of(settings, batch) is None]
    if exemption == "C3" and untested:
        names = listing(batch.batch for batch in untested)
        outcome = (
            f"C3 exempts all of {names}, untested against a sustainable use rate."
            if allowances.is_exempt(untested[0])
            else f"C3 does not exempt {names}, with no sustainable use rate, as other batches have one."
        )
        message = f"{outcome} Give each a `supplier`, with its row in `suppliers`, to have only any excess replaced."
        ledger.note(RATE_TESTED, "warning", message, name)


def _denied_uses(settings: IsometricSettings, facts: Facts, allowances: Allowances) -> Iterator[str]:
    """What the other inputs say against a feedstock's exemption, and what was done about it."""
    feedstock, batches = facts.feedstock, settings.batches_of(facts.feedstock)
    exemption = feedstock.replacement_exemption
    if exemption == "C1" and (feedstock.energy_counterfactual or facts.has_energy_fate):
        yield "it would have been used for energy" + (
            "" if facts.has_energy_fate else ", so its decay is deducted"
        )
    functions = [row.function for row in other_functions(settings, feedstock)]
    if functions and (exemption != "C3" or any(map(allowances.is_exempt, batches))):
        yield f"`replacements` gives it the use {listing(functions)}, which is counted"
    if exemption != "C3":
        rows = [row for batch in batches for row in settings.supplier_rows(batch.supplier or "")]
        if users := dict.fromkeys(row.supplier for row in rows if row.shows_a_use or row.manured_share):
            is_counted = any(supplier_of(settings, batch) for batch in batches)
            outcome = (
                "so what exceeds the allowance is replaced"
                if is_counted
                else "which cannot be counted under it"
            )
            yield f"`suppliers` shows a use at {listing(users)}, {outcome}"


def _judge_replacement(
    settings: IsometricSettings, feedstock: Feedstock, allowances: Allowances, ledger: Ledger
) -> None:
    name, others = feedstock.name, other_functions(settings, feedstock)
    replaced = [batch for batch in settings.batches_of(feedstock) if not allowances.is_exempt(batch)]
    without_rate = [batch.batch for batch in replaced if supplier_of(settings, batch) is None]
    products = [*filter(None, [feedstock.fertiliser if replaced else None]), *others]
    if not feedstock.replacement_exemption and (products or len(without_rate) < len(replaced)):
        claim = "the use replaced is the feedstock's highest-value use, or the use that its supplier's records show"
        ledger.evidence(
            HIGHEST_VALUE_USE, feedstock.cited("replacement"), claim, "evidence.replacement", name
        )
    if unreplaced := [b.batch for b in replaced if not products and not has_manure_data(settings, b)]:
        message = (
            f"No use of {name} is replaced, so the replacement emissions of {listing(unreplaced)} stand at 0. "
            "Give `nutrients` and a `fertiliser`, rows in `replacements`, or a `replacement_exemption`."
        )
        ledger.note(SOME_REPLACEMENT, "needs_evidence", message, name)
    elif replaced and feedstock.energy_counterfactual and not others:
        message = f"{name} would have been used for energy, and nothing replaces that. Give a row in `replacements`."
        ledger.note(SOME_REPLACEMENT, "needs_evidence", message, name)
    elif not feedstock.replacement_exemption and feedstock.kind == "animal_waste" and without_rate:
        message = f"With no sustainable-use data in `suppliers`, these are wholly replaced: {listing(without_rate)}."
        ledger.note(MANURE_HAS_RATE, "warning", message, name)
    lacking = {n.upper() for batch in replaced for n in NUTRIENTS if n not in settings.nutrients_of(batch)}
    if lacking and feedstock.fertiliser and feedstock.kind != "animal_waste":
        message = (
            f"`nutrients` of {name} lacks {listing(sorted(lacking))}, which counts as 0. Give it, even if 0."
        )
        ledger.note(ALL_NUTRIENTS, "needs_evidence", message, name)
    if any("transport_tco2e_per_t" not in product.model_fields_set for product in products):
        message = f"A product that replaces {name} has no `transport_tco2e_per_t`, so delivery counts as 0. Give it."
        ledger.note(DELIVERY_GIVEN, "needs_evidence", message, name)
