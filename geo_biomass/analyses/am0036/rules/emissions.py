"""The conditions on project emissions, leakage and credits: AM0036 sections 5.5 to 5.7."""

from geo_biomass.analyses.am0036.calculate import counts_biogas
from geo_biomass.analyses.am0036.calculate.plant import Plant
from geo_biomass.analyses.am0036.calculate.supply import Supply
from geo_biomass.analyses.common.energy import GRID_FACTOR, note_energy_defaults
from geo_biomass.analyses.common.records import Record, disagree
from geo_biomass.analyses.common.residues import PLANTATION
from geo_biomass.analyses.common.sizes import note_own_factors
from geo_biomass.analyses.common.yearly import note_by_year, of_table, reported, rows_in_use
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger, is_citation
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import readable
from geo_biomass.inputs.tables.rows import rows_for_year

OFF_SITE_PROCESSING = Rule("AM0036 para 54", "All project emissions have a term in equation 10.")
ENTERED_ONCE = Rule("entered twice", "No use of energy or wastewater is entered both here and in [tool16].")
SITE_ELECTRICITY = Rule("AM0036 para 56", "The electricity used at the site is given, if only as 0.")
NET_TO_GROSS = Rule(
    "TOOL16 para 36(c)", "Transport is monitored, so that the credits need no cut of a tenth."
)
BIOGAS_EMISSIONS = Rule("AM0036 para 63", "Biogas of BG1 from no registered project bears its own emissions.")
CULTIVATION = Rule("AM0036 para 64", "Biomass from a plantation bears the emissions of its cultivation.")
STATED_BASELINE = Rule("AM0036 para 66", "A baseline stated in [tool16] agrees with the one computed here.")
DEFICIT = Rule("AM0036 para 67", "No year's negative emission reductions remain to be made good.")

# Each table of the site, the table of [tool16] that could repeat it, and the fields that show a repeat.
_TWINS = (
    ("site_fuel", "fuel", ("fuel", "mass_t", "volume_l", "volume_m3")),
    ("site_electricity", "electricity", ("mwh",)),
    ("wastewater", "wastewater", ("volume_m3",)),
)


def judge_supply(plant: Plant, supply: Supply, ledger: Ledger) -> None:
    ledger.extend(supply.findings)
    _note_repeats(plant, ledger)
    is_exempt = getattr(plant.study.sections.get("tool16"), "registered_afforestation", False)
    harvested = (year.year for year in plant.project if year.energy_of(PLANTATION).value)
    if not is_exempt and (free := [year for year in harvested if not supply.of("PE_BC", year).value]):
        message = f"Biomass comes from a plantation, yet PE_BC is 0 in {listing(free)}."
        ledger.note(
            CULTIVATION, "needs_evidence", f"{message} Describe its cultivation in [strata] and [tool16]."
        )


def judge_credits(plant: Plant, supply: Supply, ledger: Ledger) -> None:
    baselines = reported(ledger, "BE")
    messages = {year: _stated_baseline_amiss(plant, baselines[year], year) for year in plant.years}
    note_by_year(ledger, STATED_BASELINE, "warning", messages)
    for year, carried in reported(ledger, "ER_deficit").items():
        if carried.value:
            message = (
                f"No credits are issued, and {readable(carried.value)} tCO2e are carried into later years."
            )
            ledger.note(DEFICIT, "warning", message, year=year)
    if (net_to_gross := supply.of("net_to_gross").value) != 1:
        message = (
            f"Transport is not monitored, so ER_issuable is {net_to_gross:g} of the emission reductions."
        )
        ledger.note(NET_TO_GROSS, "warning", message)
    _note_sources(plant, supply, ledger)


def _note_repeats(plant: Plant, ledger: Ledger) -> None:
    def cells(row: Record, fields: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(fold(getattr(row, field)) for field in ("year", "month", *fields))

    for own, theirs, fields in _TWINS:
        supplied = {
            cells(row, fields): row for row in getattr(plant.study.sections.get("tool16"), theirs, ())
        }
        pairs = [
            f"{row.where} and {supplied[cells(row, fields)].where}"
            for row in getattr(plant.settings, own)
            if cells(row, fields) in supplied
        ]
        if pairs:
            message = f"Alike, and perhaps counted twice: {'; '.join(pairs[:5])}. Keep one row for one use."
            ledger.note(of_table(ENTERED_ONCE, own), "warning", message)


def _stated_baseline_amiss(plant: Plant, baseline: Figure, year: int) -> str | None:
    rows = rows_for_year(getattr(plant.study.sections.get("tool16"), "baseline_tco2e", ()), year)
    if not rows or not disagree(
        [stated := rows[0].figure("tco2e", "BE", "tCO2e", "Baseline emissions"), baseline]
    ):
        return None
    return (
        f"`baseline_tco2e` of [tool16] is {readable(stated.value)}, but BE is {readable(baseline.value)}. "
        "LE_BC here is the higher of the two that follow. Leave that key out."
    )


def _note_sources(plant: Plant, supply: Supply, ledger: Ledger) -> None:
    settings, years = plant.settings, plant.years
    note_energy_defaults(
        rows_in_use(settings.site_fuel, years), rows_in_use(settings.site_electricity, years), ledger
    )
    note_own_factors(rows_in_use(settings.wastewater, years), "b0_t_per_t", "TOOL16", "B0_ww", ledger)
    if not settings.site_electricity:
        message = "`site_electricity` has no row, so PE_EC is 0. Add the fans, pumps and fuel handling, or a row of 0."
        ledger.note(SITE_ELECTRICITY, "warning", message)
    if any(supply.of(symbol, year).value for symbol in ("PE_BP", "PE_BRP") for year in years):
        message = "Equation 10 has no term for processing off the site. PE_BP and PE_BRP of [tool16] are added to PE."
        ledger.note(OFF_SITE_PROCESSING, "warning", message)
    _judge_grid_factor(plant, ledger)
    _judge_biogas_emissions(plant, ledger)


def _judge_grid_factor(plant: Plant, ledger: Ledger) -> None:
    tables = (plant.settings.site_electricity, getattr(plant.study.sections.get("tool16"), "electricity", ()))

    def amiss(year: int) -> str | None:
        rows = (row for table in tables for row in rows_for_year(table, year))
        factors = [
            row.emission_factor() for row in rows if isinstance(row.ef_tco2_per_mwh, float) and not row.source
        ]
        if not factors or not disagree(factors):
            return None
        values = listing(sorted({factor.value for factor in factors}))
        return f"`ef_tco2_per_mwh` is given as {values}. If that is one grid, use one; if not, cite each `source`."

    note_by_year(ledger, GRID_FACTOR, "warning", {year: amiss(year) for year in plant.years})


def _judge_biogas_emissions(plant: Plant, ledger: Ledger) -> None:
    settings, emitted = plant.settings, reported(ledger, "PE_BG")
    stated = rows_in_use(settings.biogas_tco2e, plant.years)
    owing = [year for year in plant.project if counts_biogas(plant, year)]
    if free := [year.year for year in owing if year.energy_of("BG1").value and not emitted[year.year].value]:
        message = (
            f"PE_BG is 0 in {listing(free)}, but a digester of scenario BG1 leaks. Give its emissions in "
            "`biogas_tco2e`, or the reference of a registered project in `biogas_project`."
        )
        ledger.note(BIOGAS_EMISSIONS, "fail", message)
    elif stated and not owing:
        message = (
            "`biogas_tco2e` is not used: only biogas of scenario BG1, from no registered project, has PE_BG."
        )
        ledger.note(BIOGAS_EMISSIONS, "warning", message)
    elif stated:
        sources = dict.fromkeys(row.source for row in stated)
        cited = listing(sources) if all(map(is_citation, sources)) else settings.evidence.biogas
        claim = "PE_BG follows ACM0014 or AMS-III.H for the digester's leaks, its effluent and its sludge"
        ledger.evidence(BIOGAS_EMISSIONS, cited, claim, "evidence.biogas")
    digesters = getattr(plant.study.sections.get("tool16"), "digesters", ())
    if stated and owing and digesters:
        message = (
            "`biogas_tco2e` and the `digesters` of [tool16] both count. One digester would be counted twice."
        )
        ledger.note(of_table(ENTERED_ONCE, "biogas_tco2e"), "warning", message)
