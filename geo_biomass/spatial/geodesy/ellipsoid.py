"""The WGS84 ellipsoid, and moving points between CRSs. Points are arrays whose last axis is (x, y)."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS, Transformer

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Move: TypeAlias = Callable[[Floats], Floats]

WGS84 = CRS.from_epsg(4326)
SEMI_MAJOR_M = 6_378_137.0
_FLATTENING = 1 / 298.257223563
_E2 = _FLATTENING * (2 - _FLATTENING)
_E = _E2**0.5
M_PER_DEGREE = SEMI_MAJOR_M * np.pi / 180
_BY_SERIES = ("Lambert Azimuthal Equal Area", "Lambert Cylindrical Equal Area", "Equal Earth")


def as_crs(crs: Any) -> CRS:
    return crs if isinstance(crs, CRS) else CRS.from_user_input(crs)


def unit_m(crs: CRS) -> float:
    """The length of one unit of a CRS, at the equator if it is an angle."""
    factor = crs.axis_info[0].unit_conversion_factor
    return factor * SEMI_MAJOR_M if crs.is_geographic else factor


def same_crs(first: CRS, second: CRS) -> bool:
    return _same(first.srs, second.srs)


@lru_cache(maxsize=256)
def _same(first: str, second: str) -> bool:
    return first == second or CRS(first).equals(CRS(second), ignore_axis_order=True)


@lru_cache(maxsize=256)
def _transformer(source: str, target: str) -> Transformer:
    return Transformer.from_crs(source, target, always_xy=True)


def moved(points: Floats, source: CRS, target: CRS) -> Floats:
    """Points in another CRS. Those that it cannot hold are infinite."""
    if same_crs(source, target):
        return points
    found = _transformed(points, source, target)
    if _has_rough_inverse(source.srs) and target.is_geographic:
        with np.errstate(invalid="ignore"):
            miss = _transformed(_transformed(found, target, source), source, target) - found
            found -= np.where(np.abs(miss) < 1e-7, miss, 0.0)
    return found


def _transformed(points: Floats, source: CRS, target: CRS) -> Floats:
    x, y = points[..., 0].ravel(), points[..., 1].ravel()
    one = x.size == 1  # pyproj takes an array of one for a scalar, which NumPy warns of
    found = _transformer(source.srs, target.srs).transform(*((x[0], y[0]) if one else (x, y)))
    return np.stack(found, axis=-1).reshape(points.shape)


@lru_cache(maxsize=256)
def _has_rough_inverse(srs: str) -> bool:
    """PROJ inverts these by a series that is a millimetre out, which a small plot would feel."""
    crs = CRS(srs)
    projection = ((crs.source_crs if crs.is_bound else None) or crs).coordinate_operation
    return projection is not None and projection.method_name.startswith(_BY_SERIES)


def band_m2(latitude: Floats, start: Floats) -> Floats:
    """The area between `start` and a latitude, for each degree of longitude (Snyder 1987, eq. 3-12).

    The difference of the two values of q is rearranged so that a thin band keeps its digits, at a pole too.
    """
    first = np.sin(np.radians(start))
    rise = 2 * np.cos(np.radians(latitude + start) / 2) * np.sin(np.radians(latitude - start) / 2)
    second = first + rise
    product = _E2 * first * second
    rational = rise * (1 + product) / ((1 - _E2 * first**2) * (1 - _E2 * second**2))
    q = (1 - _E2) * (rational + np.arctanh(_E * rise / (1 - product)) / _E)
    return np.asarray(q * SEMI_MAJOR_M * M_PER_DEGREE / 2)


def square_degree_m2(latitude: Floats) -> Floats:
    """The derivative of `band_m2`."""
    angle = np.radians(latitude)
    return np.asarray(M_PER_DEGREE**2 * (1 - _E2) * np.cos(angle) / (1 - _E2 * np.sin(angle) ** 2) ** 2)


def geocentric_m(lonlat: Floats) -> Floats:
    """(x, y, z) from the Earth's centre, in which neither the poles nor the antimeridian are special."""
    longitude, latitude = np.radians(lonlat[..., 0]), np.radians(lonlat[..., 1])
    with np.errstate(invalid="ignore"):
        sine = np.sin(latitude)
        normal_m = SEMI_MAJOR_M / np.sqrt(1 - _E2 * sine**2)
        axial_m = normal_m * np.cos(latitude)
        return np.stack(
            [axial_m * np.cos(longitude), axial_m * np.sin(longitude), normal_m * (1 - _E2) * sine], axis=-1
        )
