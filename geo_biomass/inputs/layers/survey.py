"""Whether each layer fits the boundary, and what `geo-biomass check` shows of it."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.units import M2_PER_HA
from geo_biomass.inputs.layers.crs import crs_name
from geo_biomass.inputs.layers.datums import crs_of, note_coarse_shifts
from geo_biomass.inputs.layers.footprints import (
    cell_sides_m,
    lonlat_extent,
    meets,
    window_around,
)
from geo_biomass.inputs.layers.rasters.samples import codes_in, sample_of
from geo_biomass.inputs.layers.request import DOUBT
from geo_biomass.inputs.layers.summaries import LayerSummary, length_text, summary_of
from geo_biomass.inputs.layers.vectors.features import area_ha, hectares, shapes_of
from geo_biomass.inputs.layers.vectors.overlaps import note_class_overlaps, note_zone_overlaps
from geo_biomass.inputs.legends import code_key
from geo_biomass.inputs.reading import LayerUse, Reading
from geo_biomass.spatial.layers import AnyLayer, Legend, RasterLayer, VectorLayer

FEWEST_CELLS = 10
MOST_CELLS_CHECKED = 16_000_000
_FAR_DEGREES = 3  # beyond a project region's 250 km, in the tropics


def first_zones(reading: Reading) -> VectorLayer | None:
    layers = (use.layer for use in reading.layers if use.role == "zones")
    return next((layer for layer in layers if isinstance(layer, VectorLayer)), None)


def describe_layers(reading: Reading) -> list[LayerSummary]:
    zones = first_zones(reading)
    return [summary_of(use, zones) for use in reading.layers]


def check_layers(reading: Reading, *, refusing: bool = True, may_miss: Collection[str] = ()) -> None:
    """Refuse class layers that miss the boundary, or hold unlisted codes inside it. Warn of lesser misfits.

    The overlay by itself is not `refusing`: `not_covered` is an answer there, and it finds the codes itself.
    The layers under the keys `may_miss` have their gaps filled from the nearest class, so they need not reach it.
    """
    if (zones := first_zones(reading)) is None:
        return
    if any(isinstance(use.layer, RasterLayer) for use in reading.layers):
        from geo_biomass.spatial.overlay.cutting import start_compiling

        start_compiling()  # an overlay will follow, and on a first run this gains the time until then
    problems = Problems()
    for use in reading.layers:
        with problems.gathered(f"{reading.where} {'' if use.key == 'data' else use.key}".strip()):
            if use.layer is zones:
                note_zone_overlaps(zones, reading)
            else:
                _check(use, zones, reading, refusing and use.role == "classes", use.key in may_miss)
    note_coarse_shifts(zones, reading)
    problems.raise_if_any()


def too_coarse_for(layer: AnyLayer, distance_m: float) -> str | None:
    """A warning's text, if a raster's cells are wider than an access distance."""
    if not isinstance(layer, RasterLayer) or (side_m := max(cell_sides_m(layer.grid))) <= 1.01 * distance_m:
        return None
    return (
        f"{layer.name} is too coarse for an access distance of {length_text(distance_m)}: its cells are about "
        f"{length_text(side_m)} across. The area within reach is still exact, but the map cannot show what lies "
        "in so narrow a strip. Use a finer map if there is one."
    )


def _check(use: LayerUse, zones: VectorLayer, reading: Reading, must_fit: bool, may_miss: bool) -> None:
    layer = use.layer
    if isinstance(layer, VectorLayer) and (use.role != "classes" or layer.field is None):
        _warn_if_astray(layer, zones, reading)
        return
    if not meets(layer, zones):
        if must_fit and not may_miss:
            raise InputError(_misses(layer, zones))
        reading.note(DOUBT, _misses(layer, zones))
        return
    if isinstance(layer, RasterLayer):
        _warn_if_coarse(layer, zones, reading)
    else:
        note_class_overlaps(layer, zones, reading)
    if must_fit and layer.legend and _may_lack_codes(layer, layer.legend, zones):
        from geo_biomass.spatial.overlay import overlay

        # Only the overlay knows exactly which codes are inside, and its refusal gives their area.
        overlay(replace(zones, id=None), {"class": layer}, overlaps="first")


def _place_text(layer: AnyLayer) -> str:
    west, south, east, north = lonlat_extent(layer)
    if np.isnan(west):
        return "lies off the Earth"
    return f"spans longitude {west:.2f} to {east:.2f} and latitude {south:.2f} to {north:.2f}"


def _gap_degrees(first: Any, second: Any) -> float:
    across = min(max(first[0] - second[2] + turn, second[0] - first[2] - turn) for turn in (-360, 0, 360))
    return float(max(across, first[1] - second[3], second[1] - first[3], 0))


def _meets_if_swapped(layer: AnyLayer, zones: VectorLayer) -> bool:
    own, boundary = lonlat_extent(layer), lonlat_extent(zones)
    return _gap_degrees(own, boundary) > 0 and _gap_degrees(own[[1, 0, 3, 2]], boundary) == 0


def _misses(layer: AnyLayer, zones: VectorLayer) -> str:
    remedy = f"Check that it is the right file, and that its CRS, {crs_name(crs_of(layer))}, is true."
    if _meets_if_swapped(layer, zones):
        remedy = 'Latitude and longitude seem to be swapped in one of them: give that one crs = "lat/lon".'
    return (
        f"{layer.name} does not overlap the boundary, {zones.name}. It {_place_text(layer)}, and the boundary "
        f"{_place_text(zones)}. {remedy}"
    )


def _warn_if_astray(layer: AnyLayer, zones: VectorLayer, reading: Reading) -> None:
    """Roads and reserves may rightly lie outside the boundary, but not far outside it."""
    gap = _gap_degrees(lonlat_extent(layer), lonlat_extent(zones))
    if not gap <= _FAR_DEGREES or (gap and _meets_if_swapped(layer, zones)):
        reading.note(DOUBT, _misses(layer, zones))


def _warn_if_coarse(layer: RasterLayer, zones: VectorLayer, reading: Reading) -> None:
    across_m, down_m = cell_sides_m(layer.grid, zones)
    cell_ha, shapes = across_m * down_m / M2_PER_HA, shapes_of(zones.frame)
    for count in sorted({1, min(20, len(shapes)), len(shapes)}):  # a few of many zones usually settle it
        if (zones_ha := area_ha(shapes[:count], zones.frame.crs)) >= FEWEST_CELLS * cell_ha:
            return
    reading.note(
        DOUBT,
        f"{layer.name} is too coarse for the boundary: one cell is {hectares(cell_ha)}, and the whole of {zones.name} "
        f"is {hectares(zones_ha)}. Areas are still exact, but the map cannot show differences inside so small a "
        "boundary. Confirm its values on the ground, or use a finer map.",
    )


def _may_lack_codes(layer: AnyLayer, legend: Legend, zones: VectorLayer) -> bool:
    """False too where finding out would be heavy work: the run then finds out."""
    if isinstance(layer, VectorLayer):
        codes = layer.frame[layer.field]
        unlisted = [code for code in codes.dropna().unique() if code_key(code) not in legend.classes]
        suspects = replace(layer, frame=layer.frame[codes.isin(unlisted)])
        return bool(unlisted) and meets(suspects, zones)
    window = window_around(layer.grid, zones)
    if window is None or window[2] * window[3] > MOST_CELLS_CHECKED:
        return False
    return any(
        int(code) not in legend.classes or code % 1
        for code in codes_in(layer, sample_of(layer, window, MOST_CELLS_CHECKED))
    )
