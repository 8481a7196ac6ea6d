"""What each cell of each face in a tile is drawn as."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
import shapely
from numpy.typing import NDArray

from geo_biomass.spatial import edges as ed
from geo_biomass.spatial.drawing import kernels
from geo_biomass.spatial.ellipsoid import Floats, Ints
from geo_biomass.spatial.faces import FaceTile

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

    def window(self, numbers: NDArray[Any] | None = None) -> Window:
        """The cells, with each value replaced by its entry in `numbers`."""
        values = self.values if numbers is None else numbers[self.values]
        cells = np.zeros(self.shape, values.dtype)
        kernels.decode_runs(values, self.lengths, cells.reshape(-1))
        return Window(self.row, self.column, cells)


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
    """Faces are put in groups, and codes in kinds, within which all are drawn alike. Both count from 1.

    `table[group, kind]` is a place in `keys`, counted from 1, or 0 for ground that is not drawn.
    """

    tile: FaceTile
    faces: NDArray[Any]  # only those of which something may be drawn
    groups: Ints
    kinds: Ints  # of each code
    table: Ints
    keys: list[Key]

    @cached_property
    def edges(self) -> Floats:
        """The faces' edges, owned by their group."""
        edges, face = ed.ring_edges(self.faces)
        edges[:, ed.OWNER] = self.groups[face[ed.owners(edges)]]
        return edges

    @cached_property
    def kind_of_run(self) -> Ints:
        return self.kinds[self.tile.run_codes]

    @property
    def kind_table(self) -> Ints:
        """A table that paints each cell of a face with its kind."""
        return np.tile(np.arange(self.table.shape[1]), (len(self.table), 1))

    def vertex_count(self) -> int:
        """About as many vertices as its exact polygons have."""
        count = int(shapely.get_num_coordinates(self.faces).sum())
        if self.kinds.max() > 1:
            count += kernels.count_corners(self.painted(self.kind_table).window().cells, False)
        return count

    def painted(self, table: Ints, scale: float = 1) -> Runs:
        """`table`'s entry at each cell centre in the faces, on a grid `scale` times as fine as the tile's."""
        tile, source = self.tile, self.tile.runs
        west, north, east, south = map(int, _next_centre(shapely.total_bounds(self.faces) * scale))
        shape, table = (south - north, east - west), table.astype(np.uint8 if table.max() < 256 else np.int32)
        edges = self.edges.copy()
        edges[:, :4] = edges[:, :4] * scale - [west, north] * 2
        places, owners = kernels.crossings(edges, *shape)
        under = np.floor((np.arange(north, south) + 0.5) / scale).astype(np.int64) - tile.row
        columns = (_next_centre((tile.column + np.arange(source.width + 1)) * scale) - west).clip(0, shape[1])
        columns[[0, -1]] = 0, shape[1]
        row_starts = under.clip(0, source.height - 1) * source.width
        runs = kernels.paint(places, owners, source.starts, self.kind_of_run, table, row_starts, columns)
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

    def _label_of(self, of_face: tuple[Any, ...], of_code: tuple[Any, ...]) -> str | None:
        if (of_face, of_code) not in self._known:
            self._known[of_face, of_code] = self._label(dict(of_face + of_code))
        return self._known[of_face, of_code]

    def __call__(self, tile: FaceTile) -> LabelledTile | None:
        """None if nothing in the tile is drawn."""
        code_classes, class_of_code = numbered(tuple(classes.items()) for classes in tile.code_classes)
        face_classes, class_of_face = numbered(tuple(classes.items()) for classes in tile.face_classes)
        labels = [tuple(self._label_of(face, code) for code in code_classes) for face in face_classes]
        drawn = np.flatnonzero(np.array([set(row) != {None} for row in labels], bool)[class_of_face])
        if not len(drawn):
            return None
        groups, group_of_face = numbered(
            (self._whole or tile.face_zones[face], labels[class_of_face[face]]) for face in drawn
        )
        kinds, kind_of_class = numbered(zip(*(row for _, row in groups), strict=True))
        table = np.zeros((len(groups) + 1, len(kinds) + 1), np.int64)
        keys: dict[Key, int] = {}
        for kind, column in enumerate(kinds, 1):
            for group, label in enumerate(column):
                if label is not None:
                    table[group + 1, kind] = keys.setdefault((groups[group][0], label), len(keys) + 1)
        faces = np.asarray(tile.faces, dtype=object)[drawn]
        return LabelledTile(
            tile, faces, group_of_face + 1, kind_of_class[class_of_code] + 1, table, list(keys)
        )
