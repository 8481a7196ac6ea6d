"""Reading one vector data set, by the route that its format needs."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, listing, suggestion
from geo_biomass.inputs.files.formats import REMOTE, Dataset, head_of, sibling
from geo_biomass.inputs.files.remote import gdal_patience, http_failure, unreachable
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.layers.vectors.features import (
    POINT,
    WANTED_DIMENSION,
    could_hold_too_many,
    too_many_vertices,
)
from geo_biomass.inputs.layers.vectors.filtering import filtered, uses_geometry, words_of
from geo_biomass.inputs.layers.vectors.geojson import JSON_DRIVERS, check_features, checked_json, feature_ids
from geo_biomass.inputs.layers.vectors.ogr import (
    Stored,
    address_of,
    damaged,
    ogr_errors,
    ogr_settings,
    read_stored,
    with_geometry,
)
from geo_biomass.inputs.layers.vectors.osm import read_osm
from geo_biomass.inputs.layers.vectors.shapefiles import (
    BYTES_AS_TEXT,
    checked_shapefile,
    decoded,
    parts_of,
    with_holes_restored,
)
from geo_biomass.inputs.layers.vectors.tables import features_from_file, features_from_parquet
from geo_biomass.inputs.layers.vectors.vetting import (
    check_holds_features,
    check_xml,
    features_held_back,
    gml_copy,
    mapinfo_parts,
)

_FEATURES_PER_BATCH = 500
_MOST_BYTES_READ_UNFILTERED = 200 * 10**6  # up to this, reading straight through is the quicker way
_RANDOM_ACCESS = {"ESRI Shapefile": ".shp", "GPKG": ".gpkg", "OpenFileGDB": ".gdb"}
_GML_OFFLINE = {"GML_DOWNLOAD_SCHEMA": "NO", "GML_DOWNLOAD_WFS_SCHEMA": "NO", "GML_SKIP_RESOLVE_ELEMS": "ALL"}


def read_dataset(dataset: Dataset, request: LayerRequest) -> gpd.GeoDataFrame:
    """The features that `where` selects. `attrs` tells `sources` of features that a server held back."""
    if dataset.driver == REMOTE or dataset.holds == "link":
        return _read_remote(
            dataset.address if dataset.driver == REMOTE else str(dataset.path.absolute()), request
        )
    files = _files_of(dataset, request)
    request.reading.record(*files)
    if dataset.driver == "table":
        return filtered(features_from_file(dataset.path, request), request)
    size = sum(file.stat().st_size for file in files)
    with ogr_errors(request):
        if dataset.driver in _RANDOM_ACCESS:
            return _read_by_feature(dataset, files, size, request)
        if dataset.driver in JSON_DRIVERS:
            return _read_json(dataset, request)
        if dataset.driver == "OSM":
            return read_osm(dataset.path, request)
        if could_hold_too_many(size):
            raise too_many_vertices(request.name)
        if dataset.driver == "Parquet":
            return filtered(features_from_parquet(dataset.path, request), request)
        return _read_other(dataset, files, request)


def _read_remote(address: str, request: LayerRequest) -> gpd.GeoDataFrame:
    with ogr_errors(request), ogr_settings(**gdal_patience()), warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        try:
            frame = _read_whole(address, request)
        except (DataSourceError, DataLayerError) as error:
            causes = [*(str(warning.message) for warning in said), str(error)]
            raise unreachable(
                request.name, http_failure(causes) or str(error).replace(address, "it")[:150]
            ) from None
    if failure := http_failure([str(warning.message) for warning in said]):
        raise unreachable(request.name, failure)
    return frame


def _files_of(dataset: Dataset, request: LayerRequest) -> list[Path]:
    path = dataset.path
    if dataset.driver == "ESRI Shapefile":
        return parts_of(path)
    if dataset.driver == "MapInfo File":
        return mapinfo_parts(path, request)
    if dataset.driver == "GML":
        return [path, *filter(None, [sibling(path, ".xsd")])]
    if path.is_dir():
        return sorted(file for file in path.iterdir() if file.is_file() and file.suffix != ".lock")
    pending = path.with_name(f"{path.name}-wal")  # edits that a GIS has not merged yet
    return [path, pending] if pending.is_file() and pending.stat().st_size else [path]


def _read_json(dataset: Dataset, request: LayerRequest) -> gpd.GeoDataFrame:
    path = checked_json(dataset.path, request)
    check_features(path, dataset.driver, request)
    address = f"{dataset.driver}:{path}"
    # Listing the layers of a GeoJSON file would parse all of it once more, and it has only one.
    stored = read_stored(
        address, layer=None if address.startswith("GeoJSON") else _chosen_layer(address, request)
    )
    held_back = features_held_back(path, len(stored.fids))
    if dataset.address and dataset.driver == "ESRIJSON" and held_back[0]:  # OGR asks for the other pages
        return read_dataset(replace(dataset, driver=REMOTE), request)
    asks_for_id = "id" in map(fold, [request.id, request.field, *words_of(request)])
    if asks_for_id and address.startswith("GeoJSON") and "id" not in map(fold, stored.table.columns):
        ids = feature_ids(path)
        if len(ids) == len(stored.fids) and any(value is not None for value in ids):
            stored.table["id"] = pd.Series(ids, stored.table.index, object)
    frame = _selected(stored, request)
    frame.attrs["held_back"] = (*held_back, len(stored.fids))
    return frame


def _read_other(dataset: Dataset, files: list[Path], request: LayerRequest) -> gpd.GeoDataFrame:
    path = dataset.path
    if dataset.driver in ("GML", "GPX"):
        check_xml(path, request)
    if dataset.driver == "GML":
        with ogr_settings(**_GML_OFFLINE):
            address = str(gml_copy(path))
            stored = read_stored(address, layer=_chosen_layer(address, request))
        frame = _selected(stored, request)
        frame.attrs["held_back"] = (*features_held_back(path, len(stored.fids)), len(stored.fids))
        return frame
    if dataset.driver == "MapInfo File":
        ending = ".tab" if head_of(path).lstrip().startswith(b"!") else ".mif"
        stored = read_stored(address_of(path, files, ending), encoding=request.encoding)
        _check_every_row_was_read(stored, files, request)
        return _selected(stored, request)
    return _read_whole(address_of(path, files, ".gpx" if dataset.driver == "GPX" else ""), request)


def _check_every_row_was_read(stored: Stored, files: list[Path], request: LayerRequest) -> None:
    """OGR stops without an error at the end of whichever of a .mif and its .mid is the shorter."""
    if files[-1].suffix.lower() == ".mid":
        rows = len(re.sub(rb'"[^"]*"', b"text", files[-1].read_bytes()).splitlines())
        shapes = len(re.findall(rb"(?im)^\s*(?:point|line|pline|region)\s+[-\dm]", files[0].read_bytes()))
        if max(rows, 0 if b"collection" in files[0].read_bytes().lower() else shapes) > len(stored.fids):
            raise damaged(request.name, "its .mif and .mid do not hold the same number of features")


def _read_whole(address: str, request: LayerRequest) -> gpd.GeoDataFrame:
    return _selected(read_stored(address, layer=_chosen_layer(address, request)), request)


def _selected(stored: Stored, request: LayerRequest) -> gpd.GeoDataFrame:
    frame = filtered(with_geometry(stored.table, stored.wkb, stored.crs, request), request, stored.fids)
    return _with_fid(frame, stored.fids, request, lambda: "")


def _read_by_feature(
    dataset: Dataset, files: list[Path], size: int, request: LayerRequest
) -> gpd.GeoDataFrame:
    """Attributes come first where that spares reading shapes that `where` leaves out, or too many of them."""
    path, options, ending = dataset.path, dict[str, Any](), _RANDOM_ACCESS[dataset.driver]
    if ending == ".shp":
        path = checked_shapefile(path, request)
        files, options = parts_of(path), {"encoding": BYTES_AS_TEXT}
    elif ending == ".gpkg":
        check_holds_features(path, request)
    address = address_of(path, files, ending)
    options["layer"] = None if ending == ".shp" else _chosen_layer(address, request)
    is_large = could_hold_too_many(size) or (request.where and size > _MOST_BYTES_READ_UNFILTERED)
    shapes_later = is_large and not uses_geometry(request)
    stored = read_stored(address, read_geometry=not shapes_later, **options)
    table, fids = decoded(stored.table, path, request) if ending == ".shp" else stored.table, stored.fids

    def own_name() -> str:
        return str(pyogrio.read_info(address, options["layer"])["fid_column"])

    if set(map(fold, words_of(request))) - set(map(fold, table.columns)) and ending != ".shp":
        table.attrs["fid_name"] = own_name()
    if shapes_later:
        table = filtered(table, request, fids)
        wkb = _stored_shapes(address, fids[table.index - 1], options, request)
        frame = with_geometry(table, wkb, stored.crs, request)
    else:
        frame = filtered(with_geometry(table, stored.wkb, stored.crs, request), request, fids)
    frame = with_holes_restored(frame, request) if ending == ".shp" else frame
    return _with_fid(frame, fids, request, own_name)


def _with_fid(
    frame: gpd.GeoDataFrame, fids: Any, request: LayerRequest, own_name: Callable[[], str]
) -> gpd.GeoDataFrame:
    """A GIS shows the feature id as a column, so users name it."""
    columns = set(map(fold, frame.columns))
    absent = [key for key in (request.id, request.field) if key and fold(key) not in columns]
    if not (asked := [key for key in absent if fold(key) in ("fid", fold(own_name()))]):
        return frame
    frame = frame.assign(**dict.fromkeys(asked, fids[frame.index - 1]))
    frame.attrs["named_by_fid"] = request.id in asked
    return frame


def _stored_shapes(address: str, fids: Any, options: dict[str, Any], request: LayerRequest) -> Any:
    batches, size = [np.empty(0, dtype=object)], 0
    step = max(_FEATURES_PER_BATCH, len(fids) // 200)
    for start in range(0, len(fids), step):
        batches.append(pyogrio.raw.read(address, columns=[], fids=fids[start : start + step], **options)[2])
        size += sum(len(stored or b"") for stored in batches[-1])
        if could_hold_too_many(size):
            raise too_many_vertices(request.name)
    return np.concatenate(batches)


def _chosen_layer(address: str, request: LayerRequest) -> str:
    names: list[str] = [name for name, geometry_type in pyogrio.list_layers(address) if geometry_type]
    if not names:
        raise InputError(f"{request.name} holds no layer of features. Export the features again.")
    if request.layer:
        matches = [name for name in names if name == request.layer] or [
            name for name in names if fold(name) == fold(request.layer)
        ]
        if not matches:
            raise InputError(
                f"{request.name} has no layer {request.layer!r}. {suggestion(request.layer, names)}"
            )
        return matches[0]
    if address.lower().endswith(".gpx"):  # it always has five layers, of which two repeat vertices as points
        names = [
            n
            for n in names
            if "_" not in n and pyogrio.read_info(address, n, force_feature_count=True)["features"]
        ]
        wanted = WANTED_DIMENSION.get(request.kind)
        fitting = [name for name in names if wanted is None or (name == "waypoints") == (wanted == POINT)]
        names = fitting or names
    if len(names) != 1:
        choice = request.example(f'layer = "{names[0] if names else "tracks"}"')
        raise InputError(
            f"{request.name} holds {len(names)} layers: {listing(names)}. Choose one with {choice}."
        )
    return names[0]
