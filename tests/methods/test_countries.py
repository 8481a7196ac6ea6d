"""Codes are those of ISO 3166, and regions those of the UN's M49."""

import pycountry
import pytest

from geo_biomass.core.errors import InputError
from geo_biomass.methods.countries import countries, country, find_country
from geo_biomass.methods.defaults import cases

NAMES = {
    "COM": ["the Comoros", "Union of the Comoros", "KM", "com", 174, "'174"],
    "CIV": ["Côte d'Ivoire", "Cote d\u2019Ivoire", "COTE D`IVOIRE", "Cote d Ivoire", "Ivory Coast"],
    "COD": ["DRC", "DR Congo", "Congo DR", "Democratic Republic of Congo", "Congo, Dem. Rep.", "Zaire"],
    "COG": ["Congo", "Republic of the Congo", "Congo (Brazzaville)"],
    "STP": ["São Tomé and Príncipe", "Sao Tome & Principe"],
    "AFG": ["004", 4],
    "BFA": ["Upper Volta", "burkina_faso", "BurkinaFaso"],
    "BOL": ["Bolivia (Plurinational State of)"],
    "GMB": ["Gambia, The"],
    "LAO": ["Laos", "Lao PDR", "Lao People\u2019s Democratic Republic"],
    "LCA": ["St Lucia"],
    "NAM": ["NA"],
    "NER": ["Niger"],
    "TLS": ["East Timor", "Timor Leste"],
    "TUR": ["Turkey", "Türkiye"],
    "XKX": ["Kosovo", "XK"],
}


@pytest.mark.parametrize("iso3", NAMES)
def test_a_country_is_found_by_any_name(iso3):
    assert {country(name).iso3 for name in NAMES[iso3]} == {iso3}


def test_no_other_name_takes_the_place_of_an_iso_name_or_code():
    for entry in pycountry.countries:
        names = [value for field, value in entry if field != "flag"]
        assert {country(name).iso3 for name in names} == {entry.alpha_3}
    assert all(country(known.name) == known for known in countries())


@pytest.mark.parametrize(
    ("name", "continent", "world_region"),
    [
        ("Comoros", "Africa", "Sub-Saharan Africa"),
        ("Morocco", "Africa", None),
        ("Cuba", "Americas", "Latin America"),
        ("Canada", "Americas", None),
        ("Yemen", "Asia", "Asia"),
        ("Fiji", "Oceania", None),
    ],
)
def test_regions(name, continent, world_region):
    assert (country(name).continent, country(name).world_region) == (continent, world_region)


def test_every_national_default_belongs_to_one_country():
    named = sorted(known.tool33_name for known in countries() if known.tool33_name)
    assert named == sorted(set(cases("TOOL33", "fNRB")) - {"Asia", "Latin America", "Sub-Saharan Africa"})


def test_an_unknown_name_is_never_guessed():
    assert [find_country(name) for name in ("", "the", "Asia", "Yugoslavia", "Korea")] == [None] * 5
    with pytest.raises(InputError, match="Did you mean 'Kenya'"):
        country("Kenia")
