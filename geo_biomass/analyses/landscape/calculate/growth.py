"""Growth classes: each pairing of ecological zone and land cover, with its capacity and its rate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from geo_biomass.analyses.common.country import Place
from geo_biomass.analyses.landscape.measure import Ground
from geo_biomass.analyses.landscape.measure.pieces import Amounts, Numbers
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.analyses.landscape.settings.growth_table import ClassGrowthRow
from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, fold_keyword, listing, suggestion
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
    increment_t_per_ha: float | None = None
    growth_rate: float = 0.0
    fixed_supply: bool = False
    source: str = ""
    supply_t_per_ha: float | None = None  # a fixed supply that goes by area, and not by stock
    growth_spread: float | None = None  # deviations over the mean, where `growth` gives them
    capacity_spread: float | None = None
    rows: tuple[ClassGrowthRow, ...] = ()  # those of `growth` that it takes its values from
    is_general: bool = False  # it has only the rate of its belt

    @property
    def grows(self) -> bool:
        return not self.fixed_supply and self.capacity_t_per_ha > 0


@dataclass(frozen=True, eq=False)
class Growth:
    classes: list[GrowthClass]
    class_number: Numbers  # of each piece
    to_class_capacity: bool  # whether a piece may grow past its starting stock
    world_region: str  # the part of MoFuSS's table that is used, if any


def world_region(settings: Settings, place: Place) -> str:
    """The part of MoFuSS's table that applies. A table of the user's own has no parts."""
    regions = list(dict.fromkeys(filter(None, (row.names[0] for row in settings.growth))))
    if not regions:
        return ""
    wanted = settings.growth_region or model.mofuss_region(place.country, place.continents)
    if wanted is None and len(regions) > 1:
        raise InputError(
            f"{settings.where} growth: the table has rows for {listing(regions)}. Give `country`, or name one "
            "of them in `growth_region`.".lstrip()
        )
    for region in regions:
        if fold(region) == fold(wanted or region):
            return region
    raise InputError(
        f"{settings.where} growth: the table has no rows for {wanted!r}. Name its region in `growth_region`. "
        f"{suggestion(wanted, regions)}".lstrip()
    )


def growth_of(settings: Settings, place: Place, ground: Ground) -> Growth:
    zones, covers, region = ground.zones, ground.covers, world_region(settings, place)
    # Each row's numbers count as read. Spare rows of the user's own get a finding, and MoFuSS's are no fault.
    rows = [row for row in settings.growth if row.numbers and row.names[0] in ("", region)]
    table = {(fold_keyword(row.names[1]), fold_keyword(row.names[2])): row for row in rows}
    sizes = len(zones.names), len(covers.names), len(model.BELTS)
    keys = np.ravel_multi_index((zones.number, covers.number, _belts(ground)), sizes)
    found, numbers = np.unique(keys, return_inverse=True)
    stock_t, area_ha, classes = ground.stock.amounts, ground.pieces.area_ha, []
    for number, (z, c, b) in enumerate(zip(*np.unravel_index(found, sizes), strict=True)):
        members = numbers == number
        capacity = _capacity_t_per_ha(stock_t[members], area_ha[members])
        kind = GrowthClass(
            zones.names[z], covers.names[c], model.BELTS[b], float(area_ha[members].sum()), capacity
        )
        classes.append(_with_growth(kind, settings, place, _rows_for(kind, table)))
    has_own_capacity = any(row.capacity_t_per_ha and not row.lulc for kind in classes for row in kind.rows)
    to_class = has_own_capacity if settings.capacity is None else settings.capacity == "class"
    return Growth(classes, numbers, to_class, region)


def _belts(ground: Ground) -> Numbers:
    pieces, belts_named = ground.pieces, map(model.belt_of_zone, ground.zones.names)
    belts = np.array([model.BELTS.index(belt) if belt else -1 for belt in belts_named])[ground.zones.number]
    latitudes = np.abs(pieces.grid.latitudes(pieces.cell[belts < 0]))
    belts[belts < 0] = np.searchsorted(model.series("highest_latitude"), latitudes)
    return np.asarray(belts)


def _capacity_t_per_ha(stock_t: Amounts, area_ha: Amounts) -> float:
    if not (stocked := stock_t > 0).any():
        return 0.0
    densities, percentile = stock_t[stocked] / area_ha[stocked], model.parameter("capacity_percentile")
    return float(np.percentile(densities, percentile, weights=area_ha[stocked], method="inverted_cdf"))


def _rows_for(kind: GrowthClass, table: dict[tuple[str, str], ClassGrowthRow]) -> list[ClassGrowthRow]:
    """The closest match: by cover before zone, and by name before kind."""
    zones = [kind.ecological_zone, model.zone_for_climate(kind.ecological_zone) or kind.ecological_zone, ""]
    for covers in ([kind.land_cover], model.modis_covers(kind.land_cover), [""]):
        for zone in zones:
            keys = [(fold_keyword(zone), fold_keyword(cover)) for cover in covers]
            if rows := [table[key] for key in keys if key in table]:
                return [row for row in rows if row.growth_rate is not None] or rows
    return []


def is_among(cover: str, names: Sequence[str]) -> bool:
    """By its own name, or as a MODIS cover of that kind."""
    return any(fold(cover) in map(fold, (name, *model.modis_covers(name))) for name in names)


def _with_growth(
    kind: GrowthClass, settings: Settings, place: Place, rows: list[ClassGrowthRow]
) -> GrowthClass:
    named = settings.fixed_supply_classes
    is_fixed = is_among(kind.land_cover, FIXED_SUPPLY_CLASSES if named is None else named)
    if rows and (not is_fixed or rows[0].growth_rate is None or (named is None and rows[0].names[2])):
        return _from_table(kind, rows)
    # A growth rate of 0 means that nothing grows anywhere, so nothing renews a fixed supply either.
    if is_fixed and settings.growth_rate != 0:
        supply = default(model.DOCUMENT, "fixed_supply")
        return replace(kind, growth_rate=supply.value, fixed_supply=True, source=supply.source)
    if settings.growth_rate is not None:
        source = settings.figure("growth_rate", "growth_rate", "1/yr").source
        return replace(kind, growth_rate=settings.growth_rate, source=source)
    zone = model.zone_for_climate(kind.ecological_zone) or kind.ecological_zone
    increments = [figure for where in place.continents for figure in growth_by_age(zone, where).values()]
    if increments and kind.capacity_t_per_ha > 0:
        largest = max(increments, key=lambda figure: figure.value)
        rate = model.growth_rate(largest.value, kind.capacity_t_per_ha)
        return replace(kind, increment_t_per_ha=largest.value, growth_rate=rate, source=largest.source)
    general = default(model.DOCUMENT, "growth_rate", kind.belt)
    return replace(kind, growth_rate=general.value, source=general.source, is_general=True)


def _from_table(kind: GrowthClass, rows: list[ClassGrowthRow]) -> GrowthClass:
    """Several rows are the MODIS covers of one kind, and give their mean."""

    def mean(column: str) -> float | None:
        values = [row.numbers[column] for row in rows if column in row.numbers]
        return fmean(values) if values else None

    def spread(deviation: str, centre: float | None) -> float | None:
        return None if (found := mean(deviation)) is None else found / (centre or np.inf)

    cited = listing(dict.fromkeys(filter(None, (row.source for row in rows))))
    source = ("The mean of " if len(rows) > 1 else "") + listing(row.where for row in rows)
    kind = replace(kind, rows=tuple(rows), source=f"{source}: {cited}" if cited else source)
    if (rate := mean("growth_rate")) is None:
        supply = mean("supply_t_per_ha")
        own = spread("supply_sd_t_per_ha", supply)
        return replace(kind, fixed_supply=True, supply_t_per_ha=supply, growth_spread=own)
    capacity = mean("capacity_t_per_ha")
    return replace(
        kind,
        growth_rate=rate,
        growth_spread=spread("growth_rate_sd", rate),
        capacity_t_per_ha=capacity or kind.capacity_t_per_ha,
        capacity_spread=spread("capacity_sd_t_per_ha", capacity),
    )
