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
_MOST_DRIFT_CELLS = 0.01
_MOST_CELLS = 10**12  # in the windows of one file; all the land on Earth is about that at 10 m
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
    def slices(self) -> tuple[slice, slice]:
        return slice(self.top, self.bottom), slice(self.left, self.right)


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
        if sum((w.bottom - w.top) * (w.right - w.left) for w in windows) > _MOST_CELLS:
            raise ValueError("it has too many cells")
        spans = []
        for row, column in {block for window in windows for block in window.blocks(*dataset.block_shapes[0])}:
            start, length = (
                int(dataset.get_tag_item(f"BLOCK_{item}_{column}_{row}", "TIFF", bidx=1) or 0)
                for item in ("OFFSET", "SIZE")
            )
            if start + length > size:
                raise ValueError(f"it ends after {size:,} bytes")
            if length:
                spans.append((start - _COG_FRAME_BYTES, start + length + _COG_FRAME_BYTES))
        profile = dict(dataset.profile, crs=crs, scales=dataset.scales[:1], offsets=dataset.offsets[:1])
        profile["tags"] = {
            key: text for key, text in dataset.tags().items() if key in ("copyright", "license")
        }
        profile["colours"] = dataset.colormap(1) if dataset.colorinterp[0].name == "palette" else None
    return Tile(source, profile, windows, spans)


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
    first = tiles[0].profile
    corners = {tile: _corner(tile, tiles[0]) for tile in tiles}
    parts: list[tuple[Tile | None, Window]] = [
        (None, _window_of(b, first["crs"], first["transform"])) for b in sea
    ]
    parts += [(tile, window.moved(*corners[tile])) for tile in tiles for window in tile.windows]
    edges = np.array([window for _, window in parts])
    top, left, bottom, right = (int(edge) for edge in (*edges[:, :2].min(axis=0), *edges[:, 2:].max(axis=0)))
    by_block = defaultdict(list)
    for tile, window in parts:
        for block in window.moved(-top, -left).blocks(_BLOCK, _BLOCK):
            by_block[block].append((tile, window))

    has_data = False
    # Hansen's blocks are whole rows of a tile, which stay in GDAL's cache for one row of our blocks.
    with (
        rasterio.Env(GDAL_CACHEMAX=2**29, **_GDAL),
        _created(path, tiles, cells, Window(top, left, bottom, right)) as clip,
    ):
        for row, blocks in groupby(sorted(by_block), lambda block: block[0]):
            current_execution().report(step, row * _BLOCK, clip.height)
            with _Reader(cache) as reader:
                for _, column in blocks:
                    own = Window(
                        0,
                        0,
                        min(_BLOCK, clip.height - row * _BLOCK),
                        min(_BLOCK, clip.width - column * _BLOCK),
                    )
                    place = own.moved(top + row * _BLOCK, left + column * _BLOCK)
                    values = np.full(own[2:], cells.nodata, clip.dtypes[0])
                    for tile, window in dict.fromkeys(
                        (t, w.within(place) or place) for t, w in by_block[row, column]
                    ):
                        target = values[window.moved(-place.top, -place.left).slices]
                        if tile is None:
                            target[:] = cells.sea
                            continue
                        read = reader.read(tile, window.moved(-corners[tile][0], -corners[tile][1]))
                        has = _has_data(read, tile.profile["nodata"], cells)
                        np.copyto(target, read, where=has)
                        has_data = has_data or bool(has.any())
                    clip.write(values, 1, window=_for_rasterio(place.moved(-top, -left)))
        current_execution().report(step, 1, 1)
    return has_data


def _for_rasterio(window: Window) -> tuple[tuple[int, int], tuple[int, int]]:
    return (window.top, window.bottom), (window.left, window.right)


class _Reader(ExitStack):
    """Opens tiles as they are needed, since a country may have more than can be open at once."""

    def __init__(self, cache: Cache) -> None:
        super().__init__()
        self._cache = cache
        self._open: dict[Tile, Any] = {}

    def read(self, tile: Tile, window: Window) -> NDArray[Any]:
        with self._cache.reading(tile.source.origin.asked):
            if tile not in self._open:
                self._open[tile] = self.enter_context(_opened(tile.source))
            values: NDArray[Any] = self._open[tile].read(1, window=_for_rasterio(window))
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
        sparse_ok=True,
        bigtiff="if_safer",
    ) as clip:
        clip.scales, clip.offsets = first["scales"], first["offsets"]
        clip.update_tags(**first["tags"])
        if first["colours"] and dtype == np.uint8:
            clip.write_colormap(1, first["colours"])
        yield clip
