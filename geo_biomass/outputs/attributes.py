"""A layer's attributes and shapes in the few types that every GIS format holds."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from geo_biomass.core.exhibits import GisLayer
from geo_biomass.core.text import printable
from geo_biomass.outputs.tables import with_index_as_columns

POINTS, LINES, POLYGONS = 0, 1, 2
Shapes = NDArray[np.object_]


def attributes_of(layer: GisLayer) -> pd.DataFrame:
    frame = with_index_as_columns(layer.frame)
    return pd.DataFrame(frame.drop(columns=frame.geometry.name)).reset_index(drop=True).rename(columns=str)


def storable_attributes(layer: GisLayer) -> pd.DataFrame:
    """Numbers stay numbers, and all else becomes text."""
    attributes = attributes_of(layer).infer_objects()
    return pd.DataFrame({name: _storable(values) for name, values in attributes.items()}, attributes.index)


def _storable(values: pd.Series) -> pd.Series:
    if values.dtype.kind in "fiu":
        return values
    return pd.Series([None if pd.isna(value) else printable(value) for value in values], dtype=object)


def shapes_of(layer: GisLayer) -> Shapes:
    return np.asarray(layer.frame.geometry.to_numpy(), dtype=object)


def dimension_of(shapes: Shapes) -> int:
    """The highest dimension among the shapes. A layer with none counts as polygons."""
    present = shapes[~shapely.is_missing(shapes) & ~shapely.is_empty(shapes)]
    return int(shapely.get_dimensions(present).max()) if len(present) else POLYGONS


def single_parts(shapes: Shapes) -> tuple[Shapes, NDArray[np.intp]]:
    """Every point, line and polygon, however deep in collections, and the index of the shape that holds it."""
    parts, owners = shapely.get_parts(shapes, return_index=True)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, inner = shapely.get_parts(parts, return_index=True)
        owners = owners[inner]
    present = ~shapely.is_empty(parts)
    return parts[present], owners[present]


def only(shapes: Shapes, dimension: int) -> Shapes:
    """Each shape's parts of one dimension as a multi-part shape, or None where it has no such part."""
    parts, owners = single_parts(shapes)
    wanted = shapely.get_dimensions(parts) == dimension
    gathered = np.full(len(shapes), None, dtype=object)
    if wanted.any():
        gather = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[dimension]
        gather(parts[wanted], indices=owners[wanted], out=gathered)
    return gathered


def with_shapes(frame: gpd.GeoDataFrame, shapes: Shapes, crs: CRS | None) -> gpd.GeoDataFrame:
    changed = pd.DataFrame(frame).assign(
        **{str(frame.geometry.name): gpd.array.from_shapely(shapes, crs=crs)}
    )
    return gpd.GeoDataFrame(changed, geometry=frame.geometry.name)
