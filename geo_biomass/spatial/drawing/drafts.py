"""A tile that is ready to trace: small enough to keep until it is known whether all are within the limit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from geo_biomass.spatial.drawing import kernels
from geo_biomass.spatial.drawing.labelling import Key, LabelledTile, Runs, Window
from geo_biomass.spatial.geodesy import edges as ed
from geo_biomass.spatial.geodesy.ellipsoid import Ints
from geo_biomass.spatial.layers import Grid


@dataclass(frozen=True, eq=False)
class Draft:
    """`table[group, kind]` is a place in `keys`, counted from 1, or 0 for ground that is not drawn."""

    grid: Grid
    faces: NDArray[Any]
    groups: Ints  # of each face
    kinds: Runs | None  # of the cells that the faces touch, unless all are of kind 1
    table: Ints
    keys: list[Key]
    vertex_count: int  # about as many as its exact polygons have


def drafted(labelled: LabelledTile) -> Draft | None:
    """None if all that would be drawn is rounding."""
    faces, states = labelled.tile.faces(labelled.groups > 0)
    if not len(faces):
        return None
    kinds, vertex_count = None, int(shapely.get_num_coordinates(faces).sum())
    if labelled.kinds.max() > 1:
        inside = labelled.painted(np.indices(labelled.table.shape)[1]).window()
        kinds = Runs.of(_touched_kinds(labelled, faces, inside))
        vertex_count += kernels.count_corners(inside.cells, False)
    groups = labelled.groups[states]
    return Draft(labelled.tile.grid, faces, groups, kinds, labelled.table, labelled.keys, vertex_count)


def _touched_kinds(labelled: LabelledTile, faces: NDArray[Any], inside: Window) -> Window:
    """The kind of each cell that is `inside` the faces or on their outlines, if any of that kind is drawn."""
    tile, (height, width) = labelled.tile, inside.cells.shape
    touched: NDArray[np.bool_] = np.zeros((tile.runs.height, tile.runs.width), bool)
    top, left = inside.row - tile.row, inside.column - tile.column
    touched[top : top + height, left : left + width] = inside.cells
    kernels.mark_outlines(
        ed.path_edges(shapely.get_rings(faces))[:, :4] - [tile.column, tile.row] * 2, touched
    )
    kinds = np.where(labelled.table[:, labelled.kinds].any(axis=0), labelled.kinds, 0)
    return Window(tile.row, tile.column, tile.cells(kinds.astype(inside.cells.dtype)) * touched)
