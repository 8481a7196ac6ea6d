"""`verify` follows a project wherever it moves, and misses no change. Each test says what it changed."""

import json
import shutil
import sys

import pytest

import geo_biomass as gb
from geo_biomass.outputs.manifest import sha256

PROJECT = """
[isometric]
feedstocks = [{{ name = "slash", kind = "forest_residue", price_per_t = 0, stored_after_15_years = 0.3 }}]
batches = '{batches}'
"""
BATCHES = "batch,feedstock,dry_t,carbon_fraction\nb1,slash,420,0.5\n"
needs_links = pytest.mark.skipif(sys.platform == "win32", reason="links need special rights on Windows")


def project_in(folder, batches="batches.csv"):
    folder.mkdir(exist_ok=True)
    (folder / "project.toml").write_text(PROJECT.format(batches=batches))
    (folder / batches).write_text(BATCHES)
    return folder / "project.toml"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    project = project_in(tmp_path_factory.mktemp("original"))
    gb.run(project, project.parent / "out")
    return project.parent


@pytest.fixture
def out(original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy") / "out"


def test_a_table_that_a_new_run_would_not_give_differs_even_if_its_hash_fits(out):
    table, manifest = out / "isometric_batches.csv", json.loads((out / "manifest.json").read_text())
    table.write_bytes(table.read_bytes().replace(b"420.0", b"240.0"))
    manifest["outputs"][table.name] = sha256(table)
    (out / "manifest.json").write_text(json.dumps(manifest))
    assert gb.verify(out).differences == (
        "isometric_batches.csv row 2, column dry_t is 240.0, and 420.0 when run again.",
    )


def test_results_saved_again_with_semicolons_are_not_listed_figure_by_figure(out):
    (out / "results.csv").write_bytes((out / "results.csv").read_bytes().replace(b",", b";"))
    changed, unreadable = gb.verify(out).differences
    assert "results.csv has changed" in changed and "no rows that can be compared" in unreadable


def test_a_file_from_elsewhere_is_not_vouched_for(out):
    (out / "strata.csv").write_text("from another run")
    verified = gb.verify(out)
    assert verified and verified.notes == (
        "Not written by the recorded run, and so not checked: strata.csv.",
    )


def test_an_input_at_an_absolute_path_is_followed_when_the_project_moves(tmp_path):
    batches = tmp_path / "batches.csv"
    gb.run(project_in(tmp_path / "project", batches), tmp_path / "project" / "out")
    (tmp_path / "archive").mkdir()
    moved = (tmp_path / "project").rename(tmp_path / "archive" / "2027")
    assert gb.verify(moved / "out")
    batches.write_text(BATCHES + "\n")
    assert not gb.verify(moved / "out")


@needs_links
def test_a_project_that_is_reached_through_links_reproduces(tmp_path):
    (tmp_path / "store" / "tables").mkdir(parents=True)
    (tmp_path / "work").mkdir()
    (tmp_path / "work" / "tables").symlink_to(tmp_path / "store" / "tables")
    project = project_in(tmp_path / "work", "tables/../batches.csv")
    project.symlink_to(project.rename(tmp_path / "template.toml"))
    (tmp_path / "link").symlink_to(tmp_path / "store" / "tables")
    gb.run(project, tmp_path / "link" / "out")
    assert gb.verify(tmp_path / "link" / "out").differences == ()


def test_statistics_that_a_gis_leaves_beside_a_raster_are_no_difference(sample, tmp_path):
    for name in ("biomass_2014.tif", "biomass_2024.tif", "sourcing_area.gpkg"):
        shutil.copy(sample / "layers" / name, tmp_path)
    (tmp_path / "project.toml").write_text(
        '[[isometric.feedstocks]]\nname = "slash"\nkind = "forest_residue"\nstored_after_15_years = 0\n'
        'sourcing_area = "sourcing_area.gpkg"\n'
        'biomass = [{ path = "biomass_2014.tif", year = 2014 }, { path = "biomass_2024.tif", year = 2024 }]'
    )
    gb.run(tmp_path / "project.toml", tmp_path / "out")
    side = '<PAMDataset><PAMRasterBand band="1">{}</PAMRasterBand></PAMDataset>'
    statistics = '<Metadata><MDI key="STATISTICS_MEAN">50</MDI></Metadata>'
    (tmp_path / "biomass_2024.tif.aux.xml").write_text(side.format(statistics))
    assert gb.verify(tmp_path / "out").differences == ()
    (tmp_path / "biomass_2024.tif.aux.xml").write_text(side.format("<Scale>2</Scale>"))
    assert not gb.verify(tmp_path / "out")
