"""From the layers to the grid: the people, the wood, the classes and the pace of travel on each piece."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import shapely
from numpy.typing import NDArray

from geo_biomass.analyses.common.travel import Frictions, frictions
from geo_biomass.analyses.landscape.measure.classes import Classed, classes_on
from geo_biomass.analyses.landscape.measure.memory import fitting_grid
from geo_biomass.analyses.landscape.measure.pieces import Amounts, Pieces, amounts_on, cut_into_pieces
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.core.errors import InputError
from geo_biomass.core.units import M_PER_KM
from geo_biomass.inputs.themes.terrain import Terrain
from geo_biomass.methods.landscape import parameter
from geo_biomass.spatial.grids.equal_area import EqualAreaGrid, centred_on
from geo_biomass.spatial.grids.value_ranges import WatchedCells
from geo_biomass.spatial.layers import RasterLayer
from geo_biomass.spatial.overlay.sums import zonal_sums


@dataclass(frozen=True)
class Outliers:
    """The cells of a raster that lie beyond a limit. `total` reads them as amounts a hectare."""

    extreme: float
    area_ha: float
    total: float


@dataclass(frozen=True, eq=False)
class Spread:
    """A raster's total, by piece. Negative values count as no data."""

    amounts: Amounts
    blank: Amounts  # the share of each piece that has no data
    negative: Outliers | None
    too_high: Outliers | None


@dataclass(frozen=True, eq=False)
class Ground:
    pieces: Pieces
    people: Spread
    stock: Spread  # in tonnes of dry matter
    zones: Classed
    covers: Classed
    urban: Amounts | None  # the share of each piece's people who are urban, where a layer says
    protected: Amounts  # the share of each piece
    frictions: Frictions


def lay_grid(settings: Settings) -> tuple[EqualAreaGrid, NDArray[Any]]:
    """The grid, and the regions' features in its CRS."""
    crs, shapes = centred_on(settings.regions, settings.biomass.grid, settings.cell_km * M_PER_KM)
    return fitting_grid(settings, shapely.total_bounds(shapes), crs), shapes


def measure(settings: Settings) -> Ground:
    grid, shapes = lay_grid(settings)
    pieces = cut_into_pieces(settings.regions, shapes, grid)
    protected = [shape for entry in settings.protected if entry.land for shape in grid.project(entry.land)]
    return Ground(
        pieces,
        _people_on(pieces, settings),
        _spread(pieces, settings.biomass, "ha", parameter("plausible_stock")),
        classes_on(pieces, settings.ecological_zones),
        classes_on(pieces, settings.land_cover),
        None if settings.urban is None else pieces.of_cells(grid.cover_of_all(grid.project(settings.urban))),
        pieces.of_cells(grid.cover_of_all(protected)),
        frictions(settings.terrain or Terrain(), grid, pieces.inside),
    )


def _people_on(pieces: Pieces, settings: Settings) -> Spread:
    raster = settings.population.raster
    people = _spread(pieces, raster, settings.population.per)
    if not people.amounts.sum() > 0:
        raise InputError(
            f"{raster.name} has nobody inside {pieces.regions.name}, so no wood is cut and there is no fNRB. "
            "Check that the layer covers the regions, and its `band` and `nodata`."
        )
    return people


def _spread(
    pieces: Pieces, raster: RasterLayer, per: Literal["cell", "ha"], highest: float = math.inf
) -> Spread:
    watched = WatchedCells(raster, lowest=0)
    amounts, blank = amounts_on(pieces, watched.as_layer(), per)
    negative = too_high = None
    if watched.lowest_seen < 0:
        below = WatchedCells(raster, highest=math.nextafter(0, -1))
        negative = _outliers(pieces, below, watched.lowest_seen)
    if watched.highest_seen > highest:
        above = WatchedCells(raster, lowest=math.nextafter(highest, math.inf))
        too_high = _outliers(pieces, above, watched.highest_seen)
    return Spread(amounts, blank, negative, too_high)


def _outliers(pieces: Pieces, cells: WatchedCells, extreme: float) -> Outliers | None:
    """None where they all lie outside the regions."""
    sums = zonal_sums(pieces.regions, cells.as_layer(), "ha")
    area_ha = float((sums["area_ha"] - sums["no_data_ha"]).sum())
    return (
        Outliers(extreme, area_ha, float(sums["total"].sum())) if area_ha and np.any(sums["total"]) else None
    )
