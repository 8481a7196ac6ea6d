"""What the docs name exists."""

import re
from pathlib import Path

import pytest

import geo_biomass as gb

CHECKOUT = Path(__file__).parent.parent
PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]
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
