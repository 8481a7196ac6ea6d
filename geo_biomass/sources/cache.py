"""Remote files, whole or in pieces, by way of a cache. What has arrived is never asked for again."""

from __future__ import annotations

import csv
import datetime
import hashlib
import json
import os
import re
import shutil
import sqlite3
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import unquote, urlsplit
from xml.etree.ElementTree import ParseError

import platformdirs
from filelock import FileLock
from rasterio.errors import RasterioError
from shapely.errors import ShapelyError
from urllib3 import BaseHTTPResponse
from urllib3.exceptions import ProtocolError

from geo_biomass.core.execution import current_execution
from geo_biomass.inputs.files.formats import head_of
from geo_biomass.sources.addresses import Mirror, ServiceError, failure, file_in
from geo_biomass.sources.catalogue import Format
from geo_biomass.sources.client import SYNTHETIC_HEADER, Client, check_start, length_of, range_of, stamp_of

T = TypeVar("T")

PIECE_BYTES = 2**14
_MOST_PIECES_AT_ONCE = 512
_CHUNK_BYTES = 2**16
_MOST_BYTES: dict[Format, float] = {"JSON": 10**8, "VRT": 10**8, "text": 10**8, "GeoJSON": 2 * 10**9}
# What reading a damaged file, or a reply of another shape, can raise.
_UNREADABLE = (
    *(ValueError, LookupError, TypeError, AttributeError, ArithmeticError, EOFError, RuntimeError),
    *(RasterioError, ShapelyError, ParseError, csv.Error, zipfile.BadZipFile, zlib.error),
)


def cache_folder() -> Path:
    return Path(
        os.environ.get("GEO_BIOMASS_CACHE") or platformdirs.user_cache_dir("geo-biomass")
    ).expanduser()


@dataclass(frozen=True)
class Origin:
    asked: str
    address: str  # after any redirects
    date: str
    is_synthetic: bool = False
    stamp: str = ""

    @classmethod
    def of(cls, asked: str, address: str, reply: BaseHTTPResponse | None = None) -> Origin:
        today = datetime.date.today().isoformat()
        if reply is None:
            return cls(asked, address, today)
        return cls(asked, address, today, SYNTHETIC_HEADER in reply.headers, stamp_of(reply))


@dataclass(frozen=True)
class Download:
    path: Path
    origin: Origin


class Cache:
    """Each address has a folder named by a hash, so no reply chooses a path. Each mirror has its own."""

    def __init__(self, mirror: Mirror, *, refresh: bool = False) -> None:
        self.mirror, self.client, self.folder = mirror, Client(mirror), cache_folder()
        self._refresh = refresh
        self._seen: set[str] = set()
        self._sizes: dict[str, int | None] = {}

    def place_of(self, address: str) -> Path:
        place = self.folder / hashlib.sha256(f"{self.mirror} {address}".encode()).hexdigest()[:32]
        if self._refresh and address not in self._seen:
            shutil.rmtree(place, ignore_errors=True)
        self._seen.add(address)
        return place

    @contextmanager
    def reading(self, address: str) -> Iterator[None]:
        """A file that proves unreadable in this block is blamed on its service, and leaves the cache."""
        try:
            yield
        except ServiceError:
            raise
        except _UNREADABLE as error:
            shutil.rmtree(self.place_of(address), ignore_errors=True)
            cause = (
                f"it lacks {error}" if isinstance(error, KeyError) else str(error.__cause__ or error)[:200]
            )
            what = (
                f"answered 200, but the file is cut short, damaged or not as documented ({cause.rstrip('.')})"
            )
            raise failure(address, what, 200) from None

    def ask(
        self,
        address: str,
        take: Callable[[BaseHTTPResponse, str], T],
        headers: Callable[[], Mapping[str, str]],
    ) -> T:
        """A file that was absent is always asked for again. Only with no connection does its 404 still stand."""
        mark = self.place_of(address) / "absent"
        try:
            taken = self.client.ask(address, take, headers)
        except ServiceError as error:
            if error.status == 404:
                mark.touch()
            elif mark.exists() and self.client.is_unreachable(address):
                raise failure(address, "answered 404 when it could last be reached", 404) from None
            raise
        mark.unlink(missing_ok=True)
        return taken

    def held(self, address: str) -> Download | None:
        """The whole file, if it needs no transfer."""
        if self.mirror.folder:
            return Download(file_in(self.mirror.folder, address), Origin.of(address, address))
        path = self._path_of(address)
        with suppress(OSError, ValueError, TypeError, KeyError):
            about = json.loads(path.with_name("about.json").read_bytes())
            if about.pop("bytes") == path.stat().st_size:
                return Download(path, Origin(**about))
        return None

    def bytes_to_get(self, address: str) -> int | None:
        """None where the service does not say. Asking is a courtesy, so only a 404 in a folder is an error."""
        if self.held(address):
            return 0
        if address not in self._sizes:
            self._sizes[address] = None
            with suppress(ServiceError):
                size = self.client.ask(
                    address, lambda reply, _: length_of(reply), method="HEAD", patient=False
                )
                self._sizes[address] = size
        return self._sizes[address]

    def whole(self, address: str, expected: Format) -> Download:
        if not (found := self.held(address)):
            (place := self.place_of(address)).mkdir(parents=True, exist_ok=True)
            with FileLock(place / "lock"):
                found = self.held(address) or self._download(address, expected)
        check_start(head_of(found.path), expected, address)
        return found

    def json(self, address: str, expected: Format = "JSON") -> tuple[Any, Origin]:
        found = self.whole(address, expected)
        with self.reading(address):
            return json.loads(found.path.read_bytes()), found.origin

    def _path_of(self, address: str) -> Path:
        name = re.sub(r"[^\w.-]", "_", unquote(urlsplit(address).path).rpartition("/")[2], flags=re.ASCII)
        return self.place_of(address) / f"_{name[-80:].rstrip('.')}"

    def _download(self, address: str, expected: Format) -> Download:
        path = self._path_of(address)
        part, stamp = path.with_name("part"), path.with_name("stamp")

        def the_rest() -> dict[str, str]:
            if not (part.exists() and stamp.exists() and (version := stamp.read_text("utf-8"))):
                return {}
            # The last byte is asked for again, so that the range is never empty.
            return {"Range": f"bytes={max(part.stat().st_size - 1, 0)}-", "If-Range": version}

        def take(reply: BaseHTTPResponse, final: str) -> Origin:
            start, size = range_of(reply) or (0, length_of(reply))
            if start and not (the_rest().get("If-Range") == stamp_of(reply) and start <= part.stat().st_size):
                part.unlink(missing_ok=True)
                raise ProtocolError("the file has changed")
            stamp.write_text(stamp_of(reply), "utf-8")
            _save(reply, part, start, size, _MOST_BYTES.get(expected, float("inf")), address)
            return Origin.of(address, final, reply)

        try:
            origin = self.ask(address, take, the_rest)
            check_start(head_of(part), expected, address)
        except ServiceError as error:
            if error.status in (200, 416):
                part.unlink(missing_ok=True)
            raise
        about = asdict(origin) | {"bytes": part.stat().st_size}
        part.replace(path)
        path.with_name("about.json").write_text(json.dumps(about), "utf-8")
        return Download(path, origin)


def _save(
    reply: BaseHTTPResponse, path: Path, start: int, size: int | None, most: float, address: str
) -> None:
    step = f"Downloading {urlsplit(address).path.strip('/').rpartition('/')[2][:60]}"
    with path.open("r+b" if start else "wb") as file:
        file.truncate(file.seek(start))
        for chunk in reply.stream(_CHUNK_BYTES):
            file.write(chunk)
            if file.tell() > most:
                raise failure(
                    address, f"answered 200 with over {most / 10**6:,.0f} MB, which is not the file", 200
                )
            if (size or file.tell()) > 16 * _CHUNK_BYTES:
                current_execution().report(step, file.tell(), size or file.tell() + _CHUNK_BYTES)
        if reply.status == 206 and file.tell() != size:
            raise ProtocolError("the rest is short")


class NoRangesError(Exception):
    """The service sends only whole files. Its argument is the size of this one, if it says."""


class Pieces:
    """A remote GeoTIFF of which only the pieces that were wanted are held, in a small database."""

    def __init__(self, cache: Cache, address: str) -> None:
        self._cache, self._address = cache, address
        self._path = cache.place_of(address) / "pieces.sqlite"
        self._path.parent.mkdir(parents=True, exist_ok=True)
        try:
            about = self._about()
        except sqlite3.DatabaseError:
            self._path.unlink()
            about = self._about()
        self.size, self.origin = about or self._begin()

    @contextmanager
    def _database(self) -> Iterator[sqlite3.Connection]:
        with closing(sqlite3.connect(self._path, timeout=60)) as database, database:
            yield database

    def _about(self) -> tuple[int, Origin] | None:
        with self._database() as database:
            database.execute("CREATE TABLE IF NOT EXISTS pieces (number INTEGER PRIMARY KEY, content BLOB)")
            database.execute("CREATE TABLE IF NOT EXISTS about (size INTEGER, origin TEXT)")
            row = database.execute("SELECT size, origin FROM about").fetchone()
        return (row[0], Origin(**json.loads(row[1]))) if row else None

    def _ask(self, first: int, count: int) -> tuple[bytes, int, Origin]:
        start, length = first * PIECE_BYTES, count * PIECE_BYTES

        def take(reply: BaseHTTPResponse, final: str) -> tuple[bytes, int, Origin]:
            if not (part := range_of(reply)):
                raise NoRangesError(length_of(reply) if reply.status == 200 else None)
            content = reply.read(length + 1)
            if part[0] != start or len(content) != min(length, part[1] - start):
                raise ProtocolError("another range came")
            return content, part[1], Origin.of(self._address, final, reply)

        return self._cache.ask(self._address, take, lambda: {"Range": f"bytes={start}-{start + length - 1}"})

    def _begin(self) -> tuple[int, Origin]:
        content, size, origin = self._ask(0, 1)
        check_start(content, "GeoTIFF", self._address, 206)
        with self._database() as database:
            database.execute("INSERT INTO about VALUES (?, ?)", (size, json.dumps(asdict(origin))))
            database.execute("REPLACE INTO pieces VALUES (0, ?)", (content,))
        return size, origin

    def _lacking(self, spans: Iterable[tuple[int, int]]) -> list[list[int]]:
        """The first and the count of each run of pieces that these (start, end) spans of bytes still need."""
        wanted = {
            number
            for start, end in spans
            for number in range(max(start, 0) // PIECE_BYTES, -(-min(end, self.size) // PIECE_BYTES))
        }
        with self._database() as database:
            ends = min(wanted, default=0), max(wanted, default=0)
            held = database.execute("SELECT number FROM pieces WHERE number BETWEEN ? AND ?", ends).fetchall()
        runs: list[list[int]] = []
        for number in sorted(wanted.difference(number for (number,) in held)):
            if runs and sum(runs[-1]) == number and runs[-1][1] < _MOST_PIECES_AT_ONCE:
                runs[-1][1] += 1
            else:
                runs.append([number, 1])
        return runs

    def bytes_to_get(self, spans: Iterable[tuple[int, int]]) -> int:
        return sum(
            min(count * PIECE_BYTES, self.size - first * PIECE_BYTES) for first, count in self._lacking(spans)
        )

    def get(self, spans: Iterable[tuple[int, int]]) -> Iterator[int]:
        """Bring these spans into the cache, yielding the bytes of each request."""
        for first, count in self._lacking(spans):
            try:
                content, size, origin = self._ask(first, count)
            except NoRangesError:
                raise failure(
                    self._address, "answered 200 where a part of the file was asked for", 200
                ) from None
            if (size, origin.stamp) != (self.size, self.origin.stamp):
                self._path.unlink()
                raise failure(
                    self._address, "has changed since a part of it was cached, which is now dropped"
                )
            pieces = ((first + n, content[n * PIECE_BYTES : (n + 1) * PIECE_BYTES]) for n in range(count))
            with self._database() as database:
                database.executemany("REPLACE INTO pieces VALUES (?, ?)", pieces)
            yield len(content)

    def read(self, start: int, length: int) -> bytes:
        sum(self.get([(start, start + length)]))
        first, last = start // PIECE_BYTES, (start + length - 1) // PIECE_BYTES
        with self._database() as database:
            query = "SELECT content FROM pieces WHERE number BETWEEN ? AND ? ORDER BY number"
            content = b"".join(piece for (piece,) in database.execute(query, (first, last)))
        return content[start % PIECE_BYTES :][:length]
