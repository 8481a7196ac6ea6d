"""Growth classes: each pairing of ecological zone and land cover, with its capacity and its rate."""

from dataclasses import dataclass

import numpy as np

from geo_biomass.analyses.landscape.measure import Ground
from geo_biomass.analyses.landscape.measure.pieces import Amounts, Numbers, Pieces
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.core.names import fold
from geo_biomass.methods import landscape as model
from geo_biomass.methods.defaults import default
from geo_biomass.methods.ipcc_growth import growth_by_age

FIXED_SUPPLY_CLASSES = ("settlement", "other", "bare")  # the built-in legends class bare land as `other`


@dataclass(frozen=True)
class GrowthClass:
    ecological_zone: str
    land_cover: str
    belt: str
    area_ha: float
    capacity_t_per_ha: float
    increment_t_per_ha: float | None
    growth_rate: float
    fixed_supply: bool
    source: str

    @property
    def general_rate(self) -> float:
        """The rate that it would have with no IPCC increment."""
        return (
            self.growth_rate if self.increment_t_per_ha is None else model.parameter("growth_rate", self.belt)
        )


def growth_classes(settings: Settings, ground: Ground) -> tuple[list[GrowthClass], Numbers]:
    """The classes, and the number of each piece's class."""
    pieces, stock_t = ground.pieces, ground.stock.amounts
    zones, zone, covers, cover = (
        ground.zones.names,
        ground.zones.number,
        ground.covers.names,
        ground.covers.number,
    )
    sizes = len(zones), len(covers), len(model.BELTS)
    keys = np.ravel_multi_index((zone, cover, _belts(pieces, zones, zone)), sizes)
    found, numbers = np.unique(keys, return_inverse=True)
    area_ha, classes = pieces.area_ha, []
    for number, (z, c, b) in enumerate(zip(*np.unravel_index(found, sizes), strict=True)):
        members = numbers == number
        names = zones[z], covers[c], model.BELTS[b]
        classes.append(_growth_class(settings, *names, stock_t[members], area_ha[members]))
    return classes, numbers


def _belts(pieces: Pieces, zones: list[str], zone: Numbers) -> Numbers:
    named = np.array([model.BELTS.index(belt) if belt else -1 for belt in map(model.belt_of_zone, zones)])
    belts = named[zone]
    latitudes = np.abs(pieces.grid.latitudes(pieces.cell[belts < 0]))
    belts[belts < 0] = np.searchsorted(model.series("highest_latitude"), latitudes)
    return np.asarray(belts)


def _growth_class(
    settings: Settings, zone: str, cover: str, belt: str, stock_t: Amounts, area_ha: Amounts
) -> GrowthClass:
    capacity, stocked = 0.0, stock_t > 0
    if stocked.any():
        densities, percentile = stock_t[stocked] / area_ha[stocked], model.parameter("capacity_percentile")
        capacity = float(
            np.percentile(densities, percentile, weights=area_ha[stocked], method="inverted_cdf")
        )
    increment, rate, source = _rate(settings, zone, belt, capacity)
    named = FIXED_SUPPLY_CLASSES if settings.fixed_supply_classes is None else settings.fixed_supply_classes
    # A growth rate of 0 means that nothing grows anywhere, so nothing renews a fixed supply either.
    is_fixed = fold(cover) in map(fold, named) and belt == "tropics" and settings.growth_rate != 0
    if is_fixed:
        supply = default(model.DOCUMENT, "fixed_supply")
        increment, rate, source = None, supply.value, supply.source
    return GrowthClass(zone, cover, belt, float(area_ha.sum()), capacity, increment, rate, is_fixed, source)


def _rate(settings: Settings, zone: str, belt: str, capacity: float) -> tuple[float | None, float, str]:
    if settings.growth_rate is not None:
        return None, settings.growth_rate, settings.figure("growth_rate", "growth_rate", "1/yr").source
    by_age = growth_by_age(model.zone_for_climate(zone) or zone, settings.continent or "")
    if by_age and capacity > 0:
        largest = max(by_age.values(), key=lambda figure: figure.value)
        return largest.value, model.growth_rate(largest.value, capacity), largest.source
    fallback = default(model.DOCUMENT, "growth_rate", belt)
    return None, fallback.value, fallback.source
