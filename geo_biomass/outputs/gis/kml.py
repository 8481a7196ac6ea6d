"""KML for registries and Google Earth."""

from html import escape
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import shapely

from geo_biomass.core.exhibits import GisLayer
from geo_biomass.outputs.gis.attributes import POINTS, POLYGONS, shapes_of, single_parts, storable_attributes
from geo_biomass.outputs.tables import rows_of
from geo_biomass.outputs.text import printable
from geo_biomass.spatial.geodesy import WGS84, reproject

_DECIMALS = 9  # a tenth of a millimetre


def write_kml(layer: GisLayer, about: str, path: Path) -> None:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add_text(document, "name", layer.title)
    _add_text(document, "description", escape(about))
    _add_style(document)
    attributes = storable_attributes(layer)
    shapes = shapely.orient_polygons(reproject(shapes_of(layer), layer.frame.crs, WGS84))
    for row, shape in zip(rows_of(attributes), shapes, strict=True):
        values = dict(zip(attributes.columns, row, strict=True))
        _add_placemark(document, values.get(layer.label_by) or layer.title, values, shape)
    indent(root)
    path.write_bytes(tostring(root, encoding="utf-8", xml_declaration=True))


def _add_text(parent: Element, tag: str, text: object) -> None:
    """Viewers read names and values as HTML, so angle brackets give way to look-alikes that are not markup."""
    SubElement(parent, tag).text = printable(text).replace("<", "\uff1c").replace(">", "\uff1e")


def _add_style(document: Element) -> None:
    style = SubElement(document, "Style", id="boundary")
    line = SubElement(style, "LineStyle")
    _add_text(line, "color", "ff00d7ff")  # alpha, blue, green, red: yellow shows on imagery
    _add_text(line, "width", 2)
    _add_text(SubElement(style, "PolyStyle"), "color", "2200d7ff")


def _add_placemark(document: Element, name: object, values: dict[str, Any], shape: Any) -> None:
    placemark = SubElement(document, "Placemark")
    _add_text(placemark, "name", name)
    _add_text(placemark, "styleUrl", "#boundary")
    data = SubElement(placemark, "ExtendedData")
    for field, value in values.items():
        if value is not None:
            _add_text(SubElement(data, "Data", name=printable(field)), "value", value)
    parts, _ = single_parts(shapely.force_2d([shape]))
    holder = SubElement(placemark, "MultiGeometry") if len(parts) > 1 else placemark
    for part in parts:
        _add_part(holder, part)


def _add_part(holder: Element, part: Any) -> None:
    dimension = shapely.get_dimensions(part)
    if dimension != POLYGONS:
        _add_coordinates(SubElement(holder, "Point" if dimension == POINTS else "LineString"), part)
        return
    polygon = SubElement(holder, "Polygon")
    for number, ring in enumerate(shapely.get_rings(part)):
        side = SubElement(polygon, "innerBoundaryIs" if number else "outerBoundaryIs")
        _add_coordinates(SubElement(side, "LinearRing"), ring)


def _add_coordinates(parent: Element, part: Any) -> None:
    points = shapely.get_coordinates(part).tolist()
    text = " ".join(f"{lon:.{_DECIMALS}f},{lat:.{_DECIMALS}f}" for lon, lat in points)
    SubElement(parent, "coordinates").text = text
