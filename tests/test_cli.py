"""The commands as a user runs them, on a small project of tables. Figures are worked out in each test."""

import csv
import json
import shutil
import signal
import subprocess
import sys

import pytest

GIS_LIBRARIES = {"geopandas", "shapely", "pyproj", "rasterio", "pyogrio", "numba", "xarray"}
PROJECT = """
[isometric]
feedstocks = [{ name = "slash", kind = "forest_residue", price_per_t = 0, stored_after_15_years = 0.3 }]
batches = "batches.csv"
"""
BATCHES = "batch,feedstock,dry_t,carbon_fraction\nb1,slash,420,0.5\n"


def command(*arguments):
    return [sys.executable, "-m", "geo_biomass", *map(str, arguments)]


def geo_biomass(*arguments, **options):
    return subprocess.run(command(*arguments), capture_output=True, text=True, **options)


def snapshot(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first machine")
    (folder / "project.toml").write_text(PROJECT)
    (folder / "batches.csv").write_text(BATCHES)
    return folder, geo_biomass("run", "project.toml", "--out", "out", cwd=folder)


@pytest.fixture
def moved(finished, tmp_path):
    """The inputs and their results, as an auditor receives them."""
    return shutil.copytree(finished[0], tmp_path / "auditor")


def test_run_writes_the_folder_and_prints_a_summary(finished):
    folder, ran = finished
    assert ran.returncode == 0, ran.stderr
    assert "CO2e_decay" in ran.stdout and "[isometric]" in ran.stderr
    with (folder / "out" / "results.csv").open(encoding="utf-8-sig") as file:
        values = {(row["scope"], row["symbol"]): float(row["value"]) for row in csv.DictReader(file)}
    assert values["b1", "CO2e_decay"] == pytest.approx(420 * 0.5 * 44 / 12 * 0.3)


def test_the_manifest_lists_every_file_and_no_path_of_this_machine(finished):
    out = finished[0] / "out"
    text = (out / "manifest.json").read_text()
    manifest = json.loads(text)
    assert {*manifest["outputs"], "manifest.json"} == {path.as_posix() for path in snapshot(out)}
    assert list(manifest["inputs"]) == ["batches.csv"]
    assert finished[0].name not in text


def test_a_folder_reproduces_at_another_path(moved):
    verified = geo_biomass("verify", moved / "out")
    assert (verified.returncode, "reproduces" in verified.stdout) == (0, True), verified.stdout


def test_verify_asks_for_a_project_file_that_has_moved(moved):
    out = shutil.move(moved / "out", moved.parent / "results")
    assert "--project" in geo_biomass("verify", out).stderr
    assert geo_biomass("verify", out, "--project", moved / "project.toml").returncode == 0


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("batches.csv", "420", "840", ["The input batches.csv has changed", "isometric b1 CO2e_decay is 23"]),
        ("project.toml", "0.3", "0.2", ["stored_after_15_years in project.toml is 0.2, and was 0.3"]),
        (
            "out/results.csv",
            "CO2e_decay,2",
            "CO2e_decay,1",
            ["The output results.csv has changed", "CO2e_decay is 13"],
        ),
        ("batches.csv", "slash", "ash", ["The input batches.csv has changed", "no longer runs"]),
    ],
)
def test_verify_names_what_differs(moved, name, old, new, expected):
    (moved / name).write_bytes((moved / name).read_bytes().replace(old.encode(), new.encode()))
    verified = geo_biomass("verify", moved / "out")
    assert verified.returncode == 1
    assert all(part in verified.stdout for part in expected), verified.stdout


def test_refused_input_lists_every_problem_and_writes_nothing(moved):
    (moved / "project.toml").write_text('scael = "small"' + PROJECT)
    (moved / "batches.csv").write_text(BATCHES + "b2,slash,-1,50\n")
    before = snapshot(moved)
    for arguments in (["check"], ["run", "--out", moved / "out"], ["run", "--out", moved / "new"]):
        refused = geo_biomass(*arguments, moved / "project.toml")
        assert refused.returncode == 2
        assert (
            refused.stderr.startswith("3 problems:") and "batches.csv row 3, column dry_t" in refused.stderr
        )
    assert snapshot(moved) == before and not (moved / "new").exists()


def test_strict_exits_with_1_on_a_failing_finding_and_may_write_beside_the_inputs(moved):
    (moved / "project.toml").write_text(PROJECT.replace("price_per_t = 0", "price_per_t = 9"))
    ran = geo_biomass("run", moved / "project.toml", "--out", moved, "--strict")
    assert (ran.returncode, (moved / "results.csv").exists()) == (1, True)
    assert (moved / "batches.csv").read_text() == BATCHES


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has other signals")
@pytest.mark.parametrize(("stop", "status"), [("SIGINT", 130), ("SIGTERM", 130), ("SIGKILL", -9)])
def test_a_run_stopped_while_writing_leaves_the_earlier_results(moved, stop, status):
    before = snapshot(moved / "out")
    (moved / "batches.csv").write_text(BATCHES.replace("420", "1"))
    arguments = command("run", moved / "project.toml", "--out", moved / "out")
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as running:
        while running.poll() is None and not list(moved.glob(".out.*/new/results.csv")):
            pass
        running.send_signal(getattr(signal, stop))
        assert "Traceback" not in running.stderr.read()
    assert running.returncode == status
    assert snapshot(moved / "out") == before


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on file sizes")
def test_a_disk_that_takes_no_more_leaves_the_earlier_results(moved):
    import resource

    before = snapshot(moved)
    limit = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))}
    ran = geo_biomass("run", moved / "project.toml", "--out", moved / "out", **limit)
    assert ran.returncode == 2 and "could not be written" in ran.stderr, ran.stderr
    assert snapshot(moved) == before


def test_init_copies_the_sample_and_never_over_a_file(tmp_path, sample):
    assert geo_biomass("init", tmp_path).returncode == 0
    assert (tmp_path / "project.toml").read_bytes() == (sample / "project.toml").read_bytes()
    (tmp_path / "project.toml").write_text("mine")
    assert geo_biomass("init", tmp_path).returncode == 2
    assert (tmp_path / "project.toml").read_text() == "mine"


def test_overlay_writes_a_column_for_each_layer(tmp_path, sample):
    layers = sample / "layers"
    arguments = layers / "parcels.gpkg", layers / "climate.tif", f"{layers / 'soils.gpkg'}#WRB"
    ran = geo_biomass("overlay", *arguments, "--id", "parcel", "--out", tmp_path / "areas.csv")
    assert ran.returncode == 0, ran.stderr
    with (tmp_path / "areas.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == ["zone", "climate", "soils", "area_ha"]
    # P1 is 2 by 1.5 km in UTM, 48 km from the central meridian: scale 0.9996 (1 + x2 / 2 R2).
    true_ha = 300 / (0.9996 * (1 + 47.8**2 / (2 * 6357**2))) ** 2
    assert sum(float(row["area_ha"]) for row in rows if row["zone"] == "P1") == pytest.approx(
        true_ha, rel=2e-6
    )


def imported_by(*arguments):
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", *command(*arguments)[1:]], capture_output=True, text=True
    )
    assert ran.returncode == 0, ran.stderr[-2000:]
    return {line.rpartition("|")[2].strip() for line in ran.stderr.splitlines()}


def test_help_loads_no_heavy_library():
    assert not imported_by("--help") & {*GIS_LIBRARIES, "numpy", "pandas", "pydantic", "matplotlib"}


@pytest.mark.parametrize("case", ["tool30-tables", "tool16-plantation", "am0036-boiler", "isometric-batches"])
def test_table_only_analyses_load_no_gis_library(shared, tmp_path, case):
    assert not imported_by("run", shared / "cases" / case / "project.toml", "--out", tmp_path) & GIS_LIBRARIES
