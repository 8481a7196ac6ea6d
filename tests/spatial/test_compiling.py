import os
import subprocess
import sys

import pytest

SOURCE = """\
from geo_biomass.spatial.compiling import kernel

@kernel
def double(x):
    return 2 * x

assert double(2) == 4
print(sum(double.stats.cache_hits.values()))
"""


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
