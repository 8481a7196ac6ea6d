"""Expected distances are GeographicLib's, along the equator and meridians."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import geo_biomass as gb
from tests.analyses.hectare_maps import finding
from tests.spatial.test_routes import length_m

RULE = "haul distance"
PLANT = {"lon": 0, "lat": 0}
MILL = {"name": "mill", "lon": 0.3, "lat": 0.2}


def roads(*lines):
    return gpd.GeoDataFrame(geometry=[shapely.LineString(line) for line in lines], crs=4326)


CORNER = roads([(0, 0), (0.3, 0)], [(0.3, 0), (0.3, 0.19)])


def test_the_return_trip_is_twice_the_way_as_in_box_3():
    sources = [{"name": "plantation", "lon": 25 / 111.319490793, "lat": 0}]  # 25 km along the equator
    result = gb.haul(sources=sources, plant=PLANT, detour_factor=1)
    assert result.value("return_km", "plantation") == pytest.approx(50)


def test_without_roads_the_geodesic_takes_the_detour_factor():
    result = gb.haul(sources=pd.DataFrame([MILL]), plant=PLANT, detour_factor=1.3)
    assert result.value("one_way_km", "mill") == pytest.approx(1.3 * length_m((0, 0), (0.3, 0.2)) / 1000)
    assert list(result.table().method) == ["detour_factor"]


def test_the_way_by_road_includes_the_way_to_the_road():
    result = gb.haul(sources=[MILL], plant=PLANT, roads=CORNER, detour_factor=1.3)
    assert result.value("return_km", "mill") == pytest.approx(
        2 * length_m((0, 0), (0.3, 0), (0.3, 0.2)) / 1000
    )
    assert result.value("off_road_km", "mill") == pytest.approx(length_m((0.3, 0.19), (0.3, 0.2)) / 1000)
    assert finding(result, RULE, "mill").status == "pass"
    assert result.layer().geometry[0].length == pytest.approx(0.5)


def test_road_layers_in_different_crss_make_one_network():
    result = gb.haul(sources=[MILL], plant=PLANT, roads=[CORNER[:1].to_crs(3857), CORNER[1:]])
    assert result.value("road_km", "mill") == pytest.approx(length_m((0, 0), (0.3, 0), (0.3, 0.19)) / 1000)


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"roads": CORNER, "max_off_road_km": 1}, "do not reach mill: the nearest is 1.106 km"),
        ({"roads": CORNER[1:]}, "do not reach plant"),
        ({"roads": roads([(0, 0), (0.29, 0)], [(0.3, 0), (0.3, 0.2)])}, "do not connect"),
    ],
)
def test_a_source_that_the_roads_do_not_reach_is_reported(settings, cause):
    alone = gb.haul(sources=[MILL], plant=PLANT, **settings)
    assert finding(alone, RULE, "mill").status == "fail"
    assert cause in finding(alone, RULE, "mill").message
    assert [figure.symbol for figure in alone.figures] == ["geodesic_km"]

    with_factor = gb.haul(sources=[MILL], plant=PLANT, detour_factor=1.5, **settings)
    assert finding(with_factor, RULE, "mill").status == "warning"
    assert with_factor.value("return_km", "mill") == pytest.approx(3 * alone.value("geodesic_km", "mill"))


@pytest.mark.parametrize("north, status", [(0.1, "pass"), (0.101, "warning")])
def test_a_way_over_three_times_the_straight_line_is_doubted(north, status):
    loop = roads([(0, 0), (0, north), (0.1, north), (0.1, 0)])  # three times at 0.1007 degrees
    result = gb.haul(sources=[MILL | {"lon": 0.1, "lat": 0}], plant=PLANT, roads=loop)
    assert finding(result, RULE, "mill").status == status


def test_a_haul_may_go_by_way_of_a_processing_site():
    sources = [MILL | {"to": "Pellet works"}, {"name": "pellet works", "lon": 0.3, "lat": 0}]
    result = gb.haul(sources=sources, plant=PLANT, roads=CORNER)
    assert list(result.table().to) == ["pellet works", "plant"]
    expected_m = [length_m((0.3, 0.2), (0.3, 0)), length_m((0.3, 0), (0, 0))]
    assert list(result.table().one_way_km * 1000) == pytest.approx(expected_m)


def test_a_source_at_the_plant_has_no_distance_even_far_from_a_road():
    result = gb.haul(sources=[MILL | {"lat": 1}], plant={"lon": 0.3, "lat": 1}, roads=CORNER)
    assert result.value("return_km", "mill") == 0


def test_fields_are_hauled_from_their_centroid_across_the_antimeridian():
    halves = [shapely.box(179.9, -0.1, 180, 0.1), shapely.box(-180, -0.1, -179.7, 0.1)]
    fields = gpd.GeoDataFrame({"estate": ["Taveuni"] * 2}, geometry=halves, crs=4326)
    result = gb.haul(sources=gb.Layer(fields, id="estate"), plant={"lon": 179.5, "lat": 0}, detour_factor=1)
    assert result.value("one_way_km", "Taveuni") == pytest.approx(length_m((0, 0), (0.6, 0)) / 1000)
    assert result.layer().geometry[0].length == pytest.approx(0.6)


def test_the_region_gives_the_plant_and_flags_sources_outside_it():
    sources = [
        {"name": "near", "lon": 2.2457, "lat": 0},
        {"name": "far", "lon": 2.2459, "lat": 0},
    ]  # 250 km: 2.2458
    for region in (PLANT, gb.project_region(**PLANT)):
        result = gb.haul(sources=sources, project_region=region, detour_factor=1)
        assert [found.scope for found in result.findings if found.rule == "TOOL16 para 16(d)"] == ["far"]


TWO_POINTS = gpd.GeoDataFrame({"name": ["a", "a"]}, geometry=shapely.points([(0, 0), (1, 1)]), crs=4326)


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"detour_factor": None}, "neither `roads` nor `detour_factor`"),
        ({"detour_factor": 0.3}, "1.3 for roads that are 30 % longer"),
        ({"road_gap_m": 501}, "roads that do not meet"),
        ({"plant": None}, "no `plant` is given"),
        ({"plant": TWO_POINTS}, "Pick one with `where`"),
        ({"sources": TWO_POINTS}, "several points named 'a'"),
        ({"sources": TWO_POINTS[["geometry"]]}, "no field `name`"),
        ({"sources": []}, "no places"),
        ({"sources": [MILL, MILL]}, "rows 1 and 2 have the same name"),
        ({"sources": [MILL | {"name": "all"}]}, "reserved"),
        ({"sources": [MILL | {"to": "plnat"}]}, "Did you mean 'plant'"),
        ({"sources": [MILL | {"to": "mill"}]}, "in a circle"),
    ],
)
def test_bad_hauls_are_refused(changes, message):
    with pytest.raises(gb.InputError, match=message):
        gb.haul(**{"sources": [MILL], "plant": PLANT, "detour_factor": 1.3} | changes)


def test_real_roads_in_kenya_are_longer_than_the_straight_line(shared):
    towns = [{"name": "Nakuru", "lon": 36.07, "lat": -0.29}, {"name": "Mombasa", "lon": 39.66, "lat": -4.04}]
    result = gb.haul(
        sources=towns, plant={"lon": 36.82, "lat": -1.29}, roads=shared / "data/kenya/roads_kenya.geojson"
    )
    table = result.table()
    assert list(table.method) == ["road", "road"]
    assert (table.one_way_km / table.geodesic_km).between(1, 1.3).all()


@pytest.mark.parametrize("cited, status", [(None, "needs_evidence"), ("Odometer log, May 2026", "pass")])
def test_a_detour_factor_passes_only_on_a_reference_trip(cited, status):
    result = gb.haul(sources=[MILL], plant=PLANT, detour_factor=1.3, evidence={"detour_factor": cited})
    assert finding(result, RULE, "mill").status == status


def test_a_way_that_is_mostly_off_road_is_doubted():
    result = gb.haul(sources=[MILL], plant=PLANT, roads=CORNER[:1], max_off_road_km=30)
    assert finding(result, RULE, "mill").status == "warning"
