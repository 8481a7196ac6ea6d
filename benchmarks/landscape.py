"""The landscape model on Kenya, against MoFuSS, SciPy and the first release: `python -m benchmarks landscape`.

It needs the real layers in ../shared/data, which cannot be distributed with the project.
"""

import json
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

import geo_biomass as gb
from benchmarks.harness import CHECKOUT, Row, at_most, run_python
from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.country import place_of
from geo_biomass.analyses.landscape.calculate import landscape_of
from geo_biomass.analyses.landscape.calculate.outcomes import outcome_of, questions_of
from geo_biomass.analyses.landscape.calculate.simulation import Case
from geo_biomass.analyses.landscape.measure import measure
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.inputs.model import read_model
from geo_biomass.inputs.project.settings import Project
from geo_biomass.inputs.reading import Reading
from geo_biomass.spatial.travel.pressure import pressure

DATA = CHECKOUT.parent / "shared" / "data"
CELL_M, LIMIT_S = 1000.0, 12 * 3600.0
SAMPLED_CELLS = 200
WINDOWS = {"Nairobi to Mount Kenya": (36.4, -1.45, 37.6, -0.1), "remote north": (37.4, 0.9, 38.8, 2.4)}
EVERYONE_USES_CHARCOAL = {
    "charcoal_t_per_person": 0.01
}  # the hardest case: every cell is a source for vehicles
LEAST_SPEED_UP, MOST_ERROR, MOST_GB, MOST_COST = 50, 0.02, 2, 1.5
FIRST_RELEASE = "2aadd80"
SCENARIO = {"assess_from": 2030, "demand_cut": {"all": 0.1, "Nairobi": 0.3}}

# MoFuSS's Kenya in the 2020s, from a working table in its repository: harvest in Mt, and fNRB, by level of demand.
MOFUSS = {0.7: (185.6, 0.276), 0.9: (238.3, 0.301), 1.0: (264.5, 0.316), 1.1: (290.5, 0.332)}
MOFUSS_MARGINAL = "0.37 to 0.52"
# The demand was set to give MoFuSS's harvest. Nothing else was chosen to match it.
LIKE_MOFUSS = {
    "first_year": 2010,
    "assess_from": 2020,
    "last_year": 2029,
    "cell_km": 2,
    "population_growth": 0.023,
    "urban_fuelwood_dry_t_per_person": 0,
    "urban_charcoal_t_per_person": 0.11,
    "wood_per_charcoal": 6,
    "demand_cut": 0.1,
}
GROWTH = {
    "IPCC growth": {},
    "MoFuSS's growth table": {"growth": DATA / "mofuss/growth_parameters_v3_modis.csv"},
}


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
    """The ground, the landscape that is ready to run, and the fractions that it is asked for."""
    settings = read_model(Settings, kenya(**changes), Reading())
    ground, place = measure(settings, None), place_of(Study(Project(), {"landscape": settings}))
    return ground, landscape_of(settings, None, place, ground, merge=merge), questions_of(settings)


def validation():
    """Each level scales demand in every year. `demand_cut` leaves the run-up as it was."""
    for name, growth in GROWTH.items():
        terrain = kenya()["terrain"] | {"road_walking_s_per_m": 0.4}
        _, land, asked = assembled(**LIKE_MOFUSS, **growth, terrain=terrain)
        outcomes = {level: outcome_of(land, asked, Case(demand=level)) for level in MOFUSS}
        ours = {level: np.sum(found.tonnes(asked.lead), axis=1) / 1e6 for level, found in outcomes.items()}
        theirs = {level: np.array([fnrb * harvest, harvest]) for level, (harvest, fnrb) in MOFUSS.items()}
        for level in MOFUSS:
            measured = [
                f"{mt[level][0] / mt[level][1]:.3f} of {mt[level][1]:.1f} Mt" for mt in (ours, theirs)
            ]
            if level != 1:
                changes = [mt[level] - mt[1.0] for mt in (ours, theirs)]
                measured = [
                    f"{text}, marginal {nrb / cut:.2f}"
                    for text, (nrb, cut) in zip(measured, changes, strict=True)
                ]
            yield Row(f"Kenya, 2020s, {name}: demand {level - 1:+.0%}", "{}; MoFuSS has {}".format(*measured))
        marginal = outcomes[1.0].value(asked.marginal)[-1]
        yield Row(
            f"Kenya, 2020s, {name}: demand_cut = 0.1",
            f"marginal {marginal:.2f}; MoFuSS has {MOFUSS_MARGINAL}",
        )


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
    ground, land, _ = assembled(**EVERYONE_USES_CHARCOAL)
    pieces = land.pieces
    pressure(np.ones((30, 30)), CELL_M, np.ones((30, 30)), LIMIT_S)  # compiles the kernels
    for stream, demand_t in land.demand.by_piece_t(pieces, land.years[0]).items():
        friction = np.where(pieces.inside > 0, getattr(ground.frictions, stream), np.inf)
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
        merged, exact = (outcome_of(land, asked, Case()) for _, land, asked in models)
        pieces, whole = merged.pieces, models[0][2].whole
        error = np.abs(merged.tonnes(whole)[1] / exact.tonnes(whole)[1] - 1).max()
        work = f"Kenya, {name}: {np.count_nonzero(pieces.inside):,} cells in {len(pieces.names)} counties"
        off = np.abs(merged.value(whole) - exact.value(whole)).max()
        measured = f"harvest within {error:.2%} of exact, and fNRB within {off:.4f}"
        yield Row(work, measured, f"{MOST_ERROR:.0%}", error <= MOST_ERROR)


def cost():
    """The first release runs its own benchmark, which has no scenario and no ranking."""
    gb.landscape(**kenya(cell_km=20))  # compiles the kernels
    process = run_python("-c", "from benchmarks.landscape import run_and_write; run_and_write()")
    own_s, work = (
        json.loads(process.output)["cpu_s"],
        "Kenya at 1 km: 30 years, 30 draws, a scenario and every file",
    )
    yield Row(work, f"{process.peak_gb:.2f} GB at the peak", f"under {MOST_GB} GB", process.peak_gb < MOST_GB)
    with tempfile.TemporaryDirectory() as folder:
        if not extract_first_release(Path(folder)):
            yield Row(work, f"{own_s:.0f} CPU s; no ratio, as that needs git and the commit {FIRST_RELEASE}")
            return
        code = (
            f"import sys, pathlib; sys.path.insert(0, {folder!r}); import benchmarks.landscape as released; "
            f"released.DATA = pathlib.Path({str(DATA)!r}); "
        )
        run_python("-c", f"{code}released.gb.landscape(**released.kenya(cell_km=20))")  # compiles its kernels
        released_s = json.loads(run_python("-c", f"{code}released.run_and_write()").output)["cpu_s"]
    yield at_most(f"{work}, in CPU time", own_s, released_s, "the first release", MOST_COST)


def extract_first_release(folder):
    archive = folder / "release.zip"
    if not (git := shutil.which("git")):
        return False
    command = [git, "archive", "--output", archive, FIRST_RELEASE, "geo_biomass", "benchmarks"]
    if subprocess.run(command, cwd=CHECKOUT, capture_output=True, check=False).returncode:
        return False
    shutil.unpack_archive(archive, folder)
    return True


def run_and_write():
    result = gb.landscape(**kenya(**SCENARIO))
    with tempfile.TemporaryDirectory() as folder:
        gb.write(result, Path(folder) / "out")
    print(json.dumps({"cpu_s": time.process_time()}))


def rows(scale):
    """Kenya has one size, so a quick look leaves it out."""
    if not (DATA / "kenya").is_dir():
        yield Row("Landscape model on Kenya", "skipped: it needs the real layers in ../shared/data")
    elif scale < 1:
        yield Row("Landscape model on Kenya", "skipped: it runs only at full scale")
    else:
        for part in (validation, cost, speed, accuracy):
            yield from part()
