"""From the rasters' values to the area of each zone, refusing rasters that are in another unit."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from geo_biomass.analyses.climate_zones.settings import MEASURES, MONTHS, ClimateRaster, Settings
from geo_biomass.analyses.common.analysis import Study
from geo_biomass.core.errors import InputError
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import listing
from geo_biomass.core.units import readable
from geo_biomass.inputs.layers.datums import crs_of
from geo_biomass.inputs.layers.footprints import cell_sides_m, outlines
from geo_biomass.methods.climate_zones import CODES, INPUTS, zone_codes
from geo_biomass.spatial.geodesy.ellipsoid import Floats
from geo_biomass.spatial.grids.lookup import CombinedCells, in_cells, places_in, values_at
from geo_biomass.spatial.layers import NOT_COVERED, Grid, Legend, RasterLayer, VectorLayer
from geo_biomass.spatial.overlay import overlay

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


LEAST_LIKELY_MM = 25  # any year's water in metres, or in mm a day, is below this
_MOST_MONTHLY_MM = 400  # as a mean of the months it is 4,800 mm a year, which few places pass
_NEEDED_WHERE = {
    "frost_days": "the mean temperature is above 18 °C. Give a raster, or `frost_days = 0` if it never freezes",
    "elevation": "the climate is tropical. Give a raster, or one height in metres for all the land",
    "warmest_month": "the mean temperature is 0 °C or less. Give a raster, or `temperature` as twelve months",
    "evapotranspiration": "the climate is not tropical. Give a raster of the yearly potential, in mm",
}


def check_units(settings: Settings, boundary: VectorLayer) -> dict[str, Floats]:
    """Judge the values at a few hundred places. Returns those of each input that has a raster."""
    places, classifier = places_in(boundary), Classifier.of(settings)
    stored = {
        key: [
            values_at(r.data, in_cells(r.data.grid, places, crs_of(boundary))) for r in settings.rasters(key)
        ]
        for key in INPUTS
    }
    arrays = [values for key in INPUTS for values in stored[key]]
    yearly = {key: values[np.isfinite(values)] for key, values in classifier.yearly(*arrays).items()}
    mapped = [key for key in INPUTS if stored[key] and yearly[key].size]
    doubts = [doubt for key in mapped if (doubt := _doubt(settings, key, np.array(stored[key]), yearly[key]))]
    if problems := doubts or list(refusals(settings, set(classifier(*arrays).tolist()))):
        raise InputError(*problems)
    return {key: yearly[key] for key in mapped}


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


def span_of(key: str, values: Floats) -> str:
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
        return _impossible(settings, key, f"gives {span_of(key, yearly)}, with values")
    if all(raster.unit for raster in settings.rasters(key)):
        return None
    # In a cold country, tenths of a degree look like degrees.
    if MEASURES[key].symbol == "°C" and not np.nansum(stored % 1):
        return (
            f"{_named(settings, key)} holds whole numbers, which may be tenths of a degree, as in WorldClim 1. "
            'Add unit = "celsius_x10" or unit = "celsius".'
        )
    if MEASURES[key].symbol == "mm" and yearly.max() < LEAST_LIKELY_MM:
        return (
            f"{_named(settings, key)} gives only {span_of(key, yearly)} a year. "
            'Add unit = "m" or unit = "mm_per_day", or unit = "mm" if that is right.'
        )
    if MEASURES[key].symbol == "mm" and len(stored) == 1 and np.median(yearly) < _MOST_MONTHLY_MM:
        return (
            f"{_named(settings, key)} gives {span_of(key, yearly)}, which may be a dry year's total or the mean "
            'of the months. Add unit = "mm" for the total, or unit = "mm_per_month".'
        )
    return None


def finest(rasters: Sequence[RasterLayer], boundary: VectorLayer | None = None) -> Grid:
    """The grid whose cells are smallest on the ground, at the boundary or else at its own centre."""
    grids = dict.fromkeys(raster.grid for raster in rasters)
    return min(grids, key=lambda grid: math.prod(cell_sides_m(grid, boundary)))


def footprint(raster: RasterLayer) -> VectorLayer:
    grid, shape = raster.grid, outlines(raster)[0]
    if grid.crs.is_geographic:  # global grids often overhang the poles and the antimeridian by half a cell
        west = shape.bounds[0]
        shape = shape & shapely.box(west, -90, west + 360, 90)
    return VectorLayer(raster.name, gpd.GeoDataFrame(geometry=[shape], crs=grid.crs))


def boundary_of(settings: Settings, study: Study) -> VectorLayer | None:
    return settings.boundary or getattr(study.sections.get("strata"), "boundary", None)


def _rasters(settings: Settings) -> list[RasterLayer]:
    return [entry.data for key in INPUTS for entry in settings.rasters(key)]


def coded_zones(settings: Settings, boundary: VectorLayer | None) -> RasterLayer:
    """The classifier's codes on the finest grid."""
    grid = finest(_rasters(settings), boundary)
    return RasterLayer(
        "the derived climate zones", grid, CombinedCells(grid, _rasters(settings), Classifier.of(settings))
    )


@dataclass(frozen=True)
class Measured:
    zones: RasterLayer
    areas_ha: Mapping[int | str, float]  # by the classifier's code, and NOT_COVERED
    findings: Sequence[Finding]


def measure_zones(settings: Settings, boundary: VectorLayer | None) -> Measured:
    coded = coded_zones(settings, boundary)
    measured = overlay(replace(boundary or footprint(coded), id=None), {"code": coded}, overlaps="first")
    areas_ha: dict[int | str, float] = {
        (NOT_COVERED if code == NOT_COVERED else int(str(code))): area_ha
        for code, area_ha in measured.areas.groupby("code").area_ha.sum().items()
    }
    if problems := list(refusals(settings, {code for code in areas_ha if isinstance(code, int)})):
        raise InputError(*problems)
    legend = Legend("ipcc-climate-2019", {code: zone for zone, code in CODES.items()})
    zones = replace(coded, legend=legend, nodata=(*LACKS.values(), *IMPOSSIBLE.values()))
    return Measured(zones, areas_ha, measured.findings)
