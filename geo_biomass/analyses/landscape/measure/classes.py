"""The class that covers most of each cell, from a raster of codes or from polygons."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geo_biomass.analyses.landscape.measure.pieces import Numbers, Pieces
from geo_biomass.core.errors import InputError
from geo_biomass.core.names import listing
from geo_biomass.core.units import readable
from geo_biomass.inputs.legends import as_code, code_key
from geo_biomass.spatial.grids.regridding import code_covers
from geo_biomass.spatial.layers import NO_DATA, AnyLayer, RasterLayer


@dataclass(frozen=True, eq=False)
class Classed:
    names: list[str]
    number: Numbers  # of each piece's class


def classes_on(pieces: Pieces, layer: AnyLayer | None) -> Classed:
    if layer is None:
        return Classed([""], np.zeros(len(pieces.cell), np.int64))
    covers: dict[str, Any] = defaultdict(float, {NO_DATA: np.zeros(len(pieces.cell), np.float32)})
    unlisted = {}
    for code, cover in _covers_by_code(pieces, layer):
        name = layer.legend.classes.get(code_key(code)) if layer.legend else str(as_code(code))
        if name is None:
            unlisted[as_code(code)] = cover
        elif name != NO_DATA and cover.any():
            covers[name] += cover
    _refuse_unlisted(pieces, layer, unlisted)
    return Classed(list(covers), np.argmax(list(covers.values()), axis=0))


def _covers_by_code(pieces: Pieces, layer: AnyLayer) -> Iterator[tuple[Any, NDArray[np.float32]]]:
    if isinstance(layer, RasterLayer):
        yield from ((code, pieces.of_cells(c)) for code, c in sorted(code_covers(layer, pieces.grid).items()))
        return
    shapes, free = pieces.grid.project(layer), np.ones(len(pieces.cell), np.float32)
    codes = layer.frame[layer.field] if layer.field else layer.frame.geometry.map(lambda _: "inside")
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
