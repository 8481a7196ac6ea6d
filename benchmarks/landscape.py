"""The landscape model on Kenya at 1 km: `python -m benchmarks landscape`.

It needs the real layers in ../shared/data, which cannot be distributed with the project.
"""

import json
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

import geo_biomass as gb
from benchmarks.harness import CHECKOUT, Row, run_python
from geo_biomass.analyses.landscape.calculate.simulation import assemble, run
from geo_biomass.analyses.landscape.measure import measure
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.inputs.model import read_model
from geo_biomass.inputs.reading import Reading
from geo_biomass.spatial.travel.pressure import pressure

DATA = CHECKOUT.parent / "shared" / "data"
CELL_M, LIMIT_S = 1000.0, 12 * 3600.0
SAMPLED_CELLS = 200
WINDOWS = {"Nairobi to Mount Kenya": (36.4, -1.45, 37.6, -0.1), "remote north": (37.4, 0.9, 38.8, 2.4)}
EVERYONE_USES_CHARCOAL = {
    "charcoal_t_per_person": 0.01
}  # the hardest case: every cell is a source for vehicles
LEAST_SPEED_UP, MOST_ERROR, MOST_GB = 50, 0.02, 4


def kenya(**changes):
    """The urban share and the charcoal are round, assumed figures: they are there to load both streams."""
    rivers = {
        "path": DATA / "kenya/ken_water_lines_dcw.geojson",
        "where": "HYC_DESCRI = 'Perennial/Permanent'",
    }
    return {
        "regions": {"path": DATA / "kenya/admin_level_4.geojson", "id": "name"},
        "first_year": 2020,
        "last_year": 2049,
        "biomass": DATA / "global/GlobBiomass_25km.tif",
        "population": {"path": DATA / "kenya/Kenya Population Density.tif", "unit": "per_cell"},
        "fuelwood_dry_t_per_person": "sub-Saharan Africa",
        "urban_share": 0.3,
        "urban_charcoal_t_per_person": 0.1,
        "land_cover": {"path": DATA / "global/MCD12C1_2019_igbp.tif", "legend": "modis-mcd12c1"},
        "ecological_zones": {
            "path": DATA / "global/ipcc_climate_1985-2015.tif",
            "legend": "ipcc-climate-2019",
        },
        "continent": "Africa",
        "country": "Kenya",
        "terrain": {
            "elevation": DATA / "kenya/Kenya Elevation.tif",
            "roads": DATA / "kenya/roads_kenya.geojson",
            "small_rivers": rivers,
        },
    } | changes


def assembled(merge=True, **changes):
    settings = read_model(Settings, kenya(**changes), Reading())
    return assemble(settings, measure(settings), merge=merge)


def scipy_graph(friction):
    """Each step in both directions, so that SciPy need not transpose the graph at every call."""
    height, width = friction.shape
    padded, numbers = (
        np.pad(friction, 1, constant_values=np.inf),
        np.arange(friction.size).reshape(friction.shape),
    )

    def beside(down, across):
        return padded[1 + down : 1 + down + height, 1 + across : 1 + across + width]

    steps = []
    for down, across in [(d, a) for d in (-1, 0, 1) for a in (-1, 0, 1) if d or a]:
        seconds = (friction + beside(down, across)) / 2 * np.hypot(down, across) * CELL_M
        is_open = np.isfinite(seconds + np.minimum(beside(down, 0), beside(0, across)))
        steps.append((seconds[is_open], numbers[is_open], numbers[is_open] + down * width + across))
    seconds, starts, ends = map(np.concatenate, zip(*steps, strict=True))
    return coo_array(
        (seconds, (starts.astype(np.int32), ends.astype(np.int32))), (friction.size,) * 2
    ).tocsr()


def against_scipy(friction, demand):
    """Times are the same both ways, so each of SciPy's searches also gives its cell's exact pressure."""
    started = time.process_time()
    field = pressure(friction, CELL_M, demand, LIMIT_S).ravel()
    own_s = time.process_time() - started
    graph, populated = scipy_graph(friction), np.flatnonzero(demand > 0)
    scipy_s, errors = 0.0, []
    for cell in np.random.default_rng(0).choice(populated, SAMPLED_CELLS, replace=False):
        started = time.process_time()
        seconds = dijkstra(graph, indices=cell, limit=LIMIT_S)
        scipy_s += time.process_time() - started
        seconds[cell] = friction.flat[cell] * CELL_M / 2
        errors.append(abs(field[cell] / (demand.ravel() / seconds).sum() - 1))
    return len(populated), own_s, scipy_s / SAMPLED_CELLS * len(populated), np.percentile(errors, [50, 90])


def speed():
    """CPU seconds over all threads, against SciPy's on one, with both stopped at 12 hours."""
    model = assembled(**EVERYONE_USES_CHARCOAL)
    pieces = model.land.pieces
    pressure(np.ones((30, 30)), CELL_M, np.ones((30, 30)), LIMIT_S)  # compiles the kernels
    for stream, demand_t in model.demand.by_stream_t.items():
        friction = np.where(pieces.inside > 0, model.friction_s_per_m[stream], np.inf)
        demand = pieces.by_cell(demand_t) * np.isfinite(friction)
        cells, own_s, scipy_s, (median, ninetieth) = against_scipy(friction, demand)
        measured = (
            f"{scipy_s / own_s:.0f} times SciPy ({own_s:.1f} CPU s against {scipy_s:,.0f} s, from {SAMPLED_CELLS} "
            f"cells); a cell's error is {median:.1%} at the median and {ninetieth:.1%} at the 90th percentile"
        )
        work = f"Kenya, real layers: {stream} pressure from {cells:,} cells"
        yield Row(work, measured, f"{LEAST_SPEED_UP} times", scipy_s / own_s >= LEAST_SPEED_UP)


def accuracy():
    """Each county's harvest in a window, against a full search from every populated cell."""
    counties = gpd.read_file(DATA / "kenya/admin_level_4.geojson")
    for name, bounds in WINDOWS.items():
        regions = {"path": counties.clip(bounds, keep_geom_type=True).sort_index(), "id": "name"}
        models = [assembled(merge, regions=regions, **EVERYONE_USES_CHARCOAL) for merge in (True, False)]
        merged, exact = (run(model.land, [model.land.years], model.mean_rates) for model in models)
        error, pieces = np.abs(merged.harvest_t / exact.harvest_t - 1).max(), models[0].land.pieces
        work = f"Kenya, {name}: {np.count_nonzero(pieces.inside):,} cells in {len(pieces.names)} counties"
        measured = f"harvest within {error:.2%} of exact, and fNRB within {np.abs(merged.fnrb - exact.fnrb).max():.4f}"
        yield Row(work, measured, f"{MOST_ERROR:.0%}", error <= MOST_ERROR)


def whole():
    process = run_python("-c", "from benchmarks.landscape import run_and_write; run_and_write()")
    found = json.loads(process.output)
    measured = f"{process.peak_gb:.2f} GB at the peak, in {found['cpu_s']:.0f} CPU s"
    work = "Kenya: 30 years, 30 draws and every file"
    yield Row(work, measured, f"under {MOST_GB} GB", process.peak_gb < MOST_GB)
    fnrb = "{fNRB:.3f} ({fNRB_low:.3f} to {fNRB_high:.3f}), beside the TOOL33 default of {fNRB_default}"
    yield Row("Kenya: fNRB, an independent estimate", fnrb.format(**found))


def run_and_write():
    result = gb.landscape(**kenya())
    with tempfile.TemporaryDirectory() as folder:
        gb.write(result, Path(folder) / "out")
    figures = {symbol: result.value(symbol) for symbol in ("fNRB", "fNRB_low", "fNRB_high", "fNRB_default")}
    print(json.dumps(figures | {"cpu_s": time.process_time()}))


def rows(scale):
    """Kenya has one size, so a quick look leaves it out."""
    if not (DATA / "kenya").is_dir():
        yield Row("Landscape model on Kenya", "skipped: it needs the real layers in ../shared/data")
    elif scale < 1:
        yield Row("Landscape model on Kenya", "skipped: it runs only at full scale")
    else:
        for part in (whole, speed, accuracy):
            yield from part()
