"""Reading, checking and computing a set of sections, the same way for a project file and for a notebook."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.registry import FUNCTIONS, analysis_of
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.execution import current_execution
from geo_biomass.core.figures import Figure, lineage
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import fold_keyword, suggestion
from geo_biomass.core.results import Result
from geo_biomass.inputs.model import Model, read_model
from geo_biomass.inputs.project.settings import Project
from geo_biomass.inputs.reading import Reading
from geo_biomass.methods.defaults import published, replacing

TOP_LEVEL = "project"


@dataclass(frozen=True)
class Prepared:
    """A project after reading and checking. It may be computed only if there are no `problems`."""

    study: Study
    readings: Mapping[str, Reading]  # by section, and TOP_LEVEL
    replacements: Mapping[Figure, Figure]
    problems: tuple[str, ...]

    @property
    def findings(self) -> list[Finding]:
        return [
            replace(finding, analysis=section)
            for section, reading in self.readings.items()
            for finding in dict.fromkeys(reading.findings)
        ]


def prepare(
    given: Mapping[str, Any],
    folder: Path,
    file_name: str = "",
    *,
    allow_remote: bool = False,
    results: Mapping[str, Result] | None = None,
) -> Prepared:
    """Read every file and make every quick check, going on past problems so as to list them all."""
    problems = Problems()
    top_level, by_section = _split_sections(given, file_name, problems)
    readings = {TOP_LEVEL: Reading(folder, file_name, allow_remote)}
    project, replacements = Project(), {}
    with problems.gathered():
        project = read_model(Project, top_level, readings[TOP_LEVEL])
        replacements = _replacements(project)
    project_is_whole = not problems.found

    sections: dict[str, Model] = {}
    with replacing(replacements):
        for section, settings in by_section.items():
            readings[section] = Reading(folder, f"{file_name} [{section}]".strip(), allow_remote)
            with problems.gathered():
                sections[section] = read_model(analysis_of(section).settings, settings, readings[section])
        study = Study(project, sections, dict(results or {}))
        refused = by_section.keys() - sections.keys()
        for section in by_section:
            analysis = analysis_of(section)
            with problems.gathered():
                _check_layers(readings[section])
            # A check against a refused section would only report that refusal again, less clearly.
            if project_is_whole and not refused & {section, *analysis.uses}:
                with problems.gathered():
                    readings[section].findings.extend(analysis.check(sections[section], study) or ())
    return Prepared(study, readings, replacements, tuple(problems.found))


def _split_sections(
    given: Mapping[str, Any], file_name: str, problems: Problems
) -> tuple[dict[str, Any], dict[str, Any]]:
    section_names = {fold_keyword(section): section for section in FUNCTIONS}
    top_level, by_section = {}, {}
    for key, value in given.items():
        section = section_names.get(fold_keyword(key))
        if section in by_section:
            problems.add(f"{file_name}: [{section}] is given twice, once as [{key}]. Merge the two.")
        elif section:
            by_section[section] = value
        elif fold_keyword(key) in Project.spellings():
            top_level[key] = value
        else:
            valid = [*Project.keys_to_suggest(), *FUNCTIONS]
            problems.add(f"{file_name}: unknown key or section {key!r}. {suggestion(key, valid)}")
    return top_level, {section: by_section[section] for section in FUNCTIONS if section in by_section}


def _replacements(project: Project) -> dict[Figure, Figure]:
    problems, replacements = Problems(), {}
    for row in project.defaults:
        with problems.gathered(row.where):
            printed = published(row.document, row.parameter, row.case)
            replacements[printed] = row.figure("value", printed.symbol, printed.unit, printed.description)
    problems.raise_if_any()
    return replacements


def _check_layers(reading: Reading) -> None:
    if reading.layers:
        from geo_biomass.inputs.layers.survey import check_layers

        check_layers(reading)


def compute(prepared: Prepared) -> dict[str, Result]:
    """Run each section in order. Later ones see the results of earlier ones."""
    if prepared.problems:
        raise InputError(*prepared.problems)
    results = dict(prepared.study.results)
    with replacing(prepared.replacements):
        for section, settings in prepared.study.sections.items():
            current_execution().report(f"[{section}]", 0, 1)
            result = analysis_of(section).compute(settings, replace(prepared.study, results=dict(results)))
            current_execution().report(f"[{section}]", 1, 1)
            reading = prepared.readings[section]
            shared = prepared.readings[TOP_LEVEL].findings
            noticed = [*shared, *reading.findings, *_replacement_findings(result, prepared.replacements)]
            noticed = [replace(finding, analysis=section) for finding in noticed]
            findings = tuple(dict.fromkeys([*noticed, *result.findings]))
            credits = dict.fromkeys([*(use.credit for use in reading.layers), *result.credits])
            files = dict.fromkeys(
                path.absolute() for path in (*prepared.readings[TOP_LEVEL].files, *reading.files)
            )
            results[section] = replace(
                result,
                findings=findings,
                credits=tuple(filter(None, credits)),
                input_files=tuple(files),
                caveat=" ".join([*result.flags, result.caveat]).strip(),
            )
    return results


def _replacement_findings(result: Result, replacements: Mapping[Figure, Figure]) -> Iterator[Finding]:
    if not replacements:
        return
    conditions = [finding.threshold.condition for finding in result.findings if finding.threshold]
    used = set(lineage([*result.figures, *conditions]))
    for printed, own in replacements.items():
        if own in used:
            message = (
                f"{printed.symbol} is {own.value:g} {own.unit} ({own.source}) in place of {printed.value:g} "
                f"({printed.source}). Justify the change, or remove the row."
            )
            yield Finding(f"replaced default: {printed.symbol}", "warning", message)
