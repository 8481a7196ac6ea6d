"""Whether a result folder reproduces from its inputs, and if not, exactly what differs."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geo_biomass.analyses.common.running import compute
from geo_biomass.core.errors import InputError
from geo_biomass.core.input_files import sha256
from geo_biomass.core.names import listing
from geo_biomass.inputs.project.file import ProjectFile
from geo_biomass.outputs.folder import recover_folder
from geo_biomass.outputs.manifest import (
    MANIFEST,
    is_of_this_version,
    package_versions,
    read_manifest,
    relative_name,
)
from geo_biomass.pipeline.projects import PathLike, as_drawn, read_project

# A GIS writes one beside any raster that it shows. If it changes how the raster is read, the figures differ.
_GIS_STATISTICS = ".aux.xml"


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
    recover_folder(folder)
    manifest = read_manifest(folder)
    if manifest is None:
        raise InputError(f"{folder} has no readable {MANIFEST}. Give a folder that `geo-biomass run` wrote.")
    path = _project_file(folder, manifest, project)
    from geo_biomass.pipeline.comparison import Comparison

    changed = list(_changed_files("output", manifest["outputs"], folder, {}))
    compared = Comparison(folder, not is_of_this_version(manifest))
    read: dict[str, Path] = {}
    try:
        written, prepared = read_project(path, allow_remote)
        read = {
            relative_name(file, path.parent): file for r in prepared.readings.values() for file in r.files
        }
        changed += _changed_settings(path, written, manifest)
        results = compute(prepared)
    except InputError as error:
        changed += [f"The project no longer runs: {problem}" for problem in error.problems]
    else:
        compared.compare(as_drawn(list(results.values()), prepared.study.project.output))
    changed_inputs, unlisted = _changed_inputs(manifest["inputs"], read, path.parent)
    compared.unless_from_another_version.extend(unlisted)
    return Verification(
        (*changed_inputs, *changed, *compared.differences),
        (
            *_changed_versions(manifest["versions"]),
            *compared.notes,
            *_other_files(folder, manifest, path, read),
        ),
        compared.figures_compared,
    )


def _project_file(folder: Path, manifest: Mapping[str, Any], given: PathLike | None) -> Path:
    if not isinstance(manifest.get("project"), dict):
        raise InputError(
            f"{folder} was written from Python, so there is no project file to run again. "
            "Put the settings in a project file, and write the folder with `geo-biomass run`."
        )
    # A project file that is a link reads its inputs from the link's folder, so the link is not followed.
    recorded = os.path.normpath(folder.resolve() / str(manifest["project"].get("path")))
    path = Path(recorded if given is None else given)
    if not path.is_file():
        raise InputError(f"The project file is not at {path}. Say where it is with --project FILE.")
    return path


def _changed_files(
    kind: str, recorded: Mapping[str, str], folder: Path, found: Mapping[str, Path]
) -> Iterator[str]:
    for name, digest in recorded.items():
        if not (path := found.get(name, folder / name)).is_file():
            yield f"The {kind} {name} is missing."
        elif (now := _readable_sha256(path)) != digest:
            yield f"The {kind} {name} has changed: its SHA-256 starts {now[:12]}, and was {str(digest)[:12]}."


def _readable_sha256(path: Path) -> str:
    try:
        return sha256(path)
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}). Close it in other programs, and check its permissions."
        ) from error


def _changed_inputs(
    recorded: Mapping[str, str], read: Mapping[str, Path], folder: Path
) -> tuple[list[str], list[str]]:
    """The recorded inputs that have changed, and those that were not recorded."""
    # A file named by an absolute path is at another place from here once the project has moved.
    unlisted = {
        name: _readable_sha256(path) for name, path in read.items() if name not in recorded and path.is_file()
    }
    unmoved = {name: d for name, d in recorded.items() if name in read or d not in unlisted.values()}
    return list(_changed_files("input", unmoved, folder, read)), [
        f"The input {name} was not among those of the recorded run."
        for name, digest in unlisted.items()
        if digest not in recorded.values() and not name.lower().endswith(_GIS_STATISTICS)
    ]


def _changed_settings(path: Path, written: ProjectFile, manifest: Mapping[str, Any]) -> list[str]:
    then, now = (
        dict(_leaves(manifest.get("settings"))),
        dict(_leaves(json.loads(json.dumps(written.settings, default=str)))),
    )
    changed = [
        f"The setting {key} in {path.name} is {now.get(key, 'absent')}, and was {then.get(key, 'absent')}."
        for key in then | now
        if then.get(key) != now.get(key)
    ]
    if not changed and written.sha256 != manifest["project"].get("sha256"):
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


def _other_files(
    folder: Path, manifest: Mapping[str, Any], path: Path, read: Mapping[str, Path]
) -> Iterator[str]:
    covered = {file.resolve() for file in (path, folder / MANIFEST, *read.values())}
    places = dict.fromkeys(folder / Path(name).parent for name in (MANIFEST, *manifest["outputs"]))
    others = [
        name
        for place in places
        for file in sorted(place.glob("[!.]*"))
        if file.is_file()
        and (name := relative_name(file, folder)) not in manifest["outputs"]
        and file.resolve() not in covered
    ]
    if others:
        yield f"Not written by the recorded run, and so not checked: {listing(others)}."


def _changed_versions(recorded: Mapping[str, str]) -> Iterator[str]:
    for package, version in package_versions().items():
        if recorded.get(package) != version:
            yield f"{package} is {version} here, and was {recorded.get(package, 'not recorded')}."
