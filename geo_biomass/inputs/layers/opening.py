"""The way in for every layer: files and objects become checked `RasterLayer`s and `VectorLayer`s."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files.archives import is_scratch, no_room
from geo_biomass.inputs.files.formats import Dataset, head_of
from geo_biomass.inputs.files.paths import is_remote
from geo_biomass.inputs.files.remote import name_in
from geo_biomass.inputs.layers.crs import keep_proj_offline
from geo_biomass.inputs.layers.datasets import find_datasets
from geo_biomass.inputs.layers.request import LAYER_KEYS, Kind, LayerRequest, layer_keys
from geo_biomass.inputs.reading import LayerUse, Reading
from geo_biomass.spatial.layers import AnyLayer, RasterLayer, VectorLayer

_TAKES_RASTERS = ("classes", "values", "features_or_values")


def open_layer(given: Any, kind: Kind, reading: Reading, key: str) -> AnyLayer:
    """Read, repair and check a layer, and record it and its files in `reading`."""
    keys = layer_keys(given)
    if isinstance(keys["path"], os.PathLike):
        keys["path"] = os.fspath(keys["path"])
    request = LayerRequest(_name_of(keys["path"], key), kind, reading, **keys)
    keep_proj_offline(reading)
    try:
        layer = _open(request)
    except MemoryError:
        raise InputError(
            f"{request.name} does not fit in memory. Clip or simplify it, or narrow it."
        ) from None
    except OSError as error:
        raise no_room(request.name, error) or InputError(
            f"{request.name} cannot be read ({error}). Check the file and its permissions."
        ) from None
    finally:
        reading.files[:] = [path for path in dict.fromkeys(reading.files) if not is_scratch(path)]
    reading.layers.append(LayerUse(key, _role(kind, layer), layer, request.credit))
    return layer


def _are_paths(source: Any) -> bool:
    entries = source if isinstance(source, list | tuple) else [source]
    return bool(entries) and all(isinstance(entry, str | os.PathLike) for entry in entries)


def _name_of(source: Any, key: str) -> str:
    if isinstance(source, RasterLayer | VectorLayer):
        return source.name
    if not _are_paths(source):
        return f"the {type(source).__name__}" + (f" given as {key}" if key not in ("", "data") else "")
    if isinstance(source, str):
        name = name_in(source) if is_remote(source) else re.split(r"[\\/]", source.strip().rstrip("\\/"))[-1]
        return name or repr(source)
    return _name_of(os.fspath(source[0]), key) + (f" and {len(source) - 1} more" if len(source) > 1 else "")


def _role(kind: Kind, layer: AnyLayer) -> Literal["zones", "classes", "values", "features"]:
    if kind == "zones":
        return "zones"
    return "classes" if kind == "classes" else "values" if isinstance(layer, RasterLayer) else "features"


def _open(request: LayerRequest) -> AnyLayer:
    source = request.path
    if isinstance(source, RasterLayer | VectorLayer):
        request.refuse_keys(
            "open already", *(key for key in LAYER_KEYS if key not in ("path", "credit", "encoding"))
        )
        _check_form(isinstance(source, RasterLayer), request)
        return source
    if _are_paths(source):
        datasets, request = find_datasets(request)
        return _open_as(_holds_raster(datasets[0], request), datasets, request)
    if hasattr(source, "dataset_mask"):  # a file that rasterio has open
        return _open(replace(request, path=source.name, name=Path(source.name).name))
    return _open_as(hasattr(source, "dims"), source, request)


def _holds_raster(dataset: Dataset, request: LayerRequest) -> bool:
    if dataset.holds == "link":
        request.doubt("points to other data, of which the manifest has no hash. Keep a copy for auditors.")
        return not re.search(rb"<OGR|WFS_", head_of(dataset.path), re.IGNORECASE)
    return dataset.holds == "raster"


def _open_as(is_raster: bool, source: Any, request: LayerRequest) -> AnyLayer:
    _check_form(is_raster, request)
    # Each side loads its own libraries: rasterio is not needed by a project that has only vectors.
    if is_raster:
        from geo_biomass.inputs.layers.rasters import open_raster

        return open_raster(source, request)
    from geo_biomass.inputs.layers.vectors import open_vector

    return open_vector(source, request)


def _check_form(is_raster: bool, request: LayerRequest) -> None:
    if is_raster and request.kind not in _TAKES_RASTERS:
        raise InputError(
            f"{request.name} is a raster, but a vector layer is needed here. Give one, such as a .gpkg."
        )
    if not is_raster and request.kind == "values":
        raise InputError(
            f"{request.name} is not a raster, and one is needed here. Give one, such as a GeoTIFF."
        )
