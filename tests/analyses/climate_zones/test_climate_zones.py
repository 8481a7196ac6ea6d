"""Expected zones are read from the IPCC's decision tree; each cell is one hectare."""

import numpy as np
import pytest
import rasterio

import geo_biomass as gb
from geo_biomass.analyses.climate_zones import present
from tests.analyses.hectare_maps import finding, raster, strips

RULE = "IPCC 2019 Figure 3A.5.2"
LOWLAND = {"rainfall": 1500, "frost_days": 0, "elevation": 10, "evapotranspiration": 1600}
CELSIUS = np.array([25.5, 18, 10, 9.5])
ZONES = {"tropical_moist": 1, "warm_temperate_dry": 1, "cold_temperate_dry": 2}


def areas(result):
    return pytest.approx(dict(result.table()[["climate", "area_ha"]].values), rel=1e-6)


@pytest.mark.parametrize(
    "unit, stored",
    [
        ("celsius", CELSIUS),
        ("celsius_x10", (CELSIUS * 10).astype("int16")),
        ("kelvin", (CELSIUS + 273.15).astype("float32")),
        ("kelvin_x10", CELSIUS * 10 + 2731.5),
        ("fahrenheit", CELSIUS * 1.8 + 32),
    ],
)
def test_a_temperature_on_a_threshold_stays_there_in_any_unit(unit, stored):
    result = gb.climate_zones(temperature=gb.Layer(raster(stored), unit=unit), **LOWLAND)
    assert areas(result) == ZONES
    assert result.raster().values.tolist() == [[3, 6, 8, 8]]
    assert finding(result, RULE).status == "pass"


@pytest.mark.parametrize(
    "unit, one_mm",
    [("mm", 1), ("mm_x10", 10), ("m", 0.001), ("mm_per_month", 1 / 12), ("mm_per_day", 1 / 365.25)],
)
def test_rainfall_is_read_in_its_unit(unit, one_mm):
    rainfall = gb.Layer(raster(np.array([1000.0, 1001.0]) * one_mm), unit=unit)
    result = gb.climate_zones(**LOWLAND | {"temperature": 25, "rainfall": rainfall})
    assert result.raster().values.tolist() == [[4, 3]]


def test_rasters_on_other_grids_are_looked_up_on_the_finest():
    # In feet and in lon/lat, with its step 193 m along: the first two cells' centres are below 1000 m.
    elevation = raster([[3280, 3282]] * 2, cell=0.002, north=0.002, crs=4326)
    result = gb.climate_zones(
        temperature=gb.Layer(raster([[20.5]] * 2, cell=1000, north=1000), unit="celsius"),
        rainfall=raster([900, 2500, 900, 2500]),
        elevation=gb.Layer(elevation, unit="ft"),
        frost_days=0,
        boundary=strips((0.5, 3.5)),
    )
    assert areas(result) == {"tropical_dry": 0.5, "tropical_wet": 1, "tropical_montane": 1.5}


def test_a_global_raster_may_run_from_0_to_360():
    rainfall = raster([[500, 1500, 2500, 1500], [2500] * 4], cell=90, north=90, crs=4326)
    temperature = gb.Layer(raster([[25] * 2] * 2, cell=1, west=-1, north=2, crs=4326), unit="celsius")
    result = gb.climate_zones(**LOWLAND | {"temperature": temperature, "rainfall": rainfall})
    assert result.raster().values.tolist() == [[3, 4]] * 2


def test_twelve_months_give_the_mean_the_warmest_month_and_the_total():
    months = [gb.Layer(raster([-8, -8]), unit="celsius")] * 11 + [gb.Layer(raster([9, 10]), unit="celsius")]
    result = gb.climate_zones(temperature=months, rainfall=[raster([26, 25])] * 12, evapotranspiration=300)
    assert areas(result) == {"polar_moist": 1, "boreal_dry": 1}


def test_twelve_months_in_mm_per_month_are_added_once():
    months = [gb.Layer(raster([83, 84]), unit="mm_per_month")] * 12  # 996 and 1,008 mm
    result = gb.climate_zones(**LOWLAND | {"temperature": 25, "rainfall": months})
    assert areas(result) == {"tropical_dry": 1, "tropical_moist": 1}


def test_gaps_are_unclassified_and_reported():
    temperature = gb.Layer(raster([25, -99], nodata=-99), unit="celsius")
    result = gb.climate_zones(temperature=temperature, boundary=strips((0, 2.5)), **LOWLAND)
    assert areas(result) == {"tropical_moist": 1, "unclassified": 1.5}
    assert result.value("A_boundary") == pytest.approx(2.5)
    assert "1 ha where `temperature` has no value and 0.5 ha where" in finding(result, RULE).message


def test_a_temperature_with_no_unit_is_read_as_celsius_with_a_warning():
    result = gb.climate_zones(temperature=raster(CELSIUS), **LOWLAND)
    assert areas(result) == ZONES
    assert finding(result, "unit: temperature").status == "warning"


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"temperature": raster([255, 180])}, 'tenths of a degree: unit = "celsius_x10"'),
        ({"temperature": raster([25, 18])}, "whole numbers, which may be tenths"),
        ({"temperature": raster([298.5, 291.2])}, "kelvin"),
        ({"temperature": gb.Layer(raster(CELSIUS), unit="kelvin")}, "beyond the possible"),
        ({"temperature": gb.Layer(raster(CELSIUS), unit="mm")}, "not a unit of `temperature`"),
        ({"rainfall": raster([1.2, 0.8])}, 'unit = "m" or unit = "mm_per_day"'),
        ({"rainfall": raster([125, 210])}, 'unit = "mm" for the total, or unit = "mm_per_month"'),
        ({"rainfall": raster([1200, -1])}, "Set `nodata`"),
        ({"rainfall": [raster([100])] * 11}, "or twelve by month"),
        ({"frost_days": None}, "`frost_days = 0` if it never freezes"),
        ({"frost_days": 400}, "from 0 to 366"),
        ({"elevation": None}, "`elevation` is not given"),
        ({"evapotranspiration": None}, "`evapotranspiration` is not given"),
        ({"temperature": raster([-2.5, 3])}, "`warmest_month` is not given"),
        ({"temperature": 25}, "no map to make"),
    ],
)
def test_doubtful_units_and_missing_inputs_are_refused(changes, message):
    with pytest.raises(gb.InputError, match=message):
        gb.climate_zones(**{"temperature": raster(CELSIUS), **LOWLAND} | changes)


def test_one_impossible_cell_is_found_though_the_quick_check_misses_it():
    temperature = np.full((100, 100), 25.5)
    temperature[0, 0] = -99
    with pytest.raises(gb.InputError, match="has cells beyond the possible"):
        gb.climate_zones(temperature=raster(temperature), **LOWLAND)


@pytest.mark.parametrize("most_cells", [16_000_000, 2])
def test_the_zones_are_written_in_full_and_stand_in_for_the_climate_of_strata(
    monkeypatch, tmp_path, most_cells
):
    monkeypatch.setattr(present, "MOST_CELLS_IN_MEMORY", most_cells)
    zones = gb.climate_zones(temperature=raster(CELSIUS), **LOWLAND)
    gb.write(zones, tmp_path / "out")
    with rasterio.open(tmp_path / "out/climate_zones.tif") as written:
        assert written.read(1).tolist() == [[3, 6, 8, 8]]
    grass = {"use": "grassland", "management": "non_degraded"}
    land_use = gb.Layer(raster([1] * 4), legend={1: "grass"})
    strata = gb.stratify(
        climate_zones=zones,
        boundary=strips((0, 4)),
        soil="hac",
        land_use=land_use,
        baseline={"grass": grass},
        project=grass,
    )
    assert {zone: strata.value("A_SOC", f"{zone}/hac/grass") for zone in ZONES} == pytest.approx(ZONES)


def test_real_worldclim_tenths_are_refused_until_their_unit_is_given(shared):
    path = shared / "data/honduras/worldclim_bio01_bio12.tif"
    settings = LOWLAND | {
        "rainfall": {"path": path, "band": 2},
        "boundary": shared / "data/honduras/Honduras_exampleAoI.kml",
    }
    with pytest.raises(gb.InputError, match="celsius_x10"):
        gb.climate_zones(temperature={"path": path, "band": 1}, **settings)
    result = gb.climate_zones(temperature={"path": path, "band": 1, "unit": "celsius_x10"}, **settings)
    assert result.headline[0].scope == "tropical_moist"
