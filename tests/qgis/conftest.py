"""A real QGIS without a screen, with the plugin installed in a scratch profile.

It is Debian's, or that of the prefix in GEO_BIOMASS_TEST_QGIS, such as a conda environment.
"""

import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

PREFIX = Path(os.environ.get("GEO_BIOMASS_TEST_QGIS", "/usr"))
AWKWARD = 'São "Tomé" d\'ไทย & #1'


@pytest.fixture(scope="session")
def environment(tmp_path_factory):
    if not (PREFIX / "share/qgis/python/plugins/processing").is_dir():
        pytest.skip(f"needs QGIS in {PREFIX}: apt-get install qgis python3-qgis")
    home = tmp_path_factory.mktemp("qgis")
    own = {"QGIS_CUSTOM_CONFIG_PATH": str(home / "config é"), "HOME": str(home), "XDG_RUNTIME_DIR": str(home)}
    subprocess.run([sys.executable, "-m", "geo_biomass", "qgis", "install"], env=os.environ | own, check=True)
    of_conda = {
        "PYTHONPATH": f"{PREFIX}/share/qgis/python",
        "PROJ_DATA": f"{PREFIX}/share/proj",
        "GDAL_DATA": f"{PREFIX}/share/gdal",
    }
    return {
        **own,
        **(of_conda if (PREFIX / "conda-meta").is_dir() else {}),
        "PATH": f"{PREFIX}/bin:/usr/bin:/bin",
        "QGIS_PREFIX_PATH": str(PREFIX),
        "QT_QPA_PLATFORM": "offscreen",
        "LANG": "C.UTF-8",
        "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME", str(Path.home() / ".cache")),
        "GEO_BIOMASS_CACHE": str(home / "downloads"),
    }


@pytest.fixture(scope="session")
def qgis_process(environment):
    # Debian's wrapper passes a flag that the program rejects.
    program = next(
        path for name in ("qgis_process.bin", "qgis_process") if (path := PREFIX / "bin" / name).exists()
    )

    def call(*arguments, cwd=None, **variables):
        command = [program, *map(str, arguments)]
        return subprocess.run(command, env=environment | variables, cwd=cwd, capture_output=True, text=True)

    return call


class Session:
    """Its methods are the functions of `session.py`."""

    def __init__(self, process):
        self._process = process

    def __getattr__(self, name):
        return partial(self._ask, name)

    def _ask(self, name, /, *arguments, **keywords):
        print(json.dumps([name, arguments, keywords], default=str), file=self._process.stdin, flush=True)
        reply = json.loads(self._process.stdout.readline())
        assert "fault" not in reply, reply["fault"]
        return reply["value"]

    def finish(self, *arguments):
        outcome = self.run(*arguments)
        assert outcome["ok"] and not outcome["errors"], outcome["errors"]
        return outcome

    def refusal(self, *arguments, **keywords):
        outcome = self.run(*arguments, **keywords)
        assert not outcome["ok"] and "Traceback" not in str(outcome["errors"]), outcome["errors"]
        return "\n".join(outcome["errors"])


@pytest.fixture(scope="session")
def session(environment):
    command = [PREFIX / "bin/python3", Path(__file__).with_name("session.py")]
    with subprocess.Popen(
        command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        yield Session(process)


@pytest.fixture
def qgis(session):
    session.clear()
    return session


@pytest.fixture
def out(tmp_path):
    return tmp_path / AWKWARD
