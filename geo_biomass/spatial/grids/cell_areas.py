"""The true area of a grid's cells."""

import numpy as np

from geo_biomass.core.units import M2_PER_HA
from geo_biomass.spatial.geodesy.ellipsoid import (
    WGS84,
    Floats,
    band_m2,
    geocentric_m,
    moved,
    same_crs,
    square_degree_m2,
)
from geo_biomass.spatial.grids.placement import cell_m, to_world
from geo_biomass.spatial.layers import Grid

_STENCIL = np.array([[-1.0, 0.0], [1.0, 0.0], [0.0, -1.0], [0.0, 1.0]])[:, None, :]
_STEPS_M = (40.0, 0.5)  # the first is clear of rounding; the second serves at the edge of a world map
_FINE_CELL_M = 500.0  # up to this, a cell's scale at its centre is its mean to 1e-9
_NODES = np.cos(np.pi * (np.arange(7) + 0.5) / 7)


def areal_scale_m2(grid: Grid, pixels: Floats) -> Floats:
    """The ground area of a square pixel at some points, given as rows of (x, y). NaN off the map."""
    if same_crs(grid.crs, WGS84):
        return square_degree_m2(to_world(grid, pixels)[:, 1]) * abs(float(grid.transform.determinant))
    scale_m2 = np.full(len(pixels), np.nan)
    for step_m in _STEPS_M:
        if not (wanted := np.isnan(scale_m2)).any():
            break
        step = step_m / cell_m(grid)
        around = geocentric_m(moved(to_world(grid, pixels[wanted] + step * _STENCIL), grid.crs, WGS84))
        across, down = around[1] - around[0], around[3] - around[2]
        lengths = (across**2).sum(axis=1) * (down**2).sum(axis=1)
        found = np.sqrt((lengths - (across * down).sum(axis=1) ** 2).clip(0)) / (2 * step) ** 2
        # The two arms share their middle, unless one straddles a tear or a change of datum shift.
        torn = np.abs(around[0] + around[1] - around[2] - around[3]).max(axis=1) > step_m * 1e-3
        scale_m2[wanted] = np.where(torn & (step_m != _STEPS_M[-1]), np.nan, found)
    return scale_m2


def cell_areas_ha(grid: Grid, row: int, column: int, height: int, width: int) -> Floats:
    """The area on the ellipsoid of each cell of a window. The array may be a read-only view."""
    a, b, _, d, e, f = tuple(grid.transform)[:6]
    if same_crs(grid.crs, WGS84) and b == 0 and d == 0:
        parallels = (f + e * np.arange(row, row + height + 1)).clip(-90, 90)
        bands_m2 = band_m2(parallels[1:], parallels[:-1])
        return np.broadcast_to(np.abs(bands_m2 * a)[:, None] / M2_PER_HA, (height, width))
    return _projected_m2(grid, row, column, height, width) / M2_PER_HA


def _projected_m2(grid: Grid, row: int, column: int, height: int, width: int) -> Floats:
    """Interpolated from a lattice wherever that is checked to hold, halving the window where it does not."""
    rows = np.arange(row + 0.5, row + height, dtype=np.float64)
    columns = np.arange(column + 0.5, column + width, dtype=np.float64)
    if height * width <= 4 * len(_NODES) ** 2:
        return _measured_m2(grid, rows, columns)
    at_nodes = _measured_m2(grid, row + height * (1 + _NODES) / 2, column + width * (1 + _NODES) / 2)
    vander = np.polynomial.chebyshev.chebvander
    solver = np.linalg.inv(vander(_NODES, len(_NODES) - 1))
    terms = solver @ at_nodes @ solver.T
    if max(np.abs(terms[-1]).max(), np.abs(terms[:, -1]).max()) <= 1e-9 * terms[0, 0]:
        down = vander(2 * (rows - row) / height - 1, len(_NODES) - 1)
        return np.asarray(down @ terms @ vander(2 * (columns - column) / width - 1, len(_NODES) - 1).T)
    if height > width:
        upper = _projected_m2(grid, row, column, height // 2, width)
        return np.vstack([upper, _projected_m2(grid, row + height // 2, column, height - height // 2, width)])
    left = _projected_m2(grid, row, column, height, width // 2)
    return np.hstack([left, _projected_m2(grid, row, column + width // 2, height, width - width // 2)])


def _measured_m2(grid: Grid, rows: Floats, columns: Floats) -> Floats:
    """The areas of cells centred on a lattice. One that is off the map keeps its nominal area."""
    centres = np.stack(np.meshgrid(columns, rows), axis=-1).reshape(-1, 1, 2)
    gauss = np.array([[0.0, 0.0]] if cell_m(grid) <= _FINE_CELL_M else [[-1, -1], [-1, 1], [1, -1], [1, 1]])
    scale_m2 = areal_scale_m2(grid, (centres + gauss / 12**0.5).reshape(-1, 2))
    scale_m2 = np.nan_to_num(scale_m2, nan=cell_m(grid) ** 2)
    return np.asarray(scale_m2.reshape(len(rows), len(columns), -1).mean(axis=2))
