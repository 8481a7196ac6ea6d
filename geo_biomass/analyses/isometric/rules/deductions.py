"""Section 3 and Appendix 1: what the energy, replacement and allowances of the batches rest on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from geo_biomass.analyses.isometric.calculate.use_rates import Allowances
from geo_biomass.analyses.isometric.settings.rows import Batch, Feedstock, Supplier
from geo_biomass.analyses.isometric.settings.section import (
    IsometricSettings,
    by_batch,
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
SOME_ALLOWANCE = Rule("Isometric C3", "A supplier's sustainable use rate is above 0.")
RATE_TESTED = Rule("Isometric C3 rate", "A batch that claims C3 is tested against a sustainable use rate.")
MANURE_HAS_RATE = Rule("Isometric Appendix 1", "Manure has sustainable-use data, or is wholly replaced.")
RATE_SHOWN = Rule(
    "Isometric Appendix 1 case", "The figures behind a sustainable use rate have their evidence."
)
CROPLAND = Rule("Isometric cropland", "The classes that count as cropland in case 3 are listed.")
CROPLAND_COVERAGE = Rule(
    "Isometric cropland coverage", "The cropland map has a class for all land within 15 miles."
)
ONE_ANALYSIS = Rule(
    "Isometric equation 6", "A supplier's batches of a year have one analysis; else the poorest counts."
)
OWN_ALLOWANCE = Rule(
    "Isometric shared allowance", "Manure taken from other farms of a supply region draws on its allowance."
)


def judge_batches(settings: IsometricSettings, allowances: Allowances, ledger: Ledger) -> None:
    activities = by_batch((*settings.fuel, *settings.electricity))
    of_feedstock: dict[str, list[Batch]] = defaultdict(list)
    for batch in settings.batches:
        of_feedstock[fold(batch.feedstock)].append(batch)
        if batch.energy_tco2e is None and not activities[fold(batch.batch)]:
            message = (
                "Its energy emissions stand at 0. Give `energy_tco2e`, or rows in `fuel` and `electricity`."
            )
            ledger.note(ENERGY_GIVEN, "needs_evidence", message, batch.batch)
        if supplier := supplier_of(settings, batch):
            _judge_allowance(batch, supplier, allowances, ledger)
    loose = [batch.batch for batch in settings.batches if not batch.removal]
    if 0 < len(loose) < len(settings.batches):
        ledger.note(IN_A_REMOVAL, "warning", f"In the total but in no `removal`: {listing(loose)}.")
    for feedstock in settings.feedstocks:
        _judge_replacement(settings, feedstock, of_feedstock[fold(feedstock.name)], ledger)


def _judge_allowance(batch: Batch, supplier: Supplier, allowances: Allowances, ledger: Ledger) -> None:
    name, year = supplier.supplier, batch.year
    if supplier.case == "case 3":
        ledger.extend(_cropland_findings(allowances.regions[fold(name)]))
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


def _cropland_findings(region: ManureRegion) -> Iterator[Finding]:
    name, cropland = region.supplier, region.cropland
    yield from cropland.findings
    shown = listing(f"{crop} ({area_ha:,.1f} ha)" for crop, area_ha in cropland.crops_ha.items())
    yield CROPLAND.finding("pass", f"Counted as cropland around {name}: {shown or 'nothing'}.", name)
    if cropland.unknown_ha > 0:
        message = (
            f"{cropland.layer_name} has no class for {cropland.unknown_ha:,.1f} ha around {name}. That land counts "
            "as cropland, which gives the lower allowance. Use a map that covers the circle, with a class for "
            "other land."
        )
        yield CROPLAND_COVERAGE.finding("warning", message, name)


def _judge_replacement(
    settings: IsometricSettings, feedstock: Feedstock, batches: list[Batch], ledger: Ledger
) -> None:
    name, cited, key = feedstock.name, feedstock.cited("replacement"), "evidence.replacement"
    without_rate = [batch.batch for batch in batches if supplier_of(settings, batch) is None]
    products = [*filter(None, [feedstock.fertiliser]), *other_functions(settings, feedstock)]
    if exemption := feedstock.replacement_exemption:
        ledger.evidence(EXEMPT.cited_as(f"Isometric {exemption}"), cited, EXEMPTIONS[exemption], key, name)
    elif products or len(without_rate) < len(batches):
        claim = "the use replaced is the feedstock's highest-value use, or the use that its supplier's records show"
        ledger.evidence(HIGHEST_VALUE_USE, cited, claim, key, name)
    if not exemption and not products and without_rate:
        message = (
            f"No use of {name} is replaced, so the replacement emissions of {listing(without_rate)} stand at 0. "
            "Give `nutrients` and a `fertiliser`, rows in `replacements`, or a `replacement_exemption`."
        )
        ledger.note(SOME_REPLACEMENT, "needs_evidence", message, name)
    elif not exemption and feedstock.kind == "animal_waste" and without_rate:
        message = f"With no sustainable-use data in `suppliers`, these are wholly replaced: {listing(without_rate)}."
        ledger.note(MANURE_HAS_RATE, "warning", message, name)
    elif exemption == "C3" and without_rate:
        message = (
            f"C3 exempts all of {listing(without_rate)}, untested against a sustainable use rate. "
            "Give each a `supplier`, with its row in `suppliers`, to have any excess replaced."
        )
        ledger.note(RATE_TESTED, "warning", message, name)
    if not exemption and any("transport_tco2e_per_t" not in product.model_fields_set for product in products):
        message = f"A product that replaces {name} has no `transport_tco2e_per_t`, so delivery counts as 0. Give it."
        ledger.note(DELIVERY_GIVEN, "needs_evidence", message, name)
