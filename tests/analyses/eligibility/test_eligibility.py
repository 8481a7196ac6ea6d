"""Expected areas are counted from the cells, each one hectare, under TOOL16 paras 9 to 11."""

import numpy as np
import pytest
import rasterio
import shapely

import geo_biomass as gb
from tests.analyses.hectare_maps import finding, raster, strips

WETLAND, ORGANIC, FLOODED, FOREST, PLANTATION = (f"TOOL16 para 9({letter})" for letter in "abcef")
CLASSES = {"F": "forest", "P": "forest_plantation", "W": "wetland", "g": "grassland", "x": "pasture"}
SOILS = {"O": "organic", "h": "hac", "w": "wetland"}


def drawn(letters, classes=CLASSES, **keys):
    """A letter for each cell; `?` has no data."""
    legend = {ord(letter): classes[letter] for letter in set(letters) - {"?"}}
    return gb.Layer(raster([ord(letter) for letter in letters], nodata=ord("?")), legend=legend, **keys)


def screened(**changes):
    """Four hectares on which every condition is shown to hold, but for the changes."""
    settings = {
        "boundary": strips((0, 4)),
        "land_cover": [drawn("gggg", year=1989)],
        "land_use": drawn("gggg"),
        "soil": drawn("hhww", SOILS),
        "flood_irrigation": strips((7, 8)),
    }
    return gb.eligibility(**settings | changes)


def statuses(result, *rules):
    return [finding(result, rule).status for rule in rules]


def test_clear_land_passes_and_wetland_soil_is_not_wetland():
    result = screened()
    assert statuses(result, WETLAND, ORGANIC, FLOODED, FOREST) == ["pass"] * 4
    assert [result.value(f"A_{part}") for part in ("eligible", "ineligible", "unproven")] == pytest.approx(
        [4, 0, 0]
    )
    assert result.layer("ineligible").empty


def test_each_kind_is_measured_and_drawn_and_counts_once_in_the_total():
    result = screened(land_use=drawn("WWFg"), soil=drawn("hOOh", SOILS), flood_irrigation=strips((2.5, 3.25)))
    expected_ha = {"wetland": 2, "organic_soil": 2, "forest": 1, "flood_irrigation": 0.75}
    layer = result.layer("ineligible").to_crs(6933)
    for kind, area_ha in expected_ha.items():
        assert result.value(f"A_{kind}") == pytest.approx(area_ha)
        assert layer[layer[kind] == 1].area.sum() / 1e4 == pytest.approx(area_ha)
    assert result.value("A_ineligible") == pytest.approx(3.25) == layer.area_ha.sum()
    assert result.table("eligibility_areas").area_ha.sum() == pytest.approx(4)
    assert statuses(result, WETLAND, ORGANIC, FLOODED, FOREST) == ["fail"] * 4


@pytest.mark.parametrize("area_ha, status", [(0.0009, "pass"), (0.0011, "fail")])
def test_a_sliver_is_reported_but_decides_no_finding(area_ha, status):
    result = screened(wetland=strips((4 - area_ha, 5)))
    assert result.value("A_wetland") == pytest.approx(area_ha, rel=1e-4)
    assert statuses(result, WETLAND) == [status]


def test_with_no_maps_every_condition_needs_evidence():
    result = gb.eligibility(boundary=strips((0, 4)))
    assert statuses(result, WETLAND, ORGANIC, FLOODED, FOREST, "TOOL16 para 11") == ["needs_evidence"] * 5
    assert result.value("A_unproven") == pytest.approx(4)
    assert result.table().area_ha.isna().all()


def test_evidence_closes_a_gap_but_never_overrules_a_map():
    evidence = {"flood_irrigation": "Irrigation register", "wetland": "Survey"}
    result = screened(flood_irrigation=None, land_use=drawn("Wggg"), evidence=evidence)
    assert statuses(result, FLOODED, WETLAND) == ["pass", "fail"]
    assert "Irrigation register" in finding(result, FLOODED).message


@pytest.mark.parametrize("letters", ["gg?g", "ggg"])
def test_a_gap_in_a_map_needs_evidence(letters):
    result = screened(land_use=drawn(letters), soil=drawn(letters.replace("g", "h"), SOILS))
    assert statuses(result, WETLAND, ORGANIC, FOREST) == ["needs_evidence"] * 3
    assert "On 1 ha" in finding(result, FOREST).message
    assert result.value("A_unproven") == pytest.approx(1)


def test_a_class_of_unknown_meaning_is_not_taken_for_clear_land():
    assert "unknown classes pasture" in finding(screened(land_use=drawn("gxxg")), FOREST).message
    assert statuses(screened(land_use=raster([10, 10, 30, 30])), FOREST, WETLAND) == ["needs_evidence"] * 2
    assert statuses(screened(land_use=drawn("gxxg"), classes={"Pasture": "grassland"}), FOREST) == ["pass"]
    assert screened(land_use=drawn("gxxg"), classes={"pasture": "forest"}).value("A_forest") == pytest.approx(
        2
    )


@pytest.mark.parametrize(
    "standard, when, status",
    [
        ("cdm", {"year": 1989}, "pass"),
        ("cdm", {"year": 1990}, "needs_evidence"),
        ("t-ver", {"year": 2021}, "pass"),
        ("t-ver", {"year": 2022}, "needs_evidence"),
        ("t-ver", {"date": "2022-05-25"}, "pass"),
        ("t-ver", {"date": "2022-05-26"}, "needs_evidence"),
    ],
)
def test_maps_that_begin_after_the_cut_off_never_pass(standard, when, status):
    assert statuses(screened(standard=standard, land_cover=drawn("gggg", **when)), FOREST) == [status]


@pytest.mark.parametrize("standard, forest_ha", [("cdm", 3), ("t-ver", 1)])
def test_forest_counts_from_each_standards_cut_off(standard, forest_ha):
    maps = {1985: "FFgg", 1989: "gFgg", 2005: "ggFW", 2021: "gggg", 2023: "gggF"}
    result = screened(standard=standard, land_cover=[drawn(cells, year=year) for year, cells in maps.items()])
    assert result.value("A_forest") == pytest.approx(forest_ha)
    assert result.value("A_wetland") == 0
    assert result.value("A_unproven") == 0


def test_the_thai_standard_reports_rai():
    result = screened(standard="t-ver", land_use=drawn("Fggg"))
    assert result.value("A_ineligible_rai") == pytest.approx(6.25)
    assert result.table("eligibility_areas").area_rai.sum() == pytest.approx(25)


def by_trees(cover, losses, standard="t-ver", **keys):
    tree_cover = gb.Layer(raster(cover), year=2000, min_cover="30%", **keys)
    return screened(
        standard=standard, land_use=None, land_cover=None, tree_cover=tree_cover, loss_year=losses
    )


@pytest.mark.parametrize("losses", [raster([0, 21, 22, 0], nodata=0), raster([0, 2021, 2022, 0])])
def test_tree_cover_is_forest_from_the_threshold_until_its_loss(losses):
    assert by_trees([30, 80, 80, 29], losses).value("A_forest") == pytest.approx(2)
    assert by_trees([30, 80, 80, 29], losses, "cdm").value("A_forest") == pytest.approx(3)


def test_tree_cover_of_2000_can_pass_only_under_the_thai_cut_off():
    thai, cdm = (by_trees([10, 0, 29, 5], raster([0] * 4), standard) for standard in ("t-ver", "cdm"))
    assert statuses(thai, FOREST, "age of the maps") == ["pass", "warning"]
    assert statuses(cdm, FOREST) == ["needs_evidence"]


def test_a_later_loss_below_the_threshold_needs_evidence():
    result = by_trees([10, 10, 10, 10], raster([0, 5, 23, 0]))
    assert "On 1 ha" in finding(result, FOREST).message
    assert result.value("A_forest") == 0


def test_tree_cover_in_fractions_is_refused_until_its_unit_is_given():
    cover, losses = np.array([0.3, 0.29, 0, 0.9], "float32"), raster([0] * 4)
    with pytest.raises(gb.InputError, match='unit = "fraction"'):
        by_trees(cover, losses)
    assert by_trees(cover, losses, unit="fraction").value("A_forest") == pytest.approx(2)


@pytest.mark.parametrize("year, is_stale", [(2022, False), (2021, True)])
def test_an_old_latest_map_is_warned_of(year, is_stale):
    maps = [drawn("gggg", year=1989), drawn("gggg", year=year)]
    result = screened(land_use=None, land_cover=maps, crediting={"start": 2027, "years": 7})
    assert ("age of the maps" in [found.rule for found in result.findings]) == is_stale


@pytest.mark.parametrize("plantation", [{"land_use": drawn("PPFg")}, {"forest_plantation": strips((0, 2))}])
def test_a_forest_plantation_is_excepted_only_on_evidence(plantation):
    settings = {"land_cover": drawn("FFFg", year=1989), "soil": drawn("Ohhh", SOILS), **plantation}
    without, cited = screened(**settings), screened(**settings, evidence={"forest_plantation": "Annex 4"})
    assert [result.value("A_ineligible") for result in (without, cited)] == pytest.approx([3, 2])
    assert statuses(without, PLANTATION) + statuses(cited, PLANTATION, FOREST) == [
        "needs_evidence",
        "pass",
        "fail",
    ]
    assert [cited.value(f"A_{kind}") for kind in ("forest_plantation", "forest")] == pytest.approx([2, 1])


@pytest.mark.parametrize("year", [1989, 2005])
def test_a_plantation_that_is_gone_is_former_forest(year):
    result = screened(land_cover=drawn("Pggg", year=year), evidence={"forest_plantation": "Annex 4"})
    assert result.value("A_forest") == pytest.approx(1)


@pytest.mark.parametrize(
    "changes, status",
    [
        ({"desalination": False}, "needs_evidence"),
        ({"evidence": {"desalination": "Water report"}}, "pass"),
        ({"desalination": True, "evidence": {"desalination": "Water report"}}, "fail"),
        ({"desalination": True, "standard": "t-ver"}, "pass"),
    ],
)
def test_desalination_is_a_condition_of_the_cdm_alone(changes, status):
    assert statuses(screened(**changes), "TOOL16 para 11") == [status]


def test_a_mask_may_be_a_raster_of_ones_and_zeros():
    result = screened(flood_irrigation=raster([1, 0, 0, 9], nodata=9))
    assert [result.value("A_flood_irrigation"), result.value("A_unproven")] == pytest.approx([1, 1])


def test_parcels_are_reported_apart_and_shared_ground_counts_once():
    parcels = gb.Layer(strips((0, 2), (1, 4), name=["west", "east"]), id="name")
    result = screened(boundary=parcels, land_use=drawn("gFFF"))
    assert [result.value("A_ineligible", scope) for scope in ("west", "east", "all")] == pytest.approx(
        [1, 2, 3]
    )


def test_the_layers_of_strata_are_used_and_ineligible_land_is_left_out_of_them():
    grass = {"use": "grassland", "management": "non_degraded"}
    strata = {
        "boundary": strips((0, 4)),
        "climate": "tropical_moist",
        "soil": drawn("hhhh", SOILS),
        "land_use": drawn("xxxW"),
    }
    strata |= {"baseline": {"pasture": grass}, "project": grass, "exclude_ineligible": True}
    result = gb.eligibility(
        strata=strata, land_cover=drawn("Fggg", year=1989), flood_irrigation=strips((1, 1.5))
    )
    assert statuses(result, WETLAND, ORGANIC, FLOODED, FOREST) == ["warning", "pass", "warning", "warning"]
    assert gb.stratify(eligibility=result, **strata).value("A_SOC") == pytest.approx(1.5)


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"boundary": None}, "no `boundary` is given"),
        ({"land_cover": drawn("gggg")}, "when the map was made"),
        ({"land_cover": drawn("gggg", date="25/5/2022")}, "not a date"),
        ({"tree_cover": gb.Layer(raster([50] * 4), year=2000)}, "`min_cover` is needed"),
        ({"tree_cover": gb.Layer(raster([50] * 4), year=2000, min_cover=30)}, "write 0.3"),
        ({"tree_cover": gb.Layer(raster([50] * 4), year=2000, min_cover=0.3, unit="fraction")}, "above 1"),
        ({"loss_year": raster([0] * 4)}, "Give `tree_cover` too"),
        (
            {
                "tree_cover": gb.Layer(raster([50] * 4), year=2000, min_cover=0.3),
                "loss_year": raster([2.5] * 4),
            },
            "resampled by averaging",
        ),
        ({"wetland": raster([0, 1, 2, 0])}, "1 marks the land"),
        ({"wetland": drawn("WWgg")}, "`inside` and `outside`"),
        ({"wetland": gb.Layer(shapely.Point(50, 50), crs=6933)}, "have no area"),
        ({"classes": {"teak": "plantation"}}, "Did you mean 'forest_plantation'"),
    ],
)
def test_bad_eligibility_maps_are_refused(changes, message):
    with pytest.raises(gb.InputError, match=message):
        screened(**changes)


def test_a_map_that_misses_the_boundary_of_strata_is_refused():
    grass = {"use": "grassland", "management": "non_degraded"}
    strata = {
        "boundary": strips((0, 4)),
        "climate": "tropical_moist",
        "soil": "hac",
        "land_use": drawn("gggg"),
    }
    elsewhere = gb.Layer(raster([1], west=90_000), legend={1: "forest"}, year=1989)
    with pytest.raises(gb.InputError, match="land_cover"):
        gb.eligibility(
            strata=strata | {"baseline": {"grassland": grass}, "project": grass}, land_cover=elsewhere
        )


def test_real_tree_cover_agrees_with_a_count_of_its_cells(shared):
    path = shared / "data/dominican_neiba/Hansen_treecover2000.tif"
    with rasterio.open(path) as source:
        boundary, cover = gb.Layer(shapely.box(*source.bounds), crs=4326), source.read(1)
    result = gb.eligibility(boundary=boundary, tree_cover={"path": path, "year": 2000, "min_cover": "30%"})
    share = result.value("A_forest") / result.value("A_boundary")
    assert share == pytest.approx(
        (cover >= 30).mean(), rel=1e-3
    )  # the cells differ in area by less than this


def test_past_the_limit_on_vertices_the_areas_stay_exact_and_a_raster_is_given(monkeypatch):
    monkeypatch.setattr("geo_biomass.spatial.drawing.VERTEX_LIMIT", 1)
    result = screened(land_use=drawn("FgWg"), boundary=strips((0.3, 4)))
    assert result.value("A_ineligible") == pytest.approx(1.7)
    assert {"forest", "wetland"} <= set(result.rasters[0].classes.values())
    assert "approximate" in result.layers[0].note
