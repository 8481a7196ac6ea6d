"""Dividing the zones' ground into sheets: boxes of longitude and latitude in which every grid is smooth.

Most overlays have one sheet. There are more where zones cross the antimeridian, a tear in a projection, or
run far outside a raster, where its CRS may mean nothing. Each sheet has its own base: the finest raster there.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from affine import Affine

from geo_biomass.spatial.geodesy.ellipsoid import WGS84, moved, unit_m
from geo_biomass.spatial.geodesy.seams import Box, creases, x_period
from geo_biomass.spatial.grids.placement import WORLD, Placement, cell_on_ground_m, footprint, near, to_world
from geo_biomass.spatial.layers import Grid, VectorLayer
from geo_biomass.spatial.overlay.planning.outlines import Outlines

_LONLAT = Grid(WGS84, Affine(1 / 256, 0, -180, 0, -1 / 256, 90), 360 * 256, 180 * 256)
_WIDEST_PLANE_M = 2e6


@dataclass(frozen=True, eq=False)
class Sheet:
    box: Box  # round the zones' ground, within the limits of `base`
    base: Placement
    rasters: tuple[int, ...]  # those that come near, finest first; if none does, the base is a stand-in


def find_sheets(zones: VectorLayer, outlines: Outlines, grids: Mapping[int, Grid]) -> list[Sheet]:
    order = sorted(grids, key=lambda slot: float(f"{cell_on_ground_m(grids[slot]):.4g}"))
    stand_ins = [*_own_plane(zones), _LONLAT]
    candidates = [(grid, footprint(grid)) for grid in (*(grids[slot] for slot in order), *stand_ins[:-1])]
    candidates.append((_LONLAT, WORLD))
    sheets = []
    for limits, box in _occupied(outlines, WORLD, candidates[: len(order)]):
        present = tuple(
            slot for slot, (_, foot) in zip(order, candidates, strict=False) if _holds(foot, limits)
        )
        if present:
            sheets.append(Sheet(box, Placement(grids[present[0]], limits), present))
            continue
        for inner_limits, inner in _occupied(outlines, limits, candidates[len(order) :]):
            grid = next(grid for grid, foot in candidates[len(order) :] if _holds(foot, inner_limits))
            sheets.append(Sheet(inner, Placement(grid, inner_limits), ()))
    return sheets


def _own_plane(zones: VectorLayer) -> list[Grid]:
    """With no raster, projected zones are cut in their own CRS, where their edges need no bending."""
    crs = zones.crs
    west, south, east, north = zones.frame.total_bounds
    if crs.is_geographic or max(east - west, north - south) * unit_m(crs) > _WIDEST_PLANE_M:
        return []
    side = 2.0 ** round(np.log2(512 / unit_m(crs)))  # a power of two divides exactly
    left, top = np.floor(west / side) * side, np.ceil(north / side) * side
    width, height = int((east - left) / side) + 1, int((top - south) / side) + 1
    grid = Grid(crs, Affine(side, 0, left, 0, -side, top), width, height)
    return [] if footprint(grid) == WORLD else [grid]


def _holds(foot: Box, limits: Box) -> bool:
    longitude = near(np.array((limits[0] + limits[2]) / 2), (foot[0] + foot[2]) / 2)
    return bool(foot[0] <= longitude <= foot[2] and foot[1] <= (limits[1] + limits[3]) / 2 <= foot[3])


def _occupied(
    outlines: Outlines, limits: Box, grids: Sequence[tuple[Grid, Box]]
) -> Iterator[tuple[Box, Box]]:
    """Cut `limits` for each grid in turn. Gives the parts with ground in them, and a box round that ground."""
    box = outlines.bounds_within(limits)
    if box is None:
        return
    if grids:
        meridians, parallels = _cuts(*grids[0], limits)
    elif limits[2] - limits[0] > 270:  # so that a longitude's turn of the globe is never in doubt
        meridians, parallels = [box[0] - 10, box[2] + 10] if box[2] - box[0] < 240 else [0.0], []
    else:
        yield limits, _padded(box, limits)
        return
    for west, east in pairwise(_between(limits[0], meridians, limits[2])):
        for south, north in pairwise(_between(limits[1], parallels, limits[3])):
            yield from _occupied(outlines, (west, south, east, north), grids[1:])


def _cuts(grid: Grid, foot: Box, limits: Box) -> tuple[list[float], list[float]]:
    meridians, parallels = creases(grid.crs)
    if period := x_period(grid.crs):
        middle = to_world(grid, np.array([[grid.width / 2, grid.height / 2]]))
        middle[:, 0] = near(middle[:, 0], 0.0, period)
        meridians = [float(moved(middle, grid.crs, WGS84)[0, 0]) + 180]
    if foot[2] - foot[0] < 360:
        meridians = [*meridians, foot[0], foot[2]]
    return near(np.array(meridians), 0.0).tolist(), [*parallels, foot[1], foot[3]]


def _between(low: float, cuts: Sequence[float], high: float) -> list[float]:
    return [low, *sorted({cut for cut in cuts if low + 1e-10 < cut < high - 1e-10}), high]


def _padded(box: Box, limits: Box) -> Box:
    pad = 1e-4 + max(box[2] - box[0], box[3] - box[1]) / 1000
    return (
        max(box[0] - pad, limits[0]),
        max(box[1] - pad, limits[1]),
        min(box[2] + pad, limits[2]),
        min(box[3] + pad, limits[3]),
    )
