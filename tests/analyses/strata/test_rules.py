"""Each rule of `[strata]` on a project in which it does not pass. Each cell is one hectare."""

import numpy as np
import pytest

import geo_biomass as gb
from geo_biomass.analyses.eligibility.rules import COVERS_STRATA
from geo_biomass.analyses.strata.rules import carbon, land
from tests.analyses.hectare_maps import finding, raster, strips
from tests.analyses.rule_cases import assert_does_not_pass, each_rule_of
from tests.analyses.strata.test_from_a_table import CROP, GRASS, row
from tests.analyses.strata.test_from_a_table import stratify as tabled

DRY = {
    "temperature": gb.Layer(raster([25.0] * 4), unit="celsius"),
    "rainfall": 600,
    "frost_days": 0,
    "elevation": 9,
}


def mapped(**changes):
    settings = {
        "boundary": strips((0, 4)),
        "climate": "tropical_moist",
        "soil": "lac",
        "land_use": gb.Layer(raster([1] * 4), legend={1: "pasture"}),
        "baseline": {"pasture": GRASS},
        "project": CROP,
    }
    return gb.stratify(**settings | changes)


def soils(codes):
    return gb.Layer(raster(codes, nodata=0), legend={1: "lac", 2: "hac"})


def named(land_use, practice=GRASS):
    return tabled(row(land_use=land_use), baseline={land_use: practice})


def messages(result, rule):
    return " ".join(f.message for f in result.findings if f.declared == rule and f.status != "pass")


CASES = {
    land.APPLICABLE_LAND: lambda: named("Forest land"),
    land.SOME_STRATUM: lambda: mapped(exclude={"land_use": "pasture"}),
    land.FARMLAND_COUNTED: lambda: mapped(soil=soils([1, 1, 2, 2]), exclude={"soil": "hac"}),
    land.ONE_CLIMATE: lambda: mapped(climate_zones=DRY),
    land.PLAUSIBLE_AREA: lambda: tabled(row(area_ha=4_000_000)),
    land.SLIVERS: lambda: mapped(
        boundary=gb.Layer(strips((0, 4 - 1e-6), (4 - 1e-6, 4), name=["Field", "Ditch"]), id="name"),
        exclude_ineligible=True,
        eligibility={"wetland": strips((4 - 1e-6, 5))},
    ),
    land.UNCLASSIFIED_LAND: lambda: mapped(soil=soils([1, 1, 1, 0])),
    land.FILLED: lambda: mapped(soil=soils([1, 1, 1, 0]), fill_nearest="soil"),
    land.NO_SEA: lambda: mapped(land_use=gb.Layer(raster([1, 1, 1, 2]), legend={1: "pasture", 2: "sea"})),
    land.SOIL_NOT_SEA: lambda: mapped(soil=gb.Layer(raster(np.uint8([0, 0, 6, 6])), legend="soilgrids-wrb")),
    COVERS_STRATA: lambda: mapped(eligibility=gb.eligibility(boundary=strips((0, 0.4)))),
    carbon.DISTURBANCE_MAP: lambda: mapped(disturbed=raster([1, 0])),
    carbon.LITTLE_DISTURBED: lambda: tabled(row(disturbed_ha=0)),
    carbon.FIRST_PERIOD: lambda: tabled(crediting={"start": 2027, "years": 30}),
    carbon.NO_GAIN: lambda: tabled(
        row(), row(land_use="field"), baseline={"pasture": GRASS, "field": CROP | {"input": "low"}}
    ),
    carbon.OWN_VALUES: lambda: tabled(own_values=[{"f_lup": 0.9}]),
    carbon.BASELINE_FITS: lambda: named("pasture", CROP),
    carbon.SET_ASIDE_LEVELS: lambda: tabled(project={"use": "set_aside"}),
    carbon.PLANTATION_FACTORS: lambda: tabled(project={"use": "forest_plantation", "input": "low"}),
    carbon.THAI_STOCK: lambda: tabled(row(climate="warm_temperate_dry", soil="wetland"), standard="t-ver"),
    carbon.MONTANE_FACTORS: lambda: tabled(row(climate="tropical_montane"), montane="mean"),
    carbon.PLAUSIBLE_VALUES: lambda: tabled(project=CROP | {"use": 83}),
    carbon.UNUSED_SETTINGS: lambda: tabled(baseline={"pasture": GRASS, "orchard": GRASS}),
}


@each_rule_of("strata")
def test_each_rule_has_a_case_that_does_not_pass(rule):
    assert_does_not_pass(rule, CASES[rule]())


def test_an_eligibility_result_for_a_tenth_of_the_land_does_not_speak_for_the_rest():
    assert messages(CASES[COVERS_STRATA](), COVERS_STRATA).startswith("3.6 ha of the strata are not covered")


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("Mangroves", "may be wetland"),
        ("rice paddy", "flood irrigated"),
        ("Peat bog", "wetland"),
        ("water", "is wetland"),
    ],
)
def test_a_baseline_does_not_clear_land_that_its_name_gives_away(name, said):
    assert said in messages(named(name), land.APPLICABLE_LAND)


def test_a_plantation_in_the_baseline_asks_for_para_10():
    assert "para 10" in messages(named("teak", {"use": "forest_plantation"}), land.APPLICABLE_LAND)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"montane": "mean"}, "`montane`"),
        (
            {"own_values": [{"f_lup": 0.9}, {"soil": "lac", "f_lup": 0.8}]},
            "`f_lup` of [strata] own_values row 1",
        ),
        (
            {"own_values": [{"f_lup": 0.9}], "project": {"use": "forest_plantation"}},
            "`f_lup` of [strata] own_values row 1",
        ),
        ({"own_values": [{"f_mgp": 0.9}]}, "`management` of [strata] project"),
    ],
)
def test_a_setting_that_another_outweighs_is_named(changes, said):
    assert said in messages(tabled(**changes), carbon.UNUSED_SETTINGS)


def test_a_table_is_compared_with_the_derived_climate_too():
    assert "finds only tropical_dry" in messages(tabled(climate_zones=DRY), land.ONE_CLIMATE)


@pytest.mark.parametrize(("cells", "disturbed_ha"), [([0, 0, 255, 255], 2), ([1, 255, 255, 255], 1)])
def test_empty_cells_are_undisturbed_only_where_no_value_says_so(cells, disturbed_ha):
    result = mapped(disturbed=raster(np.uint8(cells), nodata=255))
    assert result.table()["disturbed_ha"].sum() == pytest.approx(disturbed_ha)


def test_a_climate_that_agrees_with_the_derived_one_passes_for_the_land_compared():
    result = mapped(climate="tropical_dry", climate_zones=DRY, boundary=strips((0, 4)))
    agreed = finding(result, land.ONE_CLIMATE.name)
    assert (agreed.status, "on the 4 ha" in agreed.message) == ("pass", True)
