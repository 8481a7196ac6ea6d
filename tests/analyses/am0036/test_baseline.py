"""AM0036 section 5.4. No worked example is published, so expected values are its equations worked by hand."""

from math import exp

import pytest
from pytest import approx

from tests.analyses.supply_chains import COAL, HUSKS, PAST_COAL, PAST_HEAT, boiler, first, refusal, status

GAS = {"fuel": "natural gas", "volume_m3": 1000, "ncv_gj_per_m3": 0.036, "ef_tco2_per_gj": 0.056}
BIOGAS = {"type": "biogas", "volume_m3": 250_000, "ncv_gj_per_m3": 0.02}  # 5,000 GJ
# A fifth of the fuel of 2025, and so 3,200 GJ of its heat.
PAST_HUSKS = {"year": 2025, "type": "husks", "dry_t": 500, "ncv_gj_per_t": 10}
LANDFILL = {"doc": 0.4, "docf": 0.5, "decay_per_year": 0.1, "mcf": 1, "model_correction": "wet"}


def test_case_a_counts_all_heat_from_biomass():
    result = boiler(efficiency=0.8)
    assert [first(result, symbol) for symbol in ("HG_PJ_biomass", "BE_HG", "BE_BF")] == approx(
        [12_000, 1500, 0]
    )


@pytest.mark.parametrize(("total_gj", "additional_gj"), [(12_000, 9000 - 3200), (20_000, 15_000 - 4000)])
def test_case_b_takes_the_lower_of_equations_4_and_5(total_gj, additional_gj):
    result = boiler(heat=[*PAST_HEAT, {"total_gj": total_gj}], biomass=[PAST_HUSKS, HUSKS])
    assert first(result, "HG_PJ_biomass") == approx(additional_gj)


def test_case_b_may_be_negative():
    result = boiler(heat=[*PAST_HEAT, {"total_gj": 4000}], biomass=[PAST_HUSKS, HUSKS])
    assert (first(result, "BE_HG"), status(result, "AM0036 para 42")) == (approx(-20), "warning")


def test_the_least_carbon_intensive_fuel_is_of_the_history_and_that_year():
    idle = GAS | {"year": 2024, "volume_m3": 0}
    result = boiler(fossil=[*PAST_COAL, idle, GAS | {"year": 2028}])
    assert [result.value("EF_FF", year=year) for year in (2027, 2028, 2029)] == [0.1, 0.056, 0.1]
    assert first(boiler(fossil=[*PAST_COAL, GAS | {"year": 2024}]), "EF_FF") == 0.056


def test_ipcc_defaults_take_the_bounds_that_give_fewer_credits():
    # IPCC 2006 for residual fuel oil: at most 41.7 GJ/t, and at least 75,500 kg/TJ.
    result = boiler(fossil=[*PAST_COAL, {"fuel": "fuel oil", "mass_t": 100}])
    assert first(result, "BE_HG") == approx(16_000 * 15_000 / (15_000 + 4170) * 0.0755)
    assert status(result, "AM0036 data table 7") == "warning"


@pytest.mark.parametrize(
    ("efficiency", "tco2", "expected"),
    [(None, 1200, "pass"), ("coal boiler", 1200 / 0.9, "pass"), ("75%", 1600, "needs_evidence")],
)
def test_efficiency_is_measured_a_default_or_100_percent(efficiency, tco2, expected):
    result = boiler(efficiency=efficiency)
    assert (first(result, "BE_HG"), status(result, "AM0036 para 35")) == (approx(tco2), expected)


def test_a_greenfield_plant_states_its_baseline_fuel():
    plant = {"greenfield": True, "heat": [{"total_gj": 12_000}], "fossil": []}
    result = boiler(**plant, baseline_fuel={"fuel": "gas", "ef_tco2_per_gj": 0.05})
    assert (first(result, "ER"), status(result, "AM0036 para 7")) == (approx(600), "")
    assert "baseline_fuel" in refusal(boiler, **plant)
    assert "no history" in refusal(boiler, greenfield=True, baseline_fuel="diesel")


def test_a_greenfield_plant_may_name_its_baseline_fuel_among_the_fossil_fuels():
    result = boiler(greenfield=True, heat=[{"total_gj": 12_000}], fossil=[COAL | {"mass_t": 0}])
    assert (first(result, "ER"), status(result, "AM0036 para 34")) == (approx(1200), "needs_evidence")


def test_a_monitored_year_keeps_the_stated_baseline_of_a_greenfield_plant():
    plant = {"greenfield": True, "heat": [{"total_gj": 16_000}]}
    result = boiler(**plant, fossil=[GAS | {"volume_m3": 0}, COAL | {"year": 2027, "mass_t": 200}])
    assert first(result, "BE_HG") == approx(12_000 * 0.056)
    assert "baseline_fuel" in refusal(boiler, **plant, fossil=[{"fuel": "natural gas"}])


def test_the_one_year_of_five_without_rows_is_left_out():
    def run(*years, **keys):
        fossil = [*(COAL | {"year": year, "mass_t": 800} for year in years), GAS | {"year": years[0]}]
        return boiler(heat=[{"total_gj": 12_000}], fossil=fossil, **keys)

    result = run(2022, 2023, 2024, 2026)
    assert (first(result, "EF_FF"), status(result, "AM0036 data table 3")) == (0.056, "needs_evidence")
    assert first(run(2023, 2024, 2025, 2026), "EF_FF") == 0.1  # the last three are whole, so they stand
    assert first(run(2023, 2024, 2025, 2026, history_years=5), "EF_FF") == 0.056
    assert "2025 is missing" in refusal(lambda: run(2023, 2024, 2026))
    assert "2025 is missing" in refusal(lambda: run(2022, 2023, 2024, 2026, history_years=3))


def test_a_residue_of_a_biogas_plant_is_not_biogas():
    assert first(boiler(biomass=[HUSKS | {"type": "biogas plant fibre"}]), "BE_HG") == approx(1200)
    assert "BG1" in refusal(boiler, biomass=[HUSKS | {"type": "lagoon biogas"}])


def test_five_years_of_history_may_leave_one_out():
    keys = {
        "heat": [
            *PAST_HEAT,
            {"year": 2022, "total_gj": 16_000},
            {"year": 2023, "total_gj": 16_000},
            {"total_gj": 16_000},
        ],
        "fossil": [
            *PAST_COAL,
            *(COAL | {"year": year, "mass_t": 800} for year in (2022, 2023)),
            COAL | {"mass_t": 200},
        ],
        "biomass": [PAST_HUSKS | {"year": 2022}, PAST_HUSKS | {"dry_t": 2000}, HUSKS],
    }
    assert first(boiler(**keys), "HG_PJ_biomass") == approx(12_000 - 8000)
    assert status(boiler(**keys), "unused history: heat") == "warning"
    result = boiler(**keys, history_years=5, excluded_year=2025)
    assert first(result, "HG_PJ_biomass") == approx(12_000 - 3200)
    assert status(result, "AM0036 data table 3") == "needs_evidence"


def test_the_history_ends_where_the_project_was_implemented():
    result = boiler(crediting={"start": 2029, "years": 7}, implementation_year=2027)
    assert result.value("BE_HG", year=2029) == approx(1200)


@pytest.mark.parametrize(("fate", "additional_gj"), [("BG2", 16_000), ("BG3", 12_000), ("BG4", 12_000)])
def test_biogas_that_had_a_use_earns_nothing(fate, additional_gj):
    result = boiler(fossil=PAST_COAL, biomass=[HUSKS, BIOGAS | {"fate": fate}])
    assert first(result, "HG_PJ_biomass") == approx(additional_gj)
    assert status(result, "AM0036 para 28") == ("fail" if fate == "BG4" else "pass")


def test_baseline_biogas_comes_on_top_of_historical_biomass():
    result = boiler(fossil=PAST_COAL, biomass=[PAST_HUSKS, HUSKS, BIOGAS | {"fate": "BG3"}])
    assert first(result, "HG_PJ_biomass") == approx(12_000 - 3200)


@pytest.mark.parametrize(("fate", "tonnes"), [("B1", 1000), ("B3", 1000), ("B4", 0), ("plantation", 0)])
def test_only_b1_and_b3_avoid_open_burning_but_all_emit_when_fired(fate, tonnes):
    result = boiler(
        biomass=[HUSKS | {"fate": fate}], avoided_methane=True, tool16={"leakage_ef_tco2_per_gj": 0.1}
    )
    assert [first(result, "BE_BF"), first(result, "PE_BF")] == approx(
        [28 * tonnes * 0.001971, 28 * 41.1e-6 * 15_000]
    )
    assert first(result, "LE") == approx(1500 if fate == "B4" else 0)


def test_measured_methane_factors_are_made_conservative_too():
    row = HUSKS | {"burning_ch4_t_per_gj": 0.0003, "combustion_ch4_kg_per_tj": 10}
    result = boiler(biomass=[row], avoided_methane=True, gwp={"ch4": 25})
    assert [first(result, "BE_BF"), first(result, "PE_BF")] == approx([25 * 4.5 * 0.73, 25 * 0.15 * 1.37])


def test_b2_avoids_methane_by_tool04():
    keys = {"biomass": [HUSKS | {"fate": "B2"}], "avoided_methane": True}
    year_one = 0.85 * 28 * 0.9 * 16 / 12 * 0.5 * 0.5 * 1000 * 0.4 * (1 - exp(-0.1))
    result = boiler(**keys, disposal=[LANDFILL])
    assert [result.value("BE_BF", year=year) for year in (2027, 2028)] == approx(
        [year_one, year_one * (1 + exp(-0.1))]
    )
    assert status(result, "AM0036 para 51") == ""


def test_b2_without_its_landfill_claims_no_methane():
    result = boiler(biomass=[HUSKS | {"fate": "B2"}], avoided_methane=True)
    assert [first(result, "BE_BF"), first(result, "PE_BF")] == approx([0, 28 * 41.1e-6 * 15_000])
    assert status(result, "AM0036 para 51", scope="husks/B2") == "needs_evidence"


@pytest.mark.parametrize(
    ("shares", "tonnes", "expected"),
    [
        ((None, None), [440, 293.3333333], ""),
        ((0.6, 0.4), [440, 293.3333333], "pass"),
        ((0.5, 0.5), [366.666667] * 2, "pass"),
        ((1, 0), [600, 0], "fail"),
    ],
)
def test_additional_biomass_is_shared_pro_rata_or_as_stated(shares, tonnes, expected):
    # 8,800 of 12,000 GJ are additional, which is 733.3 of the 1,000 t.
    rows = [
        HUSKS | {"type": name, "dry_t": t, "project_share": s}
        for name, t, s in zip("ab", (600, 400), shares, strict=True)
    ]
    result = boiler(biomass=[PAST_HUSKS, *rows])
    assert [first(result, "BF_PJ", f"{name}/B3") for name in "ab"] == approx(tonnes)
    assert status(result, "AM0036 para 45(c)", scope="a/B3") == expected


def test_months_and_batches_add_up_to_the_year():
    heat = [{"year": 2027, "month": month, "total_gj": 16_000 / 12} for month in range(1, 13)]
    batches = [
        HUSKS | {"date": "2027-02-01", "dry_t": None, "wet_t": 500, "moisture": 0.2, "ncv_gj_per_t": 12},
        HUSKS | {"date": "2027-08-01", "dry_t": None, "wet_t": 1000, "moisture": 0.4, "ncv_gj_per_t": 17},
    ]
    result = boiler(heat=[*PAST_HEAT, {"total_gj": 16_000}, *heat], biomass=[HUSKS, *batches])
    assert [first(result, symbol, "husks/B3") for symbol in ("BF", "NCV", "moisture")] == approx(
        [1000, 15, 1 / 3]
    )
    assert first(result, "ER") == approx(result.value("ER", year=2028))
    assert (
        status(boiler(heat=[*PAST_HEAT, {"total_gj": 1e4}, *heat[1:]]), "monthly records: heat") == "warning"
    )


def test_a_liquid_comes_in_litres():
    liquor = {
        "type": "liquor",
        "fate": "plantation",
        "volume_l": 1e6,
        "ncv_gj_per_l": 0.015,
        "combustion_ch4_kg_per_tj": "liquid",
    }
    result = boiler(biomass=[liquor], combustion_methane=True)
    assert [first(result, "BE"), first(result, "PE_BF")] == approx([1200, 28 * 4.11e-6 * 15_000])


@pytest.mark.parametrize(
    ("total_gj", "expected"), [(9999, "warning"), (10_000, "pass"), (20_000, "pass"), (20_001, "warning")]
)
def test_the_energy_balance_warns_of_an_implausible_efficiency(total_gj, expected):
    assert (
        status(boiler(heat=[*PAST_HEAT, {"total_gj": total_gj}]), "AM0036 data table 8", year=2027)
        == expected
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"heat": [*PAST_HEAT[1:], {"total_gj": 16_000}]}, "2024 is missing from `heat`"),
        ({"fossil": PAST_COAL[:2]}, "2026 is missing from `fossil`"),
        ({"fossil": PAST_COAL[::2], "biomass": [PAST_HUSKS, HUSKS]}, "2025 is missing from `fossil`"),
        ({"heat": PAST_HEAT}, "which has no heat"),
        ({"heat": [*PAST_HEAT, {"total_gj": 16}]}, "heat row 4: 16 GJ of heat cannot come"),
        ({"biomass": [HUSKS | {"ncv_gj_per_t": None}]}, "row 1: 'husks' has no calorific value"),
        ({"biomass": [HUSKS | {"ncv_gj_per_t": 0.015}]}, "TJ/t"),
        ({"biomass": [HUSKS | {"burning_ch4_t_per_gj": 300}]}, "kg/TJ"),
        ({"biomass": [HUSKS | {"combustion_ch4_kg_per_tj": 3e-5}]}, "t/GJ"),
        ({"biomass": [HUSKS | {"fate": None}]}, "row 1: the fuel has no fate"),
        ({"biomass": [HUSKS | {"project_share": 0.5}]}, "add up to 0.5"),
        ({"biomass": [BIOGAS | {"fate": "B1"}]}, "BG1, BG2, BG3 or BG4"),
        ({"fossil": [*PAST_COAL, {"fuel": "tyres", "mass_t": 1}]}, "row 4: the row has no calorific value"),
        ({"fossil": [*PAST_COAL, COAL | {"mass_t": 1, "ef_tco2_per_gj": 94_600}]}, "kg/TJ"),
        ({"fossil": [*PAST_COAL, {"fuel": "wood", "mass_t": 1}]}, "not a fossil fuel"),
        ({"efficiency": 90}, "0.9"),
        ({"excluded_year": 2020}, "not in the history"),
    ],
)
def test_bad_records_are_refused_with_the_cause(keys, words):
    assert words in refusal(boiler, **keys)
