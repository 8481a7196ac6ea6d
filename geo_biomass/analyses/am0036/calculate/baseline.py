"""The heat from additional biomass, and the fossil fuel that it displaces: AM0036 section 5.4.1."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from geo_biomass.analyses.am0036.calculate.plant import Plant, PlantYear
from geo_biomass.analyses.am0036.settings import Settings
from geo_biomass.analyses.common.records import added, own_or_default
from geo_biomass.analyses.common.residues import USED_AT_SITE
from geo_biomass.core.arithmetic import ratio
from geo_biomass.core.figures import Figure, Quantity, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.methods import am0036, fuels
from geo_biomass.methods.defaults import default

BIOGAS_IN_BASELINE = ("BG3", "BG4")


@dataclass(frozen=True)
class Heat:
    """One crediting year's heat from all biomass, the part that the project adds, and BE_HG."""

    of_biomass: Figure
    additional: Figure
    emissions: Figure


def report_heat(plant: Plant, ledger: Ledger) -> dict[int, Heat]:
    efficiency = ledger.add(_efficiency(plant), symbol="eta_heat_FF")
    history = [_report_fuels(year, ledger, in_history=True) for year in plant.history if plant.is_case_b]
    heat = {}
    for year in plant.project:
        year, _, of_biomass = _report_fuels(year, ledger, in_history=False)
        past = history if plant.has_records(year.year) else []
        options = _options(year, of_biomass, past, ledger)
        if any(category.first.fate in BIOGAS_IN_BASELINE for category in year.biomass):
            options += _options_without_baseline_biogas(year, [then for then, _, _ in past])
        if plant.has_b5_beyond_history(year):
            # These residues are the historical ones as far as there were any, so no history is taken off again.
            options.append(
                _heat_without(year, (*BIOGAS_IN_BASELINE, USED_AT_SITE), "HG_PJ_less_B5", "AM0036 para 24")
            )
        additional = am0036.additional_heat(options)
        additional = ledger.add(
            additional if history else replace(additional, source="AM0036 para 39"), year=year.year
        )
        factor = ledger.add(_displaced_fuel_factor(plant, year), year=year.year)
        emissions = ledger.add(am0036.baseline_heat_emissions(additional, factor, efficiency), year=year.year)
        heat[year.year] = Heat(of_biomass, additional, emissions)
    for year in (*plant.history, *plant.project):
        if year.fuel_gj.value and plant.has_records(year.year):
            source, description = "AM0036 data table 8", "Heat generated over the energy of the fuel"
            implied = derive("eta_balance", ratio(year.heat_gj, year.fuel_gj), "-", source, description)
            ledger.add(implied, year=year.year)
    return heat


def _report_fuels(year: PlantYear, ledger: Ledger, *, in_history: bool) -> tuple[PlantYear, Figure, Figure]:
    """The year with its reported figures, its share of biomass, and its heat from biomass."""
    year = replace(
        year,
        heat_gj=ledger.add(
            year.heat_gj, year=year.year, symbol="HG_total_historic" if in_history else "HG_PJ_total"
        ),
        biomass_gj=ledger.add(year.biomass_gj, year=year.year),
        fossil_gj=ledger.add(year.fossil_gj, year=year.year),
    )
    if not in_history:
        year = replace(year, heat_gj=am0036.heat_within_fuel(year.heat_gj, year.fuel_gj))
    fraction = ledger.add(am0036.biomass_fraction(year.biomass_gj, year.fossil_gj), year=year.year)
    heat = am0036.biomass_heat(year.heat_gj, fraction)
    if in_history:
        heat = replace(heat, symbol="HG_biomass_historic", source="AM0036 equation 6")
    return year, fraction, ledger.add(heat, year=year.year)


def _options(
    year: PlantYear, of_biomass: Figure, history: list[tuple[PlantYear, Figure, Figure]], ledger: Ledger
) -> list[Figure]:
    if not history:
        return [of_biomass]
    _, fractions, heats = zip(*history, strict=True)
    return [
        ledger.add(am0036.heat_above_historical_peak(of_biomass, heats), year=year.year),
        ledger.add(am0036.heat_above_historical_share(of_biomass, year.heat_gj, fractions), year=year.year),
    ]


def _options_without_baseline_biogas(year: PlantYear, history: list[PlantYear]) -> list[Figure]:
    """Biogas that would have been used anyway is in the baseline, so the rest must be additional on its own."""
    heat = _heat_without(year, BIOGAS_IN_BASELINE, "HG_PJ_less_biogas", "AM0036 para 28(b)")
    if not history:
        return [heat]
    fractions = [_share_without(past, past.biogas_gj) for past in history]
    heats = [past.heat_gj * share for past, share in zip(history, fractions, strict=True)]
    return [
        am0036.heat_above_historical_peak(heat, heats),
        am0036.heat_above_historical_share(heat, year.heat_gj, fractions),
    ]


def _heat_without(year: PlantYear, fates: Sequence[str], symbol: str, source: str) -> Figure:
    heat: Figure = am0036.biomass_heat(year.heat_gj, _share_without(year, year.energy_of(*fates)))
    return replace(
        heat, symbol=symbol, source=source, description="Heat from biomass that is not in the baseline"
    )


def _share_without(year: PlantYear, baseline_gj: Quantity) -> Any:
    return am0036.biomass_fraction(year.biomass_gj - baseline_gj, year.fossil_gj + baseline_gj)


def _displaced_fuel_factor(plant: Plant, year: PlantYear) -> Figure:
    fired = [row for past in (*plant.history, year) for row in past.fossil]
    factors = [row.emission_factor("lower") for row in fired if row.quantity().value]
    mislaid = (
        category for past in (*plant.history, year) for category in past.mislaid if category.quantity.value
    )
    factors += [
        fuels.emission_factor(c.first.type, "lower") for c in mislaid if fuels.find_fuel(c.first.type)
    ]
    if plant.settings.baseline_fuel:
        factors.append(plant.settings.baseline_fuel.emission_factor())
    elif plant.settings.greenfield:
        # An undated row states the baseline, which a monitored year does not replace.
        stated = [row for row in plant.settings.fossil if row.year is None] or plant.settings.fossil
        factors += [row.emission_factor("lower") for row in stated]
    factor: Figure = am0036.displaced_fuel_factor(list(dict.fromkeys(factors)))
    return factor


def stated_efficiency(settings: Settings) -> Figure:
    if settings.efficiency is None:
        return default("AM0036", "efficiency")
    return own_or_default(settings, "efficiency", "TOOL09", "efficiency")


def historical_efficiency(plant: Plant) -> Figure | None:
    metered = [year for year in plant.history if plant.has_records(year.year) and year.fuel_gj.value]
    if not metered:
        return None
    formula = added(year.heat_gj for year in metered) / added(year.fuel_gj for year in metered)
    return derive("eta_historic", formula, "-", "AM0036 para 17(e)", "Heat over fuel in the history")


def _efficiency(plant: Plant) -> Figure:
    stated, historical = stated_efficiency(plant.settings), historical_efficiency(plant)
    if plant.settings.efficiency is None or historical is None:
        return stated
    efficiency: Figure = am0036.baseline_efficiency(stated, historical)
    return replace(efficiency, source=(stated if efficiency.value == stated.value else historical).source)
