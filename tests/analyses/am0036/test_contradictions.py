"""A fact that is stated twice takes the reading with fewer credits. Expected values are worked by hand.

The boiler burns 1,000 t of husks at 15 GJ/t, so as B4 they leak 1,500 tCO2 at the 0.1 tCO2/GJ of its coal.
"""

import pytest
from pytest import approx

import geo_biomass as gb
from geo_biomass.methods import fuels
from tests.analyses.supply_chains import (
    BIOGAS,
    COAL,
    CREDITING,
    HISTORY,
    HUSKS,
    PAST_COAL,
    PAST_HEAT,
    ROUTE,
    SITE,
    STRATA,
    UNTESTED_HUSKS,
    boiler,
    chain,
    first,
    mills,
    said,
    status,
)

LEAKAGE = {"tool16": {"leakage_ef_tco2_per_gj": 0.1}}
PAST_HUSKS = {"year": 2025, "type": "husks", "dry_t": 500, "ncv_gj_per_t": 10}  # 3,200 GJ of that year's heat


@pytest.mark.parametrize(
    ("region", "tco2e"),
    [
        (mills(available_t=6250), 0),  # 1.25 x (4,000 + 1,000)
        (mills(own_use_t=250, available_t=6249), 1500),
        (mills(own_use_t=1001, available_t=6250), 1500),
        (mills(own_use_t=0, available_t=5000), 0),  # the 4,000 t include the project
        (mills(own_use_t=0, available_t=1500, utilised_t=500), 1500),  # 500 t cannot
    ],
)
def test_the_surplus_is_tested_with_the_tonnes_that_are_burnt(region, tco2e):
    result = boiler(biomass=[UNTESTED_HUSKS], avoided_methane=True, **region, **LEAKAGE)
    assert [first(result, "LE"), first(result, "BE_BF")] == approx([tco2e, 0 if tco2e else 28 * 1.971])


def test_each_year_is_tested_with_its_own_tonnes_however_the_surplus_is_passed():
    region = mills(own_use_t=1000, available_t=6250)
    keys = {"biomass": [UNTESTED_HUSKS, UNTESTED_HUSKS | {"year": 2028, "dry_t": 1100}], **LEAKAGE}
    for surplus in (region["surplus"], gb.surplus(project_region=SITE, **region["surplus"])):
        result = boiler(**keys, project_region=SITE, surplus=surplus)
        assert [result.value("LE", year=year) for year in (2027, 2028)] == approx([0, 1650])


def test_a_row_cannot_outbid_the_mapped_supply():
    result = boiler(biomass=[UNTESTED_HUSKS | {"available_t": 100_000}], **mills(available_t=5000), **LEAKAGE)
    assert first(result, "LE") == approx(1500)


def test_a_project_that_newly_falls_to_b4_still_runs_without_a_factor():
    result = boiler(biomass=[UNTESTED_HUSKS], **mills(own_use_t=250, available_t=6000))
    assert (first(result, "LE"), status(result, "TOOL16 data table 17")) == (approx(1500), "needs_evidence")


def test_the_leakage_factor_is_no_lower_than_a_fuel_of_the_plant():
    result = boiler(biomass=[HUSKS | {"fate": "B4"}], tool16={"leakage_ef_tco2_per_gj": "natural gas"})
    assert first(result, "LE") == approx(1500)


def test_tool16_takes_the_fuels_of_a_boiler_that_is_passed_as_a_result():
    result = chain(am0036=boiler(biomass=[HUSKS | {"fate": "B4"}], **LEAKAGE), **LEAKAGE["tool16"])
    assert first(result, "LE") == approx(1500)


@pytest.mark.parametrize(("option", "scale"), [("default_factor", "small"), ("exempt", "micro")])
def test_no_relief_of_small_projects_enters_the_methodology(option, scale):
    supply = {"transport_option": option, "transport": [ROUTE | {"return_km": 500}]}
    for result in (boiler(scale=scale, tool16=supply), boiler(tool16=chain(scale=scale, **supply))):
        assert first(result, "PE_TR") == approx(64.5)
        assert "TOOL16 para 36" in result.caveat


@pytest.mark.parametrize(
    ("past", "additional_gj", "expected"), [([], 8000, "fail"), ([PAST_HUSKS], 8800, "pass")]
)
def test_residues_that_would_be_burnt_at_the_site_anyway_earn_nothing(past, additional_gj, expected):
    # 5,000 of the 20,000 GJ are B5, and 10,000 GJ are not. Within the history, equation 4 leaves 8,800 GJ.
    own = {"type": "bark", "fate": "B5", "dry_t": 500, "ncv_gj_per_t": 10}
    result = boiler(biomass=[*past, own, HUSKS | {"ncv_gj_per_t": 10}])
    assert (first(result, "HG_PJ_biomass"), status(result, "AM0036 para 36")) == (
        approx(additional_gj),
        expected,
    )


def test_peat_is_fossil_in_either_table():
    result = boiler(biomass=[HUSKS, HUSKS | {"type": "Peat", "dry_t": 500, "ncv_gj_per_t": 10}])
    assert first(result, "BE_HG") == approx(16_000 * 15 / 25 * 0.1)
    assert "Peat is not biomass" in said(result)


@pytest.mark.parametrize(
    "name", ["sod peat", "coal_fines", "Petcoke", "waste tyres", "mixed plastics", "MSW", "LPG"]
)
def test_fossil_fuels_are_known_by_their_names(name):
    assert fuels.is_fossil(name)


@pytest.mark.parametrize(
    "name", ["coco peat", "coir-peat", "charcoal", "bio-coal", "oil palm shells", "biodiesel"]
)
def test_biomass_is_not_taken_for_a_fossil_fuel(name):
    assert not fuels.is_fossil(name)


@pytest.mark.parametrize("past", [{}, {"fate": "BG3"}, {"type": "lagoon 2"}])
def test_historical_biogas_is_taken_off_once(past):
    history = [BIOGAS | {"year": year, "fate": None} | past for year in HISTORY]
    result = boiler(
        fossil=[row | {"mass_t": 600} for row in PAST_COAL],
        biomass=[*history, BIOGAS | {"fate": "BG3"}, HUSKS],
    )
    assert first(result, "HG_PJ_biomass") == approx(12_000)


def test_baseline_biogas_takes_no_share_of_the_additional_biomass():
    result = boiler(fossil=PAST_COAL, biomass=[BIOGAS | {"fate": "BG3"}, HUSKS], avoided_methane=True)
    assert [first(result, "BF_PJ", scope) for scope in ("husks/B3", "biogas/BG3")] == approx([1000, 0])


@pytest.mark.parametrize(("later", "tco2"), [([], 900), ([{"year": 2028, "total_gj": 0}], 900 - 320)])
def test_a_year_without_records_is_no_negative_year_but_one_at_rest_is(later, tco2):
    # 2027 has the lower of 12,200 - 3,200 and 12,200 x 0.8 GJ.
    heat = [*PAST_HEAT, {"year": 2027, "total_gj": 12_200}, *later]
    result = boiler(heat=heat, fossil=PAST_COAL, biomass=[PAST_HUSKS, HUSKS | {"year": 2027}])
    assert result.value("BE_total") == approx(tco2)


def test_heat_that_the_fuel_cannot_give_earns_nothing():
    result = boiler(heat=[*PAST_HEAT, {"total_gj": 30_000}])
    assert [first(result, "HG_PJ_total"), first(result, "HG_PJ_biomass")] == approx([30_000, 15_000])


def test_a_total_beside_its_months_counts_once():
    months = [{"year": 2027, "month": month, "total_gj": 1000} for month in range(1, 13)]
    result = boiler(heat=[*PAST_HEAT, {"total_gj": 16_000}, *months, {"year": 2027, "total_gj": 12_000}])
    assert (first(result, "HG_PJ_total"), status(result, "repeated rows: heat")) == (12_000, "warning")


@pytest.mark.parametrize(("stated", "used"), [(0.6, 0.8), (0.75, 0.75)])
def test_the_history_doubts_a_lower_efficiency_and_replaces_a_far_lower_one(stated, used):
    result = boiler(efficiency=stated, evidence={"efficiency": "Boiler test"})
    assert first(result, "BE_HG") == approx(1200 / used)
    assert status(result, "efficiency and history") == "warning"


def test_a_second_period_is_charged_for_soil_carbon_until_it_is_declared():
    keys = {"crediting": {"start": 2034, "years": 7}, "implementation_year": 2027, "strata": STRATA}
    doubted, declared = boiler(**keys), boiler(**keys, tool16={"first_period_start": 2027})
    assert doubted.value("PE_BC", year=2034) == approx(44 / 12 * 1.179 / 7 * 3126.64)
    assert "first_period_start" in said(doubted)
    assert declared.value("PE_BC", year=2034) == 0


def test_a_solid_takes_no_default_of_a_liquid():
    result = boiler(biomass=[HUSKS | {"combustion_ch4_kg_per_tj": "black_liquor"}], avoided_methane=True)
    assert first(result, "PE_BF") == approx(28 * 41.1e-6 * 15_000)


def test_a_placeholder_names_no_biogas_project():
    result = boiler(
        biomass=[BIOGAS | {"fate": "BG1", "volume_m3": 750_000}], biogas_project="n/a", biogas_tco2e=7
    )
    assert (first(result, "PE_BG"), status(result, "AM0036 para 6")) == (7, "fail")


@pytest.mark.parametrize(
    ("past_mwh", "row"), [(100, {"year": 2027, "month": 1, "mwh": 9}), (100_000, {"year": 2027, "mwh": 500})]
)
def test_one_month_of_power_or_a_history_in_kwh_passes_nothing(past_mwh, row):
    result = boiler(power=[*({"year": year, "mwh": past_mwh} for year in HISTORY), row])
    assert status(result, "AM0036 para 3(a)", year=2027) == "needs_evidence"


def test_declarations_that_the_rows_contradict_do_not_pass():
    dryer = {"fuel": [{"stage": "residues", "fuel": "diesel", "mass_t": 1}]}
    assert status(boiler(processing="none", tool16=dryer), "AM0036 para 3(e)") == "needs_evidence"
    new = {"greenfield": True, "heat": [{"total_gj": 12_000}], "fossil": [COAL | {"mass_t": 0}]}
    result = boiler(**new, heat_scenario="H2", evidence={"baseline": "PDD"})
    assert status(result, "AM0036 para 22") == "needs_evidence"


def test_a_failure_of_the_land_is_shown_beside_the_credits():
    marsh = {
        "areas": [STRATA["areas"][0] | {"land_use": "wetland"}],
        "baseline": {"wetland": STRATA["baseline"]["fallow"]},
    }
    assert "TOOL16 para 9" in boiler(strata=STRATA | marsh, crediting=CREDITING).caveat


GRID = {"mwh": 1, "ef_tco2_per_mwh": 0.5}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"fossil": [*PAST_COAL, COAL | {"mass_t": 200, "ncv_gj_per_t": 10}]}, "coal runs from 10 to 25"),
        (
            {"site_fuel": [{"fuel": "diesel", "mass_t": 1, "ef_tco2_per_gj": "natural gas"}]},
            "of diesel is 0.0561",
        ),
        (
            {
                "site_electricity": [GRID],
                "tool16": {"electricity": [{"stage": "residues", "mwh": 2, "ef_tco2_per_mwh": 0.7}]},
            },
            "0.5 and 0.7",
        ),
        ({"biomass": [HUSKS | {"dry_t": None, "wet_t": 1000, "moisture": 0}]}, "moisture is 0"),
        ({"biomass": [PAST_HUSKS | {"fate": "B5"}, HUSKS]}, "`fate`"),
        ({"biogas_project": "1234"}, "`biogas_project`"),
        ({"gwp": {"ch4": 25}}, "`gwp`"),
    ],
)
def test_factors_that_disagree_and_inputs_without_effect_are_named(keys, words):
    assert words in said(boiler(**keys))
