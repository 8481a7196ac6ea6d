"""No worked example of TOOL16's soil carbon is published, so these are worked out from the document."""

import numpy as np
import pytest

from geo_biomass.core.figures import Figure
from geo_biomass.methods import soil_carbon, soil_tables

# Appendix 1 Table 1, typed from the Thai copy, but for TOOL16's 74 in warm temperate dry wetland soil.
TABLE_1 = {
    "polar_moist": (59, None, 27, None, None, None),
    "polar_dry": (59, None, 27, None, None, None),
    "boreal_moist": (63, None, 10, 117, 20, 116),
    "boreal_dry": (63, None, 10, 117, 20, 116),
    "cold_temperate_dry": (43, 33, 13, None, 20, 87),
    "cold_temperate_moist": (81, 76, 51, 128, 136, 128),
    "warm_temperate_dry": (24, 19, 10, None, 84, 74),
    "warm_temperate_moist": (64, 55, 36, 143, 138, 135),
    "tropical_dry": (21, 19, 9, None, 50, 22),
    "tropical_moist": (40, 38, 27, None, 70, 68),
    "tropical_wet": (60, 52, 46, None, 77, 49),
    "tropical_montane": (51, 44, 52, None, 96, 82),
}
# Tables 2 to 4 of the Thai copy, for the climates of each column of REGIMES.
REGIMES = (
    ("boreal_dry", "cold_temperate_dry"),
    ("boreal_moist", "cold_temperate_moist"),
    ("warm_temperate_dry",),
    ("warm_temperate_moist",),
    ("tropical_dry",),
    ("tropical_moist", "tropical_wet"),
    ("tropical_montane",),
    ("polar_dry", "polar_moist"),
)
TABLES_2_TO_4 = {
    ("f_LU", "long_term_cultivated"): (0.77, 0.70, 0.76, 0.69, 0.92, 0.83, None, None),
    ("f_LU", "set_aside"): (0.93, 0.82, 0.93, 0.82, 0.93, 0.82, 0.88, None),
    ("f_LU", "grassland"): (1,) * 8,
    ("f_MG", "full_tillage"): (1,) * 8,
    ("f_MG", "reduced_tillage"): (0.98, 1.04, 0.99, 1.04, 0.99, 1.04, None, None),
    ("f_MG", "no_tillage"): (1.03, 1.09, 1.04, 1.10, 1.04, 1.10, None, None),
    ("f_MG", "non_degraded"): (1,) * 8,
    ("f_MG", "high_intensity_grazing"): (0.9,) * 8,
    ("f_MG", "severely_degraded"): (0.7,) * 8,
    ("f_MG", "improved"): (1.14, 1.14, 1.14, 1.14, 1.17, 1.17, 1.16, None),
    ("f_IN", "low"): (0.95, 0.92, 0.95, 0.92, 0.95, 0.92, 0.94, None),
    ("f_IN", "medium"): (1,) * 8,
    ("f_IN", "high_without_manure"): (1.04, 1.11, 1.04, 1.11, 1.04, 1.11, 1.08, None),
    ("f_IN", "high_with_manure"): (1.37, 1.44, 1.37, 1.44, 1.37, 1.44, 1.41, None),
    ("f_IN", "high"): (1.11,) * 8,
}


def value(figure):
    return figure and figure.value


@pytest.mark.parametrize("climate", soil_tables.CLIMATES)
def test_reference_stocks_are_those_of_table_1(climate):
    stocks = [value(soil_tables.reference_stock(climate, soil)) for soil in soil_tables.SOILS]
    assert stocks == [*TABLE_1[climate], None]  # organic soil has none


@pytest.mark.parametrize(("parameter", "level"), TABLES_2_TO_4)
def test_factors_are_those_of_tables_2_to_4(parameter, level):
    for climates, printed in zip(REGIMES, TABLES_2_TO_4[parameter, level], strict=True):
        for climate in climates:
            assert value(soil_tables.stock_change_factor(parameter, level, climate)) == printed


def test_montane_mean_is_halfway_between_the_moist_climates():
    levels = (("f_LU", "long_term_cultivated"), ("f_MG", "reduced_tillage"), ("f_MG", "no_tillage"))
    means = [soil_tables.montane_mean(*level).value for level in levels]
    assert means == pytest.approx([(0.69 + 0.83) / 2, 1.04, 1.10])


def test_equation_3_on_floats_arrays_and_figures():
    factors = (1, 1.17, 1.11, 0.83, 1.10, 1.11)
    by_hand = 1.21 * 1200 * 38 * (1.2987 - 1.01343)
    assert soil_carbon.soil_carbon_loss(1200, 38, *factors) == pytest.approx(by_hand)
    assert soil_carbon.soil_carbon_loss(np.array([0, 1200]), 38, *factors) == pytest.approx([0, by_hand])
    figure = soil_carbon.soil_carbon_loss(Figure("A_SOC", 1200, "ha", "survey"), 38, *factors)
    assert (figure.value, figure.source) == (pytest.approx(by_hand), "TOOL16 equation 3")


def test_equation_2_is_floored_at_zero():
    assert soil_carbon.soil_carbon_emissions(1200, 10) == pytest.approx(440 * 1.179)
    assert soil_carbon.soil_carbon_emissions(-1200, 10) == 0


@pytest.mark.parametrize(
    ("text", "climate"), [("Tropical, moist", "tropical_moist"), ("Cool Temperate Dry", "cold_temperate_dry")]
)
def test_climates_are_known_by_their_printed_names(text, climate):
    assert soil_tables.climate_named(text) == climate
