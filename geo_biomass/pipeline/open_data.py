"""Fetching open data, with the schema that the project file points to."""

import functools
from collections.abc import Callable
from typing import ParamSpec

from geo_biomass import sources

Arguments = ParamSpec("Arguments")


def _with_schema(fetch: Callable[Arguments, sources.Fetched]) -> Callable[Arguments, sources.Fetched]:
    """`sources` knows no analysis, and so cannot write their keys."""

    @functools.wraps(fetch)
    def fetch_with_schema(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> sources.Fetched:
        fetched = fetch(*arguments, **keywords)
        if fetched.project:
            from geo_biomass.pipeline.schema import write_schema

            write_schema(fetched.folder)
        return fetched

    return fetch_with_schema


fetch = _with_schema(sources.fetch)
