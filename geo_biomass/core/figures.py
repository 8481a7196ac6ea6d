"""Numbers that remember how they were computed.

Arithmetic on a `Figure` gives a `Term`, which holds the value and the operation behind it. The tables, the
report's working, the workbook's formulas and Monte Carlo are all read from that one record.
"""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, ParamSpec, TypeAlias

import numpy as np
from numpy.typing import NDArray

from geo_biomass.core.names import ALL
from geo_biomass.core.units import readable

# Rounding must not move a value that is exactly on a threshold to its other side.
THRESHOLD_TOLERANCE = 1e-12


def _at_least(value: Any, limit: Any) -> Any:
    return value >= limit - THRESHOLD_TOLERANCE * abs(limit)


def _ratio(numerator: Any, denominator: Any) -> Any:
    is_zero = np.equal(denominator, 0)
    if not is_zero.any():
        return np.asarray(numerator / denominator)
    return np.where(is_zero, 0.0, numerator / np.where(is_zero, 1.0, denominator))


OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "neg": operator.neg,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "ratio": _ratio,
    "sum": lambda *terms: sum(terms, 0.0),
    "min": lambda *terms: functools.reduce(np.minimum, terms),
    "max": lambda *terms: functools.reduce(np.maximum, terms),
    ">=": _at_least,
    "<=": lambda value, limit: _at_least(-value, -limit),
    ">": lambda value, limit: np.logical_not(_at_least(-value, -limit)),
    "<": lambda value, limit: np.logical_not(_at_least(value, limit)),
    "and": lambda *tests: functools.reduce(np.logical_and, tests, True),
    "or": lambda *tests: functools.reduce(np.logical_or, tests, False),
    "if": np.where,
}
CONDITIONS = frozenset({">=", "<=", ">", "<", "and", "or"})


class Traced:
    """The arithmetic that figures and terms share."""

    value: float
    __array_ufunc__ = None  # makes NumPy scalars defer to the reflected operators below

    def __add__(self, other: Quantity) -> Any:
        return apply("+", self, other)

    def __radd__(self, other: Quantity) -> Any:
        return apply("+", other, self)

    def __sub__(self, other: Quantity) -> Any:
        return apply("-", self, other)

    def __rsub__(self, other: Quantity) -> Any:
        return apply("-", other, self)

    def __mul__(self, other: Quantity) -> Any:
        return apply("*", self, other)

    def __rmul__(self, other: Quantity) -> Any:
        return apply("*", other, self)

    def __truediv__(self, other: Quantity) -> Any:
        return apply("/", self, other)

    def __rtruediv__(self, other: Quantity) -> Any:
        return apply("/", other, self)

    def __pow__(self, other: Quantity) -> Any:
        return apply("^", self, other)

    def __rpow__(self, other: Quantity) -> Any:
        return apply("^", other, self)

    def __neg__(self) -> Any:
        return apply("neg", self)


Quantity: TypeAlias = float | NDArray[np.float64] | Traced
"""What an equation runs on: a float, an array of draws, or a figure."""


@dataclass(frozen=True, eq=False, repr=False)
class Term(Traced):
    """One unnamed step of a calculation. A condition has the value 1 or 0."""

    operation: str
    operands: tuple[Traced | float, ...]
    value: float

    def __bool__(self) -> bool:
        return bool(self.value)


@dataclass(frozen=True, eq=False, repr=False)
class Figure(Traced):
    """A named number with its unit and source. It is an input unless it has a `formula`."""

    symbol: str
    value: float
    unit: str
    source: str
    description: str = ""
    scope: str = ALL
    year: int | None = None
    formula: Traced | None = None
    analysis: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", float(self.value) + 0.0)  # adding 0.0 turns -0.0 into 0.0

    @property
    def inputs(self) -> tuple[Figure, ...]:
        """The figures that the formula names, each once."""
        return () if self.formula is None else tuple(dict.fromkeys(figures_in(self.formula)))

    def at(self, scope: str = ALL, year: int | None = None) -> Figure:
        return replace(self, scope=scope, year=year)

    def __repr__(self) -> str:
        place = "".join(f"[{part}]" for part in (self.scope, self.year) if part not in (ALL, None))
        return f"{self.symbol}{place} = {readable(self.value)} {self.unit} ({self.source})"


def figures_in(formula: Traced | float) -> Iterator[Figure]:
    """The figures that a formula names, from left to right, without looking inside them."""
    pending = [formula]
    while pending:
        node = pending.pop()
        if isinstance(node, Figure):
            yield node
        elif isinstance(node, Term):
            pending.extend(reversed(node.operands))


def value_of(quantity: Quantity) -> Any:
    return quantity.value if isinstance(quantity, Traced) else quantity


def apply(operation: str, *operands: Any) -> Any:
    """Compute one operation, and record it if any operand is traced."""
    value = OPERATIONS[operation](*map(value_of, operands))
    if not any(isinstance(operand, Traced) for operand in operands):
        return value.item() if isinstance(value, np.ndarray | np.generic) and value.ndim == 0 else value
    recorded = tuple(operand if isinstance(operand, Traced) else float(operand) for operand in operands)
    return Term(operation, recorded, float(value))


def derive(symbol: str, formula: Quantity, unit: str, source: str, description: str = "") -> Figure:
    """Name the result of some arithmetic. It takes the scope and the year on which its inputs agree."""
    if not isinstance(formula, Traced):
        return Figure(symbol, float(formula), unit, source, description)
    inputs = list(figures_in(formula))
    scopes = {figure.scope for figure in inputs} - {ALL}
    years = {figure.year for figure in inputs} - {None}
    scope = scopes.pop() if len(scopes) == 1 else ALL
    year = years.pop() if len(years) == 1 else None
    return Figure(symbol, formula.value, unit, source, description, scope, year, formula)


Parameters = ParamSpec("Parameters")


def equation(
    symbol: str, unit: str, source: str
) -> Callable[[Callable[Parameters, Any]], Callable[Parameters, Any]]:
    """Mark a function of plain arithmetic as a published equation.

    Given floats or arrays it returns the same. Given any figure it returns a `Figure`, described by the
    first line of the function's docstring.
    """

    def mark(function: Callable[Parameters, Any]) -> Callable[Parameters, Any]:
        description = (function.__doc__ or "").strip().partition("\n")[0].rstrip(".")

        @functools.wraps(function)
        def run(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Any:
            result = function(*args, **kwargs)
            return derive(symbol, result, unit, source, description) if isinstance(result, Traced) else result

        vars(run).update(symbol=symbol, unit=unit, source=source)
        return run

    return mark


def lineage(roots: Iterable[Traced]) -> list[Figure]:
    """Every figure behind `roots`, and the roots themselves, each once and after all of its inputs."""
    ordered: dict[Figure, None] = {}
    pending = [(figure, False) for root in roots for figure in figures_in(root)][::-1]
    while pending:
        figure, inputs_done = pending.pop()
        if inputs_done:
            ordered[figure] = None
        elif figure not in ordered:
            pending.append((figure, True))
            pending.extend((source, False) for source in reversed(figure.inputs))
    return list(ordered)
