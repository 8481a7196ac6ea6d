"""From the rasters' values to the code of a zone, or of the reason why there is none."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geo_biomass.analyses.climate_zones.settings import MEASURES, MONTHS, ClimateRaster, Settings
from geo_biomass.methods.climate_zones import INPUTS, zone_codes
from geo_biomass.spatial.geodesy.ellipsoid import Floats

NO_ZONE = 0
LACKS = {key: 100 + number for number, key in enumerate(INPUTS)}
IMPOSSIBLE = {key: 200 + number for number, key in enumerate(INPUTS)}

# Unit conversion and float32 must not move a value that is exactly on a threshold, such as 291.15 K.
_DECIMALS = 4
_DAYS_OF_MONTHS = (31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


@dataclass(frozen=True)
class Classifier:
    """Called with one array for each raster, in the order of `INPUTS`. It can be pickled."""

    conversions: Mapping[str, tuple[tuple[float, float], ...]]  # the factor and offset of each raster
    constants: Mapping[str, float]

    @classmethod
    def of(cls, settings: Settings) -> Classifier:
        conversions = {key: tuple(_conversions(key, settings.rasters(key))) for key in INPUTS}
        given = {key: getattr(settings, key) for key in INPUTS}
        return cls(conversions, {key: value for key, value in given.items() if isinstance(value, float)})

    def yearly(self, *arrays: Floats) -> dict[str, Floats]:
        """Each input in °C, days, m or mm; NaN where it is not given."""
        waiting, yearly = iter(arrays), {}
        for key in INPUTS:
            values = [next(waiting) * factor + offset for factor, offset in self.conversions[key]]
            if values:
                yearly[key] = (np.sum if MEASURES[key].adds_up else np.mean)(values, axis=0)
            elif key not in yearly or key in self.constants:
                yearly[key] = np.full(arrays[0].shape, self.constants.get(key, np.nan))
            if key == "temperature" and len(values) == MONTHS:
                yearly["warmest_month"] = np.max(values, axis=0)
        return {key: np.round(yearly[key], _DECIMALS) for key in INPUTS}

    def __call__(self, *arrays: Floats) -> NDArray[Any]:
        yearly = self.yearly(*arrays)
        codes = zone_codes(*yearly.values())
        codes = np.where(codes < 0, LACKS[INPUTS[0]] - 1 - codes, codes)
        for key, values in yearly.items():
            codes[is_impossible(key, values)] = IMPOSSIBLE[key]
        return codes


def is_impossible(key: str, values: Floats) -> NDArray[np.bool_]:
    return (values < MEASURES[key].least) | (values > MEASURES[key].most)


def _conversions(key: str, rasters: tuple[ClimateRaster, ...]) -> Iterator[tuple[float, float]]:
    units = MEASURES[key].units
    for month, raster in enumerate(rasters):
        if raster.unit == "mm_per_day" and len(rasters) == MONTHS:
            yield _DAYS_OF_MONTHS[month], 0
        elif raster.unit == "mm_per_month" and len(rasters) == MONTHS:
            yield units["mm"]
        else:
            yield units[raster.unit or next(iter(units))]
