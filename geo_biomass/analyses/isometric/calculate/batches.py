"""Section 3: the counterfactual emissions of each batch and removal."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from geo_biomass.analyses.isometric.calculate.feedstocks import Facts, stored_share
from geo_biomass.analyses.isometric.calculate.use_rates import Allowances, nutrient_share
from geo_biomass.analyses.isometric.settings.rows import MANURE_NUTRIENTS, Activity, Batch
from geo_biomass.analyses.isometric.settings.section import (
    IsometricSettings,
    by_batch,
    has_manure_data,
    other_functions,
    supplier_of,
)
from geo_biomass.core.arithmetic import total
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL, fold
from geo_biomass.inputs.model import Model
from geo_biomass.methods import isometric

PARTS = {
    "CO2e_energy": "Net change in energy emissions",
    "CO2e_replacement": "Emissions of replacing the feedstock's functions",
    "CO2e_decay": "Carbon that would still have been stored after 15 years",
}
_NO_STORAGE = Figure(
    "s_stored", 0, "-", "Isometric section 3: an energy counterfactual stores nothing", "Share stored"
)


def account(
    settings: IsometricSettings, facts: Mapping[str, Facts], allowances: Allowances, ledger: Ledger
) -> dict[str, dict[str, Figure]]:
    """Report every batch, each removal and the total. Returns each batch's figures by symbol."""
    activities = by_batch((*settings.fuel, *settings.electricity))
    figures: dict[str, dict[str, Figure]] = {}
    for batch in settings.batches:
        known = facts[fold(batch.feedstock)]
        dry_t = batch.figure("dry_t", "m_feedstock", "t", "Dry mass of the batch")
        carbon = batch.figure("carbon_fraction", "CF", "tC/t", "Carbon in a dry tonne")
        stored = _NO_STORAGE if known.has_energy_fate else stored_share(known.feedstock)
        parts = [
            ledger.add(_energy(batch, activities[fold(batch.batch)]), batch.batch),
            ledger.add(_replacement(settings, batch, dry_t, allowances, ledger), batch.batch),
            ledger.add(
                isometric.decay(ledger.add(isometric.feedstock_co2e(dry_t, carbon), batch.batch), stored),
                batch.batch,
            ),
        ]
        parts.append(ledger.add(isometric.batch_counterfactual(*parts), batch.batch))
        figures[batch.batch] = {figure.symbol: figure for figure in parts}

    removals: dict[str, list[Batch]] = defaultdict(list)
    for batch in settings.batches:
        if batch.removal:
            removals[fold(batch.removal)].append(batch)
    for batches in removals.values():
        _report_sum(str(batches[0].removal), [figures[batch.batch] for batch in batches], ledger)
    _report_sum(ALL, list(figures.values()), ledger)
    return figures


def _energy(batch: Batch, activities: list[Activity]) -> Figure:
    if activities:
        return _net_emissions(activities)
    source, description = isometric.reconstructed("section 3.1"), PARTS["CO2e_energy"]
    if batch.energy_tco2e is not None:
        return derive(
            "CO2e_energy",
            batch.figure("energy_tco2e", "CO2e_given", "tCO2e", description),
            "tCO2e",
            source,
            description,
        )
    return Figure("CO2e_energy", 0, "tCO2e", f"{source}: not given", description)


def _net_emissions(activities: Sequence[Activity]) -> Figure:
    project = [row.emissions() for row in activities if row.scenario != "baseline"]
    baseline = [row.emissions() for row in activities if row.scenario == "baseline"]
    figure: Figure = isometric.net_energy(project, baseline)
    return figure


def _report_sum(scope: str, batches: list[dict[str, Figure]], ledger: Ledger) -> None:
    source = isometric.reconstructed("equation 2")
    for symbol, description in PARTS.items():
        ledger.add(
            derive(symbol, total(batch[symbol] for batch in batches), "tCO2e", source, description), scope
        )
    summed = isometric.removal_counterfactual(batch["CO2e_counterfactual"] for batch in batches)
    ledger.add(
        summed if batches else Figure("CO2e_counterfactual", 0, "tCO2e", source, "There are no batches"),
        scope,
    )


def _replacement(
    settings: IsometricSettings, batch: Batch, dry_t: Figure, allowances: Allowances, ledger: Ledger
) -> Figure:
    feedstock, supplier = settings.feedstock(batch.feedstock), supplier_of(settings, batch)
    beyond_t = allowances.draw(batch, dry_t)
    analyses, source = settings.nutrients_of(batch), isometric.reconstructed("equation 4")
    functions = []
    replaced_t = dry_t if beyond_t is None else beyond_t
    is_exempt, others = allowances.is_exempt(batch), other_functions(settings, feedstock)
    if is_exempt and not others:
        source += f": exempt under {feedstock.replacement_exemption}"
        return Figure("CO2e_replacement", 0, "tCO2e", source, PARTS["CO2e_replacement"])
    # Manure that an exemption does not free may have no fertiliser, and then equation 7 is all there is.
    lacks_fertiliser = not (is_exempt or feedstock.fertiliser) and has_manure_data(settings, batch)
    if (supplier and supplier.case != "stated") or lacks_fertiliser:
        assert feedstock.ef_kgco2e_per_kg
        factors = feedstock.ef_kgco2e_per_kg
        pairs = [
            (
                nutrient_share(analyses[n], n),
                factors.figure(n, f"EF_{n.upper()}", "kgCO2e/kg", f"Making a kg of {n.upper()}"),
            )
            for n in MANURE_NUTRIENTS
        ]
        functions.append(isometric.manure_replacement(replaced_t, pairs))
        # Appendix 1's allowance concerns fertilising alone.
        source, replaced_t = isometric.reconstructed("equations 4 and 7"), dry_t
    elif not is_exempt and (fertiliser := feedstock.fertiliser):
        held = [n for n in fertiliser.present if n in analyses]
        pairs = [(nutrient_share(analyses[n], n), nutrient_share(fertiliser, n)) for n in held]
        mass_t = ledger.add(isometric.fertiliser_mass(replaced_t, pairs), batch.batch)
        functions.append(_function(mass_t, fertiliser))
    for row in others:
        product = row.figure(
            "product_t_per_dry_t", "r_product", "t/t", f"Product that replaces a dry tonne as {row.function}"
        )
        functions.append(
            _function(
                derive("m_product", replaced_t * product, "t", source, f"Product for {row.function}"), row
            )
        )
    return derive("CO2e_replacement", total(functions), "tCO2e", source, PARTS["CO2e_replacement"])


def _function(product_t: Figure, product: Model) -> Figure:
    embodied = product.figure(
        "ef_tco2e_per_t", "EF_embodied", "tCO2e/t", "Making and using a tonne of the product"
    )
    transport = product.figure(
        "transport_tco2e_per_t", "EF_transport", "tCO2e/t", "Delivering a tonne of the product"
    )
    emitted: Figure = isometric.function_replacement(product_t, embodied, transport)
    return emitted
