"""The tables, chart and layer of [tool16]."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from geo_biomass.analyses.tool16.batches import FATE_DESCRIPTIONS
from geo_biomass.analyses.tool16.categories import Category
from geo_biomass.analyses.tool16.chain import Chain
from geo_biomass.analyses.tool16.cultivation import area_of
from geo_biomass.analyses.tool16.land import LandRow
from geo_biomass.core.exhibits import Chart, Column, GisLayer, Table
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import ALL, listing
from geo_biomass.core.units import HA_PER_RAI

SOURCES = {
    "PE_SOC": "Soil carbon",
    "PE_SM": "Fertiliser and amendments",
    "PE_BSH_EC": "Seeding and harvesting",
    "PE_BB": "Clearing and burning",
    "PE_BT": "Transport of biomass",
    "PE_BRT": "Transport of residues",
    "PE_BP": "Processing of biomass",
    "PE_BRP": "Processing of residues",
    "LE_BC": "Leakage: shifted activities",
    "LE_BR_Div": "Leakage: diverted residues",
    "LE_BRT": "Leakage: transport",
    "LE_BRP": "Leakage: processing",
}
_CATEGORY_COLUMNS = {
    "category": Column("Number of the category, k"),
    "type": Column("Type of residue"),
    "origin": Column("Where it is obtained"),
    "fate_claimed": Column("Fate without the project, as entered"),
    "fate": Column("Fate after the surplus test"),
    "fate_description": Column("What that fate means"),
    "use": Column("Use in the project"),
    "year": Column("Crediting year"),
    "quantity": Column("Quantity used; solids are dry"),
    "unit": Column("Unit of the quantity"),
}


def yearly_table(name: str, title: str, figures: Iterable[Figure], symbols: Sequence[str]) -> Table:
    """One row a year and one column a symbol, of the figures of scope `all`."""
    chosen = [
        figure for figure in figures if figure.scope == ALL and figure.year and figure.symbol in symbols
    ]
    frame = pd.DataFrame([(f.year, f.symbol, f.value) for f in chosen], columns=["year", "symbol", "value"])
    columns = {figure.symbol: Column(figure.description, figure.unit) for figure in chosen}
    shown = [symbol for symbol in symbols if symbol in columns]
    frame = frame.pivot(index="year", columns="symbol", values="value")[shown].rename_axis(columns=None)
    return Table(name, title, frame.reset_index(), {"year": Column("Crediting year")} | columns)


def by_source_chart(name: str, title: str, table: Table, labels: Mapping[str, str]) -> Chart:
    frame = table.frame.set_index("year").reindex(columns=list(labels)).fillna(0.0)
    occurring = [symbol for symbol in labels if frame[symbol].any()] or list(labels)[:1]
    return Chart(name, title, "stacked_bars", frame[occurring].rename(columns=labels), "Year", "tCO2e")


def failure_caveat(findings: Iterable[Finding]) -> str:
    rules = dict.fromkeys(finding.rule for finding in findings if finding.status == "fail")
    return (
        f"These figures cannot be claimed as they stand: the project fails {listing(rules)}." if rules else ""
    )


def category_tables(by_year: dict[int, list[Category]]) -> tuple[Table, ...]:
    """The table of TOOL16's Appendix 2, with the quantity of each year; nothing if there are no residues."""
    numbers: dict[str, int] = {}
    rows = [
        (
            numbers.setdefault(category.name, len(numbers) + 1),
            category.first.type,
            category.first.origin,
            category.first.fate,
            category.fate,
            FATE_DESCRIPTIONS[category.fate],
            "; ".join(dict.fromkeys(batch.use for batch in category.batches if batch.use)),
            year,
            category.quantity.value,
            category.quantity.unit,
        )
        for year, categories in by_year.items()
        for category in categories
        if category.fate in FATE_DESCRIPTIONS and (category.first.is_residue or category.fate == "B5")
    ]
    frame = pd.DataFrame(rows, columns=list(_CATEGORY_COLUMNS)).sort_values(
        ["category", "year"], ignore_index=True
    )
    title = "Categories of biomass residues (TOOL16 Appendix 2)"
    return (Table("tool16_residues", title, frame, _CATEGORY_COLUMNS),) if rows else ()


def area_layers(chain: Chain) -> tuple[GisLayer, ...]:
    """The areas that were given as layers, one feature a row."""
    settings = chain.settings
    tables: Sequence[Sequence[LandRow]] = (settings.fertiliser, settings.amendments, settings.clearing)
    mapped = [(row, row.area) for rows in tables for row in chain.in_use(rows) if row.area is not None]
    if not mapped:
        return ()
    import geopandas as gpd
    import shapely

    from geo_biomass.spatial.geodesy.shapes import WGS84, reproject

    shapes = [
        shapely.union_all(reproject(area.frame.geometry.values, area.frame.crs, WGS84)) for _, area in mapped
    ]
    rows = [
        (area_of(row).symbol, row.label, str(row.year or "undated"), area_of(row).value) for row, _ in mapped
    ]
    columns = {
        "symbol": Column("A_FTM, A_SA or A_FR"),
        "activity": Column("What is done on the area"),
        "year": Column("Year of the row"),
        "area_ha": Column("Area on the WGS84 ellipsoid", "ha"),
    }
    frame = gpd.GeoDataFrame(rows, columns=list(columns), geometry=shapes, crs=WGS84)
    if chain.is_thai:
        frame.insert(len(columns), "area_rai", frame["area_ha"] / HA_PER_RAI)
        columns["area_rai"] = Column("The same area", "rai")
    return (
        GisLayer(
            "tool16_areas", "Areas fertilised, amended and cleared", frame, columns, colour_by="activity"
        ),
    )
