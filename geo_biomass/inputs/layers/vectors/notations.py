"""Coordinates and shapes as text: degrees in their many spellings, KML's tuples, ODK's traces, GeoJSON and WKT."""

from __future__ import annotations

import json
import math
import re
import unicodedata
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.numbers import Cell, looks_like_number, parse_number
from geo_biomass.spatial.geodesy.ellipsoid import Floats

_LONGEST_ANGLE = 60
_WIDEST_RUN_DEGREES = 10  # wider than this, the numbers were probably not parted rightly
_MOST_COLLECTIONS = 1000  # GEOS overflows its stack on collections that are nested deep enough
_UNREADABLE = (
    shapely.errors.ShapelyError,
    ArithmeticError,
    AttributeError,
    LookupError,
    RuntimeError,
    TypeError,
    ValueError,
)
_MARKS = str.maketrans(
    "\u00ba\u02da\u2032\u2019\u2018\u00b4`\u2033\u201d\u201c\u2212", "°°" + "'" * 5 + '"""-'
)
# O is oeste or ouest, and L is leste.
_SIDES = {"N": "N", "S": "S", "E": "E", "W": "W", "O": "W", "L": "E"}
_SIDE_WORDS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W"}
_PART = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEWOL])? ?(?P<sign>[-+])? ?(?P<degrees>{_PART})"
    rf"(?:(?: ?[°D:*-] ?| )(?P<minutes>{_PART})(?:(?: ?['M:-] ?| )(?P<seconds>{_PART}) ?\"?| ?['M])?| ?[°D])?"
    r" ?(?P<after>[NSEWOL])?"
)
_DECIMAL = r"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
_ODK_POINT = re.compile(rf"\s*{_DECIMAL}(?: +{_DECIMAL}){{1,3}}\s*")
_WKT_START = re.compile(
    r"(?i)\s*(SRID=\d+;)?\s*(MULTI)?(POINT|LINESTRING|POLYGON|CURVE|SURFACE|GEOMETRYCOLLECTION|LINEARRING"
    r"|CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON) ?(ZM|Z|M)?\s*(\(|EMPTY)"
)
_CURVED = re.compile("(?i)CURVE|CIRCULAR|SURFACE")
_HEX_WKB = re.compile(r"0[01][0-9A-Fa-f]{40,}")


def angle(text: str) -> tuple[float, str]:
    """Signed degrees, and the letter N, S, E or W if the text has one.

    >>> angle("S1 30.000"), angle("36°07'30''"), angle("-1,5")
    ((-1.5, 'S'), (36.125, ''), (-1.5, ''))
    """
    match = _ANGLE.fullmatch(_plain_angle(text)) if len(text) <= _LONGEST_ANGLE else None
    if not match and looks_like_number(text) and not re.search(r"\d[ ']\d|%", text):
        return parse_number(Cell(text, "," if "," in text else ".")), ""  # degrees never reach a thousand
    written = [part for part in match.group("degrees", "minutes", "seconds") if part] if match else []
    parts = [float(part.replace(",", ".")) for part in written]
    side = _SIDES.get(match["before"] or match["after"], "") if match else ""
    if (
        not match
        or any(part >= 60 for part in parts[1:])
        or any(part % 1 for part in parts[:-1])
        or (match["before"] and match["after"])
        or (match["sign"] == "-" and side in ("N", "E"))
        or (side and parts[0] > (90 if side in "NS" else 360))
    ):
        raise InputError(
            f"{str(text)[:40]!r} is not a coordinate. Give one such as -1.2864, S1 17.18 or 1°17'11\"S."
        )
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return -degrees if match["sign"] == "-" or side in ("S", "W") else degrees, side


def _plain_angle(text: str) -> str:
    plain = " ".join(unicodedata.normalize("NFKC", text.translate(_MARKS)).upper().split()).replace("''", '"')
    plain = re.sub("NORTH|SOUTH|EAST|WEST", lambda word: _SIDE_WORDS[word[0]], plain).replace("DEG", "°")
    return re.sub(r"(M ?[\d.,]+)S", r'\1"', plain)  # after d and m, an s is seconds and not south


def kml_points(text: str) -> Floats:
    """Rows of longitude, latitude and any height. KML puts no space within a tuple, but many programs do.

    >>> kml_points("30, 1, 0  31, 2, 0").tolist() == kml_points("30,1,0,31,2,0").tolist()
    True
    """
    text = " ".join(text.split())
    for spelling in (text, text.replace(" ,", ",").replace(", ", ",")):
        tuples = [word.strip(",;").split(",") for word in spelling.split()]
        if is_regular := all(len(numbers) in (2, 3) for numbers in tuples):
            break
    points: Floats | None
    try:
        if is_regular:
            width = max(map(len, tuples), default=2)
            points = np.array([[*numbers, "0"][:width] for numbers in tuples], float).reshape(-1, width)
        else:
            points = _in_one_run(text)
    except ValueError:
        points = None
    if points is None or not np.isfinite(points).all():
        raise InputError(
            f"its coordinates, {text[:60]!r}, cannot be read. Write each point as longitude,latitude with decimal "
            "points, and put spaces between the points."
        )
    return points


def _in_one_run(text: str) -> Floats | None:
    """Numbers with one kind of separator throughout are pairs or triples, whichever lie closer together."""
    numbers = np.array(text.replace(",", " ").split(), float)
    has_decimal_commas = "." not in text and "," in text and " " in text.replace(", ", ",")
    readings = [numbers.reshape(-1, width) for width in (3, 2) if len(numbers) % width == 0 and len(numbers)]
    possible = [points for points in readings if np.abs(points[:, :2]).max() <= 360]
    if has_decimal_commas or not possible:
        return None
    points = min(possible, key=lambda points: float(np.ptp(points[:, :2], axis=0).sum()))
    return points if np.ptp(points[:, :2], axis=0).max() <= _WIDEST_RUN_DEGREES else None


def notation_of(cell: Any) -> str | None:
    """How a cell of a table writes a shape, if it holds one."""
    if isinstance(cell, shapely.Geometry):
        return "geometry"
    if isinstance(cell, bytes):
        return "WKB" if len(cell) > 20 and cell[0] < 2 else None
    if not isinstance(cell, str):
        return None
    if _WKT_START.match(cell):
        return "WKT"
    if cell.lstrip().startswith("{") and re.search(r'"(coordinates|geometries)"\s*:', cell):
        return "GeoJSON"
    if _HEX_WKB.fullmatch(cell) and cell[2:10].count("0") >= 4:
        return "WKB"
    first = cell[:200].partition(";")[0]
    is_point = _ODK_POINT.fullmatch(first) and (";" in cell or len(first.split()) > 2)
    return "ODK" if is_point and all("." in number for number in first.split()[:2]) else None


def is_curved(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_WKT_START.match(cell) and _CURVED.search(cell))


def srid_and_wkt(text: str) -> tuple[int, str]:
    """PostGIS writes SRID=32636; before the text."""
    prefix = re.match(r"(?i)\s*SRID=(\d{1,9});", text)
    return (int(prefix[1]), text[prefix.end() :]) if prefix else (0, text)


def shape_in(cell: Any, notation: str, *, as_line: bool = False) -> Any:
    """The shape, with the EPSG code that its notation gives it as its SRID. None if it cannot be read."""
    try:
        with np.errstate(all="ignore"):
            if notation == "ODK":
                return shapely.set_srid(_odk_shape(str(cell), as_line), 4326)
            if notation == "GeoJSON":
                return _geojson_shape(json.loads(cell))
            if notation == "WKB":
                return shapely.from_wkb(cell, on_invalid="fix")
            if isinstance(cell, shapely.Geometry):
                return cell
            srid, text = srid_and_wkt(str(cell))
            if text.upper().count("COLLECTION") > _MOST_COLLECTIONS:
                return None
            return shapely.set_srid(shapely.from_wkt(text, on_invalid="fix"), srid)
    except _UNREADABLE:
        return None


def _geojson_shape(member: dict[str, Any]) -> Any:
    """Earth Engine adds a `crs` to shapes that are not in WGS84."""
    member = member.get("geometry", member)
    name = member.get("crs", {}).get("properties", {}).get("name", "EPSG:4326")
    code = (
        4326
        if name.endswith("CRS84")
        else int(found[1])
        if (found := re.search(r"EPSG:+(\d+)$", name))
        else 0
    )
    return shapely.set_srid(shape(member), code)


def _odk_shape(text: str, as_line: bool) -> Any:
    """Points of `latitude longitude altitude accuracy`, parted by semicolons. A geoshape ends where it began."""
    written = [point for point in text.split(";") if point.strip()]
    if not all(map(_ODK_POINT.fullmatch, written)):
        return None
    points = [(float(longitude), float(latitude)) for latitude, longitude, *_ in map(str.split, written)]
    if not all(math.isfinite(x + y) for x, y in points):
        return None
    if len(points) == 1:
        return shapely.Point(points[0])
    is_shape = len(points) > 3 and points[0] == points[-1] and not as_line
    return shapely.Polygon(points) if is_shape else shapely.LineString(points)
