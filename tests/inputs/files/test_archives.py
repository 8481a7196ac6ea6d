"""Compressed files give what the plain ones do, and a full temporary folder is not blamed on them."""

import bz2
import errno
import gzip
import lzma
import os
import tarfile
import zipfile
from pathlib import Path

import pytest
from affine import Affine
from shapely import box

from geo_biomass.inputs.files import archives
from tests.layer_making import TEN_METRES, cells_of, features, opened, raster, refusal, saved, written


def compressed(path, ending=".gz", compress=gzip.compress):
    packed = written(path.with_name(path.name + ending), compress(path.read_bytes()))
    path.unlink()
    return packed


@pytest.mark.parametrize(
    ("ending", "compress"),
    [(".gz", gzip.compress), (".bz2", bz2.compress), (".xz", lzma.compress), ("_", gzip.compress)],
)
def test_a_compressed_raster_whole_and_cut(tmp_path, ending, compress):
    path = compressed(raster(tmp_path / "a.tif", [[1, 2]]), ending, compress)
    layer, reading = opened(path, "classes")
    assert (cells_of(layer), reading.files) == ([[1, 2]], [path])
    assert "cut short" in refusal(written(path, path.read_bytes()[:-9]), "classes")


def test_side_files_come_along_compressed_or_not(tmp_path):
    saved(features(box(0, 0, 1, 1), name=["a"]), tmp_path / "a.shp")
    compressed(tmp_path / "a.dbf")
    layer, reading = opened(compressed(tmp_path / "a.shp"), id="name")
    assert (layer.frame["name"][0], layer.crs.to_epsg()) == ("a", 6933)
    assert set(reading.files) == set(tmp_path.iterdir())


@pytest.mark.parametrize("given", ["tiles", "tiles/*.gz", "all.tar.gz", "all.tar", "all.zip"])
def test_compressed_tiles_in_any_container(tmp_path, given):
    (folder := tmp_path / "tiles").mkdir()
    tiles = [
        compressed(raster(folder / f"{n}.tif", [[n]], TEN_METRES * Affine.translation(n, 0))) for n in (1, 2)
    ]
    if given.startswith("all.tar"):
        with tarfile.open(tmp_path / given, "w:gz" if given.endswith("gz") else "w") as archive:
            archive.add(folder, "../tiles")
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for tile in tiles:
            archive.write(tile, tile.name)
    assert cells_of(opened(tmp_path / given, "classes")[0]) == [[1, 2]]


def test_a_tar_file_cut_between_its_members_is_refused(tmp_path):
    with tarfile.open(path := tmp_path / "a.tar", "w") as archive:
        archive.add(raster(tmp_path / "a.tif", [[1]]), "a.tif")
        end = archive.offset
    assert "cut short" in refusal(written(path, path.read_bytes()[:end]), "classes")


def test_a_compressed_file_cannot_expand_without_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "ANY_EXPANSION_BYTES", 10**6)
    assert "would expand to over" in refusal(written(tmp_path / "a.tif.gz", gzip.compress(bytes(5 * 10**6))))


def test_a_rare_method_of_compression_is_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_LZMA) as archive:
        archive.writestr("a.tif", "cells")
    assert "compressed by LZMA" in refusal(tmp_path / "a.zip")


@pytest.mark.parametrize("name", ["a.tif.gz", "a.geojson"])
def test_a_full_temporary_folder_is_blamed(tmp_path, monkeypatch, name):
    compressed(raster(tmp_path / "a.tif", [[1]]))
    written(tmp_path / "a.geojson", features(box(0, 0, 1, 1)).to_json().encode("utf-16"))
    open_path = Path.open

    def open_unless_writing(path, mode="r", *more, **options):
        if mode in ("xb", "wb"):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return open_path(path, mode, *more, **options)

    monkeypatch.setattr(Path, "open", open_unless_writing)
    message = refusal(tmp_path / name, "classes")
    assert ("temporary folder" in message, "TMPDIR" in message, "damaged" in message) == (True, True, False)
