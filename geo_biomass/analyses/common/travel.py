"""Travel over the user's terrain at the cited paces: for the landscape model, and for `within_hours`."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from geo_biomass.analyses.common.travel_rules import ELEVATION, FRICTION, TRAVEL_TIME
from geo_biomass.core.errors import InputError
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import listing
from geo_biomass.core.units import M_PER_KM, readable
from geo_biomass.inputs.themes.terrain import ROAD_CLASSES, Friction, Terrain
from geo_biomass.methods.landscape import check_parameters, parameter, series
from geo_biomass.spatial.grids.equal_area import EqualAreaGrid, centred_on
from geo_biomass.spatial.grids.regridding import regrid_mean
from geo_biomass.spatial.grids.value_ranges import WatchedCells
from geo_biomass.spatial.layers import RasterLayer, VectorLayer
from geo_biomass.spatial.reach import Reach
from geo_biomass.spatial.travel.friction import (
    Cells,
    Obstacles,
    friction_of_slope,
    slope_degrees,
    with_obstacles,
)
from geo_biomass.spatial.travel.reach import SECONDS_PER_HOUR, within_hours

_REACH_NAME = "walking time"
_CELLS_TO_THE_REACH = 100  # on the shortest walk, where the grid's size allows
_FINEST_CELL_M = 30
_MOST_REACH_CELLS = 8_000_000


@dataclass(frozen=True)
class Frictions:
    """Seconds per metre, infinite where a cell is impassable."""

    walking: Cells
    vehicle: Cells
    findings: list[Finding]


def frictions(terrain: Terrain, grid: EqualAreaGrid, wanted: Cells) -> Frictions:
    """`wanted` is the share of each cell that the rasters ought to cover."""
    findings: list[Finding] = []
    paces = series("slope_friction")
    off_road = np.full(grid.shape, paces[0])
    if terrain.friction:
        off_road = _given_friction(terrain.friction, grid, wanted, findings)
    elif terrain.elevation:
        slope = _slope(terrain.elevation, grid, wanted, findings)
        off_road = friction_of_slope(slope, series("steepest_slope"), paces)
    obstacles = Obstacles(
        _roads_by_pace(terrain, grid),
        [shape for layer in terrain.barriers for shape in grid.project(layer)],
        [shape for layer in terrain.small_rivers for shape in grid.project(layer)],
        terrain.road_walking_s_per_m or math.inf,
    )
    walking, vehicle = with_obstacles(
        off_road, grid, obstacles, parameter("small_river_friction"), max(paces)
    )
    if terrain.vehicle_friction:
        given = _given_friction(terrain.vehicle_friction, grid, wanted, findings)
        vehicle = with_obstacles(given, grid, obstacles, parameter("small_river_friction"), max(paces))[1]
    return Frictions(walking, vehicle, findings)


def _slope(elevation: RasterLayer, grid: EqualAreaGrid, wanted: Cells, findings: list[Finding]) -> Cells:
    elevation_m, _ = regrid_mean(elevation, grid)
    if missing_ha := float(wanted[np.isnan(elevation_m)].sum()) * grid.cell_ha:
        message = (
            f"{elevation.name} has no elevation for {readable(missing_ha)} ha of the regions, which count as "
            "flat. Give a layer that covers them."
        )
        findings.append(ELEVATION.finding("warning", message))
    return slope_degrees(elevation_m, grid.cell_m)


def _given_friction(entry: Friction, grid: EqualAreaGrid, wanted: Cells, findings: list[Finding]) -> Cells:
    watched = WatchedCells(entry.data)
    mean, covered = regrid_mean(watched.as_layer(), grid)
    if watched.lowest_seen <= 0:
        raise InputError(
            f"{entry.data.name} holds the friction {watched.lowest_seen:g}, but travel always takes time. "
            "If that value marks impassable ground or missing data, give it as `nodata`."
        )
    # Just over a half, so that a barrier one cell wide closes a cell wherever the two grids' lines fall.
    impassable = covered <= 0.501 * wanted
    if closed_ha := float(wanted[impassable].sum()) * grid.cell_ha:
        message = (
            f"{entry.data.name} has no data on {readable(closed_ha)} ha of the regions, which are impassable."
        )
        findings.append(FRICTION.cited_as(f"travel: {entry.data.name}").finding("warning", message))
    return np.where(impassable, np.inf, mean * entry.to_s_per_m)


def _roads_by_pace(terrain: Terrain, grid: EqualAreaGrid) -> dict[float, list[Any]]:
    paces = [SECONDS_PER_HOUR / (speed * M_PER_KM) for speed in series("road_speed")]
    roads = defaultdict(list)
    for entry in terrain.roads:
        for shape, road_class in zip(grid.project(entry.data), entry.classes, strict=True):
            roads[paces[(road_class or ROAD_CLASSES[-1]) - 1]].append(shape)
    return roads


def walking_reach(
    regions: VectorLayer, sources: Sequence[tuple[VectorLayer, float]], terrain: Terrain | None
) -> tuple[RasterLayer | Reach, list[Finding]]:
    """The ground within each source's hours on foot, one way, as a layer whose class `inside` is within reach."""
    check_parameters()
    pace = series("slope_friction")[0]
    distances_m = [hours * SECONDS_PER_HOUR / pace for _, hours in sources]
    on_the_flat = listing(
        f"{hours:g} h from {layer.name} is {readable(distance_m / M_PER_KM)} km"
        for (layer, hours), distance_m in zip(sources, distances_m, strict=True)
    )
    if terrain is None or terrain.is_flat_and_open:
        message = (
            f"With no slopes or water in `terrain`, the ground counts as flat and open, at {pace:g} s a metre: "
            f"{on_the_flat}. Give `terrain` to slow the walk where they do."
        )
        reach = Reach(_REACH_NAME, tuple(zip((layer for layer, _ in sources), distances_m, strict=True)))
        return reach, [TRAVEL_TIME.finding("warning", message)]
    on_roads = max(pace / (terrain.road_walking_s_per_m or pace), 1)  # how much farther a walk can go there
    grid, inside = _grid_for_walks(regions, min(distances_m), max(distances_m) * on_roads)
    found = frictions(terrain, grid, inside)
    cells = min(distances_m) / grid.cell_m
    message = (
        f"Walks were timed on cells of {grid.cell_m:g} m, at {pace:g} s a metre on flat, open ground, where "
        f"{on_the_flat}. The edge of the reach is right to about a cell on even ground, and to about 8 % of "
        "the walk where it has to go round something."
    )
    if cells < 10:
        message += (
            f" The shortest walk spans only {cells:.1f} cells: run fewer regions at once, or use within_km."
        )
    timed = TRAVEL_TIME.finding("warning" if cells < 10 else "pass", message)
    return within_hours(_REACH_NAME, grid, found.walking, sources), [*found.findings, timed]


def _grid_for_walks(
    regions: VectorLayer, shortest_m: float, margin_m: float
) -> tuple[EqualAreaGrid, NDArray[np.float64]]:
    """It takes in the longest walk around the regions, since sources outside them count."""
    crs, shapes = centred_on(regions)
    bounds = shapely.total_bounds(shapes)
    area_m2 = float(np.prod(bounds[2:] - bounds[:2] + 2 * margin_m))
    cell_m = max(shortest_m / _CELLS_TO_THE_REACH, math.sqrt(area_m2 / _MOST_REACH_CELLS), _FINEST_CELL_M)
    grid = EqualAreaGrid.over(bounds, crs, 5 * math.ceil(cell_m / 5), margin_m + cell_m)
    return grid, grid.cover_of_all(shapes)
