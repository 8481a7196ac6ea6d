"""The default values of CDM TOOL33 that bear on fNRB."""

from typing import get_args

from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.names import fold_keyword, listing, nearest
from geo_biomass.methods.countries import Country, WorldRegion, countries, find_country
from geo_biomass.methods.defaults import default

WORLD_REGIONS: tuple[WorldRegion, ...] = get_args(WorldRegion)
GLOBAL = "global"
GLOBAL_IS_WITHDRAWN = "The global default fNRB of 0.3 has been withdrawn."
_WIDER_AREAS = {fold_keyword(name): name for name in (*WORLD_REGIONS, GLOBAL)}


def find_area(name: str) -> Country | str | None:
    """The country, the world region or `global` that a name stands for."""
    return _WIDER_AREAS.get(fold_keyword(name)) or find_country(name)


def area_named(name: str) -> Country | str:
    if found := find_area(name):
        return found
    close = nearest(name, [*(known.name for known in countries()), *WORLD_REGIONS])
    guess = f"Did you mean {listing(map(repr, close), 'or')}? " if close else ""
    raise InputError(
        f"{name!r} is not a country that we know. {guess}Give its name in English or its ISO code, such as KEN."
    )


def default_of(area: Country | str) -> Figure | None:
    """A country's own default fNRB, or else its region's, if that has one. `global` is the former 0.3."""
    if area == GLOBAL:
        return default("TOOL33", "fNRB_global")
    case = (area.tool33_name or area.world_region) if isinstance(area, Country) else area
    return default("TOOL33", "fNRB", case) if case else None


def default_fnrb(area: str) -> Figure:
    """The default of a country, by any name or ISO code, or of a world region; `global` is the former 0.3."""
    if (figure := default_of(area_named(area))) is None:
        raise InputError(
            f"TOOL33 v03.0 has no default fNRB for {area!r}, which is in none of its regions "
            f"({listing(WORLD_REGIONS)}). Calculate a value."
        )
    return figure


def wood_per_charcoal() -> Figure:
    return default("TOOL33", "wood_per_charcoal")


def wood_per_person() -> Figure:
    return default("TOOL33", "wood_per_person")
