"""Shapefiles, within the format's limits: one kind of shape, 10 characters a name, 254 bytes a value."""

import hashlib
import re
import unicodedata
import warnings
from collections.abc import Mapping
from itertools import compress
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely

from geo_biomass.core.exhibits import Column, GisLayer
from geo_biomass.outputs.archives import FIXED_TIME, write_zip
from geo_biomass.outputs.attributes import (
    dimension_of,
    only,
    shapes_of,
    single_parts,
    storable_attributes,
)
from geo_biomass.outputs.gis.styles import layer_style
from geo_biomass.outputs.symbology import Symbology
from geo_biomass.outputs.tables import DICTIONARY_COLUMNS, dictionary_rows, write_rows
from geo_biomass.outputs.text import distinct

GEOMETRY_TYPES = ("MultiPoint", "MultiLineString", "MultiPolygon")
_SUFFIXES = ("_points", "_lines", "")
_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qml")
_NAME_CHARACTERS = 10
_VALUE_BYTES = 254
_NAMES_IN_A_VALUE = _VALUE_BYTES // (_NAME_CHARACTERS + 1)
_NO_VALUE = Column("The fields that have no value in this row, although some programs show them as 0")


def write_shapefile(layer: GisLayer, symbology: Symbology, about: str, path: Path) -> list[list[str]]:
    """Write the shapefile, its style, and a zip of both. Returns the rows of its field dictionary."""
    attributes = storable_attributes(layer)
    fields = short_names(list(attributes.columns), layer.columns)
    attributes = attributes.rename(columns=fields)
    flags = _no_value_flags(attributes)
    attributes = attributes.assign(**flags)
    for field in attributes.columns[attributes.dtypes == "object"]:
        attributes[field] = pd.Series([text and fitted(text) for text in attributes[field]], dtype=object)
    columns = {**layer.columns, **dict.fromkeys(flags, _NO_VALUE)}
    dictionary = dictionary_rows(path.name, fields | {flag: flag for flag in flags}, columns)

    members: dict[str, bytes] = {}
    for part_path, dimension, frame in _by_dimension(layer, attributes, path):
        _write_part(frame, dimension, part_path)
        style = layer_style(layer, symbology, dimension, fields, about, stored_as=fitted)
        part_path.with_suffix(".qml").write_bytes(style.encode())
        files = (part_path.with_suffix(suffix) for suffix in _PARTS)
        members |= {file.name: file.read_bytes() for file in files if file.exists()}
    _write_archive(members, dictionary, about, path)
    return dictionary


def shapefiles_of(path: Path, layer: GisLayer) -> list[Path]:
    """The main shapefile, and those of any lines or points that share the layer."""
    dimensions = set(shapely.get_dimensions(single_parts(shapes_of(layer))[0]))
    return [path, *(path.with_stem(path.stem + _SUFFIXES[lower]) for lower in sorted(dimensions)[:-1])]


def short_names(names: list[str], columns: Mapping[str, Column]) -> dict[str, str]:
    """A distinct field name for each column. Names that already fit, or were chosen, have first pick."""
    wanted = {name: _plain(columns.get(name, _NO_VALUE).short_name or name) for name in names}
    in_turn = sorted(names, key=lambda name: len(wanted[name]) > _NAME_CHARACTERS)
    chosen = dict(zip(in_turn, distinct((wanted[name] for name in in_turn), _NAME_CHARACTERS), strict=True))
    return {name: chosen[name] for name in names}


def fitted(text: str) -> str:
    """Text within a field's width. What is cut ends in a checksum, so that two long names still differ."""
    encoded = text.encode()
    if len(encoded) <= _VALUE_BYTES:
        return text.strip(" ")  # the format pads with spaces, so readers drop them
    ending = f"…{hashlib.sha256(encoded).hexdigest()[:8]}"
    return encoded[: _VALUE_BYTES - len(ending.encode())].decode(errors="ignore").lstrip(" ") + ending


def _plain(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    word = re.sub(r"\W+", "_", letters).strip("_") or "field"
    return word if word[0].isalpha() else f"f{word}"


def _no_value_flags(attributes: pd.DataFrame) -> dict[str, pd.Series]:
    """Text fields that name each row's null numbers. A stand-in such as -9999 would corrupt sums instead."""
    nulls = attributes.select_dtypes("number").isna()
    names = list(nulls.columns[nulls.any()])
    groups = [names[start : start + _NAMES_IN_A_VALUE] for start in range(0, len(names), _NAMES_IN_A_VALUE)]
    flags = distinct(["no_value"] * len(groups), _NAME_CHARACTERS, reserved=attributes.columns)
    return {
        flag: pd.Series([" ".join(compress(group, row)) for row in nulls[group].to_numpy()], dtype=object)
        for flag, group in zip(flags, groups, strict=True)
    }


def _by_dimension(
    layer: GisLayer, attributes: pd.DataFrame, path: Path
) -> list[tuple[Path, int, gpd.GeoDataFrame]]:
    """The main shapefile, and one more for any lines or points that share its layer."""
    shapes = shapes_of(layer)
    highest = dimension_of(shapes)
    is_blank = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    files = []
    for dimension in range(highest, -1, -1):
        parts = only(shapes, dimension)
        rows = ~shapely.is_missing(parts) | (is_blank & (dimension == highest))
        if dimension == highest or rows.any():
            frame = gpd.GeoDataFrame(attributes[rows], geometry=parts[rows], crs=layer.frame.crs)
            stem = path.stem if dimension == highest else path.stem + _SUFFIXES[dimension]
            files.append((path.with_stem(stem), dimension, frame))
    return files


def _write_part(frame: gpd.GeoDataFrame, dimension: int, path: Path) -> None:
    with warnings.catch_warnings():
        # A number of nine or more digits loses only decimals beyond a float's precision, but GDAL warns.
        warnings.filterwarnings("ignore", "Value .* not successfully written", RuntimeWarning)
        pyogrio.write_dataframe(
            frame,
            path,
            driver="ESRI Shapefile",
            encoding="UTF-8",
            geometry_type=GEOMETRY_TYPES[dimension],
            layer_options={"DBF_DATE_LAST_UPDATE": f"{FIXED_TIME:%Y-%m-%d}"},
        )


def _write_archive(members: dict[str, bytes], dictionary: list[list[str]], about: str, path: Path) -> None:
    dictionary_path = path.with_name(f"{path.stem}_fields.csv")
    write_rows(DICTIONARY_COLUMNS, dictionary, dictionary_path)
    members |= {
        dictionary_path.name: dictionary_path.read_bytes(),
        f"{path.stem}.txt": about.encode("utf-8-sig"),
    }
    dictionary_path.unlink()
    write_zip(members, path.with_suffix(".zip"))
