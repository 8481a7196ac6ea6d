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

_HEAD_BYTES = 8192
TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
ERDAS_START = b"EHFA_HEADER_TAG\0"
_UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")
KNOWN_FORMATS = (
    "Vectors can be shapefile, GeoPackage, GeoJSON, KML, KMZ, FileGDB, FlatGeobuf, GPX, or CSV or XLSX of points; "
    "rasters can be GeoTIFF, VRT, NetCDF, ASCII grid, IMG, BIL, HGT or JPEG 2000."
)


@dataclass(frozen=True)
class Dataset:
    """A file, or a folder that is one data set, with GDAL's name for its format."""

    path: Path
    holds: Literal["raster", "vector", "archive", "link"]
    driver: str


_BY_START: tuple[tuple[tuple[bytes, ...], Literal["raster", "vector"], str], ...] = (
    (TIFF_STARTS, "raster", "GTiff"),
    ((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n"), "raster", "netCDF"),
    ((ERDAS_START,), "raster", "HFA"),
    ((b"\0\0\0\x0cjP  ",), "raster", "JP2OpenJPEG"),
    ((b"\0\0\x27\x0a",), "vector", "ESRI Shapefile"),
    ((b"SQLite format 3\0",), "vector", "GPKG"),
    ((b"fgb\x03fgb",), "vector", "FlatGeobuf"),
)
_BY_XML_ROOT: dict[bytes, tuple[Literal["raster", "vector"], str]] = {
    b"vrtdataset": ("raster", "VRT"),
    b"kml": ("vector", "KML"),
    b"gpx": ("vector", "GPX"),
}
_HEADERLESS = {".bil": "EHdr", ".bsq": "EHdr", ".bip": "EHdr", ".flt": "EHdr", ".hgt": "SRTMHGT"}
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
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
    if path.suffix.lower() in (".dbf", ".shx", ".prj", ".cpg"):
        if not (shapes := sibling(path, ".shp")):
            raise InputError(
                f"{path.name} is one part of a shapefile, whose .shp is missing. Copy all its parts."
            )
        path = shapes
    if not (head := head_of(path)):
        raise InputError(f"{path.name} is empty. Download or export it again.")
    if dataset := _by_content(path, head) or _by_ending(path, head):
        return dataset
    if head.startswith(b"version https://git-lfs"):
        raise InputError(
            f"{path.name} is a Git LFS pointer, not the data. Fetch the file with `git lfs pull`."
        )
    if re.match(rb"\s*<(!doctype )?html", head, re.IGNORECASE):
        raise InputError(f"{path.name} is a web page, not a layer: its download failed. Download it again.")
    raise InputError(f"{path.name} is damaged, or not in a format that can be read. {KNOWN_FORMATS}")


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
        return Dataset(path, *known) if known else None
    if re.match(rb"\x1e?\{\s*\"", text):
        return Dataset(path, "vector", _json_driver(path, text))
    if re.match(rb"(ncols|nrows|[xy]llc\w+)\s+[-\d]", text, re.IGNORECASE):
        return Dataset(path, "raster", "AAIGrid")
    return None


def _json_driver(path: Path, text: bytes) -> str:
    if text.startswith(b"\x1e") or path.suffix.lower() in (".geojsonl", ".geojsons", ".ndjson"):
        return "GeoJSONSeq"
    if re.search(rb'"type"\s*:\s*"Topology"', text):
        return "TopoJSON"
    return "ESRIJSON" if re.search(rb'"geometryType"\s*:\s*"esriGeometry', text) else "GeoJSON"


def _by_ending(path: Path, head: bytes) -> Dataset | None:
    ending = path.suffix.lower()
    if ending in _TABLES:
        return Dataset(path, "vector", "table")
    if head.startswith(b"PK"):
        return Dataset(path, "archive", "zip")
    return Dataset(path, "raster", _HEADERLESS[ending]) if ending in _HEADERLESS else None


def link_refusal(name: str) -> InputError:
    return InputError(
        f"{name} holds no data itself: it points to other files or to a service on the network. Give the path "
        "of the data, or, in a project that you trust, allow the network with --allow-remote."
    )
