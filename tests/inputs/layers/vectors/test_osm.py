"""A synthetic OpenStreetMap file, and the real extract of the Comoros."""

import bz2

import pytest
import shapely

from tests.layer_making import opened, refusal, warnings_of, written


def way(number, nodes, **tags):
    inside = [f'<nd ref="{node}"/>' for node in nodes] + [f'<tag k="{k}" v="{v}"/>' for k, v in tags.items()]
    return f'<way id="{number}">{"".join(inside)}</way>'


MAP = f"""<osm version="0.6">
<node id="4" lon="0" lat="1"/><node id="2" lon="1" lat="0"/><node id="3" lon="1" lat="1"/>
<node id="1" lon="0" lat="0"><tag k="place" v="village"/><tag k="population" v="900"/></node>
{way(1, [1, 2], highway="primary", surface="paved", **{"name:fr": "Route"})}
{way(2, [2, 3], highway="track", surface="dirt")}{way(3, [3, 4], highway="track")}{way(4, [1, 3], waterway="river")}
{way(5, [1, 2, 3, 4, 1], boundary="protected_area", protect_class="2")}
</osm>"""


@pytest.fixture(scope="module")
def osm(tmp_path_factory):
    return written(tmp_path_factory.mktemp("osm") / "map.osm.bz2", bz2.compress(MAP.encode()))


@pytest.mark.parametrize(
    ("kind", "where", "ids"),
    [
        ("lines", "highway IS NOT NULL", ["1", "2", "3"]),
        ("features", "surface = 'dirt' OR waterway = 'river'", ["2", "4"]),
        ("lines", "\"name:fr\" = 'Route'", ["1"]),
        ("lines", "surface IS NULL", ["3", "4"]),
        ("features", "population > 500", ["1"]),
        ("polygons", "protect_class IN (1, 2)", ["way 5"]),
    ],
)
def test_any_tag_is_a_column(osm, kind, where, ids):
    assert opened(osm, kind, where=where)[0].frame["osm_id"].tolist() == ids


def test_roads_with_no_surface_and_a_misspelt_tag_are_reported(osm):
    where = "highway IS NOT NULL AND surface <> 'paved'"
    assert "1 of 3 features only because their surface" in warnings_of(opened(osm, "lines", where=where)[1])
    assert "the tag surfce" in warnings_of(opened(osm, "lines", where="highway = 'track' OR surfce = 'x'")[1])


def test_a_whole_map_needs_a_choice(osm):
    assert "highway IS NOT NULL" in refusal(osm, "features")
    assert opened(osm, "features", layer="points", field="population")[0].frame["population"].tolist() == [
        "900"
    ]


def test_the_comoros(shared, tmp_path):
    """The counts are those published with the extract."""
    path = shared / "data/open/comoros/comores-latest.osm.pbf"
    layer, _ = opened(path, "lines", where="highway IS NOT NULL OR waterway IS NOT NULL")
    assert (layer.frame["highway"].count(), layer.frame["waterway"].count()) == (4378, 90)
    assert set(shapely.get_dimensions(layer.geometries)) == {1}
    cut = written(tmp_path / "cut.osm.pbf", path.read_bytes()[:-1000])
    assert "cut short" in refusal(cut, "lines", where="highway IS NOT NULL")
