"""Planning: the sheets that the ground falls into, and how each layer enters the job of each sheet."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
import shapely

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import ALL
from geo_biomass.core.units import M2_PER_HA
from geo_biomass.spatial.geodesy.edges import NO_EDGES
from geo_biomass.spatial.geodesy.ellipsoid import Floats, Ints, unit_m
from geo_biomass.spatial.grids.placement import Nesting, Placement, cell_on_ground_m, nesting
from geo_biomass.spatial.layers import AnyLayer, RasterLayer, VectorLayer
from geo_biomass.spatial.overlay.planning.outlines import Outlines
from geo_biomass.spatial.overlay.planning.segments import Segments, segments_of
from geo_biomass.spatial.overlay.planning.sheets import Sheet, find_sheets
from geo_biomass.spatial.reach import Reach

Overlaps: TypeAlias = Literal["each", "first"]
Layers: TypeAlias = Mapping[str, AnyLayer | Reach]

ZONE, AREA = "zone", "area_ha"
SLOT = 2**32
"""An owner is its layer's slot times this, plus its number in the layer. Slot 0 holds the zones."""

MOST_TRACED_CELLS = 10_000_000
"""A raster with more cells than this inside the zones is sampled, unless it is much coarser than the base."""
_MUCH_COARSER = 8


@dataclass(frozen=True, eq=False)
class Member:
    """A raster in a sheet. It is stacked if it has a `nesting`, and otherwise traced unless `sampled`."""

    slot: int
    raster: RasterLayer
    placement: Placement
    nesting: Nesting | None
    sampled: bool = False
    per_cell: bool = False  # its values are amounts, to be spread evenly over their cells


@dataclass(frozen=True, eq=False)
class Job:
    """What all the tiles of a sheet share. It holds no geometry."""

    base: Placement
    members: tuple[Member, ...]
    slots: int  # the zones, then the layers
    zone_of_owner: Ints | None  # if shared ground goes to the first feature only
    tolerance_m: float
    summed: int | None = None  # the slot of a raster of values, whose code is 0 wherever it has one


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
        for key in {ZONE, AREA} & set(layers):
            raise InputError(f"A layer is named {key!r}, as a column of the table is. Give it another name.")
        self.zones, self.overlaps, self.keys = zones, overlaps, dict(enumerate(layers, start=1))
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
        self.sheets = find_sheets(zones, self._zones, {slot: r.grid for slot, r in self.rasters.items()})
        self.jobs = [self._job(sheet) for sheet in self.sheets]
        self.values: dict[int, list[Any]] = {}  # by slot, the value of the field for each owner's number
        self._outlines: list[Outlines] = []
        self.segments: list[Segments] = []
        for slot, layer in self.layers.items():
            if isinstance(layer, VectorLayer):
                self._add_polygons(slot, layer)
            elif isinstance(layer, Reach):
                self._add_reach(slot, layer)

    @property
    def cells(self) -> float:
        """About how many cells of the finest raster lie in the zones."""
        return max(map(self._cells_of, self.rasters), default=0.0)

    def _cells_of(self, slot: int) -> float:
        grid = self.rasters[slot].grid
        return float(
            min(self.feature_areas_ha.sum() * M2_PER_HA / self.cell_m[slot] ** 2, grid.width * grid.height)
        )

    def edges_in(self, sheet: Sheet) -> tuple[Floats, Floats]:
        """The zones' edges and the vector layers', in the pixels of a sheet's base."""
        edges = [NO_EDGES, *(outlines.in_pixels(sheet.box, sheet.base) for outlines in self._outlines)]
        return self._zones.in_pixels(sheet.box, sheet.base), np.concatenate(edges)

    def _job(self, sheet: Sheet) -> Job:
        members = tuple(self._member(slot, sheet) for slot in sheet.rasters)
        slots = len(self.layers) + 1
        return Job(sheet.base, members, slots, self._zone_of_owner, self._tolerance_m, self.summed)

    def _member(self, slot: int, sheet: Sheet) -> Member:
        raster, placement = self.rasters[slot], Placement(self.rasters[slot].grid, sheet.base.limits)
        nested = nesting(raster.grid, sheet.base.grid, sheet.base.turn_from(placement))
        member = Member(slot, raster, placement, nested, per_cell=self.per_cell and slot == self.summed)
        alike = self.cell_m[slot] < _MUCH_COARSER * self.cell_m[sheet.rasters[0]]
        # Sampling would not conserve a total.
        return replace(
            member,
            sampled=not nested and slot != self.summed and alike and self._cells_of(slot) > MOST_TRACED_CELLS,
        )

    def _add_polygons(self, slot: int, layer: VectorLayer, first_number: int = 0) -> None:
        owners = np.zeros(len(layer.frame), np.int64)
        if layer.field is not None:
            codes, distinct = pd.factorize(layer.frame[layer.field].astype(object))
            owners, code_of_owner = _in_stretches(codes)
            values = [*distinct, None]  # a missing value has the code -1
            self.values[slot] = [values[code] for code in code_of_owner]
        boxes = [sheet.box for sheet in self.sheets]
        self._outlines.append(Outlines(layer, slot * SLOT + first_number + owners, self._tolerance_m, boxes))

    def _add_reach(self, slot: int, reach: Reach) -> None:
        boxes = [sheet.box for sheet in self.sheets]
        for number, (layer, distance_m) in enumerate(reach.sources):
            self._add_polygons(slot, replace(layer, field=None), 2 * number)
            if distance_m > 0:
                owner = slot * SLOT + 2 * number + 1
                self.segments.append(segments_of(layer, distance_m, owner, boxes, reach.rough))


def _tolerance_m(zones: VectorLayer) -> float:
    """How far an edge may stray when it changes CRS: a millionth of the smallest zone's width, within reason."""
    areas_m2 = shapely.area(zones.geometries) * unit_m(zones.crs) ** 2
    affordable_m = np.clip(1e-6 * areas_m2.min() ** 0.5, 1e-4, 5e-3)
    # Little ground has few edges, so it can have finer ones, which a small plot needs for 1e-7 of its area.
    return float(np.clip(2e-7 * areas_m2.sum() ** 0.5, 5e-6, affordable_m))


def _in_stretches(codes: Ints) -> tuple[Ints, Ints]:
    """One owner for each stretch of features with one code, which keeps their order; and each owner's code."""
    begins = np.diff(codes, prepend=-2) != 0
    return np.cumsum(begins) - 1, codes[begins]
