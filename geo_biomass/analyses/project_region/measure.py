"""The ground within the radius, and how far other places lie beyond it."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from geo_biomass.core.figures import Figure
from geo_biomass.core.results import Result
from geo_biomass.core.units import M_PER_KM
from geo_biomass.spatial.geodesy.buffers import LON_LAT, distances_m, geodesic_buffer
from geo_biomass.spatial.geodesy.shapes import areas_ha
from geo_biomass.spatial.layers import VectorLayer

_EDGE_TOLERANCE = 2e-6  # of the radius: the drawn outline lies up to half this inside the true one


def region_around(site: gpd.GeoDataFrame, radius: Figure) -> tuple[shapely.Geometry, Figure]:
    """The region in longitude and latitude, and its area."""
    region = geodesic_buffer(site.geometry.values, site.crs, radius.value * M_PER_KM)
    source = "TOOL16 para 16(d): geodesic buffer of the site, measured on the WGS84 ellipsoid"
    return region, Figure(
        "A_region", areas_ha([region], LON_LAT)[0], "ha", source, "Area of the project region"
    )


def km_beyond(region: Result, geometries: Any, crs: Any) -> NDArray[np.float64]:
    """How far each geometry lies outside a project region: 0 inside it and on its edge."""
    beyond_km = distances_m(geometries, crs, region.layer().geometry.values, LON_LAT) / M_PER_KM
    return beyond_km * (beyond_km > region.value("R_region") * _EDGE_TOLERANCE)


def farthest_km(region: shapely.Geometry, land: VectorLayer | None) -> float:
    """How far the farthest polygon of some land lies outside the region."""
    if land is None:
        return 0.0
    parts = shapely.get_parts(land.frame.geometry.values)
    return float(distances_m(parts, land.frame.crs, [region], LON_LAT).max()) / M_PER_KM
