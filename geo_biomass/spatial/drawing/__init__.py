"""The overlay as polygons. They are exact up to a limit on vertices; areas never depend on them."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor

from pyproj import CRS

from geo_biomass.core.execution import current_execution
from geo_biomass.core.names import ALL
from geo_biomass.spatial.drawing.faces import FacePlan
from geo_biomass.spatial.drawing.labelling import Label, Labeller
from geo_biomass.spatial.drawing.subject import VERTEX_LIMIT, Drawing, Subject, as_frame
from geo_biomass.spatial.drawing.tracing import Draft, drafted, exact_pieces, joined
from geo_biomass.spatial.grids.placement import cell_on_ground_m
from geo_biomass.spatial.layers import RasterLayer, VectorLayer
from geo_biomass.spatial.overlay.planning import Layers

__all__ = ["VERTEX_LIMIT", "Drawing", "draw"]


def draw(
    zones: VectorLayer,
    layers: Layers,
    label: Label,
    *,
    by_zone: bool = False,
    name: str = "classes",
    title: str = "",
) -> Drawing:
    """Draw the ground in the zones by its label, and leave out that labelled None.

    `label` takes the class in each layer. It may be asked about combinations that occur nowhere.
    Ground that zones share goes to the first. Without `by_zone` the zones are dissolved into one, `all`.
    `name` and `title` are those of the raster that is made past `VERTEX_LIMIT`.
    """
    plan = FacePlan(zones, layers)
    subject = Subject(zones, plan, Labeller(label, None if by_zone else ALL), _crs_to_draw_in(zones, layers))
    drafts = _drafts_within_the_limit(subject)
    if drafts is None:
        from geo_biomass.spatial.drawing.generalising import generalised  # loads xarray

        return generalised(subject, name, title or name)
    with ThreadPoolExecutor(current_execution().threads) as pool:
        pieces = list(pool.map(exact_pieces, drafts))
    return Drawing(as_frame(joined(pieces, subject.crs), subject.crs))


def _crs_to_draw_in(zones: VectorLayer, layers: Layers) -> CRS:
    """The finest raster's, where cell edges need no extra vertices, unless it is one that a GIS cannot name."""
    grids = [layer.grid for layer in layers.values() if isinstance(layer, RasterLayer)]
    crs: CRS = min(grids, key=cell_on_ground_m).crs if grids else zones.crs
    return crs if crs.to_epsg(min_confidence=90) else zones.crs


def _drafts_within_the_limit(subject: Subject) -> list[Draft] | None:
    """None as soon as a tile passes it."""
    drafts, vertices = [], 0
    for draft in subject.each_tile(drafted):
        drafts.append(draft)
        vertices += draft.vertex_count
        if vertices > VERTEX_LIMIT:
            return None
    return drafts
