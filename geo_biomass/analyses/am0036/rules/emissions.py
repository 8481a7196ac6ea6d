"""The conditions on project emissions, leakage and credits: AM0036 sections 5.5 to 5.7."""

from geo_biomass.analyses.am0036.calculate import counts_biogas
from geo_biomass.analyses.am0036.calculate.plant import Plant
from geo_biomass.analyses.am0036.calculate.supply import Supply
from geo_biomass.analyses.common.energy import note_energy_defaults
from geo_biomass.analyses.common.records import Record
from geo_biomass.analyses.common.yearly import of_table, reported, rows_in_use
from geo_biomass.analyses.tool16.rules.leakage import note_fates
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import readable
from geo_biomass.methods.tool16 import displacement_causes_leakage

OFF_SITE_PROCESSING = Rule("AM0036 para 54", "All project emissions have a term in equation 10.")
ENTERED_ONCE = Rule("entered twice", "No use of energy or wastewater is entered both here and in [tool16].")
NET_TO_GROSS = Rule("TOOL16 para 36(c)", "Transport is monitored, or else the credits are cut by a tenth.")
BIOGAS_EMISSIONS = Rule("AM0036 para 63", "Biogas of BG1 from no registered project bears its own emissions.")
CULTIVATION = Rule("AM0036 para 64", "Biomass from a plantation bears the emissions of its cultivation.")
OWN_FUELS = Rule("AM0036 para 65", "Leakage from diversion is that of the fuels fired here.")
STATED_BASELINE = Rule("AM0036 para 66", "A baseline stated in [tool16] agrees with the one computed here.")
DEFICIT = Rule("AM0036 para 67", "No year's negative emission reductions remain to be made good.")

# Each table of the site, the table of [tool16] that could repeat it, and the fields that show a repeat.
_TWINS = (
    ("site_fuel", "fuel", ("fuel", "mass_t", "volume_l", "volume_m3")),
    ("site_electricity", "electricity", ("mwh",)),
    ("wastewater", "wastewater", ("volume_m3",)),
)


def judge_supply(plant: Plant, supply: Supply, ledger: Ledger) -> None:
    if "tool16" not in plant.study.results:
        ledger.extend(supply.findings)
    elif "tool16" not in plant.study.sections:
        note_fates(plant.categories, None, ledger)
        theirs = plant.study.results["tool16"]
        if any(
            theirs.value("LE_BR_Div", year=y) not in (0, supply.of("LE_BR_Div", y).value) for y in plant.years
        ):
            message = "LE_BR_Div comes from this section's `biomass`. The `residues` of the tool16 result are not used."
            ledger.note(OWN_FUELS, "warning", message)
    _note_repeats(plant, ledger)
    has_plantation = any(year.energy_of("plantation").value for year in plant.project)
    is_exempt = supply.of("PE_SF", plant.years[0]).source == "TOOL16 para 19"
    if has_plantation and not is_exempt and not any(supply.of("PE_BC", year).value for year in plant.years):
        message = "Biomass comes from a plantation, yet PE_BC is 0. Describe its cultivation in [strata] and [tool16]."
        ledger.note(CULTIVATION, "needs_evidence", message)


def judge_credits(plant: Plant, supply: Supply, ledger: Ledger) -> None:
    for baseline in reported(ledger, "BE").values():
        _note_stated_baseline(supply, baseline, ledger)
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
        ledger.note(NET_TO_GROSS, "pass", message)
    _note_sources(plant, supply, ledger)


def _note_repeats(plant: Plant, ledger: Ledger) -> None:
    def key(row: Record, fields: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(fold(getattr(row, field)) for field in ("year", "month", *fields))

    for own, theirs, fields in _TWINS:
        supplied = {key(row, fields): row for row in getattr(plant.study.sections.get("tool16"), theirs, ())}
        pairs = [
            f"{row.where} and {supplied[key(row, fields)].where}"
            for row in getattr(plant.settings, own)
            if key(row, fields) in supplied
        ]
        if pairs:
            message = f"Alike, and both counted: {'; '.join(pairs[:5])}. If they are one use, keep one row."
            ledger.note(of_table(ENTERED_ONCE, own), "warning", message)


def _note_stated_baseline(supply: Supply, baseline: Figure, ledger: Ledger) -> None:
    """Warn where [tool16] took its 15 % from a lower baseline than the one computed here."""
    leakage = supply.figures.get(("LE_BC", baseline.year))
    stated = [figure for figure in (leakage.inputs if leakage else ()) if figure.symbol == "BE"]
    share = supply.figures.get(("displaced_share", baseline.year))
    if (
        stated
        and share
        and displacement_causes_leakage(share)
        and stated[0].value < baseline.value * (1 - 1e-3)
    ):
        message = (
            f"LE_BC rests on a `baseline_tco2e` of {readable(stated[0].value)}, below this year's BE of "
            f"{readable(baseline.value)}, and so is too low. Leave that key out to use BE."
        )
        ledger.note(STATED_BASELINE, "warning", message, year=baseline.year)


def _note_sources(plant: Plant, supply: Supply, ledger: Ledger) -> None:
    settings, years = plant.settings, plant.years
    note_energy_defaults(
        rows_in_use(settings.site_fuel, years), rows_in_use(settings.site_electricity, years), ledger
    )
    if any(supply.of(symbol, year).value for symbol in ("PE_BP", "PE_BRP") for year in years):
        message = "Equation 10 has no term for processing off the site. PE_BP and PE_BRP of [tool16] are added to PE."
        ledger.note(OFF_SITE_PROCESSING, "warning", message)
    stated = rows_in_use(settings.biogas_tco2e, years)
    if stated and not any(counts_biogas(plant, year) for year in plant.project):
        message = (
            "`biogas_tco2e` is not used: only biogas of scenario BG1, from no registered project, has PE_BG."
        )
        ledger.note(BIOGAS_EMISSIONS, "warning", message)
    elif stated:
        cited = (
            listing(dict.fromkeys(row.source for row in stated))
            if all(row.source for row in stated)
            else None
        )
        claim = "PE_BG follows ACM0014 or AMS-III.H for the digester's leaks, its effluent and its sludge"
        ledger.evidence(BIOGAS_EMISSIONS, cited or settings.evidence.biogas, claim, "evidence.biogas")
