"""Running an analysis from Python, where keywords stand for the project file's keys."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from geo_biomass.analyses.common.analysis import Analysis
from geo_biomass.analyses.common.registry import FUNCTIONS
from geo_biomass.analyses.common.running import compute, prepare
from geo_biomass.analyses.common.signatures import RUN_KEYWORDS
from geo_biomass.analyses.common.signatures import with_keywords_of as with_keywords_of
from geo_biomass.core.errors import InputError
from geo_biomass.core.execution import executing
from geo_biomass.core.results import Result
from geo_biomass.inputs.project.settings import Project


def run_from_keywords(analysis: Analysis[Any], keywords: Mapping[str, Any], *passed: Result) -> Result:
    """Keywords are the section's keys, the top-level keys, and other sections: their keys or their results.

    `passed` takes a result whose section's name is also one of this section's keys.
    """
    given = {key: value for key, value in keywords.items() if value is not None}
    own_keys = analysis.settings.keys_by_field().values()

    def take(keys: Iterable[str]) -> dict[str, Any]:
        return {key: given.pop(key) for key in keys if key in given and key not in own_keys}

    options = take(keyword.name for keyword in RUN_KEYWORDS)
    top_level = take(Project.model_fields)
    others = take(section for section in FUNCTIONS if section != analysis.section)
    results = {section: value for section, value in others.items() if isinstance(value, Result)}
    for section, result in results.items():
        if result.analysis != section:
            raise InputError(
                f"`{section}` was given the result of {result.analysis}. Give that of {section}."
            )
    results |= {result.analysis: result for result in passed}
    sections = {section: value for section, value in others.items() if section not in results}
    allow_remote = bool(options.pop("allow_remote", False))
    with executing(**options):
        project = {**top_level, **sections, analysis.section: given}
        prepared = prepare(project, Path(), allow_remote=allow_remote, results=results)
        return compute(prepared, last=analysis.section)[analysis.section]
