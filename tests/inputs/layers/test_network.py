"""No layer reaches the network or runs code. The only address used is that of a loopback server made here."""

import json
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing, suppress
from types import SimpleNamespace

import pytest
import rasterio
from affine import Affine
from rasterio.vrt import WarpedVRT
from shapely import box

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.reading import Reading
from tests.layer_making import TEN_METRES, cells_of, features, opened, raster, refusal, said, saved

# Its own process, because GDAL holds the GIL while it waits for a reply.
SERVER = """
import http.server
class Handler(http.server.SimpleHTTPRequestHandler):
    def send_head(self):
        with open("requests.log", "a") as log:
            print(self.path, file=log)
        return super().send_head()
server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
print(server.server_port, flush=True)
server.serve_forever()
"""
WMS = """<GDAL_WMS><Service name="TMS"><ServerUrl>{url}/${{z}}/${{x}}/${{y}}.png</ServerUrl></Service><DataWindow>
<UpperLeftX>0</UpperLeftX><UpperLeftY>30</UpperLeftY><LowerRightX>30</LowerRightX><LowerRightY>0</LowerRightY>
<TileLevel>0</TileLevel></DataWindow><Projection>EPSG:6933</Projection><BandsCount>1</BandsCount></GDAL_WMS>"""
OGR_VRT = """<OGRVRTDataSource><OGRVRTLayer name="plots"><SrcDataSource>{url}/plots.geojson</SrcDataSource>
</OGRVRTLayer></OGRVRTDataSource>"""


def source(name, rectangles=""):
    return (
        f'<SimpleSource><SourceFilename relativeToVRT="1">{name}</SourceFilename>{rectangles}</SimpleSource>'
    )


def rectangles(x, width, source_width=2, source_height=1):
    return (
        f'<SrcRect xOff="0" yOff="0" xSize="{source_width}" ySize="{source_height}"/>'
        f'<DstRect xOff="{x}" yOff="0" xSize="{width}" ySize="1"/>'
    )


def vrt(path, inside, band="", width=2):
    path.write_text(
        f'<VRTDataset rasterXSize="{width}" rasterYSize="1"><SRS>EPSG:6933</SRS><GeoTransform>0,10,0,30,0,-10'
        f'</GeoTransform><VRTRasterBand dataType="Byte" band="1" {band}>{inside}</VRTRasterBand></VRTDataset>'
    )
    return path


@pytest.fixture(scope="module")
def running_server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    raster(folder / "map.tif", [[1, 2]])
    saved(features(box(0, 0, 1, 1), crs=4326), folder / "plots.geojson")
    command = [sys.executable, "-c", SERVER]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        yield SimpleNamespace(
            url=f"http://127.0.0.1:{int(process.stdout.readline())}", log=folder / "requests.log"
        )
        process.kill()


@pytest.fixture
def server(running_server, monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.setenv(name, "127.0.0.1")
    running_server.log.write_text("")
    return running_server


@pytest.fixture
def url(server):
    """The server's address, which the test must never contact."""
    yield server.url
    assert server.log.read_text() == ""


def test_remote_layers_are_read_once_allowed(server, tmp_path):
    """This also proves that the server would notice a request."""
    allowed = {"reading": Reading(allow_remote=True)}
    assert len(opened(f"{server.url}/plots.geojson", **allowed)[0].frame) == 1
    (tmp_path / "plots.vrt").write_text(OGR_VRT.format(url=server.url))
    assert len(opened(tmp_path / "plots.vrt", **allowed)[0].frame) == 1
    for path in (f"{server.url}/map.tif", vrt(tmp_path / "a.vrt", source(f"/vsicurl/{server.url}/map.tif"))):
        assert cells_of(opened(path, "classes", **allowed)[0]) == [[1, 2]]
    assert "/map.tif" in server.log.read_text()
    assert "no hash" in said(allowed["reading"])


@pytest.mark.parametrize(
    "form", ["{}", "/vsicurl/{}", "/vsizip//vsicurl/{}", "WMS:{}", "vrt://{}", 'NETCDF:"{}":a']
)
def test_an_address_is_refused_as_a_path_in_a_vrt_and_in_a_nested_one(url, tmp_path, form):
    address = form.format(f"{url}/map.tif")
    assert refusal(address, "classes")
    inner = vrt(tmp_path / "inner.tif", source(address))
    for path in (inner, vrt(tmp_path / "outer.vrt", source("inner.tif"))):
        assert "--allow-remote" in refusal(path, "classes")


@pytest.mark.parametrize(
    "inside",
    [
        '<SimpleSource SourceFilename="{}/map.tif"/>',
        "<simplesource><SOURCEFILENAME><![CDATA[ {}/map.tif]]></SOURCEFILENAME></simplesource>",
        "<MaskBand><VRTRasterBand>" + source("{}/map.tif") + "</VRTRasterBand></MaskBand>",
        "<SourceSRS>{}/crs</SourceSRS>",
    ],
)
def test_an_address_is_found_wherever_a_vrt_holds_it(url, tmp_path, inside):
    assert "network" in refusal(vrt(tmp_path / "a.vrt", inside.format(url)), "classes")


@pytest.mark.parametrize("name", ["a.xml", "a.tif", "a.shp", "a.geojson", "a.csv", "a.bil"])
@pytest.mark.parametrize("content", [WMS, OGR_VRT])
def test_a_service_description_is_refused_under_any_name(url, tmp_path, content, name):
    (path := tmp_path / name).write_text(content.format(url=url))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(path, "a.tif")
    for given in (path, tmp_path / "a.zip", vrt(tmp_path / "b.vrt", source(name))):
        assert "--allow-remote" in refusal(given, "classes")


@pytest.mark.parametrize("ending", [".ovr", ".msk"])
def test_a_side_file_cannot_be_a_link(url, tmp_path, ending):
    path = raster(tmp_path / "a.tif", [[1, 2]])
    vrt(tmp_path / f"a.tif{ending}", source(f"{url}/map.tif"))
    assert f"a.tif{ending}" in refusal(path, "classes")


def test_overviews_cannot_be_elsewhere(url, tmp_path):
    path = raster(tmp_path / "a.tif", [[1, 2]])
    item = f'<Metadata domain="OVERVIEWS"><MDI key="OVERVIEW_FILE">{url}/map.tif</MDI></Metadata>'
    overview = f"<Overview><SourceFilename>{url}/map.tif</SourceFilename></Overview>"
    assert cells_of(opened(vrt(tmp_path / "b.vrt", item + overview + source("a.tif")), "classes")[0]) == [
        [1, 2]
    ]
    (tmp_path / "a.tif.aux.xml").write_text(f"<PAMDataset>{item}</PAMDataset>")
    assert "OVERVIEW_FILE" in refusal(path, "classes")


@pytest.mark.parametrize("allow_remote", [False, True])
def test_a_pixel_function_is_never_run(tmp_path, monkeypatch, allow_remote):
    monkeypatch.setenv("GDAL_VRT_ENABLE_PYTHON", "YES")
    code = f"def f(*a, **k): open({str(tmp_path / 'ran')!r}, 'w')"
    inside = "<PixelFunctionType>f</PixelFunctionType><PixelFunctionLanguage>Python</PixelFunctionLanguage>"
    path = vrt(
        tmp_path / "a.vrt",
        f"{inside}<PixelFunctionCode>{code}</PixelFunctionCode>",
        'subClass="VRTDerivedRasterBand"',
    )
    assert "never run" in refusal(path, "classes", reading=Reading(allow_remote=allow_remote))
    assert not (tmp_path / "ran").exists()


def test_a_kml_network_link_is_reported_and_not_followed(url, tmp_path):
    path = saved(features(box(0, 0, 1, 1), crs=4326), tmp_path / "a.kml")
    link = f"<NetworkLink><Link><href>{url}/b.kml</href></Link></NetworkLink>"
    link += f"<Placemark><styleUrl>{url}/s.kml#a</styleUrl>"
    path.write_text(path.read_text().replace("<Placemark", link + "</Placemark><Placemark", 1))
    assert "never followed" in said(opened(path)[1])


@pytest.mark.parametrize("key", ["crs", "CRS", "\\u0063rs"])
@pytest.mark.parametrize(("kind", "member"), [("link", "href"), ("URL", "url"), ("name", "name")])
def test_a_geojson_crs_link_is_not_followed(url, tmp_path, key, kind, member):
    crs = json.dumps({"type": kind, "properties": {member: f"{url}/crs"}})
    text = features(box(0, 0, 1, 1), crs=4326).to_json()
    (path := tmp_path / "a.geojson").write_text(f'{text[:-1]}, "{key}": {crs}}}')
    if kind == "name":
        with suppress(InputError):
            opened(path)
    else:
        assert "as a link" in refusal(path)


def test_where_has_no_functions_that_reach_out(url, tmp_path):
    path = saved(features(box(0, 0, 1, 1), n=[1]), tmp_path / "a.gpkg")
    for where in (
        f"n IN (SELECT n FROM '{url}/plots.geojson'.plots)",
        f"gdal_get_pixel_value('{url}/map.tif', 1, 'pixel', 0, 0)",
    ):
        assert "not a valid OGR SQL filter" in refusal(path, where=where)


def test_a_geopackage_cannot_hold_a_link(url, tmp_path):
    path = saved(features(box(0, 0, 1, 1)), tmp_path / "a.gpkg")
    with closing(sqlite3.connect(path)) as database:
        database.execute(f"CREATE VIEW v AS SELECT gdal_get_pixel_value('{url}/map.tif', 1, 'pixel', 0, 0)")
    assert "--allow-remote" in refusal(path)


def test_proj_fetches_no_grid_even_if_its_network_is_on(url, monkeypatch):
    import pyproj

    monkeypatch.setenv("PROJ_NETWORK", "ON")
    monkeypatch.setenv("PROJ_NETWORK_ENDPOINT", url)
    pyproj.network.set_network_enabled(True)
    try:
        layer, reading = opened(box(0, 0, 1, 1), crs=f"+proj=longlat +ellps=clrk66 +nadgrids=@{url}/map.tif")
        layer.frame.to_crs(4326)
    finally:
        pyproj.network.set_network_enabled(False)
    assert "was turned off" in said(reading)


def test_a_nested_vrt_lists_its_files_and_its_gaps_are_not_class_0(tmp_path):
    tile = raster(tmp_path / "a.tif", [[0, 255]])
    inner = vrt(tmp_path / "inner.vrt", source("a.tif"))
    outer = vrt(
        tmp_path / "outer.vrt",
        source("inner.vrt", rectangles(0, 2)) + source("a.tif", rectangles(3, 2)),
        width=5,
    )
    layer, reading = opened(outer, "classes")
    assert cells_of(layer) == [[0, 255, None, 0, 255]]
    assert set(reading.files) == {tile, inner, outer}


def test_a_vrt_that_shrinks_its_source_does_not_use_overviews(tmp_path):
    with rasterio.open(raster(tmp_path / "a.tif", [[10, 30, 10, 30]] * 2), "r+") as file:
        file.build_overviews([2], rasterio.enums.Resampling.average)
    layer, reading = opened(vrt(tmp_path / "a.vrt", source("a.tif", rectangles(0, 2, 4, 2))), "classes")
    assert set(cells_of(layer)[0]) <= {10, 30}
    assert "resamples" in said(reading)


def test_a_warped_vrt_and_one_over_an_ascii_grid(tmp_path):
    import rasterio.shutil

    path = raster(tmp_path / "a.asc", [[1, 2]], driver="AAIGrid")
    assert cells_of(opened(vrt(tmp_path / "a.vrt", source("a.asc")), "classes")[0]) == [[1, 2]]
    finer = {"transform": TEN_METRES * Affine.scale(0.5, 1), "width": 4, "height": 1}
    with rasterio.open(path) as file, WarpedVRT(file, **finer) as warped:
        rasterio.shutil.copy(warped, tmp_path / "b.vrt", "VRT")
    assert cells_of(opened(tmp_path / "b.vrt", "classes")[0]) == [[1, 1, 2, 2]]


def test_a_vrt_with_a_lost_source_a_loop_or_raw_bytes_is_refused(tmp_path):
    assert "lost.tif, which was not found" in refusal(vrt(tmp_path / "a.vrt", source("lost.tif")), "classes")
    assert "refers to itself" in refusal(vrt(tmp_path / "b.vrt", source("b.vrt")), "classes")
    raw = vrt(tmp_path / "c.vrt", "<SourceFilename>a.vrt</SourceFilename>", 'subClass="VRTRawRasterBand"')
    assert "VRTRawRasterBand" in refusal(raw, "classes")


def test_a_crs_in_a_side_file_is_not_fetched(url, tmp_path):
    shapes, grid = (
        saved(features(box(0, 0, 1, 1)), tmp_path / "a.shp"),
        raster(tmp_path / "b.tif", [[1]], crs=None),
    )
    shapes.with_suffix(".prj").write_text(f"{url}/crs")
    (tmp_path / "b.tif.aux.xml").write_text(f"<PAMDataset><SRS>{url}/crs</SRS></PAMDataset>")
    assert "has no CRS" in refusal(shapes)
    assert "b.tif" in refusal(grid, "classes")


@pytest.mark.parametrize(
    ("dtype", "name", "fill"), [("int16", "Int16", -9999), ("float32", "Float32", -3.4e38)]
)
def test_a_fill_in_a_later_source_does_not_hide_an_earlier_one(tmp_path, dtype, name, fill):
    raster(tmp_path / "a.tif", [[1, 1]], dtype=dtype)
    raster(tmp_path / "b.tif", [[fill, 2, fill]], dtype=dtype)
    path = vrt(
        tmp_path / "a.vrt", source("a.tif", rectangles(0, 2)) + source("b.tif", rectangles(1, 3, 3)), width=4
    )
    path.write_text(path.read_text().replace("Byte", name))
    assert cells_of(opened(path, "classes")[0]) == [[1, 1, 2, None]]
