"""Each rule of `[eligibility]` where it does not pass, and land that must not be cleared. A cell is a hectare."""

import numpy as np
import pytest
import rasterio
import shapely

import geo_biomass as gb
from geo_biomass.analyses.eligibility import rules
from tests.analyses.eligibility.test_eligibility import (
    FLOODED,
    FOREST,
    ORGANIC,
    SOILS,
    WETLAND,
    drawn,
    screened,
    statuses,
)
from tests.analyses.hectare_maps import finding, raster, strips
from tests.analyses.rule_cases import assert_does_not_pass, each_rule_of

GRASS = {"use": "grassland", "management": "non_degraded"}
CREDITING = {"start": 2027, "years": 7}


def strata(**changes):
    maps = {"boundary": strips((0, 4)), "climate": "tropical_moist", "soil": "hac", "land_use": drawn("gggg")}
    return maps | {"baseline": {"grassland": GRASS}, "project": GRASS} | changes


CASES = {
    rules.COVERS_STRATA: {"boundary": strips((0, 0.4)), "strata": strata()},
    rules.NO_SEA: {"land_use": drawn("gggs", {"g": "grassland", "s": "sea"})},
    rules.SOIL_NOT_SEA: {"soil": gb.Layer(raster(np.uint8([0, 0, 6, 6])), legend="soilgrids-wrb")},
    rules.NO_WETLAND: {"land_use": drawn("gggW")},
    rules.NO_ORGANIC_SOIL: {"soil": drawn("hhhO", SOILS)},
    rules.NO_FLOOD_IRRIGATION: {"flood_irrigation": strips((0, 1))},
    rules.NO_FOREST: {"land_cover": [drawn("Fggg", year=1989)]},
    rules.FOREST_DEFINITION: {"tree_cover": gb.Layer(raster([80] * 4), year=2000, min_cover=0.9)},
    rules.PLANTATION_EXCEPTED: {"land_use": drawn("Pggg")},
    rules.NO_DESALINATION: {"desalination": True},
    rules.RECENT_MAPS: {
        "land_use": None,
        "land_cover": [drawn("gggg", year=1989), drawn("gggg", year=1990)],
        "crediting": CREDITING,
    },
    rules.LAYER_SHOWS_LAND: {"flood_irrigation": strips((9000, 9001))},
    rules.UNUSED_SETTINGS: {"evidence": {"wetland": "Site visit"}},
}


@each_rule_of("eligibility")
def test_each_rule_has_a_case_that_does_not_pass(rule):
    assert_does_not_pass(rule, screened(**CASES[rule]))


def test_a_boundary_around_a_tenth_of_the_strata_passes_no_condition():
    result = screened(**CASES[rules.COVERS_STRATA])
    assert statuses(result, WETLAND, ORGANIC, FLOODED, FOREST) == ["needs_evidence"] * 4
    assert finding(result, rules.COVERS_STRATA.name).message.startswith("3.6 ha of the strata")


def test_a_boundary_need_not_cover_land_that_the_strata_exclude():
    wider = strata(land_use=drawn("gggF"), exclude={"land_use": "forest"})
    assert statuses(screened(boundary=strips((0, 3)), strata=wider), WETLAND, FOREST) == ["pass"] * 2


@pytest.mark.parametrize(("area_ha", "status"), [(4.02, "pass"), (40, "needs_evidence")])
def test_a_table_of_strata_is_compared_by_its_area(area_ha, status):
    areas = [{"climate": "tropical_moist", "soil": "hac", "land_use": "grassland", "area_ha": area_ha}]
    table = {"areas": areas, "baseline": {"grassland": GRASS}, "project": GRASS}
    assert statuses(screened(strata=table), WETLAND) == [status]


def test_cleaner_maps_of_its_own_do_not_hide_those_of_the_strata():
    other = strata(land_use=drawn("WFgg"), soil=drawn("hhhO", SOILS))
    result = screened(strata=other | {"exclude": {"land_use": ["wetland", "forest"], "soil": "organic"}})
    assert [result.value(f"A_{kind}") for kind in ("wetland", "forest", "organic_soil")] == pytest.approx(
        [1] * 3
    )


def test_a_soil_that_is_only_stated_clears_no_land():
    assert statuses(screened(soil=None, strata=strata()), ORGANIC) == ["needs_evidence"]


def test_old_maps_do_not_speak_for_the_years_since():
    assert statuses(screened(**CASES[rules.RECENT_MAPS]), WETLAND, FOREST) == ["needs_evidence"] * 2


def test_polygons_from_another_part_of_the_world_clear_no_land():
    assert statuses(screened(**CASES[rules.LAYER_SHOWS_LAND]), FLOODED) == ["needs_evidence"]


def test_an_empty_layer_is_a_warning_and_clears_no_land(tmp_path):
    (tmp_path / "paddies.geojson").write_text('{"type": "FeatureCollection", "features": []}')
    result = screened(flood_irrigation=tmp_path / "paddies.geojson", boundary=None, strata=strata())
    assert statuses(result, FLOODED, "empty layer") == ["needs_evidence", "warning"]


def test_a_placeholder_is_no_evidence():
    result = screened(
        flood_irrigation=None,
        land_use=drawn("Pggg"),
        evidence=dict.fromkeys(("flood_irrigation", "forest_plantation"), "TBD"),
    )
    assert statuses(result, FLOODED) == ["needs_evidence"]
    assert result.value("A_ineligible") == pytest.approx(1)


def test_forest_cannot_be_renamed_into_clear_land():
    result = screened(land_use=drawn("Fggg"), classes={"forest": "grassland"})
    assert statuses(result, FOREST, "unused settings") == ["fail", "warning"]


@pytest.mark.parametrize(("year", "wetland_ha"), [(1992, 0), (2020, 1)])
def test_water_on_a_map_of_the_last_century_is_not_wetland_today(year, wetland_ha):
    result = screened(land_cover=[drawn("Wggg", year=year)])
    assert result.value("A_wetland") == pytest.approx(wetland_ha)


def test_sea_on_one_map_does_not_hide_land_that_the_strata_would_plant():
    result = screened(**CASES[rules.NO_SEA], strata=strata())
    assert (result.value("A_wetland"), *statuses(result, WETLAND)) == (pytest.approx(1), "fail")


def test_real_tree_cover_and_loss_rule_out_forest_and_clear_nothing(shared):
    folder, name = shared / "data/open/dominican_neiba", "Hansen_GFC-2023-v1.11_{}_20N_080W.tif"
    with rasterio.open(folder / name.format("treecover2000")) as cover:
        boundary, forest_share = shapely.box(*cover.bounds), (cover.read(1) >= 30).mean()
    result = gb.eligibility(
        boundary=gb.Layer(boundary, crs=4326),
        tree_cover=gb.Layer(folder / name.format("treecover2000"), year=2000, min_cover=0.3),
        loss_year=folder / name.format("lossyear"),
    )
    # The share of cells, which differ in area by under 0.1 % across the extract.
    assert result.value("A_forest") / result.value("A_boundary") == pytest.approx(forest_share, rel=1e-3)
    assert result.value("A_unproven") == pytest.approx(result.value("A_eligible"))
