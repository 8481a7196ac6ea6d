"""Static maps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.patches import PathPatch
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from geo_biomass.core.exhibits import GisLayer, GisRaster, Map
from geo_biomass.core.units import readable
from geo_biomass.outputs import symbology
from geo_biomass.outputs.gis.attributes import LINES, POINTS, POLYGONS, Shapes
from geo_biomass.outputs.pictures import furniture
from geo_biomass.outputs.pictures.labels import Label, add_labels, largest_parts, numbers_on
from geo_biomass.outputs.pictures.lettering import DPI, INK, SOFT_INK, Lettering
from geo_biomass.outputs.pictures.page import MARGIN_IN, WIDTH_IN, Key, Page, Sheet, fill_style, point_style
from geo_biomass.outputs.pictures.view import (
    View,
    moved_into,
    parts_in_degrees,
    paths_of,
    raster_box,
    sampled,
    view_around,
)
from geo_biomass.outputs.symbology import MISSING, PALETTE, Swatch, Symbology

_LEFT_IN = 0.32
_MAP_WIDTH_IN = WIDTH_IN - _LEFT_IN - MARGIN_IN
_LEAST_HEIGHT_IN, _MOST_HEIGHT_IN, _MOST_HEIGHT_WITH_LONG_LEGEND_IN = 3.0, 5.4, 4.4
_MOST_LABELS = 200
_MOST_OUTLINED = 2000
_OUTLINES = ((INK, "-"), ("#cc3311", "--"), ("#0077bb", "-."), ("#ee7733", ":"))
_MARKERS = (("#ffffff", "o"), ("#ee7733", "^"), ("#0077bb", "s"), ("#cc3311", "D"))


@dataclass(frozen=True)
class _Drawn:
    """A layer's single parts in degrees, with the row and the legend entry of each."""

    layer: GisLayer
    parts: Shapes
    rows: NDArray[np.intp]
    keys: list[Key]
    positions: NDArray[np.intp]
    is_fill: bool


def draw_map(map_: Map, notes: Sequence[str]) -> Sheet:
    raster = map_.fill if isinstance(map_.fill, GisRaster) else None
    colours = _numbered(symbology.of_exhibit(map_.fill, map_.value_range)) if map_.fill else Symbology("", ())
    layers = [_filled(map_.fill, colours)] if isinstance(map_.fill, GisLayer) else []
    layers += _outlined(map_.outlines)
    keys = [Key(swatch) for swatch in colours.swatches if raster] + [key for d in layers for key in d.keys]
    boxes = [shapely.bounds(drawn.parts) for drawn in layers] + ([raster_box(raster)] if raster else [])
    view = view_around(boxes)
    notes = [map_.note, *dict.fromkeys(drawn.layer.note for drawn in layers), *notes]
    names = [name for drawn in layers for name in _names(drawn.layer)]
    lettering = Lettering([map_.title, colours.title, *notes, *names, *(key.swatch.label for key in keys)])
    with lettering.applied():
        if view is None:
            return Page(lettering, map_.title, 0, ("", []), ["There is no such land to draw.", *notes]).sheet
        most_in = _MOST_HEIGHT_IN if len(keys) <= 24 else _MOST_HEIGHT_WITH_LONG_LEGEND_IN
        height_in = min(max(_MAP_WIDTH_IN * view.height_over_width, _LEAST_HEIGHT_IN), most_in)
        view = view.shaped(height_in / _MAP_WIDTH_IN)
        page = Page(
            lettering, map_.title, height_in + furniture.STRIP_HEIGHT_IN, (colours.title, keys), notes
        )
        axes = page.axes(_LEFT_IN, _MAP_WIDTH_IN, height_in)
        labels = _draw_raster(axes, raster, colours, view, height_in) if raster else []
        for drawn in layers:
            labels += _draw_layer(axes, replace(drawn, parts=moved_into(view, drawn.parts)), view)
        furniture.add_coordinates(axes, view)
        add_labels(axes, labels, lettering)
        strip_in = page.body_top_in + height_in + 0.27
        furniture.add_scale_bar(page, view, _LEFT_IN, _MAP_WIDTH_IN, strip_in)
        furniture.add_north_arrow(page, _LEFT_IN + _MAP_WIDTH_IN, strip_in)
    return page.sheet


def _is_numbered(swatches: Sequence[Swatch]) -> bool:
    return any(swatch.pattern for swatch in swatches)


def _numbered(colours: Symbology) -> Symbology:
    """Once colours repeat, each class has a number too, in the legend and on its largest patch."""
    if not _is_numbered(colours.swatches):
        return colours
    swatches = (replace(s, label=f"{number}. {s.label}") for number, s in enumerate(colours.swatches, 1))
    return replace(colours, swatches=tuple(swatches))


def _shape_of(parts: Shapes) -> int:
    return int(shapely.get_dimensions(parts).max()) if len(parts) else POLYGONS


def _filled(layer: GisLayer, colours: Symbology) -> _Drawn:
    parts, rows = parts_in_degrees(layer)
    positions = colours.positions(symbology.colouring_values(layer))[rows]
    swatches = [*colours.swatches, *[MISSING] * bool((positions < 0).any())]
    if layer.colour_by is None and layer.is_boundary:
        swatches = [replace(swatches[0], colour="#d9eeeb")]  # pale, as it is the ground for other layers
    keys = [(Key(s, "point", "o"), Key(s, "line"), Key(s))[_shape_of(parts)] for s in swatches]
    return _Drawn(layer, parts, rows, keys, positions % max(len(keys), 1), is_fill=True)


def _outlined(layers: Sequence[GisLayer]) -> Iterator[_Drawn]:
    """Polygons are only outlined here. Lines and points keep their classes, if they have a few."""
    markers = outlines = 0
    for layer in layers:
        parts, rows = parts_in_degrees(layer)
        if not len(parts):
            continue
        shape, colours = _shape_of(parts), symbology.of_layer(layer)
        if (
            shape != POLYGONS
            and layer.colour_by
            and not colours.is_ramp
            and len(colours.swatches) <= len(PALETTE)
        ):
            yield replace(_filled(layer, colours), is_fill=False)
            continue
        if shape == POINTS:
            colour, marker = ("#ffdd00", "*") if len(parts) == 1 and not markers else _MARKERS[markers % 4]
            key, markers = Key(Swatch(layer.title, colour), "point", marker), markers + 1
        else:
            colour, dashes = _OUTLINES[outlines % len(_OUTLINES)]
            key, outlines = Key(Swatch(layer.title, colour), "line", dashes), outlines + 1
        yield _Drawn(layer, parts, rows, [key], np.zeros(len(parts), dtype=np.intp), is_fill=False)


def _names(layer: GisLayer) -> list[Any]:
    if layer.label_by is None or len(layer.frame) > _MOST_LABELS:
        return []
    names = layer.frame[layer.label_by]
    return list(names.astype(object).where(names.notna(), ""))


def _draw_layer(axes: Axes, drawn: _Drawn, view: View) -> list[Label]:
    dimensions = shapely.get_dimensions(drawn.parts)
    is_filled = (dimensions == POLYGONS) & drawn.is_fill
    for position, key in enumerate(drawn.keys):
        mine = drawn.positions == position
        _fill(axes, drawn.parts[mine & is_filled], key.swatch, view)
        dashes = key.style if key.shape == "line" else "-"
        _stroke(axes, drawn.parts[mine & ~is_filled & (dimensions >= LINES)], view, key.swatch.colour, dashes)
        if len(points := shapely.get_coordinates(drawn.parts[mine & (dimensions == POINTS)])):
            marker = key.style if key.shape == "point" else "o"
            axes.plot(*points.T, zorder=4, **point_style(key.swatch, marker))
    layer = drawn.layer
    if (layer.label_by or layer.is_boundary) and is_filled.sum() <= _MOST_OUTLINED:
        for path in paths_of(drawn.parts[is_filled], view, as_outline=True):
            axes.add_artist(PathPatch(path, fill=False, edgecolor=SOFT_INK, linewidth=0.5, zorder=2))
    return _labels(drawn)


def _labels(drawn: _Drawn) -> list[Label]:
    """The classes' numbers, or else the features' names, with their values where those colour the map."""
    if _is_numbered([key.swatch for key in drawn.keys]):
        return numbers_on(drawn.parts, drawn.positions)
    layer, names = drawn.layer, _names(drawn.layer)
    if not names or (drawn.is_fill and layer.label_by == layer.colour_by):
        return []
    values = symbology.colouring_values(layer)
    has_values = drawn.is_fill and values.dtype.kind == "f"
    return [
        Label(str(names[row]), part, readable(values[row]) if has_values and np.isfinite(values[row]) else "")
        for row, part in largest_parts(drawn.parts, drawn.rows)
    ]


def _fill(axes: Axes, polygons: Shapes, swatch: Swatch, view: View) -> None:
    for path in paths_of(polygons, view):
        # A hairline of the same colour closes the seams between classes, and keeps the least patch visible.
        axes.add_artist(PathPatch(path, color=swatch.colour, linewidth=0.15, snap=False))
        if swatch.pattern:
            axes.add_artist(PathPatch(path, **{**fill_style(swatch), "facecolor": "none"}))


def _stroke(axes: Axes, parts: Shapes, view: View, colour: str, dashes: str) -> None:
    width_pt = 1.3 if len(parts) <= 20 else 0.6 if len(parts) <= 500 else 0.3
    halo = [withStroke(linewidth=width_pt + 0.8, foreground="white", alpha=0.7)] if len(parts) <= 500 else []
    for path in paths_of(parts, view, as_outline=True):
        style: dict[str, Any] = {"linewidth": width_pt, "linestyle": dashes, "joinstyle": "round"}
        axes.add_artist(PathPatch(path, fill=False, edgecolor=colour, path_effects=halo, zorder=3, **style))


def _draw_raster(
    axes: Axes, raster: GisRaster, colours: Symbology, view: View, height_in: float
) -> list[Label]:
    is_patterned = _is_numbered(colours.swatches)
    nodes_per_in = DPI / (3 if is_patterned else 1.5)
    columns, rows = round(_MAP_WIDTH_IN * nodes_per_in), round(height_in * nodes_per_in)
    lon_step, lat_step = (view.east - view.west) / columns, (view.south - view.north) / rows
    lons, lats = (
        view.west + (np.arange(columns) + 0.5) * lon_step,
        view.north + (np.arange(rows) + 0.5) * lat_step,
    )
    positions = colours.positions(sampled(raster, lons, lats).ravel()).reshape(rows, columns)
    palette = to_rgba_array([*(swatch.colour for swatch in colours.swatches), "none"])
    image = np.round(palette * 255).astype(np.uint8)[positions]
    extent = (view.west, view.east, view.south, view.north)
    axes.imshow(image, extent=extent, aspect="auto", interpolation="nearest", zorder=1)
    if not is_patterned or not (positions >= 0).any():
        return []
    parts, classes = _traced(positions, (lon_step, 0, view.west, 0, lat_step, view.north))
    for position, swatch in enumerate(colours.swatches):
        if swatch.pattern:
            _fill(axes, parts[classes == position], swatch, view)
    return numbers_on(parts, classes)


def _traced(positions: NDArray[np.intp], transform: tuple[float, ...]) -> tuple[Shapes, NDArray[np.intp]]:
    """Patterns need polygons, so the picture's own pixels are traced."""
    from affine import Affine
    from rasterio.features import shapes

    found = list(shapes(positions.astype("int32"), mask=positions >= 0, transform=Affine(*transform)))
    parts = np.array([shapely.geometry.shape(shape) for shape, _ in found], dtype=object)
    return parts, np.array([position for _, position in found], dtype=np.intp)
