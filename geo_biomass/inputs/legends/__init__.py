"""Legends: the class that each code of a layer stands for. They are never guessed from the codes."""

from __future__ import annotations

import csv
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from pydantic import Field

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, fold_keyword, listing, suggestion
from geo_biomass.inputs.files.paths import existing_file, local_path
from geo_biomass.inputs.legends.attribute_tables import (
    Table,
    codes_and_classes,
    is_attribute_table,
    read_attribute_table,
)
from geo_biomass.inputs.legends.soil_names import soil_group
from geo_biomass.inputs.reading import Reading
from geo_biomass.inputs.tables.rows import Row, read_rows
from geo_biomass.inputs.values import Text
from geo_biomass.spatial.layers import NO_DATA, Legend

if TYPE_CHECKING:
    import pandas as pd

NOT_IN_TOOL16 = "not_in_tool16"  # a soil group that the user must class, but only where it occurs
BASE = "base"  # the key of a legend that changes a built-in one
Entry = tuple[int | str, str, str]  # code, name, class


@dataclass(frozen=True)
class BuiltIn:
    name: str
    theme: str
    data_set: str
    aliases: str
    source: str

    @property
    def entries(self) -> list[Entry]:
        rows = _package_table(f"data/{self.name}.csv")
        return [(as_code(row["code"]), row["name"], row["class"]) for row in rows]


class LegendRow(Row):
    code: Text
    class_: Text = Field(alias="class")
    name: Text | None = None

    @classmethod
    def keys_to_suggest(cls) -> list[str]:
        return ["code", "class"]  # so that a column of colours is not taken for a misspelt `name`

    def check(self) -> None:
        if not self.code or not self.class_:
            raise InputError(
                f"column {'class' if self.code else 'code'} is empty. Fill it in, or remove the row."
            )


@cache
def _package_table(name: str) -> list[dict[str, str]]:
    text = files(__name__).joinpath(*name.split("/")).read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))


def built_in_legends() -> list[BuiltIn]:
    return [BuiltIn(**row) for row in _package_table("built_in.csv")]


def _words(name: object) -> list[str]:
    return re.findall(r"[^\W_]+", str(name).lower())


def find_built_in(name: object) -> BuiltIn | None:
    """By its name, an alias or its data set's title, with or without the year or version of a release."""
    is_file = re.search(r"[\\/]|\.[A-Za-z]{3,4}$", str(name))
    bare = re.sub(r"(?i)([-_ ]+((19|20)\d\d|v?\d+\.\d+|v\d+|\d+ ?m))+$", "", str(name))
    for spelling in () if is_file else (name, bare):
        for built_in in built_in_legends():
            names = [built_in.name, built_in.data_set, *built_in.aliases.split()]
            is_safe = (
                spelling is name or built_in.theme != "climate"
            )  # whose releases order their codes otherwise
            if is_safe and "".join(_words(spelling)) in ("".join(_words(known)) for known in names):
                return built_in
    return None


def _built_in(name: object) -> BuiltIn:
    if built_in := find_built_in(name):
        return built_in
    names = [built_in.name for built_in in built_in_legends()]
    shared = {
        b.name: len(set(_words(name)) & set(_words(f"{b.name} {b.data_set} {b.aliases} {b.theme}")))
        for b in built_in_legends()
    }
    akin = [known for known, count in shared.items() if count and count == max(shared.values())]
    remedy = f"Did you mean {listing(map(repr, akin), 'or')}? Valid names: {listing(names, most=40)}."
    raise InputError(f"{str(name)!r} is not a built-in legend. {remedy if akin else suggestion(name, names)}")


def is_published(legend: Legend) -> bool:
    """Whether it is built in, and so lists every code that its data set has."""
    return any(legend.name.startswith(f"the legend {built_in.name}") for built_in in built_in_legends())


def as_code(value: object) -> int | str:
    """A whole number as an int, however it is stored (`7`, `7.0`, `"07"`), and anything else as text."""
    text = str(value).strip()
    whole = re.fullmatch(r"([-+]?\d{1,19})(\.0*)?", text)
    return int(whole[1]) if whole else text


def code_key(value: object) -> int | str:
    """The key of `Legend.classes` for a code."""
    code = as_code(value)
    return code if isinstance(code, int) else fold(code)


def legend(name: str | None = None, changes: Mapping[int | str, str] | None = None) -> pd.DataFrame:
    """A built-in legend as a table of `code`, `name` and `class`, or with no name, the list of them all.

    `changes` gives new classes, by code or by name. The table can be passed as any layer's `legend`.

    >>> legend("esa-worldcover", {"Shrubland": "forest"}).set_index("code").loc[20, "class"]
    'forest'
    """
    import pandas as pd

    if name is None:
        return pd.DataFrame(map(vars, built_in_legends())).drop(columns="aliases")
    own: list[Entry] = [(as_code(code), "", str(class_)) for code, class_ in (changes or {}).items()]
    return pd.DataFrame(_changed(_built_in(name), own), columns=["code", "name", "class"])


def read_legend(given: Any, reading: Reading, texts: Iterable[str] = ()) -> Legend:
    """From a built-in name, a table, or `{ code = class }`. `texts` are the text codes that the layer holds."""
    if isinstance(given, Legend):
        return given
    if isinstance(given, str) and _names_a_built_in(given, reading):
        built_in = _built_in(given)
        return _legend_of(f"the legend {built_in.name}", built_in.entries, built_in, texts)
    if isinstance(given, str | os.PathLike) and is_attribute_table(
        path := existing_file(given, reading), reading
    ):
        return legend_from_table(read_attribute_table(path, reading), path.name, None)
    name, entries = _own_entries(given, reading)
    bases = [class_ for code, _, class_ in entries if code_key(code) == BASE]
    if not bases or not (find_built_in(bases[0]) or "-" in bases[0]):
        return _legend_of(name, entries, None, texts)
    base = _built_in(bases[0])
    changes = [entry for entry in entries if code_key(entry[0]) != BASE]
    return _legend_of(f"the legend {base.name}, as changed,", _changed(base, changes), base, texts)


def legend_from_table(table: Table, name: str, column: str | None) -> Legend:
    """From a raster's attribute table. Those of several tiles may repeat each other."""
    pairs = dict.fromkeys(
        (as_code(code), str(as_code(class_))) for code, class_ in codes_and_classes(table, name, column)
    )
    return _legend_of(name, _checked(name, [(code, "", class_) for code, class_ in pairs]), None, ())


def _names_a_built_in(given: str, reading: Reading) -> bool:
    if find_built_in(given):
        return True
    return not re.search(r"[./\\]", given) and not os.path.isfile(local_path(given, reading))  # noqa: PTH113


def _own_entries(given: Any, reading: Reading) -> tuple[str, list[Entry]]:
    if hasattr(given, "to_dict") and not hasattr(given, "columns"):
        given = given.to_dict()
    path = given.get("path") if isinstance(given, Mapping) else given
    if isinstance(given, Mapping) and path is None:
        return "the legend", _checked("the legend", [_inline_entry(*pair) for pair in given.items()])
    is_file = isinstance(path, str | os.PathLike)
    name = local_path(path, reading).name if is_file else "the legend"
    rows = read_rows(LegendRow, given, reading, "legend")
    entries = [(as_code(row.code), row.name or "", row.class_) for row in rows]
    return name, _checked(name, entries, [row.where.rpartition(" ")[2] for row in rows])


def _inline_entry(code: object, class_: object) -> Entry:
    if isinstance(class_, Mapping | list | tuple | bool) or class_ is None or not str(class_).strip():
        raise InputError(
            f"the legend gives {class_!r} for the code {code}, which is not the name of a class. "
            'Write each code with its class, as in { 10 = "forest", 40 = "cropland" }.'
        )
    return as_code(code), "", str(class_).strip()


def _checked(name: str, entries: list[Entry], row_numbers: list[str] | None = None) -> list[Entry]:
    """Refuse a code given twice, and spell alike the classes that differ only in case or spaces."""
    if not entries:
        raise InputError(f"{name} is empty. Give each code and its class.")
    places: dict[int | str, list[int]] = {}
    for place, (code, _, _) in enumerate(entries):
        places.setdefault(code_key(code), []).append(place)
    if repeated := [group for group in places.values() if len(group) > 1]:
        raise InputError(*(_repeated_code(name, entries, group, row_numbers) for group in repeated))
    spelling = {fold(class_): class_ for _, _, class_ in reversed(entries)}
    spelling |= dict.fromkeys(("nodata", "no-data", NO_DATA), NO_DATA)
    return [(code, label, spelling[fold(class_)]) for code, label, class_ in entries]


def _repeated_code(name: str, entries: list[Entry], places: list[int], row_numbers: list[str] | None) -> str:
    rows = f" in rows {listing(row_numbers[place] for place in places)}" if row_numbers else ""
    classes = listing(entries[place][2] for place in places)
    return f"{name} has the code {entries[places[0]][0]} more than once{rows} ({classes}). Keep one."


def _changed(base: BuiltIn, changes: list[Entry]) -> list[Entry]:
    entries = base.entries
    for code, _, class_ in changes:
        key = code_key(code)
        places = [n for n, entry in enumerate(entries) if key in (code_key(entry[0]), fold(entry[1]))]
        for place in places:
            entries[place] = (*entries[place][:2], class_)
        if not places and isinstance(code, str) and isinstance(entries[0][0], int):
            names = [name for _, name, _ in entries]
            raise InputError(f"the legend {base.name} has no class named {code!r}. {suggestion(code, names)}")
        if not places:
            entries.append((code, str(code), class_))
    return entries


def _legend_of(name: str, entries: list[Entry], base: BuiltIn | None, texts: Iterable[str]) -> Legend:
    # A built-in legend knows its classes by name too, since polygons often carry names in place of codes.
    classes: dict[int | str, str] = {fold(label): class_ for _, label, class_ in entries if base}
    classes |= {code_key(code): class_ for code, _, class_ in entries}
    by_keyword = {fold_keyword(class_): class_ for class_ in classes.values() if base}
    by_keyword |= {fold_keyword(key): class_ for key, class_ in classes.items() if base}
    groups = [label for _, label, _ in entries] if base and base.theme == "soil" else []
    for text in texts:
        names = (text, soil_group(text, groups) or text)
        if class_ := next(filter(None, (by_keyword.get(fold_keyword(name)) for name in names)), None):
            classes.setdefault(code_key(text), class_)
    listed = {key: class_ for key, class_ in classes.items() if class_ != NOT_IN_TOOL16}
    return Legend(name, listed, _remedy(entries, base))


def _remedy(entries: list[Entry], base: BuiltIn | None) -> str:
    unclassed = [(code, label) for code, label, class_ in entries if class_ == NOT_IN_TOOL16]
    if unclassed:
        groups = listing(label if code == label else f"{label} ({code})" for code, label in unclassed)
        how = f', as in legend = {{ base = "{base.name}", {unclassed[0][1]} = "hac" }}' if base else ""
        return (
            f"TOOL16 Appendix 1 gives no class to {groups}. Class each that occurs as hac, lac, sandy, "
            f"spodic, volcanic, wetland or organic{how}."
        )
    if base:
        return (
            f"Check that the layer is {base.data_set}. To add a code, write "
            f'legend = {{ base = "{base.name}", 255 = "no_data" }} with your own code and class.'
        )
    return f"Add a row for each, or name a built-in legend: {', '.join(b.name for b in built_in_legends())}."
