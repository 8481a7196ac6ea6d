"""Expected classes are read off the small grids, or found by measuring every geodesic."""

import pickle

import geopandas as gpd
import numpy as np
import pytest
import shapely
from affine import Affine
from pyproj import CRS, Geod

from geo_biomass.spatial.fill import filled
from geo_biomass.spatial.grids.cells import ArrayCells, values_in
from geo_biomass.spatial.layers import Grid, Legend, RasterLayer, VectorLayer

PLANE = CRS("+proj=laea +lat_0=0 +lon_0=30 +datum=WGS84")


def raster(rows, transform=None, crs=PLANE, **keys):
    cells = np.array(rows, np.uint8)
    transform = transform or Affine(100, 0, 0, 0, -100, 100 * len(cells))
    return RasterLayer("soil.tif", Grid(crs, transform, *cells.shape[::-1]), ArrayCells(cells), **keys)


def polygons(shapes, crs=PLANE, **columns):
    return VectorLayer(
        "layer", gpd.GeoDataFrame(columns, geometry=shapes, crs=crs), next(iter(columns), None)
    )


def whole(layer):
    return np.nan_to_num(values_in(layer, 0, 0, layer.grid.height, layer.grid.width), nan=-1).tolist()


def test_gaps_take_the_nearest_class():
    layer = raster([[1, 0, 0, 0, 0, 2]], nodata=(0,))
    assert whole(filled(layer, polygons([shapely.box(1, 1, 599, 99)]))) == [[1, 1, 1, 2, 2, 2]]


def test_a_class_that_the_legend_calls_no_data_is_a_gap():
    layer = raster([[1, 9, 9, 2]], legend=Legend("soil", {1: "hac", 2: "lac", 9: "no_data"}))
    assert whole(filled(layer, polygons([shapely.box(1, 1, 399, 99)]))) == [[1, 1, 2, 2]]


def test_the_grid_grows_to_cover_the_zones_and_class_0_stays_a_class():
    result = filled(raster([[0, 255]]), polygons([shapely.box(-150, 1, 350, 99)]))
    assert whole(result) == [[0, 0, 0, 255, 255, 255]]
    assert result.grid.transform.c == -200


def test_nothing_is_filled_beyond_the_limit():
    layer = raster([[1, 0, 0, 0, 0, 0]], nodata=(0,))
    assert whole(filled(layer, polygons([shapely.box(1, 1, 599, 99)]), 250)) == [[1, 1, 1, -1, -1, -1]]


def test_nearest_is_on_the_ground_and_the_same_in_any_window():
    random = np.random.default_rng(3)
    cells = np.zeros((90, 90), np.uint8)
    rows, columns = random.integers(0, 90, (2, 12))
    cells[rows, columns] = np.arange(1, 13)
    transform = Affine(0.01, 0, 10, 0, -0.01, 65)  # cells less than half as wide as they are high
    layer = raster(cells, transform, CRS(4326), nodata=(0,))
    result = pickle.loads(
        pickle.dumps(filled(layer, polygons([shapely.box(10.001, 64.101, 10.899, 64.999)], 4326)))
    )
    found = result.cells.read(0, 0, 90, 90)

    lon, lat = np.meshgrid(10.005 + np.arange(90) / 100, 64.995 - np.arange(90) / 100)
    to_class = np.array(
        [
            Geod(ellps="WGS84").inv(lon, lat, lon * 0 + lon[at], lat * 0 + lat[at])[2]
            for at in zip(rows, columns, strict=True)
        ]
    )
    taken = np.take_along_axis(to_class, found[None] - 1, axis=0)[0]
    assert (taken - to_class.min(axis=0)).max() < 2  # metres, by which ties are broken
    windows = [[result.cells.read(row, column, 30, 30) for column in (0, 30, 60)] for row in (0, 30, 60)]
    assert (np.block(windows) == found).all()


def test_a_raster_that_runs_past_180_degrees_is_filled_where_the_zones_are():
    layer = raster([[1, 0, 0, 2]], Affine(1, 0, 178, 0, -1, -16), CRS(4326), nodata=(0,))
    zones = polygons([shapely.box(179.1, -16.9, 180, -16.1), shapely.box(-180, -16.9, -179.1, -16.1)], 4326)
    assert whole(filled(layer, zones)) == [[1, 1, 2, 2]]


@pytest.mark.parametrize(
    ("within_m", "expected_m2"), [(np.inf, [400_000, 600_000]), (50, [250_000, 450_000])]
)
def test_the_gap_between_polygons_is_split_halfway(within_m, expected_m2):
    shapes = [shapely.box(0, 0, 200, 1000), shapely.box(600, 0, 1000, 1000), shapely.box(300, 0, 350, 1000)]
    layer = polygons(shapes, soil=["hac", "lac", None])
    frame = filled(layer, polygons([shapely.box(0, 0, 1000, 1000)]), within_m).frame
    assert frame.is_valid.all()
    assert frame.dissolve("soil").area.tolist() == pytest.approx(expected_m2, rel=1e-4)
