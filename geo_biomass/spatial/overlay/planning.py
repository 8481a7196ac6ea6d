"""From layers to jobs and their tiles."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
import shapely

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import ALL
from geo_biomass.core.units import M2_PER_HA
from geo_biomass.spatial.geodesy.edges import NO_EDGES
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints, unit_m
from geo_biomass.spatial.grids.alignment import nesting
from geo_biomass.spatial.grids.placement import Placement, cell_on_ground_m
from geo_biomass.spatial.layers import AnyLayer, RasterLayer, VectorLayer
from geo_biomass.spatial.overlay import tiles
from geo_biomass.spatial.overlay.measuring import Job
from geo_biomass.spatial.overlay.outlines import Outlines
from geo_biomass.spatial.overlay.rasters import Member
from geo_biomass.spatial.overlay.segments import Segments, segments_of
from geo_biomass.spatial.overlay.sheets import Sheet, find_sheets
from geo_biomass.spatial.overlay.sweep import SLOT
from geo_biomass.spatial.reach import Reach

Overlaps: TypeAlias = Literal["each", "first"]
Layers: TypeAlias = Mapping[str, AnyLayer | Reach]

MOST_TRACED_CELLS = 10_000_000
"""A raster with more cells than this inside the zones is sampled, unless it is much coarser than the base."""
_MUCH_COARSER = 8
_VAST_CELLS = 200_000_000  # enough to keep a laptop's threads busy with large tiles


class Plan:
    """Layer `i` has slot `i + 1`. `summed` is the key of a raster of values, if one is to be added up."""

    def __init__(
        self,
        zones: VectorLayer,
        layers: Layers,
        overlaps: Overlaps,
        summed: str | None = None,
        per_cell: bool = False,
    ) -> None:
        if not len(zones.frame):
            raise InputError(f"{zones.name} has no polygons to measure in. Check its `where` and `layer`.")
        self.layers = dict(enumerate(layers.values(), start=1))
        self.summed = None if summed is None else list(layers).index(summed) + 1
        self.per_cell = per_cell
        names = zones.frame[zones.id].astype(str) if zones.id else pd.Series([ALL] * len(zones.frame))
        self.zone_of_feature, distinct = pd.factorize(names, use_na_sentinel=False)
        self.zone_names: list[str] = [str(name) for name in distinct]
        owners, zone_of_owner = _in_stretches(self.zone_of_feature)
        self._zone_of_owner = zone_of_owner if overlaps == "first" else None
        self._tolerance_m = _tolerance_m(zones)
        self._zones = Outlines(
            zones, owners if overlaps == "first" else self.zone_of_feature, self._tolerance_m
        )
        self.feature_areas_ha = self._zones.areas_ha()
        self.rasters = {slot: layer for slot, layer in self.layers.items() if isinstance(layer, RasterLayer)}
        self.cell_m = {slot: cell_on_ground_m(raster.grid) for slot, raster in self.rasters.items()}
        self._sheets = find_sheets(zones, self._zones, {slot: r.grid for slot, r in self.rasters.items()})
        self.jobs = [self._job(sheet) for sheet in self._sheets]
        self.values: dict[int, list[Any]] = {}  # by slot, the value of the field for each owner's number
        self._outlines: list[Outlines] = []
        self._segments: list[Segments] = []
        for slot, layer in self.layers.items():
            if isinstance(layer, VectorLayer):
                self._add_polygons(slot, layer)
            elif isinstance(layer, Reach):
                self._add_reach(slot, layer)

    def each_tile(self) -> Iterator[tuple[int, tiles.Tile, float]]:
        """Each tile with the number of its job, and the share of the work that is done once it is."""
        roots = [(number, root) for number, sheet in enumerate(self._sheets) for root in self._root(sheet)]
        in_all, done = sum(_pixels(root.zone_edges) for _, root in roots) or 1.0, 0.0
        while roots:
            number, root = roots.pop(0)
            base = self._sheets[number].base
            is_vast = _pixels(root.zone_edges) > _VAST_CELLS
            cells = tiles.TILE_CELLS * (2 if is_vast and self._is_light(self.jobs[number]) else 1)
            for tile in tiles.tiles_in(root, tiles.tile_shape(base.grid, cells), base):
                done += _pixels(tile.zone_edges)
                yield number, tile, done / in_all

    def _is_light(self, job: Job) -> bool:
        """A tile of a few bytes to the cell can be larger, so that less of the time is Python's."""
        cell_bytes = sum(member.raster.cells.dtype.itemsize for member in job.members if member.nesting)
        heavy = self._segments or self.summed or any(member.sampled for member in job.members)
        return 0 < cell_bytes <= 2 and not heavy

    def _root(self, sheet: Sheet) -> Iterator[tiles.Tile]:
        edges = [NO_EDGES, *(outlines.in_pixels(sheet.box, sheet.base) for outlines in self._outlines)]
        zone_edges = self._zones.in_pixels(sheet.box, sheet.base)
        return tiles.tile_of(zone_edges, np.concatenate(edges), tuple(self._segments), sheet.base)

    def _job(self, sheet: Sheet) -> Job:
        members = tuple(self._member(slot, sheet) for slot in sheet.rasters)
        slots = len(self.layers) + 1
        return Job(sheet.base, members, slots, self._zone_of_owner, self._tolerance_m, self.summed)

    def _member(self, slot: int, sheet: Sheet) -> Member:
        raster, placement = self.rasters[slot], Placement(self.rasters[slot].grid, sheet.base.limits)
        nested = nesting(raster.grid, sheet.base.grid, sheet.base.turn_from(placement))
        member = Member(slot, raster, placement, nested, per_cell=self.per_cell and slot == self.summed)
        cells = min(
            self.feature_areas_ha.sum() * M2_PER_HA / self.cell_m[slot] ** 2,
            raster.grid.width * raster.grid.height,
        )
        alike = self.cell_m[slot] < _MUCH_COARSER * self.cell_m[sheet.rasters[0]]
        # Sampling would not conserve a total.
        return replace(
            member, sampled=not nested and slot != self.summed and alike and cells > MOST_TRACED_CELLS
        )

    def _add_polygons(self, slot: int, layer: VectorLayer, first_number: int = 0) -> None:
        owners = np.zeros(len(layer.frame), np.int64)
        if layer.field is not None:
            codes, distinct = pd.factorize(layer.frame[layer.field].astype(object))
            owners, code_of_owner = _in_stretches(codes)
            values = [*distinct, None]  # a missing value has the code -1
            self.values[slot] = [values[code] for code in code_of_owner]
        boxes = [sheet.box for sheet in self._sheets]
        self._outlines.append(Outlines(layer, slot * SLOT + first_number + owners, self._tolerance_m, boxes))

    def _add_reach(self, slot: int, reach: Reach) -> None:
        boxes = [sheet.box for sheet in self._sheets]
        for number, (layer, distance_m) in enumerate(reach.sources):
            self._add_polygons(slot, replace(layer, field=None), 2 * number)
            if distance_m > 0:
                owner = slot * SLOT + 2 * number + 1
                self._segments.append(segments_of(layer, distance_m, owner, boxes, reach.rough))


def _tolerance_m(zones: VectorLayer) -> float:
    """How far an edge may stray when it changes CRS: a millionth of the smallest zone's width, within reason."""
    areas_m2 = shapely.area(zones.frame.geometry.array) * unit_m(zones.frame.crs) ** 2
    affordable_m = np.clip(1e-6 * areas_m2.min() ** 0.5, 1e-4, 5e-3)
    # Little ground has few edges, so it can have finer ones, which a small plot needs for 1e-7 of its area.
    return float(np.clip(2e-7 * areas_m2.sum() ** 0.5, 5e-6, affordable_m))


def _in_stretches(codes: Ints) -> tuple[Ints, Ints]:
    """One owner for each stretch of features with one code, which keeps their order; and each owner's code."""
    begins = np.diff(codes, prepend=-2) != 0
    return np.cumsum(begins) - 1, codes[begins]


def _pixels(edges: Floats) -> float:
    return abs(float(((edges[:, 0] + edges[:, 2]) * (edges[:, 3] - edges[:, 1]) * edges[:, 5]).sum())) / 2
