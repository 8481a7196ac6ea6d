"""A window of stacked rasters as runs of equal cells, so that later work follows the runs, not the cells."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numba
import numpy as np
import pandas as pd
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import NDArray

from geo_biomass.spatial.compiling import hot_kernel
from geo_biomass.spatial.geodesy.ellipsoid import Ints

Bits: TypeAlias = NDArray[np.uint64]
ROW_END = 2**31 - 1
AT_A_TIME = 6  # runs to list from a word, as a wasted write costs less than a mispredicted branch


# Processor instructions that numba does not choose by itself. Only kernels can call these.
def _ones(typing_context: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.uint64), generate


def _trailing_zeros(typing_context: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 0))

    return numba.int64(numba.uint64), generate


def _changes(typing_context: Any, cells: Any, first: Any) -> Any:
    if cells.layout != "C" or not isinstance(cells.dtype, numba.types.Integer):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(cells)(context, builder, arguments[0]).data
        vector = ir.VectorType(ir.IntType(cells.dtype.bitwidth), 64).as_pointer()
        places = (arguments[1], builder.sub(arguments[1], ir.Constant(ir.IntType(64), 1)))
        these, previous = (
            builder.load(builder.bitcast(builder.gep(data, [place]), vector), align=1) for place in places
        )
        return builder.bitcast(builder.icmp_unsigned("!=", these, previous), ir.IntType(64))

    return numba.uint64(cells, numba.int64), generate


def _matches(typing_context: Any, cells: Any, first: Any, value: Any) -> Any:
    if cells.layout != "C" or not isinstance(cells.dtype, numba.types.Integer):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(cells)(context, builder, arguments[0]).data
        vector, lanes = ir.VectorType(ir.IntType(cells.dtype.bitwidth), 64), ir.VectorType(ir.IntType(32), 64)
        these = builder.load(builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer()), align=1)
        one = builder.insert_element(vector(None), arguments[2], ir.IntType(32)(0))
        wanted = builder.shuffle_vector(one, one, lanes(None))
        return builder.bitcast(builder.icmp_unsigned("==", these, wanted), ir.IntType(64))

    return numba.uint64(cells, numba.int64, cells.dtype), generate


ones: Callable[[Any], int] = intrinsic(_ones)
"""The number of bits that are set in a uint64."""

trailing_zeros: Callable[[Any], int] = intrinsic(_trailing_zeros)
"""The place of the lowest bit that is set in a uint64, or 64."""

changes: Callable[[Any, int], Any] = intrinsic(_changes)
"""A bit for each of 64 integers from `first` on, set if it differs from the one before. Bounds are not checked."""

matches: Callable[[Any, Any, Any], Any] = intrinsic(_matches)
"""A bit for each of 64 integers from `first` on, set if it equals a value. Bounds are not checked."""


@dataclass(frozen=True)
class Runs:
    """No run goes past the end of a row."""

    height: int
    width: int
    starts: NDArray[np.int32]  # each run's first cell, counted row by row; then the number of cells
    begins: Bits  # a bit for each cell, set where a run starts
    before: NDArray[np.int32]  # the number of runs that start before each word of those bits

    @property
    def row_starts(self) -> Ints:
        """Each row's first run, and then the number of runs."""
        cells = np.arange(self.height + 1) * self.width
        earlier = self.begins[cells >> 6] & ((np.uint64(1) << (cells & 63).astype(np.uint64)) - np.uint64(1))
        return np.asarray(self.before[cells >> 6] + np.bitwise_count(earlier), np.int64)

    def of(self, plane: NDArray[Any]) -> NDArray[Any]:
        """Each run's value in one of the arrays that it was found in."""
        if plane.strides == (0, 0):
            return np.full(len(self.starts) - 1, plane[0, 0])
        if plane.itemsize > 1:
            return plane.take(self.starts[:-1])
        _pick(flat_bits(plane), self.starts, values := np.empty(len(self.starts) - 1, np.uint8))
        return values.view(plane.dtype)


class Rows(NamedTuple):
    """Rows of any width as runs. The last of each row is of 0, and ends at `ROW_END`."""

    starts: Ints  # each row's first run, and then the number of runs
    ends: NDArray[np.int32]  # the column after each run
    values: NDArray[np.int32]

    @classmethod
    def with_room(cls, rows: int, runs: int) -> "Rows":
        return cls(np.zeros(rows + 1, np.int64), np.empty(runs, np.int32), np.empty(runs, np.int32))

    @classmethod
    def blank(cls, rows: int) -> "Rows":
        return cls(np.arange(rows + 1), np.full(rows, ROW_END, np.int32), np.zeros(rows, np.int32))

    def trimmed(self) -> "Rows":
        return Rows(self.starts, self.ends[: self.starts[-1]], self.values[: self.starts[-1]])

    def cells(self, width: int, dtype: np.dtype[Any]) -> NDArray[Any]:
        ends = self.ends.clip(max=width) + np.repeat(
            np.arange(len(self.starts) - 1) * width, np.diff(self.starts)
        )
        return np.repeat(self.values.astype(dtype), np.diff(ends, prepend=0)).reshape(-1, width)


def find_runs(planes: Sequence[NDArray[Any]], height: int, width: int) -> Runs:
    begins = np.zeros(height * width // 64 + 1, np.uint64)
    for plane in planes:
        if plane.strides != (0, 0):
            _mark_changes(flat_bits(plane), begins)
    before = np.empty(len(begins), np.int32)
    count = _count_runs(begins, height, width, before)
    starts = np.empty(count + AT_A_TIME, np.int32)
    _list_runs(begins, before, starts)
    return Runs(height, width, starts[:count], begins, before)


def flat_bits(plane: NDArray[Any]) -> NDArray[Any]:
    """An array as kernels take it: in one row, unsigned and read-only."""
    cells = _bits(plane).ravel()
    cells.flags.writeable = False  # some planes are, and numba would compile again for those
    return cells


@hot_kernel
def _pick(cells: NDArray[np.uint8], places: NDArray[np.int32], values: NDArray[np.uint8]) -> None:
    """Three times as fast as `take`, which is worth compiling for the usual type of map."""
    for i in range(len(values)):
        values[i] = cells[np.uint64(places[i])]


@hot_kernel
def _mark_changes(cells: NDArray[Any], begins: Bits) -> None:
    whole = len(cells) // 64
    for word in range(1, whole):
        begins[word] |= changes(cells, 64 * word)
    for start, stop in ((1, min(64, len(cells))), (max(64 * whole, 1), len(cells))):
        for i in range(start, stop):
            begins[i >> 6] |= np.uint64(cells[i] != cells[i - 1]) << np.uint64(i & 63)


@hot_kernel
def _count_runs(begins: Bits, height: int, width: int, before: NDArray[np.int32]) -> int:
    for row in range(height + 1):
        begins[(row * width) >> 6] |= np.uint64(1) << np.uint64((row * width) & 63)
    count = 0
    for word in range(len(begins)):
        before[word] = count
        count += ones(begins[word])
    return count


@hot_kernel
def _list_runs(begins: Bits, before: NDArray[np.int32], starts: NDArray[np.int32]) -> None:
    for word in range(len(begins)):
        bits, place = begins[word], np.uint64(before[word])
        while True:
            for _ in range(AT_A_TIME):
                starts[place] = 64 * word + trailing_zeros(bits)
                bits, place = bits & (bits - np.uint64(1)), place + np.uint64(1)
            if not bits:
                break


def dense_codes(columns: Sequence[NDArray[Any]], length: int) -> tuple[NDArray[Any], Ints]:
    """A number from 0 up for each distinct row of some columns, and the first row with each number."""
    codes: NDArray[Any] = np.zeros(0 if columns else length, np.uint8)
    bound = 1
    for column in map(_bits, columns):
        if column.itemsize <= 2:
            own, own_bound = column, int(column.max(initial=0)) + 1
        else:
            own, distinct = pd.factorize(column)
            own_bound = len(distinct)
        codes, bound = codes.astype(np.int64) * own_bound + own if bound > 1 else own, bound * own_bound
        if bound > 2**16:
            codes, distinct = pd.factorize(codes)
            bound = len(distinct)
    # Narrow, as the kernels' speed hangs on the processor's cache
    numbered, examples = np.empty(len(codes), np.int32), np.empty(bound, np.int64)
    count = _renumber(flat_bits(codes), np.full(bound, -1, np.int32), numbered, examples)
    return numbered, examples[:count]


@hot_kernel
def _renumber(
    values: NDArray[Any], numbers: NDArray[np.int32], codes: NDArray[np.int32], examples: Ints
) -> int:
    count = 0
    for i in range(len(values)):
        if numbers[values[i]] < 0:
            numbers[values[i]], examples[count] = count, i
            count += 1
        codes[i] = numbers[values[i]]
    return count


def _bits(values: NDArray[Any]) -> NDArray[Any]:
    """NaN differs from itself, but its bits do not."""
    return values.view(f"u{values.itemsize}")
