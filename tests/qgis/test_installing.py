"""`geo-biomass qgis install`, which needs no QGIS. The profiles' places are those of QGIS's user guide."""

import ast
import json
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from geo_biomass.cli.commands import app
from geo_biomass.core.errors import InputError, OutputError
from geo_biomass.inputs.project.file import read_project_file
from geo_biomass.inputs.reading import Reading
from geo_biomass.qgis import profiles
from geo_biomass.qgis.plugin import toml

PLUGIN = "python/plugins/geo_biomass_qgis"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    for name in ("XDG_DATA_HOME", "APPDATA", "QGIS_CUSTOM_CONFIG_PATH"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


@pytest.fixture
def profile(home, monkeypatch):
    monkeypatch.setenv("QGIS_CUSTOM_CONFIG_PATH", str(home))
    return home / "profiles/default"


def install(*options):
    return CliRunner().invoke(app, ["qgis", "install", *map(str, options)], catch_exceptions=False)


@pytest.mark.parametrize(
    ("system", "variable", "folder"),
    [
        ("linux", "", ".local/share/QGIS/QGIS3"),
        ("linux", "XDG_DATA_HOME", "moved/QGIS/QGIS3"),
        ("darwin", "", "Library/Application Support/QGIS/QGIS3"),
        ("win32", "", "AppData/Roaming/QGIS/QGIS3"),
        ("win32", "APPDATA", "moved/QGIS/QGIS3"),
        ("win32", "QGIS_CUSTOM_CONFIG_PATH", "moved"),
    ],
)
def test_the_profile_on_each_system(home, monkeypatch, system, variable, folder):
    monkeypatch.setenv(variable or "UNRELATED", str(home / "moved"))
    monkeypatch.setattr(sys, "platform", system)
    assert profiles.chosen_profiles(None) == [home / folder / "profiles/default"]


def test_the_profile_that_qgis_opens_is_chosen_unless_another_is_named(profile):
    homes = profile.parent
    for name in ("é", "work"):
        (homes / name).mkdir(parents=True)
    (homes / "profiles.ini").write_text("[core]\ndefaultProfile=work\nlastProfile=\\xe9\n")
    assert profiles.chosen_profiles(None) == [homes / "é"]
    (homes / "profiles.ini").write_text("[core]\ndefaultProfile=work\nlastProfile=\\xe9\nselectionPolicy=1\n")
    assert profiles.chosen_profiles(None) == [homes / "work"]
    assert profiles.chosen_profiles("é") == profiles.chosen_profiles(str(homes / "é")) == [homes / "é"]
    with pytest.raises(InputError, match=r"no profile 'wrok' .* work and é"):
        profiles.chosen_profiles("wrok")


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (b"[a]\nb=\xe9", b"[a]\nb=\xe9\n[PythonPlugins]\nours=true\n"),
        (
            b"[PythonPlugins]\r\nx=true\r\n[z]\r\nours=1\r\n",
            b"[PythonPlugins]\r\nours=true\r\nx=true\r\n[z]\r\nours=1\r\n",
        ),
        (b"[PythonPlugins]\nours=false\nours2=false\n", b"[PythonPlugins]\nours=true\nours2=false\n"),
    ],
)
def test_switching_on_changes_no_other_setting(tmp_path, before, after):
    settings = tmp_path / ("qgis.org" if sys.platform == "darwin" else "QGIS") / "QGIS3.ini"
    settings.parent.mkdir()
    settings.write_bytes(before)
    settings.chmod(0o600)
    mode = settings.stat().st_mode
    assert profiles.switch_on("ours", tmp_path)
    assert (settings.read_bytes(), settings.stat().st_mode) == (after, mode)


def test_installing_again_replaces_its_own_files_and_no_others(profile):
    install()
    folder = profile / PLUGIN
    first = {path.name: path.read_bytes() for path in folder.iterdir()}
    record = json.loads(first["installation.json"])
    assert record["python"] == sys.executable
    (folder / "installation.json").write_text(
        json.dumps({"python": "/gone", "files": [*record["files"], "old.py"]})
    )
    for name in ("old.py", "notes.txt", "provider.py"):
        (folder / name).write_bytes(b"text")
    install()
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == first | {"notes.txt": b"text"}


def test_another_plugin_of_that_name_is_left_alone(profile):
    (profile / PLUGIN).mkdir(parents=True)
    (profile / PLUGIN / "__init__.py").write_text("mine")
    with pytest.raises(OutputError, match="Nothing was installed"):
        install()
    assert [path.read_text() for path in profile.rglob("*") if path.is_file()] == ["mine"]


def test_the_zip_holds_what_a_profile_gets_and_replaces_only_itself(profile, home):
    for _ in range(2):
        install("--zip", home / "plugin.zip")
    assert not profile.exists()
    install()
    with zipfile.ZipFile(home / "plugin.zip") as archive:
        zipped = {name: archive.read(name) for name in archive.namelist()}
    assert zipped == {
        f"geo_biomass_qgis/{path.name}": path.read_bytes() for path in (profile / PLUGIN).iterdir()
    }
    (home / "mine.zip").write_text("mine")
    with pytest.raises(OutputError, match="is there already"):
        install("--zip", home / "mine.zip")


def test_the_plugin_needs_only_python_3_8_and_qgis():
    imported = set()
    for path in Path(toml.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes(), feature_version=(3, 8))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module)
    assert {name.split(".")[0] for name in imported} - sys.stdlib_module_names == {"qgis", "processing"}


TEXTS = st.text("ab \"'\\#,}=%[\u201c\u201d\u00a0é\x7f\x00ไ", max_size=12)


@given(TEXTS, TEXTS)
def test_any_text_reaches_the_product_as_it_was_typed(tmp_path_factory, name, path):
    settings = {
        "layer": {"path": path, "legend": {name: path}},
        "rows": [{"a": 1e-7, "b": True, "c": [name]}],
    }
    file = tmp_path_factory.getbasetemp() / "typed.toml"
    file.write_bytes(toml.document({"name": name}, "strata", settings).encode())
    assert read_project_file(file, Reading()).settings == {"name": name, "strata": settings}
    assert tomllib.loads(f"layer = {toml.inline(settings)}")["layer"] == settings
