"""The tables of the result, and what their columns mean."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import astuple
from typing import Any, Literal

import pandas as pd

from geo_biomass.analyses.fnrb.balance import SUMS, Balance, Figures, Supply
from geo_biomass.analyses.fnrb.uncertainty import Effect
from geo_biomass.core.exhibits import Column, Table

_SHORT = {
    "A_no_supply": "A_nosupply",
    "A_unclassified": "A_unclass",
    "P_protected": "P_protect",
    "H_household": "H_househ",
}
COLUMNS = {symbol: Column(text, unit, _SHORT.get(symbol, "")) for symbol, (unit, _, text) in SUMS.items()} | {
    "region": Column("Region"),
    "year": Column("Year of the ex-post value"),
    "H": Column("Total consumption of woody biomass", "t/yr"),
    "NRB": Column("Non-renewable biomass consumed", "t/yr"),
    "fNRB": Column("Fraction of non-renewable biomass", "fraction"),
    "fNRB_low": Column("Low end of the Monte Carlo interval of fNRB", "fraction"),
    "fNRB_high": Column("High end of the Monte Carlo interval of fNRB", "fraction"),
    "class": Column("Class of land"),
    "ecological_zone": Column("Ecological zone"),
    "category": Column("forest or other, which supply wood; none or unclassified, which do not"),
    "area_ha": Column("Extent, F", "ha"),
    "protected_ha": Column("Protected land", "ha"),
    "remote_ha": Column("Land out of reach and not protected", "ha"),
    "non_accessible_ha": Column("Non-accessible land, P", "ha"),
    "accessible_ha": Column("Accessible land, F - P", "ha"),
    "mai_t_per_ha": Column("Mean annual increment", "t/ha/yr"),
    "mai_source": Column("Where the increment comes from"),
    "rank": Column("1 for the input with the largest effect on this region's fNRB"),
    "input": Column("The input that is varied, alone"),
    "fNRB_at_low": Column("fNRB with the input at the low end of its range", "fraction"),
    "fNRB_at_high": Column("fNRB with the input at the high end of its range", "fraction"),
    "balance_swing_t": Column("Change in H - RB from one end of the range to the other", "t/yr"),
    "within_km": Column("Reach of the first access layer; the others change in proportion", "km"),
    "within_hours": Column("Reach of the first access layer; the others change in proportion", "h"),
}
_REGION_SYMBOLS = (
    *("fNRB", "fNRB_low", "fNRB_high", "NRB", "H", "RB", "H_household", "CE", "NE", "N"),
    *("F_forest", "F_other", "P_forest", "P_other", "P_protected", "P_remote"),
)


def described(frame: pd.DataFrame) -> dict[str, Column]:
    return {name: COLUMNS[name] for name in frame.columns if name in COLUMNS}


def table_of(
    name: str,
    title: str,
    rows: Sequence[Mapping[str, Any]],
    role: Literal["main", "area_balance", "detail"] = "detail",
) -> Table:
    """Columns that hold nothing, such as the year of an ex-ante value, are left out; fNRB never is."""
    frame = pd.DataFrame(list(rows))
    frame = frame[[column for column in frame if column == "fNRB" or frame[column].notna().any()]]
    return Table(name, title, frame, described(frame), role)


def values_of(figures: Figures, symbols: Sequence[str]) -> dict[str, float]:
    return {symbol: figures[symbol].value if symbol in figures else float("nan") for symbol in symbols}


def accessible_ha(figures: Figures) -> float:
    return sum(max(figures[f"F_{c}"].value - figures[f"P_{c}"].value, 0) for c in ("forest", "other"))


def region_table(balances: Sequence[Balance]) -> Table:
    rows = [
        {"region": region, "year": balance.year, **values_of(figures, _REGION_SYMBOLS)}
        for balance in balances
        for region, figures in balance.regions.items()
    ]
    return table_of("fnrb", "fNRB by region", rows, "main")


def area_table(balances: Sequence[Balance]) -> Table:
    rows = [
        {
            "region": scope,
            "year": balance.year,
            "accessible_ha": accessible_ha(figures),
            **values_of(
                figures, ("P_protected", "P_remote") if _has_parts(balances) else ("P_forest", "P_other")
            ),
            **values_of(figures, ("A_no_supply", "A_unclassified", "A_region")),
        }
        for balance in balances
        for scope, figures in balance.by_scope.items()
    ]
    return table_of(
        "fnrb_area_balance", "Each region's land: the parts add up to A_region", rows, "area_balance"
    )


def _has_parts(balances: Sequence[Balance]) -> bool:
    return all("P_protected" in figures for balance in balances for figures in balance.by_scope.values())


def sub_category_table(balances: Sequence[Balance]) -> Table:
    rows = [_sub_category_row(supply, balance.year) for balance in balances for supply in balance.supplies]
    return table_of("fnrb_sub_categories", "Extent, access and growth by sub-category", rows)


def _sub_category_row(supply: Supply, year: int | None) -> dict[str, Any]:
    extent, mai = supply.extent, supply.growth.mai
    return {
        "region": extent.region,
        "year": year,
        "class": extent.class_,
        "ecological_zone": extent.zone,
        "category": supply.growth.category,
        "area_ha": extent.area.value,
        "protected_ha": extent.protected and extent.protected.value,
        "remote_ha": extent.remote and extent.remote.value,
        "non_accessible_ha": extent.non_accessible.value,
        "accessible_ha": max(extent.area.value - extent.non_accessible.value, 0),
        "mai_t_per_ha": mai and mai.value,
        "RB": supply.renewable.value if supply.renewable else 0.0,
        "mai_source": mai and "; ".join(figure.source for figure in (mai, *mai.inputs)),
    }


def sensitivity_table(effects: Sequence[Effect]) -> Table:
    names = ("region", "year", "rank", "input", "fNRB_at_low", "fNRB_at_high", "balance_swing_t")
    rows = [dict(zip(names, astuple(effect), strict=True)) for effect in effects]
    return table_of("fnrb_sensitivity", "Inputs ranked by their effect on fNRB", rows)


def curve_table(key: str, curve: Mapping[float, Balance]) -> Table:
    rows = [
        {
            key: reach,
            "region": scope,
            "year": balance.year,
            "accessible_ha": accessible_ha(figures),
            **values_of(figures, ("RB", "fNRB")),
        }
        for reach, balance in curve.items()
        for scope, figures in balance.by_scope.items()
    ]
    return table_of("fnrb_access_curve", "fNRB against the reach of access", rows)
