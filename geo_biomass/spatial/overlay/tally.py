"""Areas by combination of codes, and adding them up in a fixed order."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from geo_biomass.spatial.geodesy.ellipsoid import Floats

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
