"""Features from wherever they are: files, a table of points, a GeoDataFrame or shapely geometries."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold
from geo_biomass.inputs.files.formats import Dataset
from geo_biomass.inputs.layers.datums import with_one_shift
from geo_biomass.inputs.layers.request import LayerRequest, NoFeatures
from geo_biomass.inputs.layers.vectors.features import Shapes, check_vertex_count, shapes_of, with_shapes
from geo_biomass.inputs.layers.vectors.files import read_dataset
from geo_biomass.inputs.layers.vectors.filtering import filtered, selects_nothing
from geo_biomass.inputs.layers.vectors.kml import read_kml
from geo_biomass.inputs.layers.vectors.tables import features_from_frame, numbered, stamped_crs
from geo_biomass.spatial.geodesy.shapes import reproject


def read_features(source: Any, request: LayerRequest) -> gpd.GeoDataFrame:
    """The features that `where` selects, as they were stored, indexed by their number."""
    if isinstance(source, list) and source and isinstance(source[0], Dataset):
        frame = _from_datasets(source, request)
    else:
        request.refuse_keys("not a file", "layer", "encoding")
        frame = filtered(_from_object(source, request), request)
    if frame.empty and request.where:
        raise selects_nothing(frame, request)
    if frame.empty:
        raise NoFeatures(
            request.name, f"{request.name} has no features. Give a layer that has some, or leave it out."
        )
    check_vertex_count(shapes_of(frame), request.name)
    return frame


def _from_datasets(datasets: list[Dataset], request: LayerRequest) -> gpd.GeoDataFrame:
    if any(dataset.driver not in ("table", "Parquet") for dataset in datasets):
        request.refuse_keys("not a table", "geometry")
    kml = [dataset.path for dataset in datasets if dataset.driver == "KML"]
    others = [dataset for dataset in datasets if dataset.driver != "KML"]
    parts = [read_dataset(dataset, request) for dataset in others]
    _note_held_back(parts, request)
    if request.id and len(parts) > 1:
        _keep_fids_apart(parts, others, request.id)
    return _joined([filtered(read_kml(kml, request), request), *parts] if kml else parts, request)


def _note_held_back(parts: list[gpd.GeoDataFrame], request: LayerRequest) -> None:
    """Every page of a download says that there is more, but the last; or each gives the count of them all."""
    pages = [part.attrs["held_back"] for part in parts if "held_back" in part.attrs]
    total = max((total for _, total, _ in pages if total), default=None)
    is_short = sum(count for *_, count in pages) < total if total else all(words for words, *_ in pages)
    if pages and is_short:
        words = next(words for words, *_ in pages if words)
        request.doubt(
            f"is incomplete: the server that it came from held features back ({words}). All that they cover is "
            "missing from the results. Download the other pages and give them all, as in pages/*.geojson, or "
            "download the whole data set as one file."
        )


def _keep_fids_apart(parts: list[gpd.GeoDataFrame], datasets: list[Dataset], column: str) -> None:
    """Each file counts its features afresh, so the same number in two files is not the same zone."""
    if (
        all(part.attrs.get("named_by_fid") for part in parts)
        and pd.concat([p[column] for p in parts]).duplicated().any()
    ):
        stems = [dataset.path.stem for dataset in datasets]
        for number, (part, stem) in enumerate(zip(parts, stems, strict=True), 1):
            part[column] = f"{stem if stems.count(stem) == 1 else number}-" + part[column].astype(str)


def _joined(parts: list[gpd.GeoDataFrame], request: LayerRequest) -> gpd.GeoDataFrame:
    filled = [part for part in parts if len(part)] or parts[:1]
    if len(filled) == 1:
        return filled[0]
    crs = filled[0].crs
    if request.crs is None and any(part.crs != crs for part in filled):
        if any(part.crs is None for part in filled):
            raise InputError(
                f"Some files of {request.name} have no CRS. Give each one, or set `crs` for all."
            )
        flat = [shapely.force_2d(shapes_of(part)) for part in filled]
        filled = [
            with_shapes(p, _moved_into(crs, s, p.crs, request), crs)
            for p, s in zip(filled, flat, strict=True)
        ]
    spelling = {fold(column): column for part in reversed(filled) for column in part.columns}
    tables = [pd.DataFrame(part.drop(columns="geometry")) for part in filled]
    table = pd.concat([_respelt(table, spelling) for table in tables], ignore_index=True)
    shapes = gpd.array.from_shapely(np.concatenate([shapes_of(part) for part in filled]))
    return gpd.GeoDataFrame(table.set_axis(table.index + 1), geometry=shapes, crs=crs)


def _moved_into(target: Any, shapes: Shapes, source: Any, request: LayerRequest) -> Shapes:
    if source.datum != target.datum:  # the notes on the target's own shift come with the joined layer
        quiet = replace(request, reading=replace(request.reading, findings=[]))
        source = with_one_shift(
            source, tuple(shapely.total_bounds(shapes)), replace(request, datum_shift=None)
        )
        target = with_one_shift(target, tuple(shapely.total_bounds(reproject(shapes, source, target))), quiet)
    return reproject(shapes, source, target)


def _respelt(table: pd.DataFrame, spelling: dict[str, str]) -> pd.DataFrame:
    """NAME in one file is the name of another, unless a file has both."""
    table.attrs = {}
    respelt = table.rename(columns=lambda column: spelling[fold(column)])
    return table if respelt.columns.has_duplicates else respelt


def _from_object(source: Any, request: LayerRequest) -> gpd.GeoDataFrame:
    if isinstance(source, gpd.GeoSeries):
        source = gpd.GeoDataFrame(geometry=source.rename("geometry"))
    elif not isinstance(source, pd.DataFrame):
        shapes = _geometries(source)
        source = gpd.GeoDataFrame(geometry=gpd.array.from_shapely(shapes), crs=stamped_crs(shapes))
    return features_from_frame(numbered(source), request)


def _geometries(source: Any) -> Any:
    items = list(source) if isinstance(source, list | tuple | np.ndarray) else [source]
    if all(isinstance(item, shapely.Geometry) for item in items):
        return np.array([*items, None], dtype=object)[:-1]
    if any(isinstance(item, Mapping) for item in items):
        raise InputError("a list of layers was given where one is needed. Give one layer, or merge them.")
    raise InputError(
        f"{str(source)[:60]!r} is not a layer. Give a path in quotes, or in Python a GeoDataFrame, "
        "a shapely geometry with its `crs`, or a DataArray."
    )
