"""A look at some of a raster's cells, at full resolution: overviews can hold classes that the map does not."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from geo_biomass.spatial.layers import RasterLayer

Window: TypeAlias = tuple[int, int, int, int]  # row, column, height, width
_MOST_CELLS_READ_WHOLE = 2_000_000
_WINDOWS_ACROSS = 4
_WINDOW_CELLS = 128
_MOST_CELLS_DECODED = 500_000  # for one window, when whole strips must be decoded to get it


@dataclass(frozen=True)
class Sample:
    values: NDArray[Any]  # distinct, as stored
    counts: NDArray[np.int64]
    is_whole: bool
    roughness: float  # the share of cells that differ from the one to their left, outside flat background


def sample_of(
    layer: RasterLayer, window: Window | None = None, most_cells: int = _MOST_CELLS_READ_WHOLE
) -> Sample:
    """Every cell of a small raster or window, and a lattice of small windows over a large one."""
    window = window or (0, 0, layer.grid.height, layer.grid.width)
    block_width = min(layer.grid.block_shape[1], layer.grid.width)
    is_whole = window[2] * max(window[3], block_width // 4) <= most_cells
    blocks = [layer.cells.read(*part) for part in ([window] if is_whole else _lattice(window, block_width))]
    # Only the first cell of each run is sorted, which makes a patchy map quick.
    cells = np.concatenate([block.ravel() for block in blocks]) if len(blocks) > 1 else blocks[0].ravel()
    changes = (cells[1:] != cells[:-1]) & ((cells[1:] == cells[1:]) | (cells[:-1] == cells[:-1]))
    starts = np.concatenate([[0], np.flatnonzero(changes) + 1])
    values, run_value = np.unique(cells[starts], return_inverse=True)
    counts = np.bincount(run_value, np.diff(starts, append=len(cells))).astype(np.int64)
    return Sample(values, counts, is_whole, min(1.0, len(starts) / max(1, len(cells) - counts.max())))


def _lattice(window: Window, block_width: int) -> Iterator[Window]:
    row, column, height, width = window
    rows = max(1, min(height, _WINDOW_CELLS, _MOST_CELLS_DECODED // block_width))
    columns = min(width, _WINDOW_CELLS**2 // rows)
    for top in _starts(height, rows):
        yield from ((row + top, column + left, rows, columns) for left in _starts(width, columns))


def _starts(length: int, size: int) -> list[int]:
    middles = (np.arange(_WINDOWS_ACROSS) + 0.5) / _WINDOWS_ACROSS
    return sorted({int(middle * (length - size)) // size * size for middle in middles})
