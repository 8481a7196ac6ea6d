"""The expected sites follow the cleaning steps that the wdpar package documents."""

import shutil

import geopandas as gpd
import pytest
import shapely
from pytest import approx

import geo_biomass as gb
from geo_biomass.inputs.model import read_model
from geo_biomass.inputs.reading import Reading
from geo_biomass.inputs.themes.protected_areas import ProtectedArea
from geo_biomass.spatial.geodesy.shapes import areas_ha

SQUARE = shapely.box(36, 0, 36.1, 0.1)
SITES = [
    ("park", "Designated", "National Park", "II", False, 120, SQUARE),
    ("heritage", "Inscribed", "World Heritage Site", "Not Applicable", False, 120, SQUARE),
    ("landscape", "Established", "Conservancy", "VI", False, 120, SQUARE),
    ("plan", "Proposed", "National Park", "II", False, 120, SQUARE),
    ("biosphere", "Designated", "UNESCO-MAB Biosphere Reserve", "Not Applicable", False, 120, SQUARE),
    ("reef", "Designated", "Marine Park", "II", True, 120, SQUARE),
    ("point", "Designated", "Forest Reserve", "IV", False, 25, shapely.Point(37, 50)),
    ("points", "Designated", "Forest Reserve", "IV", False, 8, shapely.MultiPoint([(37, 1), (38, 1)])),
    ("bare point", "Designated", "Forest Reserve", "IV", False, 0, shapely.Point(37, 2)),
]


def wdpa(schema):
    columns = ["NAME", "STATUS", "DESIG_ENG", "IUCN_CAT", "sea", "REP_AREA", "geometry"]
    sites = gpd.GeoDataFrame(SITES, columns=columns, crs=4326)
    sea = sites.pop("sea")
    if schema == "old":
        return sites.assign(WDPAID=sites.index, MARINE=sea.map({True: "2", False: "0"}))
    return sites.assign(SITE_ID=sites.index, REALM=sea.map({True: "Marine", False: "Terrestrial"}))


def read(sites, **keys):
    return read_model(ProtectedArea, gb.Layer(sites, **keys), Reading())


@pytest.mark.parametrize("schema", ["old", "new"])
def test_wdpa_is_cleaned_in_either_schema(schema):
    entry = read(wdpa(schema))
    kept = entry.land.frame
    assert list(kept["NAME"]) == ["park", "heritage", "landscape", "point", "points"]
    assert list(areas_ha(kept.geometry.to_numpy()[3:], kept.crs)) == approx([2500, 800], rel=1e-5)
    assert "5 of its 9 sites" in entry.findings[0].message
    assert "category V or VI" in entry.findings[1].message


def test_the_user_chooses_the_categories():
    entry = read(wdpa("new"), iucn_categories=["ia", "II"])
    assert list(entry.land.frame["NAME"]) == ["park"]
    assert [finding.status for finding in entry.findings] == ["pass"]
    assert read(wdpa("new"), iucn_categories="III").land is None


def test_a_national_layer_is_taken_as_it_is():
    national = gpd.GeoDataFrame({"SITE_ID": [1], "STATUS": ["Gazetted"]}, geometry=[SQUARE], crs=4326)
    assert len(read(national).land.frame) == 1
    with pytest.raises(gb.InputError, match="no column IUCN_CAT"):
        read(national, iucn_categories=["II"])
    with pytest.raises(gb.InputError, match="holds no polygons"):
        read(national.set_geometry([shapely.Point(36, 0)], crs=4326))


def test_a_download_in_three_parts(tmp_path):
    sites, download = wdpa("new"), tmp_path / "download"
    download.mkdir()
    parts = [sites.iloc[[0, 3, 6]], sites.iloc[[1, 4, 7]], sites.iloc[[2, 5, 8]]]
    for number, part in enumerate(parts):
        folder = tmp_path / str(number)
        folder.mkdir()
        part.iloc[:2].to_file(folder / "WDPA_Dec2026_shp-polygons.shp")
        part.iloc[2:].to_file(folder / "WDPA_Dec2026_shp-points.shp")
        shutil.make_archive(download / f"WDPA_Dec2026_shp_{number}", "zip", folder)
    entry = read(shutil.make_archive(tmp_path / "WDPA_Dec2026_shp", "zip", download))
    assert set(entry.land.frame["NAME"]) == {"park", "heritage", "landscape", "point", "points"}


def test_polygons_inside_a_collection_still_protect():
    mixed = shapely.GeometryCollection([SQUARE, shapely.Point(37, 0)])
    land = read(gpd.GeoDataFrame(geometry=[mixed, shapely.box(38, 0, 38.1, 0.1)], crs=4326)).land
    assert shapely.area(land.frame.geometry.to_numpy()).sum() == approx(0.02)
