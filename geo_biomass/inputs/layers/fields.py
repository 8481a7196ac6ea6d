"""The types of layers in a `Model`. Validating one opens the layer; GIS libraries load only then."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from pydantic import BeforeValidator, GetPydanticSchema, ValidationInfo
from pydantic_core import core_schema

from geo_biomass.inputs.layers.request import LAYER_KEYS as LAYER_KEYS
from geo_biomass.inputs.layers.request import Kind
from geo_biomass.inputs.model import LAYER_FIELD, Model, reading_of
from geo_biomass.spatial.layers import RasterLayer, VectorLayer

if TYPE_CHECKING:
    import pandas as pd
    import shapely
    import xarray as xr

LayerSource: TypeAlias = (
    "str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | pd.DataFrame | pd.Series[Any] "
    "| shapely.Geometry | Sequence[shapely.Geometry] | xr.DataArray | xr.Dataset"
)
"""One or more files, or the data itself. A GeoDataFrame is a DataFrame."""
LayerLike: TypeAlias = "LayerSource | Mapping[str, object]"
"""A source alone, or with keys: a `Layer`, or a dictionary like one."""


class Layer(dict[str, Any]):
    """A path, GeoDataFrame, shapely geometry or DataArray, with the keys that a project file would give it."""

    def __init__(self, path: LayerSource, **keys: object) -> None:
        super().__init__(path=path, **keys)


Layer.__doc__ = "\n".join(
    [
        f"{Layer.__doc__}\n\nA setting may add keys of its own, such as `within_km`.\n\nParameters\n----------",
        *(
            f"{name}\n{textwrap.indent(textwrap.fill(key.meaning, 96), '    ')}"
            for name, key in LAYER_KEYS.items()
        ),
    ]
)


def _opened_as(kind: Kind) -> GetPydanticSchema:
    def read(given: Any, info: ValidationInfo) -> Any:
        from geo_biomass.inputs.layers.opening import open_layer

        return open_layer(given, kind, reading_of(info), info.field_name or "")

    return GetPydanticSchema(lambda *_: core_schema.with_info_plain_validator_function(read))


Zones: TypeAlias = Annotated[VectorLayer, _opened_as("zones")]
"""Polygons to measure in, named by `id`. A section's other layers are checked against its first zones."""
Classes: TypeAlias = Annotated[RasterLayer | VectorLayer, _opened_as("classes")]
"""A raster of codes, or polygons with a `field`; with a legend or without."""
Values: TypeAlias = Annotated[RasterLayer, _opened_as("values")]
"""A raster of quantities, such as biomass or population."""
Polygons: TypeAlias = Annotated[VectorLayer, _opened_as("polygons")]
Lines: TypeAlias = Annotated[VectorLayer, _opened_as("lines")]
Points: TypeAlias = Annotated[VectorLayer, _opened_as("points")]
Features: TypeAlias = Annotated[VectorLayer, _opened_as("features")]
"""Any mix of points, lines and polygons."""
FeaturesOrValues: TypeAlias = Annotated[RasterLayer | VectorLayer, _opened_as("features_or_values")]

OneOrMore = BeforeValidator(lambda given: given if isinstance(given, list | tuple) else [given])
"""For `Annotated[tuple[Polygons, ...], OneOrMore]`, so that a single layer needs no brackets."""


class LayerEntry(Model):
    """A layer with keys of its own, such as `{ path = "roads.gpkg", within_km = 2 }`.

    A subclass declares those keys, and the layer itself as the field `data`.
    """

    @classmethod
    def keys_to_suggest(cls) -> list[str]:
        return [*LAYER_KEYS, *(key for key in super().keys_to_suggest() if key != LAYER_FIELD)]

    @classmethod
    def prepare(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return {LAYER_FIELD: given}
        of_layer = {key: value for key, value in given.items() if str(key).lower() in LAYER_KEYS}
        return {key: value for key, value in given.items() if key not in of_layer} | {LAYER_FIELD: of_layer}
