"""The findings on the regions, the rasters and the terrain."""

from collections.abc import Iterator

import numpy as np

from geo_biomass.analyses.common.filling import filled_finding
from geo_biomass.analyses.landscape.calculate.simulation import Landscape
from geo_biomass.analyses.landscape.measure import Ground
from geo_biomass.analyses.landscape.measure.pieces import SLIVER, Pieces
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import listing
from geo_biomass.core.units import HA_PER_KM2, readable
from geo_biomass.inputs.themes.terrain import ROAD_CLASSES, Terrain
from geo_biomass.methods.landscape import parameter, series

OVERLAP = Rule("landscape overlapping regions", "No ground lies in two regions.")
POPULATION = Rule(
    "landscape population", "The population raster has data on 99 % of the ground, and a possible density."
)
CENSUS = Rule("landscape census", "A census that scales the population has every region.")
PLAUSIBLE_STOCK = Rule(
    "landscape implausible stock", "Biomass lies between 0 and the largest zone mean of IPCC Table 4.7."
)
MISSING_BIOMASS = Rule("landscape missing biomass", "The biomass raster has data all over the ground.")
CLOSED_GROUND = Rule(
    "landscape closed ground", "Barriers and slopes close no more than a fifth of the stock."
)
ROADS = Rule("landscape roads", "Where wood goes by vehicle, there are roads, and each has a class.")
NO_EFFECT = Rule(
    "landscape input with no effect", "No key is read and then outweighed, or left with nothing to act on."
)

_MOST_CLOSED = 0.2
_MOST_PEOPLE_PER_KM2 = (
    50_000  # over all the ground: far above any whole city's, and so a sign of the wrong unit
)


def note_layers(settings: Settings, ground: Ground, land: Landscape, ledger: Ledger) -> None:
    _note_overlaps(ground.pieces, ledger)
    _note_people(settings, ground, ledger)
    if settings.population.census:
        _note_census(ground, ledger)
    _note_stock(settings.biomass.name, ground, ledger)
    _note_missing_biomass(settings.biomass.name, ground, land, ledger)
    for key, classed in (("ecological_zones", ground.zones), ("land_cover", ground.covers)):
        if classed.filled_ha:
            ledger.extend([filled_finding(key, getattr(settings, key).name, classed.filled_ha)])
    _note_closed_ground(ground, ledger)
    if _has_vehicles(land):
        _note_roads(settings.terrain or Terrain(), ledger)
    for entry in settings.protected:
        ledger.extend(entry.findings)
    for message in _without_effect(settings, ground, land):
        ledger.note(NO_EFFECT, "warning", message)


def _has_vehicles(land: Landscape) -> bool:
    return any(stream.name == "vehicle" for stream in land.streams)


def _note_overlaps(pieces: Pieces, ledger: Ledger) -> None:
    lost_ha = pieces.overlap_ha
    whole_ha = pieces.by_region(pieces.area_ha)[: pieces.reported] + lost_ha
    if lost_ha.sum() > SLIVER * whole_ha.sum():
        losers = np.array(pieces.names)[np.argsort(-lost_ha)][: (lost_ha > SLIVER * whole_ha).sum()]
        message = (
            f"Regions of {pieces.regions.name} overlap on {readable(lost_ha.sum())} ha, which counts once, for "
            f"the first region that holds it. That takes ground from {listing(losers)}."
        )
        ledger.note(OVERLAP, "warning", message)


def _note_people(settings: Settings, ground: Ground, ledger: Ledger) -> None:
    population, people, pieces = settings.population, ground.people, ground.pieces
    count, area_ha = people.amounts.sum(), pieces.area_ha.sum()
    scaled = " and scaled to the census" if ground.census_factors else ""
    message = (
        f"{population.raster.name}, read as people {population.unit}{scaled}, "
        f"puts {readable(count)} in {pieces.title}."
    )
    blank_ha = float(people.blank @ pieces.area_ha)
    if blank_ha and population.is_constrained:
        message += f" It maps only settled land, so nobody lives on the other {readable(blank_ha)} ha."
    elif blank_ha:
        message += f" It has no data on {readable(blank_ha)} ha of them, where nobody is taken to live."
    if negative := people.negative:
        message += (
            f" Its negative values, on {readable(negative.area_ha)} ha and down to {negative.extreme:g}, count "
            "as no data: give that value as `nodata`."
        )
    if is_crowded := (per_km2 := count / area_ha * HA_PER_KM2) > _MOST_PEOPLE_PER_KM2:
        message += f" That is {readable(per_km2)} people a square kilometre: check its `unit`."
    has_gaps = blank_ha > 0.01 * area_ha and not population.is_constrained
    ledger.note(POPULATION, "warning" if has_gaps or negative or is_crowded else "pass", message)


def _note_census(ground: Ground, ledger: Ledger) -> None:
    factors = ground.census_factors.values()
    message = (
        f"The census multiplies the mapped people by {min(factors):.3g} to {max(factors):.3g}."
        if factors
        else ""
    )
    if lacking := [name for name in ground.pieces.names if name not in ground.census_factors]:
        message += f" The census lacks {listing(lacking)}, where the raster's people are used as they are."
    ledger.note(CENSUS, "warning" if lacking else "pass", message.strip())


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


def _note_missing_biomass(name: str, ground: Ground, land: Landscape, ledger: Ledger) -> None:
    pieces, blank = ground.pieces, ground.stock.blank
    demand_t = np.sum(list(land.demand.by_piece_t(pieces, land.years[0]).values()), axis=0)
    if not blank.any():
        ledger.note(MISSING_BIOMASS, "pass", f"{name} has data all over {pieces.title}.")
        return
    under_t = float(blank @ demand_t)
    message = (
        f"{name} has no data on {readable(float(blank @ pieces.area_ha))} ha of {pieces.title}, which count as "
        f"having no wood. The people there use {readable(under_t)} t in the first year "
        f"({100 * under_t / (demand_t.sum() or 1):.3g} % of demand), which falls on other ground and may raise fNRB. "
        "Fill the gaps, with 0 where nothing grows."
    )
    ledger.note(MISSING_BIOMASS, "warning", message)


def _note_closed_ground(ground: Ground, ledger: Ledger) -> None:
    pieces, stock_t = ground.pieces, ground.stock.amounts
    ledger.extend(ground.frictions.findings)
    is_closed = pieces.of_cells(np.isinf(ground.frictions.walking))
    if closed_ha := float(is_closed @ pieces.area_ha):
        message = (
            f"{readable(closed_ha)} ha ({closed_ha / pieces.area_ha.sum():.1%} of {pieces.title}) lie in cells that "
            "a barrier touches or that cannot be walked. No wood is fetched there, and their people set out "
            "from the nearest settled bank. Smaller cells close less ground."
        )
        is_much = is_closed @ stock_t > _MOST_CLOSED * stock_t.sum()
        remedy = (
            " Over a fifth of the stock is closed, which raises fNRB. Give lesser rivers as `small_rivers`."
        )
        ledger.note(CLOSED_GROUND, "warning" if is_much else "pass", message + (remedy if is_much else ""))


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


def _without_effect(settings: Settings, ground: Ground, land: Landscape) -> Iterator[str]:
    terrain, tabled, frictions = settings.terrain or Terrain(), land.demand.tabled, ground.frictions
    rows_grow = tabled is not None and any(row.population_growth for row in tabled.consumption.rows)
    has_charcoal = any(figure.symbol == "wood_per_charcoal" for figure in land.demand.inputs)
    on_foot = (
        terrain.road_walking_s_per_m
        or terrain.barriers
        or terrain.small_rivers
        or np.isinf(frictions.walking).any()
    )
    no_vehicles = not _has_vehicles(land)
    reasons = {
        "`population_year` has no effect without `population_growth`.": (
            settings.population_year not in (None, settings.first_year)
            and not settings.population_growth
            and not rows_grow
        ),
        "`wood_per_charcoal` has no effect, as nobody uses charcoal.": not has_charcoal
        and settings.wood_per_charcoal,
        "`moisture` has no effect: fuelwood is given dry, and nobody uses charcoal.": (
            not has_charcoal and not tabled and settings.moisture
        ),
        "`continent` has no effect: it chooses IPCC's growth for `ecological_zones`, and there are none.": (
            settings.continent and not settings.ecological_zones and not land.growth.world_region
        ),
        "`fill_nearest` has no effect without `ecological_zones` or `land_cover`, whichever it names.": (
            settings.fill_nearest and not any(getattr(settings, key) for key in settings.fill_nearest)
        ),
        "`urban` has no effect: nobody lives on land that it marks as urban.": (
            settings.urban and not land.demand.people[1].any()
        ),
        "`protected` has no effect, as none of it lies on the ground that takes part.": (
            any(entry.land for entry in settings.protected) and not ground.protected.any()
        ),
        "`roads` have no effect on the pace: all wood goes on foot, and there is no `road_walking_s_per_m`.": (
            terrain.roads and no_vehicles and not on_foot
        ),
        "`road_walking_s_per_m` has no effect, as no road is faster than the ground. Give seconds a metre.": (
            terrain.road_walking_s_per_m and terrain.road_walking_s_per_m not in frictions.walking
        ),
        "`vehicle_friction` has no effect, as all wood goes on foot.": terrain.vehicle_friction
        and no_vehicles,
    }
    return (message for message, applies in reasons.items() if applies)
