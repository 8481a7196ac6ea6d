"""Growth of natural forest in Table 4.9 of the IPCC 2019 Refinement, by ecological zone, continent and age."""

from typing import Literal, TypeAlias, get_args

from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.names import fold_keyword, listing, suggestion
from geo_biomass.methods.defaults import cases, default

Continent: TypeAlias = Literal["Africa", "Americas", "Asia"]
AgeClass: TypeAlias = Literal["primary", "secondary_gt20", "secondary_le20"]
AGE_CLASSES: tuple[AgeClass, ...] = get_args(AgeClass)
CONTINENTS: tuple[Continent, ...] = get_args(Continent)

WATER = "Water"
# FAO's Global Ecological Zones 2010 for which the table, as held here, has no row on any continent.
_BARREN_ZONES = (WATER, "Polar", "Tropical desert", "Subtropical desert", "Temperate desert")
_TEMPERATE_ZONES = ("oceanic forest", "continental forest", "steppe", "mountain system")
_ZONES_NOT_HELD = (*(f"Temperate {kind}" for kind in _TEMPERATE_ZONES), "Boreal tundra woodland")
_TABLE = ("IPCC 2019", "MAI")


def is_barren(zone: str) -> bool:
    """Whether this is FAO's zone of water, or one of desert or ice."""
    return fold_keyword(zone) in map(fold_keyword, _BARREN_ZONES)


def is_fao_zone(zone: str) -> bool:
    held = (case.split(", ")[0] for case in cases(*_TABLE))
    return fold_keyword(zone) in map(fold_keyword, (*_BARREN_ZONES, *_ZONES_NOT_HELD, *held))


def growth_zones(continent: str) -> list[str]:
    """The FAO ecological zones for which the table has some value on this continent."""
    rows = (case.split(", ") for case in cases(*_TABLE))
    return list(dict.fromkeys(zone for zone, place, _ in rows if place == continent))


def growth_by_age(zone: str, continent: str) -> dict[str, Figure]:
    """The age classes that the table has for a zone, in t of dry matter per ha and year. May be empty."""
    rows = {case: case.split(", ") for case in cases(*_TABLE)}
    return {
        age: default(*_TABLE, case)
        for case, (name, place, age) in rows.items()
        if (fold_keyword(name), place) == (fold_keyword(zone), continent)
    }


def growth(zone: str, continent: str, age_class: str) -> Figure:
    """One cell of the table. A cell that is not there is an error that asks for a value."""
    by_age = growth_by_age(zone, continent)
    if not by_age:
        raise InputError(
            f"IPCC Table 4.9, as held here, has no growth for the ecological zone {zone!r} in {continent}. "
            f"Give a number, or name another zone. {suggestion(zone, growth_zones(continent))}"
        )
    if age_class not in by_age:
        raise InputError(
            f"IPCC Table 4.9, as held here, has no growth for {age_class} forest in {zone}, {continent}; "
            f"it has {listing(by_age)}. Give a number."
        )
    return by_age[age_class]
