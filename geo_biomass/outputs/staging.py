"""Changing several files of a folder as one step, which a failure or a killed process cannot leave half done."""

import errno
import json
import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from geo_biomass.core.errors import OutputError

_SUFFIX = ".geo-biomass-partial"


@dataclass(frozen=True)
class Stage:
    """A work folder on the same disk as `target`. Files are written to `new`, and replaced ones wait in `old`."""

    target: Path
    work: Path

    @property
    def new(self) -> Path:
        return self.work / "new"

    @property
    def old(self) -> Path:
        return self.work / "old"

    @property
    def _journal(self) -> Path:
        return self.work / "journal.json"

    def commit(self, moves: Sequence[tuple[Path, Path]]) -> None:
        """Make the renames in order. The journal lets `undo` take back any that were made."""
        draft = self._journal.with_suffix(".draft")
        steps = [[os.path.relpath(path, self.work) for path in move] for move in moves]
        draft.write_text(json.dumps(steps), encoding="utf-8")
        sync_to_disk(draft)
        draft.replace(self._journal)
        sync_to_disk(self.work)
        for source, destination in moves:
            destination.parent.mkdir(parents=True, exist_ok=True)
            source.rename(destination)
        sync_to_disk(*{destination.parent for _, destination in moves})
        self._journal.unlink()

    def undo(self) -> None:
        """Put the folder back as it was before an unfinished `commit`."""
        if not self._journal.exists():
            return
        # A folder that the user has since deleted stays deleted.
        steps = json.loads(self._journal.read_text(encoding="utf-8")) if self.target.exists() else []
        for step in reversed(steps):
            source, destination = (Path(os.path.normpath(self.work / name)) for name in step)
            if (
                self._holds(source)
                and self._holds(destination)
                and destination.exists()
                and not source.exists()
            ):
                destination.rename(source)
        self._journal.unlink()

    def _holds(self, path: Path) -> bool:
        return any(path.resolve().is_relative_to(folder) for folder in (self.target, self.work))

    def clear(self) -> None:
        self.undo()
        for folder in (self.new, self.old):
            shutil.rmtree(folder, ignore_errors=True)


def sync_to_disk(*paths: Path) -> None:
    """Have files and folders stored for good. A network drive may report only now that it is full."""
    for path in paths:
        if path.is_dir() and sys.platform == "win32":  # which cannot open a folder
            continue
        descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
        try:
            os.fsync(descriptor)
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some file systems have no such call
                raise
        finally:
            os.close(descriptor)


def _work_folder(target: Path) -> Path:
    """Beside the target, so that even a killed run leaves nothing in it; inside it where that cannot be."""
    beside = target.parent / f".{target.name}{_SUFFIX}"
    if not target.exists() or (os.access(target.parent, os.W_OK) and not os.path.ismount(target)):
        return beside
    return target / _SUFFIX


def _try_lock(file: BinaryIO) -> bool:
    """The system drops this lock when its process dies, so a killed run never blocks the next."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # some network drives have no locks
        return True
    return True


@contextmanager
def staged(target: Path) -> Iterator[Stage]:
    """An empty stage for `target`, after undoing whatever a killed run left. It is removed afterwards."""
    target = target.resolve()
    stage = Stage(target, _work_folder(target))
    if stage.work.is_symlink():
        raise OutputError(f"{stage.work} is a link where a work folder belongs. Remove it.")
    stage.work.mkdir(parents=True, exist_ok=True)
    lock = stage.work / "lock"
    locked = False
    try:
        with lock.open("ab") as file:
            if not (locked := _try_lock(file)):
                raise OutputError(
                    f"Another run is writing to {target}. Wait for it, or choose another folder."
                )
            try:
                stage.clear()
                stage.new.mkdir()
                yield stage
            finally:
                stage.clear()
    finally:
        if locked:
            with suppress(OSError):
                lock.unlink()
                stage.work.rmdir()


def recover(target: Path) -> None:
    """Undo what a killed run left half done, if anything."""
    if _work_folder(target.resolve()).exists():
        with staged(target):
            pass
