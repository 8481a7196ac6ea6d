"""KML for registries and Google Earth."""

from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geo_biomass.core.exhibits import GisLayer
from geo_biomass.core.text import printable
from geo_biomass.outputs.attributes import (
    POINTS,
    POLYGONS,
    Shapes,
    shapes_of,
    single_parts,
    storable_attributes,
)
from geo_biomass.outputs.tables import rows_of
from geo_biomass.spatial.geodesy.shapes import WGS84, reproject

# Colours are alpha, blue, green and red. Yellow shows on imagery.
_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<name>{name}</name>
<description>{about}</description>
<Style id="boundary">
<LineStyle><color>ff00d7ff</color><width>2</width></LineStyle><PolyStyle><color>2200d7ff</color></PolyStyle>
</Style>
"""


def write_kml(layer: GisLayer, about: str, path: Path) -> None:
    attributes = storable_attributes(layer)
    fields = [_text(field) for field in attributes.columns]
    names = (
        [row[0] for row in rows_of(attributes[[layer.label_by]])]
        if layer.label_by
        else [None] * len(attributes)
    )
    shapes = _geometries(reproject(shapes_of(layer), layer.frame.crs, WGS84))
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(_HEAD.format(name=_text(layer.title), about=_text(about)))
        for name, row, shape in zip(names, rows_of(attributes), shapes, strict=True):
            file.write(
                _placemark(layer.title if name is None else name, dict(zip(fields, row, strict=True)), shape)
            )
        file.write("</Document></kml>\n")


def _text(text: object) -> str:
    """Viewers read even escaped text as HTML, so angle brackets give way to look-alikes."""
    return escape(printable(text).replace("<", "\uff1c").replace(">", "\uff1e"))


def _placemark(name: object, values: dict[str, Any], shape: str) -> str:
    data = "".join(
        f'<Data name="{field}"><value>{_text(value)}</value></Data>\n'
        for field, value in values.items()
        if value is not None
    )
    return (
        f"<Placemark><name>{_text(name)}</name><styleUrl>#boundary</styleUrl>\n"
        f"<ExtendedData>\n{data}</ExtendedData>\n{shape}</Placemark>\n"
    )


def _geometries(shapes: Shapes) -> list[str]:
    parts, owners = single_parts(shapely.orient_polygons(shapes))
    dimensions = shapely.get_dimensions(parts)
    rings = _coordinates(shapely.get_rings(parts[dimensions == POLYGONS]))
    others = _coordinates(parts[dimensions != POLYGONS])
    texts: list[list[str]] = [[] for _ in shapes]
    for owner, dimension, holes in zip(
        owners, dimensions, shapely.get_num_interior_rings(parts), strict=True
    ):
        if dimension == POLYGONS:
            sides = ["outerBoundaryIs", *["innerBoundaryIs"] * holes]
            tag, content = (
                "Polygon",
                "".join(f"<{s}><LinearRing>{next(rings)}</LinearRing></{s}>" for s in sides),
            )
        else:
            tag, content = "Point" if dimension == POINTS else "LineString", next(others)
        texts[owner].append(f"<{tag}>{content}</{tag}>\n")
    return [
        f"<MultiGeometry>{''.join(text)}</MultiGeometry>" if len(text) > 1 else "".join(text)
        for text in texts
    ]


def _coordinates(paths: Shapes) -> Iterator[str]:
    """To nine decimals, which is a tenth of a millimetre."""
    points, counts = shapely.get_coordinates(paths), shapely.get_num_coordinates(paths)
    for end, count in zip(np.cumsum(counts), counts, strict=True):
        pairs = (f"{lon:.9f},{lat:.9f}" for lon, lat in points[end - count : end].tolist())
        yield f"<coordinates>{' '.join(pairs)}</coordinates>"
