"""`verify` follows a project wherever it moves, and misses no change. Each test says what it changed."""

import json
import shutil
import sys
from pathlib import Path

import pyogrio
import pytest
import rasterio

import geo_biomass as gb
from geo_biomass.core.input_files import sha256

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


def test_the_manifest_has_the_hashes_of_what_was_read_whatever_happens_to_it_during_the_run(tmp_path):
    project = project_in(tmp_path)
    read = {path.name: sha256(path) for path in tmp_path.iterdir()}

    def meddle(*_):
        (tmp_path / "batches.csv").unlink(missing_ok=True)
        project.write_text("# edited")

    gb.run(project, tmp_path / "out", progress=meddle)
    manifest = json.loads((tmp_path / "out" / "manifest.json").read_text())
    assert manifest["inputs"] | {"project.toml": manifest["project"]["sha256"]} == read


def test_a_table_edited_before_a_result_is_written_is_recorded_as_it_was_read(tmp_path):
    project_in(tmp_path)
    table, feedstocks = (
        tmp_path / "batches.csv",
        [{"name": "slash", "kind": "forest_residue", "price_per_t": 0}],
    )
    result, read = (
        gb.isometric(feedstocks=[feedstocks[0] | {"stored_after_15_years": 0}], batches=table),
        sha256(table),
    )
    table.write_text(BATCHES.replace("420", "840"))
    gb.write(result, tmp_path / "out")
    assert json.loads((tmp_path / "out" / "manifest.json").read_text())["inputs"] == {"../batches.csv": read}


STRATA = """
crediting = { start = 2027, years = 7 }
[strata]
boundary = "parcels.gpkg"
climate = "tropical_moist"
soil = "lac"
land_use = { path = "land_cover_2024.tif", legend = "esa-worldcover" }
exclude = { land_use = ["forest", "wetland", "settlement", "other"] }
baseline.cropland = { use = "long_term_cultivated", management = "full_tillage", input = "low" }
baseline.grassland = { use = "grassland", management = "non_degraded" }
project = { use = "long_term_cultivated", management = "reduced_tillage", input = "medium" }
"""


def strata_project_in(folder, sample):
    for name in ("parcels.gpkg", "land_cover_2024.tif"):
        shutil.copy(sample / "layers" / name, folder)
    (folder / "project.toml").write_text(STRATA)
    return folder / "project.toml"


def test_a_raster_that_changes_while_it_is_read_stops_the_run(sample, tmp_path):
    def replace_raster(step, done, total):
        if (step, done) == ("[strata]", total):
            shutil.copy(sample / "layers" / "land_cover_2005.tif", tmp_path / "land_cover_2024.tif")

    with pytest.raises(gb.InputError, match=r"land_cover_2024\.tif was changed"):
        gb.run(strata_project_in(tmp_path, sample), tmp_path / "out", progress=replace_raster)
    assert not (tmp_path / "out").exists()


def vouch_for(out, *names, version=None):
    """Make the manifest fit files that were changed, as if a run had written them so."""
    manifest = json.loads((out / "manifest.json").read_text())
    manifest["outputs"] |= {name: sha256(out / name) for name in names}
    manifest["versions"]["geo-biomass"] = version or manifest["versions"]["geo-biomass"]
    (out / "manifest.json").write_text(json.dumps(manifest))


@pytest.fixture(scope="module")
def mapped(sample, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mapped")
    for name in (
        "districts.gpkg",
        "temperature.tif",
        "rainfall.tif",
        "elevation.tif",
        "evapotranspiration.tif",
    ):
        shutil.copy(sample / "layers" / name, folder)
    project = strata_project_in(folder, sample)
    project.write_text(
        STRATA + '[climate_zones]\nboundary = "districts.gpkg"\nrainfall = "rainfall.tif"\nfrost_days = 0\n'
        'temperature = { path = "temperature.tif", unit = "celsius" }\nelevation = "elevation.tif"\n'
        'evapotranspiration = "evapotranspiration.tif"'
    )
    gb.run(project, folder / "out")
    return folder


def cut_short(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 9 // 10])


def blank_half(path):
    with rasterio.open(path, "r+") as file:
        cells = file.read(1)
        cells[: len(cells) // 2] = file.nodata
        file.write(cells, 1)


def drop_a_polygon(path):
    frame = pyogrio.read_dataframe(path, layer=path.stem)
    pyogrio.write_dataframe(frame.iloc[1:], path, layer=path.stem)


@pytest.mark.parametrize("version", [None, "0.1.0"])
@pytest.mark.parametrize(
    ("name", "harm"),
    [("climate_zones.tif", cut_short), ("climate_zones.tif", blank_half), ("strata.gpkg", drop_a_polygon)],
)
def test_a_layer_with_other_areas_differs_even_if_its_hash_fits(mapped, tmp_path, name, harm, version):
    out = shutil.copytree(mapped, tmp_path / "copy") / "out"
    harm(out / name)
    vouch_for(out, name, version=version)
    assert [line.partition(" ")[0] for line in gb.verify(out).differences] == [name]


def test_a_folder_of_format_1_reproduces_and_later_rules_are_noted(tmp_path):
    """The folder was written by the release of format 1, and has lost only its pictures and documents."""
    stored = shutil.copytree(Path(__file__).parent.parent / "released" / "format_1", tmp_path / "stored")
    verified = gb.verify(stored / "out")
    assert verified.differences == ()
    assert any("is absent in findings.csv" in note for note in verified.notes)
    results = stored / "out" / "results.csv"
    results.write_bytes(results.read_bytes().replace(b",CO2e_decay,", b",CO2e_decay,1", 1))
    vouch_for(stored / "out", "results.csv")
    assert "CO2e_decay" in gb.verify(stored / "out").differences[0]


@pytest.mark.parametrize(("source", "reproduces"), [(None, False), ("another", True)])
def test_other_findings_are_only_noted_if_the_source_differs_under_one_version_number(
    mapped, tmp_path, source, reproduces
):
    out = shutil.copytree(mapped, tmp_path / "copy") / "out"
    (out / "findings.csv").write_bytes(
        (out / "findings.csv").read_bytes().replace(b",pass,", b",warning,", 1)
    )
    vouch_for(out, "findings.csv")
    manifest = json.loads((out / "manifest.json").read_text())
    manifest["versions"] |= {"geo-biomass source": source} if source else {}
    (out / "manifest.json").write_text(json.dumps(manifest))
    assert bool(gb.verify(out)) == reproduces
