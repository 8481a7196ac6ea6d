"""The overlay's tiles as polygons and cells, for drawing. Areas never come this way."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import shapely
from numpy.typing import NDArray

from geo_biomass.spatial.compiling import kernel
from geo_biomass.spatial.ellipsoid import Floats, Ints
from geo_biomass.spatial.engine.measuring import (
    Contents,
    Job,
    contents_of,
    stacked_runs,
    state_codes,
    zones_of,
)
from geo_biomass.spatial.engine.naming import class_names
from geo_biomass.spatial.engine.planning import Layers, Overlaps, Plan
from geo_biomass.spatial.engine.rasters import Plane
from geo_biomass.spatial.engine.runs import Runs
from geo_biomass.spatial.engine.spreading import over_tiles
from geo_biomass.spatial.engine.sweep import trapezoids
from geo_biomass.spatial.engine.tiles import Tile
from geo_biomass.spatial.layers import Grid, VectorLayer

Part = TypeVar("Part")


@dataclass(frozen=True, eq=False)
class FaceTile:
    """A place's classes are those of its cell and of its face. A code that a legend lacks is named by its text.

    Neighbours' windows may share cells, but their faces do not overlap.
    """

    grid: Grid  # the base, or a stand-in where no raster is near
    row: int
    column: int
    runs: Runs
    run_codes: Ints
    code_classes: list[dict[str, str]]  # by code, for the layers on the base's grid
    faces: NDArray[Any]  # polygons inside the zones; x is the column and y the row of `grid`
    face_zones: list[str]
    face_classes: list[dict[str, str]]  # for all other layers

    @property
    def codes(self) -> NDArray[Any]:
        """The code of each cell of the window that starts at `row` and `column`."""
        codes = self.run_codes.astype(np.min_scalar_type(len(self.code_classes)))
        return np.repeat(codes, np.diff(self.runs.starts)).reshape(self.runs.height, self.runs.width)


class FacePlan:
    def __init__(self, zones: VectorLayer, layers: Layers, overlaps: Overlaps = "first") -> None:
        self._plan, self._keys = Plan(zones, layers, overlaps), dict(enumerate(layers, start=1))

    @property
    def grids(self) -> list[Grid]:
        """The grids that tiles may have."""
        return list({id(job.base.grid): job.base.grid for job in self._plan.jobs}.values())

    def map(self, function: Callable[[FaceTile], Part], step: str = "Drawing") -> Iterator[Part]:
        """Call a function on threads, and give its results in tile order."""

        def on_tile(job: Job, tile: Tile) -> list[Part]:
            face_tiles = (self._face_tile(job, contents) for contents in contents_of(job, tile))
            return [function(face_tile) for face_tile in face_tiles if len(face_tile.faces)]

        for parts in over_tiles(self._plan, on_tile, step, on_cluster=False):
            yield from parts

    def _face_tile(self, job: Job, contents: Contents) -> FaceTile:
        runs, in_runs, codes, count, _ = stacked_runs(job, contents)
        example = np.full(count, -1)
        example[codes] = np.arange(len(codes))
        run_codes, example = (np.cumsum(example >= 0) - 1)[codes], example[example >= 0]
        stacked = {
            m.slot: m.values(Plane(*(a[example] for a in plane.arrays))) for m, plane in in_runs.items()
        }
        pieces, faces = trapezoids(contents.edges), _faces(contents.edges)
        states = _states_at(
            shapely.get_coordinates(shapely.point_on_surface(faces)), pieces.shapes, pieces.states
        )
        faces, states = faces[states > 0], states[states > 0]
        rows, zones, _ = zones_of(job, pieces, states)
        others = state_codes(job, pieces, contents.traced)[states[rows]]
        corner = np.array([contents.window.column, contents.window.row])
        return FaceTile(
            job.base.grid, contents.window.row, contents.window.column, runs, run_codes,
            self._named(stacked, len(example)),
            shapely.transform(faces[rows], lambda points: points + corner),
            [self._plan.zone_names[zone] for zone in zones],
            self._named({slot: others[:, slot] for slot in self._keys if slot not in stacked}, len(rows)),
        )  # fmt: skip

    def _named(self, codes: dict[int, Floats], count: int) -> list[dict[str, str]]:
        rows: list[dict[str, str]] = [{} for _ in range(count)]
        for slot, column in codes.items():
            distinct, places = np.unique(column, return_inverse=True)
            names = class_names(self._plan, slot, distinct.tolist())
            for row, place in zip(rows, places.tolist(), strict=True):
                row[self._keys[slot]] = names[place]
        return rows


def _faces(edges: Floats) -> NDArray[Any]:
    ends = np.append(np.flatnonzero((edges[:-1, 2:4] != edges[1:, 0:2]).any(axis=1)) + 1, len(edges))
    points = np.insert(edges[:, 0:2], ends, edges[ends - 1, 2:4], axis=0)
    lines = shapely.linestrings(points, indices=np.repeat(np.arange(len(ends)), np.diff(ends, prepend=0) + 1))
    return np.asarray(
        shapely.get_parts(shapely.polygonize([shapely.union_all(shapely.multilinestrings(lines))]))
    )


def _states_at(points: Floats, shapes: Floats, states: Ints) -> Ints:
    order = np.argsort(points[:, 1])
    spans = np.searchsorted(points[order, 1], shapes[:, :2])
    return _locate(points, order, spans, shapes, states)


@kernel
def _locate(points: Floats, order: Ints, spans: Ints, shapes: Floats, states: Ints) -> Ints:
    found = np.zeros(len(points), np.int64)
    for i in range(len(shapes)):
        for point in order[spans[i, 0] : spans[i, 1]]:
            share = (points[point, 1] - shapes[i, 0]) / (shapes[i, 1] - shapes[i, 0])
            left = shapes[i, 2] + share * (shapes[i, 3] - shapes[i, 2])
            if left <= points[point, 0] <= shapes[i, 4] + share * (shapes[i, 5] - shapes[i, 4]):
                found[point] = states[i]
    return found
