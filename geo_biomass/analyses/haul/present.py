"""The table, layers and map of `[haul]`."""

from __future__ import annotations

import math
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_biomass.analyses.haul.measure import PLANT, Haul
from geo_biomass.analyses.haul.settings import Settings
from geo_biomass.core.exhibits import Column, GisLayer, Map, Table
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result
from geo_biomass.spatial.geodesy.buffers import GEOD, LON_LAT, Coordinates
from geo_biomass.spatial.geodesy.shapes import reproject

_DISTANCES = {
    "geodesic_km": Column("Straight-line distance on the WGS84 ellipsoid", "km", "geodes_km"),
    "road_km": Column("Distance along roads", "km"),
    "off_road_km": Column("Straight lines to and from the roads", "km", "offroad_km"),
    "one_way_km": Column("Distance from the source to its destination", "km"),
    "return_km": Column("Return trip distance, for the transport equations", "km"),
}
_COLUMNS = {
    "source": Column("Where the haul starts"),
    "to": Column("Where it ends: the plant, or another source"),
    "method": Column("`road`, `detour_factor`, or `not_reached`"),
    "name": Column("The place's name"),
    "role": Column("`source` or `plant`"),
} | _DISTANCES
_STRAIGHT_LINE_POINTS = 30
_HEADLINE_SOURCES = 3


def present(settings: Settings, hauls: list[Haul], ledger: Ledger) -> Result:
    values = {(figure.scope, figure.symbol): figure.value for figure in ledger.figures}
    table = pd.DataFrame(
        {"source": haul.leg.source, "to": haul.leg.to, "method": haul.method}
        | {symbol: values.get((haul.leg.source, symbol), math.nan) for symbol in _DISTANCES}
        for haul in hauls
    )
    if not settings.roads:
        table = table.drop(columns=["road_km", "off_road_km"])
    frame = gpd.GeoDataFrame(table, geometry=[_line(haul) for haul in hauls], crs=LON_LAT)
    routes = GisLayer("haul", "Haul routes", frame, _COLUMNS, colour_by="method")
    places = GisLayer("haul_places", "Sources and plant", _places(hauls), _COLUMNS, "role", "name")
    trips = [figure for figure in ledger.figures if figure.symbol == "return_km"]
    return Result(
        "haul",
        "Haul distances",
        ledger.figures,
        ledger.findings,
        tuple(sorted(trips, key=lambda figure: -figure.value)[:_HEADLINE_SOURCES]),
        tables=(Table("haul", "Haul distances", table, _COLUMNS),),
        layers=(routes, places),
        maps=(Map("haul", "Haul routes", routes, outlines=(places,)),),
    )


def _places(hauls: list[Haul]) -> gpd.GeoDataFrame:
    rows = [(haul.leg.source, "source", shapely.Point(haul.leg.origin)) for haul in hauls]
    plant = next(haul.leg.destination for haul in hauls if haul.leg.to == PLANT)
    rows.append((PLANT, PLANT, shapely.Point(plant)))
    return gpd.GeoDataFrame(rows, columns=["name", "role", "geometry"], crs=LON_LAT)


def _line(haul: Haul) -> Any:
    if haul.way:
        return _split_at_antimeridian(haul.way.path)
    between = GEOD.npts(*haul.leg.origin, *haul.leg.destination, _STRAIGHT_LINE_POINTS)
    path = np.array([haul.leg.origin, *between, haul.leg.destination])
    return _split_at_antimeridian(path)


def _split_at_antimeridian(path: Coordinates) -> Any:
    lon = np.unwrap(path[:, 0], period=360)
    line = shapely.linestrings(lon, path[:, 1])
    if shapely.length(line) == 0:  # a source at the plant: GIS files need a line of some length
        line = shapely.linestrings([path[0], path[0] + (0, 1e-9)])
    return shapely.multilinestrings(shapely.get_parts(reproject(line, LON_LAT, LON_LAT)))
