"""The kinds of field in a form. Each makes its Processing parameters from the declaration, and reads them back.

A blank field writes no key, so the product's own default applies. Values are checked by the product alone.
"""

from __future__ import annotations

import html
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Iterator, Sequence

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from . import declared
from .answers import Answers, plain
from .layers import layer_keys, table_keys, with_selection

_SOURCES = QgsProcessing.SourceType
_FLAGS = QgsProcessingParameterDefinition.Flag
_UNITS_IN_LABELS = ("km", "h", "degrees", "t/t", "t/m3", "ha/yr", "t/ha")


def finished(parameter: Any, help_text: str, *, required: bool = False, advanced: bool = False) -> Any:
    parameter.setHelp(html.escape(help_text.replace("`", ""), quote=False))
    if not required:
        parameter.setFlags(parameter.flags() | _FLAGS.FlagOptional)
    if advanced:
        parameter.setFlags(parameter.flags() | _FLAGS.FlagAdvanced)
    return parameter


@dataclass
class Field(ABC):
    key: str  # its dotted name in the declaration
    name: str  # of its Processing parameter, which models and scripts rely on
    label: str
    advanced: bool = False
    required: bool = False

    @property
    def declared(self) -> declared.Key:
        return declared.key(self.key)

    @abstractmethod
    def parameters(self) -> Iterator[Any]: ...

    @abstractmethod
    def read(self, answers: Answers) -> Any:
        """As the project file has it, or None if it was left blank."""

    def _finished(self, parameter: Any, more_help: str = "") -> Any:
        help_text = f"{self.declared.help} {more_help}".strip()
        return finished(parameter, help_text, required=self.required, advanced=self.advanced)


def settings_of(fields: Sequence[Field], answers: Answers) -> dict[str, Any]:
    """Fields that share a key are other ways to give it, so only one may be filled."""
    settings: dict[str, Any] = {}
    given_by: dict[str, Field] = {}
    for field in fields:
        if (value := field.read(answers)) is None:
            continue
        key = field.key.rpartition(".")[2]
        if given_by.setdefault(key, field) is not field:
            raise _both(answers, given_by[key], field.label)
        settings[key] = value
    return settings


def _both(answers: Answers, first: Field, other: str) -> Exception:
    name = next(each.name() for each in first.parameters() if _is_filled(answers, each.name()))
    return answers.refusal(name, f'"{other}" is filled in too, and stands for the same thing. Clear one.')


def _is_filled(answers: Answers, name: str) -> bool:
    given = answers.given(name)
    return any(plain(cell) is not None for cell in (given if isinstance(given, list) else [given]))


def _typed(value: Any, key: declared.Key) -> Any:
    """A plain number as one, where the key takes numbers. Other text, such as 15% or 2,5, is the product's to read."""
    text = str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
    if {"integer", "number"} & set(key.types) and re.fullmatch(r"-?[0-9]{1,15}(\.[0-9]+)?", text):
        return float(text) if "." in text else int(text)
    return text


def _choice(name: str, label: str, choices: Sequence[str], *, several: bool = False) -> Any:
    # By name, since a saved model would keep a position, and a later version may add a choice before it.
    return QgsProcessingParameterEnum(
        name, label, list(choices), allowMultiple=several, usesStaticStrings=True
    )


def with_choices_by_name(algorithm: Any, parameters: dict[str, Any]) -> dict[str, Any]:
    """`qgis_process help` offers each choice by its number too, and several with commas."""
    named = dict(parameters)
    for parameter in algorithm.parameterDefinitions():
        given = plain(parameters.get(parameter.name()))
        if isinstance(parameter, QgsProcessingParameterEnum) and isinstance(given, (str, int, list)):
            numbered = {str(number): choice for number, choice in enumerate(parameter.options())}
            parts = [
                str(part).strip() for part in (given if isinstance(given, list) else str(given).split(","))
            ]
            names = [numbered.get(part, part) for part in parts]
            named[parameter.name()] = names if parameter.allowMultiple() else ",".join(names)
    return named


class Value(Field):
    """A choice, a number or text, as the key is declared."""

    def parameters(self) -> Iterator[Any]:
        key, types = self.declared, set(self.declared.types)
        label = f"{self.label} ({key.unit})" if key.unit in _UNITS_IN_LABELS else self.label
        if key.choices:
            yield self._finished(_choice(self.name, label, key.choices))
        elif types in ({"integer"}, {"number"}):
            kinds = QgsProcessingParameterNumber.Type
            number = QgsProcessingParameterNumber(
                self.name, label, kinds.Double if "number" in types else kinds.Integer
            )
            if key.unit != "degrees":
                number.setMinimum(0)
            yield self._finished(number)
        else:
            yield self._finished(QgsProcessingParameterString(self.name, label))

    def read(self, answers: Answers) -> Any:
        given = answers.given(self.name)
        return None if given is None else _typed(given, self.declared)


class Tick(Field):
    def parameters(self) -> Iterator[Any]:
        tick = QgsProcessingParameterBoolean(self.name, self.label, False)
        yield finished(tick, self.declared.help, required=True, advanced=self.advanced)

    def read(self, answers: Answers) -> Any:
        return is_ticked(answers, self.name) or None


def is_ticked(answers: Answers, name: str, default: bool = False) -> bool:
    given = answers.given(name)
    word = str(default if given is None else given).lower()
    if word not in ("true", "yes", "1", "false", "no", "0"):
        raise answers.refusal(name, f"{given!r} is neither true nor false. Give one of those.")
    return word in ("true", "yes", "1")


class Several(Field):
    """Any of the key's choices, or else text with commas."""

    def parameters(self) -> Iterator[Any]:
        if self.declared.choices:
            yield self._finished(_choice(self.name, self.label, self.declared.choices, several=True))
        else:
            yield self._finished(QgsProcessingParameterString(self.name, f"{self.label}, with commas"))

    def read(self, answers: Answers) -> Any:
        given = answers.given(self.name)
        parts = given if isinstance(given, list) else [] if given is None else str(given).split(",")
        return [_typed(plain(part), self.declared) for part in parts if plain(part) is not None] or None


@dataclass
class Group(Field):
    """A key that holds other keys."""

    fields: Sequence[Field] = ()

    def parameters(self) -> Iterator[Any]:
        for field in self.fields:
            for parameter in field.parameters():
                if self.advanced:
                    parameter.setFlags(parameter.flags() | _FLAGS.FlagAdvanced)
                yield parameter

    def read(self, answers: Answers) -> Any:
        return settings_of(self.fields, answers) or None


class Entries(Group):
    """A list, with a set of fields for each entry."""

    def read(self, answers: Answers) -> Any:
        return [entry for field in self.fields if (entry := field.read(answers)) is not None] or None


@dataclass
class Grid(Field):
    """Rows typed into the form."""

    columns: Sequence[str] = ()

    def parameters(self) -> Iterator[Any]:
        grid = QgsProcessingParameterMatrix(self.name, self.label, 1, False, list(self.columns))
        described = [(name, self._column(name)) for name in self.columns]
        lines = [f"\n{name}: {key.help}{_listed(key)}" for name, key in described]
        yield self._finished(grid, "".join(lines))

    def _column(self, name: str) -> declared.Key:
        if name in declared.keys_under(self.key):
            return declared.key(f"{self.key}.{name}")
        return declared.Key("As the layer has it." if name == "code" else "The class's name.")

    def read(self, answers: Answers) -> Any:
        if not _is_filled(answers, self.name):
            return None
        given, width = answers.given(self.name), len(self.columns)
        cells = given if isinstance(given, list) else str(given).split(",")
        rows = (
            cells
            if isinstance(cells[0], list)
            else [cells[n : n + width] for n in range(0, len(cells), width)]
        )
        if any(len(row) != width for row in rows):
            problem = f"each row needs {width} cells ({', '.join(self.columns)}). Give the empty ones too."
            raise answers.refusal(self.name, problem)
        return [row for row in map(self._row, rows) if row]

    def _row(self, cells: Sequence[Any]) -> dict[str, Any]:
        named = zip(self.columns, map(plain, cells))
        return {name: _typed(cell, self._column(name)) for name, cell in named if cell is not None}

    def by_first_column(self, answers: Answers) -> dict[str, dict[str, Any]]:
        rows: dict[str, dict[str, Any]] = {}
        for row in self.read(answers) or ():
            name = row.pop(self.columns[0], None)
            if name is None or not row or name in rows:
                problem = "is given twice" if name in rows else "is only partly filled in"
                raise answers.refusal(
                    self.name, f"the row {name or row} {problem}. Correct it, or remove it."
                )
            rows[name] = row
        return rows


def _listed(key: declared.Key) -> str:
    is_unsaid = any(str(choice) not in key.meaning for choice in key.choices)
    return f" One of {', '.join(key.choices)}." if is_unsaid else ""


class ByClass(Group):
    """Keyed by class: a `Grid` whose first column is the class, and a `Group` named after each usual class."""

    def read(self, answers: Answers) -> Any:
        classes: dict[str, Any] = {}
        for field in self.fields:
            rows = (
                field.by_first_column(answers)
                if isinstance(field, Grid)
                else {field.name: field.read(answers)}
            )
            if twice := [name for name in rows if name in classes]:
                raise answers.refusal(
                    field.name, f"{twice[0]} has its own fields too. Keep one or the other."
                )
            classes.update({name: row for name, row in rows.items() if row})
        return classes or None


class Table(Field):
    """Rows from a CSV or XLSX file, or from any table that is loaded."""

    def parameters(self) -> Iterator[Any]:
        source = QgsProcessingParameterFeatureSource(self.name, self.label, [_SOURCES.TypeVector])
        columns = ", ".join(declared.keys_under(self.key)) or "code, class"
        yield self._finished(source, f"Its columns may be {columns}.")

    def read(self, answers: Answers) -> Any:
        return None if answers.given(self.name) is None else table_keys(answers, self.name)


@dataclass
class Legend(Field):
    """A built-in legend, the user's own, or the one changed by the other."""

    theme: str = ""

    def _own(self) -> Grid:
        label = f"{self.label}, your own classes or changes"
        return Grid(self.key, f"{self.name}_CLASSES", label, advanced=True, columns=("code", "class"))

    def parameters(self) -> Iterator[Any]:
        legends = declared.legends(self.theme)
        lines = "".join(f"\n{name}: {data_set}." for name, data_set in legends.items())
        yield self._finished(_choice(self.name, self.label, list(legends)), lines)
        yield from self._own().parameters()

    def read(self, answers: Answers) -> Any:
        built_in = answers.given(self.name)
        own = {code: row["class"] for code, row in self._own().by_first_column(answers).items()}
        return {"base": built_in, **own} if built_in and own else built_in or own or None


@dataclass
class Column(Field):
    """A column of the vector layer in another field."""

    layer: str = ""

    def parameters(self) -> Iterator[Any]:
        yield self._finished(QgsProcessingParameterField(self.name, self.label, None, self.layer))

    def read(self, answers: Answers) -> Any:
        return answers.given(self.name)


@dataclass
class Layer(Group):
    """A layer, whose `fields` are its further keys."""

    holds: Sequence[str] = ()  # of raster, vector and polygons; by default what the key is declared to hold
    marks_a_part: bool = False

    def parameters(self) -> Iterator[Any]:
        holds = set(self.holds or self.declared.types)
        vectors = _SOURCES.TypeVectorPolygon if "polygons" in holds else _SOURCES.TypeVectorAnyGeometry
        if "raster" not in holds:
            yield self._finished(QgsProcessingParameterFeatureSource(self.name, self.label, [vectors]))
        elif len(holds) == 1:
            yield self._finished(QgsProcessingParameterRasterLayer(self.name, self.label))
        else:
            either = [_SOURCES.TypeRaster, vectors]
            yield self._finished(QgsProcessingParameterMapLayer(self.name, self.label, types=either))
            # QGIS offers this only where a layer must be a vector.
            tick = QgsProcessingParameterBoolean(
                f"{self.name}_SELECTED", f"{self.label}: selected features only", False
            )
            yield finished(tick, "For a loaded vector layer.", required=True, advanced=True)
        yield from super().parameters()

    def read(self, answers: Answers) -> Any:
        further = settings_of(self.fields, answers)
        if answers.given(self.name) is not None:
            if is_ticked(answers, f"{self.name}_SELECTED"):
                answers = with_selection(answers, self.name)
            return {**layer_keys(answers, self.name, marks_a_part=self.marks_a_part), **further}
        if further:  # with the roads forgotten, say, all land would be accessible
            problem = (
                f"no layer is chosen, but its {' and '.join(further)} is given. Choose one, or clear that."
            )
            raise answers.refusal(self.name, problem)
        return None
