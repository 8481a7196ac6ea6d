"""The keys of `[haul]`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import GetPydanticSchema, ValidationInfo
from pydantic_core import core_schema

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.layers.fields import Lines, OneOrMore
from geo_biomass.inputs.model import Model, reading_of
from geo_biomass.inputs.tables.rows import Row, read_rows
from geo_biomass.inputs.themes.places import Latitude, Longitude, Site
from geo_biomass.inputs.values import Amount, Name, Positive, Text

LARGEST_DETOUR_FACTOR = 10
LARGEST_GAP_M = 500


class Source(Row):
    """A place from which biomass is hauled: to the plant, or to the source named in `to`."""

    unique = ("name",)

    name: Name
    lon: Longitude
    lat: Latitude
    to: Text | None = None


def _read_sources(given: Any, info: ValidationInfo) -> tuple[Source, ...]:
    from geo_biomass.analyses.haul.places import rows_of
    from geo_biomass.inputs.layers.opening import open_layer

    reading = reading_of(info)
    is_plain_frame = hasattr(given, "columns") and not hasattr(given, "crs")
    if isinstance(given, Mapping) and "path" not in {str(key).lower() for key in given}:
        given = [given]
    if not isinstance(given, list | tuple) and not is_plain_frame:
        given = rows_of(open_layer(given, "features", reading, "sources"))
    return read_rows(Source, given, reading, "sources")


class Settings(Model):
    sources: Annotated[
        tuple[Source, ...],
        GetPydanticSchema(lambda *_: core_schema.with_info_plain_validator_function(_read_sources)),
    ]
    plant: Site | None = None
    roads: Annotated[tuple[Lines, ...], OneOrMore] = ()
    detour_factor: Positive | None = None
    max_off_road_km: Positive = 2.0
    road_gap_m: Amount = 5.0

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
