"""Where a grid lies: on the globe, and on another grid."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geo_biomass.spatial.geodesy.ellipsoid import (
    M_PER_DEGREE,
    WGS84,
    Floats,
    Ints,
    geocentric_m,
    moved,
    same_crs,
    unit_m,
)
from geo_biomass.spatial.geodesy.seams import OFF_SEAM_DEGREES, Box, x_period
from geo_biomass.spatial.layers import Grid

WORLD: Box = (-180.0, -90.0, 180.0, 90.0)
_ROUND_TRIP_M = 2000.0  # beyond any datum's shift; a point off the map comes back a continent away
_SLACK_CELLS = 1e-3  # float32 coordinates put a 0.01 degree grid out by up to 8e-4 of a cell


class Window(NamedTuple):
    row: int
    column: int
    height: int
    width: int


def to_world(grid: Grid, pixels: Floats) -> Floats:
    a, b, c, d, e, f = tuple(grid.transform)[:6]
    x, y = pixels[..., 0], pixels[..., 1]
    return np.stack([a * x + b * y + c, d * x + e * y + f], axis=-1)


def to_pixels(grid: Grid, points: Floats) -> Floats:
    a, b, c, d, e, f = tuple(grid.transform)[:6]
    x, y = points[..., 0] - c, points[..., 1] - f
    if b == 0 and d == 0:
        return np.stack([x / a, y / e], axis=-1)
    determinant = a * e - b * d
    return np.stack([(e * x - b * y) / determinant, (a * y - d * x) / determinant], axis=-1)


def cell_m(grid: Grid) -> float:
    """The side of a square as large as a cell, going by the CRS's units."""
    return float(abs(grid.transform.determinant) ** 0.5 * unit_m(grid.crs))


def lattice(box: Box, steps: Floats) -> Floats:
    """Points across a box, row by row. `steps` run from -1 to 1."""
    points = np.empty((len(steps), len(steps), 2))
    points[..., 0] = (box[0] + box[2]) / 2 + (box[2] - box[0]) / 2 * steps
    points[..., 1] = (box[1] + box[3]) / 2 + (box[3] - box[1]) / 2 * steps[:, None]
    return points.reshape(-1, 2)


def on_globe(grid: Grid, pixels: Floats) -> Floats:
    """Longitudes and latitudes, or NaN for pixels that are off the map."""
    points = to_world(grid, pixels)
    lonlat = moved(points, grid.crs, WGS84)
    with np.errstate(invalid="ignore"):
        real = np.abs(lonlat[..., 1]) <= 90
        if not x_period(grid.crs):
            real &= np.abs(moved(lonlat, WGS84, grid.crs) - points).max(axis=-1) < _ROUND_TRIP_M / unit_m(
                grid.crs
            )
    return np.where(real[..., None], lonlat, np.nan)


def near(longitudes: Floats, centre: float, period: float = 360.0) -> Floats:
    """The same places, within half a turn of `centre`."""
    with np.errstate(invalid="ignore"):
        return np.asarray(longitudes - period * np.round((longitudes - centre) / period))


def footprint(grid: Grid) -> Box:
    """A generous box of longitude and latitude round a grid. Its longitudes may pass 180."""
    lonlat = on_globe(grid, lattice((0, 0, grid.width, grid.height), np.linspace(-1, 1, 33)))
    if np.isnan(lonlat).any():
        return WORLD
    longitudes, latitudes = near(lonlat[:, 0], lonlat[len(lonlat) // 2, 0]), lonlat[:, 1]
    margin = min(2048 * cell_m(grid), 100_000) / M_PER_DEGREE
    south, north = latitudes.min(), latitudes.max()
    pad = margin + np.ptp(latitudes) / 20
    if np.ptp(longitudes) > 170:  # perhaps round a pole
        poles = to_pixels(
            grid, moved(np.array([[0.0, -90.0], [0.0, 90.0]]), WGS84, grid.crs).clip(-1e30, 1e30)
        )
        held = [0 <= column <= grid.width and 0 <= row <= grid.height for column, row in poles]
        south, north = -90.0 if held[0] else south, 90.0 if held[1] else north
    # Mercator has no pole, so the margin stops short of one.
    south, north = max(south - pad, (south - 90) / 2), min(north + pad, (north + 90) / 2)
    pad = margin / max(np.cos(np.radians(max(-south, north))), 0.05) + np.ptp(longitudes) / 20
    if np.ptp(longitudes) > 170:
        return (-180.0, float(south), 180.0, float(north))
    return (float(longitudes.min() - pad), float(south), float(longitudes.max() + pad), float(north))


def cell_on_ground_m(grid: Grid) -> float:
    """Like `cell_m`, but measured at the middle of the grid."""
    corners = np.array([[0.0, 0.0], [0.5, 0.0], [0.0, 0.5]]) + np.array([grid.width // 2, grid.height // 2])
    origin, across, down = geocentric_m(on_globe(grid, corners))
    side = 2 * float(np.linalg.norm(np.cross(across - origin, down - origin))) ** 0.5
    return side if side > 0 else cell_m(grid)


@dataclass(frozen=True, eq=False)
class Placement:
    """A grid within a box of longitude and latitude that none of its seams crosses."""

    grid: Grid
    limits: Box

    @cached_property
    def is_lonlat(self) -> bool:
        return same_crs(self.grid.crs, WGS84)

    @cached_property
    def _middle_x(self) -> float:
        """The x of the middle of the box, on the same turn of the globe as the grid."""
        middle = moved(lattice(self.limits, np.zeros(1)), WGS84, self.grid.crs)[:, 0]
        own = to_world(self.grid, np.array([self.grid.width / 2, self.grid.height / 2]))[0]
        return float(near(middle, own, x_period(self.grid.crs))[0])

    def turn_from(self, other: "Placement") -> float:
        """What to add to another grid's x, in the same CRS, to bring it to this one's turn of the globe."""
        wraps = x_period(self.grid.crs) and same_crs(self.grid.crs, other.grid.crs)
        return self._middle_x - other._middle_x if wraps else 0.0

    def from_own_crs(self, points: Floats) -> Floats:
        if period := x_period(self.grid.crs):
            points = np.stack([near(points[..., 0], self._middle_x, period), points[..., 1]], axis=-1)
        return to_pixels(self.grid, points)

    def from_lonlat(self, lonlat: Floats) -> Floats:
        """The pixels of points inside the box."""
        if not self.is_lonlat:
            low, high = np.array(self.limits).reshape(2, 2)
            lonlat = moved(lonlat.clip(low + OFF_SEAM_DEGREES, high - OFF_SEAM_DEGREES), WGS84, self.grid.crs)
        return self.from_own_crs(lonlat)

    def to_lonlat(self, pixels: Floats) -> Floats:
        """NaN for pixels outside the box."""
        west, south, east, north = self.limits
        lonlat = on_globe(self.grid, pixels)
        longitudes = lonlat[..., 0] = near(lonlat[..., 0], (west + east) / 2)
        latitudes = lonlat[..., 1]
        lonlat[(longitudes < west) | (longitudes > east) | (latitudes < south) | (latitudes > north)] = np.nan
        return lonlat


@dataclass(frozen=True)
class Nesting:
    """A coarse grid's corner in a fine one's pixels, and the fine cells to a coarse one: negative if flipped."""

    corner: tuple[int, int]
    factor: tuple[int, int]

    def indices(self, axis: int, start: int, count: int) -> Ints:
        """The coarse columns (axis 0) or rows (axis 1) of some fine ones."""
        return (2 * (np.arange(start, start + count) - self.corner[axis]) + 1) // (2 * self.factor[axis])


def nesting(coarse: Grid, fine: Grid, shift_x: float = 0.0) -> Nesting | None:
    """`shift_x` is added to the coarse grid's x, to bring it to the same turn of the globe."""
    if not same_crs(coarse.crs, fine.crs):
        return None
    size = np.array([coarse.width, coarse.height])
    corners: Floats = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]) * size
    found = to_pixels(fine, to_world(coarse, corners) + np.array([shift_x, 0.0]))
    corner, factor = np.round(found[0]), np.round(np.diag(found[1:] - found[0]) / size)
    if not factor.all() or np.abs(corner + corners * factor - found).max() > _SLACK_CELLS:
        return None
    return Nesting((int(corner[0]), int(corner[1])), (int(factor[0]), int(factor[1])))
