"""The tables, layers, map and chart of `[surplus]`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from geo_biomass.analyses.surplus.counting import SIDES, Count
from geo_biomass.core.exhibits import Chart, Column, GisLayer, Map, Table
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result
from geo_biomass.methods.tool16 import SURPLUS_RATIO
from geo_biomass.spatial.buffers import LON_LAT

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
    "position": Column("Position"),
}
_ITEM_FIELDS = ("name", "tonnes", "share_inside", "counted_t", "beyond_km")


def exhibits(
    ledger: Ledger, counts: list[Count], passed: Mapping[str, bool], region: Result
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
    outlines = (*layers[1:], *region.layers)
    title = "Residues in the project region"
    return {
        "tables": (
            Table("surplus", title, balance, _COLUMNS),
            Table(
                "surplus_sources", "Where the tonnes are", items.drop(columns="geometry"), _COLUMNS, "detail"
            ),
        ),
        "layers": layers,
        "maps": (Map("surplus", title, layers[0] if layers else None, outlines),),
        "charts": (_chart(balance),),
    }


def _layers(items: pd.DataFrame) -> Iterator[GisLayer]:
    dimensions = shapely.get_dimensions(items.geometry.to_numpy(dtype=object))
    position = items.share_inside.map({0: "outside the region", 1: "inside"}).fillna("partly inside")
    items = items.assign(position=position)
    for dimension, name, title in (
        (2, "surplus_districts", "Districts"),
        (0, "surplus_places", "Mills and users"),
    ):
        if (chosen := dimensions == dimension).any():
            frame = gpd.GeoDataFrame(items[chosen].reset_index(drop=True), crs=LON_LAT)
            if dimension == 2:
                frame = frame.drop(columns="beyond_km")
            yield GisLayer(name, title, frame, _COLUMNS, "position", "name" if dimension == 0 else None)


def _chart(balance: pd.DataFrame) -> Chart:
    frame = balance.set_index("type")[[f"{side}_t" for side in SIDES]].set_axis(list(SIDES), axis="columns")
    frame["needed for a surplus"] = SURPLUS_RATIO * frame.utilised
    return Chart("surplus_test", "The test of a 25 % surplus", "grouped_bars", frame, "Residue", "t/yr")
