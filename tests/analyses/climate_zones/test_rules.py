"""Each rule of `[climate_zones]` on a project in which it does not pass."""

import numpy as np

import geo_biomass as gb
from geo_biomass.analyses.climate_zones import rules
from tests.analyses.hectare_maps import raster
from tests.analyses.rule_cases import assert_does_not_pass, each_rule_of

LOWLAND = {
    "temperature": gb.Layer(raster([25.5]), unit="celsius"),
    "rainfall": 1500,
    "frost_days": 0,
    "elevation": 10,
}
CASES = {
    rules.UNIT_STATED: {"temperature": raster([25.5])},
    rules.ALL_ZONED: {"temperature": gb.Layer(raster([25.5, np.nan]), unit="celsius")},
    rules.PLAUSIBLE_WATER: {"rainfall": 1.5},
    rules.UNUSED_SETTINGS: {"evapotranspiration": 1600},
}


@each_rule_of("climate_zones")
def test_each_rule_has_a_case_that_does_not_pass(rule):
    assert_does_not_pass(rule, gb.climate_zones(**LOWLAND | CASES[rule]))
