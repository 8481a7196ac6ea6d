"""What each combination of a state and a code is drawn as."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints
from geo_biomass.spatial.overlay.naming import class_names
from geo_biomass.spatial.overlay.planning import Plan

Label: TypeAlias = Callable[[Mapping[str, str]], str | None]
Key: TypeAlias = tuple[str, str]  # a zone and a label: one row of the drawing
Classes: TypeAlias = tuple[tuple[str, str], ...]  # pairs of a layer's key and its class
Item = TypeVar("Item", bound=Hashable)


class Combinations(NamedTuple):
    """What the numbers of one patch stand for. A place has the classes of its state and of its cell's code."""

    states: Floats  # [state, slot]: the zone, and the code of each layer that is not on the base's grid
    codes: dict[int, Floats]  # by slot and code, for the layers that are
    code_count: int


@dataclass(frozen=True, eq=False)
class Labels:
    """States are put in groups, and codes in kinds, within which all are drawn alike. Both count from 1.

    `table[group, kind]` is a place in `keys`, counted from 1, or 0 for ground that is not drawn.
    """

    groups: Ints  # of each state, or 0 if none of it is drawn
    kinds: Ints  # of each code
    table: Ints
    keys: list[Key]


def numbered(items: Iterable[Item]) -> tuple[list[Item], Ints]:
    """The distinct items in order of appearance, and the place of each item among them."""
    places: dict[Item, int] = {}
    numbers = np.array([places.setdefault(item, len(places)) for item in items], dtype=np.int64)
    return list(places), numbers


def members(numbers: Ints) -> dict[int, Ints]:
    """The places at which each number stands."""
    order = np.argsort(numbers, kind="stable")
    distinct, starts = np.unique(numbers[order], return_index=True)
    return dict(zip(distinct.tolist(), np.split(order, starts[1:]), strict=False))


class Labeller:
    """Asks for the label of each combination of classes once, however many tiles it is in."""

    def __init__(self, plan: Plan, label: Label, whole: str | None) -> None:
        self._plan, self._label = plan, label
        self._whole = whole  # the name of every zone, where they are not drawn apart
        self._known: dict[tuple[Classes, Classes], str | None] = {}

    def _label_of(self, of_state: Classes, of_code: Classes) -> str | None:
        if (of_state, of_code) not in self._known:
            self._known[of_state, of_code] = self._label(dict(of_state + of_code))
        return self._known[of_state, of_code]

    def _named(self, codes: dict[int, Floats], count: int) -> tuple[list[Classes], Ints]:
        """A code that a legend lacks is named by its text."""
        columns = []
        for slot, column in codes.items():
            distinct, places = np.unique(column, return_inverse=True)
            names = class_names(self._plan, slot, distinct.tolist())
            columns.append([(self._plan.keys[slot], names[place]) for place in places.tolist()])
        return numbered(zip(*columns, strict=True) if columns else [()] * count)

    def __call__(self, found: Combinations) -> Labels | None:
        """None if nothing in the patch is drawn."""
        others = {slot: found.states[:, slot] for slot in self._plan.layers if slot not in found.codes}
        code_classes, class_of_code = self._named(found.codes, found.code_count)
        state_classes, class_of_state = self._named(others, len(found.states))
        labels = [tuple(self._label_of(state, code) for code in code_classes) for state in state_classes]
        drawn = np.flatnonzero(np.array([set(row) != {None} for row in labels], bool)[class_of_state])
        if not len(drawn):
            return None
        groups, group_of_drawn = numbered(
            (self._whole or self._plan.zone_names[int(found.states[state, 0])], labels[class_of_state[state]])
            for state in drawn
        )
        kinds, kind_of_class = numbered(zip(*(row for _, row in groups), strict=True))
        table = np.zeros((len(groups) + 1, len(kinds) + 1), np.int64)
        keys: dict[Key, int] = {}
        for kind, column in enumerate(kinds, 1):
            for group, label in enumerate(column):
                if label is not None:
                    table[group + 1, kind] = keys.setdefault((groups[group][0], label), len(keys) + 1)
        group_of_state = np.zeros(len(class_of_state), np.int64)
        group_of_state[drawn] = group_of_drawn + 1
        return Labels(group_of_state, kind_of_class[class_of_code] + 1, table, list(keys))
