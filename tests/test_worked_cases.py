"""Worked projects whose answers were computed independently of this code."""

import csv

import pytest

import geo_biomass as gb

CASES = [
    "am0036-boiler",
    "fiji-region",
    "honduras-strata",
    "isometric-batches",
    "la-tigra-fnrb",
    "tool16-plantation",
    "tool30-tables",
    "tver-plantation",
    "uniform-landscape",
]


@pytest.mark.parametrize("case", CASES)
def test_the_case_agrees(shared, case):
    folder = shared / "cases" / case
    results = gb.run(folder / "project.toml")
    with (folder / "expected.csv").open(encoding="utf-8-sig") as file:
        expected = list(csv.DictReader(file))
    assert expected
    for row in expected:
        result = results[row["analysis"]]
        if row["tolerance"]:
            value = result.value(row["symbol"], row["scope"], int(row["year"]) if row["year"] else None)
            assert value == pytest.approx(float(row["value"]), abs=float(row["tolerance"])), row
        else:
            assert {
                f.status for f in result.findings if (f.scope, f.rule) == (row["scope"], row["symbol"])
            } == {row["value"]}
