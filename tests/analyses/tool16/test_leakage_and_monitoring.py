"""TOOL16 sections 7 and 8. Expected values are its equations, worked by hand."""

import pytest
from pytest import approx

import geo_biomass as gb
from geo_biomass.core.arithmetic import recompute
from tests.analyses.supply_chains import HUSKS, chain, first, refusal, status

BOUGHT = {"type": "sawdust", "fate": "B4", "ncv_gj_per_t": 18}
STATED = [{"stage": "biomass", "term": "fuel", "tco2e": 200}]


def leaking(*residues, **keys):
    return chain(residues=residues, leakage_ef_tco2_per_gj=0.1, **keys)


@pytest.mark.parametrize(
    ("share", "expected", "tco2e"),
    [(0.099, "pass", 0), (0.1, "pass", 120), (0.5, "pass", 120), (0.501, "fail", 120)],
)
@pytest.mark.parametrize("indicator", ["households", "production"])
def test_displacement_bands(indicator, share, expected, tco2e):
    displacement = {"households": 0, "production": 0, indicator: share}
    result = chain(scale="small", displacement=displacement, baseline_tco2e=1000, stated=STATED)
    assert (status(result, "TOOL16 para 60"), first(result, "LE_BC")) == (expected, approx(tco2e))


@pytest.mark.parametrize(("share", "expected"), [(0, "pass"), (0.01, "fail"), (0.3, "fail")])
def test_a_large_project_may_displace_nothing(share, expected):
    assert status(chain(displacement={"households": 0, "production": share}), "TOOL16 para 59") == expected


def test_leakage_is_never_negative():
    result = chain(scale="small", displacement={"production": 0.2}, baseline_tco2e=100, stated=STATED)
    assert (first(result, "LE_BC"), status(result, "TOOL16 para 58")) == (0, "needs_evidence")


def test_displacement_and_its_baseline_may_be_monitored_by_year():
    displacement = [{"households": 0, "production": 0}, {"year": 2029, "households": 0, "production": 0.2}]
    assert "baseline_tco2e" in refusal(chain, scale="small", displacement=displacement)
    result = chain(scale="small", displacement=displacement, baseline_tco2e=[{"year": 2029, "tco2e": 1000}])
    assert [result.value("LE_BC", year=year) for year in (2028, 2029)] == approx([0, 150])


@pytest.mark.parametrize(
    ("available_t", "expected", "tco2e"),
    [(125_000, "pass", 0), (124_999, "warning", 1500), (None, "needs_evidence", 1500)],
)
def test_without_a_surplus_of_25_percent_a_residue_becomes_b4(available_t, expected, tco2e):
    result = leaking(HUSKS | {"available_t": available_t})
    assert (status(result, "TOOL16 para 64"), first(result, "LE_BR_Div")) == (expected, approx(tco2e))
    assert set(result.table("tool16_residues")["fate"]) == {"B4" if tco2e else "B3"}


def test_the_surplus_test_stays_live_in_the_working():
    leakage = leaking(HUSKS).figure("LE_BR_Div", year=2027)
    (available,) = (figure for figure in leakage.inputs if figure.symbol == "available_t")
    assert recompute([leakage], {available: 110_000})[leakage] == approx(1500)


def test_evidence_from_the_sourcing_sites_changes_no_figure():
    without, cited = leaking(HUSKS), leaking(HUSKS, evidence={"sourcing": "Site survey"})
    assert [status(result, "TOOL16 para 64(e)(ii)") for result in (without, cited)] == [
        "needs_evidence",
        "pass",
    ]
    assert without.figures_table().equals(cited.figures_table())


def test_a_residue_processed_outside_is_b4():
    assert first(leaking(HUSKS | {"processed_outside": True}), "LE_BR_Div") == approx(1500)
    dryer = [{"stage": "outside", "mwh": 1, "ef_tco2_per_mwh": 0.5}]
    assert status(leaking(HUSKS, electricity=dryer), "TOOL16 para 64(a)") == "needs_evidence"


def test_utilised_tonnes_must_include_the_project():
    assert status(leaking(HUSKS | {"utilised_t": 999}), "TOOL16 para 64(e)(i)") == "warning"


def test_a_new_category_is_flagged_and_tested():
    straw = HUSKS | {"type": "straw", "year": 2029, "available_t": 1}
    result = leaking(HUSKS, straw)
    assert status(result, "TOOL16 para 65", scope="straw/B3") == "warning"
    assert [result.value("LE_BR_Div", year=year) for year in (2028, 2029)] == approx([0, 1500])


def test_a_row_without_figures_takes_those_of_surplus():
    tonnes = {"available_t": 200_000, "utilised_t": 100_000}
    figures = tuple(gb.Figure(symbol, t, "t", "a map", scope="Husks") for symbol, t in tonnes.items())
    surplus = gb.Result("surplus", "", figures, ())
    assert first(leaking(HUSKS | dict.fromkeys(tonnes), surplus=surplus), "LE_BR_Div") == 0
    assert first(leaking(HUSKS | {"available_t": 1}, surplus=surplus), "LE_BR_Div") == approx(1500)


def test_b4_needs_a_factor_and_a_calorific_value():
    message = refusal(chain, residues=[BOUGHT | {"dry_t": 1, "ncv_gj_per_t": None}])
    assert "leakage_ef_tco2_per_gj" in message and "ncv_gj_per_t" in message
    named = chain(residues=[BOUGHT | {"dry_t": 100}], leakage_ef_tco2_per_gj="lignite")
    assert first(named, "LE_BR_Div") == approx(1800 * 0.101)  # IPCC 2006, Table 1.4


def test_appendix_2_lists_each_category():
    # The four categories of the appendix's own example.
    rows = [
        HUSKS | {"origin": "on site", "fate": "B4"},
        HUSKS | {"origin": "on site", "fate": "B1", "use": "biomass-only boiler"},
        HUSKS | {"origin": "rice mill", "fate": "B1"},
        BOUGHT | {"origin": "retailer", "dry_t": 5},
    ]
    table = leaking(*rows).table("tool16_residues").query("year == 2027")
    assert table[["category", "fate", "quantity"]].values.tolist() == [
        [1, "B4", 1000],
        [2, "B1", 1000],
        [3, "B1", 1000],
        [4, "B4", 5],
    ]


def test_weighed_batches_give_dry_mass_and_weighted_means():
    result = leaking(
        BOUGHT | {"date": "2027-01-15", "wet_t": 100, "moisture": "50%", "ncv_gj_per_t": 16},
        BOUGHT | {"date": "2027-02-15", "wet_t": 300, "moisture": 0.1, "type": "Sawdust "},
        BOUGHT | {"date": "2027-03-15", "dry_t": 80, "ncv_gj_per_t": "weighted_mean"},
    )
    ncv = (50 * 16 + 270 * 18) / 320
    assert [first(result, symbol, "sawdust/B4") for symbol in ("BR_PJ", "moisture", "NCV")] == approx(
        [400, 0.2, ncv]
    )
    assert first(result, "LE_BR_Div") == approx(0.1 * 400 * ncv)


@pytest.mark.parametrize(
    ("estimate", "dry_t"),
    [
        ({"purchased_t": 100, "opening_stock_t": 30, "closing_stock_t": 10, "moisture": 0.5}, 60),
        ({"deliveries": 4, "truck_capacity_m3": 50, "density_t_per_m3": 0.3, "moisture": 0.5}, 30),
        ({"dry_t": "highest_previous"}, 70),
    ],
)
def test_missing_masses_may_be_estimated_in_three_ways(estimate, dry_t):
    earlier = [(2025, 3, 40), (2025, 3, 30), (2026, 3, 50), (2026, 4, 900), (2028, 3, 900)]
    rows = [BOUGHT | {"year": year, "month": month, "dry_t": t} for year, month, t in earlier]
    result = leaking(*rows, BOUGHT | {"year": 2027, "month": 3, "missing_days": 30} | estimate)
    assert first(result, "BR_PJ", "sawdust/B4") == approx(dry_t)
    assert status(result, "TOOL16 data table 14") == "needs_evidence"


@pytest.mark.parametrize(("month", "days", "expected"), [(6, 10, "pass"), (6, 11, "fail"), (7, 11, "pass")])
def test_at_most_30_days_in_six_months_may_be_missing(month, days, expected):
    gaps = [
        BOUGHT | {"year": 2027, "month": m, "missing_days": d, "dry_t": 1}
        for m, d in ((1, 20), (month, days))
    ]
    assert status(leaking(*gaps, evidence={"end_users": "SME register"}), "TOOL16 data table 14") == expected


@pytest.mark.parametrize(("name", "ncv"), [("highest_previous", 18), ("wood", 31)])
def test_a_missing_calorific_value_takes_the_highest(name, ncv):
    # 31 GJ/t is the upper limit for wood in IPCC 2006, Table 1.2.
    result = leaking(
        BOUGHT | {"year": 2026, "dry_t": 1}, BOUGHT | {"year": 2027, "dry_t": 1, "ncv_gj_per_t": name}
    )
    assert (first(result, "NCV", "sawdust/B4"), status(result, "TOOL16 data table 15")) == (
        ncv,
        "needs_evidence",
    )


def test_the_chart_shows_the_sources_that_occur():
    (chart,) = leaking(BOUGHT | {"dry_t": 100}, stated=STATED).charts
    assert chart.frame.loc[2027].to_dict() == approx(
        {"Processing of biomass": 200, "Leakage: diverted residues": 180}
    )


def test_some_months_replacing_a_whole_estimate_are_flagged():
    months = [BOUGHT | {"year": 2027, "month": month, "dry_t": 1} for month in range(1, 13)]
    assert status(leaking(BOUGHT | {"dry_t": 12}, *months[:11]), "monthly records: residues") == "warning"
    assert not status(leaking(BOUGHT | {"dry_t": 12}, *months), "monthly records: residues")
