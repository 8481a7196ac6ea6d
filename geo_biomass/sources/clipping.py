"""Copying windows of GeoTIFFs into one file on their own grid. No cell is resampled."""

from __future__ import annotations

import io
import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import groupby, product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import rasterio
from affine import Affine
from numpy.typing import NDArray
from rasterio.warp import transform_bounds

from geo_biomass.core.execution import current_execution
from geo_biomass.sources.addresses import failure
from geo_biomass.sources.area import WORLD, Box
from geo_biomass.sources.cache import Cache, Download, Pieces
from geo_biomass.sources.catalogue import Cells

_BLOCK = 512
_ROWS_OF_BLOCKS_AT_ONCE = 8
_MOST_DRIFT_CELLS = 0.01
_MOST_BLOCKS = 5_000_000  # of one file, so that a false header cannot keep us counting
_COG_FRAME_BYTES = 4  # that a COG keeps before and after each block
_GDAL = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}


class Window(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int

    def moved(self, rows: int, columns: int) -> Window:
        return Window(self.top + rows, self.left + columns, self.bottom + rows, self.right + columns)

    def within(self, other: Window) -> Window | None:
        shared = Window(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))
        return shared if shared.top < shared.bottom and shared.left < shared.right else None

    def blocks(self, height: int, width: int) -> Iterator[tuple[int, int]]:
        rows = range(self.top // height, -(-self.bottom // height))
        return product(rows, range(self.left // width, -(-self.right // width)))

    @property
    def ranges(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """As rasterio takes it."""
        return (self.top, self.bottom), (self.left, self.right)


@dataclass(frozen=True, eq=False)
class Tile:
    source: Download | Pieces
    profile: dict[str, Any]
    windows: list[Window]
    spans: list[tuple[int, int]]  # the bytes of the blocks under the windows


class _File(io.RawIOBase):
    """Pieces as the file that GDAL reads. GDAL would swallow an error, so it is kept in `errors`."""

    def __init__(self, pieces: Pieces, errors: list[BaseException]) -> None:
        self._pieces, self._errors, self._position = pieces, errors, 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._pieces.size)[whence]
        return self._position

    def read(self, size: int = -1) -> bytes:
        try:
            content = b"" if self._errors else self._pieces.read(self._position, size)
        except BaseException as error:
            self._errors.append(error)
            return b""
        self._position += len(content)
        return content


@contextmanager
def _opened(source: Download | Pieces) -> Iterator[Any]:
    errors: list[BaseException] = []

    def opener(name: str, mode: str = "rb") -> _File:
        if name != "tile.tif" or not isinstance(source, Pieces):
            raise FileNotFoundError(name)
        return _File(source, errors)

    where = {"fp": source.path} if isinstance(source, Download) else {"fp": "tile.tif", "opener": opener}
    try:
        with rasterio.Env(**_GDAL):
            dataset = rasterio.open(**where, driver="GTiff")
        with dataset:
            yield dataset
    finally:
        if errors:
            raise errors[0]


def _window_of(box: Box, crs: Any, transform: Affine) -> Window:
    west, south, east, north = box if crs.is_geographic else transform_bounds("EPSG:4326", crs, *box)
    columns, rows = ~transform * (np.array([west, east]), np.array([south, north]))
    return Window(
        math.floor(rows.min()), math.floor(columns.min()), math.ceil(rows.max()), math.ceil(columns.max())
    )


def tile_of(source: Download | Pieces, boxes: list[Box]) -> Tile:
    """Reads only the file's header."""
    size = source.size if isinstance(source, Pieces) else source.path.stat().st_size
    with _opened(source) as dataset:
        if dataset.transform.is_identity:
            raise ValueError("it has no place on the Earth")
        crs, whole = dataset.crs or rasterio.CRS.from_epsg(4326), Window(0, 0, dataset.height, dataset.width)
        wanted = (whole if box == WORLD else _window_of(box, crs, dataset.transform) for box in boxes)
        windows = [window for each in dict.fromkeys(wanted) if (window := each.within(whole))]
        height, width = dataset.block_shapes[0]
        cells = sum((window.bottom - window.top) * (window.right - window.left) for window in windows)
        if cells / min(height * width, _BLOCK**2) > _MOST_BLOCKS:
            raise ValueError("it has too many cells")
        blocks = {block for window in windows for block in window.blocks(height, width)}
        spans = [span for block in blocks if (span := _span_of(dataset, *block))]
        last = _span_of(dataset, (dataset.height - 1) // height, (dataset.width - 1) // width)
        if any(end - _COG_FRAME_BYTES > size for _, end in [*spans, last or (0, 0)]):
            raise ValueError(f"it ends after {size:,} bytes")
        profile = dict(dataset.profile, crs=crs, scales=dataset.scales[:1], offsets=dataset.offsets[:1])
        profile["tags"] = {
            key: text for key, text in dataset.tags().items() if key in ("copyright", "license")
        }
        profile["colours"] = dataset.colormap(1) if dataset.colorinterp[0].name == "palette" else None
    return Tile(source, profile, windows, spans)


def _span_of(dataset: Any, row: int, column: int) -> tuple[int, int] | None:
    """Where a block's bytes are. None if the file leaves it out."""
    items = (
        dataset.get_tag_item(f"BLOCK_{item}_{column}_{row}", "TIFF", bidx=1) for item in ("OFFSET", "SIZE")
    )
    start, length = (int(item or 0) for item in items)
    return (start - _COG_FRAME_BYTES, start + length + _COG_FRAME_BYTES) if length else None


def _corner(tile: Tile, first: Tile) -> tuple[int, int]:
    """The row and column of a tile's corner on the first tile's grid."""
    corners = np.array([[0, tile.profile["width"], 0], [0, 0, tile.profile["height"]]])
    shifts = np.array(~first.profile["transform"] * tile.profile["transform"] * tuple(corners)) - corners
    column, row = np.round(shifts[:, 0])
    if (
        tile.profile["crs"] != first.profile["crs"]
        or np.abs(shifts.T - (column, row)).max() > _MOST_DRIFT_CELLS
    ):
        what = f"is on another grid than {first.source.origin.asked}, and cells are never resampled"
        raise failure(tile.source.origin.asked, what)
    return int(row), int(column)


def _has_data(values: NDArray[Any], declared: float | None, cells: Cells) -> NDArray[np.bool_]:
    has: NDArray[np.bool_] = values != cells.nodata
    if declared not in (None, cells.nodata) and not (declared == 0 and cells.zero_is_data):
        has &= values != declared
    if values.dtype.kind == "f":
        has &= np.isfinite(values)
    if cells.valid:
        has &= (values >= cells.valid[0]) & (values <= cells.valid[1])
    return has


def write_clip(tiles: list[Tile], cells: Cells, sea: list[Box], path: Path, cache: Cache, step: str) -> bool:
    """Whether any cell has data. Blocks that no window meets are left out of the file, and read as no data."""
    mosaic = _Mosaic(tiles, cells, sea, cache)
    blocks = sorted(mosaic.parts_by_block)
    # Hansen's blocks are whole rows of a tile, which must stay in GDAL's cache for one row of our blocks.
    with rasterio.Env(GDAL_CACHEMAX=2**29, **_GDAL), _created(path, tiles, cells, mosaic.extent) as clip:
        whole = Window(0, 0, clip.height, clip.width)
        for _, band in groupby(enumerate(blocks, 1), lambda each: each[1][0] // _ROWS_OF_BLOCKS_AT_ONCE):
            with mosaic.with_tiles_open():
                for done, (row, column) in band:
                    square = Window(0, 0, _BLOCK, _BLOCK).moved(row * _BLOCK, column * _BLOCK)
                    place = square.within(whole) or square
                    clip.write(mosaic.values((row, column), place, clip.dtypes[0]), 1, window=place.ranges)
                    current_execution().report(step, done, len(blocks))
        if cells.zero_may_be_fill and not mosaic.has_gaps and all(t.profile["nodata"] is None for t in tiles):
            clip.nodata = None
    return mosaic.has_data


class _Mosaic:
    """The tiles' windows, and the sea, placed on the grid of the clip."""

    def __init__(self, tiles: list[Tile], cells: Cells, sea: list[Box], cache: Cache) -> None:
        self._cells, self._cache = cells, cache
        self._corners = {tile: _corner(tile, tiles[0]) for tile in tiles}
        crs, transform = tiles[0].profile["crs"], tiles[0].profile["transform"]
        parts: list[tuple[Tile | None, Window]] = [(None, _window_of(box, crs, transform)) for box in sea]
        parts += [(tile, window.moved(*self._corners[tile])) for tile in tiles for window in tile.windows]
        tops, lefts, bottoms, rights = zip(*(window for _, window in parts), strict=True)
        self.extent = Window(min(tops), min(lefts), max(bottoms), max(rights))  # on the first tile's grid
        self.parts_by_block = defaultdict(list)
        for tile, window in parts:
            placed = window.moved(-self.extent.top, -self.extent.left)
            for block in placed.blocks(_BLOCK, _BLOCK):
                self.parts_by_block[block].append((tile, placed))
        self.has_data = self.has_gaps = False
        self._stack = ExitStack()
        self._open: dict[Tile, Any] = {}

    @contextmanager
    def with_tiles_open(self) -> Iterator[None]:
        """A tile opens when it is first read in this block. A country may have more than can be open at once."""
        self._open = {}
        with self._stack:
            yield

    def values(self, block: tuple[int, int], place: Window, dtype: str) -> NDArray[Any]:
        values = np.full((place.bottom - place.top, place.right - place.left), self._cells.nodata, dtype)
        for tile, window in dict.fromkeys(
            (t, w.within(place) or place) for t, w in self.parts_by_block[block]
        ):
            target = values[tuple(slice(*ends) for ends in window.moved(-place.top, -place.left).ranges)]
            if tile is None:
                target[:] = self._cells.sea
                continue
            read = self._read(tile, window)
            has = _has_data(read, tile.profile["nodata"], self._cells)
            np.copyto(target, read, where=has)
            self.has_data = self.has_data or bool(has.any())
            self.has_gaps = self.has_gaps or not has.all()
        return values

    def _read(self, tile: Tile, window: Window) -> NDArray[Any]:
        row, column = self._corners[tile]
        own = window.moved(self.extent.top - row, self.extent.left - column)
        with self._cache.reading(tile.source.origin.asked):
            if tile not in self._open:
                self._open[tile] = self._stack.enter_context(_opened(tile.source))
            values: NDArray[Any] = self._open[tile].read(1, window=own.ranges)
        return values


@contextmanager
def _created(path: Path, tiles: list[Tile], cells: Cells, extent: Window) -> Iterator[Any]:
    first = tiles[0].profile
    dtype = np.result_type(np.min_scalar_type(cells.nodata), *{tile.profile["dtype"] for tile in tiles})
    if all(tile.profile["dtype"] == "float32" for tile in tiles):
        dtype = np.dtype("float32")  # which holds every fill value exactly
    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        height=extent.bottom - extent.top,
        width=extent.right - extent.left,
        count=1,
        dtype=dtype,
        nodata=cells.nodata,
        crs=first["crs"],
        transform=first["transform"] * Affine.translation(extent.left, extent.top),
        tiled=True,
        blockxsize=_BLOCK,
        blockysize=_BLOCK,
        compress="deflate",
        zlevel=3,
        num_threads=current_execution().threads,
        sparse_ok=True,
        bigtiff="if_safer",
    ) as clip:
        clip.scales, clip.offsets = first["scales"], first["offsets"]
        clip.update_tags(**first["tags"])
        if first["colours"] and dtype == np.uint8:
            clip.write_colormap(1, first["colours"])
        yield clip
