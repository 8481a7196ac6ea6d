"""The conditions under which AM0036 applies: its section 2.2, and the scenarios of section 5.3."""

from geo_biomass.analyses.am0036.plant import Plant, PlantYear
from geo_biomass.analyses.am0036.rows import BIOGAS_FATES
from geo_biomass.analyses.am0036.settings import BARRED_PROCESSING, Settings
from geo_biomass.analyses.common.records import added, note_evidence_or_data, summed
from geo_biomass.core.arithmetic import maximum, minimum, ratio
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.findings import Status
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import listing
from geo_biomass.core.units import readable
from geo_biomass.methods import am0036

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


def report_applicability(plant: Plant, ledger: Ledger) -> None:
    settings, evidence = plant.settings, plant.settings.evidence
    for year in plant.project:
        if year.fuel_gj.value:
            _test_fossil_share(year, ledger)
    _test_power(plant, ledger)
    _test_biogas(plant, ledger)
    _test_handling(settings, ledger)
    _note_heat_scenario(settings, ledger)
    claim = "more biomass cannot be used without significant investment in equipment or in a new supply chain"
    ledger.evidence("AM0036 para 3(b)", evidence.investment, claim, "evidence.investment")
    if any(
        category.first.is_residue or category.fate == "B5"
        for year in plant.project
        for category in year.biomass
    ):
        claim = "the project does not raise the capacity of, or otherwise change, any process that yields its residues"
        ledger.evidence("AM0036 para 4", evidence.production, claim, "evidence.production")
    if plant.study.crediting("[am0036]").periods > 1:
        claim = "the baseline is still valid at each renewal, by TOOL11, as it is held unchanged here"
        ledger.evidence("AM0036 para 69", evidence.renewal, claim, "evidence.renewal")
    if refuse := dict.fromkeys(
        c.first.type for year in (*plant.history, *plant.project) for c in year.refuse
    ):
        message = (
            f"{listing(refuse)} is counted as fossil fuel. Move it to `fossil` with its emission factor, which may be "
            "the lowest and so set the baseline."
        )
        ledger.note("AM0036 para 3(c)", "warning", message)


def _report_share(
    symbol: str, part_gj: Figure, year: PlantYear, rule: str, fuel: str, ledger: Ledger
) -> Figure:
    share = derive(
        symbol, ratio(part_gj, year.fuel_gj), "-", rule, f"Share of the fuel's energy that is {fuel}"
    )
    return ledger.add(share, year=year.year)


def _test_fossil_share(year: PlantYear, ledger: Ledger) -> None:
    rule = "AM0036 para 3(d)"
    share = _report_share("f_fossil", year.fossil_gj, year, rule, "fossil", ledger)
    found = f"Fossil fuels, with RDF and RPF, are {share.value:.1%} of the energy fired"
    ledger.test(
        rule,
        am0036.fossil_share_is_allowed(share),
        ("pass", f"{found}, which is within 50 %."),
        ("fail", f"{found}, and AM0036 applies only up to 50 %."),
        year=year.year,
    )


def _test_power(plant: Plant, ledger: Ledger) -> None:
    settings, rule = plant.settings, "AM0036 para 3(a)"
    if not settings.power:
        claim = "the heat is not used to generate power"
        note_evidence_or_data(
            ledger, rule, settings.evidence.power, claim, "evidence.power", "the yearly `power`"
        )
        return

    def generated(year: int) -> list[Figure]:
        return [row.figure("mwh", "EG", "MWh", "Power generated") for row in plant.rows(settings.power, year)]

    ledger.evidence(
        f"{rule}(i)", settings.evidence.power, "the installed power capacity is unchanged", "evidence.power"
    )
    highest = maximum(*(added(generated(year)) for year in plant.history_years), added([]))
    peak = ledger.add(
        derive("EG_hist", highest, "MWh", "AM0036 data table 6", "Highest historical power generation")
    )
    for year in plant.years:
        if not generated(year):
            ledger.note(
                rule,
                "needs_evidence",
                "`power` has no row for this year. Add the power generated.",
                year=year,
            )
            continue
        power = ledger.add(
            summed("EG", generated(year), "AM0036 data table 19", "Power generated", "MWh"), year=year
        )
        found = (
            f"{readable(power.value)} MWh of power, against a historical peak of {readable(peak.value)} MWh"
        )
        ledger.test(
            rule,
            am0036.power_is_allowed(power, peak),
            ("pass", f"{found}: at most 10 % more."),
            ("fail", f"{found}: over 10 % more, so AM0036 does not apply."),
            year=year,
        )


def _test_biogas(plant: Plant, ledger: Ledger) -> None:
    settings, rule = plant.settings, "AM0036 para 6"
    for year in plant.project:
        biogas = [category for category in year.biomass if category.first.fate in BIOGAS_FATES]
        if not biogas:
            continue
        claim = (
            "the biogas comes from anaerobic digestion of wastewater, and that its scenario is the likeliest"
        )
        ledger.evidence("AM0036 para 27", settings.evidence.biogas, claim, "evidence.biogas")
        for category in biogas:
            status, message = _BIOGAS_SCENARIOS[category.first.fate or ""]
            ledger.note("AM0036 para 28", status, message, category.name)
        share = _report_share("f_biogas", year.energy_of(*BIOGAS_FATES), year, rule, "biogas", ledger)
        found = f"Biogas is {share.value:.1%} of the energy fired"
        if settings.biogas_project:
            message = (
                f"{found}. No limit applies, as it comes from the CDM project {settings.biogas_project}."
            )
            ledger.note(rule, "pass", message, year=year.year)
            continue
        refused = (
            f"{found}, and at most 50 % is allowed unless `biogas_project` names its registered CDM project."
        )
        passed = f"{found}, which is within 50 %."
        ledger.test(
            rule, am0036.biogas_share_is_allowed(share), ("pass", passed), ("fail", refused), year=year.year
        )


def _test_handling(settings: Settings, ledger: Ledger) -> None:
    rule = "AM0036 para 3(e)"
    if barred := [step for step in settings.processing if step in BARRED_PROCESSING]:
        ledger.note(
            rule,
            "fail",
            f"AM0036 does not apply to biomass processed chemically or biologically: {listing(barred)}.",
        )
    elif settings.processing:
        ledger.note(
            rule, "pass", f"The processing that is declared is allowed: {listing(settings.processing)}."
        )
    else:
        claim = "the biomass is not processed chemically or biologically"
        note_evidence_or_data(
            ledger, rule, settings.evidence.processing, claim, "evidence.processing", "`processing`"
        )
    rule = "AM0036 para 3(f)"
    if settings.storage_months is None:
        claim = "no biomass is stored for more than a year"
        note_evidence_or_data(
            ledger, rule, settings.evidence.storage, claim, "evidence.storage", "`storage_months`"
        )
        return
    months = settings.figure("storage_months", "storage_months", "months", "Longest storage of biomass")
    found = f"Biomass is stored for up to {months.value:g} months"
    passed, refused = f"{found}, which is within a year.", f"{found}, and AM0036 allows at most a year."
    ledger.test(rule, am0036.storage_is_allowed(months), ("pass", passed), ("fail", refused))


def _note_heat_scenario(settings: Settings, ledger: Ledger) -> None:
    rule, scenario = "AM0036 para 22", settings.heat_scenario
    if scenario is None:
        message = "Find the baseline scenario for heat by TOOL02, and give it as `heat_scenario`, H1 to H6."
        ledger.note(rule, "needs_evidence", message)
    elif scenario == "H1":
        ledger.note(rule, "fail", "Under H1 the project would have happened anyway, so it is not additional.")
    elif scenario == "H3" and settings.baseline_fuel is None:
        message = (
            "Under H3 another fuel would have been fired, which may emit less. State it in `baseline_fuel`."
        )
        ledger.note(rule, "needs_evidence", message)
    else:
        claim = f"by TOOL02 the project is additional, with the lawful baseline {scenario}: {_HEAT_SCENARIOS[scenario]}"
        claim += ", at the `efficiency` given" if scenario in ("H4", "H5", "H6") else ""
        ledger.evidence(rule, settings.evidence.baseline, claim, "evidence.baseline")


def report_remaining_life(plant: Plant, ledger: Ledger) -> Figure | None:
    """The shortest remaining life of the existing units, where it is given."""
    settings, rule = plant.settings, "AM0036 para 7"
    if not settings.remaining_life_years:
        if not settings.greenfield:
            claim = "no unit is replaced or retrofitted, or that all outlive the crediting years"
            cited = settings.evidence.lifetime
            note_evidence_or_data(ledger, rule, cited, claim, "evidence.lifetime", "`remaining_life_years`")
        return None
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
    life = ledger.add(
        derive("remaining_life", minimum(*lives), "yr", rule, "Shortest remaining life of the units")
    )
    found = f"The shortest remaining life is {life.value:g} years"
    if life.value < len(plant.years):
        when = "at the start of" if life.value.is_integer() else "during"
        ledger.note(rule, "warning", f"{found}, so credits stop {when} {plant.years[0] + int(life.value)}.")
    else:
        ledger.note(rule, "pass", f"{found}, which covers all crediting years.")
    ledger.evidence(
        "TOOL10", settings.evidence.lifetime, "each remaining life follows TOOL10", "evidence.lifetime"
    )
    return life
