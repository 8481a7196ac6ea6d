"""A vast raster of classes as the deflated blocks of a GeoTIFF, and its overviews by mode.

General compressors search every byte for repeats, and take longer over a country than its whole analysis.
Classes come in runs, so each run is written as one byte and a repeat of it (RFC 1950 and 1951), which any
reader inflates. That is some ten times as fast as zlib's quickest level, and smaller.
"""

from __future__ import annotations

import heapq
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from geo_biomass.core.exhibits import RASTER_BLOCK_CELLS as BLOCK
from geo_biomass.spatial.compiling import hot_kernel, inlined
from geo_biomass.spatial.grids.runs import changes, trailing_zeros

Read: TypeAlias = Callable[[int, int, int, int], NDArray[Any]]
"""The cells from a row and column, of a height and width. They are 0 beyond the raster."""

FACTOR = 4
"""Each overview has one cell for this many by this many of the one before."""
_BLOCKS_ACROSS = 2 * FACTOR  # read at once

# RFC 1951, 3.2.5: the extra bits of the symbols 257 to 284, which stand for repeats of 3 to 257 bytes.
_EXTRA_BITS = [0] * 8 + [bits for bits in range(1, 6) for _ in range(4)]
_END, _LONGEST_SYMBOL, _LONGEST = 256, 285, 258
_HEADER_ORDER = (16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15)
_ADLER_BASE = 65521


class Level:
    """The raster or an overview. Iterating gives its blocks in the file's order, and makes `overview`."""

    def __init__(
        self, read: Read, shape: tuple[int, int], dtype: np.dtype[Any], most: int, threads: int
    ) -> None:
        self.shape, self._read, self._dtype, self._most, self._threads = shape, read, dtype, most, threads
        self._blank = zlib.compress(bytes(BLOCK**2 * dtype.itemsize))
        self._coarser: dict[tuple[int, int], bytes] = {}

    def __iter__(self) -> Iterator[bytes]:
        rows, columns = (-(-side // BLOCK) for side in self.shape)
        lefts = range(0, columns, _BLOCKS_ACROSS)
        windows = self._packed_windows(product(range(0, rows, FACTOR), lefts))
        for top in range(0, rows, FACTOR):
            band = [next(windows) for _ in lefts]
            for row in range(min(FACTOR, rows - top)):
                yield from [block for window in band for block in window[row]][:columns]

    def overview(self) -> Level | None:
        """None if this level is small enough to show whole."""
        if max(self.shape) <= 2 * BLOCK:
            return None
        height, width = (-(-side // FACTOR) for side in self.shape)
        return Level(self._read_coarser, (height, width), self._dtype, self._most, self._threads)

    def _packed_windows(self, corners: Iterator[tuple[int, int]]) -> Iterator[list[list[bytes]]]:
        running: deque[Future[list[list[bytes]]]] = deque()
        with ThreadPoolExecutor(self._threads) as pool:
            for corner in corners:
                running.append(pool.submit(self._pack, *corner))
                if len(running) > 2 * self._threads:
                    yield running.popleft().result()
            yield from (future.result() for future in running)

    def _pack(self, top: int, left: int) -> list[list[bytes]]:
        cells = self._read(top * BLOCK, left * BLOCK, FACTOR * BLOCK, _BLOCKS_ACROSS * BLOCK)
        blocks = [[self._blank] * _BLOCKS_ACROSS for _ in range(FACTOR)]
        if cells.strides == (0, 0) and not cells[0, 0]:
            return blocks
        coarse = np.zeros((_BLOCKS_ACROSS // FACTOR, BLOCK, BLOCK), self._dtype)
        block, side = np.empty((BLOCK, BLOCK), self._dtype), BLOCK // FACTOR
        words = block.view(f"u{FACTOR * block.itemsize}")
        for row, column in product(range(FACTOR), range(_BLOCKS_ACROSS)):
            block[:] = cells[row * BLOCK : (row + 1) * BLOCK, column * BLOCK : (column + 1) * BLOCK]
            if _modes(block, words, coarse[column // FACTOR], row * side, column % FACTOR * side):
                blocks[row][column] = deflated(block, self._most)
        for number, block in enumerate(coarse):
            self._coarser[top // FACTOR, left // FACTOR + number] = deflated(block, self._most)
        return blocks

    def _read_coarser(self, top: int, left: int, height: int, width: int) -> NDArray[Any]:
        cells = np.zeros((height, width), self._dtype)
        for row, column in product(range(0, height, BLOCK), range(0, width, BLOCK)):
            if packed := self._coarser.pop(((top + row) // BLOCK, (left + column) // BLOCK), None):
                block = np.frombuffer(zlib.decompress(packed, bufsize=cells.itemsize * BLOCK**2), self._dtype)
                cells[row : row + BLOCK, column : column + BLOCK] = block.reshape(BLOCK, BLOCK)
        return cells


@hot_kernel
def _modes(block: NDArray[Any], words: NDArray[Any], coarse: NDArray[Any], top: int, left: int) -> bool:
    """Write the commonest value of each square into `coarse`, and tell whether the block holds anything.

    `words` is the block with each row of a square as one number. Blank cells count, so that land does not spread.
    """
    bits, anything = np.uint64(8 * block.itemsize), np.uint64(0)
    for row in range(0, BLOCK, FACTOR):
        a, b, c, d, target = (
            words[row],
            words[row + 1],
            words[row + 2],
            words[row + 3],
            coarse[top + row // FACTOR, left:],
        )
        for square in range(BLOCK // FACTOR):
            i = np.uint64(square)
            word, anything = np.uint64(b[i]), anything | a[i] | b[i] | c[i] | d[i]
            turned = word >> bits | (word & ~(~np.uint64(0) << bits)) << bits * np.uint64(FACTOR - 1)
            if (a[i] ^ word) | (c[i] ^ word) | (d[i] ^ word) | (turned ^ word):
                target[i] = _mode(block, row, square * FACTOR)
            else:
                target[i] = word
    return bool(anything)


@inlined
def _mode(block: NDArray[Any], row: int, column: int) -> int:
    best: int = block[row + 1, column + 1]
    most, i = _count(block, row, column, best), 0
    while 2 * most < FACTOR**2 and i < FACTOR**2:
        value, i = block[row + i // FACTOR, column + i % FACTOR], i + 1
        count = 0 if value == best else _count(block, row, column, value)
        if count > most:
            best, most = value, count
    return best


@inlined
def _count(block: NDArray[Any], row: int, column: int, value: int) -> int:
    count = 0
    for i in range(FACTOR):
        for j in range(FACTOR):
            count += block[np.uint64(row + i), np.uint64(column + j)] == value
    return count


class _Code(NamedTuple):
    """Each entry is some bits, least first, times 256, plus their number."""

    header: NDArray[np.int64]
    literals: NDArray[np.int64]
    repeats: NDArray[np.int64]  # by length
    end: int


def deflated(block: NDArray[Any], most: int) -> bytes:
    """A zlib stream of a block whose values run from 0 to `most`."""
    if block.itemsize > 1:
        return zlib.compress(block.tobytes(), 1)
    stream = np.empty(block.size // 2 + 256, "<u4")
    size, checksum = _deflate(block.ravel(), _code(most), stream)
    return stream.view(np.uint8)[:size].tobytes() + checksum.to_bytes(4, "big")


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
def _deflate(cells: NDArray[np.uint8], code: _Code, stream: NDArray[np.uint32]) -> tuple[int, int]:
    """The bytes written, and the cells' Adler-32. The cells are a multiple of 64 in number."""
    state = (0, 0, 0)
    for entry in code.header:
        state = _put(stream, state, entry)
    start, low, high = 0, 1, 0
    for first in range(0, len(cells) + 1, 64):
        if first == len(cells):
            ends = np.uint64(1)
        else:
            ends = changes(cells, first) if first else changes(cells, 1) << np.uint64(1)
        while ends:
            end, ends = first + trailing_zeros(ends), ends & (ends - np.uint64(1))
            value, left = np.int64(cells[np.uint64(start)]), end - start
            low, high = low + value * left, high + low * left + value * (left * (left + 1) >> 1)
            literal, left, start = code.literals[value], left - 1, end
            state = _put(stream, state, literal)
            while left > _LONGEST:
                state, left = _put(stream, state, code.repeats[_LONGEST]), left - _LONGEST
            # A repeat is of three bytes at least. One or two more are written out.
            short = (literal >> 8 | (literal >> 8) << (literal & 255)) << 8 | 2 * (literal & 255)
            entry = code.repeats[np.uint64(left)]
            state = _put(stream, state, literal if left == 1 else short if left == 2 else entry)
    words, _, count = _put(stream, state, code.end)
    return 4 * words + (count + 7) // 8, (high % _ADLER_BASE) << 16 | low % _ADLER_BASE


@inlined
def _put(stream: NDArray[np.uint32], state: tuple[int, int, int], entry: int) -> tuple[int, int, int]:
    """`state` is the number of full words, and the bits that follow them, and how many those are."""
    words, bits, count = state
    bits, count = bits | (entry >> 8) << count, count + (entry & 255)
    stream[np.uint64(words)], stream[np.uint64(words + 1)] = bits, bits >> 32
    return words + (count >> 5), bits >> (count & 32), count & 31
