"""The "data and parameters" of an analysis: the inputs that its formulas and thresholds use."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from geo_biomass.core.figures import Figure
from geo_biomass.core.names import listing
from geo_biomass.core.results import Result
from geo_biomass.outputs.record import Record
from geo_biomass.outputs.shown import exact, places_text

_MOST_VALUES = 25


@dataclass(frozen=True)
class Parameter:
    symbol: str
    unit: str
    description: str
    values: list[tuple[str, str, str]]  # what it applies to, the value, and its source
    purpose: str


def parameters_of(result: Result, record: Record) -> list[Parameter]:
    """Inputs that belong to an earlier analysis are listed there."""
    uses = _uses(result, record)
    by_symbol: dict[tuple[str, str], list[Figure]] = defaultdict(list)
    for figure in record.behind[result.analysis]:
        if figure.formula is None and figure in uses:
            by_symbol[figure.symbol, figure.unit].append(figure)
    return [_parameter(figures, record, uses) for figures in by_symbol.values()]


def _uses(result: Result, record: Record) -> dict[Figure, dict[str, None]]:
    """For each input, the symbols and rules of this analysis that take it directly."""
    uses: dict[Figure, dict[str, None]] = defaultdict(dict)
    users = [
        (figure.symbol, figure.formula)
        for figure in record.behind[result.analysis]
        if record.places[figure].analysis == result.analysis and not isinstance(figure.formula, Figure)
    ]
    users += [(f.rule, f.threshold.condition) for f in result.findings if f.threshold]
    for name, formula in users:
        for figure in record.inputs_of(formula):
            while isinstance(figure.formula, Figure):  # a row of results.csv that only repeats another figure
                figure = record.one(figure.formula)
            uses[figure][name] = None
    return uses


def _parameter(figures: Sequence[Figure], record: Record, uses: dict[Figure, dict[str, None]]) -> Parameter:
    descriptions = list(dict.fromkeys(figure.description for figure in figures if figure.description))
    alike: dict[tuple[float, str, str], list[Figure]] = defaultdict(list)
    for figure in figures:
        alike[figure.value, figure.source, figure.description if len(descriptions) > 1 else ""].append(figure)
    values = [
        ("; ".join(filter(None, [description, _places(group, record)])), exact(value), source)
        for (value, source, description), group in list(alike.items())[:_MOST_VALUES]
    ]
    if len(alike) > _MOST_VALUES:
        others = [value for value, _, _ in list(alike)[_MOST_VALUES:]]
        span = f"{exact(min(others))} to {exact(max(others))}"
        values.append((f"{len(others):,} more", span, "See the Inputs sheet of workbook.xlsx"))
    purposes = dict.fromkeys(name for figure in figures for name in uses[figure])
    first = figures[0]
    return Parameter(
        first.symbol, first.unit, descriptions[0] if len(descriptions) == 1 else "", values, listing(purposes)
    )


def _places(figures: Iterable[Figure], record: Record) -> str:
    return places_text(record.places[figure][1:] for figure in figures)
