"""Monte Carlo and the ranking of inputs. Both replay the recorded figures, so no overlay is done again."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from geo_biomass.analyses.fnrb.balance import Balance
from geo_biomass.analyses.fnrb.ranges import Array, Varied
from geo_biomass.analyses.fnrb.uncertainty_settings import Uncertainty
from geo_biomass.analyses.fnrb.uses import Uses
from geo_biomass.core.arithmetic import recompute
from geo_biomass.core.execution import current_execution
from geo_biomass.core.figures import Figure, lineage
from geo_biomass.core.ledger import Ledger

_VALUES_AT_ONCE = 20_000_000  # figures times draws: 160 MB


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


def _replay(targets: Sequence[Figure], changes: Mapping[Figure, Array], uses: Uses) -> dict[Figure, Any]:
    """An extent's non-accessible part keeps its share when the extent is varied."""
    parts = {area: uses.closed_part[area] for area in changes if area in uses.closed_part and area.value}
    before = recompute(parts.values(), changes)
    scaled = {part: before[part] * changes[area] / area.value for area, part in parts.items()}
    return recompute(targets, {**changes, **scaled})


def draw_fnrb(targets: Sequence[Figure], varied: Sequence[Varied], uses: Uses, given: Uncertainty) -> Array:
    """A row of draws for each target."""
    generator = np.random.default_rng(given.seed)
    chances = [one.chances(generator, given.draws) for one in varied]
    drawn = np.empty((len(targets), given.draws))
    step = max(1000, _VALUES_AT_ONCE // len(lineage(targets)))
    for start in range(0, given.draws, step):
        part = slice(start, start + step)
        changes = {
            figure: one.values(figure, own[part])
            for one, own in zip(varied, chances, strict=True)
            for figure in one.figures
        }
        values = _replay(targets, changes, uses)
        for row, target in zip(drawn, targets, strict=True):
            row[part] = values[target]
        current_execution().report("Monte Carlo", min(start + step, given.draws), given.draws)
    return drawn


def add_intervals(
    ledger: Ledger, balances: Sequence[Balance], varied: Sequence[Varied], uses: Uses, given: Uncertainty
) -> None:
    scopes = [figures for balance in balances for figures in balance.by_scope.values() if "fNRB" in figures]
    if not scopes:
        return
    drawn = draw_fnrb([figures["fNRB"] for figures in scopes], varied, uses, given)
    tail = (1 - given.confidence) / 2
    for side, share in (("low", tail), ("high", 1 - tail)):
        source = f"percentile {share * 100:g} of {given.draws:,} Monte Carlo draws, seed {given.seed}"
        description = f"{side.capitalize()} end of the {given.confidence * 100:g} % interval of fNRB"
        for figures, value in zip(scopes, np.quantile(drawn, share, axis=1), strict=True):
            end, fnrb = Figure(f"fNRB_{side}", value, "fraction", source, description), figures["fNRB"]
            figures[end.symbol] = ledger.add(end, fnrb.scope, fnrb.year)


def rank_inputs(balances: Sequence[Balance], varied: Sequence[Varied], uses: Uses) -> list[Effect]:
    cases = 2 * len(varied)  # each range's low end, then its high end
    changes = {}
    for index, one in enumerate(varied):
        for figure in one.figures:
            changes[figure] = np.full(cases, figure.value)
            changes[figure][2 * index : 2 * index + 2] = one.ends(figure)
    scopes = [figures for balance in balances for figures in balance.by_scope.values() if "fNRB" in figures]
    values = _replay([figures["fNRB"] for figures in scopes], changes, uses)
    effects = []
    for figures in scopes:
        fnrb, used, grown = (
            np.broadcast_to(values[figures[s]], cases).reshape(-1, 2) for s in ("fNRB", "H", "RB")
        )
        swings_t = np.ptp(used - grown, axis=1)
        order = [index for index in np.lexsort((-swings_t, -np.ptp(fnrb, axis=1))) if swings_t[index]]
        place = figures["fNRB"].scope, figures["fNRB"].year
        effects += [
            Effect(*place, rank, varied[index].label, fnrb[index, 0], fnrb[index, 1], swings_t[index])
            for rank, index in enumerate(order, 1)
        ]
    return effects
