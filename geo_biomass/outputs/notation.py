"""Writing out a recorded formula: the walk and the brackets that the workbook and the report share."""

from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import NamedTuple, TypeVar

from geo_biomass.core.figures import Figure, Term, Traced
from geo_biomass.outputs.text import shortened

Written = TypeVar("Written")
_MOST_TERMS = 8
_LONGEST_EQUATION = 600
_SIGNS = {"-": "\u2212", "*": "\u00d7", ">=": "≥", "<=": "≤"}


class Binding(IntEnum):
    """How tightly a piece of a formula holds together."""

    LOGIC = 0
    COMPARISON = 1
    SUM = 2
    PRODUCT = 3
    POWER = 4
    ATOM = 5


BINDINGS = {
    **dict.fromkeys(("and", "or"), Binding.LOGIC),
    **dict.fromkeys((">=", "<=", ">", "<"), Binding.COMPARISON),
    **dict.fromkeys(("+", "-", "sum"), Binding.SUM),
    **dict.fromkeys(("*", "/", "ratio"), Binding.PRODUCT),
    "^": Binding.POWER,
}


class Piece(NamedTuple):
    text: str
    binding: Binding = Binding.ATOM

    def held(self, least: int) -> str:
        return self.text if self.binding >= least else f"({self.text})"


def fold(
    formula: Traced,
    leaf: Callable[[Figure | float], Written],
    combine: Callable[[Term, list[Written]], Written],
) -> Written:
    """Build from the leaves up, without recursion, as a running sum can be thousands of steps deep."""
    done: dict[Traced, Written] = {}
    pending = [formula]

    def written(node: Traced | float) -> Written:
        return leaf(node) if isinstance(node, Figure | float | int) else done[node]

    while pending:
        node = pending.pop()
        if not isinstance(node, Term) or node in done:
            continue
        if waiting := [term for term in node.operands if isinstance(term, Term) and term not in done]:
            pending += [node, *reversed(waiting)]
        else:
            done[node] = combine(node, [written(operand) for operand in node.operands])
    return written(formula)


def infix(sign: str, binding: Binding, pieces: Sequence[Piece]) -> Piece:
    """Brackets keep the recorded order. Powers always get them, as programs differ on `a^b^c` and `-a^b`."""
    first = pieces[0].held(binding + (binding in (Binding.POWER, Binding.COMPARISON, Binding.LOGIC)))
    return Piece(sign.join([first, *(piece.held(binding + 1) for piece in pieces[1:])]), binding)


def signed(number: str) -> Piece:
    return Piece(number, Binding.SUM if number.startswith("-") else Binding.ATOM)


def equation_text(formula: Traced, name: Callable[[Figure], str]) -> str:
    """The formula for people to read, with each figure as `name` gives it. A very long one is cut short."""

    def leaf(node: Figure | float) -> Piece:
        return signed(name(node) if isinstance(node, Figure) else f"{node:,.12g}")

    return fold(formula, leaf, _for_people).text


def _for_people(term: Term, pieces: list[Piece]) -> Piece:
    operation = term.operation
    if len(pieces) > _MOST_TERMS:
        pieces = [*pieces[: _MOST_TERMS - 2], Piece(f"… {len(pieces) - _MOST_TERMS + 2:,} more")]
    if operation == "neg":
        piece = Piece(f"\u2212{pieces[0].held(Binding.ATOM)}", Binding.SUM)
    elif operation == "if":
        piece = Piece(
            "{1} if {0}, otherwise {2}".format(*(p.held(Binding.COMPARISON) for p in pieces)), Binding.LOGIC
        )
    elif operation not in BINDINGS:
        piece = Piece(f"{operation}({'; '.join(piece.text for piece in pieces)})")
    elif len(pieces) == 1:
        piece = pieces[0]
    else:
        sign = {"sum": "+", "ratio": "/", **_SIGNS}.get(operation, operation)
        piece = infix(sign if sign == "^" else f" {sign} ", BINDINGS[operation], pieces)
    return piece._replace(text=shortened(piece.text, _LONGEST_EQUATION))
