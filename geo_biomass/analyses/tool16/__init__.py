"""[tool16]: the yearly project and leakage emissions of a biomass supply chain."""

from typing import Any

from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.energy import note_energy_defaults
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.analyses.common.records import summed
from geo_biomass.analyses.tool16 import exhibits
from geo_biomass.analyses.tool16.categories import categories_by_year
from geo_biomass.analyses.tool16.chain import Chain
from geo_biomass.analyses.tool16.checks import check, table_findings
from geo_biomass.analyses.tool16.cultivation import report_cultivation
from geo_biomass.analyses.tool16.displacement import report_displacement
from geo_biomass.analyses.tool16.diversion import report_diversion
from geo_biomass.analyses.tool16.processing import report_processing
from geo_biomass.analyses.tool16.settings import Settings
from geo_biomass.analyses.tool16.transport import report_transport
from geo_biomass.core.figures import Figure
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result

__all__ = ["ANALYSIS", "Settings", "check", "compute", "tool16"]

_PROJECT = "TOOL16 para 17", "Project emissions of the supply chain"
_LEAKAGE = "TOOL16 para 55", "Leakage of the supply chain"


def compute(settings: Settings, study: Study, analysis: str = "tool16") -> Result:
    """With an empty `analysis`, the figures are steps of another section's working, and not rows of their own."""
    chain = Chain(settings, study, Ledger(analysis))
    chain.ledger.extend(table_findings(chain))
    note_energy_defaults(chain.in_use(settings.fuel), chain.in_use(settings.electricity), chain.ledger)
    categories = categories_by_year(chain.biomass, chain.years, study)
    cultivation, transport, processing = (
        report_cultivation(chain),
        report_transport(chain),
        report_processing(chain),
    )
    inside = [
        cultivation,
        *(part[stage] for part in (transport, processing) for stage in ("biomass", "residues")),
    ]
    project = {
        year: chain.report(summed("PE", (p[year] for p in inside), *_PROJECT), year) for year in chain.years
    }
    displacement = report_displacement(chain, project)
    outside = [displacement, report_diversion(chain, categories), transport["outside"], processing["outside"]]
    leakage = {
        year: chain.report(summed("LE", (p[year] for p in outside), *_LEAKAGE), year) for year in displacement
    }
    headline = [_in_all_years(chain, "PE", project, *_PROJECT)]
    if len(leakage) == len(chain.years):
        headline.append(_in_all_years(chain, "LE", leakage, *_LEAKAGE))

    figures, findings, layers = chain.ledger.figures, chain.ledger.findings, exhibits.area_layers(chain)
    title = f"Project and leakage emissions from biomass ({'TVER-TOOL-02-02' if chain.is_thai else 'TOOL16'})"
    symbols = list(exhibits.SOURCES)
    table = exhibits.yearly_table(
        "tool16_emissions", "Emissions by source and year", figures, [*symbols[:8], "PE", *symbols[8:], "LE"]
    )
    return Result(
        analysis,
        title,
        figures,
        findings,
        tuple(headline),
        tables=(table, *exhibits.category_tables(categories)),
        layers=layers,
        charts=(
            exhibits.by_source_chart("tool16_emissions", "Emissions by source", table, exhibits.SOURCES),
        ),
        caveat=exhibits.failure_caveat(findings),
    )


def _in_all_years(
    chain: Chain, symbol: str, by_year: dict[int, Figure], source: str, description: str
) -> Figure:
    span = f"{description}, {chain.years[0]} to {chain.years[-1]}"
    return chain.report(summed(f"{symbol}_total", by_year.values(), source, span), None)


ANALYSIS = Analysis(
    "tool16", Settings, compute, check, uses=("strata", "eligibility", "surplus", "haul", "am0036")
)


@with_keywords_of(ANALYSIS)
def tool16(**settings: Any) -> Result:
    """Project and leakage emissions from biomass in each crediting year, by CDM TOOL16 or its Thai version.

    The keywords are the keys of [tool16] and the project's top-level keys, of which `crediting` is needed.
    Pass the results of `stratify`, `eligibility`, `surplus` and `haul` as `strata=`, `eligibility=`, `surplus=`
    and `haul=` to use their figures.

    >>> route = {"stage": "biomass", "return_km": 50, "mass_t": 1000, "vehicle": "heavy"}
    >>> result = tool16(crediting={"start": 2027, "years": 7}, transport=[route])
    >>> round(result.value("PE_BT", year=2027), 2)
    6.45
    """
    return run_from_keywords(ANALYSIS, settings)
