"""No worked example is published. Expected values are the reconstructed equations, worked out in each test."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import geo_biomass as gb

STOVER = {
    "name": "stover",
    "kind": "crop_residue",
    "price_per_t": 0,
    "stored_after_15_years": 0.05,
    "nutrients": {"n": 0.007, "p": 0.001, "k": 0.012},
    "fertiliser": {"n": 0.15, "p": 0.065, "k": 0.125, "ef_tco2e_per_t": 1.2, "transport_tco2e_per_t": 0.02},
}
MANURE = {
    "name": "manure",
    "kind": "animal_waste",
    "price_per_t": 0,
    "stored_after_15_years": 0,
    "nutrients": {"n": 0.03, "p": 0.01},
    "ef_kgco2e_per_kg": {"n": 4, "p": 2},
}
MANURE_TCO2E_PER_T = 0.03 * 4 + 0.01 * 2
MAIZE = {"crop": "maize", "n_kg_per_acre": 60, "p_kg_per_acre": 25}


def batch(name="b1", feedstock="stover", dry_t=1000, **keys):
    return {"batch": name, "feedstock": feedstock, "dry_t": dry_t, "carbon_fraction": 0.45, **keys}


def stover(batches=None, tables=None, **changes):
    return gb.isometric(feedstocks=[STOVER | changes], batches=batches or [batch()], **(tables or {}))


def manure(supplier, batches, **changes):
    batches = [
        batch(f"b{n}", "manure", dry_t, supplier="Dairy", year=year)
        for n, (year, dry_t) in enumerate(batches, 1)
    ]
    suppliers = [{"supplier": "Dairy", **supplier}]
    return gb.isometric(
        feedstocks=[MANURE | changes], batches=batches, suppliers=suppliers, crop_needs=[MAIZE]
    )


def statuses(result):
    return {finding.rule: finding.status for finding in result.findings}


def test_decay_is_the_stored_share_of_the_carbon():
    assert stover().value("CO2e_decay", "b1") == pytest.approx(1000 * 0.45 * 44 / 12 * 0.05)


def test_an_energy_counterfactual_has_no_decay():
    assert stover(energy_counterfactual=True).value("CO2e_decay", "b1") == 0


def test_the_limiting_nutrient_sets_the_fertiliser():
    own_analysis = batch("b2", nutrients={"n": 0.03})
    result = stover([batch(), own_analysis])
    assert result.value("m_fertiliser", "b1") == pytest.approx(1000 * 0.012 / 0.125)  # potassium
    assert result.value("CO2e_replacement", "b1") == pytest.approx(96 * (1.2 + 0.02))
    assert result.value("m_fertiliser", "b2") == pytest.approx(1000 * 0.03 / 0.15)  # nitrogen


def test_other_functions_add_to_the_fertiliser():
    bedding = {
        "feedstock": "stover",
        "function": "bedding",
        "product_t_per_dry_t": 0.5,
        "ef_tco2e_per_t": 0.1,
    }
    result = stover(tables={"replacements": [bedding]})
    assert result.value("CO2e_replacement", "b1") == pytest.approx(96 * 1.22 + 500 * 0.1)
    assert statuses(result)["Isometric equation 4 transport"] == "needs_evidence"


@pytest.mark.parametrize("exemption", ["C1", "C2", "C3"])
@pytest.mark.parametrize(
    ("evidence", "status"), [(None, "needs_evidence"), ({"replacement": "Affidavit"}, "pass")]
)
def test_exemptions_remove_replacement_and_ask_for_evidence(exemption, evidence, status):
    result = stover(replacement_exemption=exemption, evidence=evidence)
    assert (result.value("CO2e_replacement", "b1"), statuses(result)[f"Isometric {exemption}"]) == (0, status)


def test_what_is_left_out_counts_as_zero_but_never_silently():
    found = statuses(stover(nutrients=None, fertiliser=None))
    assert found["Isometric equation 4"] == found["Isometric section 3.1"] == "needs_evidence"


def test_batches_add_up_by_removal_and_in_all():
    batches = [
        batch("b1", removal="R1", energy_tco2e=10),
        batch("b2", removal="r1", energy_tco2e=-4),
        batch("b3", removal="R2"),
    ]
    result, each = stover(batches), 82.5 + 117.12
    totals = [result.value("CO2e_counterfactual", scope) for scope in ("b2", "R1", "R2", "all")]
    assert totals == pytest.approx([each - 4, 2 * each + 6, each, 3 * each + 6])


def test_energy_by_either_method():
    diesel = {"fuel": "diesel", "mass_t": 2}
    electricity = [{"batch": "b1", "mwh": 10, "ef_tco2_per_mwh": 0.5}]
    fuel = [
        {"batch": "b1", **diesel},
        {
            "batch": "b2",
            "scenario": "project",
            "fuel": "own blend",
            "mass_t": 5,
            "ncv_gj_per_t": 40,
            "ef_tco2_per_gj": 0.07,
        },
        {"batch": "b2", "scenario": "baseline", **diesel},
    ]
    result = stover([batch("b1"), batch("b2")], {"fuel": fuel, "electricity": electricity})
    # IPCC 2006 diesel: the upper bounds for what the project burns, and the lower for the baseline.
    assert result.value("CO2e_energy", "b1") == pytest.approx(5 + 2 * 43.3 * 0.0748)
    assert result.value("CO2e_energy", "b2") == pytest.approx(14 - 2 * 41.4 * 0.0726)


def test_every_equation_says_that_it_is_reconstructed():
    assert all("reconstructed" in figure.source for figure in stover([batch(energy_tco2e=1)]).figures)


CASE_1 = {"generated_dry_t": 5000, "used_as_fertiliser_dry_t": 4200}
CASE_2 = {"generated_dry_t": 5000, "cropland_acres": 1680, "crop": "Maize"}  # P needs 4,200 t, and N 3,360 t


@pytest.mark.parametrize("supplier", [CASE_1, CASE_2, {"sustainable_use_dry_t": 800}])
def test_manure_within_the_allowance_needs_no_replacement(supplier):
    result = manure(
        supplier, [(None, 800)], nutrients={"n": 0.03, "p": 0.01}, fertiliser=STOVER["fertiliser"]
    )
    assert result.value("SUR", "Dairy") == pytest.approx(800)
    assert result.value("CO2e_replacement") == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("supplier", [CASE_1, CASE_2])
def test_batches_draw_on_one_yearly_allowance(supplier):
    result = manure(supplier, [(2027, 500), (2027, 500), (2028, 500), (2027, 100)])
    replaced = [result.value("m_replaced", name) for name in ("b1", "b2", "b3", "b4")]
    assert replaced == pytest.approx([0, 200, 0, 100])
    assert result.value("CO2e_replacement") == pytest.approx(300 * MANURE_TCO2E_PER_T)


def test_a_shortage_of_manure_replaces_what_was_taken_and_no_more():
    result = manure(CASE_2 | {"cropland_acres": 9000}, [(None, 100)])
    assert (result.value("SUR", "Dairy"), result.value("m_replaced", "b1")) == (0, 100)
    assert statuses(result)["Isometric C3"] == "warning"


def test_manure_with_no_sustainable_use_data_is_wholly_replaced():
    result = gb.isometric(
        feedstocks=[MANURE | {"fertiliser": STOVER["fertiliser"]}], batches=[batch("b1", "manure")]
    )
    assert result.value("CO2e_replacement", "b1") == pytest.approx(1000 * 0.03 / 0.15 * 1.22)
    assert statuses(result)["Isometric Appendix 1"] == "warning"


def test_feedstocks_come_from_a_flat_file_too(tmp_path):
    (tmp_path / "feedstocks.csv").write_text(
        "name,kind,price_per_t,stored_after_15_years,nutrients.k,fertiliser_k,fertiliser.ef_tco2e_per_t\n"
        "stover,Crop residue,0,5%,1.2%,0.125,1.2\n"
    )
    result = gb.isometric(feedstocks=tmp_path / "feedstocks.csv", batches=[batch()])
    assert result.value("CO2e_replacement", "b1") == pytest.approx(96 * 1.2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            {"batches": [batch(feedstock="stoover")]},
            "batches row 1: the feedstock 'stoover' .* Did you mean 'stover'",
        ),
        ({"batches": [batch(carbon_fraction=45)]}, "row 1, column carbon_fraction: 45 is not a fraction"),
        ({"stored_after_15_years": -0.1}, "row 1, column stored_after_15_years"),
        ({"stored_after_15_years": None}, "has no stored_after_15_years"),
        ({"batches": [batch(), batch()]}, "rows 1 and 2 have the same batch 'b1'"),
        (
            {"fertiliser": {"n": 0.46, "ef_tco2e_per_t": 1}},
            "row 1: 'stover' holds P and K, which its fertiliser lacks",
        ),
        ({"fertiliser": None}, "nothing to replace them"),
        ({"batches": [batch(removal="B1")]}, "has the name of a batch"),
        (
            {"tables": {"fuel": [{"batch": "b1", "scenario": "baseline", "fuel": "diesel", "mass_t": 1}]}},
            "neither method",
        ),
        ({"tables": {"suppliers": [{"supplier": "A", "manured_share": 0.1}]}}, "case 3 needs `farms"),
    ],
)
def test_bad_rows_are_refused(arguments, message):
    with pytest.raises(gb.InputError, match=message):
        stover(**arguments)


def test_a_batch_analysed_for_one_nutrient_keeps_the_others_of_its_feedstock():
    result = stover([batch(nutrients={"n": 0.008})])
    assert result.value("m_fertiliser", "b1") == pytest.approx(1000 * 0.012 / 0.125)  # still potassium


@pytest.mark.parametrize(
    ("supplier", "year", "message"),
    [("Mlil", 2027, "Did you mean 'Mill'"), ("Mill", 2028, "none for 'Mill' in 2028")],
)
def test_c3_is_not_unlimited_where_the_supplier_or_the_year_is_missed(supplier, year, message):
    tables = {"suppliers": [{"supplier": "Mill", "year": 2027, "sustainable_use_dry_t": 100}]}
    with pytest.raises(gb.InputError, match=message):
        stover([batch(supplier=supplier, year=year)], tables, replacement_exemption="C3")


def test_c3_with_no_rate_is_flagged():
    assert statuses(stover(replacement_exemption="C3"))["Isometric C3 rate"] == "warning"


def test_equation_6_takes_the_poorest_analysis_and_says_so():
    batches = [batch(f"b{p}", "manure", supplier="Dairy", nutrients={"p": p}) for p in (0.02, 0.01)]
    suppliers = [{"supplier": "Dairy", **CASE_2}]
    result = gb.isometric(feedstocks=[MANURE], batches=batches, suppliers=suppliers, crop_needs=[MAIZE])
    assert result.value("SUR", "Dairy") == pytest.approx(5000 - 1680 * 0.025 / 0.01)
    assert statuses(result)["Isometric equation 6"] == "warning"


SHARES = st.sampled_from([0, 0.001, 0.012, 0.2])
ANY_FEEDSTOCK = st.fixed_dictionaries(
    {
        "kind": st.sampled_from(["crop_residue", "forest_residue", "industrial_residue", "animal_waste"]),
        "price_per_t": st.sampled_from([-8, 0, 25]),
        "stored_after_15_years": st.sampled_from([0, 0.3, 1]),
        "nutrients": st.dictionaries(st.sampled_from("npk"), SHARES),
    },
    optional={"replacement_exemption": st.sampled_from(["C1", "C2", "C3"])},
)


@given(ANY_FEEDSTOCK, st.sampled_from([0, 12.5, 1e6]), st.sampled_from([-40, 0, 6]))
def test_any_batch_follows_the_plain_forms(feedstock, dry_t, energy):
    result = stover([batch(dry_t=dry_t, energy_tco2e=energy)], **feedstock)
    needs = [dry_t * share / STOVER["fertiliser"][n] for n, share in feedstock["nutrients"].items()]
    replacement = 0 if "replacement_exemption" in feedstock else max(needs, default=0) * (1.2 + 0.02)
    decay = dry_t * 0.45 * 44 / 12 * feedstock["stored_after_15_years"]
    values = [result.value(f"CO2e_{part}", "b1") for part in ("replacement", "decay", "counterfactual")]
    assert values == pytest.approx([replacement, decay, energy + replacement + decay])
