"""Unpacking archives and compressed files, within limits, into a private folder that lasts as long as the process."""

from __future__ import annotations

import atexit
import bz2
import errno
import glob
import gzip
import lzma
import re
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import IO, Any

from geo_biomass.core.errors import InputError

MOST_EXPANDED_BYTES = 8 * 10**9
MOST_EXPANSION = 200  # times the archive's size; real layers stay far below, except for small, uniform ones
ANY_EXPANSION_BYTES = 250 * 10**6
MOST_MEMBERS = 10_000
MOST_DEPTH = 3  # of archives within archives
COMPRESSED_ENDINGS = (".gz", ".gzip", ".bz2", ".xz")
ARCHIVE_ENDINGS = (".zip", ".kmz", ".tar", ".tgz", *COMPRESSED_ENDINGS)
_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_SIDE_ENDINGS = (
    ".prj",
    ".tfw",
    ".tifw",
    ".wld",
    ".hdr",
    ".xml",
    ".msk",
    ".dbf",
    ".shx",
    ".cpg",
    ".xsd",
    ".mid",
)
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_CHUNK_BYTES = 2**20
_DAMAGE = (
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    RuntimeError,
    ValueError,
    OSError,
)


@cache
def _scratch_root() -> Path:
    root = tempfile.mkdtemp(prefix="geo-biomass-")
    atexit.register(shutil.rmtree, root, ignore_errors=True)
    return Path(root)


def scratch_folder() -> Path:
    return Path(tempfile.mkdtemp(dir=_scratch_root()))


def scratch_file(name: str, content: bytes) -> Path:
    (path := scratch_folder() / name).write_bytes(content)
    return path


def is_scratch(path: Path) -> bool:
    """Whether a file is our own copy, which the manifest must not list."""
    return bool(_scratch_root.cache_info().currsize) and path.is_relative_to(_scratch_root())


def no_room(name: str, error: BaseException) -> InputError | None:
    """The refusal, if the error is that of a full temporary folder. Reading writes nowhere else."""
    is_unusable = "No usable temporary directory" in str(error)
    if not is_unusable and getattr(error, "errno", None) not in _NO_ROOM:
        return None
    folder = "" if is_unusable else f" {tempfile.gettempdir()}"
    return InputError(
        f"The temporary folder{folder} has no room for a working copy of {name} ({getattr(error, 'strerror', '')}). "
        "The file itself is not at fault. Free some space there, or set TMPDIR to a folder that has more."
    )


def is_compressed(head: bytes) -> bool:
    return any(re.match(start, head) for start in _DECOMPRESSORS)


def is_tar(head: bytes) -> bool:
    return head[257:262] == b"ustar"


def plain_name(name: str) -> str:
    """A name that any system can store, and in which GDAL reads no sign as a command."""
    return re.sub(r'[\x00-\x1f\\/:*?"<>|!;]', "_", name)


def side_files(compressed: Path) -> list[Path]:
    """The files that belong with a compressed one, as map.tfw or map.tfw.gz does with map.tif.gz."""
    stem = Path(_without_compression(compressed.name)).stem
    beside = (
        sorted(compressed.parent.glob(f"{glob.escape(stem)}.*")) if is_compressed(_head(compressed)) else []
    )
    return [
        path
        for path in beside
        if path != compressed
        and _without_compression(path.name).lower().endswith(_SIDE_ENDINGS)
        and path.is_file()
    ]


def unpacked(archive: Path) -> Path:
    """The folder of an archive's files, with any archives in it unpacked; or the file that was compressed."""
    files = [archive, *side_files(archive)]
    return _unpacked(
        archive.absolute(), tuple((path.stat().st_size, path.stat().st_mtime_ns) for path in files)
    )


@cache
def _unpacked(archive: Path, versions: tuple[tuple[int, int], ...]) -> Path:
    allowance = min(MOST_EXPANDED_BYTES, max(ANY_EXPANSION_BYTES, MOST_EXPANSION * versions[0][0]))
    unpacking = _Unpacking(archive.name, allowance)
    with _removed_on_failure(archive.name) as folder:
        for side in side_files(archive):
            if is_compressed(_head(side)):
                unpacking.unpack(side, folder)
            elif not (folder / plain_name(side.name)).exists():
                shutil.copyfile(side, folder / plain_name(side.name))
        return unpacking.unpack(archive, folder)


@contextmanager
def _removed_on_failure(name: str) -> Iterator[Path]:
    folder = None
    try:
        yield (folder := scratch_folder())
    except BaseException as error:
        if folder:
            shutil.rmtree(folder, ignore_errors=True)
        if isinstance(error, InputError) or not isinstance(error, _DAMAGE):
            raise
        raise no_room(name, error) or InputError(
            f"{name} is cut short, damaged or locked by a password ({str(error)[:100]}). "
            "Download it again, or unpack it yourself."
        ) from None


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(512)


def _without_compression(name: str) -> str:
    return name.rpartition(".")[0] if name.lower().endswith(COMPRESSED_ENDINGS) else name


@dataclass
class _Unpacking:
    """One archive and all that are inside it, which share one allowance."""

    name: str
    most_bytes: int
    bytes_written: int = 0
    files_written: int = 0

    def unpack(self, archive: Path, folder: Path, depth: int = 1) -> Path:
        head = _head(archive)
        opener = next((o for start, o in _DECOMPRESSORS.items() if re.match(start, head)), open)
        with opener(archive, "rb") as stream:
            holds_tar = is_tar(stream.read(512))
            stream.seek(0)
            if holds_tar:
                self._untar(stream, folder)
            elif opener is open:
                self._unzip(stream, folder)
            else:
                return self._decompress(stream, archive, folder, depth)
        for inner in sorted(folder.rglob("*")):
            if inner.name.lower().endswith(ARCHIVE_ENDINGS) and inner.is_file() and depth < MOST_DEPTH:
                is_single = (
                    inner.name.lower().endswith(COMPRESSED_ENDINGS) and ".tar." not in inner.name.lower()
                )
                target = inner.parent if is_single else inner.with_name(f"{inner.name}_files")
                self.unpack(inner, target, depth + 1)
                inner.unlink(missing_ok=True)
        return folder

    def _decompress(self, stream: IO[bytes], archive: Path, folder: Path, depth: int) -> Path:
        target = folder / (plain_name(_without_compression(archive.name)) or "layer")
        if not target.exists():  # it may lie unpacked beside its compressed copy
            self._write(stream, target)
        if depth < MOST_DEPTH and is_compressed(_head(target)):  # a server compressed it once more
            return self.unpack(target, folder / "inner", depth + 1)
        return target

    def _unzip(self, stream: IO[bytes], folder: Path) -> None:
        with zipfile.ZipFile(stream) as opened:
            members = [member for member in opened.infolist() if not member.filename.endswith(("/", "\\"))]
            self._check_size(sum(member.file_size for member in members), len(members))
            for member in members:
                if not (target := _target(folder, member.filename)):
                    continue
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    # Other methods are expanded in memory, with no bound, before their size is checked.
                    method = {9: "Deflate64", 12: "bzip2", 14: "LZMA"}.get(
                        member.compress_type, "a rare method"
                    )
                    raise InputError(
                        f"{self.name} is compressed by {method}, and only the usual method, deflate, is read. "
                        "Unpack it yourself, and give the layer's path."
                    )
                with opened.open(member) as source:
                    self._write(source, target)

    def _untar(self, stream: IO[bytes], folder: Path) -> None:
        with tarfile.open(fileobj=stream, mode="r:") as opened:
            for member in opened:
                self._check_size(member.size, 1)
                target = _target(folder, member.name) if member.isreg() else None  # never a link or a device
                if target and (source := opened.extractfile(member)):
                    self._write(source, target)
                else:
                    self.bytes_written += member.size + tarfile.BLOCKSIZE
            stream.seek(opened.offset)
            # `tarfile` takes a cut between members for the end. A real end is a block of zeros.
            if stream.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
                raise EOFError("its end is missing")
            stream.read(_CHUNK_BYTES)  # which reaches the checksum

    def _write(self, source: IO[bytes], target: Path) -> None:
        self.files_written += 1
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("xb") as copy:
            while chunk := source.read(_CHUNK_BYTES):
                self._check_size(len(chunk), 0, "over ")
                self.bytes_written += copy.write(chunk)

    def _check_size(self, more_bytes: int, more_files: int, at_least: str = "") -> None:
        size, count = self.bytes_written + more_bytes, self.files_written + more_files
        if size > self.most_bytes or count > MOST_MEMBERS:
            raise InputError(
                f"{self.name} would expand to {at_least}{size / 10**6:,.0f} MB in {count:,} file(s), past the limit "
                f"for an archive of its size ({self.most_bytes / 10**6:,.0f} MB, {MOST_MEMBERS:,} files). "
                "If you trust it, unpack it yourself and give the layer's path."
            )


def _target(folder: Path, member: str) -> Path | None:
    # Dropping every part that starts with a dot leaves out both `..` and macOS's `._` files.
    parts = [plain_name(part) for part in re.split(r"[\\/]", member) if part]
    if not parts or "__MACOSX" in parts or parts[-1].startswith("."):
        return None
    return folder.joinpath(*(part for part in parts if not part.startswith(".")))
