"""What each cell of each state in a tile is drawn as."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from geo_biomass.spatial.drawing import kernels
from geo_biomass.spatial.drawing.faces import FaceTile
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints

Label: TypeAlias = Callable[[Mapping[str, str]], str | None]
Key: TypeAlias = tuple[str, str]  # a zone and a label: one row of the drawing
Item = TypeVar("Item", bound=Hashable)


class Window(NamedTuple):
    row: int
    column: int
    cells: NDArray[Any]


@dataclass(frozen=True, eq=False)
class Runs:
    """A window's cells, row after row, as runs of equal values. Those that are left out at the end are 0."""

    row: int
    column: int
    shape: tuple[int, int]
    values: NDArray[Any]
    lengths: NDArray[np.uint8]

    @classmethod
    def of(cls, window: Window) -> Runs:
        return cls(window.row, window.column, window.cells.shape, *kernels.encoded(window.cells))

    def window(self, numbers: NDArray[Any] | None = None) -> Window:
        """The cells, with each value replaced by its entry in `numbers`."""
        values = self.values if numbers is None else numbers[self.values]
        return Window(self.row, self.column, kernels.decoded(values, self.lengths, self.shape))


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


@dataclass(frozen=True, eq=False)
class LabelledTile:
    """States are put in groups, and codes in kinds, within which all are drawn alike. Both count from 1.

    `table[group, kind]` is a place in `keys`, counted from 1, or 0 for ground that is not drawn.
    """

    tile: FaceTile
    groups: Ints  # of each state, or 0 if none of it is drawn
    kinds: Ints  # of each code
    table: Ints
    keys: list[Key]

    @cached_property
    def _ground(self) -> tuple[Floats, Ints]:
        """The trapezoids of which something may be drawn, and the group of each."""
        groups = self.groups[self.tile.shape_states]
        return self.tile.shapes[groups > 0], groups[groups > 0]

    @cached_property
    def _bounds(self) -> Floats:
        shapes = self._ground[0]
        bounds = [shapes[:, 2:].min(), shapes[:, 0].min(), shapes[:, 2:].max(), shapes[:, 1].max()]
        return np.add(bounds, [self.tile.column, self.tile.row] * 2, dtype=np.float64)

    def painted(self, table: Ints, scale: float = 1) -> Runs:
        """`table`'s entry at each cell centre in the zones, on a grid `scale` times as fine as the tile's."""
        tile, source, (shapes, groups) = self.tile, self.tile.runs, self._ground
        west, north, east, south = map(int, _next_centre(self._bounds * scale))
        shape, table = (south - north, east - west), table.astype(np.uint8 if table.max() < 256 else np.int32)
        corner = np.repeat([tile.row * scale - north, tile.column * scale - west], [2, 4])
        spans = kernels.spans(shapes * scale + corner, groups, *shape)
        under = np.floor((np.arange(north, south) + 0.5) / scale).astype(np.int64) - tile.row
        columns = (_next_centre((tile.column + np.arange(source.width + 1)) * scale) - west).clip(0, shape[1])
        columns[[0, -1]] = 0, shape[1]
        row_starts = (under.clip(0, source.height - 1) * source.width).astype(source.starts.dtype)
        first_runs = np.searchsorted(source.starts, row_starts)
        runs = kernels.paint(spans, table[:, self.kinds], source.starts, tile.run_codes, first_runs, columns)
        return Runs(north, west, shape, *runs)


def _next_centre(places: NDArray[Any]) -> Ints:
    """The first cell whose centre is at or after each place."""
    return np.asarray(np.ceil(places - 0.5 - 1e-7), np.int64)


class Labeller:
    """Asks for the label of each combination of classes once, however many tiles it is in."""

    def __init__(self, label: Label, whole: str | None) -> None:
        self._label = label
        self._whole = whole  # the name of every zone, where they are not drawn apart
        self._known: dict[tuple[Any, Any], str | None] = {}

    def _label_of(self, of_state: tuple[Any, ...], of_code: tuple[Any, ...]) -> str | None:
        if (of_state, of_code) not in self._known:
            self._known[of_state, of_code] = self._label(dict(of_state + of_code))
        return self._known[of_state, of_code]

    def __call__(self, tile: FaceTile) -> LabelledTile | None:
        """None if nothing in the tile is drawn."""
        code_classes, class_of_code = numbered(tuple(classes.items()) for classes in tile.code_classes)
        state_classes, class_of_state = numbered(tuple(classes.items()) for classes in tile.state_classes)
        labels = [tuple(self._label_of(state, code) for code in code_classes) for state in state_classes]
        drawn = np.flatnonzero(np.array([set(row) != {None} for row in labels], bool)[class_of_state])
        if not len(drawn):
            return None
        groups, group_of_drawn = numbered(
            (self._whole or tile.state_zones[state], labels[class_of_state[state]]) for state in drawn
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
        return LabelledTile(tile, group_of_state, kind_of_class[class_of_code] + 1, table, list(keys))
