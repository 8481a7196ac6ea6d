"""Two worker processes on 127.0.0.1, against threads in this process."""

import logging
import os
import socket
import sys
from dataclasses import replace

import pytest
import rasterio
from distributed import Client, LocalCluster
from shapely import LineString

import geo_biomass as gb
from geo_biomass.core.errors import InputError
from geo_biomass.core.execution import executing
from geo_biomass.inputs.layers.opening import open_layer
from geo_biomass.inputs.reading import Reading
from geo_biomass.spatial import drawing
from geo_biomass.spatial.overlay import dispatching, overlay, tiling
from geo_biomass.spatial.reach import Reach
from tests.spatial import overlay_maps as maps

LOCAL = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": logging.CRITICAL}
ZONES = maps.vector([maps.star(1, 30, 10, 0.06), maps.star(2, 30.05, 10.05, 0.02)], 4326, ids=["a", "b"])


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOCAL) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def cover(tmp_path, monkeypatch):
    monkeypatch.setattr(tiling, "TILE_CELLS", 16)
    layer = maps.around(30, 10, 4326, 0.0005, 320)
    profile = {"width": 320, "height": 320, "count": 1, "dtype": "uint8", "crs": "EPSG:4326"}
    profile |= {"tiled": True, "blockxsize": 16, "blockysize": 16, "transform": layer.grid.transform}
    with rasterio.open(tmp_path / "cover.tif", "w", **profile) as file:
        file.write(layer.cells.array, 1)
    return tmp_path / "cover.tif"


def test_the_table_is_byte_identical(client, cover):
    layers = {
        "cover": open_layer(cover, "classes", Reading(), "cover"),
        "soil": maps.around(30, 10, "ESRI:54052", 1000, 20),
        "reach": Reach("road", ((maps.vector([LineString([(29.9, 9.9), (30.1, 10.08)])], 4326), 800),), True),
    }
    local = overlay(ZONES, layers).areas.to_csv()
    with executing(scheduler=client.scheduler.address):
        assert overlay(ZONES, layers).areas.to_csv() == local
    assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 10


def test_a_class_raster_is_surveyed_on_the_cluster(client, cover, monkeypatch):
    monkeypatch.setattr(drawing, "VERTEX_LIMIT", 10)
    monkeypatch.setattr(drawing, "_FEWEST_CELLS_SURVEYED", 0)
    monkeypatch.setattr(tiling, "TILE_CELLS", 128)
    layers, found = {"cover": open_layer(cover, "classes", Reading(), "cover")}, []
    for scheduler in (None, client):
        with executing(scheduler=scheduler):
            canvas = drawing.Canvas(ZONES, layers)
            areas, drawn = canvas.overlay().areas, canvas.draw(lambda classes: classes["cover"])
        found.append((areas.to_csv(), [cells.tobytes() for *_, cells in drawn.raster.full_resolution]))
    assert found[0] == found[1]


def test_a_worker_that_cannot_see_the_file(client, cover):
    layer = open_layer(cover, "classes", Reading(), "cover")
    layer = replace(layer, cells=replace(layer.cells))
    cover.rename(cover.with_name("elsewhere.tif"))
    with executing(scheduler=client), pytest.raises(InputError, match=r"cover\.tif is missing.*Every worker"):
        overlay(ZONES, {"cover": layer})


def test_a_worker_with_another_version(client, cover):
    with pytest.MonkeyPatch.context() as patch, pytest.raises(InputError, match="Install the same versions"):
        patch.setattr(dispatching, "_own_version", lambda package: "0.0")
        gb.overlay(ZONES.frame, cover, scheduler=client)


def test_losing_a_worker_in_mid_run_changes_nothing(client, cover):
    import psutil

    victim, killed_at = next(iter(client.run(os.getpid).values())), []

    def kill_once(step, done, total):
        if done > total / 5 and not killed_at:
            killed_at.append(done / total)
            psutil.Process(victim).kill()

    remote = gb.overlay(ZONES.frame, cover, id="name", scheduler=client, progress=kill_once)
    assert 0.2 < killed_at[0] < 0.5
    assert remote.to_csv() == gb.overlay(ZONES.frame, cover, id="name").to_csv()


def test_an_unreachable_scheduler(cover, monkeypatch):
    monkeypatch.setattr(dispatching, "CONNECT_S", 0.5)
    with socket.socket() as held:  # bound, so that nothing else can answer there, but not listening
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at {address}"):
            gb.overlay(ZONES.frame, cover, scheduler=address)


def test_a_scheduler_with_no_workers(cover, monkeypatch):
    monkeypatch.setattr(dispatching, "WORKERLESS_S", 0.1)
    with LocalCluster(n_workers=0, **LOCAL) as empty, pytest.raises(InputError, match="has had no workers"):
        gb.overlay(ZONES.frame, cover, scheduler=empty.scheduler_address)


def test_without_dask_the_error_says_what_to_install(cover, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"geo-biomass\[cluster\]"):
        gb.overlay(ZONES.frame, cover, scheduler="unused")
