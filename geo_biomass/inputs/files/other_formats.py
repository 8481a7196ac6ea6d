"""Files that are known but not read. Each is named, with the way to a file that is read."""

import re
from pathlib import Path

from geo_biomass.core.errors import InputError

_TO_RASTER = "Convert it to a GeoTIFF, in a GIS or with `gdal_translate {name} map.tif`."
_TO_VECTOR = "Convert it to a GeoPackage, in a GIS or with `ogr2ogr layer.gpkg {name}`."
_ONE_PART = (
    "Convert the data set that you need to a GeoTIFF: open it in QGIS and export it, or list the data sets "
    "with `gdalinfo {name}` and give one to `gdal_translate`."
)
_PICTURE = "Give the data that it shows. If its cells are data, convert it to a georeferenced GeoTIFF."
_POINTER = "It only points to data and styles them. Give the data's own file, or export the layer."
_UNPACK = "Unpack it, and give the layer's path."
_AGAIN = "Its download failed. Download it again."

# What it is, its remedy, how it starts, and the endings that tell it where its start does not.
_FORMATS: tuple[tuple[str, str, bytes | None, str], ...] = (
    ("a Git LFS pointer", "Fetch the data with `git lfs pull`.", rb"version https://git-lfs", ""),
    ("a web page", _AGAIN, rb"(?i)\s*(<\?xml[^>]*>\s*)?<(!doctype )?html", ""),
    (
        "a server's error message",
        _AGAIN,
        rb'\s*(<\?xml[^>]*>\s*)?<(\w+:)?(\w*ExceptionReport|Error)\b|\s*\{\s*"error"\s*:',
        "",
    ),
    ("HDF4", _ONE_PART, rb"\x0e\x03\x13\x01", ".hdf .hdf4 .he4"),
    ("HDF5 that is not NetCDF", _ONE_PART, None, ".h5 .he5 .hdf5"),
    ("GRIB", _TO_RASTER, rb"GRIB", ".grb .grb2 .grib .grib2"),
    ("an Esri ArcInfo grid or coverage", "Export it from a GIS as a GeoTIFF or GeoPackage.", None, ".adf"),
    ("an ArcInfo interchange file (E00)", _TO_VECTOR, rb"EXP  [01]", ".e00"),
    ("a Zarr store", _ONE_PART, None, ".zarr .zarray .zgroup .zmetadata"),
    ("ECW", _TO_RASTER, None, ".ecw"),
    ("MrSID", _TO_RASTER, rb"msid", ".sid"),
    ("an ER Mapper raster", _TO_RASTER, rb"DatasetHeader", ".ers"),
    ("an ENVI raster", _TO_RASTER, rb"ENVI\s", ".envi"),
    ("an IDRISI raster", _TO_RASTER, None, ".rst .rdc"),
    ("a SAGA grid", _TO_RASTER, None, ".sdat .sgrd .sg-grd-z"),
    ("a Surfer grid", _TO_RASTER, rb"DS(AA|BB|RB)", ""),
    ("a grid of R's raster package", _TO_RASTER, rb"\[general\]", ".gri"),
    ("a PCRaster map", _TO_RASTER, rb"RUU CROSS SYSTEM", ""),
    ("a PCIDSK raster", _TO_RASTER, rb"PCIDSK", ".pix"),
    ("DTED", _TO_RASTER, rb"UHL1", ".dt0 .dt1 .dt2"),
    ("a GRASS ASCII grid", _TO_RASTER, rb"north:\s", ""),
    ("a list of cells (XYZ)", _TO_RASTER, None, ".xyz"),
    ("a PNG picture", _PICTURE, rb"\x89PNG", ""),
    ("a JPEG picture", _PICTURE, rb"\xff\xd8\xff", ""),
    ("a GIF picture", _PICTURE, rb"GIF8", ""),
    ("a BMP picture", _PICTURE, None, ".bmp"),
    ("a PDF document", _PICTURE, rb"%PDF", ""),
    (
        "a set of map tiles (MBTiles or PMTiles)",
        "Give the data that they were drawn from.",
        rb"PMTiles",
        ".mbtiles",
    ),
    ("a point cloud (LAS)", "Grid it into a GeoTIFF in a GIS.", rb"LASF", ".las .laz"),
    (
        "an AutoCAD drawing (DWG)",
        "Save it as DXF, and convert that to a GeoPackage in a GIS.",
        rb"AC10\d\d",
        ".dwg",
    ),
    ("an AutoCAD drawing (DXF)", _TO_VECTOR, rb"\s*0\s+SECTION\s|AutoCAD Binary DXF", ".dxf"),
    ("a MicroStation drawing (DGN)", _TO_VECTOR, None, ".dgn"),
    ("an Access database or personal geodatabase", _TO_VECTOR, rb"....Standard (Jet|ACE) DB", ".mdb .accdb"),
    ("an Arrow or Feather table", "Save it as GeoParquet or a GeoPackage.", rb"ARROW1", ".feather .arrow"),
    ("OpenStreetMap's o5m", "Convert it to .osm.pbf with `osmium cat`.", rb"\xff\xe0\x04o5", ".o5m"),
    ("a Garmin file", "Export it as GPX, with BaseCamp or GPSBabel.", rb"MsRcf|.{8}\.FIT", ".fit .tcx"),
    (
        "R's own data file",
        "Save it from R as a GeoPackage or GeoTIFF.",
        rb"RD[XA]\d|X\n\0\0\0",
        ".rds .rdata .rda",
    ),
    ("a QGIS project, layer or style file", _POINTER, None, ".qgs .qgz .qlr .qml"),
    ("an ArcGIS project or layer file", _POINTER, None, ".mxd .aprx .lyr .lyrx .mapx .pitemx"),
    ("a 7-Zip archive", _UNPACK, rb"7z\xbc\xaf", ".7z .lpk .lpkx .mpk"),
    ("a RAR archive", _UNPACK, rb"Rar!", ".rar"),
    ("a Zstandard archive", _UNPACK, rb"\x28\xb5\x2f\xfd", ".zst"),
    ("a Unix compress (.Z) archive", _UNPACK, rb"\x1f\x9d", ""),
)


def is_failed_download(head: bytes) -> bool:
    return any(start and re.match(start, head) for _, _, start, _ in _FORMATS[:3])


def other_format(path: Path, head: bytes = b"") -> InputError | None:
    """The refusal of a known format, told by its first bytes or else by its name."""
    ending = path.suffix.lower() or path.name.lower()
    found = [entry for entry in _FORMATS if entry[2] and re.match(entry[2], head, re.DOTALL)]
    found += [entry for entry in _FORMATS if ending in entry[3].split()]
    is_raw = head and not head.startswith((b"PK", b"{"))
    if not found and is_raw and (path.with_suffix(".hdr").is_file() or Path(f"{path}.hdr").is_file()):
        found = [entry for entry in _FORMATS if ".envi" in entry[3]]
    if not found:
        return None
    what, remedy, *_ = found[0]
    return InputError(f"{path.name} is {what}, which is not read as a layer. {remedy.format(name=path.name)}")
