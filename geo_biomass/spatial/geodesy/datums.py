"""Shifts between a datum and WGS84, and binding a CRS to one of them.

Left to itself, PROJ chooses a shift for each point, and none at all outside the areas of those that it knows. A
shape across the edge of such an area is torn by hundreds of metres. A bound CRS takes one shift everywhere.
"""

from __future__ import annotations

import re
import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from pyproj import CRS
from pyproj.crs import BoundCRS, CoordinateOperation  # type: ignore[attr-defined]
from pyproj.crs.coordinate_operation import ToWGS84Transformation
from pyproj.transformer import TransformerGroup

from geo_biomass.spatial.geodesy.ellipsoid import SEMI_MAJOR_M, WGS84, Floats

_ACCURACY = re.compile(r"Accurate to ([\d.]+) m")


@dataclass(frozen=True)
class Shift:
    """An operation from a datum to WGS84."""

    operation: dict[str, Any]  # as PROJJSON
    accuracy_m: float | None = None
    area: tuple[float, float, float, float] = (-180, -90, 180, 90)  # west, south, east, north

    @property
    def code(self) -> str:
        own = self.operation.get("id")
        return f"{own['authority']}:{own['code']}" if own else ""

    @property
    def is_zero(self) -> bool:
        return not any(parameter["value"] for parameter in self.operation.get("parameters", ()))

    def __str__(self) -> str:
        accuracy = "of unknown accuracy" if self.accuracy_m is None else f"accurate to {self.accuracy_m:g} m"
        return f"{self.operation['name']}{f' ({self.code})' if self.code else ''}, {accuracy}"

    def degrees_outside(self, lonlat: Floats) -> Floats:
        """How far each point lies outside the area for which it was made."""
        west, south, east, north = self.area
        width, past_west = (east - west) % 360 or 360, (lonlat[:, 0] - west) % 360
        across = np.minimum(past_west - width, 360 - past_west).clip(0)
        return np.asarray(np.hypot(across, np.maximum(south - lonlat[:, 1], lonlat[:, 1] - north).clip(0)))


def unbound(crs: CRS) -> CRS:
    return (crs.source_crs if crs.is_bound else None) or crs


def has_world_ellipsoid(crs: CRS) -> bool:
    """WGS84's, or GRS80, which is a tenth of a millimetre from it."""
    shape = crs.ellipsoid
    return bool(
        shape and shape.semi_major_metre == SEMI_MAJOR_M and abs(shape.inverse_flattening - 298.2572) < 1e-4
    )


def is_sphere(crs: CRS) -> bool:
    return bool(crs.ellipsoid and crs.ellipsoid.semi_major_metre == crs.ellipsoid.semi_minor_metre)


def bound(crs: CRS, shift: Shift) -> CRS:
    """WKT has no place for a bound operation's accuracy, so that travels as its remark."""
    remark = "Of unknown accuracy" if shift.accuracy_m is None else f"Accurate to {shift.accuracy_m:g} m"
    operation = CoordinateOperation.from_json_dict(shift.operation | {"remarks": remark})
    return CRS(BoundCRS(unbound(crs), WGS84, operation).to_wkt())


def shift_of(crs: CRS) -> Shift | None:
    """The shift to which a CRS is bound."""
    if not crs.is_bound or crs.coordinate_operation is None:
        return None
    accuracy = _ACCURACY.match(crs.coordinate_operation.remarks or "")
    return Shift(crs.coordinate_operation.to_json_dict(), float(accuracy[1]) if accuracy else None)


def never_shifted(crs: CRS) -> CRS:
    """The CRS with a datum that PROJ does not know, so that its longitudes and latitudes are WGS84's everywhere."""
    whole = unbound(crs).to_json_dict()
    geographic = whole.get("base_crs", whole)
    datum = geographic.pop("datum", None) or geographic.pop("datum_ensemble")
    geographic["datum"] = {key: datum[key] for key in ("ellipsoid", "prime_meridian") if key in datum}
    geographic["datum"] |= {"type": "GeodeticReferenceFrame", "name": "Unshifted datum"}
    for part in (whole, geographic):
        part.pop("id", None)
    geographic["name"] = "Unshifted longitude and latitude"
    return CRS(CRS.from_json_dict(whole).to_wkt())


def helmert_shift(crs: CRS, parameters: list[float], name: str) -> Shift:
    """From the 3 or 7 numbers of PROJ's +towgs84."""
    operation = ToWGS84Transformation(crs.geodetic_crs, *parameters).to_json_dict()
    return Shift(operation | {"name": name})


def as_shift(operation: CoordinateOperation) -> Shift | None:
    """None for a chain of operations that no single one can stand for."""
    whole = operation.to_json_dict()
    accuracy_m = operation.accuracy if operation.accuracy >= 0 else None
    area = operation.area_of_use.bounds if operation.area_of_use else Shift.area
    # A bound CRS sees to its own axes and prime meridian.
    steps = [
        step
        for step in whole.get("steps", [whole])
        if step["type"] == "Transformation" and step["method"]["name"] != "Longitude rotation"
    ]
    if len(steps) > 1:
        # The rotations and scales of Helmert shifts are so small that a chain of them adds up.
        terms = [list(CoordinateOperation.from_json_dict(step).towgs84) for step in steps]
        if not all(terms):
            return None
        total = np.sum([np.pad(term, (0, 7 - len(term))) for term in terms], axis=0)
        steps = [helmert_shift(CRS.from_json_dict(steps[0]["source_crs"]), total.tolist(), "").operation]
    label = {key: whole[key] for key in ("name", "id") if key in whole}
    return Shift(steps[0] | label, accuracy_m, area) if steps else None


def known_shifts(crs: CRS) -> tuple[Shift, ...]:
    """Those in PROJ's database that can be used here: some need a grid that is not installed."""
    return _known_shifts((crs.geodetic_crs or crs).to_wkt())


@lru_cache(maxsize=64)
def _known_shifts(geographic: str) -> tuple[Shift, ...]:
    with warnings.catch_warnings(action="ignore"):  # of the missing grids
        found = TransformerGroup(geographic, WGS84, allow_ballpark=False).transformers
    operations = (CoordinateOperation.from_json(transformer.to_json()) for transformer in found)
    return tuple(filter(None, map(as_shift, operations)))


def best_shift(shifts: tuple[Shift, ...], lonlat: Floats) -> Shift | None:
    """The most accurate of those that cover most of some points, or else the nearest to them."""
    outside = [shift.degrees_outside(lonlat) for shift in shifts]
    most_covered = max((np.mean(degrees == 0) for degrees in outside), default=0)

    def rank(number: int) -> tuple[float, ...]:
        shift, (west, south, east, north) = shifts[number], shifts[number].area
        misses = np.mean(outside[number] == 0) < 0.8 * most_covered
        accuracy_m = np.inf if shift.accuracy_m is None else shift.accuracy_m
        return misses, round(outside[number].min(), 1), accuracy_m, (east - west) % 360 * (north - south)

    return shifts[min(range(len(shifts)), key=rank)] if shifts else None
