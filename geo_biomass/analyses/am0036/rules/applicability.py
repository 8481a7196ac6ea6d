"""The conditions under which AM0036 applies: its section 2.2, and the scenarios of section 5.3."""

from geo_biomass.analyses.am0036.calculate.plant import Plant, PlantYear
from geo_biomass.analyses.am0036.settings import BARRED_PROCESSING, BIOGAS_FATES, Settings
from geo_biomass.analyses.common.yearly import reported
from geo_biomass.core.findings import Rule, Status
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import listing
from geo_biomass.core.units import readable
from geo_biomass.methods import am0036

POWER = Rule("AM0036 para 3(a)", "No power is generated, or at most 10 % more than the historical peak.")
POWER_CAPACITY = Rule("AM0036 para 3(a)(i)", "The installed power capacity is unchanged.")
INVESTMENT = Rule("AM0036 para 3(b)", "More biomass cannot be used without significant investment.")
BIOMASS_TYPES = Rule(
    "AM0036 para 3(c)", "What is entered as biomass is biomass; RDF and RPF count as fossil."
)
FOSSIL_SHARE = Rule("AM0036 para 3(d)", "Fossil fuels are at most 50 % of the energy fired in each year.")
PROCESSING = Rule("AM0036 para 3(e)", "The biomass is not processed chemically or biologically.")
STORAGE = Rule("AM0036 para 3(f)", "No biomass is stored for more than a year.")
PRODUCTION = Rule("AM0036 para 4", "The process that yields the residues is not enlarged or changed.")
BIOGAS_SHARE = Rule("AM0036 para 6", "Biogas from no registered project is at most 50 % of the energy fired.")
LIFETIME = Rule("AM0036 para 7", "The existing units would have outlived the crediting years.")
LIFETIME_METHOD = Rule("TOOL10", "Each remaining life is determined by TOOL10.")
HEAT_SCENARIO = Rule(
    "AM0036 para 22", "The project is additional, and its baseline for heat is one of H2 to H6."
)
BIOGAS_SOURCE = Rule("AM0036 para 27", "Biogas comes from wastewater, and has its likeliest scenario.")
BIOGAS_SCENARIO = Rule("AM0036 para 28", "The biogas would not have been a feedstock or transport fuel.")
RENEWAL = Rule("AM0036 para 69", "The baseline is still valid at each renewal of the crediting period.")

_HEAT_SCENARIOS = {
    "H2": "the existing equipment would have gone on with the same fuels, or less biomass",
    "H3": "the existing equipment would have gone on with another fuel",
    "H4": "the existing equipment would have been improved",
    "H5": "the existing equipment would have gone on, beside new equipment with the same fuels",
    "H6": "the existing equipment would have been replaced",
}
_BIOGAS_SCENARIOS: dict[str, tuple[Status, str]] = {
    "BG1": (
        "pass",
        "No biogas would have been generated, so its heat counts. Avoided methane is not claimed here.",
    ),
    "BG2": ("pass", "The biogas would have been flared, so its heat counts."),
    "BG3": (
        "pass",
        "The biogas would have been used for energy, so it is in the baseline and earns no credit.",
    ),
    "BG4": ("fail", "The biogas would have been a feedstock or transport fuel, so AM0036 does not apply."),
}


def judge_applicability(plant: Plant, ledger: Ledger) -> None:
    settings, evidence = plant.settings, plant.settings.evidence
    for year in plant.project:
        if year.fuel_gj.value:
            _test_fossil_share(year, ledger)
    _test_power(plant, ledger)
    _test_biogas(plant, ledger)
    _test_handling(settings, ledger)
    _note_heat_scenario(settings, ledger)
    claim = "more biomass cannot be used without significant investment in equipment or in a new supply chain"
    ledger.evidence(INVESTMENT, evidence.investment, claim, "evidence.investment")
    if any(
        category.first.is_residue or category.fate == "B5"
        for year in plant.project
        for category in year.biomass
    ):
        claim = "the project does not raise the capacity of, or otherwise change, any process that yields its residues"
        ledger.evidence(PRODUCTION, evidence.production, claim, "evidence.production")
    if plant.study.crediting("[am0036]").periods > 1:
        claim = "the baseline is still valid at each renewal, by TOOL11, as it is held unchanged here"
        ledger.evidence(RENEWAL, evidence.renewal, claim, "evidence.renewal")
    if refuse := dict.fromkeys(
        c.first.type for year in (*plant.history, *plant.project) for c in year.refuse
    ):
        message = (
            f"{listing(refuse)} is counted as fossil fuel. Move it to `fossil` with its emission factor, which may be "
            "the lowest and so set the baseline."
        )
        ledger.note(BIOMASS_TYPES, "warning", message)


def _test_fossil_share(year: PlantYear, ledger: Ledger) -> None:
    share = reported(ledger, "f_fossil")[year.year]
    found = f"Fossil fuels, with RDF and RPF, are {share.value:.1%} of the energy fired"
    ledger.test(
        FOSSIL_SHARE,
        am0036.fossil_share_is_allowed(share),
        ("pass", f"{found}, which is within 50 %."),
        ("fail", f"{found}, and AM0036 applies only up to 50 %."),
        year=year.year,
    )


def _test_power(plant: Plant, ledger: Ledger) -> None:
    cited = plant.settings.evidence.power
    if not plant.settings.power:
        claim = "the heat is not used to generate power"
        ledger.evidence(POWER, cited, claim, "evidence.power", or_give="the yearly `power`")
        return
    ledger.evidence(POWER_CAPACITY, cited, "the installed power capacity is unchanged", "evidence.power")
    peak, generated = reported(ledger, "EG_hist")[None], reported(ledger, "EG")
    for year in plant.years:
        if (power := generated.get(year)) is None:
            message = "`power` has no row for this year. Add the power generated."
            ledger.note(POWER, "needs_evidence", message, year=year)
            continue
        found = (
            f"{readable(power.value)} MWh of power, against a historical peak of {readable(peak.value)} MWh"
        )
        ledger.test(
            POWER,
            am0036.power_is_allowed(power, peak),
            ("pass", f"{found}: at most 10 % more."),
            ("fail", f"{found}: over 10 % more, so AM0036 does not apply."),
            year=year,
        )


def _test_biogas(plant: Plant, ledger: Ledger) -> None:
    settings = plant.settings
    for year in plant.project:
        biogas = [category for category in year.biomass if category.first.fate in BIOGAS_FATES]
        if not biogas:
            continue
        claim = (
            "the biogas comes from anaerobic digestion of wastewater, and that its scenario is the likeliest"
        )
        ledger.evidence(BIOGAS_SOURCE, settings.evidence.biogas, claim, "evidence.biogas")
        for category in biogas:
            status, message = _BIOGAS_SCENARIOS[category.first.fate or ""]
            ledger.note(BIOGAS_SCENARIO, status, message, category.name)
        share = reported(ledger, "f_biogas")[year.year]
        found = f"Biogas is {share.value:.1%} of the energy fired"
        if settings.biogas_project:
            message = (
                f"{found}. No limit applies, as it comes from the CDM project {settings.biogas_project}."
            )
            ledger.note(BIOGAS_SHARE, "pass", message, year=year.year)
            continue
        refused = (
            f"{found}, and at most 50 % is allowed unless `biogas_project` names its registered CDM project."
        )
        passed = f"{found}, which is within 50 %."
        ledger.test(
            BIOGAS_SHARE,
            am0036.biogas_share_is_allowed(share),
            ("pass", passed),
            ("fail", refused),
            year=year.year,
        )


def _test_handling(settings: Settings, ledger: Ledger) -> None:
    if barred := [step for step in settings.processing if step in BARRED_PROCESSING]:
        ledger.note(
            PROCESSING,
            "fail",
            f"AM0036 does not apply to biomass processed chemically or biologically: {listing(barred)}.",
        )
    elif settings.processing:
        ledger.note(
            PROCESSING, "pass", f"The processing that is declared is allowed: {listing(settings.processing)}."
        )
    else:
        claim = "the biomass is not processed chemically or biologically"
        ledger.evidence(
            PROCESSING, settings.evidence.processing, claim, "evidence.processing", or_give="`processing`"
        )
    if settings.storage_months is None:
        claim = "no biomass is stored for more than a year"
        ledger.evidence(
            STORAGE, settings.evidence.storage, claim, "evidence.storage", or_give="`storage_months`"
        )
        return
    months = settings.figure("storage_months", "storage_months", "months", "Longest storage of biomass")
    found = f"Biomass is stored for up to {months.value:g} months"
    passed, refused = f"{found}, which is within a year.", f"{found}, and AM0036 allows at most a year."
    ledger.test(STORAGE, am0036.storage_is_allowed(months), ("pass", passed), ("fail", refused))


def _note_heat_scenario(settings: Settings, ledger: Ledger) -> None:
    scenario = settings.heat_scenario
    if scenario is None:
        message = "Find the baseline scenario for heat by TOOL02, and give it as `heat_scenario`, H1 to H6."
        ledger.note(HEAT_SCENARIO, "needs_evidence", message)
    elif scenario == "H1":
        ledger.note(
            HEAT_SCENARIO, "fail", "Under H1 the project would have happened anyway, so it is not additional."
        )
    elif scenario == "H3" and settings.baseline_fuel is None:
        message = (
            "Under H3 another fuel would have been fired, which may emit less. State it in `baseline_fuel`."
        )
        ledger.note(HEAT_SCENARIO, "needs_evidence", message)
    else:
        claim = f"by TOOL02 the project is additional, with the lawful baseline {scenario}: {_HEAT_SCENARIOS[scenario]}"
        claim += ", at the `efficiency` given" if scenario in ("H4", "H5", "H6") else ""
        ledger.evidence(HEAT_SCENARIO, settings.evidence.baseline, claim, "evidence.baseline")


def judge_lifetime(plant: Plant, ledger: Ledger) -> None:
    cited, life = plant.settings.evidence.lifetime, reported(ledger, "remaining_life").get(None)
    if life is None:
        if not plant.settings.greenfield:
            claim = "no unit is replaced or retrofitted, or that all outlive the crediting years"
            ledger.evidence(LIFETIME, cited, claim, "evidence.lifetime", or_give="`remaining_life_years`")
        return
    found = f"The shortest remaining life is {life.value:g} years"
    if life.value < len(plant.years):
        when = "at the start of" if life.value.is_integer() else "during"
        ledger.note(
            LIFETIME, "warning", f"{found}, so credits stop {when} {plant.years[0] + int(life.value)}."
        )
    else:
        ledger.note(LIFETIME, "pass", f"{found}, which covers all crediting years.")
    ledger.evidence(LIFETIME_METHOD, cited, "each remaining life follows TOOL10", "evidence.lifetime")
