"""What open data needs: coarse zones, modelled people and national statistics. Values are worked out by hand."""

import numpy as np
import pytest
from pytest import approx

import geo_biomass as gb

AREA = 1e-5
IPCC = [
    {"class": "woods", "category": "forest", "mai_t_per_ha": "ipcc"},
    {"class": "farms", "category": "other", "mai_t_per_ha": "woods"},
    {"class": "lake", "category": "none"},
]
DRY_FOREST_MAI = (1.6 + 3.9) / 2  # Table 4.9
RATES = {"wood_user_share": 1, "fuelwood_t_per_person": 1}


@pytest.fixture
def zoned(mapped, shapes):
    """West is dry forest. East, with 300 ha that would supply wood, is in the zone of this FAO code."""

    def run(east, **changes):
        zones = shapes((0, 0, 2000, 2000), (2000, 0, 4000, 2000), code=[13, east]).dropna()
        layer = gb.Layer(zones, field="code", legend="fao-gez")
        return mapped(**{"country": "Kenya", "ecological_zones": layer, "growth": IPCC} | changes)

    return run


@pytest.mark.parametrize(
    ("code", "name", "status"),
    [(90, "Water", "warning"), (15, "Tropical desert", "warning"), (35, "Temperate mountain system", "fail")],
)
def test_a_zone_with_no_value_stops_no_run_and_is_named_once(zoned, found, code, name, status):
    result = zoned(code)
    assert (result.value("RB"), result.value("A_no_supply")) == approx((400 * DRY_FOREST_MAI, 400), AREA)
    finding = found(result, "TOOL30 table 5, zones with no value")
    assert finding.status == status
    assert f"{name} (300" in finding.message


def test_rows_by_zone_need_none_for_water(zoned):
    rows = [row | {"ecological_zone": "Tropical dry forest"} for row in IPCC]
    assert zoned(90, growth=rows).value("RB", "East") == 0


@pytest.mark.parametrize("east", [None, 90])
def test_gaps_and_water_take_the_nearest_zone_on_request(zoned, found, east):
    result = zoned(east, fill_nearest="ecological_zones")
    assert result.value("RB", "East") == approx(300 * DRY_FOREST_MAI, AREA)
    assert found(result, "filled from the nearest class: ecological_zones").message.startswith("400")


@pytest.fixture
def peopled(mapped, raster):
    """400 people in West, of whom 100 are in a town, and 800 in East, of whom 400 are."""

    def run(consumption, cells=((100, 100, 200, 200),) * 2, **population):
        layer = gb.Layer(raster(np.array(cells, float), nodata=-99999), unit="per_cell", **population)
        towns = gb.Layer(raster([[30, 11, 11, 30], [11, 11, 11, 30]]), legend={30: "urban", 11: "rural"})
        return mapped(population=layer, urban=towns, consumption=consumption, year=2022)

    return run


def test_urban_and_rural_rows_take_their_own_people(peopled):
    result = peopled(
        [
            {"group": "rural", "fuel": "fuelwood", "wood_user_share": 0.9, "fuelwood_t_per_person": 1},
            {"group": "Urban", "fuel": "fuelwood", "wood_user_share": 0.2, "fuelwood_t_per_person": 1},
            {"group": "Urban", "fuel": "charcoal", "wood_user_share": 0.5, "charcoal_t_per_person": 0.1},
        ]
    )
    assert result.value("H", "West") == approx(300 * 0.9 + 100 * 0.2 + 100 * 0.5 * 0.1 * 4, AREA)
    assert list(result.table("fnrb_people")["urban_share"]) == approx([0.25, 0.5], AREA)
    assert not {"consumption counted twice", "empty cells: consumption"} & {f.rule for f in result.findings}


def test_polygons_may_mark_the_towns(mapped, raster, shapes):
    people = gb.Layer(raster(np.full((2, 4), 100.0)), unit="per_cell")
    result = mapped(
        population=people, urban=shapes((0, 0, 500, 1000)), consumption=[RATES | {"group": "urban"}]
    )
    assert result.value("H") == approx(50, AREA)


def test_national_totals_are_shared_out_among_their_users(peopled):
    charcoal = {"fuel": "charcoal", "amount_t": 320, "urban_user_share": 0.5, "rural_user_share": 0.1}
    result = peopled([row | {"shared_by": "people"} for row in (charcoal, {"non_energy_t": 300})])
    # West has 50 + 30 of the 320 users, and a third of the people.
    assert [result.value(symbol, "West") for symbol in ("H_household", "NE")] == approx([80 * 4, 100], AREA)
    assert result.value("H") == approx(320 * 4 + 300)


@pytest.mark.parametrize(
    ("census", "people", "status"),
    [
        ([{"region": "west", "people": 1000}, {"region": "East", "people": 200}], [1000, 200], "pass"),
        ([{"people": 600}], [200, 400], "warning"),
        ([{"region": "West", "people": 1000}], [1000, 800], "warning"),
    ],
)
def test_people_are_scaled_to_a_census(peopled, found, census, people, status):
    result = peopled([RATES | {"group": "urban"}], census=census)
    assert list(result.table()["people"]) == approx(people, AREA)
    assert result.value("H") == approx(people[0] / 4 + people[1] / 2, AREA)
    assert found(result, "population by region").status == status


def test_a_misspelt_region_of_the_census_is_refused(peopled):
    with pytest.raises(gb.InputError, match="Did you mean 'West'"):
        peopled([RATES], census=[{"region": "Wets", "people": 1}, {"region": "East", "people": 1}])


def test_the_rasters_year_is_the_year_of_its_count(peopled):
    assert peopled([RATES | {"population_growth": 0.1}], year=2020).value("H") == approx(1200 * 1.21, AREA)


@pytest.mark.parametrize("constrained", [True, False])
def test_unsettled_land_of_a_constrained_raster_is_no_gap(peopled, constrained):
    result = peopled([RATES], [[100, -99999, -99999, 200]] * 2, constrained=constrained)
    assert result.value("people") == approx(600, AREA)
    assert ("population coverage" in [finding.rule for finding in result.findings]) != constrained


def test_a_census_of_islands_mends_the_real_raster_of_the_comoros(shared):
    """The census is illustrative. The raster has five times as many people on Mohéli as on Anjouan."""
    folder, census = shared / "data" / "open" / "comoros", {"KM1": 330_000, "KM2": 380_000, "KM3": 50_000}
    rows = [{"region": island, "people": people} for island, people in census.items()]
    result = gb.fnrb(
        country="Comoros (the)",
        regions=gb.Layer(folder / "admin_ocha_2019.gpkg", layer="adm2", id="ADM2_PCODE"),
        tree_cover=gb.Layer(folder / "landcover_Tree.tif", threshold=0.3),
        population=gb.Layer(
            folder / "com_ppp_2020_UNadj.tif", unit="per_cell", census=rows, census_id="adm1_pcode"
        ),
        growth=[{"class": name, "category": "other", "mai_t_per_ha": 1} for name in ("forest", "non_forest")],
        consumption=[RATES],
    )
    table = result.table("fnrb_people")
    by_island = table.groupby(table["region"].str[:3])[["people", "people_mapped"]].sum()
    assert by_island["people"].to_dict() == approx(census)
    assert by_island["people_mapped"]["KM3"] == approx(322_000, rel=0.005)
    assert (len(table), result.value("fNRB_default")) == (17, 0.4)


def test_an_empty_layer_of_protected_areas_runs_with_a_warning(mapped, shapes, found, tmp_path):
    shapes((0, 0, 1, 1), kind=["park"]).iloc[:0].to_file(tmp_path / "parks.gpkg")
    result = mapped(protected=tmp_path / "parks.gpkg")
    assert result.value("P_protected") == 0
    assert "is empty" in found(result, "protected areas: parks.gpkg").message
    assert tmp_path / "parks.gpkg" in result.input_files
    with pytest.raises(gb.InputError, match="selects no feature"):
        mapped(protected=gb.Layer(shapes((0, 0, 9, 9), kind=["park"]), where="kind = 'prak'"))
