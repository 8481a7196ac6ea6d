"""Ecological zones, as `fill_nearest` takes them."""

from dataclasses import replace

from geo_biomass.core.names import fold
from geo_biomass.methods.ipcc_growth import WATER
from geo_biomass.spatial.layers import NO_DATA, AnyLayer, VectorLayer


def without_water(zones: AnyLayer) -> AnyLayer:
    """FAO's lakes are drawn coarsely, and take in their shores and islands."""
    if zones.legend:
        classes = {
            code: NO_DATA if fold(name) == fold(WATER) else name
            for code, name in zones.legend.classes.items()
        }
        return replace(zones, legend=replace(zones.legend, classes=classes))
    if isinstance(zones, VectorLayer) and zones.field:
        is_land = zones.frame[zones.field].map(fold) != fold(WATER)
        return replace(zones, frame=zones.frame[is_land].reset_index(drop=True)) if is_land.any() else zones
    return zones
