"""A raster's attribute table as its legend. Expected classes are what each test wrote."""

import pandas as pd
import pyogrio
import pytest
import rasterio.shutil

from tests.layer_making import opened, raster, refusal, written

CLASSES = {1: "forêt", 2: "crop"}
TABLE = """<PAMDataset><PAMRasterBand band="1"><GDALRasterAttributeTable tableType="thematic">
<FieldDefn index="0"><Name>DN</Name><Type>0</Type><Usage>5</Usage></FieldDefn>
<FieldDefn index="1"><Name>Cover</Name><Type>2</Type><Usage>2</Usage></FieldDefn>
<Row index="0"><F>1</F><F>forêt</F></Row><Row index="1"><F>2</F><F>crop</F></Row>
</GDALRasterAttributeTable></PAMRasterBand></PAMDataset>"""
NAMES = """<PAMDataset><PAMRasterBand band="1"><CategoryNames><Category/><Category>forêt</Category>
<Category>crop</Category></CategoryNames></PAMRasterBand></PAMDataset>"""


def vat(path, **columns):
    pyogrio.write_dataframe(pd.DataFrame(columns), path, driver="ESRI Shapefile")
    return path


@pytest.fixture
def tif(tmp_path):
    return raster(tmp_path / "a.tif", [[1, 2]])


@pytest.mark.parametrize("form", ["dbf", "csv", "table", "names"])
def test_each_form_of_table(tif, form):
    if form == "dbf":
        path = vat(
            tif.with_name("a.tif.vat.dbf"), VALUE=[1, 2], Count=[1.0, 1.0], LC_Type=list(CLASSES.values())
        )
    elif form == "csv":
        path = written(
            tif.with_name("a.csv"), "OID,Value,Count,Class_Name,Notes\n0,1,1,forêt,a\n1,2,1,crop,b\n"
        )
    else:
        path = written(tif.with_name("a.tif.aux.xml"), TABLE if form == "table" else NAMES)
    for legend in (path,) if form == "csv" else (path, tif):
        layer, reading = opened(tif, "classes", legend=legend)
        assert (layer.legend.classes, path in reading.files) == (CLASSES, True)


def test_a_table_inside_an_img_file(tif):
    written(tif.with_name("a.tif.aux.xml"), TABLE)
    rasterio.shutil.copy(tif, path := tif.with_name("b.img"), "HFA")
    assert opened(path, "classes", legend=path)[0].legend.classes == CLASSES


def test_field_chooses_a_column_which_a_legend_can_then_class(tif):
    assert "no attribute table" in refusal(tif, "classes", field="WRB")
    path = vat(tif.with_name("a.tif.vat.dbf"), Value=[1, 2], WRB=["Acrisols", "Gleysols"], Use=["a", "b"])
    assert "WRB and Use. Name one as `field`" in refusal(tif, "classes", legend=path)
    assert opened(tif, "classes", legend=path, field="use")[0].legend.classes == {1: "a", 2: "b"}
    assert opened(tif, "classes", legend="wrb", field="WRB")[0].legend.classes == {1: "lac", 2: "wetland"}
    assert "cut short" in refusal(tif, "classes", legend=written(path, path.read_bytes()[:-30]))
