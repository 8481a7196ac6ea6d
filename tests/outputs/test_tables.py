import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geo_biomass.core.text import inert
from geo_biomass.outputs.files import write_files
from geo_biomass.outputs.tables import write_csv
from geo_biomass.outputs.text import distinct, file_stem
from tests.outputs.spreadsheets import converted
from tests.outputs.synthetic import HOSTILE, THAI, read_rows, showcase


def test_csv_has_a_byte_order_mark_full_precision_and_blanks(tmp_path):
    frame = pd.DataFrame(
        {"=x": [0.1 + 0.2, np.nan], "year": pd.array([2027, None], "Int64"), "name": [THAI, None]}
    )
    write_csv(frame, tmp_path / "t.csv")
    expected = f"\ufeff'=x,year,name\r\n0.30000000000000004,2027,{THAI}\r\n,,\r\n"
    assert (tmp_path / "t.csv").read_bytes() == expected.encode()


def test_a_named_index_is_written(tmp_path):
    write_csv(pd.DataFrame({"t": [-1.5]}, pd.Index([2027], name="year")), tmp_path / "t.csv")
    assert read_rows(tmp_path / "t.csv") == [{"year": "2027", "t": "-1.5"}]


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t1", "-1+1", "\uff1d1"])
def test_what_would_start_a_formula_gets_an_apostrophe(text):
    assert inert(text) == f"'{text}"


@pytest.mark.parametrize("text", ["-", "-12", "-1.5e3", "a=b", THAI, "São Tomé"])
def test_other_text_is_left_whole(text):
    assert inert(text) == text


@given(st.lists(st.text(max_size=14), max_size=30))
def test_distinct_names_are_short_and_differ_whatever_their_case(names):
    chosen = distinct(names, 10)
    assert len({name.casefold() for name in chosen}) == len(names)
    assert all(len(name) <= 10 for name in chosen)


def test_a_file_name_cannot_leave_its_folder():
    assert file_stem("../a\\b:c") == "_a_b_c"


def test_results_and_findings_have_the_fixed_columns(written):
    total = {"analysis": "demo", "scope": "all", "year": "", "symbol": "H", "value": "42.0", "unit": "t"}
    assert read_rows(written / "results.csv")[-1] == {**total, "source": "sum of the regions"}
    assert list(read_rows(written / "findings.csv")[0]) == [
        "analysis",
        "scope",
        "year",
        "rule",
        "status",
        "message",
    ]


def test_libreoffice_finds_no_formula_in_a_csv(soffice, written, tmp_path):
    for path in converted(soffice, [written / "results.csv", written / "regions.csv"], tmp_path):
        cells = [cell for row in openpyxl.load_workbook(path).active.iter_rows() for cell in row]
        assert any(str(cell.value).endswith(HOSTILE) for cell in cells)
        assert not any(cell.data_type == "f" for cell in cells)


def test_the_same_result_gives_the_same_bytes_in_every_file(written, tmp_path):
    write_files([showcase()], tmp_path, name=HOSTILE)
    first, second = (
        {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}
        for folder in (written, tmp_path)
    )
    assert len(first) > 15 and first.keys() == second.keys()
    assert [name for name in first if first[name] != second[name]] == []


def test_a_result_with_no_map_loads_no_gis_library(tmp_path):
    script = """
import pathlib, sys, pandas
from geo_biomass.core.exhibits import Chart
from geo_biomass.core.results import Result
from geo_biomass.outputs.files import write_files
chart = Chart("c", "C", "lines", pandas.DataFrame({"a": [1.0]}), "x", "y")
result = Result("demo", "D", (), (), charts=(chart,))
write_files([result], pathlib.Path(sys.argv[1]), name="N", minimum_mapping_unit_ha=1)
print(sorted({"geopandas", "shapely", "pyproj", "rasterio", "pyogrio", "numba", "xarray"} & set(sys.modules)))
"""
    run = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == "[]"
    assert (tmp_path / "maps" / "c.png").is_file()
