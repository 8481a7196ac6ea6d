"""The findings on the layers, the demand and the growth that the model is given."""

import numpy as np

from geo_biomass.analyses.landscape.calculate.demand import Demand
from geo_biomass.analyses.landscape.calculate.growth import GrowthClass
from geo_biomass.analyses.landscape.calculate.simulation import Assembled
from geo_biomass.analyses.landscape.calculate.streams import Stream
from geo_biomass.analyses.landscape.measure import Ground
from geo_biomass.analyses.landscape.measure.pieces import SLIVER, Pieces
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import readable
from geo_biomass.inputs.themes.terrain import ROAD_CLASSES, Terrain
from geo_biomass.methods import landscape as model
from geo_biomass.methods import tool33
from geo_biomass.methods.landscape import parameter, series
from geo_biomass.spatial.layers import NO_DATA

OVERLAP = Rule("landscape overlapping regions", "No ground lies in two regions.")
POPULATION = Rule(
    "landscape population", "The population raster has data on 99 % of the regions, and none below 0."
)
MOISTURE = Rule("landscape moisture", "The wood that makes charcoal is counted as dry matter, as stocks are.")
DEMAND = Rule("landscape demand", "The first year's people and their demand are stated.")
PLAUSIBLE_STOCK = Rule(
    "landscape implausible stock", "Biomass lies between 0 and the largest zone mean of IPCC Table 4.7."
)
MISSING_BIOMASS = Rule("landscape missing biomass", "The biomass raster has data all over the regions.")
GROWTH_RATE = Rule(
    "landscape growth rate", "Each class that grows has a rate of its own, and not its belt's general one."
)
ZONES = Rule(
    "landscape ecological zones", "The zones are ecological zones, and not climates that stand in for them."
)
FIXED_SUPPLY = Rule(
    "landscape fixed supply", "The classes that give a fixed supply can be found in the land cover."
)
CLOSED_GROUND = Rule("landscape closed ground", "The ground that barriers and slopes close is stated.")
ROADS = Rule("landscape roads", "Where wood goes by vehicle, there are roads, and each has a class.")
WOOD_IN_REACH = Rule("landscape no wood in reach", "Everyone can reach some wood within the longest trip.")


def note_inputs(settings: Settings, ground: Ground, assembled: Assembled, ledger: Ledger) -> None:
    _note_overlaps(ground.pieces, ledger)
    _note_people(settings, ground, ledger)
    _note_demand(settings, assembled.demand, ledger)
    _note_stock(settings.biomass.name, ground, ledger)
    _note_missing_biomass(settings.biomass.name, ground, assembled.demand, ledger)
    if settings.growth_rate is None:
        _note_increments(settings, assembled.classes, ledger)
    _note_fixed_supply(settings, assembled.classes, ledger)
    _note_closed_ground(ground, ledger)
    if assembled.demand.by_stream_t["vehicle"].any():
        _note_roads(settings.terrain or Terrain(), ledger)
    for entry in settings.protected:
        ledger.extend(entry.findings)
    _note_stranded(list(assembled.land.streams), ground.pieces, assembled.demand, ledger)


def _note_overlaps(pieces: Pieces, ledger: Ledger) -> None:
    lost_ha = pieces.overlap_ha
    whole_ha = pieces.by_region(pieces.area_ha) + lost_ha
    if lost_ha.sum() > SLIVER * whole_ha.sum():
        losers = np.array(pieces.names)[np.argsort(-lost_ha)][: (lost_ha > SLIVER * whole_ha).sum()]
        message = (
            f"Regions of {pieces.regions.name} overlap on {readable(lost_ha.sum())} ha, which counts once, for "
            f"the first region that holds it. That takes ground from {listing(losers)}."
        )
        ledger.note(OVERLAP, "warning", message)


def _note_people(settings: Settings, ground: Ground, ledger: Ledger) -> None:
    population, people, area_ha = settings.population, ground.people, ground.pieces.area_ha
    message = (
        f"{population.raster.name}, read as people {population.unit}, puts {readable(people.amounts.sum())} in "
        "the regions."
    )
    if blank_ha := float(people.blank @ area_ha):
        message += f" It has no data on {readable(blank_ha)} ha of them, where nobody is taken to live."
    if negative := people.negative:
        message += (
            f" Its negative values, on {readable(negative.area_ha)} ha and down to {negative.extreme:g}, count "
            "as no data: give that value as `nodata`."
        )
    is_whole = blank_ha <= 0.01 * area_ha.sum() and not negative
    ledger.note(POPULATION, "pass" if is_whole else "warning", message)


def _note_demand(settings: Settings, demand: Demand, ledger: Ledger) -> None:
    if (factor := tool33.wood_per_charcoal()) in demand.inputs and settings.moisture is None:
        message = (
            f"The default of {factor.value:g} t of wood for a tonne of charcoal is air-dry wood, but stocks are "
            "dry matter, so demand is overstated. Give the wood's `moisture`, or `wood_per_charcoal` in dry tonnes."
        )
        ledger.note(MOISTURE, "warning", message)
    people, by_stream_t = demand.people.sum(), demand.by_stream_t
    message = (
        f"In {settings.first_year}, {readable(people)} people ({demand.urban_people.sum() / people:.1%} urban) use "
        f"{readable(by_stream_t['walking'].sum())} t of dry wood fetched on foot and "
        f"{readable(by_stream_t['vehicle'].sum())} t brought by vehicle. All of it is sought inside the regions."
    )
    ledger.note(DEMAND, "pass", message)


def _note_stock(name: str, ground: Ground, ledger: Ledger) -> None:
    limit, total_t, doubts = parameter("plausible_stock"), ground.stock.amounts.sum(), []
    if high := ground.stock.too_high:
        doubts.append(
            f"{name} is above {limit:g} t/ha, and up to {readable(high.extreme)}, on "
            f"{readable(high.area_ha)} ha that hold {readable(high.total)} t of the {readable(total_t)} t in the "
            "regions. These values were used, as old stands can hold more than any zone's mean. If they are "
            "widespread, check that the layer is in dry tonnes a hectare, and its `nodata`."
        )
    if negative := ground.stock.negative:
        doubts.append(
            f"{name} is negative, down to {negative.extreme:g}, on {readable(negative.area_ha)} ha, which "
            "count as having no data. If that value marks missing data, give it as `nodata`."
        )
    in_range = f"{name} lies between 0 and {limit:g} t/ha, and holds {readable(total_t)} t."
    ledger.note(PLAUSIBLE_STOCK, "warning" if doubts else "pass", " ".join(doubts) or in_range)


def _note_missing_biomass(name: str, ground: Ground, demand: Demand, ledger: Ledger) -> None:
    blank, demand_t = ground.stock.blank, demand.total_t
    if not blank.any():
        ledger.note(MISSING_BIOMASS, "pass", f"{name} has data all over the regions.")
        return
    under_t = float(blank @ demand_t)
    message = (
        f"{name} has no data on {readable(float(blank @ ground.pieces.area_ha))} ha of the regions, which count as "
        f"having no wood. The people there use {readable(under_t)} t in the first year "
        f"({100 * under_t / demand_t.sum():.3g} % of demand), which falls on other ground and may raise fNRB. "
        "Fill the gaps, with 0 where nothing grows."
    )
    ledger.note(MISSING_BIOMASS, "warning", message)


def _note_increments(settings: Settings, classes: list[GrowthClass], ledger: Ledger) -> None:
    growing = [kind for kind in classes if not kind.fixed_supply and kind.capacity_t_per_ha > 0]
    if general := [kind for kind in growing if kind.increment_t_per_ha is None]:
        zones = listing(dict.fromkeys(kind.ecological_zone for kind in general))
        rates = listing(dict.fromkeys(f"{kind.growth_rate:g} ({kind.belt})" for kind in general))
        why = f"IPCC Table 4.9 has no increment for {zones} in {settings.continent}"
        message = (
            f"{why if settings.ecological_zones else 'There are no `ecological_zones`'}, so {_hectares(general)} "
            f"ha grow at the general rate of {rates}. fNRB depends strongly on it: give FAO's zones by name or "
            'with legend = "fao-gez", or a local `growth_rate`.'
        )
        if not all(model.belt_of_zone(kind.ecological_zone) for kind in general):
            tropics, subtropics = model.series("highest_latitude")
            message += (
                f" The tropics end at {tropics:g}° of latitude here, and the subtropics at {subtropics:g}°."
            )
        ledger.note(GROWTH_RATE, "warning", message)
    stand_ins = {kind.ecological_zone: model.zone_for_climate(kind.ecological_zone) for kind in growing}
    if pairs := [f"{climate} for {zone}" for climate, zone in stand_ins.items() if zone]:
        message = f"Climates stand in for ecological zones: {listing(pairs)}. Shrubland then grows as forest."
        ledger.note(ZONES, "warning", message)


def _hectares(classes: list[GrowthClass]) -> str:
    return readable(sum(kind.area_ha for kind in classes))


def _note_fixed_supply(settings: Settings, classes: list[GrowthClass], ledger: Ledger) -> None:
    covers, named = dict.fromkeys(kind.land_cover for kind in classes), settings.fixed_supply_classes
    if absent := [name for name in named or () if fold(name) not in map(fold, covers)]:
        message = (
            f"No cell is mostly {listing(absent, 'or')}. The classes of land cover are {listing(covers)}."
        )
        ledger.note(FIXED_SUPPLY, "warning", message)
    elif named is None and settings.land_cover and all(name.isdigit() or name == NO_DATA for name in covers):
        message = (
            f"{settings.land_cover.name} has only codes, so settlements and bare land grow like any other "
            "class. Give it a `legend`, or list their codes in `fixed_supply_classes`."
        )
        ledger.note(FIXED_SUPPLY, "warning", message)


def _note_closed_ground(ground: Ground, ledger: Ledger) -> None:
    pieces, found = ground.pieces, ground.frictions
    ledger.extend(found.findings)
    if closed_ha := float(pieces.of_cells(np.isinf(found.walking)) @ pieces.area_ha):
        message = (
            f"{readable(closed_ha)} ha ({closed_ha / pieces.area_ha.sum():.1%} of the regions) lie in cells that "
            "a barrier touches or that cannot be walked. No wood is fetched there, and their people set out "
            "from the nearest settled bank. Smaller cells close less ground."
        )
        ledger.note(CLOSED_GROUND, "pass", message)


def _note_roads(terrain: Terrain, ledger: Ledger) -> None:
    if not terrain.roads and not terrain.vehicle_friction:
        message = (
            "There are no `roads` in `terrain`, so charcoal and urban fuelwood travel at a walking pace."
        )
        ledger.note(ROADS, "warning", message)
    if count := sum(entry.classes.count(None) for entry in terrain.roads):
        message = (
            f"{count:,} road(s) have no class, and count as class {ROAD_CLASSES[-1]} "
            f"({series('road_speed')[-1]:g} km/h). Give a `field` of classes, or one `road_class`."
        )
        ledger.note(ROADS, "warning", message)


def _note_stranded(streams: list[Stream], pieces: Pieces, demand: Demand, ledger: Ledger) -> None:
    hours = parameter("longest_trip")
    cut_off = [stream for stream in streams if stream.stranded.any()]
    if not cut_off:
        ledger.note(WOOD_IN_REACH, "pass", f"Everyone has wood within {hours:g} hours at the start.")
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
    ledger.note(WOOD_IN_REACH, "warning", message)
