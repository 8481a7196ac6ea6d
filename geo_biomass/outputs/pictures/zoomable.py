"""A map's scene as the paths and texts of an SVG of bounded size, which the report's script zooms."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from io import BytesIO
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image

from geo_biomass.core.exhibits import Column, GisLayer
from geo_biomass.core.labels import Labels, column_label, unit_label
from geo_biomass.outputs.attributes import LINES, POINTS, POLYGONS, Shapes, attributes_of
from geo_biomass.outputs.pictures import context
from geo_biomass.outputs.pictures.maps import Scene, ground_of
from geo_biomass.outputs.pictures.page import Key
from geo_biomass.outputs.pictures.subject import MOST_NAMES, DrawnLayer, DrawnRaster, names_of
from geo_biomass.outputs.symbology import Swatch, number_text
from geo_biomass.outputs.tables import rows_of
from geo_biomass.outputs.text import shortened
from geo_biomass.outputs.view import View

WIDTH = 16_000  # in the SVG's units, which are whole numbers
_MOST_VERTICES = 60_000  # of one layer, at about five bytes each
_MOST_FEATURES = 1000  # a layer with more is clicked by class
_FIRST_TOWNS = 15
_ZOOMED_LETTER = WIDTH // 200  # about the width of a letter at three times the whole map's scale
_MOST_FIELDS = 20
_LONGEST_TEXT = 120
_KM_PER_DEGREE = 111.2
_SIMPLIFIED = "Shapes are simplified here. The GIS files are whole."


class Mark(NamedTuple):
    """One path. `kind` is its class in the style sheet, and `about` is what a click on it tells."""

    kind: str
    path: str
    swatch: Swatch | None = None
    about: str = ""


class Name(NamedTuple):
    kind: str
    text: str
    x: int
    y: int
    room: int = WIDTH  # it is shown once it is no wider than this


@dataclass(frozen=True)
class ZoomableMap:
    title: str
    height: int
    km_per_unit: float
    background: str
    under: list[Mark]
    png: bytes  # a raster, which lies between `under` and `marks`
    marks: list[Mark]
    names: list[Name]
    legend_title: str
    keys: list[Key]
    notes: list[str]
    width: int = WIDTH

    @property
    def shows_areas(self) -> bool:
        return bool(self.png) or any(mark.kind in ("region", "patch") for mark in self.marks)


def zoomable(scene: Scene) -> ZoomableMap | None:
    view, around = scene.view, scene.around
    if view is None:
        return None
    pen = _Pen(view)
    png = b""
    marks: list[Mark] = []
    names: list[Name] = []
    for drawn in scene.subject:
        if isinstance(drawn, DrawnLayer):
            marks += _layer_marks(drawn, pen)
            names += _layer_names(drawn, pen)
        elif len(drawn.patches[0]):
            paths = pen.paths(*drawn.patches)
            marks += [Mark("patch", d, drawn.swatches[n], drawn.swatches[n].label) for n, d in paths.items()]
        else:
            png = _png(drawn)
    names += _context_names(scene, pen)
    notes = [*scene.notes, _SIMPLIFIED, context.CREDIT * scene.has_context]
    return ZoomableMap(
        scene.title,
        pen.height,
        (view.north - view.south) * _KM_PER_DEGREE / pen.height,
        "#ffffff" if around.land is None else context.SEA,
        list(_background(scene, pen)),
        png,
        marks,
        names,
        scene.legend.title,
        [*map(Key, scene.legend.ramp), *scene.legend.keys],
        list(dict.fromkeys(filter(None, notes))),
    )


class _Pen:
    """Turns shapes in a view's degrees into SVG paths."""

    def __init__(self, view: View) -> None:
        self.height = round(WIDTH * view.height_over_width)
        self._corner = np.array([view.west, view.north])
        self._scale = np.array([WIDTH / (view.east - view.west), -self.height / (view.north - view.south)])

    def placed(self, lon_lats: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray((lon_lats - self._corner) * self._scale)

    def spot(self, shape: shapely.Geometry) -> tuple[int, int]:
        x, y = self.placed(shapely.get_coordinates(shapely.point_on_surface(shape)))[0]
        return round(x), round(y)

    def paths(self, parts: Shapes, groups: NDArray[np.intp]) -> dict[int, str]:
        """One path for each group of single parts, on the finest lattice that keeps them within the limit."""
        is_polygon = shapely.get_dimensions(parts) == POLYGONS
        rings, ring_parts = shapely.get_rings(parts[is_polygon], return_index=True)
        owners = np.concatenate([groups[is_polygon][ring_parts], groups[~is_polygon]])
        lon_lats, strokes = shapely.get_coordinates(np.append(rings, parts[~is_polygon]), return_index=True)
        points, strokes = _thinned(self.placed(lon_lats), strokes, owners, len(rings))
        starts = np.flatnonzero(np.diff(strokes, prepend=-1))
        moves = np.diff(points, axis=0, prepend=0)
        moves[starts] = points[starts]
        pairs = [f"{x} {y}" for x, y in zip(*moves.T.tolist(), strict=True)]
        paths: dict[int, list[str]] = {}
        for start, end in zip(starts.tolist(), [*starts[1:].tolist(), len(pairs)], strict=False):
            line = " ".join(pairs[start + 1 : end]).replace(" -", "-") or ".1 0"  # a dot, by its round ends
            paths.setdefault(int(owners[strokes[start]]), []).append(f"M{pairs[start]}l{line}")
        return {group: "".join(pieces) for group, pieces in paths.items()}


def _thinned(
    exact: NDArray[np.float64], strokes: NDArray[np.intp], owners: NDArray[np.intp], ring_count: int
) -> tuple[NDArray[np.int64], NDArray[np.intp]]:
    """Snapping keeps neighbours' shared edges together, which simplifying each shape would not."""
    leaders = np.unique(owners, return_index=True)[1]  # so that no group vanishes, however small
    step = max(1, len(exact) // (4 * _MOST_VERTICES))
    while True:
        points = np.round(exact / step).astype(np.int64) * step
        kept = np.flatnonzero(
            np.diff(points, axis=0, prepend=0).any(axis=1) | (np.diff(strokes, prepend=-1) != 0)
        )
        points, own = points[kept], strokes[kept]
        before, after = np.diff(points, axis=0, prepend=0), np.diff(points, axis=0, append=0)
        is_end = (np.diff(own, prepend=-1) != 0) | (np.diff(own, append=-1) != 0)
        turns = (before[:, 0] * after[:, 1] != before[:, 1] * after[:, 0]) | (
            (before * after).sum(axis=1) < 0
        )
        points, own = points[is_end | turns], own[is_end | turns]
        shows = (np.bincount(own)[own] > 3) | (own >= ring_count) | np.isin(own, leaders)
        if shows.sum() <= _MOST_VERTICES or step > WIDTH // 200:
            # Countless points or short lines stay as many on any lattice, so the rest are left out.
            return points[shows][: 2 * _MOST_VERTICES], own[shows][: 2 * _MOST_VERTICES]
        step += (step + 1) // 2


def _background(scene: Scene, pen: _Pen) -> Iterator[Mark]:
    for kind, parts in context.backdrop_of(scene.around, ground_of(scene.subject)).items():
        yield from (Mark(kind, path) for path in pen.paths(parts, np.zeros(len(parts), np.intp)).values())


def _layer_marks(drawn: DrawnLayer, pen: _Pen) -> Iterator[Mark]:
    shaped, layer = drawn.shaped, drawn.shaped.layer
    is_by_feature = len(layer.frame) <= _MOST_FEATURES
    groups = shaped.rows if is_by_feature else shaped.positions
    swatches = {group: shaped.keys[n].swatch for group, n in np.unique([groups, shaped.positions], axis=1).T}
    abouts = _abouts(layer) if is_by_feature else [key.swatch.label for key in shaped.keys]
    area = ("region" if shaped.is_regions else "patch") if shaped.is_fill else "outline"
    dimensions = shapely.get_dimensions(drawn.parts)
    for dimension, kind in ((POLYGONS, area), (LINES, "line"), (POINTS, "point")):
        paths = pen.paths(drawn.parts[dimensions == dimension], groups[dimensions == dimension])
        for group, path in paths.items():
            yield from [Mark("rim", path)] * (dimension == POINTS)
            yield Mark(kind, path, swatches[group], abouts[group])


def _abouts(layer: GisLayer) -> list[str]:
    """For each feature, a heading and then a line for each field."""
    attributes, names = attributes_of(layer), names_of(layer)
    fields = attributes.drop(columns=[layer.label_by, "label"], errors="ignore").iloc[:, :_MOST_FIELDS]

    def line(name: str, cell: object) -> str:
        unit = layer.columns.get(name, Column("")).unit
        if isinstance(cell, float) and unit != "year":
            text = f"{number_text(cell, unit)} {unit_label(unit)}"
        else:
            text = Labels().cell(name, str(cell))
        return f"{column_label(name)}: {text.strip()}"

    abouts = []
    for row, cells in enumerate(rows_of(fields)):
        heading = Labels().cell(layer.label_by or "", names[row]) if names else layer.title
        lines = [
            line(name, cell)
            for name, cell in zip(fields.columns, cells, strict=True)
            if cell not in (None, "")
        ]
        abouts.append(
            "\n".join(shortened(" ".join(text.split()), _LONGEST_TEXT) for text in (heading, *lines))
        )
    return abouts


def _layer_names(drawn: DrawnLayer, pen: _Pen) -> Sequence[Name]:
    names = []
    for label in drawn.labels()[:MOST_NAMES]:
        (west, _), (east, _) = pen.placed(np.reshape(label.shape.bounds, (2, 2)))
        is_area = shapely.get_dimensions(label.shape) == POLYGONS
        text = shortened(f"{label.text} {label.value}".strip(), 40)
        kind, room = ("area", round(east - west)) if is_area else ("place", WIDTH)
        names.append(Name(kind, text, *pen.spot(label.shape), room))
    return names


def _context_names(scene: Scene, pen: _Pen) -> Iterator[Name]:
    """Lesser towns, and any that would hide the project's own land, wait until the map is zoomed."""
    yield from (Name("country", name, *pen.spot(shape)) for name, shape in scene.around.countries)
    ground = shapely.STRtree(ground_of(scene.subject))
    for rank, (name, point) in enumerate(scene.around.towns[:MOST_NAMES]):
        is_early = rank < _FIRST_TOWNS and not len(ground.query(point))
        yield Name("town", name, *pen.spot(point), WIDTH if is_early else len(name) * _ZOOMED_LETTER)


def _png(raster: DrawnRaster) -> bytes:
    file = BytesIO()
    Image.fromarray(raster.pixels()).save(file, "PNG", compress_level=3)
    return file.getvalue()
