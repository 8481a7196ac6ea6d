"""Reading, checking and computing a set of sections, the same way for a project file and for a notebook."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from geo_biomass.analyses.common import passed as passing
from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.questions import asked_of
from geo_biomass.analyses.common.registry import FUNCTIONS, analysis_of, sections_behind
from geo_biomass.analyses.common.standing import assumption_findings, with_flags
from geo_biomass.analyses.common.unused import Use
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.execution import current_execution
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding, Rule
from geo_biomass.core.input_files import InputFile
from geo_biomass.core.names import fold_keyword, suggestion
from geo_biomass.core.results import Result
from geo_biomass.inputs.model import Model, noting_keys_read, read_model
from geo_biomass.inputs.project.settings import Project
from geo_biomass.inputs.reading import Reading
from geo_biomass.methods.defaults import published, replacing
from geo_biomass.spatial.threads import in_order

TOP_LEVEL = "project"
REPLACED_DEFAULT = Rule("replaced default", "A published default is replaced only with a justification.")


@dataclass(frozen=True)
class Prepared:
    """A project after reading and checking. It may be computed only if there are no `problems`."""

    study: Study
    readings: Mapping[str, Reading]  # by section, and TOP_LEVEL
    checked: Mapping[str, tuple[Finding, ...]]  # what each section's quick check found
    replacements: Mapping[Figure, Figure]
    problems: tuple[str, ...]
    passed: Mapping[str, Result] = field(default_factory=dict)

    def noticed(self, section: str) -> list[Finding]:
        return [*self.readings[section].findings, *self.checked.get(section, ())]

    @property
    def findings(self) -> list[Finding]:
        return [
            replace(finding, analysis=section)
            for section in self.readings
            for finding in dict.fromkeys(self.noticed(section))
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
    problems, passed = Problems(), dict(results or {})
    top_level, by_section = _split_sections(given, file_name, problems)
    carried = passing.carried_sections(passed, by_section)
    readings = {TOP_LEVEL: Reading(folder, file_name, allow_remote)}
    project, replacements = Project(), {}
    with problems.gathered():
        project = read_model(Project, top_level, readings[TOP_LEVEL])
        project = passing.with_inherited_keys(project, carried.values())
        replacements = _replacements(project)
    project_is_whole = not problems.found

    sections: dict[str, Model] = {}
    checked = {}
    with replacing(replacements):
        for section in FUNCTIONS:
            if section in by_section:
                readings[section] = reading = Reading(
                    folder, f"{file_name} [{section}]".strip(), allow_remote
                )
                with problems.gathered():
                    sections[section] = read_model(
                        analysis_of(section).settings, by_section[section], reading
                    )
                with problems.gathered():
                    _check_layers(reading, sections.get(section))
            elif origin := carried.get(section):
                sections[section], readings[section] = (
                    origin.study.sections[section],
                    origin.readings[section],
                )
        # A result that was built by hand has no settings to bring along.
        study = Study(
            project, sections, {name: result for name, result in passed.items() if name not in carried}
        )
        refused = by_section.keys() - sections.keys()
        for section, settings in sections.items():
            analysis = analysis_of(section)
            # A check against a refused section would only report that refusal again, less clearly.
            if project_is_whole and not refused & set(analysis.uses):
                with problems.gathered():
                    checked[section] = tuple(analysis.check(settings, study) or ())
    return Prepared(study, readings, checked, replacements, tuple(problems.found), passed)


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
    return top_level, by_section


def _replacements(project: Project) -> dict[Figure, Figure]:
    problems, replacements = Problems(), {}
    for row in project.defaults:
        with problems.gathered(row.where):
            printed = published(row.document, row.parameter, row.case)
            replacements[printed] = row.figure("value", printed.symbol, printed.unit, printed.description)
    problems.raise_if_any()
    return replacements


def _check_layers(reading: Reading, settings: Model | None) -> None:
    if reading.layers:
        from geo_biomass.inputs.layers.survey import check_layers

        check_layers(reading, may_miss=getattr(settings, "fill_nearest", ()))


def compute(prepared: Prepared, last: str | None = None) -> dict[str, Result]:
    """Run each section in order, up to `last`. Later ones see the results of earlier ones."""
    if prepared.problems:
        raise InputError(*prepared.problems)
    hashes = _hashes(prepared)
    results, use, computed = dict(prepared.study.results), Use(), []
    for section in prepared.study.sections:
        study = replace(prepared.study, results=dict(results))
        if (earlier := passing.reusable(section, prepared.passed, study)) is not None:
            results[section] = earlier
        else:
            results[section] = _compute_section(section, study, prepared, hashes, use)
            computed.append(section)
        if section == last:
            break
    require_unchanged_rasters(results[section] for section in computed)

    study = replace(prepared.study, results=dict(results))
    for section in computed:
        results[section] = _with(results[section], use.findings(study.sections[section], results[section]))
    if last and prepared.passed:
        results[last] = _with(results[last], passing.recomputed_findings(prepared.passed, study))
    elif computed:
        lead = last or computed[0]
        results[lead] = _with(results[lead], use.top_level_findings(study, prepared.replacements))
    return results


def _hashes(prepared: Prepared) -> dict[InputFile, str]:
    """Taken before the work, so that an edit during it is never recorded beside the figures from before."""
    origins = filter(None, map(passing.origin_of, prepared.passed.values()))
    known = {file: digest for origin in origins for file, digest in origin.hashes.items()}
    files = {file for reading in prepared.readings.values() for file in reading.input_files()}
    digests = in_order(lambda file: known.get(file) or file.sha256(), files, current_execution().threads)
    return dict(zip(files, digests, strict=True))


def _compute_section(
    section: str, study: Study, prepared: Prepared, hashes: Mapping[InputFile, str], use: Use
) -> Result:
    current_execution().report(f"[{section}]", 0, 1)
    with noting_keys_read() as read, replacing(prepared.replacements) as replaced:
        result = analysis_of(section).compute(study.sections[section], study)
    current_execution().report(f"[{section}]", 1, 1)
    use.keys_read.update(read)
    use.defaults.update(replaced)
    project_keys = {key for key in Project.model_fields if (id(study.project), key) in read}

    noticed = [
        *prepared.noticed(TOP_LEVEL),
        *prepared.noticed(section),
        *assumption_findings(study.project, {section, *project_keys}),
        *(_replacement_finding(*pair) for pair in prepared.replacements.items() if pair[0] in replaced),
    ]
    reading = prepared.readings[section]
    behind = sections_behind(section, {*study.sections, *study.results})
    drawn_on = [reading, *(prepared.readings[other] for other in behind if other in prepared.readings)]
    credits = dict.fromkeys([*(use.credit for each in drawn_on for use in each.layers), *result.credits])
    files = [*prepared.readings[TOP_LEVEL].input_files(), *reading.input_files()]
    result = replace(
        _with(replace(result, findings=()), [*noticed, *result.findings]),
        asked=asked_of(section, study, project_keys),
        credits=tuple(filter(None, credits)),
        input_files=tuple(dict.fromkeys(file.path for file in files)),
        input_hashes={file: hashes[file] for file in files},
        origin=passing.Origin(
            study, prepared.readings, hashes, frozenset({*project_keys, "defaults", "assumptions"})
        ),
    )
    return with_flags(result, [study.results[other] for other in behind if other in study.results])


def _with(result: Result, findings: Iterable[Finding]) -> Result:
    added = (replace(finding, analysis=result.analysis) for finding in findings)
    return replace(result, findings=tuple(dict.fromkeys([*result.findings, *added])))


def require_unchanged_rasters(results: Iterable[Result]) -> None:
    for file in {file for result in results for file in result.input_hashes if file.is_streamed}:
        file.require_unchanged()


def _replacement_finding(printed: Figure, own: Figure) -> Finding:
    message = (
        f"{printed.symbol} is {own.value:g} {own.unit} ({own.source}) in place of {printed.value:g} "
        f"({printed.source}). Justify the change, or remove the row."
    )
    return REPLACED_DEFAULT.cited_as(f"replaced default: {printed.symbol}").finding("warning", message)
