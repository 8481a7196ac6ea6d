"""Each rule of [haul], with a small project in which it does not pass."""

import geo_biomass as gb
from geo_biomass.analyses.haul import rules
from tests.analyses.rule_cases import assert_does_not_pass, each_rule_of
from tests.analyses.supply_chains import SITE, quarry

CASES = {
    rules.INSIDE_REGION: quarry(lon=3) | {"project_region": SITE},
    rules.AT_THE_SITE: quarry() | {"project_region": {"lon": 0.5, "lat": 0}},
    rules.NEAR_ENOUGH: quarry(lon=30),
    rules.DISTANCE: quarry(),
}


@each_rule_of("haul")
def test_each_rule_can_be_broken(rule):
    assert_does_not_pass(rule, gb.haul(**CASES[rule]))
