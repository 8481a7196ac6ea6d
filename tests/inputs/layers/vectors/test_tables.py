"""Expected places are those that each test wrote. ODK's order, latitude first, is from its XForms specification."""

import gzip
import json
import math
import sys

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from shapely import LineString, Point, box

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.layers.vectors.notations import angle
from tests.layer_making import features, opened, refusal, said, warnings_of, written

PLOT = box(36, -2, 37, -1)
ODK_PLOT = ";".join(f"{y} {x} 1200.0 4.5" for x, y in PLOT.exterior.coords)


@pytest.fixture
def table(tmp_path):
    def save(name="a.csv", sep=",", **columns):
        frame = pd.DataFrame(columns)
        path = tmp_path / name
        frame.to_excel(path, index=False) if name.endswith("xlsx") else frame.to_csv(
            path, index=False, sep=sep
        )
        return path

    return save


@pytest.mark.parametrize(
    "text",
    [
        *(
            "S1 30.750",
            "1 30 45S",
            "1 30 45 s",
            "-1 30 45",
            "S 01°30,75'",
            "1:30:45S",
            "1-30-45S",
            "1.5125 S",
        ),
        *("1d30m45sS", "-1d 30m 45s", "1º 30\u2019 45\u201d South", "1°30\u203245\u2033S", "\u22121.5125°"),
    ],
)
def test_spellings_of_one_angle(text):
    assert angle(text)[0] == pytest.approx(-(1 + 30 / 60 + 45 / 3600), abs=1e-12)


def test_the_sign_of_less_than_a_degree_and_letters_of_other_languages():
    assert [angle(text)[0] for text in ("-0 30", "0d30m0s", "30 30 O", "30 30 L")] == [-0.5, 0.5, -30.5, 30.5]


@pytest.mark.parametrize(
    "text", ["1 60", "1.5 30", "N1 30S", "-1 30N", "0117.18S", "36 070", "1 2 3 4", "N", "5%"]
)
def test_what_is_no_angle(text):
    with pytest.raises(InputError, match="is not a coordinate"):
        angle(text)


@pytest.mark.parametrize(
    "columns",
    [
        {"_gps_latitude": [-1.5], "_gps_longitude": [36.5], "gps": ["-1.5 36.5 0 5"], "_id": [1], "id": [2]},
        {"farm/site-Latitude": [-1.5], "farm/site-Longitude": [36.5]},
        {"where is it?": ["-1.5 36.5 1200 4"]},
        {"GPSLatitude": [1.5], "GPSLatitudeRef": ["S"], "GPSLongitude": [36.5], "GPSLongitudeRef": ["E"]},
        {"Latitude (°S)": [1.5], "Longitude (°E)": [36.5]},
        {"lon": ["S1 30"], "lat": ["E36 30"]},
        {".geo": ['{"type":"Point","coordinates":[36.5,-1.5]}']},
    ],
)
@pytest.mark.parametrize("kind", ["points", "features"])
def test_a_point_as_each_tool_writes_it(table, columns, kind):
    layer, _ = opened(table(name_=["a"], **columns), kind)
    assert (layer.geometries[0], layer.crs.to_epsg()) == (Point(36.5, -1.5), 4326)


@pytest.mark.parametrize(("name", "sep"), [("a.csv", ","), ("a.csv", ";"), ("a.xlsx", ",")])
@pytest.mark.parametrize(
    "cell",
    [
        ODK_PLOT,
        ODK_PLOT.replace(";", "; ") + ";",
        json.dumps({"geodesic": False} | PLOT.__geo_interface__),
        f"SRID=4326;{PLOT.wkt}",
        shapely.to_wkb(shapely.set_srid(PLOT, 4326), hex=True, include_srid=True),
    ],
)
def test_a_shape_in_a_column_of_any_name(table, name, sep, cell):
    layer, reading = opened(table(name, sep, farmer=["a", "b"], outline=[cell, None]))
    assert [shape.equals(PLOT) for shape in layer.geometries] == [True]
    assert "no geometry in feature 3 (b)" in said(reading)


def test_a_shape_longer_than_a_line_of_a_table_in_a_compressed_file(tmp_path):
    dense = shapely.to_geojson(shapely.segmentize(PLOT, 1 / 4096)).replace('"', '""')
    path = written(tmp_path / "a.csv.gz", gzip.compress(f'system:index,.geo\n0,"{dense}"\n'.encode()))
    layer, reading = opened(path)
    assert (layer.geometries[0].area, reading.files) == (1, [path])


@pytest.mark.parametrize("cell", [PLOT.wkt, ODK_PLOT, shapely.to_geojson(PLOT)])
def test_a_shape_outweighs_the_centre_beside_it_unless_points_are_wanted(table, cell):
    path = table(lat=[-1.5], lon=[36.5], outline=[cell])
    layer, reading = opened(path, "features")
    assert layer.geometries[0].equals(PLOT)
    assert "its column outline, not from lon and lat" in said(reading)
    assert opened(path, "points")[0].geometries[0] == Point(36.5, -1.5)
    assert opened(path, "features", geometry="lat")[0].geometries[0] == Point(36.5, -1.5)


def test_projected_shapes_beside_degrees_need_their_crs(table):
    path = table(lat=[0.0], lon=[33.0], WKT=["LINESTRING (500000 0, 500100 0)"])
    assert "column WKT holds shapes, but not in degrees" in warnings_of(opened(path, "features")[1])
    assert opened(path, "features", crs=32636)[0].geometries[0].length == 100


def test_several_places_in_a_row_need_geometry(table):
    path = table(home_lat=[1], home_lon=[2], farm_lat=[3], farm_lon=[4])
    assert 'geometry = "home_lat"' in refusal(path, "points")
    assert opened(path, "points", geometry="farm_lat")[0].geometries[0] == Point(4, 3)


def test_a_frame_whose_active_geometry_is_the_centre():
    frame = features(PLOT.centroid, crs=4326, outline=gpd.GeoSeries([PLOT], crs=4326))
    assert opened(frame)[0].geometries[0].equals(PLOT)
    assert opened(frame, "points")[0].geometries[0] == PLOT.centroid


def test_a_closed_geotrace_stays_a_line_where_lines_are_wanted(table):
    assert opened(table(trace=[ODK_PLOT]), "lines")[0].geometries[0] == LineString(PLOT.exterior.coords)


def test_a_shape_that_a_spreadsheet_cut_is_refused_by_row(table):
    assert "row 3, column wkt" in refusal(table(wkt=[PLOT.wkt, PLOT.wkt[:-9]]), crs=4326)


def test_curves_in_wkt():
    frame = pd.DataFrame({"wkt": ["CURVEPOLYGON(CIRCULARSTRING(0 0, 200 0, 0 0))", box(300, 0, 400, 1).wkt]})
    assert opened(frame, crs=6933)[0].frame.area.tolist() == pytest.approx([math.pi * 100**2, 100], rel=3e-6)


def test_codes_that_are_alike_as_numbers_stay_apart(table):
    path = table(unit=["1.1", "1.10"], wkt=[box(0, 0, 1, 1).wkt, box(1, 0, 2, 1).wkt])
    assert opened(path, "classes", field="unit", crs=6933)[0].frame["unit"].tolist() == ["1.1", "1.10"]


def test_geoparquet_and_a_plain_parquet_table(tmp_path):
    pytest.importorskip("pyarrow")
    features(box(0, 0, 5, 5), box(5, 0, 6, 1), use=["a", "b"]).to_parquet(path := tmp_path / "a.parquet")
    layer, _ = opened(path, where="use = 'a'")
    assert (layer.frame.area.tolist(), layer.crs.to_epsg()) == ([25], 6933)
    assert "cut short" in refusal(written(tmp_path / "cut.parquet", path.read_bytes()[:-50]))
    pd.DataFrame({"lon": [36.5], "lat": [-1.5]}).to_parquet(path)
    assert opened(path, "points")[0].geometries[0] == Point(36.5, -1.5)


def test_parquet_without_its_library_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    assert "geo-biomass[parquet]" in refusal(written(tmp_path / "a.parquet", b"PAR1" + bytes(99)))


def test_a_geoshape_that_was_not_closed_among_those_that_were(table):
    walk = "0.0 30.0;0.0 30.01;0.01 30.01;0.01 30.0;0.0001 30.0"
    assert opened(table(plot=[ODK_PLOT, walk]))[0].geometries[1].bounds == (30, 0, 30.01, 0.01)


def test_what_r_writes_for_a_geometry_does_not_spoil_the_coordinates(table):
    assert opened(table(lon=[3], lat=[1], geometry=["c(3, 1)"]), "features")[0].geometries[0] == Point(3, 1)
