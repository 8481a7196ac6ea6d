"""A raster file's cells, read a window at a time. This is on the overlay's hot path."""

from __future__ import annotations

import os
import socket
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio._err import CPLE_BaseError
from rasterio.env import get_gdal_config, set_gdal_config
from rasterio.errors import CRSError, RasterioError

from geo_biomass.core.errors import InputError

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
    _handles: threading.local = field(default_factory=threading.local, init=False, repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return FileCells, tuple(getattr(self, item.name) for item in fields(self) if item.init)

    def read(self, row: int, column: int, height: int, width: int) -> NDArray[Any]:
        dataset = getattr(self._handles, "dataset", None) or self._open()
        window = ((row, row + height), (column, column + width))
        try:
            cells: NDArray[Any] = dataset.read(
                self.band, window=window, out=np.empty((height, width), self.dtype)
            )
            if self.masked_as is not None:
                cells[dataset.read_masks(self.band, window=window) == 0] = self.masked_as
        except GDAL_ERRORS as error:
            raise damaged(self.name, error) from None
        return cells

    def close(self) -> None:
        """Give up this thread's handle. The next read opens another."""
        if dataset := vars(self._handles).pop("dataset", None):
            dataset.close()

    def _open(self) -> Any:
        for path, size in self.sizes:
            if not os.path.isfile(path) or os.path.getsize(path) != size:  # noqa: PTH113, PTH202
                raise InputError(
                    f"{self.name} is missing or has changed on {socket.gethostname()} (looked for {path}). Every "
                    "worker of a cluster must see the same file at the same path: use a shared folder, or run "
                    "without a scheduler."
                )
        cap_cache(self.cache_bytes)
        try:
            with rasterio.Env(GDAL_VRT_ENABLE_PYTHON="NO", GDAL_PAM_ENABLED="YES"):
                self._handles.dataset = rasterio.open(self.address, driver=self.driver, sharing=False)
        except GDAL_ERRORS as error:
            raise damaged(self.name, error) from None
        return self._handles.dataset
