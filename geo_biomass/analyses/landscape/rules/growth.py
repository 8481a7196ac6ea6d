"""The findings on how fast, and to what stock, each class grows."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from geo_biomass.analyses.common.country import Place
from geo_biomass.analyses.landscape.calculate import Computed
from geo_biomass.analyses.landscape.calculate.growth import Growth, GrowthClass, is_among
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import fold, listing
from geo_biomass.core.units import readable
from geo_biomass.methods import landscape as model
from geo_biomass.methods.ipcc_growth import is_fao_zone
from geo_biomass.spatial.layers import NO_DATA

TABLE = Rule(
    "landscape growth table", "Each class that grows has a row of `growth`, and each of your rows a class."
)
CAPACITY = Rule("landscape capacity", "The K that `growth` gives is of a usual size, and is used.")
GROWTH_RATE = Rule(
    "landscape growth rate", "Each class that grows has a rate of its own, and not its belt's general one."
)
ZONES = Rule(
    "landscape ecological zones", "The zones set the growth, and are not climates that stand in for zones."
)
FIXED_SUPPLY = Rule(
    "landscape fixed supply", "The classes that give a fixed supply can be found in the land cover."
)
RAPID_GROWTH = Rule("landscape rapid growth", "Each class has an r below 1 a year.")


def note_growth(settings: Settings, place: Place, computed: Computed, ledger: Ledger) -> None:
    growth = computed.land.growth
    growing = [kind for kind in growth.classes if kind.grows]
    if settings.growth:
        _note_table(settings, growth, ledger)
        _note_capacity(growth, ledger)
    if any(kind.increment_t_per_ha for kind in growing):
        ledger.extend(place.continent_findings())
    if general := [kind for kind in growing if kind.is_general]:
        _note_general_rates(settings, place, general, ledger)
    _note_zones(settings, growing, ledger)
    _note_fixed_supply(settings, growth.classes, ledger)
    _note_rapid_growth(computed, growing, ledger)


def _hectares(classes: Iterable[GrowthClass]) -> str:
    return readable(sum(kind.area_ha for kind in classes))


def _with_areas(classes: Iterable[GrowthClass], label: Callable[[GrowthClass], str]) -> str:
    """The largest first."""
    area_ha: dict[str, float] = defaultdict(float)
    for kind in classes:
        area_ha[label(kind)] += kind.area_ha
    return listing(
        f"{name} ({readable(area_ha[name])} ha)" for name in sorted(area_ha, key=lambda n: -area_ha[n])
    )


def _note_table(settings: Settings, growth: Growth, ledger: Ledger) -> None:
    tabled = [kind for kind in growth.classes if kind.rows]
    part = f", in its rows for {growth.world_region}," if growth.world_region else ""
    message, doubts = f"`growth`{part} gives the growth of {_hectares(tabled)} ha.", []
    if lacking := [kind for kind in growth.classes if kind.grows and not kind.rows]:
        names = _with_areas(
            lacking, lambda kind: " in ".join(filter(None, (kind.land_cover, kind.ecological_zone)))
        )
        doubts.append(f"It has no row for {names}, which grow as they would with no table.")
    used = {id(row) for kind in tabled for row in kind.rows}
    if spare := [row.where for row in settings.growth if id(row) not in used and not row.lulc]:
        doubts.append(f"No cell is of the class of {listing(spare, 'or', most=6)}: check the names.")
    if wider := [kind for kind in tabled if fold(kind.rows[0].names[2]) not in ("", fold(kind.land_cover))]:
        names = listing(dict.fromkeys(kind.land_cover for kind in wider))
        doubts.append(
            f"It has MODIS's covers, so each of {names} takes the mean of the covers of its kind in its zone. The "
            "table landscape_classes names the rows."
        )
    ledger.note(TABLE, "warning" if doubts else "pass", " ".join([message, *doubts]))


def _note_capacity(growth: Growth, ledger: Ledger) -> None:
    rows = {id(row): row for kind in growth.classes for row in kind.rows if row.capacity_t_per_ha}.values()
    if not rows:
        return
    if growth.to_class_capacity:
        message = "Each cell grows towards the K of `growth`, or keeps its starting stock as K where that is larger."
    else:
        message = (
            "Each cell's K is its starting stock, so the K of `growth` sets only how widely capacity is drawn. With "
            '`capacity` = "class", cells grow towards it.'
        )
    limit = 2 * model.parameter("plausible_stock")
    if high := [row.where for row in rows if (row.capacity_t_per_ha or 0) > limit]:
        message += f" K is above {limit:g} t/ha in {listing(high, most=6)}. Give dry tonnes a hectare."
    is_ignored = not growth.to_class_capacity and not all(row.lulc for row in rows)
    ledger.note(CAPACITY, "warning" if high or is_ignored else "pass", message)


def _note_general_rates(settings: Settings, place: Place, general: list[GrowthClass], ledger: Ledger) -> None:
    rates = listing(dict.fromkeys(f"{kind.growth_rate:g} ({kind.belt})" for kind in general))
    why, remedy = "There are no `ecological_zones`", 'FAO\'s zones by name or with legend = "fao-gez", or '
    if settings.ecological_zones:
        where = f"in {listing(place.continents, 'or')}" if place.continents else "without a `continent`"
        why = f"IPCC Table 4.9 has no increment {where} for {_with_areas(general, lambda kind: kind.ecological_zone)}"
        if all(is_fao_zone(kind.ecological_zone) or kind.ecological_zone == NO_DATA for kind in general):
            has_gaps = any(kind.ecological_zone == NO_DATA for kind in general)
            remedy = "`fill_nearest` for the land with no zone, or " if has_gaps else ""
    message = (
        f"{why}, so {_hectares(general)} ha grow at the general rate of {rates}. fNRB depends strongly on it where "
        f"wood is cut: give {remedy}local rates in `growth`."
    )
    if not all(model.belt_of_zone(kind.ecological_zone) for kind in general):
        tropics, subtropics = model.series("highest_latitude")
        message += (
            f" The tropics end at {tropics:g}° of latitude here, and the subtropics at {subtropics:g}°."
        )
    ledger.note(GROWTH_RATE, "warning", message)


def _note_zones(settings: Settings, growing: list[GrowthClass], ledger: Ledger) -> None:
    if settings.ecological_zones and settings.growth_rate is not None:
        message = (
            "`growth_rate` sets r everywhere, so `ecological_zones`, and any `continent`, give no growth. The zones "
            "only part the classes that are drawn. Remove one of the two."
        )
        ledger.note(ZONES, "warning", message)
        return
    stand_ins = {kind.ecological_zone: model.zone_for_climate(kind.ecological_zone) for kind in growing}
    if pairs := [f"{climate} for {zone}" for climate, zone in stand_ins.items() if zone]:
        message = f"Climates stand in for ecological zones: {listing(pairs)}. Shrubland then grows as forest."
        ledger.note(ZONES, "warning", message)


def _note_fixed_supply(settings: Settings, classes: list[GrowthClass], ledger: Ledger) -> None:
    covers, named = dict.fromkeys(kind.land_cover for kind in classes), settings.fixed_supply_classes
    has_only_codes = all(name.isdigit() or name == NO_DATA for name in covers)
    if absent := [name for name in named or () if not any(is_among(cover, [name]) for cover in covers)]:
        message = (
            f"No cell is mostly {listing(absent, 'or')}. The classes of land cover are {listing(covers)}."
        )
        ledger.note(FIXED_SUPPLY, "warning", message)
    elif (
        named is None and settings.land_cover and has_only_codes and not any(k.fixed_supply for k in classes)
    ):
        message = (
            f"{settings.land_cover.name} has only codes, so settlements and bare land grow like any other "
            "class. Give it a `legend`, or list their codes in `fixed_supply_classes`."
        )
        ledger.note(FIXED_SUPPLY, "warning", message)


def _note_rapid_growth(computed: Computed, growing: list[GrowthClass], ledger: Ledger) -> None:
    parts, lead = [], computed.questions.lead
    if computed.at_general_rates is not None:
        rates = [kind.growth_rate for kind in growing if kind.increment_t_per_ha is not None]
        parts.append(
            f"r = 4 I / K gives each cover its zone's forest increment, so small stocks regrow fastest: r is from "
            f"{min(rates):.2g} up to {max(rates):.2g} a year (see the table landscape_classes). {lead.symbol} is "
            f"{computed.outcome.value(lead)[-1]:.2f} at these rates, and would be {computed.at_general_rates:.2f} at "
            "the general rates that apply with no zones. The interval leaves that choice out."
        )
    if rapid := [kind for kind in growing if kind.growth_rate >= 1]:
        parts.append(
            f"On {_hectares(rapid)} ha r is 1 or more, and what is cut grows back almost at once. Check that against "
            "local measurements. In `growth` and `growth_rate`, 5 % a year is 0.05."
        )
    if parts:
        ledger.note(RAPID_GROWTH, "warning" if rapid else "pass", " ".join(parts))
