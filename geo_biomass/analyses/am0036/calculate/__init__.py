"""From each year's baseline, project emissions and leakage to the credits that may be issued."""

from dataclasses import replace

from geo_biomass.analyses.am0036.calculate.baseline import report_heat
from geo_biomass.analyses.am0036.calculate.methane import (
    report_additional_biomass,
    report_avoided_methane,
    report_combustion_methane,
)
from geo_biomass.analyses.am0036.calculate.plant import Plant, PlantYear
from geo_biomass.analyses.am0036.calculate.supply import Supply
from geo_biomass.analyses.am0036.settings import BIOGAS_FATES, Settings
from geo_biomass.analyses.common.records import NOTHING, added, summed
from geo_biomass.analyses.common.yearly import over_the_years
from geo_biomass.core.arithmetic import maximum, minimum, ratio
from geo_biomass.core.figures import Figure, Quantity, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.methods import am0036

SUMMARY = {
    "BE": "Baseline emissions",
    "PE": "Project emissions",
    "LE": "Leakage",
    "ER": "Emission reductions",
    "ER_issuable": "Issuable credits",
}


def calculate(plant: Plant, supply: Supply, ledger: Ledger) -> None:
    _report_shares_and_power(plant, ledger)
    heat = report_heat(plant, ledger)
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
    _report_credits(reductions, _report_life(plant.settings, ledger), supply.of("net_to_gross"), ledger)
    for symbol, description in SUMMARY.items():
        yearly = {figure.year: figure for figure in ledger.figures if figure.symbol == symbol and figure.year}
        ledger.add(over_the_years(symbol, yearly, "Sum over the crediting years", description))


def _report_shares_and_power(plant: Plant, ledger: Ledger) -> None:
    """The figures on which the methodology's applicability turns."""

    def report_share(fuel: str, part_gj: Figure, year: PlantYear, source: str) -> None:
        description = f"Share of the fuel's energy that is {fuel}"
        ledger.add(
            derive(f"f_{fuel}", ratio(part_gj, year.fuel_gj), "-", source, description), year=year.year
        )

    def generated(year: int) -> list[Figure]:
        return [
            row.figure("mwh", "EG", "MWh", "Power generated")
            for row in plant.rows(plant.settings.power, year)
        ]

    for fired in plant.project:
        if fired.fuel_gj.value:
            report_share("fossil", fired.fossil_gj, fired, "AM0036 para 3(d)")
    if plant.settings.power:
        highest = maximum(*(added(generated(year)) for year in plant.history_years), NOTHING)
        ledger.add(
            derive("EG_hist", highest, "MWh", "AM0036 data table 6", "Highest historical power generation")
        )
        for year in filter(generated, plant.years):
            ledger.add(
                summed("EG", generated(year), "AM0036 data table 19", "Power generated", "MWh"), year=year
            )
    for fired in plant.project:
        if any(category.first.fate in BIOGAS_FATES for category in fired.biomass):
            report_share("biogas", fired.energy_of(*BIOGAS_FATES), fired, "AM0036 para 6")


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
        if counts_biogas(plant, fired)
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


def counts_biogas(plant: Plant, year: PlantYear) -> bool:
    return (
        any(category.first.fate == "BG1" for category in year.biomass)
        and not plant.settings.has_biogas_project
    )


def _report_life(settings: Settings, ledger: Ledger) -> Figure | None:
    """The shortest remaining life of the existing units, where it is given."""
    lives = [
        Figure(
            "life",
            years,
            "yr",
            f"{settings.where}, remaining_life_years entry {number}",
            "Remaining life of a unit",
        )
        for number, years in enumerate(settings.remaining_life_years, 1)
    ]
    if not lives:
        return None
    description = "Shortest remaining life of the units"
    return ledger.add(derive("remaining_life", minimum(*lives), "yr", "AM0036 para 7", description))


def _report_credits(
    reductions: dict[int, Figure], life: Figure | None, net_to_gross: Figure, ledger: Ledger
) -> None:
    deficit: Quantity = NOTHING
    for years_gone, (year, reduced) in enumerate(reductions.items()):
        if life:
            within = ledger.add(am0036.share_within_life(life, years_gone), year=year)
            reduced = am0036.accountable_reductions(reduced, within)
        ledger.add(am0036.issuable_reductions(reduced, deficit, net_to_gross), year=year)
        deficit = ledger.add(am0036.deficit_carried(reduced, deficit), year=year)
