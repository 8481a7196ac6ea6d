"""Where a CRS tears the globe."""

import warnings
from functools import lru_cache
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from pyproj import CRS

from geo_biomass.spatial.geodesy.ellipsoid import WGS84, moved

Box: TypeAlias = tuple[float, float, float, float]
"""The least x and y, then the greatest."""

OFF_SEAM_DEGREES = 1e-11
"""A point on a seam is moved this far, so that PROJ puts it on the right side."""

# Goode's Homolosine: the meridians between its lobes, north and south, as PROJ draws them.
_LOBES = {"igh": ((-40.0,), (-100.0, -20.0, 80.0)), "igh_o": ((-90.0, 60.0), (-60.0, 90.0))}
_HOMOLOSINE_JOIN = 40 + 44 / 60 + 11.8 / 3600  # where its sinusoidal part meets its Mollweide part
# These have no seam at the meridian opposite their own, or none within their area of use.
_SEAMLESS = ("utm", "tmerc", "etmerc", "stere", "sterea", "ups", "laea", "aeqd", "ortho", "gnom")


@lru_cache(maxsize=64)
def _projection(srs: str) -> tuple[str, float]:
    """PROJ's name for a projection, and its central meridian."""
    crs = CRS(srs)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that a PROJ string loses the datum, which is not needed here
        try:
            parameters = crs.to_dict()
        except RuntimeError:
            parameters = {}
    centre = 6 * parameters["zone"] - 183 if "zone" in parameters else parameters.get("lon_0", 0)
    return str(parameters.get("proj", "")), float(parameters.get("lonc", centre)) + _prime_meridian_deg(crs)


def _prime_meridian_deg(crs: CRS) -> float:
    meridian = crs.prime_meridian
    return float(np.degrees(meridian.longitude * float(meridian.unit_conversion_factor))) if meridian else 0.0


def seam_boxes(crs: CRS) -> list[Box]:
    """Boxes of longitude and latitude that cover the globe, in each of which the CRS is continuous."""
    name, centre = _projection(crs.srs)
    if name not in _LOBES:
        return [(centre - 180, -90.0, centre + 180, 90.0)]
    return [
        (centre + west, south, centre + east, south + 90)
        for tears, south in zip(_LOBES[name], (0.0, -90.0), strict=True)
        for west, east in pairwise((-180.0, *tears, 180.0))
    ]


def creases(crs: CRS) -> tuple[list[float], list[float]]:
    """The meridians and parallels across which a CRS is not smooth."""
    name, _ = _projection(crs.srs)
    meridians = [] if name in _SEAMLESS else [box[0] for box in seam_boxes(crs)]
    return meridians, [-_HOMOLOSINE_JOIN, 0.0, _HOMOLOSINE_JOIN] if name in _LOBES else []


def x_period(crs: CRS) -> float:
    """The width of one turn of the globe if x stands for longitude alone, as in Mercator. Otherwise 0."""
    return _x_period(crs.srs)


@lru_cache(maxsize=64)
def _x_period(srs: str) -> float:
    crs = CRS(srs)
    if crs.is_geographic:
        return round(2 * np.pi / crs.axis_info[0].unit_conversion_factor, 6)
    name, centre = _projection(srs)
    if name not in ("merc", "webmerc", "cea", "eqc", "mill", "gall"):
        return 0.0
    own = crs.geodetic_crs or WGS84
    centre -= _prime_meridian_deg(own)
    west, east = moved(np.array([[centre - 90, 0.0], [centre + 90, 0.0]]), own, crs)[:, 0]
    return float(2 * abs(east - west))
