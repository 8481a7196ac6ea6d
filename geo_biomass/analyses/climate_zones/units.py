"""Refusing rasters that are not in the unit in which they would be read."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from geo_biomass.analyses.climate_zones.classifier import IMPOSSIBLE, LACKS, Classifier, is_impossible
from geo_biomass.analyses.climate_zones.settings import MEASURES, Settings
from geo_biomass.core.errors import InputError
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import listing
from geo_biomass.core.units import readable
from geo_biomass.methods.climate_zones import INPUTS
from geo_biomass.spatial.geodesy.ellipsoid import Floats
from geo_biomass.spatial.grids.lookup import in_cells, places_in, values_at
from geo_biomass.spatial.layers import VectorLayer

_LEAST_LIKELY_MM = 25  # any year's water in metres, or in mm a day, is below this
_MOST_MONTHLY_MM = 400  # as a mean of the months it is 4,800 mm a year, which few places pass
_NEEDED_WHERE = {
    "frost_days": "the mean temperature is above 18 °C. Give a raster, or `frost_days = 0` if it never freezes",
    "elevation": "the climate is tropical. Give a raster, or one height in metres for all the land",
    "warmest_month": "the mean temperature is 0 °C or less. Give a raster, or `temperature` as twelve months",
    "evapotranspiration": "the climate is not tropical. Give a raster of the yearly potential, in mm",
}


def check_units(settings: Settings, boundary: VectorLayer) -> list[Finding]:
    """Judge the values at a few hundred places. Returns how each raster was read."""
    places, classifier = places_in(boundary), Classifier.of(settings)
    stored = {
        key: [
            values_at(r.data, in_cells(r.data.grid, places, boundary.frame.crs))
            for r in settings.rasters(key)
        ]
        for key in INPUTS
    }
    arrays = [values for key in INPUTS for values in stored[key]]
    yearly = {key: values[np.isfinite(values)] for key, values in classifier.yearly(*arrays).items()}
    mapped = [key for key in INPUTS if stored[key] and yearly[key].size]
    doubts = [doubt for key in mapped if (doubt := _doubt(settings, key, np.array(stored[key]), yearly[key]))]
    if problems := doubts or list(refusals(settings, set(classifier(*arrays).tolist()))):
        raise InputError(*problems)
    return [_as_read(settings, key, yearly[key]) for key in mapped]


def refusals(settings: Settings, codes: set[int]) -> Iterator[str]:
    """The errors that some codes of the classifier stand for. A gap in a raster is not one."""
    for key in INPUTS:
        if IMPOSSIBLE[key] in codes:
            yield _impossible(settings, key if settings.rasters(key) else "temperature", "has cells")
        is_given = getattr(settings, key) is not None
        if LACKS[key] in codes and not is_given:
            yield f"{settings.where}: `{key}` is not given, and is needed where {_NEEDED_WHERE[key]}.".lstrip(
                ": "
            )


def _named(settings: Settings, key: str) -> str:
    names = listing(dict.fromkeys(raster.data.name for raster in settings.rasters(key)), most=2)
    return f"{settings.where} {key}: {names}".strip()


def _span(key: str, values: Floats) -> str:
    return f"{readable(values.min())} to {readable(values.max())} {MEASURES[key].symbol}"


def _impossible(settings: Settings, key: str, found: str) -> str:
    measure = MEASURES[key]
    hint = ' WorldClim 1 is in tenths of a degree: unit = "celsius_x10".' if measure.symbol == "°C" else ""
    return (
        f"{_named(settings, key)} {found} beyond the possible {measure.least} to {measure.most} "
        f"{measure.symbol}. Set `nodata` if they are blanks, or `unit`: {listing(measure.units, 'or')}.{hint}"
    )


def _doubt(settings: Settings, key: str, stored: Floats, yearly: Floats) -> str | None:
    if is_impossible(key, yearly).any():
        return _impossible(settings, key, f"gives {_span(key, yearly)}, with values")
    if all(raster.unit for raster in settings.rasters(key)):
        return None
    # In a cold country, tenths of a degree look like degrees.
    if MEASURES[key].symbol == "°C" and not np.nansum(stored % 1):
        return (
            f"{_named(settings, key)} holds whole numbers, which may be tenths of a degree, as in WorldClim 1. "
            'Add unit = "celsius_x10" or unit = "celsius".'
        )
    if MEASURES[key].symbol == "mm" and yearly.max() < _LEAST_LIKELY_MM:
        return (
            f"{_named(settings, key)} gives only {_span(key, yearly)} a year. "
            'Add unit = "m" or unit = "mm_per_day", or unit = "mm" if that is right.'
        )
    if MEASURES[key].symbol == "mm" and len(stored) == 1 and np.median(yearly) < _MOST_MONTHLY_MM:
        return (
            f"{_named(settings, key)} gives {_span(key, yearly)}, which may be a dry year's total or the mean "
            'of the months. Add unit = "mm" for the total, or unit = "mm_per_month".'
        )
    return None


def _as_read(settings: Settings, key: str, yearly: Floats) -> Finding:
    rasters, usual = settings.rasters(key), next(iter(MEASURES[key].units))
    units = listing(dict.fromkeys(raster.unit or usual for raster in rasters))
    message = f"`{key}` is read as {units}, which gives {_span(key, yearly)} at {yearly.size} places."
    if MEASURES[key].symbol == "°C" and not all(raster.unit for raster in rasters):
        return Finding(f"unit: {key}", "warning", f'{message} If that is right, add unit = "{usual}".')
    return Finding(f"unit: {key}", "pass", message)
