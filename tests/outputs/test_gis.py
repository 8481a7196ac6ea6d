"""Areas are those of boxes on an equal-area plane."""

import sqlite3
import zipfile
from contextlib import closing
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
import xarray as xr
from shapely import box

from geo_biomass.core.errors import InputError
from geo_biomass.core.exhibits import Column, GisRaster, Map
from geo_biomass.outputs.crs import output_crs
from geo_biomass.outputs.files import write_files
from geo_biomass.outputs.gis.files import write_gis_files
from geo_biomass.outputs.gis.mapping_unit import generalised
from geo_biomass.spatial.geodesy.shapes import areas_ha
from tests.outputs.synthetic import HOSTILE, NAMES, THAI, grid_of, layer_of, read_rows, result_of, squares

STORED_NAMES = [*NAMES[:-1], "bell\ufffd"]


def shapefile_of(layer, folder, crs=None):
    dictionary = write_gis_files([result_of(layers=(layer,))], folder, "N", crs)["demo"]
    return gpd.read_file(folder / "land.shp"), {row[4]: row[1] for row in dictionary if row[0] == "land.shp"}


@pytest.mark.parametrize("file", ["land.shp", "land.gpkg", "land.zip"])
def test_names_come_through_whole(written, file):
    assert list(gpd.read_file(written / file, layer="land")["region"]) == STORED_NAMES


def test_names_alike_in_ten_characters_get_distinct_short_names(tmp_path):
    fields = {
        "soil_carbon_before": [1.0],
        "soil_carbon_after": [2.0],
        "soil_carbo": [3.0],
        "disturbed_share": [4.0],
    }
    layer = layer_of(
        squares(1), fields=fields, columns={"disturbed_share": Column("Share", short_name="dist")}
    )
    frame, short = shapefile_of(layer, tmp_path)
    assert list(short.values()) == ["soil_car_2", "soil_car_3", "soil_carbo", "dist"]
    assert {name: [frame[field][0]] for name, field in short.items()} == fields


def test_names_that_differ_only_in_case_or_are_reserved_keep_their_values(tmp_path):
    shapefile_of(layer_of(squares(1), fields={"H": [1.0], "h": [2.0], "fid": ["a"], THAI: [3.0]}), tmp_path)
    for file in ("land.shp", "land.gpkg"):
        assert list(gpd.read_file(tmp_path / file, layer="land").iloc[0, :4]) == [1, 2, "a", 3]


def test_zero_and_no_value_differ_where_null_shows_as_zero(tmp_path):
    frame, short = shapefile_of(layer_of(squares(2), fields={"SOC_REF": [0.0, np.nan]}), tmp_path)
    assert frame["SOC_REF"].isna().tolist() == [False, True]
    assert frame["no_value"].fillna("").tolist() == ["", "SOC_REF"]
    assert "no_value" in short


def test_large_and_small_numbers_survive_a_shapefile(tmp_path):
    values = [-123456789012.34567, 1234567.890123456, 0.000012345]
    assert list(shapefile_of(layer_of(squares(3), fields={"t": values}), tmp_path)[0]["t"]) == values


def test_long_text_is_cut_between_characters_and_stays_distinct_and_styled(tmp_path):
    names = [THAI * 20 + "1", THAI * 20 + "2"]
    frame, _ = shapefile_of(layer_of(squares(2), fields={"name": names}, colour_by="name"), tmp_path)
    assert frame["name"].is_unique and all(name.startswith(THAI * 8) for name in frame["name"])
    styled = [category.get("value") for category in ElementTree.parse(tmp_path / "land.qml").iter("category")]
    assert styled == list(frame["name"])
    assert list(gpd.read_file(tmp_path / "land.gpkg", layer="land")["name"]) == names


def test_points_among_polygons_get_a_shapefile_of_their_own(tmp_path):
    frame, _ = shapefile_of(layer_of([box(0, 0, 1, 1), shapely.Point(5, 5), None]), tmp_path)
    assert list(frame["n"]) == [0, 2]
    assert list(gpd.read_file(tmp_path / "land_points.shp")["n"]) == [1]
    assert len(gpd.read_file(tmp_path / "land.gpkg", layer="land")) == 3


def test_an_empty_layer_is_still_written_and_mapped(tmp_path):
    layer = layer_of([], fields={"name": []}, colour_by="name", is_boundary=True)
    write_files(
        [result_of(layers=(layer,), maps=(Map("m", "M", layer),))], tmp_path, name="N", crs="EPSG:4326"
    )
    assert len(gpd.read_file(tmp_path / "land.shp")) == 0
    assert (tmp_path / "maps" / "m.png").is_file()


def test_the_output_crs_keeps_the_area_of_long_edges(tmp_path):
    frame, _ = shapefile_of(layer_of([box(0, 4_000_000, 200_000, 4_200_000)]), tmp_path, "EPSG:32631")
    assert frame.crs.to_epsg() == 32631
    assert areas_ha(frame.geometry, frame.crs)[0] == pytest.approx(4_000_000, rel=1e-6)


@pytest.mark.parametrize("given", ["EPSG:0", "UTM", "EPSG:5773"])
def test_an_unusable_output_crs_is_refused(given):
    with pytest.raises(InputError, match=r"output\.crs"):
        output_crs(given)


def test_the_geopackage_holds_the_style_as_qgis_wants_it(written):
    with closing(sqlite3.connect(written / "land.gpkg")) as database:
        query = "SELECT f_table_schema, f_table_name, useAsDefault, styleQML FROM layer_styles"
        [(*settings, style)] = database.execute(query).fetchall()
    assert settings == ["", "land", 1]
    assert {c.get("value") for c in ElementTree.fromstring(style).iter("category")} == set(STORED_NAMES)


def test_the_zip_and_the_field_dictionary_stand_alone(written):
    suffixes = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qml", "_fields.csv", ".txt")
    assert zipfile.ZipFile(written / "land.zip").namelist() == [f"land{suffix}" for suffix in suffixes]
    entry = {"file": "land.shp", "field": "H", "unit": "t", "description": "Harvest", "full_name": "H"}
    assert entry in read_rows(written / "fields.csv")


def test_the_kml_has_the_boundary_and_no_markup_of_the_users(written):
    frame = gpd.read_file(written / "land.kml")
    assert areas_ha(frame.geometry, frame.crs) == pytest.approx([1] * 7, rel=1e-5)
    assert frame["Name"][1] == THAI
    assert not any("<" in text for text in ElementTree.parse(written / "land.kml").getroot().itertext())


def test_rasters_keep_their_cells_classes_and_grid(written):
    with rasterio.open(written / "cover.tif") as file:
        assert (file.read(1) == np.eye(3)).all() and file.bounds == (0, 700, 300, 1000)
        assert file.tags(1) == {"CLASS_0": HOSTILE, "CLASS_1": THAI}
    with xr.open_dataset(written / "demo.nc") as dataset:
        assert (dataset["cover"] == np.eye(3)).all() and dataset["cover"].units == "code"


def test_a_tiled_raster_has_no_data_where_no_tile_came(tmp_path):
    class Tiles:
        def __init__(self):
            grid = {"crs": "EPSG:6933", "transform": rasterio.Affine(1, 0, 0, 0, -1, 600)}
            self.profile = {**grid, "width": 600, "height": 600, "dtype": "uint8", "nodata": 255}

        def __iter__(self):
            yield 300, 500, np.ones((2, 3), "uint8")

    raster = GisRaster("r", "R", grid_of(np.ones((2, 2))), classes={1: "a"}, full_resolution=Tiles())
    write_gis_files([result_of(rasters=(raster,))], tmp_path, "N", None)
    with rasterio.open(tmp_path / "r.tif") as file:
        cells = file.read(1, masked=True)
    assert cells.count() == cells[300:302, 500:503].sum() == 6


def patchwork():
    """100 ha of `a` with a 0.04 ha hole, a 0.25 ha enclave of `b` and the only 0.01 ha of `c`; 50 ha of `b`
    beside it; and a 0.09 ha island of `b`."""
    hole, enclave, lone = box(10, 10, 30, 30), box(100, 100, 150, 150), box(500, 500, 510, 510)
    a = box(0, 0, 1000, 1000) - hole - enclave - lone
    b = shapely.MultiPolygon([box(1000, 0, 1500, 1000), enclave, box(2000, 0, 2030, 30)])
    return layer_of(
        [a, b, lone], fields={"name": list("abc"), "area_ha": [99.7, 50.34, 0.01]}, colour_by="name"
    )


def test_the_minimum_mapping_unit_changes_the_drawing_and_no_table_and_says_so(tmp_path):
    write_files([result_of(layers=(patchwork(),))], tmp_path, name="N", minimum_mapping_unit_ha=0.5)
    frame = gpd.read_file(tmp_path / "land.shp")
    assert frame.is_valid.all()
    assert list(frame.area / 1e4) == pytest.approx([99.99, 50, 0.01]) == list(frame["drawn_ha"])
    assert list(frame["area_ha"]) == [99.7, 50.34, 0.01]
    assert [row["area_ha"] for row in read_rows(tmp_path / "land.csv")] == ["99.7", "50.34", "0.01"]
    sentence = "minimum mapping unit of 0.5 ha: 2 smaller patches (0.34 ha)"
    assert sentence in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert sentence in zipfile.ZipFile(tmp_path / "land.zip").read("land.txt").decode()
    assert sentence in zipfile.ZipFile(tmp_path / "pdd.docx").read("word/document.xml").decode()


def test_small_patches_that_together_reach_the_unit_are_kept():
    """A row of six 1 ha squares of two classes, far from the classes' main patches of 100 ha."""
    row = squares(6)
    mains = box(0, 5000, 1000, 6000), box(2000, 5000, 3000, 6000)
    layer = layer_of([shapely.MultiPolygon([main, *row[n::2]]) for n, main in enumerate(mains)])
    frame = generalised(result_of(layers=(layer,)), 2.5).layer()
    assert frame.area.sum() / 1e4 == pytest.approx(206)
    assert frame.explode().area.min() / 1e4 >= 2.5


def test_a_layer_with_no_small_patch_is_drawn_as_it_was():
    frame = generalised(result_of(layers=(layer_of([*squares(2), None]),)), 0.5).layer()
    assert shapely.equals(frame.geometry[:2].to_numpy(), squares(2)).all()
    assert list(frame["drawn_ha"]) == pytest.approx([1, 1, 0])


def test_the_minimum_mapping_unit_leaves_a_boundary_alone():
    layer = layer_of(patchwork().frame.geometry, is_boundary=True)
    assert generalised(result_of(layers=(layer,)), 5).layers[0] is layer
