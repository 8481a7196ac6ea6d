"""Small things that every step on a frame of features needs: its shapes, their names and their size."""

from __future__ import annotations

from typing import Any, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import listing
from geo_biomass.core.units import readable
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.spatial.geodesy.shapes import areas_ha

Shapes: TypeAlias = NDArray[Any]
Mask: TypeAlias = NDArray[np.bool_]

POINT, LINE, POLYGON = range(3)
COLLECT = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)
WANTED_DIMENSION = {"zones": POLYGON, "classes": POLYGON, "polygons": POLYGON, "lines": LINE, "points": POINT}

MOST_VERTICES = 100_000_000
BYTES_PER_VERTEX = 16
LARGEST_EXACT_FLOAT = 2**53  # past this, a float no longer holds every whole number
_MOST_NAMED = 5
_NOT_NAMES = ("description", "altitudeMode", "icon", "snippet", "other_tags")


def shapes_of(frame: gpd.GeoDataFrame | gpd.GeoSeries) -> Shapes:
    return np.asarray(frame.geometry.values, dtype=object)


def with_shapes(frame: gpd.GeoDataFrame, shapes: Shapes, crs: CRS | None = None) -> gpd.GeoDataFrame:
    changed = frame.copy(deep=False)
    changed["geometry"] = gpd.array.from_shapely(shapes)
    crs = crs or frame.crs
    return changed.set_crs(crs, allow_override=True) if crs else changed


def feature_names(frame: pd.DataFrame, chosen: Mask, request: LayerRequest) -> str:
    """`feature 3 (North farm)`, so that the user can find it. Features are counted from 1."""
    rows = frame[chosen]
    names = [_feature_name(number, row, request) for number, row in rows.head(_MOST_NAMED).iterrows()]
    more = [f"{len(rows) - len(names):,} more"] if len(rows) > len(names) else []
    return f"feature{'s' if len(rows) > 1 else ''} {listing(names + more)}"


def _feature_name(number: object, row: Any, request: LayerRequest) -> str:
    asked = [row[column] for column in (request.id, request.field) if column in row.index]
    texts = [value for column, value in row.items() if isinstance(value, str) and column not in _NOT_NAMES]
    known = [
        str(value)[:40] for value in [*asked, *texts] if str(value).strip() not in ("", "None", "nan", "<NA>")
    ]
    labels = list(dict.fromkeys(known))[:2]
    return f"{number} ({', '.join(labels)})" if labels else str(number)


def area_ha(shapes: Shapes, crs: Any) -> float:
    with_area = shapes[shapely.area(shapes) > 0]
    return float(areas_ha(with_area, crs).sum()) if len(with_area) else 0.0


def hectares(area: float) -> str:
    return f"{readable(area)} ha"


def note_closed_outlines(frame: gpd.GeoDataFrame, were_open: Mask, request: LayerRequest) -> None:
    if were_open.any():
        shapes = shapely.force_2d(shapes_of(frame)[were_open])
        is_placed = frame.crs and request.crs is None and np.isfinite(shapely.bounds(shapes)).all()
        try:
            area = area_ha(shapes, frame.crs) if is_placed else 0
        except InputError:  # its place is checked later
            area = 0
        size = f" ({hectares(area)})" if area else ""
        names = feature_names(frame, were_open, request)
        request.repaired(f"the outline of {names}{size} did not end where it began, and was closed.")


def collected(parts: list[Any]) -> Any:
    """One geometry of simple parts, or None."""
    dimensions = set(shapely.get_dimensions(parts).tolist()) if parts else set()
    if len(parts) < 2:
        return parts[0] if parts else None
    return COLLECT[dimensions.pop()](parts) if len(dimensions) == 1 else shapely.geometrycollections(parts)


def could_hold_too_many(stored_bytes: int) -> bool:
    return stored_bytes > MOST_VERTICES * BYTES_PER_VERTEX


def check_vertex_count(shapes: Shapes, name: str) -> None:
    if shapely.get_num_coordinates(shapes).sum(dtype=np.int64) > MOST_VERTICES:
        raise too_many_vertices(name)


def too_many_vertices(name: str) -> InputError:
    return InputError(
        f"{name} is past the limit of {MOST_VERTICES:,} vertices in a layer. Clip or simplify it, choose fewer "
        "features with `where`, or give a map of classes as a raster."
    )
