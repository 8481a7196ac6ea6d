"""QGIS styles (QML). They are built as XML trees, and users' text never enters an expression."""

import math
from collections.abc import Callable, Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from geo_biomass.core.exhibits import GisLayer
from geo_biomass.core.text import printable
from geo_biomass.outputs.attributes import LINES, POINTS, POLYGONS
from geo_biomass.outputs.symbology import MISSING, Swatch, Symbology

QGIS_VERSION = "3.22.0"
_BRUSHES = {
    "/": "b_diagonal",
    "\\": "f_diagonal",
    "x": "diagonal_x",
    "-": "horizontal",
    "|": "vertical",
    "+": "cross",
}
_OUTLINE = "#333333"
_MOST_LABELS = 200


def layer_style(
    layer: GisLayer,
    symbology: Symbology,
    dimension: int,
    fields: Mapping[str, str],
    about: str,
    stored_as: Callable[[str], str] = str,
) -> str:
    """`fields` and `stored_as` give the names and the text values as the file holds them."""
    is_labelled = layer.label_by is not None and len(layer.frame) <= _MOST_LABELS
    root = _root(about, "Symbology|Labeling|Metadata", labelsEnabled=int(is_labelled))
    if layer.colour_by is None:
        renderer = add_element(root, "renderer-v2", type="singleSymbol")
        swatches = list(symbology.swatches)
    elif symbology.is_ramp:
        has_gaps = bool(layer.frame[layer.colour_by].isna().any())
        renderer = (_rules if has_gaps else _ranges)(root, fields[layer.colour_by], symbology)
        swatches = [*symbology.swatches, *[MISSING] * has_gaps]
    else:
        swatches = [*symbology.swatches, *[MISSING] * bool(layer.frame[layer.colour_by].isna().any())]
        renderer = _categories(root, fields[layer.colour_by], swatches, stored_as)
    symbols = add_element(renderer, "symbols")
    for number, swatch in enumerate(swatches):
        _symbol(symbols, number, swatch, dimension, layer)
    if is_labelled and layer.label_by:
        _labels(root, fields[layer.label_by], dimension)
    return xml_text(root)


def raster_style(symbology: Symbology, about: str) -> str:
    root = _root(about, "Symbology|Metadata")
    pipe = add_element(root, "pipe")
    if not symbology.is_ramp:
        palette = add_element(
            add_element(pipe, "rasterrenderer", type="paletted", band=1, opacity=1), "colorPalette"
        )
        for swatch in symbology.swatches:
            add_element(
                palette,
                "paletteEntry",
                value=swatch.value,
                color=swatch.colour,
                alpha=255,
                label=swatch.label,
            )
        return xml_text(root)
    ends = {"classificationMin": symbology.swatches[0].low, "classificationMax": symbology.swatches[-1].high}
    renderer = add_element(pipe, "rasterrenderer", type="singlebandpseudocolor", band=1, opacity=1, **ends)
    shader = add_element(
        add_element(renderer, "rastershader"), "colorrampshader", colorRampType="DISCRETE", clip=0
    )
    for swatch in symbology.swatches:
        limit = math.inf if swatch is symbology.swatches[-1] else _just_below(swatch.high)
        add_element(shader, "item", value=limit, color=swatch.colour, alpha=255, label=swatch.label)
    return xml_text(root)


def is_outline(layer: GisLayer) -> bool:
    """Whether its polygons are left unfilled."""
    return (layer.is_boundary or layer.is_reach) and layer.colour_by is None


def add_element(parent: Element, tag: str, /, **attributes: object) -> Element:
    return SubElement(parent, tag, {name: printable(value) for name, value in attributes.items()})


def _root(about: str, categories: str, **attributes: object) -> Element:
    root = add_element(Element(""), "qgis", version=QGIS_VERSION, styleCategories=categories, **attributes)
    metadata = add_element(root, "resourceMetadata")
    add_element(metadata, "title").text = printable(about.partition("\n")[0])
    add_element(metadata, "abstract").text = printable(about)
    return root


def xml_text(root: Element) -> str:
    indent(root)
    return f"<!DOCTYPE qgis>\n{tostring(root, encoding='unicode')}\n"


def _just_below(limit: float) -> float:
    """QGIS puts a value that is on a break in the range below it, and our maps in the range above."""
    return math.nextafter(limit, -math.inf)


def _ranges(root: Element, field: str, symbology: Symbology) -> Element:
    renderer = add_element(
        root, "renderer-v2", type="graduatedSymbol", attr=field, graduatedMethod="GraduatedColor"
    )
    ranges = add_element(renderer, "ranges")
    for number, swatch in enumerate(symbology.swatches):
        # A shapefile rounds to 15 decimals, which must not push the least or the greatest value outside.
        lower = swatch.low - 1e-12 * (number == 0)
        upper = swatch.high + 1e-12 if swatch is symbology.swatches[-1] else _just_below(swatch.high)
        add_element(
            ranges, "range", lower=lower, upper=upper, symbol=number, label=swatch.label, render="true"
        )
    return renderer


def _rules(root: Element, field: str, symbology: Symbology) -> Element:
    """Ranges as rules, because a graduated style would leave features with no value undrawn."""
    renderer = add_element(root, "renderer-v2", type="RuleRenderer")
    rules = add_element(renderer, "rules", key="all")
    column = '"' + field.replace('"', '""') + '"'
    last = len(symbology.swatches) - 1
    for number, swatch in enumerate(symbology.swatches):
        tests = [f"{column} >= {swatch.low!r}"] * (number > 0) + [f"{column} < {swatch.high!r}"] * (
            number < last
        )
        test = " AND ".join(tests) or f"{column} IS NOT NULL"
        add_element(rules, "rule", key=number, symbol=number, label=swatch.label, filter=test)
    add_element(rules, "rule", key=last + 1, symbol=last + 1, label=MISSING.label, filter=f"{column} IS NULL")
    return renderer


def _categories(
    root: Element, field: str, swatches: list[Swatch], stored_as: Callable[[str], str]
) -> Element:
    renderer = add_element(root, "renderer-v2", type="categorizedSymbol", attr=field)
    categories = add_element(renderer, "categories")
    for number, swatch in enumerate(swatches):
        value = "" if swatch.value is None else stored_as(printable(swatch.value))
        add_element(categories, "category", value=value, symbol=number, label=swatch.label, render="true")
    return renderer


def _symbol(symbols: Element, number: int, swatch: Swatch, dimension: int, layer: GisLayer) -> None:
    symbol = add_element(symbols, "symbol", name=number, type=("marker", "line", "fill")[dimension], alpha=1)
    if dimension == POINTS:
        _symbol_layer(symbol, "SimpleMarker", color=swatch.colour, outline_color=_OUTLINE, size=2.8)
    elif dimension == LINES:
        _symbol_layer(symbol, "SimpleLine", line_color=swatch.colour, line_width=0.6)
    elif is_outline(layer):
        _symbol_layer(symbol, "SimpleFill", style="no", outline_color=_OUTLINE, outline_width=0.5)
    else:
        # Outlines would blacken a layer traced from small cells. Labelled features are whole regions.
        outline = _OUTLINE if layer.label_by else swatch.colour
        _symbol_layer(symbol, "SimpleFill", color=swatch.colour, outline_color=outline, outline_width=0)
    if swatch.pattern and dimension == POLYGONS:
        _symbol_layer(
            symbol, "SimpleFill", color=swatch.ink, style=_BRUSHES[swatch.pattern], outline_style="no"
        )


def _symbol_layer(symbol: Element, kind: str, **properties: object) -> None:
    options = add_element(add_element(symbol, "layer", **{"class": kind, "enabled": 1}), "Option", type="Map")
    for name, value in properties.items():
        add_element(options, "Option", type="QString", name=name, value=value)


def _labels(root: Element, field: str, dimension: int) -> None:
    settings = add_element(add_element(root, "labeling", type="simple"), "settings")
    font = {"fontFamily": "Arial", "fontWeight": 50, "fontSize": 9, "textColor": "34,34,34,255"}
    text = add_element(settings, "text-style", fieldName=field, isExpression=0, **font)
    add_element(
        text, "text-buffer", bufferDraw=1, bufferSize=0.8, bufferSizeUnits="MM", bufferColor="255,255,255,255"
    )
    add_element(
        settings, "placement", placement=2 if dimension == LINES else 0, dist=1.5 * (dimension == POINTS)
    )
    add_element(settings, "rendering", drawLabels=1)
