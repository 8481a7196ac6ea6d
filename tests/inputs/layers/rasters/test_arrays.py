"""Expected grids are the ones from which each test made its coordinates."""

import numpy as np
import pytest
import rasterio
import rioxarray
import xarray as xr
from affine import Affine
from hypothesis import given
from hypothesis import strategies as st

from geo_biomass.inputs.reading import Reading
from tests.layer_making import cells_of, opened, raster, refusal


def array(west, north, step, shape=(30, 40), dtype="float64", cells=None):
    x = (west + step * (np.arange(shape[1]) + 0.5)).astype(dtype)
    y = (north - step * (np.arange(shape[0]) + 0.5)).astype(dtype)
    cells = np.zeros(shape, "uint8") if cells is None else cells
    return xr.DataArray(cells, {"lat": y, "lon": x}, ("lat", "lon")).rio.write_crs(4326)


@given(
    st.integers(-1700, 1600),
    st.integers(-500, 800),
    st.sampled_from([0.1, 0.05, 0.25, 1 / 120, 1 / 12]),
    st.integers(2, 60),
)
def test_float32_and_float64_coordinates_give_one_grid(west, north, step, size):
    single, double = (
        array(west / 10, north / 10, step, (size, size), dtype) for dtype in ("float32", "float64")
    )
    reading = Reading()
    first, second = (opened(source, "classes", reading)[0].grid for source in (single, double))
    assert first == second
    assert tuple(first.transform)[:6] == pytest.approx((step, 0, west / 10, 0, -step, north / 10), abs=1e-9)


def test_they_share_a_grid_that_is_not_round_too():
    reading = Reading()
    grids = [
        opened(array(36.123456789, 1.987654321, 0.0931, dtype=d), "classes", reading)[0].grid for d in "df"
    ]
    assert grids[0] == grids[1]


@pytest.mark.parametrize("options", [{}, {"masked": True}, {"mask_and_scale": True}, {"chunks": 2}])
def test_an_opened_file_and_a_slice_of_it(tmp_path, options):
    transform = Affine(30, 0, 500_015, 0, -30, 8_500_015)
    path = raster(tmp_path / "a.tif", [[1, 2, 3], [4, 5, 9]], transform, 32736, nodata=9)
    with rasterio.open(path, "r+") as file:
        file.scales = [2]
    whole = rioxarray.open_rasterio(path, **options)
    layer, _ = opened(whole, "values")
    assert (cells_of(layer), layer.grid.transform) == ([[2, 4, 6], [8, 10, None]], transform)
    part, _ = opened(whole[:, 1:, 1:], "values")
    assert (cells_of(part), part.grid.transform) == ([[10, None]], transform * Affine.translation(1, 1))


def test_any_order_of_dimensions_and_booleans_in_a_dataset():
    source = array(0, 2, 1, (2, 3), cells=np.array([[1, 0, 0], [0, 0, 1]], bool))
    turned = source[::-1].transpose().expand_dims(time=1).to_dataset(name="forest")
    layer, _ = opened(turned, "classes")
    assert (cells_of(layer), layer.grid.transform) == ([[1, 0, 0], [0, 0, 1]], Affine(1, 0, 0, 0, -1, 2))


def test_arrays_that_are_not_rasters_are_refused():
    source = array(0, 2, 0.1)
    assert "not evenly spaced" in refusal(source.isel(lon=[0, 1, 3]), "classes")
    assert "has no CRS" in refusal(source.drop_vars("spatial_ref"), "classes")
    assert "not x and y" in refusal(xr.DataArray(np.zeros((2, 2))), "classes")
    assert "holds no numbers" in refusal(source.astype(str), "classes")


@pytest.mark.parametrize(
    "cut",
    [np.s_[:, :, 2:], np.s_[:, 3:6, 1:2], np.s_[:, ::-1, 5:0:-1]],
)
@pytest.mark.parametrize("turn", [lambda a: a, lambda a: a.transpose("x", "band", "y")])
def test_a_slice_of_a_rotated_array_stays_where_it_was(tmp_path, cut, turn):
    grid = Affine.translation(1000, 2000) * Affine.rotation(30) * Affine.scale(100, -100)
    path = raster(tmp_path / "a.tif", np.arange(64).reshape(8, 8), grid)
    layer, _ = opened(turn(rioxarray.open_rasterio(path)[cut]), "values")
    for (row, column), value in np.ndenumerate(np.array(cells_of(layer), int)):
        for step in (0.1, 0.9):
            x, y = ~grid * layer.grid.transform * (column + step, row + step)
            assert (int(y), int(x)) == divmod(value, 8)


@pytest.mark.filterwarnings("ignore:(Scales|Offsets) differ")
@pytest.mark.parametrize("options", [{}, {"mask_and_scale": True}])
@pytest.mark.parametrize(
    ("scales", "offsets"), [((2, 0.5), (7, 7)), ((0.5, 0.5), (0, 7)), ((2, 0.5), (0, 7))]
)
def test_each_band_has_its_own_scale_offset_and_name(tmp_path, options, scales, offsets):
    with rasterio.open(raster(tmp_path / "a.tif", [[[1, 2]], [[30, 40]]], dtype="int16"), "r+") as file:
        file.scales, file.offsets, file.descriptions = scales, offsets, ("rain", "heat")
    whole = rioxarray.open_rasterio(tmp_path / "a.tif", **options)
    for source, band in ((whole, 2), (whole, "heat"), (whole.sel(band=2), None), (whole[::-1], 2)):
        layer, reading = opened(source, "values", band=band)
        assert (cells_of(layer), reading.findings) == ([[22, 27]], [])
    if not options:
        assert "no longer says which band" in refusal(whole.sel(band=2, drop=True), "values")
