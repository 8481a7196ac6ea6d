"""Whether one grid's cells are whole blocks of another's."""

from dataclasses import dataclass

import numpy as np

from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints, same_crs
from geo_biomass.spatial.grids.placement import to_pixels, to_world
from geo_biomass.spatial.layers import Grid

_SLACK_CELLS = 1e-3  # float32 coordinates put a 0.01 degree grid out by up to 8e-4 of a cell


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


def same_grid(first: Grid, second: Grid) -> bool:
    """Whether two grids have the same cells in the same order, but for rounding in their coordinates."""
    same_shape = (first.width, first.height) == (second.width, second.height)
    return same_shape and nesting(first, second) == Nesting((0, 0), (1, 1))
