"""What a map is for: its layers and its raster as paths and pixels, with their legend entries and labels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from geo_biomass.core.exhibits import Column, GisLayer, GisRaster
from geo_biomass.outputs import symbology
from geo_biomass.outputs.attributes import LINES, POINTS, POLYGONS, Shapes
from geo_biomass.outputs.colours import PALETTE
from geo_biomass.outputs.pictures.labels import Label, Labelling, largest_parts
from geo_biomass.outputs.pictures.lettering import ALERT, DPI, INK, SOFT_INK
from geo_biomass.outputs.pictures.page import Key, fill_style, point_style
from geo_biomass.outputs.symbology import MISSING, Scheme, Swatch, Symbology
from geo_biomass.outputs.view import View, moved_into, parts_in_degrees, paths_of, sampled

MOST_NAMES = 300
_MOST_OUTLINED = 2000
_MOST_VECTOR_VERTICES = 150_000  # a layer with more goes into a PDF as pixels, which bounds the file's size
_MOST_VECTOR_POINTS = 5000
_OUTLINES = ((INK, "-"), (ALERT, "--"), ("#0c6493", "-."), ("#794f84", ":"))
_MARKERS = (("#ffffff", "o"), ("#ee7733", "^"), ("#0077bb", "s"), ("#cc3311", "D"))
_PALE = "#fbe3b8"
_PLAIN_FILL_WEIGHT = 0.25  # text over a region of one colour hides less than text over a line


@dataclass(frozen=True)
class Shaped:
    """A layer's single parts in degrees, with the row and the legend entry of each."""

    layer: GisLayer
    parts: Shapes
    rows: NDArray[np.intp]
    keys: list[Key]
    positions: NDArray[np.intp]
    is_fill: bool

    @property
    def is_regions(self) -> bool:
        """Whether its polygons are whole regions or parcels, and not patches traced from cells."""
        return bool(self.layer.label_by or self.layer.is_boundary or not self.is_fill)


def filled(layer: GisLayer, colours: Symbology) -> Shaped:
    parts, rows = parts_in_degrees(layer)
    positions = colours.positions(symbology.colouring_values(layer))[rows]
    swatches = [*colours.swatches, *[MISSING] * bool((positions < 0).any())]
    if layer.is_reach:
        key = Key(Swatch(layer.title, ALERT), "line")
        return Shaped(layer, parts, rows, [key], np.zeros(len(parts), dtype=np.intp), is_fill=False)
    if layer.colour_by is None and layer.is_boundary:
        swatches = [replace(swatches[0], colour=_PALE)]  # as it is the ground for other layers
    markers = "o" if colours.is_ramp else "os^DvPX"
    keys = [
        (Key(swatch, "point", markers[n % len(markers)]), Key(swatch, "line"), Key(swatch))[_dimension(parts)]
        for n, swatch in enumerate(swatches)
    ]
    return Shaped(layer, parts, rows, keys, positions % max(len(keys), 1), is_fill=True)


def outlined(layers: Sequence[GisLayer], scheme: Scheme) -> Iterator[Shaped]:
    """Polygons are only outlined here. Lines and points keep their classes, if they have a few."""
    markers = outlines = 0
    for layer in layers:
        parts, rows = parts_in_degrees(layer)
        if not len(parts):
            continue
        if _dimension(parts) != POLYGONS and layer.colour_by:
            colours = symbology.of_exhibit(layer, scheme=scheme)
            if not colours.is_ramp and len(colours.swatches) <= len(PALETTE):
                yield replace(filled(layer, colours), is_fill=False)
                continue
        if _dimension(parts) == POINTS:
            colour, marker = ("#ffdd00", "*") if len(parts) == 1 and not markers else _MARKERS[markers % 4]
            key, markers = Key(Swatch(layer.title, colour), "point", marker), markers + 1
        else:
            colour, dashes = _OUTLINES[outlines % len(_OUTLINES)]
            colour = ALERT if layer.is_reach and not outlines else colour
            key, outlines = Key(Swatch(layer.title, colour), "line", dashes), outlines + 1
        yield Shaped(layer, parts, rows, [key], np.zeros(len(parts), dtype=np.intp), is_fill=False)


def _dimension(parts: Shapes) -> int:
    return int(shapely.get_dimensions(parts).max()) if len(parts) else POLYGONS


def names_of(layer: GisLayer) -> list[str]:
    if layer.label_by is None:
        return []
    names = layer.frame[layer.label_by]
    return list(map(str, names.astype(object).where(names.notna(), "")))


class DrawnLayer:
    """A layer in one view. Its paths are made once, for the labels to avoid and for each format to draw."""

    def __init__(self, shaped: Shaped, view: View) -> None:
        self.shaped, self.view, self.parts = shaped, view, moved_into(view, shaped.parts)
        dimensions = shapely.get_dimensions(self.parts)
        self.polygons = self.parts[dimensions == POLYGONS]
        is_filled = (dimensions == POLYGONS) & shaped.is_fill
        is_stroked, is_point = ~is_filled & (dimensions >= LINES), dimensions == POINTS
        own = [shaped.positions == position for position in range(len(shaped.keys))]
        self._fills = [list(paths_of(self.parts[mine & is_filled], view)) for mine in own]
        self._lines = [list(paths_of(self.parts[mine & is_stroked], view, as_outline=True)) for mine in own]
        self._points = [shapely.get_coordinates(self.parts[mine & is_point]) for mine in own]
        has_edges = shaped.is_regions and is_filled.sum() <= _MOST_OUTLINED
        self._edges = list(paths_of(self.parts[is_filled & has_edges], view, as_outline=True))

    def claim_room(self, labelling: Labelling) -> None:
        room, to_points = labelling.room, labelling.to_points
        weight = _PLAIN_FILL_WEIGHT if self.shaped.is_regions else 1
        room.ink(_all(self._fills), to_points, is_filled=True, weight=weight)
        room.ink([*self._edges, *_all(self._lines)], to_points, is_filled=False)
        labelling.keep_clear(np.concatenate([np.empty((0, 2)), *self._points])[:_MOST_OUTLINED])

    def labels(self) -> list[Label]:
        """The classes' ids, or else the features' names, with their values where those colour the map."""
        shaped, layer = self.shaped, self.shaped.layer
        swatches = [key.swatch for key in shaped.keys]
        if any(swatch.tag for swatch in swatches):
            return tags_on(self.parts, shaped.positions, swatches)
        names, values = names_of(layer), symbology.colouring_values(layer)
        if not names or (shaped.is_fill and layer.label_by == layer.colour_by):
            return []
        has_values = shaped.is_fill and values.dtype.kind == "f"
        unit = layer.columns.get(layer.colour_by or "", Column("")).unit
        inks = dict(zip(shaped.rows, shaped.positions, strict=True))
        labels = {}  # by name and place, since a place may have a row for each of its residues
        for row, part in largest_parts(self.parts, shaped.rows):
            label = Label(names[row], part, ink=swatches[inks[row]].ink * shaped.is_fill)
            if has_values and np.isfinite(values[row]):
                label = replace(label, value=symbology.number_text(values[row], unit), rank=values[row])
            labels[label.text, part.bounds] = label
        return list(labels.values())

    def draw(self, axes: Axes) -> None:
        for path in paths_of(self.polygons, self.view) if self.shaped.layer.is_reach else ():
            axes.add_artist(PathPatch(path, facecolor="white", alpha=0.3, linewidth=0, zorder=0.6))
        is_heavy = sum(map(len, _all([*self._fills, *self._lines]))) > _MOST_VECTOR_VERTICES
        for key, fills, lines, points in zip(
            self.shaped.keys, self._fills, self._lines, self._points, strict=True
        ):
            _fill(axes, fills, key.swatch, rasterized=is_heavy)
            self._stroke(axes, lines, key, is_heavy)
            if len(points):
                style = point_style(key.swatch, key.style if key.shape == "point" else "o")
                axes.plot(*points.T, zorder=4, rasterized=len(points) > _MOST_VECTOR_POINTS, **style)
        edge: dict[str, Any] = {"edgecolor": SOFT_INK, "linewidth": 0.4}
        for path in self._edges:
            axes.add_artist(
                PathPatch(path, fill=False, zorder=2, joinstyle="round", rasterized=is_heavy, **edge)
            )

    def _stroke(self, axes: Axes, paths: Sequence[Path], key: Key, is_heavy: bool) -> None:
        count = len(self.parts)
        width_pt = 1.0 if count <= 10 else 0.5 if count <= 500 else 0.3
        style: dict[str, Any] = {
            "linewidth": width_pt,
            "linestyle": key.style if key.shape == "line" else "-",
        }
        style |= {"fill": False, "edgecolor": key.swatch.colour, "joinstyle": "round", "rasterized": is_heavy}
        halo = [withStroke(linewidth=width_pt + 0.8, foreground="white", alpha=0.75)] * (count <= 500)
        for path in paths:
            axes.add_artist(PathPatch(path, path_effects=halo, zorder=3, **style))


class DrawnRaster:
    """A raster in one view, as the swatch under each node of a lattice."""

    def __init__(
        self, raster: GisRaster, colours: Symbology, view: View, size_in: tuple[float, float]
    ) -> None:
        self.swatches, self.view = colours.swatches, view
        self._is_traced = any(swatch.pattern or swatch.tag for swatch in self.swatches)
        columns, rows = (round(side_in * DPI / (3 if self._is_traced else 1.5)) for side_in in size_in)
        self._steps = (view.east - view.west) / columns, (view.south - view.north) / rows
        lons = view.west + (np.arange(columns) + 0.5) * self._steps[0]
        lats = view.north + (np.arange(rows) + 0.5) * self._steps[1]
        values, inverse = np.unique(sampled(raster, lons, lats), return_inverse=True)
        self._positions = colours.positions(values)[inverse].reshape(rows, columns)

    def claim_room(self, labelling: Labelling) -> None:
        labelling.room.ink_cells((self._positions >= 0).astype(float))

    def labels(self) -> list[Label]:
        return tags_on(*self.patches, self.swatches)

    def pixels(self) -> NDArray[np.uint8]:
        palette = to_rgba_array([*(swatch.colour for swatch in self.swatches), "none"])
        return np.asarray(np.round(palette * 255).astype(np.uint8)[self._positions])

    def draw(self, axes: Axes) -> None:
        view, (parts, positions) = self.view, self.patches
        extent = (view.west, view.east, view.south, view.north)
        axes.imshow(self.pixels(), extent=extent, aspect="auto", interpolation="none", zorder=1)
        is_heavy = bool(shapely.get_num_coordinates(parts).sum() > _MOST_VECTOR_VERTICES)
        for position, swatch in enumerate(self.swatches):
            if swatch.pattern:
                _fill(axes, list(paths_of(parts[positions == position], view)), swatch, rasterized=is_heavy)

    @cached_property
    def patches(self) -> tuple[Shapes, NDArray[np.intp]]:
        """Patterns and ids need polygons, so the picture's own pixels are traced."""
        from affine import Affine
        from rasterio.features import shapes

        place = Affine(self._steps[0], 0, self.view.west, 0, self._steps[1], self.view.north)
        cells = self._positions.astype("int32")
        found = list(shapes(cells, mask=cells >= 0, transform=place)) if self._is_traced else []
        parts = np.array([shapely.geometry.shape(shape) for shape, _ in found], dtype=object)
        return parts, np.array([position for _, position in found], dtype=np.intp)


def tags_on(parts: Shapes, positions: NDArray[np.intp], swatches: Sequence[Swatch]) -> list[Label]:
    """Each class's id, for its largest patch."""
    largest = ((swatches[position], part) for position, part in largest_parts(parts, positions))
    return [Label(s.tag, part, ink=s.ink * (not s.pattern), is_tag=True) for s, part in largest if s.tag]


def _all(groups: Sequence[Sequence[Path]]) -> list[Path]:
    return [path for paths in groups for path in paths]


def _fill(axes: Axes, paths: Sequence[Path], swatch: Swatch, **style: Any) -> None:
    for path in paths:
        # A hairline of the same colour closes the seams between classes, and keeps the least patch visible.
        axes.add_artist(PathPatch(path, color=swatch.colour, linewidth=0.15, snap=False, **style))
        if swatch.pattern:
            axes.add_artist(PathPatch(path, **{**fill_style(swatch), "facecolor": "none", **style}))
