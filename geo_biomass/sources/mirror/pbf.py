"""Just enough of OpenStreetMap's PBF format to write ways, since GDAL only reads it."""

import struct
import zlib
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TypeAlias

Way: TypeAlias = tuple[dict[str, str], Sequence[tuple[float, float]]]  # tags, and (lon, lat) of each node

_UNITS_PER_DEGREE = 10**7


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)


def _field(number: int, value: int | bytes) -> bytes:
    if isinstance(value, int):
        return _varint(number << 3) + _varint(value)
    return _varint(number << 3 | 2) + _varint(len(value)) + value


def _deltas(numbers: Iterable[int]) -> bytes:
    steps = (after - before for before, after in pairwise([0, *numbers]))
    return b"".join(_varint(2 * step if step >= 0 else -2 * step - 1) for step in steps)


def _block(kind: bytes, content: bytes) -> bytes:
    blob = _field(2, len(content)) + _field(3, zlib.compress(content))
    header = _field(1, kind) + _field(3, len(blob))
    return struct.pack(">I", len(header)) + header + blob


def pbf_of(ways: Sequence[Way]) -> bytes:
    nodes = {
        point: number for number, point in enumerate(dict.fromkeys(p for _, line in ways for p in line), 1)
    }
    words = ["", *dict.fromkeys(word for tags, _ in ways for pair in tags.items() for word in pair)]
    lons, lats = ([round(point[axis] * _UNITS_PER_DEGREE) for point in nodes] for axis in (0, 1))
    dense = _field(
        2, _field(1, _deltas(nodes.values())) + _field(8, _deltas(lats)) + _field(9, _deltas(lons))
    )
    lines = b""
    for number, (tags, line) in enumerate(ways, 1):
        keys, values = (
            b"".join(_varint(words.index(word)) for word in part) for part in (tags, tags.values())
        )
        members = _deltas(nodes[point] for point in line)
        lines += _field(3, _field(1, number) + _field(2, keys) + _field(3, values) + _field(8, members))
    table = _field(1, b"".join(_field(1, word.encode()) for word in words))
    header = _block(b"OSMHeader", _field(4, b"OsmSchema-V0.6") + _field(4, b"DenseNodes"))
    return header + b"".join(_block(b"OSMData", table + _field(2, group)) for group in (dense, lines))
