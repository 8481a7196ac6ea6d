"""From each year's baseline, project emissions and leakage to the credits that may be issued."""

from dataclasses import replace

from geo_biomass.analyses.am0036.applicability import report_remaining_life
from geo_biomass.analyses.am0036.heat import report_heat
from geo_biomass.analyses.am0036.methane import (
    report_additional_biomass,
    report_avoided_methane,
    report_combustion_methane,
)
from geo_biomass.analyses.am0036.plant import Plant, PlantYear
from geo_biomass.analyses.am0036.supply import Supply, note_stated_baseline, supply_chain
from geo_biomass.analyses.common.energy import note_energy_defaults
from geo_biomass.analyses.common.records import NOTHING, rows_in_use, summed
from geo_biomass.core.figures import Figure, Quantity
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import listing
from geo_biomass.core.units import readable
from geo_biomass.methods import am0036


def report_reductions(plant: Plant, ledger: Ledger) -> None:
    supply, heat = supply_chain(plant, ledger), report_heat(plant, ledger)
    additional = report_additional_biomass(plant, heat, ledger)
    avoided = report_avoided_methane(plant, additional, ledger)
    combustion = report_combustion_methane(plant, additional, ledger)
    reductions = {}
    for fired in plant.project:
        year = fired.year
        baseline = ledger.add(am0036.baseline_emissions(heat[year].emissions, avoided[year]), year=year)
        sources = [ledger.add(figure, year=year) for figure in _project_sources(plant, fired, supply)]
        project = ledger.add(am0036.project_emissions([*sources, combustion[year]]), year=year)
        terms = [ledger.add(figure, year=year) for figure in supply.leakage(year, baseline, project)]
        leakage = ledger.add(summed("LE", terms, "AM0036 paras 65 and 66, by TOOL16", "Leakage"), year=year)
        reductions[year] = ledger.add(am0036.emission_reductions(baseline, project, leakage), year=year)
        note_stated_baseline(supply, baseline, ledger)
    _report_credits(reductions, report_remaining_life(plant, ledger), supply.of("net_to_gross"), ledger)
    _note_sources(plant, supply, ledger)


def _project_sources(plant: Plant, fired: PlantYear, supply: Supply) -> list[Figure]:
    """The terms of equation 10 but PE_BF, and then the processing for which it has none."""
    settings, year = plant.settings, fired.year
    fuel = (row.emissions() for row in plant.rows(settings.site_fuel, year))
    electricity = (
        am0036.site_electricity_emissions(row.consumed(), row.emission_factor())
        for row in plant.rows(settings.site_electricity, year)
    )
    wastewater = (
        replace(row.emissions(plant.study.gwp("ch4")), source="AM0036 equation 13")
        for row in plant.rows(settings.wastewater, year)
    )
    biogas = [
        row.figure("tco2e", "PE_BG", "tCO2e", "Emissions from producing biogas")
        for row in plant.rows(settings.biogas_tco2e, year)
        if _counts_biogas(plant, fired)
    ]
    transport = (supply.of("PE_BT", year), supply.of("PE_BRT", year))
    return [
        summed("PE_FF", fuel, "AM0036 para 55, by TOOL03", "Fossil fuel used at the site, not co-fired"),
        summed("PE_EC", electricity, "AM0036 equation 11", "Electricity consumed at the site"),
        summed("PE_TR", transport, "AM0036 para 58, by TOOL16", "Transport of biomass to the site"),
        summed("PE_WW", wastewater, "AM0036 equation 13", "Wastewater from treating biomass"),
        summed("PE_BG", biogas, "AM0036 para 63", "Production of biogas"),
        *(supply.of(symbol, year) for symbol in ("PE_BC", "PE_BP", "PE_BRP")),
    ]


def _counts_biogas(plant: Plant, year: PlantYear) -> bool:
    return not plant.settings.biogas_project and any(
        category.first.fate == "BG1" for category in year.biomass
    )


def _report_credits(
    reductions: dict[int, Figure], life: Figure | None, net_to_gross: Figure, ledger: Ledger
) -> None:
    deficit: Quantity = NOTHING
    for years_gone, (year, reduced) in enumerate(reductions.items()):
        if life:
            within = ledger.add(am0036.share_within_life(life, years_gone), year=year)
            reduced = am0036.accountable_reductions(reduced, within)
        ledger.add(am0036.issuable_reductions(reduced, deficit, net_to_gross), year=year)
        deficit = carried = ledger.add(am0036.deficit_carried(reduced, deficit), year=year)
        if carried.value:
            message = (
                f"No credits are issued, and {readable(carried.value)} tCO2e are carried into later years."
            )
            ledger.note("AM0036 para 67", "warning", message, year=year)
    if net_to_gross.value != 1:
        message = f"Transport is not monitored, so ER_issuable is {net_to_gross.value:g} of the emission reductions."
        ledger.note("TOOL16 para 36(c)", "pass", message)


def _note_sources(plant: Plant, supply: Supply, ledger: Ledger) -> None:
    settings, years = plant.settings, plant.years
    note_energy_defaults(
        rows_in_use(settings.site_fuel, years), rows_in_use(settings.site_electricity, years), ledger
    )
    if any(supply.of(symbol, year).value for symbol in ("PE_BP", "PE_BRP") for year in years):
        message = "Equation 10 has no term for processing off the site. PE_BP and PE_BRP of [tool16] are added to PE."
        ledger.note("AM0036 para 54", "warning", message)
    stated = rows_in_use(settings.biogas_tco2e, years)
    if stated and not any(_counts_biogas(plant, year) for year in plant.project):
        message = (
            "`biogas_tco2e` is not used: only biogas of scenario BG1, from no registered project, has PE_BG."
        )
        ledger.note("AM0036 para 63", "warning", message)
    elif stated:
        cited = (
            listing(dict.fromkeys(row.source for row in stated))
            if all(row.source for row in stated)
            else None
        )
        claim = "PE_BG follows ACM0014 or AMS-III.H for the digester's leaks, its effluent and its sludge"
        ledger.evidence("AM0036 para 63", cited or settings.evidence.biogas, claim, "evidence.biogas")
