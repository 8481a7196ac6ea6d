"""Expected tonnes are worked out from TOOL16 para 64(e)(i) and the symmetry of the maps."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Geod

import geo_biomass as gb
from tests.analyses.hectare_maps import finding, raster

RULE, OUTSIDE, COVERAGE = "TOOL16 para 64(e)(i)", "TOOL16 para 16(d)", "coverage of the region"


@pytest.fixture(scope="module")
def region():
    return gb.project_region(lon=0, lat=0)


def place(name="mill", km=100, **tonnes):
    lon, lat, _ = Geod(ellps="WGS84").fwd(0, 0, 37, km * 1000)
    return {"name": name, "type": "husks", "lon": lon, "lat": lat, **tonnes}


def features(shapes, tonnes, **keys):
    frame = gpd.GeoDataFrame({"t": tonnes}, geometry=shapes, crs=4326)
    return gb.Layer(frame, field="t", type="husks", **keys)


@pytest.mark.parametrize(
    "available_t, status, fate", [(1250, "pass", "as stated"), (1249.99, "warning", "B4")]
)
def test_a_surplus_of_exactly_25_percent_passes_counting_the_projects_own_use(
    region, available_t, status, fate
):
    places = [place(available_t=available_t, utilised_t=700)]
    result = gb.surplus(project_region=region, places=places, own_use_t=300)
    assert result.value("utilised_t", "husks") == 1000
    assert finding(result, RULE, "husks").status == status
    assert list(result.table().fate) == [fate]


def test_a_place_outside_the_region_is_flagged_and_not_counted(region):
    places = [place("edge", 250, available_t=10, utilised_t=1), place("beyond", 250.002, available_t=500)]
    result = gb.surplus(project_region=region, places=places, own_use_t=0)
    assert result.value("available_t", "husks") == 10
    message = finding(result, OUTSIDE, "husks").message
    assert "beyond" in message
    assert "edge" not in message


def test_points_count_across_the_antimeridian():
    mills = features(
        [shapely.Point(-179, 0), shapely.MultiPoint([(179, 0), (170, 0)]), shapely.Point(1, 0)], [1, 20, 300]
    )
    result = gb.surplus(project_region={"lon": 179.5, "lat": 0}, available=mills, own_use_t=1)
    assert result.value("available_t", "husks") == 1 + 20 / 2
    assert finding(result, COVERAGE, "husks").status == "needs_evidence"


def test_districts_are_apportioned_by_true_area(region):
    districts = [shapely.box(0, 0, 4, 4), shapely.box(-1, -1, 0, 0), shapely.box(10, 0, 11, 1)]
    result = gb.surplus(
        project_region=region,
        available=features(districts, [8000, 500.5, 70], residue_ratio=0.2),
        utilised=features(districts, [0, 100, 0]),
        own_use_t=0,
    )
    # The first district holds a quarter of the region.
    district_m2, _ = Geod(ellps="WGS84").geometry_area_perimeter(shapely.segmentize(districts[0], 0.001))
    share = region.value("A_region") / 4 / (district_m2 / 1e4)
    assert result.value("available_t", "husks") == pytest.approx(0.2 * (8000 * share + 500.5), rel=1e-6)
    assert result.table("surplus_sources").counted_t[:3].sum() == pytest.approx(
        result.value("available_t", "husks")
    )
    assert "feature 3" in finding(result, OUTSIDE, "husks").message
    assert "covers 31.3 % of the region" in finding(result, COVERAGE, "husks").message


@pytest.mark.parametrize("unit, value", [("per_cell", 20_000), ("per_ha", 2), ("per_km2", 200)])
def test_a_production_raster_is_summed_inside_the_region(region, unit, value):
    production = raster(np.full((80, 80), float(value)), cell=10_000, west=-400_000, north=400_000)
    layer = gb.Layer(production, type="husks", unit=unit)
    result = gb.surplus(project_region=region, available=layer, places=[place(utilised_t=5)], own_use_t=0)
    assert result.value("available_t", "husks") == pytest.approx(2 * region.value("A_region"), rel=1e-6)
    assert COVERAGE not in [found.rule for found in result.findings]


def test_a_global_raster_counts_on_both_sides_of_the_antimeridian():
    fiji = gb.project_region(lon=179.5, lat=-16.6)
    world = gb.Layer(
        raster(np.ones((180, 360)), cell=1, west=-180, north=90, crs=4326), type="husks", unit="per_ha"
    )
    result = gb.surplus(project_region=fiji, available=world, own_use_t=1)
    assert result.value("available_t", "husks") == pytest.approx(fiji.value("A_region"), rel=1e-6)
    assert result.maps[0].fill.data.notnull().mean() == pytest.approx(
        np.pi / 4, rel=0.01
    )  # a disc in a square


def test_a_raster_that_covers_half_the_region_is_reported(region):
    use = raster(np.ones((40, 80)), cell=10_000, west=-400_000, north=400_000)
    result = gb.surplus(
        project_region=region, utilised=gb.Layer(use, type="husks", unit="per_ha"), own_use_t=0
    )
    assert "covers 50.0 % of the region" in finding(result, COVERAGE, "husks").message
    assert finding(result, RULE, "husks").status == "warning"


def test_types_are_tested_apart_however_they_are_spelt(region):
    places = [
        place(available_t=10),
        place("kiln", utilised_t=4) | {"type": "Husks"},
        place(utilised_t=3) | {"type": "bark"},
    ]
    result = gb.surplus(project_region=region, places=places, own_use_t={"HUSKS": 1, "bark": 0})
    assert result.table()[["type", "available_t", "utilised_t"]].values.tolist() == [
        ["husks", 10, 5],
        ["bark", 0, 3],
    ]


@pytest.mark.parametrize("available_t, leakage_tco2e", [(125, 0), (124, 100 * 15 * 0.1)])
def test_a_residue_without_a_surplus_falls_to_b4_and_causes_leakage(region, available_t, leakage_tco2e):
    surplus = gb.surplus(project_region=region, places=[place(available_t=available_t)], own_use_t=100)
    residues = [{"type": "Husks", "origin": "mill", "fate": "B1", "dry_t": 100, "ncv_gj_per_t": 15}]
    crediting = {"start": 2027, "years": 7}
    result = gb.tool16(surplus=surplus, residues=residues, leakage_ef_tco2_per_gj=0.1, crediting=crediting)
    assert result.value("LE_BR_Div", year=2027) == pytest.approx(leakage_tco2e)


POINT = [shapely.Point(0, 0)]
NEGATIVE = raster(np.full((80, 80), -1.0), cell=10_000, west=-400_000, north=400_000)


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"project_region": None}, "Add \\[project_region\\]"),
        ({"places": None}, "no residues are given"),
        ({"places": [place()]}, "neither available_t nor utilised_t"),
        ({"own_use_t": None}, "own use of husks"),
        ({"own_use_t": {"husk": 1}}, "Did you mean 'husks'"),
        ({"available": features(POINT, [1]) | {"type": "bark"}}, "one number for several types"),
        ({"available": features(POINT, [-1])}, "t of feature 1: -1 is negative"),
        ({"available": features(POINT * 2, [1, None])}, "no t for feature 2"),
        ({"available": features(POINT, [1], unit="per_ha")}, "`unit` is for rasters"),
        ({"available": features([shapely.LineString([(0, 0), (1, 1)])], [1])}, "points or polygons"),
        ({"available": {"path": features(POINT, [1])["path"], "type": "husks"}}, "which `field`"),
        ({"available": gb.Layer(NEGATIVE, type="husks")}, "in each cell or a density"),
        ({"available": gb.Layer(NEGATIVE, type="husks", unit="per_ha")}, "negative tonnes"),
    ],
)
def test_bad_residue_figures_are_refused(region, changes, message):
    with pytest.raises(gb.InputError, match=message):
        gb.surplus(**{"project_region": region, "places": [place(available_t=1)], "own_use_t": 0} | changes)


SQUARE = shapely.box(0, 0, 1, 1)
CROPS = gb.Layer(
    raster(np.ones((80, 80)), cell=10_000, west=-400_000, north=400_000), type="husks", unit="per_cell"
)


@pytest.mark.parametrize(
    "available, is_doubted",
    [
        (features([SQUARE, shapely.box(0, -1, 1, 0)], [1, 1]), False),
        (features([SQUARE, shapely.box(0, 0, 0.5, 0.5)], [1, 1]), True),
        ([features([SQUARE], [1]), features([shapely.Point(0.5, 0.5)], [1])], True),
        ([features([SQUARE], [1]), features([shapely.Point(-1, 0)], [1])], False),
        ([CROPS, features([SQUARE], [1])], True),
        ([CROPS, features(POINT, [1])], True),
    ],
)
def test_supply_that_is_given_twice_for_the_same_ground_is_named(region, available, is_doubted):
    result = gb.surplus(project_region=region, available=available, own_use_t=1)
    assert ("supply counted twice" in [found.rule for found in result.findings]) == is_doubted


@pytest.mark.parametrize("source, is_doubted", [(None, True), ("District survey, 2026", False)])
def test_a_region_without_other_users_needs_a_survey(region, source, is_doubted):
    places = [place(available_t=10, utilised_t=0, source=source), place("far", 300, utilised_t=5)]
    result = gb.surplus(project_region=region, places=places, own_use_t=1)
    assert (COVERAGE in [found.rule for found in result.findings]) == is_doubted
