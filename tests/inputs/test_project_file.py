"""A project file as Windows or a word processor leaves it gives the keys written out in each test."""

import pytest

import geo_biomass as gb
from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files.paths import existing_file
from geo_biomass.inputs.project.file import read_project_file
from geo_biomass.inputs.reading import Reading


def read(folder, text, encoding="utf-8"):
    (folder / "project.toml").write_bytes(text.encode(encoding))
    return read_project_file(folder / "project.toml", Reading()).settings


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp874"])
def test_encodings(tmp_path, encoding):
    assert read(tmp_path, 'name = "หญ้าเนเปียร์"\r\n', encoding) == {"name": "หญ้าเนเปียร์"}


@pytest.mark.parametrize(
    ("written", "value"),
    [
        (r'"data\soil.tif"', r"data\soil.tif"),
        (r'"data\table.csv"', r"data\table.csv"),
        (r'"C:\new maps\roads"', r"C:\new maps\roads"),
        (r'"data\\table.csv"', r"data\table.csv"),
        (r"'data\table.csv'", r"data\table.csv"),
        (r'"tiles\"', "tiles\\"),
        (r'"one line\nand a \"second\""', 'one line\nand a "second"'),
        ("\u201csoil.tif\u201d", "soil.tif"),
        ('"a \u201cquoted\u201d word, 5% = True"', "a \u201cquoted\u201d word, 5% = True"),
        ("\u00a0TRUE", True),
        ("2.7%", "2.7%"),
    ],
)
def test_values(tmp_path, written, value):
    assert read(tmp_path, f"path = {written} # it's 5%\n") == {"path": value}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = 1\nefficiency = 0,9\n", r"line 2(.|\n)*decimal point"),
        ("name = Napier grass\n", "quotation marks"),
        ("a = 1\nb = 2\na = 3\n", "a is on line 1, 3"),
        ("crediting = { start = 2027,\n  years = 7 }\n", "on one line"),
        ("rows = [\n  { a = 1 }\n  { a = 2 }\n]\n", "comma after each row"),
        ("a = " + "[" * 5000, "not valid TOML"),
    ],
)
def test_broken_toml_is_refused_with_the_line_and_a_remedy(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_a_windows_path_finds_its_file_whatever_the_case(tmp_path):
    (tmp_path / "Data").mkdir()
    (tmp_path / "Data" / "Plots.csv").write_text("x")
    assert existing_file(r".\data\plots.CSV", Reading(tmp_path)).read_text() == "x"


def test_a_path_from_the_home_folder_may_have_backslashes(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    (tmp_path / "plots.csv").write_text("x")
    assert existing_file(r"~\plots.csv", Reading()).read_text() == "x"


def test_a_code_fence_is_passed_over(tmp_path):
    assert read(tmp_path, '```toml\nname = "A"\n```\n') == {"name": "A"}


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "plots.csv").touch()
    with pytest.raises(InputError, match=r"plot\.csv was not found.*Did you mean plots\.csv"):
        existing_file("plot.csv", Reading(tmp_path))


def test_all_top_level_problems_are_listed_at_once(tmp_path):
    read(tmp_path, 'scael = "small"\nstandard = "gold"\ncrediting = { start = 27, year = 7 }\n[fnbr]\n')
    problems = "\n".join(gb.check(tmp_path / "project.toml").problems)
    for expected in (
        "Did you mean 'scale'",
        "Did you mean 'fnrb'",
        "cdm and t-ver",
        "'years'",
        "not a calendar year",
    ):
        assert expected in problems


def test_a_later_format_is_refused(tmp_path):
    read(tmp_path, "format = 2")
    assert "Upgrade geo-biomass" in gb.check(tmp_path / "project.toml").problems[0]
