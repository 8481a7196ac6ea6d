"""Figures to tables, charts, layers and maps."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, replace
from typing import TYPE_CHECKING, Literal

import pandas as pd

from geo_biomass.analyses.common.consumption import IMPLAUSIBLE_FLAG, PLAUSIBLE
from geo_biomass.analyses.common.country import Place
from geo_biomass.analyses.fnrb.calculate import Calculation, Inhabitants, Outcome
from geo_biomass.analyses.fnrb.calculate.balance import SUMS, Balance, Figures, Supply
from geo_biomass.analyses.fnrb.calculate.monte_carlo import Effect
from geo_biomass.analyses.fnrb.calculate.supply import GrowthTable, Land
from geo_biomass.analyses.fnrb.settings import SECTION
from geo_biomass.core.exhibits import Chart, Column, GisLayer, Map, Table
from geo_biomass.core.figures import Figure
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL
from geo_biomass.core.results import Result
from geo_biomass.core.units import HA_PER_KM2
from geo_biomass.inputs.themes.population import URBAN
from geo_biomass.methods import tool30, tool33

if TYPE_CHECKING:
    import geopandas as gpd

    from geo_biomass.analyses.fnrb.measure import Regions
    from geo_biomass.spatial.drawing import Drawing

_TITLE = "Fraction of non-renewable biomass (TOOL30)"
_HEADLINE = ("fNRB_low", "fNRB_high", "fNRB_no_offset", "H", "RB", "NRB")
_MOST_HEADLINE_REGIONS, _MOST_LINES, _MOST_BARS = 8, 7, 15
_SHORT = {
    "A_no_supply": "A_nosupply",
    "A_unclassified": "A_unclass",
    "P_protected": "P_protect",
    "H_household": "H_househ",
}
_COLUMNS = {
    symbol: Column(text, unit, _SHORT.get(symbol, "")) for symbol, (unit, _, text) in SUMS.items()
} | {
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
    "people": Column("People on the map, scaled to the census if there is one", "people"),
    "people_mapped": Column("People in the raster", "people", "mapped"),
    "census_factor": Column("The census over the raster", short_name="census_f"),
    "urban_share": Column("Share of the people who are urban", "fraction", "urban"),
    "people_per_km2": Column("Density of people", "people/km2", "density"),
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


_ACCESSIBLE_COLUMNS = {
    "region": Column("Region"),
    "category": Column("Land that supplies wood"),
    "area_ha": Column("Accessible land, F - P, as the overlay measured it", "ha"),
}


def result_of(ledger: Ledger, outcome: Outcome) -> Result:
    tables = _tables(outcome)
    result = Result(
        SECTION,
        _TITLE,
        ledger.figures,
        ledger.findings,
        _headline(outcome),
        tuple(tables.values()),
        charts=tuple(_charts(outcome, tables)),
        caveat=_caveat(outcome.calculation.place),
        flags=(IMPLAUSIBLE_FLAG,) if any(f.declared == PLAUSIBLE for f in ledger.findings) else (),
    )
    if (regions := outcome.calculation.regions) is None:
        return result
    result = _with_region_map(result, regions, tables["fnrb"], outcome.balances[-1].year)
    return (
        _with_accessible_land(result, outcome, regions, outcome.accessible) if outcome.accessible else result
    )


def default_result(ledger: Ledger, fnrb: Figure, place: Place) -> Result:
    table = _table_of("fnrb", "Default fNRB", [{"region": ALL, "fNRB": fnrb.value}], "main")
    flags = () if place.default_fnrb else (tool33.GLOBAL_IS_WITHDRAWN,)
    figures, findings = ledger.figures, ledger.findings
    return Result(SECTION, _TITLE, figures, findings, (fnrb,), (table,), caveat=_caveat(place), flags=flags)


def _caveat(place: Place) -> str:
    return f"{tool30.STANDING} {place.default_in_words()}"


def _headline(outcome: Outcome) -> tuple[Figure, ...]:
    """The total's fNRB, then each region's if they are few, then the rest of the total, and the default."""
    by_scope = outcome.balances[-1].by_scope
    whole, regions = by_scope[ALL], [figures for scope, figures in by_scope.items() if scope != ALL]
    scopes = [whole, *(regions if len(regions) <= _MOST_HEADLINE_REGIONS else [])]
    fractions = [figures.get("fNRB") for figures in scopes]
    return tuple(filter(None, [*fractions, *map(whole.get, _HEADLINE), outcome.default]))


def _tables(outcome: Outcome) -> dict[str, Table]:
    balances, counted = outcome.balances, outcome.calculation.inhabitants
    tables = [_region_table(balances, counted), _area_table(balances), _sub_category_table(balances)]
    if counted:
        tables.append(_people_table(counted))
    if outcome.effects and "fNRB" in balances[-1].by_scope[ALL]:
        tables.append(_sensitivity_table(outcome.effects))
    if outcome.curve:
        by_distance = outcome.calculation.settings.access[0].within_km
        tables.append(_curve_table("within_km" if by_distance else "within_hours", outcome.curve))
    return {table.name: table for table in tables}


def _charts(outcome: Outcome, tables: Mapping[str, Table]) -> Iterator[Chart]:
    settings, latest, default = outcome.calculation.settings, outcome.balances[-1], outcome.default
    fnrb = latest.by_scope[ALL].get("fNRB")
    yield _supply_chart(latest)
    if outcome.balances[1:]:
        yield _years_chart(outcome.balances, default)
    if settings.uncertainty and fnrb:
        yield _interval_chart(latest, settings.uncertainty.confidence, default)
    if outcome.effects and fnrb:
        yield _ranking_chart(outcome.effects, fnrb)
    if outcome.curve:
        yield _curve_chart(tables["fnrb_access_curve"], settings.access[0].reach, default)
    if "fnrb_people" in tables and len(latest.regions) > 1:
        yield _people_chart(tables["fnrb_people"])


def _described(frame: pd.DataFrame) -> dict[str, Column]:
    return {name: _COLUMNS[name] for name in frame.columns if name in _COLUMNS}


def _table_of(
    name: str,
    title: str,
    rows: Sequence[Mapping[str, object]],
    role: Literal["main", "area_balance", "detail"] = "detail",
) -> Table:
    """Columns that hold nothing, such as the year of an ex-ante value, are left out; fNRB never is."""
    frame = pd.DataFrame(list(rows))
    frame = frame[[column for column in frame if column == "fNRB" or frame[column].notna().any()]]
    return Table(name, title, frame, _described(frame), role)


def _values_of(figures: Figures, symbols: Sequence[str]) -> dict[str, float]:
    return {symbol: figures[symbol].value if symbol in figures else float("nan") for symbol in symbols}


def _accessible_ha(figures: Figures) -> float:
    return sum(max(figures[f"F_{c}"].value - figures[f"P_{c}"].value, 0) for c in ("forest", "other"))


def _region_table(balances: Sequence[Balance], counted: Inhabitants | None) -> Table:
    rows = [
        {
            "region": region,
            "year": balance.year,
            **_values_of(figures, _REGION_SYMBOLS),
            "people": counted and counted.people[region].here[ALL].value,
        }
        for balance in balances
        for region, figures in balance.regions.items()
    ]
    return _table_of("fnrb", "fNRB by region", rows, "main")


def _people_table(counted: Inhabitants) -> Table:
    rows = []
    for region, count in counted.counts.items():
        people, mapped, factor = (
            counted.people[region].here[ALL].value,
            count.people,
            counted.census_factors.get(region),
        )
        rows.append(
            {
                "region": region,
                "people": people,
                "people_mapped": mapped[ALL] if counted.census_factors else None,
                "census_factor": factor and factor.value,
                "urban_share": mapped[URBAN] / mapped[ALL] if URBAN in mapped and mapped[ALL] else None,
                "people_per_km2": people / count.area_ha * HA_PER_KM2,
            }
        )
    return _table_of("fnrb_people", "People by region", rows, "main")


def _area_table(balances: Sequence[Balance]) -> Table:
    rows = [
        {
            "region": scope,
            "year": balance.year,
            "accessible_ha": _accessible_ha(figures),
            **_values_of(
                figures, ("P_protected", "P_remote") if _has_parts(balances) else ("P_forest", "P_other")
            ),
            **_values_of(figures, ("A_no_supply", "A_unclassified", "A_region")),
        }
        for balance in balances
        for scope, figures in balance.by_scope.items()
    ]
    return _table_of(
        "fnrb_area_balance", "Each region's land: the parts add up to A_region", rows, "area_balance"
    )


def _has_parts(balances: Sequence[Balance]) -> bool:
    return all("P_protected" in figures for balance in balances for figures in balance.by_scope.values())


def _sub_category_table(balances: Sequence[Balance]) -> Table:
    rows = [_sub_category_row(supply, balance.year) for balance in balances for supply in balance.supplies]
    return _table_of("fnrb_sub_categories", "Extent, access and growth by sub-category", rows)


def _sub_category_row(supply: Supply, year: int | None) -> dict[str, object]:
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


def _sensitivity_table(effects: Sequence[Effect]) -> Table:
    names = ("region", "year", "rank", "input", "fNRB_at_low", "fNRB_at_high", "balance_swing_t")
    rows = [dict(zip(names, astuple(effect), strict=True)) for effect in effects]
    return _table_of("fnrb_sensitivity", "Inputs ranked by their effect on fNRB", rows)


def _curve_table(key: str, curve: Mapping[float, Balance]) -> Table:
    rows = [
        {
            key: reach,
            "region": scope,
            "year": balance.year,
            "accessible_ha": _accessible_ha(figures),
            **_values_of(figures, ("RB", "fNRB")),
        }
        for reach, balance in curve.items()
        for scope, figures in balance.by_scope.items()
    ]
    return _table_of("fnrb_access_curve", "fNRB against the reach of access", rows)


def _dated(title: str, year: int | None) -> str:
    return f"{title}, {year}" if year else title


def _reference(default: Figure | None) -> tuple[str, float] | None:
    return ("TOOL33 default", default.value) if default else None


def _supply_chart(balance: Balance) -> Chart:
    rows = {region: _values_of(figures, ("RB", "H")) for region, figures in balance.regions.items()}
    frame = pd.DataFrame.from_dict(rows, orient="index").sort_values("H", ascending=False)
    frame.columns = ["Renewable supply (RB)", "Consumption (H)"]
    title = _dated("Supply against demand", balance.year)
    return Chart("fnrb_supply_demand", title, "grouped_bars", frame, "Region", "Wood (t/yr)")


def _people_chart(table: Table) -> Chart:
    names = {
        "people_mapped": "In the raster",
        "people": "Counted" if "people_mapped" in table.frame else "People",
    }
    frame = table.frame.set_index("region").sort_values("people", ascending=False).rename_axis(index=None)
    return Chart(
        table.name,
        table.title,
        "grouped_bars",
        frame.filter(list(names)).rename(columns=names),
        "Region",
        "People",
    )


def _interval_chart(balance: Balance, confidence: float, default: Figure | None) -> Chart:
    symbols = ("fNRB", "fNRB_low", "fNRB_high")
    rows = {
        scope: _values_of(figures, symbols)
        for scope, figures in balance.by_scope.items()
        if "fNRB" in figures
    }
    frame = pd.DataFrame.from_dict(rows, orient="index").sort_values("fNRB", ascending=False)
    return Chart(
        "fnrb_intervals",
        _dated(f"fNRB with its {confidence * 100:g} % interval", balance.year),
        "grouped_bars",
        frame[["fNRB"]],
        "Region",
        "fNRB",
        intervals={"fNRB": (frame["fNRB_low"], frame["fNRB_high"])},
        reference=_reference(default),
        note="The interval covers only the inputs that were given a range.",
    )


def _ranking_chart(effects: Sequence[Effect], fnrb: Figure) -> Chart:
    of_total = [effect for effect in effects if (effect.region, effect.year) == (ALL, fnrb.year)][:_MOST_BARS]
    frame = pd.DataFrame(
        [(effect.fnrb_at_low, effect.fnrb_at_high) for effect in of_total],
        index=[effect.input for effect in of_total],
        columns=["Input at its low end", "Input at its high end"],
    )
    title = _dated("Inputs ranked by their effect on the total fNRB", fnrb.year)
    return Chart(
        "fnrb_sensitivity", title, "ranges", frame, "Input", "fNRB", reference=("Result", fnrb.value)
    )


def _curve_chart(curve: Table, chosen: float, default: Figure | None) -> Chart:
    key = curve.frame.columns[0]
    frame = curve.frame.pivot(index=key, columns="region", values="fNRB").dropna(axis="columns", how="all")
    shown = sorted(frame.columns, key=lambda scope: scope != ALL) if frame.shape[1] <= _MOST_LINES else [ALL]
    unit = curve.columns[key].unit
    return Chart(
        "fnrb_access_curve",
        curve.title,
        "lines",
        frame[shown].rename_axis(columns=None),
        f"Reach of the first access layer ({unit})",
        "fNRB",
        reference=_reference(default),
        note=f"The result uses {chosen:g} {unit}. The reach of any other access layer changes in proportion.",
    )


def _years_chart(balances: Sequence[Balance], default: Figure | None) -> Chart:
    scopes = list(balances[0].by_scope)
    shown = sorted(scopes, key=lambda scope: scope != ALL) if len(scopes) <= _MOST_LINES else [ALL]
    rows = {
        b.year: {scope: _values_of(b.by_scope[scope], ["fNRB"])["fNRB"] for scope in shown} for b in balances
    }
    frame = pd.DataFrame.from_dict(rows, orient="index")
    return Chart("fnrb_years", "fNRB by year", "lines", frame, "Year", "fNRB", reference=_reference(default))


def _with_region_map(result: Result, regions: Regions, table: Table, year: int | None) -> Result:
    """The layer has a feature for each row of the table. The map shows the latest year."""
    frame = regions.whole.frame.merge(table.frame, on="region")[[*table.frame.columns, "geometry"]]
    layer = GisLayer(
        "fnrb", table.title, frame, _described(frame), colour_by="fNRB", label_by="region", is_boundary=True
    )
    latest = replace(layer, frame=frame[frame["year"] == year]) if year else layer
    picture = Map("fnrb", _dated(table.title, year), latest, value_range=(0.0, 1.0))
    return replace(result, layers=(layer,), maps=(picture,))


def _with_accessible_land(result: Result, outcome: Outcome, regions: Regions, drawing: Drawing) -> Result:
    calculation, latest = outcome.calculation, outcome.balances[-1]
    frame = drawing.frame.rename(columns={"zone": "region", "label": "category"})
    at_start = latest.land.ends[0] if latest.land.ends else latest.land
    frame = _with_areas(frame, at_start, calculation.growth[latest.period.year])
    title = _dated("Accessible land", latest.year)
    notes = {
        "This is the land at the start of the year, not the mean.": latest.land.ends,
        "Ground in several regions is drawn for the first.": regions.repeated,
    }
    note = " ".join(
        [*(text for text, holds in notes.items() if holds), *(f.message for f in drawing.findings)]
    )
    layer = GisLayer("accessible", title, frame, _ACCESSIBLE_COLUMNS, colour_by="category", note=note)
    outline = GisLayer("regions", "Regions", regions.whole.frame, label_by="region")
    outlines, blank = (
        (outline, *_protected_outlines(calculation)),
        "Blank land is remote, protected, or supplies no wood.",
    )
    picture = Map("accessible", title, drawing.raster or layer, outlines, note=blank)
    rasters = (drawing.raster,) if drawing.raster else ()
    return replace(result, layers=(*result.layers, layer), rasters=rasters, maps=(*result.maps, picture))


def _with_areas(frame: gpd.GeoDataFrame, land: Land, growth: GrowthTable) -> gpd.GeoDataFrame:
    """Each feature is one category in one region. Its area is the overlay's, however finely it is drawn."""
    hectares: dict[tuple[str, str], float] = defaultdict(float)
    for sign, extents in ((1, land.extents), (-1, land.repeated)):
        for extent in extents:
            category = growth.of(extent.class_, extent.zone).category
            hectares[extent.region, category] += sign * (extent.area.value - extent.non_accessible.value)
    areas = [max(hectares[place], 0) for place in zip(frame["region"], frame["category"], strict=True)]
    return frame.assign(area_ha=areas).astype({"area_ha": float})[[*_ACCESSIBLE_COLUMNS, "geometry"]]


def _protected_outlines(calculation: Calculation) -> list[GisLayer]:
    year = calculation.periods[-1].year
    lands = [entry.land for entry in calculation.settings.protected if entry.land and entry.has_begun(year)]
    titles = [f"Protected: {land.name}" if lands[1:] else "Protected land" for land in lands]
    return [
        GisLayer("protected", title, land.frame[[land.frame.geometry.name]])
        for title, land in zip(titles, lands, strict=True)
    ]
