"""Masks and fills. Expected cells are the ones that each test wrote."""

import numpy as np
import pytest
import rasterio
import rioxarray
from affine import Affine

from tests.layer_making import TEN_METRES, cells_of, opened, raster, warnings_of, with_alpha

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NodataShadowWarning")


@pytest.mark.parametrize("dtype", ["uint8", "uint16", "int16", "int32", "float32", "float64"])
@pytest.mark.parametrize(("count", "alpha_at"), [(2, 2), (2, 1), (3, 3), (3, 2), (5, 5)])
def test_alpha_of_any_type_and_position(tmp_path, dtype, count, alpha_at):
    bands = [[[255, 1, 0, 255]] if n == alpha_at else [[0, 7, 7, 9]] for n in range(1, count + 1)]
    path = with_alpha(tmp_path / "a.tif", bands, alpha_at, dtype, nodata=9)
    for source in (path, rioxarray.open_rasterio(path)):
        layer, reading = opened(source, "classes")
        assert cells_of(layer) == [[0, 7, None, None]]
        assert ("has the bands" in warnings_of(reading)) == (count > 2)


def test_the_fourth_of_four_bands_of_data_is_no_mask(tmp_path):
    path = raster(tmp_path / "a.tif", [[[1, 2]], [[1, 2]], [[1, 2]], [[0, 4]]])
    assert [cells_of(opened(path, "classes", band=band)[0]) for band in (1, 4)] == [[[1, 2]], [[0, 4]]]


def test_a_slice_of_an_array_keeps_its_files_mask(tmp_path):
    with rasterio.open(raster(tmp_path / "a.tif", [[1, 2, 3], [4, 0, 6]]), "r+") as file:
        file.write_mask(np.array([[1, 1, 1], [1, 0, 1]], bool))
    array = rioxarray.open_rasterio(tmp_path / "a.tif")
    assert cells_of(opened(array[:, ::-1, 1:], "classes")[0]) == [[2, 3], [None, 6]]


@pytest.mark.parametrize(
    ("dtype", "fill", "keys"),
    [
        ("int16", -9999, {}),
        ("uint16", 65535, {}),
        ("float32", -3.4e38, {}),
        ("float32", np.inf, {}),
        ("uint8", 255, {"nodata": 255}),
        ("uint8", 9, {"legend": {1: "a", 2: "b", 9: "no_data"}}),
    ],
)
@pytest.mark.parametrize("names", ["ab", "ba"])
def test_a_fill_in_one_tile_does_not_hide_its_neighbour(tmp_path, dtype, fill, keys, names):
    raster(tmp_path / f"{names[0]}.tif", [[1, 1, fill]], dtype=dtype)
    raster(tmp_path / f"{names[1]}.tif", [[fill, 2, 2]], TEN_METRES * Affine.translation(1, 0), dtype=dtype)
    assert cells_of(opened(tmp_path, "classes", **keys)[0]) == [[1, 1, 2, 2]]


DISC = np.hypot(*np.mgrid[-10:11, -10:11]) <= 10


@pytest.mark.parametrize(
    ("cells", "kind", "keys", "is_reported"),
    [
        (DISC, "classes", {"legend": "dynamic-world"}, True),
        (DISC * 80, "values", {}, True),
        (np.pad([[1]], 9), "classes", {"legend": "dynamic-world"}, True),
        (DISC, "classes", {"legend": "dynamic-world", "nodata": "none"}, False),
        (DISC * 10, "classes", {"legend": "esa-cci"}, False),
        (np.pad([[1]], 9), "values", {}, False),
        (np.indices((20, 20))[1] > 5, "classes", {"legend": "dynamic-world"}, False),
    ],
    ids=["clipped", "values", "small plot", "confirmed", "0 is no data", "rare events", "a coast"],
)
def test_a_masked_rim_that_was_exported_as_0(tmp_path, cells, kind, keys, is_reported):
    reading = opened(raster(tmp_path / "a.tif", cells), kind, **keys)[1]
    assert ("nodata = 0" in warnings_of(reading)) == is_reported
