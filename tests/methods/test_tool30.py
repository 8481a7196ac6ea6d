"""The bare equations, and the default tables against the transcriptions that they were made from."""

import csv

import numpy as np
from pytest import approx

from geo_biomass.methods import ipcc_growth, tool30, tool33


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def test_equations_run_on_arrays():
    # By hand: RB is 2 x (500 - 150) = 700 t, so 1,000 t leaves 300 t non-renewable and 500 t leaves none.
    renewable = tool30.renewable_biomass(2.0, 500.0, 150.0)
    non_renewable = tool30.non_renewable_biomass(np.array([1000.0, 500.0]), renewable)
    assert list(tool30.fnrb(non_renewable, renewable)) == approx([0.3, 0])


def test_growth_table_matches_its_source(shared):
    rows = rows_of(shared / "reference" / "ipcc2019_table4_9_growth.csv")
    held = [ipcc_growth.growth(row["gez_name"], row["continent"], row["status"]).value for row in rows]
    assert rows and held == [float(row["growth_t_dm_ha_yr"]) for row in rows]


def test_default_fractions_match_their_source(shared):
    rows = rows_of(shared / "reference" / "tool33_v03_fnrb.csv")
    held = [tool33.default_fnrb(row["iso3"] or row["area"]).value for row in rows]
    assert rows and held == [float(row["fnrb"]) for row in rows]
