"""A GIS file that was not written whole is an error that names its cause."""

import errno
import shutil
import signal
import tempfile
from contextlib import contextmanager

import numpy as np
import pytest
import shapely
from rasterio import Affine

from geo_biomass.core.errors import OutputError
from geo_biomass.core.exhibits import GisRaster
from geo_biomass.outputs.gis import checking
from geo_biomass.outputs.gis.files import write_gis_files
from tests.outputs.synthetic import grid_of, layer_of, result_of

NOISE = np.random.default_rng(0).integers(1, 200, (1024, 1024), dtype="uint8")


class Tiles:
    def __init__(self):
        grid = {"crs": "EPSG:6933", "transform": Affine(1, 0, 0, 0, -1, 1024), "width": 1024, "height": 1024}
        self.profile = {**grid, "dtype": "uint8", "nodata": 0}

    def __iter__(self):
        yield 0, 0, NOISE


LAYER = layer_of(shapely.buffer(shapely.points(np.arange(400) * 300.0, 0), 100), is_boundary=True)
SMALL = GisRaster("small", "Small", grid_of(NOISE[:600, :600]))
TILED = GisRaster("tiled", "Tiled", grid_of(NOISE[:2, :2]), full_resolution=Tiles())
EXHIBITS = {"land": LAYER, "small": SMALL, "tiled": TILED}


def write(exhibit, folder):
    kind = "rasters" if isinstance(exhibit, GisRaster) else "layers"
    write_gis_files([result_of(**{kind: (exhibit,)})], folder, "N", None)


@contextmanager
def files_limited_to(most_bytes):
    resource = pytest.importorskip("resource", reason="Windows has no limit on the size of files")
    before, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
        signal.signal(signal.SIGXFSZ, handler)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    for exhibit in EXHIBITS.values():
        write(exhibit, folder)
    return folder


@pytest.mark.parametrize("share", [0.3, 0.9, 0.999])
@pytest.mark.parametrize("name", ["land.gpkg", "small.tif", "tiled.tif"])
def test_a_file_cut_short_by_the_system_is_an_error_with_its_cause(whole, tmp_path, name, share):
    exhibit, most_bytes = EXHIBITS[name.partition(".")[0]], int(share * (whole / name).stat().st_size)
    with pytest.raises(OutputError, match=rf"{name} .*File too large.*ulimit"), files_limited_to(most_bytes):
        write(exhibit, tmp_path)


@pytest.mark.parametrize("share", [0, 0.5, 0.95])
@pytest.mark.parametrize(
    "name", ["land.gpkg", "land.shp", "land.shx", "land.dbf", "land.kml", "small.tif", "tiled.tif"]
)
@pytest.mark.filterwarnings("ignore")
def test_damage_that_gdal_did_not_report_is_found_by_reading_back(whole, tmp_path, name, share):
    path = shutil.copytree(whole, tmp_path / "copy") / name
    main = path.with_suffix(".shp") if path.suffix in (".shx", ".dbf") else path
    with (
        pytest.raises(OutputError, match="not be written whole"),
        checking.written_whole(main, EXHIBITS[path.stem]),
    ):
        path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])


@pytest.mark.parametrize(("part", "lack"), [(".prj", "coordinate system"), (".cpg", "encoding")])
def test_a_shapefile_with_an_empty_side_file_is_not_whole(whole, tmp_path, part, lack):
    path = shutil.copytree(whole, tmp_path / "copy") / "land.shp"
    with pytest.raises(OutputError, match=lack), checking.written_whole(path, LAYER):
        path.with_suffix(part).write_bytes(b"")


def test_a_full_temporary_folder_is_named_as_such(tmp_path, monkeypatch):
    def refusal(folder, _):
        return None if folder == tmp_path else OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(checking, "_refusal", refusal)
    with pytest.raises(OutputError) as caught, checking.written_whole(tmp_path / "land.gpkg", LAYER):
        raise OSError("disk I/O error")
    assert f"temporary folder {tempfile.gettempdir()} is full" in str(caught.value)
    assert "TMPDIR" in str(caught.value)
