"""Expected values are what each test wrote to the file."""

import json
import struct
import zipfile

import openpyxl
import pandas as pd
import pytest
import shapely
from shapely import Point, box

from tests.layer_making import features, opened, refusal, said, saved

PLOTS = features(box(36, -1, 36.5, 0), box(37, -1, 37.5, 0), crs=4326, Name=["Río", "East"])
THAI = ["เชียงใหม่", "ลำพูน"]
SQUARE = (
    "<Polygon><outerBoundaryIs><LinearRing><coordinates>{0},0,5 {1},0,5 {1},1,5 {0},1,5 {0},0,5</coordinates>"
)


def placemark(number):
    ring = SQUARE.format(number, number + 1)
    return f"<Placemark><name>p{number}</name>{ring}</LinearRing></outerBoundaryIs></Polygon></Placemark>"


def kml(body):
    return (
        f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'
    )


def zipped(path, files, folder=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, folder + file.name)
    return path


@pytest.mark.parametrize("folder", ["plain", "a! b;c #1 [2020] ป่า"])
@pytest.mark.parametrize("ending", ["shp", "gpkg", "geojson", "kml", "gdb", "fgb", "gml", "tab", "mif"])
def test_each_format_gives_the_same_features(tmp_path, ending, folder):
    (tmp_path / "made").mkdir()
    saved(PLOTS, tmp_path / "made" / f"plots.{ending}")
    path = (tmp_path / "made").rename(tmp_path / folder) / f"plots.{ending}"
    layer, reading = opened(path, id="name")
    by_name = layer.frame.set_index(layer.id)
    assert dict(zip(by_name.index, shapely.area(by_name.geometry.values), strict=True)) == pytest.approx(
        {"Río": 0.5, "East": 0.5}
    )
    assert layer.frame.crs.equals(4326, ignore_axis_order=True)
    assert set(reading.files) == {file for file in path.parent.rglob("*") if file.is_file()}
    assert reading.layers[0].layer is layer


def test_a_shapefile_in_a_folder_of_a_zip_made_on_a_mac(tmp_path):
    saved(PLOTS, tmp_path / "plots.shp")
    path = zipped(tmp_path / "download.zip", list(tmp_path.glob("plots.*")), "../data/")
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("__MACOSX/data/._plots.shp", "junk")
        archive.writestr("plots_fields.csv", "a,b")
    layer, reading = opened(path)
    assert (len(layer.frame), reading.files) == (2, [path])


def test_several_layers_need_layer(tmp_path):
    for name in ("north", "south"):
        saved(PLOTS[: 1 + (name == "south")], tmp_path / "all.gpkg", layer=name)
        saved(PLOTS[: 1 + (name == "south")], tmp_path / f"{name}.shp")
    archive = zipped(tmp_path / "all.zip", list(tmp_path.glob("*th.*")))
    for path in (tmp_path / "all.gpkg", archive):
        assert "north and south" in refusal(path)
        assert "Did you mean 'south'" in refusal(path, layer="sout")
        assert len(opened(path, layer="SOUTH")[0].frame) == 2


def test_a_table_of_styles_is_not_a_layer(tmp_path):
    import pyogrio

    path = saved(PLOTS, tmp_path / "plots.gpkg")
    pyogrio.write_dataframe(pd.DataFrame({"style": ["x"]}), path, layer="layer_styles")
    assert len(opened(path)[0].frame) == 2


def test_the_three_zips_of_a_wdpa_download_are_one_layer(tmp_path):
    saved(PLOTS, tmp_path / "WDPA_KEN-polygons.shp")
    saved(features(Point(36, 0), crs=4326, Name=["p"]), tmp_path / "WDPA_KEN-points.shp")
    parts = [
        zipped(tmp_path / f"part_{n}.zip", list(tmp_path.glob(f"*-{kind}.*")))
        for n, kind in enumerate(["points", "polygons"])
    ]
    assert len(opened(zipped(tmp_path / "wdpa.zip", parts), "features")[0].frame) == 3


def test_a_pattern_joins_files_in_different_crss(tmp_path):
    saved(PLOTS[:1], tmp_path / "farm_a.gpkg")
    saved(PLOTS[1:].to_crs(3857), tmp_path / "farm_b.gpkg")
    assert opened(tmp_path / "farm_*.gpkg")[0].frame.total_bounds == pytest.approx([36, -1, 37.5, 0])


@pytest.mark.parametrize("cpg", [None, "UTF-8", "1252", "874", "nonsense"])
@pytest.mark.parametrize(("names", "encoding"), [(THAI, "cp874"), (THAI, "UTF-8"), (["Río", "Ñu"], "UTF-8")])
def test_a_missing_or_wrong_cpg(tmp_path, names, encoding, cpg):
    path = saved(PLOTS.assign(Name=names), tmp_path / "plots.shp", encoding=encoding)
    path.with_suffix(".cpg").write_text(cpg) if cpg else path.with_suffix(".cpg").unlink()
    assert opened(path)[0].frame["Name"].tolist() == names
    assert len(opened(path, where=f"name = '{names[0]}'")[0].frame) == 1


def test_a_guessed_encoding_is_reported_and_can_be_set(tmp_path):
    path = saved(PLOTS, tmp_path / "plots.shp", encoding="cp1252")
    path.with_suffix(".cpg").write_text("UTF-8")
    assert "read as cp1252, giving 'Río'" in said(opened(path)[1])
    assert opened(path, encoding="cp1251")[0].frame["Name"][0] == "Rнo"
    assert "is not utf-8" in refusal(path, encoding="utf8")
    assert "is not an encoding" in refusal(path, encoding="hex")


def test_a_lost_index_is_rebuilt_without_touching_the_folder(tmp_path):
    path = saved(PLOTS, tmp_path / "plots.shp")
    path.with_suffix(".shx").unlink()
    layer, reading = opened(path)
    assert layer.frame.total_bounds.tolist() == [36, -1, 37.5, 0]
    assert "rebuilt" in said(reading)
    assert not path.with_suffix(".shx").exists()


@pytest.mark.parametrize("ending", ["shp", "dbf", "gpkg", "geojson", "kml", "fgb", "zip", "gml"])
def test_a_truncated_file_is_refused(tmp_path, ending):
    path = saved(PLOTS, tmp_path / f"plots.{'shp' if ending in ('dbf', 'zip') else ending}")
    cut = (
        zipped(tmp_path / "a.zip", list(tmp_path.iterdir()))
        if ending == "zip"
        else path.with_suffix(f".{ending}")
    )
    cut.write_bytes(cut.read_bytes()[: int(0.9 * cut.stat().st_size)])
    assert "cut short" in refusal(cut)


@pytest.mark.parametrize("name", ["plots.mif", "plots.mid", "plots.map", "plots.dat"])
def test_a_mapinfo_layer_with_a_part_cut_short_is_refused(tmp_path, name):
    path = saved(PLOTS, tmp_path / ("plots.mif" if ".mi" in name else "plots.tab"))
    content = (tmp_path / name).read_bytes()
    ends = {"plots.mif": content.rfind(b"Region"), "plots.mid": content.find(b"\n") + 1}
    (tmp_path / name).write_bytes(content[: ends.get(name, len(content) // 2)])
    assert "cut short" in refusal(path)


def test_a_dbf_that_lost_a_row_is_refused(tmp_path):
    path = saved(PLOTS, tmp_path / "plots.shp")
    saved(PLOTS[1:], tmp_path / "other.shp").with_suffix(".dbf").replace(path.with_suffix(".dbf"))
    assert "1 rows for 2 shapes" in refusal(path)


def test_a_shapefile_hole_wound_like_its_shell_is_still_a_hole(tmp_path):
    path = saved(features(box(0, 0, 100, 100) - box(20, 20, 40, 40)), tmp_path / "ring.shp")
    content = path.read_bytes()
    hole = list(struct.iter_unpack("<2d", content[-80:]))
    path.write_bytes(content[:-80] + b"".join(struct.pack("<2d", *point) for point in reversed(hole)))
    layer, reading = opened(path)
    assert layer.frame.area.sum() == 100**2 - 20**2
    assert "0.04 ha" in said(reading)


@pytest.mark.parametrize("count", [2, 30])
def test_all_folders_of_a_kml_are_read_together(tmp_path, count):
    folders = "".join(f"<Folder><name>f</name><Folder>{placemark(n)}</Folder></Folder>" for n in range(count))
    (path := tmp_path / "farms.kml").write_text("\n" + kml(folders + placemark(50)))
    assert sorted(opened(path, id="name")[0].frame["Name"]) == sorted(f"p{n}" for n in [*range(count), 50])


def test_a_kmz_and_one_folder_of_it(tmp_path):
    folders = "".join(f"<Folder><name>f{n}</name>{placemark(n)}</Folder>" for n in range(2))
    (tmp_path / "doc.kml").write_text(kml(folders))
    path = zipped(tmp_path / "farms.kmz", [tmp_path / "doc.kml"])
    assert len(opened(path)[0].frame) == 2
    assert opened(path, layer="f1")[0].frame["Name"].tolist() == ["p1"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["geojson", "kml"])
def test_text_formats_in_any_encoding_and_under_any_name(tmp_path, ending, encoding):
    text = saved(PLOTS, tmp_path / f"plots.{ending}").read_text("utf-8")
    (path := tmp_path / "plots.txt").write_text(text, encoding)
    assert opened(path)[0].frame["Name"].tolist() == ["Río", "East"]


def test_an_unclosed_ring_is_closed(tmp_path):
    ring = [[0, 0], [1, 0], [1, 1], [0, 1]]
    (path := tmp_path / "open.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    layer, reading = opened(path)
    assert layer.frame.geometry[0].equals(box(0, 0, 1, 1))
    assert "was closed" in said(reading)


def test_a_walked_gps_track_is_a_boundary(tmp_path):
    path = saved(
        features(shapely.MultiLineString([box(0, 0, 1, 1).exterior]), crs=4326), tmp_path / "walk.gpx"
    )
    layer, reading = opened(path)
    assert layer.frame.geometry[0].equals(box(0, 0, 1, 1))
    assert "read as polygons" in said(reading)


@pytest.mark.parametrize(
    "text",
    [
        "name,lon,lat,people\nA,36.125,-1.5,20\n",
        "Villages\nName;Latitude;Longitude (deg);people\nA;-1,5;36,125;20\n",
        "name\tlong\tlat\tpeople\nA\t36.125\t-1.500\t20\n",
        "name;lon;lat;people\nA;36°07'30''E;1°30'S;20\n",
    ],
)
def test_a_csv_of_points(tmp_path, text):
    (path := tmp_path / "villages.csv").write_text(text, "utf-8")
    frame = opened(path, "points")[0].frame
    assert (frame.geometry[0], frame.crs.to_epsg(), frame["people"][0]) == (Point(36.125, -1.5), 4326, 20)


def test_an_xlsx_of_projected_points_needs_a_crs(tmp_path):
    book = openpyxl.Workbook()
    for row in (["name", "X", "Y"], ["A", 500_000, 1_600_000]):
        book.active.append(row)
    book.save(path := tmp_path / "mills.xlsx")
    assert "look projected" in refusal(path, "points")
    assert opened(path, "points", crs=32616)[0].frame.geometry[0] == Point(500_000, 1_600_000)


def test_bad_coordinates_in_a_table_are_refused_by_row(tmp_path):
    (path := tmp_path / "villages.csv").write_text("name,lon,lat\nA,,1\nB,2,north\n")
    message = refusal(path, "points")
    assert "villages.csv row 2, column lon" in message
    assert "villages.csv row 3, column lat" in message


def test_wkt_in_a_dataframe():
    frame = pd.DataFrame({"WKT": [box(0, 0, 2, 2).wkt]})
    assert opened(frame, crs=6933)[0].frame.area.sum() == 4


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"<!DOCTYPE html><html>", "web page"),
        (b"\x01\x02", "not in a format"),
        (b'{"a": 1}', "damaged"),
    ],
)
def test_what_is_not_a_layer_is_refused(tmp_path, content, cause):
    (path := tmp_path / "plots.gpkg").write_bytes(content)
    assert cause in refusal(path)


def test_a_picture_in_a_kml_is_not_part_of_the_boundary(tmp_path):
    edges = "<north>9</north><south>0</south><east>9</east><west>0</west>"
    picture = f"<GroundOverlay><Icon><href>a.png</href></Icon><LatLonBox>{edges}</LatLonBox></GroundOverlay>"
    (path := tmp_path / "farm.kml").write_text(kml(picture + placemark(0)))
    assert opened(path)[0].frame.total_bounds.tolist() == [0, 0, 1, 1]


def test_feature_ids_can_name_zones(tmp_path):
    (path := tmp_path / "a.geojson").write_text(PLOTS.to_json().replace('"0"', "7").replace('"1"', "9"))
    assert opened(path, id="id")[0].frame["id"].tolist() == ["7", "9"]
    assert opened(saved(PLOTS, tmp_path / "a.gpkg", FID="key"), id="key")[0].frame["key"].tolist() == [
        "1",
        "2",
    ]
    assert "no column 'id'" in refusal(saved(PLOTS, tmp_path / "b.gpkg"), id="id")


def test_where_over_several_files_and_a_zipped_geopackage(tmp_path):
    for name in ("a", "b"):
        saved(PLOTS.assign(part=name), tmp_path / f"{name}.shp")
        saved(PLOTS.assign(part=name), tmp_path / "a.gpkg", layer=name)
    assert opened(tmp_path / "?.shp", where="name = 'East'")[0].frame["part"].tolist() == [
        "a"
    ]  # b repeats it
    assert set(opened(zipped(tmp_path / "a.zip", [tmp_path / "a.gpkg"]), layer="a")[0].frame["part"]) == {"a"}


def test_a_ring_road_does_not_make_roads_a_boundary():
    roads = features(shapely.LineString(box(0, 0, 10, 10).exterior), shapely.LineString([(0, 0), (0, 500)]))
    assert "holds 2 lines, but polygons are needed" in refusal(roads)


def test_a_geometry_may_carry_its_crs_as_an_srid():
    plot = box(500_000, 0, 500_100, 100)
    assert opened(shapely.set_srid(plot, 32636))[0].frame.crs.to_epsg() == 32636
    assert "has no CRS" in refusal([shapely.set_srid(plot, 32636), shapely.set_srid(plot, 32637)])
    assert "has no CRS" in refusal(shapely.set_srid(plot, 999_999))
