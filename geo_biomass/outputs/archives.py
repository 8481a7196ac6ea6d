"""Zip files that hold no trace of when or where they were made."""

from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

FIXED_TIME = datetime(2000, 1, 1, tzinfo=UTC)
"""Stands wherever a format insists on a date, so that the same inputs give the same bytes."""

_UNIX = 3
_READABLE_FILE = 0o100644 << 16


def write_zip(members: Mapping[str, bytes], path: Path) -> None:
    with ZipFile(path, "w") as archive:
        for name, content in members.items():
            entry = ZipInfo(name, FIXED_TIME.timetuple()[:6])
            entry.create_system, entry.external_attr = _UNIX, _READABLE_FILE
            archive.writestr(entry, content, ZIP_DEFLATED, compresslevel=3)
