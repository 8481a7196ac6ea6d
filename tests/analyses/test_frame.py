"""What holds for every analysis: results passed in Python, flags, assumptions and unused inputs."""

import pickle
import tomllib

import pytest

import geo_biomass as gb
from geo_biomass.analyses.common.registry import FUNCTIONS

CREDITING = {"start": 2027, "years": 7}
# 1,000 t of husks of 15 GJ/t that would have been used elsewhere leak 15,000 GJ x 0.0946 (TOOL16 equation 16).
BOILER = {
    "greenfield": True,
    "baseline_fuel": {"fuel": "coal", "ef_tco2_per_gj": 0.0946},
    "heat": [{"total_gj": 12_000}],
    "biomass": [{"type": "husks", "fate": "B4", "dry_t": 1000, "ncv_gj_per_t": 15}],
}
SUPPLY = {"leakage_ef_tco2_per_gj": 0.0946}
PRACTICE = {"use": "long_term_cultivated", "management": "full_tillage", "input": "low"}


def strata_of(land_use, **more):
    areas = [{"climate": "tropical_moist", "soil": "lac", "land_use": land_use, "area_ha": 100}]
    baseline = {land_use: {"use": "grassland", "management": "non_degraded"}}
    return gb.stratify(areas=areas, baseline=baseline, project=PRACTICE, crediting=CREDITING, **more)


def values(result):
    return {(figure.scope, figure.year, figure.symbol): figure.value for figure in result.figures}


def messages(result, rule):
    return [finding.message for finding in result.findings if finding.rule.startswith(rule)]


def test_a_later_sections_result_brings_its_fuels():
    boiler = gb.am0036(crediting=CREDITING, tool16=SUPPLY, **BOILER)
    chain = gb.tool16(crediting=CREDITING, am0036=boiler, **SUPPLY)
    assert chain.value("LE_BR_Div", year=2027) == pytest.approx(1419)


def test_a_result_made_without_the_boiler_is_computed_again_with_it():
    alone = gb.tool16(crediting=CREDITING, **SUPPLY)
    boiler = gb.am0036(crediting=CREDITING, tool16=alone, **BOILER)
    assert boiler.value("LE", year=2027) == pytest.approx(1419)
    assert "[am0036]" in messages(boiler, "passed result")[0]


def test_a_micro_scale_result_gets_no_relief_in_a_large_project():
    keys = {**SUPPLY, "transport_option": "exempt"}
    micro = gb.tool16(crediting=CREDITING, scale="micro", **keys)
    passed, stated = (gb.am0036(crediting=CREDITING, tool16=given, **BOILER) for given in (micro, keys))
    assert values(passed) == values(stated)
    assert passed.flags == stated.flags != ()


def test_a_result_that_holds_is_not_computed_again():
    steps = []
    gb.tool16(strata=strata_of("grassland"), progress=lambda step, *_: steps.append(step))
    assert set(steps) == {"[tool16]"}


def test_the_sample_section_by_section_gives_what_its_file_gives(sample, monkeypatch):
    monkeypatch.chdir(sample)
    project, whole = (
        tomllib.loads((sample / "project.toml").read_text(encoding="utf-8")),
        gb.run("project.toml"),
    )
    top_level = {key: value for key, value in project.items() if key not in FUNCTIONS}
    earlier = {name: pickle.loads(pickle.dumps(whole[name])) for name in ("strata", "surplus", "haul")}
    chain = gb.tool16(**top_level, **earlier, **project["tool16"], am0036=project["am0036"])
    boiler = gb.am0036(**top_level, tool16=chain, **project["am0036"])
    assert values(boiler) == values(whole["am0036"])
    assert [(f.rule, f.status) for f in boiler.findings] == [
        (f.rule, f.status) for f in whole["am0036"].findings
    ]


def test_wetland_in_the_strata_marks_the_credits():
    boiler = gb.am0036(strata=strata_of("wetland"), tool16=SUPPLY, **BOILER)
    assert "TOOL16 para 9" in boiler.flags[0]
    assert all(boiler.flags[0] in shown for shown in (boiler.caveat, repr(boiler), boiler._repr_html_()))


@pytest.mark.parametrize(("evidence", "status"), [(None, "needs_evidence"), ("Farm survey 2026", "pass")])
def test_an_assumption_makes_screening_values_until_it_has_evidence(evidence, status):
    strata = strata_of(
        "grassland", assumptions=[{"key": "strata.baseline", "assumed": "Grazed", "evidence": evidence}]
    )
    assert [f.status for f in strata.findings if f.rule == "assumption: strata.baseline"] == [status]
    for result in (strata, gb.tool16(strata=strata)):
        assert ("A screening value: 1 assumption needs evidence." in result.flags) == (evidence is None)


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"gwp": {"ch4": 25}}, "`gwp`"),
        ({"assumptions": [{"key": "fnrb.access", "assumed": "2 km"}]}, "`fnrb.access`"),
        (
            {
                "defaults": [
                    {"document": "TOOL12", "parameter": "EF_CO2", "case": "heavy vehicle", "value": 110}
                ]
            },
            "EF_CO2",
        ),
    ],
)
def test_a_top_level_key_that_nothing_uses_is_named(keys, named):
    assert named in " ".join(messages(gb.project_region(lon=32.6, lat=0.3, **keys), "unused input"))
    assert messages(gb.project_region(lon=32.6, lat=0.3), "unused input") == []


def test_a_layer_is_credited_in_every_result_that_rests_on_it(sample):
    """[eligibility] takes its boundary and its land use from [strata]."""
    cover = gb.Layer(sample / "layers/land_cover_2024.tif", legend="esa-worldcover", credit="Cover by A")
    strata = {
        "boundary": gb.Layer(sample / "layers/parcels.gpkg", credit="Parcels by B"),
        "climate": "tropical_moist",
        "soil": "lac",
        "land_use": cover,
        "exclude": {"land_use": ["forest", "wetland", "settlement", "other"]},
        "baseline": {"cropland": PRACTICE, "grassland": PRACTICE},
        "project": PRACTICE,
    }
    assert set(gb.eligibility(strata=strata).credits) == {"Cover by A", "Parcels by B"}
