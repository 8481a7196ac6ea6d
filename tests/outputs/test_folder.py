"""A result folder is written whole or not at all, and nobody else's file is lost."""

import errno
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from geo_biomass.core.errors import InputError, OutputError
from geo_biomass.outputs.folder import check_folder, write_folder
from geo_biomass.outputs.staging import staged

FIRST = {"results.csv": "1", "workbook.xlsx": "1", "maps/old.png": "1"}
SECOND = {"results.csv": "2", "workbook.xlsx": "2", "strata.csv": "2"}


def write(folder, files, then=lambda: None, inputs=(), keep_earlier=False):
    def write_into(stage):
        for name, text in files.items():
            (stage / name).parent.mkdir(exist_ok=True)
            (stage / name).write_text(text)
        then()

    return write_folder(folder, write_into, {"inputs": {}}, inputs, keep_earlier=keep_earlier)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != "manifest.json")
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def raising(error):
    def fail():
        raise error

    return fail


@pytest.fixture
def out(tmp_path):
    write(tmp_path / "out", FIRST)
    return tmp_path / "out"


def test_a_second_run_replaces_its_own_files_and_keeps_the_rest(out):
    (out / "maps" / "mine.png").write_text("mine")
    write(out, SECOND)
    assert contents(out) == SECOND | {"maps/mine.png": "mine"}
    assert [path.name for path in out.parent.iterdir()] == ["out"]


def test_writing_from_a_notebook_keeps_earlier_outputs_and_says_so(out):
    assert "maps/old.png" in write(out, SECOND, keep_earlier=True)[0]
    write(out, FIRST)
    assert contents(out) == FIRST


def test_an_edited_output_is_kept_under_another_name(out):
    (out / "workbook.xlsx").write_text("the auditor's notes")
    assert "workbook.edited-1.xlsx" in write(out, SECOND)[0]
    assert contents(out) == SECOND | {"workbook.edited-1.xlsx": "the auditor's notes"}


def test_somebody_elses_file_is_never_replaced(out):
    (out / "strata.csv").write_text("mine")
    with pytest.raises(OutputError, match=r"holds strata\.csv, which geo-biomass did not write"):
        write(out, SECOND)
    assert contents(out) == FIRST | {"strata.csv": "mine"}


def test_an_earlier_output_that_is_now_an_input_survives(out):
    with pytest.raises(OutputError, match="is an input of this run"):
        write(out, SECOND, inputs=[out / "workbook.xlsx"])
    write(out, SECOND, inputs=[out / "maps" / "old.png"])
    assert contents(out) == SECOND | {"maps/old.png": "1"}


def test_a_full_disk_leaves_the_earlier_results(out):
    with pytest.raises(OutputError, match="The disk is full"):
        write(out, SECOND, raising(OSError(errno.ENOSPC, "No space left on device")))
    assert contents(out.parent) == {f"out/{name}": text for name, text in FIRST.items()}


def test_ctrl_c_on_a_first_run_leaves_nothing(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path / "out", FIRST, raising(KeyboardInterrupt()))
    assert list(tmp_path.iterdir()) == []


def test_a_file_locked_by_excel_leaves_the_earlier_results(out, monkeypatch):
    rename = Path.rename

    def as_on_windows(source, destination):
        if source == out / "workbook.xlsx":
            raise PermissionError(errno.EACCES, "The file is being used by another process", str(source))
        return rename(source, destination)

    monkeypatch.setattr(Path, "rename", as_on_windows)
    with pytest.raises(OutputError, match=r"workbook\.xlsx.*open in Excel"):
        write(out, SECOND)
    assert contents(out) == FIRST


KILLED_WHILE_RENAMING = """
import itertools, os, pathlib, sys
from geo_biomass.outputs.folder import write_folder
rename, calls = pathlib.Path.rename, itertools.count()
pathlib.Path.rename = lambda *paths: os._exit(9) if next(calls) == int(sys.argv[2]) else rename(*paths)
fill = lambda stage: [(stage / name).write_text("2") for name in ("results.csv", "strata.csv")]
write_folder(pathlib.Path(sys.argv[1]), fill, {"inputs": {}}, (), keep_earlier=False)
"""


@pytest.mark.parametrize("renames_made", [0, 2, 5, 6])
def test_a_run_killed_while_replacing_files_is_undone_by_the_next(out, renames_made):
    manifest = (out / "manifest.json").read_text()
    assert (
        subprocess.run([sys.executable, "-c", KILLED_WHILE_RENAMING, out, str(renames_made)]).returncode == 9
    )
    check_folder(out)
    assert (contents(out), (out / "manifest.json").read_text()) == (FIRST, manifest)


def test_two_runs_cannot_write_one_folder_at_once(out):
    with staged(out), pytest.raises(OutputError, match="Another run"):
        write(out, SECOND)


def test_a_manifest_cannot_make_a_run_remove_files_elsewhere(out):
    (out.parent / "precious.txt").write_text("1")
    manifest = json.loads((out / "manifest.json").read_text())
    manifest["outputs"]["../precious.txt"] = manifest["outputs"]["results.csv"]
    (out / "manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(InputError, match="damaged"):
        write(out, SECOND)
    assert (out.parent / "precious.txt").exists()


def test_a_file_is_refused_as_the_folder(out):
    with pytest.raises(OutputError, match="is a file"):
        check_folder(out / "results.csv" / "more")


def test_an_edited_shapefile_is_kept_with_all_its_parts(out):
    parts = ["strata.shp", "strata.shx", "strata.dbf", "strata.prj"]
    write(out, dict.fromkeys([*parts, "strata.csv"], "1"))
    (out / "strata.dbf").write_text("a column added in QGIS")
    write(out, dict.fromkeys(parts, "2"))
    kept = {part.replace(".", ".edited-1."): "1" for part in parts}
    assert contents(out) == dict.fromkeys(parts, "2") | kept | {
        "strata.edited-1.dbf": "a column added in QGIS"
    }


def test_an_edited_output_that_is_not_written_again_cannot_pass_for_a_new_one(out):
    (out / "maps" / "old.png").write_text("annotated")
    assert "old.edited-1.png" in write(out, SECOND)[0]
    assert contents(out) == SECOND | {"maps/old.edited-1.png": "annotated"}


def test_a_geopackage_with_pending_changes_is_not_replaced(out):
    write(out, {"strata.gpkg": "1"})
    (out / "strata.gpkg-wal").write_text("edits")
    with pytest.raises(OutputError, match="Close it in QGIS"):
        write(out, {"strata.gpkg": "2"})
    assert (out / "strata.gpkg").read_text() == "1"


def test_a_gis_index_is_kept_and_reported_once_its_layer_changes(out):
    write(out, {"strata.shp": "1"})
    (out / "strata.qix").write_text("index")
    assert write(out, {"strata.shp": "1"}) == []
    assert "strata.qix" in write(out, {"strata.shp": "2"})[0]
    assert (out / "strata.qix").exists()


def test_a_folder_deleted_after_a_killed_run_can_be_written_again(out):
    subprocess.run([sys.executable, "-c", KILLED_WHILE_RENAMING, out, "2"])
    shutil.rmtree(out)
    check_folder(out)
    write(out, SECOND)
    assert contents(out) == SECOND
