"""Emissions from processing biomass and residues, inside the boundary and outside: TOOL16 section 5.3."""

from dataclasses import replace

from geo_biomass.analyses.common.records import highest, own_or_default, summed
from geo_biomass.analyses.common.residues import highest_previous_mass
from geo_biomass.analyses.common.yearly import per_period
from geo_biomass.analyses.tool16.calculate.additives import additive_terms
from geo_biomass.analyses.tool16.calculate.chain import ByYear, Chain, TermsByYear
from geo_biomass.analyses.tool16.settings.processing import CompostingRow, CycleRow
from geo_biomass.core.figures import Figure
from geo_biomass.inputs.tables.rows import rows_for_year
from geo_biomass.methods import tool16, waste_tools
from geo_biomass.methods.default_names import default_named

_STAGES = {
    "biomass": ("PE_BP", "TOOL16 equation 9", "Emissions from processing biomass"),
    "residues": ("PE_BRP", "TOOL16 equation 10", "Emissions from processing residues"),
    "outside": ("LE_BRP", "TOOL16 para 70", "Leakage from processing residues outside the boundary"),
}
_TERMS = {
    "electricity": ("electricity", "TOOL16 para 40, by TOOL05"),
    "fuel": ("fuel", "TOOL16 para 41, by TOOL03"),
    "decay": ("CH4", "TOOL16 para 42, by TOOL04"),
    "composting": ("COMP", "TOOL16 para 43, by TOOL13"),
    "digesters": ("AD", "TOOL16 para 44, by TOOL14"),
    "wastewater": ("ww", "TOOL16 equation {}"),
    "additives": ("additives", "TOOL16 equation {}"),
}
_EQUATIONS = {"wastewater": 11, "additives": 13}  # of biomass; that of residues is the next
GASES = ("ch4", "n2o")


def report_processing(chain: Chain) -> dict[str, ByYear]:
    """Report PE_BP, PE_BRP and LE_BRP with their seven terms, and return them by stage."""
    reported: dict[str, ByYear] = {}
    for stage, (symbol, source, description) in _STAGES.items():
        terms, reported[stage] = _terms(chain, stage), {}
        for year in chain.years:
            parts = []
            for term, (suffix, cited) in _TERMS.items():
                cited = cited.format(_EQUATIONS.get(term, 0) + (stage != "biomass"))
                part = summed(f"{symbol}_{suffix}", terms[term][year], cited, f"{description}: {term}")
                parts.append(chain.report(part, year))
            whole = replace(tool16.processing_emissions(parts), source=source, description=description)
            reported[stage][year] = chain.report(whole, year, symbol)
    return reported


def _terms(chain: Chain, stage: str) -> dict[str, TermsByYear]:
    settings, gwp = chain.settings, chain.study.gwp
    electricity, fuel = chain.energy_terms(stage)
    computed = {
        "electricity": electricity,
        "fuel": fuel,
        "decay": _decay(chain, stage),
        "composting": _composting(chain, stage),
        "digesters": chain.terms(settings.digesters, lambda row: row.emissions(gwp("ch4")), stage),
        "wastewater": chain.terms(settings.wastewater, lambda row: row.emissions(gwp("ch4")), stage),
        "additives": additive_terms(chain, stage),
    }
    return {term: chain.with_stated(stage, term, terms) for term, terms in computed.items()}


def _decay(chain: Chain, stage: str) -> TermsByYear:
    """Waste goes on decaying after the year of its row, and across crediting periods."""
    table = chain.settings.disposal
    correction = default_named("TOOL04", "phi", "project")
    undated_years = [year for year in chain.years if year not in {row.year for row in table}]
    terms: TermsByYear = {year: [] for year in chain.years}
    for row in (*(row for row in table if row.year and row.year < chain.years[0]), *chain.in_use(table)):
        if row.stage != stage:
            continue
        mass = row.figure("mass_t", "W", "t", "Waste disposed of")
        for year in chain.years:
            deposits = [
                (mass, year - laid) for laid in ([row.year] if row.year else undated_years) if laid <= year
            ]
            if deposits:
                terms[year].append(row.methane(deposits, correction, chain.study.gwp("ch4")))
    return terms


def composted_mass(row: CompostingRow, chain: Chain) -> Figure:
    others = [other for other in chain.settings.composting if other.stage == row.stage]
    return row.recorded_mass() or highest_previous_mass(
        row, ((other, other.recorded_mass()) for other in others)
    )


def _composting(chain: Chain, stage: str) -> TermsByYear:
    measured = per_period(
        chain.settings.composting_cycles,
        chain.years,
        lambda cycles, _: _measured_factors([c for c in cycles if c.stage == stage]),
    )
    terms: TermsByYear = {year: [] for year in chain.years}
    for year in chain.years:
        for row in rows_for_year(chain.settings.composting, year):
            if row.stage != stage:
                continue
            mass = composted_mass(row, chain)
            for gas in GASES:
                factor = _composting_factor(row, gas, measured[year].get(gas))
                terms[year].append(waste_tools.composting_emissions(mass, factor, chain.study.gwp(gas)))
            terms[year] += row.runoff(chain.study.gwp("ch4"))
    return terms


def _composting_factor(row: CompostingRow, gas: str, measured: Figure | None) -> Figure:
    field = f"ef_{gas}_t_per_t"
    if measured and getattr(row, field) is None:
        return measured
    own = own_or_default(row, field, "TOOL13", f"EF_{gas.upper()}")
    return highest([own, measured]) if measured else own


def _measured_factors(cycles: list[CycleRow]) -> dict[str, Figure]:
    factors = {}
    for gas in GASES:
        if measured := [cycle for cycle in cycles if getattr(cycle, f"{gas}_t") is not None]:
            factors[gas] = waste_tools.measured_composting_factor(
                [
                    cycle.figure(f"{gas}_t", f"ECC_{gas.upper()}", "t", "Gas of one cycle")
                    for cycle in measured
                ],
                [cycle.figure("mass_t", "Q_c", "t", "Waste composted in one cycle") for cycle in measured],
            )
    return factors
