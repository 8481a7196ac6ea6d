"""Emissions from making and carrying additives, by their band: TOOL16 section 5.3.7."""

from collections import defaultdict
from collections.abc import Callable

from geo_biomass.analyses.common.records import added, per_period, summed
from geo_biomass.analyses.tool16.chain import Chain, TermsByYear
from geo_biomass.analyses.tool16.settings import AdditiveRow, RouteRow
from geo_biomass.analyses.tool16.transport import route_emissions
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.names import fold, listing
from geo_biomass.inputs.tables.rows import rows_for_year
from geo_biomass.methods import tool16

RULE = "TOOL16 para 49"
Carrying = Callable[[RouteRow, Chain], Figure | None]


def additive_terms(chain: Chain, stage: str, carrying: Carrying = route_emissions) -> TermsByYear:
    """A stage's additives in each year. Energy rows for additives count in full where no band is known."""
    electricity, fuel = chain.energy_terms(stage, "additives")
    ratios = per_period(
        chain.settings.additives,
        chain.years,
        lambda rows, period: _ratio([row for row in rows if row.stage == stage], period, chain),
    )
    terms: TermsByYear = {}
    for year, ratio in ratios.items():
        energy = [*electricity[year], *fuel[year]]
        if ratio is None:
            terms[year] = energy
            continue
        rows = [row for row in rows_for_year(chain.settings.additives, year) if row.stage == stage]
        ratio = chain.report(ratio, year, scope=stage)
        stated = any(
            (row.stage, row.term) == (stage, "additives")
            for row in rows_for_year(chain.settings.stated, year)
        )
        if tool16.additive_production_counts(ratio) and not energy and not stated:
            _check_production(rows, ratio)
        production = [*energy, *(_production(row) for row in rows if row.ef_tco2e_per_t is not None)]
        needed = bool(tool16.additive_transport_counts(ratio)) and not stated
        routes = [row for row in rows if needed or (row.vehicle is not None and row.return_km is not None)]
        carried = [figure for row in routes if (figure := carrying(row, chain))]
        terms[year] = [tool16.additive_emissions(ratio, added(production), added(carried))]
    return terms


def _mass(row: AdditiveRow) -> Figure:
    return row.figure("mass_t", "FR", "t", f"Mass of {row.additive}")


def _production(row: AdditiveRow) -> Figure:
    factor = row.figure("ef_tco2e_per_t", "EF_additive", "tCO2e/t", f"Emissions of making {row.additive}")
    return derive("PE_additive", _mass(row) * factor, "tCO2e", RULE, f"Emissions of making {row.additive}")


def _check_production(rows: list[AdditiveRow], ratio: Figure) -> None:
    if lacking := [row.where for row in rows if row.ef_tco2e_per_t is None]:
        raise InputError(
            f"{listing(lacking)}: additives are {ratio.value:.1%} of the biomass processed, and above 2 % their "
            f"production counts ({RULE}). Give ef_tco2e_per_t, or `electricity` and `fuel` rows with purpose = "
            '"additives".'
        )


def _ratio(rows: list[AdditiveRow], period: int | None, chain: Chain) -> Figure | None:
    """All the additives over the biomass processed. The months of one additive add up on both sides."""
    if not rows:
        return None
    by_additive: dict[str, list[AdditiveRow]] = defaultdict(list)
    for row in rows:
        by_additive[fold(row.additive)].append(row)
    shares = [
        added(map(_mass, group))
        / added(row.figure("processed_t", "B_processed", "t", "Biomass processed") for row in group)
        for group in by_additive.values()
    ]
    ratio = summed("additive_ratio", shares, RULE, "Additives over the biomass processed", "-")
    if tool16.additive_transport_counts(ratio):
        band = "above 10 %, so their production and transport count"
        band += ". The Thai tool misprints this band, so the CDM's is used" if chain.is_thai else ""
    elif tool16.additive_production_counts(ratio):
        band = "above 2 % and at most 10 %, so their production counts and their transport does not"
    else:
        band = "at most 2 %, so they are neglected"
    message = f"Additives are {ratio.value:.2%} of the biomass processed: {band}."
    chain.ledger.note(RULE, "pass", message, rows[0].stage, period)
    return ratio
