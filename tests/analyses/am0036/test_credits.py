"""AM0036 sections 2.2 and 5.5 to 5.7. Expected values are its equations, worked by hand."""

import pytest
from pytest import approx

import geo_biomass as gb
from geo_biomass.core.arithmetic import recompute
from geo_biomass.core.figures import lineage
from tests.analyses.supply_chains import (
    COAL,
    CREDITING,
    HISTORY,
    HUSKS,
    PAST_COAL,
    STRATA,
    boiler,
    chain,
    first,
    refusal,
    status,
)

BIOGAS = {"type": "biogas", "fate": "BG2", "volume_m3": 750_000, "ncv_gj_per_m3": 0.02}  # 15,000 GJ
SCARCE = HUSKS | {"available_t": 110_000}
ROUTE = {"stage": "residues", "return_km": 20, "mass_t": 2000, "vehicle": "heavy"}  # 5.16 t, by TOOL16 Box 3
PE_SOC = 44 / 12 * 1.179 / 7 * 3126.64


def credits(result):
    return result.table()["ER_issuable"].tolist()


def emitting(**tco2_by_year):
    return [{"year": int(year[1:]), "mwh": tco2, "ef_tco2_per_mwh": 1} for year, tco2 in tco2_by_year.items()]


def test_project_emissions_add_seven_sources_and_processing():
    result = boiler(
        biomass=[HUSKS, BIOGAS | {"fate": "BG1", "volume_m3": 50_000}],
        combustion_methane=True,
        site_fuel=[{"fuel": "diesel", "mass_t": 10}],
        site_electricity=[{"mwh": 100, "ef_tco2_per_mwh": 0.5}],
        wastewater=[{"volume_m3": 1000, "cod_t_per_m3": 0.004, "mcf": 0.8}],
        biogas_tco2e=7,
        strata=STRATA,
        tool16={
            "transport": [ROUTE, ROUTE | {"stage": "biomass"}, ROUTE | {"stage": "outside"}],
            "stated": [
                {"stage": stage, "term": "fuel", "tco2e": 3} for stage in ("biomass", "residues", "outside")
            ],
        },
    )
    terms = {"PE_FF": 10 * 43.3 * 0.0748, "PE_EC": 50, "PE_TR": 10.32, "PE_BF": 28 * 41.1e-6 * 16_000}
    terms |= {"PE_WW": 22.4, "PE_BG": 7, "PE_BC": PE_SOC, "PE_BP": 3, "PE_BRP": 3}
    assert {symbol: first(result, symbol) for symbol in terms} == approx(terms)
    assert [first(result, "PE"), first(result, "LE")] == approx([sum(terms.values()), 8.16])
    assert first(result, "ER") == approx(1600 * 16 / 21 - sum(terms.values()) - 8.16)


def test_only_unregistered_bg1_biogas_has_project_emissions():
    assert "biogas_tco2e" in refusal(boiler, biomass=[BIOGAS | {"fate": "BG1"}])
    assert (
        first(boiler(biomass=[BIOGAS | {"fate": "BG1"}], biogas_project="1234", biogas_tco2e=7), "PE_BG") == 0
    )
    assert first(boiler(biomass=[BIOGAS], biogas_tco2e=7), "PE_BG") == 0


def test_claiming_avoided_methane_makes_combustion_compulsory():
    result = boiler(avoided_methane=True, combustion_methane=False)
    assert (first(result, "PE_BF"), status(result, "AM0036 para 59")) == (
        approx(28 * 41.1e-6 * 15_000),
        "fail",
    )
    assert first(boiler(), "PE_BF") == 0


def test_strata_count_without_a_tool16_section():
    assert first(boiler(strata=STRATA), "PE_BC") == approx(PE_SOC)
    assert status(boiler(biomass=[HUSKS | {"fate": "plantation"}]), "AM0036 para 64") == "needs_evidence"


def test_a_scarce_residue_avoids_nothing_and_leaks_on_the_whole_amount():
    past = {"year": 2025, "type": "husks", "dry_t": 500, "ncv_gj_per_t": 10}
    keys = {"biomass": [past, SCARCE], "avoided_methane": True}
    result = boiler(**keys, tool16={"leakage_ef_tco2_per_gj": 0.1})
    assert [first(result, "BE_BF"), first(result, "LE")] == approx([0, 1500])
    assert "leakage_ef_tco2_per_gj" in refusal(boiler, **keys)


def test_a_tool16_result_from_a_notebook_gives_the_same_credits():
    supply = {"transport": [ROUTE], "leakage_ef_tco2_per_gj": 0.11}
    for passed in (supply, chain(**supply)):
        assert first(boiler(biomass=[SCARCE], tool16=passed), "ER") == approx(1200 - 5.16 - 1650)
    shorter = chain(**supply, crediting=CREDITING | {"years": 3})
    assert boiler(tool16=shorter).value("PE_TR", year=2033) == approx(5.16)


def test_soil_carbon_is_not_lost_between_notebook_results():
    assert first(boiler(strata=STRATA, tool16=chain()), "PE_BC") == approx(PE_SOC)
    assert first(boiler(strata=STRATA, tool16=chain(strata=STRATA)), "PE_BC") == approx(PE_SOC)


def test_years_left_without_rows_are_flagged():
    assert (
        status(boiler(site_electricity=emitting(y2027=1)), "years without rows: site_electricity")
        == "warning"
    )
    assert not status(boiler(fossil=PAST_COAL), "years without rows: fossil")


def test_nothing_is_entered_twice():
    assert "counted twice" in refusal(boiler, tool16={"residues": [HUSKS]})
    diesel = {"fuel": "diesel", "mass_t": 10}
    result = boiler(site_fuel=[diesel], tool16={"fuel": [diesel | {"stage": "residues"}]})
    assert status(result, "entered twice: site_fuel") == "warning"


def test_displacement_takes_the_baseline_computed_here():
    supply = {"displacement": {"households": 0, "production": 0.2}}
    result = boiler(scale="small", site_electricity=emitting(y2027=200), tool16=supply)
    assert first(result, "LE") == approx(0.15 * (1200 - 200))
    for stated_tco2e, counted_tco2e in ((1000, 1200), (2000, 2000)):
        stated = boiler(scale="small", tool16=supply | {"baseline_tco2e": stated_tco2e})
        assert (first(stated, "LE"), status(stated, "AM0036 para 66")) == (
            approx(0.15 * counted_tco2e),
            "warning",
        )


def test_negative_years_are_carried_forward():
    # Paragraph 67's own example, and then a deficit that takes two years to make good.
    result = boiler(site_electricity=emitting(y2027=1230, y2028=1100, y2029=2700))
    assert credits(result) == approx([0, 70, 0, 0, 900, 1200, 1200])
    assert result.value("ER_issuable_total") == approx(result.value("ER_total"))


def test_net_to_gross_takes_a_tenth_of_what_is_issuable():
    supply = {"transport_option": "net_to_gross", "transport": [ROUTE]}
    result = boiler(site_electricity=emitting(y2027=1230, y2028=1100), tool16=supply)
    assert credits(result)[:3] == approx([0, 63, 1080])


@pytest.mark.parametrize(
    ("lives", "years", "expected"),
    [([9, 2], [1, 1], "warning"), (2.5, [1, 1, 0.5], "warning"), (7, [1] * 7, "pass")],
)
def test_credits_stop_with_the_shortest_remaining_life(lives, years, expected):
    result = boiler(remaining_life_years=lives)
    assert credits(result) == approx([1200 * share for share in years] + [0] * (7 - len(years)))
    assert status(result, "AM0036 para 7") == expected


@pytest.mark.parametrize(("coal_t", "expected"), [(600, "pass"), (600.1, "fail")])
def test_fossil_fuel_may_be_half_of_the_energy(coal_t, expected):
    result = boiler(fossil=[*PAST_COAL, COAL | {"mass_t": coal_t}])
    assert status(result, "AM0036 para 3(d)") == expected
    assert ("AM0036 para 3(d)" in result.caveat) == (expected == "fail")


def test_rdf_is_fossil_in_either_table():
    rdf = {"mass_t": 600, "fuel": "RDF", "ncv_gj_per_t": 20, "ef_tco2_per_gj": 0.1}
    as_fossil = boiler(fossil=[*PAST_COAL, COAL | {"mass_t": 200}, rdf])
    as_biomass = boiler(
        biomass=[HUSKS, {"type": "RDF pellets", "fate": "B4", "dry_t": 600, "ncv_gj_per_t": 20}]
    )
    for result in (as_fossil, as_biomass):
        assert (first(result, "ER"), status(result, "AM0036 para 3(d)")) == (approx(1600 * 15 / 32), "fail")


@pytest.mark.parametrize(
    ("volume_m3", "project", "expected"),
    [(1e6, None, "pass"), (1.001e6, None, "fail"), (1.001e6, "1234", "pass")],
)
def test_unregistered_biogas_may_be_half_of_the_energy(volume_m3, project, expected):
    result = boiler(biomass=[HUSKS, BIOGAS | {"volume_m3": volume_m3}], biogas_project=project)
    assert (status(result, "AM0036 para 6"), status(result, "AM0036 para 27")) == (expected, "needs_evidence")


@pytest.mark.parametrize(("mwh", "expected"), [(330, "pass"), (330.1, "fail")])
def test_power_may_be_a_tenth_above_its_peak(mwh, expected):
    past = [{"year": year, "mwh": then} for year, then in zip(HISTORY, (100, 300, 200), strict=True)]
    assert status(boiler(power=[*past, {"mwh": mwh}]), "AM0036 para 3(a)") == expected


@pytest.mark.parametrize(
    ("keys", "rule", "expected"),
    [
        ({"storage_months": 12}, "3(f)", "pass"),
        ({"storage_months": 12.1}, "3(f)", "fail"),
        ({"processing": ["Drying", "shredding"]}, "3(e)", "pass"),
        ({"processing": "pyrolysis"}, "3(e)", "fail"),
        ({"heat_scenario": "H1"}, "22", "fail"),
        ({"heat_scenario": "H2"}, "22", "needs_evidence"),
        ({"heat_scenario": "H2", "evidence": {"baseline": "PDD"}}, "22", "pass"),
        ({"heat_scenario": "H3", "evidence": {"baseline": "PDD"}}, "22", "needs_evidence"),
        ({"crediting": CREDITING | {"periods": 2}}, "69", "needs_evidence"),
    ],
)
def test_declared_conditions_are_judged(keys, rule, expected):
    assert status(boiler(**keys), f"AM0036 para {rule}") == expected


def test_what_needs_judgement_never_passes_silently():
    rules = {
        "power": "3(a)",
        "investment": "3(b)",
        "processing": "3(e)",
        "storage": "3(f)",
        "production": "4",
    }
    rules |= {"lifetime": "7"}
    without, cited = boiler(), boiler(evidence=dict.fromkeys(rules, "PDD"))
    assert {status(without, f"AM0036 para {number}") for number in rules.values()} == {"needs_evidence"}
    assert {status(cited, f"AM0036 para {number}") for number in rules.values()} == {"pass"}


@pytest.mark.parametrize(("field", "value"), [("available_t", 110_000), ("dry_t", 900), ("ncv_gj_per_t", 12)])
def test_changing_an_input_in_the_working_gives_what_a_new_run_would(field, value):
    def run(husks):
        return boiler(biomass=[husks], avoided_methane=True, tool16={"leakage_ef_tco2_per_gj": 0.05})

    total = run(HUSKS).figure("ER_issuable_total")
    (cell,) = (
        f for f in lineage([total]) if f.formula is None and f.source.endswith(f"biomass row 1, {field}")
    )
    assert recompute([total], {cell: value})[total] == approx(
        run(HUSKS | {field: value}).value("ER_issuable_total")
    )


def test_the_table_and_chart_of_the_pdd():
    result = boiler(site_electricity=emitting(y2027=200))
    assert result.table().iloc[0].to_dict() == approx(
        {"year": 2027, "BE": 1200, "PE": 200, "LE": 0, "ER": 1000, "ER_issuable": 1000}
    )
    assert gb.plot(result).axes[0].get_ylabel() == "tCO2e"
