"""Least travel time over the eight neighbours of each cell.

A step costs its length times the mean friction of its two cells. No step enters an impassable cell, or slips
between two that meet at a corner.

The search is Dijkstra's with buckets of time in place of a heap (Dial's method). A cell whose time improves
is queued again, so the times are exact at any bucket width; a width of one quickest step queues each once.
The kernels of `pressure` are here too, since a cached kernel may call only those of its own file.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geo_biomass.spatial.compiling import kernel

_BUCKETS = 4096
_DOWN = np.array([0, 0, -1, 1, -1, -1, 1, 1])  # four sides, then four corners
_ACROSS = np.array([-1, 1, 0, 0, -1, 1, -1, 1])
_HALF_DIAGONAL = math.sqrt(2) / 2


class Ground(NamedTuple):
    """The seconds to cross each cell, flattened, inside a border of impassable cells."""

    crossing_s: NDArray[np.float64]
    stride: int
    quickest_s: float

    @classmethod
    def of(cls, friction_s_per_m: NDArray[np.float64], cell_m: float) -> "Ground":
        """Friction is above 0, and infinite where a cell is impassable."""
        if not (friction_s_per_m > 0).all():  # the kernels check no bounds
            raise ValueError("friction must be above 0 in every cell")
        crossing_s = np.pad(friction_s_per_m * cell_m, 1, constant_values=np.inf)
        return cls(crossing_s.ravel(), crossing_s.shape[1], float(crossing_s.min()))

    def bordered(self, cells: NDArray[Any]) -> NDArray[Any]:
        return np.pad(cells, 1).ravel()

    def unbordered(self, cells: NDArray[Any]) -> NDArray[Any]:
        return cells.reshape(-1, self.stride)[1:-1, 1:-1]


class Search(NamedTuple):
    """One thread's working memory. Each bucket is a ring of cells, whose head follows the last cell."""

    seconds: NDArray[np.float64]
    origin: NDArray[np.int32]  # which of the starts is nearest
    reached: NDArray[np.uint32]
    following: NDArray[np.uint32]
    preceding: NDArray[np.uint32]

    @classmethod
    def on(cls, ground: Ground) -> "Search":
        size = len(ground.crossing_s)
        rings = np.arange(size + _BUCKETS, dtype=np.uint32)
        return cls(
            np.full(size, np.inf), np.zeros(size, np.int32), np.empty(size, np.uint32), rings, rings.copy()
        )


class Band(NamedTuple):
    """Its weight rises from a quarter to half of `reach_s`, and falls from there to 0 at `reach_s`."""

    reach_s: float
    is_nearest: bool  # it has full weight from the source on
    is_farthest: bool  # it keeps full weight to the end


@kernel
def spread(ground: Ground, search: Search, starts: NDArray[np.int64], limit_s: float) -> int:
    """Time the cells within `limit_s` of any start. Returns how many of `search.reached` they fill."""
    crossing_s, stride = ground.crossing_s, ground.stride
    seconds, origin, reached, following, preceding = search
    # Cells are numbered without a sign, which spares a test for negative indices at every look-up.
    heads, count = np.uint32(len(seconds)), 0
    span_s = limit_s if limit_s < np.inf else 0.0  # with no limit, the last bucket takes all that is left
    per_second = 1 / max(ground.quickest_s, span_s / _BUCKETS)

    def move_to_end(cell: Any, head: Any) -> None:
        following[preceding[cell]], preceding[following[cell]] = following[cell], preceding[cell]
        last = preceding[head]
        following[last] = preceding[head] = cell
        preceding[cell], following[cell] = last, head

    for number in range(len(starts)):
        start = np.uint32(starts[number])
        if crossing_s[start] < np.inf and seconds[start] > 0:
            seconds[start], origin[start], reached[count] = 0.0, number, start
            count += 1
            move_to_end(start, heads)
    queued, head = count, heads
    while queued:
        cell = following[head]
        if cell == head:
            head = np.uint32(head + 1)
            continue
        following[head], preceding[following[cell]] = following[cell], head
        following[cell] = preceding[cell] = cell
        queued -= 1
        so_far, own = seconds[cell], crossing_s[cell]
        for step in range(8):
            down, across = _DOWN[step] * stride, _ACROSS[step]
            other = np.uint32(cell + down + across)
            time = so_far + (own + crossing_s[other]) * (0.5 if step < 4 else _HALF_DIAGONAL)
            if time >= seconds[other] or time > limit_s:
                continue
            if (
                step >= 4
                and min(crossing_s[np.uint32(cell + down)], crossing_s[np.uint32(cell + across)]) == np.inf
            ):
                continue
            reached[count] = other
            count += seconds[other] == np.inf
            queued += following[other] == other
            seconds[other], origin[other] = time, origin[cell]
            move_to_end(other, np.uint32(heads + int(min(time * per_second, _BUCKETS - 1))))
    return count


@kernel
def forget(search: Search, count: int) -> None:
    """Make ready for the next search, at the cost of the cells reached and not of the whole grid."""
    for place in range(count):
        search.seconds[search.reached[place]] = np.inf


@kernel
def group_sources(
    ground: Ground, search: Search, sources: NDArray[np.int64], radii_s: NDArray[np.float64]
) -> NDArray[np.int32]:
    """In order, each source beyond the radius of all earlier seeds is a seed. Sources join the nearest."""
    is_taken = np.zeros(len(ground.crossing_s), np.bool_)
    is_seed = np.zeros(len(sources), np.bool_)
    for number in range(len(sources)):
        if not is_taken[sources[number]]:
            is_seed[number] = True
            count = spread(ground, search, sources[number : number + 1], radii_s[number])
            for place in range(count):
                is_taken[search.reached[place]] = True
            forget(search, count)
    count = spread(ground, search, sources[is_seed], radii_s.max())
    forget(search, count)
    return search.origin[sources]


@kernel
def band_pressure(
    ground: Ground,
    search: Search,
    band: Band,
    cells: NDArray[np.int64],
    amounts: NDArray[np.float64],
    exponent: float,
) -> NDArray[np.float64]:
    """One band's part of the pressure from some sources. `amounts` and the field have a column for each demand."""
    field = np.zeros((len(ground.crossing_s), amounts.shape[1]))
    for number in range(len(cells)):
        count = spread(ground, search, cells[number : number + 1], band.reach_s)
        for place in range(count):
            cell = search.reached[place]
            seconds = search.seconds[cell]
            search.seconds[cell] = np.inf
            weight = _weight(band, seconds / band.reach_s)
            if place == 0:
                seconds = ground.crossing_s[cell] / 2
            weight /= seconds if exponent == 1 else seconds**exponent
            for column in range(amounts.shape[1]):
                field[cell, column] += amounts[number, column] * weight
    return field


@kernel
def _weight(band: Band, share_of_reach: float) -> float:
    if share_of_reach < 0.5:
        return 1.0 if band.is_nearest else max(4 * share_of_reach - 1, 0.0)
    return 1.0 if band.is_farthest else max(2 - 2 * share_of_reach, 0.0)


def travel_seconds(
    friction_s_per_m: NDArray[np.float64], cell_m: float, starts: NDArray[np.bool_], limit_s: float = math.inf
) -> NDArray[np.float64]:
    """The time from the nearest start to each cell's centre: infinite beyond `limit_s`, or with no way there."""
    ground = Ground.of(friction_s_per_m, cell_m)
    search = Search.on(ground)
    spread(ground, search, np.flatnonzero(ground.bordered(starts)), float(limit_s))
    return ground.unbordered(search.seconds)
