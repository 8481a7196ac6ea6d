"""A filled form, and all that reading it needs."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException, QgsProperty
from qgis.PyQt.QtCore import QVariant

from .workspace import Workspace


@dataclass(frozen=True)
class Answers:
    algorithm: Any
    parameters: dict[str, Any]
    context: Any
    feedback: Any
    scratch: Path  # a folder that lasts as long as the run
    workspace: Workspace | None = None  # where inputs are kept, if a project file is to name them

    def given(self, name: str) -> Any:
        """None for a blank. QGIS's own readers would give 0 or a default for text that they cannot read."""
        value = self.parameters.get(name)
        if isinstance(value, QgsProperty):
            value = value.value(self.context.expressionContext())[0]
        return plain(value)

    def refusal(self, name: str, problem: str) -> Exception:
        label = self.algorithm.parameterDefinition(name).description()
        error: Exception = QgsProcessingException(f"{label} ({name}): {problem}")
        return error

    def kept(self, *files: Path) -> Path:
        return self.workspace.keep(files) if self.workspace else files[0]

    def written(self, path: Path) -> str:
        """Relative if it lies near the results, so that the two can move together."""
        real = path.parent.resolve() / path.name
        if self.workspace and self.workspace.folder.parent in real.parents:
            return Path(os.path.relpath(real, self.workspace.folder)).as_posix()
        return path.as_posix()


def plain(value: Any) -> Any:
    """Without Qt's wrapping or spaces around it, and None if it is empty."""
    if isinstance(value, QVariant):
        value = None if value.isNull() else value.value()
    if isinstance(value, (str, Path)):
        return str(value).strip() or None
    return None if isinstance(value, list) and not value else value
