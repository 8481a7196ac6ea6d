"""Naming what the user gave and nothing used."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding, Rule
from geo_biomass.core.names import listing
from geo_biomass.core.results import Result
from geo_biomass.inputs.model import LAYER_FIELD, KeysRead, Model, models_in

UNUSED = Rule("unused input", "Every key and cell that is given changes a figure or a finding.")
# These label a row or shape the files, and are not meant to change a result.
_LABELS = ("source", "note", "name", "batch", "date", "format", "output")
_NOT_JUDGED = frozenset({*_LABELS, LAYER_FIELD, "defaults", "assumptions"})  # the last two are judged by row


@dataclass(frozen=True)
class Use:
    """What a run made use of: the keys that it read, and the replaced defaults that it asked for."""

    keys_read: KeysRead = field(default_factory=set)
    defaults: set[Figure] = field(default_factory=set)

    def findings(self, settings: Model, *results: Result) -> Iterator[Finding]:
        """One warning for each key that was not used, unless a warning of the results names it already."""
        said = (finding for result in results for finding in result.findings)
        warned = " ".join(finding.message for finding in said if finding.status == "warning")
        places: dict[str, list[str]] = defaultdict(list)
        for model, key in self._unused(settings):
            if f"`{model.where.rpartition(' ')[2]}`" not in warned:  # such as `baseline.maize`, as a whole
                places[key].append(model.where or "the call")
        for key, where in places.items():
            if not re.search(rf"`(\w+\.)?{re.escape(key)}`", warned):
                yield UNUSED.finding(
                    "warning",
                    f"`{key}` is not used, and changes no figure and no finding ({listing(where, most=4)}). "
                    "Remove it, or add what it goes with.",
                )

    def top_level_findings(self, study: Study, replacements: Mapping[Figure, Figure]) -> Iterator[Finding]:
        yield from self.findings(study.project, *study.results.values())
        for printed, own in replacements.items():
            if printed not in self.defaults:
                message = (
                    f"No figure is computed from the default {printed.symbol} that {own.source} replaces."
                )
                yield UNUSED.finding("warning", f"{message} Check the row's `case`, or remove the row.")
        for row in study.project.assumptions:
            if not any(row.concerns(name) for name in (*study.sections, *study.project.keys_by_field())):
                message = f"{row.where} is about `{row.about}`, which is in no section of this project."
                yield UNUSED.finding(
                    "warning", f"{message} Write its `key` like fnrb.access, or remove the row."
                )

    def _unused(self, model: Model) -> Iterator[tuple[Model, str]]:
        for name, value in model:
            if name in _NOT_JUDGED or name not in model.model_fields_set or model.is_default(name):
                continue
            if (id(model), name) not in self.keys_read:
                yield model, model.keys_by_field()[name]
            else:
                for _, inner in models_in(value):
                    yield from self._unused(inner)
