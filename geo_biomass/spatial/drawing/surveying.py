"""The combination of classes in every cell, noted while the overlay runs, so that drawing need not read them again.

It is noted before any label is known, as a label may depend on the areas, and cannot be sent to a cluster.
"""

from __future__ import annotations

import math
import tempfile
import threading
import weakref
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import IO, Any

import numpy as np
import shapely
from numpy.typing import NDArray

from geo_biomass.core.errors import OutputError
from geo_biomass.spatial.drawing.faces import CutPatch
from geo_biomass.spatial.drawing.labelling import Combinations, Labels
from geo_biomass.spatial.drawing.painting import Cutout, Painted, count_corners, narrowed, painted
from geo_biomass.spatial.geodesy.ellipsoid import WGS84, Ints, geocentric_m, moved
from geo_biomass.spatial.grids.placement import cell_on_ground_m
from geo_biomass.spatial.layers import Grid, VectorLayer
from geo_biomass.spatial.overlay.cutting import trapezoids
from geo_biomass.spatial.overlay.dispatching import over_tiles
from geo_biomass.spatial.overlay.gathering import contents_of
from geo_biomass.spatial.overlay.integrating import stack_of
from geo_biomass.spatial.overlay.planning import Job, Plan
from geo_biomass.spatial.overlay.tallying import Tally, added_up, combined, tally_in
from geo_biomass.spatial.overlay.tiling import Tile

_PREVIEW_DIAGONAL_CELLS = 2000
_FEWEST_DIAGONAL_CELLS = 1000  # a coarser grid is subdivided, since its detail must come from vector layers
_KEPT_BYTES = 384 * 2**20  # runs beyond these wait in a temporary file


@dataclass(frozen=True)
class Scales:
    """The class raster's cells to one of a grid, and to one of its preview, along a side."""

    full: int
    step: int

    @classmethod
    def for_grid(cls, grid: Grid, diagonal_m: float) -> Scales:
        diagonal = diagonal_m / cell_on_ground_m(grid)
        full = math.ceil(4 * _FEWEST_DIAGONAL_CELLS / diagonal) if diagonal < _FEWEST_DIAGONAL_CELLS else 1
        return cls(full, math.ceil(diagonal * full / _PREVIEW_DIAGONAL_CELLS))


@dataclass(frozen=True, eq=False)
class Surveyed:
    """One patch at both scales. A value counts the pairs of a state and a code from 1, and is 0 off the zones."""

    combinations: Combinations
    full: Painted
    preview: Cutout

    def key_numbers(self, labels: Labels) -> Ints:
        """The entry of the labels' table for each value."""
        return np.append(0, labels.table[labels.groups][:, labels.kinds])

    def vertices_between_cells(self, labels: Labels) -> int:
        """Those that an exact drawing has, besides the vertices of its faces."""
        if labels.kinds.max() == 1:
            return 0
        kinds = narrowed(np.append(0, np.outer(labels.groups > 0, labels.kinds)))
        return count_corners(self.full.cutout(kinds).cells, False)


@dataclass(frozen=True, eq=False)
class Survey:
    scales: dict[Grid, Scales]
    patches: dict[Grid, list[Surveyed]]


def surveyed(plan: Plan, step: str) -> tuple[Tally, Survey]:
    diagonal_m = _diagonal_m(plan.zones)
    scales = {job.base.grid: Scales.for_grid(job.base.grid, diagonal_m) for job in plan.jobs}
    survey, store = Survey(scales, {grid: [] for grid in scales}), _Store()

    def tallies(parts: Iterator[tuple[Tally, Grid, list[Surveyed]]]) -> Iterator[Tally]:
        for tally, grid, patches in parts:
            survey.patches[grid] += [replace(patch, full=store.kept(patch.full)) for patch in patches]
            yield tally

    with closing(over_tiles(plan, partial(_survey_tile, scales), step)) as parts:
        return added_up(plan, tallies(parts)), survey


def _survey_tile(scales: dict[Grid, Scales], job: Job, tile: Tile) -> tuple[Tally, Grid, list[Surveyed]]:
    tallies, patches, scale = [], [], scales[job.base.grid]
    for contents in contents_of(job, tile):
        pieces, stack = trapezoids(contents.edges), stack_of(job, contents)
        tallies.append(tally_in(job, contents, pieces, stack))
        if len(pieces.shapes):
            patch = CutPatch.of(job, contents, pieces, stack)
            states = np.arange(len(patch.combinations.states) + 1)
            values = ((states[:, None] - 1) * stack.code_count + np.arange(stack.code_count) + 1).clip(0)
            full = painted(patch, states[1:], values, scale.full)
            patches.append(Surveyed(patch.combinations, full, full.sampled(scale.step)))
    return combined(tallies, job.slots), job.base.grid, patches


def _diagonal_m(zones: VectorLayer) -> float:
    corners = shapely.bounds(shapely.get_parts(zones.geometries)).reshape(-1, 2)
    in_space = geocentric_m(moved(corners, zones.crs, WGS84))
    return float(np.linalg.norm(np.nanmax(in_space, axis=0) - np.nanmin(in_space, axis=0)))


class _Store:
    """Keeps runs in memory while there is room, and then in a file that vanishes with the last of them."""

    def __init__(self) -> None:
        self._room_bytes, self._lock = _KEPT_BYTES, threading.Lock()
        self._file: IO[bytes] | None = None

    def kept(self, runs: Painted) -> Painted:
        values, lengths = runs.values[:], runs.lengths[:]
        self._room_bytes -= values.nbytes + lengths.nbytes
        return (
            runs
            if self._room_bytes >= 0
            else replace(runs, values=self._put(values), lengths=self._put(lengths))
        )

    def _put(self, array: NDArray[Any]) -> _Stored:
        try:
            if self._file is None:
                self._file = tempfile.TemporaryFile()  # noqa: SIM115
                weakref.finalize(self, self._file.close)
            stored = _Stored(self, self._file.tell(), array.dtype)
            self._file.write(array.data)
            self._file.flush()
        except OSError as error:
            raise OutputError(
                f"The map of classes does not fit in the temporary folder, {tempfile.gettempdir()} "
                f"({error.strerror}). Free some space there, or point TMPDIR (on Windows, TEMP) to another disk."
            ) from None
        return stored

    def read(self, offset: int, size: int) -> bytearray:
        assert self._file is not None
        with self._lock:
            self._file.seek(offset)
            return bytearray(self._file.read(size))


@dataclass(frozen=True)
class _Stored:
    store: _Store
    offset: int
    dtype: np.dtype[Any]

    def __getitem__(self, part: slice) -> NDArray[Any]:
        start, stop = part.start * self.dtype.itemsize, part.stop * self.dtype.itemsize
        return np.frombuffer(self.store.read(self.offset + start, stop - start), self.dtype)
