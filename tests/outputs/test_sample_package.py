"""The sample projects hold every analysis. A new run, which shares no formula with the workbook, is the reference."""

import re
import shutil
import subprocess
from collections import Counter

import docx
import geopandas as gpd
import numpy as np
import openpyxl
import pytest
from PIL import Image

import geo_biomass as gb
from geo_biomass.analyses.common.registry import FUNCTIONS
from geo_biomass.outputs.record import Record
from geo_biomass.outputs.tables import write_records
from geo_biomass.outputs.workbook.layout import write_workbook
from tests.outputs.browser import opened
from tests.outputs.spreadsheets import recalculated, rows_of, unchanged
from tests.outputs.synthetic import read_rows

# Changes to typed inputs. The own use of rice husks grows enough to fail the test of a surplus.
EDITS = {
    "project.toml": {
        "\n[project_region]\n": "\n[project_region]\nradius_km = 240\n",
        "mai_t_per_ha = 0.3,": "mai_t_per_ha = 0.45,",
        "devices = 2000, operating_share = 0.9,": "devices = 2500, operating_share = 0.8,",
        '"rice husks" = 12000': '"rice husks" = 42000',
        "mass_t = 45 ": "mass_t = 60 ",
        "mwh = 480": "mwh = 700",
    },
    "isometric.toml": {"dry_t = 3000": "dry_t = 3400", "energy_tco2e = 6.0": "energy_tco2e = 9.0"},
    "landscape.toml": {"fuelwood_dry_t_per_person = 0.85": "fuelwood_dry_t_per_person = 0.95"},
}


def edited_copy(sample, project, folder):
    """The sample with typed inputs changed, and with smaller boundaries and a longer haul for mapped ones."""
    shutil.copytree(sample, folder)
    text = (folder / project).read_text(encoding="utf-8")
    for before, after in EDITS[project].items():
        assert before in text, f"{project} no longer has {before}"
        text = text.replace(before, after)
    (folder / project).write_text(text, encoding="utf-8")
    if project == "project.toml":
        for path in (folder / "layers" / "parcels.gpkg", folder / "layers" / "districts.gpkg"):
            frame = gpd.read_file(path)
            path.unlink()
            frame.set_geometry(frame.scale(0.999, 0.999)).to_file(path)
        sources = folder / "layers" / "sources.csv"
        sources.write_text(sources.read_text().replace("32.64049", "32.64549"))
    return folder / project


def tabulated(project, folder):
    """Run a project, and write only its two lists and its workbook."""
    folder.mkdir()
    results = list(gb.run(project).values())
    write_records(results, folder)
    write_workbook(results, Record(results), "Sample", folder / "workbook.xlsx")
    return folder


def taking_inputs_of(workbook):
    """An edit that gives each input the value that it has in another workbook."""

    def namer():
        seen = Counter()

        def name(row):
            kind = tuple(row[column] for column in ("analysis", "scope", "year", "symbol"))
            seen[kind] += 1
            return *kind, seen[kind]

        return name

    theirs, ours = namer(), namer()
    values = {theirs(row): row["value"] for row in rows_of(openpyxl.load_workbook(workbook), "Inputs")}
    return lambda row: values.get(ours(row), row["value"])


def keyed(rows, name, column):
    return {(r["analysis"], r["scope"], str(r["year"] or ""), r[name]): r[column] for r in rows}


def figures_of(folder):
    return {
        key: float(value)
        for key, value in keyed(read_rows(folder / "results.csv"), "symbol", "value").items()
    }


def test_the_edited_projects_hold_every_analysis(sample):
    texts = "".join((sample / project).read_text(encoding="utf-8") for project in EDITS)
    assert [section for section in FUNCTIONS if f"\n[{section}]" not in texts] == []


@pytest.mark.parametrize("project", EDITS)
def test_libreoffice_agrees_with_results_csv_and_with_a_new_run(soffice, sample, project, tmp_path):
    first = tabulated(sample / project, tmp_path / "first")
    second = tabulated(edited_copy(sample, project, tmp_path / "edited"), tmp_path / "second")
    edits = unchanged, taking_inputs_of(second / "workbook.xlsx")
    for book, run in zip(
        recalculated(soffice, first / "workbook.xlsx", tmp_path, *edits), (first, second), strict=True
    ):
        assert keyed(rows_of(book, "Results"), "symbol", "value") == pytest.approx(
            figures_of(run), rel=1e-9, abs=1e-7
        )
        formulas = keyed(
            rows_of(openpyxl.load_workbook(first / "workbook.xlsx"), "Findings"), "rule", "status"
        )
        live = {
            key: status
            for key, status in keyed(rows_of(book, "Findings"), "rule", "status").items()
            if formulas[key][0] == "="
        }
        statuses = keyed(read_rows(run / "findings.csv"), "rule", "status")
        assert live == {key: statuses.get(key) for key in live}
    before, after = figures_of(first), figures_of(second)
    untouched = {key[0] for key in before} - {key[0] for key in before if before[key] != after[key]}
    assert untouched <= ({"fnrb"} if project == "landscape.toml" else set())


@pytest.fixture(scope="module")
def sample_run(sample, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sample") / "out"
    return folder, gb.run(sample / "project.toml", folder)


@pytest.fixture
def package(sample_run):
    return sample_run[0]


def test_the_samples_report_opens_with_no_error_and_no_request(chromium, sample_run, tmp_path):
    folder, results = sample_run
    dom, messages, requests = opened(chromium, folder / "report.html", tmp_path)
    assert (messages, requests) == ([], [])
    assert dom.count("<img") == sum(len(result.maps) + len(result.charts) for result in results.values())


def test_the_document_follows_a_pdd_in_words_and_says_the_registries_standing_once(package):
    document = docx.Document(package / "pdd.docx")
    chapters = [each.text for each in document.paragraphs if each.style.name == "Heading 1"]
    assert chapters[:5] == [
        "Summary",
        "Location and land",
        "Applicability of the methods",
        "Data and parameters",
        "Calculation and results",
    ]
    text = " ".join(document.element.itertext("{*}t"))
    assert "Tropical moist, low-activity clay, grassland" in text
    assert re.findall(r"tropical_\w+|mai_t_per_ha|_tillage", text) == []
    report = (package / "report.html").read_text(encoding="utf-8")
    assert [each.count("Gold Standard ended its use") for each in (text, report)] == [1, 1]


def test_no_page_of_the_document_but_the_last_is_half_empty(soffice, pdftoppm, package, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = [soffice, profile, "--headless", "--convert-to", "pdf", package / "pdd.docx"]
    subprocess.run(convert, cwd=tmp_path, check=True, capture_output=True)
    if not (tmp_path / "pdd.pdf").exists():
        pytest.skip("needs LibreOffice Writer, which is not installed")
    subprocess.run([pdftoppm, "-r", "20", "-gray", "pdd.pdf", "page"], cwd=tmp_path, check=True)
    filled = {}
    for page in sorted(tmp_path.glob("page-*"))[:-1]:
        is_inked = np.asarray(Image.open(page)).min(axis=1) < 250
        above_the_footer = is_inked[: int(0.92 * len(is_inked))]
        filled[page.name] = np.flatnonzero(above_the_footer)[-1] / len(is_inked)
    assert len(filled) > 20 and {name: share for name, share in filled.items() if share < 0.55} == {}
