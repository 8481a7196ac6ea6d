"""The project file's JSON Schema, with which editors complete and check its keys."""

import json
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, TypeAlias

from geo_biomass.analyses.common.registry import FUNCTIONS, analysis_of, summary_of
from geo_biomass.inputs import forms
from geo_biomass.inputs.layers.fields import LayerEntry
from geo_biomass.inputs.legends import built_in_legends
from geo_biomass.inputs.model import Model
from geo_biomass.inputs.project.settings import Project
from geo_biomass.inputs.values import Percent
from geo_biomass.outputs.folder import write_one_file

SCHEMA_FILE = "project.schema.json"

Schema: TypeAlias = dict[str, Any]
Names: TypeAlias = Mapping[type[Model], str]

_PLAIN: dict[object, Schema] = {
    bool: {"type": "boolean"},
    int: {"type": "integer"},
    float: {"type": "number"},
    str: {"type": "string"},
    date: {},  # JSON has no dates, and each editor passes TOML's on in its own way
    Percent: {"type": "string", "pattern": r"^\s*[-+]?[\d.,]+\s*%\s*$"},
}
_TABLE_FILE = (
    forms.Key("path", "A CSV or XLSX file.", "", (str,), is_required=True),
    forms.Key("sheet", "The sheet, where several have the table's columns.", "", (str, int)),
    forms.Key("encoding", "The encoding of its text, such as cp874.", "", (str,)),
    forms.Key(
        "decimal", "The decimal mark, where the numbers do not prove it.", "", (forms.Choice((".", ",")),)
    ),
)


def schema_text() -> str:
    return json.dumps(project_schema(), indent=1, ensure_ascii=False) + "\n"


def write_schema(folder: Path) -> None:
    write_one_file(folder / SCHEMA_FILE, lambda draft: draft.write_bytes(schema_text().encode()))


def project_schema() -> Schema:
    sections = {section: analysis_of(section).settings for section in FUNCTIONS}
    names = forms.models_under(Project, *sections.values())
    top_level = _object(forms.keys_of(Project), names)
    for section, settings in sections.items():
        top_level["properties"][section] = {"description": summary_of(section), **_model(settings, names)}
    inner = {name: model for model, name in names.items() if model not in (Project, *sections.values())}
    layer_keys = {f"layer.{key.name}": _property(key, names) for key in forms.layer_keys()}
    layer_keys["layer.legend"]["anyOf"].insert(0, {"enum": [legend.name for legend in built_in_legends()]})
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A geo-biomass project",
        **top_level,
        "definitions": {
            **{name: _model(model, names) for name, model in inner.items()},
            "TableFile": _object(_TABLE_FILE, names),
            "Layer": _with_layer_keys(_object((), names)),
            **layer_keys,
        },
    }


def _model(model: type[Model], names: Names) -> Schema:
    schema = _object(forms.keys_of(model), names)
    return _with_layer_keys(schema) if issubclass(model, LayerEntry) else schema


def _with_layer_keys(schema: Schema) -> Schema:
    of_layer = {key.name: _reference(f"layer.{key.name}") for key in forms.layer_keys()}
    return schema | {"properties": of_layer | schema["properties"], "required": ["path", *schema["required"]]}


def _object(keys: Sequence[forms.Key], names: Names) -> Schema:
    return {
        "type": "object",
        "properties": {key.name: _property(key, names) for key in keys},
        "required": [key.name for key in keys if key.is_required],
        "additionalProperties": False,
    }


def _property(key: forms.Key, names: Names) -> Schema:
    description = key.meaning + (f" Unit: {key.unit}." if key.unit else "")
    default = {} if key.default is None else {"default": key.default}
    return {"description": description, **default, **_any_of(key.forms, names)}


def _any_of(written: forms.Forms, names: Names) -> Schema:
    options = [option for form in written for option in _options(form, names)]
    distinct = [option for number, option in enumerate(options) if option not in options[:number]]
    # Draft 7 ignores whatever stands beside a reference, such as its description.
    return distinct[0] if len(distinct) == 1 and "$ref" not in distinct[0] else {"anyOf": distinct}


def _options(form: forms.Form, names: Names) -> list[Schema]:
    path = _PLAIN[str]
    match form:
        case forms.Choice(values):
            return [{"enum": list(values)}]
        case forms.ListOf(item):
            return [{"type": "array", "items": _any_of(item, names)}]
        case forms.ByName(value):
            return [{"type": "object", "additionalProperties": _any_of(value, names)}]
        case forms.Keys(model):
            return [_reference(names[model])]
        case forms.TableOf(row):
            return [{"type": "array", "items": _reference(names[row])}, path, _reference("TableFile")]
        case forms.LayerOf(_, entry):
            return [path, {"type": "array", "items": path}, _reference(names[entry] if entry else "Layer")]
    return [_PLAIN[form]]


def _reference(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}
