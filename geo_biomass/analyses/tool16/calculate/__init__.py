"""The project and leakage emissions of each year, source by source: TOOL16 paragraphs 17 and 55."""

from geo_biomass.analyses.common.records import summed
from geo_biomass.analyses.common.yearly import over_the_years
from geo_biomass.analyses.tool16.calculate.chain import Chain
from geo_biomass.analyses.tool16.calculate.cultivation import report_cultivation
from geo_biomass.analyses.tool16.calculate.leakage import report_displacement, report_diversion
from geo_biomass.analyses.tool16.calculate.processing import report_processing
from geo_biomass.analyses.tool16.calculate.transport import report_transport

_PROJECT = "TOOL16 para 17", "Project emissions of the supply chain"
_LEAKAGE = "TOOL16 para 55", "Leakage of the supply chain"


def calculate(chain: Chain) -> None:
    cultivation = report_cultivation(chain)
    transport, processing = report_transport(chain), report_processing(chain)
    inside = [
        cultivation,
        *(part[stage] for part in (transport, processing) for stage in ("biomass", "residues")),
    ]
    project = {
        year: chain.report(summed("PE", (p[year] for p in inside), *_PROJECT), year) for year in chain.years
    }
    displacement = report_displacement(chain, project)
    outside = [displacement, report_diversion(chain), transport["outside"], processing["outside"]]
    leakage = {
        year: chain.report(summed("LE", (p[year] for p in outside), *_LEAKAGE), year) for year in displacement
    }
    chain.report(over_the_years("PE", project, *_PROJECT), None)
    if len(leakage) == len(chain.years):
        chain.report(over_the_years("LE", leakage, *_LEAKAGE), None)
