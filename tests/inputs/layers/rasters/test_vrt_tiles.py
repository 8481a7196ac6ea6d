"""Expected cells are those that GDAL's own VRT driver reads."""

import pickle

import numpy as np
import pytest
import rasterio
from affine import Affine

from geo_biomass.inputs.layers.rasters.tiles import MosaicCells
from tests.layer_making import opened


def source(name, taken=(0, 0, 40, 30), put=(0, 0, 40, 30), more="", tag="ComplexSource"):
    rectangles = "".join(
        '<{} xOff="{}" yOff="{}" xSize="{}" ySize="{}"/>'.format(kind, *box)
        for kind, box in (("SrcRect", taken), ("DstRect", put))
    )
    return f'<{tag}><SourceFilename relativeToVRT="1">{name}.tif</SourceFilename>{rectangles}{more}</{tag}>'


BESIDE = (40, 0, 40, 30)
PLAIN = {
    "with a gap": source("b", put=(45, 20, 40, 30), more="<NODATA>3</NODATA>"),
    "repeated": source("a", put=BESIDE, tag="SimpleSource") + source("a", put=(0, 30, 40, 30)),
    "cropped": source("b", (7, 9, 20, 11), (40, 2, 20, 11)),
    "past the edge": source("b", put=(70, 45, 40, 30)) + source("b", put=(-25, 30, 40, 30)),
    "another band": source("b", put=BESIDE, more="<SourceBand>2</SourceBand>"),
}
OTHER = {
    "overlapping": source("b", put=(39, 29, 40, 30), more="<NODATA>3</NODATA>"),
    "another no data": source("b", put=BESIDE, more="<NODATA>4</NODATA>"),
    "shifted codes": source("b", put=BESIDE, more="<ScaleOffset>2</ScaleOffset>"),
    "recoded": source("b", put=BESIDE, more="<LUT>0:1,8:9</LUT>"),
    "resampled": source("b", put=(40, 0, 20, 15)),
    "off the grid": source("b", put=(40.5, 0, 40, 30)),
    "past its file": source("b", (10, 0, 40, 30), BESIDE),
    "another type": source("wide", put=BESIDE),
}


@pytest.mark.parametrize("case", PLAIN | OTHER)
def test_a_mosaic_has_the_cells_that_gdal_gives(tmp_path, case):
    random, transform = np.random.default_rng(0), Affine(10, 0, 500_000, 0, -10, 900_000)
    for name, dtype in (("a", "uint8"), ("b", "uint8"), ("wide", "uint16")):
        with rasterio.open(
            tmp_path / f"{name}.tif", "w", "GTiff", 40, 30, 2, "EPSG:32636", transform, dtype
        ) as file:
            file.write(random.integers(1, 9, (2, 30, 40), dtype))
    (path := tmp_path / "all.vrt").write_text(
        '<VRTDataset rasterXSize="90" rasterYSize="60"><SRS>EPSG:32636</SRS>'
        "<GeoTransform>500000,10,0,900000,0,-10</GeoTransform>"
        '<VRTRasterBand dataType="Byte" band="1"><NoDataValue>3</NoDataValue>'
        f"{source('a')}{(PLAIN | OTHER)[case]}</VRTRasterBand></VRTDataset>"
    )
    layer = opened(path, "classes")[0]
    assert isinstance(layer.cells, MosaicCells) == (case in PLAIN)
    assert layer.nodata == (3,)
    cells = pickle.loads(pickle.dumps(layer.cells))
    with rasterio.open(path) as file:
        for row, column, height, width in [(0, 0, 60, 90), (3, 42, 8, 9), (25, 35, 10, 10), (50, 41, 9, 3)]:
            expected = file.read(1, window=((row, row + height), (column, column + width)))
            assert np.array_equal(cells.read(row, column, height, width), expected)
