"""The keys of `[climate_zones]`, and the units in which each may come."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any, TypeAlias

from pydantic import WrapValidator

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import suggestion
from geo_biomass.inputs.layers.fields import LayerEntry, Values, Zones
from geo_biomass.inputs.model import Model, key
from geo_biomass.inputs.numbers import parse_number
from geo_biomass.inputs.values import Also, one_of

MONTHS = 12
_DAYS_A_YEAR = 365.25


@dataclass(frozen=True)
class Measure:
    """A kind of quantity. Each unit has the factor and offset that turn it into the first unit."""

    symbol: str
    units: Mapping[str, tuple[float, float]]
    least: float  # wide of the records on Earth, so that only a wrong unit or a blank falls outside
    most: float
    adds_up: bool = False  # over the months


_DEGREES = {
    "celsius": (1, 0),
    "celsius_x10": (0.1, 0),
    "kelvin": (1, -273.15),
    "kelvin_x10": (0.1, -273.15),
    "fahrenheit": (5 / 9, -160 / 9),
}
_WATER = {
    "mm": (1, 0),
    "mm_x10": (0.1, 0),
    "m": (1000, 0),
    "mm_per_month": (MONTHS, 0),
    "mm_per_day": (_DAYS_A_YEAR, 0),
}
MEASURES = {
    "temperature": Measure("°C", _DEGREES, -70, 38),
    "frost_days": Measure("days", {"days": (1, 0)}, 0, 366, adds_up=True),
    "elevation": Measure("m", {"m": (1, 0), "ft": (0.3048, 0)}, -500, 9000),
    "rainfall": Measure("mm", _WATER, 0, 20_000, adds_up=True),
    "warmest_month": Measure("°C", _DEGREES, -70, 48),
    "evapotranspiration": Measure("mm", _WATER, 0, 6000, adds_up=True),
}
_UNITS = tuple(dict.fromkeys(unit for measure in MEASURES.values() for unit in measure.units))


class ClimateRaster(LayerEntry):
    data: Values = key("A raster of the quantity")
    unit: Annotated[str, one_of(*_UNITS)] | None = key(
        "What the cells hold, after the file's own scale and offset; by default celsius, mm, days or m",
        default=None,
    )


def _number_or_rasters(given: Any, read: Any) -> Any:
    if isinstance(given, Real):
        return parse_number(given)
    return read(given if isinstance(given, list | tuple) else [given])


Given: TypeAlias = Annotated[
    tuple[ClimateRaster, ...], WrapValidator(_number_or_rasters), Also(float | ClimateRaster)
]
"""One raster for the year or twelve for the months. A float in its place holds everywhere."""


class Settings(Model):
    temperature: Given = key(
        "Yearly mean temperature: a raster, twelve by month, or one number for all the land", "°C"
    )
    rainfall: Given = key("Yearly rainfall: a raster, twelve by month, or one number", "mm")
    frost_days: Given | None = key(
        "Days of frost a year, needed where the mean is above 18 °C", "days", default=None
    )
    evapotranspiration: Given | None = key(
        "Yearly potential evapotranspiration, needed outside the tropics", "mm", default=None
    )
    elevation: Given | None = key("Height above the sea, needed in the tropics", "m", default=None)
    warmest_month: Given | None = key(
        "Mean of the warmest month, needed at 0 °C or less unless `temperature` is monthly",
        "°C",
        default=None,
    )
    boundary: Zones | None = key(
        "Where to map; by default the boundary of [strata], or else the whole finest raster", default=None
    )

    def check(self) -> None:
        if problems := [problem for key in MEASURES if (problem := self._problem_with(key))]:
            raise InputError(*problems)
        if not any(self.rasters(key) for key in MEASURES):
            raise InputError("only numbers are given, so there is no map to make. Give at least one raster.")

    def rasters(self, key: str) -> tuple[ClimateRaster, ...]:
        given = getattr(self, key)
        return given if isinstance(given, tuple) else ()

    def _problem_with(self, key: str) -> str | None:
        given, measure = getattr(self, key), MEASURES[key]
        if isinstance(given, float) and not measure.least <= given <= measure.most:
            return f"`{key}` is {given:g}. Give {measure.symbol}, from {measure.least} to {measure.most}."
        may_be_monthly = key not in ("elevation", "warmest_month")
        if isinstance(given, tuple) and len(given) not in (1, MONTHS if may_be_monthly else 1):
            return f"`{key}` has {len(given)} rasters. Give one{', or twelve by month' * may_be_monthly}."
        for raster in self.rasters(key):
            if raster.unit and raster.unit not in measure.units:
                return f"{raster.unit!r} is not a unit of `{key}`. {suggestion(raster.unit, measure.units)}"
        return None
