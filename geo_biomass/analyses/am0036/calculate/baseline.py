"""The heat from additional biomass, and the fossil fuel that it displaces: AM0036 section 5.4.1."""

from dataclasses import dataclass, replace
from typing import Any

from geo_biomass.analyses.am0036.calculate.plant import Plant, PlantYear
from geo_biomass.analyses.am0036.settings import Settings
from geo_biomass.analyses.common.records import own_or_default
from geo_biomass.core.arithmetic import ratio
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.methods import am0036
from geo_biomass.methods.defaults import default

_BIOGAS_IN_BASELINE = ("BG3", "BG4")


@dataclass(frozen=True)
class Heat:
    """One crediting year's heat from all biomass, the part that the project adds, and BE_HG."""

    of_biomass: Figure
    additional: Figure
    emissions: Figure


def report_heat(plant: Plant, ledger: Ledger) -> dict[int, Heat]:
    efficiency = ledger.add(_efficiency(plant.settings), symbol="eta_heat_FF")
    history = [_report_fuels(year, ledger, "historic") for year in plant.history if plant.is_case_b]
    heat = {}
    for year in plant.project:
        year, _, of_biomass = _report_fuels(year, ledger, "PJ")
        options = _options(year, of_biomass, history, ledger)
        if any(category.first.fate in _BIOGAS_IN_BASELINE for category in year.biomass):
            options += _options_without_baseline_biogas(year, [past for past, _, _ in history])
        additional = am0036.additional_heat(options)
        additional = ledger.add(
            additional if history else replace(additional, source="AM0036 para 39"), year=year.year
        )
        factor = ledger.add(_displaced_fuel_factor(plant, year), year=year.year)
        emissions = ledger.add(am0036.baseline_heat_emissions(additional, factor, efficiency), year=year.year)
        heat[year.year] = Heat(of_biomass, additional, emissions)

    for year in (*plant.history, *plant.project):
        _report_balance(year, plant, ledger)
    return heat


def _report_fuels(year: PlantYear, ledger: Ledger, when: str) -> tuple[PlantYear, Figure, Figure]:
    """The year with its reported figures, its share of biomass, and its heat from biomass."""
    year = replace(
        year,
        heat_gj=ledger.add(
            year.heat_gj, year=year.year, symbol="HG_PJ_total" if when == "PJ" else "HG_total_historic"
        ),
        biomass_gj=ledger.add(year.biomass_gj, year=year.year),
        fossil_gj=ledger.add(year.fossil_gj, year=year.year),
    )
    fraction = ledger.add(am0036.biomass_fraction(year.biomass_gj, year.fossil_gj), year=year.year)
    heat = am0036.biomass_heat(year.heat_gj, fraction)
    if when != "PJ":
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

    def fraction(of: PlantYear) -> Any:
        biogas_gj = of.energy_of(*_BIOGAS_IN_BASELINE)
        return am0036.biomass_fraction(of.biomass_gj - biogas_gj, of.fossil_gj + biogas_gj)

    heat = am0036.biomass_heat(year.heat_gj, fraction(year))
    heat = replace(heat, symbol="HG_PJ_less_biogas", source="AM0036 para 28(b)")
    if not history:
        return [heat]
    fractions = [fraction(past) for past in history]
    heats = [past.heat_gj * share for past, share in zip(history, fractions, strict=True)]
    return [
        am0036.heat_above_historical_peak(heat, heats),
        am0036.heat_above_historical_share(heat, year.heat_gj, fractions),
    ]


def _displaced_fuel_factor(plant: Plant, year: PlantYear) -> Figure:
    fired = [row for past in (*plant.history, year) for row in past.fossil]
    factors = [row.emission_factor("lower") for row in fired if row.quantity().value]
    if plant.settings.baseline_fuel:
        factors.append(plant.settings.baseline_fuel.emission_factor())
    elif plant.settings.greenfield:
        # An undated row states the baseline, which a monitored year does not replace.
        stated = [row for row in plant.settings.fossil if row.year is None] or plant.settings.fossil
        factors += [row.emission_factor("lower") for row in stated]
    factor: Figure = am0036.displaced_fuel_factor(list(dict.fromkeys(factors)))
    return factor


def _efficiency(settings: Settings) -> Figure:
    if settings.efficiency is None:
        return default("AM0036", "efficiency")
    return own_or_default(settings, "efficiency", "TOOL09", "efficiency")


def _report_balance(year: PlantYear, plant: Plant, ledger: Ledger) -> None:
    if year.fuel_gj.value and plant.rows(plant.settings.heat, year.year):
        source, description = "AM0036 data table 8", "Heat generated over the energy of the fuel"
        implied = derive("eta_balance", ratio(year.heat_gj, year.fuel_gj), "-", source, description)
        ledger.add(implied, year=year.year)
