"""What every analysis is, and what it may know of the rest of the project."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic

from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.results import Result
from geo_biomass.inputs.model import AnyModel, Model
from geo_biomass.inputs.project.settings import Crediting, Project
from geo_biomass.methods.defaults import default


@dataclass(frozen=True)
class Study:
    """The project's top-level keys, every section's settings, and the results so far."""

    project: Project
    sections: Mapping[str, Model] = field(default_factory=dict)
    results: Mapping[str, Result] = field(default_factory=dict)

    def has(self, section: str) -> bool:
        """Whether that result is there, or will be."""
        return section in self.sections or section in self.results

    def crediting(self, needed_by: str) -> Crediting:
        if self.project.crediting is None:
            raise InputError(
                f"{needed_by} needs the crediting period. Add `crediting = {{ start = 2027, years = 7 }}`, "
                "with your own figures, above the first section."
            )
        return self.project.crediting

    def gwp(self, gas: str) -> Figure:
        """The global warming potential of `ch4` or `n2o`."""
        published = default("GWP", f"GWP_{gas.upper()}")
        if self.project.gwp is None or getattr(self.project.gwp, gas) is None:
            return published
        return self.project.gwp.figure(gas, published.symbol, published.unit, published.description)


@dataclass(frozen=True)
class Analysis(Generic[AnyModel]):
    """One section of the project file.

    Validating `settings` reads its files. `check` then refuses, without heavy work, what does not fit the
    rest of the project, and may return findings for `geo-biomass check` to show. `compute` gives the result;
    the findings made while reading are added to it. `uses` names the sections that it draws on when present.
    """

    section: str
    settings: type[AnyModel]
    compute: Callable[[AnyModel, Study], Result]
    check: Callable[[AnyModel, Study], Any] = lambda settings, study: None
    uses: tuple[str, ...] = ()
