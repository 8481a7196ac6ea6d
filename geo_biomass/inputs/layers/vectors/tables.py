"""Features from a table: a column of shapes, or one of longitudes and one of latitudes."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.names import fold_keyword, listing, suggestion
from geo_biomass.inputs.layers.crs import looks_like_degrees
from geo_biomass.inputs.layers.request import DOUBT, LayerRequest
from geo_biomass.inputs.layers.vectors.features import (
    LARGEST_EXACT_FLOAT,
    LINE,
    POINT,
    POLYGON,
    WANTED_DIMENSION,
    Shapes,
    shapes_of,
)
from geo_biomass.inputs.layers.vectors.notations import angle, is_curved, notation_of, shape_in, srid_and_wkt
from geo_biomass.inputs.layers.vectors.ogr import damaged, traced_curves
from geo_biomass.inputs.numbers import looks_like_number, parse_number
from geo_biomass.inputs.tables.files import read_table_file

_DEGREES = (
    ("lon", "long", "lng", "longitude", "longitud", "decimallongitude", "longitudedd"),
    ("lat", "latitude", "latitud", "decimallatitude", "latitudedd"),
)
_ANY_UNIT = (("x", "easting", "pointx", "xcoord", "coordx"), ("y", "northing", "pointy", "ycoord", "coordy"))
_SHAPES = ("wkt", "geometry", "geom", "thegeom", ".geo")
_KNOWN = frozenset([*_DEGREES[0], *_DEGREES[1], *_ANY_UNIT[0], *_ANY_UNIT[1], *_SHAPES])
# Survey tools name a point's columns after its question: _gps_latitude, gps-Latitude, GPSLatitude.
_LATITUDE_WORD = re.compile(r"(?i)latitude?|(?<![a-z])lat(?![a-z])")
_SIDE_COLUMN = re.compile(r"hemi|ref$|dir|^n/?s$|^e/?w$")
_MOST_PROBLEMS = 20


@dataclass(frozen=True)
class _Located:
    """The shapes that some columns of a table give."""

    columns: tuple[Any, ...]
    shapes: Shapes
    crs: Any

    @property
    def dimension(self) -> int:
        return int(shapely.get_dimensions(self.shapes).max(initial=-1))


def features_from_file(path: Path, request: LayerRequest) -> gpd.GeoDataFrame:
    options = {
        key: value for key, value in (("sheet", request.layer), ("encoding", request.encoding)) if value
    }
    raw = read_table_file(path, _KNOWN, options, request.reading, is_layer=True)
    columns = {column: [cells.get(column) for _, cells in raw.rows] for column in raw.columns}
    table = pd.DataFrame(columns, index=[number for number, _ in raw.rows], dtype=object)
    frame = features_from_frame(table, request)
    for column in frame.columns.drop("geometry"):
        if fold_keyword(column) != fold_keyword(request.id or ""):
            holds_codes = (
                fold_keyword(column) == fold_keyword(request.field or "") and request.kind == "classes"
            )
            frame[column] = _as_numbers_if_all_are(columns[column], holds_codes)
    return frame


def _as_numbers_if_all_are(cells: list[Any], holds_codes: bool) -> list[Any]:
    """Codes such as 07, or 1.10 beside 1.1, stay text. So does an ambiguous number, to be refused where it is used."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    if any(re.match(r"0\d", text) or not looks_like_number(text) for text in texts):
        return cells
    try:
        numbers = [None if cell is None else parse_number(cell) for cell in cells]
    except InputError:
        return cells
    distinct = {number for number in numbers if number is not None}
    loses_codes = holds_codes and len(distinct) < len(texts)
    return cells if loses_codes or any(abs(number) >= LARGEST_EXACT_FLOAT for number in distinct) else numbers


def features_from_parquet(path: Path, request: LayerRequest) -> gpd.GeoDataFrame:
    try:
        import pyarrow.parquet
    except ImportError:
        raise InputError(
            f"{request.name} is Parquet, which needs pyarrow. Install it with `pip install geo-biomass[parquet]`, "
            "or convert the file to a GeoPackage."
        ) from None
    request.refuse_keys("Parquet", "layer", "encoding")
    try:
        stored = pyarrow.parquet.ParquetFile(path)
        is_geo = b"geo" in (stored.schema_arrow.metadata or {})
        table = gpd.read_parquet(path) if is_geo else stored.read().to_pandas()
        for field in stored.schema_arrow:  # pandas would hold long ids as floats, if some were empty
            if field.type == pyarrow.int64() and field.name in table and table[field.name].dtype.kind == "f":
                table[field.name] = pd.array(stored.read([field.name])[0].to_pylist(), "Int64")
    except (pyarrow.ArrowException, OSError, LookupError) as error:
        raise damaged(request.name, str(error)) from None
    return features_from_frame(numbered(table), request)


def numbered(table: pd.DataFrame) -> pd.DataFrame:
    """A named index, such as `dissolve` leaves, becomes a column that `id` or `field` can name."""
    if table.columns.has_duplicates:
        raise InputError("the table of features has two columns of one name. Keep one.")
    levels = [name for name in table.index.names if name is not None and name not in table.columns]
    table = table.reset_index(level=levels) if levels else table
    return table.set_axis(pd.RangeIndex(1, len(table) + 1))


def features_from_frame(table: pd.DataFrame, request: LayerRequest) -> gpd.GeoDataFrame:
    """A table's shapes outweigh its longitudes and latitudes, which beside them are a centre or a label's place."""
    located = _chosen(table, request)
    used = located.columns if len(located.columns) == 1 else ()
    plain = pd.DataFrame(table).drop(columns=[*used, "geometry"], errors="ignore")
    crs = located.crs if request.crs is None or isinstance(table, gpd.GeoDataFrame) else None
    return gpd.GeoDataFrame(plain, geometry=gpd.array.from_shapely(located.shapes.copy()), crs=crs)


def _chosen(table: pd.DataFrame, request: LayerRequest) -> _Located:
    wanted = WANTED_DIMENSION.get(request.kind)
    pairs = _coordinate_pairs(table, request)
    columns = [column for column in table.columns if _notation(table[column])]
    if not pairs and not columns:  # so that its refusal names the rows
        columns = [column for column in table.columns if fold_keyword(column) in _SHAPES]
    if request.geometry:
        asked = fold_keyword(request.geometry)
        pairs = [pair for pair in pairs if asked in map(fold_keyword, pair[:2])]
        columns = [column for column in table.columns if fold_keyword(column) == asked and not pairs]
        if not pairs and not columns:
            raise InputError(
                f"{request.name} has no column {request.geometry!r} to use as `geometry`. "
                f"{suggestion(request.geometry, map(str, table.columns))}"
            )
    elif isinstance(table, gpd.GeoDataFrame) and table.active_geometry_name in table.columns:
        active = _shapes(table, table.active_geometry_name, request)
        if active.dimension != POINT or wanted == POINT or len(columns) == 1:
            return active
        pairs = []
    if pairs and wanted == POINT and not request.geometry and len(pairs) == 1:
        return _points(table, *pairs[0], request)
    found = [_shapes(table, column, request) for column in columns]
    best = [each for each in found if each.dimension == wanted] or [
        each for each in found if each.dimension == max(other.dimension for other in found)
    ]
    if best and (best[0].dimension > POINT or not pairs):
        return _beside_points(_only(best, request), table, pairs, request)
    if not pairs:
        raise InputError(
            f"{request.name} has no columns of coordinates. Name them lon and lat, or x and y with a `crs`; or give "
            f"a column of WKT, GeoJSON or ODK shapes. Its columns: {listing(table.columns)}."
        )
    _check_one([str(pair[1]) for pair in pairs], request)
    return _points(table, *pairs[0], request)


def _only(found: list[_Located], request: LayerRequest) -> _Located:
    named = [each for each in found if fold_keyword(each.columns[0]) in _SHAPES]
    if len(found) > 1 and named:
        others = listing(each.columns[0] for each in found if each is not named[0])
        request.doubt(
            f"was read from its column {named[0].columns[0]}, not {others}. Set `geometry` to choose."
        )
        return named[0]
    _check_one([str(each.columns[0]) for each in found], request)
    return found[0]


def _check_one(columns: list[str], request: LayerRequest) -> None:
    if len(columns) > 1:
        choice = request.example(f'geometry = "{columns[0]}"')
        raise InputError(
            f"{request.name} has places in the columns {listing(columns)}. Choose one with {choice}."
        )


def _beside_points(
    located: _Located, table: pd.DataFrame, pairs: list[tuple[Any, Any, bool]], request: LayerRequest
) -> _Located:
    """Longitudes and latitudes give the shapes their CRS, and stand in for those that are missing."""
    if not pairs:
        return located
    x, y, in_degrees = pairs[0]
    column, shapes = located.columns[0], located.shapes.copy()
    if in_degrees and located.crs is None and request.crs is None:
        if not looks_like_degrees(tuple(shapely.total_bounds(shapes))):
            request.doubt(
                f"was read as points from {x} and {y}. Its column {column} holds shapes, but not in degrees: "
                "to read those, give their `crs`."
            )
            return _points(table, x, y, in_degrees, request)
        located = _Located(located.columns, shapes, "EPSG:4326")
    message = f"{request.name} was read from the shapes in its column {column}, not from {x} and {y}."
    request.reading.note(DOUBT, f'{message} To read those as points, set geometry = "{y}".', "pass")
    is_alike = in_degrees == looks_like_degrees(tuple(shapely.total_bounds(shapes)))
    if (missing := shapely.is_missing(shapes)).any() and is_alike:
        shapes[missing] = _points(table[missing], x, y, in_degrees, request).shapes
        request.doubt(
            f"has no {column} in row {listing(table.index[missing])}, so {x} and {y} were used there."
        )
    return _Located(located.columns, shapes, located.crs)


def _is_blank(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell.strip().lower() in ("", "n/a", "na", "null")
    return bool(pd.isna(cell) is True)


def _notation(cells: pd.Series) -> str | None:
    """That of the first shape among its first cells."""
    if isinstance(cells.dtype, gpd.array.GeometryDtype):
        return "geometry"
    filled = (
        islice((cell for cell in cells.dropna() if not _is_blank(cell)), 5) if cells.dtype.kind == "O" else ()
    )
    return next(filter(None, map(notation_of, filled)), None)


def _shapes(table: pd.DataFrame, column: Any, request: LayerRequest) -> _Located:
    cells = table[column]
    if isinstance(cells.dtype, gpd.array.GeometryDtype):
        series = gpd.GeoSeries(cells)
        return _Located((column,), shapes_of(series), series.crs)
    notation = _notation(cells) or ("WKT" if fold_keyword(column) in _SHAPES else "ODK")
    wanted = WANTED_DIMENSION.get(request.kind)
    is_filled, has_arcs = (
        np.array([(not _is_blank(cell), is_curved(cell)) for cell in cells], bool).reshape(-1, 2).T
    )
    shapes = np.full(len(cells), None)
    for place in np.flatnonzero(is_filled & ~has_arcs):
        shapes[place] = shape_in(cells.iloc[place], notation, as_line=wanted == LINE)
    dimensions = shapely.get_dimensions(shapes)
    if (
        notation == "ODK" and wanted == POLYGON and LINE in dimensions
    ):  # all are walks, of which some did not close
        shapes[dimensions == POLYGON] = shapely.set_srid(
            shapely.boundary(shapes[dimensions == POLYGON]), 4326
        )
    if has_arcs.any():
        srids, texts = zip(*map(srid_and_wkt, cells[has_arcs]), strict=True)
        shapes[has_arcs] = shapely.set_srid(traced_curves(list(texts), request), np.array(srids, np.intc))
    if (unread := is_filled & shapely.is_missing(shapes)).any():
        raise InputError(
            f"{request.name} row {listing(cells.index[unread])}, column {column}: this is not {notation}. Give a "
            "geometry such as POINT (36.8 -1.3), or remove the row. A spreadsheet cuts a cell at 32,767 characters."
        )
    return _Located((column,), shapes, stamped_crs(shapes[is_filled]))


def stamped_crs(shapes: Shapes) -> CRS | None:
    """The CRS that the geometries carry as their SRID, as those from PostGIS do."""
    codes = np.unique(shapely.get_srid(shapes))
    try:
        return CRS.from_epsg(int(codes[0])) if len(codes) == 1 and codes[0] > 0 else None
    except CRSError:
        return None


def _bare(column: Any) -> str:
    return fold_keyword(re.sub(r"\(.*\)|\[.*\]", "", str(column)))


def _coordinate_pairs(table: pd.DataFrame, request: LayerRequest) -> list[tuple[Any, Any, bool]]:
    """The columns of x and y, and whether they are named as degrees. Plain names rule out the rest."""
    by_name = {_bare(column): column for column in reversed(table.columns)}
    plain = []
    for names, in_degrees in ((_DEGREES, True), (_ANY_UNIT, False)):
        x, y = (next((by_name[name] for name in spellings if name in by_name), None) for spellings in names)
        plain += [(x, y, in_degrees)] if x is not None and y is not None else []
    if request.crs is not None:  # with both pairs of columns, it can only have been meant for x and y
        plain.reverse()
    if plain and not request.geometry:
        return plain[:1]
    pairs = dict.fromkeys(plain)
    for y in table.columns:
        for word in _DEGREES[0][:5] if _LATITUDE_WORD.search(str(y)) else ():
            if (x := by_name.get(_bare(_LATITUDE_WORD.sub(word, str(y))))) is not None:
                pairs[x, y, True] = None
    return [pair for pair in pairs if not _SIDE_COLUMN.search(_bare(pair[1]))]


def _points(table: pd.DataFrame, x: Any, y: Any, in_degrees: bool, request: LayerRequest) -> _Located:
    """Columns named as longitude and latitude are WGS84 unless `crs` says otherwise; others need `crs`."""
    problems, places = Problems(), np.full((len(table), 2), np.nan)
    sides = np.full(places.shape, "")
    for row, (number, *cells) in enumerate(table[[x, y]].itertuples()):
        for axis, cell in enumerate(cells if not all(map(_is_blank, cells)) else ()):
            try:
                places[row, axis], sides[row, axis] = _coordinate(cell, in_degrees)
            except InputError as error:
                problems.add(f"{request.name} row {number}, column {(x, y)[axis]}: {error}")
        if {*sides[row]} <= {"N", "S"} or {*sides[row]} <= {"E", "W"}:
            problems.add(
                f"{request.name} row {number}: {cells[0]} and {cells[1]} lie along one axis. Correct one."
            )
    if problems.found:
        raise InputError(*problems.found[:_MOST_PROBLEMS])
    if (swapped := np.isin(sides[:, 0], ["N", "S"]) | np.isin(sides[:, 1], ["E", "W"])).any():
        places[swapped] = places[swapped, ::-1]
        request.repaired(
            f"by their letters, {x} and {y} were swapped in row {listing(table.index[swapped])}."
        )
    if in_degrees:
        for axis, (column, letters) in enumerate(((x, "EW"), (y, "NS"))):
            is_negative = _is_marked_negative(table, column, letters)
            places[is_negative, axis] = -np.abs(places[is_negative, axis])
    if (
        (no_fix := (places == 0).all(axis=1)).any()
        and in_degrees
        and np.nanmedian(np.abs(places).max(axis=1)) > 5
    ):
        request.doubt(
            f"has 0, 0 in row {listing(table.index[no_fix])}, as a GPS with no fix writes. Check it."
        )
    shapes = np.where(np.isnan(places[:, 0]), None, shapely.points(places))  # type: ignore[call-overload]
    return _Located((x, y), shapes, "EPSG:4326" if in_degrees else None)


def _is_marked_negative(table: pd.DataFrame, column: Any, letters: str) -> Any:
    """South and west may be said in the heading, as `Latitude (°S)`, or in a column of letters."""
    negative = {"S": "s|south", "W": "w|west"}[letters[1]]
    if re.search(rf"(?i)[(\[](°|deg\w*)? ?({negative})[)\]]", str(column)):
        return np.ones(len(table), dtype=bool)
    for other in table.columns:
        if _SIDE_COLUMN.search(_bare(other)) and re.search(r"lat|lon|hemi|^n/?s$|^e/?w$", _bare(other)):
            said = table[other].astype(str).str.strip().str.upper().str[:1].where(table[other].notna())
            if said.dropna().isin(list(letters)).all():
                return said.eq(letters[1]).to_numpy(bool)
    return np.zeros(len(table), dtype=bool)


def _coordinate(cell: Any, in_degrees: bool) -> tuple[float, str]:
    if _is_blank(cell):
        raise InputError("the coordinate is missing. Fill it in, or remove the row.")
    if isinstance(cell, str) and (in_degrees or not looks_like_number(cell)):
        return angle(cell)
    return parse_number(cell), ""
