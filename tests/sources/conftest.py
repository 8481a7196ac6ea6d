"""The offline mirror, in a process of its own, on loopback."""

import json
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest

from geo_biomass import sources
from geo_biomass.sources import client
from geo_biomass.sources.mirror.server import FAULTS_FILE, LOG_FILE


@dataclass
class Served:
    folder: Path
    url: str

    @property
    def farm(self):
        return self.folder / "farm.geojson"

    def fail(self, *faults):
        """Each fault is (match, reply) or (match, reply, times). The time makes the server count afresh."""
        keyed = [
            dict(zip(("match", "reply", "times"), fault, strict=False), at=time.time_ns()) for fault in faults
        ]
        (self.folder / FAULTS_FILE).write_text(json.dumps(keyed))

    def forget(self):
        (self.folder / LOG_FILE).write_text("")

    def requests(self, part=""):
        asked = map(json.loads, (self.folder / LOG_FILE).read_text().splitlines())
        return [request for request in asked if part in request["path"]]

    def bytes_sent(self, part=""):
        return sum(request["bytes"] for request in self.requests(part) if request["status"] < 300)


@contextmanager
def serving(folder, *options):
    command = [sys.executable, "-m", "geo_biomass", "mirror", str(folder), "--port", "0", *options]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, cwd=Path(__file__).parents[2]
    ) as process:
        try:
            yield Served(folder, re.search(r"http://\S+", process.stdout.readline())[0])
        finally:
            process.kill()


@pytest.fixture(scope="session")
def synthetic_server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("mirror")) as served:
        yield served


@pytest.fixture(scope="session")
def real_server(shared, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("real"), "--extracts", str(shared / "data/open")) as served:
        yield served


@pytest.fixture
def mirror(synthetic_server):
    synthetic_server.fail()
    synthetic_server.forget()
    return synthetic_server


@pytest.fixture
def own_mirror(mirror, tmp_path):
    """A copy of the mirror's folder, to alter."""
    return shutil.copytree(mirror.folder, tmp_path / "mirror")


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """Each test has an empty cache, no proxy, and no long waits."""
    monkeypatch.setenv("GEO_BIOMASS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(client, "WAITS_S", (0.01,) * len(client.WAITS_S))
    return tmp_path / "cache"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "project"


@pytest.fixture
def fetch(mirror, out):
    """`fetch("roads")` gets those roles for Synthetica, and `fetch()` a project. Keywords replace these."""

    def fetched(layers=None, folder=out, **keys):
        place = {} if "boundary" in keys else {"country": "Synthetica"}
        usual = {"layers": layers, "mirror": mirror.url, "announce": lambda line: None}
        return sources.fetch(folder, **(place | usual | keys))

    return fetched
