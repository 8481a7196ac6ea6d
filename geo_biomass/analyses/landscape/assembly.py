"""From the settings to a landscape that is ready to run."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from geo_biomass.analyses.common.travel import frictions
from geo_biomass.analyses.landscape.demand import Demand, first_year_demand
from geo_biomass.analyses.landscape.growth import GrowthClass, growth_classes
from geo_biomass.analyses.landscape.memory import fitting_grid
from geo_biomass.analyses.landscape.pieces import Amounts, Pieces, cut_into_pieces
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.analyses.landscape.simulation import Landscape
from geo_biomass.analyses.landscape.stocks import note_missing_biomass, people_on, stock_on
from geo_biomass.analyses.landscape.streams import Stream, build_stream
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import listing
from geo_biomass.core.units import M_PER_KM, readable
from geo_biomass.inputs.themes.terrain import ROAD_CLASSES, Terrain
from geo_biomass.methods.landscape import parameter, series
from geo_biomass.spatial.grids.equal_area import EqualAreaGrid, centred_on


@dataclass(frozen=True, eq=False)
class Assembled:
    land: Landscape
    classes: list[GrowthClass]
    demand: Demand
    friction_s_per_m: dict[str, Amounts]

    @property
    def mean_rates(self) -> Amounts:
        return np.array([kind.growth_rate for kind in self.classes])


def lay_grid(settings: Settings) -> tuple[EqualAreaGrid, NDArray[Any]]:
    """The grid, and the regions' features in its CRS."""
    crs, shapes = centred_on(settings.regions, settings.biomass.grid, settings.cell_km * M_PER_KM)
    return fitting_grid(settings, shapely.total_bounds(shapes), crs), shapes


def assemble(settings: Settings, ledger: Ledger, *, merge: bool = True) -> Assembled:
    """Without `merge`, pressure is exact and slow."""
    grid, shapes = lay_grid(settings)
    pieces = cut_into_pieces(settings.regions, shapes, grid, ledger)
    demand = first_year_demand(settings, pieces, people_on(pieces, settings.population, ledger), ledger)
    stock_t, blank = stock_on(pieces, settings.biomass, ledger)
    note_missing_biomass(pieces, settings.biomass.name, blank, demand.total_t, ledger)
    classes, class_number = growth_classes(settings, pieces, stock_t, ledger)
    capacity_t = stock_t
    if settings.capacity == "class":
        of_class = np.array([kind.capacity_t_per_ha for kind in classes])[class_number]
        capacity_t = np.maximum(stock_t, of_class * pieces.area_ha * (1 - blank))

    friction, ease = _friction(settings, pieces, demand, ledger), _ease(settings, pieces, ledger)
    streams = [
        build_stream(name, pieces, friction[name], demand_t, stock_t, ease, merge=merge)
        for name, demand_t in demand.by_stream_t.items()
        if demand_t.any()
    ]
    _note_stranded(streams, pieces, demand, ledger)
    land = Landscape(
        pieces,
        stock_t,
        capacity_t,
        parameter("regrowth_stock") * pieces.area_ha,
        class_number,
        np.flatnonzero(np.array([kind.fixed_supply for kind in classes])[class_number]),
        streams,
        settings.years,
        settings.population_growth,
    )
    return Assembled(land, classes, demand, friction)


def _friction(settings: Settings, pieces: Pieces, demand: Demand, ledger: Ledger) -> dict[str, Amounts]:
    terrain = settings.terrain or Terrain()
    found = frictions(terrain, pieces.grid, pieces.inside)
    ledger.extend(found.findings)
    if closed_ha := float(pieces.of_cells(np.isinf(found.walking)) @ pieces.area_ha):
        message = (
            f"{readable(closed_ha)} ha ({closed_ha / pieces.area_ha.sum():.1%} of the regions) lie in cells that "
            "a barrier touches or that cannot be walked. No wood is fetched there, and their people set out "
            "from the nearest settled bank. Smaller cells close less ground."
        )
        ledger.note("landscape closed ground", "pass", message)
    if demand.by_stream_t["vehicle"].any():
        _note_roads(terrain, ledger)
    return {"walking": found.walking, "vehicle": found.vehicle}


def _note_roads(terrain: Terrain, ledger: Ledger) -> None:
    if not terrain.roads and not terrain.vehicle_friction:
        message = (
            "There are no `roads` in `terrain`, so charcoal and urban fuelwood travel at a walking pace."
        )
        ledger.note("landscape roads", "warning", message)
    if count := sum(entry.classes.count(None) for entry in terrain.roads):
        message = (
            f"{count:,} road(s) have no class, and count as class {ROAD_CLASSES[-1]} "
            f"({series('road_speed')[-1]:g} km/h). Give a `field` of classes, or one `road_class`."
        )
        ledger.note("landscape roads", "warning", message)


def _ease(settings: Settings, pieces: Pieces, ledger: Ledger) -> Amounts:
    for entry in settings.protected:
        ledger.extend(entry.findings)
    shapes = [
        shape for entry in settings.protected if entry.land for shape in pieces.grid.project(entry.land)
    ]
    protected = pieces.of_cells(pieces.grid.cover_of_all(shapes))
    return np.asarray(1 - protected * (1 - parameter("protected_ease")))


def _note_stranded(streams: list[Stream], pieces: Pieces, demand: Demand, ledger: Ledger) -> None:
    rule, hours = "landscape no wood in reach", parameter("longest_trip")
    cut_off = [stream for stream in streams if stream.stranded.any()]
    if not cut_off:
        ledger.note(rule, "pass", f"Everyone has wood within {hours:g} hours at the start.")
        return
    by_region_t = np.sum([stream.stranded_t for stream in cut_off], axis=0)
    worst = np.array(pieces.names)[np.argsort(-by_region_t)][: np.count_nonzero(by_region_t)]
    amounts = listing(
        f"{readable(demand.people[stream.stranded].sum())} people who need {readable(stream.stranded_t.sum())} t "
        f"in the first year ({stream.name})"
        for stream in cut_off
    )
    where = f", in {listing(worst, most=6)}" if pieces.regions.id else ""
    message = (
        f"No wood lies within {hours:g} hours of {amounts}{where}. Their demand counts as unmet and is cut "
        "nowhere. Check the biomass and the barriers there, and that the regions take in their sources of wood."
    )
    ledger.note(rule, "warning", message)
