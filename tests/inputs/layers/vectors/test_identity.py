"""Features keep their ids, their curves and their number. Expected values are what each test wrote."""

import json
import math
import struct

import numpy as np
import pandas as pd
import pyogrio
import pytest
from shapely import box

from tests.layer_making import features, opened, refusal, saved, warnings_of, written

SQUARES = [box(n, 0, n + 1, 1) for n in range(3)]


def collection(ids=(None,), start=0, **members):
    items = [
        {"type": "Feature", "properties": {}, "geometry": square.__geo_interface__}
        | ({} if n is None else {"id": n})
        for n, square in zip(ids, SQUARES[start:], strict=False)
    ]
    return json.dumps({"type": "FeatureCollection", "features": items, **members})


@pytest.mark.parametrize(
    "ids", [(0, 1, 2), (7, 7, 9), (5, "a", 3), (-1, 2**62 + 1, 2**62 + 2), ("007", "7", "x")]
)
def test_geojson_ids_are_as_written(tmp_path, ids):
    path = written(tmp_path / "a.geojson", collection(ids))
    assert opened(path, id="id")[0].frame["id"].tolist() == list(map(str, ids))


def test_a_missing_id_is_not_invented_and_ids_can_filter(tmp_path):
    path = written(tmp_path / "a.geojson", collection((5, None, 1)))
    assert "has no id for feature 2" in refusal(path, id="id")
    assert opened(path, where="id = 1")[0].geometries[0].equals(SQUARES[2])


@pytest.mark.parametrize("ending", ["gpkg", "geojson"])
def test_long_ids_in_a_column_with_an_empty_cell(tmp_path, ending):
    frame = features(*SQUARES, crs=4326, parcel=pd.array([2**60 + 1, 2**60 + 2, None], "Int64"))
    layer, _ = opened(saved(frame, tmp_path / f"a.{ending}"), id="parcel", where="parcel IS NOT NULL")
    assert layer.frame["parcel"].tolist() == [str(2**60 + 1), str(2**60 + 2)]


def test_feature_ids_of_two_files_stay_apart_and_filter_under_their_own_name(tmp_path):
    for name, square in zip("ab", SQUARES, strict=False):
        saved(features(square), tmp_path / f"{name}.gpkg", FID="OBJECTID")
    assert opened(tmp_path / "*.gpkg", id="fid")[0].frame["fid"].tolist() == ["a-1", "b-1"]
    assert len(opened(tmp_path / "a.gpkg", where="OBJECTID = 1")[0].frame) == 1


def test_a_circle_of_true_arcs(tmp_path):
    circle = struct.pack("<BIIBII6d", 1, 10, 1, 1, 8, 3, 0, 0, 200, 0, 0, 0)
    path = tmp_path / "a.gpkg"
    pyogrio.raw.write(path, np.array([circle], object), [], [], geometry_type="Unknown", crs="EPSG:6933")
    assert opened(path)[0].frame.area.sum() == pytest.approx(math.pi * 100**2, rel=3e-6)


@pytest.mark.parametrize(
    ("members", "is_cut"),
    [
        ({"exceededTransferLimit": True}, True),
        ({"properties": {"exceededTransferLimit": True}}, True),
        ({"totalFeatures": 40, "numberReturned": 1}, True),
        ({"numberMatched": 2}, True),
        ({"links": [{"rel": "next", "href": "page2"}]}, True),
        ({"exceededTransferLimit": False}, False),
        ({"numberMatched": 1, "totalFeatures": 1}, False),
    ],
)
def test_a_download_that_its_server_cut_off(tmp_path, members, is_cut):
    reading = opened(written(tmp_path / "a.geojson", collection(**members)))[1]
    assert ("is incomplete" in warnings_of(reading)) == is_cut


@pytest.mark.parametrize(
    ("first", "last"), [({"exceededTransferLimit": True}, {}), ({"numberMatched": 2},) * 2]
)
def test_all_the_pages_together_are_complete(tmp_path, first, last):
    written(tmp_path / "1.geojson", collection(**first))
    written(tmp_path / "2.geojson", collection(start=1, **last))
    layer, reading = opened(tmp_path / "*.geojson")
    assert (len(layer.frame), reading.findings) == (2, [])


def test_esri_json_that_is_cut_off_or_curved(tmp_path):
    ring = [[0, 0], [0, 1], [1, 1], [0, 0]]
    text = json.dumps(
        {
            "geometryType": "esriGeometryPolygon",
            "spatialReference": {"wkid": 4326},
            "features": [{"attributes": {"a": 1}, "geometry": {"rings": [ring]}}],
            "exceededTransferLimit": True,
        }
    )
    assert "exceededTransferLimit" in warnings_of(opened(written(tmp_path / "a.json", text))[1])
    assert "true curves" in refusal(written(tmp_path / "a.json", text.replace("rings", "curveRings")))


def test_features_one_to_a_line_under_any_name(tmp_path):
    text = "\n".join(map(json.dumps, json.loads(collection((1, 2, 3)))["features"]))
    assert len(opened(written(tmp_path / "a.json", text))[0].frame) == 3
    assert "cut short" in refusal(written(tmp_path / "a.json", text[:-20]))


def test_a_wfs_reply_with_latitude_first_that_holds_part_of_what_matched(tmp_path):
    text = """<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs/2.0" xmlns:a="urn:a"
    xmlns:gml="http://www.opengis.net/gml/3.2" numberMatched="9" numberReturned="1"><wfs:member><a:plot gml:id="p.1">
    <a:code>007</a:code><a:geom><gml:Polygon srsName="urn:ogc:def:crs:EPSG::4326"><gml:exterior><gml:LinearRing>
    <gml:posList>0 30 0 31 2 31 0 30</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></a:geom></a:plot>
    </wfs:member></wfs:FeatureCollection>"""
    layer, reading = opened(path := written(tmp_path / "reply.xml", text), id="code")
    assert (layer.geometries[0].bounds, layer.frame["code"][0]) == ((30, 0, 31, 2), "007")
    assert "it has 1 of 9" in warnings_of(reading)
    assert list(tmp_path.iterdir()) == [path]
