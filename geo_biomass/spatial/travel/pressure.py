"""The pressure on each cell: the sum over sources of their demand over a power of the travel time to it.

One search for each source would cost the square of the grid. So the range of times is cut into bands, each
reaching half as far as the last, and a band is searched from groups of sources that are small beside its reach.
The nearest band uses every source. Bands fade into each other and their weights add up to 1 at every time, so
nothing counts twice and a source that moves a little changes the sum only a little. Groups are formed by travel
time, so none spans a barrier.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geo_biomass.core.execution import current_execution
from geo_biomass.spatial.threads import in_order
from geo_biomass.spatial.travel.least_time import (
    Band,
    Ground,
    Search,
    band_pressure,
    forget,
    group_sources,
    spread,
)

_GROUP_RADIUS = 1 / 6  # of the band's reach, for a source of `_TYPICAL` times the mean demand
_TYPICAL = 10
_RADIUS_RANGE = (0.35, 1.5)  # heavy sources merge less, and light ones more
_LANDMARKS = 8
_ALIKE = 1e-4  # a demand is spread as the guide is where their ratio varies by under 1 %
_BATCHES = 12  # for each band; fixed, so that the order of the sums never depends on the threads


Batch = tuple[Band, NDArray[np.int64], NDArray[np.float64]]


def pressure(
    friction_s_per_m: NDArray[np.float64],
    cell_m: float,
    demand: NDArray[np.float64],
    limit_s: float,
    exponent: float = 1.0,
    *,
    merge: bool = True,
    step: str = "Pressure",
) -> NDArray[np.float64]:
    """Demand over seconds ** `exponent`. It is above 0 exactly where a source is within `limit_s`.

    A cell's time to itself is that of crossing half of it. Without `merge`, every source is searched in full.
    """
    return pressures(friction_s_per_m, cell_m, demand, [demand], limit_s, exponent, merge=merge, step=step)[0]


def pressures(
    friction_s_per_m: NDArray[np.float64],
    cell_m: float,
    guide: NDArray[np.float64],
    demands: Sequence[NDArray[np.float64]],
    limit_s: float,
    exponent: float = 1.0,
    *,
    merge: bool = True,
    step: str = "Pressure",
) -> list[NDArray[np.float64]]:
    """The pressure of several demands, which share most of their searches.

    Sources are grouped by the demand `guide`, which is above 0 wherever any of the others is. Each field is
    the same whichever others are asked for.
    """
    ground = Ground.of(friction_s_per_m, cell_m)
    weights = np.where(np.isfinite(ground.crossing_s), ground.bordered(guide), 0.0)
    sources = np.flatnonzero(weights > 0)
    if not len(sources):
        return [np.zeros(guide.shape) for _ in demands]
    sources = sources[np.argsort(-weights[sources], kind="stable")]
    amounts = np.column_stack([ground.bordered(demand)[sources] for demand in demands])
    bands = _bands(ground, float(limit_s)) if merge else [Band(float(limit_s), True, True)]
    batches = _batches(ground, bands, sources, weights[sources], amounts)
    fields = _summed(ground, batches, len(bands) * _BATCHES, float(exponent), step)
    return [
        _with_exact_edge(ground, field, sources[own > 0], own[own > 0], float(limit_s), exponent)
        for field, own in zip(fields.T, amounts.T, strict=True)
    ]


def _with_exact_edge(
    ground: Ground,
    field: NDArray[np.float64],
    sources: NDArray[np.int64],
    amounts: NDArray[np.float64],
    limit_s: float,
    exponent: float,
) -> NDArray[np.float64]:
    """A group's reach differs a little from its members', so the edge comes from one exact search."""
    if not len(sources):
        return ground.unbordered(np.zeros(len(field)))
    search = Search.on(ground)
    spread(ground, search, sources, limit_s)
    nearest_s = np.where(search.seconds > 0, search.seconds, ground.crossing_s / 2)
    from_nearest = amounts[search.origin] / nearest_s**exponent
    return ground.unbordered(np.where(np.isfinite(search.seconds), np.maximum(field, from_nearest), 0.0))


def _bands(ground: Ground, limit_s: float) -> list[Band]:
    reaches_s = [limit_s]
    while reaches_s[-1] * _GROUP_RADIUS > 2 * ground.quickest_s:
        reaches_s.append(reaches_s[-1] / 2)
    return [Band(reach_s, reach_s == reaches_s[-1], reach_s == limit_s) for reach_s in reaches_s]


def _batches(
    ground: Ground,
    bands: list[Band],
    sources: NDArray[np.int64],
    weights: NDArray[np.float64],
    amounts: NDArray[np.float64],
) -> Iterator[Batch]:
    search = Search.on(ground)
    positions = _positions(ground, search, sources) if len(bands) > 1 else np.empty((0, 0))
    radii = _GROUP_RADIUS * np.clip((_TYPICAL * np.mean(weights) / weights) ** 0.2, *_RADIUS_RANGE)
    for band in bands:
        cells, totals = sources, amounts
        if not band.is_nearest:
            groups = group_sources(ground, search, sources, radii * band.reach_s)
            members, totals = _gathered(groups, weights, amounts, positions)
            cells = sources[members]
        order = np.argsort(cells)  # neighbours in turn keep the search in the cache
        for part in np.array_split(order, _BATCHES):
            yield band, cells[part], totals[part]


def _gathered(
    groups: NDArray[np.int32],
    weights: NDArray[np.float64],
    amounts: NDArray[np.float64],
    positions: NDArray[np.float64],
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """The sources that stand for the groups, and each demand's total at each.

    A demand that is spread over a group as the guide is shares the guide's search. Any other has its own centre.
    """
    usual, guide = _most_central(groups, weights, positions), np.bincount(groups, weights)
    centres, totals = [], []
    for own in amounts.T:
        total = np.bincount(groups, own)
        is_alike = np.bincount(groups, own**2 / weights) * guide <= total**2 * (1 + _ALIKE)
        if is_alike.all():
            centres.append(usual)
        else:
            centres.append(
                np.where(is_alike, usual, _most_central(groups, own + weights * is_alike[groups], positions))
            )
        totals.append(total)
    members, rows = np.unique(centres, return_inverse=True)
    columns = zip(rows.reshape(len(centres), -1), totals, strict=True)
    return members, np.column_stack([np.bincount(row, total, len(members)) for row, total in columns]).astype(
        float
    )


def _positions(ground: Ground, search: Search, sources: NDArray[np.int64]) -> NDArray[np.float64]:
    """Where each source is, in seconds: on the map, and as seen from far-flung landmarks.

    The landmarks tell a source on a road from one beside it, which the map alone does not.
    """
    typical_s = np.median(ground.crossing_s[sources])
    on_map = np.column_stack(np.divmod(sources, ground.stride)) * typical_s
    positions = np.zeros((len(sources), 2 + _LANDMARKS))
    positions[:, :2] = on_map
    for number in range(_LANDMARKS):
        angle = 2 * np.pi * number / _LANDMARKS
        outermost = np.argmax(on_map[:, 0] * np.cos(angle) + on_map[:, 1] * np.sin(angle))
        count = spread(ground, search, sources[[outermost]], 4 * float(np.ptp(on_map, axis=0).sum()))
        positions[:, 2 + number] = np.nan_to_num(search.seconds[sources], posinf=0.0)
        forget(search, count)
    return positions


def _most_central(
    groups: NDArray[np.int32], amounts: NDArray[np.float64], positions: NDArray[np.float64]
) -> NDArray[np.int64]:
    """The member of each group that is nearest to its centre of demand."""
    totals = np.bincount(groups, amounts)
    off_centre = np.zeros(len(groups))
    for axis in positions.T:
        off_centre += (axis - (np.bincount(groups, amounts * axis) / totals)[groups]) ** 2
    least = np.full(len(totals), np.inf)
    np.minimum.at(least, groups, off_centre)
    candidates = np.flatnonzero(off_centre == least[groups])
    return candidates[np.unique(groups[candidates], return_index=True)[1]]


def _summed(
    ground: Ground, batches: Iterator[Batch], count: int, exponent: float, step: str
) -> NDArray[np.float64]:
    execution = current_execution()
    field: Any = 0.0

    def search_from(batch: Batch) -> NDArray[np.float64]:
        return band_pressure(ground, Search.on(ground), *batch, exponent)

    for done, part in enumerate(in_order(search_from, batches, execution.threads, are_large=True), 1):
        field += part
        execution.report(step, done, count)
    execution.report(step, count, count)
    return np.asarray(field)
