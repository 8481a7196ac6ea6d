"""The overlay as polygons. They are exact up to a limit on vertices; areas never depend on them.

`faces` gives each patch of the overlay as polygons and cells, and `labelling` says what each is drawn as.
Within the limit, `tracing` makes exact polygons. Past it, `generalising` makes a raster and coarse polygons from
the cells that `surveying` noted. Both get cells from `painting`.
"""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from itertools import accumulate, islice
from typing import Any

import geopandas as gpd
import numpy as np
from pyproj import CRS
from rasterio.errors import NotGeoreferencedWarning

from geo_biomass.core.execution import current_execution
from geo_biomass.core.exhibits import GisRaster
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import ALL
from geo_biomass.spatial.drawing.faces import patches_to_trace
from geo_biomass.spatial.drawing.labelling import Key, Label, Labeller
from geo_biomass.spatial.drawing.surveying import Survey, surveyed
from geo_biomass.spatial.drawing.tracing import Draft, drafted, exact_pieces, joined
from geo_biomass.spatial.geodesy.datums import unbound
from geo_biomass.spatial.grids.placement import cell_on_ground_m
from geo_biomass.spatial.layers import RasterLayer, VectorLayer
from geo_biomass.spatial.overlay import Overlay, tabulated
from geo_biomass.spatial.overlay.dispatching import over_tiles
from geo_biomass.spatial.overlay.planning import Job, Layers, Overlaps, Plan
from geo_biomass.spatial.overlay.tallying import step_of, tally_of
from geo_biomass.spatial.overlay.tiling import Tile

__all__ = ["VERTEX_LIMIT", "Canvas", "Drawing", "draw"]

VERTEX_LIMIT = 2_000_000
_FEWEST_CELLS_SURVEYED = 100_000_000  # a smaller map is soon read again, if it passes the limit at all
_PATCHES_COUNTED = 40
_STEP = "Drawing"


@dataclass(frozen=True, eq=False)
class Drawing:
    frame: gpd.GeoDataFrame  # zone, label, and one valid multipolygon for each pair of them
    raster: GisRaster | None = None  # past the limit only
    findings: tuple[Finding, ...] = ()


def draw(
    zones: VectorLayer,
    layers: Layers,
    label: Label,
    *,
    by_zone: bool = False,
    name: str = "classes",
    title: str = "",
) -> Drawing:
    """`Canvas.draw`, for layers that are not measured as well."""
    return Canvas(zones, layers).draw(label, by_zone=by_zone, name=name, title=title)


class Canvas:
    """Layers that are measured and then drawn. The two share one plan, and one reading of a large map."""

    def __init__(self, zones: VectorLayer, layers: Layers) -> None:
        self._zones, self._layers = zones, layers
        self._plan: Plan | None = None
        self._survey: Survey | None = None

    def overlay(self, *, overlaps: Overlaps = "each") -> Overlay:
        """As `spatial.overlay.overlay`."""
        plan = Plan(self._zones, self._layers, overlaps)
        # Where the features of zones alternate, the first zone at a place need not be that of the first feature.
        if overlaps == "first" or (np.diff(plan.zone_of_feature) >= 0).all():
            self._plan = plan
            if plan.cells >= _FEWEST_CELLS_SURVEYED:
                tally, self._survey = surveyed(plan, step_of(plan))
                return tabulated(plan, tally)
        return tabulated(plan, tally_of(plan))

    def draw(self, label: Label, *, by_zone: bool = False, name: str = "classes", title: str = "") -> Drawing:
        """Draw the ground in the zones by its label, and leave out that labelled None.

        `label` takes the class in each layer. It may be asked about combinations that occur nowhere.
        Ground that zones share goes to the first. Without `by_zone` the zones are dissolved into one, `all`.
        `name` and `title` are those of the raster that is made past `VERTEX_LIMIT`.
        """
        plan = self._plan or Plan(self._zones, self._layers, "first")
        labeller, crs = (
            Labeller(plan, label, None if by_zone else ALL),
            _crs_to_draw_in(self._zones, self._layers),
        )
        hopeless = self._survey is not None and _surely_past_the_limit(self._survey, labeller)
        drafts = None if hopeless else _drafts_within_the_limit(plan, labeller)
        if drafts is not None:
            # rasterio silences this warning by itself, but in a way that fails on several threads.
            quietly = warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning)
            with quietly, ThreadPoolExecutor(current_execution().threads) as pool:
                pieces = list(pool.map(exact_pieces, drafts))
            return Drawing(_as_frame(joined(pieces, crs), crs))
        from geo_biomass.spatial.drawing.generalising import generalised  # loads xarray

        survey = self._survey or surveyed(plan, _STEP)[1]
        shapes, raster, finding = generalised(survey, labeller, crs, name, title or name, VERTEX_LIMIT)
        return Drawing(_as_frame(shapes, crs), raster, (finding,))


def _crs_to_draw_in(zones: VectorLayer, layers: Layers) -> CRS:
    """The finest raster's, where cell edges need no extra vertices, unless it is one that a GIS cannot name."""
    grids = [layer.grid for layer in layers.values() if isinstance(layer, RasterLayer)]
    crs: CRS = min(grids, key=cell_on_ground_m).crs if grids else zones.crs
    return crs if unbound(crs).to_epsg(min_confidence=90) else zones.crs


def _surely_past_the_limit(survey: Survey, labeller: Labeller) -> bool:
    """Going by the patches with the most runs. Counting them is far quicker than drafting them."""
    patches = [
        patch for grid, found in survey.patches.items() if survey.scales[grid].full == 1 for patch in found
    ]
    counts = (
        patch.vertices_between_cells(labels)
        for patch in sorted(patches, key=lambda patch: -patch.full.row_starts[-1])
        if (labels := labeller(patch.combinations))
    )
    return any(total > VERTEX_LIMIT for total in accumulate(islice(counts, _PATCHES_COUNTED)))


def _drafts_within_the_limit(plan: Plan, labeller: Labeller) -> list[Draft] | None:
    """None as soon as a tile passes it."""

    def drafts_of(job: Job, tile: Tile) -> list[Draft]:
        labelled = ((patch, labeller(patch.combinations)) for patch in patches_to_trace(job, tile))
        return [draft for patch, labels in labelled if labels and (draft := drafted(patch, labels))]

    drafts, vertices = [], 0
    with closing(over_tiles(plan, drafts_of, _STEP, on_cluster=False)) as tiles:
        for found in tiles:
            drafts += found
            vertices += sum(draft.vertex_count for draft in found)
            if vertices > VERTEX_LIMIT:
                return None
    return drafts


def _as_frame(shapes: Mapping[Key, Any], crs: CRS) -> gpd.GeoDataFrame:
    keys = sorted(shapes)
    columns = {"zone": [zone for zone, _ in keys], "label": [label for _, label in keys]}
    return gpd.GeoDataFrame(columns, geometry=[shapes[key] for key in keys], crs=crs).astype(
        dict.fromkeys(columns, str)
    )
