"""The heat from additional biomass, and the fossil fuel that it displaces: AM0036 section 5.4.1."""

from dataclasses import dataclass, replace
from typing import Any

from geo_biomass.analyses.am0036.plant import Plant, PlantYear
from geo_biomass.analyses.am0036.settings import Settings
from geo_biomass.analyses.common.records import own_or_default
from geo_biomass.core.arithmetic import ratio
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import listing
from geo_biomass.core.units import readable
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
    efficiency = ledger.add(_efficiency(plant.settings, ledger), symbol="eta_heat_FF")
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
        _note_negative(additional, year.year, ledger)
    for year in (*plant.history, *plant.project):
        _cross_check(year, plant, ledger)
    _note_baseline(plant, ledger)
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


def _efficiency(settings: Settings, ledger: Ledger) -> Figure:
    rule = "AM0036 para 35"
    if settings.efficiency is None:
        ledger.note(rule, "pass", "No efficiency is given, so the conservative 100 % applies.")
        return default("AM0036", "efficiency")
    efficiency = own_or_default(settings, "efficiency", "TOOL09", "efficiency")
    if isinstance(settings.efficiency, str) or settings.efficiency == 1:
        ledger.note(
            rule,
            "pass",
            f"The baseline efficiency is a default, {efficiency.value:.0%}: {efficiency.source}.",
        )
    else:
        claim = f"the baseline efficiency of {efficiency.value:.1%} is determined by TOOL09"
        ledger.evidence(rule, settings.evidence.efficiency, claim, "evidence.efficiency")
    if not am0036.efficiency_is_plausible(efficiency):
        message = (
            f"A baseline efficiency of {efficiency.value:.1%} is implausibly low, and raises the credits."
        )
        ledger.note("AM0036 data table 2", "warning", message)
    return efficiency


def _note_negative(additional: Figure, year: int, ledger: Ledger) -> None:
    if additional.value < 0:
        message = (
            f"Heat from biomass is {readable(-additional.value)} GJ below its historical level. The negative figure "
            "is kept, also in BF_PJ and the methane terms, and later years must make it good."
        )
        ledger.note("AM0036 para 42", "warning", message, year=year)


def _cross_check(year: PlantYear, plant: Plant, ledger: Ledger) -> None:
    if not year.fuel_gj.value or not plant.rows(plant.settings.heat, year.year):
        return
    source, description = "AM0036 data table 8", "Heat generated over the energy of the fuel"
    implied = ledger.add(
        derive("eta_balance", ratio(year.heat_gj, year.fuel_gj), "-", source, description), year=year.year
    )
    found = f"The energy balance gives an efficiency of {implied.value:.1%}"
    ledger.test(
        source,
        am0036.efficiency_is_plausible(implied),
        ("pass", f"{found}."),
        (
            "warning",
            f"{found}, which is implausible outside 50 % to 100 %. Check the heat meter, masses and moisture.",
        ),
        year=year.year,
    )


def _note_baseline(plant: Plant, ledger: Ledger) -> None:
    settings, history = plant.settings, listing(plant.history_years)
    if plant.is_case_b:
        message = (
            f"Case B: biomass was fired in the history ({history}), so only heat beyond that level counts."
        )
    else:
        reason = "the plant is new" if settings.greenfield else f"no biomass was fired in {history}"
        message = f"Case A: {reason}, so all heat from biomass counts."
    ledger.note("AM0036 para 36", "pass", message)
    if settings.greenfield and not settings.baseline_fuel:
        message = (
            "The least carbon-intensive fuel in `fossil` is taken as the baseline of this new plant. "
            "State the fuel that would have been fired in `baseline_fuel`."
        )
        ledger.note("AM0036 para 34", "needs_evidence", message)
    if len(plant.history_years) > 3:
        claim = "the last three years are not representative"
        if plant.excluded_year:
            claim += f", and that {plant.excluded_year}, which is left out of five, deviates significantly"
        ledger.evidence("AM0036 data table 3", settings.evidence.history, claim, "evidence.history")
    fired = {
        row.where: row
        for year in (*plant.history, *plant.project)
        for row in year.fossil
        if row.quantity().value
    }
    defaulted = [where for where, row in fired.items() if row.uses_defaults]
    if settings.baseline_fuel and settings.baseline_fuel.ef_tco2_per_gj is None:
        defaulted.append("baseline_fuel")
    if defaulted:
        message = (
            f"IPCC defaults stand in for {listing(defaulted)}, at the bounds that give fewer credits: the lower "
            "emission factor, and the lower calorific value in the history but the upper one later. Give measured or "
            "national values."
        )
        ledger.note("AM0036 data table 7", "warning", message)
