"""One notion of a country, whichever name or code the user knows it by.

Codes and names are those of ISO 3166, from pycountry. `data/countries.csv` adds the region and sub-region of
the UN's M49 standard, the name in TOOL33, and everyday and former names. Its regions and other names were read
from the table of country_converter 1.3.2 (Stadler 2017).
"""

import csv
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal, TypeAlias

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, listing, nearest

WorldRegion: TypeAlias = Literal["Asia", "Latin America", "Sub-Saharan Africa"]

# The copies of TOOL33 that we saw do not list its regions' countries, so they are taken to be those of M49.
_WORLD_REGIONS: dict[str, WorldRegion] = {
    "Asia": "Asia",
    "Latin America and the Caribbean": "Latin America",
    "Sub-Saharan Africa": "Sub-Saharan Africa",
}
_KOSOVO = {"alpha_2": "XK", "alpha_3": "XKX", "name": "Kosovo"}  # it has codes in common use, but none of ISO
_ISO_NAMES = ("name", "common_name", "official_name")
_SPELLED_OUT = {"the": "", "of": "", "&": "and", "st": "saint"}


@dataclass(frozen=True)
class Country:
    name: str
    iso2: str
    iso3: str
    m49: int | None  # the same as the ISO numeric code; Kosovo has none
    continent: str  # Africa, Americas, Antarctica, Asia, Europe or Oceania
    subregion: str  # of M49, such as Southern Asia
    world_region: WorldRegion | None  # whose default fNRB applies if the country has none of its own
    tool33_name: str | None  # None where TOOL33 has no national value

    def __str__(self) -> str:
        return self.name


def find_country(name: str | int) -> Country | None:
    """The country with this name or code, or None. Names match whole: Niger is never Nigeria.

    >>> [find_country(name).iso3 for name in ("the Comoros", "Côte d’Ivoire", "Swaziland", "KE", 404)]
    ['COM', 'CIV', 'SWZ', 'KEN', 'KEN']
    """  # noqa: RUF002
    return _by_key().get(_key(str(name)))


def country(name: str | int) -> Country:
    """Like `find_country`, but an unknown name is an error that suggests the nearest."""
    if found := find_country(name):
        return found
    close = nearest(name, (known.name for known in countries()))
    guess = f"Did you mean {listing(map(repr, close), 'or')}? " if close else ""
    raise InputError(
        f"{name!r} is not a country that we know. {guess}Give its name in English or its ISO code, such as KEN."
    )


def countries() -> list[Country]:
    return list(dict.fromkeys(_by_key().values()))


def _key(name: str) -> str:
    """A name without punctuation or small words. `Korea, Republic of` becomes the Republic of Korea."""
    upright = " ".join(reversed(re.split("[,(]", re.sub("['`.\u00b4\u02bb\u02bc\u2018\u2019]", "", name))))
    words = map(fold, re.split(r"[\s)_\u2010-\u2015-]+", upright))
    return "".join(_SPELLED_OUT.get(word, word.lstrip("0")) for word in words)


@cache
def _by_key() -> dict[str, Country]:
    import pycountry

    iso = {entry.alpha_3: dict(entry) for entry in pycountry.countries} | {"XKX": _KOSOVO}
    # The four-letter code of a former country ends in the two letters of its only successor.
    former = [(entry.alpha_4[2:], entry.name.split(",")[0]) for entry in pycountry.historic_countries]
    by_key: dict[str, Country] = {}
    with (Path(__file__).parent / "data" / "countries.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            entry = iso[row["iso3"]]
            found = _country(entry, row)
            names = [entry.get(field, "") for field in ("alpha_2", "alpha_3", "numeric", *_ISO_NAMES)]
            names += [row["tool33_name"], *row["other_names"].split("|")]
            names += [name for successor, name in former if successor == found.iso2]
            by_key |= dict.fromkeys(filter(None, map(_key, names)), found)
    return by_key


def _country(iso: dict[str, str], row: dict[str, str]) -> Country:
    others = row["other_names"].split("|")
    name = iso.get("common_name", iso["name"])
    return Country(
        name=others[0] if "," in name and others[0] else name,  # not "Congo, The Democratic Republic of the"
        iso2=iso["alpha_2"],
        iso3=iso["alpha_3"],
        m49=int(iso["numeric"]) if "numeric" in iso else None,
        continent=row["m49_region"],
        subregion=row["m49_subregion"],
        world_region=_WORLD_REGIONS.get(row["m49_region"]) or _WORLD_REGIONS.get(row["m49_subregion"]),
        tool33_name=row["tool33_name"] or None,
    )
