"""Past the limit on vertices: a raster of classes at full resolution, and polygons generalised from it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import rioxarray  # noqa: F401  (adds `.rio`)
import xarray as xr
from affine import Affine
from numpy.typing import NDArray

from geo_biomass.core.exhibits import RASTER_BLOCK_CELLS
from geo_biomass.spatial.drawing import kernels
from geo_biomass.spatial.drawing.labelling import Key, LabelledTile, Runs, Window, members, numbered
from geo_biomass.spatial.drawing.tracing import traced
from geo_biomass.spatial.grids.placement import cell_on_ground_m, to_world
from geo_biomass.spatial.layers import Grid

GENERALISED_VERTICES = 200_000
_PREVIEW_DIAGONAL_CELLS = 2000
_FEWEST_DIAGONAL_CELLS = 1000  # a coarser grid is subdivided, since its detail must come from vector layers
_MOST_PREVIEW_CELLS = 8_000_000


@dataclass(frozen=True)
class Scales:
    """The cells of the class raster, and of its preview, to one cell of a grid."""

    full: int
    preview: float

    @classmethod
    def for_grid(cls, grid: Grid, diagonal_m: float) -> Scales:
        diagonal = diagonal_m / cell_on_ground_m(grid)
        full = math.ceil(4 * _FEWEST_DIAGONAL_CELLS / diagonal) if diagonal < _FEWEST_DIAGONAL_CELLS else 1
        return cls(full, full / math.ceil(diagonal * full / _PREVIEW_DIAGONAL_CELLS))


@dataclass(frozen=True, eq=False)
class Painted:
    """One tile at both scales. `runs` hold places in `labels`, and `preview` places in `keys`, counted from 1."""

    grid: Grid
    runs: Runs
    labels: list[str]
    labels_found: frozenset[str]
    preview: Window
    keys: list[Key]


def painted(labelled: LabelledTile, scales: Scales) -> Painted:
    labels, label_of_key = numbered(label for _, label in labelled.keys)
    runs = labelled.painted(np.append(0, label_of_key + 1)[labelled.table], scales.full)
    found = frozenset(labels[i] for i in np.flatnonzero(np.bincount(runs.values, minlength=1)[1:]))
    preview = labelled.painted(labelled.table, scales.preview).window()
    return Painted(labelled.tile.grid, runs, labels, found, preview, labelled.keys)


def part_of(grid: Grid, scale: float, row: float, column: float, shape: Sequence[int]) -> Grid:
    """A window of the grid that is `scale` times as fine."""
    a, b, _, d, e, _ = (term / scale for term in grid.transform[:6])
    x, y = to_world(grid, np.array([[column, row]]) / scale)[0]
    return Grid(grid.crs, Affine(a, b, x, d, e, y), shape[1], shape[0])


@dataclass(frozen=True, eq=False)
class Preview:
    """All of one grid's tiles, thinned to fit in memory. Cells are places in `keys`, counted from 1."""

    grid: Grid
    cells: NDArray[np.int32]
    keys: list[Key]

    @classmethod
    def of(cls, tiles: Sequence[Painted], scale: float) -> Preview:
        keys = sorted({key for tile in tiles for key in tile.keys})
        numbers = {key: number for number, key in enumerate(keys, 1)}
        top, left, height, width = _extent((*tile.preview[:2], *tile.preview.cells.shape) for tile in tiles)
        # Zones at both ends of a global grid span far more cells than their size on the ground suggests.
        step = math.ceil(math.sqrt(height * width / _MOST_PREVIEW_CELLS))
        cells = np.zeros((-(-height // step), -(-width // step)), np.int32)
        for tile in tiles:
            row, column = tile.preview.row - top, tile.preview.column - left
            thinned = tile.preview.cells[-row % step :: step, -column % step :: step]
            under = cells[-(-row // step) :, -(-column // step) :][: thinned.shape[0], : thinned.shape[1]]
            np.copyto(
                under, np.array([0, *map(numbers.get, tile.keys)], np.int32)[thinned], where=thinned > 0
            )
        return cls(part_of(tiles[0].grid, scale / step, top / step, left / step, cells.shape), cells, keys)

    def generalised(self) -> Preview:
        """The commonest key in blocks that are just large enough for few vertices."""
        side, cells = 1, self.cells
        while (vertices := kernels.count_corners(cells, True)) > GENERALISED_VERTICES:
            side = max(side + 1, round(side * min(math.sqrt(vertices / GENERALISED_VERTICES), 1.5)))
            cells = self._pooled(side)
        return replace(self, grid=part_of(self.grid, 1 / side, 0, 0, cells.shape), cells=cells)

    def _pooled(self, side: int) -> NDArray[np.int32]:
        """Keeps the fullest blocks, as many as hold the same area, so that scattered land does not vanish."""
        cells, filled = kernels.commonest(self.cells, side, len(self.keys))
        emptiest = np.argsort(filled + np.random.default_rng(0).random(filled.shape), axis=None)
        cells.flat[emptiest[: cells.size - math.ceil(filled.sum() / side**2)]] = 0
        return cells

    def polygons(self) -> dict[Key, NDArray[Any]]:
        """In the columns and rows of its own grid."""
        polygons, numbers = traced(Window(0, 0, self.cells))
        return {self.keys[number - 1]: polygons[chosen] for number, chosen in members(numbers).items()}

    def as_array(self, codes: Mapping[str, int], dtype: np.dtype[Any]) -> xr.DataArray:
        cells = np.array([0, *(codes.get(label, 0) for _, label in self.keys)], dtype)[self.cells]
        a, b, c, d, e, f = self.grid.transform[:6]
        centres = {
            "y": f + e * (np.arange(self.grid.height) + 0.5),
            "x": c + a * (np.arange(self.grid.width) + 0.5),
        }
        array = xr.DataArray(cells, {} if b or d else centres, ("y", "x"))
        array.rio.write_crs(self.grid.crs, inplace=True).rio.write_transform(
            self.grid.transform, inplace=True
        )
        array.rio.write_nodata(0, inplace=True)
        return array


def _extent(windows: Iterable[Sequence[int]]) -> tuple[int, int, int, int]:
    """The (row, column, height, width) that holds some others, and at least one cell."""
    boxes = np.array(list(windows))
    start = boxes[:, :2].min(axis=0)
    size = ((boxes[:, :2] + boxes[:, 2:]).max(axis=0) - start).clip(1)
    return int(start[0]), int(start[1]), int(size[0]), int(size[1])


@dataclass(frozen=True, eq=False)
class ClassTiles:
    """The full raster, a tile at a time. `tiles` gives them from memory, or paints them again."""

    profile: Mapping[str, Any]
    origin: tuple[int, int]
    codes: Mapping[str, int]
    tiles: Callable[[], Iterable[Painted]]

    @classmethod
    def of(cls, tiles: Sequence[Painted], scale: int, again: Callable[[], Iterable[Painted]]) -> ClassTiles:
        labels = sorted(frozenset().union(*(tile.labels_found for tile in tiles)))
        top, left, height, width = _extent((t.runs.row, t.runs.column, *t.runs.shape) for t in tiles)
        origin = (top - top % RASTER_BLOCK_CELLS, left - left % RASTER_BLOCK_CELLS)
        grid = part_of(tiles[0].grid, scale, *origin, (top + height - origin[0], left + width - origin[1]))
        profile = {"crs": grid.crs, "transform": grid.transform, "width": grid.width, "height": grid.height}
        profile |= {"dtype": np.min_scalar_type(len(labels)).name, "nodata": 0}
        return cls(profile, origin, {label: code for code, label in enumerate(labels, 1)}, again)

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.min_scalar_type(len(self.codes))

    def __iter__(self) -> Iterator[tuple[int, int, NDArray[Any]]]:
        for tile in self.tiles():
            if tile.labels_found:
                numbers = np.array([0, *(self.codes.get(label, 0) for label in tile.labels)], self.dtype)
                row, column, cells = tile.runs.window(numbers)
                yield row - self.origin[0], column - self.origin[1], cells
