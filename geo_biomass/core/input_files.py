"""The files that a run read, as they were when it read them."""

import hashlib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from geo_biomass.core.errors import InputError

_WORTH_REMEMBERING_BYTES = 50 * 10**6


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@dataclass(frozen=True)
class InputFile:
    """A file and the marks that any edit would change. A raster `is_streamed`: it is read as the work goes."""

    path: Path
    marks: tuple[int, ...]
    is_streamed: bool = False

    @classmethod
    def seen_now(cls, path: Path, is_streamed: bool = False) -> "InputFile":
        return cls(path.absolute(), _marks(path), is_streamed)

    def require_unchanged(self) -> None:
        if _marks(self.path) != self.marks:
            raise InputError(
                f"{self.path} was changed, moved or removed while it was being read, so the figures could mix "
                "two versions of it. Nothing was written. Leave it as it is, and run again."
            )

    def sha256(self) -> str:
        """The hash of what was read, which only an unchanged file can give."""
        self.require_unchanged()
        try:
            digest = _remembered(self) if self.marks[0] > _WORTH_REMEMBERING_BYTES else sha256(self.path)
        except OSError as error:
            raise InputError(
                f"{self.path} cannot be read ({error.strerror}). Check its permissions."
            ) from None
        self.require_unchanged()
        return digest


def _marks(path: Path) -> tuple[int, ...]:
    try:
        found = path.stat()
    except OSError:
        return ()
    return found.st_size, found.st_mtime_ns, found.st_ino


@lru_cache(maxsize=4096)  # a notebook gives the same large rasters to one call after another
def _remembered(file: InputFile) -> str:
    return sha256(file.path)
