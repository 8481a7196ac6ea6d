"""A figure's record as an Excel formula, within Excel's limits."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from geo_biomass.core.figures import (
    CONDITIONS,
    OPERATIONS,
    THRESHOLD_TOLERANCE,
    Figure,
    Term,
    Traced,
    value_of,
)
from geo_biomass.outputs.notation import BINDINGS, Binding, Piece, fold, infix, signed

# Excel allows 8,192 characters, 64 levels of functions and 255 arguments. A step repeats an operand at most
# twice and has at most three, apart from lists, so operands within these limits keep it within Excel's.
_LONGEST_OPERAND = 1800
_DEEPEST_OPERAND = 40
_LONGEST_LIST = 6000
_MOST_ARGUMENTS = 250
_LARGEST_NUMBER = 1e307
_LISTS = {"sum": "SUM", "min": "MIN", "max": "MAX", "and": "AND", "or": "OR"}
VALUE_COLUMN = "E"


class Cell(NamedTuple):
    sheet: str
    row: int  # as Excel numbers it

    @property
    def address(self) -> str:
        return f"{self.sheet}!{VALUE_COLUMN}{self.row}"


class _Step(NamedTuple):
    piece: Piece
    value: float
    depth: int = 0
    is_condition: bool = False
    cell: Cell | None = None


class Formulas:
    """`cell_of` finds a figure. `set_aside` gives a cell of its own to a part of a formula that is too long."""

    def __init__(self, cell_of: Callable[[Figure], Cell], set_aside: Callable[[str, float], Cell]) -> None:
        self._cell_of, self._set_aside = cell_of, set_aside

    def number(self, formula: Traced) -> str:
        return _as_number(fold(formula, self._leaf, self._combine)).piece.text

    def condition(self, formula: Traced) -> str:
        return _as_condition(fold(formula, self._leaf, self._combine)).piece.text

    def _leaf(self, node: Figure | float) -> _Step:
        if isinstance(node, Figure):
            return _reference(self._cell_of(node), node.value)
        return _Step(signed(repr(storable(node)).removesuffix(".0").upper()), node)

    def _combine(self, term: Term, steps: list[_Step]) -> _Step:
        operation = term.operation
        conditions = len(steps) if operation in ("and", "or") else int(operation == "if")
        steps = [self._short(step) for step in steps]
        steps = [*map(_as_condition, steps[:conditions]), *map(_as_number, steps[conditions:])]
        if operation in _LISTS:
            return self._list(operation, steps, term.value)
        piece = _written(term, [step.piece for step in steps])
        return _Step(piece, term.value, 1 + max(step.depth for step in steps), operation in CONDITIONS)

    def _short(self, step: _Step) -> _Step:
        fits = len(step.piece.text) <= _LONGEST_OPERAND and step.depth <= _DEEPEST_OPERAND
        return step if fits else self._aside(step)

    def _aside(self, step: _Step) -> _Step:
        return _reference(self._set_aside(_as_number(step).piece.text, step.value), step.value)

    def _list(self, operation: str, steps: list[_Step], value: float) -> _Step:
        if len(steps) == 1:
            return steps[0]
        is_condition = operation in CONDITIONS
        batches = _batches(_with_ranges(steps))
        if len(batches) == 1:
            arguments = ",".join(text for text, _ in batches[0])
            depth = 1 + max(step.depth for step in steps)
            return _Step(Piece(f"{_LISTS[operation]}({arguments})"), value, depth, is_condition)
        parts = []
        for batch in batches:
            members = [step for _, covered in batch for step in covered]
            subtotal = float(OPERATIONS[operation](*(step.value for step in members)))
            part = self._aside(self._list(operation, members, subtotal))
            parts.append(_as_condition(part) if is_condition else part)
        return self._list(operation, parts, value)


def storable(value: float) -> float:
    """Excel has no infinity, which an equation may use for "no limit"."""
    return math.copysign(_LARGEST_NUMBER, value) if math.isinf(value) else float(value)


def _reference(cell: Cell, value: float) -> _Step:
    return _Step(Piece(cell.address), value, cell=cell)


def _as_number(step: _Step) -> _Step:
    """SUM and MAX skip a TRUE that is in a cell, so conditions are always stored as 1 or 0."""
    return (
        _Step(Piece(f"IF({step.piece.text},1,0)"), step.value, step.depth + 1) if step.is_condition else step
    )


def _as_condition(step: _Step) -> _Step:
    piece = Piece(f"{step.piece.held(Binding.SUM)}<>0", Binding.COMPARISON)
    return step if step.is_condition else _Step(piece, step.value, step.depth, is_condition=True)


def _written(term: Term, pieces: list[Piece]) -> Piece:
    operation, texts = term.operation, [piece.text for piece in pieces]
    if operation == "neg":
        return Piece(f"-{pieces[0].held(Binding.ATOM)}", Binding.SUM)
    if operation == "ratio":
        return Piece(f"IF({texts[1]}=0,0,{infix('/', Binding.PRODUCT, pieces).text})")
    if operation in CONDITIONS:
        return _comparison(operation, *pieces)
    if operation == "^" and _may_be_zero_to_the_zero(term):
        return Piece(f"IF({texts[1]}=0,1,{infix('^', Binding.POWER, pieces).text})")
    if operation in BINDINGS:
        return infix(operation, BINDINGS[operation], pieces)
    return Piece(f"{operation.upper()}({','.join(texts)})")


def _may_be_zero_to_the_zero(term: Term) -> bool:
    """That is 1 here, and an error in Excel."""
    base, exponent = term.operands
    return bool(value_of(exponent) == 0 and (isinstance(base, Traced) or base == 0))


def _comparison(sign: str, value: Piece, limit: Piece) -> Piece:
    """With the same allowance for rounding as the run had, so that both put a value on the same side."""
    if limit.text != "0":
        allowance = f"{'-' if sign in ('>=', '<') else '+'}{THRESHOLD_TOLERANCE:G}*ABS({limit.text})"
        limit = Piece(limit.text + allowance, Binding.SUM)
    return infix(sign, Binding.COMPARISON, [value, limit])


_Argument = tuple[str, list[_Step]]  # its text, and the steps that it covers


def _with_ranges(steps: Sequence[_Step]) -> list[_Argument]:
    runs: list[list[_Step]] = []
    for step in steps:
        last = runs[-1][-1].cell if runs else None
        if last and step.cell == (last.sheet, last.row + 1):
            runs[-1].append(step)
        else:
            runs.append([step])
    ends = [f":{VALUE_COLUMN}{run[-1].cell.row}" if len(run) > 1 and run[-1].cell else "" for run in runs]
    return [(run[0].piece.text + end, run) for run, end in zip(runs, ends, strict=True)]


def _batches(arguments: Sequence[_Argument]) -> list[list[_Argument]]:
    batches: list[list[_Argument]] = [[]]
    length = 0
    for argument in arguments:
        if len(batches[-1]) == _MOST_ARGUMENTS or length + len(argument[0]) > _LONGEST_LIST:
            batches.append([])
            length = 0
        batches[-1].append(argument)
        length += len(argument[0]) + 1
    return batches
