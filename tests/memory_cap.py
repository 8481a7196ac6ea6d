import os
import subprocess
import sys

import pytest


def refusal_under_memory_cap(*arguments, cap_mb=700):
    """What `geo-biomass` says when it may allocate only so much."""
    if sys.platform != "linux":
        pytest.skip("only Linux enforces a cap on memory")
    code = (
        f"import resource; resource.setrlimit(resource.RLIMIT_DATA, ({cap_mb}_000_000,) * 2);"
        "from geo_biomass.cli import main; main()"
    )
    # Each thread of OpenBLAS, and Arrow's own allocator, would reserve memory that they never use.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system"}
    command = [sys.executable, "-c", code, *arguments]
    checked = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert checked.returncode == 2, checked.stderr
    return checked.stderr
