"""The same work by other tools. `python -m benchmarks.peers TOOL ZONES RASTER OUT` runs one as a process."""

import sys

STRATEGIES = ("feature-sequential", "raster-sequential")


def exactextract_areas(zones, raster, strategy):
    """Square metres by code in each zone: partly covered cells count by fraction, on a sphere."""
    import rasterio
    from exactextract import exact_extract

    weight = "coverage_weight=area_spherical_m2"
    operations = ["codes=unique", f"shares=frac({weight})", f"area=count({weight})"]
    with rasterio.open(raster) as file:
        table = exact_extract(file, zones, operations, strategy=strategy, output="pandas")
    return [dict(zip(row.codes, row.shares * row.area, strict=True)) for row in table.itertuples()]


def rasterstats_counts(zones, raster):
    """Whole cells by code in each zone."""
    from rasterstats import zonal_stats

    return zonal_stats(zones, raster, categorical=True)


def fastest_exactextract(zones, raster):
    """The time of its faster strategy, that strategy, and its result."""
    from benchmarks.harness import timed_once

    runs = {
        name: timed_once(lambda name=name: exactextract_areas(zones, raster, name)) for name in STRATEGIES
    }
    best = min(runs, key=lambda name: runs[name][0])
    return runs[best][0], best, runs[best][1]


def decode(raster, threads):
    """Read every cell and do nothing with it, in windows of whole blocks and with the overlay's small cache."""
    from concurrent.futures import ThreadPoolExecutor

    import rasterio

    def read_share(share):
        with rasterio.open(raster) as file:
            columns = 2048 if file.profile["tiled"] else file.width
            rows = max(2048**2 // columns, 1)
            corners = [
                (top, left) for top in range(0, file.height, rows) for left in range(0, file.width, columns)
            ]
            for top, left in corners[share::threads]:
                file.read(1, window=((top, top + rows), (left, left + columns)))

    with rasterio.Env(GDAL_CACHEMAX=64 * 2**20), ThreadPoolExecutor(threads) as pool:
        list(pool.map(read_share, range(threads)))


def main(tool, zones_path, raster, out):
    import geopandas as gpd
    import pandas as pd

    zones = gpd.read_file(zones_path)
    found = (
        exactextract_areas(zones, raster, tool) if tool in STRATEGIES else rasterstats_counts(zones, raster)
    )
    pd.DataFrame(found).to_csv(out)


if __name__ == "__main__":
    main(*sys.argv[1:])
