"""Inputs that belie a feedstock's name, have an implausible size, or decide nothing."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.isometric.calculate.feedstocks import Facts
from geo_biomass.analyses.isometric.calculate.use_rates import Allowances
from geo_biomass.analyses.isometric.settings.rows import NUTRIENTS, Feedstock
from geo_biomass.analyses.isometric.settings.section import IsometricSettings, supplier_of
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding, Rule
from geo_biomass.core.names import fold, listing
from geo_biomass.inputs.model import Model

IS_BIOMASS = Rule("Isometric scope", "No feedstock is named as a fossil fuel.")
NAME_FITS_KIND = Rule("Isometric scope", "A feedstock's name does not belie the keys that spare it EC11.")
PLAUSIBLE_SIZE = Rule(
    "implausible size", "Masses, shares, factors and yields are of a size that occurs.", effect="large"
)
NO_NET_GAIN = Rule(
    "Isometric equation 3", "A batch's counterfactual is not negative, which would add to the removal."
)
IN_CREDITING = Rule("Isometric batch year", "Where `crediting` is given, each dated batch lies within it.")
UNUSED_SETTINGS = Rule("unused settings", "Each key, row and layer decides something.")

_FOSSIL = re.compile(r"\b(peat|coal|lignite|anthracite|(pet)?coke|plastics?|t[iy]res?|diesel|bitumen)\b")
_FARMED = re.compile(r"stover|straw|husk|hull|\bcobs?\b|bagasse|manure|dung|miscanthus|switchgrass")
_ENERGY_CROP = re.compile(r"miscanthus|switchgrass|energy (crop|cane|grass)|coppice")

# The least and the most that is plausible: wide enough that only a wrong unit falls outside.
_LIKELY: dict[str, tuple[float, float, str]] = {
    "dry_t": (0, 100_000, "tonnes, not kilograms"),
    "carbon_fraction": (0.1, 0.75, "the share of carbon in the dry mass"),
    "monocropped_years": (0, 200, "a number of years, not a date"),
    "product_t_per_dry_t": (0.001, 10, "tonnes for each dry tonne"),
    "ef_tco2e_per_t": (0.001, 20, "tonnes of CO2e for each tonne"),
    "transport_tco2e_per_t": (0, 2, "tonnes of CO2e for each tonne"),
    "ef_tco2_per_mwh": (0, 2, "tonnes for each MWh, not kilograms"),
    "n_kg_per_acre": (1, 500, "kilograms an acre"),
    "p_kg_per_acre": (1, 500, "kilograms an acre"),
    "manured_share": (0.001, 1, "the share of the county's acres"),
    "sustainable_use_dry_t": (0, 1_000_000, "tonnes, not kilograms"),
    "generated_dry_t": (0, 1_000_000, "tonnes, not kilograms"),
}
_LIKELY_NUTRIENTS = dict.fromkeys(NUTRIENTS, (0.0, 0.1, "a share of the dry mass: 0.7 % is 0.007"))
_LIKELY_NUTRIENT_FACTORS = dict.fromkeys(NUTRIENTS, (0.1, 50.0, "kilograms of CO2e for each kilogram"))
_MOST_ENERGY_TCO2E_PER_T = 1
_MOST_YIELD_T_PER_HA = 50
_MOST_COST_OVER_PRICE = 100


def input_findings(
    settings: IsometricSettings,
    facts: Mapping[str, Facts],
    allowances: Allowances,
    by_batch: Mapping[str, Mapping[str, Figure]],
    study: Study,
) -> Iterator[Finding]:
    for known in facts.values():
        name = known.feedstock.name
        yield from _name_findings(known.feedstock)
        yield from (
            PLAUSIBLE_SIZE.finding("warning", doubt, name) for doubt in _feedstock_doubts(settings, known)
        )
        if unused := list(_unused_keys(settings, known, allowances)):
            yield UNUSED_SETTINGS.finding("warning", f"Not used for {name}: {'; '.join(unused)}.", name)
    if doubts := list(dict.fromkeys(_implausible_cells(settings))):
        yield PLAUSIBLE_SIZE.finding("warning", f"Implausible: {listing(doubts)}.")
    yield from _batch_findings(settings, by_batch, study)
    if unused := list(_unused_rows(settings, facts, allowances)):
        yield UNUSED_SETTINGS.finding("warning", f"No batch or criterion uses {listing(unused)}.")


def _name_findings(feedstock: Feedstock) -> Iterator[Finding]:
    name, words = feedstock.name, feedstock.name.casefold().replace("_", " ")
    if fossil := _FOSSIL.search(words):
        message = (
            f"By its name, {name} is {fossil[0]}, which is fossil. The module is for biomass residues alone."
        )
        yield IS_BIOMASS.finding("fail", message, name)
    doubt = ""
    if feedstock.kind == "forest_residue" and _FARMED.search(words):
        doubt = "does not come from a forest, yet as `forest_residue` it is spared EC11"
    elif _ENERGY_CROP.search(words) and not feedstock.energy_counterfactual:
        doubt = "may have been grown for energy, which EC11 rules out"
    elif "stover" in words and feedstock.kind != "forest_residue" and not feedstock.is_stover:
        doubt = "may be corn stover, yet it is not tested against the biorefineries of EC11"
    if doubt:
        yield NAME_FITS_KIND.finding("warning", f"By its name, {name} {doubt}. Check its keys.", name)


def _outside(model: Model | None, likely: Mapping[str, tuple[float, float, str]]) -> Iterator[str]:
    if model is None:
        return
    # Read from `vars`, as looking at a cell's size does not make it used.
    for key, value in vars(model).items():
        if key in likely and isinstance(value, float) and not likely[key][0] <= value <= likely[key][1]:
            yield f"`{key}` of {model.where} is {value:g} (it should be {likely[key][2]})"


def _implausible_cells(settings: IsometricSettings) -> Iterator[str]:
    for feedstock in settings.feedstocks:
        yield from _outside(feedstock.nutrients, _LIKELY_NUTRIENTS)
        yield from _outside(feedstock.fertiliser, _LIKELY)
        yield from _outside(feedstock.ef_kgco2e_per_kg, _LIKELY_NUTRIENT_FACTORS)
    for batch in settings.batches:
        yield from _outside(batch.nutrients, _LIKELY_NUTRIENTS)
    for table in ("feedstocks", "batches", "electricity", "replacements", "suppliers", "crop_needs"):
        for row in getattr(settings, table):
            yield from _outside(row, _LIKELY)


def _feedstock_doubts(settings: IsometricSettings, facts: Facts) -> Iterator[str]:
    feedstock, price = facts.feedstock, facts.feedstock.price_per_t or 0
    cost = (feedstock.recovery_cost_per_t or 0) + (feedstock.replacement_cost_per_t or 0)
    if 0 < price < cost / _MOST_COST_OVER_PRICE:
        yield f"EC3 sets costs of {cost:g} against a price of {price:g}. Check that both are a tonne, in one currency."
    tonnes: dict[int | None, float] = defaultdict(float)
    for batch in settings.batches_of(feedstock) if facts.fields_ha else ():
        tonnes[batch.year] += batch.dry_t
    for year, dry_t in tonnes.items():
        area_ha = facts.fields_ha.get(year, 0) if year else sum(facts.fields_ha.values())
        if area_ha and dry_t / area_ha > _MOST_YIELD_T_PER_HA:
            yield (
                f"{dry_t:,.0f} dry tonnes{f' of {year}' if year else ''} come from {area_ha:,.1f} ha of fields, or "
                f"{dry_t / area_ha:,.0f} t/ha. Map all the fields, as EC8 and EC11 are tested only on those."
            )


def _batch_findings(
    settings: IsometricSettings, by_batch: Mapping[str, Mapping[str, Figure]], study: Study
) -> Iterator[Finding]:
    for batch in settings.batches:
        energy, whole = (by_batch[batch.batch][f"CO2e_{part}"].value for part in ("energy", "counterfactual"))
        if abs(energy) > _MOST_ENERGY_TCO2E_PER_T * batch.dry_t:
            message = (
                f"Its energy emissions are {energy:,.1f} tCO2e for {batch.dry_t:,.1f} t. Check for kilograms."
            )
            yield PLAUSIBLE_SIZE.finding("warning", message, batch.batch)
        if whole < 0:
            message = (
                f"Its counterfactual is {whole:,.1f} tCO2e, which would add to the removal. Show the baseline's "
                "energy use, and confirm with Isometric that a saving may be credited."
            )
            yield NO_NET_GAIN.finding("warning", message, batch.batch)
    period = study.project.crediting.all_years if study.project.crediting else None
    if period and (outside := [b.batch for b in settings.batches if b.year and b.year not in period]):
        yield IN_CREDITING.finding(
            "warning", f"Counted, though dated outside `crediting`: {listing(outside)}."
        )


def _unused_keys(settings: IsometricSettings, facts: Facts, allowances: Allowances) -> Iterator[str]:
    feedstock, batches = facts.feedstock, settings.batches_of(facts.feedstock)

    def given(reason: str, *keys: str) -> list[str]:
        named = [f"`{key}`" for key in keys if vars(feedstock)[key] not in (None, ())]
        return [f"{listing(named)}, as {reason}"] if named else []

    if batches and all(map(allowances.is_exempt, batches)):
        yield from given(
            f"{feedstock.replacement_exemption} exempts it", "nutrients", "fertiliser", "ef_kgco2e_per_kg"
        )
    if facts.has_energy_fate and feedstock.stored_after_15_years:
        yield from given("what is used for energy stores nothing", "stored_after_15_years")
    if (feedstock.price_per_t or 0) <= 0:
        yield from given("no price is paid", "recovery_cost_per_t", "replacement_cost_per_t")
    if not facts.gaps:
        yield from given("EC6 needs both, for a forest residue", "sourcing_area", "biomass")
    has_repeats = any(repeated.value for repeated, _ in facts.repeats)
    if feedstock.kind != "crop_residue" or (feedstock.fields is not None and not has_repeats):
        yield from given("EC8 finds no acreage that repeats", "monocropped_years")
        if feedstock.cited("monocropping"):
            yield "`evidence.monocropping`, as EC8 finds no acreage that repeats"
    if feedstock.kind == "forest_residue" and feedstock.cited("EC11"):
        yield "`evidence.EC11`, as forestry is spared EC11"


def _unused_rows(
    settings: IsometricSettings, facts: Mapping[str, Facts], allowances: Allowances
) -> Iterator[str]:
    used = [row for batch in settings.batches if (row := supplier_of(settings, batch))]
    used_ids, sourced = set(map(id, used)), {fold(batch.feedstock) for batch in settings.batches}
    crops = {fold(row.crop) for row in used if row.crop and row.case in ("case 2", "case 3")}
    crops |= {
        fold(crop) for region in allowances.regions.values() for crop in list(region.cropland.crops_ha)[:1]
    }
    yield from (row.where for row in settings.suppliers if id(row) not in used_ids)
    yield from (row.where for row in settings.crop_needs if fold(row.crop) not in crops)
    yield from (row.where for row in settings.replacements if fold(row.feedstock) not in sourced)
    yield from (row.where for row in settings.forest_carbon if not facts[fold(row.feedstock)].stocks)
    if not allowances.regions:
        yield from (
            f"`{key}`" for key in ("farms", "cropland", "not_cropland") if key in settings.model_fields_set
        )
    if settings.biorefineries and not any(
        known.biorefinery or known.other_refineries for known in facts.values()
    ):
        yield "`biorefineries`"
