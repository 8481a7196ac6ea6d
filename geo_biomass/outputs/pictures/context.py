"""The sea, the neighbours and the towns around a map's subject, and the inset that says where it is.

The atlas is coarser than a project's own boundaries, so it gives way to them wherever the two meet.
"""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.transforms import Bbox, TransformedBbox
from shapely.geometry.base import BaseGeometry

from geo_biomass.outputs.attributes import LINES, POLYGONS, Shapes, single_parts
from geo_biomass.outputs.pictures.atlas import Theme, features_in
from geo_biomass.outputs.pictures.lettering import ALERT, SOFT_INK
from geo_biomass.outputs.pictures.page import MARGIN_IN, WIDTH_IN, Page
from geo_biomass.outputs.view import View, paths_of

CREDIT = "Background: Natural Earth. Its borders and names imply no position on any territory."
SEA, LAND = "#c8dfee", "#ecebe6"
_LOCATOR_WIDTH_IN, _LOCATOR_HEIGHT_IN = 1.45, 1.2
_COAST, _BORDER = "#7fa3bc", "#8c8c8c"
_ERROR_DEG = 0.02  # how far the atlas's coasts and borders commonly lie from a surveyed line
_CLOSEST_SPAN_DEG = 0.25  # in a closer view that error would be a tenth of the map
_WIDEST_MATCHED_SPAN_DEG = 30  # in a wider view it is less than a pixel
_CONTINENT_SPAN_DEG = 60
_STEPS_ACROSS = 1500
_MOST_GROUND_PARTS = 2000
_NOTHING = shapely.Polygon()


@dataclass(frozen=True)
class Context:
    """In the degrees of one view. Without `land`, the atlas cannot tell land from sea at this scale."""

    land: BaseGeometry | None = None
    own_waters: BaseGeometry = _NOTHING  # the wide ones that the project's boundary takes in
    borders: BaseGeometry = _NOTHING
    disputed_borders: BaseGeometry = _NOTHING
    countries: tuple[tuple[str, BaseGeometry], ...] = ()
    towns: tuple[tuple[str, BaseGeometry], ...] = ()


def context_of(view: View, ground: Shapes) -> Context:
    """`ground` is the project's own land, as polygons."""
    step_deg = view.span_deg / _STEPS_ACROSS
    largest = ground[np.argsort(-shapely.area(ground), kind="stable")[:_MOST_GROUND_PARTS]]
    outline = shapely.simplify(largest, step_deg / 2, preserve_topology=False)
    try:
        return _context(view, _union(_valid(outline)))
    except shapely.errors.GEOSException:  # a background is not worth a run's results
        return Context()


@lru_cache(maxsize=4)  # the maps of one result show the same ground
def _context(view: View, ground: BaseGeometry) -> Context:
    window, step_deg = view.padded(4 * _ERROR_DEG), view.span_deg / _STEPS_ACROSS
    names, countries = _clipped(window, "countries")
    whole = _union(countries)
    dry = whole.difference(_union(_clipped(window, "lakes")[1]))
    land = dry.simplify(min(step_deg, _ERROR_DEG))
    if not (ground.is_empty or ground.intersects(whole)):
        return Context()  # an invented place, or an islet that the atlas lacks
    water = shapely.box(*astuple(window)).difference(land)
    if view.span_deg < _WIDEST_MATCHED_SPAN_DEG and ground.intersects(water):
        land = land.difference(_false_shores(land, water, ground))
    if view.span_deg < _CLOSEST_SPAN_DEG:
        near = shapely.box(*astuple(view.padded(_ERROR_DEG / 2)))
        is_island = land.difference(ground).intersection(near).area < 1e-3 * ground.area
        return Context(_NOTHING if is_island else land if land.covers(near) else None)
    own_edge = (ground.boundary or _NOTHING).simplify(_ERROR_DEG / 4).buffer(2 * _ERROR_DEG, quad_segs=2)
    themes: tuple[Theme, ...] = ("borders", "disputed_borders")
    borders = (_union(_clipped(window, theme)[1], LINES).difference(own_edge) for theme in themes)
    towns = features_in(view, "towns")
    return Context(
        land,
        _wide_parts(water.intersection(ground)),
        next(borders),
        next(borders),
        tuple(_neighbours(names, countries, land.difference(ground), ground)),
        tuple(zip(map(str, towns.names), towns.shapes, strict=True)),
    )


def _union(shapes: Shapes, dimension: int = POLYGONS) -> BaseGeometry:
    """Of the parts of that dimension, since GEOS cannot always overlay a mixed or an empty collection."""
    parts = single_parts(shapes)[0]
    return shapely.union_all(parts[shapely.get_dimensions(parts) == dimension]) or _NOTHING


def _valid(shapes: Shapes) -> Shapes:
    return np.asarray(shapely.make_valid(shapes, method="structure", keep_collapsed=False))


def _clipped(view: View, theme: Theme) -> tuple[list[str], Shapes]:
    features = features_in(view, theme)
    shapes = shapely.intersection(_valid(features.shapes), shapely.box(*astuple(view)))
    is_left = ~shapely.is_empty(shapes)
    return list(features.names[is_left]), shapes[is_left]


def _wide_parts(area: BaseGeometry) -> BaseGeometry:
    """Without the strips that the atlas's own error could have made."""
    area = _union(np.array([area]))
    core = area.buffer(-_ERROR_DEG, quad_segs=2)
    return area.intersection(core.buffer(1.5 * _ERROR_DEG, join_style="mitre"))


def _false_shores(land: BaseGeometry, water: BaseGeometry, ground: BaseGeometry) -> BaseGeometry:
    """The thin strips of the atlas's land that lie between the project's own coast and the water."""
    shore = water.buffer(2 * _ERROR_DEG, quad_segs=2)
    rest = land.difference(ground)
    strips = shapely.get_parts(rest.intersection(shore).difference(_wide_parts(rest).buffer(1e-7)))
    is_false = shapely.dwithin(strips, ground, _ERROR_DEG / 2) & shapely.dwithin(strips, water, 1e-9)
    # Widened, so that no hair of land is left along the old coast.
    return _union(strips[is_false]).buffer(1e-6, quad_segs=1)


def _neighbours(
    names: list[str], countries: Shapes, open_land: BaseGeometry, ground: BaseGeometry
) -> Iterator[tuple[str, BaseGeometry]]:
    """Each country's largest stretch of land outside the project's, unless the project fills it."""
    largest = {names[n]: countries[n] for n in np.argsort(shapely.area(countries), kind="stable")}
    for name, country in largest.items() if len(largest) > 1 else ():
        parts = shapely.get_parts(country.intersection(open_land))
        if len(parts) and country.intersection(ground).area < 0.8 * country.area:
            yield str(name), parts[shapely.area(parts).argmax()]


def backdrop_of(context: Context, ground: Shapes) -> dict[str, Shapes]:
    """What lies under a map's subject, from the bottom up, by its class in the report's style sheet."""
    if context.land is None:
        return {}
    return {
        "land": _parts(context.land, POLYGONS),
        "ground": ground,
        "water": _parts(context.own_waters, POLYGONS),
        "border": _parts(context.borders, LINES),
        "border disputed": _parts(context.disputed_borders, LINES),
    }


def draw_context(axes: Axes, context: Context, ground: Shapes, view: View) -> None:
    """The project's own ground is left white, for its layers to stand out on."""
    if context.land is None:
        return
    axes.set_facecolor(SEA)
    line = {"fill": False, "edgecolor": _BORDER, "linewidth": 0.7}
    styles: dict[str, list[dict[str, Any]]] = {
        "land": [{"facecolor": LAND, "linewidth": 0}, {**line, "edgecolor": _COAST, "linewidth": 0.4}],
        "ground": [{"facecolor": "white", "linewidth": 0}],
        "water": [{"facecolor": SEA, "linewidth": 0}],
        "border": [line],
        "border disputed": [{**line, "linestyle": (0, (3, 2))}],
    }
    for kind, parts in backdrop_of(context, ground).items():
        for style in styles[kind]:
            for path in paths_of(parts, view, as_outline="fill" in style, steps_across=_STEPS_ACROSS):
                axes.add_artist(PathPatch(path, zorder=0.5, **style))


def border_paths(context: Context, view: View) -> Iterator[Path]:
    return paths_of(_parts(context.borders.union(context.disputed_borders), LINES), view)


def _parts(shape: BaseGeometry, dimension: int) -> Shapes:
    parts = single_parts(np.array([shape]))[0]
    return np.asarray(parts[shapely.get_dimensions(parts) == dimension])


def add_locator(page: Page, view: View) -> None:
    """A small map of the country or the continent, on which the view is marked."""
    home, wide = _surroundings(view)
    left_in = WIDTH_IN - MARGIN_IN - _LOCATOR_WIDTH_IN
    box = Bbox.from_bounds(left_in, page.bottom_in, _LOCATOR_WIDTH_IN, _LOCATOR_HEIGHT_IN)
    page.set_aside(box.width, box.height + 0.12)
    to_inches = wide.onto(box.width, -box.height).translate(box.x0, box.y1)
    upright = Bbox([(box.x0, box.y1), (box.x1, box.y0)])  # the page counts inches downwards
    placed: dict[str, Any] = {
        "transform": to_inches + page.inches,
        "clip_box": TransformedBbox(upright, page.inches),
    }
    page.box(*box.bounds, facecolor=SEA, linewidth=0)
    countries = features_in(wide, "countries")
    for shapes, style in (
        (countries.shapes[countries.names != home], {"facecolor": "#e2e0da", "edgecolor": "#aaaaaa"}),
        (countries.shapes[countries.names == home], {"facecolor": "#ffffff", "edgecolor": SOFT_INK}),
        (features_in(wide, "lakes").shapes, {"facecolor": SEA, "edgecolor": "none"}),
    ):
        for path in paths_of(shapes, wide, steps_across=300):
            page.sheet.add_artist(PathPatch(path, linewidth=0.3, **style, **placed))
    marked = view.padded(max(wide.span_deg / 30 - view.span_deg, 0) / 2)
    size = marked.east - marked.west, marked.north - marked.south
    page.sheet.add_artist(
        Rectangle((marked.west, marked.south), *size, fill=False, edgecolor=ALERT, linewidth=1, **placed)
    )
    page.box(*box.bounds, fill=False, edgecolor=SOFT_INK, linewidth=0.5)
    for line in page.lettering.wrapped(home, 6.5, _LOCATOR_WIDTH_IN, 1):
        page.text(box.x0 + box.width / 2, box.y1 + 0.11, line, 6.5, ha="center", color=SOFT_INK)


def _surroundings(view: View) -> tuple[str, View]:
    """The country nearest to the view's middle, if one is near, and the view that the locator shows."""
    near = features_in(view.padded(0.5), "countries")
    (lon, lat), name, span_deg = view.middle, "", 30.0
    if len(near.shapes) and view.span_deg < _CONTINENT_SPAN_DEG:
        nearest = int(shapely.distance(near.shapes, shapely.Point(lon, lat)).argmin())
        name, mainland = str(near.names[nearest]), View(*near.shapes[nearest].bounds)
        if mainland.span_deg > 2 and view.span_deg < mainland.span_deg / 2:
            # A vast country is shown only around the view.
            span_deg = min(1.3 * mainland.span_deg, 45)
            lon, lat = mainland.middle if span_deg < 45 else view.middle
    half_deg = min(max(span_deg, 4.5 * view.span_deg), 140) / 2
    lat = float(np.clip(lat, half_deg - 90, 90 - half_deg))
    tall = View(lon - 1e-3, lat - half_deg, lon + 1e-3, lat + half_deg)
    return name, tall.shaped(_LOCATOR_HEIGHT_IN / _LOCATOR_WIDTH_IN)
