"""What equations need beyond + - * / and **. Each function runs on floats, arrays and figures.

Use `where` and the comparisons here in place of Python's `if`, so that a threshold stays live in the workbook
and in Monte Carlo. A comparison of figures can also be used as a bool, to choose a finding.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import repeat
from typing import Any

from geo_biomass.core.figures import Figure, Quantity, Term, Traced, apply, lineage


def total(terms: Iterable[Quantity]) -> Any:
    """The sum; the plain number 0 when there are no terms."""
    return apply("sum", *terms)


def mean(terms: Sequence[Quantity]) -> Any:
    return total(terms) / len(terms)


def minimum(*terms: Quantity) -> Any:
    return apply("min", *terms)


def maximum(*terms: Quantity) -> Any:
    return apply("max", *terms)


def exp(exponent: Quantity) -> Any:
    return apply("exp", exponent)


def sqrt(square: Quantity) -> Any:
    return apply("sqrt", square)


def ratio(numerator: Quantity, denominator: Quantity) -> Any:
    """A share of a whole that may be nothing: 0 where the denominator is 0."""
    return apply("ratio", numerator, denominator)


def at_least(value: Quantity, limit: Quantity) -> Any:
    return apply(">=", value, limit)


def at_most(value: Quantity, limit: Quantity) -> Any:
    return apply("<=", value, limit)


def above(value: Quantity, limit: Quantity) -> Any:
    return apply(">", value, limit)


def below(value: Quantity, limit: Quantity) -> Any:
    return apply("<", value, limit)


def all_of(*conditions: Quantity) -> Any:
    return apply("and", *conditions)


def any_of(*conditions: Quantity) -> Any:
    return apply("or", *conditions)


def where(condition: Quantity, then: Quantity, otherwise: Quantity) -> Any:
    """Both branches are computed, so neither may divide by zero: see `ratio`."""
    return apply("if", condition, then, otherwise)


def recompute(figures: Iterable[Figure], changes: Mapping[Figure, Any]) -> dict[Figure, Any]:
    """The value of each figure, and of all behind it, with some replaced by floats or arrays of draws."""
    values: dict[Figure, Any] = {}
    for figure in lineage(figures):
        if figure in changes:
            values[figure] = changes[figure]
        else:
            values[figure] = figure.value if figure.formula is None else _evaluated(figure.formula, values)
    return values


def _evaluated(node: Traced | float, values: Mapping[Figure, Any]) -> Any:
    if isinstance(node, Term):
        return apply(node.operation, *map(_evaluated, node.operands, repeat(values)))
    return values[node] if isinstance(node, Figure) else node
