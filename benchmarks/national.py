"""The headline: a country's fNRB at 10 m as a whole process with every output, against reading its inputs."""

import shutil
import sys
import tempfile
from pathlib import Path

_GROWTH = {10: "forest", 95: "forest", 20: "other", 30: "other", 40: "other"}
_CODES = (10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 100)


def rows(scale):
    import rasterio

    from benchmarks import nation
    from benchmarks.harness import Row, at_most, run_command, run_python, typical

    land = nation.country(scale)
    project = write_project(land)
    limit = typical(lambda: run_python("-m", "benchmarks.national", land.zones(), land.cover(), land.roads()))
    with tempfile.TemporaryDirectory() as folder:
        run = typical(lambda: run_command("run", project, "--out", _emptied(Path(folder) / "out")))
        [path] = Path(folder).rglob("accessible.tif")
        with rasterio.open(path) as file:
            layout, overviews = file.profile, file.overviews(1)
        megabytes = path.stat().st_size / 1e6
    work = f"A country's fNRB with every output: {land.cells / 1e9:.1f} billion cells with {nation.TEXTURE}"
    yield at_most(work, run.seconds, limit.seconds, "reading its inputs", 5)
    yield Row("Its peak memory", f"{run.peak_gb:.2f} GB", "under 2 GB", run.peak_gb < 2)
    measured = f"{megabytes:.0f} MB, {layout['compress']}, {len(overviews)} overviews"
    yield Row(
        "Its `accessible.tif`", measured, "under 178 MB", megabytes < 178 and layout["tiled"] and overviews
    )


def _emptied(folder):
    shutil.rmtree(folder, ignore_errors=True)
    return folder


def write_project(land):
    land.zones(), land.cover(), land.roads()
    growth = [
        f'{{ class = "{code}", category = "{_GROWTH[code]}", mai_t_per_ha = {30 / code:.2f} }}'
        if code in _GROWTH
        else f'{{ class = "{code}", category = "none" }}'
        for code in _CODES
    ]
    use = [
        f'{{ region = "District {i + 1}", households = {200_000 * land.scale:g}, fuelwood_t_per_household = 12 }}'
        for i in range(land.regions)
    ]
    path = land.folder / "project.toml"
    path.write_text(
        f"""name = "Synthetic country"
[fnrb]
year = 2021
regions = {{ path = "zones.gpkg", id = "name" }}
land_cover = "cover/*.tif"
access = [{{ path = "roads.gpkg", within_km = 2.5 }}]
growth = [{", ".join(growth)}]
consumption = [{", ".join(use)}]
""",
        encoding="utf-8",
    )
    return path


def read_inputs(zones, pattern, roads):
    """The limit: read the roads, and decode each block that touches the country once, on every core."""
    import os
    from concurrent.futures import ThreadPoolExecutor

    import numpy as np
    import pyogrio
    import rasterio
    import shapely

    pyogrio.read_dataframe(roads)
    regions = pyogrio.read_dataframe(zones).geometry.to_numpy()
    work = []
    for path in Path(pattern).parent.glob(Path(pattern).name):
        with rasterio.open(path) as file:
            (height, width), place = file.block_shapes[0], file.transform
            top, left = np.mgrid[: file.height : height, : file.width : width].reshape(2, -1)
            bottom, right = (top + height).clip(max=file.height), (left + width).clip(max=file.width)
        windows = np.stack([top, bottom, left, right], axis=1).reshape(-1, 2, 2)
        boxes = shapely.box(*place * (left, bottom), *place * (right, top))
        touching = np.unique(shapely.STRtree(boxes).query(regions, predicate="intersects")[1])
        work += [(path, windows[touching[at : at + 100]].tolist()) for at in range(0, len(touching), 100)]

    def decode(path, windows):
        with rasterio.open(path) as file:
            for window in windows:
                file.read(1, window=tuple(window))

    threads = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with rasterio.Env(GDAL_CACHEMAX=64 * 2**20), ThreadPoolExecutor(threads) as pool:
        list(pool.map(decode, *zip(*work, strict=True)))


if __name__ == "__main__":
    read_inputs(*sys.argv[1:])
