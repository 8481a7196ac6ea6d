"""Each rule of `[isometric]` where it does not pass, and inputs that must earn nothing against each other."""

import numpy as np
import pytest
import shapely

import geo_biomass as gb
from geo_biomass.analyses.isometric.rules import criteria, deductions, inputs
from tests.analyses.isometric.test_isometric_accounting import (
    CASE_1,
    CASE_2,
    MAIZE,
    MANURE,
    MANURE_TCO2E_PER_T,
    batch,
    manure,
    stover,
)
from tests.analyses.isometric.test_isometric_eligibility import (
    PLANE,
    fields,
    judged,
    manure_case_3,
    outcome,
    points_north,
    raster,
)
from tests.analyses.rule_cases import assert_does_not_pass, each_rule_of

BEDDING = {"feedstock": "stover", "function": "bedding", "product_t_per_dry_t": 1, "ef_tco2e_per_t": 0.2}
ALL_USED = {"generated_dry_t": 2000, "used_as_fertiliser_dry_t": 2000}
CONTRACT = {"EC8": "Contract"}


def with_gaps():
    biomass = [gb.Layer(raster(np.array([[50, np.nan]] * 2), 100), year=year) for year in (2010, 2020)]
    return judged(
        "forest_residue", sourcing_area=gb.Layer(shapely.box(-50, -50, 50, 50), crs=PLANE), biomass=biomass
    )


def beside_a_refinery(listed):
    refineries = {"biorefineries": gb.Layer(points_north([1000], uses=[listed]), field="uses")}
    return stover(tables=refineries, fields=fields((2025, 0)))


def uneven_manure():
    batches = [batch(f"b{p}", "manure", supplier="Dairy", nutrients={"p": p}) for p in (0.02, 0.01)]
    suppliers = [{"supplier": "Dairy", **CASE_2}]
    return gb.isometric(feedstocks=[MANURE], batches=batches, suppliers=suppliers, crop_needs=[MAIZE])


def named(name, **keys):
    return stover([batch(feedstock=name)], name=name, **keys)


def messages(result, rule):
    return " ".join(f.message for f in result.findings if f.declared == rule and f.status != "pass")


CASES = {
    **dict.fromkeys((criteria.EC1, criteria.EC2, criteria.EC3), lambda: judged(price_per_t=None)),
    **dict.fromkeys(
        (criteria.EC4, criteria.EC5, criteria.EC6, criteria.EC7), lambda: judged("forest_residue")
    ),
    criteria.EC8: lambda: judged("crop_residue", fields=fields((2010, 0), (2012, 0))),
    criteria.EC9: lambda: judged("animal_waste"),
    criteria.EC10: lambda: stover(stored_after_15_years=1),
    criteria.EC11: lambda: stover(energy_counterfactual=True),
    criteria.STOCK_COVERAGE: with_gaps,
    criteria.FIELDS_COVER_BATCHES: lambda: stover([batch(year=2027)], fields=fields((2010, 0), (2012, 0))),
    criteria.BIOREFINERIES: lambda: beside_a_refinery("Corn stover"),
    **dict.fromkeys((criteria.NO_MARKET_LEAKAGE, criteria.ELIGIBLE), judged),
    **dict.fromkeys((deductions.MODULE_VERSION, deductions.RECONSTRUCTED), stover),
    **dict.fromkeys((deductions.ENERGY_GIVEN, deductions.HIGHEST_VALUE_USE), stover),
    deductions.IN_A_REMOVAL: lambda: stover([batch(removal="R1"), batch("b2")]),
    deductions.SOME_REPLACEMENT: lambda: stover(nutrients=None, fertiliser=None),
    deductions.DELIVERY_GIVEN: lambda: stover(tables={"replacements": [BEDDING]}),
    **dict.fromkeys((deductions.EXEMPT, deductions.RATE_TESTED), lambda: stover(replacement_exemption="C3")),
    deductions.EXEMPTION_FITS: lambda: stover(tables={"replacements": [BEDDING]}, replacement_exemption="C1"),
    deductions.ALL_NUTRIENTS: lambda: stover(nutrients={"n": 0.007}),
    **dict.fromkeys(
        (deductions.SOME_ALLOWANCE, deductions.RATE_SHOWN), lambda: manure(ALL_USED, [(None, 9)])
    ),
    deductions.NO_MORE_THAN_EXISTS: lambda: manure(CASE_1, [(2027, 3000), (2027, 3000)]),
    deductions.MANURE_HAS_RATE: lambda: stover(kind="animal_waste"),
    deductions.CROPLAND: lambda: manure_case_3([("Dairy", 1)], crop="beans"),
    deductions.CROPLAND_COVERAGE: lambda: manure_case_3([("Dairy", 1)], half_width_km=10),
    deductions.ONE_ANALYSIS: uneven_manure,
    deductions.OWN_ALLOWANCE: lambda: manure_case_3([("Near", 1500), ("Dairy", 2000)]),
    inputs.IS_BIOMASS: lambda: named("Milled peat"),
    inputs.NAME_FITS_KIND: lambda: named("wheat straw", kind="forest_residue"),
    inputs.PLAUSIBLE_SIZE: lambda: stover([batch(dry_t=1_000_000)]),
    inputs.NO_NET_GAIN: lambda: stover([batch(energy_tco2e=-500)]),
    inputs.IN_CREDITING: lambda: stover([batch(year=2020)], {"crediting": {"start": 2027, "years": 7}}),
    inputs.UNUSED_SETTINGS: lambda: stover(replacement_exemption="C1"),
}


@each_rule_of("isometric")
def test_each_rule_has_a_case_that_does_not_pass(rule):
    assert_does_not_pass(rule, CASES[rule]())


def test_the_result_names_the_version_and_the_later_ones():
    assert all(version in stover().caveat for version in ("v1.1", "v1.2", "v1.3"))


def test_a_residue_that_served_no_purpose_keeps_its_decay_though_said_to_be_used_for_energy():
    result = stover(energy_counterfactual=True, replacement_exemption="C1", stored_after_15_years=0.6)
    assert result.value("CO2e_decay") == pytest.approx(1000 * 0.45 * 44 / 12 * 0.6)
    assert "C1 says that the feedstock served no purpose" in messages(result, deductions.EXEMPTION_FITS)


@pytest.mark.parametrize(("exemption", "fertiliser_tco2e"), [("C1", 96 * 1.22), ("C2", 0), ("C3", 0)])
def test_no_exemption_drops_a_stated_replacement(exemption, fertiliser_tco2e):
    result = stover(tables={"replacements": [BEDDING]}, replacement_exemption=exemption)
    assert result.value("CO2e_replacement") == pytest.approx(1000 * 0.2 + fertiliser_tco2e)
    assert "`replacements`" in messages(result, deductions.EXEMPTION_FITS)


def test_c1_does_not_free_manure_that_its_supplier_spreads():
    result = manure(ALL_USED, [(None, 1000)], replacement_exemption="C1")
    assert result.value("CO2e_replacement") == pytest.approx(1000 * MANURE_TCO2E_PER_T)


def test_naming_no_supplier_does_not_lift_the_limit_of_c3():
    tables = {"suppliers": [{"supplier": "Mill", "sustainable_use_dry_t": 1000}]}
    result = stover([batch(supplier="Mill"), batch("b2")], tables, replacement_exemption="C3")
    assert [result.value("CO2e_replacement", name) for name in ("b1", "b2")] == pytest.approx([0, 96 * 1.22])


def test_ec3_counts_no_cost_of_replacing_what_served_no_purpose():
    costs = {"recovery_cost_per_t": 18, "replacement_cost_per_t": 20}
    assert outcome(judged(**costs, replacement_exemption="C1"), "EC3") == "needs_evidence"


@pytest.mark.parametrize(("years", "stock"), [((1990, 1991), 100), ((2024, 2025), 0)])
def test_ec6_is_not_shown_by_stocks_that_are_old_or_empty(years, stock):
    rows = [{"feedstock": "stover", "year": year, "carbon_t": stock} for year in years]
    result = stover(
        [batch(year=2027)], {"forest_carbon": rows}, kind="forest_residue", evidence={"EC6": "Plots"}
    )
    assert outcome(result, "EC6") == "needs_evidence"


@pytest.mark.parametrize(
    ("years", "evidence", "state"),
    [
        (10, {"monocropping": "Records"}, "needs_evidence"),
        (10, CONTRACT, "needs_evidence"),
        (10, CONTRACT | {"monocropping": "Records"}, "pass"),
        (3, {"monocropping": "Records"}, "fail"),
    ],
)
def test_ec8_takes_monocropping_without_a_map(years, evidence, state):
    assert outcome(judged("crop_residue", evidence=evidence, monocropped_years=years), "EC8") == state


def test_ec8_sees_one_field_under_two_names():
    crop = {"kind": "crop_residue", "price_per_t": 30, "stored_after_15_years": 0, "evidence": CONTRACT}
    result = gb.isometric(
        feedstocks=[crop | {"name": f"f{y}", "fields": fields((y, 0))} for y in (2026, 2027)]
    )
    assert result.value("A_repeated", "f2027", 2027) == pytest.approx(1, rel=1e-6)
    assert messages(result, criteria.ELIGIBLE).count("is not eligible") == 1


def test_ec9_claims_no_surplus_that_the_suppliers_figures_deny():
    result = manure(ALL_USED, [(None, 9)], price_per_t=5, evidence={"EC9": "Regional survey"})
    assert outcome(result, "EC9") == "fail"


def test_energy_use_needs_its_evidence_under_ec10():
    assert outcome(stover(kind="forest_residue", energy_counterfactual=True), "EC10") == "needs_evidence"


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"batches": [batch(carbon_fraction=0.0045)]}, "`carbon_fraction`"),
        ({"batches": [batch(energy_tco2e=14_500)]}, "kilograms"),
        ({"nutrients": {"n": 0.7, "p": 0.1, "k": 0.1}}, "0.7 % is 0.007"),
        ({"fields": fields((2027, 0))}, "1,000 t/ha"),
    ],
)
def test_implausible_sizes_are_named(changes, said):
    assert said in messages(stover(**changes), inputs.PLAUSIBLE_SIZE)
