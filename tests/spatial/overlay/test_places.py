"""Awkward places and CRSs. Totals are checked against pyproj's Geod, and classes by sampling points."""

import numpy as np
import pytest
import shapely
from affine import Affine

from geo_biomass.spatial.overlay import overlay
from tests.spatial import overlay_maps as maps
from tests.spatial.overlay_maps import around, as_dict, assert_close, patchy, raster, vector

HOMOLOSINE, SINUSOIDAL = "ESRI:54052", "+proj=sinu +R=6371007.181"


def world(crs, cell, half_width, half_height):
    return raster(
        patchy(1, round(2 * half_height / cell), round(2 * half_width / cell)),
        cell,
        -half_width,
        half_height,
        crs,
    )


LAYERS = {
    "lonlat": world(4326, 0.5, 180, 90),
    "0 to 360": raster(patchy(2, 360, 720), 0.5, 0, 90, 4326),
    "centred on 180": raster(patchy(2, 361, 720), 0.5, -180.25, 90.25, 4326),
    "homolosine": world(HOMOLOSINE, 50_000, 20_050_000, 8_700_000),
    "sinusoidal": world(SINUSOIDAL, 50_000, 20_050_000, 10_050_000),
    "mollweide": world("ESRI:54009", 50_000, 18_050_000, 9_050_000),
    "mercator": world(3857, 20037508.342789244 / 400, 20037508.342789244, 20037508.342789244),
}
PLACES = {"Fiji": (179.9, -17), "Greenwich": (0.1, 0.2), "Greenland": (-40.2, 70), "Naples": (14, 40.7)}


def check(lon, lat, radius_m, layer, base=None):
    plane = f"+proj=laea +lon_0={lon} +lat_0={lat} +datum=WGS84"
    zone = maps.star(4, 0, 0, radius_m).union(
        shapely.box(-0.3 * radius_m, -0.3 * radius_m, 0.3 * radius_m, 0.3 * radius_m)
    )
    result = overlay(vector([zone], plane), {"code": layer} | ({"base": base} if base else {}))
    found = result.areas.groupby("code")["area_ha"].sum()
    assert found.sum() == pytest.approx(maps.geodesic_ha(zone, plane, radius_m / 1000), rel=2e-7)
    assert_close((found / found.sum()).to_dict(), maps.by_sampling(zone, plane, layer, 300), 0.003)
    assert all(finding.status == "pass" for finding in result.findings)


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("name", LAYERS)
def test_world_maps_as_the_base_and_traced(name, place):
    lon, lat = PLACES[place]
    check(lon, lat, 150_000, LAYERS[name])
    check(lon, lat, 150_000, LAYERS[name], base=around(lon, lat, 4326, 0.1, 30))


@pytest.mark.parametrize("lat", [90, -89.9])
def test_poles(lat):
    check(20, lat, 30_000, around(0, lat, 3413 if lat > 0 else 3031, 2000, 24))
    check(20, lat, 30_000, LAYERS["lonlat"])


def test_longitude_and_latitude_traced_round_a_pole():
    check(20, 90, 30_000, LAYERS["lonlat"], base=around(0, 90, 3413, 2000, 40))


def test_a_zone_that_runs_past_the_top_of_mercator():
    check(20, 85.5, 300_000, LAYERS["mercator"])


def test_a_polar_raster_traced_on_longitude_and_latitude():
    base = raster(patchy(3, 40, 720), 0, 0, 0, 4326, transform=Affine(0.5, 0, -180, 0, -0.05, 90))
    check(20, 90, 100_000, around(0, 90, 3413, 30_000, 12), base)


@pytest.mark.parametrize(
    ("lon", "lat", "crs", "cell"),
    [
        (37, -1, 21037, 500),  # Arc 1960
        (100.5, 14, 24047, 500),  # Indian 1975
        (100.5, 14, 4240, 0.005),
        (-74, 40.7, 2263, 1500),  # US survey feet
        (2.3, 47, 4807, 0.005),  # grads from Paris
        (27, -27, 2052, 500),  # axes point west and south
        (180, -16.8, 3460, 500),  # across the antimeridian
        (180, -16.8, 32760, 500),
        (-179.99, -16.8, 4326, 0.005),
    ],
)
def test_national_grids(lon, lat, crs, cell):
    layer = around(lon, lat, crs, cell, 30)
    check(lon, lat, 10_000, layer)
    check(lon, lat, 10_000, layer, base=around(lon, lat, 3832, 200, 100))


@pytest.mark.parametrize("crs", [4326, 32636])
@pytest.mark.parametrize(
    "steps", [(1, 0, 0, 1), (-1, 0, 0, -1), (0.8, 0.6, 0.6, -0.8), (0, 1, 1, 0), (1, 0.4, 0, -1)]
)
def test_south_up_mirrored_rotated_and_sheared_grids(crs, steps):
    a, b, d, e = np.array(steps) * (0.005 if crs == 4326 else 500)
    x, y = (33, 45) if crs == 4326 else (500_000, 4_983_000)
    layer = raster(
        patchy(5, 30, 30), 0, 0, 0, crs, transform=Affine(a, b, x - 15 * (a + b), d, e, y - 15 * (d + e))
    )
    if crs == 4326 and a <= 0:  # the sampler takes a geographic raster to begin at its west
        layer = raster(
            layer.cells.array,
            0,
            0,
            0,
            4087,
            transform=Affine(*np.array(layer.grid.transform[:6]) * 111_319.49),
        )
    check(33, 45, 10_000, layer) if not (crs == 4326 and b) else check(33, 45, 3000, layer)
    check(33, 45, 3000, layer, base=around(33, 45, 3857, 100, 100))


@pytest.mark.parametrize("name", ["lonlat", "homolosine", "mercator"])
@pytest.mark.parametrize("side_m", [1, 100])
def test_a_tiny_plot_in_a_coarse_cell(name, side_m):
    plot = shapely.box(0, 7_000_000, side_m, 7_000_000 + side_m)
    result = overlay(vector([shapely.affinity.translate(plot, 1e6)]), {"code": LAYERS[name]})
    # PROJ inverts the equal-area latitude by a series, which is good to 1e-8 here.
    assert list(maps.square_metres(result).values()) == pytest.approx([side_m**2], rel=1e-7)


def test_the_whole_globe_over_a_small_projected_raster():
    layer = raster([[1]], 10_000, 495_000, 10_000, 32636)
    found = as_dict(overlay(vector([shapely.box(-180, -90, 180, 90)], 4326), {"code": layer}).areas)
    assert sum(found.values()) == pytest.approx(51_006_562_172.4, rel=1e-9)  # WGS84: 510,065,621.724 km2
    assert found["1"] == pytest.approx(
        maps.geodesic_ha(shapely.box(495_000, 0, 505_000, 10_000), 32636, 50), rel=1e-7
    )


def test_a_zone_on_the_far_side_of_the_globe_is_not_covered():
    zones = vector(
        [shapely.box(33, 0, 33.01, 0.01), shapely.box(-147, 0, -146.99, 0.01)], 4326, ids=["near", "far"]
    )
    found = as_dict(overlay(zones, {"code": raster([[1]], 10_000, 495_000, 5000, 32636)}).areas)
    assert found == pytest.approx(dict.fromkeys(["near/1", "far/not_covered"], 123.0907), rel=1e-6)  # Geod


def test_world_polygons_over_a_projected_raster_and_zones_past_180():
    halves = vector(
        [shapely.box(-180, -90, 0, 90), shapely.box(0, -90, 180, 90)], 4326, classes=["west", "east"]
    )
    zone = vector([shapely.box(179.9, -17, 180.3, -16.9)], 4326)
    areas = overlay(zone, {"half": halves, "code": around(180, -17, 32760, 1000, 40)}).areas
    shares = areas.groupby("half")["area_ha"].sum() / areas["area_ha"].sum()
    assert shares.to_dict() == pytest.approx({"east": 0.25, "west": 0.75}, rel=1e-7)
