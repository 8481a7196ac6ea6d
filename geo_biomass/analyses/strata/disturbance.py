"""Which land a `disturbed` layer marks, for the 10 % rule."""

from __future__ import annotations

from typing import Any

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold_keyword, listing
from geo_biomass.inputs.legends import as_code
from geo_biomass.spatial.layers import NO_DATA, AnyLayer, Legend, RasterLayer, VectorLayer

_YES = ("disturbed", "yes", "true", "1")
_NO = ("undisturbed", "notdisturbed", "no", "false", "0", fold_keyword(NO_DATA))


def check_disturbed(layer: AnyLayer) -> None:
    if isinstance(layer, VectorLayer) and not layer.frame.geom_type.str.endswith("Polygon").all():
        raise InputError(
            f"`disturbed` ({layer.name}) has points or lines, which have no area. Give polygons."
        )
    if unclear := [name for name in _classes(layer) if fold_keyword(name) not in (*_YES, *_NO)]:
        raise InputError(
            f"`disturbed` ({layer.name}) does not say whether {listing(map(repr, unclear))} is disturbed. Give a "
            "`legend` that classes each code as `disturbed` or `undisturbed`, or choose polygons with `where`."
        )


def _classes(layer: AnyLayer) -> list[str]:
    if layer.legend:
        return list(dict.fromkeys(layer.legend.classes.values()))
    if isinstance(layer, VectorLayer) and layer.field:
        return [str(as_code(value)) for value in layer.frame[layer.field].dropna().unique()]
    return []


def as_classes(layer: AnyLayer) -> AnyLayer:
    """A raster with no legend marks the cells that are neither 0 nor empty."""
    from geo_biomass.spatial.grids.cells import derived

    if isinstance(layer, RasterLayer) and layer.legend is None:
        return derived(layer.name, [layer], _is_not_zero, Legend("disturbed", {0: "no", 1: "yes"}))
    return layer


def _is_not_zero(values: Any) -> Any:
    return ((values > 0) | (values < 0)).astype("uint8")


def disturbed_classes(found: Any) -> set[str]:
    """Those of the overlay's classes of the layer that stand for disturbed land."""
    from geo_biomass.spatial.reach import INSIDE

    return {name for name in found if fold_keyword(name) in (INSIDE, *_YES)}
