"""A record of where each input is used, so that a range can select it by key, region or class."""

from collections import defaultdict
from dataclasses import dataclass, replace

from geo_biomass.core.figures import Figure


@dataclass(frozen=True)
class Use:
    key: str  # as the project file calls the input
    region: str | None = None
    group: str | None = None
    class_: str | None = None
    ecological_zone: str | None = None


class Uses:
    def __init__(self) -> None:
        self.by_key: dict[str, dict[Figure, set[Use]]] = defaultdict(lambda: defaultdict(set))
        self.closed_part: dict[Figure, Figure] = {}  # the P of each F, which grows and shrinks with it

    def add(self, figure: Figure, use: Use) -> Figure:
        self.by_key[use.key][figure].add(use)
        return figure


def named(figure: Figure, symbol: str, unit: str = "", scope: str = "") -> Figure:
    """The result of an equation, under the name that it has in this place."""
    return replace(figure, symbol=symbol, unit=unit or figure.unit, scope=scope or figure.scope)
