"""The conditions of TOOL16: what is refused before any map is measured, and the findings on the figures."""

from collections.abc import Iterator

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.categories import Category, distinct
from geo_biomass.analyses.common.energy import FUEL_FACTORS, FUEL_IS_FOSSIL, GRID_FACTOR, note_energy_defaults
from geo_biomass.analyses.common.residues import HIGHEST_PREVIOUS, UNUSED_FATES
from geo_biomass.analyses.common.sizes import OWN_FACTOR, USUAL_SIZE, note_own_factors, note_sizes
from geo_biomass.analyses.common.waste import DECOMPOSING_SHARE
from geo_biomass.analyses.common.yearly import (
    DROPPED_ROWS,
    EMPTY_YEARS,
    PARTIAL_YEAR,
    UNUSED_ROWS,
    dated_row_findings,
    gap_findings,
    repeat_findings,
    reported,
)
from geo_biomass.analyses.tool16.calculate.additives import additive_terms
from geo_biomass.analyses.tool16.calculate.chain import Chain
from geo_biomass.analyses.tool16.calculate.cultivation import clearing_parameters, report_plots
from geo_biomass.analyses.tool16.calculate.leakage import check_diverted, displaced_shares
from geo_biomass.analyses.tool16.calculate.processing import composted_mass
from geo_biomass.analyses.tool16.calculate.transport import check_route
from geo_biomass.analyses.tool16.rules.cultivation import judge_cultivation
from geo_biomass.analyses.tool16.rules.gaps import judge_gaps
from geo_biomass.analyses.tool16.rules.leakage import judge_leakage
from geo_biomass.analyses.tool16.rules.processing import judge_processing
from geo_biomass.analyses.tool16.rules.transport import judge_transport
from geo_biomass.analyses.tool16.settings import Settings
from geo_biomass.core.errors import Problems
from geo_biomass.core.findings import Finding
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold
from geo_biomass.core.units import readable

__all__ = [
    "DECOMPOSING_SHARE",
    "DROPPED_ROWS",
    "EMPTY_YEARS",
    "FUEL_FACTORS",
    "FUEL_IS_FOSSIL",
    "GRID_FACTOR",
    "OWN_FACTOR",
    "PARTIAL_YEAR",
    "UNUSED_ROWS",
    "check",
    "judge",
]

_MOST_TCO2E_PER_T = 1  # ours: more from one source would undo most of what a tonne of biomass saves
_SOURCES_OF_STAGE = {
    "biomass": ("PE_SM", "PE_BSH_EC", "PE_BT", "PE_BP"),
    "residues": ("PE_BRT", "PE_BRP", "LE_BRT", "LE_BRP"),
}
# Each table and column whose defaults a user's own number may undercut, and those defaults.
_OWN_FACTORS = (
    ("transport", "vehicle", "TOOL12", "EF_CO2"),
    ("additives", "vehicle", "TOOL12", "EF_CO2"),
    ("disposal", "mcf", "TOOL04", "MCF"),
    ("composting", "ef_ch4_t_per_t", "TOOL13", "EF_CH4"),
    ("composting", "ef_n2o_t_per_t", "TOOL13", "EF_N2O"),
    ("digesters", "leak_fraction", "TOOL14", "EF_CH4"),
    ("wastewater", "b0_t_per_t", "TOOL16", "B0_ww"),
)
_SEASONAL = ("fertiliser", "amendments", "clearing", "composting_cycles")


def judge(chain: Chain) -> None:
    settings = chain.settings
    chain.ledger.extend(table_findings(chain))
    note_energy_defaults(chain.in_use(settings.fuel), chain.in_use(settings.electricity), chain.ledger)
    judge_cultivation(chain)
    judge_transport(chain)
    judge_processing(chain)
    judge_leakage(chain)
    judge_gaps(chain)
    _judge_sizes(chain)


def check(settings: Settings, study: Study) -> list[Finding]:
    chain, problems = Chain(settings, study, Ledger("tool16")), Problems()
    study.crediting("[tool16]")
    if settings.residues and "am0036" in study.sections:
        problems.add(
            f"{settings.where} residues: [am0036] `biomass` already serves as this table, and nothing may be "
            "counted twice. Move these rows there."
        )
    if (settings.first_period_start or 0) > chain.years[0]:
        problems.add(
            f"{settings.where} first_period_start: {settings.first_period_start} is after crediting starts. "
            "Give it only where `crediting` is a later period."
        )
    sampled = report_plots(chain)
    for clearing in chain.in_use(settings.clearing):
        with problems.gathered(clearing.where):
            clearing_parameters(clearing, sampled)
    for route in chain.in_use(settings.transport):
        with problems.gathered():
            check_route(route, chain)
    for composting in chain.in_use(settings.composting):
        with problems.gathered():
            composted_mass(composting, chain)
    for stage in dict.fromkeys(row.stage for row in settings.additives):
        with problems.gathered():
            additive_terms(chain, stage)
    with problems.gathered():
        displaced_shares(chain)
    with problems.gathered():
        categories = distinct(chain.categories)
        check_diverted((c for c in categories if not _awaits_maps(c, study)), settings)
    problems.raise_if_any()
    return list(table_findings(chain))


def _awaits_maps(category: Category, study: Study) -> bool:
    """Whether its surplus test needs figures that [surplus] has yet to measure."""
    mapped = map(fold, getattr(study.sections.get("surplus"), "residue_types", ()))
    return (
        category.first.fate in UNUSED_FATES
        and category.surplus is None
        and fold(category.first.type) in mapped
    )


def table_findings(chain: Chain) -> Iterator[Finding]:
    """Warn of what dated rows drop, leave out or repeat, and of rows in no crediting year."""
    settings, years = chain.settings, chain.years
    for name, rows in settings.records().items():
        fields = ("dry_t", "mass_t", "ncv_gj_per_t")
        # Earlier years fill gaps, and their waste goes on decaying.
        if name == "disposal" or any(
            dict(row).get(field) == HIGHEST_PREVIOUS for row in rows for field in fields
        ):
            rows = tuple(row for row in rows if (row.year or years[0]) >= years[0])
        yield from dated_row_findings(name, rows, years, lambda row: row.label)
        if name not in _SEASONAL:
            yield from gap_findings(name, rows, years)
        if name != "composting_cycles":
            yield from repeat_findings(name, chain.in_use(rows), ["stage"] if name == "transport" else [])
    for name in ("displacement", "baseline_tco2e", "leakage_ef_tco2_per_gj"):
        yield from dated_row_findings(name, getattr(settings, name), years, lambda _: "the undated row")
    yield from dated_row_findings(
        "strata_areas", [row for row in settings.strata_areas if row.year], years, str
    )


def _judge_sizes(chain: Chain) -> None:
    settings, ledger = chain.settings, chain.ledger
    tables = (rows for name, rows in settings.records().items() if name != "residues")
    note_sizes([*(row for rows in tables for row in rows), *settings.plots, *settings.baseline_tco2e], ledger)
    note_sizes(chain.biomass, ledger, ncv_gj_per_t=(8, 31, "Give that of the dry matter."))
    for table, field, document, parameter in _OWN_FACTORS:
        note_own_factors(chain.in_use(getattr(settings, table)), field, document, parameter, ledger)
    note_own_factors(
        chain.in_use(settings.digesters), "flare_efficiency", "TOOL06", "eta_flare", ledger, higher_pays=True
    )
    for stage, symbols in _SOURCES_OF_STAGE.items():
        used_t = sum(
            category.quantity.value for year in chain.years for category in chain.solids(stage, year)
        )
        for symbol in symbols if used_t else ():
            per_t = sum(figure.value for figure in reported(ledger, symbol).values()) / used_t
            if per_t > _MOST_TCO2E_PER_T:
                message = f"{symbol} is {readable(per_t)} tCO2e for each tonne used, which is implausible."
                ledger.note(
                    USUAL_SIZE, "warning", f"{message} Look for kilograms, litres or kWh in its rows.", stage
                )
