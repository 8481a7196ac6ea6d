"""The separate process, and what becomes of the result folder."""

import hashlib
import json
import math
import shutil
from pathlib import Path

import pandas as pd
import pytest

import geo_biomass as gb
from tests.sources.conftest import serving

PROGRAM = "Processing/Configuration/GEO_BIOMASS_PROGRAM"


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def is_circle_of(radius_km, area_ha):
    """Within 20 km the Earth's curve takes less than a millionth from a circle."""
    return area_ha == pytest.approx(100 * math.pi * radius_km**2, rel=1e-4)


def scratch_site(qgis):
    site = qgis.load("Point?crs=EPSG:4326", "Site", "memory")
    qgis.add_features(site, [["POINT (32.5 0.9)"]])
    return site


def test_running_again_into_a_folder(qgis, out):
    out.mkdir()
    (out / "project.toml").write_text("# my own")
    form = {"SITE": scratch_site(qgis), "RADIUS_KM": 10, "OUTPUT": out}
    first = qgis.finish("project_region", form)
    assert first["results"]["PROJECT_FILE"] == str(out / "project-2.toml")
    before, legend = contents(out), qgis.legend()

    moved = qgis.load("Point?crs=EPSG:4326", "Elsewhere", "memory")
    qgis.add_features(moved, [["POINT (33 1)"]])
    assert "Cancelled" in qgis.refusal("project_region", form | {"SITE": moved}, cancel_at="[project_region]")
    assert "the radius is" in qgis.refusal("project_region", form | {"RADIUS_KM": 10**6})
    assert contents(out) == before
    assert [path.name for path in out.parent.iterdir()] == [out.name]

    qgis.load(f"{out}/project_region.gpkg|layername=project_region", "Opened by the user")
    qgis.finish("project_region", form | {"RADIUS_KM": 20})
    assert contents(out).keys() == before.keys()
    assert (out / "project.toml").read_text() == "# my own"
    now = dict(qgis.legend())
    assert now.pop("Elsewhere") and now.pop("Opened by the user") and now == dict(legend)
    assert len(qgis.legend()) == len(legend) + 2
    assert is_circle_of(20, *qgis.column("Project region", "area_ha"))

    copy = shutil.copytree(out, out.with_name("sent to an auditor"))
    assert qgis.finish("verify", {"FOLDER": copy})["results"] == {"REPRODUCES": True}
    (copy / "report.html").write_text("edited")
    outcome = qgis.run("verify", {"FOLDER": copy})
    assert not outcome["ok"] and "does not reproduce" in outcome["errors"][0]
    assert any("report.html has changed" in line for line in outcome["info"])


def test_a_batch_gets_no_page_since_its_dialog_would_fail_and_keeps_the_file_of_another_form(qgis, out):
    out.mkdir()
    settings = b"\n[strata]\n"
    heading = "# Written by the QGIS plugin, which replaces this file only until you edit it. Check: "
    of_strata = f"{heading}{hashlib.sha256(settings).hexdigest()[:12]}\n".encode() + settings
    (out / "project.toml").write_bytes(of_strata)
    results = qgis.run_as_batch("project_region", {"LON": 32.5, "LAT": 0.9, "OUTPUT": out})
    assert "REPORT" not in results and (out / "report.html").is_file()
    assert (out / "project.toml").read_bytes() == of_strata


def test_a_project_file_that_a_crash_set_aside_comes_back(qgis, out):
    out.mkdir()
    (out / ".project.toml.earlier").write_text("# of the earlier results")
    qgis.refusal("project_region", {"LON": 32.5, "OUTPUT": out})
    assert contents(out) == {Path("project.toml"): b"# of the earlier results"}


def test_qgis_process_runs_a_project_whatever_its_environment_holds(qgis_process, environment, out):
    out.mkdir()
    (out / "-p.toml").write_text("[project_region]\nlon = 32.5\nlat = 0.9\nradius_km = 10")
    (out / "typer.py").write_text("raise SystemExit('leaked')")
    polluted = {
        "PYTHONPATH": f"{out}:{environment.get('PYTHONPATH', '')}",
        "PROJ_LIB": str(out),
        "GDAL_DATA": str(out),
    }
    done = qgis_process("run", "geo_biomass:run", "--", "PROJECT=-p.toml", "OUTPUT=-out", cwd=out, **polluted)
    assert done.returncode == 0, done.stderr
    assert is_circle_of(10, *pd.read_csv(out / "-out/results.csv").query("unit == 'ha'")["value"])


def test_qgis_process_lists_the_algorithms_and_fails_on_bad_input(qgis_process, tmp_path):
    listed = {word for word in qgis_process("list").stdout.split() if word.startswith("geo_biomass:")}
    names = ("fetch", "strata", "project_region", "fnrb", "overlay", "run", "verify")
    assert listed == {f"geo_biomass:{name}" for name in names}
    done = qgis_process("run", "geo_biomass:verify", "--", f"FOLDER={tmp_path}")
    assert done.returncode != 0 and "has no readable manifest.json" in done.stdout + done.stderr


@pytest.mark.parametrize(
    "script", [None, "#!/bin/sh\necho No module named geo_biomass; exit 1", "#!/bin/sh\n"]
)
def test_a_moved_or_broken_installation_says_how_to_mend_it(qgis, tmp_path, script):
    program = tmp_path / "geo-biomass"
    if script:
        program.write_text(script)
        program.chmod(0o755)
    qgis.set_setting(PROGRAM, program)
    try:
        message = qgis.refusal("verify", {"FOLDER": tmp_path})
    finally:
        qgis.set_setting(PROGRAM, "")
    assert str(program) in message and "geo-biomass qgis install" in message


def test_a_model_hands_layers_from_step_to_step_and_its_results_outlast_them(qgis, sample, out):
    market = {"INPUT": sample / "layers/districts.gpkg", "EXPRESSION": "name = 'Market'"}
    region = {"SITE": {"step": "market", "output": "OUTPUT"}, "RADIUS_KM": 1, "LOAD": False, "OUTPUT": out}
    areas = {
        "ZONES": {"step": "region", "output": "PROJECT_REGION"},
        "LAYER": sample / "layers/districts.gpkg",
        "LAYER_FIELD": "name",
        "OUTPUT": out / "areas.csv",
    }
    outcome = qgis.run_model(
        {
            "market": ("native:extractbyexpression", market | {"OUTPUT": "TEMPORARY_OUTPUT"}),
            "region": ("geo_biomass:project_region", region),
            "areas": ("geo_biomass:overlay", areas),
        }
    )
    assert outcome["ok"], outcome["errors"]
    # The region's own figure, reached again through its layer.
    region_ha = pd.read_csv(out / "results.csv").set_index("symbol").at["A_region", "value"]
    assert pd.read_csv(out / "areas.csv")["area_ha"].sum() == pytest.approx(region_ha, rel=1e-4)
    assert all(
        name.startswith("inputs/") for name in json.loads((out / "manifest.json").read_bytes())["inputs"]
    )
    assert [name for name, _ in qgis.legend()] == ["areas"]


def test_fetch_from_the_mirror_writes_a_project_for_a_loaded_boundary(qgis, tmp_path, out):
    with serving(tmp_path / "mirror") as mirror:
        form = {
            "BOUNDARY": qgis.load(mirror.farm),
            "SECTIONS": ["strata", "project_region"],
            "MIRROR": mirror.url,
        }
        soil = qgis.load(mirror.farm, "My soils")
        qgis.add_column(soil, "group", "'Ferralsols'")
        own = {"OWN": soil, "OWN_ROLE": "soil", "OWN_FIELD": "group", "OWN_LEGEND": "wrb"}
        outcome = qgis.finish("fetch", form | own | {"OUTPUT": out})
    assert gb.check(outcome["results"]["PROJECT_FILE"]).problems == ()
    assert '/My soils.gpkg"' in (out / "project.toml").read_text("utf-8")
    (_, loaded), *_ = qgis.legend()
    assert [name for name, _ in loaded] == ["regions", "land_cover", "climate"]
