"""Tallying: each tile's areas by combination of codes, added up in tile order."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import listing
from geo_biomass.core.units import M2_PER_HA
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints
from geo_biomass.spatial.overlay.cutting import Trapezoids, start_compiling, trapezoids
from geo_biomass.spatial.overlay.dispatching import over_tiles
from geo_biomass.spatial.overlay.gathering import Contents, contents_of
from geo_biomass.spatial.overlay.gathering.rasters import NOT_COVERED_CODE
from geo_biomass.spatial.overlay.integrating import Stack, integrated
from geo_biomass.spatial.overlay.planning import SLOT, Job, Plan
from geo_biomass.spatial.overlay.tiling import Tile

MOST_CODE_COMBINATIONS = 500_000  # in one tile, so that noise is refused before its rows are built
MOST_ROWS = 10_000_000
_BATCH_ROWS = 50_000


class TooManyCombinations(Exception):
    """Its text names the limit that was passed."""


@dataclass(frozen=True, eq=False)
class Tally:
    keys: Floats  # the zone's number, then each layer's code
    sums: Floats  # hectares, and the total of a raster of values
    shared_ha: float = 0.0  # ground in more than one zone


def tally_of(plan: Plan) -> Tally:
    with closing(over_tiles(plan, measure, step_of(plan))) as tallies:
        return added_up(plan, tallies)


def step_of(plan: Plan) -> str:
    return f"Measuring {_names(plan) or 'zones'}"


def _names(plan: Plan) -> str:
    return listing([layer.name for layer in plan.layers.values()], most=3)


def added_up(plan: Plan, tallies: Iterable[Tally]) -> Tally:
    start_compiling()
    try:
        return combined(tallies, len(plan.layers) + 1)
    except TooManyCombinations as limit:
        raise InputError(
            f"The overlay of {_names(plan) or 'the zones'} is past the limit of {limit}. Check that each layer holds "
            "classes and not measurements, or overlay fewer layers or zones at a time."
        ) from None


def measure(job: Job, tile: Tile) -> Tally:
    return combined(
        [tally_in(job, part, trapezoids(part.edges)) for part in contents_of(job, tile)], job.slots
    )


def tally_in(job: Job, contents: Contents, pieces: Trapezoids, stack: Stack | None = None) -> Tally:
    found, sums, values = integrated(job, contents, pieces, stack)
    state, code = found.T
    if len(code) > MOST_CODE_COMBINATIONS and np.count_nonzero(np.bincount(code)) > MOST_CODE_COMBINATIONS:
        raise TooManyCombinations(f"{MOST_CODE_COMBINATIONS:,} combinations of codes in one tile")
    sums /= M2_PER_HA
    keys = state_codes(job, pieces, contents.traced).take(state, axis=0)
    for slot, by_code in values.items():
        keys[:, slot] = by_code[code]
    if job.summed is not None:
        valued = np.isfinite(keys[:, job.summed])
        if job.summed in contents.traced:
            sums[:, 1] = sums[:, 0] * np.where(valued, keys[:, job.summed], 0.0)
        keys[valued, job.summed] = 0.0
    rows, zones, shared = zones_of(job, pieces, state)
    keys = keys.take(rows, axis=0)
    keys[:, 0] = zones
    return Tally(keys, sums.take(rows, axis=0), float(sums[shared, 0].sum()))


def state_codes(job: Job, pieces: Trapezoids, traced: dict[int, Floats]) -> Floats:
    """For each state and slot, a traced raster's code or the number of the first owner."""
    counts = np.diff(pieces.state_starts)
    state = np.repeat(np.arange(len(counts)), counts)
    slot, number = np.divmod(pieces.windings[:, 0], SLOT)
    values = number.astype(np.float64)
    for traced_slot, codes in traced.items():
        chosen = slot == traced_slot
        values[chosen] = codes.take(np.abs(pieces.windings[chosen, 1]), mode="clip")
    first = np.diff(state * job.slots + slot, prepend=-1) != 0
    result = np.full((len(counts), job.slots), NOT_COVERED_CODE)
    result[state[first], slot[first]] = values[first]
    return result


def zones_of(job: Job, pieces: Trapezoids, states: Ints) -> tuple[Ints, Ints, np.typing.NDArray[np.bool_]]:
    """Pairs of a place in `states` and a zone's owner that gets its ground, and which lie in several zones."""
    owners, starts = pieces.windings[:, 0], pieces.state_starts[states]
    zones_before = np.concatenate([[0], np.cumsum(owners < SLOT)])
    counts = zones_before[pieces.state_starts[states + 1]] - zones_before[starts]
    if job.zone_of_owner is not None:
        zones = job.zone_of_owner.take(owners, mode="clip")
        changes = np.cumsum(np.diff(zones, prepend=0) != 0)
        return np.arange(len(states)), zones[starts], changes[starts + counts - 1] != changes[starts]
    rows = np.repeat(np.arange(len(states)), counts)
    return rows, owners[np.arange(len(rows)) + (starts - np.cumsum(counts) + counts)[rows]], counts > 1


def combined(tallies: Iterable[Tally], slots: int) -> Tally:
    """One row for each key, in order of key. Memory follows the number of keys, not of tallies."""
    total = Tally(np.empty((0, slots)), np.empty((0, 2)))
    batch, rows = [], 0
    for tally in tallies:
        batch.append(tally)
        rows += len(tally.keys) + 10
        if rows > max(_BATCH_ROWS, len(total.keys)):
            total, batch, rows = _added([total, *batch]), [], 0
    return _added([total, *batch])


def _added(tallies: list[Tally]) -> Tally:
    keys, sums = np.concatenate([t.keys for t in tallies]), np.concatenate([t.sums for t in tallies])
    shared_ha = sum(tally.shared_ha for tally in tallies)
    if not len(keys):
        return Tally(keys, sums, shared_ha)
    order = np.lexsort(keys.T[::-1])
    keys = keys.take(order, axis=0)
    first = np.flatnonzero(np.concatenate([[True], (keys[1:] != keys[:-1]).any(axis=1)]))
    if len(first) > MOST_ROWS:
        raise TooManyCombinations(f"{MOST_ROWS:,} combinations of a zone and classes")
    return Tally(keys[first], np.add.reduceat(sums.take(order, axis=0), first), shared_ha)
