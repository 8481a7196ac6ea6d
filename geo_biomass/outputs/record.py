"""Every figure behind some results, sorted into inputs, working and reported figures."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from geo_biomass.core.figures import Figure, Traced, figures_in, lineage
from geo_biomass.core.names import ALL
from geo_biomass.core.results import Result, labels_of
from geo_biomass.core.summaries import Summary, summarised


class Place(NamedTuple):
    analysis: str
    scope: str
    year: int | None

    @property
    def has_scope_or_year(self) -> bool:
        return self.scope != ALL or self.year is not None


class Record:
    """Twins count as one figure: inputs that were made twice, and a reported figure and its first draft."""

    def __init__(self, results: Sequence[Result]) -> None:
        self.reported = [figure for result in results for figure in result.figures]
        self.labels = labels_of(results)
        self.inputs: list[Figure] = []
        self.working: list[Figure] = []
        self.places: dict[Figure, Place] = {}
        self.behind: dict[str, list[Figure]] = {}  # by analysis, each figure after its inputs
        self._twins: dict[Figure, Figure] = {}
        self._first_of: dict[object, Figure] = {}
        self._reported_as: dict[Traced, set[tuple[str, int | None]]] = defaultdict(set)
        for figure in self.reported:
            if figure.formula is not None:
                self.places[figure] = Place(figure.analysis, figure.scope, figure.year)
                self._reported_as[figure.formula].add((figure.scope, figure.year))
                self._first_of.setdefault((figure.formula, figure.symbol), figure)
        for result in results:
            behind = lineage([*result.figures, *result.headline, *conditions_of(result)])
            for figure in behind:
                if figure not in self.places and figure not in self._twins:
                    self._enter(figure, result.analysis)
            self.behind[result.analysis] = self.distinct(behind)
        self._place_by_use([figure for figure in self.inputs if not self.places[figure].has_scope_or_year])

    def one(self, figure: Figure) -> Figure:
        """The figure that stands for this one and for its twins."""
        return self._twins.get(figure, figure)

    def distinct(self, figures: Iterable[Figure]) -> list[Figure]:
        return list(dict.fromkeys(map(self.one, figures)))

    def inputs_of(self, formula: Traced | None) -> list[Figure]:
        return [] if formula is None else self.distinct(figures_in(formula))

    def _enter(self, figure: Figure, analysis: str) -> None:
        place = Place(figure.analysis or analysis, *self._scope_and_year(figure))
        is_input = figure.formula is None
        # Two regions' areas may well be equal, so only inputs of the same place can be twins.
        identity = (figure.symbol, figure.value, figure.unit, figure.source, figure.description, *place[1:])
        first = self._first_of.setdefault(identity if is_input else (figure.formula, figure.symbol), figure)
        if first is figure:
            self.places[figure] = place
            (self.inputs if is_input else self.working).append(figure)
        else:
            self._twins[figure] = first

    def _place_by_use(self, inputs: Sequence[Figure]) -> None:
        """A table's row knows nothing of its region or year, but all that use it may agree on one."""
        if not inputs:
            return
        users: dict[Figure, set[tuple[str, int | None]]] = {figure: set() for figure in inputs}
        for user, place in self.places.items():
            for figure in self.inputs_of(user.formula):
                if figure in users:
                    users[figure].add((place.scope, place.year))
        for figure, places in users.items():
            self.places[figure] = Place(self.places[figure].analysis, *_agreed(places))

    def _scope_and_year(self, figure: Figure) -> tuple[str, int | None]:
        """Its own, or else those on which the rows that report it agree."""
        scope, year = _agreed(self._reported_as.get(figure, set()))
        return scope if figure.scope == ALL else figure.scope, year if figure.year is None else figure.year


def _agreed(places: set[tuple[str, int | None]]) -> tuple[str, int | None]:
    scopes, years = {scope for scope, _ in places}, {year for _, year in places}
    return scopes.pop() if len(scopes) == 1 else ALL, years.pop() if len(years) == 1 else None


def conditions_of(result: Result) -> list[Traced]:
    return [finding.threshold.condition for finding in result.findings if finding.threshold]


def summary_of(result: Result) -> Summary:
    return summarised(result.headline, result.figures)
