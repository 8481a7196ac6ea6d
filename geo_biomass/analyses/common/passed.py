"""A result passed in Python stands for the section that made it, so that Python gives what the file gives.

Its settings join the project, with those of the sections that it drew on. It is computed again unless
everything that it depends on is the same here.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.registry import sections_behind
from geo_biomass.core.findings import Finding, Rule
from geo_biomass.core.input_files import InputFile
from geo_biomass.core.names import listing
from geo_biomass.core.results import Result
from geo_biomass.inputs.model import Model
from geo_biomass.inputs.project.settings import Project
from geo_biomass.inputs.reading import Reading

RECOMPUTED = Rule("passed result", "A result passed in Python was made for this project.")


@dataclass(frozen=True, eq=False)
class Origin:
    """The project that a result was computed in, and which of its top-level keys mattered."""

    study: Study
    readings: Mapping[str, Reading]
    hashes: Mapping[InputFile, str]
    project_keys: frozenset[str]


def origin_of(result: Result) -> Origin | None:
    return result.origin if isinstance(result.origin, Origin) else None


def carried_sections(passed: Mapping[str, Result], stated: Collection[str]) -> dict[str, Origin]:
    """Where the settings of each section come from, for those that are not `stated` in the call itself."""
    direct = {section: origin for section, result in passed.items() if (origin := origin_of(result))}
    carried = dict(direct)
    for section, origin in direct.items():
        for behind in sections_behind(section, origin.study.sections.keys() - stated):
            carried.setdefault(behind, origin)
    return carried


def with_inherited_keys(project: Project, origins: Iterable[Origin]) -> Project:
    """Facts that the call leaves open come from the results. Keys that have a default are the call's own."""
    for other in (origin.study.project for origin in dict.fromkeys(origins)):
        replaced = {
            (row.document, row.parameter, row.case): row for row in (*other.defaults, *project.defaults)
        }
        assumed = {row.about: row for row in (*other.assumptions, *project.assumptions)}
        project = project.model_copy(
            update={
                "crediting": project.crediting or other.crediting,
                "country": project.country or other.country,
                "defaults": tuple(replaced.values()),
                "assumptions": tuple(assumed.values()),
            }
        )
    return project


def reusable(section: str, passed: Mapping[str, Result], study: Study) -> Result | None:
    """A result of the section that was passed, or lies behind one that was, and that holds in this project."""
    behind = (origin.study.results for result in passed.values() if (origin := origin_of(result)))
    candidates = (results[section] for results in (passed, *behind) if section in results)
    return next((result for result in candidates if not _differences(result, study)), None)


def _differences(result: Result, now: Study) -> list[str]:
    """The keys and sections that a result depends on, and that are not here what they were for it."""
    if (origin := origin_of(result)) is None:
        return []
    then = origin.study
    keys = [
        f"`{key}`"
        for key in sorted(origin.project_keys)
        if _plain(getattr(then.project, key)) != _plain(getattr(now.project, key))
    ]
    sections = [
        f"[{section}]"
        for section in (result.analysis, *sections_behind(result.analysis, {*then.sections, *now.sections}))
        if then.sections.get(section) is not now.sections.get(section)
        or (
            section in then.results
            and then.results[section].origin is not getattr(now.results.get(section), "origin", None)
        )
    ]
    return keys + sections


def _plain(value: Any) -> Any:
    """Without the place where it was written, which is no difference."""
    if isinstance(value, Model):
        return {field: _plain(inner) for field, inner in value}
    return [_plain(row) for row in value] if isinstance(value, tuple) else value


def recomputed_findings(passed: Mapping[str, Result], study: Study) -> Iterator[Finding]:
    """Warn of each passed result whose figures are not those that it has in this project."""
    for section, given in passed.items():
        if section in study.results and _values(study.results[section]) != _values(given):
            yield RECOMPUTED.finding(
                "warning",
                f"The result passed as `{section}` was made with another {listing(_differences(given, study))}. "
                "It was computed again for this project, and gave other figures, which are used here.",
            )


def _values(result: Result) -> dict[tuple[str, int | None, str], float]:
    return {(figure.scope, figure.year, figure.symbol): figure.value for figure in result.figures}
