"""Sharing a stream's demand out over the stock, in proportion to pressure."""

import numpy as np

from geo_biomass.analyses.landscape.calculate.streams import Stream
from geo_biomass.analyses.landscape.measure.pieces import Amounts, Numbers
from geo_biomass.spatial.compiling import kernel

_ROUNDING = 1e-12
_USUAL_CHANGE = 1.3  # a basin's level seldom moves by more than this factor in a year
# For a range of levels: the wood of pieces that always empty, the weight of those that never do, and how many remain.
_Offer = tuple[float, float, int]


class Cutter:
    """One stream's harvest, through the years of one run."""

    def __init__(self, stream: Stream, mix: Amounts) -> None:
        self._stream = stream
        self._rates_t = np.maximum(np.tensordot(mix, stream.rates_t, 1), 0)
        self._loadings = np.tensordot(mix, stream.loadings, 1)
        self._levels = np.zeros(len(stream.basin_starts) - 1)
        self._scratch = np.empty((3, len(stream.members)))
        self._weights, self._pattern = stream.weights[0], np.eye(len(stream.weights))[0]

    def cut(self, year: int, stock_t: Amounts, reserved_t: Amounts, harvest_t: Amounts) -> Amounts:
        """Move wood from `stock_t` to `harvest_t`. Returns the demand left unmet, by region."""
        stream, rates_t = self._stream, self._rates_t[year]
        self._weigh(self._loadings[year])
        demand_t = stream.users * rates_t[stream.users_part]
        wanted_t = np.bincount(stream.users_basin, demand_t, len(self._levels)).astype(np.float64)
        arrays = stream.members, stream.basin_starts, self._weights, stream.least_stock_t
        unmet_shares = _cut(*arrays, wanted_t, self._levels, stock_t, reserved_t, harvest_t, self._scratch)
        short_t = np.bincount(stream.users_part, demand_t * unmet_shares[stream.users_basin], len(rates_t))
        return np.asarray((short_t + stream.stranded_users * rates_t).reshape(2, -1).sum(axis=0))

    def _weigh(self, loadings: Amounts) -> None:
        """Only the pattern of pressure counts, so the weights are kept while demand merely scales."""
        if not loadings.any():
            return
        pattern = loadings / np.abs(loadings).max()
        if np.abs(pattern - self._pattern).max() > _ROUNDING:
            weights = np.einsum("p,pm->m", pattern, self._stream.weights)
            # Where a cut leaves no pressure, rounding must leave none either.
            self._weights = np.where(weights > 1e3 * _ROUNDING * self._stream.weights[0], weights, 0.0)
            self._pattern = pattern


@kernel
def _cut(
    members: Numbers,
    basin_starts: Numbers,
    weights: Amounts,
    least_stock_t: Amounts,
    wanted_t: Amounts,
    levels: Amounts,
    stock_t: Amounts,
    reserved_t: Amounts,
    harvest_t: Amounts,
    scratch: Amounts,
) -> Amounts:
    """In each basin, a piece gives its weight times one level, or all that it has if that is less."""
    unmet_shares = np.zeros(len(wanted_t))
    for basin in np.flatnonzero(wanted_t):
        part = slice(basin_starts[basin], basin_starts[basin + 1])
        pieces, weight, offered_t = members[part], weights[part], scratch[0]
        ground = pieces, weight, least_stock_t[part], stock_t, reserved_t
        low, high = levels[basin] / _USUAL_CHANGE, levels[basin] * _USUAL_CHANGE
        total_t, offer = _offer(*ground, low, high, scratch)
        level = np.inf
        if total_t > wanted_t[basin]:
            level = _level(offer, wanted_t[basin], low, scratch)
            if not low < level <= high:
                level = _level(_offer(*ground, 0.0, np.inf, scratch)[1], wanted_t[basin], 0.0, scratch)
            levels[basin] = level
        else:
            unmet_shares[basin] = 1 - total_t / wanted_t[basin]
        for place in range(len(pieces)):
            piece, share_t = np.uint64(pieces[place]), level * weight[place]
            taken_t = share_t if share_t < offered_t[place] else offered_t[place]
            stock_t[piece] -= taken_t
            harvest_t[piece] += taken_t
    return unmet_shares


@kernel
def _offer(
    pieces: Numbers,
    weights: Amounts,
    least_t: Amounts,
    stock_t: Amounts,
    reserved_t: Amounts,
    low: float,
    high: float,
    scratch: Amounts,
) -> tuple[float, _Offer]:
    """A basin's wood in all, and how it answers to a level above `low` and at most `high`.

    `scratch` takes what each piece offers, then the weights and offers of the few that empty between those levels.
    """
    offered_t, near_weights, near_t, count = scratch[0], scratch[1], scratch[2], 0
    total_t = always_emptied_t = always_open = 0.0
    for place in range(len(pieces)):
        piece, weight = np.uint64(pieces[place]), weights[place]  # unsigned, so not tested for a sign
        is_open = (stock_t[piece] > least_t[place]) & (weight > 0)
        offered_t[place] = amount_t = stock_t[piece] - reserved_t[piece] if is_open else 0.0
        total_t += amount_t
        if amount_t <= low * weight:
            always_emptied_t += amount_t
        elif amount_t > high * weight:
            always_open += weight
        else:
            near_weights[count], near_t[count] = weight, amount_t
            count += 1
    return total_t, (always_emptied_t, always_open, count)


@kernel
def _level(offer: _Offer, wanted_t: float, low: float, scratch: Amounts) -> float:
    """The level that gives what is wanted. It is exact if it lies in the range of the `offer`.

    The harvest is concave in the level, so Newton's method rises to the answer from below.
    """
    (always_emptied_t, always_open, count), near_weights, near_t = offer, scratch[1], scratch[2]
    level = low
    while True:
        emptied_t, open_weight = always_emptied_t, always_open
        for place in range(count):
            is_emptied = level * near_weights[place] >= near_t[place]
            emptied_t += near_t[place] if is_emptied else 0.0
            open_weight += 0.0 if is_emptied else near_weights[place]
        if not open_weight > 0:
            return np.inf
        better = (wanted_t - emptied_t) / open_weight
        if better <= level:
            return level
        level = better
