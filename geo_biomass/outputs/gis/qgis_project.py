"""`project.qgz`: a QGIS project of every layer and raster, in a group for each analysis, on relative paths."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring

import numpy as np
import shapely
from pyproj import CRS, Transformer

from geo_biomass.core.exhibits import GisLayer, GisRaster
from geo_biomass.core.results import Result
from geo_biomass.outputs.archives import write_zip
from geo_biomass.outputs.attributes import POLYGONS, dimension_of, shapes_of
from geo_biomass.outputs.gis.styles import QGIS_VERSION, add_element, is_outline, xml_text
from geo_biomass.outputs.view import View, parts_in_degrees, raster_box, view_around
from geo_biomass.spatial.geodesy.shapes import WGS84

_PACIFIC = "EPSG:3832"  # a Mercator centred on 150°E, in which land across the antimeridian is in one piece
_RASTERS = POLYGONS + 2


@dataclass(frozen=True, eq=False)
class Entry:
    """A GeoPackage or GeoTIFF that has been written, and its style as QML."""

    exhibit: GisLayer | GisRaster
    file_name: str
    crs: CRS
    style: str
    legend_length: int

    @property
    def depth(self) -> int:
        """Points lie over lines, those over outlines, those over filled polygons, and those over rasters."""
        if isinstance(self.exhibit, GisRaster):
            return _RASTERS
        dimension = dimension_of(shapes_of(self.exhibit))
        return dimension + (dimension == POLYGONS and not is_outline(self.exhibit))

    @property
    def is_opaque(self) -> bool:
        return self.depth > POLYGONS


@dataclass(frozen=True, eq=False)
class _Group:
    title: str
    entries: list[Entry]
    shown_fill: Entry | None
    view: View | None

    @property
    def depth(self) -> tuple[bool, int, int]:
        """A group lies over those that would hide it: by size, and at like sizes by its detail."""
        size = round(math.log2(self.view.span_deg)) if self.view else 0
        return self.shown_fill is not None, size, -(self.shown_fill.legend_length if self.shown_fill else 0)


def write_qgis_project(
    written: Sequence[tuple[Result, Sequence[Entry]]], title: str, crs: CRS | None, path: Path
) -> None:
    groups = sorted((_group(result, entries) for result, entries in written), key=lambda group: group.depth)
    root = add_element(Element(""), "qgis", version=QGIS_VERSION, projectname=title)
    add_element(root, "title").text = root.get("projectname")
    # The project opens on the first filled layer, or else on the widest group.
    views = [g.view for g in groups if g.shown_fill and g.view] + [g.view for g in groups[::-1] if g.view]
    _add_canvas(root, views[0] if views else View(-180, -90, 180, 90), crs)
    tree, layers = add_element(root, "layer-tree-group"), add_element(root, "projectlayers")
    for group in groups:
        # One fill that showed through the gaps in another would be misread as part of it.
        is_on = group.shown_fill is None or group is next(g for g in groups if g.shown_fill)
        branch = add_element(tree, "layer-tree-group", name=group.title, **_state(is_on))
        for entry in group.entries:
            _add_layer(branch, layers, entry, is_shown=entry is group.shown_fill or not entry.is_opaque)
    properties = add_element(root, "properties")
    for scope, key, kind, value in (
        ("Paths", "Absolute", "bool", "false"),
        ("SpatialRefSys", "ProjectionsEnabled", "int", "1"),
        ("Measure", "Ellipsoid", "QString", "EPSG:7030"),  # so that QGIS measures areas as the tables do
    ):
        add_element(add_element(properties, scope), key, type=kind).text = value
    write_zip({f"{path.stem}.qgs": xml_text(root).encode()}, path)


def _group(result: Result, entries: Sequence[Entry]) -> _Group:
    """Of its filled layers and rasters, only that of the result's main map is switched on."""
    main = [(type(map_.fill), map_.fill.name) for map_ in result.maps[:1] if map_.fill]
    fill = next((e for e in entries if e.is_opaque and (type(e.exhibit), e.exhibit.name) in main), None)
    in_order = sorted(entries, key=lambda entry: (entry.depth, entry is not fill))
    boxes = [
        raster_box(e.exhibit) if isinstance(e.exhibit, GisRaster) else _boxes(e.exhibit)
        for e in ([fill] if fill else entries)
    ]
    return _Group(result.title, in_order, fill, view_around(boxes))


def _boxes(layer: GisLayer) -> np.ndarray:
    return shapely.bounds(parts_in_degrees(layer)[0])


def _add_canvas(root: Element, view: View, crs: CRS | None) -> None:
    crs = crs or CRS(_PACIFIC if view.west < 180 < view.east and view.east - view.west < 120 else WGS84)
    _add_crs(add_element(root, "projectCrs"), crs)
    to_project = Transformer.from_crs(WGS84, crs, always_xy=True)
    bounds = to_project.transform_bounds(view.west, view.south, view.east, view.north)
    extent = {
        name: round(value, 6) for name, value in zip(("xmin", "ymin", "xmax", "ymax"), bounds, strict=True)
    }
    canvas = add_element(root, "mapcanvas", name="theMapCanvas", annotationsVisible=1)
    corners = add_element(canvas, "extent")
    for name, value in extent.items():
        add_element(corners, name).text = str(value)
    _add_crs(add_element(canvas, "destinationsrs"), crs)
    _add_crs(add_element(add_element(root, "ProjectViewSettings"), "DefaultViewExtent", **extent), crs)


def _add_crs(parent: Element, crs: CRS) -> None:
    system = add_element(parent, "spatialrefsys")
    add_element(system, "wkt").text = crs.to_wkt()
    if "id" in (definition := crs.to_json_dict()):
        add_element(system, "authid").text = "{authority}:{code}".format(**definition["id"])


def _state(is_on: bool) -> dict[str, object]:
    return {"checked": "Qt::Checked" if is_on else "Qt::Unchecked", "expanded": int(is_on)}


def _add_layer(branch: Element, layers: Element, entry: Entry, *, is_shown: bool) -> None:
    is_raster, style = isinstance(entry.exhibit, GisRaster), fromstring(entry.style)
    source = f"./{entry.file_name}" + ("" if is_raster else f"|layername={Path(entry.file_name).stem}")
    # QGIS replaces an id of ten characters or fewer, and the tree then loses its layer.
    identity = f"geo_biomass_{len(layers) + 1}"
    name, provider = entry.exhibit.title + " (raster)" * is_raster, "gdal" if is_raster else "ogr"
    node = add_element(branch, "layer-tree-layer", id=identity, name=name, source=source, **_state(is_shown))
    node.set("providerKey", provider)
    kind = {"type": "raster" if is_raster else "vector", "labelsEnabled": style.get("labelsEnabled", 0)}
    layer = add_element(layers, "maplayer", **kind)
    texts = {"id": identity, "datasource": source, "layername": node.get("name"), "provider": provider}
    for tag, text in texts.items():
        add_element(layer, tag).text = text
    _add_crs(add_element(layer, "srs"), entry.crs)
    layer.extend(style)
