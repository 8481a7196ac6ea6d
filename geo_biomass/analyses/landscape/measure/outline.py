"""The ground that takes part: the regions, then any neighbours, and the grid that holds them."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from geo_biomass.analyses.landscape.measure.memory import fitting_grid
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.core.names import ALL, fold
from geo_biomass.core.units import M_PER_KM
from geo_biomass.spatial.geodesy.buffers import geodesic_buffer
from geo_biomass.spatial.geodesy.shapes import WGS84, reproject
from geo_biomass.spatial.grids.equal_area import EqualAreaGrid, centred_on
from geo_biomass.spatial.layers import VectorLayer

_MARGIN_TOLERANCE = 1e-3  # of the margin's area


@dataclass(frozen=True, eq=False)
class Outline:
    """Each feature's name, and its shape in the grid's CRS. Those of the reported regions come first."""

    grid: EqualAreaGrid
    names: list[str]
    shapes: NDArray[Any]


def region_names(regions: VectorLayer) -> list[str]:
    """Of each feature."""
    return list(regions.frame[regions.id]) if regions.id else [ALL] * len(regions.frame)


def outline_of(settings: Settings) -> Outline:
    regions, names = settings.regions, region_names(settings.regions)
    if settings.has_neighbours:
        their_names, theirs = _neighbours(settings, names)
        shapes = [*regions.frame.geometry, *reproject(theirs, WGS84, regions.frame.crs)]
        frame = gpd.GeoDataFrame(geometry=shapes, crs=regions.frame.crs)
        regions, names = VectorLayer(f"{regions.name}, with its neighbours,", frame), names + their_names
    crs, projected = centred_on(regions, settings.biomass.grid, settings.cell_km * M_PER_KM)
    return Outline(fitting_grid(settings, shapely.total_bounds(projected), crs), names, projected)


def _neighbours(settings: Settings, taken: list[str]) -> tuple[list[str], NDArray[Any]]:
    """Their names, and their shapes in WGS84. A polygon is taken whole, so that its totals still fit it."""
    regions, layer, reported = settings.regions.frame, settings.neighbours, {ALL, *map(fold, taken)}
    unnamed, margin = "neighbours", None
    while fold(unnamed) in reported:
        unnamed = f"other {unnamed}"
    if settings.neighbours_km:
        within_m = settings.neighbours_km * M_PER_KM
        margin = geodesic_buffer(regions.geometry.to_numpy(), regions.crs, within_m, _MARGIN_TOLERANCE)
    if layer is None:
        return [unnamed], np.array([margin])
    names = np.array([unnamed if fold(name) in reported else name for name in region_names(layer)], object)
    shapes = reproject(layer.frame.geometry.to_numpy(), layer.frame.crs, WGS84)
    is_near = np.ones(len(shapes), bool) if margin is None else shapely.intersects(margin, shapes)
    chosen = is_near | (np.isin(names, names[is_near]) & (names != unnamed))
    return list(names[chosen]), shapes[chosen]
