"""Regions, years and options. Expected values are worked out by hand from TOOL30 equations 1 to 4."""

import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import geo_biomass as gb

GROWTH = [{"class": "miombo", "category": "forest", "mai_t_per_ha": 2}]


def regions(**area_and_use):
    return {
        "extents": [
            {"region": name, "class": "miombo", "area_ha": ha} for name, (ha, _) in area_and_use.items()
        ],
        "consumption": [{"region": name, "household_wood_t": t} for name, (_, t) in area_and_use.items()],
        "growth": GROWTH,
    }


def test_one_region(tabled):
    result = tabled()
    assert [result.value(symbol, "North") for symbol in ("RB", "H", "NRB", "fNRB")] == [700, 1000, 300, 0.3]
    assert result.value("CE") == result.value("F_other") == 0
    assert list(result.table("fnrb")["region"]) == ["North"]


def test_surplus_is_zero_with_a_warning_and_offsets_the_total(found):
    result = gb.fnrb(**regions(A=(100, 1000), B=(400, 500)))
    assert (result.value("NRB", "B"), result.value("fNRB", "B")) == (0, 0)
    assert "surplus of 300 t" in found(result, "TOOL30 para 11", "B").message
    assert result.value("fNRB") == approx((1500 - 1000) / 1500)
    assert result.value("fNRB_no_offset") == approx(800 / 1500)
    assert [figure.scope for figure in result.headline if figure.symbol == "fNRB"] == ["all", "A", "B"]


@given(st.lists(st.tuples(st.integers(0, 10**7), st.integers(1, 10**7)), min_size=1, max_size=4))
def test_offsets_never_raise_the_total(pairs):
    result = gb.fnrb(**regions(**{f"R{number}": pair for number, pair in enumerate(pairs)}))
    assert 0 <= result.value("fNRB") <= result.value("fNRB_no_offset") + 1e-12 <= 1 + 1e-12


def test_no_consumption_gives_no_fnrb_and_says_why(found):
    result = gb.fnrb(**regions(A=(100, 0), B=(0, 500)))
    assert "fNRB" not in [figure.symbol for figure in result.figures if figure.scope == "A"]
    assert "H is 0" in found(result, "TOOL30 para 7", "A").message
    assert result.table("fnrb")["fNRB"].isna().tolist() == [True, False]
    assert not [f for f in gb.fnrb(**regions(A=(100, 0))).figures if f.symbol.startswith("fNRB")]


def test_names_match_across_case_spaces_and_accents():
    settings = regions(**{"Santa Bárbara": (350, 0)})
    settings["consumption"] = [{"region": " SANTA  barbara", "household_wood_t": 1000}]
    assert gb.fnrb(**settings).value("fNRB", "Santa Bárbara") == 0.3


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["North", "Suoth"], "row 2: extents has no region 'Suoth'. Did you mean 'South'"),
        (["North"], "no row for the region.*'South'"),
        (["North", "north", "South"], "row 1 and .*row 2 give the same use of wood in 'North'.*`group`"),
        (["North", "all"], "reserved"),
        (["North", None], "row 2 has no region"),
    ],
)
def test_other_mismatches_are_refused(names, message):
    rows = [{"region": name, "household_wood_t": 1} for name in names]
    with pytest.raises(gb.InputError, match=message):
        gb.fnrb(**regions(North=(1, 1), South=(1, 1)) | {"consumption": rows})


def test_one_area_needs_no_name():
    result = gb.fnrb(
        extents=[{"class": "miombo", "area_ha": 350}], growth=GROWTH, consumption=[{"household_wood_t": 1000}]
    )
    assert {figure.scope for figure in result.figures} == {"all"}
    assert result.value("fNRB") == 0.3


def test_p_above_f_is_refused(tabled):
    for closed in ({"non_accessible_ha": 501}, {"protected_ha": 300, "remote_ha": 201}):
        with pytest.raises(gb.InputError, match=r"row 1: .*\(501\) is above area_ha \(500\)"):
            tabled(extents=[{"region": "North", "class": "miombo", "area_ha": 500, **closed}])


def test_ex_post_takes_dated_rows_and_projects_the_others(tabled):
    estimate = {
        "households": 250,
        "households_year": 2027,
        "population_growth": 0.1,
        "fuelwood_t_per_household": 4,
    }
    rows = [{"region": "North", **estimate}, {"region": "North", "year": 2028, "household_wood_t": 1400}]
    result = tabled(year=None, option="ex_post", crediting={"start": 2027, "years": 3}, consumption=rows)
    assert [result.value("H", "North", year) for year in (2027, 2028, 2029)] == approx([1000, 1400, 1210])
    assert result.value("fNRB", year=2028) == 0.5
    assert list(result.table("fnrb")["year"]) == [2027, 2028, 2029]


def test_ex_ante_takes_the_most_recent_year(tabled):
    rows = [
        {"region": "North", "year": year, "household_wood_t": t} for year, t in ((2018, 900), (2021, 1400))
    ]
    assert tabled(year=None, consumption=rows).value("H") == 1400
    assert tabled(year=2020, consumption=rows).value("H") == 900


def test_dated_extents_that_drop_a_class_are_warned_of(tabled, found):
    extents = [{"region": "North", "class": name, "area_ha": 100} for name in ("miombo", "bush")]
    extents.append({"region": "North", "class": "miombo", "area_ha": 90, "year": 2022})
    result = tabled(extents=extents)
    assert result.value("RB") == 180
    assert "bush in North" in found(result, "dated rows: extents", year=2022).message


def test_mean_of_start_and_end(tabled, found):
    rows = [(2022, 500, 150), (2023, 400, 130)]
    extents = [
        {"region": "North", "class": "miombo", "year": y, "area_ha": f, "non_accessible_ha": p}
        for y, f, p in rows
    ]
    assert tabled(extents=extents).value("RB") == 700
    result = tabled(extents=extents, extent_at="mean")
    assert (result.value("F_forest"), result.value("RB")) == (450, (450 - 140) * 2)
    assert found(result, "TOOL30 table 6").status == "pass"
    with pytest.raises(gb.InputError, match="year = 2023"):
        tabled(extent_at="mean")


@pytest.mark.parametrize(
    ("keys", "expected"),  # TOOL33 before v03.0, and Tables 2 and 3 of v03.0
    [
        ({}, 0.3),
        ({"country": "KEN"}, 0.29),
        ({"country": "Côte d'Ivoire", "world_region": "Sub-Saharan Africa"}, 0.19),
        ({"world_region": "sub-saharan africa"}, 0.4),
    ],
)
def test_default_option(keys, expected):
    assert gb.fnrb(option="default", **keys).value("fNRB") == expected


def test_unknown_country_is_refused():
    with pytest.raises(gb.InputError, match="Did you mean 'Kenya'"):
        gb.fnrb(option="default", country="Kenia")


def test_tables_alone_load_no_gis_library():
    code = (
        "import sys, geo_biomass as gb;"
        f"gb.fnrb(**{regions(A=(1, 5))!r});"
        "print([name for name in ('geopandas', 'shapely', 'pyproj', 'rasterio', 'numba') if name in sys.modules])"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "[]"
