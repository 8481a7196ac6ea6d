"""Reading one vector data set through OGR."""

from __future__ import annotations

import re
import shutil
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj.exceptions import CRSError

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, listing, suggestion
from geo_biomass.inputs.files.archives import scratch_folder
from geo_biomass.inputs.files.formats import Dataset
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.layers.vectors.features import (
    area_ha,
    could_hold_too_many,
    feature_names,
    hectares,
    too_many_vertices,
)
from geo_biomass.inputs.layers.vectors.filtering import filtered, uses_geometry
from geo_biomass.inputs.layers.vectors.points import points_from_file
from geo_biomass.inputs.layers.vectors.shapefiles import (
    BYTES_AS_TEXT,
    checked_shapefile,
    decoded,
    parts_of,
    with_holes_restored,
)
from geo_biomass.inputs.layers.vectors.vetting import (
    JSON_DRIVERS,
    check_holds_features,
    checked_json,
    checked_kml,
    kml_without_folders,
)

_FEATURES_PER_BATCH = 500
_MOST_BYTES_READ_UNFILTERED = 200 * 10**6  # up to this, reading straight through is the quicker way
_RANDOM_ACCESS = ("ESRI Shapefile", "GPKG", "OpenFileGDB")
_SLOW_FOLDER_COUNT = 8
Decoder = Callable[[pd.DataFrame], pd.DataFrame]


def read_dataset(dataset: Dataset, request: LayerRequest) -> gpd.GeoDataFrame:
    path, driver = dataset.path, dataset.driver
    if driver == "table":
        request.reading.files.append(path)
        return filtered(points_from_file(path, request), request)
    files = _files_of(dataset)
    request.reading.files.extend(files)
    size = sum(file.stat().st_size for file in files)
    with _ogr_errors(request):
        if driver == "KML":
            return _read_kml(path, request)
        if driver in JSON_DRIVERS:
            return _read_whole(f"{driver}:{checked_json(path, request)}", request)
        if driver not in _RANDOM_ACCESS:
            if could_hold_too_many(size):
                raise too_many_vertices(request.name)
            return _read_whole(_address(path, files), request)
        return _read_by_feature(dataset, files, size, request)


def read_remote(address: str, request: LayerRequest) -> gpd.GeoDataFrame:
    with _ogr_errors(request):
        return _read_whole(address, request)


def _files_of(dataset: Dataset) -> list[Path]:
    if dataset.driver == "ESRI Shapefile":
        return parts_of(dataset.path)
    if dataset.path.is_dir():
        return sorted(path for path in dataset.path.iterdir() if path.is_file() and path.suffix != ".lock")
    pending = dataset.path.with_name(f"{dataset.path.name}-wal")  # edits that a GIS has not merged yet
    return [dataset.path, pending] if pending.is_file() and pending.stat().st_size else [dataset.path]


def _address(path: Path, files: list[Path], ending: str = "") -> str:
    """A name that pyogrio and GDAL take as it stands: they read `!` as an archive, and some formats by ending."""
    address = str(path.absolute())
    if not re.search("[!;]", address) and path.suffix.lower() == (ending or path.suffix.lower()):
        return address
    copy = scratch_folder() / f"layer{ending or path.suffix}"
    if path.is_dir():
        return str(shutil.copytree(path, copy))
    for file in files:
        shutil.copyfile(file, copy if file == path else copy.with_suffix(file.suffix))
    return str(copy)


@contextmanager
def _ogr_errors(request: LayerRequest) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter(
                "ignore"
            )  # what GDAL warns of is found again here, and reported as findings
            yield
    except InputError:
        raise
    except (DataSourceError, DataLayerError, CRSError, shapely.errors.ShapelyError, ValueError) as error:
        cause = str(error).partition("; It might help")[0][:200]
        raise InputError(
            f"{request.name} is cut short or damaged, and cannot be read ({cause}). Download or export it again."
        ) from None


def _read_by_feature(
    dataset: Dataset, files: list[Path], size: int, request: LayerRequest
) -> gpd.GeoDataFrame:
    """Attributes come first where that spares reading shapes that `where` leaves out, or too many of them."""
    path, options = dataset.path, dict[str, Any]()
    decode: Decoder = lambda table: table  # noqa: E731
    if dataset.driver == "ESRI Shapefile":
        path = checked_shapefile(path, request)
        files, options = parts_of(path), {"encoding": BYTES_AS_TEXT}
        decode = lambda table: decoded(table, path, request)  # noqa: E731
    ending = {"ESRI Shapefile": ".shp", "GPKG": ".gpkg", "OpenFileGDB": ".gdb"}[dataset.driver]
    if dataset.driver == "GPKG":
        check_holds_features(path, request)
    address = _address(path, files, ending)
    options["layer"] = None if ending == ".shp" else _chosen_layer(address, request)
    is_large = could_hold_too_many(size) or (request.where and size > _MOST_BYTES_READ_UNFILTERED)
    if is_large and not uses_geometry(request):
        table, _, fids, crs = _read(address, read_geometry=False, **options)
        table = filtered(decode(table), request, fids)
        frame = _with_geometry(
            table, _stored_shapes(address, fids[table.index - 1], options, request), crs, request
        )
    else:
        table, stored, fids, crs = _read(address, **options)
        frame = filtered(_with_geometry(decode(table), stored, crs, request), request, fids)
    frame = with_holes_restored(frame, request) if ending == ".shp" else frame
    return _with_fid(frame, fids, request, lambda: pyogrio.read_info(address, options["layer"])["fid_column"])


def _with_fid(
    frame: gpd.GeoDataFrame, fids: Any, request: LayerRequest, own_name: Callable[[], str]
) -> gpd.GeoDataFrame:
    """A GIS shows the feature id as a column, so users name it."""
    columns = set(map(fold, frame.columns))
    absent = [key for key in (request.id, request.field) if key and fold(key) not in columns]
    asked = [key for key in absent if fold(key) in ("fid", fold(own_name()))]
    return frame.assign(**dict.fromkeys(asked, fids[frame.index - 1])) if asked else frame


def _stored_shapes(address: str, fids: Any, options: dict[str, Any], request: LayerRequest) -> Any:
    batches, size = [np.empty(0, dtype=object)], 0
    step = max(_FEATURES_PER_BATCH, len(fids) // 200)
    for start in range(0, len(fids), step):
        batches.append(pyogrio.raw.read(address, columns=[], fids=fids[start : start + step], **options)[2])
        size += sum(len(stored or b"") for stored in batches[-1])
        if could_hold_too_many(size):
            raise too_many_vertices(request.name)
    return np.concatenate(batches)


def _read(address: str, **options: Any) -> tuple[pd.DataFrame, Any, Any, Any]:
    about, fids, stored, columns = pyogrio.raw.read(
        address, return_fids=True, datetime_as_string=True, **options
    )
    table = pd.DataFrame(
        dict(zip(about["fields"], columns, strict=True)), index=pd.RangeIndex(1, len(fids) + 1)
    )
    table.attrs["dates"] = [
        c for c, dtype in zip(about["fields"], about["dtypes"], strict=True) if "date" in dtype
    ]
    return table.drop(columns="geometry", errors="ignore"), stored, fids, about["crs"]


def _read_whole(address: str, request: LayerRequest) -> gpd.GeoDataFrame:
    # Listing the layers of a GeoJSON file would parse all of it once more, and it has only one.
    layer = None if address.startswith("GeoJSON") else _chosen_layer(address, request)
    table, stored, fids, crs = _read(address, layer=layer)
    frame = filtered(_with_geometry(table, stored, crs, request), request, fids)
    # GeoJSON's `id` member, if it is a number, becomes the feature id.
    return _with_fid(frame, fids, request, lambda: "id" if (fids != np.arange(len(fids))).any() else "")


def _read_kml(path: Path, request: LayerRequest) -> gpd.GeoDataFrame:
    address = _address(checked := checked_kml(path, request), [checked], ".kml")
    names = [name for name, _ in pyogrio.list_layers(address)]
    if request.layer:
        chosen = [number for number, name in enumerate(names) if fold(name) == fold(request.layer)]
        if not chosen:
            raise InputError(
                f"{request.name} has no folder {request.layer!r}. {suggestion(request.layer, names)}"
            )
    elif len(names) > _SLOW_FOLDER_COUNT:  # OGR parses the whole file again for each folder
        address, chosen = str(kml_without_folders(checked)), [0]
    else:
        chosen = list(range(len(names)))
    folders = [_read(address, layer=number) for number in chosen]
    table = pd.concat([pd.DataFrame(), *(table for table, *_ in folders if len(table))], ignore_index=True)
    stored = np.concatenate(
        [np.empty(0, dtype=object), *(stored for _, stored, *_ in folders if stored is not None)]
    )
    return filtered(_with_geometry(table.set_axis(table.index + 1), stored, "EPSG:4326", request), request)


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
    if len(names) != 1:
        choice = request.example(f'layer = "{names[0] if names else "tracks"}"')
        raise InputError(
            f"{request.name} holds {len(names)} layers: {listing(names)}. Choose one with {choice}."
        )
    return names[0]


def _with_geometry(table: pd.DataFrame, stored: Any, crs: Any, request: LayerRequest) -> gpd.GeoDataFrame:
    stored = np.full(len(table), None) if stored is None else stored
    shapes = shapely.from_wkb(stored, on_invalid="ignore")
    is_open = shapely.is_missing(shapes)
    is_open[is_open] = [item is not None for item in stored[is_open]]
    shapes[is_open] = shapely.from_wkb(stored[is_open], on_invalid="fix")
    frame = gpd.GeoDataFrame(table, geometry=gpd.array.from_shapely(shapes), crs=crs)
    frame.attrs = table.attrs
    if (is_closed := is_open & ~shapely.is_missing(shapes)).any():
        names = feature_names(frame, is_closed, request)
        area = area_ha(shapely.force_2d(shapes[is_closed]), crs) if crs and request.crs is None else None
        size = f" ({hectares(area)})" if area else ""
        request.repaired(f"the outline of {names}{size} did not end where it began, and was closed.")
    return frame
