"""Emissions from making and carrying additives, by their band: TOOL16 section 5.3.7."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from geo_biomass.analyses.common.records import added, highest, summed
from geo_biomass.analyses.common.yearly import grouped
from geo_biomass.analyses.tool16.calculate.chain import Chain, TermsByYear
from geo_biomass.analyses.tool16.calculate.transport import (
    by_default_factor,
    check_route,
    is_allowed,
    route_emissions,
)
from geo_biomass.analyses.tool16.settings.processing import AdditiveRow
from geo_biomass.core.arithmetic import minimum
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.names import fold, listing
from geo_biomass.inputs.tables.rows import rows_for_year
from geo_biomass.methods import tool16

_BANDS = "TOOL16 para 49"


@dataclass(frozen=True, eq=False)
class Additives:
    """The additives of one stage in one year."""

    rows: list[AdditiveRow]
    has_energy_rows: bool
    is_stated: bool

    @cached_property
    def by_name(self) -> list[list[AdditiveRow]]:
        return list(grouped(self.rows, lambda row: fold(row.additive)).values())

    @cached_property
    def processed(self) -> list[Figure]:
        """The biomass processed with each additive. Its months and days add up, but not its suppliers."""
        return [
            summed("B_processed", map(_processed_once, same_biomass(rows)), _BANDS, "Biomass processed", "t")
            for rows in self.by_name
        ]

    @cached_property
    def ratio(self) -> Figure:
        shares = (added(map(_mass, rows)) / t for rows, t in zip(self.by_name, self.processed, strict=True))
        return summed("additive_ratio", shares, _BANDS, "Additives over the biomass processed", "-")

    @property
    def lowest_ratio(self) -> float:
        """As if every row had biomass of its own. Only what this band needs is demanded of the user."""
        return sum(sum(r.mass_t for r in rows) / sum(r.processed_t for r in rows) for rows in self.by_name)

    @property
    def without_production(self) -> list[str]:
        is_given = self.has_energy_rows or self.is_stated
        return [] if is_given else [row.where for row in self.rows if row.ef_tco2e_per_t is None]


def same_biomass(rows: list[AdditiveRow]) -> list[list[AdditiveRow]]:
    """One additive's rows, grouped by the biomass that they speak of. Named batches that differ are apart."""
    groups = []
    for period in grouped(rows, lambda row: (row.month, row.date)).values():
        differ = len({row.processed_t for row in period}) > 1
        groups += list(grouped(period, lambda row: row.batch).values()) if differ else [period]
    return groups


def _processed_once(rows: list[AdditiveRow]) -> Any:
    return minimum(*(row.figure("processed_t", "B_processed", "t", "Biomass processed") for row in rows))


def additives_of(chain: Chain, stage: str, year: int) -> Additives:
    def of_stage(table: str) -> list[Any]:
        return [row for row in rows_for_year(getattr(chain.settings, table), year) if row.stage == stage]

    return Additives(
        of_stage("additives"),
        any(row.purpose == "additives" for row in (*of_stage("fuel"), *of_stage("electricity"))),
        any(row.term == "additives" for row in of_stage("stated")),
    )


def additive_terms(chain: Chain, stage: str) -> TermsByYear:
    """A stage's additives in each year. Energy rows for additives count in full where no band is known."""
    electricity, fuel = chain.energy_terms(stage, "additives")
    terms: TermsByYear = {}
    for year in chain.years:
        terms[year], additives = [*electricity[year], *fuel[year]], additives_of(chain, stage, year)
        if not additives.rows:
            continue
        if tool16.additive_production_counts(additives.lowest_ratio) and additives.without_production:
            raise InputError(
                f"{listing(additives.without_production)}: additives are {additives.ratio.value:.1%} of the biomass "
                f"processed, and above 2 % their production counts ({_BANDS}). Give ef_tco2e_per_t, or `electricity` "
                'and `fuel` rows with purpose = "additives".'
            )
        making = [
            *terms[year],
            *(_production(row) for row in additives.rows if row.ef_tco2e_per_t is not None),
        ]
        ratio = chain.report(additives.ratio, year, scope=stage)
        terms[year] = [tool16.additive_emissions(ratio, added(making), added(_transport(additives, chain)))]
    return terms


def _transport(additives: Additives, chain: Chain) -> list[Figure]:
    if chain.settings.transport_option == "default_factor" and is_allowed(chain):
        # For additives too, the Thai tool prints the factor per tonne of biomass.
        return [by_default_factor(highest(additives.processed))]
    is_demanded = tool16.additive_transport_counts(additives.lowest_ratio) and not additives.is_stated
    routes = [row for row in additives.rows if is_demanded or has_route(row, chain)]
    return [figure for row in routes if (figure := route_emissions(row, chain))]


def has_route(row: AdditiveRow, chain: Chain) -> bool:
    try:
        check_route(row, chain)
    except InputError:
        return False
    return True


def _mass(row: AdditiveRow) -> Figure:
    return row.figure("mass_t", "FR", "t", f"Mass of {row.additive}")


def _production(row: AdditiveRow) -> Figure:
    factor = row.figure("ef_tco2e_per_t", "EF_additive", "tCO2e/t", f"Emissions of making {row.additive}")
    return derive("PE_additive", _mass(row) * factor, "tCO2e", _BANDS, f"Emissions of making {row.additive}")
