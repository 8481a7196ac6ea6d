"""TOOL16 section 5.1. Expected values are its equations, worked by hand."""

import geopandas as gpd
import pytest
from pyproj import Geod
from pytest import approx
from shapely import box

import geo_biomass as gb
from tests.analyses.supply_chains import STRATA, chain, first, refusal, status

DIESEL = {"stage": "cultivation", "fuel": "diesel", "mass_t": 10}
DIESEL_TCO2 = 10 * 43.3 * 0.0748
CLEARING = {"area_ha": 10, "biomass_t_per_ha": 6, "root_shoot": 0.5}
PE_SOC = 44 / 12 * 1.179 / 7 * 3126.64


def test_cultivation_adds_its_four_terms():
    result = chain(
        strata=STRATA,
        fertiliser=[{"area_ha": 100}],
        amendments=[{"agent": "Urea", "area_ha": 50, "rate_t_per_ha": 2}],
        clearing=[CLEARING],
        fuel=[DIESEL],
        electricity=[{"stage": "cultivation", "mwh": 100, "ef_tco2_per_mwh": 0.5}],
    )
    soil, energy, burning = 0.2 * 100 * 11.29 + 2 * 50 * 0.2, DIESEL_TCO2 + 60, 44 / 12 * 0.47 * 60 * 1.56
    assert [first(result, symbol) for symbol in ("PE_SM", "PE_BSH_EC", "PE_BB")] == approx(
        [soil, energy, burning]
    )
    assert first(result, "PE_BC") == approx(PE_SOC + soil + energy + burning)


def test_soil_carbon_stops_after_the_first_period():
    result = chain(strata=STRATA, crediting={"start": 2027, "years": 7, "periods": 2})
    assert [result.value("PE_SOC", year=year) for year in (2033, 2034)] == approx([PE_SOC, 0])


@pytest.mark.parametrize("crediting", [None, {"start": 2027, "years": 10}])
def test_strata_made_for_another_period_are_spread_over_this_one(crediting):
    assert first(chain(strata=gb.stratify(**STRATA, crediting=crediting)), "PE_SOC") == approx(PE_SOC)


def test_clearing_without_fire_has_no_other_gases():
    assert first(chain(clearing=[CLEARING | {"burnt": False}]), "PE_BB") == approx(44 / 12 * 0.47 * 60 * 1.5)


@pytest.mark.parametrize(("biomass", "root_shoot"), [(125, 0.323), (126, 0.246)])
def test_a_named_root_shoot_ratio_takes_the_class_of_the_biomass(biomass, root_shoot):
    row = {"area_ha": 1, "biomass_t_per_ha": biomass, "root_shoot": "Tropical moist forest, Asia"}
    assert first(chain(clearing=[row]), "PE_BB") == approx(44 / 12 * 0.47 * biomass * (1.06 + root_shoot))


@pytest.mark.parametrize(("spread", "expected"), [(0.59, "pass"), (0.60, "fail")])
def test_sample_plots_must_meet_90_10(spread, expected):
    # 2.920 x spread / sqrt(3) / 10 is 9.9 % and 10.1 %.
    plots = [{"stratum": "scrub", "biomass_t_per_ha": 10 + step * spread} for step in (-1, 0, 1)]
    result = chain(plots=plots, clearing=[{"stratum": "Scrub", "area_ha": 1, "root_shoot": 0}])
    assert status(result, "TOOL16 data table 11", scope="scrub") == expected
    assert first(result, "PE_BB") == approx(44 / 12 * 0.47 * 10 * 1.06)


def test_registered_afforestation_has_no_cultivation_emissions():
    keys = {"strata": STRATA, "fuel": [DIESEL], "registered_afforestation": True}
    assert first(chain(**keys), "PE_BC") == 0
    assert status(chain(**keys), "TOOL16 para 19") == "needs_evidence"
    assert status(chain(**keys, evidence={"afforestation": "Issuance record"}), "TOOL16 para 19") == "pass"


@pytest.mark.parametrize(
    ("project", "expected", "tco2"),
    [
        ({"scale": "small"}, "pass", 0),
        ({"scale": "micro"}, "pass", 0),
        ({"scale": "large"}, "fail", DIESEL_TCO2),
        ({"scale": "small", "standard": "t-ver"}, "fail", DIESEL_TCO2),
    ],
)
def test_only_small_cdm_projects_may_neglect_cultivation_energy(project, expected, tco2):
    result = chain(fuel=[DIESEL], neglect_cultivation_energy=True, **project)
    assert (status(result, "TOOL16 para 33"), first(result, "PE_BSH_EC")) == (expected, approx(tco2))


def test_a_plantation_without_maps_needs_evidence():
    result = chain(fertiliser=[{"area_ha": 1}])
    assert {status(result, f"TOOL16 para {number}") for number in (9, 22, 57)} == {"needs_evidence"}
    assert not chain().findings


def test_the_thai_tool_has_its_own_defaults_units_and_numbers():
    result = chain(
        standard="t-ver",
        fertiliser=[{"area_rai": 100}],
        electricity=[{"stage": "cultivation", "mwh": 100, "ef_tco2_per_mwh": 0.5}],
    )
    assert [first(result, symbol) for symbol in ("PE_SF", "PE_BSH_EC")] == approx([0.2 * 100 * 11.29, 51.5])
    assert [first(result, symbol) for symbol in ("A_FTM", "A_FTM_rai")] == approx([16, 100])
    assert status(result, "TVER-TOOL-02-02 section 6.2.1") == "warning"
    assert result.figure("PE_BB", year=2027).source.startswith("TVER-TOOL-02-02 equation 9")


def test_a_number_may_stand_for_the_agent():
    row = {"agent": 0.15, "area_ha": 10, "rate_t_per_ha": 2}
    assert first(chain(amendments=[row]), "PE_SA") == approx(3)
    assert "exactly one" in refusal(chain, amendments=[row | {"ef_tco2e_per_t": 0.2}])


@pytest.mark.parametrize(("standard", "losses"), [("cdm", 0.2), ("t-ver", 0.03)])
def test_the_losses_of_the_grid_are_those_of_the_standard(standard, losses):
    row = {"stage": "cultivation", "mwh": 100, "ef_tco2_per_mwh": 1, "loss_fraction": "grid"}
    assert first(chain(standard=standard, electricity=[row]), "PE_BSH_EC") == approx(100 * (1 + losses))


@pytest.mark.parametrize("key", ["area", "area_ha", "area_rai"])
def test_an_area_may_be_a_layer_whose_overlaps_count_once(key):
    fields = gpd.GeoDataFrame(geometry=[box(30, 0, 30.01, 0.01), box(30.005, 0, 30.02, 0.01)], crs=4326)
    geodesic_ha = abs(Geod(ellps="WGS84").geometry_area_perimeter(box(30, 0, 30.02, 0.01))[0]) / 1e4
    result = chain(fertiliser=[{key: fields, "nitrogen_t_per_ha": 0.1}])
    assert first(result, "PE_SF") == approx(0.1 * geodesic_ha * 11.29)
    assert result.layer("tool16_areas")["area_ha"].tolist() == approx([geodesic_ha])


def test_an_area_larger_than_the_strata_is_flagged():
    assert status(chain(strata=STRATA, fertiliser=[{"area_ha": 2500}]), "area beyond the strata") == "warning"


def test_a_dated_year_replaces_the_estimate_and_names_what_it_drops():
    result = chain(fuel=[DIESEL, DIESEL | {"stage": "residues"}, DIESEL | {"year": 2028, "mass_t": 5}])
    assert [result.value(symbol, year=2028) for symbol in ("PE_BSH_EC", "PE_BRP")] == approx(
        [DIESEL_TCO2 / 2, 0]
    )
    (warning,) = (finding for finding in result.findings if finding.rule == "dated rows: fuel")
    assert warning.year == 2028 and "diesel at stage residues" in warning.message


@pytest.mark.parametrize(
    ("table", "row", "words"),
    [
        ("fuel", DIESEL | {"stage": "harvest"}, "cultivation, biomass, residues and outside"),
        ("fuel", DIESEL | {"fuel": "deisel"}, "Did you mean 'diesel'"),
        ("fuel", DIESEL | {"ef_tco2_per_gj": 74100}, "kg/TJ"),
        ("fuel", DIESEL | {"mass_t": None, "volume_l": 900}, "density_t_per_m3"),
        ("fuel", DIESEL | {"date": "03/04/2027"}, "year-month-day"),
        ("fuel", DIESEL | {"date": "2027-04-03", "year": 2028}, "disagrees"),
        ("electricity", {"stage": "biomass", "mwh": 1, "ef_tco2_per_mwh": 620}, "kg/MWh"),
        ("amendments", {"agent": "gypsum", "area_ha": 1, "rate_t_per_ha": 1}, "limestone, dolomite and urea"),
        ("fertiliser", {"area_ha": 1, "nitrogen_t_per_ha": 80}, "From kg"),
        ("fertiliser", {"area": 1500}, "area_ha or area_rai"),
        ("clearing", {"area_ha": 1, "biomass_t_per_ha": 5}, "root_shoot is missing"),
        ("residues", {"type": "husks", "fate": "B7", "dry_t": 1}, "B1, B2, B3 and B4"),
        ("transport", {"stage": "biomass", "mass_t": 1, "vehicle": "heavy"}, "no distance"),
        (
            "transport",
            {"stage": "biomass", "mass_t": 1, "return_km": 1, "vehicle": "ship"},
            "heavy, light and rail",
        ),
    ],
)
def test_a_bad_row_is_refused_with_the_remedy(table, row, words):
    message = refusal(chain, **{table: [row]})
    assert f"{table}" in message and "row 1" in message and words in message
