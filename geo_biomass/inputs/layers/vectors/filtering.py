"""`where`, in OGR SQL, the same for every source.

The filter runs on a copy in memory of the columns that it names. Given to a GeoPackage it would run as SQLite,
which has other rules, takes a misspelt column for text, and has functions that open files.
"""

from __future__ import annotations

import io
import re
import warnings
from typing import Any, TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from numpy.typing import NDArray
from pyogrio.errors import DataLayerError

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold, listing, nearest
from geo_biomass.inputs.layers.request import LayerRequest

Table = TypeVar("Table", pd.DataFrame, gpd.GeoDataFrame)
_MOST_CHARACTERS = 100_000
_TOKENS = re.compile(r"""'(?:[^']|'')*'|"((?:[^"]|"")*)"|((?![\d.])[^\s'"()=<>!,+*/%|;-]+)|[\d.]\w*""")


def uses_geometry(request: LayerRequest) -> bool:
    return "ogr_geom" in (request.where or "").lower()


def filtered(table: Table, request: LayerRequest, fids: Any = None) -> Table:
    """The rows that `where` selects. `attrs` keeps what a message needs if there are none."""
    if request.where is None or not len(table):
        return table
    condition, named = _with_plain_names(table, request)
    values = pd.DataFrame(
        {plain: _comparable(table, column, fids) for column, plain in named.items()}, table.index
    )
    groups: NDArray[Any]
    if uses_geometry(request) and "geometry" in table:
        groups, shapes = np.arange(len(table)), np.asarray(table.geometry.values)
    else:  # each distinct row is judged once
        groups = (
            values.groupby(list(values), dropna=False).ngroup().to_numpy()
            if named
            else np.zeros(len(table), int)
        )
        shapes = np.full(len(table), shapely.Point(0, 0))
    distinct, first = np.unique(groups, return_index=True)
    sample = gpd.GeoDataFrame(
        values.iloc[first].assign(group_number=distinct), geometry=shapes[first], crs=4326
    )
    selected = table[np.isin(groups, _selected_groups(sample, condition, table, request))]
    selected.attrs["values"] = {
        column: values[plain].dropna().unique()[:13].tolist() for column, plain in named.items()
    }
    return selected


def _with_plain_names(table: pd.DataFrame, request: LayerRequest) -> tuple[str, dict[Any, str]]:
    """The condition with its columns renamed c0, c1 and so on, which any format can store."""
    columns = {fold(column): column for column in ["fid", *table.columns] if column != "geometry"}
    named: dict[Any, str] = {}

    def rename(token: re.Match[str]) -> str:
        word = token[2] or (token[1] or "").replace('""', '"')
        if not word or fold(word) not in columns:
            return token[0]
        return named.setdefault(word if word in table.columns else columns[fold(word)], f"c{len(named)}")

    straight = (request.where or "")[: _MOST_CHARACTERS + 1]
    if len(straight) > _MOST_CHARACTERS:
        raise InputError(f"{request.name}: `where` is over {_MOST_CHARACTERS:,} characters long. Shorten it.")
    if "'" not in straight:  # word processors curl the quotes
        straight = re.sub("[\u2018\u2019]", "'", straight)
    return _TOKENS.sub(rename, straight), named


def _comparable(table: pd.DataFrame, column: Any, fids: Any) -> Any:
    if column not in table.columns:
        return np.arange(len(table)) if fids is None else fids
    values = table[column]
    if column in table.attrs.get("dates", ()):
        return pd.to_datetime(values.astype(str).str[:19], errors="coerce", format="ISO8601")
    if values.dtype.kind in "biufM" and not isinstance(values.dtype, pd.CategoricalDtype):
        return values
    plain = values.astype(object).where(values.notna(), None)
    if pd.api.types.infer_dtype(plain) in ("integer", "floating", "mixed-integer-float"):
        return plain.astype(float)
    return plain.map(str, na_action="ignore")


def _selected_groups(
    sample: gpd.GeoDataFrame, condition: str, table: pd.DataFrame, request: LayerRequest
) -> Any:
    stored = io.BytesIO()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            pyogrio.write_dataframe(sample, stored, driver="FlatGeobuf", layer="sample", SPATIAL_INDEX="NO")
            selected = pyogrio.read_dataframe(stored, where=condition, read_geometry=uses_geometry(request))
            return selected["group_number"]
    except (ValueError, DataLayerError):
        columns = [str(column) for column in table.columns if column != "geometry"]
        words = [
            token[1] or token[2] for token in _TOKENS.finditer(request.where or "") if token[1] or token[2]
        ]
        close = [
            near
            for word in words
            if fold(word) not in map(fold, columns)
            for near in nearest(word, columns, 1, 0.75)
        ]
        guess = f"Did you mean the column {close[0]!r}? " if close else ""
        raise InputError(
            f"{request.name}: where = {str(request.where)[:200]!r} is not a valid OGR SQL filter. {guess}Put text in "
            f"single quotes and numbers in none, as in status = 'Core'. The columns are {listing(columns, most=40)}."
        ) from None


def selects_nothing(frame: pd.DataFrame, request: LayerRequest) -> InputError:
    held = "".join(
        f" {column} holds {listing(map(repr, values[:12]))}{' and more' if len(values) > 12 else ''}."
        for column, values in frame.attrs.get("values", {}).items()
    )
    return InputError(
        f"{request.name}: where = {request.where!r} selects no feature.{held} Correct the filter."
    )
