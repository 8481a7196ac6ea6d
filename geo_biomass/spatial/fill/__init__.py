"""Giving the gaps of a class layer the class that is nearest on the ground."""

import math

from geo_biomass.spatial.fill.polygons import filled_polygons
from geo_biomass.spatial.fill.rasters import filled_raster
from geo_biomass.spatial.layers import AnyLayer, RasterLayer, VectorLayer


def filled(layer: AnyLayer, zones: VectorLayer, within_m: float = math.inf) -> AnyLayer:
    """The layer, with ground in the zones that has no data or is not covered given the nearest class."""
    if isinstance(layer, RasterLayer):
        return filled_raster(layer, zones, within_m)
    return filled_polygons(layer, zones, within_m)
