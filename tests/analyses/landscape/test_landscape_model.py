"""What must hold of any run, and runs simple enough to work out by hand."""

import numpy as np
import pytest
import shapely

import geo_biomass as gb
from geo_biomass.analyses.landscape.calculate.demand import densest_shares
from tests.analyses.landscape.plain_model import plain_model


def one_cell_fnrb(years=11, rate=0.05, capacity_t=5000, harvest_t=20):
    """The logistic recurrence for one cell of the square: growth first, then harvest."""
    stock_t = capacity_t
    for _ in range(years):
        stock_t += rate * stock_t * (1 - stock_t / capacity_t) - harvest_t
    return (capacity_t - stock_t) / (years * harvest_t)


@pytest.fixture(scope="module")
def stressed(square, rough):
    return square.run(**rough)


@pytest.mark.parametrize("cell_km", [0.7, 1, 3])
def test_a_uniform_landscape_follows_one_cells_recurrence(square, cell_km):
    result = square.run(cell_km=cell_km)
    assert result.value("harvest") == pytest.approx(400 * 50 * 0.4 * 11, rel=1e-6)
    assert result.value("fNRB") == pytest.approx(one_cell_fnrb(), abs=5e-4)
    assert result.value("harvest", "west") == pytest.approx(result.value("harvest", "east"), rel=0.01)


@pytest.mark.parametrize(("cell_km", "use_t"), [(1, 0.4), (1, 2), (2, 1.6)])
def test_a_patchy_landscape_agrees_with_the_plain_model_on_its_own_cells(square, cell_km, use_t):
    random, count = np.random.default_rng(0), 20 // cell_km
    t_per_ha = random.gamma(2, 30, (count, count)) * (random.random((count, count)) < 0.3)
    people = random.lognormal(3.5, 1, (count, count))
    plain = plain_model(t_per_ha * 100 * cell_km**2, [use_t * people] * 11, 1000 * cell_km)
    harvest_t, nrb_t = plain.cut(), plain.nrb()
    result = square.run(
        cell_km=cell_km,
        biomass=square.raster(t_per_ha, cell_km),
        population=square.people(square.raster(people, cell_km)),
        fuelwood_dry_t_per_person=use_t,
    )
    assert result.value("fNRB") == pytest.approx(nrb_t.sum() / harvest_t.sum(), abs=2e-3)
    assert result.value("harvest", "west") == pytest.approx(harvest_t[:, : count // 2].sum(), rel=0.01)


def test_stock_and_demand_balance(stressed):
    assert stressed.value("unmet") > 0.01 * stressed.value(
        "demand"
    )  # so that the second balance is no triviality
    for scope in ("west", "east", "all"):
        start, growth, harvest, end = (
            stressed.value(s, scope) for s in ("start_stock", "growth", "harvest", "end_stock")
        )
        assert start + growth - harvest == pytest.approx(end, rel=1e-9)
    assert stressed.value("harvest") + stressed.value("unmet") == pytest.approx(
        stressed.value("demand"), rel=1e-9
    )
    years = stressed.table("landscape_years")
    np.testing.assert_allclose(
        years.start_stock_t + years.growth_t - years.harvest_t, years.end_stock_t, rtol=1e-9
    )
    np.testing.assert_allclose(years.harvest_t + years.unmet_t, years.demand_t, rtol=1e-9)


def test_the_dataset_adds_up_to_the_figures(stressed):
    dataset = stressed.dataset
    assert dataset.stock.dims == ("year", "y", "x") and dataset.stock.min() >= 0
    assert float(dataset.harvest.sum()) == pytest.approx(stressed.value("harvest"), rel=1e-9)
    assert float(dataset.stock.sel(year=2030).sum()) == pytest.approx(stressed.value("end_stock"), rel=1e-9)
    assert float(dataset.NRB.sum()) == pytest.approx(stressed.value("NRB"), rel=1e-9)


def test_no_growth_gives_an_fnrb_of_one(square, rough):
    result = square.run(**rough, growth_rate=0)
    assert [result.value("fNRB", scope) for scope in ("west", "east", "all")] == pytest.approx(
        [1] * 3, rel=1e-9
    )


def test_more_demand_never_lowers_nrb(square, rough):
    results = [square.run(**rough, wood_user_share=share) for share in (0.001, 0.01, 0.1, 0.3, 0.6, 1)]
    nrb = [[result.value("NRB", scope) for scope in ("west", "east", "all")] for result in results]
    assert (np.diff(nrb, axis=0) >= 0).all()


def test_nothing_is_cut_behind_a_closed_barrier(square):
    people = square.people(square.halves(3000, 0))  # they exhaust their own bank
    result = square.run(population=people, terrain={"barriers": square.river()})
    assert result.value("harvest", "east") == 0
    assert result.value("unmet", "west") == pytest.approx(result.value("unmet"), rel=1e-6)
    assert result.value("unmet") > 0
    assert square.finding(result, "landscape no harvest").scope == "east"


def test_a_bridge_opens_the_far_bank(square):
    terrain = {"barriers": square.river(), "roads": square.features(shapely.LineString([(2, 9), (18, 11)]))}
    result = square.run(population=square.people(square.halves(50, 0)), terrain=terrain)
    assert 0 < result.value("harvest", "east") < result.value("harvest", "west")


def test_each_bank_meets_its_own_demand(square):
    result = square.run(population=square.people(square.halves(90, 10)), terrain={"barriers": square.river()})
    assert result.value("unmet") == 0
    # The closed cells along the river hold people of both regions, who all go to one bank.
    assert result.value("harvest", "west") == pytest.approx(result.value("demand", "west"), rel=0.02)


def test_what_an_emptied_cell_cannot_give_moves_to_the_others(square):
    result = square.run(biomass=square.halves(0.15, 50), last_year=2020)
    assert result.value("harvest", "west") == pytest.approx(result.value("start_stock", "west"), rel=0.03)
    assert result.value("unmet") == 0


def test_an_emptied_cell_regrows_from_a_little(square):
    result = square.run(biomass=square.raster(0.15), last_year=2021)
    area_ha = float(result.dataset.area.sum())
    assert result.value("end_stock") / area_ha == pytest.approx(
        0.02 + 0.05 * 0.02 * (1 - 0.02 / 0.15), rel=1e-3
    )


def test_vehicles_pass_over_thin_stands(square):
    result = square.run(biomass=square.halves(0.9, 50), regions=square.regions(8), urban_share=1)
    assert result.value("harvest", "west") == 0 and "pressure_walking" not in result.dataset


def test_a_protected_half_gives_a_tenth_as_much(square):
    result = square.run(protected=square.features(shapely.box(10, -5, 25, 25)), last_year=2020)
    grids = result.dataset
    ease = grids.harvest.sel(year=2020) / grids.pressure_walking / grids.area
    assert float(ease.sel(x=5500).mean() / ease.sel(x=-5500).mean()) == pytest.approx(0.1, rel=1e-9)


def test_gains_never_offset_losses(square):
    people = square.people(square.halves(50, 0))
    regions = square.regions(11)  # no cell of the east holds any of the full stands
    result = square.run(regions=regions, biomass=square.halves(50, 20), population=people, capacity="class")
    assert result.value("end_stock") > result.value("start_stock")
    assert result.value("NRB") == pytest.approx(result.value("NRB", "west")) and result.value("NRB") > 0


def test_settlements_give_a_fixed_supply_and_keep_their_stock(square):
    cover = gb.Layer(square.raster(1), legend={1: "settlement"})
    result = square.run(land_cover=cover, biomass=square.raster(2))
    assert result.value("harvest") == pytest.approx(11 * 0.025 * result.value("start_stock"))
    assert result.value("NRB") == 0


def test_demand_by_stream_and_with_population_growth(square):
    result = square.run(
        urban_share=0.25,
        charcoal_t_per_person=0.01,
        urban_charcoal_t_per_person=0.1,
        urban_fuelwood_dry_t_per_person=0.2,
        moisture=0.2,
        population_year=2018,
        population_growth=0.03,
    )
    # 15,000 rural and 5,000 urban people; TOOL33's 4 t of wood a tonne of charcoal is 3.2 t dry.
    first_t = (15_000 * (0.4 + 0.01 * 3.2) + 5000 * (0.2 + 0.1 * 3.2)) * 1.03**2
    assert result.value("demand") == pytest.approx(first_t * (1.03**11 - 1) / 0.03, rel=1e-6)
    assert "6,365 t of dry wood fetched on foot" in square.finding(result, "landscape demand").message


@pytest.mark.parametrize("keys", [{}, {"field": "town"}])
def test_an_urban_layer_says_who_is_urban(square, keys):
    towns = gb.Layer(square.features(shapely.box(4, 4, 14, 14), town=["Market"]), **keys)
    result = square.run(urban=towns, urban_fuelwood_dry_t_per_person=0)
    assert result.value("demand") == pytest.approx(300 * 50 * 0.4 * 11, rel=1e-3)


def test_the_densest_places_are_urban_and_ties_share_alike():
    people = np.array([10.0, 40, 20, 20, 10])
    assert densest_shares(people, people, 0.5).tolist() == [0, 1, 0.25, 0.25, 0]


def test_the_finding_on_ipcc_rates_gives_the_fnrb_without_them(square):
    zones = gb.Layer(square.raster(1), legend={1: "Tropical dry forest"})  # 3.9 t/ha in IPCC Table 4.9
    result = square.run(ecological_zones=zones, continent="Africa", growth_rate=None)
    found = square.finding(result, "landscape rapid growth")
    with_them, without = one_cell_fnrb(rate=4 * 3.9 / 50), one_cell_fnrb(rate=0.025)
    assert f"{with_them:.2f} at these rates, and would be {without:.2f}" in found.message
    assert found.status == "pass"


def test_a_period_counts_the_loss_since_its_own_start(square):
    result = square.run(period_years=6)
    first, whole = one_cell_fnrb(6), one_cell_fnrb(11)
    assert result.value("fNRB_period", "all", 2025) == pytest.approx(first, abs=5e-4)
    assert result.value("fNRB_period", "all", 2030) == pytest.approx((11 * whole - 6 * first) / 5, abs=5e-4)
    assert result.table("landscape_periods").last_year.tolist() == [2025, 2030] * 3


def test_the_interval_is_seeded_and_leaves_the_headline_alone(square):
    runs = [
        square.run(uncertainty={"seed": seed}, workers=workers) for seed, workers in ((1, 1), (1, 2), (2, 2))
    ]
    ends = [(run.value("fNRB_low"), run.value("fNRB"), run.value("fNRB_high")) for run in runs]
    assert ends[0] == ends[1] != ends[2] and ends[0][1] == ends[2][1]
    assert ends[0][0] < ends[0][1] < ends[0][2]
    assert "30 draws with seed 1" in runs[0].figure("fNRB_low").source


def test_the_interval_is_that_of_the_normal_cut_off_at_a_tenth(square):
    result = square.run(uncertainty={"draws": 400}, cell_km=4)
    # fNRB falls with r. Its ends are at 1.96 deviations above the mean, and near the cut-off of 1.8 below.
    assert result.value("fNRB_low") == pytest.approx(one_cell_fnrb(rate=0.05 * 1.98), abs=0.02)
    assert result.value("fNRB_high") == pytest.approx(one_cell_fnrb(rate=0.005), abs=0.005)


def test_demand_is_drawn_only_where_its_spread_is_given(square):
    def width(**spreads):
        result = square.run(uncertainty={"growth_spread": 0, **spreads}, biomass=square.raster(5), cell_km=4)
        return result.value("fNRB_high") - result.value("fNRB_low")

    assert width() == 0 and width(demand_spread=0.3) > 0.01
