"""The analyses, in the order in which they run. Each is imported only when a project asks for it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from geo_biomass.analyses.analysis import Analysis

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
