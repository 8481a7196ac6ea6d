"""Where each stream of demand presses, and which people have no wood within reach."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from geo_biomass.analyses.landscape.measure.pieces import Amounts, Numbers, Pieces
from geo_biomass.methods.landscape import parameter
from geo_biomass.spatial.travel.friction import EIGHT_NEIGHBOURS
from geo_biomass.spatial.travel.least_time import travel_seconds
from geo_biomass.spatial.travel.pressure import pressure
from geo_biomass.spatial.travel.reach import SECONDS_PER_HOUR

_NEARBY_CELLS = 2  # a river that runs across the grid closes a strip up to two cells wide


@dataclass(frozen=True, eq=False)
class Stream:
    """A basin is a connected stretch of ground under pressure. Demand is met only in its own basin."""

    name: str
    pressure: Amounts  # on the grid, in tonnes a year over hours to the power of the exponent
    stranded: NDArray[np.bool_]  # the pieces whose people can reach no wood
    stranded_t: Amounts  # their demand, by region
    # The pieces that may be cut, basin after basin, and where each basin's begin:
    members: Numbers
    basin_starts: Numbers
    weights: Amounts
    least_stock_t: Amounts
    # The rest of the first year's demand, for each pairing of a basin and the region that people live in:
    demand_basin: Numbers
    demand_region: Numbers
    demand_t: Amounts


def build_stream(
    name: str,
    pieces: Pieces,
    friction_s_per_m: Amounts,
    demand_t: Amounts,
    stock_t: Amounts,
    ease: Amounts,
    *,
    merge: bool = True,
) -> Stream:
    grid, limit_s = pieces.grid, parameter("longest_trip") * SECONDS_PER_HOUR
    friction = np.where(pieces.inside > 0, friction_s_per_m, np.inf)
    least_stock_t = parameter("least_stock", name) * pieces.area_ha
    # A diagonal step needs an open cell beside it, so connected ground is connected side to side.
    lands = ndimage.label(np.isfinite(friction))[0].astype(np.int64)
    home = _starting_cells(pieces.by_cell(demand_t), lands)[pieces.cell]
    has_wood = pieces.by_cell((stock_t > least_stock_t) * ease) > 0
    stranded = np.isinf(travel_seconds(friction, grid.cell_m, has_wood, limit_s).ravel()[home])

    sources = np.bincount(home, demand_t * ~stranded, grid.size).reshape(grid.shape).astype(float)
    exponent, step = parameter("time_exponent"), f"Pressure ({name})"
    field = pressure(friction, grid.cell_m, sources, limit_s, exponent, merge=merge, step=step)
    field = field * SECONDS_PER_HOUR**exponent
    basin_of_cell, count = _basins(field > 0, lands)

    weights = pieces.of_cells(field) * ease * pieces.share_of_cell
    members = np.flatnonzero(weights > 0)
    members = members[np.argsort(basin_of_cell[pieces.cell[members]], kind="stable")]
    starts = np.searchsorted(basin_of_cell[pieces.cell[members]], np.arange(count + 1))
    served, regions = (demand_t > 0) & ~stranded, len(pieces.names)
    pairs, pair = np.unique(
        basin_of_cell[home[served]] * regions + pieces.region[served], return_inverse=True
    )
    return Stream(
        name,
        field,
        stranded & (demand_t > 0),
        pieces.by_region(demand_t * stranded),
        members,
        starts,
        weights[members],
        least_stock_t[members],
        pairs // regions,
        pairs % regions,
        np.bincount(pair, demand_t[served]).astype(float),
    )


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
