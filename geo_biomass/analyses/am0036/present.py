"""The tables and chart of [am0036]."""

from geo_biomass.analyses.am0036.calculate import SUMMARY
from geo_biomass.analyses.am0036.calculate.plant import Plant
from geo_biomass.analyses.common.categories import category_tables
from geo_biomass.analyses.common.yearly import reported, yearly_table
from geo_biomass.core.exhibits import Chart, Table
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result

_TERMS = (
    *("HG_PJ_biomass", "EF_FF", "BE_HG", "BE_BF"),
    *("PE_FF", "PE_EC", "PE_TR", "PE_BF", "PE_WW", "PE_BG", "PE_BC", "PE_BP", "PE_BRP"),
    *("LE_BC", "LE_BR_Div", "LE_BRT", "LE_BRP"),
)


def present(plant: Plant, ledger: Ledger) -> Result:
    figures = ledger.figures
    summary = yearly_table("am0036_reductions", "Emission reductions by year", figures, list(SUMMARY))
    terms = yearly_table("am0036_terms", "Baseline, project emissions and leakage by source", figures, _TERMS)
    residues = (
        () if "tool16" in plant.study.sections else category_tables("am0036_residues", plant.categories)
    )
    return Result(
        "am0036",
        "Fuel switch from fossil fuels to biomass (AM0036)",
        figures,
        ledger.findings,
        tuple(reported(ledger, f"{symbol}_total")[None] for symbol in ("ER_issuable", "BE", "PE", "LE")),
        tables=(summary, terms, *residues),
        charts=(_chart(summary),),
    )


def _chart(summary: Table) -> Chart:
    frame = summary.frame.set_index("year").rename(columns=SUMMARY)
    lines: tuple[str, ...] = (SUMMARY["ER"], SUMMARY["ER_issuable"])
    if frame[lines[0]].equals(frame[lines[1]]):
        frame, lines = frame.drop(columns=lines[1]), lines[:1]
    return Chart(summary.name, summary.title, "grouped_bars", frame, "Year", "tCO2e", lines_over=lines)
