"""The keys of `[haul]`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any

import geopandas as gpd
import pandas as pd
import shapely
from pydantic import GetPydanticSchema, ValidationInfo
from pydantic_core import core_schema

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, listing
from geo_biomass.inputs.layers.fields import Features, Lines, OneOrMore
from geo_biomass.inputs.layers.opening import open_layer
from geo_biomass.inputs.model import Model, key, reading_of
from geo_biomass.inputs.tables.rows import Row, Rows, read_rows
from geo_biomass.inputs.themes.places import Latitude, Longitude, Site
from geo_biomass.inputs.values import Also, Amount, Name, Positive, Text
from geo_biomass.spatial.geodesy.buffers import LON_LAT
from geo_biomass.spatial.geodesy.shapes import reproject
from geo_biomass.spatial.layers import AnyLayer, VectorLayer

LARGEST_DETOUR_FACTOR = 10
LARGEST_GAP_M = 500


class Source(Row):
    """A place from which biomass is hauled: to the plant, or to the source named in `to`."""

    unique = ("name",)

    name: Name = key("The name, which a route of [tool16] gives as its `origin`")
    lon: Longitude = key("Longitude", "degrees")
    lat: Latitude = key("Latitude", "degrees")
    to: Text | None = key(
        "The source that this one delivers to, such as a pellet works. By default the plant", default=None
    )


def _read_sources(given: Any, info: ValidationInfo) -> tuple[Source, ...]:
    reading = reading_of(info)
    is_plain_frame = hasattr(given, "columns") and not hasattr(given, "crs")
    if isinstance(given, Mapping) and "path" not in {str(key).lower() for key in given}:
        given = [given]
    if not isinstance(given, list | tuple) and not is_plain_frame:
        given = _rows_of(open_layer(given, "features", reading, "sources"))
    return read_rows(Source, given, reading, "sources")


def _rows_of(layer: AnyLayer) -> list[dict[str, Any]]:
    """A row for each name in a layer of sources."""
    assert isinstance(layer, VectorLayer)
    columns = {fold(column): column for column in layer.frame.columns}
    if (named_by := layer.id or columns.get("name")) is None:
        others = [column for column in layer.frame.columns if column != layer.frame.geometry.name]
        raise InputError(
            f"{layer.name} has no field `name`. Say which field names the sources with `id`. "
            f"Its fields: {listing(others) or 'none'}."
        )
    rows = []
    for name, features in layer.frame.groupby(named_by, sort=False, dropna=False):
        if pd.isna(name):
            raise InputError(f"{layer.name} has a feature with no {named_by}. Name every source.")
        onward = features[columns["to"]].dropna() if "to" in columns else ()
        lon, lat = centre_of(
            gpd.GeoSeries(features[layer.frame.geometry.name]),
            f"{layer.name} has several points named {name!r}. Name each its own.",
        )
        rows.append({"name": name, "lon": lon, "lat": lat, "to": next(iter(onward), None)})
    return rows


def centre_of(shapes: gpd.GeoSeries, if_several: str) -> tuple[float, float]:
    """A point, or the centroid of fields. The mean of several points would be a place where nothing is."""
    shape = shapely.union_all(reproject(shapes.values, shapes.crs, LON_LAT))
    if shape.geom_type == "MultiPoint":
        raise InputError(if_several)
    west, _, east, _ = shape.bounds
    if east - west > 180:  # it lies across the antimeridian
        shape = shapely.transform(shape, lambda xy: xy + (xy[:, :1] < 0) * (360, 0))
    centre = shape.centroid
    return centre.x - 360 * round(centre.x / 360), centre.y


class Evidence(Model):
    """Citations for what no program can judge."""

    detour_factor: Text | None = key("That a reference trip confirms the detour factor", default=None)


class Settings(Model):
    sources: Annotated[
        tuple[Source, ...],
        GetPydanticSchema(lambda *_: core_schema.with_info_plain_validator_function(_read_sources)),
        Also(Rows[Source] | Source | Features),
    ] = key("Where the hauls start: rows, or a layer of named points or fields")
    plant: Site | None = key("Where the hauls end. By default the site of [project_region]", default=None)
    roads: Annotated[tuple[Lines, ...], OneOrMore] = key(
        "Layers of roads, which make one network", default=()
    )
    detour_factor: Positive | None = key(
        "Road distance over the straight line, for sources that `roads` do not reach", "ratio", default=None
    )
    max_off_road_km: Positive = key("How far a place may lie from the nearest road", "km", default=2.0)
    road_gap_m: Amount = key("Gaps between roads up to this are bridged", "m", default=5.0)

    evidence: Evidence = key("Citations for what no program can judge", default=Evidence())

    def check(self) -> None:
        if not self.sources:
            raise InputError("`sources` has no places. Give at least one.")
        if not self.roads and self.detour_factor is None:
            raise InputError(
                "neither `roads` nor `detour_factor` is given. Give a road layer, or state the ratio of the "
                "distance by road to the straight line. The documents give no default for it."
            )
        if self.detour_factor is not None and not 1 <= self.detour_factor <= LARGEST_DETOUR_FACTOR:
            raise InputError(
                f"`detour_factor` is {self.detour_factor:g}. It multiplies the straight line, so give one from "
                f"1 to {LARGEST_DETOUR_FACTOR}: 1.3 for roads that are 30 % longer."
            )
        if self.road_gap_m > LARGEST_GAP_M:
            raise InputError(
                f"`road_gap_m` is {self.road_gap_m:g}, which would join roads that do not meet. Give at most "
                f"{LARGEST_GAP_M}, or draw the missing roads."
            )

    @property
    def source_names(self) -> list[str]:
        return [source.name for source in self.sources]
