"""When a service fails, when a reply is hostile, and when a fetch is repeated."""

import json
import socket
import subprocess
import sys
import threading
import time
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import geopandas as gpd
import pytest
import shapely

from geo_biomass import InputError, OutputError
from geo_biomass.sources.addresses import Mirror
from geo_biomass.sources.cache import PIECE_BYTES, Cache, Pieces
from geo_biomass.sources.catalogue import DATA_SETS
from geo_biomass.sources.client import Client
from geo_biomass.sources.mirror.synthetic import LAT, LON, Files, address_of
from geo_biomass.sources.tables import rows_in

LAND_TILE = "S06W003"


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("role", "match", "reply", "said"),
    [
        ("land_cover", LAND_TILE, 503, "503 Service Unavailable, in 5 tries"),
        ("land_cover", LAND_TILE, 403, "403 Forbidden"),
        ("land_cover", "S09W003", 500, "500"),  # a tile of sea
        ("land_cover", "worldcover", 404, "404"),
        ("land_cover", LAND_TILE, "html", "an HTML page"),
        ("land_cover", LAND_TILE, "short", "cut short"),
        ("land_cover", LAND_TILE, "drop", "dropped the connection"),
        ("soil", r"MostProbable/0\.tif", 404, "404"),  # the index lists it, so it is no sea
        ("soil", r"\.vrt", "short", "cut short"),
        ("population", "worldpop", 404, "404"),
        ("population", "worldpop", "short", "cut short"),
        ("population", "worldpop", "drop", "dropped the connection"),
        ("regions", r"\.geojson", "lfs", "a Git LFS pointer"),
        ("regions", r"\.geojson", "short", "cut short"),
        ("regions", "/api/", "html", "an HTML page"),
        ("roads", r"260101\.osm\.pbf$", "short", "MD5"),
        ("ecological_zones", "gez2010", "short", "cut short"),
        ("wood_statistics", "faostat", "short", "cut short"),
        ("household_size", "xlsx", "short", "damaged"),
        ("climate", "zenodo", "https://zenodo.org/again", "redirects without end"),
    ],
)
def test_a_failure_names_the_service_leaves_no_layer_and_is_not_cached(
    fetch, mirror, out, role, match, reply, said
):
    mirror.fail((match, reply))
    with pytest.raises(InputError) as refusal:
        fetch([role, "growth"])
    assert DATA_SETS[role].service in str(refusal.value) and said in str(refusal.value)
    assert files_in(out) == {"tables/growth.csv", "sources.csv", ".fetched.json"}
    mirror.fail()
    assert fetch([role]).files[role].exists()


def test_a_short_extract_with_no_checksum_is_refused(fetch, mirror):
    mirror.fail(("md5", 404), (r"260101\.osm\.pbf$", "short"))
    with pytest.raises(InputError, match=r"Geofabrik.*cut short"):
        fetch("roads")


@pytest.mark.parametrize("reply", [503, "drop"])
def test_passing_faults_are_retried(fetch, mirror, reply):
    mirror.fail((LAND_TILE, reply, 3), ("worldpop", reply, 3))
    assert set(fetch("land_cover,population").files) == {"land_cover", "population"}


def test_retry_after_is_honoured(fetch, mirror, monkeypatch):
    waits = []
    monkeypatch.setattr(time, "sleep", waits.append)
    mirror.fail(("zenodo", 429, 2))
    fetch("climate")
    assert waits == [1, 1]


def test_a_wait_that_is_asked_of_a_side_request_holds_for_the_next(mirror):
    mirror.fail(("zenodo", 429, 1))
    client, start = Client(Mirror.at(mirror.url)), time.monotonic()
    with pytest.raises(InputError, match="429 Too Many Requests and asked for a wait of 1 s"):
        client.ask(address_of("climate"), lambda reply, _: reply.status, patient=False)
    assert client.ask(address_of("climate"), lambda reply, _: reply.status) == 200
    assert time.monotonic() - start >= 1


def test_a_silent_service_times_out(fetch, monkeypatch):
    monkeypatch.setattr("geo_biomass.sources.client.TIMEOUT", 0.05)
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        pytest.raises(InputError, match="timed out, in 2 tries"),
    ):
        fetch("growth", mirror=f"http://127.0.0.1:{silent.getsockname()[1]}")


def test_the_command_exits_with_2_and_no_traceback(mirror, out):
    mirror.fail((r"\.geojson", "lfs"))
    words = ["fetch", str(out), "--country", "Synthetica", "--layers", "regions,soil", "--mirror", mirror.url]
    done = subprocess.run([sys.executable, "-m", "geo_biomass", *words], capture_output=True, text=True)
    assert (
        done.returncode == 2 and done.stderr.count("Git LFS pointer") == 1 and "Traceback" not in done.stderr
    )


def test_a_dropped_download_goes_on_from_where_it_stopped(mirror):
    address = address_of("urban")
    mirror.fail(("SMOD", "drop", 1))
    whole = next(mirror.folder.rglob("GHS_SMOD*.tif")).read_bytes()
    assert Cache(Mirror.at(mirror.url)).whole(address, "GeoTIFF").path.read_bytes() == whole
    assert [request["status"] for request in mirror.requests()] == [200, 206]


def test_a_missing_tile_inside_the_area_is_sea_with_a_warning(fetch, mirror):
    mirror.fail((LAND_TILE, 404))
    [warning] = fetch("land_cover").warnings
    # Half a circle of 0.081 degrees, which there are 110.6 km north and 110.7 km east.
    assert float(warning.split(" so ")[1].split()[0].replace(",", "")) == pytest.approx(12_620, rel=0.005)


def test_a_folder_and_a_server_without_ranges_give_the_same_layers(fetch, mirror, tmp_path):
    roles = "land_cover,soil,loss_year,roads"
    by_window = fetch(roles).files
    from_folder = fetch(roles, tmp_path / "a", mirror=mirror.folder).files
    mirror.fail((".", "no_ranges"))
    whole = fetch(roles, tmp_path / "b", refresh=True).files
    for role, path in by_window.items():
        assert path.read_bytes() == from_folder[role].read_bytes() == whole[role].read_bytes()


def test_a_plain_web_server_will_do_as_a_mirror(fetch, mirror):
    handler = partial(SimpleHTTPRequestHandler, directory=mirror.folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            roles = ["regions", "soil", "climate", "roads", "wood_statistics", "cooking_fuels"]
            assert list(fetch(roles, mirror=f"http://127.0.0.1:{server.server_port}").files) == roles
        finally:
            server.shutdown()


def test_sizes_are_shown_before_the_layers_are_downloaded(fetch, mirror):
    sent_by_then = {}
    fetch(
        "elevation,population",
        announce=lambda text: sent_by_then.update({text: mirror.bytes_sent("worldpop")}),
    )
    [(text, sent)] = sent_by_then.items()
    assert text.startswith("Expected download: 0.1 MB") and sent == 0 < mirror.bytes_sent("worldpop")


def test_a_failed_service_keeps_the_others_work_and_a_second_fetch_resumes(fetch, mirror, out):
    mirror.fail(("isric", 503))
    with pytest.raises(InputError, match=r"SoilGrids.*503"):
        fetch(boundary=mirror.farm)
    assert {"layers/land_cover.tif", "layers/climate.tif"} <= files_in(out) and not (
        out / "project.toml"
    ).exists()
    mirror.fail()
    mirror.forget()
    assert fetch(boundary=mirror.farm).project.exists()
    assert mirror.requests() == mirror.requests("isric")


def test_an_interrupted_fetch_leaves_no_partial_layer_and_resumes(fetch, mirror, out):
    def stop(step, done, total):
        if step == "Clipping land_cover" and done > 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fetch("regions,land_cover", progress=stop)
    assert files_in(out) == {"layers/regions.gpkg", "sources.csv", ".fetched.json"}
    mirror.forget()
    fetch("regions,land_cover")
    assert mirror.bytes_sent() == 0 and (out / "layers/land_cover.tif").exists()


def test_the_cache_serves_another_folder_with_no_connection(fetch, tmp_path, monkeypatch):
    first = fetch("land_cover,roads").files

    def refuse(*_):
        raise ConnectionRefusedError

    monkeypatch.setattr(socket.socket, "connect", refuse)
    again = fetch("land_cover,roads", tmp_path / "other").files
    assert all(again[role].read_bytes() == path.read_bytes() for role, path in first.items())
    with pytest.raises(InputError, match=r"WorldPop.*could not be reached"):
        fetch("population")


def test_pieces_of_two_versions_of_a_file_are_never_joined(mirror):

    pieces = Pieces(Cache(Mirror.at(mirror.url)), address_of("land_cover", tile=LAND_TILE))
    next(mirror.folder.rglob(f"*{LAND_TILE}*")).touch()
    with pytest.raises(InputError, match="has changed"):
        pieces.read(PIECE_BYTES, 10)


def test_a_proxy_is_used(fetch, mirror, monkeypatch):
    """The mirror also answers as a proxy. Only a proxy is sent the whole URL."""
    monkeypatch.setenv("http_proxy", mirror.url)
    monkeypatch.setenv("no_proxy", "example.org")
    fetch("growth")
    assert mirror.requests() == mirror.requests(mirror.url) != []


def test_edited_files_are_kept(fetch, mirror, out):
    fetch(boundary=mirror.farm, sections="strata")
    edited = {}
    for name in ("project.toml", "layers/climate.tif"):
        edited[name] = (out / name).read_bytes() + b"\n# mine\n"
        (out / name).write_bytes(edited[name])
    fetched = fetch(boundary=mirror.farm, sections="strata,project_region", refresh=True)
    assert {name: (out / name).read_bytes() for name in edited} == edited
    assert "[project_region]" in (out / "project.new.toml").read_text("utf-8")
    assert sum("was edited" in warning for warning in fetched.warnings) == 2
    assert "changed after it was fetched" in rows_in(out / "sources.csv")[-1]["note"]


def test_layers_that_were_edited_into_anything_are_kept_too(fetch):
    files = fetch(sections="strata,fnrb").files
    layers = [path for path in files.values() if path.parent.name == "layers"]
    for path in layers:
        path.write_text("mine")
    assert len(fetch(sections="strata,fnrb").warnings) == len(layers)
    assert {path.read_text() for path in layers} == {"mine"}


def test_files_that_fetch_did_not_write_are_kept(fetch, out):
    (out / "tables").mkdir(parents=True)
    for name in ("tables/growth.csv", "sources.csv"):
        (out / name).write_text("mine")
    fetch("growth,household_size")
    assert (out / "tables/growth.csv").read_text() == (out / "sources.csv").read_text() == "mine"


def test_more_layers_join_a_folder_and_follow_its_regions(fetch, mirror, out):
    fetch("regions", level=1)
    mirror.forget()
    fetch("regions,climate")
    assert not mirror.requests("geoboundaries") and len(gpd.read_file(out / "layers/regions.gpkg")) == 3
    assert [row["role"] for row in rows_in(out / "sources.csv")] == ["regions", "climate"]


def test_a_project_never_mixes_the_layers_of_two_boundaries(fetch, mirror, out):
    fetch(boundary=mirror.farm, sections="strata")
    mirror.fail(("isric", 503))
    with pytest.raises(InputError):
        elsewhere = gpd.GeoSeries([shapely.Point(LON, LAT - 0.05).buffer(0.01)], crs=4326)
        fetch(boundary=elsewhere, sections="strata", refresh=True)
    assert not files_in(out) & {"project.toml", "layers/soil.tif"}


@pytest.mark.parametrize(
    "link", ["file://{secret}", "{secret}", "https://github.com/%2e%2e/%2e%2e/secret.geojson", 7]
)
def test_an_address_in_a_reply_never_leads_out_of_the_mirror(fetch, own_mirror, tmp_path, link):
    (secret := tmp_path / "secret.geojson").write_bytes((own_mirror / "farm.geojson").read_bytes())
    link = link.format(secret=secret) if isinstance(link, str) else link
    Files(own_mirror).put(address_of("regions", level="ADM0"), json.dumps({"gjDownloadURL": link}))
    with pytest.raises(InputError, match="geoBoundaries"):
        fetch("regions", mirror=own_mirror)


@pytest.mark.parametrize(
    "source", ["{folder}/0.tif", "file://{folder}/0.tif", "/vsizip/{folder}/a.zip/0.tif"]
)
def test_a_vrt_never_leads_to_a_local_file(fetch, own_mirror, source):
    vrt = next(own_mirror.rglob("*.vrt"))
    vrt.write_text(vrt.read_text().replace("./MostProbable/0.tif", source.format(folder=vrt.with_suffix(""))))
    with pytest.raises(InputError, match=r"SoilGrids.*(local file|no public https address)"):
        fetch("soil", mirror=own_mirror)


def test_names_in_replies_stay_text_and_write_nothing_elsewhere(fetch, own_mirror, tmp_path, cache, out):
    with zipfile.ZipFile(next(own_mirror.rglob("gez2010.zip")), "a") as archive:
        archive.writestr(f"../../../../../..{tmp_path}/escaped.txt", "out")
    reply = next(own_mirror.rglob("ADM0/index.json"))
    hostile = {"boundaryLicense": '=1+1"\n[strata]', "boundaryID": "../../escaped"}
    reply.write_text(json.dumps(json.loads(reply.read_text()) | hostile))
    fetch("regions,ecological_zones", mirror=own_mirror)
    assert set(tmp_path.iterdir()) == {own_mirror, cache, out}
    assert rows_in(out / "sources.csv")[0]["licence"] == "'=1+1\" [strata]"


def test_a_cache_that_cannot_be_written_is_explained(fetch, cache):
    cache.write_text("a file")
    with pytest.raises(OutputError, match="GEO_BIOMASS_CACHE"):
        fetch("growth")


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"country": None}, "either --country NAME or --boundary"),
        ({"boundary": "farm.kml", "country": "Kenya"}, "--own regions=FILE"),
        ({"country": "Kenia"}, "Did you mean 'Kenya'"),
        ({"level": 9}, "--level is 9"),
        ({"boundary": "farm.kml", "level": 1}, "--level chooses"),
        ({"boundary": "farm.kml"}, "farm.kml was not found"),
        ({"layers": "road"}, "Did you mean 'roads'"),
        ({"layers": ""}, "--layers does not take"),
        ({"sections": "frnb"}, "Did you mean 'fnrb'"),
        ({"sections": "fnrb", "layers": "roads"}, "Keep one"),
        ({"own": {"roads": "roads.shp"}}, "roads.shp was not found"),
        ({"layers": "roads", "wdpa": True}, "--wdpa fills"),
        ({"mirror": "nowhere"}, "is no folder"),
        ({"mirror": None}, "only on the offline mirror"),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_asked_or_written(fetch, mirror, out, keys, said):
    with pytest.raises(InputError, match=said):
        fetch(**keys)
    assert not mirror.requests() and not out.exists()
