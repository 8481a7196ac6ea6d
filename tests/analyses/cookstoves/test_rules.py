"""For each rule, a project in which it does not pass; and the readings taken where inputs disagree."""

import pytest
from pytest import approx

import geo_biomass as gb
from geo_biomass.analyses.cookstoves import rules
from tests.analyses.rule_cases import assert_does_not_pass, each_rule_of

BATCH = {"year": 2027, "devices": 100, "baseline_wood_t": 4, "project_wood_t": 3}
CREDITING = {"crediting": {"start": 2027, "years": 2}}


def stoves(*batches, **changes):
    settings = {"fnrb": 0.5, "fossil_ef_tco2e_per_tj": "Sub-Saharan Africa", "batches": batches or [BATCH]}
    return gb.cookstoves(**settings | changes)


def region_using_1000_t():
    return gb.fnrb(
        extents=[{"class": "woods", "area_ha": 350}],
        growth=[{"class": "woods", "category": "forest", "mai_t_per_ha": 2}],
        consumption=[{"household_wood_t": 1000}],
    )


CASES = {
    rules.ONE_COUNTRY: lambda: stoves(fnrb="Uganda", country="Kenya"),
    rules.DROPPED_ROWS: lambda: stoves(BATCH | {"name": "a", "year": None}, BATCH, **CREDITING),
    rules.UNUSED_ROWS: lambda: stoves(BATCH, BATCH | {"year": 2040}, **CREDITING),
    rules.SAVES_WOOD: lambda: stoves(BATCH | {"project_wood_t": 5}),
    rules.EVERY_YEAR: lambda: stoves(**CREDITING),
    rules.USAGE_IS_MONITORED: stoves,
    rules.DAYS_FIT: lambda: stoves(BATCH | {"days": 366}),
    rules.LEAKAGE: lambda: stoves(leakage_factor=1),
    rules.FRACTION: stoves,
    rules.ONE_FRACTION: lambda: stoves(country="Kenya"),
    rules.FOSSIL_FACTOR: lambda: stoves(fossil_ef_tco2e_per_tj=112),
    rules.CALORIFIC_VALUE: lambda: stoves(ncv_tj_per_t=0.019),
    rules.PROJECT_EMISSIONS: lambda: stoves(methodology="AMS-I.E"),
    rules.WOOD_EXISTS: lambda: stoves(BATCH | {"devices": 1001}, fnrb=region_using_1000_t()),
    rules.COUNTED_ONCE: lambda: stoves(BATCH, BATCH),
    rules.PLAUSIBLE: lambda: stoves(ncv_tj_per_t=0.0295),
    rules.BASIS_IS_USED: lambda: stoves(landscape_basis="marginal"),
}


@each_rule_of("cookstoves")
def test_rule_can_be_broken(rule):
    assert_does_not_pass(rule, CASES[rule]())


def status_of_fnrb(result):
    (status,) = (finding.status for finding in result.findings if finding.declared == rules.FRACTION)
    return status


@pytest.mark.parametrize(
    ("named", "country", "fnrb", "status"),  # TOOL33 v03.0, and 0.3 before it
    [
        ("Kenya", None, 0.29, "pass"),
        ("Lesotho", None, 0.4, "pass"),
        ("global", None, 0.3, "warning"),
        ("global", "India", 0.07, "pass"),
        ("Sub-Saharan Africa", "Kenya", 0.29, "warning"),
        ("Uganda", "Kenya", 0.29, "pass"),
        ("Fiji", None, 0.3, "fail"),
    ],
)
def test_a_named_default_is_never_above_the_countrys(named, country, fnrb, status):
    result = stoves(fnrb=named, country=country)
    assert (result.value("fNRB", year=2027), status_of_fnrb(result)) == (fnrb, status)


def test_the_withdrawn_default_is_flagged_when_it_comes_through_fnrb():
    assert "withdrawn" in " ".join(stoves(fnrb=gb.fnrb(option="default")).flags)


def test_a_number_passes_only_on_evidence():
    assert status_of_fnrb(stoves(evidence={"fnrb": "Standardized baseline, annex 1"})) == "pass"


def test_another_regions_fossil_factor_is_not_credited():
    own = stoves(fnrb="Nepal", fossil_ef_tco2e_per_tj="South Asia").value("ER_total")
    assert stoves(fnrb="Nepal").value("ER_total") == own == approx(100 * 0.45 * 0.0156 * 64.4 * 0.95)


def test_a_year_has_no_more_than_its_days():
    assert stoves(BATCH | {"days": 366}).value("B_savings", year=2027) == 100


def test_wood_in_kilograms_is_flagged():
    result = stoves(BATCH | {"baseline_wood_t": 3200, "project_wood_t": 2000})
    assert "not kg" in next(f.message for f in result.findings if f.declared == rules.PLAUSIBLE)
    assert "implausible" in result.caveat
