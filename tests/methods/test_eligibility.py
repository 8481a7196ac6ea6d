"""Expected values are read from TOOL16 paras 9(e) and 16(b)."""

from datetime import date

import numpy as np
import pytest

from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.methods.eligibility import FOREST_CUT_OFF, Sighting, forest_since, is_organic_soil


@pytest.mark.parametrize(
    "thickness_cm, mixed, expected",
    [(9.9, 0.5, False), (10, 0.12, True), (10, 0.119, False), (19.9, 0.119, False), (20, None, True)],
)
def test_organic_soil_must_be_thick_enough(thickness_cm, mixed, expected):
    assert is_organic_soil(thickness_cm, 0.5, False, organic_carbon_to_20_cm=mixed) is expected


@pytest.mark.parametrize("carbon, expected", [(0.20, False), (0.2001, True)])
def test_organic_soil_that_is_never_saturated_has_over_20_percent_carbon(carbon, expected):
    assert is_organic_soil(30, carbon, saturated=False) is expected


@pytest.mark.parametrize("clay, least", [(0, 0.12), (0.1, 0.13), (0.3, 0.15), (0.6, 0.18), (0.9, 0.18)])
def test_organic_soil_that_is_saturated_needs_more_carbon_with_more_clay(clay, least):
    assert is_organic_soil(30, least, True, clay)
    assert not is_organic_soil(30, least - 1e-4, True, clay)


def test_organic_soil_runs_on_arrays_and_figures():
    found = is_organic_soil(
        np.array([5, 30, 30]), np.array([0.3, 0.15, 0.15]), np.array([True, True, False]), 0
    )
    assert found.tolist() == [False, True, False]
    assert is_organic_soil(30, Figure("C", 0.25, "", "laboratory"), False).value == 1


@pytest.mark.parametrize(
    "arguments, message",
    [((30, 15, False), "Write 12 % as 0.12"), ((30, 0.15, True), "`clay`"), ((15, 0.3, False), "to_20_cm")],
)
def test_organic_soil_refuses_percentages_and_missing_measurements(arguments, message):
    with pytest.raises(InputError, match=message):
        is_organic_soil(*arguments)


def test_cut_off_dates_are_those_of_the_documents():
    assert {"cdm": date(1989, 12, 31), "t-ver": date(2022, 5, 25)} == FOREST_CUT_OFF


@pytest.mark.parametrize(
    "maps, expected",
    [
        ("", "unknown"),
        ("1989- 2020-", "absent"),
        ("1990- 2020-", "unknown"),
        ("1989-", "unknown"),
        ("1989F 2020-", "present"),
        ("1989- 2005F 2020-", "present"),
        ("2020F", "present"),
        ("1985F 1989- 2020-", "absent"),
        ("1988F 1990-", "unknown"),
        ("1985- 1989? 2020-", "absent"),
        ("1989- 2005? 2020-", "unknown"),
        ("1989- 2020? 2020-", "absent"),
        ("1989- 2020F 2020-", "present"),
    ],
)
def test_forest_since_the_cut_off(maps, expected):
    shown = {"F": "present", "-": "absent", "?": "unknown"}
    sightings = [Sighting(date(int(word[:4]), 12, 31), shown[word[4]]) for word in maps.split()]
    assert forest_since(FOREST_CUT_OFF["cdm"], sightings) == expected
