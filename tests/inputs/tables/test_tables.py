"""A table saved in any usual way gives the clean table's rows, which are written out in `CLEAN`."""

import csv
import io
import random
import zipfile
from contextlib import suppress
from datetime import date
from typing import Literal

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from geo_biomass.analyses.common.yearly import dated_row_findings
from geo_biomass.core.errors import InputError
from geo_biomass.inputs.model import Model, read_model
from geo_biomass.inputs.reading import Reading
from geo_biomass.inputs.tables import files as table_files
from geo_biomass.inputs.tables.rows import DatedRow, Rows, rows_for_year
from geo_biomass.inputs.values import Amount, Name, Share
from tests.memory_cap import refusal_under_memory_cap


class Plot(DatedRow):
    unique = ("region", "year")

    region: Name
    area_ha: Amount
    share: Share = 0.0
    tillage: Literal["full_tillage", "no_tillage"] | None = None


class Section(Model):
    plots: Rows[Plot]


TEXT = "region,area_ha,share\nCopán,1234.5,0.27\nYoro,40,0.5\n"
CLEAN = [("Copán", 1234.5, 0.27), ("Yoro", 40, 0.5)]


def read(given, folder="."):
    reading = Reading(folder, "project.toml [example]")
    return read_model(Section, {"plots": given}, reading).plots, reading.findings


def read_file(folder, content, **options):
    (folder / "plots.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read({"path": "plots.csv", **options}, folder)


def values(rows):
    return [(row.region, row.area_ha, row.share) for row in rows]


def workbook_bytes(rows, edit=lambda book: None):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    edit(book)
    book.save(content)
    return content.getvalue()


FORMS = {
    "clean": TEXT,
    **{
        name: TEXT.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": TEXT.replace("\n", "\r\n"),
    "old mac line ends": TEXT.replace("\n", "\r"),
    "tabs": TEXT.replace(",", "\t"),
    "semicolons and decimal commas": "region;area_ha;share\nCopán;1.234,5;0,27\nYoro;40;0,5\n",
    "excel separator line": "sep=;\n" + TEXT.replace(",", ";"),
    "thousands": TEXT.replace("1234.5", '"1,234.5"'),
    "case and spaces": ' Region , Area (ha) ,SHARE\n "Copán" , 1234.5 ,0.27\nYoro\u00a0,40, 0.5\n',
    "empty rows and trailing separators": "\nregion,area_ha,share,,\n,,,,\nCopán,1234.5,0.27,,\n\nYoro,40,0.5,,\n,,\n",
    "title and footer": f"Plots, by region; 2024\nMinistry\n\n{TEXT}\nSource: a survey\n",
    "percentages": TEXT.replace("0.27", "27%").replace("0.5", "50 %"),
    "pandas index": ",region,area_ha,share\n0,Copán,1234.5,0.27\n1,Yoro,40,0.5\n",
    "marked extra column": "# fid,region,area_ha,share\n7,Copán,1234.5,0.27\n9,Yoro,40,0.5\n",
    "a gis's row numbers": "FID,region,area_ha,share\n7,Copán,1234.5,0.27\n9,Yoro,40,0.5\n",
    "totals": f"{TEXT}Total,1274.5,\n",
    "subtotals and a rounded total": TEXT.replace("Yoro", "Subtotal,1234.5,\nYoro")
    + "Subtotal,40,\nTOTAL:,1275,\n",
    "code fence": f"```csv\n{TEXT}```\n",
    "rule of dashes": TEXT.replace("share\n", "share\n,---,-\n"),
    "utf-8 with one stray letter": "Año 2024\n".encode() + TEXT.encode("cp1252"),
    "xlsx with a header of two rows": workbook_bytes(
        [["region", "Land"], [None, "area_ha", "share"], *CLEAN],
        lambda book: [book.active.merge_cells(cells) for cells in ("A1:A2", "B1:C1")],
    ),
    "xlsx with a column of dates": workbook_bytes(
        [["region", "area_ha", "share", "surveyed"], *([*row, date(2024, 5, 1)] for row in CLEAN)]
    ),
    "xlsx": workbook_bytes([["Plots"], [], ["region", "area_ha", "share"], *CLEAN]),
    "xlsx with numbers as text": workbook_bytes(
        [["region", "area_ha", "share"], ["Copán", "1234,5", "27%"], CLEAN[1]]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_rows(tmp_path, form):
    assert values(read_file(tmp_path, FORMS[form])[0]) == CLEAN


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("เชียงใหม่", "cp874"),
        ("น่าน", "cp874"),
        ("São Tomé", "cp1252"),
        ("Новосибирск", "cp1251"),
        ("Омск", "cp1251"),
        ("กาฬสินธุ์", "cp874"),
        ("内蒙古自治区", "gb18030"),
        ("경상북도", "cp949"),
    ],
)
def test_a_guessed_code_page_is_right_and_reported(tmp_path, name, encoding):
    rows, findings = read_file(tmp_path, f"region,area_ha\n{name},1\n".encode(encoding))
    assert rows[0].region == name
    assert encoding in findings[0].message


def test_stated_encoding_and_decimal_mark_settle_any_doubt(tmp_path):
    rows, findings = read_file(
        tmp_path, "region;area_ha\nŁódź;1,234\n".encode("cp1250"), encoding="cp1250", decimal=","
    )
    assert (values(rows), findings) == ([("Łódź", 1.234, 0)], [])


def test_a_separator_inferred_from_other_numbers_is_reported(tmp_path):
    rows, findings = read_file(tmp_path, "region;area_ha;share\nYoro;2.900;0,5\n")
    assert rows[0].area_ha == 2900
    assert "'2.900' is ambiguous by itself" in findings[0].message


def test_a_decimal_point_inferred_from_another_column_is_reported(tmp_path):
    rows, findings = read_file(tmp_path, "region;area_ha\nZone 1;1.200\n2.1;40\n")
    assert rows[0].area_ha == 1.2
    assert "'1.200' is ambiguous by itself" in findings[0].message


REFUSALS = {
    'region,area_ha\nYoro,"1,234"\n': "plots.csv row 2, column area_ha: '1,234' is ambiguous",
    "region;area_ha\nYoro;1.234\n": "row 2, column area_ha: '1.234' is ambiguous",
    "region,area_ha\n1,\n,40\n": r"csv row 2, column area_ha: no value(.|\n)*csv row 3, column region: no value",
    "region,area_ha\nYoro,1,5\n": "row 2 has '5' in column 3, which has no name",
    "region,area_ha\nYoro,1\nOlancho,2\n YORO,3\n": "rows 2 and 4 have the same region 'Yoro'",
    "region,area_ha,share\nYoro,1,27\n": 'row 2, column share: 27 is not a fraction.*"27%"',
    "region,area_ha\nYoro,-1\n": "row 2, column area_ha: -1 is negative",
    "region,area_ha\nAll,1\n": "reserved",
    "region,area_ha,shares\nYoro,1,0.5\n": "unknown column 'shares'. Did you mean 'share'",
    "region,area_ha,area_ha\nYoro,1,2\n": "column 'area_ha' twice",
    "region,area_ha,area_rai\nYoro,1,2\n": "area_ha is given twice",
    "region,area_ha,year\nYoro,1,2570\n": "Buddhist era. Write 2027",
    "region,area_ha,tillage\nYoro,1,no till\n": "Did you mean 'no_tillage'",
    'region,area_ha\n"Yoro,1\nOlancho,2\n': "quotation mark",
    "region\nYoro\n": "has no column area_ha",
    "region,area_ha\nYoro,1\nOlancho,2\nTotal,7\n": "row 4 is labelled 'Total', but is not the sum",
    "region,area_ha\n,(km2)\nYoro,1\n": "row 2 holds units",
    "": "is empty",
    "\0\1\2binary text follows here, at some length\0.": "not a text file",
}


@pytest.mark.parametrize(("text", "message"), REFUSALS.items())
def test_refusals_name_the_place_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_file(tmp_path, text)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (
            lambda book: book.active.cell(2, 3, "#DIV/0!"),
            "row 2, column share: the cell shows the error #DIV/0!",
        ),
        (lambda book: book.active.cell(2, 3, "=1/2"), "row 2, column share: .* never calculated"),
        (lambda book: book.active.merge_cells("C2:C3"), "row 3, column share: the cell is merged"),
        (lambda book: book.active.merge_cells("B2:C2"), "row 2, column share: the cell is merged"),
        (lambda book: book.copy_worksheet(book.active), "several sheets"),
    ],
)
def test_spreadsheet_cells_that_would_read_as_empty_are_refused(tmp_path, edit, message):
    with pytest.raises(InputError, match=message):
        read_file(tmp_path, workbook_bytes([["region", "area_ha", "share"], *CLEAN], edit))


def test_a_truncated_spreadsheet_is_refused(tmp_path):
    with pytest.raises(InputError, match="not a readable spreadsheet"):
        read_file(tmp_path, FORMS["xlsx"][:900])


def test_a_formula_that_a_program_stored_as_0_is_refused(tmp_path):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["region", "area_ha"])
        sheet.write_row(1, 0, ["Yoro", "=8*5"])
    with pytest.raises(InputError, match="never calculated"):
        read_file(tmp_path, content.getvalue())


def test_a_damaged_spreadsheet_gives_its_rows_or_a_refusal(tmp_path):
    chance = random.Random(0)
    for _ in range(150):
        content = bytearray(FORMS["xlsx"])
        content[chance.randrange(len(content))] ^= chance.randrange(1, 256)
        with suppress(InputError):
            assert values(read_file(tmp_path, bytes(content))[0]) == CLEAN


@pytest.mark.parametrize(
    ("text", "message"), [("region,area_ha\n", "no rows"), (FORMS["totals"], "Row 4 of plots.csv totals")]
)
def test_missing_rows_and_rows_passed_over_are_reported(tmp_path, text, message):
    assert message in read_file(tmp_path, text)[1][0].message


def test_the_totals_of_a_dataframe_are_not_a_row():
    frame = pd.DataFrame([*CLEAN, ("Total", 1274.5, 0.77)], columns=["region", "area_ha", "share"])
    assert values(read(frame)[0]) == CLEAN


def test_a_missing_value_from_pandas_never_becomes_the_word_nan():
    with pytest.raises(InputError, match="nan is not text"):
        read([{"region": float("nan"), "area_ha": 1}])


NAMES = st.text("abcéñก ,;\"'|", min_size=1, max_size=8).map(lambda text: f"x{text}x")


@given(
    rows=st.lists(st.tuples(NAMES, st.integers(0, 10**9), st.integers(0, 100)), min_size=1, max_size=5),
    separator=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_any_saved_table_reads_back(tmp_path_factory, rows, separator, mark, encoding, quoting):
    expected = [
        (f"{name}{row}", cents / 100, percent / 100) for row, (name, cents, percent) in enumerate(rows)
    ]
    text = io.StringIO()
    saved = [
        (name, *(f"{number:.2f}".replace(".", mark) for number in numbers)) for name, *numbers in expected
    ]
    csv.writer(text, delimiter=separator, quoting=quoting).writerows([("region", "area_ha", "share"), *saved])
    assert (
        values(read_file(tmp_path_factory.mktemp("table"), text.getvalue().encode(encoding))[0]) == expected
    )


def test_a_dataframe_and_inline_rows_give_the_same():
    frame = pd.DataFrame(CLEAN, columns=["region", "area_ha", "share"])
    assert values(read(frame.set_index("region"))[0]) == values(read(frame.to_dict("records"))[0]) == CLEAN


def test_rai_are_converted_and_stay_in_the_record():
    (row,), _ = read([{"region": "Nan", "area_rai": 2500, "tillage": "No tillage", "source": "Deed 4"}])
    area = row.figure("area_ha", "A", "ha")
    assert (area.value, row.tillage) == (400, "no_tillage")  # 1 rai is 0.16 ha
    assert (area.inputs[0].value, area.inputs[0].unit) == (2500, "rai")
    assert area.inputs[0].source == "project.toml [example] plots row 1, area_rai: Deed 4"


def test_dated_rows_replace_undated_ones_with_a_warning():
    plots = [
        {"region": "A", "area_ha": 1},
        {"region": "B", "area_ha": 2},
        {"region": "A", "area_ha": 3, "year": 2028},
    ]
    rows, _ = read(plots)
    assert [[row.area_ha for row in rows_for_year(rows, year)] for year in (2027, 2028)] == [[1, 2], [3]]
    (warning,) = dated_row_findings("plots", rows, [2027, 2028], lambda row: row.region)
    assert warning.year == 2028 and "B counts as 0" in warning.message


def too_many_bytes(path):
    with path.open("wb") as file:
        file.truncate(4 * 10**9)


def too_many_rows(path):
    path.write_text("code,class\n" + "1,a\n" * (table_files.MOST_ROWS + 1))


def one_endless_line(path):
    path.write_text("," * 40_000_000)


def expanding_archive(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a", "w") as member,
    ):
        for _ in range(21):
            member.write(bytes(10**7))


def one_far_cell(path):
    path.write_bytes(workbook_bytes([["code"]], lambda book: book.active.cell(1_000_000, 16_000, 1)))


def many_sparse_sheets(path):
    def add_sheets(book):
        for _ in range(40):
            book.create_sheet().cell(3000, 3000, 1)

    path.write_bytes(workbook_bytes([["code"]], add_sheets))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (too_many_bytes, "limit of 50 MB"),
        (too_many_rows, "limit of 200,000 rows"),
        (one_endless_line, "far too long"),
        (expanding_archive, "expands to over 200 MB"),
        (one_far_cell, "spans over"),
        (many_sparse_sheets, "spans over"),
    ],
)
def test_tables_past_the_limits_are_refused_in_little_memory(tmp_path, make, message):
    make(tmp_path / "defaults.csv")
    (tmp_path / "project.toml").write_text('defaults = "defaults.csv"')
    assert message in refusal_under_memory_cap("check", tmp_path / "project.toml")
