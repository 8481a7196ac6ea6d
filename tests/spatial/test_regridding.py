import geopandas as gpd
import numpy as np
import pytest
import shapely
from affine import Affine
from pyproj import CRS, Geod

from geo_biomass.core.errors import InputError
from geo_biomass.spatial.grids import regridding
from geo_biomass.spatial.grids.cells import ArrayCells
from geo_biomass.spatial.grids.equal_area import EqualAreaGrid, centred_on
from geo_biomass.spatial.grids.regridding import code_covers, regrid
from geo_biomass.spatial.layers import Grid, RasterLayer, VectorLayer


def layer_of(shape, crs=4326):
    return VectorLayer("regions", gpd.GeoDataFrame(geometry=[shape], crs=crs))


def grid_over(shape, cell_m):
    crs, shapes = centred_on(layer_of(shape))
    return EqualAreaGrid.over(shapely.total_bounds(shapes), crs, cell_m), shapes


def raster(cells, transform, crs=4326):
    return RasterLayer("test", Grid(CRS(crs), transform, *cells.shape[::-1]), ArrayCells(cells))


@pytest.mark.parametrize(
    ("crs", "west", "north", "side"),
    [
        (32736, 660_300, 8_500_700, 1000),  # UTM, far from its central meridian
        (32645, 300_000, 3_100_000, 1000),
        (32636, 700_000, 15_000, 1000),  # across the equator
        (32760, 805_000, 8_100_000, 1000),  # across the antimeridian
        (3035, 4_500_000, 3_300_000, 1000),
        (2240, 2_400_000, 1_300_000, 1000 / 0.3048006),  # in feet
    ],
)
def test_the_grid_keeps_to_the_lines_of_a_projected_raster(crs, west, north, side):
    source = raster(np.indices((30, 30)).sum(axis=0) % 2.0, Affine(side, 0, west, 0, -side, north), crs)
    regions = layer_of(shapely.box(west, north - 30 * side, west + 30 * side, north), crs)
    own_crs, shapes = centred_on(regions, source.grid, 1000)
    totals, _ = regrid(
        source, EqualAreaGrid.over(shapely.total_bounds(shapes), own_crs, 1000), are_counts=True
    )
    assert (totals > 0.95).sum() == 450  # the chessboard's full squares stay whole


def geodesic_ha(box):
    return abs(Geod(ellps="WGS84").geometry_area_perimeter(box.segmentize(0.001))[0]) / 1e4


@pytest.mark.parametrize(
    "transform",
    [
        Affine(0.0002, 0, 30.1, 0, -0.0002, 50.5),  # much finer than the grid, in several tiles
        Affine(0.0002, 0, 30.1, 0, 0.0002, 50.1),  # south-up
        Affine.translation(30.3, 50.5) * Affine.rotation(20) * Affine.scale(0.0002, -0.0002),
    ],
)
def test_counts_keep_their_total(transform):
    people = np.random.default_rng(0).poisson(2, (40, 1500)).astype(float)
    grid, _ = grid_over(shapely.box(30, 50, 31, 51), 1000)
    totals, _ = regrid(raster(people, transform), grid, are_counts=True)
    assert totals.sum() == pytest.approx(people.sum(), rel=1e-10)


def test_a_coarse_density_becomes_its_value_times_its_true_area():
    grid, _ = grid_over(shapely.box(29.9, 59.9, 31.1, 60.6), 1000)
    stock = raster(np.array([[10.0, np.nan]]), Affine(0.5, 0, 30, 0, -0.5, 60.5))
    totals, covered = regrid(stock, grid, are_counts=False)
    assert totals.sum() == pytest.approx(
        10 * geodesic_ha(shapely.box(30, 60, 30.5, 60.5)), rel=1e-6
    )  # by pyproj
    np.testing.assert_allclose(totals[covered > 1 - 1e-9], 10 * 100)  # no moire between the two grids


@pytest.mark.parametrize("west", [-180, 0])
@pytest.mark.parametrize("lon", [180, 0])
def test_a_global_raster_covers_a_grid_across_its_seam(west, lon):
    grid, _ = grid_over(shapely.box(lon - 0.6, -0.5, lon + 0.6, 0.5), 5000)
    world = raster(np.full((180, 360), 3.0), Affine(1, 0, west, 0, -1, 90))
    totals, _ = regrid(world, grid, are_counts=False)
    np.testing.assert_allclose(totals, 3 * 2500, rtol=1e-6)


def test_a_raster_elsewhere_leaves_the_grid_empty():
    grid, _ = grid_over(shapely.box(30, 0, 31, 1), 5000)
    totals, covered = regrid(raster(np.ones((5, 5)), Affine(1, 0, -100, 0, -1, 40)), grid, are_counts=True)
    assert not totals.any() and not covered.any()


def test_codes_cover_their_share_of_a_cell():
    grid, _ = grid_over(shapely.box(30, 0, 30.1, 0.1), 1000)
    codes = raster(np.array([[0, 7], [7, 7]]), grid.transform * Affine.scale(0.5), grid.crs)
    covers = code_covers(codes, grid)
    assert {code: float(cover[0, 0]) for code, cover in covers.items()} == pytest.approx({0: 0.25, 7: 0.75})


def test_cover_equals_shapelys_intersections():
    grid = EqualAreaGrid.over((0, 0, 9000, 7000), CRS("ESRI:102022"), 1000)
    shape = shapely.Point(4200, 3100).buffer(3500) - shapely.box(3000, 2000, 5500, 3300)
    rows, columns = np.indices(grid.shape)
    cells = shapely.box(columns * 1000, 6000 - rows * 1000, columns * 1000 + 1000, 7000 - rows * 1000)
    expected = shapely.area(shapely.intersection(cells, shape)) / 1e6
    np.testing.assert_allclose(grid.cover_of_all([shape]), expected, atol=1e-12)


def test_a_polygon_around_the_globe_is_cut_to_the_grid():
    grid, _ = grid_over(shapely.box(30, 0, 31, 1), 5000)
    np.testing.assert_allclose(grid.cover_of_all(grid.project(layer_of(shapely.box(-180, -60, 180, 60)))), 1)


def test_regions_that_span_the_globe_are_refused():
    with pytest.raises(InputError, match="too far for one flat grid"):
        centred_on(layer_of(shapely.box(-90, -10, 60, 10)))


@pytest.mark.parametrize("angle", [0, 20])
def test_a_fine_map_taken_by_runs_has_the_covers_of_its_single_cells(monkeypatch, angle):
    chance = np.random.default_rng(17)
    cells = np.repeat(chance.choice([10, 20, 30, np.nan], (1100, 60)), 21, axis=1)
    cells[chance.random(cells.shape) < 0.05] = 40
    codes = raster(cells, Affine.translation(36, 60.1) * Affine.rotation(angle) * Affine.scale(1e-4, -1e-4))
    grid, _ = grid_over(shapely.box(36.01, 60, 36.15, 60.12), 500)
    by_runs = code_covers(codes, grid)
    monkeypatch.setattr(regridding, "_FINE", np.inf)
    by_cells = code_covers(codes, grid)
    assert by_runs.keys() == by_cells.keys() == {10, 20, 30, 40}
    assert all(by_runs[code] == pytest.approx(by_cells[code], abs=2e-7) for code in by_cells)  # in float32


def test_a_fine_map_of_quantities_is_refused_as_classes():
    heights = raster(np.arange(400.0 * 400).reshape(400, 400), Affine(1e-4, 0, 36, 0, -1e-4, 0.04))
    with pytest.raises(InputError, match="over 255 different values"):
        code_covers(heights, grid_over(shapely.box(36, 0, 36.04, 0.04), 500)[0])
