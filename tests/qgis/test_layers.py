"""What QGIS shows is what is measured. Expected areas are `gb.overlay`'s, of the same shapes given directly."""

import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
from rasterio.transform import from_origin
from shapely import Polygon, box

import geo_biomass as gb

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # that these maps are coarse

UTM = "EPSG:32636"
WEST, EAST = box(500_000, 0, 500_200, 400), box(500_200, 0, 500_400, 300)
BOW_TIE = Polygon([(500_000, 0), (500_400, 400), (500_400, 0), (500_000, 400)])


def frame(crs=UTM, **shapes):
    return gpd.GeoDataFrame({"name": list(shapes)}, geometry=list(shapes.values()), crs=crs)


@pytest.fixture
def plots(tmp_path):
    frame(west=WEST, east=EAST).to_file(tmp_path / "plots.gpkg")
    return tmp_path / "plots.gpkg"


def write_cover(path, bands=1):
    """Its rows hold 0, 1, 2 and 3, of which 0 is no data. A second band holds ten times that."""
    cells = np.repeat(np.arange(4, dtype="uint8"), 4).reshape(1, 4, 4)
    grid = {"crs": UTM, "transform": from_origin(500_000, 400, 100, 100), "width": 4, "height": 4}
    with rasterio.open(path, "w", count=bands, dtype="uint8", nodata=0, **grid) as raster:
        raster.write(np.concatenate([cells, cells * 10])[:bands])
    return path


@pytest.fixture
def cover(tmp_path):
    return write_cover(tmp_path / "cover.tif")


@pytest.fixture
def areas(qgis, tmp_path):
    def measured(zones, layer, **more):
        form = {"ZONES": zones, "ZONES_ID": "name", "LAYER": layer, **more, "OUTPUT": tmp_path / "areas.csv"}
        qgis.finish("overlay", form)
        return rows(pd.read_csv(tmp_path / "areas.csv", dtype=str))

    return measured


def rows(table):
    return {tuple(row[:-1]): float(row[-1]) for row in table.itertuples(index=False)}


def expected(zones, *layers):
    return pytest.approx(rows(gb.overlay(zones, list(layers), id="name")), rel=1e-12)


def test_selected_features_and_a_filtered_layer_of_classes(qgis, areas, plots):
    zones, classes = qgis.load(plots), qgis.load(plots, 'O\'Neill "plots"')
    qgis.tell(zones, "selectByExpression", "name = 'west'")
    qgis.tell(classes, "setSubsetString", "name GLOB 'e*'")  # SQLite's, and no OGR SQL
    only_east = gb.Layer(frame(east=EAST), field="name")
    assert areas({"selected": zones}, classes, LAYER_FIELD="name") == expected(frame(west=WEST), only_east)


def test_an_empty_selection_is_refused(qgis, plots, cover):
    form = {"ZONES": {"selected": qgis.load(plots)}, "LAYER": cover, "OUTPUT": "TEMPORARY_OUTPUT"}
    assert "no feature of plots is selected" in qgis.refusal("overlay", form)


def test_a_scratch_layer_with_an_invalid_shape_and_columns_that_a_geopackage_reserves(qgis, areas, cover):
    scratch = qgis.load(
        f"Polygon?crs={UTM}&field=name:string&field=fid:int&field=geom:string", "a/b", "memory"
    )
    qgis.add_features(scratch, [[BOW_TIE.wkt, "ไร่", 1, "x"], [EAST.wkt, "east", 1, "y"]])
    assert areas(scratch, cover) == expected(frame(**{"ไร่": BOW_TIE, "east": EAST}), cover)


@pytest.mark.parametrize(("file", "is_saved"), [("west.shp", False), ("west.gpkg", True)])
def test_edits_count_whether_saved_or_not(qgis, areas, cover, tmp_path, file, is_saved):
    frame(west=WEST).to_file(tmp_path / file)
    zones = qgis.load(tmp_path / file)
    qgis.add_features(zones, [[EAST.wkt, *[None] * file.endswith("gpkg"), "east"]], save=is_saved)
    assert areas(zones, cover) == expected(frame(west=WEST, east=EAST), cover)


def test_the_encoding_chosen_in_qgis_and_a_selection_among_classes(qgis, areas, plots, tmp_path):
    thai = frame(**{"ไร่": box(500_000, 0, 500_400, 400)})
    thai.to_file(tmp_path / "thai.shp", encoding="cp874")
    (tmp_path / "thai.cpg").unlink()
    zones, classes = qgis.load(tmp_path / "thai.shp"), qgis.load(plots)
    qgis.tell(zones, "setProviderEncoding", "TIS-620")
    qgis.tell(classes, "selectByExpression", "name = 'east'")
    measured = areas(zones, classes, LAYER_FIELD="name", LAYER_SELECTED=True)
    assert measured == expected(thai, gb.Layer(frame(east=EAST), field="name"))


def test_a_column_and_a_crs_that_only_qgis_has(qgis, areas, cover, plots, tmp_path):
    frame("EPSG:32635", west=WEST).to_file(tmp_path / "mislabelled.gpkg")
    zones, classes = qgis.load(tmp_path / "mislabelled.gpkg"), qgis.load(plots)
    qgis.set_crs(zones, UTM)
    qgis.add_column(classes, "upper", "upper(name)")
    capitals = gb.Layer(frame(WEST=WEST, EAST=EAST), field="name")
    assert areas(zones, cover, LAYER_2=classes, LAYER_2_FIELD="upper") == expected(
        frame(west=WEST), cover, capitals
    )


def test_a_loaded_layer_is_its_own_part_of_a_file_but_a_path_is_the_whole_file(qgis, areas, cover, plots):
    frame(second=EAST).to_file(plots, layer="second")
    assert areas(qgis.load(f"{plots}|layername=second"), cover) == expected(frame(second=EAST), cover)
    qgis.clear()
    message = qgis.refusal("overlay", {"ZONES": plots, "LAYER": cover, "OUTPUT": "TEMPORARY_OUTPUT"})
    assert (
        "plots" in message and "second" in message
    )  # the product asks which, where QGIS would take the first


def test_a_raster_has_the_band_crs_and_no_data_that_qgis_gives_it(qgis, areas, plots, cover, tmp_path):
    with zipfile.ZipFile(tmp_path / "maps.zip", "w") as archive:
        archive.write(write_cover(tmp_path / "bands.tif", bands=2), "bands.tif")
    hidden, second = (
        qgis.load(source, provider="gdal") for source in (cover, f"/vsizip/{tmp_path}/maps.zip/bands.tif")
    )
    qgis.hide_values(hidden, 2, 2)
    qgis.show_band(second, 2)
    shifted = "+proj=tmerc +lon_0=33 +k=0.9996 +x_0=500050 +datum=WGS84"  # half a cell from UTM, with no code
    qgis.set_crs(second, f"PROJ:{shifted}")
    stated = gb.Layer(cover, nodata=[0, 2]), gb.Layer(tmp_path / "bands.tif", band=2, crs=shifted)
    assert areas(plots, hidden, LAYER_2=second) == expected(plots, *stated)

    qgis.hide_values(hidden, 1, 2)
    form = {"ZONES": plots, "LAYER": hidden, "OUTPUT": "TEMPORARY_OUTPUT"}
    assert "QGIS hides a range of its values" in qgis.refusal("overlay", form)
