"""The tables, layers, map and chart of `[surplus]`."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
import rioxarray  # noqa: F401  (gives DataArrays their `rio`)
import shapely
import xarray as xr

from geo_biomass.analyses.surplus.calculate import Balance
from geo_biomass.analyses.surplus.measure import SIDES, Count
from geo_biomass.analyses.surplus.settings import Settings, Tonnes
from geo_biomass.core.exhibits import Chart, Column, GisLayer, GisRaster, Map, Table
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result
from geo_biomass.methods.tool16 import SURPLUS_RATIO, has_surplus
from geo_biomass.spatial.geodesy.buffers import LON_LAT
from geo_biomass.spatial.grids.equal_area import centred_on
from geo_biomass.spatial.grids.lookup import in_cells, values_at
from geo_biomass.spatial.layers import RasterLayer, VectorLayer

_COLUMNS = {
    "type": Column("The type of residue"),
    "available_t": Column("Available in the project region", "t/yr", "avail_t"),
    "utilised_t": Column("Utilised there, the project's own use included", "t/yr"),
    "own_use_t": Column("The project's own use, where it is not among the other figures", "t/yr"),
    "surplus_share": Column("Available over utilised, less 1. The test needs 0.25", "", "surplus"),
    "fate": Column("`B4` where the test fails; otherwise the fate that the project states"),
    "side": Column("`available` or `utilised`"),
    "origin": Column("The layer or table that gives the tonnes"),
    "name": Column("The place, district or raster"),
    "tonnes": Column("Its dry tonnes, inside and outside the region", "t/yr"),
    "share_inside": Column("Share inside the region", "", "share_in"),
    "counted_t": Column("The tonnes that count", "t/yr"),
    "beyond_km": Column("How far a point lies outside the region", "km"),
    "position": Column("Against the project region"),
    "all_available_t": Column("Available there, inside and outside the region", "t/yr", "all_avail"),
    "all_utilised_t": Column("Utilised there, inside and outside the region", "t/yr", "all_util"),
}
_POSITIONS = {0.0: "outside", 1.0: "inside"}
_ITEM_FIELDS = ("name", "tonnes", "share_inside", "counted_t", "beyond_km")
_SIDE = 500
_UNITS = {"per_cell": "t/yr in a cell", "per_ha": "t/ha/yr", "per_km2": "t/km2/yr"}
_HEADLINE_FIGURES = 6


def present(
    settings: Settings, balances: list[Balance], counts: list[Count], region: Result, ledger: Ledger
) -> Result:
    values = {(figure.scope, figure.symbol): figure.value for figure in ledger.figures}
    symbols = ("available_t", "utilised_t", "own_use_t", "surplus_share")
    summary = pd.DataFrame(
        {"type": balance.residue}
        | {symbol: values.get((balance.residue, symbol), float("nan")) for symbol in symbols}
        | {"fate": "as stated" if has_surplus(balance.available, balance.utilised) else "B4"}
        for balance in balances
    )
    items = pd.DataFrame(
        {"type": count.residue, "side": count.side, "origin": count.origin}
        | {field: getattr(item, field) for field in _ITEM_FIELDS}
        | {"geometry": item.shape}
        for count in counts
        for item in count.items
    )
    layers, title = tuple(_layers(items)), "Residues in the project region"
    totals = [figure for balance in balances for figure in (balance.available, balance.utilised)]
    return Result(
        "surplus",
        "Residue surplus",
        ledger.figures,
        ledger.findings,
        tuple(totals[:_HEADLINE_FIGURES]),
        tables=(
            Table("surplus", title, summary, _COLUMNS),
            Table(
                "surplus_sources", "Where the tonnes are", items.drop(columns="geometry"), _COLUMNS, "detail"
            ),
        ),
        layers=layers,
        maps=(_map(title, settings, layers, region),),
        charts=(_chart(summary),),
    )


def _map(title: str, settings: Settings, layers: tuple[GisLayer, ...], region: Result) -> Map:
    """Districts, or else the first raster, under the places."""
    if not any(layer.name == "surplus_districts" for layer in layers):
        for side in SIDES:
            for entry in getattr(settings, side):
                if isinstance(entry.data, RasterLayer):
                    return Map("surplus", title, _picture_of(entry, side, region), (*layers, *region.layers))
    return Map("surplus", title, layers[0], (*layers[1:], *region.layers))


def _picture_of(entry: Tonnes, side: str, region: Result) -> GisRaster:
    """A raster of tonnes as it looks inside the project region. It is for the map alone."""
    assert isinstance(entry.data, RasterLayer)
    crs, shapes = centred_on(VectorLayer("the project region", region.layer()))
    outline = shapely.union_all(shapes)
    west, south, east, north = outline.bounds
    x, y = np.linspace(west, east, _SIDE), np.linspace(north, south, _SIDE)
    places = np.stack(np.meshgrid(x, y), axis=-1)
    tonnes = values_at(entry.data, in_cells(entry.data.grid, places, crs)) * (entry.residue_ratio or 1)
    tonnes[~shapely.contains_xy(outline, places[..., 0], places[..., 1])] = np.nan
    data = xr.DataArray(tonnes, {"y": y, "x": x}, ("y", "x")).rio.write_crs(crs)
    unit = _UNITS[entry.unit or "per_cell"]
    return GisRaster("surplus_tonnes", f"{entry.type} {side}", data, unit, log_scale=True)


def _layers(items: pd.DataFrame) -> Iterator[GisLayer]:
    """One feature for each place or district and type of residue."""
    drawn = items[items.geometry.notna()]
    tonnes = {f"all_{side}_t": drawn.tonnes.where(drawn.side == side) for side in SIDES}
    keys = ["name", "type", "share_inside", "beyond_km", "geometry"]
    merged = drawn.assign(**tonnes).groupby(keys, sort=False)[list(tonnes)].sum(min_count=1).reset_index()
    merged["position"] = [_POSITIONS.get(share, "partly inside") for share in merged.share_inside]
    frame = gpd.GeoDataFrame(merged.drop(columns="geometry"), geometry=list(merged.geometry), crs=LON_LAT)
    is_district = shapely.get_dimensions(frame.geometry.values) == 2
    if is_district.any():
        districts = frame[is_district].drop(columns="beyond_km").reset_index(drop=True)
        yield GisLayer("surplus_districts", "Districts", districts, _COLUMNS, "position")
    if not is_district.all():
        places = frame[~is_district].reset_index(drop=True)
        yield GisLayer("surplus_places", "Mills and users", places, _COLUMNS, "position", "name")


def _chart(balance: pd.DataFrame) -> Chart:
    frame = balance.set_index("type")[[f"{side}_t" for side in SIDES]].set_axis(list(SIDES), axis="columns")
    frame["needed for a surplus"] = SURPLUS_RATIO * frame.utilised
    return Chart("surplus_test", "The test of a 25 % surplus", "grouped_bars", frame, "Residue", "t/yr")
