"""From the layers to the grid: the people, the wood, the classes and the pace of travel on each piece."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from geo_biomass.analyses.common.sea import with_sea
from geo_biomass.analyses.common.travel import Frictions, frictions
from geo_biomass.analyses.common.zones import without_water
from geo_biomass.analyses.landscape.measure.classes import (
    Classed,
    classes_on,
    filled_classes_on,
    urban_on,
    with_published_names,
)
from geo_biomass.analyses.landscape.measure.outline import outline_of
from geo_biomass.analyses.landscape.measure.pieces import Amounts, Pieces, amounts_on, cut_into_pieces
from geo_biomass.analyses.landscape.settings import Consumption, Settings
from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold
from geo_biomass.inputs.themes.terrain import Terrain
from geo_biomass.methods.landscape import parameter
from geo_biomass.spatial.grids.value_ranges import WatchedCells
from geo_biomass.spatial.layers import AnyLayer, RasterLayer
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
    people: Spread  # in the year of the count
    census_factors: dict[str, float]  # by which the people of some regions were scaled
    stock: Spread  # in tonnes of dry matter
    zones: Classed
    covers: Classed
    urban: Amounts | None  # the share of each piece's people who are urban, where a layer says
    protected: Amounts  # the share of each piece
    frictions: Frictions


def measure(settings: Settings, consumption: Consumption | None) -> Ground:
    pieces = cut_into_pieces(settings.regions, outline_of(settings))
    grid, people = pieces.grid, _people_on(pieces, settings)
    factors = _census_factors(settings, pieces, people.amounts)
    scale = np.array([factors.get(name, 1.0) for name in pieces.names])[pieces.region]
    urban = settings.urban
    if consumption and urban is None and settings.urban_share is None:
        urban = consumption.urban  # the table of [fnrb] counts on that section's towns
    named_covers = [row.names[2] for row in settings.growth]
    cover = settings.land_cover and with_published_names(
        with_sea(settings.land_cover, pieces.regions), named_covers
    )
    protected = [shape for entry in settings.protected if entry.land for shape in grid.project(entry.land)]
    return Ground(
        pieces,
        replace(people, amounts=people.amounts * scale),
        factors,
        _spread(pieces, settings.biomass, "ha", parameter("plausible_stock")),
        _classed(pieces, settings, "ecological_zones", settings.ecological_zones),
        _classed(pieces, settings, "land_cover", cover),
        urban_on(pieces, urban) if urban else None,
        pieces.of_cells(grid.cover_of_all(protected)),
        frictions(settings.terrain or Terrain(), grid, pieces.inside),
    )


def on_larger_cells(settings: Settings, ground: Ground, cell_km: float) -> Settings:
    """The same settings, with the classes as they were measured: their maps can be far the slowest to read."""
    classed = {"ecological_zones": ground.zones, "land_cover": ground.covers}
    layers = {
        key: found.as_layer(ground.pieces, key) for key, found in classed.items() if getattr(settings, key)
    }
    return settings.model_copy(update={"cell_km": cell_km, "fill_nearest": (), **layers})


def _classed(pieces: Pieces, settings: Settings, key: str, layer: AnyLayer | None) -> Classed:
    if layer and key in settings.fill_nearest:
        with_gaps = without_water(layer) if key == "ecological_zones" else layer
        return filled_classes_on(pieces, with_gaps, settings.fill_within_km)
    return classes_on(pieces, layer)


def _census_factors(settings: Settings, pieces: Pieces, people: Amounts) -> dict[str, float]:
    population, mapped = settings.population, dict(zip(pieces.names, pieces.by_region(people), strict=True))
    reported = {name: mapped.pop(name) for name in pieces.names[: pieces.reported]}
    factors = {name: f.value for name, f in population.census_factors(reported, settings.regions).items()}
    counted = {fold(row.region): row.people for row in population.census if not population.census_id}
    return factors | {
        name: counted[fold(name)] / n for name, n in mapped.items() if n and fold(name) in counted
    }


def _people_on(pieces: Pieces, settings: Settings) -> Spread:
    raster = settings.population.raster
    people = _spread(pieces, raster, settings.population.per)
    if not people.amounts[pieces.is_reported].sum() > 0:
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
