"""Checking, running and writing a project."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from geo_biomass.analyses.common.registry import FUNCTIONS
from geo_biomass.analyses.common.running import (
    TOP_LEVEL,
    Prepared,
    compute,
    prepare,
    require_unchanged_rasters,
)
from geo_biomass.core.errors import InputError
from geo_biomass.core.execution import Progress, Scheduler, executing
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import listing
from geo_biomass.core.results import Result, open_findings
from geo_biomass.inputs.model import read_model
from geo_biomass.inputs.project.file import ProjectFile, read_project_file
from geo_biomass.inputs.project.settings import OutputSettings
from geo_biomass.inputs.reading import Reading
from geo_biomass.outputs.folder import check_folder, write_folder
from geo_biomass.outputs.manifest import relative_name

if TYPE_CHECKING:
    from pyproj import CRS

PathLike: TypeAlias = str | os.PathLike[str]


class Results(dict[str, Result]):
    """The result of each section of a project, in the order in which they ran."""

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self.values()))

    def _repr_html_(self) -> str:
        return "\n".join(result._repr_html_() for result in self.values())


@dataclass(frozen=True, repr=False)
class Check:
    """What `check` found. The project can run if there are no `problems`."""

    problems: tuple[str, ...]
    findings: tuple[Finding, ...]
    layers: Mapping[str, list[Any]]  # what was understood of each layer, by section

    def __repr__(self) -> str:
        verdict = f"{len(self.problems)} problem(s):" if self.problems else "Ready to run."
        noticed = (f"{finding.status}: {finding.message}" for finding in open_findings(self.findings))
        return "\n".join([verdict, *self.problems, *noticed])


class FolderWarning(UserWarning):
    """The results were written, and the folder holds something else worth knowing."""


def read_project(path: Path, allow_remote: bool) -> tuple[ProjectFile, Prepared]:
    """The file as written, and the project read and checked."""
    reading = Reading(path.parent, path.name)
    file = read_project_file(path, reading)
    settings = file.settings
    prepared = prepare(settings, path.parent, path.name, allow_remote=allow_remote)
    prepared.readings[TOP_LEVEL].findings.extend(reading.findings)
    if not prepared.problems and not prepared.study.sections:
        sections = listing((f"[{section}]" for section in FUNCTIONS), "or")
        prepared = replace(
            prepared, problems=(f"{path.name} has nothing to run. Add a section: {sections}.",)
        )
    try:
        _check_output_crs(prepared.study.project.output)
    except InputError as error:
        prepared = replace(prepared, problems=(*prepared.problems, f"{path.name} output.crs: {error}"))
    return file, prepared


def _check_output_crs(output: OutputSettings | None) -> None:
    if output and output.crs:
        from geo_biomass.outputs.crs import output_crs

        output_crs(output.crs)


def check(project: PathLike, *, allow_remote: bool = False) -> Check:
    """List every problem with a project's inputs, and what was understood of each layer, without heavy work."""
    try:
        _, prepared = read_project(Path(project), allow_remote)
    except InputError as error:
        return Check(error.problems, (), {})
    layers, problems = {}, list(prepared.problems)
    for section, reading in prepared.readings.items():
        if reading.layers:
            from geo_biomass.inputs.layers.survey import describe_layers

            try:
                layers[section] = list(describe_layers(reading))
            except InputError as error:
                problems += error.problems
    return Check(tuple(dict.fromkeys(problems)), tuple(prepared.findings), layers)


def run(
    project: PathLike,
    out: PathLike | None = None,
    *,
    workers: int | None = None,
    scheduler: Scheduler | None = None,
    progress: Progress | None = None,
    allow_remote: bool = False,
) -> Results:
    """Run each analysis that a project file has a section for, and write the result folder if `out` is given.

    `scheduler` is a Dask scheduler's address or a `Client`. `progress` is called with a step's name, the parts
    done and the parts in all.
    """
    path = Path(project)
    with executing(workers):
        file, prepared = read_project(path, allow_remote)
    if out is not None and not prepared.problems:
        check_folder(Path(out))
    with executing(workers, scheduler, progress):
        results = Results(compute(prepared))
        if out is not None:
            provenance = {
                "project": {
                    "path": relative_name(path.parent.resolve() / path.name, Path(out).resolve()),
                    "sha256": file.sha256,
                },
                "settings": file.settings,
                "inputs": _input_hashes(results.values(), path.parent),
            }
            top_level = prepared.study.project
            _write(list(results.values()), Path(out), top_level.name, top_level.output, provenance, path)
    return results


def write(
    results: Result | Iterable[Result] | Mapping[str, Result],
    folder: PathLike,
    *,
    name: str | None = None,
    crs: str | int | CRS | None = None,
    minimum_mapping_unit_ha: float = 0,
    map_context: bool = True,
) -> Path:
    """Write the result folder of one result or several: tables, layers, maps, workbook, report and document.

    `name` titles the report. `crs` is that of the layers written. `minimum_mapping_unit_ha` simplifies the
    drawn polygons, and never the tabulated areas. Without `map_context`, maps show no sea, borders or towns.
    """
    given = list(
        results.values()
        if isinstance(results, Mapping)
        else [results]
        if isinstance(results, Result)
        else results
    )
    if not given or not all(isinstance(result, Result) for result in given):
        raise InputError(
            "`write` takes the result of an analysis, or a list of them. Save a DataFrame with to_csv."
        )
    if len({result.analysis for result in given}) < len(given):
        raise InputError(
            "Two results of one analysis would share their file names. Write each to its own folder."
        )
    asked = {
        "crs": crs if crs is None else str(crs),
        "minimum_mapping_unit_ha": minimum_mapping_unit_ha,
        "map_context": map_context,
    }
    output = read_model(OutputSettings, asked, Reading())
    check_folder(Path(folder))
    provenance = {
        "project": None,
        "settings": {"output": asked},
        "inputs": _input_hashes(given, Path(folder).absolute()),
    }
    _write(given, Path(folder), name or listing(result.title for result in given), output, provenance)
    return Path(folder)


def _input_hashes(results: Iterable[Result], folder: Path) -> dict[str, str]:
    """Of the files as they were read, whatever has become of them since."""
    read: dict[str, str] = {}
    for file, digest in (entry for result in results for entry in result.input_hashes.items()):
        if read.setdefault(relative_name(file.path, folder), digest) != digest:
            raise InputError(
                f"{file.path} changed between two of these results, so no manifest can describe both. "
                "Compute the earlier one again, or write each to its own folder."
            )
    return dict(sorted(read.items()))


def as_drawn(results: list[Result], output: OutputSettings | None) -> list[Result]:
    """The results with their polygons as they are written."""
    if not (output and output.minimum_mapping_unit_ha and any(result.layers for result in results)):
        return results
    from geo_biomass.outputs.gis.mapping_unit import generalised

    return [generalised(result, output.minimum_mapping_unit_ha) for result in results]


def _write(
    results: list[Result],
    folder: Path,
    name: str,
    output: OutputSettings | None,
    provenance: Mapping[str, Any],
    *project_file: Path,
) -> None:
    from geo_biomass.outputs.files import write_files

    inputs = [*project_file, *(path for result in results for path in result.input_files)]
    chosen = output or OutputSettings()

    def write_into(stage: Path) -> None:
        write_files(
            results,
            stage,
            name=name,
            crs=chosen.crs,
            map_context=chosen.map_context,
            minimum_mapping_unit_ha=chosen.minimum_mapping_unit_ha,
        )
        # A raster too large for memory is painted from the inputs as it is written.
        require_unchanged_rasters(r for r in results if any(raster.full_resolution for raster in r.rasters))

    # In a notebook, writing a second result to a folder must not remove the layers of the first.
    for note in write_folder(
        folder, write_into, provenance, inputs, keep_earlier=provenance["project"] is None
    ):
        warnings.warn(note, FolderWarning, stacklevel=3)
