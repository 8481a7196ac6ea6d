"""Finding the files that a project names."""

import os
import re
import unicodedata
from pathlib import Path

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import listing, nearest
from geo_biomass.inputs.reading import Reading

# A URL, one of GDAL's virtual file systems, or a Windows share.
_REMOTE = re.compile(r"^[a-z][a-z0-9+.-]+://|^[\\/]vsi[a-z0-9_]*[\\/?]|^[\\/]{2}[^\\/]", re.IGNORECASE)


def is_remote(written: str) -> bool:
    return bool(_REMOTE.match(written.strip()))


def local_path(given: object, reading: Reading) -> Path:
    """Where a path points, whichever system it was written on. It need not exist."""
    if not isinstance(given, str | os.PathLike) or not str(given).strip() or "\0" in str(given):
        raise InputError(f"{str(given)[:60]!r} is not a path. Give the file's path in quotes.")
    written = str(os.fspath(given)).strip()
    if is_remote(written) and not reading.allow_remote:
        raise InputError(
            f"{written} is not a local file. Download it and give its path, or, for a layer in a project "
            "that you trust, allow the network with --allow-remote."
        )
    if written[:2] in ("~/", "~\\"):
        written = os.path.expanduser(f"~/{written[2:]}")  # noqa: PTH111 (it does not raise where there is no home)
    as_written = reading.folder / written
    if os.path.exists(as_written):  # noqa: PTH110 (unlike Path.exists, it takes any name without raising)
        return as_written
    return _as_spelt_on_disk(reading.folder / written.replace("\\", "/"))


def _as_spelt_on_disk(path: Path) -> Path:
    """Windows and macOS ignore case and the form of accents, so projects made there rely on that."""
    if os.path.exists(path) or path.parent == path:  # noqa: PTH110
        return path
    folder = _as_spelt_on_disk(path.parent)
    matches = [name for name in _names_in(folder) if _key(name) == _key(path.name)]
    return folder / (matches[0] if len(matches) == 1 else path.name)


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _names_in(folder: Path) -> list[str]:
    try:
        return [entry.name for entry in folder.iterdir()]
    except OSError:
        return []


def existing_path(given: object, reading: Reading) -> Path:
    """A file or folder that is there."""
    path = local_path(given, reading)
    if not os.path.exists(path):  # noqa: PTH110
        close = nearest(path.name, _names_in(path.parent))
        guess = f"Did you mean {listing(close, 'or')}? " if close else ""
        raise InputError(
            f"{given} was not found (looked for {path.absolute()}). {guess}"
            "Correct the path: it starts from the project file's folder, or in Python from the working folder."
        )
    return path


def existing_file(given: object, reading: Reading) -> Path:
    """A file that is there, recorded for the manifest."""
    path = existing_path(given, reading)
    if not path.is_file():
        raise InputError(f"{given} is a folder or a device, not a file. Give the path of the file itself.")
    reading.record(path)
    return path
