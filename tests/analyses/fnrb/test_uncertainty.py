"""In the table, fNRB = 1 - 0.35 x MAI, so its quantiles follow from those of the MAI in closed form."""

import pytest
from pytest import approx

import geo_biomass as gb

MAI = {"input": "mai_t_per_ha", "low": 1.5, "high": 2.5}


def interval(result, scope="all"):
    return result.value("fNRB_low", scope), result.value("fNRB_high", scope)


@pytest.mark.parametrize(
    ("distribution", "half_width"),  # of the central 95 %, for ends 0.5 from the middle
    [("uniform", 0.5 * 0.95), ("triangular", 0.5 * (1 - 0.05**0.5)), ("normal", 0.5)],
)
def test_interval_matches_the_closed_form(tabled, distribution, half_width):
    result = tabled(uncertainty={"ranges": [MAI | {"distribution": distribution}], "draws": 200_000})
    assert result.value("fNRB") == 0.3
    # 0.002 is about four standard errors of the normal's quantile.
    assert interval(result, "North") == approx((0.3 - 0.35 * half_width, 0.3 + 0.35 * half_width), abs=0.002)


def test_lopsided_triangle_peaks_at_the_value(tabled):
    result = tabled(uncertainty={"ranges": [MAI | {"low": 2}], "draws": 200_000, "confidence": 0.5})
    quartiles = 2.5 - 0.5 * 0.25**0.5, 2.5 - 0.5 * 0.75**0.5
    assert interval(result) == approx([1 - 0.35 * mai for mai in quartiles], abs=0.001)


def test_the_seed_decides_the_draws(tabled):
    first, again, other = (
        interval(tabled(uncertainty={"ranges": [MAI], "seed": seed})) for seed in (1, 1, 2)
    )
    assert first == again != other


def test_draws_do_not_depend_on_how_many_are_held_at_once(tabled, monkeypatch):
    whole = interval(tabled(uncertainty={"ranges": [MAI]}))
    monkeypatch.setattr("geo_biomass.analyses.fnrb.calculate.monte_carlo._VALUES_AT_ONCE", 1)
    assert interval(tabled(uncertainty={"ranges": [MAI]})) == whole


def test_inputs_are_ranked_by_their_effect(tabled):
    ranges = [{"input": "households", "spread": "5%"}, MAI, {"input": "area_ha", "spread": 0.1}]
    table = tabled(uncertainty={"ranges": ranges}).table("fnrb_sensitivity").query("region == 'all'")
    assert list(table["input"]) == ["mai_t_per_ha", "area_ha", "households"]
    # P keeps its share of F, so 10 % less land is 10 % less RB.
    assert list(table["fNRB_at_low"]) == approx([1 - 0.35 * 1.5, 1 - 630 / 1000, 1 - 700 / 950])


def test_a_range_for_one_region_leaves_the_others_alone(tabled):
    result = tabled(
        extents=[{"region": name, "class": "miombo", "area_ha": 350} for name in "AB"],
        consumption=[{"region": name, "household_wood_t": 1000} for name in "AB"],
        uncertainty={"ranges": [{"input": "household_wood_t", "region": "a", "spread": 0.2}]},
    )
    assert interval(result, "B") == approx((0.3, 0.3))
    assert interval(result, "A")[0] < interval(result)[0] < 0.3


def test_a_default_can_have_a_range(tabled):
    ranges = [{"input": "wood_per_charcoal", "low": 4, "high": 6}]
    table = tabled({"household_charcoal_t": 250}, uncertainty={"ranges": ranges}).table("fnrb_sensitivity")
    assert table["fNRB_at_high"][0] == approx(1 - 700 / 1500)


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        ([MAI | {"input": "mai_per_ha"}], "Did you mean 'mai_t_per_ha'"),
        ([MAI | {"input": "non_energy_t"}], "does not use non_energy_t"),
        ([MAI | {"class": "miombos"}], "Did you mean 'miombo'"),
        ([MAI | {"low": 2.1}], "outside 2.1 to 2.5"),
        ([MAI | {"low": -1}], "goes beyond"),
        ([MAI | {"spread": 0.1}], "or a spread"),
        ([MAI, MAI | {"class": "miombo"}], "already has a range"),
        ([{"input": "households", "spread": 20}], "write 0.2"),
    ],
)
def test_bad_ranges_are_refused(tabled, ranges, message):
    with pytest.raises(gb.InputError, match=message):
        tabled(uncertainty={"ranges": ranges})


def test_the_total_counts_shared_ground_once_in_every_draw(mapped, shapes):
    """West and East both hold the 400 ha of woods in the west, and RB is 800 t in all."""
    regions = gb.Layer(shapes((0, 0, 2000, 2000), (0, 0, 2000, 2000), name=["West", "East"]), id="name")
    ranges = [{"input": "mai_t_per_ha", "spread": 0.5, "distribution": "uniform"}]
    result = mapped(regions=regions, uncertainty={"ranges": ranges, "confidence": 1})
    assert interval(result) == approx((1 - 1200 / 1600, 1 - 400 / 1600), abs=1e-3)
