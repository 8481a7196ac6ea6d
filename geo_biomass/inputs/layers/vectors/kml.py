"""KML, read as Google Earth draws it.

OGR keeps one hole of each boundary, takes a folder without its subfolders, and drops loosely written coordinates.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder, tostring
from xml.parsers import expat

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, listing, suggestion
from geo_biomass.inputs.files.text import decode
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.layers.vectors.features import collected, feature_names, note_closed_outlines
from geo_biomass.inputs.layers.vectors.notations import kml_points
from geo_biomass.inputs.layers.vectors.ogr import damaged
from geo_biomass.inputs.layers.vectors.pop_ups import fields_in
from geo_biomass.inputs.layers.vectors.vetting import check_size

MOST_KML_BYTES = 500 * 10**6
MOST_DEPTH = 200  # of elements within elements
_CONTAINERS = ("kml", "Document", "Folder")
_SHAPES = ("Point", "LineString", "LinearRing", "Polygon", "Track")
_GROUPS = ("MultiGeometry", "MultiTrack", "MultiPolygon", "MultiLineString", "MultiPoint")
_NUMBER_TYPES = ("int", "uint", "short", "ushort", "float", "double")
# The columns that a GIS shows, by where a placemark holds them.
_COLUMNS = {
    "Name": "name",
    "description": "description",
    "snippet": "Snippet",
    "timestamp": "TimeStamp/when",
    "begin": "TimeSpan/begin",
    "end": "TimeSpan/end",
}
_BARE_AMPERSAND = re.compile(
    r"<!\[CDATA\[.*?(?:\]\]>|\Z)|(&)(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)", re.DOTALL
)


@dataclass(frozen=True)
class _Placemark:
    element: Element
    folders: tuple[Element, ...]  # from the outermost in


def read_kml(paths: list[Path], request: LayerRequest) -> gpd.GeoDataFrame:
    """The placemarks of all the files, in the order in which they are written."""
    request.reading.record(*paths)
    roots = [_parsed(path, request) for path in paths]
    _note_what_is_not_drawn(roots, request)
    placemarks = [placemark for root in roots for placemark in _placemarks(root, ())]
    if request.layer:
        placemarks = _in_folder(placemarks, roots, paths, request)
    table = _table(placemarks, roots)
    shapes, were_open = np.full(len(table), None), np.zeros(len(table), dtype=bool)
    for place, placemark in enumerate(placemarks):
        try:
            parts = list(_parts(placemark.element))
        except InputError as error:
            name = feature_names(table, np.arange(len(table)) == place, request)
            raise InputError(f"{request.name}, {name}: {error}") from None
        shapes[place], were_open[place] = collected([part for part, _ in parts]), any(o for _, o in parts)
    frame = gpd.GeoDataFrame(table, geometry=gpd.array.from_shapely(shapes), crs="EPSG:4326")
    frame.attrs["dates"] = ["timestamp", "begin", "end"]
    note_closed_outlines(frame, were_open, request)
    _note_doubts(frame, placemarks, request)
    return frame


def _parsed(path: Path, request: LayerRequest) -> Element:
    check_size(path, MOST_KML_BYTES, request)
    content = path.read_bytes()
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']((?!utf)[\w-]+)", content, re.IGNORECASE)
    is_utf8 = "\ufffd" not in content.decode(errors="replace")
    encoding = request.encoding or (declared[1].decode() if declared and not is_utf8 else None)
    text = decode(content, request.name, request.reading, encoding)
    if "<!ENTITY" in text:
        raise InputError(f"{request.name} defines XML entities, which KML has no use for. Export it again.")
    text = _BARE_AMPERSAND.sub(lambda found: "&amp;" if found[1] else found[0], text) if "&" in text else text
    # Expat is asked to know nothing of namespaces, since Google Earth writes prefixes that it never declares.
    builder, parser, open_tags = TreeBuilder(), expat.ParserCreate(), list[str]()

    def start(tag: str, attributes: dict[str, str]) -> None:
        open_tags.append(tag.rpartition(":")[2])
        if len(open_tags) > MOST_DEPTH:
            raise expat.ExpatError(f"it is nested over {MOST_DEPTH} deep")
        builder.start(open_tags[-1], attributes)

    parser.buffer_text, parser.StartElementHandler, parser.CharacterDataHandler = True, start, builder.data
    parser.EndElementHandler = lambda _: builder.end(open_tags.pop())
    try:
        parser.Parse(re.sub(r"^\s*<\?xml[^>]*>", "", text), True)
    except (expat.ExpatError, ValueError) as error:
        raise damaged(request.name, str(error)) from None
    return builder.close()


def _note_what_is_not_drawn(roots: list[Element], request: LayerRequest) -> None:
    links = [link.findtext(".//href") or "" for root in roots for link in root.iter("NetworkLink")]
    # A KMZ's links to its own files lose nothing, because all of those are read.
    if outside := [link for link in links if not request.name.lower().endswith(".kmz") or "://" in link]:
        request.doubt(
            f"has {len(outside)} network link(s), which are never followed, so their features are left out. "
            "To include them, save their contents into the file."
        )
    if pictures := sum(1 for root in roots for _ in root.iter("GroundOverlay")):
        request.repaired(f"{pictures} picture(s) laid on the ground were set aside (0 ha).", "pass")


def _placemarks(element: Element, folders: tuple[Element, ...]) -> Iterator[_Placemark]:
    if element.tag == "Placemark":
        yield _Placemark(element, folders)
    elif element.tag in _CONTAINERS:
        for child in element:
            yield from _placemarks(child, folders if element.tag == "kml" else (*folders, element))


def _name(folder: Element) -> str:
    return (folder.findtext("name") or "").strip()


def _path(folders: tuple[Element, ...]) -> str:
    return "/".join(filter(None, map(_name, folders)))


def _in_folder(
    placemarks: list[_Placemark], roots: list[Element], paths: list[Path], request: LayerRequest
) -> list[_Placemark]:
    """`layer` is a folder's name, or the end of its path, as in North/Farms. Its subfolders belong to it."""
    every = {p.folders[n]: p.folders[: n + 1] for p in placemarks for n in range(len(p.folders))}

    def named(asked: str) -> list[Element]:
        return [
            f for f, path in every.items() if _name(f) and f"/{fold(_path(path))}".endswith(f"/{fold(asked)}")
        ]

    asked = request.layer or ""
    chosen = named(asked)
    if not chosen and (
        numbered := re.fullmatch(r"(.+) \(#(\d{1,6})\)", asked)
    ):  # as a GIS lists like-named ones
        chosen = named(numbered[1])[int(numbered[2]) - 1 :][:1]
    if not chosen:  # a GIS lists a document with no name under its file's
        chosen = [
            f for root, p in zip(roots, paths, strict=True) if fold(p.stem) == fold(asked) for f in root
        ]
    if not chosen:
        names = dict.fromkeys(filter(None, map(_name, every)))
        raise InputError(
            f"{request.name} has no folder {asked!r} with placemarks. {suggestion(asked, names)}"
        )
    among = set(chosen)
    if len(outermost := [f for f in chosen if f in every and not among & set(every[f][:-1])]) > 1:
        request.doubt(
            f"has {len(outermost)} folders named {asked}, and all were read: "
            f"{listing(_path(every[folder]) for folder in outermost)}. To read one, give its path as `layer`."
        )
    return [placemark for placemark in placemarks if among.intersection(placemark.folders)]


def _table(placemarks: list[_Placemark], roots: list[Element]) -> pd.DataFrame:
    spelling = {fold(column): column for column in ("geometry", *_COLUMNS)}
    rows = [_row(placemark, spelling) for placemark in placemarks]
    table = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1), dtype=object)
    table = table.reindex(columns=[c for c in dict.fromkeys([*_COLUMNS, *table.columns]) if c != "geometry"])
    for field in (field for root in roots for field in root.iter("SimpleField")):
        column = spelling.get(fold(field.get("name", "")))
        if column in table.columns and field.get("type", "").rpartition(":")[2] in _NUMBER_TYPES:
            numbers = pd.to_numeric(table[column], errors="coerce", dtype_backend="numpy_nullable")
            if numbers.count() == table[column].count():
                table[column] = numbers
    return table


def _row(placemark: _Placemark, spelling: dict[str, str]) -> dict[str, Any]:
    """Of fields with one name, the placemark's data outweigh its own elements, and those its pop-up."""
    element = placemark.element
    own = {column: _inner_text(element.find(path)) for column, path in _COLUMNS.items()}
    data = [(item.get("name"), item.findtext("value")) for item in element.iterfind("ExtendedData/Data")]
    data += [(item.get("name"), item.text) for item in element.iterfind("ExtendedData/SchemaData/SimpleData")]
    is_hidden = (element.findtext("visibility") or "").strip() in ("0", "false")
    row: dict[str, Any] = {}
    for name, value in [
        *own.items(),
        *data,
        *fields_in(own["description"] or "").items(),
        ("id", element.get("id")),
        ("folder", _name(placemark.folders[-1]) if placemark.folders else None),
        ("visibility", int(not is_hidden)),
    ]:
        value = value.strip() if isinstance(value, str) else value
        if name and value not in (None, ""):
            column = spelling.setdefault(fold(name), name)
            if column not in row or (column in own and (name, value) in data):
                row[column] = value
    return row


def _inner_text(element: Element | None) -> str | None:
    """With any HTML that was written into it unescaped."""
    if element is None:
        return None
    return (element.text or "") + "".join(tostring(child, encoding="unicode") for child in element)


def _parts(parent: Element) -> Iterator[tuple[Any, bool]]:
    """Each simple shape, and whether one of its rings had to be closed."""
    for element in parent:
        if element.tag in _GROUPS:
            yield from _parts(element)
        elif element.tag == "Polygon":
            yield from _polygons(element)
        elif element.tag in _SHAPES and len(points := _points(element)):
            if element.tag == "LinearRing" and len(points) > 2:
                yield shapely.LineString(shapely.LinearRing(points)), False
            elif element.tag == "Point" or len(points) == 1:
                yield shapely.Point(points[0]), False
            else:
                yield shapely.LineString(points), False


def _points(element: Element) -> Any:
    if element.tag == "Track":
        return kml_points(
            " ".join(",".join((place.text or "").split()) for place in element.iterfind("coord"))
        )
    return kml_points(" ".join(text.text or "" for text in element.iterfind("coordinates")))


def _polygons(polygon: Element) -> Iterator[tuple[Any, bool]]:
    """The standard allows one ring in each boundary, but Google Earth writes and draws any number."""
    shells, holes = (
        [points for ring in polygon.iterfind(f"{side}BoundaryIs/LinearRing") if len(points := _points(ring))]
        for side in ("outer", "inner")
    )
    is_open = any((ring[0, :2] != ring[-1, :2]).any() for ring in shells + holes)
    width = min((ring.shape[1] for ring in shells + holes), default=2)
    # A ring of under three points is kept, to be reported as having no area.
    shells, holes = (
        [shapely.LinearRing(np.resize(ring[:, :width], (max(3, len(ring)), width))) for ring in rings]
        for rings in (shells, holes)
    )
    for shell in shells:
        own = [hole for hole in holes if len(shells) == 1 or shapely.Polygon(shell).intersects(hole)]
        yield shapely.Polygon(shell, own), is_open


def _note_doubts(frame: gpd.GeoDataFrame, placemarks: list[_Placemark], request: LayerRequest) -> None:
    is_hidden = frame["visibility"].eq(0).to_numpy(bool) if len(frame) else np.zeros(0, dtype=bool)
    if is_hidden.any() and not is_hidden.all() and "visibility" not in (request.where or "").lower():
        request.doubt(
            f"has {feature_names(frame, is_hidden, request)} switched off in Google Earth, and read all the same. "
            'To leave out what is switched off, set where = "visibility = 1".'
        )
    column = next((column for column in frame.columns if fold(column) == fold(request.id or "")), None)
    if column and request.kind == "zones":
        is_zone = shapely.get_dimensions(np.asarray(frame.geometry.values)) == 2
        homes = {
            (name, p.folders) for name, p, z in zip(frame[column], placemarks, is_zone, strict=True) if z
        }
        counts = Counter(str(name) for name, _ in homes if not pd.isna(name))
        if shared := sorted(name for name, count in counts.items() if count > 1):
            request.doubt(
                f"has placemarks in different folders that share the {column} {listing(shared)}. Those of one "
                f"{column} were read as one zone. If they are different places, rename them."
            )
