"""What must be known of a file before OGR opens it: its size, its encoding, and that it has no links to follow."""

from __future__ import annotations

import codecs
import json
import mmap
import re
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files.archives import scratch_folder
from geo_biomass.inputs.files.formats import link_refusal
from geo_biomass.inputs.files.text import decode
from geo_biomass.inputs.layers.request import LayerRequest

JSON_DRIVERS = ("GeoJSON", "GeoJSONSeq", "ESRIJSON", "TopoJSON")
MOST_JSON_BYTES = 2 * 10**9
MOST_KML_BYTES = 500 * 10**6
_CHUNK_BYTES = 2**24
# The key `crs` in any spelling that GDAL's parser takes, unless its value is plainly not an object.
_CRS_KEY = re.compile(
    rb"""["'](?:c|\\u00[46]3)(?:r|\\u00[57]2)(?:s|\\u00[57]3)(?:["']|\\u0000)(?!\s*(?:[,\]}]|:\s*["\dn-]))\s*:?\s*""",
    re.IGNORECASE,
)
_GROUND_OVERLAY = re.compile(rb"<((?:\w+:)?GroundOverlay)\b.*?(?:</\1\s*>|\Z)", re.DOTALL)
# These tables and functions open other data sets, or call a service.
_REACHES_OUT = re.compile(
    r"Virtual(OGR|Shape|Text|Dbf|XL|GeoJSON)|ogr_geocode|ogr_datasource|gdal_get_pixel", re.I
)

_KML_BLOCKS = re.compile(
    rb"<!--.*?-->|<!\[CDATA\[.*?\]\]>|(</?(?:\w+:)?(?:Folder|Document)\b[^>]*>)",
    re.DOTALL,
)


def check_holds_features(path: Path, request: LayerRequest) -> None:
    # Unless edits are pending, `immutable` keeps SQLite from writing its side files beside the user's data.
    mode = "mode=ro" if path.with_name(f"{path.name}-wal").exists() else "immutable=1"
    try:
        with closing(sqlite3.connect(f"{_uri(path)}?{mode}", uri=True)) as database:
            schema = dict(database.execute("SELECT name, sql FROM sqlite_master WHERE sql IS NOT NULL"))
            is_table = str(schema.get("gpkg_contents")).upper().startswith("CREATE TABLE")
            rows = database.execute("SELECT data_type FROM gpkg_contents") if is_table else ()
            kinds = {kind for (kind,) in rows}
    except sqlite3.Error as error:
        raise InputError(
            f"{request.name} is cut short or damaged ({error}). Download or export it again."
        ) from None
    if any(_REACHES_OUT.search(str(sql)) for sql in schema.values()) and not request.reading.allow_remote:
        raise link_refusal(request.name)
    if "gpkg_contents" not in schema:
        raise InputError(
            f"{request.name} is a database, but not a GeoPackage. Export the layer as a GeoPackage."
        )
    if "features" not in kinds and kinds & {"tiles", "2d-gridded-coverage"}:
        raise InputError(
            f"{request.name} holds a raster, which is not read from a GeoPackage. Export it as a GeoTIFF."
        )


def _uri(path: Path) -> str:
    uri = path.absolute().as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)  # a Windows share


def checked_json(path: Path, request: LayerRequest) -> Path:
    _check_size(path, MOST_JSON_BYTES, request)
    if request.encoding or not _is_utf8(path):
        path = _copy(
            decode(path.read_bytes(), request.name, request.reading, request.encoding).encode(), ".json"
        )
    if not request.reading.allow_remote:
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
            is_plain = all(
                _names_its_crs(content[key.end() : key.end() + 20_000]) for key in _CRS_KEY.finditer(content)
            )
        if not is_plain:
            raise InputError(
                f'{request.name} gives its CRS as a link to the network. Remove its "crs" member and set `crs` '
                "beside its path, or, in a project that you trust, allow the network with --allow-remote."
            )
    return path.absolute()


def _names_its_crs(following: bytes) -> bool:
    types: list[str] = []

    def note_types(pairs: list[tuple[str, Any]]) -> None:
        types.extend(str(value).lower() for key, value in pairs if key.lower().startswith("type"))

    try:
        json.JSONDecoder(object_pairs_hook=note_types).raw_decode(following.decode(errors="ignore"))
    except (ValueError, RecursionError):
        return False
    return not any(kind.startswith(("link", "url")) for kind in types)


def checked_kml(path: Path, request: LayerRequest) -> Path:
    """The KML to read, in UTF-8. OGR does not follow network links, so what they hold is missing."""
    _check_size(path, MOST_KML_BYTES, request)
    stored = content = path.read_bytes()
    if request.encoding or not _is_utf8(path):
        declared = re.match(rb"<\?xml[^>]*encoding=[\"']((?!utf)[\w-]+)", content, re.IGNORECASE)
        encoding = request.encoding or (declared[1].decode() if declared else None)
        text = decode(content, request.name, request.reading, encoding)
        content = re.sub(r"^\s*<\?xml[^>]*>", "", text).encode()
    if b"<!ENTITY" in content:
        raise InputError(f"{request.name} defines XML entities, which KML has no use for. Export it again.")
    links = re.findall(rb"<(?:\w+:)?NetworkLink\b.*?href>\s*(?:<!\[CDATA\[)?([^<\]]*)", content, re.DOTALL)
    # A KMZ's links to its own files lose nothing, because all of those are read.
    if outside := [link for link in links if not request.name.lower().endswith(".kmz") or b"://" in link]:
        request.doubt(
            f"has {len(outside)} network link(s), which are never followed, so their features are left out. "
            "To include them, save their contents into the file."
        )
    content, pictures = _GROUND_OVERLAY.subn(b"", content)  # OGR would give each picture's frame as a polygon
    if pictures:
        request.repaired(f"{pictures} picture(s) laid on the ground were set aside (0 ha).", "pass")
    content = content.lstrip()  # XML allows nothing before its declaration
    return path if content == stored else _copy(content, ".kml")


def kml_without_folders(path: Path) -> Path:
    """A copy with all placemarks in one document."""
    flat = _KML_BLOCKS.sub(lambda match: b"" if match[1] else match[0], path.read_bytes())
    flat = re.sub(rb"<((?:\w+:)?)kml\b[^>]*>", rb"\g<0><\1Document>", flat, count=1)
    return _copy(re.sub(rb"</((?:\w+:)?)kml\s*>", rb"</\1Document>\g<0>", flat), ".kml")


def _check_size(path: Path, most_bytes: int, request: LayerRequest) -> None:
    if (size := path.stat().st_size) > most_bytes:
        raise InputError(
            f"{request.name} holds {size / 10**6:,.0f} MB, past the limit of {most_bytes // 10**6:,} MB for this "
            "format, which is read whole with all its vertices. Clip it, or convert it to a GeoPackage."
        )


def _is_utf8(path: Path) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    with path.open("rb") as file:
        try:
            while chunk := file.read(_CHUNK_BYTES):
                decoder.decode(chunk)
        except UnicodeDecodeError:
            return False
    return True


def _copy(content: bytes, ending: str) -> Path:
    (path := scratch_folder() / f"layer{ending}").write_bytes(content)
    return path
