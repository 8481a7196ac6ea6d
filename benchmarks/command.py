"""`geo-biomass overlay` as a whole process, on a map of patches and on a speckled one."""

import tempfile
from pathlib import Path

from benchmarks.country import Country
from benchmarks.harness import Row, faster, run_command, run_python, typical

_STRATEGY = "raster-sequential"  # exactextract's faster one on these zones, as `overlay` shows


def ours(zones, cover, out):
    return typical(lambda: run_command("overlay", zones, cover, "--id", "name", "--out", out), 5)


def rows(scale):
    country = Country(scale)
    with tempfile.TemporaryDirectory() as folder:
        zones, out = country.zones(), Path(folder) / "areas.csv"

        def theirs(tool, cover):
            return run_python("-m", "benchmarks.peers", tool, zones, cover, out)

        own, exact = ours(zones, country.cover(), out), theirs(_STRATEGY, country.cover())
        yield faster(
            "`geo-biomass overlay`, as a whole process", own.seconds, exact.seconds, "exactextract", 20
        )
        whole_cells = theirs("rasterstats", country.cover())
        yield faster("The same", own.seconds, whole_cells.seconds, "rasterstats", 3)
        others = f"exactextract {exact.peak_gb:.2f}, rasterstats {whole_cells.peak_gb:.2f}"
        yield Row("Its peak memory", f"{own.peak_gb:.2f} GB ({others})", "under 1 GB", own.peak_gb < 1)
        own, exact = ours(zones, country.speckled(), out), theirs(_STRATEGY, country.speckled())
        yield faster("The same on a speckled map", own.seconds, exact.seconds, "exactextract", 12)
