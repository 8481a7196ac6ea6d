"""The default values of CDM TOOL33 that bear on fNRB."""

import csv
from functools import cache
from pathlib import Path

from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.names import fold_keyword, listing, nearest
from geo_biomass.methods.defaults import cases, default

WORLD_REGIONS = ("Asia", "Latin America", "Sub-Saharan Africa")
GLOBAL = "global"


@cache
def _areas() -> dict[str, str]:
    with (Path(__file__).parent / "data" / "tool33_countries.csv").open(encoding="utf-8") as file:
        by_code = {fold_keyword(row["iso3"]): row["country"] for row in csv.DictReader(file)}
    return by_code | {fold_keyword(area): area for area in cases("TOOL33", "fNRB")}


def has_default_fnrb(area: str) -> bool:
    return fold_keyword(area) in _areas() or fold_keyword(area) == GLOBAL


def default_fnrb(area: str) -> Figure:
    """The default of a country (by name or ISO alpha-3 code) or world region; `global` is the former 0.3."""
    if fold_keyword(area) == GLOBAL:
        return default("TOOL33", "fNRB_global")
    if not has_default_fnrb(area):
        close = nearest(area, cases("TOOL33", "fNRB"))
        guess = f"Did you mean {listing(map(repr, close), 'or')}? " if close else ""
        raise InputError(
            f"TOOL33 v03.0 has no default fNRB for {area!r}. {guess}Give a country's name or its three-letter "
            f"ISO code, or, only where it has no national value, {listing(map(repr, WORLD_REGIONS), 'or')}."
        )
    return default("TOOL33", "fNRB", _areas()[fold_keyword(area)])


def wood_per_charcoal() -> Figure:
    return default("TOOL33", "wood_per_charcoal")


def wood_per_person() -> Figure:
    return default("TOOL33", "wood_per_person")
