"""Demand from the `consumption` table, and the people that it is spread over."""

import re

import numpy as np
import pytest
import shapely

import geo_biomass as gb
from geo_biomass.analyses.landscape.calculate.streams import patterns_of
from geo_biomass.core.errors import InputError
from tests.analyses.landscape.plain_model import by_scope, plain_model


def wood(tonnes, fuel="fuelwood", **cells):
    return {"fuel": fuel, "amount_t": tonnes, **cells}


def run(square, *rows, **changes):
    return square.run(
        **{"fuelwood_dry_t_per_person": None, "consumption": list(rows), "cell_km": 2} | changes
    )


def by_year(result):
    return result.table("landscape_years").demand_t.tolist()


def test_pressure_follows_demand_that_moves_between_regions(square):
    west_t, east_t = np.linspace(12_000, 1000, 11), np.linspace(0, 9000, 11)
    rows = [
        wood(tonnes[end], region=name, year=year)
        for name, tonnes in (("west", west_t), ("east", east_t))
        for end, year in ((0, 2020), (-1, 2030))
    ]
    result = run(square, *rows, cell_km=1, biomass=square.raster(5), assess_from=2026)
    demand_t = [np.tile(np.repeat(pair, 10) / 200, (20, 1)) for pair in zip(west_t, east_t, strict=True)]
    plain = plain_model(np.full((20, 20), 500), demand_t)
    for symbol, expected in (("harvest_assessed", plain.cut(6)), ("NRB_assessed", plain.nrb(6))):
        found = [result.value(symbol, scope) for scope in ("west", "east", "all")]
        assert found == pytest.approx(by_scope(expected), rel=5e-3)


def test_every_years_demand_is_a_sum_of_few_patterns():
    rates = np.random.default_rng(0).uniform(0, 0.05, 90)
    growing = (1 + rates) ** np.arange(30)[:, None]
    schedules = np.array([growing, growing * (np.arange(90) < 3) * 1e-4])
    patterns, loadings = patterns_of(growing[0], schedules)
    assert len(patterns) <= 7
    errors = np.abs(loadings @ np.array(patterns) - schedules).max(axis=2) / schedules.max(axis=2)
    assert errors.max() <= 2e-3


def test_fuel_and_group_choose_the_stream_and_the_place(square):
    rows = (
        wood(1000, group="rural"),
        wood(200, group="urban"),
        wood(50, "charcoal", group="Urban"),
        {"group": "tea factories", "commercial_fuelwood_t": 100, "non_energy_t": 700},
    )
    town = square.features(shapely.box(2, 2, 6, 12))  # 2,000 people, all in the west
    result = run(square, *rows, urban=town, wood_per_charcoal=6, moisture=0.2, last_year=2020)
    message = square.finding(result, "landscape demand").message
    assert "800 t of dry wood fetched on foot and 480 t brought by vehicle" in message
    assert result.value("demand", "east") == pytest.approx(0.8 * (1000 * 10 / 18 + 100 / 2), rel=1e-3)
    assert "560 t a year" in square.finding(result, "landscape consumption: other wood").message


def test_years_between_rows_are_interpolated_and_those_beyond_follow_the_people(square):
    rows = wood(1000, year=2021), wood(2000, year=2023), wood(10, "charcoal", year=2022)
    result = run(square, *rows, last_year=2024, wood_per_charcoal=5)
    assert by_year(result) == pytest.approx([1050, 1050, 1550, 2050, 2050])
    assert (
        "In 2020 to 2021 and 2023 to 2024, it is"
        in square.finding(result, "landscape consumption: years").message
    )
    growing = run(square, *rows[:2], last_year=2024, population_growth=0.1)
    assert by_year(growing) == pytest.approx([1000 / 1.1, 1000, (1100 + 2000 / 1.1) / 2, 2000, 2200])


def test_an_undated_row_stands_for_the_years_with_none(square):
    assert by_year(run(square, wood(1000), wood(400, year=2021), last_year=2022)) == pytest.approx(
        [1000, 400, 1000]
    )


def test_a_use_that_a_dated_year_lacks_is_named(square):
    result = run(square, wood(1000), {"commercial_fuelwood_t": 5, "year": 2021}, last_year=2022)
    found = square.finding(result, "landscape consumption: years")
    assert found.status == "warning" and "row 1 in 2021" in found.message


@pytest.mark.parametrize("growth", [{"section": 0.03}, {"row": 0.03}])
def test_a_row_of_rates_gives_what_the_keys_give(square, growth):
    row = {"fuelwood_t_per_person": 0.4, "wood_user_share": 1, "population_growth": growth.get("row")}
    people = gb.Layer(square.halves(80, 20), unit="per_cell", year=2015)
    tabled = run(square, row, population=people, population_growth=growth.get("section", 0))
    keyed = square.run(population=people, population_growth=0.03, cell_km=2)
    assert keyed.table("landscape_years").demand_t[0] == pytest.approx(8000 * 1.03**5, rel=1e-6)
    for figure in keyed.figures:
        assert tabled.value(figure.symbol, figure.scope) == pytest.approx(figure.value, rel=1e-4)


def test_one_table_serves_both_sections(square):
    tool30 = gb.fnrb(
        year=2020,
        extents=[
            {"region": name, "class": "wood", "area_ha": 400, "non_accessible_ha": 0}
            for name in ("West", "East")
        ],
        growth=[{"class": "wood", "category": "forest", "mai_t_per_ha": 1}],
        consumption=[wood(1000, region="West"), wood(100, "charcoal", region="East")],
        moisture=0.1,
    )
    result = run(square, fnrb=tool30, last_year=2020)
    for name in ("West", "East"):
        assert result.value("demand", name.lower()) == pytest.approx(tool30.value("H", name))
    assert square.finding(result, "landscape comparison: demand").status == "pass"


def test_neighbours_take_their_own_rows_or_the_regions_mean(square):
    strips = square.features(*(shapely.box(x, 0, x + 5, 20) for x in (0, 5, 10)), name=list("abc"))
    layers = {"regions": gb.Layer(strips.iloc[:1], id="name"), "neighbours": gb.Layer(strips, id="name")}
    result = run(square, wood(1000, region="a"), wood(7000, region="b"), **layers, last_year=2020)
    assert "No rows are for c" in square.finding(result, "landscape consumption: regions").message
    assert result.value("demand") == pytest.approx(1000)
    assert result.value("harvest") == pytest.approx((1000 + 7000 + 1000) / 3, rel=0.2)


def test_tonnes_are_kept_where_the_map_has_nobody(square):
    people = square.people(square.raster(np.where(np.arange(20) < 6, 50, 0)))
    result = run(
        square, wood(100, region="west"), wood(300, region="east"), population=people, last_year=2020
    )
    assert (result.value("demand", "east"), result.value("harvest")) == pytest.approx((300, 400))
    assert "for 0 people in east" in square.finding(result, "landscape demand").message


def test_a_census_scales_each_regions_people(square):
    census = [{"region": "west", "people": 30_000}, {"region": "east", "people": 1000}]
    result = square.run(
        population=gb.Layer(square.raster(50), unit="per_cell", census=census), last_year=2020
    )
    assert result.table().people.tolist() == pytest.approx([30_000, 1000, 31_000])
    assert result.value("demand", "west") == pytest.approx(12_000)


def test_unsettled_land_in_a_constrained_raster_is_no_gap(square):
    people = gb.Layer(square.halves(50, np.nan), unit="per_cell", constrained=True)
    assert square.finding(square.run(population=people), "landscape population").status == "pass"


def test_a_raster_of_settlement_classes_says_who_is_urban(square):
    smod = gb.Layer(square.raster(np.where(np.arange(20) < 5, 30, 11)), legend={30: "urban", 11: "rural"})
    result = square.run(urban=smod, urban_fuelwood_dry_t_per_person=0, last_year=2020)
    assert result.value("demand") == pytest.approx(300 * 50 * 0.4, rel=1e-3)


def test_walking_on_a_road_is_faster_only_where_asked(square):
    road = square.features(shapely.LineString([(0, 9.5), (20, 9.5)]))
    people = square.people(square.raster(np.where(np.arange(20) < 2, 50, 0)))
    slow, fast = (
        square.run(population=people, terrain={"roads": road, "road_walking_s_per_m": pace})
        for pace in (None, 0.4)
    )
    assert [float(result.dataset.friction_walking.min()) for result in (slow, fast)] == [0.8, 0.4]
    assert fast.value("harvest", "east") > 1.05 * slow.value("harvest", "east")


@pytest.mark.parametrize(
    ("rows", "changes", "words"),
    [
        ([wood(1, region="west"), wood(1, region="eest")], {}, "no row for east"),
        ([wood(1), wood(2)], {}, "the same use of wood"),
        ([wood(1)], {"charcoal_t_per_person": 0.1}, "both say how much wood is used"),
        ([wood(0)], {}, "Nobody uses any wood"),
        ([wood(1, "charcoal")], {"wood_per_charcoal": 0.2}, "kiln's yield"),
    ],
)
def test_a_table_that_cannot_be_read_right_is_refused(square, rows, changes, words):
    with pytest.raises(InputError, match=re.escape(words)):
        run(square, *rows, **changes)
