"""The "data and parameters" of an analysis: the inputs that its formulas and thresholds use."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from geo_biomass.core.figures import Figure, Traced
from geo_biomass.core.labels import stratum_parts, unit_label
from geo_biomass.core.names import listing
from geo_biomass.core.results import Result
from geo_biomass.outputs.record import Place, Record
from geo_biomass.outputs.shown import exact
from geo_biomass.outputs.text import natural_order

_MOST_VALUES = 25
_ROW = re.compile(r" row \d+")


class Applied(NamedTuple):
    applies_to: str
    value: str
    source: str


@dataclass(frozen=True)
class Parameter:
    symbol: str
    unit: str
    description: str
    values: list[Applied]
    purpose: str


class _Use(NamedTuple):
    name: str  # of the symbol or the rule
    place: Place


def parameters_of(result: Result, record: Record) -> list[Parameter]:
    """What lies behind another analysis's figures is listed with that analysis."""
    uses = _uses(result, record)
    by_symbol: dict[tuple[str, str], list[Figure]] = defaultdict(list)
    for figure in record.behind[result.analysis]:
        if figure.formula is None and figure in uses:
            by_symbol[figure.symbol, figure.unit].append(figure)
    return [_parameter(figures, record, uses) for figures in by_symbol.values()]


def _uses(result: Result, record: Record) -> dict[Figure, list[_Use]]:
    """For each input, the figures and rules of this analysis that take it directly."""
    users: list[tuple[_Use, Traced | None]] = [
        (_Use(figure.symbol, record.places[figure]), figure.formula)
        for figure in record.behind[result.analysis]
        if record.places[figure].analysis == result.analysis and not isinstance(figure.formula, Figure)
    ]
    for finding in result.findings:
        if finding.threshold:
            place = Place(result.analysis, finding.scope, finding.year)
            users.append((_Use(finding.rule, place), finding.threshold.condition))
    uses: dict[Figure, list[_Use]] = defaultdict(list)
    for use, formula in users:
        for figure in record.inputs_of(formula):
            while isinstance(figure.formula, Figure):  # a row of results.csv that only repeats another figure
                figure = record.one(figure.formula)
            uses[figure].append(use)
    return uses


def _in_brief(places: list[Place]) -> list[Place]:
    """Many scopes such as `North/cropland` and `South/cropland`, by the parts that they share."""
    scopes = [scope.split("/") for scope in dict.fromkeys(place.scope for place in places)]
    shared = "/".join(part for part in scopes[0] if all(part in scope for scope in scopes))
    if not shared or len(scopes) <= 3 or stratum_parts(places[0].scope):  # strata have their short ids
        return places
    return [place._replace(scope=shared) for place in places]


def _with_rows_merged(figures: Sequence[Figure]) -> dict[Figure, str]:
    """Each figure's source. Where many rows of a table give one value, it is the table."""
    keys = {figure: (_ROW.sub(", several rows", figure.source), figure.value) for figure in figures}
    sources = Counter(key for key, _ in {(keys[figure], figure.source) for figure in figures})
    return {figure: key[0] if sources[key] > 3 else figure.source for figure, key in keys.items()}


def _parameter(figures: Sequence[Figure], record: Record, uses: Mapping[Figure, list[_Use]]) -> Parameter:
    descriptions = list(dict.fromkeys(figure.description for figure in figures if figure.description))
    alike: dict[tuple[str, float, str], list[Figure]] = defaultdict(list)
    sources = _with_rows_merged(figures)
    for figure in figures:
        alike[sources[figure], figure.value, figure.description if len(descriptions) > 1 else ""].append(
            figure
        )
    order = {source: natural_order(source) for source in set(sources.values())}
    kinds = sorted(alike, key=lambda kind: order[kind[0]])
    values = []
    for source, value, description in kinds[:_MOST_VALUES]:
        places = [record.places[figure] for figure in alike[source, value, description]]
        if len(kinds) > 1 and not any(place.has_scope_or_year for place in places):
            places = _in_brief(
                [use.place for figure in alike[source, value, description] for use in uses[figure]]
            )
        where = record.labels.places((place.scope, place.year) for place in places)
        values.append(
            Applied(
                "; ".join(filter(None, [record.labels.text(description), where])),
                exact(value),
                record.labels.source(source),
            )
        )
    if others := [value for _, value, _ in kinds[_MOST_VALUES:]]:
        span = f"{exact(min(others))} to {exact(max(others))}"
        source = kinds[0][0] if len(order) == 1 else "Various"
        values.append(Applied(f"{len(others):,} more, in workbook.xlsx", span, source))
    purpose = listing(dict.fromkeys(use.name for figure in figures for use in uses[figure]))
    description = descriptions[0] if len(descriptions) == 1 else ""
    return Parameter(
        figures[0].symbol, unit_label(figures[0].unit), record.labels.text(description), values, purpose
    )
