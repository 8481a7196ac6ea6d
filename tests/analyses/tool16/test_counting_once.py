"""Nothing counts twice, or as 0 for want of a row, and monitored values may vary by year. Values are worked by hand."""

import pytest
from pytest import approx

from tests.analyses.supply_chains import (
    HUSKS,
    ROUTE,
    STARCH,
    STRATA,
    chain,
    first,
    quarry,
    refusal,
    said,
    status,
)

PE_SOC = 44 / 12 * 1.179 / 7 * 3126.64
BOUGHT = {"type": "sawdust", "fate": "B4", "dry_t": 100, "ncv_gj_per_t": 10}
WET_HUSKS = HUSKS | {"dry_t": None, "wet_t": 1250, "moisture": 0.2}
SMALL = {"scale": "small", "transport_option": "default_factor"}


@pytest.mark.parametrize(
    ("rows", "ratio"),
    [
        ([{"origin": "A"}, {"origin": "B"}], 0.03),
        ([{"batch": "1"}, {"batch": "2"}], 0.03),
        ([{"origin": "A"}, {"origin": "B", "processed_t": 2000}], 0.03),
        ([{"batch": "1"}, {"batch": "2", "processed_t": 2000}], 0.01),
        ([{"date": "2027-01-01"}, {"date": "2027-01-02"}], 0.015),
    ],
)
def test_suppliers_of_an_additive_share_the_biomass_processed(rows, ratio):
    result = chain(additives=[STARCH | row for row in rows])
    assert [first(result, "additive_ratio", "residues"), first(result, "PE")] == approx(
        [ratio, 60 * (ratio > 0.02)]
    )


def test_a_stated_figure_for_making_an_additive_keeps_its_route():
    lime = STARCH | {"mass_t": 200, "ef_tco2e_per_t": None, "vehicle": "heavy", "origin": "quarry"}
    keys = {"stated": [{"stage": "residues", "term": "additives", "tco2e": 100}], "haul": quarry()}
    assert first(chain(additives=[lime], **keys), "PE") == approx(100 + 2 * 111.3195 * 200 * 129e-6)
    assert status(chain(additives=[lime | {"origin": None}], **keys), "TOOL16 para 49") == "needs_evidence"


def test_the_default_factor_of_additives_is_of_the_biomass_once():
    rows = [STARCH | {"additive": name, "mass_t": 100, "ef_tco2e_per_t": 0} for name in ("starch", "lime")]
    assert first(chain(additives=rows, **SMALL), "PE") == approx(14.2)


@pytest.mark.parametrize(
    ("keys", "tonnes"),
    [
        ({"residues": [HUSKS]}, 1000),
        ({"residues": [WET_HUSKS]}, 1250),
        ({"residues": [HUSKS], "transport": [{"stage": "residues", "mass_t": 1}]}, 1000),
        ({"residues": [HUSKS], "transport": [{"stage": "residues", "mass_t": 1500}]}, 1500),
        ({"residues": [HUSKS], "transport": [{"year": 2028, "stage": "residues", "mass_t": 1500}]}, 1000),
        ({"residues": [HUSKS | {"origin": "On-site"}]}, 0),
        ({"residues": [HUSKS], "scale": "large", "transport_option": "exempt"}, 1000),
    ],
)
def test_the_default_factor_applies_to_all_the_tonnes_carried(keys, tonnes):
    assert first(chain(**SMALL | keys), "PE_BRT") == approx(0.0142 * tonnes)


@pytest.mark.parametrize(("mass_t", "expected"), [(1250, ""), (1000, "warning"), (1_250_000, "warning")])
def test_the_routes_must_carry_the_wet_mass_used(mass_t, expected):
    result = chain(
        residues=[WET_HUSKS], transport=[ROUTE | {"mass_t": mass_t}], evidence={"transport": "PDD"}
    )
    assert status(result, "tonnes carried") == expected


def test_one_short_route_does_not_exempt_the_other_tonnes():
    keys = {"scale": "small", "transport_option": "exempt", "residues": [HUSKS]}
    assert status(chain(**keys, transport=[ROUTE | {"mass_t": 1}]), "TOOL16 para 36(b)") == "needs_evidence"
    assert status(chain(**keys, transport=[ROUTE]), "TOOL16 para 36(b)") == ""


@pytest.mark.parametrize("keys", [{"transport": [ROUTE]}, {"transport_option": "net_to_gross"}])
def test_transport_that_is_given_in_two_ways_is_named(keys):
    fleet = {"stage": "residues", "purpose": "transport", "fuel": "diesel", "mass_t": 1}
    assert "counted twice" in said(chain(fuel=[fleet], **keys))


@pytest.mark.parametrize(("return_km", "counted_km"), [(50, 2 * 111.3195), (300, 300)])
def test_the_longer_of_two_distances_counts(return_km, counted_km):
    result = chain(haul=quarry(), transport=[ROUTE | {"origin": "quarry", "return_km": return_km}])
    assert first(result, "PE_BRT") == approx(counted_km * 0.129)


def test_the_origins_of_one_type_share_its_regional_tonnes():
    # Each alone is within the 1,000 t utilised. Together they are not, so the region uses 3,000 t.
    rows = [HUSKS | {"origin": name, "available_t": 3000, "utilised_t": 1000} for name in ("east", "west")]
    assert first(chain(residues=rows, leakage_ef_tco2_per_gj=0.1), "LE_BR_Div") == approx(3000)


def test_a_residue_that_loses_its_surplus_takes_cautious_defaults():
    # IPCC 2006: at most 23 GJ/t for solid biomass, and 0.101 tCO2/GJ for lignite.
    result = chain(residues=[HUSKS | {"available_t": 900, "utilised_t": 500, "ncv_gj_per_t": None}])
    assert first(result, "LE_BR_Div") == approx(1000 * 23 * 0.101)
    assert "more than exists" in said(result)


def test_a_residue_from_beyond_the_region_needs_its_own_evidence():
    result = chain(
        residues=[HUSKS | {"origin": "quarry"}], haul=quarry(lon=3), project_region={"lon": 0, "lat": 0}
    )
    assert status(result, "TOOL16 para 62(d)") == "needs_evidence"


def test_the_leakage_factor_may_vary_by_year():
    factors = [{"year": 2027, "ef_tco2_per_gj": "lignite"}, {"year": 2028, "ef_tco2_per_gj": 0.09}]
    result = chain(residues=[BOUGHT], leakage_ef_tco2_per_gj=factors)
    assert [result.value("LE_BR_Div", year=year) for year in (2027, 2028, 2029)] == approx([101, 90, 101])
    assert result.value("EF_CO2_LE", year=2028) == 0.09
    assert "no row for 2029" in said(result)


@pytest.mark.parametrize("stratum", [None, "Tropical_moist/lac/fallow"])
def test_the_area_of_the_strata_may_vary_by_year(stratum):
    result = chain(strata=STRATA, strata_areas=[{"year": 2027, "stratum": stratum, "area_rai": 625}])
    assert [result.value("PE_SOC", year=year) for year in (2027, 2028)] == approx([PE_SOC / 4, PE_SOC])
    assert (first(result, "A_SOC"), status(result, "TOOL16 data table 5")) == (approx(100), "warning")


def test_a_stratum_without_a_row_keeps_its_mapped_area():
    two = STRATA | {"areas": [*STRATA["areas"], STRATA["areas"][0] | {"soil": "hac"}]}  # SOC_REF 38 and 40
    row = {"stratum": "tropical_moist/lac/fallow", "area_ha": 0}
    assert first(chain(strata=two, strata_areas=[row]), "PE_SOC") == approx(PE_SOC * 40 / 38)
    assert "Did you mean" in refusal(
        chain, strata=two, strata_areas=[row | {"stratum": "tropical_moist/lac/falow"}]
    )
    assert "Give it a `stratum`" in refusal(chain, strata=two, strata_areas=[row, {"area_ha": 1}])


def test_a_first_period_cannot_start_after_crediting():
    assert "after crediting starts" in refusal(chain, first_period_start=2028)


@pytest.mark.parametrize(
    ("cited", "expected"), [("Land registry, 1985 to 2026", "pass"), ("tbd", "needs_evidence")]
)
def test_a_project_without_maps_may_settle_its_land_by_evidence(cited, expected):
    assert status(chain(strata=STRATA, evidence={"land": cited}), "TOOL16 para 9") == expected


def test_waste_from_before_the_crediting_period_goes_on_decaying():
    heap = {"stage": "residues", "mass_t": 100, "doc": 0.4, "docf": 0.5, "decay_per_year": 0.1, "mcf": 0.8}
    earlier, now = (chain(disposal=[heap | {"year": year}]) for year in (2026, 2027))
    assert first(earlier, "PE") == approx(now.value("PE", year=2028))


def test_an_own_factor_does_not_undercut_a_mandated_or_measured_one():
    lime = {"agent": "dolomite", "area_ha": 10, "rate_t_per_ha": 1, "ef_tco2e_per_t": 0.01}
    plots = [{"stratum": "scrub", "biomass_t_per_ha": 10}] * 2
    clearing = {"stratum": "scrub", "area_ha": 1, "biomass_t_per_ha": 1, "root_shoot": 0}
    compost = {"stage": "residues", "mass_t": 100, "ef_ch4_t_per_t": 0.001, "ef_n2o_t_per_t": 0}
    cycles = [{"stage": "residues", "mass_t": 10, "ch4_t": 0.04}] * 3
    result = chain(
        amendments=[lime], plots=plots, clearing=[clearing], composting=[compost], composting_cycles=cycles
    )
    assert [first(result, symbol) for symbol in ("PE_SA", "PE_BB", "PE_BRP")] == approx(
        [1.3, 44 / 12 * 0.47 * 10 * 1.06, 100 * 0.004 * 28]
    )


def test_one_indicator_of_displacement_passes_nothing():
    assert status(chain(displacement={"households": 0}), "TOOL16 para 59") == "needs_evidence"


@pytest.mark.parametrize(
    "keys",
    [
        {"residues": [HUSKS | {"dry_t": 2e7, "available_t": 9e7, "utilised_t": 3e7}]},
        {"residues": [HUSKS | {"available_t": 2e8}]},
        {"residues": [WET_HUSKS | {"moisture": "0.2%"}]},
        {"residues": [HUSKS], "fuel": [{"stage": "residues", "fuel": "diesel", "mass_t": 12_000}]},
        {"fertiliser": [{"area_ha": 4e6}]},
        {
            "digesters": [
                {"stage": "residues", "biogas_m3": 100, "flared_methane_t": 40, "flare_efficiency": "open"}
            ]
        },
    ],
)
def test_implausible_sizes_get_a_finding(keys):
    assert status(chain(**keys), "implausible size") == "warning"


def test_a_token_row_of_fuel_does_not_stand_for_all_the_transport():
    keys = {
        "residues": [HUSKS],
        "fuel": [{"stage": "residues", "purpose": "transport", "fuel": "diesel", "mass_t": 0.01}],
    }
    assert status(chain(**keys), "tonnes carried") == "warning"
    result = chain(**keys, **SMALL)
    assert first(result, "PE_BRT") == approx(14.2 + 0.01 * 43.3 * 0.0748)
    assert "counted twice" in said(result)


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"additives": [STARCH]}, "`ef_tco2e_per_t`"),
        (
            {"additives": [STARCH | {"mass_t": 50, "return_km": 9, "vehicle": "heavy"}]},
            "`return_km` and `vehicle`",
        ),
        ({"residues": [BOUGHT | {"available_t": 500}], "leakage_ef_tco2_per_gj": 0.1}, "`available_t`"),
        ({"transport": [ROUTE], **SMALL}, "`return_km` and `vehicle`"),
        ({"fertiliser": [{"area_ha": 1}], "registered_afforestation": True}, "`fertiliser`"),
        ({"evidence": {"docf": "Laboratory report"}}, "docf`"),
        ({"evidence": {"end_users": "Register"}}, "end_users`"),
    ],
)
def test_an_input_that_has_no_effect_is_named(keys, named):
    assert named in said(chain(**keys))


def test_the_legs_of_one_journey_are_judged_together():
    # Each leg is half a degree of the equator, so 111.3195 km there and back.
    sources = [{"name": "mill", "lon": 1, "lat": 0, "to": "works"}, {"name": "works", "lon": 0.5, "lat": 0}]
    legs = [ROUTE | {"origin": name, "return_km": None, "mass_t": 500} for name in ("mill", "works")]
    keys = {"haul": quarry() | {"sources": sources}, "transport": legs, "residues": [HUSKS]}
    assert status(chain(**keys), "tonnes carried") == "warning"
    exempt = chain(**keys, scale="small", transport_option="exempt")
    assert (first(exempt, "PE_BRT"), status(exempt, "TOOL16 para 36")) == (
        approx(111.3195 * 500 * 129e-6),
        "fail",
    )
