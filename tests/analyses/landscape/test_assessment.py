"""The run-up, MoFuSS's basis, a programme's marginal value, neighbours, and the ranking of inputs."""

import numpy as np
import pytest
import shapely

import geo_biomass as gb
from geo_biomass.analyses.landscape.calculate import streams
from tests.analyses.landscape.plain_model import by_scope, plain_model

SCOPES = ("west", "east", "all")
LIKE_THE_DEFAULT = {"first_year": 2010, "assess_from": 2020, "last_year": 2029}


def values(result, symbol):
    return [result.value(symbol, scope) for scope in SCOPES]


@pytest.fixture(scope="module")
def patchy(square):
    """Settings, and the stock and demand of each cell. Stands are thin enough for some to be emptied."""
    random = np.random.default_rng(1)
    t_per_ha = random.gamma(1.5, 8, (20, 20)) * (random.random((20, 20)) < 0.8)
    people = random.lognormal(3.5, 1, (20, 20)) * np.repeat([1.5, 0.3], 10)
    settings = {"biomass": square.raster(t_per_ha), "population": square.people(square.raster(people))}
    return settings | LIKE_THE_DEFAULT | {"population_growth": 0.02}, 100 * t_per_ha, 0.4 * people


def yearly(demand_t, cut=0.0):
    return [demand_t * 1.02**year * (1 - cut * (year >= 10)) for year in range(20)]


def test_one_cell_by_hand(square):
    """K is 1,000 t, r is 0.5, and 100 t are cut each year; 2020 is the run-up.

    Baseline: 900; grows to 945, cut to 845; grows to 910.4875, cut to 810.4875.
    With 20 % saved: 900; 945, cut to 865; grows to 923.3875, cut to 843.3875.
    """
    cell = square.features(shapely.box(0, 0, 1, 1))
    people = square.people(square.raster(250))
    settings = {"biomass": square.raster(10), "growth_rate": 0.5, "last_year": 2022, "assess_from": 2021}
    result = square.run(regions=cell, population=people, demand_cut=0.2, **settings)
    expected = {
        "fNRB": (1000 - 810.4875) / 300,
        "fNRB_assessed": (900 - 810.4875) / 200,
        "fNRB_mofuss_basis": (945 - 810.4875) / 200,
        "fNRB_marginal": (843.3875 - 810.4875) / 40,
        "harvest_saved": 40,
        "stock_spared": 32.9,
    }
    assert {symbol: result.value(symbol) for symbol in expected} == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("cut", "added_t"),
    [(0.3, 0), ({"west": 0.3}, 0), ({"all": 0.1, "East": 1}, 0), ({"west": 0.0005}, 3000)],
)
def test_each_region_agrees_with_the_plain_model(square, patchy, cut, added_t):
    """The tiny cut has thick stands: one thin cell that crossed the least stock would outweigh it."""
    settings, stock_t, demand_t = patchy
    stock_t = stock_t + added_t
    settings = settings | {"biomass": square.raster(stock_t / 100)}
    cuts = {name.lower(): share for name, share in cut.items()} if isinstance(cut, dict) else {"all": cut}
    shares = np.repeat([cuts.get(name, cuts.get("all", 0)) for name in SCOPES[:2]], 10)
    baseline, reduced = plain_model(stock_t, yearly(demand_t)), plain_model(stock_t, yearly(demand_t, shares))
    harvest_t, theirs_t = by_scope(baseline.cut(10)), by_scope(baseline.nrb(10, after_growth=True))
    saved_t = harvest_t - by_scope(reduced.cut(10))

    result = square.run(**settings, demand_cut=cut)
    assert values(result, "fNRB_assessed") == pytest.approx(by_scope(baseline.nrb(10)) / harvest_t, abs=2e-3)
    assert values(result, "fNRB_mofuss_basis") == pytest.approx(theirs_t / harvest_t, abs=2e-3)
    assert values(result, "harvest_saved") == pytest.approx(saved_t, rel=0.01)
    marginal = (theirs_t - by_scope(reduced.nrb(10, after_growth=True))) / saved_t
    assert values(result, "fNRB_marginal") == pytest.approx(marginal, abs=5e-3)
    spared_t = (result.raster("landscape_stock_spared") * result.dataset.area).sum()
    assert float(spared_t) == pytest.approx((reduced.final - baseline.final).sum(), rel=0.01)


def test_assessing_and_a_programme_leave_the_whole_run_as_it_was(square, rough):
    more = {"assess_from": 2024, "demand_cut": {"west": 0.5}, "sensitivity": True}
    plain, assessed = (square.run(**rough, uncertainty={"draws": 2}, **keys) for keys in ({}, more))
    for figure in plain.figures:
        assert assessed.value(figure.symbol, figure.scope, figure.year) == pytest.approx(
            figure.value, rel=1e-9
        )


def test_with_no_growth_every_fraction_is_one(square):
    result = square.run(growth_rate=0, assess_from=2025, demand_cut=0.1)
    for symbol in ("fNRB_assessed", "fNRB_mofuss_basis", "fNRB_marginal"):
        assert values(result, symbol) == pytest.approx([1] * 3, rel=1e-9)


def test_a_fixed_supply_is_renewable_on_mofuss_basis_too(square):
    result = square.run(land_cover=gb.Layer(square.raster(1), legend={1: "settlement"}), assess_from=2025)
    assert result.value("harvest_assessed") > 0 and result.value("fNRB_mofuss_basis") == 0


def test_a_programme_and_its_baseline_share_each_draw(square):
    result = square.run(assess_from=2025, demand_cut=0.001, cell_km=4, uncertainty={"draws": 8})
    for symbol in ("fNRB_assessed", "fNRB_mofuss_basis", "fNRB_marginal"):
        assert 0.5 < result.value(f"{symbol}_low") < result.value(symbol) < result.value(f"{symbol}_high") < 1


def test_a_scenario_and_the_ranking_search_pressure_only_again_for_larger_cells(square, monkeypatch):
    searched, pressures = [], streams.pressures

    def counted(friction, cell_m, *more, **keys):
        searched.append(cell_m)
        return pressures(friction, cell_m, *more, **keys)

    monkeypatch.setattr(streams, "pressures", counted)
    square.run(demand_cut={"west": 0.2}, sensitivity=True, uncertainty={"draws": 3})
    assert searched == [1000, 2000]


def test_a_district_among_its_neighbours_has_its_value_in_the_whole(square, patchy):
    settings, both = patchy[0], square.regions()
    whole = square.run(**settings, demand_cut={"west": 0.2})
    west = gb.Layer(both["path"].iloc[:1], id="name")
    alone = square.run(**settings, regions=west, neighbours=both, demand_cut=0.2)
    assert {figure.scope for figure in alone.figures} == {"west", "all"}
    for figure in alone.figures:
        assert figure.value == pytest.approx(whole.value(figure.symbol, "west"), rel=1e-6, abs=1e-6)
    assert float(alone.dataset.harvest.sum()) == pytest.approx(alone.value("harvest"), rel=1e-9)
    assert alone.dataset.sizes["x"] < 13 and list(alone.layer().region) == ["west"]
    marginal = f"the marginal value is {whole.value('fNRB_marginal'):.2f}"
    assert marginal in square.finding(alone, "landscape marginal value").message


def test_a_margin_lets_a_town_draw_on_the_land_around_it(square):
    town = {"regions": square.features(shapely.box(8, 8, 12, 12)), "last_year": 2020}
    people = square.raster(0)
    people[8:12, 8:12] = 500
    result = square.run(**town, population=square.people(people), neighbours_km=5)
    assert result.value("demand") == pytest.approx(16 * 500 * 0.4, rel=1e-4) and result.value("unmet") == 0
    assert result.value("harvest") < 0.5 * result.value("demand")
    # Four strips of 4 by 5 km, and a circle of 5 km at the corners: 158.5 km2.
    assert square.finding(result, "landscape neighbours").message.startswith("15,8")


def test_only_the_neighbours_within_the_distance_take_part_and_whole(square):
    strips = square.features(*(shapely.box(x, 0, x + 5, 20) for x in (0, 5, 10, 15)), name=list("abcd"))
    result = square.run(
        regions=gb.Layer(strips.iloc[:1], id="name"), neighbours=gb.Layer(strips, id="name"), neighbours_km=6
    )
    assert "10,000 people" in square.finding(result, "landscape neighbours").message


def test_each_end_of_the_ranking_is_the_run_with_that_input(square, patchy):
    settings = patchy[0] | {"population_year": 2010, "charcoal_t_per_person": 0.02, "wood_per_charcoal": 5}
    settings |= {"urban_share": 0.3}
    table = square.run(**settings, sensitivity=True).table("landscape_sensitivity")
    changes = {
        ("growth", "low"): {"growth_rate": 0.025},
        ("capacity", "high"): {"capacity": "class"},
        ("demand", "low"): {"wood_user_share": 0.7},
        ("charcoal factor", "high"): {"wood_per_charcoal": 6},
        ("run-up", "low"): {"first_year": 2020},
        ("run-up", "high"): {"first_year": 2000},
        ("cell size", "high"): {"cell_km": 2},
    }
    for (name, end), change in changes.items():
        expected = values(square.run(**settings | change), "fNRB_mofuss_basis")
        assert table[table.input == name][f"fNRB_at_{end}"].tolist() == pytest.approx(expected, abs=1e-3)
    for _, rows in table.groupby("region"):
        assert (rows.fNRB_at_high - rows.fNRB_at_low).abs().is_monotonic_decreasing
        assert rows["rank"].tolist() == [1, 2, 3, 4, 5, 6]


@pytest.fixture(scope="module")
def zoned(square):
    zones = gb.Layer(square.raster(13), legend="fao-gez")
    return {"ecological_zones": zones, "growth_rate": None, "country": "Kenya", "cell_km": 4}


def test_the_comparison_takes_the_years_and_the_basis_of_the_default(square, zoned):
    alike = square.run(**zoned, **LIKE_THE_DEFAULT)
    longer = square.run(**zoned, **LIKE_THE_DEFAULT | {"assess_from": 2025, "last_year": 2039})
    assert longer.value("fNRB_mofuss_basis") < alike.value("fNRB_mofuss_basis")
    for result in (alike, longer):
        row = result.table("landscape_comparison").set_index("region").loc["all"]
        assert row.fNRB_landscape == pytest.approx(alike.value("fNRB_mofuss_basis"))
        assert (row.first_year, row.last_year, row.comparable, row.fNRB_TOOL33) == (2020, 2029, True, 0.29)
        assert [flag.partition(":")[0] for flag in result.flags] == ["Not approved"]
    assert "fNRB" not in [figure.symbol for figure in alike.headline]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"first_year": 2020}, "no run-up, which tends to raise fNRB"),
        ({"first_year": 2015}, "begins in 2015 and not 2010, which tends to raise"),
        ({"last_year": 2025}, "it is of 2020 to 2025, and the default of 2020 to 2029"),
        ({"ecological_zones": None}, "slow general rates, which raises fNRB"),
        ({"ecological_zones": None, "growth_rate": 0.1}, "there are no ecological zones"),
    ],
)
def test_a_run_unlike_the_default_says_so_beside_its_headline(square, zoned, changes, words):
    result = square.run(**zoned | LIKE_THE_DEFAULT | changes)
    table = result.table("landscape_comparison")
    assert result.flags[1].startswith("Not comparable") and words in result.flags[1] and words in repr(result)
    assert not table.comparable.any() and words in table.note[0]


def test_a_run_with_no_run_up_gives_the_value_with_one(square, zoned):
    result = square.run(**zoned, last_year=2029, sensitivity=True)
    with_one = square.run(**zoned, **LIKE_THE_DEFAULT).value("fNRB_assessed")
    assert f"raises fNRB: it is {with_one:.2f} after 10 years of run-up" in result.flags[1]
