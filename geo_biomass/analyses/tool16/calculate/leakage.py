"""Leakage from shifted activities and from diverted residues: TOOL16 sections 7.1 and 7.2."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from geo_biomass.analyses.common.categories import Category, distinct
from geo_biomass.analyses.common.records import highest, summed
from geo_biomass.analyses.common.residues import DIVERTED
from geo_biomass.analyses.common.yearly import per_period
from geo_biomass.analyses.tool16.calculate.chain import ByYear, Chain
from geo_biomass.analyses.tool16.settings import DisplacementRow, LeakageFactorRow, Settings
from geo_biomass.core.arithmetic import maximum
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.names import ALL, listing
from geo_biomass.inputs.tables.rows import rows_for_year
from geo_biomass.methods import fuels, tool16
from geo_biomass.methods.defaults import default

_BANDS = "TOOL16 para 60"
FALLBACK_FUEL = "lignite"  # the most carbon-intensive of the coals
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
    if lacking and chain.study.project.scale != "large" and "am0036" not in chain.study.sections:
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


@dataclass(frozen=True)
class LeakageFactor:
    """The statements of EF_CO2,LE in one year. A fuel that the project uses is used in its country."""

    stated: Figure | None
    of_project: tuple[str, Figure] | None  # its most carbon-intensive fuel

    @cached_property
    def figure(self) -> Figure:
        known = [self.stated] if self.stated else []
        known += [self.of_project[1]] if self.of_project else []
        if self.stated is None and not self.is_of_coal:
            known.append(fuels.emission_factor(FALLBACK_FUEL, "central"))
        return highest(known)

    @property
    def is_of_coal(self) -> bool:
        coal = fuels.published_range("coal", "EF_CO2")
        return bool(self.of_project and coal and self.of_project[1].value >= coal[0])


def leakage_factors(chain: Chain) -> dict[int, LeakageFactor]:
    """A year that the table leaves out takes its highest factor."""
    table = chain.settings.leakage_ef_tco2_per_gj

    def of_period(rows: list[LeakageFactorRow], period: int | None) -> LeakageFactor:
        stated = max((row.factor() for row in rows or table), key=lambda factor: factor.value, default=None)
        return LeakageFactor(
            stated, max(_own_fuels(chain, period), key=lambda fuel: fuel[1].value, default=None)
        )

    return per_period(table, chain.years, of_period)


def _own_fuels(chain: Chain, year: int | None) -> Iterator[tuple[str, Figure]]:
    """The project's fossil fuels in one year, or in any, each with its emission factor."""
    boiler = chain.study.sections.get("am0036")
    for table in (getattr(boiler, "fossil", ()), getattr(boiler, "site_fuel", ()), chain.settings.fuel):
        for row in table if year is None else rows_for_year(table, year):
            is_fossil = not (fuels.is_biomass(row.fuel) or fuels.is_refuse(row.fuel))
            if is_fossil and row.carbon_fraction is None and row.quantity().value:
                yield row.fuel, row.emission_factor("central")
    if baseline := getattr(boiler, "baseline_fuel", None):
        yield baseline.fuel, baseline.emission_factor("central")


def check_diverted(categories: Iterable[Category], settings: Settings) -> None:
    """Refuse what is entered as B4, or plainly is, without the figures for its leakage."""
    problems = Problems()
    diverted = [c for c in categories if c.first.is_residue and c.fate == DIVERTED and not c.is_overruled]
    for category in diverted:
        if category.ncv is None:
            problems.add(
                f"{category.first.where}: {category.name} counts as B4, and its leakage needs its calorific value. "
                "Give ncv_gj_per_t."
            )
    leaking = [category for category in diverted if category.quantity.value]
    if leaking and not settings.leakage_ef_tco2_per_gj:
        names = listing(f"{category.name} ({category.first.where})" for category in leaking)
        problems.add(
            f"{names} counts as B4 (TOOL16 para 64): that is its fate, or its rows for the year show no surplus of "
            "25 % in available_t and utilised_t. Its leakage needs the emission factor of the country's most "
            "carbon-intensive fuel. Give `leakage_ef_tco2_per_gj` in [tool16], as a number or an IPCC fuel."
        )
    problems.raise_if_any()


def _diversion_leakage(categories: Sequence[Category], factor: Figure | None) -> Figure:
    """LE_BR_Div of one year. A category that passes stays in the formula, which a change of its figures trips."""
    terms = [c.diverted_gj() for c in categories if c.first.is_residue and (c.ncv or c.is_overruled)]
    if factor is None or not terms:
        return summed(
            "LE_BR_Div", [], "TOOL16 equation 16", "Leakage from diverting residues from other uses"
        )
    leakage: Figure = tool16.diversion_leakage(factor, terms)
    return leakage


def report_diversion(chain: Chain) -> ByYear:
    categories = distinct(chain.categories)
    check_diverted(categories, chain.settings)
    factors = {}
    if chain.settings.leakage_ef_tco2_per_gj or any(category.is_overruled for category in categories):
        dated = {row.year for row in chain.settings.leakage_ef_tco2_per_gj}
        for year, factor in leakage_factors(chain).items():
            period = year if year in dated else None
            factors[year] = chain.reported.get(("EF_CO2_LE", period, ALL)) or chain.report(
                factor.figure, period, "EF_CO2_LE"
            )
    for year in chain.years:
        for category in (category for category in chain.categories[year] if category.first.is_residue):
            for figure in filter(None, (category.quantity, category.ncv, category.moisture())):
                chain.report(figure, year, scope=category.name)
    return {y: chain.report(_diversion_leakage(chain.categories[y], factors.get(y)), y) for y in chain.years}
