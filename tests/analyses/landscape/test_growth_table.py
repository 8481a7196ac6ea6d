"""Growth from a table, and the classes of real maps."""

import re

import numpy as np
import pytest
import shapely

import geo_biomass as gb
from geo_biomass.core.errors import InputError

# Invented values, in the layout of MoFuSS's table.
IN_MOFUSS_LAYOUT = """Key*,LULC,rmax,rmaxSD,K,KSD,TOF
1,SSA_Tropical dry forest_Savannas,0.2,0.1,80,20,0
2,SSA_Tropical dry forest_Grasslands,0.4,0.3,40,20,0
3,SSA_Tropical dry forest_Urban and Built-up Lands,0,0,0.1,0.05,1
4,ASIA_Tropical dry forest_Savannas,0.7,0.1,80,20,0
"""


def run(square, growth, **changes):
    return square.run(**{"growth": growth, "growth_rate": None, "cell_km": 2} | changes)


def rates(result):
    return result.table("landscape_classes").set_index("land_cover").growth_rate.to_dict()


@pytest.fixture(scope="module")
def mofuss(square, tmp_path_factory):
    path = tmp_path_factory.mktemp("growth") / "growth.csv"
    path.write_text(IN_MOFUSS_LAYOUT)
    return {
        "growth": path,
        "ecological_zones": gb.Layer(square.raster(13), legend="fao-gez"),
        "land_cover": gb.Layer(square.halves(9, 10), legend="modis-mcd12q1"),
        "country": "Kenya",
    }


def test_a_cell_grows_towards_the_k_of_ones_own_table(square):
    result = run(square, [{"growth_rate": 0.1, "capacity_t_per_ha": 80}], last_year=2021)
    first = 50 + 0.1 * 50 * (1 - 50 / 80) - 0.2  # t/ha: 50 people a km2 cut 0.2
    second = first + 0.1 * first * (1 - first / 80) - 0.2
    assert result.value("end_stock") / result.value("start_stock") == pytest.approx(second / 50, rel=1e-5)


def test_the_closest_row_applies(square):
    rows = [
        {"growth_rate": 0.01},
        {"ecological_zone": "dry", "growth_rate": 0.02},
        {"land_cover": "Forest", "growth_rate": 0.03},
        {"ecological_zone": "dry", "land_cover": "forest", "growth_rate": 0.04},
    ]
    zones = gb.Layer(square.halves(1, 2), legend={1: "dry", 2: "wet"})
    cover = np.repeat([1, 2, 3], [8, 8, 4])[:, None]
    cover = gb.Layer(square.raster(cover), legend={1: "forest", 2: "cropland", 3: "settlement"})
    classes = run(square, rows, ecological_zones=zones, land_cover=cover).table("landscape_classes")
    assert classes.growth_rate.tolist() == [0.04, 0.02, 0.025, 0.03, 0.01, 0.025]
    assert classes.fixed_supply.tolist() == [False, False, True] * 2


def test_mofuss_layout_is_matched_by_region_zone_and_modis_cover(square, mofuss):
    result = run(square, **mofuss)
    assert rates(result) == {"Savannas": 0.2, "Grasslands": 0.4}
    assert result.value("end_stock") < result.value("start_stock")  # K stays each cell's own
    assert not [found.message for found in result.findings if found.rule in ("unused input", "input table")]
    assert rates(run(square, **mofuss | {"country": "India"}))["Savannas"] == 0.7


def test_a_wider_class_takes_the_mean_of_its_covers(square, mofuss):
    result = run(square, **mofuss | {"land_cover": gb.Layer(square.raster(30), legend="esa-worldcover")})
    assert rates(result) == pytest.approx({"grassland": 0.3})
    assert "takes the mean" in square.finding(result, "landscape growth table").message


def test_trees_outside_forest_give_the_tables_supply_where_there_is_any_stock(square, mofuss):
    town = gb.Layer(square.raster(13), legend="modis-mcd12q1")
    result = run(
        square, **mofuss | {"land_cover": town}, biomass=square.halves(50, 0), cell_km=1, last_year=2020
    )
    assert result.value("harvest") == pytest.approx(0.1 * 20_000, rel=2e-3) and result.value("NRB") == 0


def test_the_published_table_is_read_as_it_is(square, mofuss, shared):
    result = run(square, **mofuss | {"growth": shared / "data" / "mofuss" / "growth_parameters_v3_modis.csv"})
    assert rates(result) == {"Savannas": 0.19, "Grasslands": 0.42}  # its rows for SSA_Tropical dry forest


@pytest.mark.parametrize("capacity", ["cell", "class"])
def test_r_and_k_are_each_drawn_with_the_tables_deviation(square, capacity):
    def width(r_sd, k_sd):
        row = {
            "growth_rate": 0.2,
            "growth_rate_sd": r_sd,
            "capacity_t_per_ha": 2.1,
            "capacity_sd_t_per_ha": k_sd,
        }
        settings = {"biomass": square.raster(2), "capacity": capacity, "cell_km": 5}
        result = run(square, [row], **settings, uncertainty={"draws": 10}, last_year=2025)
        return result.value("fNRB_high") - result.value("fNRB_low")

    assert width(0, 0) == 0 and width(0.05, 0) > 0.01 and width(0, 0.5) > 0.01


def test_a_drawn_capacity_loses_no_stock_that_is_not_cut(square):
    result = square.run(
        wood_user_share=1e-4, uncertainty={"draws": 10, "growth_spread": 0, "capacity_spread": 0.5}
    )
    assert result.value("fNRB_high") == pytest.approx(result.value("fNRB"), abs=1e-3)


@pytest.mark.parametrize("zone", ["Tropical desert", "Subtropical steppe", "Temperate steppe"])
def test_settlements_give_a_fixed_supply_in_every_belt(square, zone):
    layers = {"land_cover": {1: "settlement"}, "ecological_zones": {1: zone}}
    layers = {key: gb.Layer(square.raster(1), legend=legend) for key, legend in layers.items()}
    result = square.run(**layers, biomass=square.raster(2), cell_km=4)
    assert result.value("harvest") == pytest.approx(11 * 0.025 * result.value("start_stock"))


def test_water_and_desert_zones_stop_no_run_and_are_named_once(square):
    zones = gb.Layer(square.raster(np.repeat([13, 15, 90], [10, 6, 4])), legend="fao-gez")
    result = square.run(ecological_zones=zones, growth_rate=None, country="Kenya")
    message = square.finding(result, "landscape growth rate").message
    areas = re.search(r"Tropical desert \((.+?) ha\) and Water \((.+?) ha\)", message).groups()
    assert [float(area.replace(",", "")) for area in areas] == pytest.approx([12_000, 8000], rel=1e-3)


def test_land_that_the_zones_miss_or_call_water_takes_the_nearest_on_request(square):
    shapes = shapely.box(-5, -5, 15, 25), shapely.box(15, -5, 18, 25)
    zones = gb.Layer(square.features(*shapes, zone=["Tropical dry forest", "Water"]), field="zone")
    result = square.run(ecological_zones=zones, growth_rate=None, continent="Africa", fill_nearest=True)
    assert result.table("landscape_classes").ecological_zone.tolist() == ["Tropical dry forest"]
    message = square.finding(result, "filled from the nearest class: ecological_zones").message
    assert float(message.split()[0].replace(",", "")) == pytest.approx(10_000, rel=0.21)  # to a cell


def test_worldcovers_sea_does_not_make_the_coast_a_wetland(square):
    cover = gb.Layer(
        square.raster(np.where(np.arange(100) < 51, 10, 80), cell_km=0.2), legend="esa-worldcover"
    )
    island = square.features(shapely.box(0, 0, 10.2, 20))
    assert list(rates(square.run(regions=island, land_cover=cover))) == ["forest"]
    assert list(rates(square.run(land_cover=cover))) == ["forest", "sea"]


def test_the_country_gives_the_continent(square):
    zones = gb.Layer(square.raster(11), legend="fao-gez")
    result = square.run(ecological_zones=zones, growth_rate=None, country="COD", cell_km=4)
    assert result.table("landscape_classes").increment_t_per_ha.tolist() == [7.6]  # IPCC Table 4.9, Africa


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"country": None}, "name one of them in `growth_region`"),
        ({"country": "Honduras"}, "no rows for 'LATAM'"),
        ({"land_cover": None}, "needs `land_cover`"),
        ({"growth_rate": 0.1}, "both give r"),
        ({"growth": [{"capacity_t_per_ha": 50}]}, "give growth_rate"),
        ({"growth": [{"growth_rate": 0.1, "capacity_sd_t_per_ha": 5}]}, "needs capacity_t_per_ha"),
        ({"growth": [{"growth_rate": 0.1}, {"growth_rate": 0.2}]}, "Keep one row"),
    ],
)
def test_a_table_that_cannot_be_read_right_is_refused(square, mofuss, changes, words):
    with pytest.raises(InputError, match=re.escape(words)):
        run(square, **mofuss | changes)
