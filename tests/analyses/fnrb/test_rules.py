"""For each rule, a small project in which it does not pass. The changes are to `tabled` or `mapped`."""

import numpy as np
import pytest
import shapely

import geo_biomass as gb
from geo_biomass.analyses.fnrb import rules
from geo_biomass.analyses.fnrb.rules import paragraphs, parameter_tables, suspect_inputs
from tests.analyses.rule_cases import assert_does_not_pass, each_rule_of

USE = {"region": "North", "household_wood_t": 1000}
LAND = {"region": "North", "class": "miombo", "area_ha": 350}
GROWTH = {"class": "miombo", "category": "forest", "mai_t_per_ha": 2}
IPCC = GROWTH | {"mai_t_per_ha": "ipcc"}
RATES = {"wood_user_share": 1, "fuelwood_t_per_person": 1}
DRY_FOREST = {"extents": [LAND | {"ecological_zone": "Tropical dry forest"}], "growth": [IPCC]}
BUSH = {"class": "bush", "category": "other", "mai_t_per_ha": "miombo"}

TABLED = {
    paragraphs.APPLICABLE_AREA: {},
    paragraphs.DEFAULT_OPTION: {"option": "default", "country": "Fiji"},
    paragraphs.LITERATURE: {},
    paragraphs.SOME_USE: {"use": {"household_wood_t": 0}},
    paragraphs.YEARS: {"year": None, "years": [2029], "crediting": {"start": 2027, "years": 7}},
    paragraphs.MOST_RECENT: {"crediting": {"start": 2020, "years": 7}},
    paragraphs.ONE_VINTAGE: {},
    paragraphs.NO_SURPLUS: {"use": {"household_wood_t": 1}},
    paragraphs.NO_OFFSETS: {
        "extents": [LAND, LAND | {"region": "South"}],
        "consumption": [USE, {"region": "South", "household_wood_t": 1}],
    },
    paragraphs.ONE_BASIS: {},
    paragraphs.CROSS_CHECK_IS_MADE: {},
    paragraphs.CROSS_CHECK: {"deforestation": {"ha_per_year": 1, "biomass_t_per_ha": 30}},
    paragraphs.CHARCOAL_FACTOR: {"use": {"household_charcoal_t": 200, "wood_per_charcoal": 6}},
    paragraphs.EXPANSION_FACTOR: {"use": {"household_wood_t": 1000, "non_energy_bef": 1.4}},
    paragraphs.ALL_SOURCES: {},
    paragraphs.NOT_ABOVE_DEFAULT: {"country": "India"},
    paragraphs.STANDING: {},
    parameter_tables.RECENT_USE: {"use": {"household_wood_t": 1000, "data_year": 1999}},
    parameter_tables.DEFAULT_USE: {
        "use": {"people": 2000, "fuelwood_t_per_person": "default", "charcoal_t_per_person": 0.1}
    },
    parameter_tables.NO_DOUBLE_COUNTING: {"use": {"commercial_fuelwood_t": 1000}},
    parameter_tables.RECENT_GROWTH: {"growth": [GROWTH | {"data_year": 1999}]},
    parameter_tables.GLOBAL_GROWTH: DRY_FOREST | {"country": "Kenya"},
    parameter_tables.GROWTH_IS_KNOWN: DRY_FOREST | {"country": "Fiji"},
    parameter_tables.FOREST_GROWTH_ELSEWHERE: {
        "extents": [LAND | {"class": "bush"}],
        "growth": [GROWTH, BUSH],
    },
    parameter_tables.MEAN_EXTENT: {
        "extent_at": "mean",
        "extents": [LAND | {"year": 2022}, LAND | {"year": 2023, "area_ha": 400}],
    },
    parameter_tables.NON_ACCESSIBLE: {},
    parameter_tables.GLOBAL_DATA: {},
    rules.ONE_COUNTRY: {"country": "Kenya", "world_region": "Asia"},
    rules.ONE_CONTINENT: {"country": "Kenya", "continent": "Asia"},
    suspect_inputs.DROPPED_ROWS: {"consumption": [USE | {"group": "towns"}, USE | {"year": 2022}]},
    suspect_inputs.CLASSES_STAY: {
        "extents": [LAND | {"year": 2022}, LAND | {"year": 2020, "class": "bush"}],
        "growth": [GROWTH, BUSH],
    },
    suspect_inputs.NO_EMPTY_CELLS: {"consumption": [USE, USE | {"group": "towns", "non_energy_t": 5}]},
    suspect_inputs.PLAUSIBLE: {"use": {"households": 250, "fuelwood_t_per_household": 4000}},
    suspect_inputs.ROWS_ARE_USED: {"growth": [GROWTH, BUSH]},
    suspect_inputs.GROWTH_IS_USED: {"growth": [GROWTH | {"category": "none"}]},
    suspect_inputs.CLASSES_OCCUR: {"growth": [GROWTH, {"class": "rock", "category": "none"}]},
    suspect_inputs.KEYS_ARE_USED: {"wood_per_charcoal": 5},
}


@pytest.fixture
def on_maps(raster, shapes):
    everywhere, west = raster(np.full((2, 4), 50.0)), raster(np.full((2, 2), 50.0))
    people = gb.Layer(everywhere, unit="per_cell")
    road = shapes(shapely.LineString([(0, 0), (4000, 0)]))
    walk = {"access": gb.Layer(road, within_hours=0.2)}
    overlapping = gb.Layer(
        shapes((0, 0, 3000, 2000), (2000, 0, 4000, 2000), name=["West", "East"]), id="name"
    )
    both = gb.Layer(shapes((0, 0, 2000, 2000), (2000, 0, 4000, 2000), name=["West", "East"]), id="name")
    west_woods = {"land_cover": gb.Layer(raster([[1, 1], [1, 1]]), legend={1: "woods"})}
    return {
        rules.FILLED: west_woods | {"fill_nearest": True},
        rules.ELEVATION: walk | {"terrain": {"elevation": west}},
        rules.FRICTION: walk | {"terrain": {"friction": gb.Layer(west / 50, unit="s_per_m")}},
        rules.TRAVEL_TIME: walk,
        suspect_inputs.UNCLASSIFIED_LAND: west_woods,
        suspect_inputs.REGIONS_APART: {"regions": overlapping},
        suspect_inputs.USERS_APART: {"regions": overlapping},
        suspect_inputs.FINE_ENOUGH: {"access": gb.Layer(road, within_km=0.5)},
        suspect_inputs.REACH_DECIDES_LITTLE: {"access": gb.Layer(road, within_km=2), "access_curve": 0.1},
        suspect_inputs.EXTENTS_FIT: {
            "land_cover": None,
            "extents": [{"region": name, "class": "woods", "area_ha": 4} for name in ("West", "East")],
        },
        suspect_inputs.LOSS_IS_MAPPED: {
            "deforestation": {"forest_loss": west, "years": 5, "biomass_t_per_ha": 9}
        },
        suspect_inputs.BIOMASS_IS_MAPPED: {
            "deforestation": {"forest_loss": everywhere, "years": 5, "biomass": west}
        },
        suspect_inputs.PEOPLE_ARE_MAPPED: {
            "population": gb.Layer(west, unit="per_cell"),
            "consumption": [RATES],
        },
        suspect_inputs.PEOPLE_ARE_COUNTED: {"population": people, "consumption": [RATES]},
        suspect_inputs.USERS_ONCE: {
            "population": people,
            "consumption": [RATES | {"group": "urban"}, RATES | {"group": "rural"}],
        },
        suspect_inputs.SHARED_AMONG_ALL: {
            "regions": both | {"where": "name = 'West'"},
            "population": people,
            "consumption": [{"household_wood_t": 1000, "shared_by": "people"}],
        },
        suspect_inputs.LAYERS_ARE_USED: {"population": people},
    }


@each_rule_of("fnrb")
def test_rule_can_be_broken(rule, tabled, mapped, request):
    result = tabled(**TABLED[rule]) if rule in TABLED else mapped(**request.getfixturevalue("on_maps")[rule])
    assert_does_not_pass(rule, result)
