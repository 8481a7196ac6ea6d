"""One shift for a layer. Expected places come from PROJ, given the EPSG operation or its numbers by name."""

import numpy as np
import pytest
from affine import Affine
from pyproj import CRS, Transformer
from pyproj.transformer import TransformerGroup
from shapely import box

import geo_biomass as gb
from geo_biomass.inputs.layers.datums import crs_of
from geo_biomass.inputs.layers.survey import check_layers, describe_layers
from geo_biomass.inputs.reading import Reading
from geo_biomass.spatial.geodesy.datums import bound, known_shifts
from geo_biomass.spatial.geodesy.ellipsoid import WGS84, moved
from tests.layer_making import features, opened, raster, refusal, said, saved, warnings_of

EVEREST_47N = "+proj=utm +zone=47 +ellps=evrst30"
THAI_PLOT = box(600_000, 1_600_000, 601_000, 1_601_000)


def corner(layer):
    return moved(np.array([[600_000.0, 1_600_000.0]]), crs_of(layer), WGS84)[0]


def corner_by(towgs84):
    return pytest.approx(
        Transformer.from_crs(EVEREST_47N + towgs84, 4326, always_xy=True).transform(6e5, 16e5), abs=1e-9
    )


@pytest.mark.filterwarnings("ignore:Best transformation")
@pytest.mark.parametrize("code", [4131, 4240, 4210, 4807, 4272, 4248, 4813])
def test_a_bound_crs_moves_points_as_its_operation_does(code):
    """Among these are a chain of two shifts, two other prime meridians, and both conventions of rotation."""
    operations = {t.description: t for t in TransformerGroup(code, 4326).transformers}
    assert known_shifts(CRS(code))
    for shift in known_shifts(CRS(code)):
        lon, lat = np.mean(np.reshape(shift.area, (2, 2)), axis=0)
        own = operations[shift.operation["name"]].transform(lat, lon, direction="INVERSE")[::-1]
        expected = operations[shift.operation["name"]].transform(*own[::-1])[::-1]
        assert moved(np.array([own]), bound(CRS(code), shift), WGS84)[0] == pytest.approx(expected, abs=1e-7)


def test_the_shift_is_recorded_with_its_accuracy(tmp_path):
    _, reading = opened(saved(features(THAI_PLOT, crs=24047), tmp_path / "a.shp"))
    words = "Indian 1975 to WGS 84 (4) (EPSG:1812), accurate to 3 m"
    assert (words in said(reading), warnings_of(reading)) == (True, "")
    assert describe_layers(reading)[0].datum_shift == words


@pytest.mark.filterwarnings("ignore:.*datum")
def test_a_plot_across_the_edge_of_a_shifts_area_keeps_its_area(tmp_path):
    x, y = Transformer.from_crs(4131, 3148, always_xy=True).transform(105.61, 15)
    ground = raster(tmp_path / "a.tif", np.ones((40, 40)), Affine(0.001, 0, 105.59, 0, -0.001, 15.02), 4326)
    areas = gb.overlay(features(box(x - 500, y - 500, x + 500, y + 500), crs=3148), {"c": ground})
    assert areas.area_ha.sum() == pytest.approx(100, rel=1e-3)  # UTM's scale there is 0.99965


def test_a_shift_is_borrowed_from_nearby_with_a_warning():
    _, reading = opened(features(box(489_000, 1_470_000, 490_000, 1_471_000), crs=3148))
    assert "a ballpark of no shift would be 46" in warnings_of(reading)


@pytest.mark.parametrize(
    "crs", [EVEREST_47N, CRS(EVEREST_47N).to_wkt("WKT1_ESRI"), EVEREST_47N + " +towgs84=0,0,0"]
)
def test_an_ellipsoid_with_no_datum_is_a_ballpark_and_the_local_datums_are_suggested(crs):
    layer, reading = opened(features(THAI_PLOT, crs=crs))
    assert corner(layer) == corner_by("")
    assert "ballpark" in warnings_of(reading)
    assert 'Indian 1975 (datum_shift = "EPSG:1812")' in warnings_of(reading)


@pytest.mark.parametrize("crs", [24047, EVEREST_47N])
@pytest.mark.parametrize(
    "shift", ["EPSG:1304", 1304, [210, 814, 289], "+towgs84=210,814,289,0,0,0,0", "none"]
)
def test_a_shift_can_be_given(crs, shift):
    layer, reading = opened(features(THAI_PLOT, crs=crs), datum_shift=shift)
    assert corner(layer) == corner_by("" if shift == "none" else " +towgs84=210,814,289")
    assert ("as `datum_shift` says" in said(reading), warnings_of(reading)) == (True, "")


def test_a_shift_that_cannot_apply_is_refused():
    plot = features(THAI_PLOT, crs=24047)
    assert "is Arc 1960 to WGS 84 (1), which cannot" in refusal(plot, datum_shift=1122)
    assert "Choose from: Indian 1975 to WGS 84 (4)" in refusal(plot, datum_shift="EPSG:4326")
    assert "is not a datum shift" in refusal(plot, datum_shift=[1, 2])


@pytest.mark.parametrize("shift", [1304, "none"])
def test_layers_on_one_datum_take_one_shift(tmp_path, shift):
    reading = Reading()
    zones, _ = opened(features(THAI_PLOT, crs=24047), reading=reading, datum_shift=shift)
    cover, _ = opened(
        raster(tmp_path / "a.tif", [[1]], Affine(1e3, 0, 6e5, 0, -1e3, 16e5), 24047), "classes", reading
    )
    assert corner(cover) == pytest.approx(corner(zones), abs=1e-12)


@pytest.mark.parametrize(
    ("side_m", "cover_crs", "is_coarse"), [(100, 4326, True), (1000, 4326, False), (100, 4240, False)]
)
def test_a_shift_that_is_coarse_for_the_plots(side_m, cover_crs, is_coarse):
    reading = Reading()
    opened(features(box(6e5, 16e5, 6e5 + side_m, 16e5 + side_m), crs=24047), reading=reading)
    opened(features(box(99, 14, 101, 15), crs=cover_crs, use=["a"]), "classes", reading, field="use")
    check_layers(reading)
    assert ("accurate to 3 m, which is coarse" in warnings_of(reading)) == is_coarse


@pytest.mark.parametrize(
    ("label", "name", "cell_m", "is_sphere"),
    [
        ("+datum=WGS84", "MODIS Sinusoidal", 500, True),
        ("+datum=WGS84", "unknown", 231.656358264, True),
        ("+R=6371007.181 +towgs84=0,0,0", "unknown", 500, True),
        ("+datum=WGS84", "World_Sinusoidal", 500, False),
    ],
)
def test_modis_is_read_on_its_sphere(tmp_path, label, name, cell_m, is_sphere):
    crs = CRS(f"+proj=sinu {label}").to_wkt("WKT1_GDAL").replace('PROJCS["unknown"', f'PROJCS["{name}"')
    north_m = 6371007.181 * np.radians(18)
    layer, _ = opened(
        raster(tmp_path / "a.tif", [[1]], Affine(cell_m, 0, 0, 0, -cell_m, north_m), crs), "classes"
    )
    latitude = moved(np.array([[0, north_m]]), layer.grid.crs, WGS84)[0, 1]
    assert (latitude == pytest.approx(18, abs=1e-9)) == is_sphere
