"""The few figures that lead every account of a result, and a sentence on those that it leaves out."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from geo_biomass.core.figures import Figure
from geo_biomass.core.names import ALL, listing

_MOST_OF_A_SYMBOL = 12
_FALLBACK_TOTALS = 5


class Summary(NamedTuple):
    figures: list[Figure]  # those of one symbol stand together
    left_out: str


def summarised(headline: Sequence[Figure], figures: Sequence[Figure]) -> Summary:
    """The `headline`, or else the first few totals. Where it has some places of a short list, it gets them all."""
    chosen: dict[str, list[Figure]] = {}
    for figure in headline or [figure for figure in figures if figure.scope == ALL][:_FALLBACK_TOTALS]:
        chosen.setdefault(figure.symbol, []).append(figure)
    shown, symbols_without = [], {}
    for symbol, own in chosen.items():
        taken = {(figure.scope, figure.year) for figure in own}
        others = [f for f in figures if f.symbol == symbol and (f.scope, f.year) not in taken]
        years_by_place = {figure.year for figure in own if figure.scope != ALL}
        listed = own + [f for f in others if f.scope != ALL and f.year in years_by_place]
        listed = listed if len(listed) <= _MOST_OF_A_SYMBOL else own[:_MOST_OF_A_SYMBOL]
        shown += listed
        if extent := _extent([figure for figure in (*own, *others) if figure not in listed], listed):
            symbols_without[symbol] = extent
    parts = [
        f"{listing(symbol for symbol in symbols_without if symbols_without[symbol] == extent)} for {extent}"
        for extent in Counter(symbols_without.values())
    ]
    return Summary(shown, f"Not shown: {'; '.join(parts)}." if parts else "")


def _extent(hidden: Sequence[Figure], shown: Sequence[Figure]) -> str:
    """Like `47 places and 6 more years`."""
    scopes, years = ({figure.scope for figure in shown}, {figure.year for figure in shown})
    places = {figure.scope for figure in hidden} - scopes
    counts = (
        ("place", len(places - {ALL}), scopes != {ALL}),
        ("year", len({figure.year for figure in hidden} - years - {None}), years != {None}),
    )
    words = [f"{n:,} {'more ' * has_some}{noun}{'s' * (n > 1)}" for noun, n, has_some in counts if n]
    return listing(["the whole"] * (ALL in places) + words) or f"{len(hidden):,} more" * bool(hidden)
