"""The tables, layers, map and chart of `[surplus]`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from geo_biomass.analyses.surplus.counting import SIDES, Count
from geo_biomass.analyses.surplus.picture import picture_of
from geo_biomass.analyses.surplus.settings import Settings
from geo_biomass.core.exhibits import Chart, Column, GisLayer, Map, Table
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result
from geo_biomass.methods.tool16 import SURPLUS_RATIO
from geo_biomass.spatial.geodesy.buffers import LON_LAT
from geo_biomass.spatial.layers import RasterLayer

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


def exhibits(
    ledger: Ledger, settings: Settings, counts: list[Count], passed: Mapping[str, bool], region: Result
) -> dict[str, Any]:
    values = {(figure.scope, figure.symbol): figure.value for figure in ledger.figures}
    symbols = ("available_t", "utilised_t", "own_use_t", "surplus_share")
    balance = pd.DataFrame(
        {"type": residue}
        | {symbol: values.get((residue, symbol), float("nan")) for symbol in symbols}
        | {"fate": "as stated" if has_surplus else "B4"}
        for residue, has_surplus in passed.items()
    )
    items = pd.DataFrame(
        {"type": count.residue, "side": count.side, "origin": count.origin}
        | {field: getattr(item, field) for field in _ITEM_FIELDS}
        | {"geometry": item.shape}
        for count in counts
        for item in count.items
    )
    layers = tuple(_layers(items))
    title = "Residues in the project region"
    return {
        "tables": (
            Table("surplus", title, balance, _COLUMNS),
            Table(
                "surplus_sources", "Where the tonnes are", items.drop(columns="geometry"), _COLUMNS, "detail"
            ),
        ),
        "layers": layers,
        "maps": (_map(title, settings, layers, region),),
        "charts": (_chart(balance),),
    }


def _map(title: str, settings: Settings, layers: tuple[GisLayer, ...], region: Result) -> Map:
    """Districts, or else the first raster, under the places."""
    if not any(layer.name == "surplus_districts" for layer in layers):
        for side in SIDES:
            for entry in getattr(settings, side):
                if isinstance(entry.data, RasterLayer):
                    return Map("surplus", title, picture_of(entry, side, region), (*layers, *region.layers))
    return Map("surplus", title, layers[0], (*layers[1:], *region.layers))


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
