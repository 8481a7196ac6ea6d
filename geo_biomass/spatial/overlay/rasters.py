"""The three ways in which a raster enters a patch: stacked on the base, traced as edges, or sampled."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geo_biomass.spatial.compiling import kernel
from geo_biomass.spatial.geodesy.edges import NO_EDGES
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints, same_crs
from geo_biomass.spatial.grids.alignment import Nesting
from geo_biomass.spatial.grids.cell_areas import cell_areas_ha
from geo_biomass.spatial.grids.cells import values_in, values_of
from geo_biomass.spatial.grids.placement import Placement, cell_m, to_world
from geo_biomass.spatial.layers import RasterLayer
from geo_biomass.spatial.overlay.patches import Patch, TooRough
from geo_biomass.spatial.overlay.runs import dense_codes
from geo_biomass.spatial.overlay.sweep import SLOT

NO_DATA_CODE, NOT_COVERED_CODE = np.inf, -np.inf
_MOST_TRACED_CELLS = 150_000  # in one patch, to bound the memory


class Window(NamedTuple):
    row: int
    column: int
    height: int
    width: int


class Plane(NamedTuple):
    """A raster's stored values over a window of the base, and which of them are off its grid, if any are."""

    stored: NDArray[Any]
    outside: NDArray[np.bool_] | None = None

    @property
    def arrays(self) -> list[NDArray[Any]]:
        return [self.stored] if self.outside is None else [self.stored, self.outside]


@dataclass(frozen=True, eq=False)
class Member:
    """A raster in a sheet. It is stacked if it has a `nesting`, and otherwise traced unless `sampled`."""

    slot: int
    raster: RasterLayer
    placement: Placement
    nesting: Nesting | None
    sampled: bool = False
    per_cell: bool = False  # its values are amounts, to be spread evenly over their cells

    def read(self, window: Window) -> NDArray[Any]:
        if self.per_cell:
            with np.errstate(divide="ignore", invalid="ignore"):
                return values_in(self.raster, *window) / cell_areas_ha(self.raster.grid, *window)
        return self.raster.cells.read(*window)

    def values(self, plane: Plane) -> Floats:
        """What `read` gave as numbers, with codes of their own for no data and for ground off the grid."""
        values = plane.stored if self.per_cell else values_of(self.raster, plane.stored)
        values = np.where(np.isfinite(values), values, NO_DATA_CODE)
        return values if plane.outside is None else np.where(plane.outside, NOT_COVERED_CODE, values)

    def stacked(self, window: Window) -> Plane:
        assert self.nesting is not None
        (left, top), grid = self.nesting.corner, self.raster.grid
        row, column = window.row - top, window.column - left
        if (
            self.nesting.factor == (1, 1)
            and 0 <= row <= grid.height - window.height
            and 0 <= column <= grid.width - window.width
        ):
            return Plane(self.read(Window(row, column, window.height, window.width)))
        rows = self.nesting.indices(1, window.row, window.height)
        return self._picked(rows[:, None], self.nesting.indices(0, window.column, window.width)[None, :])

    def sample(self, patch: Patch, window: Window) -> Plane:
        """The values at the centres of the base's cells."""
        pixels = self._pixels_at_nodes(patch)
        terms = patch.fit(
            patch.nodes, pixels, 1e-3 / cell_m(self.raster.grid), float(np.ptp(pixels, axis=0).max())
        )
        centres = (window.column + np.arange(window.width) + 0.5, window.row + np.arange(window.height) + 0.5)
        across, down = (
            np.vander(
                ((centres[axis] - patch.centre[axis]) / patch.half[axis]).clip(-3, 3),
                len(terms),
                increasing=True,
            )
            for axis in (0, 1)
        )
        # A centre that lies on a cell's edge goes the same way whatever the rounding.
        columns, rows = (np.floor(down @ terms[..., k].T @ across.T + 1e-6).astype(np.int64) for k in (0, 1))
        return self._picked(rows, columns)

    def trace(self, patch: Patch, tolerance_m: float) -> tuple[Floats, Floats]:
        """Edges between unlike cells, in the base's pixels, and the value for each winding number."""
        chart = patch.chart(self._pixels_at_nodes(patch), tolerance_m)
        west, north, east, south = chart.bounds
        left, top = max(int(np.floor(west)), 0), max(int(np.floor(north)), 0)
        right, bottom = (
            min(int(east) + 1, self.raster.grid.width),
            min(int(south) + 1, self.raster.grid.height),
        )
        if right <= left or bottom <= top:
            return NO_EDGES, np.array([NOT_COVERED_CODE])
        if (right - left) * (bottom - top) > _MOST_TRACED_CELLS:
            raise TooRough
        stored = self.read(Window(top, left, bottom - top, right - left))
        codes, examples = dense_codes([stored.ravel()], stored.size)
        numbers = np.zeros((bottom - top + 2, right - left + 2), np.int64)
        numbers[1:-1, 1:-1] = codes.reshape(stored.shape) + 1
        edges = chart.to_pixels(_cell_edges(numbers, left, top, self.slot * SLOT))
        return edges, np.concatenate([[NOT_COVERED_CODE], self.values(Plane(stored.ravel()[examples]))])

    def _pixels_at_nodes(self, patch: Patch) -> Floats:
        if same_crs(self.raster.grid.crs, patch.base.grid.crs):
            return self.placement.from_own_crs(to_world(patch.base.grid, patch.pixels))
        return self.placement.from_lonlat(patch.lonlat)

    def _picked(self, rows: Ints, columns: Ints) -> Plane:
        grid = self.raster.grid
        outside = ((rows < 0) | (rows >= grid.height)) | ((columns < 0) | (columns >= grid.width))
        if outside.all():
            return Plane(np.broadcast_to(np.uint8(0), outside.shape), np.broadcast_to(True, outside.shape))
        rows, columns = rows.clip(0, grid.height - 1), columns.clip(0, grid.width - 1)
        top, left = int(rows.min()), int(columns.min())
        stored = self.read(Window(top, left, int(rows.max()) + 1 - top, int(columns.max()) + 1 - left))
        if rows.shape[1] == 1 and columns.shape[0] == 1:  # far quicker than picking cell by cell
            stored = stored.take(columns[0] - left, axis=1).take(rows[:, 0] - top, axis=0)
        else:
            stored = stored.take((rows - top) * stored.shape[1] + (columns - left))
        return Plane(stored, outside if outside.any() else None)


@kernel
def _cell_edges(numbers: Ints, left: int, top: int, owner: int) -> Floats:
    """Edges that wind round each cell as often as its number says. `numbers` has a border of zeros."""
    edges, count = np.empty((2 * numbers.size, 6)), 0
    for axis in range(2):
        for line in range(numbers.shape[axis] - 1):
            start, step = 0, 0
            for k in range(1, numbers.shape[1 - axis]):
                here = (
                    numbers[k, line] - numbers[k, line + 1]
                    if axis
                    else numbers[line + 1, k] - numbers[line, k]
                )
                if here == step:
                    continue
                if step:
                    edges[count, axis], edges[count, axis + 2] = (
                        start + (top if axis else left),
                        k - 1 + (top if axis else left),
                    )
                    edges[count, 1 - axis] = edges[count, 3 - axis] = line + (left if axis else top)
                    edges[count, 4], edges[count, 5] = owner, step
                    count += 1
                start, step = k - 1, here
    return edges[:count]
