"""Equations 1 to 4, for each region and for the whole."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from geo_biomass.analyses.common.demand import Demand
from geo_biomass.analyses.fnrb.calculate.supply import UNCLASSIFIED, Extent, Growth, GrowthTable, Land
from geo_biomass.analyses.fnrb.settings.plan import Period
from geo_biomass.core.arithmetic import total
from geo_biomass.core.figures import Figure, Quantity, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL
from geo_biomass.methods import tool30

Figures: TypeAlias = dict[str, Figure]  # one scope's, by symbol

# The unit, source and description of each figure that is a plain sum.
SUMS = {
    "A_region": ("ha", "sum of the sub-categories", "All land"),
    "F_forest": ("ha", "TOOL30 table 6", "Extent of forest"),
    "F_other": ("ha", "TOOL30 table 6", "Extent of other land that supplies wood"),
    "A_no_supply": ("ha", "TOOL30 para 19, footnote 4", "Land that supplies no wood"),
    "A_unclassified": ("ha", "sum of the sub-categories", "Land whose class or ecological zone is not known"),
    "P_forest": ("ha", "TOOL30 table 7", "Non-accessible forest"),
    "P_other": ("ha", "TOOL30 table 7", "Non-accessible other land"),
    "P_protected": ("ha", "TOOL30 table 7", "Forest and other land that is protected"),
    "P_remote": ("ha", "TOOL30 table 7", "Forest and other land that is out of reach and not protected"),
    "RB": ("t/yr", "TOOL30 equation 4", "Renewable biomass available"),
    "N": ("households", "TOOL30 table 4", "Households that use wood fuel"),
    "H_household": ("t/yr", "TOOL30 equation 3, HW x N", "Wood fuel used by households"),
    "CE": ("t/yr", "TOOL30 table 2", "Commercial use of wood for energy"),
    "NE": ("t/yr", "TOOL30 table 3", "Commercial use of wood other than for energy"),
}
_AREA_SYMBOLS = {
    "forest": "F_forest",
    "other": "F_other",
    "none": "A_no_supply",
    UNCLASSIFIED: "A_unclassified",
}


@dataclass(frozen=True)
class Supply:
    """One term of equation 4. `renewable` is None on land that supplies nothing."""

    extent: Extent
    growth: Growth
    renewable: Figure | None


@dataclass(frozen=True)
class Balance:
    """One year's figures. `by_scope` has the regions, then `all`."""

    period: Period
    land: Land
    supplies: list[Supply]
    by_scope: dict[str, Figures]
    repeated: Mapping[str, Sequence[Figure]]  # the terms of each sum that two regions hold

    @property
    def year(self) -> int | None:
        return self.period.label

    @property
    def regions(self) -> dict[str, Figures]:
        return {scope: figures for scope, figures in self.by_scope.items() if scope != ALL} or self.by_scope


def supplies_of(extents: Iterable[Extent], table: GrowthTable) -> list[Supply]:
    supplies = []
    for extent in extents:
        growth, renewable = table.of(extent.class_, extent.zone), None
        if growth.mai:
            renewable = tool30.renewable_biomass(growth.mai, extent.area, extent.non_accessible).at(
                extent.scope
            )
        supplies.append(Supply(extent, growth, renewable))
    return supplies


def strike_balance(
    ledger: Ledger,
    period: Period,
    land: Land,
    table: GrowthTable,
    demands: Mapping[str, Sequence[Demand]],
    repeated_demands: Sequence[Demand] = (),
) -> Balance:
    year, supplies = period.label, supplies_of(land.extents, table)
    by_region: dict[str, list[Supply]] = {region: [] for region in demands}
    for supply in supplies:
        by_region[supply.extent.region].append(supply)
    by_scope = {}
    for region, own_demands in demands.items():
        terms = _terms(by_region[region], own_demands)
        by_scope[region] = _report(ledger, {symbol: total(terms[symbol]) for symbol in terms}, region, year)
    regions = list(by_scope.values())
    repeated = _terms(supplies_of(land.repeated, table), repeated_demands)
    if ALL not in by_scope:
        by_scope[ALL] = _report(ledger, _totals(regions, repeated), ALL, year)
    if "fNRB" in by_scope[ALL]:
        no_offset = tool30.fnrb_without_offsets([r["NRB"] for r in regions], [r["H"] for r in regions])
        by_scope[ALL]["fNRB_no_offset"] = ledger.add(no_offset, ALL, year)
    return Balance(period, land, supplies, by_scope, repeated)


def _terms(supplies: Sequence[Supply], demands: Sequence[Demand]) -> dict[str, list[Figure]]:
    """The terms of each sum. A sum that some row cannot contribute to is left out."""
    terms: dict[str, list[Figure]] = {symbol: [] for symbol in SUMS}
    unknown = set()
    for supply in supplies:
        extent, category = supply.extent, supply.growth.category
        terms["A_region"].append(extent.area)
        terms[_AREA_SYMBOLS[category]].append(extent.area)
        if supply.renewable:
            terms["RB"].append(supply.renewable)
            terms[f"P_{category}"].append(extent.non_accessible)
            if extent.protected and extent.remote:
                terms["P_protected"].append(extent.protected)
                terms["P_remote"].append(extent.remote)
            elif extent.non_accessible.value:
                unknown |= {"P_protected", "P_remote"}
    for demand in demands:
        terms["H_household"] += demand.household
        terms["CE"] += demand.commercial
        terms["NE"] += demand.non_energy
        terms["N"] += demand.households
        if demand.household and not demand.households:
            unknown.add("N")
    return {symbol: figures for symbol, figures in terms.items() if symbol not in unknown}


def _totals(regions: Sequence[Figures], repeated: Mapping[str, Sequence[Figure]]) -> dict[str, Quantity]:
    totals = {}
    for symbol in SUMS:
        if all(symbol in region for region in regions):
            totals[symbol] = total(region[symbol] for region in regions)
            if repeated.get(symbol):
                totals[symbol] -= total(repeated[symbol])
    return totals


def _report(ledger: Ledger, sums: Mapping[str, Quantity], scope: str, year: int | None) -> Figures:
    figures = {
        symbol: ledger.add(derive(symbol, formula, *SUMS[symbol]), scope, year)
        for symbol, formula in sums.items()
    }
    figures["H"] = ledger.add(
        tool30.consumption(figures["H_household"], figures["CE"], figures["NE"]), scope, year
    )
    figures["NRB"] = ledger.add(tool30.non_renewable_biomass(figures["H"], figures["RB"]), scope, year)
    if figures["H"].value > 0:
        figures["fNRB"] = ledger.add(tool30.fnrb(figures["NRB"], figures["RB"]), scope, year)
    return figures
