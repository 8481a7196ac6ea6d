"""The map path, on the 4 by 2 km map of conftest.py. Expected areas are counted from its cells by hand."""

import numpy as np
import pytest
import shapely
from pytest import approx

import geo_biomass as gb

AREA = 1e-6  # the overlay's tolerance
REACH = 2e-3  # and that of land within a distance
LEGEND = {1: "woods", 2: "farms", 3: "lake"}


def values(result, scope, *symbols, year=None):
    return [result.value(symbol, scope, year) for symbol in symbols]


@pytest.fixture
def road(shapes):
    """Along the south edge, 100 m outside the regions."""
    return shapes(shapely.LineString([(-3000, -100), (7000, -100)]))


def test_without_access_all_unprotected_land_is_accessible(mapped, found):
    result = mapped()
    assert values(result, "East", "F_forest", "F_other", "A_no_supply", "RB", "fNRB") == approx(
        [100, 200, 100, 300, 0.5], AREA
    )
    assert values(result, "all", "P_forest", "RB", "A_region") == approx([0, 1100, 800], AREA)
    assert "100 ha of lake" in found(result, "TOOL30 para 19").message


def test_protected_and_remote_land_are_reported_apart_and_count_once(mapped, shapes, road):
    reserves = [shapes((0, 0, 500, 2000)), shapes((0, 0, 500, 1000))]
    result = mapped(protected=reserves, access=gb.Layer(road, within_km=0.6))
    # West: 100 ha are protected. Of the other 300, a strip of 1.5 by 0.5 km is within reach.
    assert values(result, "West", "P_protected", "P_remote", "P_forest", "RB") == approx(
        [100, 225, 325, 150], REACH
    )
    balance = result.table("fnrb_area_balance").set_index("region")
    assert list(balance.drop(columns="A_region").sum(axis=1)) == approx([400, 400, 800], AREA)


def test_each_access_layer_has_its_own_reach(mapped, shapes, road):
    river = shapes(shapely.LineString([(-3000, 2000), (7000, 2000)]))
    result = mapped(access=[gb.Layer(road, within_km=0.6), gb.Layer(river, within_km=0.25)])
    assert result.value("P_remote", "West") == approx(400 - 100 - 50, REACH)


def test_reach_in_hours(mapped, road):
    # On flat ground a walker takes 0.8 s a metre, so 600 m takes 480 s.
    result = mapped(access=gb.Layer(road, within_hours=480 / 3600))
    assert result.value("P_remote", "West") == approx(300, REACH)


def test_accessible_layer_is_the_land_that_supplies_wood(mapped, road):
    result = mapped(access=gb.Layer(road, within_km=0.6))
    layer = result.layer("accessible").to_crs(road.crs).set_index(["region", "category"])
    assert dict(layer.area / 1e4) == approx({("West", "forest"): 100, ("East", "other"): 100}, REACH)
    assert list(layer["area_ha"]) == approx(list(layer.area / 1e4), 1e-4)
    assert list(result.layer("fnrb")["fNRB"]) == [result.value("fNRB", name) for name in ("West", "East")]


def test_land_without_a_class_is_reported(mapped, raster, found):
    result = mapped(land_cover=gb.Layer(raster([[1, 0, 1], [1, 1, 2]], nodata=0), legend=LEGEND))
    assert [result.value("A_unclassified", name) for name in ("West", "East")] == approx([100, 200], AREA)
    assert "100 ha of no_data" in found(result, "unclassified land", "West").message
    assert "200 ha of not_covered" in found(result, "unclassified land", "East").message


def test_every_class_that_occurs_needs_a_growth_row(mapped):
    with pytest.raises(gb.InputError, match=r"(?s)200 ha of farms.*100 ha of lake"):
        mapped(growth=[{"class": "woods", "category": "forest", "mai_t_per_ha": 2}])


def test_ecological_zones_choose_the_growth(mapped, shapes):
    zones = shapes(
        (0, 0, 1000, 2000), (1000, 0, 2500, 2000), zone=["Tropical rainforest", "Tropical dry forest"]
    )
    growth = [
        {"class": "woods", "category": "forest", "mai_t_per_ha": "ipcc"},
        {"class": "farms", "category": "other", "mai_t_per_ha": 0.5},
        {"class": "lake", "category": "none"},
    ]
    result = mapped(ecological_zones=gb.Layer(zones, field="zone"), growth=growth, continent="Africa")
    # IPCC Table 4.9, Africa: the means of secondary forest are 5.55 and 2.75 t/ha.
    assert result.value("RB", "West") == approx(200 * 5.55 + 200 * 2.75, AREA)
    # Outside the zones, the woods have no growth to take, while the farms need no zone.
    assert values(result, "East", "A_unclassified", "RB") == approx([50, 50 * 2.75 + 200 * 0.5], AREA)


def test_tree_cover_defines_forest(mapped, raster):
    cover = gb.Layer(raster([[30, 29, 80, 0], [200, 100, 45, 5]]), threshold="30%")
    growth = [
        {"class": "forest", "category": "forest", "mai_t_per_ha": 2},
        {"class": "non_forest", "category": "other", "mai_t_per_ha": 0.1},
    ]
    alone = mapped(land_cover=None, tree_cover=cover, growth=growth)
    assert values(alone, "all", "F_forest", "F_other", "A_unclassified") == approx([400, 300, 100], AREA)
    growth += [
        {"class": "woods", "category": "forest", "mai_t_per_ha": 9},
        {"class": "farms", "category": "other", "mai_t_per_ha": 0.5},
        {"class": "lake", "category": "none"},
    ]
    assert mapped(tree_cover=cover, growth=growth).value("RB") == approx(
        400 * 2 + 100 * 0.1 + 100 * 0.5, AREA
    )


def test_dated_layers_give_a_value_a_year(mapped, raster, shapes):
    maps = [
        gb.Layer(raster([[1, 1, 1, 3], [1, 1, 2, 2]]), legend=LEGEND, year=2027),
        gb.Layer(raster([[1, 1, 1, 3], [2, 1, 2, 2]]), legend=LEGEND, year=2028),
    ]
    reserve = gb.Layer(shapes((0, 1000, 1000, 2000)), from_year=2029)
    result = mapped(land_cover=maps, protected=reserve, years=[2027, 2028, 2029])
    assert [result.value("RB", "West", year) for year in (2027, 2028, 2029)] == approx([800, 650, 450], AREA)
    mean = mapped(land_cover=maps, year=2027, extent_at="mean")
    assert values(mean, "West", "F_forest", "F_other", "RB") == approx([350, 50, 725], AREA)


@pytest.mark.parametrize(("unit", "factor"), [("per_cell", 1), ("per_km2", 1), ("per_ha", 0.01)])
def test_households_from_a_population_raster(mapped, raster, shapes, unit, factor):
    regions = gb.Layer(shapes((0, 0, 1500, 2000), (1500, 0, 4000, 2000), name=["West", "East"]), id="name")
    people = gb.Layer(raster(np.array([[100.0, 200, 0, 0], [100, 200, 300, 100]]) * factor), unit=unit)
    rates = [{"household_size": 5, "wood_user_share": 0.9, "fuelwood_t_per_household": 4}]
    result = mapped(regions=regions, population=people, consumption=rates)
    assert [result.value("N", name) for name in ("West", "East")] == approx(
        [400 / 5 * 0.9, 600 / 5 * 0.9], AREA
    )
    assert result.value("H") == approx(1000 / 5 * 0.9 * 4, AREA)


def test_population_needs_its_unit_and_the_share_that_uses_wood(mapped, raster):
    people = raster(np.ones((2, 4)))
    with pytest.raises(gb.InputError, match="in each cell or a density"):
        mapped(population=people)
    with pytest.raises(gb.InputError, match="Add wood_user_share"):
        mapped(population=gb.Layer(people, unit="per_cell"), consumption=[{"fuelwood_t_per_person": 1}])


def test_a_row_of_commercial_use_keeps_the_regions_mapped_households(mapped, raster):
    people = gb.Layer(raster(np.full((2, 4), 100.0)), unit="per_cell")
    rows = [
        {"wood_user_share": 1, "fuelwood_t_per_person": 2},
        {"region": "East", "commercial_fuelwood_t": 50},
    ]
    result = mapped(population=people, consumption=rows)
    assert values(result, "East", "H_household", "CE") == approx([800, 50], AREA)  # 400 people at 2 t


def test_overlapping_regions_count_once_in_the_total(mapped, raster, shapes, found):
    regions = gb.Layer(shapes((0, 0, 3000, 2000), (2000, 0, 4000, 2000), name=["West", "East"]), id="name")
    people = gb.Layer(raster(np.full((2, 4), 100.0)), unit="per_cell")
    result = mapped(
        regions=regions, population=people, consumption=[{"wood_user_share": 1, "fuelwood_t_per_person": 2}]
    )
    assert values(result, "West", "F_forest", "RB", "H") == approx([500, 1050, 1200], AREA)
    assert values(result, "East", "F_forest", "RB", "H") == approx([100, 300, 800], AREA)
    assert values(result, "all", "F_forest", "RB", "H", "A_region") == approx([500, 1100, 1600, 800], AREA)
    assert result.layer("accessible")["area_ha"].sum() == approx(700, AREA)
    assert "200 ha" in found(result, "overlapping regions").message
    assert "overlapping regions, consumption" not in {finding.rule for finding in result.findings}


def test_tabled_use_of_overlapping_regions_is_added_and_its_doubt_is_measured(mapped, shapes, found):
    regions = gb.Layer(shapes((0, 0, 3000, 2000), (2000, 0, 4000, 2000), name=["West", "East"]), id="name")
    result = mapped(regions=regions)
    assert result.value("H") == 1600
    # Half of East is in West, so 300 of its 600 t may be repeated: (1,300 - 1,100) / 1,300 against 500 / 1,600.
    assert (
        "H is 1,300 t/yr and fNRB is 0.154, not 0.31"
        in found(result, "overlapping regions, consumption").message
    )


def test_rows_for_regions_that_where_leaves_out_are_set_aside(mapped, shapes, found):
    both = shapes((0, 0, 2000, 2000), (2000, 0, 4000, 2000), name=["West", "East"])
    west = gb.Layer(both, id="name", where="name = 'West'")
    result = mapped(regions=west)
    assert values(result, "all", "H", "RB") == approx([1000, 800], AREA)
    assert "row 2" in found(result, "unused rows: consumption").message
    with pytest.raises(gb.InputError, match="no region 'East'"):
        mapped(regions=gb.Layer(both[:1], id="name"))
    with pytest.raises(gb.InputError, match="Did you mean 'West'"):
        mapped(regions=west, consumption=[{"region": "Wests", "household_wood_t": 1}])


def test_an_area_with_no_names_may_be_called_all(mapped, shapes):
    result = mapped(
        regions=shapes((0, 0, 4000, 2000)), consumption=[{"region": "All", "household_wood_t": 2200}]
    )
    assert {figure.scope for figure in result.figures} == {"all"}
    assert result.value("fNRB") == approx(0.5, AREA)  # RB is 1,100 t


def test_the_caveat_has_no_instructions(mapped, shapes, found):
    result = mapped(protected=shapes((0, 0, 1000, 1000)))
    assert "`country`" not in result.caveat
    assert "`country`" in found(result, "TOOL33 default").message
    assert result.maps[-1].outlines[-1].title == "Protected land"


def test_regions_without_an_id_are_one_area(mapped, shapes):
    regions = shapes((0, 0, 2000, 2000), (2000, 0, 4000, 2000))
    assert mapped(regions=regions, consumption=[{"household_wood_t": 2200}]).value("fNRB") == approx(
        0.5, AREA
    )
    with pytest.raises(gb.InputError, match="names no regions"):
        mapped(regions=regions)


def test_cross_check_from_rasters(mapped, raster, found):
    loss, biomass = raster([[0, 12, 0, 0], [16, 20, 0, 21]]), raster([[9.0, 9, 9, 9], [30, 50, 9, 9]])
    result = mapped(
        deforestation={"forest_loss": loss, "biomass": biomass, "first_year": 2016, "last_year": 2020}
    )
    assert values(result, "all", "A_deforestation", "AGB_deforestation") == approx([200 / 5, 40], AREA)
    assert found(result, "TOOL30 para 13").status == "pass"
    masked = mapped(deforestation={"forest_loss": loss, "biomass_t_per_ha": 10, "years": 20})
    assert masked.value("B_deforestation") == approx(400 / 20 * 10, AREA)
    assert found(masked, "TOOL30 para 13").status == "needs_evidence"  # NRB is 500 t


def test_curve_against_the_access_distance(mapped, road):
    result = mapped(access=gb.Layer(road, within_km=0.6), access_curve=[0.35, 1.1, 5])
    curve = result.table("fnrb_access_curve").query("region == 'West'")
    assert list(curve["within_km"]) == [0.35, 0.6, 1.1, 5]
    assert list(curve["fNRB"]) == approx([0.9, 0.8, 0.6, 0.2], REACH)


def test_monte_carlo_overlays_nothing_again(mapped, monkeypatch):
    from geo_biomass.analyses.fnrb import measure

    calls = []
    for owner in (measure, measure.Canvas):
        monkeypatch.setattr(
            owner, "overlay", lambda *given, run=owner.overlay: calls.append(given) or run(*given)
        )
    result = mapped(uncertainty={"ranges": [{"input": "mai_t_per_ha", "class": "woods", "spread": 0.1}]})
    assert len(calls) == 1
    assert result.value("fNRB_low", "West") < 0.2 < result.value("fNRB_high", "West")


def test_layer_too_coarse_for_the_reach_is_warned_of(mapped, road, found):
    assert found(mapped(access=gb.Layer(road, within_km=0.6)), "access resolution").status == "warning"
    assert "access resolution" not in [f.rule for f in mapped(access=gb.Layer(road, within_km=20)).findings]


def test_no_accessible_land_can_still_be_written(mapped, shapes, tmp_path):
    result = mapped(protected=shapes((-1000, -1000, 5000, 3000)))
    assert (result.value("RB"), result.value("fNRB")) == (0, 1)
    assert result.layer("accessible").empty
    gb.write(result, tmp_path / "out")
    assert (tmp_path / "out" / "maps" / "accessible.png").is_file()


def test_extents_may_come_with_regions_to_draw(mapped):
    extents = [{"region": name, "class": "woods", "area_ha": 150} for name in ("west", "EAST")]
    layer = mapped(land_cover=None, extents=extents).layer("fnrb")
    assert dict(zip(layer["region"], layer["fNRB"], strict=True)) == approx({"West": 0.7, "East": 0.5})


def test_polygons_may_be_the_accessible_land_as_they_stand(mapped, shapes, road):
    result = mapped(access=gb.Layer(shapes((0, 0, 1500, 1000)), within_km=0))
    assert result.value("RB") == approx(150 * 2, AREA)
    with pytest.raises(gb.InputError, match="reach no land"):
        mapped(access=gb.Layer(road, within_km=0))
