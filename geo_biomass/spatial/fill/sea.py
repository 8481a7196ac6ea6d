"""Telling the sea from other ground that a raster gives the same code.

The raster around the zones is summed up in blocks. The sea is each expanse of blocks with no land that runs off
the map, and that is wide or opens onto a gap that touches no land. From there it spreads cell by cell to the
shore, but only a few blocks up a river.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from geo_biomass.core.execution import current_execution
from geo_biomass.spatial.fill.rasters import cell_side_m, zones_in_cells
from geo_biomass.spatial.grids.cells import lacks_data
from geo_biomass.spatial.layers import RasterLayer, VectorLayer
from geo_biomass.spatial.threads import in_order

_LAND, _WATER, _GAP, _UNREAD = 1, 2, 4, 8  # what a block holds, as bits
_MARGIN_M = 10_000  # water that ends within this of the zones is a lake
_MOST_BLOCKS = 16_000_000
_TILE = 1024
_SPREAD_BLOCKS = 3
_ALL_AROUND = np.ones((3, 3), bool)

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class _Blocks:
    """Squares of `side` cells. The first starts at the cell `top`, `left`."""

    top: int
    left: int
    side: int
    bits: NDArray[np.uint8]

    def under(self, mask: Mask, rows: NDArray[Any], columns: NDArray[Any]) -> Mask:
        """A mask of blocks, at these rows and columns of cells."""
        down, across = (rows - self.top) // self.side, (columns - self.left) // self.side
        inside = np.outer((down >= 0) & (down < mask.shape[0]), (across >= 0) & (across < mask.shape[1]))
        found: Mask = mask.take(down, 0, mode="clip").take(across, 1, mode="clip") & inside
        return found


@dataclass(frozen=True, eq=False)
class SeaCells:
    """A raster's cells, with `mark` on the sea."""

    source: RasterLayer
    water: int
    mark: int
    blocks: _Blocks
    sea: Mask

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.source.cells.dtype

    def read(self, row: int, column: int, height: int, width: int) -> NDArray[Any]:
        grid, spread = self.source.grid, _SPREAD_BLOCKS * self.blocks.side
        rows = np.arange(max(row - spread, 0), min(row + height + spread, grid.height))
        columns = np.arange(max(column - spread, 0), min(column + width + spread, grid.width))
        side = self.blocks.side
        one_in_each_block = (np.append(cells[::side], cells[-1]) for cells in (rows, columns))
        if not self.blocks.under(self.sea, *one_in_each_block).any():
            return self.source.cells.read(row, column, height, width)
        top, left = int(rows[0]), int(columns[0])
        cells = self.source.cells.read(top, left, len(rows), len(columns))
        sea = self.blocks.under(self.sea, rows, columns)
        sea = ndimage.binary_dilation(sea, iterations=spread, mask=cells == self.water)
        marked = np.where(sea, self.dtype.type(self.mark), cells)
        return marked[row - top : row - top + height, column - left : column - left + width]


def with_sea_marked(
    layer: RasterLayer, zones: VectorLayer, water: int, mark: int, *, inlet_m: float, width_m: float
) -> RasterLayer:
    """The raster, with `mark` for `water` where that is sea. With no sea near the zones, the raster itself.

    The sea is somewhere `width_m` wide, and does not run up inlets narrower than about `inlet_m`.
    """
    grid, parts = layer.grid, zones_in_cells(zones, layer.grid)
    parts = parts[shapely.intersects(parts, shapely.box(0, 0, grid.width, grid.height))]
    if not len(parts):
        return layer
    bounds = np.clip(shapely.total_bounds(parts), 0, [grid.width, grid.height] * 2)
    cell_m = cell_side_m(grid, bounds[[0, 2]].mean(), bounds[[1, 3]].mean())
    margin = math.ceil(_MARGIN_M / cell_m)
    left, top, right, bottom = np.clip(
        bounds + np.array([-1, -1, 1, 1]) * margin, 0, [grid.width, grid.height] * 2
    )
    side = max(round(inlet_m / cell_m), math.ceil(math.sqrt((right - left) * (bottom - top) / _MOST_BLOCKS)))
    shape = math.ceil((bottom - int(top)) / side), math.ceil((right - int(left)) / side)
    blocks = _Blocks(int(top), int(left), side, np.full(shape, _UNREAD, np.uint8))
    # Most zones have no open water near them, and then the margin need not be read.
    _read_blocks(blocks, layer, water, parts, _SPREAD_BLOCKS * side)
    if not np.isin(blocks.bits, (_WATER, _GAP, _WATER | _GAP)).any():
        return layer
    _read_blocks(blocks, layer, water, parts, margin)
    sea = _sea_blocks(blocks.bits, max(round(width_m / (side * cell_m)), 2))
    return replace(layer, cells=SeaCells(layer, water, mark, blocks, sea)) if sea.any() else layer


def _read_blocks(blocks: _Blocks, layer: RasterLayer, water: int, zones: NDArray[Any], margin: int) -> None:
    """Sum up the unread tiles that lie within `margin` cells of the zones."""
    side, step = blocks.side, max(_TILE // blocks.side, 1)
    extents = shapely.STRtree(zones)

    def read_band(down: int) -> None:
        for across in range(0, blocks.bits.shape[1], step):
            bits = blocks.bits[down : down + step, across : across + step]
            top, left = blocks.top + down * side, blocks.left + across * side
            height = min(bits.shape[0] * side, layer.grid.height - top)
            width = min(bits.shape[1] * side, layer.grid.width - left)
            near = shapely.box(left - margin, top - margin, left + width + margin, top + height + margin)
            if bits[0, 0] == _UNREAD and len(extents.query(near, predicate="intersects")):
                cells = layer.cells.read(top, left, height, width)
                kinds = (cells == water).view(np.uint8) + np.uint8(_LAND)  # one more is `_WATER`
                if (gaps := lacks_data(layer, cells)).any():
                    kinds[gaps] = _GAP
                bits[:] = _rows_joined(_rows_joined(kinds, side).T, side).T

    list(in_order(read_band, range(0, blocks.bits.shape[0], step), current_execution().threads))


def _rows_joined(bits: NDArray[np.uint8], count: int) -> NDArray[np.uint8]:
    """The bits of each `count` rows. NumPy's `reduceat` takes ten times as long."""
    joined = bits[::count].copy(order="K")
    for first in range(1, count):
        joined[: len(bits[first::count])] |= bits[first::count]
    return joined


def _sea_blocks(bits: NDArray[np.uint8], width: int) -> Mask:
    land, gaps = (bits & _LAND) > 0, (bits & _GAP) > 0
    # A gap that touches land is a missing tile or the outside of a clip, and may hide more land.
    beyond = _joined(gaps, ndimage.binary_dilation(land, _ALL_AROUND)) | (bits == _UNREAD)
    open_ = ~land & ~beyond
    wide = ndimage.minimum_filter(open_, size=width, mode="constant")
    edge = ndimage.binary_dilation(beyond, border_value=1)
    return _joined(_joined(_joined(open_, edge), wide | gaps), (bits & _WATER) > 0)


def _joined(mask: Mask, seeds: Mask) -> Mask:
    """The connected parts of a mask that hold a seed."""
    labels, count = ndimage.label(mask)
    kept = np.zeros(count + 1, bool)
    kept[labels[mask & seeds]] = True
    return kept[labels]
