"""The figures that TOOL16 and AM0036 work out themselves, and properties of their equations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geo_biomass.methods import am0036, monitoring, tool16
from geo_biomass.methods.default_names import default_named
from geo_biomass.methods.defaults import default


def test_open_burning_default_is_0_001971():
    # AM0036 paragraph 50.
    factor = am0036.open_burning_factor(
        default("AM0036", "EF_burning"), default("AM0036", "conservativeness", "burning")
    )
    assert factor.value == pytest.approx(0.001971)


def test_combustion_default_is_41_1():
    # AM0036 paragraph 61.
    factor = am0036.combustion_factor(
        default_named("AM0036", "EF_CH4_BF", "solid"), default("AM0036", "conservativeness", "combustion")
    )
    assert factor.value == pytest.approx(41.1)


def test_minus_30_then_100_gives_70():
    # AM0036 paragraph 67.
    assert am0036.issuable_reductions(-30, 0) == 0
    assert am0036.issuable_reductions(100, am0036.deficit_carried(-30, 0)) == 70


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=21))
def test_credits_add_up_to_the_highest_running_total(reductions):
    issued = deficit = 0
    for reduced in reductions:
        issued += am0036.issuable_reductions(reduced, deficit)
        deficit = am0036.deficit_carried(reduced, deficit)
    assert issued == pytest.approx(max(0, *np.cumsum(reductions)), abs=1e-6)


def test_the_mandated_constants_against_appendix_3():
    # Its inputs give 1.06, but 12.82 and not the 11.29 that must be used.
    assert round((1613 + 2.3 * 21 + 0.21 * 265) / 1613, 2) == default("TOOL16", "f_nonCO2", "burnt").value
    assert round(0.01374 * 265 * 44 / 28 + 7.1, 2) == 12.82
    assert default("TOOL16", "EF_FT").value == 11.29


def test_net_to_gross_follows_from_footnote_12():
    reduced = 5.9 / 3.6 * 0.35 * 0.5 - 0.0258
    assert round(1 - 0.0258 / reduced, 1) == default("TOOL16", "net_to_gross").value


def test_a_surplus_of_exactly_25_percent_passes_despite_rounding():
    assert tool16.has_surplus(0.375, 0.1 + 0.2)
    assert tool16.has_surplus(np.array([124.99, 125, 0]), np.array([100, 100, 0])).tolist() == [
        False,
        True,
        False,
    ]


def test_uncertainty_uses_students_t():
    # Mean 10 and standard deviation 1; t is 2.920 for 2 degrees of freedom in any table.
    assert monitoring.relative_uncertainty([9, 10, 11]) == pytest.approx(2.920 / 3**0.5 / 10, rel=1e-4)
