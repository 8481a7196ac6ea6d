"""A raster file's cells, read a window at a time."""

import threading
from typing import Any

import rasterio


class FileCells:
    def __init__(self, name: str, path: str, driver: str, band: int, dtype: Any) -> None:
        self.name, self.path, self.driver, self.band, self.dtype = name, path, driver, band, dtype
        self._local = threading.local()

    def __reduce__(self) -> Any:
        return FileCells, (self.name, self.path, self.driver, self.band, self.dtype)

    def read(self, row: int, column: int, height: int, width: int) -> Any:
        if not hasattr(self._local, "dataset"):
            self._local.dataset = rasterio.open(self.path)
        return self._local.dataset.read(self.band, window=((row, row + height), (column, column + width)))
