"""What [am0036] refuses or warns of in its records, before it computes."""

from collections.abc import Iterator, Sequence

from geo_biomass.analyses import tool16
from geo_biomass.analyses.am0036.calculate.plant import Plant, PlantYear, rows_of
from geo_biomass.analyses.am0036.settings import BIOGAS_FATES, BiomassRow, Settings
from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.energy import note_fuel_factors
from geo_biomass.analyses.common.records import Record
from geo_biomass.analyses.common.sizes import USUAL_SIZE, note_sizes
from geo_biomass.analyses.common.yearly import (
    INPUT_COUNTS,
    REPEATED_ROWS,
    dated_row_findings,
    gap_findings,
    month_findings,
    of_table,
    repeat_findings,
    reported,
    rows_in_use,
)
from geo_biomass.core.errors import Problems
from geo_biomass.core.findings import Finding, Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import readable

UNUSED_HISTORY = Rule("unused history", "Every row dated before crediting is of a year of the history.")
YEARS_WITH_DATA = Rule("years without data", "Every crediting year has its heat and fuels.")

_WITH_HISTORY = ("heat", "fossil", "biomass", "power")
_OF_PROJECT_YEARS = (
    "fate",
    "available_t",
    "utilised_t",
    "processed_outside",
    "project_share",
    "burning_ch4_t_per_gj",
    "combustion_ch4_kg_per_tj",
)
_MOST_GROWTH = 10  # ours: the project's fuel over that of its history
_WRONG_UNIT_RATIO = 50  # heat and fuel this far apart differ by a unit, not by a poor meter


def check(settings: Settings, study: Study) -> list[Finding]:
    plant, problems = Plant(settings, study), Problems()
    for row in rows_in_use(settings.biomass, plant.years):
        problems.add(*(f"{row.where}: {problem}" for problem in _fate_problems(row, settings)))
    problems.raise_if_any()
    with problems.gathered():
        problems.add(*(list(_history_problems(plant)) or _displaced_fuel_problems(plant)))
    with problems.gathered():
        for year in plant.project:
            problems.add(*_balance_problems(plant, year), *_project_year_problems(plant, year))
    if not study.has("tool16"):
        with problems.gathered():
            tool16.check(tool16.Settings(), study)
    problems.raise_if_any()
    return list(table_findings(plant))


def _fate_problems(row: BiomassRow, settings: Settings) -> Iterator[str]:
    if row.is_fossil:
        return
    if row.fate is None:
        yield "the fuel has no fate. Give B1 to B5 for residues, plantation, or BG1 to BG4 for biogas."
    elif fold(row.type).endswith("biogas") and row.fate not in BIOGAS_FATES:
        yield f"biogas has scenarios of its own (AM0036 para 27). Give {listing(BIOGAS_FATES, 'or')} as its fate."
    elif (
        settings.avoided_methane
        and row.fate in ("B1", "B3")
        and row.unit != "t"
        and row.burning_ch4_t_per_gj is None
    ):
        yield "the default for avoided methane is per tonne. Give a mass, or burning_ch4_t_per_gj, which may be 0."


def _history_problems(plant: Plant) -> Iterator[str]:
    settings = plant.settings
    if settings.greenfield:
        rows = (*settings.heat, *settings.fossil, *settings.biomass)
        if earlier := [row.where for row in rows if row.year and row.year < plant.implementation_year]:
            yield f"{listing(earlier, most=3)}: a greenfield plant has no history. Remove these rows, or `greenfield`."
        return
    recorded = {name: {row.year for row in getattr(settings, name)} for name in _WITH_HISTORY}
    needs_heat = plant.is_case_b or recorded["heat"] & set(plant.history_years)
    for year in plant.history:
        # A year may well have had no fossil fuel, but not if its biomass could not have given the heat.
        biomass_suffices = year.year in recorded["biomass"] and year.heat_gj.value <= year.fuel_gj.value
        needed = {"heat": needs_heat, "fossil": not biomass_suffices, "power": settings.power}
        missing = [
            f"`{name}`" for name, is_needed in needed.items() if is_needed and year.year not in recorded[name]
        ]
        if missing:
            yield (
                f"{settings.where}: the historical year {year.year} is missing from {listing(missing)}. An existing "
                f"plant needs {listing(plant.history_years)} (AM0036 paras 34 and 42). Add the rows, with 0 for a "
                "year without use. Or give `implementation_year` if the switch came before crediting starts, or "
                "write greenfield = true for a new site."
            )
        elif needs_heat:
            yield from _balance_problems(plant, year)


def _displaced_fuel_problems(plant: Plant) -> Iterator[str]:
    fired = any(row.quantity().value for year in plant.history for row in year.fossil)
    if not (fired or plant.settings.baseline_fuel or plant.settings.greenfield):
        yield (
            f"{plant.settings.where} fossil: no fossil fuel is fired in the history, so none is displaced (AM0036 "
            "para 34). Add its rows, or state `baseline_fuel`."
        )


def _balance_problems(plant: Plant, year: PlantYear) -> Iterator[str]:
    heat_gj, fuel_gj = year.heat_gj.value, year.fuel_gj.value
    rows = listing((row.where for row in plant.rows(plant.settings.heat, year.year)), most=2)
    if fuel_gj and not rows:
        yield f"{plant.settings.where} heat: fuel is fired in {year.year}, which has no heat. Add a row."
    elif heat_gj and not fuel_gj:
        yield f"{rows}: heat is generated in {year.year}, but `biomass` and `fossil` have no fuel for it. Add it."
    elif heat_gj and not 1 / _WRONG_UNIT_RATIO < heat_gj / fuel_gj < _WRONG_UNIT_RATIO:
        yield (
            f"{rows}: {readable(heat_gj)} GJ of heat cannot come from {readable(fuel_gj)} GJ of fuel, so a unit "
            "looks wrong. Give heat in GJ (not MJ or TJ) and masses in tonnes (not kg)."
        )


def _project_year_problems(plant: Plant, year: PlantYear) -> Iterator[str]:
    settings = plant.settings
    if (
        year.energy_of("BG1").value
        and not settings.biogas_project
        and not plant.rows(settings.biogas_tco2e, year.year)
    ):
        yield (
            f"{settings.where}: biogas of scenario BG1 has project emissions, by ACM0014 or AMS-III.H (AM0036 para "
            "63). Give them for every year in `biogas_tco2e`, or name the registered project in `biogas_project`."
        )
    rows = [row for category in year.biomass for row in rows_of(category) if row.project_share is not None]
    whole = sum(row.project_share or 0 for row in rows)
    of_fossil = sum(row.project_share or 0 for category in year.mislaid for row in rows_of(category))
    if rows and min(abs(whole - 1), abs(whole + of_fossil - 1)) > 1e-6:
        yield (
            f"{listing(row.where for row in rows)}: the project_share of one year's fuels add up to {whole:g}. "
            "Make them add up to 1, or leave them out to share pro rata."
        )
    if (
        settings.power
        and year.heat_gj.value
        and not any(row.year in (None, *plant.years) for row in settings.power)
    ):
        yield f"{settings.where} power: the crediting years have no row. Add the power generated or expected."


def table_findings(plant: Plant) -> Iterator[Finding]:
    settings, first = plant.settings, plant.years[0]
    for name, rows in settings.records().items():
        history = [row for row in rows if row.year in plant.history_years] if name in _WITH_HISTORY else []
        if name in _WITH_HISTORY:
            yield from _unused_history(name, rows, plant)
            rows = tuple(row for row in rows if (row.year or first) >= first)
        yield from dated_row_findings(name, rows, plant.years, lambda row: row.label)
        yield from month_findings(name, history)
        in_use = rows_in_use(rows, plant.years)
        yield from month_findings(name, in_use) if name == "heat" else gap_findings(name, rows, plant.years)
        restated = list(filter(None, map(plant.restated_heat, plant.years))) if name == "heat" else []
        for total in restated:
            message = f"{total.where} is the total of the monthly rows beside it. It is not used, or would count twice."
            yield of_table(REPEATED_ROWS, name).finding("warning", message, year=total.year)
        yield from repeat_findings(name, [row for row in (*history, *in_use) if row not in restated])
    yield from _years_without_data(plant)
    yield from _ignored_inputs(plant)


def _unused_history(name: str, rows: Sequence[Record], plant: Plant) -> Iterator[Finding]:
    earlier = (row for row in rows if row.year and row.year < plant.years[0])
    if unused := [row.where for row in earlier if row.year not in plant.history_years]:
        history = listing(plant.history_years) or "empty"
        message = f"Not used, as the history is {history}: {listing(unused)}. See `history_years`."
        yield of_table(UNUSED_HISTORY, name).finding("warning", message)


def _ignored_inputs(plant: Plant) -> Iterator[Finding]:
    settings = plant.settings
    past = [row for row in settings.biomass if row.year in plant.history_years]
    reasons = {
        "a greenfield plant has no history": [
            name
            for name in ("history_years", "excluded_year")
            if settings.greenfield and getattr(settings, name)
        ],
        "biomass of the history counts by its energy alone": [
            column for column in _OF_PROJECT_YEARS if any(dict(row)[column] for row in past)
        ],
        "`avoided_methane` counts it anyway": ["combustion_methane"]
        if settings.avoided_methane and settings.combustion_methane
        else [],
    }
    for reason, names in reasons.items():
        if names:
            yield INPUT_COUNTS.finding(
                "warning", f"Not used, as {reason}: {listing(f'`{name}`' for name in names)}."
            )


def _years_without_data(plant: Plant) -> Iterator[Finding]:
    known = list(filter(plant.has_records, plant.years))
    if idle := [year for year in plant.years if year not in known]:
        message = f"No heat or fuel is given for {listing(idle)}, so no heat is credited or charged there."
        yield YEARS_WITH_DATA.finding(
            "warning", f"{message} Add undated rows as an estimate for those years."
        )
    if skipped := [year for year in idle if known and year < known[-1]]:
        message = f"Later years have records, but {listing(skipped)} has none, and may be a negative year to make good."
        yield YEARS_WITH_DATA.finding(
            "needs_evidence", f"{message} Add its rows, with 0 for a plant at rest."
        )


def judge_sizes(plant: Plant, ledger: Ledger) -> None:
    """The rows of biomass are judged with TOOL16's residues."""
    settings = plant.settings
    note_sizes(
        (row for name, rows in settings.records().items() if name != "biomass" for row in rows), ledger
    )
    for row in (*settings.fossil, *filter(None, [settings.baseline_fuel])):
        note_fuel_factors(row, ledger)
    before_gj = max((year.fuel_gj.value for year in plant.history), default=0)
    if before_gj and (times := max(year.fuel_gj.value for year in plant.project) / before_gj) > _MOST_GROWTH:
        message = f"The project fires {readable(times)} times the fuel of its history, which is implausible."
        ledger.note(
            USUAL_SIZE, "warning", f"{message} Check the units, and that the history is of the whole plant."
        )
    for symbol in ("PE_FF", "PE_EC", "PE_WW", "PE_BG"):
        baseline = reported(ledger, "BE_total")[None].value
        if 0 < baseline < sum(figure.value for figure in reported(ledger, symbol).values()):
            message = f"{symbol} alone is above the baseline, which is implausible."
            ledger.note(USUAL_SIZE, "warning", f"{message} Look for kilograms, litres or kWh in its rows.")
