"""The sample's first run, with no compiled kernels, against its second."""

import tempfile
from pathlib import Path

from benchmarks.harness import at_most, run_command


def rows(scale):
    with tempfile.TemporaryDirectory() as folder:
        empty = {"NUMBA_CACHE_DIR": str(Path(folder) / "kernels")}
        first, second = (
            run_command("run", "sample_data/project.toml", "--out", Path(folder) / name, environment=empty)
            for name in ("first", "second")
        )
    yield at_most(
        "The sample's first run, with no compiled kernels", first.seconds, second.seconds, "its second", 2
    )
