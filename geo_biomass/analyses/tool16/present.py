"""The tables, chart and layer of [tool16]."""

from geo_biomass.analyses.common.categories import category_tables
from geo_biomass.analyses.common.yearly import by_source_chart, yearly_table
from geo_biomass.analyses.tool16.calculate.chain import Chain
from geo_biomass.core.exhibits import Column, GisLayer
from geo_biomass.core.results import Result
from geo_biomass.core.units import HA_PER_RAI

_SOURCES = {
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


def present(chain: Chain) -> Result:
    ledger, symbols = chain.ledger, list(_SOURCES)
    columns = [*symbols[:8], "PE", *symbols[8:], "LE"]
    table = yearly_table("tool16_emissions", "Emissions by source and year", ledger.figures, columns)
    return Result(
        ledger.analysis,
        f"Project and leakage emissions from biomass ({'TVER-TOOL-02-02' if chain.is_thai else 'TOOL16'})",
        ledger.figures,
        ledger.findings,
        tuple(figure for figure in ledger.figures if figure.symbol in ("PE_total", "LE_total")),
        tables=(table, *category_tables("tool16_residues", chain.categories)),
        layers=_area_layers(chain),
        charts=(by_source_chart("tool16_emissions", "Emissions by source", table, _SOURCES),),
    )


def _area_layers(chain: Chain) -> tuple[GisLayer, ...]:
    """The areas that were given as layers, one feature a row."""
    mapped = [(row, row.area) for row in chain.land_rows if row.area is not None]
    if not mapped:
        return ()
    import geopandas as gpd
    import shapely

    from geo_biomass.spatial.geodesy.shapes import WGS84, reproject

    shapes = [
        shapely.union_all(reproject(area.frame.geometry.values, area.frame.crs, WGS84)) for _, area in mapped
    ]
    rows = [
        (chain.area_ha(row).symbol, row.label, str(row.year or "undated"), chain.area_ha(row).value)
        for row, _ in mapped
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
