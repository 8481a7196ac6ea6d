"""Gathering: every layer brought into one patch of a tile's pixels, as planes of cells or as edges."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from geo_biomass.spatial.geodesy.ellipsoid import Floats
from geo_biomass.spatial.geodesy.seams import Box
from geo_biomass.spatial.grids.placement import Window, cell_m
from geo_biomass.spatial.overlay.gathering import rasters
from geo_biomass.spatial.overlay.gathering.patches import Patch, TooRough
from geo_biomass.spatial.overlay.gathering.rasters import Plane
from geo_biomass.spatial.overlay.gathering.reach import outline_of_reach
from geo_biomass.spatial.overlay.planning import Job, Member
from geo_biomass.spatial.overlay.tiling import Tile, all_edges

_SMALLEST_FIT_M = 2.0
_MOST_HALVINGS = 30  # leaves about 1e-9 of a tile, at a pole or a tear, to a fit that was not checked
_LARGEST_PATCH_M = 1.5e6


@dataclass(frozen=True, eq=False)
class Contents:
    """All that lies in one patch. Edges are in pixels from the corner of `window`."""

    window: Window
    centre: tuple[float, float]
    scale_m2: Floats
    edges: Floats
    planes: dict[Member, Plane]
    traced: dict[int, Floats]  # by slot, the code for each winding number


def contents_of(job: Job, tile: Tile) -> Iterator[Contents]:
    """The tile in as few patches as its polynomials allow. Stacked rasters are read once for them all."""
    read = tile.window
    stack = {member: rasters.stacked(member, read) for member in job.members if member.nesting}
    waiting = [(tile, 0)]
    while waiting:
        part, halvings = waiting.pop()
        try:
            yield _contents(job, part, halvings, read, stack)
        except TooRough:
            if halvings < _MOST_HALVINGS:  # ground lost beyond that is caught by the check on each zone's sum
                waiting += [(half, halvings + 1) for half in part.halves(job.base)]


def _contents(job: Job, tile: Tile, halvings: int, read: Window, stack: dict[Member, Plane]) -> Contents:
    patch = Patch(job.base, _fit_box(job, tile.box, halvings), forced=halvings >= _MOST_HALVINGS)
    if patch.size_m > _LARGEST_PATCH_M:
        raise TooRough
    patch.forced |= patch.size_m < _SMALLEST_FIT_M / 2
    scale_m2, window = patch.areal_scale(), tile.window
    planes = {member: _part(plane, read, window) for member, plane in stack.items()}
    more, traced = [], {}
    for member in job.members:
        if member.sampled:
            planes[member] = rasters.sampled(member, patch, window)
        elif not member.nesting:
            edges, traced[member.slot] = rasters.traced(member, patch, job.tolerance_m)
            more.append(edges)
    edges = all_edges(tile, more + [outline_of_reach(source, patch) for source in tile.segments])
    edges -= np.array([window.column, window.row, window.column, window.row, 0, 0])
    centre = (float(patch.centre[0] - window.column), float(patch.centre[1] - window.row))
    return Contents(window, centre, scale_m2, edges, planes, traced)


def _fit_box(job: Job, box: Box, halvings: int) -> Box:
    """A box that is wide enough for a fit to stand clear of rounding."""
    least = _SMALLEST_FIT_M / cell_m(job.base.grid)
    least = max(least, 1.0 if any(member.sampled for member in job.members) else 0.0) / 2 ** (halvings / 2)
    pad_x, pad_y = (max(least - (box[axis + 2] - box[axis]), 0) / 2 for axis in (0, 1))
    return (box[0] - pad_x, box[1] - pad_y, box[2] + pad_x, box[3] + pad_y)


def _part(plane: Plane, read: Window, window: Window) -> Plane:
    top, left = window.row - read.row, window.column - read.column
    parts = (array[top : top + window.height, left : left + window.width] for array in plane.arrays)
    return Plane(*(part if part.strides == (0, 0) else np.ascontiguousarray(part) for part in parts))
