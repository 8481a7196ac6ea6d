"""A raster's attribute table: ArcGIS's .vat.dbf, GDAL's XML, or either one saved as a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias
from xml.etree import ElementTree

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold_keyword, listing, suggestion
from geo_biomass.inputs.files.text import read_bytes
from geo_biomass.inputs.numbers import looks_like_number, parse_number
from geo_biomass.inputs.reading import Reading
from geo_biomass.inputs.tables.files import MOST_TABLE_BYTES, read_table_file

Table: TypeAlias = list[dict[str, Any]]

_CODES = ("value", "code", "pixelvalue", "gridcode", "dn")
_CLASSES = ("class", "classname", "classnames", "name", "label", "category")
_COLOURS = ("red", "green", "blue", "alpha", "opacity", "color", "colour", "hex")
_VALUE_USAGE = "5"  # GDAL's GFU_MinMax


def is_attribute_table(path: Path, reading: Reading) -> bool:
    """It has `Value` where a legend has `code`."""
    if path.suffix.lower() in (".dbf", ".xml"):
        return True
    quiet = replace(reading, findings=[])
    try:
        columns = set(map(fold_keyword, read_table_file(path, (*_CODES, *_CLASSES), {}, quiet).columns))
    except InputError:
        return False
    return "code" not in columns and bool(columns.intersection(_CODES))


def read_attribute_table(path: Path, reading: Reading, band: int = 1) -> Table:
    reading.record(path)
    if path.suffix.lower() == ".xml":
        return table_in_xml(read_bytes(path, MOST_TABLE_BYTES), path.name, band)
    return [
        cells for _, cells in read_table_file(path, (*_CODES, *_CLASSES), {}, reading, is_layer=True).rows
    ]


def table_in_xml(content: bytes, name: str, band: int) -> Table:
    """From a .aux.xml or a VRT, either of which may hold a table or only a list of names."""
    try:
        if b"<!ENTITY" in content or b"\0" in content:
            raise ElementTree.ParseError("it is not plain XML")
        root = ElementTree.fromstring(content)
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"{name} is cut short or damaged ({error}). Copy it again.") from None
    own = root.find(f"*[@band='{band}']")
    if own is None:
        return []
    if (table := own.find("GDALRasterAttributeTable")) is None:
        return [{"Value": n, "Class": c.text} for n, c in enumerate(own.iterfind("CategoryNames/Category"))]
    fields = table.findall("FieldDefn")
    columns = ["Value" if f.findtext("Usage") == _VALUE_USAGE else f.findtext("Name", "") for f in fields]
    rows = [dict(zip(columns, (cell.text for cell in row), strict=False)) for row in table.iterfind("Row")]
    if set(map(fold_keyword, columns)) & {*_CODES, "min", "max"}:
        return rows
    # With no column of values, each row is a step from the first, as in an IMG file.
    first, step = (parse_number(table.get(key, default)) for key, default in (("Row0Min", 0), ("BinSize", 1)))
    return [{"Value": first + number * step} | row for number, row in enumerate(rows)]


def codes_and_classes(table: Table, name: str, column: str | None) -> list[tuple[Any, Any]]:
    """A row with no class is left out, to be refused only if its code occurs."""
    columns = {fold_keyword(column): column for row in table for column in row}
    if not (codes := next((columns[key] for key in _CODES if key in columns), None)):
        raise InputError(
            f"{name} has no attribute table with a column of values. Give a legend of `code` and `class`."
        )
    others = [other for other in columns.values() if other != codes]
    if column and fold_keyword(column) not in columns:
        raise InputError(f"The attribute table {name} has no column {column!r}. {suggestion(column, others)}")
    classes = columns[fold_keyword(column)] if column else _column_of_classes(table, name, others)
    return [
        (row[codes], row[classes]) for row in table if codes in row and row.get(classes) not in (None, "")
    ]


def _column_of_classes(table: Table, name: str, columns: Sequence[str]) -> str:
    texts = [
        column
        for column in columns
        if fold_keyword(column) not in _COLOURS
        and any(isinstance(cell := row.get(column), str) and not looks_like_number(cell) for row in table)
    ]
    named = [column for key in _CLASSES for column in texts if fold_keyword(column) == key]
    if len(texts) == 1 or (named and fold_keyword(named[0]).startswith("class")):
        return (named or texts)[0]
    raise InputError(
        f"The attribute table {name} does not say which of its columns holds the classes: {listing(texts or columns)}. "
        "Name one as `field`, beside the raster's `path`."
    )
