"""Expected cells are the ones that each test wrote, visible in the test."""

import pickle
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from affine import Affine
from pyproj import CRS
from rasterio.enums import Resampling
from rasterio.env import get_gdal_config
from scipy.io import netcdf_file

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.layers.rasters.file_cells import MOST_CACHE_BYTES
from tests.layer_making import TEN_METRES, cells_of, opened, raster, refusal, said, written

CELLS = [[1, 2, 3], [4, 5, 6]]
NOISE = np.random.default_rng(0).integers(0, 9, (600, 600))
TILED = {"tiled": True, "blockxsize": 256, "blockysize": 256, "compress": "deflate"}


def netcdf(path, lon, lat, **variables):
    with netcdf_file(path, "w") as file:
        for name, values, units in (("lat", lat, "degrees_north"), ("lon", lon, "degrees_east")):
            file.createDimension(name, len(values))
            axis = file.createVariable(name, "f4", (name,))
            axis[:], axis.units = values, units
        for name, cells in variables.items():
            file.createVariable(name, "i2", ("lat", "lon"))[:] = cells
    return path


@pytest.mark.parametrize("folder", ["plain", "a! b;c #1 [2020] ป่า"])
@pytest.mark.parametrize(
    ("driver", "ending"),
    [
        ("GTiff", "tif"),
        ("COG", "tif"),
        ("VRT", "vrt"),
        ("netCDF", "nc"),
        ("AAIGrid", "asc"),
        ("HFA", "img"),
        ("EHdr", "bil"),
    ],
)
def test_each_format_gives_the_same_cells(tmp_path, driver, ending, folder):
    (made := tmp_path / "made").mkdir()
    grid = Affine(10, 0, 500_000, 0, -10, 30)
    rasterio.shutil.copy(
        raster(made / "source.tif", CELLS, grid, 32636, nodata=6), made / f"map.{ending}", driver
    )
    path = made.rename(tmp_path / folder) / f"map.{ending}"
    layer, reading = opened(path, "classes")
    assert cells_of(pickle.loads(pickle.dumps(layer))) == [[1, 2, 3], [4, 5, None]]
    assert (layer.grid.transform, layer.grid.crs.to_epsg()) == (grid, 32636)
    sources = [path.with_name("source.tif")] if driver == "VRT" else []
    assert set(reading.files) == {*path.parent.glob("map.*"), *sources}


@pytest.mark.parametrize(
    ("stored", "transform"),
    [
        ([[4, 5, 6], [1, 2, 3]], Affine(10, 0, 0, 0, 10, 10)),
        ([[3, 2, 1], [6, 5, 4]], Affine(-10, 0, 30, 0, -10, 30)),
        ([[4, 1], [5, 2], [6, 3]], Affine(0, 10, 0, 10, 0, 10)),
    ],
)
def test_any_orientation_comes_north_up(tmp_path, stored, transform):
    layer, _ = opened(raster(tmp_path / "a.tif", stored, transform), "classes")
    assert (cells_of(layer), layer.grid.transform) == (CELLS, TEN_METRES)
    assert layer.cells.read(1, 1, 1, 2).tolist() == [[5, 6]]


def test_longitudes_from_0_to_360(tmp_path):
    layer, _ = opened(
        raster(tmp_path / "a.tif", [[0, 1, 2, 3]], Affine(90, 0, 0, 0, -90, 90), 4326), "classes"
    )
    assert (cells_of(layer), layer.grid.transform.c) == ([[2, 3, 0, 1]], -180)
    layer, _ = opened(raster(tmp_path / "b.tif", CELLS, Affine(1, 0, 270, 0, -1, 15), 4326), "classes")
    assert layer.grid.transform.c == -90


def test_a_raster_with_swapped_axes(tmp_path):
    path = raster(tmp_path / "a.tif", [[6, 3], [5, 2], [4, 1]], Affine(1, 0, 13, 0, -1, 103), 4326)
    assert 'crs = "lat/lon"' in refusal(path, "classes")
    layer, _ = opened(path, "classes", crs="lat/lon")
    assert (cells_of(layer), layer.grid.transform) == (CELLS, Affine(1, 0, 100, 0, -1, 15))


@pytest.mark.filterwarnings("ignore:.*geotransform")
def test_a_raster_with_no_crs_or_no_place(tmp_path):
    path = raster(tmp_path / "a.tif", CELLS, Affine(1, 0, 36, 0, -1, 1), None)
    assert "look like lon/lat" in refusal(path, "classes")
    assert opened(path, "classes", crs=4326)[0].grid.crs.to_epsg() == 4326
    assert "not georeferenced" in refusal(raster(tmp_path / "b.tif", CELLS, None, None), "classes", crs=4326)
    assert "cannot be degrees" in refusal(
        raster(tmp_path / "c.tif", CELLS, Affine(9, 0, 5e5, 0, -9, 0), 4326), "values"
    )


@pytest.mark.parametrize("kind", ["classes", "values"])
@pytest.mark.parametrize(
    ("dtype", "fill", "declared", "is_reported"),
    [
        ("float32", np.nan, None, False),
        ("float32", -3.4028235e38, -3.4028235e38, False),
        ("float32", -3.4028235e38, -3.4e38, True),
        ("float32", 9.96921e36, None, True),
        ("float64", -9999, None, True),
        ("float32", -99.9, -99.9, False),
        ("int16", -32768, None, True),
        ("uint16", 65535, None, True),
    ],
)
def test_nan_extreme_and_undeclared_no_data(tmp_path, kind, dtype, fill, declared, is_reported):
    layer, reading = opened(raster(tmp_path / "a.tif", [[0, 2, fill]], dtype=dtype, nodata=declared), kind)
    assert cells_of(layer) == [[0, 2, None]]
    assert ("33.3% of its cells" in said(reading)) == is_reported


def test_a_fill_value_that_could_be_data_stays_data(tmp_path):
    assert cells_of(opened(raster(tmp_path / "a.tif", [[60000, 65535]], dtype="uint16"), "values")[0]) == [
        [60000, 65535]
    ]
    path = raster(tmp_path / "b.tif", [[1, -9999]], dtype="int16")
    assert cells_of(opened(path, "classes", legend={1: "a", -9999: "sea"})[0]) == [[1, -9999]]
    layer, reading = opened(raster(tmp_path / "c.tif", [[100, 255]]), "values")
    assert (cells_of(layer), "nodata = 255" in said(reading)) == ([[100, 255]], True)


def test_the_nodata_key(tmp_path):
    zero = raster(tmp_path / "a.tif", [[0, 1, 255]], nodata=0)
    assert 'nodata = "none"' in said(opened(zero, "classes", legend="dynamic-world")[1])
    assert cells_of(opened(zero, "classes", nodata="none")[0]) == [[0, 1, 255]]
    assert cells_of(opened(zero, "classes", nodata=255)[0]) == [[0, 1, None]]
    usual = raster(tmp_path / "b.tif", [[0, 1, 2, 255]], nodata=255)
    assert cells_of(opened(usual, "classes", nodata=[0, 2])[0]) == [[None, 1, None, None]]


@pytest.mark.parametrize("is_internal", [True, False])
def test_a_mask(tmp_path, is_internal):
    path = raster(tmp_path / "a.tif", [[0, 255, 0]])
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=is_internal), rasterio.open(path, "r+") as file:
        file.write_mask(np.array([[True, True, False]]))
    layer, reading = opened(path, "classes")
    assert cells_of(layer) == [[0, 255, None]]
    assert set(reading.files) == set(tmp_path.iterdir())


def test_an_alpha_band(tmp_path):
    layer, reading = opened(raster(tmp_path / "a.tif", [[[0, 7]], [[255, 0]]], alpha="yes"), "classes")
    assert (cells_of(layer), reading.findings) == ([[0, None]], [])


def test_scale_offset_and_bands(tmp_path):
    path = raster(tmp_path / "a.tif", [[[1, 2]], [[30, 40]]], dtype="int16")
    with rasterio.open(path, "r+") as file:
        file.scales, file.offsets, file.descriptions = (1, 0.5), (0, 100), ("rain", "heat")
    assert (
        cells_of(opened(path, "values", band=2)[0])
        == cells_of(opened(path, "values", band="Heat")[0])
        == [[115, 120]]
    )
    assert "band 1 was used" in said(opened(path, "values")[1])
    assert "1 (rain) and 2 (heat)" in refusal(path, "values", band=3)
    assert "`where` cannot apply" in refusal(path, "values", where="a = 1")
    assert "colour picture" in refusal(raster(tmp_path / "b.tif", [CELLS] * 3), "classes")


def test_overviews_are_never_read(tmp_path):
    path = raster(tmp_path / "a.tif", np.tile([10, 30], (1600, 800)), **TILED)
    with rasterio.open(path, "r+") as file:
        file.build_overviews([2, 4], Resampling.average)
    assert np.unique(opened(path, "classes")[0].cells.read(0, 0, 1600, 1600)).tolist() == [10, 30]


def test_continuous_rasters_are_not_classes(tmp_path):
    assert "is continuous" in refusal(raster(tmp_path / "a.tif", NOISE / 4, dtype="float32"), "classes")
    heights = np.random.default_rng(1).integers(0, 3000, (99, 99))
    assert "looks continuous" in refusal(raster(tmp_path / "b.tif", heights, dtype="int16"), "classes")
    parcels = np.kron(np.arange(900).reshape(30, 30), np.ones((5, 5)))
    assert opened(raster(tmp_path / "c.tif", parcels, dtype="float32"), "classes")[0].grid.width == 150


def test_averaged_classes_are_recognised(tmp_path):
    path = raster(tmp_path / "a.tif", [range(10, 96)])
    assert "resampled by averaging" in refusal(path, "classes", legend="esa-worldcover")
    assert "resampled by averaging" in opened(path, "classes", legend={10: "a", 95: "b"})[0].legend.remedy
    assert "lists only names" in refusal(path, "classes", legend="wrb")


def test_netcdf_variables_on_float32_longitudes_from_0_to_360(tmp_path):
    lon, lat = 0.05 + 0.1 * np.arange(3600), [10.05, 10.15]
    path = netcdf(
        tmp_path / "a.nc", lon, lat, rain=[np.arange(3600), np.zeros(3600)], heat=np.ones((2, 3600))
    )
    assert "rain" in refusal(path, "values")
    layer, _ = opened(path, "values", layer="rain")
    assert tuple(layer.grid.transform)[:6] == pytest.approx((0.1, 0, -180, 0, -0.1, 10.2), abs=1e-12)
    assert layer.cells.read(0, 1799, 2, 2).tolist() == [[0, 0], [3599, 0]]


@pytest.mark.parametrize("form", ["strips", "tiles", "COG", "AAIGrid", "netCDF", "EHdr", "VRT"])
def test_a_truncated_raster_is_refused_on_opening(tmp_path, form):
    path = cut = raster(
        tmp_path / "a.tif", NOISE, Affine(0.01, 0, 0, 0, -0.01, 9), 4326, **(TILED if form == "tiles" else {})
    )
    if form not in ("strips", "tiles"):
        path = tmp_path / ("b.bil" if form == "EHdr" else "b.dat")
        rasterio.shutil.copy(cut, path, form)
        cut = cut if form == "VRT" else path
    cut.write_bytes(cut.read_bytes()[:-200])
    assert "cut short" in refusal(path, "classes")


def test_damage_that_only_reading_shows_is_an_input_error(tmp_path):
    path = raster(tmp_path / "a.tif", NOISE, **TILED)
    cells = pickle.loads(pickle.dumps(opened(path, "classes")[0].cells))
    content = path.read_bytes()
    path.write_bytes(content[:2000] + bytes(len(content) - 2000))
    with pytest.raises(InputError, match=r"a\.tif is cut short .* damaged"):
        cells.read(300, 300, 10, 10)


def test_a_worker_that_cannot_see_the_file_says_so(tmp_path):
    path = raster(tmp_path / "a.tif", CELLS)
    sent = pickle.dumps(opened(path, "classes")[0].cells)
    path.rename(tmp_path / "b.tif")
    with pytest.raises(InputError, match="Every worker of a cluster must see the same file"):
        pickle.loads(sent).read(0, 0, 1, 1)


@pytest.mark.parametrize("options", [TILED, {"compress": "lzw"}])
def test_threads_read_at_once_under_a_capped_cache(tmp_path, options, monkeypatch):
    monkeypatch.delenv("GDAL_CACHEMAX", raising=False)
    cells = opened(raster(tmp_path / "a.tif", NOISE, **options), "classes")[0].cells
    with ThreadPoolExecutor(4) as threads:
        parts = list(threads.map(lambda row: cells.read(row, 0, 10, 600), range(0, 600, 10)))
    assert (np.vstack(parts) == NOISE).all()
    assert get_gdal_config("GDAL_CACHEMAX") <= MOST_CACHE_BYTES


@pytest.mark.parametrize("given", ["folder", "pattern", "list", "zip"])
def test_tiles_are_one_layer_and_gaps_have_no_data(tmp_path, given):
    (folder := tmp_path / "tiles").mkdir()
    tiles = [
        raster(folder / "a.tif", [[0, 255]], TEN_METRES * Affine.translation(1, 1)),
        raster(folder / "b.tif", [[3, 9]], nodata=9),
    ]
    (folder / "readme.txt").write_text("about")
    with zipfile.ZipFile(tmp_path / "tiles.zip", "w") as archive:
        for tile in tiles:
            archive.write(tile, tile.name)
    source = {"folder": folder, "pattern": folder / "*.tif", "list": tiles, "zip": tmp_path / "tiles.zip"}[
        given
    ]
    layer, reading = opened(source, "classes")
    assert cells_of(pickle.loads(pickle.dumps(layer))) == [[3, None, None], [None, 0, 255]]
    assert layer.grid.transform == TEN_METRES
    assert reading.files == ([source] if given == "zip" else tiles)


def test_more_tiles_than_are_kept_open(tmp_path):
    for n in range(40):
        raster(tmp_path / f"{n}.tif", [[n]], TEN_METRES * Affine.translation(n, 0))
    assert cells_of(opened(tmp_path, "classes")[0]) == [list(range(40))]


def test_where_tiles_overlap_the_first_with_data_counts(tmp_path):
    raster(tmp_path / "a.tif", [[1, 1, 0]], nodata=0)
    raster(tmp_path / "b.tif", [[2, 2, 2]], TEN_METRES * Affine.translation(1, 0), nodata=0)
    layer, reading = opened(tmp_path, "classes")
    assert (cells_of(layer), "in 2 cells" in said(reading)) == ([[1, 1, 2, 2]], True)


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        ({}, "cover the same ground"),
        ({"transform": Affine(10, 0, 35, 0, -10, 30)}, "not on one grid"),
        ({"transform": Affine(20, 0, 30, 0, -20, 30)}, "not on one grid"),
        ({"crs": 3857}, "EPSG:3857"),
    ],
)
def test_files_that_are_not_tiles_of_one_map_are_refused(tmp_path, other, cause):
    raster(tmp_path / "a.tif", CELLS)
    raster(tmp_path / "b.tif", CELLS, **other)
    assert cause in refusal(tmp_path, "classes")
    assert "matches no file" in refusal(tmp_path / "*.tiff", "classes")


@pytest.mark.parametrize("lat", [[7.5, 6.5], [6.5, 7.5]])
@pytest.mark.parametrize("west", [5, 185])
def test_netcdf_stored_as_longitude_by_latitude(tmp_path, lat, west):
    with netcdf_file(path := tmp_path / "a.nc", "w") as file:
        for name, centres, units in (("lon", west + np.arange(3) + 0.5, "east"), ("lat", lat, "north")):
            file.createDimension(name, len(centres))
            axis = file.createVariable(name, "d", (name,))
            axis[:], axis.units = centres, f"degrees_{units}"
        rows = CELLS if lat[0] > lat[1] else CELLS[::-1]
        file.createVariable("cover", "h", ("lon", "lat"))[:] = np.transpose(rows)
    layer, _ = opened(path, "classes")
    assert tuple(layer.grid.transform)[:6] == (1, 0, (west + 180) % 360 - 180, 0, -1, 8)
    assert cells_of(layer) == CELLS


def test_a_code_that_is_nearly_whole_is_shown_with_its_fraction(tmp_path):
    assert "2.9999998" in refusal(raster(tmp_path / "a.tif", [[1, 2.9999998]], dtype="float32"), "classes")


def test_a_raster_in_a_geopackage_is_not_called_damaged(tmp_path):
    assert "Export it as a GeoTIFF" in refusal(raster(tmp_path / "a.gpkg", CELLS, driver="GPKG"), "classes")


@pytest.mark.parametrize("name", ["a.prj", "a.PRJ", "a.tif.prj"])
def test_a_prj_file_beside_a_tiff(tmp_path, name):
    grid = Affine(10, 0, 500_000, 0, -10, 30)
    prj = written(tmp_path / name, CRS(32636).to_wkt("WKT1_ESRI"))
    layer, reading = opened(raster(tmp_path / "a.tif", CELLS, grid, None), "classes")
    assert (layer.grid.crs.to_epsg(), reading.findings, prj in reading.files) == (32636, [], True)
    assert opened(raster(tmp_path / "a.tif", CELLS, grid, 32636), "classes")[1].findings == []
    layer, reading = opened(raster(tmp_path / "a.tif", CELLS, grid, 32637), "classes")
    assert (layer.grid.crs.to_epsg(), "Its own was used" in said(reading)) == (32637, True)
