"""Past the limit on vertices: a raster of classes at full resolution, and polygons generalised from it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import rioxarray  # noqa: F401  (adds `.rio`)
import xarray as xr
from affine import Affine
from numpy.typing import NDArray
from pyproj import CRS

from geo_biomass.core.exhibits import RASTER_BLOCK_CELLS, GisRaster
from geo_biomass.core.findings import Finding
from geo_biomass.core.units import readable
from geo_biomass.spatial.compiling import hot_kernel, inlined, kernel
from geo_biomass.spatial.drawing.labelling import Key, Labeller, Labels, members
from geo_biomass.spatial.drawing.painting import Cutout, count_corners
from geo_biomass.spatial.drawing.surveying import Scales, Survey, Surveyed
from geo_biomass.spatial.drawing.tracing import merged, on_the_ground, traced
from geo_biomass.spatial.geodesy.ellipsoid import Ints
from geo_biomass.spatial.grids.placement import cell_on_ground_m, to_world
from geo_biomass.spatial.grids.runs import ROW_END, Rows
from geo_biomass.spatial.layers import Grid

GENERALISED_VERTICES = 200_000
_MOST_PREVIEW_CELLS = 8_000_000


class _Labelled(NamedTuple):
    patch: Surveyed
    labels: Labels

    def numbers(self, of_keys: Iterable[int]) -> NDArray[np.int32]:
        """The number of each value's key, or 0 if it is not drawn."""
        return np.array([0, *of_keys], np.int32)[self.patch.key_numbers(self.labels)]

    @property
    def labels_found(self) -> set[str]:
        places = self.patch.key_numbers(self.labels)[self.patch.full.seen]
        return {self.labels.keys[place - 1][1] for place in set(places.tolist()) if place}


def generalised(
    survey: Survey, labeller: Labeller, crs: CRS, name: str, title: str, vertex_limit: int
) -> tuple[dict[Key, Any], GisRaster, Finding]:
    by_grid: dict[Grid, list[_Labelled]] = {}
    for grid, patches in survey.patches.items():
        for patch in patches:
            if labels := labeller(patch.combinations):
                by_grid.setdefault(grid, []).append(_Labelled(patch, labels))
    main = max(by_grid, key=lambda grid: sum(tile.patch.preview.cells.size for tile in by_grid[grid]))
    previews = {grid: Preview.of(tiles, grid, survey.scales[grid]) for grid, tiles in by_grid.items()}
    coarse = {grid: preview.generalised() for grid, preview in previews.items()}
    shapes = merged(on_the_ground(preview.polygons(), preview.grid, crs) for preview in coarse.values())
    full = ClassRaster(by_grid[main], main, survey.scales[main].full)
    classes = {code: label for label, code in full.codes.items()}
    raster = GisRaster(name, title, previews[main].as_array(full.codes, full.dtype), "", classes, full)
    cell_m = cell_on_ground_m(main)
    block_m = cell_m * math.sqrt(coarse[main].grid.transform.determinant / main.transform.determinant)
    reach = " It leaves out ground that lies far beyond the raster whose grid it has." * (len(by_grid) > 1)
    message = (
        f"Exact polygons would have over {vertex_limit:,} vertices. Those drawn are generalised to the commonest "
        f"class in blocks of about {readable(block_m)} m, so smaller patches are missing and their own areas are "
        f"approximate. {name}.tif has the class at the centre of each cell of about "
        f"{readable(cell_m / survey.scales[main].full)} m.{reach} The areas in the tables and attributes are exact."
    )
    return shapes, raster, Finding("generalised polygons", "warning", message)


class ClassRaster:
    """The raster at full resolution, which is put together some rows at a time. It is a `RasterTiles`."""

    def __init__(self, tiles: Sequence[_Labelled], grid: Grid, scale: int) -> None:
        labels = sorted(set().union(*(tile.labels_found for tile in tiles)))
        self.codes = {label: code for code, label in enumerate(labels, 1)}
        self.dtype = np.min_scalar_type(len(labels))
        tiles = sorted(tiles, key=lambda tile: tile.patch.full.window.column)
        self._patches = [tile.patch.full for tile in tiles]
        self._numbers = [t.numbers(self.codes.get(label, 0) for _, label in t.labels.keys) for t in tiles]
        self._windows = np.array([patch.window for patch in self._patches])
        top, left, height, width = _extent(self._windows)
        self._top, self._left = top - top % RASTER_BLOCK_CELLS, left - left % RASTER_BLOCK_CELLS
        own = part_of(
            grid, scale, self._top, self._left, (top + height - self._top, left + width - self._left)
        )
        self.profile = {"crs": own.crs, "transform": own.transform, "width": own.width, "height": own.height}
        self.profile |= {"dtype": self.dtype.name, "nodata": 0}

    def rows(self, top: int, count: int) -> Rows:
        """Rows from `top` on. Those beyond the raster are blank."""
        firsts, parts = self._windows[:, 0] - self._top - top, []
        for i in np.flatnonzero((firsts < count) & (firsts + self._windows[:, 2] > 0)).tolist():
            first = int(firsts[i])
            place = np.array([max(first, 0), self._windows[i, 1] - self._left])
            parts.append((*self._patches[i].runs_in(max(-first, 0), count - first), self._numbers[i], place))
        if not parts:
            return Rows.blank(count)
        if len({part[0].dtype for part in parts}) > 1:
            parts = [(part[0].astype(np.int32), *part[1:]) for part in parts]
        values, lengths, starts, numbers, places = map(_end_to_end, zip(*parts, strict=True))
        offsets = np.cumsum([[0, 0, 0], *([len(part[k]) for k in (0, 2, 3)] for part in parts)], axis=0)
        band = _Band(values, lengths, starts, numbers, places.reshape(-1, 2), offsets)
        rows = Rows.with_room(count, 2 * len(values) + count)
        _join(band, np.empty((len(values) + 1, 3), np.int32), rows)
        return rows.trimmed()

    def __iter__(self) -> Iterator[tuple[int, int, NDArray[Any]]]:
        height, width = self.profile["height"], self.profile["width"]
        for top in range(0, height, RASTER_BLOCK_CELLS):
            yield top, 0, self.rows(top, min(RASTER_BLOCK_CELLS, height - top)).cells(width, self.dtype)


class _Band(NamedTuple):
    """Some rows of several patches, from the left. Each of the first four holds those of all, end to end."""

    values: NDArray[Any]
    lengths: NDArray[np.uint8]
    starts: Ints
    numbers: NDArray[np.int32]  # by value
    places: Ints  # each patch's first row and column
    offsets: Ints  # where each patch begins in `values` and `lengths`, in `starts`, and in `numbers`


def _end_to_end(arrays: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """`concatenate` would let another thread in at each array, and then wait for it."""
    return np.frombuffer(b"".join(array.data for array in arrays), arrays[0].dtype)


@hot_kernel
def _join(band: _Band, spans: NDArray[np.int32], rows: Rows) -> None:
    """`spans` is room for the (start, stop, number) of each drawn stretch of one row."""
    count, one = np.uint64(0), np.uint64(1)  # unsigned indices need no check
    for row in range(len(rows.starts) - 1):
        found = np.uint64(0)
        for part in range(len(band.places)):
            at = band.offsets[part, 1] + row - band.places[part, 0]
            if band.offsets[part, 1] <= at < band.offsets[part + 1, 1] - 1:
                before, found = found, _add_spans(band, part, at, spans, found)
                if 0 < before < found and spans[before - one, 0] > spans[before, 0]:
                    _sort_in(spans, before, found)
        done = 0
        for i in range(found):
            rows.ends[count], rows.values[count] = spans[i, 0], 0
            count += np.uint64(spans[i, 0] > done)
            rows.ends[count], rows.values[count] = spans[i, 1], spans[i, 2]
            count, done = count + np.uint64(spans[i, 1] > done), max(done, spans[i, 1])
        rows.ends[count], rows.values[count] = ROW_END, 0
        rows.starts[row + 1] = count = count + one


@inlined
def _add_spans(band: _Band, part: int, at: int, spans: NDArray[np.int32], count: np.uint64) -> np.uint64:
    first, numbers = band.offsets[part, 0], band.numbers[band.offsets[part, 2] :]
    begin, column, held = band.places[part, 1], band.places[part, 1], 0
    for run in range(np.uint64(first + band.starts[at]), np.uint64(first + band.starts[at + 1])):
        number = numbers[np.uint64(band.values[run])]
        spans[count, 0], spans[count, 1], spans[count, 2] = begin, column, held
        count += np.uint64((number != held) & (held != 0))
        begin, column, held = column if number != held else begin, column + band.lengths[run], number
    spans[count, 0], spans[count, 1], spans[count, 2] = begin, column, held
    return count + np.uint64(held != 0)


@inlined
def _sort_in(spans: NDArray[np.int32], first: np.uint64, stop: np.uint64) -> None:
    """The patches come from the left, so spans are out of order only where two sheets share a grid."""
    for i in range(np.int64(first), np.int64(stop)):
        while i > 0 and spans[i - 1, 0] > spans[i, 0]:
            for k in range(3):
                spans[i - 1, k], spans[i, k] = spans[i, k], spans[i - 1, k]
            i -= 1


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
    def of(cls, tiles: Sequence[_Labelled], grid: Grid, scales: Scales) -> Preview:
        keys = sorted({key for tile in tiles for key in tile.labels.keys})
        numbers = {key: number for number, key in enumerate(keys, 1)}
        top, left, height, width = _extent(
            (*tile.patch.preview[:2], *tile.patch.preview.cells.shape) for tile in tiles
        )
        # Zones at both ends of a global grid span far more cells than their size on the ground suggests.
        step = math.ceil(math.sqrt(height * width / _MOST_PREVIEW_CELLS))
        cells = np.zeros((-(-height // step), -(-width // step)), np.int32)
        for tile in tiles:
            row, column = tile.patch.preview.row - top, tile.patch.preview.column - left
            thinned = tile.patch.preview.cells[-row % step :: step, -column % step :: step]
            under = cells[-(-row // step) :, -(-column // step) :][: thinned.shape[0], : thinned.shape[1]]
            drawn = tile.numbers(numbers[key] for key in tile.labels.keys)[thinned]
            np.copyto(under, drawn, where=drawn > 0)
        return cls(
            part_of(grid, scales.full / scales.step / step, top / step, left / step, cells.shape), cells, keys
        )

    def generalised(self) -> Preview:
        """The commonest key in blocks that are just large enough for few vertices."""
        side, cells = 1, self.cells
        while (vertices := count_corners(cells, True)) > GENERALISED_VERTICES:
            side = max(side + 1, round(side * min(math.sqrt(vertices / GENERALISED_VERTICES), 1.5)))
            cells = self._pooled(side)
        return replace(self, grid=part_of(self.grid, 1 / side, 0, 0, cells.shape), cells=cells)

    def _pooled(self, side: int) -> NDArray[np.int32]:
        """Keeps the fullest blocks, as many as hold the same area, so that scattered land does not vanish."""
        cells, filled = _commonest(self.cells, side, len(self.keys))
        emptiest = np.argsort(filled + np.random.default_rng(0).random(filled.shape), axis=None)
        cells.flat[emptiest[: cells.size - math.ceil(filled.sum() / side**2)]] = 0
        return cells

    def polygons(self) -> dict[Key, NDArray[Any]]:
        """In the columns and rows of its own grid."""
        polygons, numbers = traced(Cutout(0, 0, self.cells))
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


@kernel
def _commonest(cells: NDArray[Any], side: int, most: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The commonest value from 1 to `most` in each block of side x side cells, and how many are not 0."""
    shape = (-(-cells.shape[0] // side), -(-cells.shape[1] // side))
    pooled, filled, counts = (
        np.zeros(shape, np.int32),
        np.zeros(shape, np.int32),
        np.zeros(most + 1, np.int32),
    )
    for row in range(shape[0]):
        for column in range(shape[1]):
            block = cells[row * side : (row + 1) * side, column * side : (column + 1) * side]
            for value in block.flat:
                if value:
                    counts[value] += 1
                    filled[row, column] += 1
                    if counts[value] > counts[pooled[row, column]]:
                        pooled[row, column] = value
            for value in block.flat:
                counts[value] = 0
    return pooled, filled
