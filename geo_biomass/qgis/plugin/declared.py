"""What `geo-biomass qgis install` wrote beside this file: the product's keys and legends, and where it is."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

FOLDER = Path(__file__).parent
INSTALLATION: dict[str, Any] = json.loads((FOLDER / "installation.json").read_bytes())
_DECLARATION: dict[str, Any] = json.loads((FOLDER / "declaration.json").read_bytes())


@dataclass(frozen=True)
class Key:
    meaning: str
    unit: str = ""
    default: str | float | None = None
    types: Sequence[str] = ()  # of flag, integer, number, text, raster and vector
    choices: Sequence[str] = ()

    @property
    def help(self) -> str:
        default = f" Default: {self.default}." if self.default else ""
        return self.meaning + (f" Unit: {self.unit}." if self.unit else "") + default


def key(dotted_name: str) -> Key:
    return Key(**_DECLARATION["keys"][dotted_name])


def keys_under(dotted_name: str) -> list[str]:
    parts = (name.rpartition(".") for name in _DECLARATION["keys"])
    return [last for parent, _, last in parts if parent == dotted_name]


def legends(theme: str) -> dict[str, str]:
    """The data set of each built-in legend, by its name. With no theme, all of them."""
    return {
        each["name"]: each["data_set"] for each in _DECLARATION["legends"] if theme in (each["theme"], "")
    }
