"""`manifest.json`: what a result folder holds, and what it was made from."""

import hashlib
import json
import os
import platform
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import metadata
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from geo_biomass.core.errors import InputError
from geo_biomass.core.input_files import sha256

MANIFEST = "manifest.json"
RESULTS_FORMAT = 1
MADE_BY = "geo-biomass"
_SOURCE = "geo-biomass source"
_PACKAGES = (
    MADE_BY,
    "numpy",
    "pandas",
    "scipy",
    "numba",
    "geopandas",
    "shapely",
    "pyproj",
    "rasterio",
    "pyogrio",
)


def relative_name(path: Path, folder: Path) -> str:
    """The way from `folder` to `path`, which still holds when both move to another machine."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another Windows drive
        return path.absolute().as_posix()


def hashes(files: Iterable[Path], folder: Path) -> dict[str, str]:
    return dict(sorted((relative_name(path, folder), sha256(path)) for path in set(files) if path.is_file()))


def package_versions() -> dict[str, str]:
    installed = {name: metadata.version(name) for name in _PACKAGES}
    return {"python": platform.python_version(), **installed, _SOURCE: _source_digest()}


def is_of_this_version(manifest: Mapping[str, Any]) -> bool:
    """The number alone would not tell: an installation from git keeps it while the rules change."""
    now = package_versions()
    return all(manifest["versions"].get(name) == now[name] for name in (MADE_BY, _SOURCE))


@cache
def _source_digest() -> str:
    package, digest = Path(__file__).parent.parent, hashlib.sha256()
    sample = set(package.glob("sample_data/*.py"))  # only a wheel has it here
    for path in sorted(set(package.rglob("*.py")) - sample, key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


def write_manifest(folder: Path, provenance: Mapping[str, Any], earlier_outputs: Mapping[str, str]) -> None:
    """Describe every file now in `folder`. `provenance` has the project, its settings and its inputs."""
    manifest = {
        "made_by": MADE_BY,
        "format": RESULTS_FORMAT,
        "versions": package_versions(),
        **provenance,
        "outputs": hashes(folder.rglob("*"), folder),
        "earlier_outputs": dict(earlier_outputs),
    }
    text = json.dumps(manifest, indent=2, ensure_ascii=False, default=str)
    (folder / MANIFEST).write_bytes(f"{text}\n".encode(errors="backslashreplace"))


def read_manifest(folder: Path) -> dict[str, Any] | None:
    """The folder's manifest, or None where it has none of ours."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
    except (OSError, ValueError):
        return None
    if not isinstance(manifest, dict) or manifest.get("made_by") != MADE_BY:
        return None
    if manifest.get("format") != RESULTS_FORMAT:
        raise InputError(
            f"{folder / MANIFEST} has format {manifest.get('format')}, and this version reads {RESULTS_FORMAT}. "
            "Upgrade geo-biomass, or use another folder."
        )
    tables = [manifest.get(key) for key in ("versions", "inputs", "outputs", "earlier_outputs")]
    if not all(isinstance(table, dict) for table in tables) or not all(
        _stays_inside(name) for key in ("outputs", "earlier_outputs") for name in manifest[key]
    ):
        raise InputError(
            f"{folder / MANIFEST} is damaged. Restore it from a copy, or run again into a new folder."
        )
    return manifest


def _stays_inside(name: str) -> bool:
    paths = PurePosixPath(name), PureWindowsPath(name)
    return "\0" not in name and not any(path.anchor or ".." in path.parts for path in paths)
