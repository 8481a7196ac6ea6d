"""The packed GeoTIFF, read back by zlib and by GDAL."""

import zlib
from dataclasses import replace

import numpy as np
import pytest
import rasterio
import shapely
import tifffile
from rasterio.enums import ColorInterp

from geo_biomass.core.execution import executing
from geo_biomass.outputs import symbology
from geo_biomass.outputs.gis.packing import deflated
from geo_biomass.outputs.gis.rasters import write_geotiff
from geo_biomass.spatial import drawing
from geo_biomass.spatial.grids.runs import ROW_END, Rows
from tests.spatial.overlay_maps import raster, vector


@pytest.mark.parametrize("most", [1, 2, 17, 255])
@pytest.mark.parametrize("longest", [1, 4, 300, 100_000])
def test_zlib_inflates_every_block(most, longest):
    random, size = np.random.default_rng(most + longest), 512 * 512
    count = 4 * size // longest + 50
    block = np.repeat(random.integers(0, most + 1, count, np.uint8), random.integers(1, longest + 1, count))[
        :size
    ]
    cells = np.pad(block.reshape(512, 512), ((0, 0), (100, 413)))
    row, column = np.nonzero(np.diff(cells, append=np.full((512, 1), -1)))
    ends = np.where(column == 1024, ROW_END, column + 1).astype(np.int32)
    rows = Rows(np.searchsorted(row, np.arange(513)), ends, cells[row, column].astype(np.int32))
    expected = [cells[:, :512].tobytes(), cells[:, 512:1024].tobytes(), bytes(size)]
    assert [zlib.decompress(stream) for stream in deflated(rows, 3, most)] == expected


@pytest.fixture(scope="module", params=[3, 300], ids=["8 bits", "16 bits"])
def drawn(request):
    """Wide enough for two overviews, with a blank stretch. Each label's code is its own number."""
    coarse = np.random.default_rng(0).integers(0, request.param + 1, (180, 1500), np.uint16)
    cells = coarse.repeat(3, axis=0).repeat(3, axis=1)
    cells[:, 1000:2200] = 0
    zones, layers = vector([shapely.box(0, 0, 45_000, 5400)]), {"cover": raster(cells, 10, 0, 5400)}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(drawing, "VERTEX_LIMIT", 10)
        patch.setattr(drawing, "_FEWEST_CELLS_SURVEYED", 0)
        patch.setattr("geo_biomass.spatial.drawing.generalising.GENERALISED_VERTICES", 500)
        canvas = drawing.Canvas(zones, layers)
        canvas.overlay()
        return cells, canvas.draw(
            lambda found: None if found["cover"] == "0" else found["cover"].zfill(3)
        ).raster


def written(exhibit, path):
    write_geotiff(
        exhibit, symbology.of_exhibit(exhibit), "About it, in ภาษาไทย", path, path.with_suffix(".qml")
    )
    return path


def test_gdal_reads_the_cells_and_all_that_is_said_of_them(drawn, tmp_path):
    cells, exhibit = drawn
    exhibit = replace(exhibit, title="Forêt")
    with rasterio.open(written(exhibit, tmp_path / "a.tif")) as file:
        assert (file.read(1) == cells).all()
        assert (file.crs.to_epsg(), file.bounds, file.nodata) == (6933, (0, 0, 45_000, 5400), 0)
        assert (file.profile["compress"], file.block_shapes, file.overviews(1)) == (
            "deflate",
            [(512, 512)],
            [4, 16],
        )
        assert (file.tags(1)["CLASS_2"], file.descriptions) == ("002", ("Forêt",))
        assert file.tags()["TIFFTAG_IMAGEDESCRIPTION"] == "About it, in ภาษาไทย"
        assert file.colorinterp == (ColorInterp.palette,)
        assert file.colormap(1)[1][:3] == tuple(
            bytes.fromhex(symbology.of_exhibit(exhibit).swatches[0].colour[1:])
        )


def test_each_text_ends_with_one_null(drawn, tmp_path):
    """As TIFF 6.0 has it, in section 2."""
    with tifffile.TiffFile(written(drawn[1], tmp_path / "a.tif")) as file:
        texts = [tag.astuple()[3] for tag in file.pages.first.tags if tag.dtype == tifffile.DATATYPE.ASCII]
    assert len(texts) == 4
    assert all(text.index(b"\0") == len(text) - 1 for text in texts)


def test_each_cell_of_an_overview_is_a_mode_of_those_under_it(drawn, tmp_path):
    finer, path = drawn[0], written(drawn[1], tmp_path / "a.tif")
    for level in range(2):
        with rasterio.open(path, overview_level=level) as file:
            coarse = file.read(1)
        finer = np.pad(finer, [(0, -side % 4) for side in finer.shape])
        under = finer.reshape(len(coarse), 4, -1, 4).transpose(1, 3, 0, 2).reshape(16, *coarse.shape)
        assert ((under == coarse).sum(axis=0) == (under[:, None] == under).sum(axis=1).max(axis=0)).all()
        finer = coarse


def test_the_bytes_do_not_depend_on_the_workers(drawn, tmp_path):
    files = []
    for workers in (1, 3):
        with executing(workers=workers):
            files.append(written(drawn[1], tmp_path / f"{workers}.tif").read_bytes())
    assert files[0] == files[1]
