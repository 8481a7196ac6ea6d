"""What AM0036 takes from TOOL16: transport, cultivation, processing and leakage, each once."""

from dataclasses import dataclass

from geo_biomass.analyses import tool16
from geo_biomass.analyses.am0036.calculate.plant import Plant
from geo_biomass.analyses.common.categories import distinct
from geo_biomass.analyses.tool16.calculate.leakage import check_diverted, diversion_leakage, leakage_from
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import ALL, listing


@dataclass(frozen=True)
class Supply:
    """TOOL16's figures of scope `all`, by symbol and year."""

    figures: dict[tuple[str, int | None], Figure]
    findings: tuple[Finding, ...] = ()

    def of(self, symbol: str, year: int | None = None) -> Figure:
        return self.figures[symbol, year]

    def leakage(self, year: int, baseline: Figure, project: Figure) -> list[Figure]:
        displacement = self.figures.get(("LE_BC", year)) or leakage_from(
            self.of("displaced_share", year), baseline, project
        )
        return [displacement, *(self.of(symbol, year) for symbol in ("LE_BR_Div", "LE_BRT", "LE_BRP"))]


def supply_chain(plant: Plant) -> Supply:
    study = plant.study
    result = study.results.get("tool16")
    if result is None:
        result = tool16.compute(tool16.Settings(), study, analysis="")

    figures = {(figure.symbol, figure.year): figure for figure in result.figures if figure.scope == ALL}
    if lacking := [year for year in plant.years if ("PE", year) not in figures]:
        raise InputError(
            f"The result of tool16 has no figures for {listing(lacking)}. Give both the same `crediting`."
        )
    is_exempt = figures["PE_SF", plant.years[0]].source == "TOOL16 para 19"
    if "tool16" in study.results and "tool16" not in study.sections:
        if study.has("strata") and not figures["PE_SOC", plant.years[0]].inputs and not is_exempt:
            raise InputError(
                "The result of tool16 was made without the strata. Pass `strata=` to tool16 as well."
            )
        figures |= _diversion_of_own_fuels(plant, Supply(figures))
    return Supply(figures, result.findings)


def _diversion_of_own_fuels(plant: Plant, passed: Supply) -> dict[tuple[str, int | None], Figure]:
    """A result passed in from a notebook was made without the boiler's fuels, so their leakage is found here."""
    factor = passed.figures.get(("EF_CO2_LE", None))
    check_diverted(distinct(plant.categories), factor)
    return {("LE_BR_Div", year): diversion_leakage(plant.categories[year], factor) for year in plant.years}
