"""Expected values are the record's own (`recompute`), which LibreOffice must reach from the formulas alone."""

import random
import re
from functools import reduce
from operator import add

import openpyxl
import pytest

from geo_biomass.core import arithmetic as ar
from geo_biomass.core.figures import OPERATIONS, Figure, Term, derive
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.outputs.record import Record
from geo_biomass.outputs.workbook import sheets
from geo_biomass.outputs.workbook.layout import write_workbook
from tests.outputs.spreadsheets import recalculated, rows_of, unchanged
from tests.outputs.synthetic import HOSTILE, NAMES, THAI, result_of

A, B, C = (Figure(symbol, value, "t", "test") for symbol, value in (("a", 3), ("b", 2), ("c", 0.5)))
NOTHING, TENTH = Figure("nothing", 0, "t", "test"), Figure("tenth", 0.1, "t", "test")
MANY = [Figure(f"x{number}", number / 7, "t", "test") for number in range(1500)]
CHANGES = {A: 1.25, B: 4.0, NOTHING: 2.0, MANY[1499]: -1000.0}


def formulas():
    yield from (-(A**B), (-A) ** B, A**-B, A ** (B**C), (A**B) ** C, (-2) ** B, -(A - B), -(-A), A * -1e-20)  # noqa: B002
    yield from (A - (B - C), A / (B * C), A / (B / C), (A + B) * C, A - ar.total([B - C]), NOTHING**NOTHING)
    yield from (ar.ratio(A + B, NOTHING), ar.exp(-A), ar.sqrt(A), ar.minimum(A, float("inf")))
    for compare in (ar.at_least, ar.at_most, ar.above, ar.below):
        # 0.1 + 0.1 + 0.1 is not 0.3 in floats. The others lie just inside and just outside the tolerance.
        yield from (compare(TENTH + TENTH + TENTH, 0.3), compare(A, B), compare(NOTHING, 0))
        yield from (
            compare(sign * A, sign * A * (1 + off)) for sign in (1, -1) for off in (5e-13, -5e-13, 5e-12)
        )
    yield ar.total([ar.above(A, B), ar.above(B, C), derive("flag", ar.below(C, A), "", "test")])
    yield ar.where(ar.any_of(NOTHING, ar.all_of(ar.above(A, B), ar.below(A, 2))), A, ar.above(A, B))
    yield from (ar.total(MANY), ar.total(MANY[::-1]), ar.total(x * A for x in MANY), ar.minimum(*MANY[::-1]))
    yield ar.all_of(*(ar.above(x, -1) for x in MANY))
    yield reduce(add, MANY[:750])
    yield reduce(lambda inner, x: ar.maximum(inner * 1.01, x), MANY[:200])
    yield from (random_formula(random.Random(seed), 4) for seed in range(60))


def random_formula(draw, depth):
    if depth == 0:
        return draw.choice([A, B, C, TENTH])
    x, y = (random_formula(draw, draw.randrange(depth)) for _ in range(2))
    return draw.choice(
        [x + y, x - y, x * y, -x, ar.ratio(x, y), (x * x + 1) ** -C, ar.where(ar.above(x, y), x, -y)]
    )


def workbook_of(folder, figures, findings=()):
    results = [result_of(figures, findings)]
    write_workbook(results, Record(results), "Test", folder / "workbook.xlsx")
    return folder / "workbook.xlsx"


@pytest.fixture(scope="module")
def ordeal(tmp_path_factory):
    ledger = Ledger("demo")
    for number, formula in enumerate(formulas()):
        ledger.add(derive(f"y{number}", formula, "t", "test"))
    ledger.test(
        Rule("threshold", "A is at least B."), ar.at_least(A, B), ("pass", "Met."), ("fail", "Not met.")
    )
    return ledger.figures, workbook_of(tmp_path_factory.mktemp("ordeal"), ledger.figures, ledger.findings)


def test_the_ordeal_uses_every_operation():
    pending, used = list(formulas()), set()
    while pending:
        if isinstance(node := pending.pop(), Term):
            used.add(node.operation)
            pending += node.operands
    assert used == set(OPERATIONS)


def test_libreoffice_agrees_with_the_record_before_and_after_inputs_change(soffice, ordeal, tmp_path):
    figures, workbook = ordeal
    changed = {figure.symbol: value for figure, value in CHANGES.items()}
    books = recalculated(
        soffice, workbook, tmp_path, unchanged, lambda r: changed.get(r["symbol"], r["value"])
    )
    for book, changes, status in zip(books, ({}, CHANGES), ("pass", "fail"), strict=True):
        values = ar.recompute(figures, changes)
        expected = {figure.symbol: float(values[figure]) for figure in figures}
        assert {r["symbol"]: r["value"] for r in rows_of(book, "Results")} == pytest.approx(
            expected, rel=1e-12
        )
        assert [row["status"] for row in rows_of(book, "Findings")] == [status]


def test_formulas_keep_within_excels_limits(ordeal):
    """From "Excel specifications and limits": 8,192 characters, 64 levels of functions, 255 arguments."""
    book = openpyxl.load_workbook(ordeal[1])
    texts = [row["value"] for sheet in ("Results", "Working") for row in rows_of(book, sheet)]
    for text in texts:
        assert text.startswith("=") and len(text) <= 8192
        calls = []  # the number of arguments so far, or None for a plain bracket
        for mark in re.findall(r"[A-Z]*\(|\)|,", text):
            if mark == ",":
                calls[-1] += 1
                assert calls[-1] <= 255
            elif mark == ")":
                calls.pop()
            else:
                calls.append(None if mark == "(" else 1)
                assert sum(count is not None for count in calls) <= 64


def test_cached_values_are_stored(ordeal):
    figures, workbook = ordeal
    cached = [row["value"] for row in rows_of(openpyxl.load_workbook(workbook, data_only=True), "Results")]
    assert cached == [figure.value for figure in figures]


def test_an_input_made_twice_has_one_cell(tmp_path):
    ledger = Ledger("demo")
    for year in (2027, 2028):
        ledger.add(derive("y", Figure("x", 5, "t", "fuel.csv row 2") * 2, "t", "test"), year=year)
    book = openpyxl.load_workbook(workbook_of(tmp_path, ledger.figures))
    assert [row["symbol"] for row in rows_of(book, "Inputs")] == ["x"]
    assert [row["value"] for row in rows_of(book, "Results")] == ["=Inputs!E2*2"] * 2


def test_equal_areas_of_two_regions_have_a_cell_each(tmp_path):
    ledger = Ledger("demo")
    for region in ("North", "South"):
        ledger.add(Figure("A", 0, "ha", "overlay"), region)
    book = openpyxl.load_workbook(workbook_of(tmp_path, ledger.figures))
    assert [row["scope"] for row in rows_of(book, "Inputs")] == ["North", "South"]
    assert [row["value"] for row in rows_of(book, "Results")] == ["=Inputs!E2", "=Inputs!E3"]


def test_an_input_takes_the_place_on_which_its_users_agree(tmp_path):
    ledger, shared = Ledger("demo"), Figure("rate", 2, "t", "default")
    for region in ("North", "South"):
        ledger.add(derive("H", shared * Figure("N", 5, "", f"census.csv, {region}"), "t", "test"), region)
    inputs = rows_of(openpyxl.load_workbook(workbook_of(tmp_path, ledger.figures)), "Inputs")
    assert [(row["symbol"], row["scope"]) for row in inputs] == [
        ("rate", "all"),
        ("N", "North"),
        ("N", "South"),
    ]


def test_a_list_runs_on_to_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "ROWS_PER_SHEET", 3)
    figure = Ledger("demo").add(derive("y", ar.total(MANY[:5]), "t", "test"))
    book = openpyxl.load_workbook(workbook_of(tmp_path, [figure]))
    assert [row["symbol"] for row in rows_of(book, "Inputs_2")] == ["x3", "x4"]
    assert book["Results"]["E2"].value == "=SUM(Inputs!E2:E4,Inputs_2!E2:E3)"


def test_users_text_is_text_in_every_sheet(written):
    book = openpyxl.load_workbook(written / "workbook.xlsx")
    cells = [
        cell for sheet in book for row in sheet.iter_rows() for cell in row if "script" in str(cell.value)
    ]
    assert cells and {cell.data_type for cell in cells} == {"s"}
    scopes = [row["scope"].strip() for row in rows_of(book, "Results")]
    assert scopes == [HOSTILE, THAI, *NAMES[2:6], "bell\ufffd", "all"]


def test_a_sheets_name_is_dropped_only_from_its_own_formulas(written):
    book = openpyxl.load_workbook(written / "workbook.xlsx")
    assert book["Results"]["E9"].value == "=SUM(E2:E8)"
    assert book["Findings"]["E2"].value == '=IF(Results!E9<=40+1E-12*ABS(40),"pass","fail")'
