"""The sea of WorldCover and of SoilGrids. Synthetic cells are on an equal-area plane, so areas are counted."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

import geo_biomass as gb
from geo_biomass.analyses.common.sea import NO_SEA, SOIL_NOT_SEA
from tests.analyses.hectare_maps import EQUAL_AREA, finding, raster

GRASS = {"use": "grassland", "management": "non_degraded"}
SIDE = 300  # cells of 20 m, which are 0.04 ha
LAND = gpd.GeoDataFrame(geometry=[shapely.box(0, -6000, 4400, 0)], crs=EQUAL_AREA)  # columns 0 to 220


def cover(cells, legend="esa-worldcover"):
    return gb.Layer(raster(cells, cell=20, north=0, nodata=0), legend=legend)


def coast():
    """Grass, with sea from column 203, a lake of 40 by 40 cells, and a river one cell wide."""
    cells = np.full((SIDE, SIDE), 30, "uint8")
    cells[:, 203:] = cells[20:60, 20:60] = cells[150, :] = 80
    return cells


def stratify(**changes):
    settings = {"boundary": LAND, "climate": "tropical_moist", "soil": "hac", "project": GRASS}
    return gb.stratify(**settings | {"baseline": {"grassland": GRASS}} | changes)


def test_the_sea_is_not_wetland_but_a_lake_and_a_river_are():
    result = gb.eligibility(boundary=LAND, land_use=cover(coast()))
    river_mouth_ha = 16 * 0.04  # the sea spreads at most four blocks of 80 m
    assert result.value("A_sea") == pytest.approx(17 * SIDE * 0.04, abs=river_mouth_ha)
    assert result.value("A_wetland") == pytest.approx((1600 + 203) * 0.04, abs=river_mouth_ha)
    assert result.value("A_eligible") == pytest.approx((203 * SIDE - 1600 - 203) * 0.04)
    assert finding(result, NO_SEA.name).status == "warning"


def test_coastal_and_open_sea_are_left_out_of_the_strata_unasked():
    cells = np.full((SIDE, SIDE), 30, "uint8")
    cells[:, 190:], cells[:, 210:] = 80, 0
    result = stratify(land_use=cover(cells))
    areas_ha = [result.value(symbol) for symbol in ("A_SOC", "A_excluded", "A_unclassified")]
    assert areas_ha == pytest.approx([190 * SIDE * 0.04, 30 * SIDE * 0.04, 0])


def test_a_missing_tile_beside_the_sea_is_not_sea():
    cells = coast()
    cells[200:, 100:] = 0
    result = stratify(land_use=cover(cells), exclude={"land_use": "wetland"})
    assert result.value("A_unclassified") == pytest.approx(100 * 120 * 0.04, rel=0.01)


@pytest.mark.parametrize("is_enclosed", [True, False])
def test_wide_water_is_a_lake_if_it_is_enclosed_or_the_legend_says_so(is_enclosed):
    cells = np.full((SIDE, SIDE), 30, "uint8")
    cells[50:250, 120 : 280 if is_enclosed else SIDE] = 80
    legend = "esa-worldcover" if is_enclosed else {"base": "esa-worldcover", 80: "water"}
    assert gb.eligibility(boundary=LAND, land_use=cover(cells, legend)).value("A_wetland") == pytest.approx(
        800
    )


@pytest.mark.parametrize(("nodata", "lac_ha"), [(None, 0), (255, 1500)])
def test_a_wide_expanse_of_zeros_is_acrisols_only_if_no_data_is_declared(nodata, lac_ha):
    codes = np.full((60, 60), 6, "uint8")  # Cambisols, in cells of 250 m
    codes[:, 30:] = 0
    soil = gb.Layer(raster(codes, cell=250, west=-5600, north=4000, nodata=nodata), legend="soilgrids-wrb")
    result = stratify(soil=soil, land_use=cover(np.full((SIDE, SIDE), 30, "uint8")), fill_nearest="soil")
    assert result.table().query("soil == 'lac'").area_ha.sum() == pytest.approx(lac_ha)
    assert result.value("A_SOC") == pytest.approx(2640)


def test_the_real_sea_off_sao_tome_is_not_wetland(shared):
    tile = shared / "data/open/sao_tome/ESA_WorldCover_10m_2021_v200_N00E006_Map.tif"
    cape = gb.Layer(shapely.box(6.70, 0.385, 6.73, 0.41), crs=4326)
    water_ha = gb.overlay(cape, {"code": tile}).set_index("code").area_ha["80"]
    result = gb.eligibility(boundary=cape, land_use=gb.Layer(tile, legend="esa-worldcover"))
    assert 0.99 * water_ha < result.value("A_sea") <= water_ha * (1 + 1e-9)


def test_the_real_sea_off_the_canaries_is_not_acrisols(shared):
    soil = gb.Layer(shared / "data/open/canary/soilgrids_wrb_MostProbable.tif", legend="soilgrids-wrb")
    around_la_gomera = shapely.box(-17.40, 27.98, -17.05, 28.26)
    land_use = gb.Layer(
        gpd.GeoDataFrame({"use": ["grassland"]}, geometry=[around_la_gomera], crs=4326), field="use"
    )
    result = stratify(boundary=gb.Layer(around_la_gomera, crs=4326), soil=soil, land_use=land_use)
    assert result.table().query("soil == 'lac'").area_ha.sum() < 0.01 * result.value("A_unclassified")
    assert finding(result, SOIL_NOT_SEA.name).status == "warning"
