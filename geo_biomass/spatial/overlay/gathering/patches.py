"""Polynomials that stand in for PROJ over a small patch of pixel space, each checked before it is used."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from geo_biomass.spatial.compiling import hot_kernel
from geo_biomass.spatial.geodesy import edges as ed
from geo_biomass.spatial.geodesy.clipping import clipped
from geo_biomass.spatial.geodesy.ellipsoid import Floats, geocentric_m
from geo_biomass.spatial.geodesy.seams import Box
from geo_biomass.spatial.grids.cell_areas import areal_scale_m2
from geo_biomass.spatial.grids.placement import Placement, lattice

_UNIT: Box = (-1.0, -1.0, 1.0, 1.0)
_NODES = lattice(_UNIT, np.cos(np.pi * (np.arange(7) + 0.5) / 7))
_CLOSE_NODES = lattice(_UNIT, (np.arange(24) + 0.5) / 12 - 1)  # for a patch that is partly off its sheet
_DEGREES = (2, 5)
_AREA_TOLERANCE = 5e-10
_MOST_SKEW = 0.2  # how far from affine a change of coordinates may be, in half-widths of the patch
# A polynomial follows any projection over 20 km. What it misses there is PROJ's own noise, a change of
# datum shift, or a pole.
_SMALL_M, _SMALL_TOLERANCE = 20_000.0, 2e-6


class TooRough(Exception):
    """The patch must be divided."""


class Patch:
    """A box of pixel space. Unit coordinates run from -1 to 1 across it. If `forced`, any fit will do."""

    def __init__(self, base: Placement, box: Box, *, forced: bool = False) -> None:
        self.base, self.forced = base, forced
        self.centre = np.array([box[0] + box[2], box[1] + box[3]]) / 2
        self.half = np.array([box[2] - box[0], box[3] - box[1]]) / 2
        self.nodes = _NODES
        self.lonlat = base.to_lonlat(self.pixels)
        if np.isnan(self.lonlat).any():
            lonlat = base.to_lonlat(self.centre + self.half * _CLOSE_NODES)
            real = ~np.isnan(lonlat[:, 0])
            if real.mean() < 0.35 and not (forced and real.any()):
                raise TooRough
            self.nodes, self.lonlat = _CLOSE_NODES[real], lonlat[real]

    @property
    def pixels(self) -> Floats:
        return np.asarray(self.centre + self.half * self.nodes)

    @cached_property
    def ground_m(self) -> Floats:
        return geocentric_m(self.lonlat)

    @cached_property
    def size_m(self) -> float:
        return float(np.linalg.norm(np.ptp(self.ground_m, axis=0)))

    def fit(self, points: Floats, values: Floats, tolerance: float, span: float) -> Floats:
        """Coefficients [i, j, k] of x**i y**j for each column k of `values`, which are of the size of `span`."""
        real = np.isfinite(values).all(axis=1)
        if not real.all():
            if real.mean() < 0.9 and not (self.forced and real.any()):
                raise TooRough
            points, values = points[real], values[real]
        for degree in (0, 1) if self.forced else _DEGREES:
            coefficients, error = _least_squares(points, values, degree)
            if error <= tolerance:
                return coefficients
        if self.forced or (error <= _SMALL_TOLERANCE * span and self.size_m < _SMALL_M):
            return coefficients
        raise TooRough

    def areal_scale(self) -> Floats:
        """Square metres to a square pixel, as coefficients of x**i y**j in pixels from the centre."""
        scale_m2 = areal_scale_m2(self.base.grid, self.pixels)
        largest = float(np.nan_to_num(scale_m2).max())
        terms = self.fit(self.nodes, scale_m2[:, None], _AREA_TOLERANCE * largest, largest)[..., 0]
        i, j = np.nonzero(np.abs(terms) >= 2e-11 * largest)
        terms = terms[: i.max() + 1, : j.max() + 1]
        return np.asarray(
            terms / np.outer(*(half ** np.arange(n) for half, n in zip(self.half, terms.shape, strict=True)))
        )

    def chart(self, coordinates: Floats, tolerance_m: float) -> "Chart":
        """The way back from other coordinates, given their values at the nodes."""
        if not np.isfinite(coordinates).all():
            raise TooRough
        origin = coordinates.mean(axis=0)
        affine = _least_squares(self.nodes, coordinates - origin, 1)[0]
        axes, origin = np.array([affine[1, 0], affine[0, 1]]), origin + affine[0, 0]
        if not abs(np.linalg.det(axes)) > 0:
            raise TooRough
        roughly = (coordinates - origin) @ np.linalg.inv(axes)
        skew = float(np.abs(roughly - self.nodes).max())
        if skew > _MOST_SKEW and not self.forced:
            raise TooRough
        # Each axis is scaled to the ground, as a patch may be long and thin.
        slopes = _least_squares(self.nodes, self.ground_m - self.ground_m[0], 1)[0]
        half_m = np.linalg.norm([slopes[1, 0], slopes[0, 1]], axis=1).clip(1e-9)
        terms_m = self.fit(roughly, self.nodes * half_m, tolerance_m, self.size_m)
        bend_m = float(np.abs(terms_m[np.add.outer(*[np.arange(len(terms_m))] * 2) > 1]).sum())
        terms = terms_m * (self.half / half_m)
        terms[0, 0] += self.centre
        step = 2 * (tolerance_m / max(bend_m, 1e-3 * tolerance_m)) ** 0.5
        return Chart(origin, axes, 1.01 + 2 * min(skew, _MOST_SKEW), terms, step)


@dataclass(frozen=True)
class Chart:
    """Other coordinates over a patch. They are about `origin` + unit coordinates @ `axes`."""

    origin: Floats
    axes: Floats
    reach: float  # those rough unit coordinates are within this of 0, all over the patch
    terms: Floats  # from rough unit coordinates to pixels
    step: float  # the longest edge, in unit coordinates, that stays straight enough

    @property
    def bounds(self) -> Box:
        extent = np.abs(self.axes).sum(axis=0) * self.reach
        return (*(self.origin - extent).tolist(), *(self.origin + extent).tolist())

    def to_pixels(self, edges: Floats) -> Floats:
        """Closed loops in the other coordinates, as far as they are near the patch."""
        inverse = np.linalg.inv(self.axes)
        affine = np.array([[-self.origin @ inverse, inverse[1]], [inverse[0], np.zeros(2)]])
        rough = clipped(_mapped(edges, affine), (-self.reach, -self.reach, self.reach, self.reach))
        return _mapped(ed.shortened(rough, self.step), self.terms)


def _mapped(edges: Floats, terms: Floats) -> Floats:
    _map(edges, terms, result := np.empty((len(edges), 6)))
    return result


@hot_kernel
def _map(edges: Floats, terms: Floats, result: Floats) -> None:
    for e in range(len(edges)):
        x0, y0, x1, y1 = edges[e, 0], edges[e, 1], edges[e, 2], edges[e, 3]
        u0 = v0 = u1 = v1 = 0.0
        for i in range(len(terms) - 1, -1, -1):
            a0 = b0 = a1 = b1 = 0.0
            for j in range(len(terms) - 1 - i, -1, -1):
                a0, b0 = a0 * y0 + terms[i, j, 0], b0 * y0 + terms[i, j, 1]
                a1, b1 = a1 * y1 + terms[i, j, 0], b1 * y1 + terms[i, j, 1]
            u0, v0, u1, v1 = u0 * x0 + a0, v0 * x0 + b0, u1 * x1 + a1, v1 * x1 + b1
        result[e, 0], result[e, 1], result[e, 2], result[e, 3] = u0, v0, u1, v1
        result[e, 4], result[e, 5] = edges[e, 4], edges[e, 5]


def _least_squares(points: Floats, values: Floats, degree: int) -> tuple[Floats, float]:
    """The coefficients, and the worst miss."""
    if points is _NODES:
        powers, solver = _usual_solver(degree)
        solution = solver @ values
    else:
        powers = _powers(points, degree)
        solution = np.linalg.lstsq(powers, values, rcond=None)[0].astype(np.float64)
    coefficients = np.zeros((degree + 1, degree + 1, values.shape[1]))
    coefficients[_exponents(degree)] = solution
    return coefficients, float(np.abs(powers @ solution - values).max())


@lru_cache
def _exponents(degree: int) -> tuple[np.typing.NDArray[np.intp], ...]:
    return np.nonzero(np.add.outer(np.arange(degree + 1), np.arange(degree + 1)) <= degree)


def _powers(points: Floats, degree: int) -> Floats:
    i, j = _exponents(degree)
    return np.asarray(points[:, :1] ** i * points[:, 1:] ** j)


@lru_cache
def _usual_solver(degree: int) -> tuple[Floats, Floats]:
    powers = _powers(_NODES, degree)
    return powers, np.linalg.pinv(powers).astype(np.float64)
