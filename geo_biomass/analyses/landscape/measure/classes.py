"""The class that covers most of each cell, from a raster of codes or from polygons."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geo_biomass.analyses.common.filling import with_gaps_filled
from geo_biomass.analyses.common.sea import SEA
from geo_biomass.analyses.landscape.measure.pieces import Amounts, Numbers, Pieces
from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, fold_keyword, listing
from geo_biomass.core.units import readable
from geo_biomass.inputs.legends import BuiltIn, as_code, built_in_legends, code_key
from geo_biomass.inputs.themes.population import is_urban
from geo_biomass.spatial.grids.cells import ArrayCells
from geo_biomass.spatial.grids.regridding import code_covers
from geo_biomass.spatial.layers import NO_DATA, AnyLayer, Legend, RasterLayer, VectorLayer
from geo_biomass.spatial.reach import INSIDE

_TRACE = 1e-6


@dataclass(frozen=True, eq=False)
class Classed:
    names: list[str]
    number: Numbers  # of each piece's class
    filled_ha: float = 0.0  # the ground that took the nearest class

    def gap_ha(self, pieces: Pieces) -> float:
        return float(pieces.area_ha[self.number == 0].sum()) if self.names[0] == NO_DATA else 0.0

    def as_layer(self, pieces: Pieces, name: str) -> RasterLayer:
        cells = np.full(pieces.grid.size, np.nan, np.float32)
        cells[pieces.cell] = self.number
        legend = Legend(name, dict(enumerate(self.names)))
        return RasterLayer(
            name, pieces.grid.as_grid(), ArrayCells(cells.reshape(pieces.grid.shape)), legend=legend
        )


def classes_on(pieces: Pieces, layer: AnyLayer | None) -> Classed:
    if layer is None:
        return Classed([""], np.zeros(len(pieces.cell), np.int64))
    covers = _covers_by_class(pieces, layer)
    if SEA in covers:  # it holds no wood, so it is the class only of a cell that has nothing else
        covers[SEA] = covers[SEA] * _TRACE
    return Classed(list(covers), np.argmax(list(covers.values()), axis=0))


def filled_classes_on(pieces: Pieces, layer: AnyLayer, within_km: float | None) -> Classed:
    """Cells with no class at all take the nearest."""
    found = classes_on(pieces, layer)
    if not (gap_ha := found.gap_ha(pieces)):
        return found
    filled = classes_on(pieces, with_gaps_filled({"": layer}, [""], pieces.regions, within_km)[""])
    return replace(filled, filled_ha=gap_ha - filled.gap_ha(pieces))


def urban_on(pieces: Pieces, layer: AnyLayer) -> Amounts:
    """The share of each piece that is urban."""
    if not isinstance(layer, RasterLayer) and not _has_urban_class(layer):
        return np.asarray(pieces.of_cells(pieces.grid.cover_of_all(pieces.grid.project(layer))))
    covers = _covers_by_class(pieces, layer)
    urban = sum(
        (cover for name, cover in covers.items() if is_urban(name, layer)), np.zeros(len(pieces.cell))
    )
    # Nobody lives on the water, so a town on the shore holds all the people of its cell.
    settled = np.sum([cover for name, cover in covers.items() if fold(name) != "water"], axis=0)
    whole = settled if isinstance(layer, RasterLayer) else 1.0
    return np.asarray(np.minimum(urban / np.maximum(whole, 1e-9), 1))


def _has_urban_class(layer: VectorLayer) -> bool:
    """Otherwise every polygon is a town, and any `field` only names them."""
    if layer.field is None:
        return False
    return bool(layer.legend) or any(is_urban(str(name), layer) for name in layer.frame[layer.field].unique())


def with_published_names(layer: AnyLayer, wanted: Collection[str]) -> AnyLayer:
    """Where the data set's own name for a code is among those `wanted`, it replaces the legend's wider class."""
    legend, built_in, keys = layer.legend, _built_in_legend(layer), set(map(fold_keyword, wanted))
    if legend is None or built_in is None:
        return layer
    classes = dict(legend.classes)
    for code, name, class_ in built_in.entries:
        if fold_keyword(name) in keys and classes.get(code_key(code)) == class_:
            classes[code_key(code)] = classes[fold(name)] = name
    return replace(layer, legend=replace(legend, classes=classes))


def _built_in_legend(layer: AnyLayer) -> BuiltIn | None:
    name = layer.legend.name.partition(",")[0] if layer.legend else ""
    return next((legend for legend in built_in_legends() if name == f"the legend {legend.name}"), None)


def _covers_by_class(pieces: Pieces, layer: AnyLayer) -> dict[str, NDArray[np.float32]]:
    """The share of each piece's cell that each class covers. `NO_DATA` comes first, and covers nothing."""
    covers: dict[str, Any] = defaultdict(float, {NO_DATA: np.zeros(len(pieces.cell), np.float32)})
    unlisted = {}
    for code, cover in _covers_by_code(pieces, layer):
        name = layer.legend.classes.get(code_key(code)) if layer.legend else str(as_code(code))
        if name is None:
            unlisted[as_code(code)] = cover
        elif name != NO_DATA and cover.any():
            covers[name] += cover
    _refuse_unlisted(pieces, layer, unlisted)
    return covers


def _covers_by_code(pieces: Pieces, layer: AnyLayer) -> Iterator[tuple[Any, NDArray[np.float32]]]:
    if isinstance(layer, RasterLayer):
        covers = code_covers(layer, pieces.grid, pieces.inside > 0)
        yield from ((code, pieces.of_cells(covers[code])) for code in sorted(covers))
        return
    shapes, free = pieces.grid.project(layer), np.ones(len(pieces.cell), np.float32)
    codes = layer.frame[layer.field] if layer.field else layer.frame.geometry.map(lambda _: INSIDE)
    for code in codes.dropna().unique():
        cover = np.minimum(
            pieces.of_cells(pieces.grid.cover_of_all(shapes[(codes == code).to_numpy()])), free
        )
        free = (free - cover).astype(np.float32)  # where polygons overlap, the first class keeps the ground
        yield code, cover.astype(np.float32)


def _refuse_unlisted(pieces: Pieces, layer: AnyLayer, covers: dict[Any, NDArray[np.float32]]) -> None:
    """A code is surely inside the regions where it covers more of a cell than lies outside them."""
    outside = 1 - pieces.of_cells(pieces.inside)
    inside = {code: cover for code, cover in covers.items() if (cover > outside + 1e-3).any()}
    if inside and layer.legend:
        area_ha = sum(float(cover @ pieces.area_ha) for cover in inside.values())
        raise InputError(
            f"{layer.name} has codes {listing(inside)} inside the regions (about {readable(area_ha)} ha), "
            f"which {layer.legend.name} does not list. {layer.legend.remedy}"
        )
