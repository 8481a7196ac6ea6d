"""A NetCDF file and the arrays made from it mean the same. Expected values follow the CF conventions."""

from datetime import date

import numpy as np
import pytest
import rioxarray
import xarray as xr

from geo_biomass.inputs.layers.rasters.bands import label_of
from tests.layer_making import cells_of, netcdf_dataset, opened, refusal, saved_netcdf, warnings_of

pytestmark = pytest.mark.filterwarnings("ignore::xarray.SerializationWarning")
FORMS = {
    "file": lambda path: path,
    "decoded": lambda path: xr.load_dataset(path, engine="scipy"),
    "raw": lambda path: xr.load_dataset(path, engine="scipy", decode_cf=False),
}
DAYS = ([0, 365, 730, 761], {"units": "days since 2018-01-01"})


@pytest.fixture(params=FORMS)
def source(request, tmp_path):
    return lambda dataset: FORMS[request.param](saved_netcdf(dataset, tmp_path / "a.nc"))


@pytest.mark.parametrize(
    ("stored", "attributes", "values"),
    [
        (np.int8([10, -56, -1, 0]), {"_Unsigned": "true", "_FillValue": np.int8(-1)}, [10, 200, None, 0]),
        (np.int16([10, -1, -2, 0]), {"_Unsigned": "true", "_FillValue": np.int16(-1)}, [10, None, 65534, 0]),
        (np.int8([10, -56, -1, 0]), {}, [10, -56, -1, 0]),
        (
            np.int16([2, 4, 7, 8]),
            {"scale_factor": 0.5, "add_offset": 10.0, "_FillValue": np.int16(7)},
            [11, 12, None, 14],
        ),
        (np.int16([2, 4, 7, 8]), {"missing_value": np.int16(8)}, [2, 4, 7, None]),
        (np.int16([2, 4, 200, 8]), {"valid_range": np.int16([0, 8]), "scale_factor": 0.5}, [1, 2, None, 4]),
    ],
)
def test_signs_scales_and_missing_values(source, stored, attributes, values):
    layer, _ = opened(source(netcdf_dataset(stored.reshape(2, 2), **attributes)), "values")
    assert (cells_of(layer), layer.grid.crs.to_epsg()) == ([values[:2], values[2:]], 4326)


@pytest.mark.parametrize("axis", ["lat", "lon"])
def test_an_uneven_axis_is_refused_and_a_rounded_one_reported(source, axis):
    axes = {"lat": [3.0, 2.0, 1.0, 0.0], "lon": [0.0, 1.0, 2.0, 3.0]}
    cells = np.ones((4, 4), "int16")
    assert "even" in refusal(source(netcdf_dataset(cells, **axes | {axis: [0, 0.09, 0.15, 0.3]})), "classes")
    for order in (1, -1):
        rounded = axes | {"lat": axes["lat"][::order]} | {axis: [0, 0.033, 0.068, 0.1][::order]}
        ranks = np.argsort(np.argsort(rounded["lat"]))[:, None] * cells
        layer, reading = opened(source(netcdf_dataset(ranks, **rounded)), "classes")
        assert [row[0] for row in cells_of(layer)] == [3, 2, 1, 0]
        assert "not quite evenly spaced" in warnings_of(reading)


@pytest.mark.parametrize(
    ("band", "number"), [("2019-01-01", 2), (2019, 2), ("2020-02", 4), (date(2020, 1, 1), 3), (3, 3)]
)
def test_a_band_by_its_date(source, band, number):
    dataset = netcdf_dataset(np.arange(1, 5, dtype="int16").repeat(4).reshape(4, 2, 2), time=DAYS)
    assert cells_of(opened(source(dataset), "classes", band=band)[0])[0][0] == number


def test_a_date_that_is_no_one_band_is_refused(source):
    given = source(netcdf_dataset(np.ones((4, 2, 2), "int16"), time=DAYS))
    assert "2 bands in 2020: 3 (2020-01-01) and 4 (2020-02-01)" in refusal(given, "classes", band=2020)
    assert "2 (2019-01-01)" in refusal(given, "classes", band="2021-01-01")


def test_times_in_each_unit_and_calendar():
    assert label_of(36, "hours since 2000-1-1 12:00") == "2000-01-03"
    assert label_of(13.5, "months since 2000-01-01") == "2001-02-01"
    assert label_of(389, "days since 2000-01-01", "360_day") == "2001-01-30"
    assert (
        label_of(17_067_072, "hours since 1-1-1 00:00:0.0") == "1948-01-01"
    )  # the NCEP reanalysis's first day


def test_rioxarray_gives_the_dates_too(tmp_path):
    dataset = netcdf_dataset(np.arange(1, 5, dtype="int16").repeat(4).reshape(4, 2, 2), time=DAYS)
    array = rioxarray.open_rasterio(saved_netcdf(dataset, tmp_path / "a.nc"), decode_times=False)
    assert cells_of(opened(array, "classes", band=2019, crs=4326)[0])[0][0] == 2


@pytest.mark.parametrize("scale", [0.1, np.float32(0.1)])
def test_scaled_codes_are_whole(tmp_path, scale):
    dataset = netcdf_dataset(np.int16([[10, 30], [70, 120]]), scale_factor=scale)
    assert cells_of(opened(saved_netcdf(dataset, tmp_path / "a.nc"), "classes")[0]) == [[1, 3], [7, 12]]
