"""Emissions from cultivating biomass in a dedicated plantation: TOOL16 section 5.1."""

from collections.abc import Sequence
from typing import TypeVar

from geo_biomass.analyses.common.records import per_period, summed
from geo_biomass.analyses.tool16.chain import ByYear, Chain, TermsByYear
from geo_biomass.analyses.tool16.land import (
    AmendmentRow,
    ClearingRow,
    FertiliserRow,
    LandRow,
    named_root_shoot,
)
from geo_biomass.core.arithmetic import mean
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.names import ALL, fold, listing
from geo_biomass.core.units import HA_PER_RAI, readable
from geo_biomass.methods import monitoring, tool16
from geo_biomass.methods.defaults import default, published

AnyLandRow = TypeVar("AnyLandRow", bound=LandRow)
Sampled = dict[tuple[str, str], Figure]  # by folded stratum and field

AREAS: dict[type[LandRow], tuple[str, str]] = {
    FertiliserRow: ("A_FTM", "Area fertilised"),
    AmendmentRow: ("A_SA", "Area on which a soil amendment is applied"),
    ClearingRow: ("A_FR", "Area cleared or burnt"),
}
_PLOT_FIELDS = {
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
_AREA_TOLERANCE = 1.01


def report_cultivation(chain: Chain) -> ByYear:
    """Report PE_BC and its terms."""
    terms, exemptions = _terms(chain), _exemptions(chain)
    cultivation = {}
    for year in chain.years:
        parts = {}
        for symbol, (source, description) in _SOURCES.items():
            if symbol == "PE_SOC" and year not in chain.study.crediting("[tool16]").first_period:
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
    _note_plantation(chain)
    return cultivation


def area_of(row: LandRow) -> Figure:
    return row.measured(*AREAS[type(row)])[0]


def _terms(chain: Chain) -> dict[str, TermsByYear]:
    settings, sampled = chain.settings, report_plots(chain)
    electricity, fuel = chain.energy_terms("cultivation")
    soil_carbon, first_period = _soil_carbon(chain), chain.study.crediting("[tool16]").first_period

    def fertilising(row: FertiliserRow) -> Figure:
        nitrogen = row.nitrogen(chain.study.project.standard)
        figure: Figure = tool16.fertiliser_emissions(nitrogen, area_of(row), default("TOOL16", "EF_FT"))
        return figure

    def amending(row: AmendmentRow) -> Figure:
        rate = row.figure("rate_t_per_ha", "q_SA", "t/ha", f"Rate of {row.label} applied")
        figure: Figure = tool16.amendment_emissions(rate, area_of(row), row.emission_factor())
        return figure

    return {
        "PE_SOC": {year: soil_carbon if year in first_period else [] for year in chain.years},
        "PE_SF": chain.terms(settings.fertiliser, fertilising),
        "PE_SA": chain.terms(settings.amendments, amending),
        "PE_BSH_electricity": chain.with_stated("cultivation", "electricity", electricity),
        "PE_BSH_fuel": chain.with_stated("cultivation", "fuel", fuel),
        "PE_BB": chain.terms(settings.clearing, lambda row: _clearing(row, sampled)),
    }


def _soil_carbon(chain: Chain) -> list[Figure]:
    if "strata" not in chain.study.results:
        return []
    strata, crediting = chain.study.results["strata"], chain.study.crediting("[tool16]")
    totals = {
        figure.symbol: figure for figure in strata.figures if (figure.scope, figure.year) == (ALL, None)
    }
    if "PE_SOC" in totals and "T" in totals and totals["T"].value == crediting.years:
        return [totals["PE_SOC"]]
    # In a notebook, the strata may have been made without a crediting period, or with another.
    from geo_biomass.methods.soil_carbon import soil_carbon_emissions

    period = crediting.figure("years", "T", "yr", "Length of the first crediting period")
    return [soil_carbon_emissions(totals["dSOC"], period)]


def _clearing(row: ClearingRow, sampled: Sampled) -> Figure:
    biomass, root_shoot = clearing_parameters(row, sampled)
    gases = default("TOOL16", "f_nonCO2", "burnt" if row.burnt else "no open fire")
    figure: Figure = tool16.clearing_emissions(
        area_of(row), biomass, root_shoot, gases, default("TOOL16", "CF")
    )
    return figure


def clearing_parameters(row: ClearingRow, sampled: Sampled) -> tuple[Figure, Figure]:
    """The biomass and root-shoot ratio: the row's own, a named default, or the mean of its stratum's plots."""
    found: list[Figure] = []
    for field, (symbol, unit, description, _) in _PLOT_FIELDS.items():
        given, key = getattr(row, field), (fold(row.stratum or ""), field)
        if isinstance(given, str):
            found.append(named_root_shoot(given, found[0].value))
        elif given is not None:
            found.append(row.figure(field, symbol, unit, description))
        elif key in sampled:
            found.append(sampled[key])
        else:
            raise InputError(f"{field} is missing. Give it, or a `stratum` for which `plots` measures it.")
    return found[0], found[1]


def report_plots(chain: Chain) -> Sampled:
    """Report the mean of each stratum's sample plots, and test its precision."""
    strata = {fold(plot.stratum): plot.stratum for plot in reversed(chain.settings.plots)}
    sampled = {}
    for key, stratum in reversed(strata.items()):
        plots = [plot for plot in chain.settings.plots if fold(plot.stratum) == key]
        for field, (symbol, unit, description, rule) in _PLOT_FIELDS.items():
            measured = [plot for plot in plots if getattr(plot, field) is not None]
            if samples := [plot.figure(field, f"{symbol}_plot", unit, description) for plot in measured]:
                average = derive(
                    symbol, mean(samples), unit, rule, f"{description}, as the mean of the plots"
                )
                sampled[key, field] = chain.report(average, None, scope=stratum)
                _test_precision(chain, samples, symbol, stratum, rule)
    if unused := strata.keys() - {fold(row.stratum or "") for row in chain.settings.clearing}:
        names = listing(sorted(strata[key] for key in unused))
        chain.ledger.note("unused rows: plots", "warning", f"No row of `clearing` has the stratum {names}.")
    return sampled


def _test_precision(chain: Chain, samples: list[Figure], symbol: str, stratum: str, rule: str) -> None:
    if len(samples) == 1:
        chain.ledger.note(
            rule, "fail", f"One plot cannot show the precision of {symbol}. Measure more.", stratum
        )
        return
    uncertainty = chain.report(
        monitoring.relative_uncertainty(samples), None, f"{symbol}_uncertainty", stratum
    )
    found = f"The mean {symbol} of {len(samples)} plots is uncertain by {uncertainty.value:.1%} at 90 % confidence"
    chain.ledger.test(
        rule,
        monitoring.is_precise(uncertainty),
        ("pass", f"{found}, which is within 10 %."),
        ("fail", f"{found}, and at most 10 % is allowed. Measure more plots, or split the stratum."),
        stratum,
    )


def _exemptions(chain: Chain) -> dict[str, str]:
    """The terms that count as 0, and the paragraph that allows it."""
    settings, ledger, exempt = chain.settings, chain.ledger, {}
    if settings.neglect_cultivation_energy and (chain.is_large or chain.is_thai):
        reason = "The Thai tool has no such exemption" if chain.is_thai else "A large-scale project may not"
        message = (
            f"{reason}: the energy of seeding and harvesting is counted. Remove `neglect_cultivation_energy`."
        )
        ledger.note("TOOL16 para 33", "fail", message)
    elif settings.neglect_cultivation_energy:
        ledger.note(
            "TOOL16 para 33", "pass", "The energy of seeding and harvesting is neglected, as this scale may."
        )
        exempt = dict.fromkeys(("PE_BSH_electricity", "PE_BSH_fuel"), "TOOL16 para 33")
    if settings.registered_afforestation:
        claim = "the whole plantation lies in registered A/R projects, so that PE_BC is 0"
        claim += "" if chain.is_thai else ", and that their credits are issued for the time of harvest"
        ledger.evidence("TOOL16 para 19", settings.evidence.afforestation, claim, "evidence.afforestation")
        exempt = dict.fromkeys(_SOURCES, "TOOL16 para 19")
    return exempt


def _report_areas(chain: Chain) -> None:
    settings = chain.settings
    tables: Sequence[Sequence[LandRow]] = (settings.fertiliser, settings.amendments, settings.clearing)
    for rows, (symbol, description) in zip(tables, AREAS.values(), strict=True):
        for year, areas in per_period(
            rows, chain.years, lambda chosen, _: list(map(area_of, chosen))
        ).items():
            source = "TOOL16 section 8.2, summed over the rows"
            area = chain.report(summed(symbol, areas, source, description, "ha"), year)
            if chain.is_thai:
                chain.report(
                    derive(f"{symbol}_rai", area / HA_PER_RAI, "rai", "1 rai is 0.16 ha", description), year
                )
    rows_used = [row for rows in tables for row in chain.in_use(rows)]
    chain.ledger.extend(finding for row in rows_used for finding in row.measured(*AREAS[type(row)])[1])
    if "strata" in chain.study.results:
        planted_ha = chain.study.results["strata"].value("A_SOC")
        if larger := [row.where for row in rows_used if area_of(row).value > planted_ha * _AREA_TOLERANCE]:
            message = (
                f"The area of {listing(larger)} is larger than all the strata, {readable(planted_ha)} ha. "
                "Check its unit, and that the strata cover the whole plantation."
            )
            chain.ledger.note("area beyond the strata", "warning", message)


def _note_plantation(chain: Chain) -> None:
    settings, ledger = chain.settings, chain.ledger
    if chain.in_use(settings.fertiliser) and default("TOOL16", "EF_FT") is published("TOOL16", "EF_FT"):
        message = "Nitrogen takes the mandated 11.29 tCO2e/t, although the inputs of Appendix 3 give 12.82."
        ledger.note("TOOL16 para 27", "pass", message)
    if chain.cultivates and not chain.study.has("eligibility"):
        cut_off = "25 May 2022" if chain.is_thai else "31 December 1989"
        message = (
            f"Show that the plantation has no wetland, organic soil or flood irrigation and has had no forest since "
            f"{cut_off}{'' if chain.is_thai else ', and that desalination is not a substantial source of water'}. "
            "Add [eligibility], which takes the maps and the evidence."
        )
        ledger.note("TOOL16 para 9", "needs_evidence", message)
    if chain.cultivates and not chain.study.has("strata") and not settings.registered_afforestation:
        message = "The project cultivates biomass but has no [strata], so PE_SOC is reported as 0. Add that section."
        ledger.note("TOOL16 para 22", "needs_evidence", message)
    if chain.is_thai and (
        rows := [r.where for r in chain.in_use(settings.fertiliser) if r.nitrogen_t_per_ha is None]
    ):
        message = (
            f"The Thai default of 0.20 t of nitrogen per rai is used as printed in {listing(rows)}. It is 6.25 times "
            "the CDM's 0.20 t per hectare. Give the recorded rate in `nitrogen_t_per_rai` to avoid it."
        )
        ledger.note("TVER-TOOL-02-02 section 6.2.1", "warning", message)
