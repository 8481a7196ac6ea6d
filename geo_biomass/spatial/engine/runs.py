"""A window of stacked rasters as runs of equal cells, so that later work follows the runs, not the cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geo_biomass.spatial.ellipsoid import Ints


@dataclass(frozen=True)
class Runs:
    """No run goes past the end of a row."""

    height: int
    width: int
    starts: Ints  # each run's first cell, counted row by row; then the number of cells

    def of(self, plane: NDArray[Any]) -> NDArray[Any]:
        """Each run's value in one of the arrays that it was found in."""
        if plane.strides == (0, 0):
            return np.full(len(self.starts) - 1, plane[0, 0])
        return np.take(plane, self.starts[:-1])


def find_runs(planes: Sequence[NDArray[Any]], height: int, width: int) -> Runs:
    varying = [_bits(plane).ravel() for plane in planes if plane.strides != (0, 0)]
    if not varying:
        return Runs(height, width, np.arange(0, height * width + 1, width))
    changes = np.empty(height * width + 1, dtype=bool)
    np.not_equal(varying[0][1:], varying[0][:-1], out=changes[1:-1])
    for cells in varying[1:]:
        changes[1:-1] |= cells[1:] != cells[:-1]
    changes[::width] = True
    return Runs(height, width, np.flatnonzero(changes))


def dense_codes(columns: Sequence[NDArray[Any]], length: int) -> tuple[Ints, int]:
    """A small number for each distinct row of some columns, and a bound on those numbers."""
    codes, count = np.zeros(length, np.int64), 1
    for column in map(_bits, columns):
        if column.itemsize <= 2:
            own, own_count = column.astype(np.int64), int(column.max(initial=0)) + 1
        else:
            own, distinct = pd.factorize(column)
            own_count = len(distinct)
        codes, count = codes * own_count + own if count > 1 else own, count * own_count
        if count > 2**16:
            codes, distinct = pd.factorize(codes)
            count = len(distinct)
    return codes.astype(np.int64, copy=False), count


def _bits(values: NDArray[Any]) -> NDArray[Any]:
    """NaN differs from itself, but its bits do not."""
    return values.view(f"u{values.itemsize}")
