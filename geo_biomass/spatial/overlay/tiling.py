"""Tiling: each sheet cut into boxes of its base's pixels, each with only its own share of the geometry."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from geo_biomass.spatial.geodesy.clipping import ABOVE, BELOW, clipped, one_side
from geo_biomass.spatial.geodesy.edges import OWNER
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints, geocentric_m
from geo_biomass.spatial.geodesy.seams import Box
from geo_biomass.spatial.grids.placement import Placement, Window, cell_m, lattice, on_globe
from geo_biomass.spatial.layers import Grid
from geo_biomass.spatial.overlay.planning import Job, Plan
from geo_biomass.spatial.overlay.planning.segments import Segments

TILE_CELLS = 2048  # at half this, Python's share of a tile's time is as large as decoding's
_VAST_CELLS = 200_000_000  # enough to keep a laptop's threads busy with large tiles
_WIDEST_M = 900_000.0
_MOST_EDGES = 100_000
_STEPS = np.linspace(-1, 1, 9)


@dataclass(frozen=True, eq=False)
class Tile:
    """`box` is tight round the zones' edges. `edges` are the vector layers', and may run outside it."""

    box: Box
    zone_edges: Floats
    edges: Floats
    segments: tuple[Segments, ...]

    @property
    def window(self) -> Window:
        left, top = int(np.floor(self.box[0])), int(np.floor(self.box[1]))
        return Window(top, left, int(np.ceil(self.box[3])) - top, int(np.ceil(self.box[2])) - left)

    def cut(self, axis: int, line: float, base: Placement) -> Iterator["Tile"]:
        """The parts on each side of a line that hold some zone."""
        for side in (BELOW, ABOVE):
            zone_edges = one_side(self.zone_edges, axis, line, side)
            if len(zone_edges):
                yield from tile_of(zone_edges, one_side(self.edges, axis, line, side), self.segments, base)

    def halves(self, base: Placement) -> Iterator["Tile"]:
        """Cut across the longer way on the ground, which near a pole is not the longer way in pixels."""
        ground_m = geocentric_m(on_globe(base.grid, lattice(self.box, np.array([-0.5, 0.0, 0.5]))))
        lengths = np.linalg.norm(ground_m[[5, 7]] - ground_m[[3, 1]], axis=1)
        if np.isnan(lengths).any():
            lengths = np.subtract(self.box[2:], self.box[:2])
        axis = int(np.argmax(lengths))
        middle = (self.box[axis] + self.box[axis + 2]) / 2
        return self.cut(axis, round(middle) if self.box[axis + 2] - self.box[axis] > 4 else middle, base)


def each_tile(plan: Plan) -> Iterator[tuple[int, Tile, float]]:
    """Each tile with the number of its job, and the share of the work that is done once it is."""
    roots = [
        (number, root)
        for number, sheet in enumerate(plan.sheets)
        for root in tile_of(*plan.edges_in(sheet), tuple(plan.segments), sheet.base)
    ]
    in_all, done = sum(_pixels(root.zone_edges) for _, root in roots) or 1.0, 0.0
    while roots:
        number, root = roots.pop(0)
        job = plan.jobs[number]
        is_vast = _pixels(root.zone_edges) > _VAST_CELLS
        shape = tile_shape(job.base.grid, TILE_CELLS * (2 if is_vast and _is_light(job) else 1))
        seams = job.base.grid.seams if is_vast else ((0,), (0,))
        lines = [_lines(root.box[axis], root.box[axis + 2], shape[axis], seams[axis]) for axis in (0, 1)]
        for tile in tiles_in(root, lines, job.base):
            done += _pixels(tile.zone_edges)
            yield number, tile, done / in_all


def _is_light(job: Job) -> bool:
    """A tile of a few bytes to the cell can be larger, so that less of the time is Python's."""
    cell_bytes = sum(member.raster.cells.dtype.itemsize for member in job.members if member.nesting)
    return 0 < cell_bytes <= 2 and not (job.summed or any(member.sampled for member in job.members))


def _pixels(edges: Floats) -> float:
    return abs(float(((edges[:, 0] + edges[:, 2]) * (edges[:, 3] - edges[:, 1]) * edges[:, 5]).sum())) / 2


def tile_of(
    zone_edges: Floats, edges: Floats, segments: tuple[Segments, ...], base: Placement
) -> Iterator[Tile]:
    """One tile, or none if the zones have no extent."""
    if not len(zone_edges):
        return
    x, y = zone_edges[:, 0], zone_edges[:, 1]
    x_end, y_end = zone_edges[:, 2], zone_edges[:, 3]
    box = (
        float(min(x.min(), x_end.min())), float(min(y.min(), y_end.min())),
        float(max(x.max(), x_end.max())), float(max(y.max(), y_end.max())),
    )  # fmt: skip
    if box[0] < box[2] and box[1] < box[3]:
        yield Tile(box, zone_edges, edges, _reaching(segments, box, base.grid))


def _reaching(segments: tuple[Segments, ...], box: Box, grid: Grid) -> tuple[Segments, ...]:
    if not any(len(source.ends_m) for source in segments):
        return segments
    ground_m = geocentric_m(on_globe(grid, lattice(box, _STEPS)))
    if np.isnan(ground_m).any():
        return segments
    size_m = float(np.linalg.norm(np.ptp(ground_m, axis=0)))
    return tuple(source.near(ground_m, size_m / 10 if size_m > 1e6 else size_m / 50) for source in segments)


def tile_shape(grid: Grid, cells: int) -> tuple[int, int]:
    """The columns and rows of a tile: about `cells` square, in whole blocks so that none is decoded twice."""
    block_rows, block_columns = grid.block_shape
    widest = max(int(_WIDEST_M / cell_m(grid)), 1)
    if grid.width * grid.height <= 4 * cells**2 and widest < cells:
        return widest, widest
    if block_rows * block_columns > 16 * cells**2:  # too large to hold, as a file of one strip is
        block_rows = 1
    columns = max(round(cells / block_columns), 1) * block_columns
    return columns, max(round(cells**2 / columns / block_rows), 1) * block_rows


def _lines(low: float, high: float, step: int, seams: Sequence[int]) -> Ints:
    """Where tiles meet along an axis. They start afresh at each seam that is well clear of the one before."""
    starts = [max((seam for seam in seams if seam <= 0), default=0)]  # a mosaic may begin in mid-file
    for seam in sorted(seams):
        if seam >= starts[-1] + 2 * step:
            starts.append(seam)
    firsts = [starts[0] + min(int((low - starts[0]) // step), 0) * step, *starts[1:]]
    return np.concatenate([np.arange(a, b, step) for a, b in pairwise([*firsts, int(high) + 1])])


def tiles_in(tile: Tile, lines: Sequence[Ints], base: Placement) -> Iterator[Tile]:
    """Halve along the lines between tiles, so that each edge is handled only a few times."""
    lines = [at[(at > tile.box[axis]) & (at < tile.box[axis + 2])] for axis, at in enumerate(lines)]
    axis = int(len(lines[1]) >= len(lines[0]))
    if len(lines[axis]):
        parts = tile.cut(axis, lines[axis][(len(lines[axis]) - 1) // 2], base)
    elif is_crowded(tile):
        parts = tile.halves(base)
    else:
        yield tile
        return
    for part in parts:
        yield from tiles_in(part, lines, base)


def is_crowded(tile: Tile) -> bool:
    # Many owners round one small place cannot be parted by cutting.
    count = len(tile.zone_edges) + len(tile.edges)
    return count > _MOST_EDGES and count > 8 * len(
        np.unique(np.append(tile.zone_edges[:, OWNER], tile.edges[:, OWNER]))
    )


def all_edges(tile: Tile, more: list[Floats]) -> Floats:
    """Every layer's edges inside the tile's box."""
    others = clipped(np.concatenate([tile.edges, *more]), tile.box)
    return np.concatenate([tile.zone_edges, others])
