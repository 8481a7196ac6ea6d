"""Expected zones are read from the IPCC's decision tree (2019 Refinement, volume 4, Figure 3A.5.2)."""

from math import nan

import pytest

from geo_biomass.methods.climate_zones import INPUTS, ZONES, zone_codes
from geo_biomass.methods.soil_tables import CLIMATES


@pytest.mark.parametrize(
    "temperature, frost, elevation, rain, warmest, evaporation, zone",
    [
        (18.01, 7, 1000, 1000, nan, nan, "tropical_dry"),
        (18, 7, 1000, 1000, nan, 1000, "warm_temperate_dry"),
        (18.01, 7.01, nan, 1000, nan, 999, "warm_temperate_moist"),
        (25, 0, 1000.1, nan, nan, nan, "tropical_montane"),
        (25, 0, 0, 1000.1, nan, nan, "tropical_moist"),
        (25, 0, 0, 2000, nan, nan, "tropical_moist"),
        (25, 0, 0, 2000.1, nan, nan, "tropical_wet"),
        (10.01, nan, nan, 500, nan, 600, "warm_temperate_dry"),
        (10, nan, nan, 500, nan, 600, "cold_temperate_dry"),
        (0.01, nan, nan, 601, nan, 600, "cold_temperate_moist"),
        (0, nan, nan, 601, 10, 600, "boreal_moist"),
        (0, nan, nan, 600, 10, 600, "boreal_dry"),
        (-5, nan, nan, 601, 9.99, 600, "polar_moist"),
        (-5, nan, nan, 600, 9.99, 600, "polar_dry"),
    ],
)
def test_each_side_of_every_climate_threshold(
    temperature, frost, elevation, rain, warmest, evaporation, zone
):
    code = zone_codes(temperature, frost, elevation, rain, warmest, evaporation)
    assert code > 0
    assert ZONES[code - 1] == zone


@pytest.mark.parametrize(
    "temperature, lacking",
    [(25, name) for name in INPUTS[:4]]
    + [(-5, "warmest_month"), (12, "evapotranspiration"), (12, "rainfall")],
)
def test_a_missing_input_that_decides_the_zone_is_named(temperature, lacking):
    values = dict(zip(INPUTS, (temperature, 0, 0, 900, 15, 800), strict=True)) | {lacking: nan}
    assert zone_codes(*values.values()) == -1 - INPUTS.index(lacking)


def test_the_zones_are_those_of_the_soil_tables():
    assert set(ZONES) == set(CLIMATES)
