"""Each rule of `[project_region]` on a project in which it does not pass."""

import shapely

import geo_biomass as gb
from geo_biomass.analyses.project_region import rules
from tests.analyses.eligibility.test_rules import strata
from tests.analyses.rule_cases import assert_does_not_pass, each_rule_of

CASES = {
    rules.RADIUS: {"lon": 32.6, "lat": 0.3, "radius_km": 400},
    rules.COMPACT_SITE: {"site": gb.Layer(shapely.box(30, -1, 35, 4), crs=4326)},
    rules.SITE_NEAR_STRATA: {"lon": 32.6, "lat": 0.3, "strata": strata()},  # which lie at 0, 0
}


@each_rule_of("project_region")
def test_each_rule_has_a_case_that_does_not_pass(rule):
    assert_does_not_pass(rule, gb.project_region(**CASES[rule]))
