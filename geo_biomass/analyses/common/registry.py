"""The analyses, in the order in which they run. Each is imported only when a project asks for it."""

from collections.abc import Collection
from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from geo_biomass.analyses.common.analysis import Analysis
    from geo_biomass.core.findings import Rule

# A section's name, which is also its module's, and the function that runs it from Python.
FUNCTIONS = {
    "project_region": "project_region",
    "climate_zones": "climate_zones",
    "eligibility": "eligibility",
    "strata": "stratify",
    "fnrb": "fnrb",
    "landscape": "landscape",
    "cookstoves": "cookstoves",
    "surplus": "surplus",
    "haul": "haul",
    "tool16": "tool16",
    "am0036": "am0036",
    "isometric": "isometric",
}


def analysis_of(section: str) -> "Analysis[Any]":
    analysis: Analysis[Any] = import_module(f"geo_biomass.analyses.{section}").ANALYSIS
    return analysis


def summary_of(section: str) -> str:
    """What a section gives: the first paragraph of its function's help."""
    function = getattr(import_module(f"geo_biomass.analyses.{section}"), FUNCTIONS[section])
    return " ".join(str(function.__doc__).partition("\n\n")[0].split())


def sections_behind(section: str, present: Collection[str]) -> list[str]:
    """Those of the `present` sections that a section draws on, itself or through another."""
    reached = [section]
    for user in reached:
        reached += [used for used in analysis_of(user).uses if used in present and used not in reached]
    return [other for other in FUNCTIONS if other in reached[1:]]


def rules_of(section: str) -> "list[Rule]":
    """The rules that a section's `rules` room declares or takes from another, in the order written."""
    from geo_biomass.core.findings import Rule

    room = import_module(f"geo_biomass.analyses.{section}.rules")
    files = iter_modules(getattr(room, "__path__", ()), f"{room.__name__}.")
    modules = [room, *(import_module(file.name) for file in files)]
    return list(dict.fromkeys(v for module in modules for v in vars(module).values() if isinstance(v, Rule)))
