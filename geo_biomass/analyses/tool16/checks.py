"""What [tool16] can refuse or warn of before any map is measured."""

from collections.abc import Iterator

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.records import partial_year_findings
from geo_biomass.analyses.tool16.additives import additive_terms
from geo_biomass.analyses.tool16.batches import UNUSED_FATES
from geo_biomass.analyses.tool16.categories import Category, categories_by_year, distinct
from geo_biomass.analyses.tool16.chain import Chain
from geo_biomass.analyses.tool16.cultivation import clearing_parameters, report_plots
from geo_biomass.analyses.tool16.displacement import displaced_shares
from geo_biomass.analyses.tool16.diversion import check_diverted, leakage_factor
from geo_biomass.analyses.tool16.gaps import HIGHEST_PREVIOUS
from geo_biomass.analyses.tool16.processing import composted_mass
from geo_biomass.analyses.tool16.settings import Settings
from geo_biomass.analyses.tool16.transport import check_route
from geo_biomass.core.errors import Problems
from geo_biomass.core.findings import Finding
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold
from geo_biomass.inputs.tables.rows import dated_row_findings

_SEASONAL = ("fertiliser", "amendments", "clearing", "composting_cycles")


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
        categories = distinct(categories_by_year(chain.biomass, chain.years, study))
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
