"""Places given by their longitude and latitude, or by a layer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, TypeAlias

from pydantic import GetPydanticSchema, PlainValidator, ValidationInfo
from pydantic_core import core_schema

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.model import Model, key, reading_of
from geo_biomass.inputs.numbers import parse_number
from geo_biomass.inputs.values import Also
from geo_biomass.spatial.layers import VectorLayer


def _degrees(name: str, limit: int, remedy: str) -> PlainValidator:
    def read(value: Any) -> float:
        if abs(degrees := parse_number(value)) > limit:
            raise InputError(f"{degrees:g} is not a {name}, which runs from -{limit} to {limit}. {remedy}")
        return degrees

    return PlainValidator(read)


Longitude: TypeAlias = Annotated[
    float, _degrees("longitude", 180, "Give decimal degrees in WGS84, negative to the west.")
]
Latitude: TypeAlias = Annotated[
    float,
    _degrees("latitude", 90, "Give decimal degrees in WGS84, and see that lon and lat are not swapped."),
]


class Point(Model):
    lon: Longitude = key("Longitude in WGS84, negative to the west", "degrees")
    lat: Latitude = key("Latitude in WGS84, negative to the south", "degrees")


def points_layer(name: str, points: Sequence[tuple[float, float]]) -> VectorLayer:
    """A layer of (lon, lat) pairs."""
    import geopandas as gpd
    import shapely

    return VectorLayer(name, gpd.GeoDataFrame(geometry=[shapely.Point(point) for point in points], crs=4326))


def _read_site(given: Any, info: ValidationInfo) -> Any:
    from geo_biomass.inputs.layers.opening import open_layer

    key = info.field_name or ""
    if isinstance(given, list | tuple):
        raise InputError("a list does not say which number is which. Write { lon = ..., lat = ... }.")
    if isinstance(given, Mapping) and "path" not in {str(name).lower() for name in given}:
        point = Point.model_validate(given, context=info.context)
        return points_layer(key, [(point.lon, point.lat)])
    return open_layer(given, "features", reading_of(info), key)


Site: TypeAlias = Annotated[
    VectorLayer,
    GetPydanticSchema(lambda *_: core_schema.with_info_plain_validator_function(_read_site)),
    Also(Point),
]
"""`{ lon = 32.6, lat = 0.3 }`, or a layer of points, lines or polygons."""
