"""The three kernels that integrate a raster must agree with GEOS, and with each other."""

from unittest import mock

import numpy as np
import pytest
import shapely

from geo_biomass.spatial.overlay import overlay
from geo_biomass.spatial.overlay.integrating import by_rows
from tests.spatial import overlay_maps as maps
from tests.spatial.overlay_maps import as_dict, assert_close, patchy, raster, vector

KERNELS = {"cells": {"_FEWEST_CELLS": 0}, "runs": {"_FEWEST_CELLS": np.inf}, "general": {"_MOST_SUMS": 0}}


def areas_by(kernel, zones, layer):
    with mock.patch.multiple(by_rows, **KERNELS[kernel]):
        return as_dict(overlay(zones, {"code": layer}).areas)


@pytest.mark.parametrize("seed", range(3))
def test_each_kernel_matches_geos(seed):
    layer = raster(patchy(seed, 9, 150), 0.01, 10, 55.09, 4326)
    zone = shapely.affinity.scale(maps.star(seed, 10.75, 55.045, 0.04), 18, 1)
    expected = maps.by_geos(zone, 4326, [layer], "+proj=laea +lon_0=10.75 +lat_0=55 +datum=WGS84")
    for kernel in KERNELS:
        assert_close(areas_by(kernel, vector([zone], 4326), layer), expected, 2e-6)


@pytest.mark.parametrize("kernel", ["cells", "runs"])
def test_the_flat_kernels_match_the_general_one_on_coarse_cells(kernel):
    layer, zones = (
        raster(patchy(0, 70, 70), 0.02, 10, 71, 4326),
        vector([maps.star(0, 10.7, 70.3, 0.69)], 4326),
    )
    assert_close(areas_by(kernel, zones, layer), areas_by("general", zones, layer), 1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_counting_bits_matches_the_general_kernel_among_many_zones(seed):
    """Triangles of every slope overlap each other and the raster's edge, and a class first occurs far down."""
    random = np.random.default_rng(seed)
    cells = patchy(seed, 90, 64 * seed + 128 + seed % 2)
    cells[70:, 100] = 99
    corners = random.uniform((9.9, 54), (10 + cells.shape[1] / 100, 55.1), (25, 3, 2))
    zones, layer = vector(shapely.polygons(corners), 4326), raster(cells, 0.01, 10, 55, 4326)
    assert_close(areas_by("cells", zones, layer), areas_by("general", zones, layer), 1e-12)


@pytest.mark.parametrize("dtype", ["uint8", "int8", "uint16", "int16"])
@pytest.mark.parametrize(("height", "width"), [(1, 65), (65, 1), (3, 63), (2, 64), (5, 129)])
@pytest.mark.parametrize("classes", [2, 39, 40, 41, 250])
def test_every_cell_counts_once_whatever_its_type_and_place(dtype, height, width, classes):
    """Cells of one square kilometre on an equal-area grid, so the areas are NumPy's counts."""
    limits = np.iinfo(dtype)
    codes = np.linspace(limits.min, limits.max, classes).round().astype(dtype)
    cells = np.resize(np.random.default_rng(0).permutation(codes), (height, width))
    zones = vector([shapely.box(0, 0, 1000 * width, 1000 * height)])
    expected = {str(code): 100.0 * count for code, count in zip(*np.unique_counts(cells), strict=True)}
    assert areas_by("cells", zones, raster(cells, 1000, 0, 1000 * height)) == pytest.approx(
        expected, rel=1e-7
    )
