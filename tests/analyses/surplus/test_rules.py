"""Each rule of [surplus], with a small project in which it does not pass."""

import geo_biomass as gb
from geo_biomass.analyses.surplus import rules
from tests.analyses.rule_cases import assert_does_not_pass, each_rule_of
from tests.analyses.supply_chains import CREDITING, HUSKS, SITE

MILL = {"name": "mill", "type": "husks", "lon": 0.1, "lat": 0, "available_t": 7000, "utilised_t": 4000}

CASES = {
    rules.INSIDE_REGION: {"places": [MILL | {"lon": 3}]},
    rules.DEFINED_RADIUS: {"project_region": SITE | {"radius_km": 400}},
    rules.SURPLUS: {"own_use_t": 2000},
    rules.OWN_USE: {"own_use_t": 10, "crediting": CREDITING, "tool16": {"residues": [HUSKS]}},
    rules.COUNTED_ONCE: {"places": [MILL, MILL | {"name": "the same mill"}]},
    rules.COVERAGE: {"places": [MILL | {"utilised_t": 0}]},
    rules.USUAL_SIZE: {"places": [MILL | {"available_t": 7_000_000}]},
}


@each_rule_of("surplus")
def test_each_rule_can_be_broken(rule):
    keys = {"project_region": SITE, "places": [MILL], "own_use_t": 1000} | CASES[rule]
    assert_does_not_pass(rule, gb.surplus(**keys))
