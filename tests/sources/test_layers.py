"""What each role's file holds. Expected values are those that the synthetic mirror was painted with."""

import datetime
import hashlib
import json
import re

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely

from geo_biomass import InputError
from geo_biomass.sources.catalogue import DATA_SETS
from geo_biomass.sources.mirror import synthetic
from geo_biomass.sources.mirror.pbf import pbf_of
from geo_biomass.sources.mirror.synthetic import LAT, LON, Files, address_of, geotiff, zipped
from geo_biomass.sources.request import SYNTHETIC_COUNTRY
from geo_biomass.sources.tables import rows_in
from geo_biomass.sources.vectors import wdpa_months

BOX = synthetic.SYNTHETICA.box


def value_at(path, lon, lat):
    with rasterio.open(path) as raster:
        [value] = next(raster.sample([(lon, lat)], masked=True))
    return None if value is np.ma.masked else value


def test_a_clip_across_two_tiles_has_their_cells_on_their_grid(fetch, mirror):
    with rasterio.open(fetch("land_cover").files["land_cover"]) as clip:
        tiles = list(mirror.folder.glob("esa-worldcover*/**/*.tif"))
        assert len(tiles) == 2
        for path in tiles:
            with rasterio.open(path) as tile:
                assert (clip.res, clip.crs) == (tile.res, tile.crs)
                west, east = max(tile.bounds.left, LON - 0.1), min(tile.bounds.right, LON + 0.1)
                windows = [each.window(west, LAT - 0.1, east, LAT + 0.1) for each in (clip, tile)]
                assert all(each.col_off == pytest.approx(round(each.col_off), abs=1e-6) for each in windows)
                own, theirs = (
                    each.read(1, window=window.round_offsets(pixel_precision=3).round_lengths())
                    for each, window in zip((clip, tile), windows, strict=True)
                )
                assert (own == theirs).all() and 10 in own
        assert clip.bounds.top >= BOX[3] + 10 / 110.6  # the margin of 10 km


def test_just_the_layers_asked_for_are_written_and_listed(fetch, out, mirror):
    fetched = fetch("roads, Tree-Cover")
    assert fetched.project is None
    written = {path.relative_to(out).as_posix() for path in out.rglob("*") if path.is_file()}
    assert written == {"layers/roads.gpkg", "layers/tree_cover.tif", "sources.csv", ".fetched.json"}
    assert not mirror.requests("worldcover")
    assert {request["agent"].partition("/")[0] for request in mirror.requests()} == {"geo-biomass"}
    rows = {row["role"]: row for row in rows_in(out / "sources.csv")}
    for role, row in rows.items():
        assert row["sha256"] == hashlib.sha256((out / row["file"]).read_bytes()).hexdigest()
        assert (row["licence"], row["citation"]) == (DATA_SETS[role].licence, DATA_SETS[role].citation)
        assert re.fullmatch(r"\d{4}-\d\d-\d\d", row["date"]) and row["note"].startswith("Synthetic")
    assert rows["roads"]["address"] == "https://download.geofabrik.de/africa/synthetica-260101.osm.pbf"
    assert rows["roads"]["version"] == "synthetica-260101.osm.pbf"


def test_zero_stays_data_where_it_is_data(fetch):
    files = fetch("loss_year,biomass,soil,climate").files
    shore = LON - 0.07, LAT
    assert value_at(files["loss_year"], *shore) == 0
    assert value_at(files["biomass"], BOX[0] + 0.001, BOX[1] + 0.001) == 0
    assert value_at(files["soil"], *shore) == 0  # Acrisols
    assert value_at(files["soil"], LON + 0.04, LAT - 0.03) is None  # the town
    assert value_at(files["climate"], *shore) == 3
    assert value_at(files["climate"], LON + 0.05, LAT) is None  # 0, which is no climate


def test_zero_is_data_even_if_a_tile_declares_it_no_data(fetch, own_mirror):
    synthetic.put_tiles(Files(own_mirror), "biomass", BOX, 0.01, lambda x, y: 0, "uint16", nodata=0)
    assert value_at(fetch("biomass", mirror=own_mirror).files["biomass"], LON, LAT) == 0


def test_soil_that_declares_no_no_data_is_not_given_one(fetch, own_mirror):
    """The analyses look for sea among its zeros only in such a file."""
    content = geotiff((-4, -6, -2, -5), 0.01, [BOX], lambda x, y: 3, "int16")
    Files(own_mirror).put(address_of("soil").replace(".vrt", "/0.tif"), content)
    with rasterio.open(fetch("soil", mirror=own_mirror).files["soil"]) as soil:
        assert soil.nodata is None


def test_elevation_with_no_tile_is_at_sea_level(fetch):
    shore = gpd.GeoSeries([shapely.box(LON, -5.97, LON + 0.02, -5.95)], crs=4326)
    fetched = fetch("elevation", boundary=shore)
    assert value_at(fetched.files["elevation"], LON, -6.03) == 0
    assert value_at(fetched.files["elevation"], LON, LAT) == pytest.approx(900, abs=10)
    assert not fetched.warnings


def test_a_clip_across_the_antimeridian_holds_both_sides(fetch, tmp_path):
    sides, files = [(179.99, -16.8, 180, -16.79), (-180, -16.8, -179.99, -16.79)], Files(tmp_path / "fiji")
    for box in sides:
        synthetic.put_tiles(
            files, "land_cover", box, 1 / 12000, lambda x, y: np.where(x > 0, 10, 40), "uint8"
        )
    boundary = gpd.GeoSeries([shapely.box(*box) for box in sides], crs=4326)
    cover = fetch("land_cover", boundary=boundary, mirror=files.folder).files["land_cover"]
    assert [value_at(cover, lon, -16.795) for lon in (179.995, -179.995, 0)] == [10, 40, None]
    assert cover.stat().st_size < 10**6


def test_tiles_on_different_grids_are_never_resampled(fetch, own_mirror, out):
    content = geotiff((-3, -6, 0, -3), 0.007, [BOX], lambda x, y: 10, "uint8")
    Files(own_mirror).put(address_of("land_cover", tile="S06W003"), content)
    with pytest.raises(InputError, match="another grid"):
        fetch("land_cover", mirror=own_mirror)
    assert not (out / "layers/land_cover.tif").exists()


def test_openstreetmap_gives_three_layers_from_one_download(fetch, mirror):
    files = fetch("roads,rivers,protected").files
    assert list(gpd.read_file(files["roads"])["highway"]) == ["primary", "track", "footway"]
    assert list(gpd.read_file(files["rivers"])["waterway"]) == ["river"]
    assert list(gpd.read_file(files["protected"])["name"]) == ["Summit reserve"]
    assert mirror.bytes_sent("260101.osm.pbf") == sum(
        p.stat().st_size for p in mirror.folder.rglob("*260101*")
    )


def test_roads_just_outside_a_boundary_are_kept(fetch):
    summit = gpd.GeoSeries([shapely.Point(LON, LAT + 0.02).buffer(0.001)], crs=4326)
    assert "primary" in set(gpd.read_file(fetch("roads", boundary=summit).files["roads"])["highway"])


def extract(name, shape, **about):
    urls = {"pbf": f"https://download.geofabrik.de/{name}-latest.osm.pbf"}
    return {"properties": {"id": name, "urls": urls, **about}, "geometry": shape.__geo_interface__}


def test_two_countries_extracts_are_taken_before_a_continents(fetch, own_mirror):
    halves = {"west": shapely.box(-4, -7, LON, -5), "east": shapely.box(LON, -7, -2, -5)}
    index = [extract("africa", shapely.box(-30, -40, 60, 40))]
    files = Files(own_mirror)
    for name, shape in halves.items():
        index.append(extract(name, shape, parent="africa"))
        files.put_extract(name, pbf_of([({"highway": "track"}, [(LON - 0.01, LAT), (LON + 0.01, LAT)])]))
    files.put(address_of("roads"), json.dumps({"features": index}))
    fetched = fetch("roads", mirror=own_mirror)
    assert len(gpd.read_file(fetched.files["roads"])) == 1  # the way across the border is in both
    assert rows_in(fetched.folder / "sources.csv")[0]["address"].count(".pbf") == 2


@pytest.mark.parametrize(("claims", "is_found"), [(1, True), (2, False)])
def test_a_boundarys_country_is_that_of_an_extract_with_a_code_of_its_own(
    fetch, own_mirror, claims, is_found
):
    shapes = [shapely.box(-4, -7, -2, -5), shapely.box(10, 10, 11, 11)][:claims]
    index = [extract("any", shape, parent="africa", **{"iso3166-1:alpha2": ["ST"]}) for shape in shapes]
    Files(own_mirror).put(address_of("roads"), json.dumps({"features": index}))
    with pytest.raises(InputError, match="/STP/" if is_found else "--country NAME --own regions=FILE"):
        fetch("population", boundary=own_mirror / "farm.geojson", mirror=own_mirror)


def test_regions_that_share_a_name_stay_apart(fetch, own_mirror):
    squares = [shapely.box(LON + n / 100, LAT, LON + (n + 1) / 100, LAT + 0.01) for n in range(4)]
    regions = gpd.GeoDataFrame({"shapeName": ["Centre", "centre", None, "All"]}, geometry=squares, crs=4326)
    synthetic.put_regions(Files(own_mirror), SYNTHETIC_COUNTRY, 2, regions)
    fetched = fetch("regions", level=2, mirror=own_mirror)
    assert list(gpd.read_file(fetched.files["regions"])["name"]) == [
        "Centre",
        "centre (2)",
        "Unnamed (2)",
        "All (2)",
    ]
    assert "share a name" in fetched.warnings[0]


def test_a_level_that_does_not_exist_names_those_that_do(fetch):
    with pytest.raises(InputError, match=r"geoBoundaries.*404: Synthetica has no level 3. Give 0 or 1"):
        fetch("regions", level=3)


def test_zones_are_clipped_and_reach_further_for_an_island_that_has_none(fetch):
    offshore = gpd.GeoSeries([shapely.Point(LON + 2, LAT).buffer(0.01)], crs=4326)
    zones = gpd.read_file(fetch("ecological_zones", boundary=offshore).files["ecological_zones"])
    assert list(zones["gez_code"]) == [12, 16, 90]


def test_national_files_need_no_boundary(fetch, mirror):
    files = fetch("population,population_totals,wood_statistics,cooking_fuels,household_size").files
    assert not mirror.requests("geoboundaries")
    with (
        rasterio.open(files["population"]) as clip,
        rasterio.open(next(mirror.folder.rglob("*100m*v1.tif"))) as whole,
    ):
        assert (clip.transform, clip.nodata) == (whole.transform, -99999)
        assert (clip.read() == whole.read()).all()
    assert [row["people"] for row in rows_in(files["population_totals"])] == ["80000", "100000"]  # 400 cells
    assert [list(row.values()) for row in rows_in(files["wood_statistics"])][-2:] == [
        ["2023", "wood charcoal", "production", "1500.0", "t", "E"],
        ["2023", "wood fuel", "production", "40000.0", "m3", "E"],
    ]
    assert {"year": "2023", "group": "urban", "fuel": "charcoal", "share": "0.4"} in rows_in(
        files["cooking_fuels"]
    )
    assert [row["household_size"] for row in rows_in(files["household_size"])] == ["5.5", "5.0"]


def test_an_older_edition_stands_in_and_says_so(fetch, own_mirror):
    newest = next(own_mirror.rglob("*100m*v1.tif"))
    Files(own_mirror).put(address_of("population", edition=3), newest.read_bytes())
    newest.unlink()
    fetched = fetch("population", mirror=own_mirror)
    assert "so 2020 constrained, BSGM was taken" in fetched.warnings[0]
    assert rows_in(fetched.folder / "sources.csv")[0]["year"] == "2020"


def test_urban_classes_come_from_the_zip_where_the_bucket_refuses(fetch, own_mirror):
    cog = next(own_mirror.rglob("GHS_SMOD*.tif"))
    Files(own_mirror).put(address_of("urban", edition=2), zipped({cog.name: cog.read_bytes()}))
    cog.unlink()
    with rasterio.open(fetch("urban", mirror=own_mirror).files["urban"]) as urban:
        assert urban.res == (1000, 1000) and 30 in urban.read()


def test_wdpa_comes_only_when_asked_for_with_its_terms_and_all_its_parts(fetch, own_mirror, tmp_path):

    parts = {}
    for number in range(3):
        site = {"SITE_ID": [number], "STATUS": ["Designated"]}
        (folder := tmp_path / str(number)).mkdir()
        circle = shapely.Point(LON + number / 50, LAT).buffer(0.005)
        gpd.GeoDataFrame(site, geometry=[circle], crs=4326).to_file(folder / "WDPA_shp-polygons.shp")
        parts[f"WDPA_shp_{number}.zip"] = zipped({path.name: path.read_bytes() for path in folder.iterdir()})
    last_month = wdpa_months(datetime.date.today())[1]
    address = f"https://d1gam3xoknrgr2.cloudfront.net/current/WDPA_WDOECM_{last_month}_Public_XSY_shp.zip"
    Files(own_mirror).put(address, zipped(parts))
    assert "SITE_ID" not in gpd.read_file(fetch("protected", mirror=own_mirror).files["protected"])
    lines = []
    fetched = fetch("protected", mirror=own_mirror, wdpa=True, announce=lines.append)
    assert "forbid commercial use" in lines[0]
    assert sorted(gpd.read_file(fetched.files["protected"])["SITE_ID"]) == [0, 1, 2]
    assert rows_in(fetched.folder / "sources.csv")[0]["version"] == last_month
