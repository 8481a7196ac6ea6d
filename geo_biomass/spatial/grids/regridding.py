"""Moving rasters onto an equal-area grid by the exact area that their cells share, so that totals are kept."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from pyproj import Transformer

from geo_biomass.core.errors import InputError
from geo_biomass.core.execution import current_execution
from geo_biomass.spatial.grids.cells import values_in
from geo_biomass.spatial.grids.equal_area import EqualAreaGrid, Window
from geo_biomass.spatial.grids.shared_areas import share_out, share_out_runs
from geo_biomass.spatial.layers import RasterLayer
from geo_biomass.spatial.threads import in_order

MOST_CLASSES = 255
_TILE = 1024
_STRAIGHT_M = 2000  # over this length the projection bends an edge by about a decimetre
_TORN_BEYOND_M = 1.2e7  # near the antipode, neighbours land on opposite sides of the map
_LONGEST_PART = 8  # in grid cells
_FINE = 16  # source cells across a grid cell, from which classes are taken by runs

Part = TypeVar("Part")


@dataclass(frozen=True)
class _Tile:
    """Source cells, and an even lattice over them, counted in grid cells from the corner of `window`."""

    values: NDArray[np.float64]
    xs: NDArray[np.float64]
    ys: NDArray[np.float64]
    window: Window
    parts: int  # along each side of a source cell
    is_fine: bool

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(part.stop - part.start for part in self.window)

    def shared(self, planes: NDArray[np.int64], count: int, are_counts: bool) -> tuple[Any, Any]:
        corners = self.values.shape[0] * self.parts + 1, self.values.shape[1] * self.parts + 1
        sums, covers = np.zeros(self.shape), np.zeros((count, *self.shape))
        share_out(
            self.values,
            planes,
            _refined(self.xs, corners),
            _refined(self.ys, corners),
            are_counts,
            sums,
            covers,
        )
        return sums, covers

    def covers_by_runs(self) -> tuple[int, dict[float, Any]]:
        """The number of codes, and the cover of each if they are not too many."""
        bends = np.linspace(0, self.values.shape[1], self.xs.shape[1])
        stops = np.unique([np.floor(bends), np.ceil(bends)]).astype(np.int64)
        codes, covers = np.empty(MOST_CLASSES), np.zeros((MOST_CLASSES, *self.shape))
        count = share_out_runs(self.values, self.xs, self.ys, stops, codes, covers)
        return count, dict(zip(codes[:count].tolist(), covers, strict=False))


def regrid(
    raster: RasterLayer, grid: EqualAreaGrid, *, are_counts: bool
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Each cell's total, and the share of it that has data. Values are counts, or amounts per hectare."""

    def of_tile(tile: _Tile) -> tuple[Any, Any]:
        return tile.shared(np.where(np.isfinite(tile.values), 0, -1), 1, are_counts)

    totals, covered = np.zeros(grid.shape), np.zeros(grid.shape)
    for window, (sums, covers) in _over_tiles(raster, grid, of_tile):
        totals[window] += sums
        covered[window] += covers[0]
    return totals if are_counts else totals * grid.cell_ha, np.minimum(covered, 1.0)


def regrid_mean(raster: RasterLayer, grid: EqualAreaGrid) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Each cell's mean over the part that has data (NaN where none has), and that part's share of the cell."""
    totals, covered = regrid(raster, grid, are_counts=False)
    return totals / np.where(covered > 0, covered * grid.cell_ha, np.nan), covered


def code_covers(
    raster: RasterLayer, grid: EqualAreaGrid, wanted: NDArray[np.bool_] | None = None
) -> dict[float, NDArray[np.float32]]:
    """The share of each cell that each code of a class raster covers. Only the `wanted` cells are complete."""

    def of_tile(tile: _Tile) -> dict[float, Any]:
        if tile.is_fine:
            count, by_code = tile.covers_by_runs()
            _refuse_many_codes(raster, count)
            return by_code
        has_code = np.isfinite(tile.values)
        codes = np.unique(tile.values[has_code])
        _refuse_many_codes(raster, len(codes))
        planes = np.where(has_code, np.searchsorted(codes, tile.values), -1)
        return dict(zip(codes.tolist(), tile.shared(planes, len(codes), False)[1], strict=True))

    covers: dict[float, NDArray[np.float32]] = {}
    for window, by_code in _over_tiles(raster, grid, of_tile, wanted):
        for code, cover in by_code.items():
            if code not in covers:
                covers[code] = np.zeros(grid.shape, np.float32)
            covers[code][window] += cover
        _refuse_many_codes(raster, len(covers))
    return covers


def _refuse_many_codes(raster: RasterLayer, count: int) -> None:
    if count > MOST_CLASSES:
        raise InputError(
            f"{raster.name} has over {MOST_CLASSES} different values around the regions, so it seems to hold "
            "quantities and not classes. Give a map of classes."
        )


def _over_tiles(
    raster: RasterLayer,
    grid: EqualAreaGrid,
    work: Callable[[_Tile], Part],
    wanted: NDArray[np.bool_] | None = None,
) -> Iterator[tuple[Window, Part]]:
    """In a fixed order, whatever the threads. Tiles off the grid are never read."""
    execution, placement = current_execution(), _Placement(raster, grid)
    boxes = placement.tiles()

    def run(box: tuple[int, int, int, int]) -> list[tuple[Window, Part]]:
        tile = placement.tile(*box, wanted)
        return [(tile.window, work(tile))] if tile else []

    for done, found in enumerate(in_order(run, boxes, execution.threads, are_large=True), 1):
        yield from found
        execution.report(f"Regridding {raster.name}", done, len(boxes))


class _Placement:
    """Where a raster's cells lie on the grid."""

    def __init__(self, raster: RasterLayer, grid: EqualAreaGrid) -> None:
        self.raster, self.grid = raster, grid
        self.to_grid = Transformer.from_crs(raster.grid.crs, grid.crs, always_xy=True)
        self.columns, self.rows = self._lattice_in_source()
        self.source_cell_m = self._source_cell_m()
        self.parts = math.ceil(self.source_cell_m / min(_STRAIGHT_M, _LONGEST_PART * grid.cell_m))

    def _lattice_in_source(self) -> tuple[Any, Any]:
        """The source's columns and rows at points all over the grid, and a little beyond."""
        source = self.raster.grid
        west, south, east, north = self.grid.outline.bounds
        across = np.linspace(-0.01, 1.01, 103)
        x, y = np.meshgrid(west + across * (east - west), south + across * (north - south))
        x, y = self.to_grid.transform(x.ravel(), y.ravel(), direction="INVERSE")
        x, y = x[np.isfinite(x + y)], y[np.isfinite(x + y)]
        if source.crs.is_geographic:
            middle = (source.transform * (source.width / 2, source.height / 2))[0]
            x = middle + (x - middle + 180) % 360 - 180
        columns, rows = ~source.transform * (x, y)
        return columns, rows

    def _source_cell_m(self) -> float:
        """The longer side of a source cell on the grid."""
        x, y = self._on_grid(self.columns, self.rows)
        sides = [self._on_grid(self.columns + 1, self.rows), self._on_grid(self.columns, self.rows + 1)]
        with np.errstate(invalid="ignore"):
            lengths = np.maximum(*(np.hypot(to_x - x, to_y - y) for to_x, to_y in sides))
        lengths = lengths[np.isfinite(lengths)]
        return float(np.median(lengths) if len(lengths) else 1.0) * self.grid.cell_m

    def _on_grid(self, columns: Any, rows: Any) -> tuple[Any, Any]:
        x, y = self.raster.grid.transform * (columns, rows)
        if self.raster.grid.crs.is_geographic:
            y = np.clip(y, -90, 90)
        x, y = self.to_grid.transform(x, y)
        return self.grid.in_cells(np.where(np.hypot(x, y) < _TORN_BEYOND_M, x, np.nan), y)

    def tiles(self) -> list[tuple[int, int, int, int]]:
        """The first row, first column, height and width of each."""
        source = self.raster.grid
        if not len(self.rows):
            return []
        side = max(1, min(_TILE // self.parts, int(_TILE * self.grid.cell_m / self.source_cell_m)))
        top, bottom = _span(self.rows, source.height)
        left, right = _span(self.columns, source.width)
        return [
            (row, column, min(side, bottom - row), min(side, right - column))
            for row in range(top, bottom, side)
            for column in range(left, right, side)
        ]

    def tile(
        self, row: int, column: int, height: int, width: int, wanted: NDArray[np.bool_] | None
    ) -> _Tile | None:
        """Corners are projected on a lattice, and interpolated between."""
        steps = [
            min(n * self.parts, math.ceil(n * self.source_cell_m / _STRAIGHT_M)) for n in (height, width)
        ]
        rows, columns = np.linspace(0, height, steps[0] + 1), np.linspace(0, width, steps[1] + 1)
        xs, ys = self._on_grid(*np.meshgrid(column + columns, row + rows))
        known = np.isfinite(xs) & np.isfinite(ys)
        if not known.any():
            return None
        window = slice(*_span(ys[known], self.grid.shape[0])), slice(*_span(xs[known], self.grid.shape[1]))
        if any(part.start >= part.stop for part in window) or not (wanted is None or wanted[window].any()):
            return None
        xs, ys = np.where(known, xs - window[1].start, np.nan), np.where(known, ys - window[0].start, np.nan)
        is_fine = self.parts == 1 and _FINE * self.source_cell_m <= self.grid.cell_m
        return _Tile(values_in(self.raster, row, column, height, width), xs, ys, window, self.parts, is_fine)


def _span(positions: NDArray[np.float64], size: int) -> tuple[int, int]:
    """The cells that hold these positions, and one more at each end.

    A global raster's seam gives positions near both ends, whose span then takes in the ends themselves.
    """
    least, most = float(positions.min()), float(positions.max())
    margin = 1 + 0.02 * (most - least)
    return int(np.clip(least - margin, 0, size)), int(np.clip(math.ceil(most + margin), 0, size))


def _refined(lattice: NDArray[np.float64], shape: tuple[int, int]) -> NDArray[np.float64]:
    for axis in (1, 0):
        if lattice.shape[axis] != shape[axis]:
            places = np.linspace(0, lattice.shape[axis] - 1, shape[axis])
            before = np.minimum(places.astype(int), lattice.shape[axis] - 2)
            weight = np.expand_dims(places - before, 1 - axis)
            lattice = lattice.take(before, axis) + weight * np.diff(lattice, axis=axis).take(before, axis)
    return np.ascontiguousarray(lattice)
