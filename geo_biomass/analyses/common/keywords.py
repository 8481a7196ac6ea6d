"""Running an analysis from Python, where keywords stand for the project file's keys."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from geo_biomass.analyses.common.analysis import Analysis
from geo_biomass.analyses.common.registry import FUNCTIONS
from geo_biomass.analyses.common.running import compute, prepare
from geo_biomass.core.errors import InputError
from geo_biomass.core.execution import executing
from geo_biomass.core.results import Result
from geo_biomass.inputs.project.settings import Project

Function = TypeVar("Function", bound=Callable[..., Any])
RUN_KEYWORDS = ("workers", "scheduler", "progress", "allow_remote")


def with_keywords_of(analysis: Analysis[Any]) -> Callable[[Function], Function]:
    """Show the keywords of `run_from_keywords` in the help of the public function."""

    def describe(function: Function) -> Function:
        shared = [key for key in Project.model_fields if key not in ("format", "output")]
        keys = dict.fromkeys(
            [*analysis.settings.keys_by_field().values(), *analysis.uses, *shared, *RUN_KEYWORDS]
        )
        named = [p for p in inspect.signature(function).parameters.values() if p.kind is not p.VAR_KEYWORD]
        named += [
            inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=None)
            for key in keys
            if key not in [parameter.name for parameter in named]
        ]
        vars(function)["__signature__"] = inspect.Signature(named, return_annotation=Result)
        return function

    return describe


def run_from_keywords(analysis: Analysis[Any], keywords: Mapping[str, Any]) -> Result:
    given = {key: value for key, value in keywords.items() if value is not None}
    own_keys = analysis.settings.keys_by_field().values()

    def take(keys: Iterable[str]) -> dict[str, Any]:
        return {key: given.pop(key) for key in keys if key in given and key not in own_keys}

    options = take(RUN_KEYWORDS)
    top_level = take(Project.model_fields)
    others = take(section for section in FUNCTIONS if section != analysis.section)
    results = {section: value for section, value in others.items() if isinstance(value, Result)}
    for section, result in results.items():
        if result.analysis != section:
            raise InputError(
                f"`{section}` was given the result of {result.analysis}. Give that of {section}."
            )
    sections = {section: value for section, value in others.items() if section not in results}
    allow_remote = bool(options.pop("allow_remote", False))
    with executing(**options):
        project = {**top_level, **sections, analysis.section: given}
        return compute(prepare(project, Path(), allow_remote=allow_remote, results=results))[analysis.section]
