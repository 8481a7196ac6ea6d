"""A look at some of a raster's cells, and what it shows of a raster that is given as classes but holds none.

Cells are read at full resolution, since overviews can hold classes that the map does not.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import listing
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.legends import is_published
from geo_biomass.spatial.grids.cells import lacks_data, values_of
from geo_biomass.spatial.layers import Legend, RasterLayer

Window: TypeAlias = tuple[int, int, int, int]  # row, column, height, width
EXTREME = 1e19  # no quantity on a map is this large; fill values such as 1e20 and -3.4e38 are
MOST_UNLISTED_CODES = 256
MOST_CODES_WITH_NO_LEGEND = 1000
_MANY_BETWEEN = 20
_ROUGH = 0.5
_RESAMPLE = "Go back to the original, and resample it by nearest neighbour or mode, or not at all."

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


def codes_in(layer: RasterLayer, sample: Sample) -> Any:
    stored = sample.values[~lacks_data(layer, sample.values)]
    return values_of(layer, stored[np.abs(stored.astype(float)) < EXTREME])


def checked_as_classes(layer: RasterLayer, sample: Sample, request: LayerRequest) -> RasterLayer:
    codes = codes_in(layer, sample)
    if len(fractions := codes[codes % 1 != 0]):
        examples = listing(f"{value:.8g}" for value in fractions[:: -(-len(fractions) // 3)])
        raise InputError(
            f"{layer.name} is continuous, with values such as {examples}, but classes are needed here. Reclassify it "
            f"into whole codes. If it is a map of classes, it seems to have been resampled by averaging. {_RESAMPLE}"
        )
    listed = [code for code in layer.legend.classes if isinstance(code, int)] if layer.legend else []
    if layer.legend and not listed:
        raise InputError(
            f"{layer.name} holds numbers, but {layer.legend.name} lists only names. Give a legend of its codes: "
            "for soil groups, soilgrids-wrb or hwsd2-wrb."
        )
    unlisted = codes[~np.isin(codes, listed)]
    most_unlisted = MOST_UNLISTED_CODES if layer.legend else MOST_CODES_WITH_NO_LEGEND
    if len(unlisted) > most_unlisted and sample.roughness > _ROUGH:
        raise InputError(
            f"{layer.name} looks continuous: it has at least {len(codes):,} distinct values, from {codes.min():.10g} "
            f"to {codes.max():.10g}, and most cells differ from their neighbours. Classes are needed here: "
            "reclassify it, or check that this is the right file."
        )
    return (
        replace(layer, legend=_with_diagnosis(layer, layer.legend, unlisted, listed))
        if layer.legend
        else layer
    )


def _with_diagnosis(layer: RasterLayer, legend: Legend, unlisted: Any, listed: list[int]) -> Legend:
    """A user's legend need list only the codes inside the boundary, so only a published one proves a fault."""
    between = unlisted[(unlisted > min(listed)) & (unlisted < max(listed))]
    is_averaged = len(between) >= _MANY_BETWEEN and len(between) > 0.3 * (
        max(listed) - min(listed) - len(listed)
    )
    if is_averaged and is_published(legend):
        raise InputError(
            f"{layer.name} has {len(between)} values, such as {listing(int(code) for code in between[:4])}, that lie "
            f"between the codes of {legend.name}. It seems to have been resampled by averaging, which invents "
            f"classes, unless it is continuous or another map altogether. {_RESAMPLE}"
        )
    hints = [f"The layer seems to have been resampled by averaging. {_RESAMPLE}"] if is_averaged else []
    hints += [
        f"If {fill} stands for no data, set nodata = {fill} beside the layer's path."
        for fill in (0, 255)
        if fill in unlisted
    ]
    return replace(legend, remedy=" ".join([legend.remedy, *hints]))
