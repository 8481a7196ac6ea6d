"""Whether a result folder reproduces from its inputs, and if not, exactly what differs."""

from __future__ import annotations

import csv
import json
import math
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geo_biomass.analyses.running import compute
from geo_biomass.core.errors import InputError
from geo_biomass.core.results import Result
from geo_biomass.outputs.manifest import MANIFEST, package_versions, read_manifest, relative_name, sha256
from geo_biomass.outputs.staging import recover
from geo_biomass.pipeline.projects import PathLike, read_project

# Processors and library builds round the last digits differently.
RELATIVE_TOLERANCE = 1e-9
ABSOLUTE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Verification:
    """The folder reproduces if there are no `differences`. `notes` may explain any that there are."""

    differences: tuple[str, ...]
    notes: tuple[str, ...]
    figures_compared: int

    def __bool__(self) -> bool:
        return not self.differences


def verify(folder: PathLike, project: PathLike | None = None, *, allow_remote: bool = False) -> Verification:
    """Check the hashes of a result folder and its inputs, run the project again, and compare every figure.

    `project` is needed where the project file no longer lies where it did, as seen from the folder.
    """
    folder = Path(folder)
    recover(folder)
    manifest = read_manifest(folder)
    if manifest is None:
        raise InputError(f"{folder} has no readable {MANIFEST}. Give a folder that `geo-biomass run` wrote.")
    path = _project_file(folder, manifest, project)
    differences = list(_changed_files("output", manifest["outputs"], folder))
    compared = 0
    read: dict[str, Path] = {}
    try:
        settings, prepared = read_project(path, allow_remote)
        read = {
            relative_name(file, path.parent): file for r in prepared.readings.values() for file in r.files
        }
        differences += _changed_settings(path, settings, manifest)
        results = compute(prepared)
    except InputError as error:
        differences += [f"The project no longer runs: {problem}" for problem in error.problems]
    else:
        compared = sum(len(result.figures) for result in results.values())
        differences += _changed_rows(results, folder)
    return Verification(
        (*_changed_inputs(manifest["inputs"], read, path.parent), *differences),
        tuple(_changed_versions(manifest["versions"])),
        compared,
    )


def _project_file(folder: Path, manifest: Mapping[str, Any], given: PathLike | None) -> Path:
    if not isinstance(manifest.get("project"), dict):
        raise InputError(
            f"{folder} was written from Python, so there is no project file to run again. "
            "Put the settings in a project file, and write the folder with `geo-biomass run`."
        )
    path = (
        Path(given)
        if given is not None
        else (folder.resolve() / str(manifest["project"].get("path"))).resolve()
    )
    if not path.is_file():
        raise InputError(f"The project file is not at {path}. Say where it is with --project FILE.")
    return path


def _changed_files(kind: str, recorded: Mapping[str, str], folder: Path) -> Iterator[str]:
    for name, digest in recorded.items():
        if not (folder / name).is_file():
            yield f"The {kind} {name} is missing."
        elif (now := sha256(folder / name)) != digest:
            yield f"The {kind} {name} has changed: its SHA-256 starts {now[:12]}, and was {str(digest)[:12]}."


def _changed_inputs(recorded: Mapping[str, str], read: Mapping[str, Path], folder: Path) -> Iterator[str]:
    # A file named by an absolute path is at another place from here once the project has moved.
    unlisted = {name: sha256(path) for name, path in read.items() if name not in recorded and path.is_file()}
    unmoved = {name: d for name, d in recorded.items() if name in read or d not in unlisted.values()}
    yield from _changed_files("input", unmoved, folder)
    for name, digest in unlisted.items():
        if digest not in recorded.values():
            yield f"The input {name} was not among those of the recorded run."


def _changed_settings(path: Path, settings: Mapping[str, Any], manifest: Mapping[str, Any]) -> list[str]:
    then, now = (
        dict(_leaves(manifest.get("settings"))),
        dict(_leaves(json.loads(json.dumps(settings, default=str)))),
    )
    changed = [
        f"The setting {key} in {path.name} is {now.get(key, 'absent')}, and was {then.get(key, 'absent')}."
        for key in then | now
        if then.get(key) != now.get(key)
    ]
    if not changed and sha256(path) != manifest["project"].get("sha256"):
        return [f"The project file {path.name} has changed, though only in its comments or layout."]
    return changed


def _leaves(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _leaves(inner, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list):
        for number, inner in enumerate(value, 1):
            yield from _leaves(inner, f"{key}[{number}]")
    else:
        yield key, repr(value)


def _changed_rows(results: Mapping[str, Result], folder: Path) -> Iterator[str]:
    from geo_biomass.outputs.tables import write_records

    with tempfile.TemporaryDirectory() as scratch:
        write_records(list(results.values()), Path(scratch))
        for name, label, column in (("results.csv", "symbol", "value"), ("findings.csv", "rule", "status")):
            stored, again = (_rows(place / name, label, column) for place in (folder, Path(scratch)))
            for key in again | stored:
                then, now = stored.get(key, []), again.get(key, [])
                if len(then) != len(now) or not all(map(_agree, then, now)):
                    was, becomes = (", ".join(values) or "absent" for values in (then, now))
                    yield f"{key} is {was} in {name}, and {becomes} when run again."


def _rows(path: Path, label: str, column: str) -> dict[str, list[str]]:
    rows: dict[str, list[str]] = defaultdict(list)
    if path.is_file():
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            for row in csv.DictReader(file):
                key = " ".join(filter(None, map(row.get, ("analysis", "scope", "year", label))))
                rows[key].append(row.get(column) or "")
    return rows


def _agree(stored: str, again: str) -> bool:
    try:
        return math.isclose(
            float(stored), float(again), rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE
        )
    except ValueError:
        return stored == again


def _changed_versions(recorded: Mapping[str, str]) -> Iterator[str]:
    for package, version in package_versions().items():
        if recorded.get(package) != version:
            yield f"{package} is {version} here, and was {recorded.get(package)}."
