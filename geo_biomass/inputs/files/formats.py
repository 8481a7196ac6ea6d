"""Telling a layer's format from its first bytes.

GDAL chooses a driver by content, whatever the file is called, and some drivers fetch from the network or run
commands. So nothing reaches GDAL until it is known here to be a format that only holds data.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files.archives import is_compressed, is_tar
from geo_biomass.inputs.files.other_formats import is_failed_download, other_format

_HEAD_BYTES = 8192
TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
ERDAS_START = b"EHFA_HEADER_TAG\0"
REMOTE = "remote"
_UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")
KNOWN_FORMATS = (
    "Vectors can be shapefile, GeoPackage, GeoJSON, KML, KMZ, FileGDB, FlatGeobuf, GPX, GML, MapInfo, GeoParquet, "
    "OpenStreetMap, or CSV or XLSX with coordinates; rasters can be GeoTIFF, VRT, NetCDF, ASCII grid, IMG, BIL, HGT "
    "or JPEG 2000."
)


@dataclass(frozen=True)
class Dataset:
    """A file, or a folder that is one data set, with GDAL's name for its format."""

    path: Path
    holds: Literal["raster", "vector", "archive", "link"]
    driver: str
    address: str = ""  # the URL that it is a copy of, or with the driver `REMOTE`, that GDAL reads it from


_BY_START: tuple[tuple[tuple[bytes, ...], Literal["raster", "vector"], str], ...] = (
    (TIFF_STARTS, "raster", "GTiff"),
    ((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n"), "raster", "netCDF"),
    ((ERDAS_START,), "raster", "HFA"),
    ((b"\0\0\0\x0cjP  ",), "raster", "JP2OpenJPEG"),
    ((b"\0\0\x27\x0a",), "vector", "ESRI Shapefile"),
    ((b"SQLite format 3\0",), "vector", "GPKG"),
    ((b"fgb\x03fgb",), "vector", "FlatGeobuf"),
    ((b"PAR1",), "vector", "Parquet"),
)
_BY_XML_ROOT: dict[bytes, tuple[Literal["raster", "vector"], str]] = {
    b"vrtdataset": ("raster", "VRT"),
    b"kml": ("vector", "KML"),
    b"document": ("vector", "KML"),
    b"folder": ("vector", "KML"),
    b"placemark": ("vector", "KML"),
    b"gpx": ("vector", "GPX"),
    b"osm": ("vector", "OSM"),
}
_BY_TEXT: tuple[tuple[bytes, Literal["raster", "vector"], str], ...] = (
    (rb"(ncols|nrows|[xy]llc\w+)\s+[-\d]", "raster", "AAIGrid"),
    (rb"!table\s|version\s+\d{3,4}\s+(charset|delimiter|coordsys|columns)", "vector", "MapInfo File"),
    (rb"\0\0\0.\n\tOSMHeader", "vector", "OSM"),
)
_PARTS = dict.fromkeys((".dbf", ".shx", ".prj", ".cpg"), ".shp") | {
    ".mid": ".mif",
    ".map": ".tab",
    ".id": ".tab",
}
_HEADERLESS = {".bil": "EHdr", ".bsq": "EHdr", ".bip": "EHdr", ".flt": "EHdr", ".hgt": "SRTMHGT"}
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_SEQUENCES = (".geojsonl", ".geojsons", ".ndjson", ".jsonl")
_LINKS = re.compile(
    rb"<OGRVRTDataSource|<OGRWFSDataSource|<GDAL_WM|<WCS_GDAL|<GDALTileIndexDataset|<MRF_META|<TileMap"
    rb"|(WFS|WMS|WMT_MS)_Capabilities|<(wmts:)?Capabilities|gdal_streamed_alg",
    re.IGNORECASE,
)


def head_of(path: Path, size: int = _HEAD_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(size)
    except OSError as error:
        raise InputError(
            f"{path.name} cannot be read ({error.strerror}). Close it in other programs, and check its permissions."
        ) from error


def sibling(path: Path, suffix: str) -> Path | None:
    """The side file with this ending, in either case."""
    candidates = (path.with_name(path.stem + ending) for ending in (suffix.lower(), suffix.upper()))
    return next((candidate for candidate in candidates if candidate.is_file()), None)


def is_file_geodatabase(path: Path) -> bool:
    return (path / "a00000001.gdbtable").is_file()


def identify(path: Path) -> Dataset:
    """Raises `InputError` for anything that is not a known format."""
    if is_file_geodatabase(path):
        return Dataset(path, "vector", "OpenFileGDB")
    if not path.is_file():
        raise InputError(
            f"{path.name} is a folder or a device, not a file. Give the path of the layer's file."
        )
    if main_ending := _PARTS.get(path.suffix.lower()):
        if not (main := sibling(path, main_ending)):
            whole = "a shapefile" if main_ending == ".shp" else "a MapInfo layer"
            raise InputError(
                f"{path.name} is one part of {whole}, whose {main_ending} is missing. Copy all its parts."
            )
        path = main
    if not (head := head_of(path)):
        raise InputError(f"{path.name} is empty. Download or export it again.")
    if dataset := _by_content(path, head) or _by_ending(path, head):
        return dataset
    raise other_format(path, head) or InputError(
        f"{path.name} is damaged, or not in a format that can be read. {KNOWN_FORMATS}"
    )


def _by_content(path: Path, head: bytes) -> Dataset | None:
    # GDAL's search for these marks ends at the first NUL.
    if _LINKS.search(head.partition(b"\0")[0]):
        return Dataset(path, "link", "")
    for starts, holds, driver in _BY_START:
        if head.startswith(starts):
            return Dataset(path, holds, driver)
    if head.startswith(_UTF16_MARKS):
        head = head.decode("utf-16", errors="ignore").encode()
    text = head.removeprefix(b"\xef\xbb\xbf").lstrip()
    if text.startswith(b"<"):
        root = re.search(rb"<(?:\w+:)?(\w+)", re.sub(rb"<!--.*?(-->|$)", b"", text, flags=re.DOTALL))
        known = _BY_XML_ROOT.get(root[1].lower()) if root else None
        if not known and b"opengis.net/gml" in text and root and b"Exception" not in root[1]:
            known = ("vector", "GML")
        return Dataset(path, *known) if known else None
    if re.match(rb"\x1e?\{\s*\"", text) and not other_format(path, text):
        return Dataset(path, "vector", _json_driver(path, text))
    for start, holds, driver in _BY_TEXT:
        if re.match(start, text, re.IGNORECASE | re.DOTALL):
            return Dataset(path, holds, driver)
    return None


def _json_driver(path: Path, text: bytes) -> str:
    is_one_a_line = re.match(rb"\{.*\}\s*\n\{", text) and not re.search(rb'"features"\s*:', text)
    if is_one_a_line or text.startswith(b"\x1e") or path.suffix.lower() in _SEQUENCES:
        return "GeoJSONSeq"
    if re.search(rb'"type"\s*:\s*"Topology"', text):
        return "TopoJSON"
    return "ESRIJSON" if re.search(rb'"geometryType"\s*:\s*"esriGeometry', text) else "GeoJSON"


def _by_ending(path: Path, head: bytes) -> Dataset | None:
    ending = path.suffix.lower()
    if is_compressed(head) or is_tar(head):
        return Dataset(path, "archive", "stream")
    if ending in _TABLES:
        return None if is_failed_download(head) else Dataset(path, "vector", "table")
    if head.startswith(b"PK") and not other_format(path, head):
        return Dataset(path, "archive", "zip")
    return Dataset(path, "raster", _HEADERLESS[ending]) if ending in _HEADERLESS else None


def link_refusal(name: str) -> InputError:
    return InputError(
        f"{name} holds no data itself: it points to other files or to a service on the network. Give the path "
        "of the data, or, in a project that you trust, allow the network with --allow-remote."
    )
