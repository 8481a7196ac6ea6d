from html.parser import HTMLParser
from urllib.parse import unquote

import docx
import pandas as pd
import pytest

from geo_biomass.core.arithmetic import above, total, where
from geo_biomass.core.exhibits import Column, Table
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.findings import Rule
from geo_biomass.core.labels import Labels
from geo_biomass.core.ledger import Ledger
from geo_biomass.outputs.files import write_files
from geo_biomass.outputs.notation import equation_text
from geo_biomass.outputs.shown import shown_tables
from tests.outputs.browser import opened
from tests.outputs.synthetic import HOSTILE, NAMES, THAI, result_of


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self._texts = [], []
        self.feed(html)
        self.text = " ".join("".join(self._texts).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self._texts.append(data)

    def values(self, attribute):
        return [attributes[attribute] for _, attributes in self.tags if attribute in attributes]


def report_in(folder):
    return Page((folder / "report.html").read_text(encoding="utf-8"))


def tables_of(path):
    return [[[cell.text for cell in row.cells] for row in table.rows] for table in docx.Document(path).tables]


def test_chromium_opens_the_report_with_no_error_and_no_request(chromium, written, tmp_path):
    dom, messages, requests = opened(chromium, written / "report.html", tmp_path)
    assert THAI in dom and [tag for tag, _ in Page(dom).tags].count("script") == 1  # that of the map
    assert (messages, requests) == ([], [])


def test_the_browser_check_does_see_errors_and_requests(chromium, tmp_path):
    (tmp_path / "bad.html").write_text('<img src="http://picture.invalid/a.png"><script>missing()</script>')
    _, messages, requests = opened(chromium, tmp_path / "bad.html", tmp_path)
    assert any("missing" in message for message in messages)
    assert "http://picture.invalid/a.png" in requests


def test_the_report_is_one_file_in_which_users_text_is_text(written):
    page = report_in(written)
    assert all(name in page.text for name in NAMES[:-1])
    assert [tag for tag, _ in page.tags].count("script") == 1
    assert all(source.startswith("data:") for source in page.values("src"))


def test_every_link_of_the_report_leads_to_a_place_in_it_or_to_a_file(written):
    page = report_in(written)
    links = [link for link in page.values("href") if not link.startswith("data:")]
    assert {link[1:] for link in links if link.startswith("#")} <= set(page.values("id"))
    files = {unquote(link) for link in links if not link.startswith("#")}
    assert [name for name in files if not (written / name).is_file()] == []
    assert {"pdd.docx", "workbook.xlsx", "project.qgz", "land.gpkg", "cover.tif", "maps/land.pdf"} <= files


def test_the_report_leads_with_the_answer_and_what_to_do_and_unfolds_the_working(written):
    text = report_in(written).text
    order = [
        "42 t Harvest (H)",
        "What to do next",
        f"Mend: limit. Too much in {HOSTILE}",
        "Show that the survey is recent",
        "What needs attention",
        "From regions.csv",
        "= 2 \u00d7 6= 12 t",
    ]
    places = [text.index(words) for words in order]
    assert places == sorted(places)
    assert "H = HW \u00d7 N" in text and "census.csv row 8" in text


def test_the_map_zooms_and_a_click_gives_the_figures_of_a_place(chromium, written, tmp_path):
    """The second square is the Thai region, whose one household burns 2 t."""
    user = """<script>
    const plan = document.querySelector(".ground-plan"), whole = plan.viewBox.baseVal.width;
    const place = [...plan.querySelectorAll("path")].find((path) => path.textContent.includes("THAI"));
    place.scrollIntoView();
    const { x, y, width, height } = place.getBoundingClientRect();
    plan.dispatchEvent(new MouseEvent("click", { clientX: x + width / 2, clientY: y + height / 2 }));
    document.querySelector("[data-zoom='2']").click();
    const about = document.querySelector(".about");
    console.log(`zoom ${whole / plan.viewBox.baseVal.width}, hidden ${about.hidden}`, JSON.stringify(about.innerText));
    </script>""".replace("THAI", THAI)
    page = (written / "report.html").read_text(encoding="utf-8")
    (tmp_path / "used.html").write_text(
        page.replace("Content-Security-Policy", "none") + user, encoding="utf-8"
    )
    _, [said], _ = opened(chromium, tmp_path / "used.html", tmp_path)
    assert "zoom 2, hidden false" in said and THAI in said and "2 t" in said


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (lambda a, b: (a + b) / (a * 2), "(a + b) / (a \u00d7 2)"),
        (lambda a, b: -(a**b) - (a - b), "\u2212(a^b) \u2212 (a \u2212 b)"),
        (lambda a, b: 2 * where(above(a, b), a, 0), "2 \u00d7 (a if a > b, otherwise 0)"),
        (lambda a, b: total([a] * 20), "a + a + a + a + a + a + … 14 more"),
    ],
)
def test_equations_read_as_they_were_calculated(formula, expected):
    a, b = Figure("a", 3, "", ""), Figure("b", 2, "", "")
    assert equation_text(formula(a, b), lambda figure: figure.symbol) == expected


def test_a_running_sum_of_any_depth_can_be_written():
    text = equation_text(sum(Figure("a", 1, "", "") for _ in range(5000)), lambda figure: figure.symbol)
    assert text.startswith("0 + a + a") and text.endswith("…")


def test_a_column_lines_up_and_never_shows_a_small_value_as_zero():
    frame = pd.DataFrame({"year": [2027, 2028, 2029], "A": [1234.5, 0.0004, None], "n": [12000, 1, 2]})
    [table] = shown_tables(
        result_of(tables=(Table("t", "T", frame, {"n": Column("Stoves", "stoves")}),)), Labels()
    )
    assert table.rows == [("2027", "1,234.5", "12,000"), ("2028", "0.0004", "1"), ("2029", "", "2")]


def test_a_wide_table_is_split_and_loses_no_column():
    frame = pd.DataFrame({"name": ["a", "b"], **{f"column_{n}": [1.5, 2.5] for n in range(30)}})
    parts = shown_tables(result_of(tables=(Table("t", "T", frame),)), Labels())[0].in_parts(100)
    assert len(parts) > 1 and {part.columns[0].name for part in parts} == {"Name"}
    assert [column.name for part in parts for column in part.columns[1:]] == [
        f"Column {n}" for n in range(30)
    ]


def test_the_document_has_the_tables_the_maps_and_the_parameters(written):
    tables = tables_of(written / "pdd.docx")
    assert [["Region", "H\nt"], [HOSTILE, "0"], [THAI, "2"]] in [table[:3] for table in tables]
    box = next(
        {row[0]: row[1] for row in table} for table in tables if table[0][:2] == ["Data / parameter", "HW"]
    )
    assert (box["Unit"], box["Value applied"], box["Used for"]) == ("t", "2", "H")
    assert box["Source of data"] == f"survey.csv row 2: {HOSTILE}"
    assert len(docx.Document(written / "pdd.docx").inline_shapes) == 2


def test_yearly_figures_get_a_table_where_the_analysis_gives_none(tmp_path):
    ledger = Ledger("demo")
    for year in (2027, 2028):
        ledger.add(Figure("ER", year - 2000, "tCO2e", "test"), year=year)
    write_files([result_of(ledger.figures)], tmp_path, name="N")
    assert [["Year", "ER\ntCO₂e"], ["2027", "27"], ["2028", "28"]] in tables_of(tmp_path / "pdd.docx")


def test_a_large_result_is_cut_short_for_people_and_says_where_the_rest_is(tmp_path):
    ledger, count = Ledger("demo"), 6000
    areas = [ledger.add(Figure("A", n, "ha", "overlay"), f"parcel {n}") for n in range(count)]
    whole = ledger.add(derive("A", total(areas), "ha", "sum"))
    for n in range(count):
        ledger.note(Rule("rule", "No parcel was forest."), "fail", f"Parcel {n} was forest.", f"parcel {n}")
    table = Table("parcels", "Parcels", pd.DataFrame({"A": range(count)}))
    write_files(
        [result_of(ledger.figures, ledger.findings, headline=(whole,), tables=(table,))], tmp_path, name="N"
    )
    text = report_in(tmp_path).text
    assert (
        "of 6,000 rows" in text
        and "findings.csv has 5,940 more" in text
        and "workbook.xlsx has the other" in text
    )
    assert (tmp_path / "report.html").stat().st_size < 3e6
    assert sum(len(table.rows) for table in docx.Document(tmp_path / "pdd.docx").tables) < 400
