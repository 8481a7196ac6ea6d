"""Interactive maps. Users' text reaches the page only as character references, which no script can run."""

from collections.abc import Sequence
from typing import Any

import folium
import numpy as np
import shapely
from branca.element import Element
from matplotlib.colors import to_rgba_array

from geo_biomass.core.errors import InputError
from geo_biomass.core.exhibits import GisLayer, GisRaster, Map
from geo_biomass.core.labels import class_label, column_label, unit_label
from geo_biomass.core.text import printable
from geo_biomass.outputs import symbology
from geo_biomass.outputs.attributes import POLYGONS, Shapes, attributes_of
from geo_biomass.outputs.symbology import MISSING, Scheme, Swatch, Symbology
from geo_biomass.outputs.tables import rows_of
from geo_biomass.outputs.view import (
    View,
    moved_into,
    parts_in_degrees,
    raster_box,
    sampled,
    view_around,
)

_MOST_VERTICES = 200_000  # of one layer: more would swell the notebook and stall the browser
_MOST_FEATURES = 10_000
_MOST_FIELDS = 14
_MOST_KEYS = 90
_IMAGE_PIXELS = 1200
_MERCATOR_LIMIT_DEG = 85
_OUTLINE_COLOURS = ("#222222", "#cc3311", "#0077bb", "#ee7733")
_GENERALISED = "Shapes are simplified, and the smallest left out, to suit a browser. The GIS files are whole."
_LEGEND_STYLE = (
    "position:fixed;left:10px;bottom:50px;z-index:1000;max-width:300px;max-height:55%;overflow:auto;"
    "padding:6px 9px;background:#fffffff0;border:1px solid #999;font:12px/1.4 sans-serif"
)


def web_map(map_: Map, scheme: Scheme, notes: Sequence[str]) -> folium.Map:
    fill = map_.fill
    layers = [*([fill] if isinstance(fill, GisLayer) else []), *map_.outlines]
    in_degrees = [parts_in_degrees(layer) for layer in layers]
    boxes = [shapely.bounds(parts) for parts, _ in in_degrees]
    view = view_around([*boxes, *([raster_box(fill)] if isinstance(fill, GisRaster) else [])])
    if view is None:
        raise InputError(f"The map {map_.name} has no land to show. See the result's `table()`.")
    page = folium.Map(control_scale=True, prefer_canvas=True)
    colours = symbology.of_exhibit(fill, map_.value_range, scheme) if fill else Symbology("", ())
    keys, notes = list(colours.swatches), [map_.note, *(layer.note for layer in layers), *notes]
    if isinstance(fill, GisRaster):
        _image(fill, colours, view).add_to(page)
    for number, (layer, (parts, rows)) in enumerate(zip(layers, in_degrees, strict=True)):
        is_fill = layer is fill and number == 0
        if is_fill:
            swatches = [
                (*colours.swatches, MISSING)[n] for n in colours.positions(symbology.colouring_values(layer))
            ]
            keys += [MISSING] * (MISSING in swatches)
        else:
            outline = number - isinstance(fill, GisLayer)
            keys.append(Swatch(layer.title, _OUTLINE_COLOURS[outline % len(_OUTLINE_COLOURS)]))
            swatches = [keys[-1]] * len(layer.frame)
        light, rows, is_whole = _lightened(moved_into(view, parts), rows, view)
        notes.append("" if is_whole else _GENERALISED)
        if len(light):
            _features(layer, light, rows, swatches, is_fill).add_to(page)
    folium.LayerControl().add_to(page)
    page.fit_bounds([(view.south, view.west), (view.north, view.east)])
    page.get_root().html.add_child(Element(_legend(map_.title, colours.title, keys, notes)))
    return page


def _html(text: object) -> str:
    """Safe in HTML, in JavaScript's strings and in the Jinja templates through which folium passes it."""
    return "".join(c if c.isalnum() or c in " .,-_" else f"&#{ord(c)};" for c in printable(text))


def _lightened(parts: Shapes, rows: Any, view: View) -> tuple[Shapes, Any, bool]:
    """The parts within a browser's means, their rows, and whether they are unchanged."""
    if shapely.get_num_coordinates(parts).sum() <= _MOST_VERTICES and len(set(rows)) <= _MOST_FEATURES:
        return parts, rows, True
    parts = shapely.simplify(parts, (view.north - view.south) / 3000, preserve_topology=False)
    by_size = np.argsort(-shapely.length(parts), kind="stable")
    by_size = by_size[~shapely.is_empty(parts[by_size])]
    fits = np.cumsum(shapely.get_num_coordinates(parts[by_size])) <= _MOST_VERTICES
    kept = by_size[: max(int(fits.sum()), 1)]
    if len(set(rows[kept])) > _MOST_FEATURES:
        kept = kept[:_MOST_FEATURES]
    return parts[np.sort(kept)], rows[np.sort(kept)], False


def _features(
    layer: GisLayer, parts: Shapes, rows: Any, swatches: list[Swatch], is_fill: bool
) -> folium.GeoJson:
    shown_rows, owners = np.unique(rows, return_inverse=True)
    attributes = attributes_of(layer).iloc[shown_rows, :_MOST_FIELDS]
    rounded = shapely.transform(parts, lambda points: points.round(6))
    shapes = [_joined(group) for group in np.split(rounded, np.flatnonzero(np.diff(owners)) + 1)]
    features = [
        {
            "type": "Feature",
            "id": number,
            "geometry": shapely.geometry.mapping(shape),
            "properties": {
                "about": _tooltip(layer, list(attributes.columns), cells),
                "colour": swatches[row].colour,
            },
        }
        for number, (row, shape, cells) in enumerate(
            zip(shown_rows, shapes, rows_of(attributes), strict=True)
        )
    ]
    are_polygons = shapely.get_dimensions(parts).max() == POLYGONS

    def style(feature: dict[str, Any]) -> dict[str, Any]:
        colour = feature["properties"]["colour"]
        if not are_polygons:
            return {"color": colour, "fillColor": colour, "weight": 2, "fillOpacity": 0.8}
        if is_fill:
            edge = "#444444" if layer.label_by or layer.is_boundary else colour
            return {
                "color": edge,
                "fillColor": colour,
                "weight": 0.8,
                "fillOpacity": 0.7 if layer.colour_by else 0.3,
            }
        return {"color": colour, "weight": 2, "fill": False}

    return folium.GeoJson(
        {"type": "FeatureCollection", "features": features},
        name=_html(layer.title),
        style_function=style,
        marker=folium.CircleMarker(radius=6, fill=True),
        tooltip=folium.GeoJsonTooltip(["about"], labels=False),
    )


def _joined(parts: Shapes) -> Any:
    dimensions = shapely.get_dimensions(parts)
    highest = parts[dimensions == dimensions.max()]
    gather = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[dimensions.max()]
    return highest[0] if len(highest) == 1 else gather(highest)


def _tooltip(layer: GisLayer, names: Sequence[str], cells: Sequence[Any]) -> str:
    lines = [f"<b>{_html(layer.title)}</b>"]
    for name, cell in zip(names, cells, strict=True):
        unit = layer.columns[name].unit if name in layer.columns else ""
        if isinstance(cell, float):
            text = f"{symbology.number_text(cell, unit)} {unit_label(unit)}"
        else:
            text = MISSING.label if cell is None else class_label(cell) if name == layer.colour_by else cell
        lines.append(_html(f"{column_label(name)}: {text}".strip()))
    return "<br>".join(lines)


def _image(raster: GisRaster, colours: Symbology, view: View) -> Any:
    """Its rows are spaced evenly in Web Mercator, as the browser stretches them."""
    south, north = max(view.south, -_MERCATOR_LIMIT_DEG), min(view.north, _MERCATOR_LIMIT_DEG)
    top, bottom = np.arcsinh(np.tan(np.radians([north, south])))
    shares = (np.arange(_IMAGE_PIXELS) + 0.5) / _IMAGE_PIXELS
    lats = np.degrees(np.arctan(np.sinh(top + shares * (bottom - top))))
    values = sampled(raster, view.west + shares * (view.east - view.west), lats)
    palette = to_rgba_array([*(swatch.colour for swatch in colours.swatches), "none"])
    pixels = np.round(palette * 255).astype(np.uint8)[colours.positions(values.ravel()).reshape(values.shape)]
    bounds = [[south, view.west], [north, view.east]]
    return folium.raster_layers.ImageOverlay(pixels, bounds, name=_html(raster.title), opacity=0.75)


def _legend(title: str, subtitle: str, keys: Sequence[Swatch], notes: Sequence[str]) -> str:
    lines = [f"<b>{_html(title)}</b>", _html(subtitle)]
    lines += [
        f'<span style="color:{key.colour}">&#9632;</span> {_html(key.label)}' for key in keys[:_MOST_KEYS]
    ]
    lines += [f"and {len(keys) - _MOST_KEYS:,} more"] if len(keys) > _MOST_KEYS else []
    lines += [f"<small>{_html(note)}</small>" for note in dict.fromkeys(notes) if note]
    return f'<div style="{_LEGEND_STYLE}">{"<br>".join(filter(None, lines))}</div>'
