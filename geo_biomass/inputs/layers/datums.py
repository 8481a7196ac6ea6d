"""The one shift that takes a layer's datum to WGS84: chosen or given, recorded, and doubted where it is rough."""

from __future__ import annotations

import math

import numpy as np
import shapely
from pyproj import CRS
from pyproj.aoi import AreaOfInterest
from pyproj.crs import CoordinateOperation  # type: ignore[attr-defined]
from pyproj.database import query_crs_info
from pyproj.enums import PJType
from pyproj.exceptions import ProjError

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import listing
from geo_biomass.core.units import M2_PER_HA
from geo_biomass.inputs.layers.crs import Bounds
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.reading import Reading
from geo_biomass.spatial.geodesy.datums import (
    Shift,
    as_shift,
    best_shift,
    bound,
    has_world_ellipsoid,
    helmert_shift,
    is_sphere,
    known_shifts,
    never_shifted,
    shift_of,
    unbound,
)
from geo_biomass.spatial.geodesy.ellipsoid import WGS84, Floats, geocentric_m, moved
from geo_biomass.spatial.geodesy.shapes import areas_ha
from geo_biomass.spatial.layers import AnyLayer, RasterLayer, VectorLayer

DATUM = "input datum"  # the rule of these findings
NEAR_DEGREES = 3  # a shift is borrowed from this far off: it is then tens of metres out, and none is hundreds
MOST_SHARE_OF_WIDTH = 0.02  # of a plot, for a shift's accuracy
_REMEDY = "give the shift in local use as `datum_shift`: an EPSG operation's code, or 3 or 7 numbers."


def crs_of(layer: AnyLayer) -> CRS:
    return layer.grid.crs if isinstance(layer, RasterLayer) else layer.crs


def with_one_shift(crs: CRS, bounds: Bounds, request: LayerRequest) -> CRS:
    if request.datum_shift is not None:
        return _with_given_shift(crs, request)
    own = shift_of(crs)
    if is_sphere(crs):  # grids on a sphere are laid out on WGS84's longitudes and latitudes as they stand
        return unbound(crs) if own and own.is_zero else crs
    if _is_wgs84(crs) and (own is None or own.is_zero):
        return crs
    if own and not (own.is_zero and not has_world_ellipsoid(crs)):
        _record(request, crs, f"the shift that its CRS gives, {_numbers(crs)}, of unknown accuracy")
        return crs
    # On an old ellipsoid, a shift of 0, 0, 0 is what a program writes when it knows none.
    crs = unbound(crs)
    if earlier := _earlier_on_datum(crs, request.reading):
        shift = shift_of(crs_of(earlier))
        _record(request, crs, f"{shift or 'no shift'}, as {earlier.name} is")
        return bound(crs, shift) if shift else never_shifted(crs)
    return _with_best_shift(crs, _place(crs, bounds, request.reading), request)


def _is_wgs84(crs: CRS) -> bool:
    name = crs.datum.name.lower().replace("_", " ") if crs.datum else ""
    is_named = any(words in name for words in ("world geodetic system 1984", "wgs 84", "wgs84", "wgs 1984"))
    is_implied = "WGS" in (crs.ellipsoid.name if crs.ellipsoid else "") and name.startswith(
        ("unk", "not", "d unk")
    )
    return has_world_ellipsoid(crs) and (is_named or is_implied)


def _datum_name(crs: CRS) -> str:
    name = crs.datum.name if crs.datum else "unknown"
    is_unnamed = name.lower().startswith(("unk", "d_unk", "not", "unnamed")) and crs.ellipsoid
    return (
        f"an unnamed datum on the {crs.ellipsoid.name} ellipsoid"
        if is_unnamed and crs.ellipsoid
        else f"the datum {name}"
    )


def _numbers(crs: CRS) -> str:
    operation = crs.coordinate_operation
    numbers = operation.towgs84 if operation else None
    return ", ".join(f"{number:g}" for number in numbers) if numbers else getattr(operation, "name", "")


def _record(request: LayerRequest, crs: CRS, how: str, doubt: str = "") -> None:
    message = f"{request.name} is on {_datum_name(crs)}, and is taken to WGS84 by {how}. {doubt}"
    request.reading.note(DATUM, message.strip(), "warning" if doubt else "pass")


def _same_datum(first: CRS, second: CRS) -> bool:
    own, other = unbound(first).geodetic_crs, unbound(second).geodetic_crs
    return bool(own and other and (own.datum == other.datum or own.equals(other, ignore_axis_order=True)))


def _earlier_on_datum(crs: CRS, reading: Reading) -> AnyLayer | None:
    """Layers on one datum must be shifted alike, or they would be moved against each other."""
    for use in reading.layers:
        other = crs_of(use.layer)
        is_unshifted = other.datum == never_shifted(crs).datum if not other.is_bound else False
        if is_unshifted or (other.is_bound and _same_datum(crs, other)):
            return use.layer
    return None


def _place(crs: CRS, bounds: Bounds, reading: Reading) -> Floats:
    """Points over the ground that matters: the zones if they are known, and otherwise the layer."""
    zones = next((use.layer for use in reading.layers if use.role == "zones"), None)
    west, south, east, north = bounds
    if isinstance(zones, VectorLayer):
        crs, (west, south, east, north) = zones.crs, zones.frame.total_bounds
    lattice = np.stack(np.meshgrid(np.linspace(west, east, 7), np.linspace(south, north, 7)), axis=-1)
    lonlat = moved(lattice.reshape(-1, 2), crs, WGS84)
    return np.asarray(lonlat[np.isfinite(lonlat).all(axis=1)])


def _near(shifts: tuple[Shift, ...], place: Floats) -> tuple[Shift, ...]:
    return tuple(
        shift for shift in shifts if len(place) and shift.degrees_outside(place).min() <= NEAR_DEGREES
    )


def _with_best_shift(crs: CRS, place: Floats, request: LayerRequest) -> CRS:
    shifts = _near(known_shifts(crs), place)
    if not (shift := best_shift(shifts, place)):
        doubt = (
            f"That is a ballpark, which may put it hundreds of metres out of place. {_likely_datums(crs, place)}"
            f"Name its true CRS as `crs`, or {_REMEDY}"
        )
        _record(
            request, crs, "no shift, since none is known there", "" if has_world_ellipsoid(crs) else doubt
        )
        return crs
    if has_world_ellipsoid(crs) and all(other.is_zero for other in shifts):
        _record(request, crs, str(shift))
        return crs  # PROJ has nothing else to choose
    shifted, doubt = bound(crs, shift), ""
    if np.mean(shift.degrees_outside(place) == 0) < 0.9:
        west, south, east, north = shift.area
        doubt = (
            f"That was made for longitude {west:g} to {east:g} and latitude {south:g} to {north:g}, and the layer "
            "reaches outside it, where it is less accurate. It was used throughout, since a ballpark of no shift "
            f"would be {_apart_m(shifted, never_shifted(crs), place):,.0f} m from it. "
            f"To confirm or change it, {_REMEDY}"
        )
    _record(request, crs, str(shift), doubt)
    return shifted


def _apart_m(first: CRS, second: CRS, place: Floats) -> float:
    elsewhere = moved(moved(place, WGS84, first), second, WGS84)
    return float(np.median(np.linalg.norm(geocentric_m(elsewhere) - geocentric_m(place), axis=-1)))


def _likely_datums(crs: CRS, place: Floats) -> str:
    """Those that were used there, on the layer's ellipsoid."""
    if not len(place) or has_world_ellipsoid(crs) or not crs.ellipsoid:
        return ""
    lon, lat = np.median(place, axis=0)
    local = query_crs_info("EPSG", PJType.GEOGRAPHIC_2D_CRS, AreaOfInterest(lon, lat, lon, lat))
    hints = []
    for other in (
        CRS.from_epsg(info.code) for info in local if info.area_of_use and info.area_of_use.west > -180
    ):
        if _same_ellipsoid(other, crs) and (shift := best_shift(_near(known_shifts(other), place), place)):
            hints += [f'{other.name} (datum_shift = "{shift.code}")'] if shift.code else []
    return f"Its ellipsoid and place fit {listing(hints, 'or', most=4)}. " if hints else ""


def _same_ellipsoid(first: CRS, second: CRS) -> bool:
    own, other = first.ellipsoid, second.ellipsoid
    return bool(
        own
        and other
        and math.isclose(own.semi_major_metre, other.semi_major_metre, abs_tol=1)
        and math.isclose(own.semi_minor_metre, other.semi_minor_metre, abs_tol=1)
    )


def _with_given_shift(crs: CRS, request: LayerRequest) -> CRS:
    given = request.datum_shift
    if given == ():
        _record(request, crs, "no shift, as `datum_shift` says")
        return unbound(crs) if _is_wgs84(crs) else never_shifted(crs)
    if isinstance(given, tuple):
        shift = helmert_shift(crs, list(given), f"the shift {', '.join(f'{number:g}' for number in given)}")
    else:
        shift = _registered_shift(int(given or 0), crs, request)
    shifted, earlier = bound(crs, shift), _earlier_on_datum(crs, request.reading)
    differs = earlier and _numbers(crs_of(earlier)) != _numbers(shifted)
    doubt = (
        f"{earlier.name} is on that datum too, and takes another. Give both the same."
        if earlier and differs
        else ""
    )
    _record(request, crs, f"{shift}, as `datum_shift` says", doubt)
    return shifted


def _registered_shift(code: int, crs: CRS, request: LayerRequest) -> Shift:
    try:
        operation = CoordinateOperation.from_epsg(code)
        ends = [CRS.from_json_dict(operation.to_json_dict()[end]) for end in ("source_crs", "target_crs")]
    except (ProjError, KeyError):
        operation, ends = None, []
    shift = as_shift(operation) if operation and _is_wgs84(ends[1]) and operation.is_instantiable else None
    if shift and _same_ellipsoid(ends[0], crs):
        return shift
    what = f"is {operation.name}, which cannot take" if operation else "is no operation that takes"
    known = [str(shift) for shift in known_shifts(crs)]
    raise InputError(
        f"{request.name}: datum_shift EPSG:{code} {what} {_datum_name(crs)} to WGS84 here. "
        + (
            f"Choose from: {'; '.join(known[:8])}."
            if known
            else "Give the code of one that does, or its numbers."
        )
    )


def note_coarse_shifts(zones: VectorLayer, reading: Reading) -> None:
    """A shift's error moves one layer over another, unless both take the same."""
    layers = [use.layer for use in reading.layers]
    if not any(crs_of(layer).is_bound for layer in layers) or all(
        _same_datum(crs_of(layer), zones.crs) for layer in layers if crs_of(layer) is not zones.crs
    ):
        return
    width_m = 0.0
    for layer in layers:
        shift = shift_of(crs_of(layer))
        if (
            not shift
            or not shift.accuracy_m
            or (layer is not zones and _same_datum(crs_of(layer), zones.crs))
        ):
            continue
        width_m = width_m or _typical_width_m(zones)
        if shift.accuracy_m > MOST_SHARE_OF_WIDTH * width_m:
            reading.note(
                DATUM,
                f"The datum shift of {layer.name} is accurate to {shift.accuracy_m:g} m, which is coarse for the plots "
                f"of {zones.name}, about {width_m:,.0f} m across: some {min(1, shift.accuracy_m / width_m):.0%} of a "
                f"plot may lie on its neighbour's ground. Check it against a GPS point, and {_REMEDY}",
            )


def _typical_width_m(zones: VectorLayer) -> float:
    """That of the plot in which the median hectare lies, so that islets and slivers do not count."""
    parts = shapely.get_parts(zones.geometries[:: 1 + len(zones.frame) // 200])
    areas = np.sort(areas_ha(parts, zones.crs))
    return math.sqrt(areas[np.searchsorted(areas.cumsum(), areas.sum() / 2)] * M2_PER_HA)
