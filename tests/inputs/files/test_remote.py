"""Failures over HTTP, from a server of our own in another process. Expected cells are those that it serves."""

import json
import signal
import subprocess
import sys
import time
import uuid
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from affine import Affine
from shapely import box

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files import remote
from geo_biomass.inputs.reading import Reading
from tests.layer_making import TEN_METRES, cells_of, features, opened, raster, saved

# So many blocks that their index lies beyond the first bytes, which GDAL reads on opening.
CODES = np.random.default_rng(0).integers(1, 4, (96, 96)).repeat(16, 0).repeat(16, 1)


@pytest.fixture(scope="module")
def running_server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    raster(folder / "tiled.tif", CODES, tiled=True, blockxsize=16, blockysize=16, compress="deflate")
    with (
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False),
        rasterio.open(raster(folder / "a.tif", [[1, 2]]), "r+") as file,
    ):
        file.write_mask(np.array([[True, False]]))
    rasterio.shutil.copy(folder / "a.tif", folder / "a.vrt", "VRT")
    raster(folder / "b.tif", [[3]], TEN_METRES * Affine.translation(2, 0))
    for name, west in (("a", 0), ("b", 1)):
        saved(features(box(west, 0, west + 1, 1), name=[name]), folder / f"{name}.shp")
    command = [sys.executable, Path(__file__).parent.parent / "failing_server.py"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        yield folder, int(process.stdout.readline())
        process.kill()


@pytest.fixture
def server(running_server, monkeypatch):
    folder, port = running_server
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.setenv(name, "127.0.0.1")
    monkeypatch.setattr(remote, "FIRST_PAUSE_S", 0.01)
    monkeypatch.setattr(remote, "TIMEOUT_S", 2)

    def fail(**fault):
        (folder / "faults.json").write_text(json.dumps(fault))

    fail()
    # GDAL remembers what each address answered, so each test has its own.
    return SimpleNamespace(url=f"http://127.0.0.1:{port}/{uuid.uuid4().hex}", fail=fail, folder=folder)


@pytest.fixture(params=["copied", "by window"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(remote, "MOST_COPIED_TIFF_BYTES", 10**9 if request.param == "copied" else 0)


def read(address, kind="classes", **keys):
    return opened(address, kind, Reading(allow_remote=True), **keys)[0]


def failure(address, kind="classes"):
    with pytest.raises(InputError) as caught:
        read(address, kind)
    assert "damaged" not in str(caught.value)
    return str(caught.value)


def test_a_list_of_addresses(server, either_way):
    assert cells_of(read([f"{server.url}/a.tif", f"{server.url}/b.tif"])) == [[1, None, 3]]
    assert read([f"{server.url}/{name}.shp" for name in "ab"], "zones", id="name").frame["name"].tolist() == [
        "a",
        "b",
    ]


@pytest.mark.parametrize("name", ["a.tif", "a.tif.msk"])
@pytest.mark.parametrize("status", [429, 503])
def test_passing_trouble_is_outlasted(server, either_way, name, status):
    server.fail(file=name, how=status, times=2)
    assert cells_of(read(f"{server.url}/a.tif")) == [[1, None]]


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("a.tif", 404),
        ("a.tif", 403),
        ("a.tif", 503),
        ("a.tif.msk", 503),
        ("a.tif.msk", 500),
        ("a.tif.aux.xml", 503),
    ],
)
def test_lasting_trouble_is_refused_with_its_status(server, either_way, name, status):
    server.fail(file=name, how=status)
    assert f"status {status}" in failure(f"{server.url}/a.tif")


@pytest.mark.parametrize("name", ["a.dbf", "a.prj", "a.cpg"])
def test_so_is_trouble_with_a_part_of_a_shapefile(server, name):
    server.fail(file=name, how=502)
    assert f"{name} could not be read from the network (HTTP status 502" in failure(
        f"{server.url}/a.shp", "zones"
    )


@pytest.mark.parametrize("how", [503, 403, 404, "drop"])
def test_a_failure_on_the_index_of_blocks_is_not_taken_for_no_data(server, monkeypatch, how):
    monkeypatch.setattr(remote, "MOST_COPIED_TIFF_BYTES", 0)
    server.fail(file="tiled.tif", how=how, from_byte=1)
    assert ("connection" if how == "drop" else f"status {how}") in failure(f"{server.url}/tiled.tif")


def test_the_sources_of_a_vrt(server):
    assert cells_of(read(f"{server.url}/a.vrt")) == [[1, None]]
    server.fail(file="a.tif", how=503)
    assert "status 503" in failure(f"{server.url}2/a.vrt")


def test_a_dropped_connection_is_tried_again(server):
    server.fail(file="a.tif", how="drop", times=1)
    assert cells_of(read(f"{server.url}/a.tif")) == [[1, None]]
    server.fail(file="a.tif", how="drop")
    assert "dropped" in failure(f"{server.url}/a.tif?token=secret")


def test_a_stalled_read_times_out(server, monkeypatch):
    monkeypatch.setattr(remote, "TIMEOUT_S", 0.2)
    server.fail(file="a.tif", how="stall")
    assert "timed out" in failure(f"{server.url}/a.tif")


def test_so_does_one_by_window(server, monkeypatch):
    monkeypatch.setattr(remote, "TIMEOUT_S", 1)
    monkeypatch.setattr(remote, "MOST_COPIED_TIFF_BYTES", 0)
    server.fail(file="tiled.tif", how="stall", from_byte=1)
    assert "timed out" in failure(f"{server.url}/tiled.tif")


STALLED_IN_A_WORKER = """
import json, pathlib, sys
from concurrent.futures import ThreadPoolExecutor
from geo_biomass.inputs.files import remote
from geo_biomass.inputs.layers.opening import open_layer
from geo_biomass.inputs.layers.rasters import samples
from geo_biomass.inputs.reading import Reading
remote.MOST_COPIED_TIFF_BYTES, remote.TIMEOUT_S = 0, 600
samples.sample_of.__defaults__ = (None, 0)
layer = open_layer(sys.argv[1], "values", Reading(allow_remote=True), "")
pathlib.Path(sys.argv[2]).write_text(json.dumps({"file": "tiled.tif", "how": "stall"}))
with ThreadPoolExecutor(1) as threads:
    threads.submit(layer.cells.read, 0, 0, 1536, 1536).result()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_ends_a_read_that_has_stalled_on_another_thread(server):
    (stalled := server.folder / "stalled").unlink(missing_ok=True)
    command = [
        sys.executable,
        "-c",
        STALLED_IN_A_WORKER,
        f"{server.url}/tiled.tif",
        server.folder / "faults.json",
    ]
    heeding = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **heeding) as process:
        try:
            while not stalled.exists() and process.poll() is None:
                time.sleep(0.05)
            process.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=30)[1]
        finally:
            process.kill()
