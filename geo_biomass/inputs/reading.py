"""The state of reading one section: where paths start, and what was read and noticed on the way."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from geo_biomass.core.findings import Finding, Status

if TYPE_CHECKING:
    from geo_biomass.spatial.layers import AnyLayer


@dataclass(frozen=True)
class LayerUse:
    """A layer that was read, the key that named it, and what it is for."""

    key: str
    role: Literal["zones", "classes", "values", "features"]
    layer: AnyLayer
    credit: str


@dataclass
class Reading:
    folder: Path = field(default_factory=Path)
    where: str = ""  # how messages and sources name the section, such as "project.toml [fnrb]"
    allow_remote: bool = False
    findings: list[Finding] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)  # every file read, side files too, for the manifest
    layers: list[LayerUse] = field(default_factory=list)

    def note(self, rule: str, message: str, status: Status = "warning") -> None:
        self.findings.append(Finding(rule, status, message))
