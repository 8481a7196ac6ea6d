"""The product's own declaration of its keys, legends and data sets, as JSON for the plugin's forms."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from geo_biomass.analyses.common.registry import analysis_of, summary_of
from geo_biomass.inputs import forms
from geo_biomass.inputs.legends import built_in_legends
from geo_biomass.inputs.project.settings import Project
from geo_biomass.inputs.values import Percent
from geo_biomass.methods.soil_tables import CLIMATES, SOILS
from geo_biomass.sources.catalogue import DATA_SETS, SECTIONS
from geo_biomass.spatial.layers import RasterLayer, VectorLayer

_SECTIONS_WITH_FORMS = ("strata", "project_region", "fnrb")
_TYPES: dict[object, str] = {
    bool: "flag",
    int: "integer",
    float: "number",
    str: "text",
    Percent: "text",
    RasterLayer: "raster",
    VectorLayer: "vector",
}


def declaration(command_help: Mapping[str, str]) -> dict[str, Any]:
    """Keys go by dotted names, such as `fnrb.growth.category`. Those of every layer start with `layer.`."""
    keys = dict(_described("", forms.keys_of(Project))) | dict(_described("layer.", forms.layer_keys()))
    for section in _SECTIONS_WITH_FORMS:
        keys[section] = {"meaning": summary_of(section)}
        keys |= _described(f"{section}.", forms.keys_of(analysis_of(section).settings))
    keys |= {f"command.{name}": {"meaning": text} for name, text in command_help.items()}
    keys["strata.climate"]["choices"] = CLIMATES
    keys["strata.soil"]["choices"] = SOILS
    keys["command.fetch.sections"]["choices"] = list(SECTIONS)
    keys["command.fetch.layers"]["choices"] = list(DATA_SETS)
    layers = [role for role, data_set in DATA_SETS.items() if data_set.file.startswith("layers/")]
    keys["command.fetch.own"]["choices"] = [role for role in layers if role != "regions"]
    keys["command.fetch.level"]["types"] = keys["command.run.workers"]["types"] = ["integer"]
    return {"keys": keys, "legends": [asdict(legend) for legend in built_in_legends()]}


def _described(prefix: str, keys: Sequence[forms.Key]) -> Iterator[tuple[str, dict[str, Any]]]:
    for key in keys:
        single = list(_single_forms(key.forms))
        kinds = [
            kind for form in single for kind in (form.holds if isinstance(form, forms.LayerOf) else [form])
        ]
        choices = [value for form in single if isinstance(form, forms.Choice) for value in form.values]
        yield (
            prefix + key.name,
            {
                "meaning": key.meaning,
                "unit": key.unit,
                "default": key.default,
                "types": sorted({_TYPES[kind] for kind in kinds if kind in _TYPES}),
                "choices": list(dict.fromkeys(choices)),
            },
        )
        for model in dict.fromkeys(forms.models_of(key.forms)):
            yield from _described(f"{prefix}{key.name}.", forms.keys_of(model))


def _single_forms(written: forms.Forms) -> Iterator[forms.Form]:
    for form in written:
        yield from _single_forms(form.item) if isinstance(form, forms.ListOf) else [form]
