"""The forms in which each key may be written, read off the settings' own declaration.

The JSON Schema, `help`, the type stubs and the manual's reference are all spellings of these.
"""

from __future__ import annotations

import inspect
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeAlias, Union, get_args, get_origin

from geo_biomass.inputs.layers.fields import LayerEntry, OneOrMore
from geo_biomass.inputs.layers.request import LAYER_KEYS
from geo_biomass.inputs.model import LAYER_FIELD, Model
from geo_biomass.inputs.tables.rows import READ_AS_TABLE
from geo_biomass.inputs.values import Also, OneOf, Percent
from geo_biomass.spatial.layers import RasterLayer, VectorLayer


@dataclass(frozen=True)
class Choice:
    values: tuple[str | int, ...]


@dataclass(frozen=True)
class ListOf:
    item: Forms


@dataclass(frozen=True)
class ByName:
    """Keys of the user's choosing, such as the classes of a legend."""

    value: Forms


@dataclass(frozen=True)
class Keys:
    model: type[Model]


@dataclass(frozen=True)
class TableOf:
    row: type[Model]


@dataclass(frozen=True)
class LayerOf:
    holds: frozenset[type[RasterLayer] | type[VectorLayer]]
    entry: type[Model] | None = None  # declares the keys that this setting adds to those of every layer


Plain: TypeAlias = type[bool] | type[int] | type[float] | type[str] | type[date] | type[Percent]
Form: TypeAlias = Plain | Choice | ListOf | ByName | Keys | TableOf | LayerOf
Forms: TypeAlias = tuple[Form, ...]  # any one of them will do


@dataclass(frozen=True)
class Key:
    name: str
    meaning: str
    unit: str
    forms: Forms
    is_required: bool = False
    default: str | float | None = None
    stands_for: str = ""  # the key in hectares, of one in rai


_keys_by_model: dict[type[Model], tuple[Key, ...]] = {}  # every function's help asks for them at start-up


def keys_of(model: type[Model]) -> tuple[Key, ...]:
    """A model's keys: its own first, then those that it inherits, then their twins in rai."""
    if model in _keys_by_model:
        return _keys_by_model[model]
    twins = {key: rai for rai, key in model.keys_in_rai().items()}
    order = [name for base in model.__mro__ for name in inspect.get_annotations(base)]
    keys, in_rai = [], []
    for field in sorted(model.model_fields, key=order.index):
        if field == LAYER_FIELD and issubclass(model, LayerEntry):
            continue
        info, name = model.model_fields[field], model.keys_by_field()[field]
        extra = info.json_schema_extra
        unit = str(extra.get("unit", "")) if isinstance(extra, dict) else ""
        forms = forms_of(info.rebuild_annotation())
        default = info.default if isinstance(info.default, str | int | float) and info.default != "" else None
        meaning = (info.description or "").rstrip(".") + "."
        keys.append(Key(name, meaning, unit, forms, info.is_required() and name not in twins, default))
        if name in twins and float in forms:
            meaning = f"`{name}` in rai, of which one is 0.16 ha."
            in_rai.append(Key(twins[name], meaning, unit.replace("ha", "rai"), forms, stands_for=name))
    return _keys_by_model.setdefault(model, (*keys, *in_rai))


def layer_keys() -> tuple[Key, ...]:
    """The keys that every layer has."""
    return tuple(
        Key(name, key.meaning.rstrip(".") + ".", "", forms_of(key.written), is_required=name == "path")
        for name, key in LAYER_KEYS.items()
    )


def forms_of(annotation: Any) -> Forms:
    forms = list(dict.fromkeys(_forms(annotation)))
    layers = [form for form in forms if isinstance(form, LayerOf) and form.entry is None]
    if len(layers) > 1:
        either = LayerOf(frozenset(kind for layer in layers for kind in layer.holds))
        forms = [either, *(form for form in forms if form not in layers)]
    return tuple(forms)


def _forms(annotation: Any) -> Iterator[Form]:
    origin, members = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        yield from _marked(members[0], members[1:])
    elif origin in (Union, UnionType):
        yield from (form for member in members for form in _forms(member))
    elif origin is Literal:
        yield Choice(members)
    elif origin in (tuple, list):
        yield ListOf(forms_of(members[0]))
    elif origin in (dict, Mapping):
        yield ByName(forms_of(members[1]))
    elif annotation in (RasterLayer, VectorLayer):
        yield LayerOf(frozenset([annotation]))
    elif annotation in (bool, int, float, str, date, Percent):
        yield annotation
    elif annotation in (Any, object):
        yield from (str, float, bool)
    elif annotation is not NoneType:
        yield from _model_forms(annotation)


def _marked(inner: Any, marks: tuple[Any, ...]) -> Iterator[Form]:
    if choice := next((mark for mark in marks if isinstance(mark, OneOf)), None):
        yield Choice(choice.names)
    elif READ_AS_TABLE in marks:
        yield TableOf(get_args(inner)[0])
    else:
        if OneOrMore in marks:
            yield from _forms(get_args(inner)[0])
        yield from _forms(inner)
    yield from (form for mark in marks if isinstance(mark, Also) for form in _forms(mark.form))


def _model_forms(model: Any) -> Iterator[Form]:
    if not (isinstance(model, type) and issubclass(model, Model)):
        raise TypeError(
            f"{model!r} has no written form. Give the setting a type that a project file can hold."
        )
    if issubclass(model, LayerEntry):
        layers = forms_of(model.model_fields[LAYER_FIELD].rebuild_annotation())
        yield LayerOf(
            frozenset(kind for form in layers if isinstance(form, LayerOf) for kind in form.holds), model
        )
        return
    if short_form := getattr(model, "short_form", ""):
        yield from _forms(model.model_fields[short_form].rebuild_annotation())
    yield Keys(model)


def models_under(*roots: type[Model]) -> dict[type[Model], str]:
    """Each model that these lead to, and these too, under a name that no other has."""
    found = list(roots)
    for model in found:
        inner = (each for key in keys_of(model) for each in models_of(key.forms))
        found += [each for each in dict.fromkeys(inner) if each not in found]
    names = [model.__name__.strip("_") for model in found]
    return {
        model: name if names.count(name) == 1 and name != "Settings" else _home(model) + name
        for model, name in zip(found, names, strict=True)
    }


def models_of(forms: Forms) -> Iterator[type[Model]]:
    for form in forms:
        match form:
            case Keys(model) | TableOf(model) | LayerOf(_, model) if model is not None:
                yield model
            case ListOf(inner) | ByName(inner):
                yield from models_of(inner)


def _home(model: type[Model]) -> str:
    """`ClimateZones` for a model of `geo_biomass.analyses.climate_zones.settings`."""
    return model.__module__.split(".")[2].title().replace("_", "")


def in_words(forms: Forms) -> str:
    """Such as `number or name`, for people who write a project file."""
    words = dict.fromkeys(_words(form) for form in forms if form is not Percent)
    return " or ".join(words)


def _words(form: Form) -> str:
    match form:
        case Choice(values):
            return ", ".join(f"`{value}`" for value in values)
        case ListOf(item):
            return f"list of {in_words(item)}"
        case ByName(value):
            return f"{in_words(value)} by name"
        case LayerOf(holds):
            return "layer" if len(holds) > 1 else "raster" if RasterLayer in holds else "vector layer"
        case Keys() | TableOf():
            return "keys" if isinstance(form, Keys) else "table"
    words: dict[object, str] = {bool: "true or false", int: "whole number", float: "number", date: "date"}
    return words.get(form, "text")
