"""A layer's coordinate reference system: stated by the user, declared by the file, and never guessed."""

from __future__ import annotations

import math
import os
import re
from typing import Any, TypeAlias

import pyproj
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold
from geo_biomass.inputs.layers.request import DOUBT, LayerRequest
from geo_biomass.inputs.reading import Reading
from geo_biomass.spatial.geodesy.datums import is_sphere, unbound

Bounds: TypeAlias = tuple[float, float, float, float]  # west, south, east, north
LATITUDE_FIRST = "lat/lon"  # the `crs` of WGS84 coordinates that were stored the wrong way round
MODIS = "+proj=sinu +R=6371007.181 +units=m"
_MODIS_TILE_M = 6371007.181 * math.radians(10)
_OTHER_NAMES = {LATITUDE_FIRST: "EPSG:4326", "modis": MODIS, "sr-org:6974": MODIS, "sr-org:6842": MODIS}
_MARGIN_DEGREES = 3  # a country is often mapped in one UTM zone that it spills out of


def keep_proj_offline(reading: Reading) -> None:
    """With its network on, PROJ would fetch any grid whose address a CRS names."""
    if not reading.allow_remote and pyproj.network.is_network_enabled():
        os.environ["PROJ_NETWORK"] = "OFF"  # for GDAL's copies of PROJ, and for workers started later
        pyproj.network.set_network_enabled(False)
        reading.note(
            DOUBT, "PROJ's downloading of datum grids was turned off. To keep it, use --allow-remote."
        )


def is_latitude_first(request: LayerRequest) -> bool:
    return isinstance(request.crs, str) and fold(request.crs) == LATITUDE_FIRST


def crs_name(crs: CRS) -> str:
    crs = unbound(crs)
    code = crs.to_authority(min_confidence=90)
    return f"{':'.join(code)} ({crs.name})" if code else _plain_name(crs)


def _plain_name(crs: CRS) -> str:
    if crs.name.lower() not in ("unknown", "unnamed", "undefined"):
        return crs.name
    method = crs.coordinate_operation.method_name if crs.coordinate_operation else "longitude and latitude"
    return f"{method} on {crs.ellipsoid.name if crs.ellipsoid else 'an unnamed ellipsoid'}"


def looks_like_degrees(bounds: Bounds) -> bool:
    west, south, east, north = bounds
    return west >= -181 and east <= 361 and south >= -91 and north <= 91


def settled_crs(declared: Any, bounds: Bounds, request: LayerRequest, cell_size: float = 0) -> CRS:
    """The flat CRS to use. `crs` labels the coordinates as they stand; it does not move them."""
    own = _usable(declared)
    if request.crs is None:
        if own is None:
            raise _missing_crs(bounds, request)
        if not _is_mislabelled_modis(own, cell_size):
            return own
        request.repaired(
            "it is on MODIS's sinusoidal grid but labelled with the WGS84 ellipsoid, which would put it up to 21 km "
            "out of place. It was read on MODIS's sphere. If its label is right, repeat that as `crs`."
        )
        return CRS(MODIS)
    stated = _usable(_OTHER_NAMES.get(fold(request.crs), request.crs))
    if stated is None:
        raise InputError(
            f"{request.name}: crs = {str(request.crs)[:60]!r} is not a geographic or projected CRS. "
            'Give an EPSG code such as "EPSG:4326" or "EPSG:32636", a PROJ string, or WKT.'
        )
    if own is not None and not unbound(own).equals(unbound(stated), ignore_axis_order=True):
        request.repaired(
            f"it declares {crs_name(own)}, but all its coordinates were read as {crs_name(stated)}, as `crs` says. "
            "`crs` does not reproject: remove it if the layer's own is right."
        )
    return stated


def _is_mislabelled_modis(crs: CRS, cell_size: float) -> bool:
    """Earth Engine exports it so. Its name tells it, or else the size of its cells."""
    projection = unbound(crs).coordinate_operation
    if not projection or projection.method_name != "Sinusoidal" or is_sphere(crs):
        return False
    has_its_cells = any(math.isclose(cell_size, _MODIS_TILE_M / n, rel_tol=1e-6) for n in (1200, 2400, 4800))
    return has_its_cells or bool(re.search("(?i)MODIS|SR-ORG.{1,4}6974", crs.to_wkt()))


def _usable(given: Any) -> CRS | None:
    if not given or isinstance(given, bool):
        return None
    try:
        crs = CRS.from_user_input(given)
        crs = crs.to_2d() if len(crs.axis_info) > 2 else crs
    except (ProjError, TypeError, ValueError):
        return None
    is_placeholder = crs.name.lower().startswith("undefined ")  # GeoPackage's way to say that there is none
    return crs if (crs.is_geographic or crs.is_projected) and not is_placeholder else None


def extent_text(bounds: Bounds) -> str:
    west, south, east, north = bounds
    return f"x {west:.7g} to {east:.7g}, y {south:.7g} to {north:.7g}"


def _missing_crs(bounds: Bounds, request: LayerRequest) -> InputError:
    if looks_like_degrees(bounds):
        hint = "look like lon/lat (longitude and latitude). If they are on WGS84, write "
        hint += request.example('crs = "EPSG:4326"')
    else:
        hint = "look projected, as in a UTM zone. Ask the data's maker which, and write its code, as in "
        hint += request.example('crs = "EPSG:32636"')
    return InputError(f"{request.name} has no CRS. Its numbers ({extent_text(bounds)}) {hint}.")


def not_degrees(what: str, crs: CRS, bounds: Bounds, request: LayerRequest) -> InputError:
    example = request.example('crs = "EPSG:32636"')
    return InputError(
        f"{request.name} is in {crs_name(crs)}, but the coordinates of {what} ({extent_text(bounds)}) cannot be "
        f"degrees. Correct them, or if the whole layer is projected, give its true CRS, as in {example}."
    )


def check_area_of_use(crs: CRS, bounds: Bounds, request: LayerRequest) -> None:
    """Warn of data that lie wholly outside the part of the world for which their CRS is defined."""
    crs = unbound(crs)
    mislabelled = crs.is_projected and looks_like_degrees(bounds)
    code = (
        crs.to_epsg() if mislabelled and crs.area_of_use is None else None
    )  # a slow search, so only on suspicion
    area = _area_of_use(CRS.from_epsg(code) if code else crs)
    if area is None or area.bounds == (-180, -90, 180, 90) or crs.geodetic_crs is None:
        return
    try:
        to_degrees = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
        west, south, east, north = to_degrees.transform_bounds(*bounds)
    except ProjError:
        return
    in_latitude = south <= area.north + _MARGIN_DEGREES and north >= area.south - _MARGIN_DEGREES
    if in_latitude and _longitudes_meet(west, east, area.west, area.east) and not mislabelled:
        return
    if mislabelled and area.west < 0 < area.east and area.south < 0 < area.north:
        return  # a plane whose origin is real ground, so small numbers are no sign of degrees
    hint = ', and its numbers look like lon/lat (crs = "EPSG:4326")' if mislabelled else ""
    request.doubt(
        f"lies outside the area of use of its CRS, {crs_name(crs)}, which is longitude {area.west:g} to "
        f"{area.east:g} and latitude {area.south:g} to {area.north:g}{hint}. It was read as declared, so it may be "
        "out of place. If that CRS is wrong, set the true one with `crs`."
    )


def _area_of_use(crs: CRS) -> Any:
    """A CRS from a .prj has no area of its own, so it is looked up by the CRS's code or else its datum's."""
    if crs.area_of_use is not None:
        return crs.area_of_use
    codes = [crs.to_json_dict().get("id", {})]
    datum = crs.datum.to_json_dict().get("id", {}) if crs.datum else {}
    if datum.get("authority") == "EPSG" and 6000 < int(datum["code"]) < 7000:
        codes.append({"authority": "EPSG", "code": int(datum["code"]) - 2000})  # EPSG's rule for older datums
    for code in codes:
        try:
            if code.get("authority") == "EPSG":
                return CRS.from_epsg(code["code"]).area_of_use
        except ProjError:
            continue
    return None


def _longitudes_meet(west: float, east: float, area_west: float, area_east: float) -> bool:
    start = area_west - _MARGIN_DEGREES
    width = (area_east - area_west) % 360 or 360
    span = east - west if east >= west else east - west + 360
    return (west - start) % 360 <= width + 2 * _MARGIN_DEGREES or (start - west) % 360 <= span
