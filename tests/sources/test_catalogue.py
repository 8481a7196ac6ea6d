import datetime

import pytest
import shapely

from geo_biomass.inputs.legends import find_built_in
from geo_biomass.sources.addresses import Mirror, ServiceError, file_in, vetted
from geo_biomass.sources.area import Area
from geo_biomass.sources.catalogue import DATA_SETS, SECTIONS, WDPA
from geo_biomass.sources.rasters import tiles_meeting
from geo_biomass.sources.vectors import wdpa_months


@pytest.mark.parametrize(
    ("role", "names"),
    [  # by each publisher's rule, for São Tomé, Nairobi and Neiba
        ("land_cover", ["N00E006", "S03E036", "N18W072"]),
        ("elevation", ["N00_00_E006_00", "S02_00_E036_00", "N18_00_W072_00"]),
        ("tree_cover", ["10N_000E", "00N_030E", "20N_080W"]),
        ("biomass", ["N10E000", "N00E030", "N20W080"]),
    ],
)
def test_tiles_are_named_as_each_publisher_names_them(role, names):
    tiling = DATA_SETS[role].cells.tiling
    assert [tiling.name(*point) for point in [(6.6, 0.25), (36.82, -1.29), (-71.7, 18.65)]] == names


def test_islands_on_both_sides_of_the_antimeridian_cost_no_tiles_in_between():
    fiji = Area(shapely.box(179.5, -17, 180, -16.5) | shapely.box(-180, -17, -179.8, -16.5))
    assert set(tiles_meeting(DATA_SETS["land_cover"].cells.tiling, fiji.boxes(10))) == {"S18E177", "S18W180"}


def test_a_margin_wraps_round_the_antimeridian_and_widens_with_latitude():
    boxes = Area(shapely.box(179.9, 59.9, 179.99, 60)).boxes(10)
    assert min(box[0] for box in boxes) == -180
    # At 60 degrees a degree of longitude is 55.8 km.
    assert 179.9 - max(box[0] for box in boxes) == pytest.approx(10 / 55.8, rel=0.02)


def test_every_data_set_is_fully_declared():
    used = {role for needs in SECTIONS.values() for role in needs.required + needs.optional}
    assert used == set(DATA_SETS)
    for data_set in (*DATA_SETS.values(), WDPA):
        assert data_set.licence and data_set.citation and data_set.credit
        assert not data_set.legend or find_built_in(data_set.legend)
        assert all(edition.version and vetted(edition.address) for edition in data_set.editions)


def test_wdpa_is_sought_in_neighbouring_months():
    assert wdpa_months(datetime.date(2027, 1, 3)) == ["Jan2027", "Dec2026", "Feb2027", "Nov2026"]


@pytest.mark.parametrize(
    "address",
    [
        "file:///data/file",
        "http://example.org/file",
        "https://127.0.0.1/file",
        "https://localhost/file",
        "https://example.org:8080/file",
        "https://user@example.org/file",
        "https://example.org/a/../../file",
        "https://example.org/%2e%2e/file",
        "https://example.org/a\\..\\file",
        "https://../file",
        "https://example.org/line\nbreak",
    ],
)
def test_only_public_https_addresses_pass(address):
    with pytest.raises(ServiceError, match="no public https address"):
        vetted(address)


@pytest.mark.parametrize(
    "link",
    [
        "b.pbf",
        "/africa/b.pbf",
        "https://example.org/africa/b.pbf",
        "/example.org/africa/b.pbf",
        "http://127.0.0.1:1/example.org/africa/b.pbf",
    ],
)
def test_a_link_in_any_form_leads_to_the_public_address(link):
    mirror = Mirror.at("http://127.0.0.1:1/")
    assert mirror.linked(link, "https://example.org/africa/a.pbf") == "https://example.org/africa/b.pbf"


def test_a_folder_serves_an_index_and_ignores_a_query(tmp_path):
    (tmp_path / "example.org/api").mkdir(parents=True)
    for name in ("api/index.json", "map (1).tif"):
        (tmp_path / "example.org" / name).touch()
    assert file_in(tmp_path, "https://example.org/api/").name == "index.json"
    assert file_in(tmp_path, "https://example.org/map%20(1).tif?download=1").name == "map (1).tif"
