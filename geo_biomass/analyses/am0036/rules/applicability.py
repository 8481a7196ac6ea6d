"""The conditions under which AM0036 applies: its section 2.2, and the scenarios of section 5.3."""

from geo_biomass.analyses.am0036.calculate.baseline import BIOGAS_IN_BASELINE
from geo_biomass.analyses.am0036.calculate.plant import Plant, PlantYear, rows_of
from geo_biomass.analyses.am0036.settings import BARRED_PROCESSING, BIOGAS_FATES, Settings
from geo_biomass.analyses.common.categories import Category
from geo_biomass.analyses.common.residues import PLANTATION, USED_AT_SITE
from geo_biomass.analyses.common.yearly import lacking_months, reported
from geo_biomass.core.findings import Rule, Status
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import readable
from geo_biomass.methods import am0036, fuels
from geo_biomass.methods.soil_carbon import CDM_FIRST_PERIOD_YEARS

LARGE_SCALE = Rule("AM0036 scale", "The project is entered as large-scale, which this methodology is.")
POWER = Rule("AM0036 para 3(a)", "No power is generated, or at most 10 % more than the historical peak.")
POWER_CAPACITY = Rule("AM0036 para 3(a)(i)", "The installed power capacity is unchanged.")
INVESTMENT = Rule("AM0036 para 3(b)", "More biomass cannot be used without significant investment.")
BIOMASS_TYPES = Rule(
    "AM0036 para 3(c)", "Each fuel is in the right table; peat, RDF and RPF count as fossil."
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
FATE_FITS = Rule("AM0036 para 26", "Each fuel has a fate of its own kind: residue, plantation or biogas.")
BIOGAS_SOURCE = Rule("AM0036 para 27", "Biogas comes from wastewater, and has its likeliest scenario.")
BIOGAS_SCENARIO = Rule("AM0036 para 28", "The biogas would not have been a feedstock or transport fuel.")
RENEWAL = Rule("AM0036 para 69", "The baseline is still valid at each renewal of the crediting period.")
PERIOD_LENGTH = Rule("crediting period", "A crediting period of the CDM lasts at most 10 years.")

_SHORTEST_PERIOD_YEARS = min(CDM_FIRST_PERIOD_YEARS)
_GJ_PER_MWH = 3.6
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
    fired = [category for year in plant.project for category in year.biomass]
    _judge_scale(plant, ledger)
    _test_power(plant, ledger)
    claim = "more biomass cannot be used without significant investment in equipment or in a new supply chain"
    ledger.evidence(INVESTMENT, evidence.investment, claim, "evidence.investment")
    _judge_fuel_names(plant, fired, ledger)
    for year in plant.project:
        if year.fuel_gj.value:
            _test_fossil_share(year, ledger)
    _judge_processing(plant, fired, ledger)
    _judge_storage(settings, ledger)
    if any(category.first.is_residue or category.fate == USED_AT_SITE for category in fired):
        claim = "the project does not raise the capacity of, or otherwise change, any process that yields its residues"
        ledger.evidence(PRODUCTION, evidence.production, claim, "evidence.production")
    _test_biogas(plant, ledger)
    _judge_lifetime(plant, ledger)
    _note_heat_scenario(settings, ledger)
    _judge_periods(plant, ledger)


def _judge_scale(plant: Plant, ledger: Ledger) -> None:
    if (scale := plant.study.project.scale) != "large":
        message = (
            f"`scale` is {scale}, but AM0036 is a large-scale methodology, so no relief for transport, cultivation "
            "or digesters applies. Only the bands of displacement follow `scale`: show that the project is that small."
        )
        ledger.note(LARGE_SCALE, "warning", message)


def _judge_fuel_names(plant: Plant, fired: list[Category], ledger: Ledger) -> None:
    years = (*plant.history, *plant.project)
    if mislaid := dict.fromkeys(category.first.type for year in years for category in year.mislaid):
        message = (
            f"{listing(mislaid)} is not biomass, and is counted as fossil fuel. Move it to `fossil` with its emission "
            "factor, which may be the lowest and so set the baseline."
        )
        ledger.note(BIOMASS_TYPES, "warning", message)
    types = {fold(row.type) for row in plant.settings.biomass if not row.is_fossil}
    names = (row.fuel for year in years for row in year.fossil)
    if hidden := dict.fromkeys(name for name in names if fuels.is_biomass(name) or fold(name) in types):
        message = (
            f"{listing(hidden)} is biomass, but is in `fossil`, where it hides the historical level. Move it."
        )
        ledger.note(BIOMASS_TYPES, "fail", message)
    residues = {fold(name) for name in getattr(plant.study.sections.get("surplus"), "residue_types", ())}
    for category in fired:
        row = rows_of(category)[0]
        if row.fate == PLANTATION and (fuels.is_residue(row.type) or fold(row.type) in residues):
            message = (
                f"{row.type} looks like a residue, whose surplus is tested. Show that it is grown as a fuel."
            )
            ledger.note(FATE_FITS, "warning", f"{message} If not, give it a fate of B1 to B5.", category.name)
        elif row.fate in BIOGAS_FATES and not (row.is_gas or "biogas" in fold(row.type)):
            message = (
                f"{row.type} is no biogas, and so cannot have the fate {row.fate}. Give it one of B1 to B5."
            )
            ledger.note(FATE_FITS, "fail", message, category.name)
        elif row.is_gas and (row.fate not in BIOGAS_FATES or "landfill" in fold(row.type)):
            message = (
                f"{row.type} is a gas. AM0036 allows only biogas of wastewater, with a fate of BG1 to BG4."
            )
            ledger.note(FATE_FITS, "fail", message, category.name)


def _judge_periods(plant: Plant, ledger: Ledger) -> None:
    crediting, supply = plant.study.crediting("[am0036]"), plant.study.sections.get("tool16")
    began = min(getattr(supply, "first_period_start", None) or crediting.start, plant.implementation_year)
    if crediting.periods > 1 or crediting.start - began >= max(crediting.years, _SHORTEST_PERIOD_YEARS):
        claim = "the baseline is still valid at each renewal, by TOOL11, as it is held unchanged here"
        ledger.evidence(RENEWAL, plant.settings.evidence.renewal, claim, "evidence.renewal")
    if plant.study.project.standard == "cdm" and crediting.years > max(CDM_FIRST_PERIOD_YEARS):
        message = (
            f"A crediting period of {crediting.years} years is longer than the CDM's 7 or 10. Use `periods`."
        )
        ledger.note(PERIOD_LENGTH, "fail", message)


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
    if beyond := [
        year.year
        for year in (*plant.history, *plant.project)
        if _GJ_PER_MWH * sum(row.mwh for row in plant.rows(plant.settings.power, year.year))
        > year.fuel_gj.value
        > 0
    ]:
        message = f"`power` of {listing(beyond)} has more energy than the fuel, which is implausible. It may be in kWh."
        ledger.note(POWER, "needs_evidence", message)
    for year in plant.years:
        if (power := generated.get(year)) is None or lacking_months(plant.rows(plant.settings.power, year)):
            message = "`power` does not cover this year. Add the power generated in all of it."
            ledger.note(POWER, "needs_evidence", message, year=year)
            if power is None or am0036.power_is_allowed(power, peak):
                continue
        found = (
            f"{readable(power.value)} MWh of power, against a historical peak of {readable(peak.value)} MWh"
        )
        ledger.test(
            POWER,
            am0036.power_is_allowed(power, peak),
            ("needs_evidence" if beyond else "pass", f"{found}: at most 10 % more."),
            ("fail", f"{found}: over 10 % more, so AM0036 does not apply."),
            year=year,
        )


def _test_biogas(plant: Plant, ledger: Ledger) -> None:
    settings, had_biogas = plant.settings, any(year.biogas_gj.value for year in plant.history)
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
            if category.first.fate not in BIOGAS_IN_BASELINE and had_biogas:
                status, message = (
                    "warning",
                    "The history has biogas, which is BG3. Only heat beyond it counts.",
                )
            ledger.note(BIOGAS_SCENARIO, status, message, category.name)
        share = reported(ledger, "f_biogas")[year.year]
        found = f"Biogas is {share.value:.1%} of the energy fired"
        if settings.has_biogas_project:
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


def _judge_processing(plant: Plant, fired: list[Category], ledger: Ledger) -> None:
    """What is declared must agree with the fuels' names and with the rows of [tool16]."""
    settings, supply = plant.settings, plant.study.sections.get("tool16")
    barred = [step for step in settings.processing if step in BARRED_PROCESSING]
    barred += dict.fromkeys(
        category.first.type for category in fired if fuels.is_converted(category.first.type)
    )
    biological = [f"`{table}`" for table in ("composting", "digesters") if getattr(supply, table, ())]
    is_processed = any(row.processed_outside for category in fired for row in category.batches) or any(
        getattr(row, "purpose", None) != "transport" and row.stage != "cultivation"
        for table in ("fuel", "electricity", "additives")
        for row in getattr(supply, table, ())
    )
    claim, evidence = "the biomass is not processed chemically or biologically", settings.evidence
    if barred:
        message = f"AM0036 does not apply to biomass processed chemically or biologically: {listing(barred)}."
        ledger.note(PROCESSING, "fail", message)
    elif biological:
        ledger.evidence(
            PROCESSING,
            evidence.processing,
            f"{claim}, though [tool16] has {listing(biological)}",
            "evidence.processing",
        )
    elif set(settings.processing) == {"none"} and is_processed:
        message = "`processing` is none, yet other rows describe some. Name its steps there."
        ledger.note(PROCESSING, "needs_evidence", message)
    elif settings.processing:
        ledger.note(
            PROCESSING, "pass", f"The processing that is declared is allowed: {listing(settings.processing)}."
        )
    else:
        ledger.evidence(PROCESSING, evidence.processing, claim, "evidence.processing", or_give="`processing`")


def _judge_storage(settings: Settings, ledger: Ledger) -> None:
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
    elif settings.greenfield and scenario != "H6":
        message = f"{scenario} goes on with existing equipment, but `greenfield` says that there is none."
        ledger.note(HEAT_SCENARIO, "needs_evidence", f"{message} Correct one: a new fossil plant is H6.")
    elif scenario == "H3" and settings.baseline_fuel is None:
        message = (
            "Under H3 another fuel would have been fired, which may emit less. State it in `baseline_fuel`."
        )
        ledger.note(HEAT_SCENARIO, "needs_evidence", message)
    else:
        claim = f"by TOOL02 the project is additional, with the lawful baseline {scenario}: {_HEAT_SCENARIOS[scenario]}"
        claim += ", at the `efficiency` given" if scenario in ("H4", "H5", "H6") else ""
        ledger.evidence(HEAT_SCENARIO, settings.evidence.baseline, claim, "evidence.baseline")


def _judge_lifetime(plant: Plant, ledger: Ledger) -> None:
    evidence, life = plant.settings.evidence, reported(ledger, "remaining_life").get(None)
    if life is None:
        if not plant.settings.greenfield:
            claim = "no unit is replaced or retrofitted, or that all outlive the crediting years"
            ledger.evidence(
                LIFETIME, evidence.lifetime, claim, "evidence.lifetime", or_give="`remaining_life_years`"
            )
        return
    found = f"The shortest remaining life is {life.value:g} years"
    if life.value < len(plant.years):
        when = "at the start of" if life.value.is_integer() else "during"
        ledger.note(
            LIFETIME, "warning", f"{found}, so credits stop {when} {plant.years[0] + int(life.value)}."
        )
    else:
        ledger.note(LIFETIME, "pass", f"{found}, which covers all crediting years.")
    ledger.evidence(
        LIFETIME_METHOD, evidence.lifetime, "each remaining life follows TOOL10", "evidence.lifetime"
    )
