import geopandas as gpd
import pytest
import shapely

import geo_biomass as gb
from tests.analyses.hectare_maps import finding
from tests.spatial.geodesy.test_buffers import circle_ha

RULE = "TOOL16 para 16(d)"


def test_the_region_around_a_point_is_250_km():
    result = gb.project_region(lon=179.5, lat=-16.6)
    assert result.value("A_region") == pytest.approx(19_632_426.1575, rel=2e-6)  # the worked case for Fiji
    assert len(result.layer("project_region").geometry[0].geoms) == 2
    assert finding(result, RULE).status == "pass"


def test_a_site_is_a_point_or_a_layer():
    point = gpd.GeoDataFrame(geometry=[shapely.Point(32.6, 0.3)], crs=4326).to_crs(32636)
    for site in ({"lon": 32.6, "lat": 0.3}, point, gb.Layer(shapely.Point(32.6, 0.3), crs=4326)):
        assert gb.project_region(site=site).value("A_region") == pytest.approx(
            circle_ha(32.6, 0.3, 250e3), rel=2e-6
        )


def test_the_region_is_measured_from_the_edges_of_a_site():
    disc = shapely.Point(0, 0).buffer(10_000, quad_segs=256)
    site = gpd.GeoDataFrame(geometry=[disc], crs="+proj=aeqd +lon_0=20 +lat_0=65 +datum=WGS84")
    assert gb.project_region(site=site).value("A_region") == pytest.approx(circle_ha(20, 65, 260e3), rel=3e-6)


def test_another_radius_is_used_with_a_warning():
    result = gb.project_region(lon=0, lat=0, radius_km=50)
    assert result.value("A_region") == pytest.approx(circle_ha(0, 0, 50e3), rel=2e-6)
    assert finding(result, RULE).status == "warning"


@pytest.mark.parametrize(
    "settings, message",
    [
        ({}, "no site is given"),
        ({"lon": 3}, "Give both"),
        ({"lon": 0.3, "lat": 132.6}, "not swapped"),
        ({"site": {"lon": 181, "lat": 0}}, "site.lon: 181 is not a longitude"),
        ({"site": {"long": 1, "lat": 0}}, "Did you mean 'lon'"),
        ({"site": [1, 2]}, "which number is which"),
        ({"site": {"lon": 1, "lat": 0}, "lon": 1, "lat": 0}, "Keep one"),
        ({"lon": 1, "lat": 0, "radius_km": 250_000}, "in kilometres"),
    ],
)
def test_a_bad_site_is_refused(settings, message):
    with pytest.raises(gb.InputError, match=message):
        gb.project_region(**settings)
