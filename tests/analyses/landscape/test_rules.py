"""Each rule of the landscape model, in a project where it does not pass."""

import numpy as np
import pytest
import shapely

import geo_biomass as gb
from geo_biomass.analyses.landscape import rules
from geo_biomass.analyses.landscape.rules import demand, growth, layers, outcome
from tests.analyses.rule_cases import assert_does_not_pass, each_rule_of


def table(*rows):
    return {
        "fuelwood_dry_t_per_person": None,
        "consumption": [{"household_wood_t": 900} | row for row in rows],
    }


def zones(cells, **more):
    return {
        "ecological_zones": gb.Layer(cells, legend="fao-gez"),
        "growth_rate": None,
        "continent": "Africa",
    } | more


def tool30(**more):
    return gb.fnrb(
        extents=[{"region": "north", "class": "wood", "area_ha": 400, "non_accessible_ha": 0}],
        growth=[{"class": "wood", "category": "forest", "mai_t_per_ha": 1}],
        consumption=[{"region": "north", "household_wood_t": 1000}],
        **more,
    )


CASES = {
    rules.ELEVATION: lambda s: {"terrain": {"elevation": s.halves(np.nan, 5)}},
    rules.FRICTION: lambda s: {"terrain": {"friction": gb.Layer(s.halves(np.nan, 1), unit="s_per_m")}},
    rules.FILLED: lambda s: zones(s.halves(np.nan, 13), fill_nearest=True),
    rules.ONE_COUNTRY: lambda s: {"country": "Kenya", "fnrb": tool30(country="Peru")},
    rules.ONE_CONTINENT: lambda s: zones(s.raster(13), country="India"),
    layers.OVERLAP: lambda s: {
        "regions": gb.Layer(
            s.features(shapely.box(0, 0, 12, 20), shapely.box(8, 0, 20, 20), name=["a", "b"]), id="name"
        )
    },
    layers.POPULATION: lambda s: {"population": s.people(s.raster(900), "per_ha")},
    layers.CENSUS: lambda s: {
        "population": gb.Layer(s.raster(50), unit="per_cell", census=[{"region": "west", "people": 9000}])
    },
    layers.PLAUSIBLE_STOCK: lambda s: {"biomass": s.raster(50_000)},
    layers.MISSING_BIOMASS: lambda s: {"biomass": s.halves(np.nan, 50)},
    layers.CLOSED_GROUND: lambda s: {"terrain": {"barriers": [s.river(5), s.river(14)]}},
    layers.ROADS: lambda s: {"urban_share": 0.5},
    layers.NO_EFFECT: lambda s: {"wood_per_charcoal": 6},
    demand.MOISTURE: lambda s: table({"household_charcoal_t": 10}),
    demand.DEMAND: lambda s: {"fuelwood_dry_t_per_person": 400},
    demand.TABLE_YEARS: lambda s: table({"year": 2025}),
    demand.TABLE_REGIONS: lambda s: table({}, {"region": "north"}),
    demand.TABLE_GROUPS: lambda s: table({"group": "urban"}),
    demand.NON_ENERGY: lambda s: table({"non_energy_t": 10}),
    demand.WOOD_IN_REACH: lambda s: {"biomass": s.raster(0.05)},
    growth.TABLE: lambda s: {
        "growth_rate": None,
        "growth": [{"growth_rate": 0.1}, {"land_cover": "x", "growth_rate": 0.1}],
    },
    growth.CAPACITY: lambda s: {
        "growth_rate": None,
        "growth": [{"growth_rate": 0.1, "capacity_t_per_ha": 80_000}],
    },
    growth.GROWTH_RATE: lambda s: {"growth_rate": None},
    growth.ZONES: lambda s: zones(s.raster(13), growth_rate=0.1),
    growth.FIXED_SUPPLY: lambda s: {"land_cover": s.raster(3)},
    growth.RAPID_GROWTH: lambda s: {"growth_rate": None, "growth": [{"growth_rate": 5}]},
    outcome.STATUS: lambda s: {},
    outcome.UNMET: lambda s: {"biomass": s.raster(0.5)},
    outcome.HARVEST: lambda s: {"biomass": s.raster(0.05)},
    outcome.CELL_SIZE: lambda s: {"cell_km": 10},
    outcome.NEIGHBOURS: lambda s: {"neighbours": s.regions()},
    outcome.MARGINAL: lambda s: {"demand_cut": 0},
    outcome.SENSITIVITY: lambda s: {"sensitivity": True},
    outcome.LIKE_WITH_LIKE: lambda s: {},
    outcome.BESIDE_TOOL30: lambda s: {"fnrb": tool30()},
    outcome.SAME_DEMAND: lambda s: {"fnrb": tool30()},
    outcome.BESIDE_DEFAULT: lambda s: {"country": "Norway"},
}


@each_rule_of("landscape")
def test_each_rule_can_fail(square, rule):
    assert_does_not_pass(rule, square.run(**{"cell_km": 4} | CASES[rule](square)))


@pytest.mark.parametrize(
    ("key", "changes"),
    [
        ("population_year", lambda s: {"population_year": 2015}),
        ("moisture", lambda s: {"moisture": 0.2}),
        ("continent", lambda s: {"continent": "Asia"}),
        ("protected", lambda s: {"protected": s.features(shapely.box(21, 0, 30, 20))}),
        ("urban", lambda s: {"urban": s.features(shapely.box(21, 0, 30, 20))}),
        ("roads", lambda s: {"terrain": {"roads": s.river()}}),
        ("road_walking_s_per_m", lambda s: {"terrain": {"roads": s.river(), "road_walking_s_per_m": 5}}),
        (
            "vehicle_friction",
            lambda s: {"terrain": {"vehicle_friction": gb.Layer(s.raster(1), unit="s_per_m")}},
        ),
        ("dry_density_t_per_m3", lambda s: {"dry_density_t_per_m3": 0.6}),
        ("growth_region", lambda s: {"growth_region": "SSA"}),
        ("seed", lambda s: {"uncertainty": {"draws": 0, "seed": 3}}),
        ("fill_nearest", lambda s: {"fill_nearest": True}),
    ],
)
def test_an_input_with_no_effect_is_named(square, key, changes):
    result = square.run(cell_km=4, **changes(square))
    assert any(f"`{key}`" in found.message for found in result.findings if found.status == "warning")
