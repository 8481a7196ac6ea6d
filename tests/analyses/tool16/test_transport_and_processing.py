"""TOOL16 sections 5.2 and 5.3. Expected values are the equations worked by hand, unless a test says otherwise."""

from math import exp

import pytest
from pytest import approx

import geo_biomass as gb
from tests.analyses.supply_chains import HUSKS, chain, first, refusal, status

ROUTE = {"stage": "biomass", "return_km": 50, "mass_t": 1000, "vehicle": "heavy"}
HEAP = {"stage": "residues", "mass_t": 100, "doc": 0.4, "docf": 0.5, "decay_per_year": 0.1, "mcf": 0.8}
HEAP_TCO2E = 28 * 0.9 * 16 / 12 * 0.5 * 0.5 * 0.8 * 100 * 0.4 * (1 - exp(-0.1))  # in the year of disposal
BINDER = ROUTE | {"additive": "starch", "processed_t": 1000, "ef_tco2e_per_t": 2}


def test_transport_gives_the_figures_of_box_3():
    result = chain(
        transport=[ROUTE, {"stage": "residues", "return_km": 20, "mass_t": 2000, "vehicle": "heavy"}]
    )
    assert [first(result, "PE_BT"), first(result, "PE_BRT")] == approx([6.45, 5.16])


@pytest.mark.parametrize(
    ("option", "scale", "expected", "tco2"),
    [
        ("monitored", "micro", "", 6.45),
        ("default_factor", "small", "pass", 14.2),
        ("default_factor", "micro", "pass", 14.2),
        ("default_factor", "large", "fail", 6.45),
        ("exempt", "micro", "warning", 0),
        ("exempt", "small", "warning", 0),
        ("exempt", "large", "fail", 6.45),
        ("net_to_gross", "large", "warning", 0),
        ("net_to_gross", "small", "fail", 6.45),
    ],
)
def test_each_transport_option_is_for_its_scales(option, scale, expected, tco2):
    result = chain(transport=[ROUTE], transport_option=option, scale=scale)
    assert (status(result, "TOOL16 para 36"), first(result, "PE_BT")) == (expected, approx(tco2))


@pytest.mark.parametrize(("return_km", "expected", "tco2"), [(199.9, "warning", 0), (200, "fail", 25.8)])
def test_small_projects_neglect_only_trips_under_200_km(return_km, expected, tco2):
    result = chain(transport=[ROUTE | {"return_km": return_km}], transport_option="exempt", scale="small")
    assert (status(result, "TOOL16 para 36"), first(result, "PE_BT")) == (expected, approx(tco2))


def test_transport_may_be_counted_by_its_fuel():
    result = chain(fuel=[{"stage": "residues", "purpose": "transport", "fuel": "diesel", "mass_t": 1}])
    assert [first(result, "PE_BRT"), first(result, "PE_BRP")] == approx([43.3 * 0.0748, 0])


def test_residues_without_any_route_need_evidence():
    assert status(chain(residues=[HUSKS]), "TOOL16 para 35") == "needs_evidence"


def test_a_route_takes_its_distance_from_haul():
    haul = gb.Result("haul", "", (gb.Figure("return_km", 50, "km", "a map", scope="East mill"),), ())
    route = ROUTE | {"return_km": None, "origin": "east mill"}
    assert first(chain(transport=[route], haul=haul), "PE_BT") == approx(6.45)
    assert "East mill" in refusal(chain, transport=[route | {"origin": "West mill"}], haul=haul)


def test_haul_hands_its_distances_over_in_one_project():
    sources = [{"name": "Near", "lon": 30.1, "lat": 0}, {"name": "Far", "lon": 31, "lat": 0}]
    haul = {"sources": sources, "plant": {"lon": 30, "lat": 0}, "detour_factor": 1.5}
    far = ROUTE | {"return_km": None, "origin": "Far"}
    # A degree of the equator is 111.3195 km.
    far_tco2 = 2 * 1.5 * 111.3195 * 1000 * 129e-6
    result = chain(haul=haul, transport=[far])
    assert (first(result, "PE_BT"), status(result, "unused hauls")) == (approx(far_tco2), "warning")

    exempt = {"haul": haul, "scale": "small", "transport_option": "exempt"}
    result = chain(**exempt, transport=[far, far | {"origin": "Near"}])
    assert (first(result, "PE_BT"), status(result, "TOOL16 para 36")) == (approx(far_tco2), "fail")
    assert status(result, "unused hauls") == ""
    assert "Did you mean 'Far'" in refusal(chain, **exempt, transport=[far | {"origin": "Farr"}])


@pytest.mark.parametrize(
    ("stage", "symbol"), [("biomass", "PE_BP"), ("residues", "PE_BRP"), ("outside", "LE_BRP")]
)
def test_processing_adds_seven_terms_at_its_own_stage(stage, symbol):
    tables = {
        "electricity": {"mwh": 100, "ef_tco2_per_mwh": 0.5, "loss_fraction": "10%"},
        "fuel": {"fuel": "local oil", "mass_t": 10, "ncv_gj_per_t": 40, "ef_tco2_per_gj": 0.08},
        "disposal": HEAP,
        "composting": {"mass_t": 100},
        "digesters": {"methane_t": 10},
        "wastewater": {"volume_m3": 1000, "cod_t_per_m3": 0.004, "mcf": "deep_lagoon"},
        "additives": BINDER | {"mass_t": 50},
    }
    result = chain(**{name: [row | {"stage": stage}] for name, row in tables.items()})
    terms = {
        "electricity": 55,
        "fuel": 32,
        "CH4": HEAP_TCO2E,
        "COMP": 10.9,
        "AD": 28,
        "ww": 22.4,
        "additives": 100,
    }
    assert {term: first(result, f"{symbol}_{term}") for term in terms} == approx(terms)
    assert first(result, symbol) == approx(sum(terms.values())) == first(result, "PE") + first(result, "LE")


@pytest.mark.parametrize(
    ("keys", "tco2"),
    [
        ({"volume_l": 1000, "density_t_per_m3": 0.84}, 0.84 * 43.3 * 0.0748),
        ({"volume_m3": 1, "density_t_per_m3": 0.84}, 0.84 * 43.3 * 0.0748),
        ({"volume_l": 1000, "ncv_gj_per_l": 0.036}, 36 * 0.0748),
        ({"mass_t": 3, "carbon_fraction": 0.86}, 3 * 0.86 * 44 / 12),
    ],
)
def test_fuel_comes_by_mass_volume_or_carbon(keys, tco2):
    assert first(chain(fuel=[{"stage": "biomass", "fuel": "diesel"} | keys]), "PE_BP") == approx(tco2)


def test_waste_goes_on_decaying_after_its_year():
    result = chain(disposal=[HEAP, HEAP | {"year": 2028, "mass_t": 300, "captured_fraction": 0.5}])
    assert result.value("PE_BRP", year=2029) == approx(HEAP_TCO2E * (exp(-0.2) + 1.5 * exp(-0.1) + 1))
    assert status(result, "TOOL04 DOCf") == "needs_evidence"


def test_a_methane_potential_gives_docf():
    result = chain(disposal=[HEAP | {"docf": None, "bmp_t_per_t": 0.1}])
    assert first(result, "PE_BRP") == approx(HEAP_TCO2E / 0.5 * (0.7 * 12 / 16 * 0.1 / (0.5 * 0.4)))
    assert not status(result, "TOOL04 DOCf")
    assert "bmp_t_per_t" in refusal(chain, disposal=[HEAP | {"docf": None}])


def test_defaults_of_decay_go_by_name():
    named = HEAP | {"doc": "paper", "decay_per_year": "garden, boreal_temperate_wet", "mcf": "unmanaged_deep"}
    assert first(chain(disposal=[named]), "PE_BRP") == approx(HEAP_TCO2E)


@pytest.mark.parametrize(("count", "expected", "factor"), [(3, "pass", 0.007 / 3), (2, "fail", 0.0015)])
def test_composting_factors_are_the_mean_of_three_cycles(count, expected, factor):
    cycles = [
        {"stage": "residues", "mass_t": mass, "ch4_t": gas}
        for mass, gas in ((10, 0.01), (20, 0.04), (5, 0.02))
    ]
    trucks = {"stage": "residues", "deliveries": 10, "truck_capacity_t": 10}
    result = chain(composting=[trucks], composting_cycles=cycles[:count])
    assert first(result, "PE_BRP") == approx(100 * (factor * 28 + 0.0002 * 265))
    assert status(result, "TOOL13 cycles") == expected


@pytest.mark.parametrize(
    ("keys", "cod_t"),
    [
        ({"runoff_m3": 100}, 5),
        ({"runoff_m3": 100, "mcf": "shallow_lagoon"}, 5 * 0.2),
        ({"wastewater_m3": 100}, 5 * 0.02),
        ({"runoff_m3": 100, "recirculated": True}, 0),
    ],
)
def test_run_off_from_co_composting(keys, cod_t):
    result = chain(composting=[{"stage": "residues", "mass_t": 0, "cod_t_per_m3": 0.05} | keys])
    assert first(result, "PE_BRP") == approx(cod_t * 0.25 * 1.12 * 28)


@pytest.mark.parametrize(("scale", "expected"), [("small", "pass"), ("large", "fail")])
def test_a_digester_leaks_and_flares(scale, expected):
    row = {"stage": "biomass", "biogas_m3": 1e5, "leak_fraction": "uasb"}
    result = chain(digesters=[row | {"flared_methane_t": 10, "flare_efficiency": "enclosed"}], scale=scale)
    assert first(result, "PE_BP") == approx(1e5 * 0.6 * 0.00067 * 0.05 * 28 + 10 * 0.1 * 28)
    assert status(result, "TOOL14 step 1") == expected


@pytest.mark.parametrize("standard", ["cdm", "t-ver"])
@pytest.mark.parametrize(("mass_t", "tco2e"), [(20, 0), (21, 42), (100, 200), (101, 202 + 101 * 50 * 129e-6)])
def test_additives_count_by_their_band(standard, mass_t, tco2e):
    assert first(chain(additives=[BINDER | {"mass_t": mass_t}], standard=standard), "PE_BP") == approx(tco2e)


def test_the_band_is_of_all_additives_over_the_whole_year():
    months = [BINDER | {"mass_t": 15, "month": month} for month in (1, 2)]
    assert first(chain(additives=months), "additive_ratio", "biomass") == approx(0.015)
    two = [BINDER | {"mass_t": 15, "additive": name} for name in ("starch", "lignin")]
    assert first(chain(additives=two), "PE_BP") == approx(60)


def test_additives_above_2_percent_need_their_production():
    row = BINDER | {"mass_t": 50, "ef_tco2e_per_t": None}
    assert "ef_tco2e_per_t" in refusal(chain, additives=[row])
    power = {"stage": "biomass", "purpose": "additives", "mwh": 10, "ef_tco2_per_mwh": 0.5}
    result = chain(additives=[row], electricity=[power])
    assert [first(result, "PE_BP_additives"), first(result, "PE_BP")] == approx([6, 6])


def test_a_stated_figure_needs_its_source():
    row = {"stage": "residues", "term": "digesters", "tco2e": 12}
    assert status(chain(stated=[row]), "stated figure") == "needs_evidence"
    result = chain(stated=[row | {"source": "Monitoring report 2"}])
    assert (status(result, "stated figure"), first(result, "PE_BRP_AD")) == ("pass", 12)
