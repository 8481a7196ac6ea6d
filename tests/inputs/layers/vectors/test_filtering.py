"""What a filter loses to empty values. In SQL a comparison with NULL is neither true nor false."""

import pandas as pd
import pytest
from shapely import LineString

from tests.layer_making import features, opened, said, saved, warnings_of

ROADS = features(
    *(LineString([(0, y), (9, y)]) for y in range(3)),
    surface=["paved", "dirt", None],
    width=[8, 3, None],
    built=pd.to_datetime(["2020-01-01", "1990-01-01", None]),
    kind=["road", "track", "track"],
)


@pytest.fixture(scope="module", params=["frame", "gpkg"])
def roads(request, tmp_path_factory):
    return ROADS if request.param == "frame" else saved(ROADS, tmp_path_factory.mktemp("roads") / "a.gpkg")


@pytest.mark.parametrize(
    ("where", "column"),
    [
        ("surface <> 'paved'", "surface"),
        ("surface NOT IN ('paved', 'asphalt')", "surface"),
        ("\"surface\" NOT LIKE 'pav%' AND kind = 'track'", "surface"),
        ("width < 5", "width"),
        ("width BETWEEN 2 AND 4", "width"),
        ("built > '2000-01-01'", "built"),
    ],
)
def test_features_lost_only_to_an_empty_value_are_named(roads, where, column):
    layer, reading = opened(roads, "lines", where=where)
    assert len(layer.frame) == 1
    assert f"1 of 3 features only because their {column} is empty: feature 3" in warnings_of(reading)


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("surface <> 'paved' OR surface IS NULL", 2),
        ("surface <> 'paved' AND surface IS NOT NULL", 1),
        ("surface <> 'dirt' AND kind = 'road'", 1),
    ],
)
def test_nothing_is_said_where_the_filter_or_another_column_decides(roads, where, kept):
    layer, reading = opened(roads, "lines", where=where)
    assert (len(layer.frame), reading.findings) == (kept, [])


def test_asking_for_one_value_is_only_a_note(roads):
    reading = opened(roads, "lines", where="surface = 'paved'")[1]
    assert ("surface is empty" in said(reading), warnings_of(reading)) == (True, "")
