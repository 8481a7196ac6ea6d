"""Monte Carlo and the ranking of inputs. Both replay the recorded figures, so no overlay is done again.

Regions are replayed one at a time, and only the total's four sums are carried on, so memory does not grow with
their number.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from geo_biomass.analyses.fnrb.calculate.balance import Balance, Figures
from geo_biomass.analyses.fnrb.calculate.ranges import Array, Uses, Varied
from geo_biomass.analyses.fnrb.settings import Uncertainty
from geo_biomass.core.arithmetic import recompute
from geo_biomass.core.execution import current_execution
from geo_biomass.core.figures import Figure, lineage
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL
from geo_biomass.methods import tool30

_SUMS = ("H_household", "CE", "NE", "RB")
_VALUES_AT_ONCE = 1_000_000  # figures times draws: 8 MB
_ARRAYS_KEPT = 32  # of the draws that several regions share, such as those of a class's growth

Terms: TypeAlias = Sequence[Sequence[Figure]]  # of each of `_SUMS`


@dataclass(frozen=True)
class Effect:
    """One region's fNRB with one input at each end of its range, and all others at their values."""

    region: str
    year: int | None
    rank: int
    input: str
    fnrb_at_low: float
    fnrb_at_high: float
    balance_swing_t: float  # of H - RB, which still ranks the inputs where fNRB stays at 0


class _Replay:
    """Computes sums again, with the figures that have a range changed."""

    def __init__(self, varied: Sequence[Varied], uses: Uses) -> None:
        self._range_of = {figure: index for index, one in enumerate(varied) for figure in one.figures}
        self._closed_part = uses.closed_part

    def behind(self, terms: Terms) -> tuple[dict[Figure, int], int]:
        """The range of each varied figure behind the terms, and how many figures there are in all."""
        figures = lineage(term for own in terms for term in own)
        return {figure: self._range_of[figure] for figure in figures if figure in self._range_of}, len(
            figures
        )

    def sums(self, terms: Terms, changes: Mapping[Figure, Array], count: int) -> Array:
        """A row for each sum. An extent's non-accessible part keeps its share when the extent is varied."""
        parts = {
            area: self._closed_part[area] for area in changes if area in self._closed_part and area.value
        }
        before = recompute(parts.values(), changes)
        scaled = {part: before[part] * changes[area] / area.value for area, part in parts.items()}
        values = recompute((term for own in terms for term in own), {**changes, **scaled})
        return np.array([sum((values[term] for term in own), np.zeros(count)) for own in terms])


def _fnrb_and_deficit(sums: Array) -> tuple[Array, Array]:
    used_t, grown_t = tool30.consumption(*sums[:3]), sums[3]
    return tool30.fnrb(tool30.non_renewable_biomass(used_t, grown_t), grown_t), used_t - grown_t


def _each_scope(balance: Balance, sums_of: Callable[[Terms], Array]) -> Iterator[tuple[Figures, Array]]:
    """The sums of each region that has an fNRB, and then those of the total."""
    whole: Array | float = 0.0
    for done, (region, figures) in enumerate(balance.regions.items(), 1):
        sums = sums_of([[figures[symbol]] for symbol in _SUMS])
        whole = whole + sums
        if region != ALL and "fNRB" in figures:
            yield figures, sums
        current_execution().report("Uncertainty", done, len(balance.regions))
    if "fNRB" in balance.by_scope[ALL]:
        yield balance.by_scope[ALL], whole - sums_of([balance.repeated.get(symbol, ()) for symbol in _SUMS])


def _drawing(varied: Sequence[Varied], uses: Uses, given: Uncertainty) -> Callable[[Terms], Array]:
    """Each range has its stretch of one stream of random numbers, which is drawn again when it is needed."""
    generator, states, replay = np.random.default_rng(given.seed), [], _Replay(varied, uses)
    for one in varied:
        states.append(generator.bit_generator.state)
        one.chances(generator, given.draws)

    @lru_cache(_ARRAYS_KEPT)
    def chances(index: int) -> Array:
        generator.bit_generator.state = states[index]
        return varied[index].chances(generator, given.draws)

    @lru_cache(_ARRAYS_KEPT)
    def drawn(figure: Figure, index: int, start: int, end: int) -> Array:
        return varied[index].values(figure, chances(index)[start:end])

    def sums_of(terms: Terms) -> Array:
        ranges, figures = replay.behind(terms)
        step, parts = max(1000, _VALUES_AT_ONCE // max(figures, 1)), []
        for start in range(0, given.draws, step):
            end = min(start + step, given.draws)
            changes = {figure: drawn(figure, index, start, end) for figure, index in ranges.items()}
            parts.append(replay.sums(terms, changes, end - start))
        return np.hstack(parts)

    return sums_of


def add_intervals(
    ledger: Ledger, balances: Sequence[Balance], varied: Sequence[Varied], uses: Uses, given: Uncertainty
) -> None:
    tail, sums_of = (1 - given.confidence) / 2, _drawing(varied, uses, given)
    shares = {"low": tail, "high": 1 - tail}
    ends = [
        (figures, np.quantile(_fnrb_and_deficit(sums)[0], list(shares.values())))
        for balance in balances
        for figures, sums in _each_scope(balance, sums_of)
    ]
    for position, (side, share) in enumerate(shares.items()):
        source = f"percentile {share * 100:g} of {given.draws:,} Monte Carlo draws, seed {given.seed}"
        description = f"{side.capitalize()} end of the {given.confidence * 100:g} % interval of fNRB"
        for figures, values in ends:
            end = Figure(f"fNRB_{side}", values[position], "fraction", source, description)
            figures[end.symbol] = ledger.add(end, figures["fNRB"].scope, figures["fNRB"].year)


def rank_inputs(balances: Sequence[Balance], varied: Sequence[Varied], uses: Uses) -> list[Effect]:
    replay, cases = _Replay(varied, uses), 2 * len(varied)  # each range's low end, then its high end

    def sums_of(terms: Terms) -> Array:
        changes = {}
        for figure, index in replay.behind(terms)[0].items():
            changes[figure] = np.full(cases, figure.value)
            changes[figure][2 * index : 2 * index + 2] = varied[index].ends(figure)
        return replay.sums(terms, changes, cases)

    effects = []
    for figures, sums in (scope for balance in balances for scope in _each_scope(balance, sums_of)):
        fnrb, deficit_t = (values.reshape(-1, 2) for values in _fnrb_and_deficit(sums))
        swings_t = np.ptp(deficit_t, axis=1)
        order = np.lexsort((-swings_t, -np.ptp(fnrb, axis=1)))
        place = figures["fNRB"].scope, figures["fNRB"].year
        effects += [
            Effect(*place, rank, varied[index].label, fnrb[index, 0], fnrb[index, 1], swings_t[index])
            for rank, index in enumerate(order[swings_t[order] != 0], 1)
        ]
    return effects
