"""Moving a layer to the output CRS."""

from dataclasses import replace

import numpy as np
import shapely
from pyproj import CRS

from geo_biomass.core.errors import InputError
from geo_biomass.core.exhibits import GisLayer
from geo_biomass.outputs.attributes import shapes_of, with_shapes
from geo_biomass.spatial.geodesy.shapes import reproject


def in_crs(layer: GisLayer, crs: CRS) -> GisLayer:
    shapes = reproject(shapes_of(layer), layer.frame.crs, crs)
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise InputError(
            f"The layer {layer.name} lies outside the area in which output.crs ({crs.name}) has coordinates. "
            'Choose a CRS made for its area, or "EPSG:4326".'
        )
    return replace(layer, frame=with_shapes(layer.frame, shapes, crs))
