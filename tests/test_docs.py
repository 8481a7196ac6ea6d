"""What the docs name exists, and the tutorials do what they say."""

import re
from pathlib import Path

import pytest

import geo_biomass as gb
from geo_biomass.inputs.legends import built_in_legends
from tests.outputs.synthetic import read_rows
from tools import reference
from tools.tutorials import follow

CHECKOUT = Path(__file__).parent.parent
PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def defined_in(path):
    return set(re.findall(r"^\s*(?:def |class )?(\w+)[(: ]", path.read_text(encoding="utf-8"), re.MULTILINE))


@pytest.fixture(scope="module")
def tests():
    return {name for path in CHECKOUT.glob("tests/**/*.py") for name in (path.stem, *defined_in(path))}


@each_page
def test_named_tests_exist(page, tests):
    assert set(re.findall(r"`(test_\w+)`", page.read_text(encoding="utf-8"))) - tests == set()


@each_page
def test_functions_beside_a_test_exist(page):
    rows = [
        line
        for line in page.read_text(encoding="utf-8").splitlines()
        if line.startswith("|") and "`test_" in line
    ]
    for module, name in re.findall(r"`(?:\w+\.)*(\w+)\.(\w+)`", "\n".join(rows)):
        sources = [
            *CHECKOUT.glob(f"geo_biomass/**/{module}.py"),
            *CHECKOUT.glob(f"geo_biomass/**/{module}/__init__.py"),
        ]
        if module[0].isupper():
            sources = [path for path in CHECKOUT.glob("geo_biomass/**/*.py") if module in defined_in(path)]
        is_file_or_key = name in ("csv", "tif") or module in ("evidence", "gb")
        assert is_file_or_key or any(name in defined_in(path) for path in sources), f"{module}.{name}"


@each_page
def test_links_and_public_names_resolve(page):
    text = page.read_text(encoding="utf-8")
    assert [
        link for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", text) if not (page.parent / link).exists()
    ] == []
    for dotted in re.findall(r"\bgb((?:\.\w+)+)", text):
        found = gb
        for name in dotted.split(".")[1:]:
            found = getattr(found, name)


def test_the_reference_gives_the_class_of_each_code_of_each_legend():
    parts = dict(part.split("`", 1) for part in reference.pages()["legends"].split("\n## `")[1:])
    for built_in in built_in_legends():
        for code, name, class_ in built_in.entries:
            assert f"| {code} | {name} | {class_ or ''} |" in parts[built_in.name]


def followed(name, folder):
    """After each run of a tutorial: its totals, and the number of assumptions that are still open."""
    for out in follow(CHECKOUT / "docs" / name, folder):
        figures = (row for row in read_rows(out / "results.csv") if row["scope"] == "all")
        findings = (row for row in read_rows(out / "findings.csv") if row["status"] == "needs_evidence")
        assumed = {row["message"] for row in findings if row["rule"].startswith("assumption")}
        yield {row["symbol"]: float(row["value"]) for row in figures}, len(assumed)


def test_the_strata_tutorial_lowers_the_loss_and_settles_an_assumption(tmp_path):
    (first, open_at_first), (second, still_open) = followed("tutorial-strata.md", tmp_path)
    assert second["PE_SOC"] < first["PE_SOC"] and still_open == open_at_first - 1
    assert {"strata.zip", "pdd.docx", "project.qgz"} <= {path.name for path in (tmp_path / "out").iterdir()}


def test_the_fnrb_tutorial_dries_the_wood_and_gives_an_interval(tmp_path):
    (first, _), (second, _) = followed("tutorial-fnrb.md", tmp_path)
    assert second["H"] == pytest.approx(0.85 * first["H"])  # at the tutorial's 15 % moisture
    assert second["fNRB_low"] < second["fNRB"] < second["fNRB_high"]
