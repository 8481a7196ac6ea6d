"""Small files with the traits of users' own, from the file to the areas.

Expected hectares are plain geometry on an equal-area plane, or pyproj's geodesic area of a plot in degrees.
"""

import gzip
import json
import math
import struct
import warnings

import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import rioxarray
import shapely
from affine import Affine
from pyproj import CRS, Geod, Transformer
from shapely import LineString, box

import geo_biomass as gb
from tests.layer_making import features, netcdf_dataset, raster, saved, saved_netcdf, with_alpha, written

pytestmark = pytest.mark.filterwarnings("ignore:Scales differ", "ignore:.*geotransform")
GEOD = Geod(ellps="WGS84")
PLOT = box(30, 0.5, 30.01, 0.51)
HECTARES = Affine(100, 0, 0, 0, -100, 100)
TWO_HA = features(box(0, 0, 200, 100))
ROAD = LineString([(30.02, 0.1), (30.18, 0.1)])
ROAD_HA = (2000 * GEOD.geometry_length(ROAD) + math.pi * 1e6) / 1e4  # within 1 km of it


def true_ha(shape):
    return abs(GEOD.geometry_area_perimeter(shapely.segmentize(shape, 1e-4))[0]) / 1e4


def measured(zones, layer):
    """Hectares by class, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = gb.overlay(zones, {"c": layer})
    areas = table.groupby(table.c.astype(str)).area_ha.sum()
    return areas[areas > 1e-6 * areas.sum()].to_dict(), " ".join(str(warning.message) for warning in caught)


def assert_areas(zones, layer, expected, rel=1e-5):
    assert measured(zones, layer)[0] == pytest.approx(expected, rel=rel)


@pytest.fixture(scope="module")
def ground(tmp_path_factory):
    path = tmp_path_factory.mktemp("ground") / "ground.tif"
    return raster(path, np.ones((70, 30)), Affine(0.01, 0, 29.95, 0, -0.01, 0.6), 4326)


def in_reach(ground, entry):
    """Hectares within 1 km of a layer, as the wood that grows there at 1 t/ha; and the findings."""
    result = gb.fnrb(
        year=2020,
        regions=gb.Layer(features(box(30, 0, 30.2, 0.2), crs=4326, name=["z"]), id="name"),
        land_cover=gb.Layer(ground, legend={1: "wood"}),
        access=[entry | {"within_km": 1}],
        growth=[{"class": "wood", "category": "forest", "mai_t_per_ha": 1}],
        consumption=[{"region": "z", "household_wood_t": 5000}],
    )
    grown = result.figures_table().query("symbol == 'RB' and scope == 'all'").value.item()
    return grown, " ".join(finding.message for finding in result.findings)


def ring(shape):
    coordinates = " ".join(f"{x},{y},0" for x, y in shape.exterior.coords)
    return f"<LinearRing><coordinates>{coordinates}</coordinates></LinearRing>"


def placemark(step=0, inner="", more=""):
    outer = ring(shapely.affinity.translate(PLOT, 0.02 * step))
    return (
        f"<Placemark>{more}<Polygon><outerBoundaryIs>{outer}</outerBoundaryIs>{inner}</Polygon></Placemark>"
    )


def kml(folder, body):
    return written(
        folder / "a.kml", f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'
    )


def test_modis_labelled_with_an_ellipsoid(tmp_path):
    cell_m, radius_m = 463.312716528, 6371007.181
    x, y = radius_m * np.radians([99 * math.cos(math.radians(18.5)), 18.5])
    grid = Affine(cell_m, 0, x - 60 * cell_m, 0, -cell_m, y + 60 * cell_m)
    cells = np.pad(np.full((24, 24), 2), 48, constant_values=12)
    zone = box(98.99, 18.49, 99.01, 18.51)
    cover = raster(tmp_path / "a.tif", cells, grid, "+proj=sinu +datum=WGS84")
    assert_areas(features(zone, crs=4326), cover, {"2": true_ha(zone)})


def test_indian_1960_in_cambodia(tmp_path):
    national = "+proj=utm +zone=48 +ellps=evrst30 +towgs84=198,881,317"
    x, y = Transformer.from_crs(4326, national, always_xy=True).transform(104.9, 13.3)
    cells = np.pad(np.full((8, 8), 10), 16, constant_values=40)
    cover = raster(tmp_path / "a.tif", cells, Affine(0.001, 0, 104.88, 0, -0.001, 13.32), 4326)
    areas, said = measured(
        saved(features(box(x - 200, y - 200, x + 200, y + 200), crs=3148), tmp_path / "a.shp"), cover
    )
    assert (areas, "ballpark" in said) == (pytest.approx({"10": 16}, rel=2e-3), True)


def test_kml_holes_in_one_boundary(tmp_path, ground):
    holes = [box(30.001, 0.501, 30.004, 0.509), box(30.006, 0.501, 30.009, 0.509)]
    plot = kml(tmp_path, placemark(inner=f"<innerBoundaryIs>{''.join(map(ring, holes))}</innerBoundaryIs>"))
    assert_areas(plot, ground, {"1": true_ha(PLOT) - sum(map(true_ha, holes))})


def test_kml_subfolders(tmp_path, ground):
    north = f"<Folder><name>North</name>{placemark(1)}{placemark(2)}</Folder>"
    farms = kml(tmp_path, f"<Folder><name>Farms</name>{placemark()}{north}</Folder>")
    assert_areas(gb.Layer(farms, layer="Farms"), ground, {"1": 3 * true_ha(PLOT)})


def test_kml_fields_in_the_pop_up(tmp_path):
    pop_up = "<description><![CDATA[<table><tr><td>USE</td><td>crop</td></tr></table>]]></description>"
    use = gb.Layer(kml(tmp_path, placemark(more=pop_up)), field="USE")
    assert_areas(features(PLOT, crs=4326), use, {"crop": true_ha(PLOT)})


def test_alpha_on_floats(tmp_path):
    cover = with_alpha(tmp_path / "a.tif", [[[1, 0]], [[255, 0]]], 2, "float32", transform=HECTARES)
    assert_areas(TWO_HA, gb.Layer(cover, legend="dynamic-world"), {"forest": 1, "no_data": 1})


def test_a_rim_masked_as_zero(tmp_path):
    cover = raster(tmp_path / "a.tif", np.pad(np.ones((10, 10)), 5), Affine(100, 0, 0, 0, -100, 2000))
    zone = features(box(0, 0, 2000, 2000))
    assert "nodata = 0" in measured(zone, gb.Layer(cover, legend="dynamic-world"))[1]
    assert_areas(zone, gb.Layer(cover, legend="dynamic-world", nodata=0), {"forest": 100, "no_data": 300})


def test_a_tiles_fill_beside_its_neighbour(tmp_path):
    raster(tmp_path / "a.tif", [[1, 1, -9999]], HECTARES, dtype="int16")
    raster(tmp_path / "b.tif", [[-9999, 2, 2]], HECTARES * Affine.translation(1, 0), dtype="int16")
    assert_areas(features(box(0, 0, 400, 100)), tmp_path, {"1": 2, "2": 2})


def test_wkt_beside_latitude_and_longitude(tmp_path, ground):
    path = written(tmp_path / "roads.csv", f'lat,lon,WKT\n0.1,30.1,"{ROAD.wkt}"\n')
    assert in_reach(ground, {"path": path, "crs": "EPSG:4326"})[0] == pytest.approx(ROAD_HA, rel=1e-3)


def test_a_filter_and_a_road_with_no_surface(ground):
    lines = (shapely.affinity.translate(ROAD, 0, step) for step in (-0.06, 0, 0.06))
    roads = features(*lines, crs=4326, surface=["paved", "dirt", None])
    assert "surface is empty" in in_reach(ground, {"path": roads, "where": "surface <> 'paved'"})[1]
    mended = {"path": roads, "where": "surface <> 'paved' OR surface IS NULL"}
    assert in_reach(ground, mended)[0] == pytest.approx(2 * ROAD_HA, rel=1e-3)


def test_degrees_and_minutes_with_spaces(tmp_path, ground):
    homes = written(tmp_path / "homes.csv", "lat,lon\nN0 06.000,E30 03.000\n0 06 00N,30 09 00E\n")
    assert in_reach(ground, {"path": homes})[0] == pytest.approx(200 * math.pi, rel=1e-3)


def test_netcdf_with_rows_that_are_even_in_mercator(tmp_path):
    lat = np.degrees(np.arctan(np.sinh(np.linspace(*np.arcsinh(np.tan(np.radians([5, 25]))), 200))))
    cover = saved_netcdf(netcdf_dataset(np.ones((200, 2), "int16"), lat), tmp_path / "a.nc")
    with pytest.raises(gb.InputError, match="not evenly spaced"):
        measured(features(box(30.1, 14.8, 30.2, 14.9), crs=4326), cover)


def test_a_netcdf_band_by_its_date(tmp_path):
    time = ([0, 365, 730], {"units": "days since 2018-01-01"})
    cover = saved_netcdf(
        netcdf_dataset(np.int16([10, 20, 30]).repeat(4).reshape(3, 2, 2), time=time), tmp_path / "a.nc"
    )
    zone = box(30, 0, 31, 1)
    assert_areas(features(zone, crs=4326), gb.Layer(cover, band="2020-01-01"), {"30": true_ha(zone)})


def test_a_slice_of_a_rotated_array(tmp_path):
    grid = Affine.translation(1000, 2000) * Affine.rotation(30) * Affine.scale(100, -100)
    array = rioxarray.open_rasterio(raster(tmp_path / "a.tif", [[1, 1, 1, 1, 2, 2, 3, 3]] * 8, grid))
    zone = shapely.Polygon([grid * corner for corner in ((2, 0), (6, 0), (6, 8), (2, 8))])
    assert_areas(features(zone), array.isel(x=slice(2, None)), {"1": 16, "2": 16})


def test_an_array_with_a_scale_for_each_band(tmp_path):
    with rasterio.open(
        raster(tmp_path / "a.tif", [[[10, 20]], [[300, 400]]], HECTARES, dtype="int16"), "r+"
    ) as file:
        file.scales = (0.1, 0.01)
    assert_areas(TWO_HA, gb.Layer(rioxarray.open_rasterio(tmp_path / "a.tif"), band=2), {"3": 1, "4": 1})


def test_a_curved_polygon(tmp_path):
    circle = struct.pack("<BIIBII6d", 1, 10, 1, 1, 8, 3, 100, 600, 1100, 600, 100, 600)
    zone = tmp_path / "a.gpkg"
    pyogrio.raw.write(zone, np.array([circle], object), [], [], geometry_type="Unknown", crs="EPSG:6933")
    assert_areas(
        zone, raster(tmp_path / "a.tif", [[1]], Affine(1200, 0, 0, 0, -1200, 1200)), {"1": 25 * math.pi}
    )


def test_a_download_that_arcgis_cut_off(tmp_path, ground):
    download = features(PLOT, crs=4326).__geo_interface__ | {"properties": {"exceededTransferLimit": True}}
    assert "is incomplete" in measured(written(tmp_path / "a.geojson", json.dumps(download)), ground)[1]


def test_a_walk_that_nearly_closes(tmp_path, ground):
    points = "".join(
        f'<trkpt lat="{y}" lon="{x}"/>' for x, y in [*PLOT.exterior.coords[:-1], (30.00998, 0.5)]
    )
    walk = written(
        tmp_path / "a.gpx", f'<gpx version="1.1" creator="t"><trk><trkseg>{points}</trkseg></trk></gpx>'
    )
    assert_areas(walk, ground, {"1": true_ha(PLOT)})


@pytest.mark.parametrize(
    "columns",
    [
        {"plot": [";".join(f"{y} {x} 1200.0 4.5" for x, y in PLOT.exterior.coords)]},
        {"system:index": ["0"], ".geo": [shapely.to_geojson(PLOT)]},
    ],
    ids=["ODK", "Earth Engine"],
)
def test_a_table_of_shapes(tmp_path, ground, columns):
    pd.DataFrame({"name": ["a"], **columns}).to_csv(tmp_path / "a.csv", index=False)
    assert_areas(tmp_path / "a.csv", ground, {"1": true_ha(PLOT)})


def test_a_tiff_with_a_world_file_and_a_prj(tmp_path):
    written(tmp_path / "a.tfw", "100\n0\n0\n-100\n500050\n1050\n")
    written(tmp_path / "a.prj", CRS(32636).to_wkt("WKT1_ESRI"))
    zone = features(box(500_000, 1000, 500_200, 1100), crs=32636)
    assert_areas(zone, raster(tmp_path / "a.tif", [[1, 2]], None, None), dict.fromkeys("12", 1 / 0.9996**2))


def test_a_gzipped_tiff(tmp_path):
    content = gzip.compress(raster(tmp_path / "b.tif", [[1, 2]], HECTARES).read_bytes())
    assert_areas(TWO_HA, written(tmp_path / "a.tif.gz", content), {"1": 1, "2": 1})


def test_a_raster_attribute_table(tmp_path):
    table = tmp_path / "a.tif.vat.dbf"
    pyogrio.write_dataframe(
        pd.DataFrame({"Value": [1, 2], "Class": ["forest", "crop"]}), table, driver="ESRI Shapefile"
    )
    cover = gb.Layer(raster(tmp_path / "a.tif", [[1, 2]], HECTARES), legend=table)
    assert_areas(TWO_HA, cover, {"forest": 1, "crop": 1})


def test_modis_as_hdf4(tmp_path):
    with pytest.raises(gb.InputError, match=r"is HDF4.*GeoTIFF"):
        measured(TWO_HA, written(tmp_path / "a.hdf", b"\x0e\x03\x13\x01" + bytes(300)))
