"""What OGR would not tell of a file: whether it is whole, and whether it has links that OGR would follow."""

from __future__ import annotations

import codecs
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files.archives import scratch_folder
from geo_biomass.inputs.files.formats import head_of, link_refusal, sibling
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.layers.vectors.ogr import damaged

_CHUNK_BYTES = 2**24
_END_BYTES = 2**16
# How services say that they held features back: ArcGIS; WFS and OGC API; Earth Engine; Overpass.
_HELD_BACK = re.compile(
    rb'"exceededTransferLimit"\s*:\s*"?true|truncatedResponse|"nextPageToken"\s*:\s*"[^"]|<remark>\s*runtime error',
    re.IGNORECASE,
)
_MATCHED = re.compile(rb'(?:numberMatched|totalFeatures)(?:"\s*:|=)\s*"?(\d{1,18})')
_NEXT_PAGE = re.compile(rb'"rel"\s*:\s*"next"|\snext="http')

# These tables and functions open other data sets, or call a service.
_REACHES_OUT = re.compile(
    r"Virtual(OGR|Shape|Text|Dbf|XL|GeoJSON)|ogr_geocode|ogr_datasource|gdal_get_pixel", re.I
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
            f"{request.name} is {_other_database(schema)}, but not a GeoPackage. Export the layer from a GIS as a "
            "GeoPackage, or as a GeoTIFF if it is a raster."
        )
    if "features" not in kinds and kinds & {"tiles", "2d-gridded-coverage"}:
        raise InputError(
            f"{request.name} holds a raster, which is not read from a GeoPackage. Export it as a GeoTIFF."
        )


def _other_database(schema: dict[str, str]) -> str:
    if "geometry_columns" in schema:
        return "a SpatiaLite database"
    return "a set of map tiles (MBTiles)" if "tiles" in schema else "an SQLite database"


def _uri(path: Path) -> str:
    uri = path.absolute().as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)  # a Windows share


def check_size(path: Path, most_bytes: int, request: LayerRequest) -> None:
    if (size := path.stat().st_size) > most_bytes:
        raise InputError(
            f"{request.name} holds {size / 10**6:,.0f} MB, past the limit of {most_bytes // 10**6:,} MB for this "
            "format, which is read whole with all its vertices. Clip it, or convert it to a GeoPackage."
        )


def is_utf8(path: Path) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    with path.open("rb") as file:
        try:
            while chunk := file.read(_CHUNK_BYTES):
                decoder.decode(chunk)
        except UnicodeDecodeError:
            return False
    return True


def _ends(path: Path) -> tuple[bytes, bytes]:
    with path.open("rb") as file:
        head = file.read(_END_BYTES)
        file.seek(max(0, path.stat().st_size - _END_BYTES))
        return head, file.read()


def features_held_back(path: Path, count: int) -> tuple[str, int | None]:
    """The words by which a download says that its server had more, and how many it had in all."""
    ends = b"\n".join(_ends(path))
    if matched := _MATCHED.search(ends):
        return (
            (f"it has {count:,} of {int(matched[1]):,}", int(matched[1]))
            if int(matched[1]) > count
            else ("", None)
        )
    if mark := _HELD_BACK.search(ends):
        return (
            f"it is marked {re.findall(r'[A-Za-z][A-Za-z ]+', mark[0].decode())[-1 if b'<' in mark[0] else 0]}",
            None,
        )
    return "it links to a next page" if _NEXT_PAGE.search(ends) else "", None


def check_xml(path: Path, request: LayerRequest) -> None:
    """OGR gives the features before a cut, and no error."""
    head, tail = (re.sub(rb"(?s)<!--.*?-->|\0", b"", end) for end in _ends(path))
    if b"<!ENTITY" in head:
        raise InputError(
            f"{request.name} defines XML entities, which a layer has no use for. Export it again."
        )
    root = re.search(rb"<([\w:.-]++)[^<>]*?(/?)>", head)
    if not root or not (root[2] or re.search(rb"</%s\s*>" % re.escape(root[1]), tail)):
        raise damaged(request.name, "its closing tag is missing")


def gml_copy(path: Path) -> Path:
    """OGR would follow what a schema beside it includes, and leave a .gfs file in the user's folder."""
    copy = Path(shutil.copyfile(path, scratch_folder() / "layer.gml"))
    schema = sibling(path, ".xsd")
    if schema and not re.search(rb"(?i)<(\w+:)?(include|!ENTITY)|\0", schema.read_bytes()):
        shutil.copyfile(schema, copy.with_suffix(".xsd"))
    return copy


def mapinfo_parts(path: Path, request: LayerRequest) -> list[Path]:
    """A .tab file may also be a view of other tables, a list of them, or the frame of a picture."""
    head = head_of(path, _END_BYTES).lower()
    is_table = head.lstrip().startswith(b"!table")
    if is_table and re.search(
        rb'type\s+"?(raster|wms|wfs|tileserver)|open\s+table|create\s+view|isseamless', head
    ):
        raise InputError(
            f"{request.name} is a MapInfo table that only points to other files. Give those, or save a copy of "
            "it as a native table or a GeoPackage."
        )
    needed = (
        (".map", ".id", ".dbf" if re.search(rb'type\s+"?dbf', head) else ".dat") if is_table else (".mid",)
    )
    parts = {ending: sibling(path, ending) for ending in needed}
    if (missing := [ending for ending, part in parts.items() if not part]) and not re.search(
        rb"columns\s+0", head
    ):
        raise InputError(
            f"{request.name} is a MapInfo layer whose {missing[0]} is missing. Copy all its parts."
        )
    return [path, *filter(None, parts.values())]
