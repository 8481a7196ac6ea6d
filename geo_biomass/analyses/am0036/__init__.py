"""[am0036]: from a boiler's fuel records to the credits that may be issued."""

from dataclasses import replace
from typing import Any

from geo_biomass.analyses.am0036.applicability import report_applicability
from geo_biomass.analyses.am0036.checks import check, table_findings
from geo_biomass.analyses.am0036.plant import Plant
from geo_biomass.analyses.am0036.reductions import report_reductions
from geo_biomass.analyses.am0036.settings import Settings
from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.analyses.common.records import summed
from geo_biomass.analyses.tool16.exhibits import category_tables, failure_caveat, yearly_table
from geo_biomass.core.exhibits import Chart, Table
from geo_biomass.core.figures import Figure
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result

_SUMMARY = {
    "BE": "Baseline emissions",
    "PE": "Project emissions",
    "LE": "Leakage",
    "ER": "Emission reductions",
    "ER_issuable": "Issuable credits",
}
_TERMS = (
    *("HG_PJ_biomass", "EF_FF", "BE_HG", "BE_BF"),
    *("PE_FF", "PE_EC", "PE_TR", "PE_BF", "PE_WW", "PE_BG", "PE_BC", "PE_BP", "PE_BRP"),
    *("LE_BC", "LE_BR_Div", "LE_BRT", "LE_BRP"),
)


def compute(settings: Settings, study: Study) -> Result:
    plant, ledger = Plant(settings, study), Ledger("am0036")
    ledger.extend(table_findings(plant))
    report_applicability(plant, ledger)
    report_reductions(plant, ledger)
    totals = {symbol: _report_total(symbol, plant, ledger) for symbol in _SUMMARY}
    summary = yearly_table("am0036_reductions", "Emission reductions by year", ledger.figures, list(_SUMMARY))
    terms = yearly_table(
        "am0036_terms", "Baseline, project emissions and leakage by source", ledger.figures, _TERMS
    )
    residues = () if "tool16" in study.sections else category_tables(plant.categories)
    supply_findings = study.results["tool16"].findings if "tool16" in study.results else ()
    return Result(
        "am0036",
        "Fuel switch from fossil fuels to biomass (AM0036)",
        ledger.figures,
        ledger.findings,
        (totals["ER_issuable"], totals["BE"], totals["PE"], totals["LE"]),
        tables=(summary, terms, *(replace(table, name="am0036_residues") for table in residues)),
        charts=(_chart(summary),),
        caveat=failure_caveat([*supply_findings, *ledger.findings]),
    )


def _report_total(symbol: str, plant: Plant, ledger: Ledger) -> Figure:
    yearly = [figure for figure in ledger.figures if figure.symbol == symbol]
    description = f"{_SUMMARY[symbol]}, {plant.years[0]} to {plant.years[-1]}"
    return ledger.add(summed(f"{symbol}_total", yearly, "Sum over the crediting years", description))


def _chart(summary: Table) -> Chart:
    frame = summary.frame.set_index("year").rename(columns=_SUMMARY)
    lines: tuple[str, ...] = (_SUMMARY["ER"], _SUMMARY["ER_issuable"])
    if frame[lines[0]].equals(frame[lines[1]]):
        frame, lines = frame.drop(columns=lines[1]), lines[:1]
    return Chart(summary.name, summary.title, "grouped_bars", frame, "Year", "tCO2e", lines_over=lines)


ANALYSIS = Analysis(
    "am0036", Settings, compute, check, uses=("tool16", "strata", "eligibility", "surplus", "haul")
)


@with_keywords_of(ANALYSIS)
def am0036(**settings: Any) -> Result:
    """Baseline, project emissions, leakage and credits of a switch to biomass for heat, by CDM AM0036.

    The keywords are the keys of [am0036] and the project's top-level keys, of which `crediting` is needed.
    `tool16=` takes the keys of that section as a dictionary, or its result.

    >>> result = am0036(
    ...     crediting={"start": 2027, "years": 10},
    ...     greenfield=True,
    ...     baseline_fuel={"fuel": "coal", "ef_tco2_per_gj": 0.0946},
    ...     heat=[{"total_gj": 100_000}],
    ...     biomass=[{"type": "husks", "fate": "B5", "dry_t": 8500, "ncv_gj_per_t": 14.4}],
    ... )
    >>> round(result.value("ER_issuable", year=2027))
    9460
    """
    return run_from_keywords(ANALYSIS, settings)
