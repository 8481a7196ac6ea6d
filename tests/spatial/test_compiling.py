import os
import subprocess
import sys

import pytest

from geo_biomass.spatial import warming
from geo_biomass.spatial.overlay import cutting
from geo_biomass.spatial.overlay.gathering import reach
from geo_biomass.spatial.overlay.integrating import by_polynomial

SOURCE = """\
from geo_biomass.spatial.compiling import kernel

@kernel
def double(x):
    return 2 * x

assert double(2) == 4
print(sum(double.stats.cache_hits.values()))
"""


def hits_of(folder, before=""):
    (folder / "kernels.py").write_text(before + SOURCE)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    done = subprocess.run(
        [sys.executable, folder / "kernels.py"], env=environment, capture_output=True, check=True
    )
    assert not done.stderr
    return int(done.stdout)


@pytest.mark.skipif(sys.platform == "win32", reason="limits the size of files by setrlimit")
def test_a_full_cache_only_costs_a_compilation(tmp_path):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
    assert hits_of(tmp_path, limit) == 0
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


def test_code_that_is_cut_short_or_of_another_source_is_compiled_again(tmp_path):
    hits_of(tmp_path)
    [path] = (tmp_path / "cache").rglob("*.kernel")
    path.write_bytes(path.read_bytes()[:-10])
    assert [hits_of(tmp_path), hits_of(tmp_path), hits_of(tmp_path, "# edited\n")] == [0, 1, 0]


def test_warming_compiles_the_kernels_of_a_run():
    warming.warm()
    assert all(kernel.signatures for kernel in (cutting._sweep, reach._contour, by_polynomial._integrate))


@pytest.mark.skipif(sys.platform != "linux", reason="moves the user's cache folder by XDG_CACHE_HOME")
@pytest.mark.parametrize("home_is_writable", [True, False])
def test_kernels_are_cached_when_their_folder_cannot_be_written(tmp_path, home_is_writable):
    (tmp_path / "kernels.py").write_text(SOURCE)
    # A file in a folder's place stops even the superuser.
    (tmp_path / "__pycache__").touch()
    (tmp_path / "home").mkdir() if home_is_writable else (tmp_path / "home").touch()
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"XDG_CACHE_HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path)}
    command = [sys.executable, tmp_path / "kernels.py"]
    hits = [
        subprocess.run(command, env=environment, capture_output=True, check=True).stdout for _ in range(2)
    ]
    assert hits == [b"0\n", b"1\n"]
