"""From the coordinates of cells' centres, which float32 and arithmetic leave slightly off, to an even grid."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold_keyword
from geo_biomass.inputs.layers.request import LayerRequest

FLOAT32_SLACK = float(np.finfo(np.float32).eps)
_FLOAT64_SLACK = 1e-12
_QUIET_DRIFT_CELLS = 0.01
_MOST_DRIFT_CELLS = (
    0.1  # enough for coordinates that were printed to few decimals, and for Gaussian latitudes
)
_DENOMINATORS = (1, 2, 4, 8, 10, 20, 24, 40, 100, 120, 200, 240, 720, 1000, 2000, 2400, 7200, 8000, 24000)
# The names and attributes by which the CF conventions, and custom, mark the x axis and the y axis.
_NAMES = (("x", "lon", "longitude", "easting"), ("y", "lat", "latitude", "northing"))
_DEGREES = (
    ("degreeseast", "degreeeast", "degreese", "degreee"),
    ("degreesnorth", "degreenorth", "degreesn", "degreen"),
)
_STANDARD_NAMES = (("longitude", "projectionxcoordinate"), ("latitude", "projectionycoordinate"))


def axis_named(coordinates: Mapping[str, Mapping[Any, Any]], axis: int) -> str | None:
    """Of some coordinates and their attributes, the one that is x (0) or y (1)."""
    marked = [
        name
        for name, attributes in coordinates.items()
        if fold_keyword(attributes.get("units")) in _DEGREES[axis]
        or fold_keyword(attributes.get("axis")) == "xy"[axis]
        or fold_keyword(attributes.get("standard_name")) in _STANDARD_NAMES[axis]
    ]
    return next(iter([name for name in coordinates if name.lower() in _NAMES[axis]] + marked), None)


def is_longitude(attributes: Mapping[Any, Any]) -> bool:
    return fold_keyword(attributes.get("units")) in _DEGREES[0]


def assumed_wgs84(request: LayerRequest) -> str:
    request.repaired("its axes are longitude and latitude with no datum, and were read as WGS84.", "pass")
    return "EPSG:4326"


def even_axis(
    given: Any, stored: tuple[float, float] | None, name: str, request: LayerRequest, *, wraps: bool = False
) -> tuple[float, float]:
    """The outer edge and the step. Slicing an array leaves its stored transform stale, so that is only a hint."""
    if given.dtype.kind not in "iuf" or not np.isfinite(given).all():
        raise InputError(
            f"The {name} coordinates of {request.name} are not numbers. Give those of its cells' centres."
        )
    centres, places = given.astype(float), np.arange(len(given)) + 0.5
    if wraps:  # a slice across the antimeridian, or across the 0 of 0 to 360
        centres = np.unwrap(centres, period=360) if np.abs(np.diff(centres)).max(initial=0) > 300 else centres
    if len(centres) == 1:
        if stored is None:
            raise InputError(
                f"{request.name} is one cell across in {name}. Give its size with .rio.write_transform."
            )
        return centres[0] - stored[1] / 2, stored[1]
    # Coordinates that float32 holds exactly, yet that are not round in binary, were rounded by it.
    was_rounded = (centres.astype(np.float32) == centres).all() and (
        (centres * 256 % 1).any() or np.ptp(np.diff(centres)) > 0
    )
    slack = np.abs(centres).max() * (FLOAT32_SLACK if was_rounded else _FLOAT64_SLACK)
    if stored and not was_rounded and np.abs(stored[0] + stored[1] * places - centres).max() <= slack:
        return stored
    edge, step = edge_and_step(centres, slack) if centres[0] != centres[-1] else (0.0, 0.0)
    drift = np.abs(edge + step * places - centres).max()
    if not step or drift > max(3 * slack, _MOST_DRIFT_CELLS * abs(step)):
        raise InputError(
            f"The {name} coordinates of {request.name} are not evenly spaced, so it is not a raster. "
            "Sort them, restore any that were dropped, or regrid it."
        )
    if drift > max(3 * slack, _QUIET_DRIFT_CELLS * abs(step)):
        request.doubt(
            f"has {name} coordinates that are not quite evenly spaced. They were read as even, which moves cells by "
            f"up to {drift / abs(step):.0%} of their size."
        )
    return edge, step


def edge_and_step(centres: NDArray[Any], slack: float) -> tuple[float, float]:
    """The grid through two or more cell centres: the roundest one that lies within `slack` of the outer two."""
    first, last, intervals = float(centres[0]), float(centres[-1]), len(centres) - 1
    step = (last - first) / intervals
    round_step = next(
        (near for near in _round_steps(abs(step)) if abs(near - abs(step)) * intervals <= 2 * slack), None
    )
    if not round_step:
        return first - step / 2, step
    step = math.copysign(round_step, step)
    edge = float(np.mean(centres.astype(float) - step * np.arange(len(centres)))) - step / 2
    for denominator in sorted({2 * round_step.denominator, *_DENOMINATORS}):
        if abs(round(edge * denominator) / denominator - edge) <= slack:
            return round(edge * denominator) / denominator, step
    return edge, step


def _round_steps(step: float) -> list[Fraction]:
    """From the roundest on. Cells smaller than a unit nearly always divide it: 0.1, 1/120, 1/3600."""
    divisors = [Fraction(1, round(1 / step))] if step < 1 else []
    return divisors + [Fraction(step).limit_denominator(10**power) for power in range(5)]
