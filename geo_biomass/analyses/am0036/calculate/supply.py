"""What AM0036 takes from TOOL16: transport, cultivation, processing and leakage, each once."""

from dataclasses import dataclass

from geo_biomass.analyses import tool16
from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.records import highest
from geo_biomass.analyses.tool16.calculate.leakage import leakage_from
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import ALL, listing


@dataclass(frozen=True)
class Supply:
    """TOOL16's figures of scope `all`, by symbol and year."""

    figures: dict[tuple[str, int | None], Figure]
    findings: tuple[Finding, ...]  # those that no [tool16] section reports

    def of(self, symbol: str, year: int | None = None) -> Figure:
        return self.figures[symbol, year]

    def leakage(self, year: int, baseline: Figure, project: Figure) -> list[Figure]:
        """The baseline computed here counts for LE_BC, unless one stated in [tool16] gives more."""
        share, theirs = self.figures.get(("displaced_share", year)), self.figures.get(("LE_BC", year))
        displacement = highest(
            [*filter(None, (theirs, leakage_from(share, baseline, project) if share else None))]
        )
        return [displacement, *(self.of(symbol, year) for symbol in ("LE_BR_Div", "LE_BRT", "LE_BRP"))]


def supply_chain(study: Study) -> Supply:
    """Without a [tool16] section, soil carbon and the surplus test still apply."""
    result = study.results.get("tool16") or tool16.compute(tool16.Settings(), study, analysis="")
    figures = {(figure.symbol, figure.year): figure for figure in result.figures if figure.scope == ALL}
    if lacking := [year for year in study.crediting("[am0036]").all_years if ("PE", year) not in figures]:
        raise InputError(
            f"The result of tool16 has no figures for {listing(lacking)}. Give both the same `crediting`."
        )
    return Supply(figures, () if "tool16" in study.results else result.findings)
