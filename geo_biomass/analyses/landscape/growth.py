"""Growth classes: each pairing of ecological zone and land cover, with its capacity and its rate."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geo_biomass.analyses.landscape.pieces import Amounts, Numbers, Pieces
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.core.errors import InputError
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import readable
from geo_biomass.inputs.legends import as_code, code_key
from geo_biomass.methods import landscape as model
from geo_biomass.methods.defaults import default
from geo_biomass.methods.ipcc_growth import growth_by_age
from geo_biomass.spatial.grids.regridding import code_covers
from geo_biomass.spatial.layers import NO_DATA, AnyLayer, RasterLayer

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


def growth_classes(
    settings: Settings, pieces: Pieces, stock_t: Amounts, ledger: Ledger
) -> tuple[list[GrowthClass], Numbers]:
    """The classes, and the number of each piece's class."""
    zones, zone = _classes_of(pieces, settings.ecological_zones)
    covers, cover = _classes_of(pieces, settings.land_cover)
    sizes = len(zones), len(covers), len(model.BELTS)
    keys = np.ravel_multi_index((zone, cover, _belts(pieces, zones, zone)), sizes)
    found, numbers = np.unique(keys, return_inverse=True)
    area_ha, classes = pieces.area_ha, []
    for number, (z, c, b) in enumerate(zip(*np.unravel_index(found, sizes), strict=True)):
        members = numbers == number
        names = zones[z], covers[c], model.BELTS[b]
        classes.append(_growth_class(settings, *names, stock_t[members], area_ha[members]))
    if settings.growth_rate is None:
        _note_increments(settings, classes, ledger)
    _note_fixed_supply(settings, classes, ledger)
    return classes, numbers


def _classes_of(pieces: Pieces, layer: AnyLayer | None) -> tuple[list[str], Numbers]:
    """Each cell takes the class that covers most of it."""
    if layer is None:
        return [""], np.zeros(len(pieces.cell), np.int64)
    covers: dict[str, Any] = defaultdict(float, {NO_DATA: np.zeros(len(pieces.cell), np.float32)})
    unlisted = {}
    for code, cover in _covers_by_code(pieces, layer):
        name = layer.legend.classes.get(code_key(code)) if layer.legend else str(as_code(code))
        if name is None:
            unlisted[as_code(code)] = cover
        elif name != NO_DATA and cover.any():
            covers[name] += cover
    _refuse_unlisted(pieces, layer, unlisted)
    return list(covers), np.argmax(list(covers.values()), axis=0)


def _covers_by_code(pieces: Pieces, layer: AnyLayer) -> Iterator[tuple[Any, NDArray[np.float32]]]:
    if isinstance(layer, RasterLayer):
        yield from ((code, pieces.of_cells(c)) for code, c in sorted(code_covers(layer, pieces.grid).items()))
        return
    shapes, free = pieces.grid.project(layer), np.ones(len(pieces.cell), np.float32)
    codes = layer.frame[layer.field] if layer.field else layer.frame.geometry.map(lambda _: "inside")
    for code in codes.dropna().unique():
        cover = np.minimum(
            pieces.of_cells(pieces.grid.cover_of_all(shapes[(codes == code).to_numpy()])), free
        )
        free = (free - cover).astype(np.float32)  # where polygons overlap, the first class keeps the ground
        yield code, cover.astype(np.float32)


def _refuse_unlisted(pieces: Pieces, layer: AnyLayer, covers: dict[Any, NDArray[np.float32]]) -> None:
    """A code is surely inside the regions where it covers more of a cell than lies outside them."""
    outside = 1 - pieces.of_cells(pieces.inside)
    inside = {code: cover for code, cover in covers.items() if (cover > outside + 1e-3).any()}
    if inside and layer.legend:
        area_ha = sum(float(cover @ pieces.area_ha) for cover in inside.values())
        raise InputError(
            f"{layer.name} has codes {listing(inside)} inside the regions (about {readable(area_ha)} ha), "
            f"which {layer.legend.name} does not list. {layer.legend.remedy}"
        )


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


def _note_fixed_supply(settings: Settings, classes: list[GrowthClass], ledger: Ledger) -> None:
    covers, named = dict.fromkeys(kind.land_cover for kind in classes), settings.fixed_supply_classes
    if absent := [name for name in named or () if fold(name) not in map(fold, covers)]:
        message = (
            f"No cell is mostly {listing(absent, 'or')}. The classes of land cover are {listing(covers)}."
        )
        ledger.note("landscape fixed supply", "warning", message)
    elif named is None and settings.land_cover and all(name.isdigit() or name == NO_DATA for name in covers):
        message = (
            f"{settings.land_cover.name} has only codes, so settlements and bare land grow like any other "
            "class. Give it a `legend`, or list their codes in `fixed_supply_classes`."
        )
        ledger.note("landscape fixed supply", "warning", message)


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
        ledger.note("landscape growth rate", "warning", message)
    stand_ins = {kind.ecological_zone: model.zone_for_climate(kind.ecological_zone) for kind in growing}
    if pairs := [f"{climate} for {zone}" for climate, zone in stand_ins.items() if zone]:
        message = f"Climates stand in for ecological zones: {listing(pairs)}. Shrubland then grows as forest."
        ledger.note("landscape ecological zones", "warning", message)


def _hectares(classes: list[GrowthClass]) -> str:
    return readable(sum(kind.area_ha for kind in classes))
