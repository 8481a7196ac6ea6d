"""Each figure's equation, inputs and sources, as the report unfolds them."""

from collections import Counter, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from geo_biomass.core.figures import Figure, Term, Traced
from geo_biomass.core.results import Result
from geo_biomass.core.units import readable
from geo_biomass.outputs.notation import equation_text
from geo_biomass.outputs.record import Record, summary_of
from geo_biomass.outputs.shown import exact, seven_digits

_MOST_FIGURES = 4000  # of one analysis; beyond this the page gets slow to open
_MOST_INPUTS = 60  # of one figure


@dataclass(frozen=True)
class Group:
    """The figures of one symbol. `left_out` counts those that only the workbook has."""

    figures: list[Figure]
    left_out: int

    @property
    def description(self) -> str:
        return Counter(figure.description for figure in self.figures).most_common(1)[0][0]


class Working:
    def __init__(self, results: Sequence[Result], record: Record) -> None:
        self._record = record
        self._anchors: dict[Figure, str] = {}
        self._listed: set[Figure] = set()
        self.groups = {result.analysis: self._groups(result) for result in results}

    def anchor(self, figure: Figure) -> str:
        """Where the page unfolds this figure, or "" if it does not."""
        return self._anchors.get(self._record.one(figure), "")

    def place(self, figure: Figure) -> str:
        _, scope, year = self._record.places[self._record.one(figure)]
        return self._record.labels.place(scope, year)

    def value(self, figure: Figure) -> str:
        return exact(figure.value) if figure.formula is None else readable(figure.value)

    def is_calculated(self, figure: Figure) -> bool:
        return isinstance(figure.formula, Term)

    def inputs(self, figure: Figure) -> tuple[list[Figure], int]:
        """Its first inputs, and the number of the others."""
        inputs = self._record.inputs_of(figure.formula)
        return inputs[:_MOST_INPUTS], max(len(inputs) - _MOST_INPUTS, 0)

    def in_symbols(self, formula: Traced) -> str:
        """Where one symbol stands for several figures, each has its scope and year."""
        inputs = self._record.inputs_of(formula)
        symbols = Counter(figure.symbol for figure in inputs)

        def name(figure: Figure) -> str:
            place = self.place(figure) if symbols[figure.symbol] > 1 else ""
            place = self._record.labels.ids.get(figure.scope, place) if place and not figure.year else place
            return f"{figure.symbol}[{place}]" if place else figure.symbol

        return equation_text(formula, name)

    def in_numbers(self, formula: Traced) -> str:
        return equation_text(formula, lambda figure: seven_digits(figure.value))

    def _groups(self, result: Result) -> list[Group]:
        reported = set(result.figures)
        behind = [
            figure
            for figure in self._record.behind[result.analysis]
            if figure not in self._listed and (figure.formula is not None or figure in reported)
        ]
        self._listed.update(behind)
        by_symbol: dict[tuple[str, str], list[Figure]] = {}
        for figure in behind:
            by_symbol.setdefault((figure.symbol, figure.unit), []).append(figure)
        chosen = set(behind)
        if len(behind) > _MOST_FIGURES:
            examples = {(figure.symbol, figure.description): figure for figure in reversed(behind)}
            chosen &= self._nearest([*summary_of(result).figures, *reversed(examples.values())])
        for figure in behind:
            if figure in chosen:
                self._anchors[figure] = f"f{len(self._anchors)}"
        kept = (([f for f in figures if f in chosen], len(figures)) for figures in by_symbol.values())
        return [Group(figures, count - len(figures)) for figures, count in kept if figures]

    def _nearest(self, first: Iterable[Figure]) -> set[Figure]:
        """The first figures and what lies nearest behind them, up to the limit."""
        chosen: set[Figure] = set()
        pending = deque(self._record.distinct(first))
        while pending and len(chosen) < _MOST_FIGURES:
            if (figure := pending.popleft()) not in chosen:
                chosen.add(figure)
                pending.extend(f for f in self.inputs(figure)[0] if f.formula is not None)
        return chosen
