"""A static map, step by step: its legend, its view, its context, its labels, and then the page."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from geo_biomass.core.exhibits import GisLayer, GisRaster, Map
from geo_biomass.outputs import symbology
from geo_biomass.outputs.attributes import Shapes
from geo_biomass.outputs.pictures import context, furniture
from geo_biomass.outputs.pictures.labels import Labelling
from geo_biomass.outputs.pictures.lettering import Lettering
from geo_biomass.outputs.pictures.page import MARGIN_IN, WIDTH_IN, Footnotes, Key, Legend, Page, Sheet
from geo_biomass.outputs.pictures.placing import Room
from geo_biomass.outputs.pictures.subject import (
    MOST_NAMES,
    DrawnLayer,
    DrawnRaster,
    Shaped,
    filled,
    names_of,
    outlined,
)
from geo_biomass.outputs.symbology import MISSING, Scheme, Symbology
from geo_biomass.outputs.view import View, raster_box, view_around

_LEFT_IN = 0.32
_MAP_WIDTH_IN = WIDTH_IN - _LEFT_IN - MARGIN_IN
_LEAST_HEIGHT_IN, _MOST_HEIGHT_IN = 3.0, 6.0
_COORDINATES_IN = 0.25


@dataclass(frozen=True)
class Scene:
    """What a map shows, worked out once for its sheet and for the report's map that can be zoomed."""

    title: str
    legend: Legend
    notes: list[str]
    names: list[str]
    has_context: bool
    view: View | None = None  # None where there is nothing to draw
    subject: Sequence[DrawnRaster | DrawnLayer] = ()
    around: context.Context = field(default_factory=context.Context)


def scene_of(map_: Map, scheme: Scheme, *, has_context: bool = True) -> Scene:
    raster = map_.fill if isinstance(map_.fill, GisRaster) else None
    colours = Symbology("", ())
    if map_.fill:
        colours = _tagged(symbology.of_exhibit(map_.fill, map_.value_range, scheme))
    layers = [filled(map_.fill, colours)] if isinstance(map_.fill, GisLayer) else []
    layers += outlined(map_.outlines, scheme)
    legend = _legend(colours, layers, is_raster=raster is not None)
    view = view_around([shapely.bounds(s.parts) for s in layers] + ([raster_box(raster)] if raster else []))
    notes = [map_.note, *(shaped.layer.note for shaped in layers)]
    names = [name for shaped in layers for name in names_of(shaped.layer)]
    if view is None:
        return Scene(map_.title, legend, notes, names, has_context)
    # A long legend or key takes its room from the map, so that the sheet still fits on A4.
    most_in = _MOST_HEIGHT_IN - 1.8 * (len(legend.keys) > 18) - 1.0 * (len(names) > 50)
    height_in = min(max(_MAP_WIDTH_IN * view.height_over_width, _LEAST_HEIGHT_IN), most_in)
    view = view.shaped(height_in / _MAP_WIDTH_IN)
    subject: list[DrawnRaster | DrawnLayer] = [DrawnLayer(shaped, view) for shaped in layers]
    subject[:0] = [DrawnRaster(raster, colours, view, (_MAP_WIDTH_IN, height_in))] if raster else []
    around = context.context_of(view, ground_of(subject)) if has_context else context.Context()
    return Scene(map_.title, legend, notes, names, has_context, view, subject, around)


def draw_map(scene: Scene, footnotes: Footnotes) -> Sheet:
    legend, notes, view, subject, around = scene.legend, scene.notes, scene.view, scene.subject, scene.around
    texts = [scene.title, *footnotes.flags, footnotes.credit, *notes, *scene.names, legend.title]
    lettering = Lettering([*texts, *(key.swatch.label for key in legend.keys)])
    with lettering.applied():
        page = Page(lettering, scene.title, footnotes.flags)
        if view is None:
            return page.finish(["There is no such land to draw.", *notes, footnotes.credit])
        height_in = _MAP_WIDTH_IN * view.height_over_width
        labelling = _labelling(subject, view, height_in, lettering)
        labelling.room.ink(context.border_paths(around, view), labelling.to_points, is_filled=False)
        labelling.add_context(around)

        top_in = page.bottom_in
        page.bottom_in += height_in + _COORDINATES_IN
        if scene.has_context:
            context.add_locator(page, view)
        furniture.add_strip(page, view, _LEFT_IN, _MAP_WIDTH_IN)
        page.legend(replace(legend, numbered=labelling.numbered))
        left_out = f"There is no room for {labelling.left_out:,} of the labels." * bool(labelling.left_out)
        page.finish([*notes, left_out, footnotes.credit, context.CREDIT * scene.has_context])

        axes = page.axes(_LEFT_IN, top_in, _MAP_WIDTH_IN, height_in)
        context.draw_context(axes, around, ground_of(subject), view)
        for drawn in subject:
            drawn.draw(axes)
        labelling.draw(axes)
        furniture.add_coordinates(axes, view)
    return page.sheet


def _tagged(colours: Symbology) -> Symbology:
    """Once plain colours have run out, classes that have no ids get numbers."""
    if any(s.tag for s in colours.swatches) or not any(s.pattern for s in colours.swatches):
        return colours
    swatches = (replace(s, label=f"{n}: {s.label}", tag=str(n)) for n, s in enumerate(colours.swatches, 1))
    return replace(colours, swatches=tuple(swatches))


def _legend(colours: Symbology, layers: Sequence[Shaped], *, is_raster: bool) -> Legend:
    keys = [Key(swatch) for swatch in colours.swatches if is_raster]
    keys += [key for shaped in layers for key in shaped.keys]
    if not colours.is_ramp:
        return Legend(colours.title, keys)
    others = [key for key in keys if key.swatch is MISSING or key.swatch not in colours.swatches]
    return Legend(colours.title, others, colours.swatches)


def ground_of(subject: Sequence[DrawnRaster | DrawnLayer]) -> Shapes:
    """The project's own land: the polygons of the map's first layer of regions or boundaries."""
    regions = (d for d in subject if isinstance(d, DrawnLayer) and d.shaped.is_regions)
    lands = (d.polygons for d in regions if len(d.polygons) and not d.shaped.layer.is_reach)
    return next(lands, np.empty(0, dtype=object))


def _labelling(
    subject: Sequence[DrawnRaster | DrawnLayer], view: View, height_in: float, lettering: Lettering
) -> Labelling:
    size_pt = 72 * _MAP_WIDTH_IN, 72 * height_in
    labelling = Labelling(Room(*size_pt), view.onto(*size_pt), lettering)
    for drawn in subject:
        drawn.claim_room(labelling)
    labels = sorted((label for drawn in subject for label in drawn.labels()), key=lambda label: -label.rank)
    labelling.add(labels[:MOST_NAMES])
    labelling.left_out += len(labels[MOST_NAMES:])
    return labelling
