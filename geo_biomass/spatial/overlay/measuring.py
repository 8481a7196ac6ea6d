"""The tile function: from one tile's geometry and the rasters, the area of each combination of codes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geo_biomass.core.units import M2_PER_HA
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints
from geo_biomass.spatial.geodesy.seams import Box
from geo_biomass.spatial.grids.placement import Placement, cell_m
from geo_biomass.spatial.overlay import flat
from geo_biomass.spatial.overlay.integration import integrate
from geo_biomass.spatial.overlay.patches import Patch, TooRough
from geo_biomass.spatial.overlay.rasters import NO_DATA_CODE, NOT_COVERED_CODE, Member, Plane, Window
from geo_biomass.spatial.overlay.runs import Runs, dense_codes, find_runs
from geo_biomass.spatial.overlay.sweep import SLOT, Trapezoids, trapezoids
from geo_biomass.spatial.overlay.tally import MOST_CODE_COMBINATIONS, Tally, TooManyCombinations, combined
from geo_biomass.spatial.overlay.tiles import Tile, all_edges

_SMALLEST_FIT_M = 2.0
_MOST_HALVINGS = 30  # leaves about 1e-9 of a tile, at a pole or a tear, to a fit that was not checked
_LARGEST_PATCH_M = 1.5e6


@dataclass(frozen=True, eq=False)
class Job:
    """What all the tiles of a sheet share. It holds no geometry."""

    base: Placement
    members: tuple[Member, ...]
    slots: int  # the zones, then the layers
    zone_of_owner: Ints | None  # if shared ground goes to the first feature only
    tolerance_m: float
    summed: int | None = None  # the slot of a raster of values, whose code is 0 wherever it has one


@dataclass(frozen=True, eq=False)
class Contents:
    """All that lies in one patch. Edges are in pixels from the corner of `window`."""

    window: Window
    centre: tuple[float, float]
    scale_m2: Floats
    edges: Floats
    planes: dict[Member, Plane]
    traced: dict[int, Floats]  # by slot, the code for each winding number


def measure(job: Job, tile: Tile) -> Tally:
    return combined([_tally(job, contents) for contents in contents_of(job, tile)], job.slots)


def contents_of(job: Job, tile: Tile) -> Iterator[Contents]:
    """The tile in as few patches as its polynomials allow. Stacked rasters are read once for them all."""
    read = tile.window
    stack = {member: member.stacked(read) for member in job.members if member.nesting}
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
            planes[member] = member.sample(patch, window)
        elif not member.nesting:
            edges, traced[member.slot] = member.trace(patch, job.tolerance_m)
            more.append(edges)
    edges = all_edges(tile, more + [source.edges(patch) for source in tile.segments])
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


class Stack(NamedTuple):
    """The stacked rasters. A code stands for one combination of their values."""

    runs: Runs
    codes: Ints  # of each run
    code_count: int
    values: dict[int, Floats]  # by slot and code
    densities: Floats  # of each run, if a stacked raster is summed


def stack_of(job: Job, contents: Contents) -> Stack:
    arrays = [array for plane in contents.planes.values() for array in plane.arrays]
    runs = find_runs(arrays, contents.window.height, contents.window.width)
    in_runs = {member: Plane(*map(runs.of, plane.arrays)) for member, plane in contents.planes.items()}
    columns, densities = [], np.empty(0)
    for member, plane in in_runs.items():
        if member.slot == job.summed:
            values = member.values(plane)
            columns += [values == NO_DATA_CODE, values == NOT_COVERED_CODE]
            densities = np.where(np.isfinite(values), values, 0.0)
        else:
            columns += plane.arrays
    codes, examples = dense_codes(columns, len(runs.starts) - 1)
    by_slot = {m.slot: m.values(Plane(*(a[examples] for a in plane.arrays))) for m, plane in in_runs.items()}
    return Stack(runs, codes, len(examples), by_slot, densities)


def _integrated(job: Job, contents: Contents, pieces: Trapezoids) -> tuple[Ints, Floats, dict[int, Floats]]:
    """The rows of `integrate`, and the stacked rasters' values by slot and code."""
    scale = (contents.scale_m2, contents.centre)
    if len(contents.planes) == 1:
        [(member, plane)] = contents.planes.items()
        plain = plane.outside is None and member.slot != job.summed
        if plain and (direct := flat.from_cells(pieces, plane.stored, *scale)):
            found, sums, stored = direct
            return found, sums, {member.slot: member.values(Plane(stored))}
    runs, codes, code_count, values, densities = stack_of(job, contents)
    return *integrate(pieces, runs, codes, code_count, densities, *scale), values


def _tally(job: Job, contents: Contents) -> Tally:
    pieces = trapezoids(contents.edges)
    found, sums, values = _integrated(job, contents, pieces)
    state, code = found.T
    if len(code) > MOST_CODE_COMBINATIONS and np.count_nonzero(np.bincount(code)) > MOST_CODE_COMBINATIONS:
        raise TooManyCombinations(f"{MOST_CODE_COMBINATIONS:,} combinations of codes in one tile")
    sums /= M2_PER_HA
    keys = state_codes(job, pieces, contents.traced).take(state, axis=0)
    for slot, by_code in values.items():
        keys[:, slot] = by_code[code]
    if job.summed is not None:
        valued = np.isfinite(keys[:, job.summed])
        if job.summed in contents.traced:
            sums[:, 1] = sums[:, 0] * np.where(valued, keys[:, job.summed], 0.0)
        keys[valued, job.summed] = 0.0
    rows, zones, shared = zones_of(job, pieces, state)
    keys = keys.take(rows, axis=0)
    keys[:, 0] = zones
    return Tally(keys, sums.take(rows, axis=0), float(sums[shared, 0].sum()))


def state_codes(job: Job, pieces: Trapezoids, traced: dict[int, Floats]) -> Floats:
    """For each state and slot, a traced raster's code or the number of the first owner."""
    counts = np.diff(pieces.state_starts)
    state = np.repeat(np.arange(len(counts)), counts)
    slot, number = np.divmod(pieces.windings[:, 0], SLOT)
    values = number.astype(np.float64)
    for traced_slot, codes in traced.items():
        chosen = slot == traced_slot
        values[chosen] = codes.take(np.abs(pieces.windings[chosen, 1]), mode="clip")
    first = np.diff(state * job.slots + slot, prepend=-1) != 0
    result = np.full((len(counts), job.slots), NOT_COVERED_CODE)
    result[state[first], slot[first]] = values[first]
    return result


def zones_of(job: Job, pieces: Trapezoids, states: Ints) -> tuple[Ints, Ints, np.typing.NDArray[np.bool_]]:
    """Pairs of a place in `states` and a zone's owner that gets its ground, and which lie in several zones."""
    owners, starts = pieces.windings[:, 0], pieces.state_starts[states]
    zones_before = np.concatenate([[0], np.cumsum(owners < SLOT)])
    counts = zones_before[pieces.state_starts[states + 1]] - zones_before[starts]
    if job.zone_of_owner is not None:
        zones = job.zone_of_owner.take(owners, mode="clip")
        changes = np.cumsum(np.diff(zones, prepend=0) != 0)
        return np.arange(len(states)), zones[starts], changes[starts + counts - 1] != changes[starts]
    rows = np.repeat(np.arange(len(states)), counts)
    return rows, owners[np.arange(len(rows)) + (starts - np.cumsum(counts) + counts)[rows]], counts > 1
