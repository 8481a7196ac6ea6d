"""Each file is only the first bytes of its format."""

import zipfile

import pytest

from tests.layer_making import refusal, written


@pytest.mark.parametrize(
    ("name", "start", "words"),
    [
        ("a.hdf", b"\x0e\x03\x13\x01", "HDF4"),
        ("a.tif", b"\x0e\x03\x13\x01", "HDF4"),
        ("a.h5", b"\x89HDF\r\n\x1a\n", "HDF5"),
        ("a.grb2", b"GRIB", "GRIB"),
        ("a.ecw", b"e\x02", "ECW"),
        ("a.dwg", b"AC1032", "DWG"),
        ("a.mdb", b"\0\1\0\0Standard Jet DB", "personal geodatabase"),
        ("a.qgz", b"PK\x03\x04", "QGIS project"),
        ("a.rar", b"Rar!", "RAR"),
        ("a.png", b"\x89PNG", "PNG picture"),
        ("grid/hdr.adf", b"GRID1.2", "ArcInfo grid"),
        ("a.zarr/.zgroup", b"{}", "Zarr"),
        ("granules/a.hdf", b"\x0e\x03\x13\x01", "HDF4"),
        ("a.geojson", b'{"error": {"code": 400}}', "server's error"),
        ("a.gml", b'<?xml version="1.0"?><ows:ExceptionReport>', "server's error"),
        ("a.csv", b"<!DOCTYPE html>", "web page"),
    ],
)
def test_a_known_format_is_named_and_never_called_damaged(tmp_path, name, start, words):
    written(tmp_path / name, start + bytes(300))
    message = refusal(tmp_path / name.partition("/")[0], "classes")
    assert (words in message, "damaged" in message) == (True, False)


def test_so_is_one_in_an_archive_or_with_a_header_beside_it(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("MCD12Q1.hdf", b"\x0e\x03\x13\x01")
    assert "gdalinfo MCD12Q1.hdf" in refusal(tmp_path / "a.zip", "classes")
    written(tmp_path / "b.hdr", "ENVI\n")
    assert "ENVI raster" in refusal(written(tmp_path / "b.dat", b"\1\2"), "classes")
