"""A raster file's cells, read a window at a time. This is on the overlay's hot path."""

from __future__ import annotations

import os
import socket
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio._err import CPLE_BaseError
from rasterio.env import get_gdal_config, set_gdal_config
from rasterio.errors import CRSError, RasterioError

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files.remote import remote_dataset
from geo_biomass.inputs.layers.rasters.watching import watched

GDAL_ERRORS = (RasterioError, CPLE_BaseError, CRSError, UnicodeError)  # rasterio lets all of these through
LEAST_CACHE_BYTES = 64 * 2**20
MOST_CACHE_BYTES = 256 * 2**20
_STRIP_ROWS_CACHED = (
    2500  # two bands of tiles, so that neighbouring tiles do not decode the same strips again
)
_needed_cache_bytes = 0


@contextmanager
def gdal_guard(allow_remote: bool) -> Iterator[None]:
    """A second line of defence, behind the checks of `formats` and `vrt`."""
    options: dict[str, Any] = {"GDAL_VRT_ENABLE_PYTHON": "NO", "GDAL_PAM_ENABLED": "YES"}
    if not allow_remote:
        options["CPL_VSIL_CURL_ALLOWED_FILENAME"] = "none"
    with warnings.catch_warnings(), rasterio.Env(**options):
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        yield


def cache_bytes_for(block_width: int, width: int, dtype: np.dtype[Any]) -> int:
    strips = _STRIP_ROWS_CACHED * width * dtype.itemsize if block_width >= width else 0
    return min(max(LEAST_CACHE_BYTES, strips), MOST_CACHE_BYTES)


def cap_cache(cache_bytes: int) -> None:
    """GDAL would keep up to 5 % of the machine's memory in blocks that are read once. The user's own cap stands."""
    global _needed_cache_bytes
    _needed_cache_bytes = max(_needed_cache_bytes, cache_bytes)
    if "GDAL_CACHEMAX" not in os.environ and get_gdal_config("GDAL_CACHEMAX") != _needed_cache_bytes:
        set_gdal_config("GDAL_CACHEMAX", _needed_cache_bytes)


def damaged(name: str, error: BaseException | str) -> InputError:
    cause = getattr(error, "__cause__", None) or error
    return InputError(
        f"{name} is cut short (truncated) or damaged, and cannot be read ({str(cause)[:200].rstrip('.')}). "
        "Download or copy it again."
    )


@dataclass(frozen=True)
class Masks:
    """What marks a band's cells as empty. GDAL heeds an alpha band only if it is last, of bytes, and all there is."""

    has_gdal_mask: bool = False
    alpha_bands: tuple[int, ...] = ()

    def __bool__(self) -> bool:
        return self.has_gdal_mask or bool(self.alpha_bands)


@dataclass(eq=False)
class FileCells:
    """Each thread opens its own handle, since GDAL's are not thread-safe. Full-size reads never use overviews."""

    name: str
    address: str  # what GDAL opens
    driver: str | None
    band: int
    dtype: np.dtype[Any]
    sizes: tuple[
        tuple[str, int], ...
    ] = ()  # of the files behind it, by which a worker knows that it has the same
    masked_as: float | None = None  # what cells outside the file's mask are given
    cache_bytes: int = LEAST_CACHE_BYTES
    masks: Masks = Masks()
    is_remote: bool = False
    copied_from: str = ""  # the URL, if the file is a temporary copy
    _handles: threading.local = field(default_factory=threading.local, init=False, repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return FileCells, tuple(getattr(self, item.name) for item in fields(self) if item.init)

    def read(self, row: int, column: int, height: int, width: int) -> NDArray[Any]:
        window = ((row, row + height), (column, column + width))
        out = np.empty((height, width), self.dtype)
        cells = self._asked(lambda dataset: dataset.read(self.band, window=window, out=out))
        if self.masked_as is not None:
            cells[self.masked(row, column, height, width)] = self.masked_as
        return cells

    def masked(self, row: int, column: int, height: int, width: int) -> NDArray[np.bool_]:
        window = ((row, row + height), (column, column + width))

        def read(dataset: Any) -> NDArray[Any]:
            shown = [dataset.read(band, window=window) > 0 for band in self.masks.alpha_bands]
            shown += [dataset.read_masks(self.band, window=window) > 0] if self.masks.has_gdal_mask else []
            return np.asarray(~np.all(shown, axis=0))

        return self._asked(read)

    def _asked(self, question: Callable[[Any], NDArray[Any]]) -> NDArray[Any]:
        handles = vars(self._handles)

        def ask() -> NDArray[Any]:
            if "dataset" not in handles:
                handles["dataset"] = self._open()
            return question(handles["dataset"])

        try:
            return watched(self.name, ask, GDAL_ERRORS) if self.is_remote else ask()
        except GDAL_ERRORS as error:
            raise damaged(self.name, error) from None
        except BaseException:
            handles.pop("dataset", None)  # a stalled read may still hold it
            raise

    def close(self) -> None:
        """Give up this thread's handle. The next read opens another."""
        if dataset := vars(self._handles).pop("dataset", None):
            dataset.close()

    def _open(self) -> Any:
        for path, size in self.sizes:
            if not os.path.isfile(path) and self.copied_from:  # noqa: PTH113 (a worker on another machine)
                return self._open_own_copy(path)
            if not os.path.isfile(path) or os.path.getsize(path) != size:  # noqa: PTH113, PTH202
                raise InputError(
                    f"{self.name} is missing or has changed on {socket.gethostname()} (looked for {path}). Every "
                    "worker of a cluster must see the same file at the same path: use a shared folder, or run "
                    "without a scheduler."
                )
        cap_cache(self.cache_bytes)
        with rasterio.Env(GDAL_VRT_ENABLE_PYTHON="NO", GDAL_PAM_ENABLED="YES"):
            return rasterio.open(self.address, driver=self.driver, sharing=False)

    def _open_own_copy(self, path: str) -> Any:
        address = self.address.replace(path, str(_own_copy(self.copied_from)))
        return rasterio.open(address, driver=self.driver, sharing=False)


@cache
def _own_copy(url: str) -> Path:
    return remote_dataset(url, is_raster=True).path
