import pickle

import numpy as np

from geo_biomass.spatial.grids.cells import derived, values_in
from tests.spatial.overlay_maps import raster


def test_values_are_scaled_and_nan_where_there_are_none():
    layer = raster(np.array([[1, -9], [3, 4]], "int16"), 1, 0, 2, nodata=(-9.0,), scale=10, offset=1)
    np.testing.assert_array_equal(values_in(layer, 0, 0, 2, 3), [[11, np.nan, np.nan], [31, 41, np.nan]])


def test_float32_nodata_written_with_too_many_digits():
    layer = raster(np.array([[-3.4e38, 1]], "float32"), 1, 0, 1, nodata=(-3.4e38,))
    np.testing.assert_array_equal(values_in(layer, 0, 0, 1, 2), [[np.nan, 1]])


def test_a_derived_raster_keeps_no_data_and_can_be_pickled():
    first, second = raster([[1.0, np.nan, 5.0]], 1, 0, 1), raster([[2, 2, 2]], 1, 0, 1)
    larger = pickle.loads(pickle.dumps(derived("larger", [first, second], np.maximum)))
    np.testing.assert_array_equal(values_in(larger, 0, 0, 1, 3), [[2, np.nan, 5]])
