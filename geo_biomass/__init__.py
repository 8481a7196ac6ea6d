"""Exact areas from maps, and the biomass carbon figures that follow from them.

The names here are the public interface. Each loads on first use, because start-up is most of a small run.
"""

from importlib import import_module
from typing import Any

from geo_biomass.analyses.common.registry import FUNCTIONS as _ANALYSES

_HOMES = {function: f"analyses.{section}" for section, function in _ANALYSES.items()} | {
    "overlay": "analyses.overlay",
    "Layer": "inputs.layers.fields",
    "legend": "inputs.legends",
    "Figure": "core.figures",
    "Finding": "core.findings",
    "Result": "core.results",
    "InputError": "core.errors",
    "OutputError": "core.errors",
    "plot": "outputs.display",
    "explore": "outputs.display",
    "fetch": "pipeline.open_data",
    "check": "pipeline",
    "run": "pipeline",
    "verify": "pipeline",
    "write": "pipeline",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "equations":
        return import_module(f"{__name__}.equations")
    if name == "__version__":
        return import_module("importlib.metadata").version("geo-biomass")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "equations"]
