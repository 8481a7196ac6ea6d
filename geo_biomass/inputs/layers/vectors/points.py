"""Features from a table: a column of longitudes and one of latitudes, or a column of WKT."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.names import fold_keyword, listing
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.numbers import Cell, looks_like_number, parse_number
from geo_biomass.inputs.tables.files import read_table_file

_DEGREES = (
    ("lon", "long", "lng", "longitude", "longitud", "decimallongitude", "longitudedd"),
    ("lat", "latitude", "latitud", "decimallatitude", "latitudedd"),
)
_ANY_UNIT = (("x", "easting", "pointx", "xcoord", "coordx"), ("y", "northing", "pointy", "ycoord", "coordy"))
_WKT = ("wkt", "geometry", "geom")
_KNOWN = frozenset([*_DEGREES[0], *_DEGREES[1], *_ANY_UNIT[0], *_ANY_UNIT[1], *_WKT])
_MOST_PROBLEMS = 20
_PART = r"(\d+(?:[.,]\d+)?)"
_SEXAGESIMAL = re.compile(
    rf"([-NSEW]?)\s*{_PART}\s*[°\u00ba]?\s*(?:(?<=\D){_PART}\s*['\u2032\u2019]\s*)?"
    rf"(?:(?<=\D){_PART}\s*(?:[\"\u2033\u201d]|'')\s*)?([NSEW]?)",
    re.IGNORECASE,
)


def points_from_file(path: Path, request: LayerRequest) -> gpd.GeoDataFrame:
    options = {
        key: value for key, value in (("sheet", request.layer), ("encoding", request.encoding)) if value
    }
    raw = read_table_file(path, _KNOWN, options, request.reading)
    columns = {column: [cells.get(column) for _, cells in raw.rows] for column in raw.columns}
    table = pd.DataFrame(columns, index=[number for number, _ in raw.rows], dtype=object)
    frame = points_from_frame(table, request)
    for column in frame.columns.drop("geometry"):
        if fold_keyword(column) != fold_keyword(request.id or ""):
            frame[column] = _as_numbers_if_all_are(columns[column])
    return frame


def _as_numbers_if_all_are(cells: list[Any]) -> list[Any]:
    """Codes with a leading zero stay text, and so does an ambiguous number, to be refused where it is used."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    if any(re.match(r"0\d", text) or not looks_like_number(text) for text in set(texts)):
        return cells
    try:
        return [None if cell is None else parse_number(cell) for cell in cells]
    except InputError:
        return cells


def points_from_frame(table: pd.DataFrame, request: LayerRequest) -> gpd.GeoDataFrame:
    """Columns named as longitude and latitude are WGS84 unless `crs` says otherwise; others need `crs`."""
    for names, crs in ((_DEGREES, "EPSG:4326"), (_ANY_UNIT, None)):
        x, y = (_column(table, spellings) for spellings in names)
        if x is not None and y is not None and not (crs and _is_projected_too(table, request)):
            shapes = shapely.points(np.transpose(_coordinates(table, x, y, bool(crs), request)))
            plain = table.drop(columns="geometry", errors="ignore")
            return gpd.GeoDataFrame(plain, geometry=shapes, crs=None if request.crs else crs)
    if (column := _column(table, _WKT)) is not None:
        plain = table.drop(columns=[column, "geometry"], errors="ignore")
        return gpd.GeoDataFrame(plain, geometry=_parsed_wkt(table[column], request))
    raise InputError(
        f"{request.name} has no columns of coordinates. Name them lon and lat, or x and y with a `crs`. "
        f"Its columns: {listing(table.columns)}."
    )


def _is_projected_too(table: pd.DataFrame, request: LayerRequest) -> bool:
    """With both pairs of columns, a `crs` can only have been meant for x and y."""
    return request.crs is not None and all(_column(table, names) is not None for names in _ANY_UNIT)


def _column(table: pd.DataFrame, spellings: tuple[str, ...]) -> Any:
    bare = {
        fold_keyword(re.sub(r"\(.*\)|\[.*\]", "", str(column))): column for column in reversed(table.columns)
    }
    return next((bare[spelling] for spelling in spellings if spelling in bare), None)


def _coordinates(
    table: pd.DataFrame, x: Any, y: Any, in_degrees: bool, request: LayerRequest
) -> list[list[float]]:
    problems = Problems()
    axes: list[list[float]] = [[], []]
    for column, axis in zip((x, y), axes, strict=True):
        for number, cell in table[column].items():
            try:
                axis.append(_coordinate(cell, in_degrees))
            except InputError as error:
                problems.add(f"{request.name} row {number}, column {column}: {error}")
    if problems.found:
        raise InputError(*problems.found[:_MOST_PROBLEMS])
    return axes


def _coordinate(cell: Any, in_degrees: bool) -> float:
    if pd.isna(cell):
        raise InputError("the coordinate is missing. Fill it in, or remove the row.")
    if not isinstance(cell, str):
        return parse_number(cell)
    if looks_like_number(cell):  # degrees never reach a thousand, so their one mark is decimal
        return parse_number(Cell(cell, "," if "," in cell else ".") if in_degrees else cell)
    match = _SEXAGESIMAL.fullmatch(cell.strip())
    parts = [float((part or "0").replace(",", ".")) for part in match.groups()[1:4]] if match else []
    if not match or max(parts[1:]) >= 60:
        raise InputError(f"{str(cell)[:40]!r} is not a coordinate. Give one such as -1.2864 or 1°17'11\"S.")
    sign = -1 if set((match[1] + match[5]).upper()) & set("-SW") else 1
    return sign * (parts[0] + parts[1] / 60 + parts[2] / 3600)


def _parsed_wkt(cells: pd.Series, request: LayerRequest) -> list[Any]:
    try:
        shapes = [
            c if isinstance(c, shapely.Geometry) else shapely.from_wkt(str(c), on_invalid="ignore")
            for c in cells
        ]
    except NotImplementedError:
        raise InputError(
            f"{request.name}, column {cells.name}, holds curves. Save the layer as a GeoPackage to read them."
        ) from None
    if unread := [number for number, shape in zip(cells.index, shapes, strict=True) if shape is None]:
        raise InputError(
            f"{request.name} row {listing(unread)}, column {cells.name}: this is not WKT. "
            "Give a geometry such as POINT (36.8 -1.3), or remove the row."
        )
    return shapes
