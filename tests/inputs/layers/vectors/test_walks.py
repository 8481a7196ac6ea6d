"""Walks round a square of 400 m on an equal-area plane, which holds 160,000 m2."""

import pytest
from shapely import LineString, MultiLineString

from tests.layer_making import features, opened, refusal, said, written

CORNERS = [(0, 0), (400, 0), (400, 400), (0, 400)]


@pytest.mark.parametrize(
    "walk",
    [
        LineString([*CORNERS, (0, 12)]),
        LineString([*CORNERS, (0, -12)]),
        LineString([*CORNERS, (0, 0), (300, 0)]),
        LineString([(0, -200), *CORNERS, (0, 3)]),
        MultiLineString([[(0, 0), (400, 0), (400, 190)], [(400, 200), (400, 400), (0, 400), (0, 5)]]),
    ],
    ids=["stops short", "crosses its start", "runs on", "starts from the road", "pauses"],
)
def test_a_walk_that_nearly_closes_is_a_boundary(walk):
    layer, reading = opened(features(walk))
    assert layer.frame.area.sum() == pytest.approx(160_000)
    assert "(16 ha)" in said(reading)


def test_two_plots_in_one_track_and_a_hole_in_the_first():
    rings = [[*CORNERS, (0, 5)], [(x / 2 + 900, y / 2) for x, y in [*CORNERS, (0, 5)]]]
    rings.append([(x / 4 + 100, y / 4 + 100) for x, y in [*CORNERS, (0, 5)]])
    assert opened(features(MultiLineString(rings)))[0].frame.area.sum() == 160_000 + 40_000 - 10_000


@pytest.mark.parametrize(
    "points", [CORNERS, [*CORNERS, (0, 200)], [(0, 0), (900, 0), (2000, 1), (900, 2), (0, 2)]]
)
def test_a_walk_that_stops_far_off_or_only_goes_there_and_back_is_refused(points):
    assert "m from its start" in refusal(features(LineString(points)))


def test_a_gpx_file_gives_its_track_or_its_waypoints_as_needed(tmp_path):
    track = "".join(f'<trkpt lon="{x / 1e5}" lat="{y / 1e5}"/>' for x, y in [*CORNERS, (0, 5)])
    text = f'<gpx version="1.1" creator="t"><wpt lon="1" lat="2"/><trk><trkseg>{track}</trkseg></trk></gpx>'
    path = written(tmp_path / "a.gpx", text)
    assert opened(path)[0].geometries[0].bounds == (0, 0, 0.004, 0.004)
    assert opened(path, "points")[0].geometries[0].bounds == (1, 2, 1, 2)
    assert "cut short" in refusal(written(path, text[:-12]))
