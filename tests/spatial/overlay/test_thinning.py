"""A thinned network must reach exactly the ground that the whole of it does."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

from geo_biomass.spatial.overlay import overlay
from geo_biomass.spatial.overlay.planning import Plan, segments
from geo_biomass.spatial.reach import Reach
from tests.spatial.overlay_maps import as_dict, vector


def town(seed):
    """Metres: short roads that thin out from a centre, with long roads, villages and a clearing among them."""
    random = np.random.default_rng(seed)
    starts = random.normal(0, 2500, (1500, 2))
    starts = starts[np.hypot(*(starts - 1000).T) > 750]
    roads = shapely.linestrings(starts[:, None] + random.normal(0, 20, (len(starts), 8, 2)).cumsum(axis=1))
    highways = shapely.linestrings(random.normal(0, 6000, (3, 2, 2)))
    villages = shapely.points(random.normal(0, 5000, (30, 2)))
    return [
        *roads[4:],
        shapely.multilinestrings(roads[:1]),
        shapely.multilinestrings(roads[1:4]),
        *highways,
        *villages,
    ]


@pytest.mark.parametrize(
    ("longitude", "latitude", "crs"),
    [
        (33, 0, 4326),
        (20, 70, 4326),
        (33, -5, 32736),
        (25, 62, 3857),
        (60, 35, "ESRI:54008"),
        (179.98, -17, 3460),
    ],
)
def test_thinning_leaves_the_reach_as_it_is(monkeypatch, longitude, latitude, crs):
    plane = f"+proj=aeqd +lon_0={longitude} +lat_0={latitude} +datum=WGS84"
    zones = vector([shapely.box(-12_000, -12_000, 12_000, 12_000)], plane)
    roads = vector(gpd.GeoSeries(town(latitude + 90), crs=plane).to_crs(crs), crs)
    layers = {"reach": Reach("roads", ((roads, 500),))}
    monkeypatch.setattr(segments, "_fineness", lambda *_: 12)
    whole, count = as_dict(overlay(zones, layers).areas), len(Plan(zones, layers, "each").segments[0].ends_m)
    monkeypatch.setattr(segments, "_FEWEST_THINNED", 100)
    assert as_dict(overlay(zones, layers).areas) == pytest.approx(whole, rel=1e-9)
    if crs != "ESRI:54008":  # too sheared there to be thinned
        assert len(Plan(zones, layers, "each").segments[0].ends_m) < 0.8 * count
