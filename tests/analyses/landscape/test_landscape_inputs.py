"""Layers onto the grid, growth classes, terrain, and bad input."""

import re

import geopandas as gpd
import numpy as np
import pytest
import shapely
import xarray as xr

import geo_biomass as gb
from geo_biomass.core.errors import InputError


def test_regions_that_cut_cells_keep_their_exact_people(square):
    people = square.raster(
        np.where(np.arange(200) < 73, 1.0, 0.0), cell_km=0.1
    )  # all within 7.3 km of the west
    result = square.run(
        regions=square.regions(7.3), population=square.people(people), cell_km=2, last_year=2020
    )
    assert result.value("demand", "west") == pytest.approx(73 * 200 * 0.4, rel=1e-6)
    assert result.value("demand", "east") == pytest.approx(0, abs=1e-2)


@pytest.mark.parametrize(("unit", "value"), [("per_km2", 50), ("per_ha", 0.5)])
def test_a_density_is_multiplied_by_true_area(square, unit, value):
    result = square.run(population=square.people(square.raster(value, cell_km=5), unit), last_year=2020)
    # UTM's scale here is 0.9996 (1 + x^2 / 2R^2) = 0.99996, so the square holds 400.03 km2.
    assert result.value("demand") == pytest.approx(400.03 * 50 * 0.4, rel=3e-5)
    assert result.value("start_stock") == pytest.approx(40_003 * 50, rel=3e-5)


def test_regions_with_no_id_are_reported_as_all(square):
    result = square.run(regions=square.features(shapely.box(0, 0, 10, 20), shapely.box(10, 0, 20, 20)))
    assert {figure.scope for figure in result.figures} == {"all"}
    assert result.value("harvest") == pytest.approx(88_000, rel=1e-6)


def test_overlapping_regions_count_their_ground_once(square):
    boxes = square.features(shapely.box(0, 0, 12, 20), shapely.box(8, 0, 20, 20), name=["a", "b"])
    result = square.run(regions=gb.Layer(boxes, id="name"), last_year=2020)
    assert [result.value("demand", name) for name in "ab"] == pytest.approx([240 * 20, 160 * 20], rel=1e-5)
    assert "8,001 ha" in square.finding(result, "landscape overlapping regions").message


def test_a_landscape_across_the_antimeridian(square):
    coords = {"y": np.arange(-16.05, -18, -0.1), "x": np.arange(-179.95, 180, 0.1)}
    world = xr.DataArray(np.full((20, 3600), 50.0), coords, ("y", "x")).rio.write_crs(4326)
    sides = gpd.GeoDataFrame(
        geometry=[shapely.box(179.8, -17.2, 180, -17), shapely.box(-180, -17.2, -179.8, -17)], crs=4326
    )
    result = square.run(regions=sides, biomass=world, population=square.people(world), cell_km=2)
    assert result.value("harvest") == pytest.approx(8 * 50 * 0.4 * 11, rel=1e-6)
    assert result.dataset.sizes["x"] < 25


def test_a_class_takes_its_rate_from_the_largest_ipcc_increment(square):
    zones = square.features(
        shapely.box(-5, -5, 10, 25),
        shapely.box(10, -5, 25, 25),
        zone=["Tropical rainforest", "Subtropical desert"],
    )
    layer = gb.Layer(zones, field="zone")
    result = square.run(
        ecological_zones=layer, continent="Africa", growth_rate=None, biomass=square.raster(404)
    )
    rates = result.table("landscape_classes").set_index("ecological_zone").growth_rate
    assert rates.to_dict() == pytest.approx(
        {"Tropical rainforest": 4 * 7.6 / 404, "Subtropical desert": 0.020}, rel=1e-4
    )
    assert (
        "in Africa for Subtropical desert (20,001 ha)"
        in square.finding(result, "landscape growth rate").message
    )


def test_climates_stand_in_for_zones_and_fast_growth_is_flagged(square):
    climate = gb.Layer(
        square.raster(4), legend="ipcc-climate-2019"
    )  # tropical dry: 3.9 t/ha in IPCC Table 4.9
    result = square.run(
        ecological_zones=climate, continent="Africa", growth_rate=None, biomass=square.raster(5)
    )
    assert result.table("landscape_classes").growth_rate.tolist() == pytest.approx([4 * 3.9 / 5], rel=1e-4)
    assert "Tropical dry forest" in square.finding(result, "landscape ecological zones").message
    assert "up to 3.1" in square.finding(result, "landscape rapid growth").message


def test_with_no_zones_the_rate_goes_by_latitude(square):
    result = square.run(growth_rate=None)
    assert result.table("landscape_classes").growth_rate.tolist() == [0.025]
    assert "end at 23.45° of latitude" in square.finding(result, "landscape growth rate").message


def test_capacity_is_the_95th_percentile_of_positive_stocks(square):
    columns = [0] * 10 + [20] * 8 + [80] * 2
    classes = square.run(biomass=square.raster(columns)).table("landscape_classes")
    assert classes.capacity_t_per_ha.tolist() == pytest.approx([80], rel=1e-3)


def test_slope_sets_the_pace(square):
    elevation = square.raster(np.arange(20) * 1000 * np.tan(np.radians(20)))
    friction = square.run(terrain={"elevation": elevation}).dataset.friction_walking
    assert float(friction.median()) == 2.1


def test_a_friction_raster_takes_its_unit_and_its_gaps_are_barriers(square):
    minutes = square.raster(np.where(np.arange(20) == 9, np.nan, 0.02))
    people = square.people(square.raster(np.where(np.arange(20) < 8, 50, 0)))
    result = square.run(terrain={"friction": gb.Layer(minutes, unit="min_per_m")}, population=people)
    assert float(result.dataset.friction_walking.median()) == pytest.approx(1.2)
    assert result.value("harvest", "east") == 0


def test_roads_take_their_class_through_a_legend(square):
    lines = [shapely.LineString([(0, y), (20, y)]) for y in (3, 9, 15)]
    roads = gb.Layer(
        square.features(*lines, kind=["trunk", "lane", None]), field="kind", legend={"trunk": 1, "lane": 3}
    )
    result = square.run(terrain={"roads": roads}, urban_share=1)
    assert np.unique(result.dataset.friction_vehicle)[:4] == pytest.approx(
        [3.6 / 90, 3.6 / 50, 3.6 / 35, 0.8]
    )
    assert "1 road(s) have no class" in square.finding(result, "landscape roads").message


def test_missing_biomass_under_demand_gets_a_finding_with_the_amount(square):
    found = square.finding(square.run(biomass=square.halves(np.nan, 50)), "landscape missing biomass")
    area_ha, demand_t = (float(n.replace(",", "")) for n in re.findall(r"([\d,.]+) (?:ha|t) ", found.message))
    assert (found.status, area_ha, demand_t) == (
        "warning",
        pytest.approx(20_000, rel=0.01),
        pytest.approx(4000, rel=0.01),
    )


@pytest.mark.parametrize(
    ("value", "words"), [(5000, "up to 5,000, on 100 ha"), (440, "above 433.5 t/ha"), (-3, "-3, on 100 ha")]
)
def test_implausible_stocks_get_a_finding_with_the_amount(square, value, words):
    biomass = square.raster(50)
    biomass[5, 5] = value
    result = square.run(biomass=biomass)
    assert words in square.finding(result, "landscape implausible stock").message
    assert result.dataset.stock.min() >= 0


def test_people_who_can_reach_no_wood_get_a_finding_with_the_amount(square):
    people = square.people(square.raster(np.where(np.arange(20) < 5, 50, 0)))
    result = square.run(biomass=square.halves(0, 50), population=people, terrain={"barriers": square.river()})
    assert "5,000 people who need 2,000 t" in square.finding(result, "landscape no wood in reach").message
    assert (result.value("harvest"), result.value("unmet")) == (0, pytest.approx(22_000, rel=1e-6))


def test_a_replaced_parameter_is_used_and_reported(square):
    shorter = [{"document": "landscape", "parameter": "longest_trip", "value": 0.5}]  # 2.25 km
    people = square.people(square.raster(np.where(np.arange(20) < 5, 50, 0)))
    result = square.run(population=people, defaults=shorter)
    assert result.value("harvest", "east") == 0
    assert "in place of 12" in square.finding(result, "replaced default: longest_trip").message


def test_a_replaced_default_of_another_document_is_reported_where_used(square):
    six = [{"document": "TOOL33", "parameter": "wood_per_charcoal", "value": 6}]
    result = square.run(charcoal_t_per_person=0.1, defaults=six, last_year=2020)
    assert result.value("demand") == pytest.approx(20_000 * (0.4 + 0.1 * 6), rel=1e-6)
    assert "in place of 4" in square.finding(result, "replaced default: wood_per_charcoal").message


def test_a_grid_too_large_is_refused_with_a_cell_size_that_fits(square):
    with pytest.raises(InputError, match="would fit") as refusal:
        square.run(cell_km=0.001, memory_gb=0.51)
    cell_km = float(re.search(r"cell_km = ([\d.]+) would fit", str(refusal.value))[1])
    assert square.run(cell_km=cell_km, memory_gb=0.51, urban_share=0).value("harvest") > 0
    with pytest.raises(InputError, match="would fit"):
        square.run(cell_km=cell_km * 0.8, memory_gb=0.51)


def test_the_computers_own_memory_is_the_default_limit(square):
    with pytest.raises(InputError, match="would fit"):
        square.run(cell_km=1e-5)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (lambda s: {"population": s.raster(50)}, 'unit = "per_cell"'),
        (lambda s: {"population": s.people(s.raster(0))}, "nobody inside"),
        (lambda s: {"last_year": 2019}, "before first_year"),
        (lambda s: {"fuelwood_dry_t_per_person": None}, "'Latin America'"),
        (lambda s: {"fuelwood_dry_t_per_person": "Europe"}, "Give a number"),
        (lambda s: {"fuelwood_dry_t_per_person": 0}, "Nobody uses any wood"),
        (lambda s: {"growth_rate": 5}, "0.05"),
        (lambda s: {"urban_charcoal_t_per_person": 0.1}, "nobody is urban"),
        (lambda s: {"ecological_zones": s.raster(11), "growth_rate": None}, "needs `continent`"),
        (lambda s: {"land_cover": gb.Layer(s.halves(1, 7), legend={1: "forest"})}, "7 inside"),
        (lambda s: {"country": "Kenia"}, "Did you mean 'Kenya'"),
        (lambda s: {"assess_from": 2031}, "outside the run"),
        (lambda s: {"demand_cut": 30}, "write 0.3"),
        (lambda s: {"demand_cut": {"west": 30}}, "write 0.3"),
        (lambda s: {"demand_cut": {"wset": 0.3}}, "Did you mean 'west'"),
        (lambda s: {"neighbours_km": 54_000}, "not metres"),
        (lambda s: {"terrain": {"road_walking_s_per_m": 0.4}}, "the pace along `roads`"),
        (lambda s: {"uncertainty": {"draws": 1}}, "0 for no interval"),
        (lambda s: {"terrain": {"friction": s.raster(1)}}, 'unit = "s_per_m"'),
        (lambda s: {"terrain": {"friction": gb.Layer(s.halves(0, 1), unit="s_per_m")}}, "always takes time"),
        (lambda s: {"terrain": {"roads": gb.Layer(s.river().assign(kind="trunk"), field="kind")}}, "'trunk'"),
        (
            lambda s: {"defaults": [{"document": "landscape", "parameter": "longest_trip", "value": 0}]},
            "above 0",
        ),
    ],
)
def test_bad_input_is_refused_with_its_remedy(square, changes, words):
    with pytest.raises(InputError, match=re.escape(words)):
        square.run(**changes(square))
