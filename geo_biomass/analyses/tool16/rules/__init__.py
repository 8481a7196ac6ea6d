"""The conditions of TOOL16: what is refused before any map is measured, and the findings on the figures."""

from collections.abc import Iterator

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.categories import Category, distinct
from geo_biomass.analyses.common.energy import FUEL_IS_FOSSIL, GRID_FACTOR, note_energy_defaults
from geo_biomass.analyses.common.residues import HIGHEST_PREVIOUS, UNUSED_FATES
from geo_biomass.analyses.common.waste import DECOMPOSING_SHARE
from geo_biomass.analyses.common.yearly import (
    DROPPED_ROWS,
    EMPTY_YEARS,
    PARTIAL_YEAR,
    UNUSED_ROWS,
    dated_row_findings,
    partial_year_findings,
)
from geo_biomass.analyses.tool16.calculate.chain import Chain
from geo_biomass.analyses.tool16.calculate.cultivation import clearing_parameters, report_plots
from geo_biomass.analyses.tool16.calculate.leakage import check_diverted, displaced_shares, leakage_factor
from geo_biomass.analyses.tool16.calculate.processing import additive_terms, composted_mass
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

__all__ = [
    "DECOMPOSING_SHARE",
    "DROPPED_ROWS",
    "EMPTY_YEARS",
    "FUEL_IS_FOSSIL",
    "GRID_FACTOR",
    "PARTIAL_YEAR",
    "UNUSED_ROWS",
    "check",
    "judge",
]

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


def check(settings: Settings, study: Study) -> list[Finding]:
    chain, problems = Chain(settings, study, Ledger("tool16")), Problems()
    study.crediting("[tool16]")
    if settings.residues and "am0036" in study.sections:
        problems.add(
            f"{settings.where} residues: [am0036] `biomass` already serves as this table, and nothing may be "
            "counted twice. Move these rows there."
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
            additive_terms(chain, stage, check_route)
    with problems.gathered():
        displaced_shares(chain)
    with problems.gathered():
        categories = distinct(chain.categories)
        check_diverted((c for c in categories if not _awaits_maps(c, study)), leakage_factor(settings))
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
    """Warn of what dated rows drop, and of rows in no crediting year."""
    for name, rows in chain.settings.records().items():
        fields = ("dry_t", "mass_t", "ncv_gj_per_t")
        if any(getattr(row, field, None) == HIGHEST_PREVIOUS for row in rows for field in fields):
            rows = tuple(row for row in rows if (row.year or chain.years[0]) >= chain.years[0])
        yield from dated_row_findings(name, rows, chain.years, lambda row: row.label)
        if name not in _SEASONAL:
            yield from partial_year_findings(name, rows, chain.years)
    for name in ("displacement", "baseline_tco2e"):
        yield from dated_row_findings(
            name, getattr(chain.settings, name), chain.years, lambda _: "the undated row"
        )
