"""Features from wherever they are: files, a table of points, a GeoDataFrame or shapely geometries."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files.formats import Dataset
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.layers.vectors.features import check_vertex_count, shapes_of, with_shapes
from geo_biomass.inputs.layers.vectors.files import read_dataset, read_remote
from geo_biomass.inputs.layers.vectors.filtering import filtered, selects_nothing
from geo_biomass.inputs.layers.vectors.points import points_from_frame
from geo_biomass.spatial.geodesy.shapes import reproject


def read_features(source: Any, request: LayerRequest) -> gpd.GeoDataFrame:
    """The features that `where` selects, as they were stored, indexed by their number."""
    if isinstance(source, list) and source and isinstance(source[0], Dataset):
        frame = _joined([read_dataset(dataset, request) for dataset in source], request)
    elif isinstance(source, str):
        frame = read_remote(source, request)
    else:
        request.refuse_keys("not a file", "layer", "encoding")
        frame = filtered(_from_object(source, request), request)
    if frame.empty and request.where:
        raise selects_nothing(frame, request)
    if frame.empty:
        raise InputError(f"{request.name} has no features. Give a layer that has some, or leave it out.")
    check_vertex_count(shapes_of(frame), request.name)
    return frame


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
        filled = [with_shapes(p, reproject(s, p.crs, crs), crs) for p, s in zip(filled, flat, strict=True)]
    table = pd.concat([pd.DataFrame(part.drop(columns="geometry")) for part in filled], ignore_index=True)
    shapes = gpd.array.from_shapely(np.concatenate([shapes_of(part) for part in filled]))
    return gpd.GeoDataFrame(table.set_axis(table.index + 1), geometry=shapes, crs=crs)


def _from_object(source: Any, request: LayerRequest) -> gpd.GeoDataFrame:
    if isinstance(source, gpd.GeoDataFrame) and source.active_geometry_name in source.columns:
        shapes, crs = shapes_of(source), source.crs
        table = pd.DataFrame(source.drop(columns=[source.active_geometry_name, "geometry"], errors="ignore"))
    elif isinstance(source, gpd.GeoSeries):
        shapes, crs, table = shapes_of(source), source.crs, pd.DataFrame(index=source.index)
    elif isinstance(source, pd.DataFrame):
        return points_from_frame(_numbered(source), request)
    else:
        shapes = _geometries(source, request)
        crs = _stamped_crs(shapes)
        table = pd.DataFrame(index=range(len(shapes)))
    return gpd.GeoDataFrame(_numbered(table), geometry=gpd.array.from_shapely(shapes.copy()), crs=crs)


def _stamped_crs(shapes: Any) -> CRS | None:
    """The CRS that the geometries carry as their SRID, as those from PostGIS do."""
    codes = np.unique(shapely.get_srid(shapes))
    try:
        return CRS.from_epsg(int(codes[0])) if len(codes) == 1 and codes[0] > 0 else None
    except CRSError:
        return None


def _numbered(table: pd.DataFrame) -> pd.DataFrame:
    """A named index, such as `dissolve` leaves, becomes a column that `id` or `field` can name."""
    if table.columns.has_duplicates:
        raise InputError("the table of features has two columns of one name. Keep one.")
    levels = [name for name in table.index.names if name is not None and name not in table.columns]
    table = table.reset_index(level=levels) if levels else table
    return table.set_axis(pd.RangeIndex(1, len(table) + 1))


def _geometries(source: Any, request: LayerRequest) -> Any:
    items = list(source) if isinstance(source, list | tuple | np.ndarray) else [source]
    if all(isinstance(item, shapely.Geometry) for item in items):
        return np.array([*items, None], dtype=object)[:-1]
    if any(isinstance(item, Mapping) for item in items):
        raise InputError("a list of layers was given where one is needed. Give one layer, or merge them.")
    raise InputError(
        f"{str(source)[:60]!r} is not a layer. Give a path in quotes, or in Python a GeoDataFrame, "
        "a shapely geometry with its `crs`, or a DataArray."
    )
