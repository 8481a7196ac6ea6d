"""A raster's side files, which GDAL opens unasked, and proof that the raster itself is whole."""

from __future__ import annotations

import math
import os
import warnings
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files.formats import ERDAS_START, TIFF_STARTS, Dataset, head_of, link_refusal
from geo_biomass.inputs.layers.rasters.file_cells import damaged
from geo_biomass.inputs.layers.request import LayerRequest

_OPENED_AS_RASTERS = (".ovr", ".msk", ".aux", ".rrd")
_READ_BESIDE = (".tfw", ".tifw", ".wld", ".j2w", ".prj", ".hdr", ".ige")
_MOST_BLOCKS_CHECKED = 64


@lru_cache(maxsize=8)
def _files_by_stem(folder: Path, _modified: int) -> dict[str, list[str]]:
    by_stem: dict[str, list[str]] = {}
    for name in sorted(os.listdir(folder)):  # noqa: PTH208
        by_stem.setdefault(name.lower().partition(".")[0], []).append(name)
    return by_stem


def vetted_files(dataset: Dataset, request: LayerRequest) -> list[Path]:
    """The file and the side files that affect its reading. One that could be a link in disguise is refused."""
    path = dataset.path
    names = _files_by_stem(path.parent.absolute(), path.parent.stat().st_mtime_ns)
    files = [path]
    for name in names.get(path.name.lower().partition(".")[0], ()):
        side, lower = path.with_name(name), name.lower()
        if not lower.startswith(f"{path.stem.lower()}.") or side == path or not side.is_file():
            continue
        if lower.endswith(_OPENED_AS_RASTERS) and not head_of(side, 16).startswith(
            (*TIFF_STARTS, ERDAS_START)
        ):
            if side.stat().st_size and not request.reading.allow_remote:
                raise InputError(
                    f"{name}, beside {path.name}, is not the image that its name claims. Remove it."
                )
        elif (
            lower.removeprefix(path.name.lower()) in (".aux.xml", ".msk", ".prj")
            or lower[len(path.stem) :] in _READ_BESIDE
        ):
            files.append(side)
    return files


def check_whole(dataset: Any, path: Path, request: LayerRequest) -> None:
    """Refuse a file that is cut short. Some formats would read as zeros past the cut."""
    if dataset.tags(ns="OVERVIEWS") and not request.reading.allow_remote:  # GDAL would open whatever it names
        raise link_refusal(f"The OVERVIEW_FILE of {path.name}")
    size = path.stat().st_size
    if dataset.driver == "GTiff":
        needed = _end_of_blocks(dataset)
    elif dataset.driver == "EHdr":
        needed = dataset.count * dataset.width * dataset.height * np.dtype(dataset.dtypes[0]).itemsize
    else:
        needed = 0
    if size < needed:
        raise damaged(path.name, f"it has {size:,} bytes, but its cells run to {needed:,}")
    if head_of(path, 4) in (b"CDF\x01", b"CDF\x02") and not _is_whole_classic_netcdf(path):
        raise damaged(path.name, "it is smaller than its header says")


def _end_of_blocks(dataset: Any) -> int:
    """Where the last blocks end. Writers put them last; any others that are missing fail when they are read."""
    rows, columns = dataset.block_shapes[0]
    across = math.ceil(dataset.width / columns)
    count = across * math.ceil(dataset.height / rows)
    for block in range(count - 1, max(-1, count - 1 - _MOST_BLOCKS_CHECKED), -1):
        place = f"{block % across}_{block // across}"
        offset, size = (
            dataset.get_tag_item(f"BLOCK_{item}_{place}", "TIFF", dataset.count)
            for item in ("OFFSET", "SIZE")
        )
        if offset and size:
            return int(offset) + int(size)
    return 0


def _is_whole_classic_netcdf(path: Path) -> bool:
    from scipy.io import netcdf_file

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            netcdf_file(path, mmap=True).close()  # it maps each variable, and fails on one past the end
        except (ValueError, TypeError, IndexError):
            return False
    return True
