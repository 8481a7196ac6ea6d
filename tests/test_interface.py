"""What editors, type checkers and `help` see of the public names, and that released ones are all there."""

import inspect
import json
import subprocess
import sys
import tomllib
from pathlib import Path

import jedi
import jsonschema
import pytest

import geo_biomass as gb
from geo_biomass.analyses.common.registry import FUNCTIONS, analysis_of
from geo_biomass.inputs import forms
from geo_biomass.inputs.project.settings import Project
from geo_biomass.pipeline.sample import copy_sample
from geo_biomass.pipeline.schema import project_schema
from tools.stubs import stubs

CHECKOUT = Path(__file__).parent.parent
# Listed from the release of format 1.
RELEASED = json.loads((Path(__file__).parent / "released" / "interface.json").read_text())
MODELS = forms.models_under(Project, *(analysis_of(section).settings for section in FUNCTIONS))
ROOMS = {"__init__", "settings", "measure", "calculate", "rules", "present"}


def test_every_released_name_and_keyword_is_there():
    assert set(RELEASED["names"]) <= set(dir(gb))
    for name, keywords in RELEASED["keywords"].items():
        assert set(keywords) <= set(inspect.signature(getattr(gb, name)).parameters), name
    for document, equations in RELEASED["equations"].items():
        for name, arguments in equations.items():
            now = inspect.signature(getattr(getattr(gb.equations, document), name)).parameters
            assert list(now)[: len(arguments)] == arguments, name


def test_every_released_key_is_there():
    def paths(model, prefix):
        for key in forms.keys_of(model):
            yield f"{prefix}{key.name}"
            for inner in forms.models_of(key.forms):
                yield from paths(inner, f"{prefix}{key.name}.")

    now = {*paths(Project, ""), *(p for s in FUNCTIONS for p in paths(analysis_of(s).settings, f"{s}."))}
    assert set(RELEASED["keys"]) - now == set()


@pytest.mark.parametrize("section", FUNCTIONS)
def test_an_analysis_has_the_common_rooms_and_no_others(section):
    rooms = {path.stem for path in (CHECKOUT / "geo_biomass" / "analyses" / section).glob("*")}
    assert {"settings", "rules"} <= rooms - {"__pycache__"} <= ROOMS


def test_every_key_has_a_meaning_and_every_number_a_unit():
    keys = [(name, key) for model, name in MODELS.items() for key in forms.keys_of(model)]
    assert [f"{name}.{key.name}" for name, key in keys if len(key.meaning) < 5] == []
    assert [f"{name}.{key.name}" for name, key in keys if float in key.forms and not key.unit] == []


def test_help_gives_a_keywords_type_default_unit_and_meaning():
    assert "standard : Literal['cdm', 't-ver'], default 'cdm'" in gb.project_region.__doc__
    entry = gb.project_region.__doc__.partition("radius_km : float, optional")[2].partition(" : ")[0]
    assert "250" in entry and "Unit: km" in entry


def test_the_stubs_are_fresh():
    stale = [path.name for path, text in stubs().items() if path.read_text(encoding="utf-8") != text]
    assert stale == [], "run `make stubs`"


def test_mypy_takes_right_calls_and_refuses_wrong_ones(tmp_path):
    lines = [
        "import geo_biomass as gb",
        'rows = [{"class": "forest", "category": "forest", "mai_t_per_ha": 1.5}]',
        'soil, use = gb.Layer("s.tif", legend="wrb"), {"use": "grassland"}',
        'area: float = gb.stratify(soil=soil, baseline={"fallow": use}, project=use).value("A_SOC")',
        "gb.stratify(soil=soil, project=use)  # wrong",
        'gb.fnrb(year=2024, growth=rows, consumption="c.csv", crediting={"start": 2027, "years": 7})',
        'gb.stratify(boundry="b.kml", baseline={}, project=use)  # wrong',
        "gb.nonsense()  # wrong",
        'gb.project_region(lon=32.6, lat=0.3, standard="verra")  # wrong',
        'gb.run("project.toml")["fnrb"].valu("fNRB")  # wrong',
        'gb.Layer("s.tif", legnd="wrb")  # wrong',
        "gb.equations.tool30.nonsense(1, 2)  # wrong",
    ]
    (tmp_path / "user.py").write_text("\n".join(lines))
    mypy = [sys.executable, "-m", "mypy", "--no-error-summary", tmp_path / "user.py"]
    said = subprocess.run(mypy, capture_output=True, text=True, cwd=CHECKOUT).stdout
    refused = {
        int(line.partition("user.py:")[2].partition(":")[0])
        for line in said.splitlines()
        if "user.py:" in line
    }
    assert refused == {number for number, line in enumerate(lines, 1) if line.endswith("# wrong")}, said


@pytest.mark.parametrize(
    ("typed", "expected"),
    [("gb.", set(gb.__all__)), ("gb.stratify(bou", {"boundary="}), ("gb.fnrb().fi", {"figure", "findings"})],
)
def test_jedi_completes(typed, expected):
    script = jedi.Script(f"import geo_biomass as gb\n{typed}", project=jedi.Project(CHECKOUT))
    assert expected <= {completion.name for completion in script.complete()}


@pytest.fixture(scope="module")
def validator():
    jsonschema.Draft7Validator.check_schema(schema := project_schema())
    return jsonschema.Draft7Validator(schema)


def refusals(validator, text):
    return [
        f"{error.json_path}: {error.message[-200:]}" for error in validator.iter_errors(tomllib.loads(text))
    ]


def test_init_points_each_project_file_to_a_schema_that_it_meets(tmp_path, validator):
    copy_sample(tmp_path)
    assert json.loads((tmp_path / "project.schema.json").read_bytes()) == validator.schema
    for name in ("project.toml", "isometric.toml"):
        text = (tmp_path / name).read_text(encoding="utf-8")
        assert text.startswith("#:schema ./project.schema.json\n")
        assert refusals(validator, text) == []


def test_the_worked_cases_meet_the_schema(shared, validator):
    files = [*shared.glob("cases/*/project.toml"), *shared.glob("faults/projects/*.toml")]
    assert files
    assert [
        (file, refusal) for file in files for refusal in refusals(validator, file.read_text("utf-8"))
    ] == []


@pytest.mark.parametrize(
    "text",
    [
        'scale = "huge"',
        "crediting = { start = 2027 }",
        '[strata]\nboundry = "b.kml"',
        '[strata]\nsoil = { path = "s.tif", legnd = "wrb" }',
        '[project_region]\nradius_km = "far"',
        "[tool16]\nfuel = [{ fuel = 'diesel', stage = 'cultivation', mas_t = 4 }]",
    ],
)
def test_the_schema_refuses_what_the_program_would(validator, text):
    assert refusals(validator, text)
