"""Expected shapes and fields are those that each test wrote, by the rules of OGC KML 2.2."""

import zipfile

import pytest
import shapely
from shapely import box

from tests.layer_making import opened, refusal, said, warnings_of, written

SQUARE = "30,0 31,0 31,1 30,1 30,0"


def ring(coordinates):
    if not isinstance(coordinates, str):
        coordinates = " ".join(f"{x},{y}" for x, y in coordinates.exterior.coords)
    return f"<LinearRing><coordinates>{coordinates}</coordinates></LinearRing>"


def polygon(outer=SQUARE, inner=""):
    return f"<Polygon><outerBoundaryIs>{ring(outer)}</outerBoundaryIs>{inner}</Polygon>"


def placemark(name, shape=None, more=""):
    return f"<Placemark><name>{name}</name>{more}{shape or polygon()}</Placemark>"


def plot(number):
    return placemark(f"p{number}", polygon(box(number, 0, number + 1, 1)))


def folder(name, *inside):
    return f"<Folder><name>{name}</name>{''.join(inside)}</Folder>"


@pytest.fixture
def kml(tmp_path):
    return lambda *body: written(tmp_path / "a.kml", f"<kml><Document>{''.join(body)}</Document></kml>")


@pytest.mark.parametrize("groups", [[3], [1, 1, 1], [2, 1]])
@pytest.mark.parametrize(
    "wrapping", ["{}", "<MultiGeometry><MultiGeometry>{}</MultiGeometry></MultiGeometry>"]
)
def test_every_hole_counts_however_they_are_grouped(kml, groups, wrapping):
    holes = [box(30.125 + n / 4, 0.25, 30.25 + n / 4, 0.75) for n in range(3)]
    rings = iter(map(ring, holes))
    inner = "".join(
        f"<innerBoundaryIs>{''.join(next(rings) for _ in range(n))}</innerBoundaryIs>" for n in groups
    )
    layer, _ = opened(kml(placemark("a", wrapping.format(polygon(inner=inner)))))
    assert layer.geometries[0].equals(box(30, 0, 31, 1) - shapely.union_all(holes))


@pytest.mark.parametrize(
    "coordinates",
    [
        "30, 0, 0 31, 0, 0 31, 1, 0 30, 1, 0 30, 0, 0",
        "30 ,0 31 , 0\n\t31,1,7 30,1 30,0",
        "30,0,0,31,0,0,31,1,0,30,1,0,30,0,0",
        "30,0, 31,0, 31,1, 30,1, 30,0,",
        "30.0 0 5 31 0 5 31 1 5 30 1 5 30 0 5",
        "30,0,31,0,31,1,30,1,30,0.5,30,0",
        "3e1,0 +31,0 31,1 30,1",
    ],
)
def test_loosely_written_coordinates(kml, coordinates):
    assert opened(kml(placemark("a", polygon(coordinates))))[0].geometries[0].equals(box(30, 0, 31, 1))


@pytest.mark.parametrize(
    "coordinates", ["30,5,0,5 31,5,0,5 31,5,1,5 30,5,0,5", "30,0 31,north 31,1", "30,0 nan,1 31,1"]
)
def test_coordinates_that_cannot_be_read_name_their_placemark(kml, coordinates):
    assert "feature 2 (bad" in refusal(kml(plot(0), placemark("bad", polygon(coordinates))))


@pytest.mark.parametrize(
    ("layer", "numbers"),
    [
        ("Farms", [0, 1, 2, 3]),
        ("Farms/North", [1, 2]),
        ("deep", [2]),
        ("North", [1, 2, 4]),
        ("North (#2)", [4]),
    ],
)
def test_a_folder_holds_its_subfolders(kml, layer, numbers):
    farms = folder("Farms", plot(0), folder("North", plot(1), folder("Deep", plot(2))), plot(3))
    found, reading = opened(kml(farms, folder("Woods", folder("North", plot(4)))), layer=layer)
    assert found.frame["Name"].tolist() == [f"p{number}" for number in numbers]
    assert ("Farms/North and Woods/North" in said(reading)) == (layer == "North")


def test_a_folder_in_one_of_the_files_of_a_kmz(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        for number in range(2):
            archive.writestr(f"{number}.kml", f"<kml>{folder(f'f{number}', plot(number))}</kml>")
    assert opened(tmp_path / "a.kmz", layer="f1")[0].frame["Name"].tolist() == ["p1"]
    assert "Did you mean 'f1'" in refusal(tmp_path / "a.kmz", layer="f11")


def test_one_name_in_two_folders_is_reported_and_folders_can_name_zones(kml):
    path = kml(folder("A", plot(0)), folder("B", plot(1).replace("p1", "p0")))
    assert "different folders that share the Name p0" in warnings_of(opened(path, id="name")[1])
    assert opened(path, id="folder")[0].frame["folder"].tolist() == ["A", "B"]


@pytest.mark.parametrize(
    "more",
    [
        "<description><![CDATA[<html><head><script>a = 1</script></head><table><tr><td>Title</td></tr><tr><td><table>"
        "<tr><td>USE</td>\n<td>rice &amp; fish</td></tr><tr><td>HA</td><td>12</td></tr></table></td></tr></table>]]>"
        "</description>",
        "<description>&lt;TABLE>&lt;TR>&lt;TH>USE&lt;TD>rice &amp;amp; fish&lt;TR>&lt;TH>HA&lt;TD>12</description>",
        "<description><table><tr><th>USE</th><th>HA</th></tr><tr><td>rice & fish</td><td>12</td></tr></table>"
        "</description>",
        "<description><![CDATA[<b>USE</b> = rice & fish<br><b>HA:</b> 12]]></description>",
        "<description>USE: rice &amp; fish\nHA: 12</description>",
        '<description>USE: stale</description><ExtendedData><Data name="USE"><value>rice &amp; fish</value></Data>'
        '<SchemaData><SimpleData name="HA">12</SimpleData></SchemaData></ExtendedData>',
    ],
)
def test_fields_wherever_a_placemark_holds_them(kml, more):
    layer, _ = opened(kml(placemark("a", more=more), plot(0)), "classes", field="use", where="HA > 9")
    assert layer.frame[layer.field].tolist() == ["rice & fish"]


def test_arcgis_writes_null_for_an_empty_field(kml):
    more = "<description><![CDATA[<table><tr><td>USE</td><td>{}</td></tr></table>]]></description>"
    path = kml(placemark("a", more=more.format("&lt;Null&gt;")), placemark("b", more=more.format("x")))
    assert opened(path, where="USE IS NULL")[0].frame["Name"].tolist() == ["a"]


def test_tracks_and_prefixes_that_are_never_declared(kml):
    track = "<gx:Track><when>2020</when><gx:coord>30 0 9</gx:coord><gx:coord>31 1 9</gx:coord></gx:Track>"
    layer, _ = opened(kml(placemark("a", f"<gx:MultiTrack>{track}</gx:MultiTrack>")), "lines")
    assert layer.geometries[0].equals(shapely.LineString([(30, 0), (31, 1)]))


def test_a_placemark_that_is_switched_off_is_reported(kml):
    path = kml(plot(0), placemark("draft", more="<visibility>0</visibility>"))
    assert "feature 2 (draft) switched off" in warnings_of(opened(path)[1])
    layer, reading = opened(path, where="visibility = 1")
    assert (len(layer.frame), reading.findings) == (1, [])
