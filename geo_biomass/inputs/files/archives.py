"""Unpacking ZIP and KMZ files, within limits, into a private folder that lasts as long as the process."""

from __future__ import annotations

import atexit
import re
import shutil
import tempfile
import zipfile
import zlib
from functools import cache
from pathlib import Path

from geo_biomass.core.errors import InputError

MOST_EXPANDED_BYTES = 8 * 10**9
MOST_EXPANSION = 200  # times the archive's size; real layers stay far below, except for small, uniform ones
ANY_EXPANSION_BYTES = 250 * 10**6
MOST_MEMBERS = 10_000


@cache
def _scratch_root() -> Path:
    root = tempfile.mkdtemp(prefix="geo-biomass-")
    atexit.register(shutil.rmtree, root, ignore_errors=True)
    return Path(root)


def scratch_folder() -> Path:
    return Path(tempfile.mkdtemp(dir=_scratch_root()))


def unpacked(archive: Path) -> Path:
    """The folder that holds the archive's files. Archives inside it are unpacked too, one level deep."""
    status = archive.stat()
    return _unpacked(archive.resolve(), status.st_size, status.st_mtime_ns)


@cache
def _unpacked(archive: Path, size: int, _modified: int) -> Path:
    folder = scratch_folder()
    allowance = min(MOST_EXPANDED_BYTES, max(ANY_EXPANSION_BYTES, MOST_EXPANSION * size))
    try:
        allowance -= _unpack(archive, folder, allowance, archive.name)
        inner_archives = sorted(
            p for p in folder.rglob("*") if p.suffix.lower() in (".zip", ".kmz") and p.is_file()
        )
        for inner in inner_archives:
            allowance -= _unpack(inner, inner.with_name(f"{inner.name}_files"), allowance, archive.name)
            inner.unlink()
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return folder


def _unpack(archive: Path, folder: Path, allowance: int, name: str) -> int:
    try:
        with zipfile.ZipFile(archive) as opened:
            members = [member for member in opened.infolist() if not member.is_dir()]
            # `zipfile` stops reading at the declared size, so a member cannot be larger than it claims.
            size = sum(member.file_size for member in members)
            if size > allowance or len(members) > MOST_MEMBERS:
                raise InputError(
                    f"{name} would expand to {size / 10**6:,.0f} MB in {len(members):,} file(s), past the limit "
                    f"for an archive of its size ({allowance / 10**6:,.0f} MB, {MOST_MEMBERS:,} files). "
                    "If you trust it, unpack it yourself and give the layer's path."
                )
            for member in members:
                _extract(opened, member, folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError) as error:
        raise InputError(
            f"{name} is cut short, damaged or locked by a password ({str(error)[:100]}). "
            "Download it again, or unpack it yourself."
        ) from None
    except OSError as error:
        raise InputError(
            f"{name} could not be unpacked ({error}). Free some space, or unpack it yourself."
        ) from None
    return size


def _extract(opened: zipfile.ZipFile, member: zipfile.ZipInfo, folder: Path) -> None:
    # Dropping every part that starts with a dot leaves out both `..` and macOS's `._` files.
    parts = [re.sub(r'[:*?"<>|!;]', "_", part) for part in re.split(r"[\\/]", member.filename) if part]
    if not parts or "__MACOSX" in parts or parts[-1].startswith("."):
        return
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # Other methods are expanded in memory, with no bound, before their size is checked.
        raise zipfile.BadZipFile("it is not compressed by the usual method, deflate")
    target = folder.joinpath(*(part for part in parts if not part.startswith(".")))
    target.parent.mkdir(parents=True, exist_ok=True)
    with opened.open(member) as source, target.open("xb") as copy:
        shutil.copyfileobj(source, copy)


def is_scratch(path: Path) -> bool:
    """Whether a file is our own copy, which the manifest must not list."""
    return bool(_scratch_root.cache_info().currsize) and path.is_relative_to(_scratch_root())
