"""The plugin's own files beside the results: the project file, and copies of layers that exist only in QGIS."""

from __future__ import annotations

import hashlib
import itertools
import json
import os
import shutil
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Iterator, Sequence

from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QLockFile

_COPIES = "inputs"
_HEADING = "# Written by the QGIS plugin, which replaces this file only until you edit it. Check: {}\n"


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._made: list[Path] = []

    def keep(self, files: Sequence[Path]) -> Path:
        """Copy a layer's files, and return the first. Its folder is named by content, so nothing is replaced."""
        digest = _sha256(files[0])[:8]
        for name in _numbered(digest):
            copies = [self.folder / _COPIES / name / file.name for file in files]
            if not copies[0].parent.exists():
                self.make_folder(copies[0].parent)
                self._made += copies
                for file, copy in zip(files, copies):
                    shutil.copyfile(file, copy)
            if all(copy.is_file() and _sha256(copy) == _sha256(file) for file, copy in zip(files, copies)):
                break
        return copies[0]

    def make_folder(self, folder: Path) -> None:
        self._made += [path for path in reversed([folder, *folder.parents]) if not path.exists()]
        folder.mkdir(parents=True, exist_ok=True)

    def remove_what_was_made(self) -> None:
        for path in reversed(self._made):
            with suppress(OSError):
                path.rmdir() if path.is_dir() else path.unlink()

    @contextmanager
    def project_file(self, section: str, settings: str) -> Iterator[Path]:
        """It replaces only the same form's unedited file, which comes back if the block fails."""
        for name in _numbered("project"):
            path = self.folder / f"{name}.toml"
            self._settle(path)
            if not os.path.lexists(path) or (
                _is_unedited(path) and f"\n[{section}]\n".encode() in path.read_bytes()
            ):
                break
        if path.exists():
            path.replace(_set_aside(path))
        else:
            self._made.append(path)
        try:
            path.write_bytes(_with_heading(settings.encode()))
            yield path
        finally:
            if self._is_recorded(path):  # Cancel may come just as the results have been moved in
                self._made.clear()
            self._settle(path)

    def _settle(self, path: Path) -> None:
        """Of a new project file and the one set aside for it, keep that which the results are from."""
        earlier = _set_aside(path)
        if not earlier.exists():
            return
        if self._is_recorded(path):
            earlier.unlink()
        elif not os.path.lexists(path) or _is_unedited(path) or not path.stat().st_size:
            earlier.replace(path)

    def _is_recorded(self, path: Path) -> bool:
        try:
            manifest = json.loads((self.folder / "manifest.json").read_bytes())
            return bool(manifest["project"]["sha256"] == _sha256(path))
        except (OSError, ValueError, KeyError, TypeError):
            return False


@contextmanager
def opened(folder: Path) -> Iterator[Workspace]:
    """One form at a time may use a folder. If the block fails, the folder is left as it was."""
    workspace = Workspace(folder)
    lock = QLockFile(str(folder / ".geo-biomass-qgis.lock"))
    lock.setStaleLockTime(0)  # so that only the end of its process frees it, however long a run takes
    try:
        workspace.make_folder(folder)
        if not lock.tryLock(0) and lock.error() == QLockFile.LockError.LockFailedError:
            raise QgsProcessingException(
                f"Another run is writing to {folder}. Wait for it, or choose another."
            )
        try:
            yield workspace
        finally:
            lock.unlock()
    except BaseException as error:
        workspace.remove_what_was_made()
        if isinstance(error, OSError):
            raise QgsProcessingException(
                f"{error.filename or folder} could not be written ({error.strerror}). Check the disk's free "
                "space and the permissions, or choose another folder."
            ) from None
        raise


def _numbered(name: str) -> Iterator[str]:
    return itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))


def _set_aside(path: Path) -> Path:
    return path.with_name(f".{path.name}.earlier")


def _with_heading(settings: bytes) -> bytes:
    return _HEADING.format(hashlib.sha256(settings).hexdigest()[:12]).encode() + settings


def _is_unedited(path: Path) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    content = path.read_bytes()
    return content == _with_heading(content.partition(b"\n")[2])


def _sha256(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        for block in iter(lambda: file.read(2**20), b""):
            digest.update(block)
    return digest.hexdigest()
