"""Making sure that a GIS file was written whole. GDAL can fail in mid-file and still return as if all were well."""

import errno
import logging
import re
import sqlite3
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from xml.parsers import expat

import numpy as np
import pyogrio
import shapely

from geo_biomass.core.errors import OutputError
from geo_biomass.core.execution import current_execution
from geo_biomass.core.exhibits import GisLayer, GisRaster
from geo_biomass.outputs.attributes import shapes_of
from geo_biomass.outputs.gis.shapefile import shapefiles_of
from geo_biomass.outputs.symbology import raster_values

_LIBRARIES = ("pyogrio", "rasterio", "sqlite3", "shapely", "xml")
_GDAL_LOGGERS = ("rasterio._env", "rasterio._err")
_WRITE_ERROR = re.compile("signalled an error.*(writ|flush|no space|too large)", re.IGNORECASE | re.DOTALL)
_PACKED_STRIDE = 50
_PROBE_BYTES = 2**20
_CACHE_BYTES = 16 * 2**20
_REMEDIES = {
    errno.ENOSPC: "The disk is full. Free some space, or choose a folder on another disk.",
    errno.EDQUOT: "Your disk quota is used up. Free some space, or choose a folder on another disk.",
    errno.EFBIG: "Files there may not be this large. Raise the limit (`ulimit -f`), or choose another disk.",
}


class _Damaged(Exception):
    """What is wrong with a file that was just written."""


class _WriteErrors(logging.Handler):
    """rasterio only logs the errors that GDAL meets while it flushes and closes a file."""

    def __init__(self) -> None:
        super().__init__()
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if _WRITE_ERROR.search(message := record.getMessage()):
            self.messages.append(message.rpartition("msg=")[2].strip("'"))


@contextmanager
def written_whole(path: Path, exhibit: GisLayer | GisRaster) -> Iterator[None]:
    """Write `path` in the block. It is then read back, and any failure is an `OutputError` with its cause."""
    try:
        with _write_errors_raised():
            yield
        if isinstance(exhibit, GisRaster):
            _read_geotiff(path, exhibit)
        else:
            {".gpkg": _read_geopackage, ".shp": _read_shapefiles, ".kml": _read_kml}[path.suffix](
                path, exhibit
            )
    except Exception as error:
        if not (isinstance(error, _Damaged | OSError) or type(error).__module__.startswith(_LIBRARIES)):
            raise
        cause, remedy = _cause_and_remedy(path, error)
        raise OutputError(
            f"{path.name} could not be written whole ({cause}). Any earlier results are unchanged. {remedy}"
        ) from error


@contextmanager
def _write_errors_raised() -> Iterator[None]:
    handler = _WriteErrors()
    levels = {logger: logger.level for logger in map(logging.getLogger, _GDAL_LOGGERS)}
    for logger in levels:
        logger.addHandler(handler)
        logger.setLevel(min(logger.getEffectiveLevel(), logging.INFO))
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.removeHandler(handler)
            logger.setLevel(level)
    if handler.messages:
        raise _Damaged(handler.messages[0])


def _cause_and_remedy(path: Path, error: Exception) -> tuple[str, str]:
    """GDAL seldom passes on why a write failed, so the system is asked by writing a little more."""
    largest_bytes = max((file.stat().st_size for file in path.parent.iterdir() if file.is_file()), default=0)
    refusal = error if isinstance(error, OSError) and error.errno == errno.EFBIG else None
    if refusal := refusal or _refusal(path.parent, largest_bytes):
        return refusal.strerror or str(refusal), _REMEDIES.get(refusal.errno or 0, "Choose another folder.")
    if refusal := _refusal(Path(tempfile.gettempdir()), 0):
        return (
            f"the temporary folder {tempfile.gettempdir()} is full: {refusal.strerror}",
            "Free some space there, or point TMPDIR (on Windows, TEMP) to another disk.",
        )
    return str(error), "Check the disk, its free space and the permissions, or choose another folder."


def _refusal(folder: Path, offset_bytes: int) -> OSError | None:
    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.seek(offset_bytes)
            probe.write(bytes(_PROBE_BYTES))
    except OSError as refusal:
        return refusal
    return None


def _read_geopackage(path: Path, layer: GisLayer) -> None:
    with closing(sqlite3.connect(path)) as database:
        if (verdict := database.execute("PRAGMA quick_check").fetchone()[0]) != "ok":
            raise _Damaged(verdict)
        # GDAL builds the spatial index last, and goes on without one if it cannot.
        if not database.execute(
            "SELECT 1 FROM gpkg_extensions WHERE extension_name = 'gpkg_rtree_index'"
        ).fetchone():
            raise _Damaged("it lacks its spatial index")
    _read_features([path], layer)


def _read_shapefiles(path: Path, layer: GisLayer) -> None:
    paths = shapefiles_of(path, layer)
    if not all(path.with_suffix(".cpg").read_bytes() for path in paths):
        raise _Damaged("it lacks its encoding")
    _read_features(paths, layer)


def _read_features(paths: list[Path], layer: GisLayer) -> None:
    """Another CRS adds vertices, and a feature of mixed kinds is in several shapefiles, so more is no fault."""
    features = vertices = 0
    for path in paths:
        about, _, shapes, _ = pyogrio.raw.read(path, layer=path.stem)
        if layer.frame.crs and not about["crs"]:
            raise _Damaged("it lacks its coordinate system")
        _require_all("fields", len(about["fields"]), len(layer.frame.columns) - 1)
        features += len(shapes)
        vertices += int(shapely.get_num_coordinates(shapely.from_wkb(shapes)).sum())
    _require_all("features", features, len(layer.frame))
    _require_all("vertices", vertices, int(shapely.get_num_coordinates(shapes_of(layer)).sum()))


def _read_kml(path: Path, layer: GisLayer) -> None:
    tags: list[str] = []
    parser = expat.ParserCreate()
    parser.EndElementHandler = tags.append
    with path.open("rb") as file:
        parser.ParseFile(file)
    _require_all("features", tags.count("Placemark"), len(layer.frame))


def _read_geotiff(path: Path, raster: GisRaster) -> None:
    import rasterio

    from geo_biomass.outputs.gis.rasters import is_packed

    # A packed raster's bytes have all been compared already, so a few rows of blocks show that GDAL reads it.
    threads, stride = current_execution().threads, _PACKED_STRIDE if is_packed(raster) else 1
    with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES), rasterio.open(path) as file:
        if raster.full_resolution is None:
            found = int(np.isfinite(file.read(1, masked=True).astype(float).filled(np.nan)).sum())
            _require_all("cells", found, int(np.isfinite(raster_values(raster)).sum()))
        with ThreadPoolExecutor(threads) as pool:
            for overview in (None, *range(len(file.overviews(1)))):
                list(pool.map(partial(_decode_blocks, path, overview, threads * stride), range(threads)))


def _decode_blocks(path: Path, overview: int | None, every: int, first: int) -> None:
    """One thread's share of the blocks. Those that were left out of a sparse file have nothing to decode."""
    import rasterio
    from rasterio.windows import Window

    with (
        rasterio.Env(),
        rasterio.open(path, **({} if overview is None else {"overview_level": overview})) as file,
    ):
        height, width = file.block_shapes[0]
        for row in range(first, -(-file.height // height), every):
            for column in range(-(-file.width // width)):
                if file.get_tag_item(f"BLOCK_OFFSET_{column}_{row}", "TIFF", bidx=1):
                    # To give one cell, GDAL decodes its whole block.
                    file.read(1, window=Window(column * width, row * height, 1, 1))


def _require_all(what: str, found: int, written: int) -> None:
    if found < written:
        raise _Damaged(f"only {found:,} of its {written:,} {what} can be read back")
