"""The folder that is filled. Each file arrives whole or not at all, and never over one that the user changed."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from geo_biomass.core.errors import InputError
from geo_biomass.sources.cache import cache_folder
from geo_biomass.sources.catalogue import DATA_SETS
from geo_biomass.sources.tables import csv_text

SOURCES_FILE = "sources.csv"
_LEDGER_FILE = ".fetched.json"
_WORK_FOLDER = ".fetching"


@dataclass(frozen=True)
class Source:
    """A row of sources.csv; then what tells a later fetch whether the file will still do."""

    role: str
    file: str
    data_set: str
    version: str
    year: int | None
    address: str
    date: str
    sha256: str
    licence: str
    citation: str
    credit: str
    legend: str
    unit: str
    mirror: str
    is_synthetic: bool
    warnings: list[str]
    place: str
    recipe: str


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.sources: dict[str, Source] = {}
        self._ours: dict[str, list[str]] = {}  # the hashes that fetch has given each file
        # With no ledger that can be read, every file there is the user's.
        with suppress(OSError, ValueError, TypeError, KeyError):
            ledger = json.loads((path / _LEDGER_FILE).read_bytes())
            sources = [Source(**source) for source in ledger["sources"]]
            self.sources = {each.role: each for each in sources if each.file == DATA_SETS[each.role].file}
            self._ours = dict(ledger["hashes"])

    def is_users(self, file: str) -> bool:
        path = self.path / file
        return os.path.lexists(path) and not (path.is_file() and sha256_of(path) in self._ours.get(file, ()))

    def is_current(self, role: str, recipe: str) -> bool:
        source = self.sources.get(role)
        if source is None or source.recipe != recipe or not (path := self.path / source.file).is_file():
            return False
        return sha256_of(path) == source.sha256

    def draft_of(self, file: str) -> Path:
        """Where to write a file until it is whole."""
        draft = self.path / _WORK_FOLDER / Path(file).name
        draft.parent.mkdir(parents=True, exist_ok=True)
        draft.unlink(missing_ok=True)
        return draft

    def put(self, draft: Path, file: str, source: Source | None = None) -> bool:
        """False if the user's file is in the way."""
        if self.is_users(file):
            return False
        # The ledger goes first, so that a crash in between never makes our file look like the user's.
        self._ours[file] = [*self._ours.get(file, [])[-3:], source.sha256 if source else sha256_of(draft)]
        if source:
            self.sources[source.role] = source
        self._save()
        (self.path / file).parent.mkdir(exist_ok=True)
        draft.replace(self.path / file)
        return True

    def put_text(self, file: str, text: str) -> Iterator[str]:
        """Beside a file that the user edited, what is new goes in `NAME.new.EXT`. Yields a warning if so."""
        draft = self.draft_of(file)
        draft.write_bytes(text.encode())
        is_news = sha256_of(draft) not in self._ours.get(file, [])[-1:]
        if not self.put(draft, file):
            beside = Path(file).with_suffix(f".new{Path(file).suffix}").as_posix()
            offer = (
                f" What fetch would have written is in {beside}."
                if is_news and self.put(draft, beside)
                else ""
            )
            yield f"{file} was edited, or is not from fetch, so it is kept.{offer}"

    def discard(self, file: str) -> None:
        if not self.is_users(file):
            (self.path / file).unlink(missing_ok=True)

    def list_sources(self) -> Iterator[str]:
        rows = [self._row(source) for role in DATA_SETS if (source := self.sources.get(role))]
        if rows := [row for row in rows if row]:
            yield from self.put_text(SOURCES_FILE, csv_text(rows))
        else:
            self.discard(SOURCES_FILE)

    def _row(self, source: Source) -> dict[str, object]:
        if not (path := self.path / source.file).is_file():
            return {}
        notes = ["Synthetic data, which only stands in for this data set."] * source.is_synthetic
        notes += [warning[0].upper() + warning[1:] for warning in source.warnings]
        if (now := sha256_of(path)) != source.sha256:
            notes.append(f"The file was changed after it was fetched with the hash {source.sha256}.")
        row = asdict(source) | {"sha256": now, "note": " ".join(notes)}
        return {
            key: cell
            for key, cell in row.items()
            if key not in ("is_synthetic", "warnings", "place", "recipe")
        }

    def _save(self) -> None:
        ledger = {"sources": [asdict(source) for source in self.sources.values()], "hashes": self._ours}
        draft = self.draft_of(_LEDGER_FILE)
        draft.write_text(json.dumps(ledger, indent=1), "utf-8")
        draft.replace(self.path / _LEDGER_FILE)


@contextmanager
def opened(path: Path) -> Iterator[Folder]:
    name = hashlib.sha256(os.fsencode(path.resolve())).hexdigest()[:32]
    cache_folder().mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(cache_folder() / f"{name}.lock", timeout=0):
            try:
                yield Folder(path)
            finally:
                shutil.rmtree(path / _WORK_FOLDER, ignore_errors=True)
    except Timeout:
        raise InputError(f"Another fetch is filling {path}. Wait for it, or choose another folder.") from None
