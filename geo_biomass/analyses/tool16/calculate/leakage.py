"""Leakage from shifted activities and from diverted residues: TOOL16 sections 7.1 and 7.2."""

from collections.abc import Iterable, Sequence

from geo_biomass.analyses.common.categories import Category, distinct
from geo_biomass.analyses.common.records import summed
from geo_biomass.analyses.common.residues import DIVERTED
from geo_biomass.analyses.common.yearly import per_period
from geo_biomass.analyses.tool16.calculate.chain import ByYear, Chain
from geo_biomass.analyses.tool16.settings import DisplacementRow, Settings
from geo_biomass.core.arithmetic import maximum
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.names import listing
from geo_biomass.inputs.tables.rows import rows_for_year
from geo_biomass.methods import fuels, tool16
from geo_biomass.methods.defaults import default

_BANDS = "TOOL16 para 60"
INDICATORS = {"households": "Share of households displaced", "production": "Share of production displaced"}


def report_displacement(chain: Chain, project_emissions: ByYear) -> ByYear:
    """Report LE_BC. A year is left out where it needs a baseline that only [am0036] will have."""
    leakage = {}
    for year, share in displaced_shares(chain).items():
        baselines = rows_for_year(chain.settings.baseline_tco2e, year)
        if share:
            share = chain.report(share, year)
        if share and baselines:
            baseline = baselines[0].figure("tco2e", "BE", "tCO2e", "Baseline emissions")
            figure = leakage_from(share, baseline, project_emissions[year])
        elif share and tool16.displacement_causes_leakage(share) and "am0036" in chain.study.sections:
            continue
        else:
            figure = summed("LE_BC", [], _BANDS, "Leakage from the shift of pre-project activities")
        leakage[year] = chain.report(figure, year)
    return leakage


def leakage_from(share: Figure, baseline: Figure, project: Figure) -> Figure:
    leakage: Figure = tool16.displacement_leakage(
        share, baseline, project, default("TOOL16", "f_displacement")
    )
    return leakage


def displaced_shares(chain: Chain) -> dict[int, Figure | None]:
    """The larger indicator in each year that has any. Refuses a year whose leakage needs a missing baseline."""
    shares = per_period(chain.settings.displacement, chain.years, lambda rows, _: _share(rows))
    lacking = [
        year
        for year, share in shares.items()
        if share and tool16.displacement_causes_leakage(share) and tool16.displacement_is_covered(share)
        if not rows_for_year(chain.settings.baseline_tco2e, year)
    ]
    if lacking and not chain.is_large and "am0036" not in chain.study.sections:
        raise InputError(
            f"{chain.settings.where} displacement: an indicator is 10 % or more in {listing(lacking, most=4)}, so "
            f"leakage is 15 % of baseline less project emissions ({_BANDS}). Give the yearly `baseline_tco2e`."
        )
    return shares


def _share(rows: list[DisplacementRow]) -> Figure | None:
    given = [
        row.figure(field, field, "-", description)
        for row in rows
        for field, description in INDICATORS.items()
        if getattr(row, field) is not None
    ]
    if not given:
        return None
    return derive("displaced_share", maximum(*given), "-", "TOOL16 para 58", "The larger indicator")


def leakage_factor(settings: Settings) -> Figure | None:
    given = settings.leakage_ef_tco2_per_gj
    if isinstance(given, str):
        return fuels.emission_factor(given, "central")
    description = "CO2 emission factor of the country's most carbon-intensive fuel"
    return (
        None
        if given is None
        else settings.figure("leakage_ef_tco2_per_gj", "EF_CO2_LE", "tCO2/GJ", description)
    )


def check_diverted(categories: Iterable[Category], factor: Figure | None) -> None:
    """Refuse categories of B4 whose leakage cannot be computed."""
    problems = Problems()
    diverted = [
        category for category in categories if category.first.is_residue and category.fate == DIVERTED
    ]
    for category in diverted:
        if category.ncv is None:
            problems.add(
                f"{category.first.where}: {category.name} counts as B4, and its leakage needs its calorific value. "
                "Give ncv_gj_per_t."
            )
    if factor is None and (leaking := [category for category in diverted if category.quantity.value]):
        names = listing(f"{category.name} ({category.first.where})" for category in leaking)
        problems.add(
            f"{names} counts as B4 (TOOL16 para 64): that is its fate, or its rows for the year show no surplus of "
            "25 % in available_t and utilised_t. Its leakage needs the emission factor of the country's most "
            "carbon-intensive fuel. Give `leakage_ef_tco2_per_gj` in [tool16], as a number or an IPCC fuel."
        )
    problems.raise_if_any()


def diversion_leakage(categories: Sequence[Category], factor: Figure | None) -> Figure:
    """LE_BR_Div of one year. A category that passes stays in the formula, which a change of its figures trips."""
    terms = [category.diverted_gj() for category in categories if category.first.is_residue and category.ncv]
    if factor is None or not terms:
        return summed(
            "LE_BR_Div", [], "TOOL16 equation 16", "Leakage from diverting residues from other uses"
        )
    leakage: Figure = tool16.diversion_leakage(factor, terms)
    return leakage


def report_diversion(chain: Chain) -> ByYear:
    by_year, factor = chain.categories, leakage_factor(chain.settings)
    check_diverted(distinct(by_year), factor)
    if factor:
        factor = chain.report(factor, None, "EF_CO2_LE")
    for year, categories in by_year.items():
        for category in categories:
            for figure in (category.quantity, category.ncv, category.moisture()):
                if figure and category.first.is_residue:
                    chain.report(figure, year, scope=category.name)
    return {year: chain.report(diversion_leakage(by_year[year], factor), year) for year in chain.years}
