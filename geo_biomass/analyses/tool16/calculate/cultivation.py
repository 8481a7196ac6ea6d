"""Emissions from cultivating biomass in a dedicated plantation: TOOL16 section 5.1."""

from collections.abc import Sequence

from geo_biomass.analyses.common.records import highest, summed
from geo_biomass.analyses.tool16.calculate.chain import ByYear, Chain, TermsByYear
from geo_biomass.analyses.tool16.settings.land import (
    AmendmentRow,
    ClearingRow,
    FertiliserRow,
    StratumAreaRow,
    named_root_shoot,
)
from geo_biomass.core.arithmetic import mean, ratio
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.names import ALL, fold, suggestion
from geo_biomass.core.units import HA_PER_RAI
from geo_biomass.inputs.tables.rows import rows_for_year
from geo_biomass.methods import monitoring, tool16
from geo_biomass.methods.defaults import default
from geo_biomass.methods.soil_carbon import soil_carbon_emissions

Sampled = dict[tuple[str, str], Figure]  # by folded stratum and field

PLOT_FIELDS = {
    "biomass_t_per_ha": ("b", "t/ha", "Dry biomass cleared", "TOOL16 data table 11"),
    "root_shoot": ("R", "-", "Root-shoot ratio", "TOOL16 data table 12"),
}
_SOURCES = {
    "PE_SOC": ("TOOL16 equation 2", "Emissions from the loss of soil organic carbon"),
    "PE_SF": ("TOOL16 equation 5", "Emissions from fertilisation"),
    "PE_SA": ("TOOL16 equation 6", "Emissions from soil amendments"),
    "PE_BSH_electricity": ("TOOL16 para 30", "Electricity for seeding and harvesting"),
    "PE_BSH_fuel": ("TOOL16 para 30", "Fuel for seeding and harvesting"),
    "PE_BB": ("TOOL16 equation 8", "Emissions from clearing or burning"),
}


def report_cultivation(chain: Chain) -> ByYear:
    """Report PE_BC and its terms."""
    terms, exemptions = _terms(chain), _exemptions(chain)
    cultivation = {}
    for year in chain.years:
        parts = {}
        for symbol, (source, description) in _SOURCES.items():
            if symbol == "PE_SOC" and year not in chain.first_period:
                source = "TOOL16 para 25"
            counted = [] if symbol in exemptions else terms[symbol][year]
            parts[symbol] = chain.report(
                summed(symbol, counted, exemptions.get(symbol, source), description), year
            )
        soil = chain.report(tool16.soil_management_emissions(parts["PE_SF"], parts["PE_SA"]), year)
        energy = tool16.cultivation_energy_emissions(parts["PE_BSH_electricity"], parts["PE_BSH_fuel"])
        whole = tool16.cultivation_emissions(
            parts["PE_SOC"], soil, chain.report(energy, year), parts["PE_BB"]
        )
        cultivation[year] = chain.report(whole, year)
    _report_areas(chain)
    return cultivation


def _terms(chain: Chain) -> dict[str, TermsByYear]:
    settings, sampled = chain.settings, report_plots(chain)
    electricity, fuel = chain.energy_terms("cultivation")

    def fertilising(row: FertiliserRow) -> Figure:
        nitrogen = row.nitrogen(chain.study.project.standard)
        figure: Figure = tool16.fertiliser_emissions(nitrogen, chain.area_ha(row), default("TOOL16", "EF_FT"))
        return figure

    def amending(row: AmendmentRow) -> Figure:
        rate = row.figure("rate_t_per_ha", "q_SA", "t/ha", f"Rate of {row.label} applied")
        figure: Figure = tool16.amendment_emissions(rate, chain.area_ha(row), row.emission_factor())
        return figure

    return {
        "PE_SOC": _soil_carbon(chain),
        "PE_SF": chain.terms(settings.fertiliser, fertilising),
        "PE_SA": chain.terms(settings.amendments, amending),
        "PE_BSH_electricity": chain.with_stated("cultivation", "electricity", electricity),
        "PE_BSH_fuel": chain.with_stated("cultivation", "fuel", fuel),
        "PE_BB": chain.terms(settings.clearing, lambda row: _clearing(row, sampled, chain)),
    }


def _soil_carbon(chain: Chain) -> TermsByYear:
    terms: TermsByYear = {year: [] for year in chain.years}
    if "strata" not in chain.study.results:
        return terms
    strata, crediting = chain.study.results["strata"], chain.study.crediting("[tool16]")
    period = crediting.figure("years", "T", "yr", "Length of the first crediting period")
    of_strata = next((figure for figure in strata.figures if figure.symbol == "PE_SOC"), None)
    whole = of_strata or soil_carbon_emissions(strata.figure("dSOC"), period)
    for year in chain.years:
        if year in chain.first_period:
            rows = rows_for_year(chain.settings.strata_areas, year)
            terms[year] = [
                soil_carbon_emissions(_monitored_loss(rows, year, chain), period) if rows else whole
            ]
    return terms


def _monitored_loss(rows: Sequence[StratumAreaRow], year: int, chain: Chain) -> Figure:
    """Equation 3 is linear in the area, so each stratum's loss is scaled. One that has no row keeps its own."""
    strata = chain.study.results["strata"]
    names = {fold(f.scope): f.scope for f in strata.figures if f.symbol == "dSOC" and f.scope != ALL}
    areas, losses = [strata.figure("A_SOC")], [strata.figure("dSOC")]
    for row in rows:
        if row.stratum and fold(row.stratum) not in names:
            raise InputError(
                f"{row.where}: [strata] has no {row.stratum!r}. {suggestion(row.stratum, names.values())}"
            )
        if row.stratum is None and len(rows) > 1:
            raise InputError(
                f"{row.where} is for all strata, but its year has other rows. Give it a `stratum`."
            )
        scope = names[fold(row.stratum)] if row.stratum else ALL
        mapped = strata.figure("A_SOC", scope)
        areas.append(row.figure("area_ha", "A_SOC", "ha", "Area as monitored") - mapped)
        losses.append(strata.figure("dSOC", scope) * ratio(areas[-1], mapped))
    source = "TOOL16 data table 5"
    chain.report(summed("A_SOC", areas, source, "Area of all strata, as monitored", "ha"), year)
    return chain.report(
        summed("dSOC", losses, source, "Loss of soil organic carbon on that area", "tC"), year
    )


def _clearing(row: ClearingRow, sampled: Sampled, chain: Chain) -> Figure:
    biomass, root_shoot = clearing_parameters(row, sampled)
    gases = default("TOOL16", "f_nonCO2", "burnt" if row.burnt else "no open fire")
    figure: Figure = tool16.clearing_emissions(
        chain.area_ha(row), biomass, root_shoot, gases, default("TOOL16", "CF")
    )
    return figure


def clearing_parameters(row: ClearingRow, sampled: Sampled) -> tuple[Figure, Figure]:
    """The biomass and root-shoot ratio: the row's own or its named default, or its plots' mean if that is higher."""
    found: list[Figure] = []
    for field, (symbol, unit, description, _) in PLOT_FIELDS.items():
        given, statements = getattr(row, field), []
        if isinstance(given, str):
            statements.append(named_root_shoot(given, found[0].value))
        elif given is not None:
            statements.append(row.figure(field, symbol, unit, description))
        statements += filter(None, [sampled.get((fold(row.stratum or ""), field))])
        if not statements:
            raise InputError(f"{field} is missing. Give it, or a `stratum` for which `plots` measures it.")
        found.append(highest(statements))
    return found[0], found[1]


def plot_samples(chain: Chain) -> dict[tuple[str, str], list[Figure]]:
    """The measurements of the sample plots, by stratum and field."""
    spelt: dict[str, str] = {}
    samples: dict[tuple[str, str], list[Figure]] = {}
    for plot in chain.settings.plots:
        stratum = spelt.setdefault(fold(plot.stratum), plot.stratum)
        for field, (symbol, unit, description, _) in PLOT_FIELDS.items():
            measured = samples.setdefault((stratum, field), [])
            if getattr(plot, field) is not None:
                measured.append(plot.figure(field, f"{symbol}_plot", unit, description))
    return {place: measured for place, measured in samples.items() if measured}


def report_plots(chain: Chain) -> Sampled:
    """Report the mean of each stratum's sample plots, and its uncertainty."""
    sampled = {}
    for (stratum, field), samples in plot_samples(chain).items():
        symbol, unit, description, source = PLOT_FIELDS[field]
        average = derive(symbol, mean(samples), unit, source, f"{description}, as the mean of the plots")
        sampled[fold(stratum), field] = chain.report(average, None, scope=stratum)
        if len(samples) > 1:
            chain.report(monitoring.relative_uncertainty(samples), None, f"{symbol}_uncertainty", stratum)
    return sampled


def _exemptions(chain: Chain) -> dict[str, str]:
    """The terms that count as 0, and the paragraph that allows it."""
    if chain.settings.registered_afforestation:
        return dict.fromkeys(_SOURCES, "TOOL16 para 19")
    if chain.settings.neglect_cultivation_energy and not (chain.is_large or chain.is_thai):
        return dict.fromkeys(("PE_BSH_electricity", "PE_BSH_fuel"), "TOOL16 para 33")
    return {}


def _report_areas(chain: Chain) -> None:
    source = "TOOL16 section 8.2, summed over the rows"
    for kind, rows in chain.land_tables.items():
        symbol, description = kind.area_named
        for year in chain.years:
            areas = map(chain.area_ha, rows_for_year(rows, year))
            area = chain.report(summed(symbol, areas, source, description, "ha"), year)
            if chain.is_thai:
                in_rai = derive(f"{symbol}_rai", area / HA_PER_RAI, "rai", "1 rai is 0.16 ha", description)
                chain.report(in_rai, year)
