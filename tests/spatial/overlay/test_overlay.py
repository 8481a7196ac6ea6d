"""Tiny grids on an equal-area plane, where each expected area is plane geometry worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from shapely import Polygon, box

from geo_biomass.core.errors import InputError
from geo_biomass.core.execution import executing
from geo_biomass.spatial.layers import Legend
from geo_biomass.spatial.overlay import overlay, planning, tallying, tiling
from tests.spatial.overlay_maps import (
    around,
    as_dict,
    assert_close,
    patchy,
    raster,
    square_metres,
    star,
    vector,
)

NINE = raster(np.arange(9, dtype="uint8").reshape(3, 3), 10, 0, 30)


def near(expected):
    return pytest.approx(expected, rel=1e-7)


def rules(result):
    return {finding.rule: finding.status for finding in result.findings}


def test_a_cut_cell_counts_by_its_part():
    found = square_metres(overlay(vector([box(4, 4, 26, 26)]), {"code": NINE}))
    assert found == near(dict(zip("012345678", [36, 60, 36, 60, 100, 60, 36, 60, 36], strict=True)))
    assert sum(found.values()) == near(484)


def test_every_table_of_a_triangle_adds_up():
    triangle = vector([Polygon([(700, 700), (1700, 700), (700, 1700)])])
    soil, cover = raster([[1, 2], [3, 4]], 1000, 0, 2000), raster(patchy(1, 70, 70), 30, 0, 2000)
    areas = overlay(triangle, {"soil": soil, "cover": cover}).areas
    assert areas.groupby("soil")["area_ha"].sum().to_dict() == near({"1": 16.5, "2": 8, "3": 9, "4": 16.5})
    alone = as_dict(overlay(triangle, {"cover": cover}).areas)
    assert areas.groupby("cover")["area_ha"].sum().to_dict() == near(alone)
    assert sum(alone.values()) == near(50)


@pytest.mark.parametrize("tile_cells", [700, 4096])
def test_many_float32_cells_lose_no_digits(monkeypatch, tile_cells):
    monkeypatch.setattr(tiling, "TILE_CELLS", tile_cells)
    cells = raster(np.ones((5000, 5000), "float32"), 30, 0, 150_000)
    assert as_dict(overlay(vector([box(0, 0, 150_000, 150_000)]), {"code": cells}).areas) == near(
        {"1": 2_250_000}
    )


def test_class_zero_keeps_its_area_and_the_rest_is_not_covered():
    found = square_metres(
        overlay(vector([box(-10, -10, 30, 30)]), {"code": raster([[0, 1], [1, 1]], 10, 0, 20)})
    )
    assert found == near({"0": 100, "1": 300, "not_covered": 1200})


@pytest.mark.parametrize("dtype", ["int8", "uint16", "int16", "int32", "int64", "float32", "float64"])
def test_nodata_in_every_type(dtype):
    layer = raster(np.array([[7, 99], [7, 3]], dtype), 10, 0, 20, nodata=(99.0,))
    assert square_metres(overlay(vector([box(0, 0, 20, 20)]), {"code": layer})) == near(
        {"3": 100, "7": 200, "no_data": 100}
    )


def test_nan_is_no_data_and_fractions_keep_their_short_text():
    layer = raster(np.array([[0.1, np.nan], [-2, -2]], "float32"), 10, 0, 20)
    found = square_metres(overlay(vector([box(0, 0, 20, 20)]), {"code": layer}))
    assert list(found) == ["-2", "0.1", "no_data"]
    assert found["-2"] == near(200)


def test_grids_that_differ_by_float32_rounding_are_one(monkeypatch):
    monkeypatch.setattr(planning, "MOST_TRACED_CELLS", 0)
    codes = patchy(2, 30, 30)
    exact, rounded = (
        raster(codes, 0.1, 100.1, 20.3, 4326),
        raster(codes, *map(float, np.float32([0.1, 100.1, 20.3])), 4326),
    )
    result = overlay(vector([box(100.2, 17.4, 103, 20.2)], 4326), {"a": exact, "b": rounded})
    assert list(as_dict(result.areas)) == ["1/1", "2/2", "3/3", "4/4"]
    assert result.findings == ()


def test_a_coarser_grid_that_nests_is_exact_even_if_flipped(monkeypatch):
    monkeypatch.setattr(planning, "MOST_TRACED_CELLS", 0)
    south_up = raster([[1, 2], [3, 4]], 0, 0, 0, transform=type(NINE.grid.transform)(20, 0, -10, 0, 20, 10))
    result = overlay(
        vector([box(0, 0, 30, 40)]), {"fine": raster(np.ones((4, 3), "uint8"), 10, 0, 40), "coarse": south_up}
    )
    assert square_metres(result) == near(
        {"1/1": 200, "1/2": 400, "1/3": 100, "1/4": 200, "1/not_covered": 300}
    )
    assert result.findings == ()


def test_two_large_rasters_on_different_grids_are_sampled_with_a_finding(monkeypatch):
    zone = vector([star(3, 30, 10, 0.02)], 4326)
    layers = {
        "fine": around(30, 10, 4326, 1e-4, 500),
        "coarse": around(30, 10, 32636, 50, 60, 1, name="b.tif"),
    }
    exact = overlay(zone, layers)
    monkeypatch.setattr(planning, "MOST_TRACED_CELLS", 1000)
    sampled = overlay(zone, layers)
    assert (rules(exact), rules(sampled)) == ({}, {"overlay sampling": "warning"})
    assert "b.tif was read at the centres" in sampled.findings[0].message
    assert_close(as_dict(sampled.areas), as_dict(exact.areas), 1e-3)
    assert sampled.areas["area_ha"].sum() == near(exact.zone_areas_ha["all"])


def test_a_shared_line_has_no_area():
    shape = vector([Polygon([(0, 0), (0, 3), (2, 3), (2, 1), (1, 2)])])
    assert square_metres(overlay(vector([box(0, 0, 2, 1)]), {"shape": shape})) == near(
        {"inside": 0.25, "not_covered": 1.75}
    )


def halves(x, names):
    return vector([box(0, 0, x, 1000), box(x, 0, 1000, 1000)], classes=names)


def test_a_sliver_goes_to_the_most_similar_combination():
    result = overlay(
        vector([box(0, 0, 1000, 1000)]), {"a": halves(500, ["w", "e"]), "b": halves(500.0001, ["W", "E"])}
    )
    assert as_dict(result.areas) == pytest.approx({"w/W": 50, "e/E": 50}, abs=2e-5)
    assert result.areas["area_ha"].sum() == pytest.approx(100, rel=1e-8)
    assert rules(result) == {"overlay slivers": "pass"}


def test_a_whole_cell_is_never_a_sliver():
    speck = raster([[1]], 1, 5, 5)
    assert square_metres(overlay(vector([box(0, 0, 5000, 5000)]), {"code": speck}))["1"] == near(1)


def test_a_hole_wound_like_its_shell_is_left_out():
    ring, hole = box(0, 0, 30, 30, ccw=False), box(10, 10, 20, 20, ccw=False)
    result = overlay(vector([Polygon(ring.exterior, [hole.exterior])]), {"code": NINE})
    assert square_metres(result) == near(dict.fromkeys("01235678", 100))
    assert result.zone_areas_ha["all"] == near(0.08)


def test_overlapping_classes_count_for_the_first_polygon():
    layer = vector([box(0, 0, 6, 10), box(4, 0, 9, 10), box(0, 0, 9.5, 10)], classes=["a", "b", None])
    found = square_metres(overlay(vector([box(0, 0, 10, 10)]), {"class": layer}))
    assert found == near({"a": 60, "b": 30, "no_data": 5, "not_covered": 5})


@pytest.mark.parametrize(
    ("overlaps", "expected"), [("each", {"B": 120, "A": 100}), ("first", {"B": 110, "A": 70})]
)
def test_zones_that_overlap(overlaps, expected):
    zones = vector(
        [box(0, 0, 10, 10), box(7, 0, 17, 10), box(5, 0, 10, 10), box(16, 0, 18, 10)], ids=list("BABB")
    )
    result = overlay(zones, {}, overlaps=overlaps)
    assert square_metres(result) == near(expected)
    assert (result.zone_areas_ha * 10_000).to_dict() == near(expected)
    assert list(result.areas["zone"]) == ["B", "A"]
    assert rules(result) == {"overlapping zones": "warning"}
    assert "0.004 ha" in result.findings[0].message


def test_a_legend_joins_codes_and_may_name_no_data():
    legend = Legend("l.csv", {**dict.fromkeys(range(6), "north"), 6: "no_data", 7: "south", 8: "south"})
    found = square_metres(overlay(vector([box(0, 0, 30, 30)]), {"code": replace(NINE, legend=legend)}))
    assert found == near({"north": 600, "south": 200, "no_data": 100})


def test_only_unlisted_codes_inside_the_zones_are_refused():
    layer = replace(NINE, legend=Legend("l.csv", dict.fromkeys(range(7), "land")))
    assert square_metres(overlay(vector([box(0, 10, 30, 30)]), {"code": layer})) == near({"land": 600})
    message = (
        r"map.tif has codes 7 and 8 inside the boundary \(0.01 ha\), which l.csv does not list. Add a row"
    )
    with pytest.raises(InputError, match=message):
        overlay(vector([box(0, 5, 30, 30)]), {"code": layer})


def test_rows_past_the_limit_are_refused(monkeypatch):
    monkeypatch.setattr(tallying, "MOST_ROWS", 8)
    assert len(overlay(vector([box(0, 0, 30, 20)]), {"code": NINE}).areas) == 6
    with pytest.raises(InputError, match="past the limit of 8 combinations of a zone and classes"):
        overlay(vector([box(0, 0, 30, 30)]), {"code": NINE})


def test_a_layer_cannot_take_a_columns_name():
    with pytest.raises(InputError, match="another name"):
        overlay(vector([box(0, 0, 1, 1)]), {"zone": NINE})


class Watched:
    def __init__(self, cells):
        self.cells, self.dtype, self.windows = cells, cells.dtype, []

    def read(self, *window):
        self.windows.append(window)
        return self.cells.read(*window)


def test_only_tiles_that_touch_a_zone_are_read(monkeypatch):
    monkeypatch.setattr(tiling, "TILE_CELLS", 10)
    layer = raster(patchy(0, 50, 50), 1, 0, 50, block=(5, 5))
    watched = Watched(layer.cells)
    frame = box(0, 0, 50, 50).difference(box(10, 10, 40, 40))
    overlay(vector([frame]), {"code": replace(layer, cells=watched)})
    outer = {
        (row, column, 10, 10)
        for row in range(0, 50, 10)
        for column in range(0, 50, 10)
        if {row, column} & {0, 40}
    }
    assert sorted(watched.windows) == sorted(outer)


@pytest.mark.parametrize(("dtype", "side"), [("uint8", 20), ("uint16", 20), ("float32", 10)])
def test_vast_maps_of_narrow_codes_have_larger_tiles(monkeypatch, dtype, side):
    monkeypatch.setattr(tiling, "TILE_CELLS", 10)
    monkeypatch.setattr(tiling, "_VAST_CELLS", 1000)
    layer = raster(patchy(0, 40, 40, dtype=dtype), 1, 0, 40, block=(5, 5))
    watched = Watched(layer.cells)
    overlay(vector([box(0, 0, 40, 40)]), {"code": replace(layer, cells=watched)})
    assert {window[2:] for window in watched.windows} == {(side, side)}


def test_tiles_of_a_vast_mosaic_start_afresh_in_each_file(monkeypatch):
    monkeypatch.setattr(tiling, "TILE_CELLS", 5)
    monkeypatch.setattr(tiling, "_VAST_CELLS", 100)
    layer = raster(patchy(0, 10, 46), 1, 0, 10, block=(5, 5))
    watched, grid = Watched(layer.cells), replace(layer.grid, seams=((0, 23), (0, 0)))
    overlay(vector([box(0, 0, 46, 10)]), {"code": replace(layer, grid=grid, cells=watched)})
    assert sorted(window[1] for window in watched.windows) == [0, 10, 20, 23, 33, 43]


def test_each_strip_is_read_once(monkeypatch):
    monkeypatch.setattr(tiling, "TILE_CELLS", 10)
    layer = raster(patchy(0, 50, 50), 1, 0, 50, block=(1, 50))
    watched = Watched(layer.cells)
    overlay(vector([box(0, 0, 50, 50)]), {"code": replace(layer, cells=watched)})
    assert sorted(watched.windows) == [(row, 0, 2, 50) for row in range(0, 50, 2)]


def test_progress_rises_to_its_total(monkeypatch):
    monkeypatch.setattr(tiling, "TILE_CELLS", 1)
    calls = []
    with executing(progress=lambda step, done, total: calls.append(done / total)):
        overlay(vector([box(0, 0, 30, 30)]), {"code": NINE})
    assert calls == sorted(calls)
    assert (calls[0], len(calls), calls[-1]) == (0, 11, 1)


def test_ground_that_is_lost_fails_the_check_on_the_sum(monkeypatch):
    monkeypatch.setattr(tiling, "tiles_in", lambda tile, shape, base: list(tile.halves(base))[:1])
    assert rules(overlay(vector([box(0, 0, 30, 30)]), {"code": NINE})) == {"overlay sum": "fail"}
