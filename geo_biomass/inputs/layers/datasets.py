"""From a layer's `path` to the data sets that make it up: a file, an archive, a folder, a pattern or a list."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, listing, suggestion
from geo_biomass.inputs.files.archives import ARCHIVE_ENDINGS, COMPRESSED_ENDINGS, side_files, unpacked
from geo_biomass.inputs.files.formats import (
    KNOWN_FORMATS,
    Dataset,
    head_of,
    identify,
    is_file_geodatabase,
    link_refusal,
)
from geo_biomass.inputs.files.other_formats import other_format
from geo_biomass.inputs.files.paths import existing_path, local_path
from geo_biomass.inputs.files.remote import is_address, name_in, remote_dataset
from geo_biomass.inputs.layers.request import LayerRequest

MOST_FILES = 20_000
RASTER_ENDINGS = (".tif", ".tiff", ".nc", ".nc4", ".asc", ".img", ".bil", ".hgt", ".jp2", ".vrt")
_VECTOR_ENDINGS = (".shp", ".gpkg", ".geojson", ".kml", ".fgb", ".gpx")
# Looked for only where there is none of the above, since they often hold metadata or a second copy.
_RARER_ENDINGS = (".gml", ".tab", ".mif", ".parquet", ".geoparquet", ".pbf", ".osm", ".geojsonl", ".flt")
_TABLE_ENDINGS = (".json", ".csv", ".xlsx")
_SIDE_ENDINGS = (
    ".xml",
    ".ovr",
    ".msk",
    ".tfw",
    ".prj",
    ".dbf",
    ".shx",
    ".cpg",
    ".sbn",
    ".sbx",
    ".qix",
    ".hdr",
    ".xsd",
    ".gfs",
    ".mid",
)
_HOLD_SEVERAL = ("GPKG", "OpenFileGDB", "KML", "netCDF", "GML", "OSM")
_WANTED = {"values": ["raster"], "classes": ["raster", "vector"], "features_or_values": ["raster", "vector"]}


def find_datasets(request: LayerRequest) -> tuple[list[Dataset], LayerRequest]:
    """The data sets, all rasters or all vectors, and the request less a `layer` that served to choose one."""
    entries = request.path if isinstance(request.path, list | tuple) else [request.path]
    datasets, chose_by_layer = [], False
    for place in dict.fromkeys(place for entry in entries for place in _matches(entry, request)):
        found, chose = (
            _datasets_at(place, request) if isinstance(place, Path) else _datasets_from(place, request)
        )
        datasets += found
        chose_by_layer |= chose
    if any(map(is_address, entries)):
        request.doubt(
            "was read from the network, so the manifest has no hash of it. Keep a copy for auditors."
        )
    if any(dataset.holds == "link" for dataset in datasets) and not request.reading.allow_remote:
        raise link_refusal(request.name)
    if len({dataset.holds for dataset in datasets}) > 1:
        raise InputError(f"{request.name} matches both rasters and vectors. Narrow it, as in tiles/*.tif.")
    return datasets, replace(request, layer=None) if chose_by_layer else request


def _matches(given: Any, request: LayerRequest) -> Sequence[Path | str]:
    """Local paths, or an address on the network as text."""
    path = local_path(given, request.reading)
    if is_address(given):
        return [given]
    if os.path.exists(path) or not re.search(r"[*?]", str(given)):  # noqa: PTH110
        return [existing_path(given, request.reading)]
    # Only * and ? are wild: brackets are common in the names of folders.
    pattern = os.path.expanduser(str(given).strip().replace("\\", "/")).replace("[", "[[]")  # noqa: PTH111
    matches = []
    for match in glob.iglob(pattern.replace("**", "*"), root_dir=request.reading.folder):  # noqa: PTH207
        if not match.lower().endswith(_SIDE_ENDINGS):
            matches.append(request.reading.folder / match)
        if len(matches) > MOST_FILES:
            raise InputError(
                f"{given} matches more than {MOST_FILES:,} files, the limit. Narrow the pattern."
            )
    if not matches:
        raise InputError(f"{given} matches no file (looked for {path.absolute()}). Correct the pattern.")
    return sorted(matches)


def _datasets_from(address: str, request: LayerRequest) -> tuple[list[Dataset], bool]:
    is_raster = request.kind == "values" or name_in(address).lower().endswith(RASTER_ENDINGS)
    dataset = remote_dataset(address, is_raster=is_raster)
    return _datasets_at(dataset.path, request) if dataset.holds == "archive" else ([dataset], False)


def _datasets_at(path: Path, request: LayerRequest) -> tuple[list[Dataset], bool]:
    if path.is_dir() and not is_file_geodatabase(path):
        return _chosen(_in_folder(path, request, inside_archive=False), path, request)
    if (dataset := identify(path)).holds != "archive":
        return [dataset], False
    found = _in_archive(path, request)
    is_one_file = (
        len(found) == 1 and path.name.lower().endswith(COMPRESSED_ENDINGS) and ".tar." not in path.name
    )
    return (found, False) if is_one_file else _chosen(found, path, request)


def _in_archive(archive: Path, request: LayerRequest) -> list[Dataset]:
    request.reading.record(archive, *side_files(archive))
    contents = unpacked(archive)
    if contents.is_file() and identify(contents).driver == "zip":
        contents = unpacked(contents)
    found = [identify(contents)] if contents.is_file() else _in_folder(contents, request, inside_archive=True)
    return [dataset for dataset in found if dataset.holds != "archive"]


def _in_folder(folder: Path, request: LayerRequest, *, inside_archive: bool) -> list[Dataset]:
    """A user's folder is searched one level deep, and an archive all through."""
    if is_file_geodatabase(folder):
        return [identify(folder)]
    paths = sorted(
        path for path in folder.glob("**/*" if inside_archive else "*") if not path.name.startswith(".")
    )
    layers = [
        p for p in paths if p.suffix.lower() in RASTER_ENDINGS + _VECTOR_ENDINGS or is_file_geodatabase(p)
    ]
    layers = layers or [p for p in paths if p.suffix.lower() in _RARER_ENDINGS]
    layers = layers or [p for p in paths if p.suffix.lower() in _TABLE_ENDINGS and inside_archive]
    archives = [] if inside_archive else _archives_among(paths, layers)
    if len(layers + archives) > MOST_FILES:
        raise InputError(f"{request.name} holds more than {MOST_FILES:,} files, the limit. Give a pattern.")
    found = [identify(path) for path in layers]
    found += [dataset for archive in archives for dataset in _in_archive(archive, request)]
    if not found:
        _refuse_other_formats(folder, paths, request)
    return found


def _archives_among(paths: list[Path], layers: list[Path]) -> list[Path]:
    """Those that may hold layers, and that do not lie unpacked beside themselves."""
    unpacked_already = {name for path in layers for name in (path.stem, path.name)}
    inner_endings = (*RASTER_ENDINGS, *_VECTOR_ENDINGS, *_RARER_ENDINGS, ".tar")
    return [
        path
        for path in paths
        if path.suffix.lower() in ARCHIVE_ENDINGS
        and (path.suffix.lower() not in COMPRESSED_ENDINGS or path.stem.lower().endswith(inner_endings))
        and path.stem not in unpacked_already
        and path.is_file()
    ]


def _refuse_other_formats(folder: Path, paths: list[Path], request: LayerRequest) -> None:
    """Name what a folder holds in place of layers. Its largest file is the likeliest to be the data."""
    files = sorted(filter(Path.is_file, paths), key=lambda path: -path.stat().st_size)
    for path in [folder, *files[:20], *folder.glob(".z*"), *folder.glob("*/hdr.adf")]:
        if refusal := other_format(path, head_of(path) if path.is_file() else b""):
            raise refusal if path == folder else InputError(f"In {request.name}, {refusal}")


def _chosen(found: list[Dataset], container: Path, request: LayerRequest) -> tuple[list[Dataset], bool]:
    wanted = [dataset for dataset in found if dataset.holds in _WANTED.get(request.kind, ["vector"])] or found
    if not wanted:
        raise InputError(f"{container.name} holds no layer. {KNOWN_FORMATS}")
    named = [d for d in found if fold(request.layer or "") in (fold(d.path.stem), fold(d.path.name))]
    if named and (len(found) > 1 or found[0].driver not in _HOLD_SEVERAL):
        return named, True
    if rasters := [dataset for dataset in wanted if dataset.holds == "raster"]:
        # A VRT beside tiles is their index, and an outline beside them is not the layer.
        return [dataset for dataset in rasters if dataset.driver != "VRT"] or rasters, False
    if len(wanted) == 1 or _are_parts_of_one_layer(wanted):
        return wanted, False
    names = list(dict.fromkeys(dataset.path.stem for dataset in wanted))
    if request.layer:
        raise InputError(
            f"{container.name} has no layer {request.layer!r}. {suggestion(request.layer, names)}"
        )
    choice = request.example(f'layer = "{names[0]}"')
    raise InputError(f"{container.name} holds several layers: {listing(names)}. Choose one with {choice}.")


def _are_parts_of_one_layer(datasets: list[Dataset]) -> bool:
    """As are the KML files of a KMZ, the three parts of a WDPA download, and a folder of Parquet's part-0, part-1."""
    return all(d.driver == "KML" for d in datasets) or all(
        d.path.name.startswith("WDPA") or (d.driver == "Parquet" and d.path.name.startswith("part"))
        for d in datasets
    )
