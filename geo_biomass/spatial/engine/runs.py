"""A window of stacked rasters as runs of equal cells, so that later work follows the runs, not the cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geo_biomass.spatial.compiling import hot_kernel, kernel, ones
from geo_biomass.spatial.ellipsoid import Ints

Bits: TypeAlias = NDArray[np.uint64]


@dataclass(frozen=True)
class Runs:
    """No run goes past the end of a row."""

    height: int
    width: int
    starts: Ints  # each run's first cell, counted row by row; then the number of cells
    begins: Bits  # a bit for each cell, set where a run starts
    before: Ints  # the number of runs that start before each word of those bits

    def of(self, plane: NDArray[Any]) -> NDArray[Any]:
        """Each run's value in one of the arrays that it was found in."""
        if plane.strides == (0, 0):
            return np.full(len(self.starts) - 1, plane[0, 0])
        return _picked(_read_only_bits(plane), self.starts[:-1]).view(plane.dtype)


def find_runs(planes: Sequence[NDArray[Any]], height: int, width: int) -> Runs:
    begins = np.zeros(height * width // 64 + 1, np.uint64)
    for plane in planes:
        if plane.strides != (0, 0):
            _mark_changes(_read_only_bits(plane), begins)
    before, starts = _list_runs(begins, height, width)
    return Runs(height, width, starts, begins, before)


def _read_only_bits(plane: NDArray[Any]) -> NDArray[Any]:
    cells = _bits(plane).ravel()
    cells.flags.writeable = False  # some planes are, and numba would compile again for those
    return cells


@kernel
def _picked(cells: NDArray[Any], places: Ints) -> NDArray[Any]:
    values = np.empty(len(places), cells.dtype)
    for i in range(len(places)):
        values[i] = cells[np.uint64(places[i])]
    return values


@hot_kernel
def _mark_changes(cells: NDArray[Any], begins: Bits) -> None:
    """Sixty-four cells at a time and without a branch, so that the compiler uses vector instructions."""
    whole = len(cells) // 64
    for word in range(1, whole):
        these, previous, bits = cells[64 * word :], cells[64 * word - 1 :], np.uint64(0)
        for k in range(64):
            bits |= np.uint64(these[k] != previous[k]) << np.uint64(k)
        begins[word] |= bits
    for start, stop in ((1, min(64, len(cells))), (max(64 * whole, 1), len(cells))):
        for i in range(start, stop):
            begins[i >> 6] |= np.uint64(cells[i] != cells[i - 1]) << np.uint64(i & 63)


@kernel
def _list_runs(begins: Bits, height: int, width: int) -> tuple[NDArray[Any], NDArray[Any]]:
    for row in range(height + 1):
        begins[(row * width) >> 6] |= np.uint64(1) << np.uint64((row * width) & 63)
    before, count = np.empty(len(begins), np.int32), 0
    for word in range(len(begins)):
        before[word] = count
        count += ones(begins[word])
    starts = np.empty(count + 4, np.int32)
    for word in range(len(begins)):
        bits, place = begins[word], before[word]
        while True:  # four at a time, as a wasted write costs less than a mispredicted branch
            for k in range(4):
                starts[place + k] = 64 * word + ones(~bits & (bits - np.uint64(1)))
                bits &= bits - np.uint64(1)
            place += 4
            if not bits:
                break
    return before, starts[:count]


def dense_codes(columns: Sequence[NDArray[Any]], length: int) -> tuple[Ints, int]:
    """A small number for each distinct row of some columns, and a bound on those numbers."""
    codes: NDArray[Any] = np.zeros(length, np.int32)
    count = 1
    for column in map(_bits, columns):
        if column.itemsize <= 2:
            own, own_count = column, int(column.max(initial=0)) + 1
        else:
            own, distinct = pd.factorize(column)
            own_count = len(distinct)
        codes, count = codes.astype(np.int64) * own_count + own if count > 1 else own, count * own_count
        if count > 2**16:
            codes, distinct = pd.factorize(codes)
            count = len(distinct)
    return codes.astype(np.int32), count  # narrow, as the kernel's speed hangs on the processor's cache


def _bits(values: NDArray[Any]) -> NDArray[Any]:
    """NaN differs from itself, but its bits do not."""
    return values.view(f"u{values.itemsize}")
