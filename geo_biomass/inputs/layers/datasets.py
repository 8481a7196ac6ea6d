"""From a layer's `path` to the data sets that make it up: a file, an archive, a folder, a pattern or a list."""

from __future__ import annotations

import glob
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, listing, suggestion
from geo_biomass.inputs.files.archives import unpacked
from geo_biomass.inputs.files.formats import (
    KNOWN_FORMATS,
    Dataset,
    identify,
    is_file_geodatabase,
    link_refusal,
)
from geo_biomass.inputs.files.paths import existing_path, local_path
from geo_biomass.inputs.layers.request import LayerRequest

MOST_FILES = 20_000
RASTER_ENDINGS = (".tif", ".tiff", ".nc", ".nc4", ".asc", ".img", ".bil", ".hgt", ".jp2", ".vrt")
_VECTOR_ENDINGS = (".shp", ".gpkg", ".geojson", ".kml", ".fgb", ".gpx")
_ARCHIVE_ENDINGS = (".zip", ".kmz")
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
)
_HOLD_SEVERAL = ("GPKG", "OpenFileGDB", "KML", "netCDF")
_WANTED = {"values": ["raster"], "classes": ["raster", "vector"], "features_or_values": ["raster", "vector"]}


def find_datasets(request: LayerRequest) -> tuple[list[Dataset], LayerRequest]:
    """The data sets, all rasters or all vectors, and the request less a `layer` that served to choose one."""
    entries = request.path if isinstance(request.path, list | tuple) else [request.path]
    datasets, chose_by_layer = [], False
    for path in dict.fromkeys(path for entry in entries for path in _matches(entry, request)):
        found, chose = _datasets_at(path, request)
        datasets += found
        chose_by_layer |= chose
    if any(dataset.holds == "link" for dataset in datasets) and not request.reading.allow_remote:
        raise link_refusal(request.name)
    if len({dataset.holds for dataset in datasets}) > 1:
        raise InputError(f"{request.name} matches both rasters and vectors. Narrow it, as in tiles/*.tif.")
    return datasets, replace(request, layer=None) if chose_by_layer else request


def _matches(given: Any, request: LayerRequest) -> list[Path]:
    path = local_path(given, request.reading)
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


def _datasets_at(path: Path, request: LayerRequest) -> tuple[list[Dataset], bool]:
    if path.is_dir() and not is_file_geodatabase(path):
        found = _in_folder(path, request, inside_archive=False)
    elif (dataset := identify(path)).holds == "archive":
        found = _in_archive(path, request)
    else:
        return [dataset], False
    return _chosen(found, path, request)


def _in_archive(archive: Path, request: LayerRequest) -> list[Dataset]:
    request.reading.files.append(archive)
    return _in_folder(unpacked(archive), request, inside_archive=True)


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
    layers = layers or [p for p in paths if p.suffix.lower() in (".json", ".csv", ".xlsx") and inside_archive]
    if len(layers) > MOST_FILES:
        raise InputError(f"{request.name} holds more than {MOST_FILES:,} files, the limit. Give a pattern.")
    found = [identify(path) for path in layers]
    stems = {path.stem for path in layers}
    for path in paths:
        if path.suffix.lower() in _ARCHIVE_ENDINGS and path.is_file() and path.stem not in stems:
            found += _in_archive(path, request)
    return found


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
    """A KMZ may hold several KML files, and a WDPA download is in three parts of polygons and of points."""
    return all(d.driver == "KML" for d in datasets) or all(d.path.name.startswith("WDPA") for d in datasets)
