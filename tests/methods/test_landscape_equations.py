import numpy as np
import pytest

from geo_biomass.methods import landscape


def test_the_rate_that_peaks_at_the_ipcc_increment():
    # African rainforest: 7.6 t/ha a year (IPCC 2019 Table 4.9) and 404 t/ha (Table 4.7) give MoFuSS's 0.075.
    rate = landscape.growth_rate(7.6, 404)
    assert rate == pytest.approx(0.075, abs=5e-4)
    assert landscape.growth(202, 404, rate) == pytest.approx(7.6)


def test_growth_stops_at_capacity_however_fast():
    stock = np.linspace(0, 10, 21)
    after = stock + landscape.growth(stock, 10, 7.0)
    assert after.max() == 10 and (np.diff(after) >= 0).all()


def test_ground_with_no_capacity_grows_nothing():
    assert landscape.growth(0.0, 0.0, 0.05) == 0


def test_a_gain_is_no_negative_loss():
    assert landscape.non_renewable_biomass(np.array([5.0, 5.0]), np.array([3.0, 9.0])).tolist() == [2, 0]


def test_the_paces_are_those_of_mofuss():
    assert landscape.series("steepest_slope") == [8.5, 16.5, 24.2, 35, 45]
    assert landscape.series("slope_friction") == [0.8, 1.2, 2.1, 4.5, 9]
    assert landscape.series("road_speed") == [90, 70, 50, 45, 35]
