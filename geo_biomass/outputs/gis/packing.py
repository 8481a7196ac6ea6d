"""A vast raster of classes as the deflated blocks of a GeoTIFF, and its overviews by mode.

General compressors search every byte for repeats, and take longer over a country than its whole analysis.
Classes come in runs, so each run is written as one byte and a repeat of it (RFC 1950 and 1951), which any
reader inflates. That is far quicker, and no larger.
"""

from __future__ import annotations

import heapq
import zlib
from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from geo_biomass.core.execution import current_execution
from geo_biomass.core.exhibits import RASTER_BLOCK_CELLS as BLOCK
from geo_biomass.spatial.compiling import hot_kernel, inlined
from geo_biomass.spatial.geodesy.ellipsoid import Ints
from geo_biomass.spatial.grids.runs import ROW_END, Rows
from geo_biomass.spatial.threads import in_order

FACTOR = 4
"""Each overview has one cell for this many by this many of the one before."""

# RFC 1951, 3.2.5: the extra bits of the symbols 257 to 284, which stand for repeats of 3 to 257 bytes.
_EXTRA_BITS = [0] * 8 + [bits for bits in range(1, 6) for _ in range(4)]
_END, _LONGEST_SYMBOL, _LONGEST = 256, 285, 258
_HEADER_ORDER = (16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15)
_ADLER_BASE = 65521
_State: TypeAlias = tuple[
    int, int, int
]  # the full words written, the bits that follow them, and how many those are


@dataclass(eq=False)
class Level:
    """The raster or an overview. Iterating gives each row of blocks in turn, and makes `overview`."""

    band: Callable[[int], Rows]  # the rows of one row of blocks, by its number
    shape: tuple[int, int]
    most: int  # the greatest value
    _coarser: list[Rows] = field(default_factory=list, init=False)

    def __iter__(self) -> Iterator[list[bytes]]:
        for blocks, coarser in in_order(
            self._packed, range(-(-self.shape[0] // BLOCK)), current_execution().threads
        ):
            self._coarser.append(coarser)
            yield blocks

    def overview(self) -> Level | None:
        """None if this level is small enough to show whole."""
        if max(self.shape) <= 2 * BLOCK:
            return None
        height, width = (-(-side // FACTOR) for side in self.shape)
        return Level(self._coarser_band, (height, width), self.most)

    def _packed(self, number: int) -> tuple[list[bytes], Rows]:
        rows = self.band(number)
        coarser = Rows.with_room(BLOCK // FACTOR, 2 * len(rows.ends))
        _modes(rows, np.zeros(self.most + 1, np.int64), np.empty((2, FACTOR**2), np.int64), coarser)
        return deflated(rows, -(-self.shape[1] // BLOCK), self.most), deepcopy(coarser.trimmed())

    def _coarser_band(self, number: int) -> Rows:
        parts = self._coarser[number * FACTOR : (number + 1) * FACTOR]
        parts.append(Rows.blank(BLOCK - len(parts) * BLOCK // FACTOR))
        starts = np.cumsum(np.concatenate([[0], *(np.diff(part.starts) for part in parts)]))
        return Rows(
            starts, np.concatenate([p.ends for p in parts]), np.concatenate([p.values for p in parts])
        )


@hot_kernel
def _modes(rows: Rows, counts: Ints, work: Ints, coarser: Rows) -> None:
    """The commonest value of each square. Blank cells count, so that land does not spread.

    A square in which no run ends is like all those up to the next end, so they are taken together.
    """
    runs, count = work[0], 0
    for row in range(len(coarser.starts) - 1):
        for k in range(FACTOR):
            runs[k] = rows.starts[row * FACTOR + k]
        left = 0
        while left < ROW_END - FACTOR:
            best, nearest_end = _mode(rows, runs, left, counts, work[1])
            left = max(left + FACTOR, nearest_end // FACTOR * FACTOR)
            count -= count > coarser.starts[row] and coarser.values[count - 1] == best
            coarser.ends[count], coarser.values[count] = left // FACTOR, best
            count += 1
        coarser.ends[count - 1], coarser.starts[row + 1] = ROW_END, count


@inlined
def _mode(rows: Rows, runs: Ints, left: int, counts: Ints, met: Ints) -> tuple[int, int]:
    """The mode of the square at a column, and the first end of a run after that column. `runs` move along."""
    nearest_end, differences = ROW_END, 0
    for k in range(FACTOR):
        runs[k] += rows.ends[np.uint64(runs[k])] <= left
        nearest_end = min(nearest_end, rows.ends[np.uint64(runs[k])])
        differences |= rows.values[np.uint64(runs[k])] ^ rows.values[np.uint64(runs[0])]
    best, most, found = int(rows.values[np.uint64(runs[0])]), 0, 0
    if nearest_end >= left + FACTOR and not differences:
        return best, nearest_end
    for k in range(FACTOR):
        run, column = np.uint64(runs[k]), left
        while True:
            value, end = np.uint64(rows.values[run]), min(rows.ends[run], left + FACTOR)
            counts[value] = total = counts[value] + end - column
            best, most = (int(rows.values[run]), total) if total > most else (best, most)
            met[found], found, column = value, found + 1, end
            if end == left + FACTOR:
                break
            run += np.uint64(1)
        runs[k] = run
    for i in range(found):
        counts[np.uint64(met[i])] = 0
    return best, nearest_end


class _Code(NamedTuple):
    """Each entry is some bits, least first, times 256, plus their number."""

    header: NDArray[np.int64]
    literals: NDArray[np.int64]
    repeats: NDArray[np.int64]  # by length
    end: int


def deflated(rows: Rows, count: int, most: int) -> list[bytes]:
    """A zlib stream of each of the first blocks of some rows, whose values run from 0 to `most`."""
    if most > 255:
        cells = rows.cells(count * BLOCK, np.min_scalar_type(most))
        return [zlib.compress(block.tobytes(), 1) for block in np.hsplit(cells, count)]
    stream, places = np.empty(2 * len(rows.ends) + count * 3 * BLOCK, "<u4"), np.empty((count, 3), np.int64)
    _deflate(rows, rows.starts[:-1].copy(), _code(most), stream, places)
    data = stream.data.cast("B")
    return [
        b"".join((data[start:stop], checksum.to_bytes(4, "big"))) for start, stop, checksum in places.tolist()
    ]


@cache
def _code(most: int) -> _Code:
    """One Huffman code serves every block. It takes the classes to be equally common, and repeats of any scale."""
    weights = dict.fromkeys(range(most + 1), 1.2 / (most + 1)) | {_END: 0.002, _LONGEST_SYMBOL: 0.4}
    weights |= {_END + 1 + i: 0.03 if bits < 4 else 0.012 for i, bits in enumerate(_EXTRA_BITS)}
    symbols = _huffman(weights)
    repeats = [(0, 0)] * 3
    for symbol, extra_bits in enumerate(_EXTRA_BITS, _END + 1):
        bits, count = symbols[symbol]
        # The last bit, a 0, is the code for a distance of one byte.
        repeats += [(bits | extra << count, count + extra_bits + 1) for extra in range(2**extra_bits)]
    repeats[_LONGEST] = symbols[_LONGEST_SYMBOL][0], symbols[_LONGEST_SYMBOL][1] + 1
    lengths = [*(symbols.get(symbol, (0, 0))[1] for symbol in range(_LONGEST_SYMBOL + 1)), 1, 1]
    # zlib's two bytes; a last block with its own code; the sizes of its three alphabets; and their codes.
    header = [(0x0178, 16), (0b101, 3), (_LONGEST_SYMBOL - _END, 5), (1, 5), (len(_HEADER_ORDER) - 4, 4)]
    header += [(4 * (symbol < 16), 3) for symbol in _HEADER_ORDER]
    header += [(_reversed(length, 4), 4) for length in lengths]
    literals = [symbols.get(value, (0, 0)) for value in range(_END + 1)]
    tables = [np.array([bits << 8 | count for bits, count in table]) for table in (header, literals, repeats)]
    return _Code(tables[0], tables[1], tables[2], int(tables[1][_END]))


def _huffman(weights: dict[int, float]) -> dict[int, tuple[int, int]]:
    """Each symbol's canonical code, least bit first, and its length."""
    lengths, trees = (
        dict.fromkeys(weights, 0),
        sorted((weight, [symbol]) for symbol, weight in weights.items()),
    )
    while len(trees) > 1:
        first, second = heapq.heappop(trees), heapq.heappop(trees)
        for symbol in (leaves := first[1] + second[1]):
            lengths[symbol] += 1
        heapq.heappush(trees, (first[0] + second[0], leaves))
    codes, code, before = {}, -1, 0
    for length, symbol in sorted((length, symbol) for symbol, length in lengths.items()):
        code, before = (code + 1) << (length - before), length
        codes[symbol] = _reversed(code, length), length
    return codes


def _reversed(bits: int, count: int) -> int:
    return int(f"{bits:0{count}b}"[::-1], 2)


@hot_kernel
def _deflate(rows: Rows, runs: Ints, code: _Code, stream: NDArray[np.uint32], places: Ints) -> None:
    """`runs` is the first of each row. `places` gets each block's first byte, its end, and its Adler-32."""
    words = 0
    for block in range(len(places)):
        state, right = (words, 0, 0), (block + 1) * BLOCK
        for entry in code.header:
            state = _put(stream, state, entry)
        held, length, low, high = 0, 0, 1, 0
        for row in range(BLOCK):
            run, column = np.uint64(runs[row]), right - BLOCK
            while column < right:
                if rows.values[run] != held and length:
                    state, length = _put_run(stream, state, code, held, length), 0
                held, cells = rows.values[run], min(rows.ends[run], right) - column
                low, high = low + held * cells, high + low * cells + held * (cells * (cells + 1) >> 1)
                length, column, run = length + cells, column + cells, run + np.uint64(rows.ends[run] <= right)
            runs[row] = run
        full, _, bits = _put(stream, _put_run(stream, state, code, held, length), code.end)
        places[block, 0], places[block, 1] = 4 * words, 4 * full + (bits + 7) // 8
        places[block, 2], words = (high % _ADLER_BASE) << 16 | low % _ADLER_BASE, full + 1


@inlined
def _put_run(stream: NDArray[np.uint32], state: _State, code: _Code, value: int, length: int) -> _State:
    literal, left = code.literals[np.uint64(value)], length - 1
    state = _put(stream, state, literal)
    while left > _LONGEST:
        state, left = _put(stream, state, code.repeats[_LONGEST]), left - _LONGEST
    # A repeat is of three bytes at least. One or two more are written out.
    twice = (literal >> 8 | (literal >> 8) << (literal & 255)) << 8 | 2 * (literal & 255)
    return _put(
        stream, state, literal if left == 1 else twice if left == 2 else code.repeats[np.uint64(left)]
    )


@inlined
def _put(stream: NDArray[np.uint32], state: _State, entry: int) -> _State:
    words, bits, count = state
    bits, count = bits | (entry >> 8) << count, count + (entry & 255)
    stream[np.uint64(words)], stream[np.uint64(words + 1)] = bits, bits >> 32
    return words + (count >> 5), bits >> (count & 32), count & 31
