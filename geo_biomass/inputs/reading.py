"""The state of reading one section: where paths start, and what was read and noticed on the way."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from geo_biomass.core.findings import Finding, Status
from geo_biomass.core.input_files import InputFile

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
    seen: dict[Path, InputFile] = field(default_factory=dict)

    def record(self, *paths: Path, is_streamed: bool = False) -> None:
        """Note files for the manifest, just before they are read. A raster's are streamed: read as work goes."""
        for path in paths:
            self.files.append(path)
            first = self.seen.get(path) or InputFile.seen_now(path)
            self.seen[path] = replace(first, is_streamed=is_streamed or first.is_streamed)

    def input_files(self) -> list[InputFile]:
        found = (self.seen.setdefault(path, InputFile.seen_now(path)) for path in dict.fromkeys(self.files))
        return [file for file in found if file.marks and not file.path.is_dir()]

    def note(self, rule: str, message: str, status: Status = "warning") -> None:
        self.findings.append(Finding(rule, status, message))
