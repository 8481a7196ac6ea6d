"""The check that each rule has a case in which it does not pass."""

import pytest

from geo_biomass.analyses.common.registry import rules_of


def each_rule_of(section):
    return pytest.mark.parametrize(
        "rule", rules_of(section), ids=lambda rule: f"{rule.name}: {rule.asks[:50]}"
    )


def assert_does_not_pass(rule, result):
    assert {finding.status for finding in result.findings if finding.declared == rule} - {"pass"}
