"""The three ways in which a raster enters a patch: stacked on the base, traced as edges, or sampled."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geo_biomass.spatial.compiling import hot_kernel
from geo_biomass.spatial.geodesy.edges import NO_EDGES
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints, same_crs
from geo_biomass.spatial.grids.cell_areas import cell_areas_ha
from geo_biomass.spatial.grids.cells import values_in, values_of
from geo_biomass.spatial.grids.placement import Window, cell_m, to_world
from geo_biomass.spatial.grids.runs import dense_codes
from geo_biomass.spatial.overlay.gathering.patches import Patch, TooRough
from geo_biomass.spatial.overlay.planning import SLOT, Member

NO_DATA_CODE, NOT_COVERED_CODE = np.inf, -np.inf
_MOST_TRACED_CELLS = 150_000  # in one patch, to bound the memory


class Plane(NamedTuple):
    """A raster's stored values over a window of the base, and which of them are off its grid, if any are."""

    stored: NDArray[Any]
    outside: NDArray[np.bool_] | None = None

    @property
    def arrays(self) -> list[NDArray[Any]]:
        return [self.stored] if self.outside is None else [self.stored, self.outside]


def _read(member: Member, window: Window) -> NDArray[Any]:
    if member.per_cell:
        with np.errstate(divide="ignore", invalid="ignore"):
            return values_in(member.raster, *window) / cell_areas_ha(member.raster.grid, *window)
    return member.raster.cells.read(*window)


def codes_of(member: Member, plane: Plane) -> Floats:
    """A plane's cells as numbers, with codes of their own for no data and for ground off the grid."""
    values = plane.stored if member.per_cell else values_of(member.raster, plane.stored)
    values = np.where(np.isfinite(values), values, NO_DATA_CODE)
    return values if plane.outside is None else np.where(plane.outside, NOT_COVERED_CODE, values)


def stacked(member: Member, window: Window) -> Plane:
    assert member.nesting is not None
    (left, top), grid = member.nesting.corner, member.raster.grid
    row, column = window.row - top, window.column - left
    if (
        member.nesting.factor == (1, 1)
        and 0 <= row <= grid.height - window.height
        and 0 <= column <= grid.width - window.width
    ):
        return Plane(_read(member, Window(row, column, window.height, window.width)))
    rows = member.nesting.indices(1, window.row, window.height)
    return _picked(member, rows[:, None], member.nesting.indices(0, window.column, window.width)[None, :])


def sampled(member: Member, patch: Patch, window: Window) -> Plane:
    """The values at the centres of the base's cells."""
    pixels = _pixels_at_nodes(member, patch)
    terms = patch.fit(
        patch.nodes, pixels, 1e-3 / cell_m(member.raster.grid), float(np.ptp(pixels, axis=0).max())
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
    return _picked(member, rows, columns)


def traced(member: Member, patch: Patch, tolerance_m: float) -> tuple[Floats, Floats]:
    """Edges between unlike cells, in the base's pixels, and the value for each winding number."""
    chart = patch.chart(_pixels_at_nodes(member, patch), tolerance_m)
    west, north, east, south = chart.bounds
    left, top = max(int(np.floor(west)), 0), max(int(np.floor(north)), 0)
    right, bottom = (
        min(int(east) + 1, member.raster.grid.width),
        min(int(south) + 1, member.raster.grid.height),
    )
    if right <= left or bottom <= top:
        return NO_EDGES, np.array([NOT_COVERED_CODE])
    if (right - left) * (bottom - top) > _MOST_TRACED_CELLS:
        raise TooRough
    stored = _read(member, Window(top, left, bottom - top, right - left))
    codes, examples = dense_codes([stored.ravel()], stored.size)
    numbers = np.zeros((bottom - top + 2, right - left + 2), np.int64)
    numbers[1:-1, 1:-1] = codes.reshape(stored.shape) + 1
    room = np.empty((2 * numbers.size, 6))
    edges = chart.to_pixels(room[: _cell_edges(numbers, left, top, member.slot * SLOT, room)])
    return edges, np.concatenate([[NOT_COVERED_CODE], codes_of(member, Plane(stored.ravel()[examples]))])


def _pixels_at_nodes(member: Member, patch: Patch) -> Floats:
    if same_crs(member.raster.grid.crs, patch.base.grid.crs):
        return member.placement.from_own_crs(to_world(patch.base.grid, patch.pixels))
    return member.placement.from_lonlat(patch.lonlat)


def _picked(member: Member, rows: Ints, columns: Ints) -> Plane:
    grid = member.raster.grid
    outside = ((rows < 0) | (rows >= grid.height)) | ((columns < 0) | (columns >= grid.width))
    if outside.all():
        return Plane(np.broadcast_to(np.uint8(0), outside.shape), np.broadcast_to(True, outside.shape))
    rows, columns = rows.clip(0, grid.height - 1), columns.clip(0, grid.width - 1)
    top, left = int(rows.min()), int(columns.min())
    stored = _read(member, Window(top, left, int(rows.max()) + 1 - top, int(columns.max()) + 1 - left))
    if rows.shape[1] == 1 and columns.shape[0] == 1:  # far quicker than picking cell by cell
        stored = stored.take(columns[0] - left, axis=1).take(rows[:, 0] - top, axis=0)
    else:
        stored = stored.take((rows - top) * stored.shape[1] + (columns - left))
    return Plane(stored, outside if outside.any() else None)


@hot_kernel
def _cell_edges(numbers: Ints, left: int, top: int, owner: int, edges: Floats) -> int:
    """Write edges that wind round each cell as often as its number says. `numbers` has a border of zeros."""
    count = 0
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
    return count
