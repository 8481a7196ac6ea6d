"""Where each stream of demand presses, and which people have no wood within reach."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from geo_biomass.analyses.landscape.calculate.demand import wanted_t
from geo_biomass.analyses.landscape.measure.pieces import Amounts, Numbers, Pieces
from geo_biomass.methods.landscape import parameter
from geo_biomass.spatial.travel.friction import EIGHT_NEIGHBOURS
from geo_biomass.spatial.travel.least_time import travel_seconds
from geo_biomass.spatial.travel.pressure import pressures
from geo_biomass.spatial.travel.reach import SECONDS_PER_HOUR

_NEARBY_CELLS = 2  # a river that runs across the grid closes a strip up to two cells wide
_SAME_PATTERN = 2e-3  # of demand, in each group of each region; merging sources errs by far more
_PATTERNS_AT_ONCE = 6  # each holds a few grids in memory while its searches run


@dataclass(frozen=True, eq=False)
class Stream:
    """A basin is a connected stretch of ground under pressure. Demand is met only in its own basin.

    Demand comes in schedules, which a run mixes. Pressure is linear in demand, so it is searched only for a
    few patterns of demand, and that of any schedule and year is a sum of theirs.
    """

    name: str
    pressure: (
        Amounts  # on the grid in the first year, in tonnes a year over hours to the power of the exponent
    )
    rates_t: Amounts  # for each user, by schedule, year and part: a part is one group of one region
    loadings: Amounts  # of the patterns, by schedule and year
    stranded: NDArray[np.bool_]  # the pieces whose people can reach no wood
    stranded_users: Amounts  # by part
    # The pieces that may be cut, basin after basin, and where each basin's begin:
    members: Numbers
    basin_starts: Numbers
    weights: Amounts  # by pattern and member
    least_stock_t: Amounts
    # All other users, for each pairing of a basin and the part that they belong to:
    users_basin: Numbers
    users_part: Numbers
    users: Amounts


def build_stream(
    name: str,
    pieces: Pieces,
    friction_s_per_m: Amounts,
    users: Amounts,
    schedules_t: Amounts,
    first: int,
    stock_t: Amounts,
    ease: Amounts,
    *,
    merge: bool = True,
) -> Stream:
    """`schedules_t` are rates by schedule, year, group and region. Year `first` begins the run."""
    grid, limit_s = pieces.grid, parameter("longest_trip") * SECONDS_PER_HOUR
    friction = np.where(pieces.inside > 0, friction_s_per_m, np.inf)
    least_stock_t = parameter("least_stock", name) * pieces.area_ha
    is_peopled = np.array([pieces.by_region(group) for group in users]) > 0
    schedules_t = schedules_t * is_peopled
    guide_t = np.where(schedules_t[0, first] > 0, schedules_t[0, first], schedules_t[0].mean(axis=0))
    demand_t = wanted_t(users, guide_t, pieces)
    # A diagonal step needs an open cell beside it, so connected ground is connected side to side.
    lands = ndimage.label(np.isfinite(friction))[0].astype(np.int64)
    home = _starting_cells(pieces.by_cell(demand_t), lands)[pieces.cell]
    has_wood = pieces.by_cell((stock_t > least_stock_t) * ease) > 0
    stranded = np.isinf(travel_seconds(friction, grid.cell_m, has_wood, limit_s).ravel()[home])

    def sources(rates_t: Amounts) -> Amounts:
        served_t = wanted_t(users, rates_t.reshape(guide_t.shape), pieces) * ~stranded
        return np.bincount(home, served_t, grid.size).reshape(grid.shape).astype(float)

    rates_t = schedules_t.reshape(*schedules_t.shape[:2], -1)
    patterns, loadings = patterns_of(guide_t.ravel(), rates_t)
    exponent, fields = parameter("time_exponent"), []
    for start in range(0, len(patterns), _PATTERNS_AT_ONCE):
        some = list(map(sources, patterns[start : start + _PATTERNS_AT_ONCE]))
        step = f"Pressure ({name})"
        found = pressures(
            friction, grid.cell_m, sources(guide_t), some, limit_s, exponent, merge=merge, step=step
        )
        fields += [pieces.of_cells(field) * SECONDS_PER_HOUR**exponent for field in found]
    by_piece = np.array(fields)
    basin_of_cell, count = _basins(pieces.by_cell(by_piece[0]) > 0, lands)
    first_pressure = np.zeros(grid.size)
    first_pressure[pieces.cell] = np.maximum(loadings[0, first] @ by_piece, 0)

    weights = by_piece * ease * pieces.share_of_cell
    members = np.flatnonzero(weights[0] > 0)
    members = members[np.argsort(basin_of_cell[pieces.cell[members]], kind="stable")]
    starts = np.searchsorted(basin_of_cell[pieces.cell[members]], np.arange(count + 1))
    part = np.arange(guide_t.size).reshape(guide_t.shape)[:, pieces.region]
    served = (users * guide_t[:, pieces.region] > 0) & ~stranded
    pairs, pair = np.unique((basin_of_cell[home] * guide_t.size + part)[served], return_inverse=True)
    return Stream(
        name,
        first_pressure.reshape(grid.shape),
        rates_t,
        loadings,
        stranded & (demand_t > 0),
        np.bincount(part.ravel(), (users * stranded).ravel(), guide_t.size).astype(float),
        members,
        starts,
        np.ascontiguousarray(weights[:, members]),
        least_stock_t[members],
        pairs // guide_t.size,
        pairs % guide_t.size,
        np.bincount(pair, users[served]).astype(float),
    )


def patterns_of(guide: Amounts, schedules: Amounts) -> tuple[Sequence[Amounts], Amounts]:
    """The fewest years' rates, from `guide` on, of which every year's are a sum; and the loadings of that sum.

    A schedule uses no pattern that a later one added, so adding a scenario cannot move the baseline.
    """
    scale = 1 / np.where(guide > 0, guide, np.inf)
    patterns, loadings = [guide], []
    for schedule in schedules:
        wanted = schedule * scale
        largest = np.maximum(wanted.max(axis=1), np.finfo(float).tiny)
        while True:
            basis = np.array(patterns) * scale
            found = np.linalg.lstsq(basis.T, wanted.T, rcond=None)[0].T
            errors = np.abs(found @ basis - wanted).max(axis=1) / largest
            if errors.max() <= _SAME_PATTERN or len(patterns) > np.count_nonzero(guide):
                break
            patterns.append(schedule[errors.argmax()])
        loadings.append(found)
    return patterns, np.array([np.pad(own, ((0, 0), (0, len(patterns) - own.shape[1]))) for own in loadings])


def _basins(pressed: NDArray[np.bool_], lands: Numbers) -> tuple[Numbers, int]:
    stretches = ndimage.label(pressed, EIGHT_NEIGHBOURS)[0].astype(np.int64)
    found, numbers = np.unique(
        stretches[pressed] * (int(lands.max()) + 1) + lands[pressed], return_inverse=True
    )
    basins = np.full(pressed.shape, -1)
    basins[pressed] = numbers
    return basins.ravel(), len(found)


def _starting_cells(demand_t: Amounts, lands: Numbers) -> Numbers:
    """Where each cell's people set out from. Those of a closed cell live on a bank, with their neighbours.

    With no neighbours they take the nearest bank, unless there are two: a guess could cross a barrier.
    """
    starts = np.arange(demand_t.size)
    rows, columns = np.nonzero((lands == 0) & (demand_t > 0))
    down, across = (axis.ravel() - _NEARBY_CELLS for axis in np.indices((2 * _NEARBY_CELLS + 1,) * 2))
    near_rows = np.clip(rows[:, None] + down, 0, lands.shape[0] - 1)
    near_columns = np.clip(columns[:, None] + across, 0, lands.shape[1] - 1)
    banks = lands[near_rows, near_columns]
    closeness = (banks > 0) / np.maximum(down**2 + across**2, 1)
    pull = closeness * demand_t[near_rows, near_columns]
    has_one_bank = ((banks == banks.max(axis=1, keepdims=True)) | (banks == 0)).all(axis=1, keepdims=True)
    pull = np.where(pull.any(axis=1, keepdims=True), pull, closeness * has_one_bank)
    moves = np.flatnonzero(pull.any(axis=1))
    best = moves, pull.argmax(axis=1)[moves]
    width = lands.shape[1]
    starts[rows[moves] * width + columns[moves]] = near_rows[best] * width + near_columns[best]
    return starts
