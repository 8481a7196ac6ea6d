"""`where`, in OGR SQL, the same for every source.

The filter runs on a copy in memory of the columns that it names. Given to a GeoPackage it would run as SQLite,
which has other rules, takes a misspelt column for text, and has functions that open files.
"""

from __future__ import annotations

import io
import re
import warnings
from dataclasses import dataclass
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
from geo_biomass.inputs.layers.request import DOUBT, LayerRequest, NoFeatures
from geo_biomass.inputs.layers.vectors.features import Mask, feature_names

Table = TypeVar("Table", pd.DataFrame, gpd.GeoDataFrame)
_MOST_CHARACTERS = 100_000
_MOST_VALUES_TRIED = 3
_KEYWORD = re.compile(
    "(?i)and|or|not|in|is|null|i?like|between|escape|cast|as|true|false|integer|bigint|float|numeric|character"
    "|date|time|timestamp|boolean|substr|concat|hstore_get_value|ogr_.*"
)
_TOKENS = re.compile(r"""'(?:[^']|'')*'|"((?:[^"]|"")*)"|((?![\d.])[^\s'"()=<>!,+*/%|;-]+)|[\d.]\w*""")


def uses_geometry(request: LayerRequest) -> bool:
    return "ogr_geom" in (request.where or "").lower()


def words_of(request: LayerRequest) -> list[str]:
    """The words of `where` that may be columns."""
    tokens = list(_TOKENS.finditer(_straight(request)))
    return [
        token[2] or token[1].replace('""', '"')
        for token in tokens
        if token[1] or (token[2] and not _KEYWORD.fullmatch(token[2]))
    ]


def filtered(table: Table, request: LayerRequest, fids: Any = None) -> Table:
    """The rows that `where` selects. `attrs` keeps what a message needs if there are none."""
    if request.where is None or not len(table):
        return table
    test = _Filter.of(table, request, fids)
    is_kept = test.passes(test.values)
    for column, (lost, is_exclusion) in test.lost_to_empty_values(is_kept).items():
        _note_lost(table, column, lost, is_exclusion, request)
    selected = table[is_kept]
    selected.attrs["values"] = {
        column: test.values[plain].dropna().unique()[:13].tolist() for column, plain in test.named.items()
    }
    return selected


def needs_a_value(columns: list[str], request: LayerRequest) -> bool:
    """Whether a feature with none of these values can be passed over unread: neither kept, nor to be reported."""
    test = _Filter.of(pd.DataFrame(None, [0], columns, object), request, None)
    is_kept = test.passes(test.values)
    return not is_kept.any() and not test.lost_to_empty_values(is_kept)


def _note_lost(
    table: pd.DataFrame, column: str, lost: Mask, is_exclusion: bool, request: LayerRequest
) -> None:
    count = int(lost.sum())
    message = (
        f"where = {str(request.where)[:200]!r} leaves out {count:,} of {len(table):,} features only because their "
        f"{column} is empty: {feature_names(table, lost, request)}."
    )
    if is_exclusion:
        message += (
            f" An empty value is neither equal nor unequal to anything. To keep them, add OR {column} IS NULL; "
            f"to confirm this, add AND {column} IS NOT NULL."
        )
    request.reading.note(DOUBT, f"{request.name}: {message}", "warning" if is_exclusion else "pass")


@dataclass(frozen=True)
class _Filter:
    table: pd.DataFrame
    request: LayerRequest
    condition: str  # in the plain names
    named: dict[Any, str]  # the plain name of each column that it uses
    values: pd.DataFrame  # of those columns, under their plain names

    @classmethod
    def of(cls, table: pd.DataFrame, request: LayerRequest, fids: Any) -> _Filter:
        condition, named = _with_plain_names(table, request)
        columns = {
            plain: _as_compared(_comparable(table, column, fids), plain, condition)
            for column, plain in named.items()
        }
        return cls(table, request, condition, named, pd.DataFrame(columns, table.index))

    def passes(self, values: pd.DataFrame, rows: Any = slice(None)) -> Mask:
        """`values` are for those `rows` of the table."""
        groups: NDArray[Any]
        if uses_geometry(self.request) and "geometry" in self.table:
            groups, shapes = np.arange(len(values)), np.asarray(self.table["geometry"].values)[rows]
        else:  # each distinct row is judged once
            by = list(values.columns)
            groups = (
                values.groupby(by, dropna=False).ngroup().to_numpy() if by else np.zeros(len(values), int)
            )
            shapes = np.full(len(values), shapely.Point(0, 0))
        distinct, first = np.unique(groups, return_index=True)
        sample = gpd.GeoDataFrame(
            values.iloc[first].assign(group_number=distinct), geometry=shapes[first], crs=4326
        )
        return np.isin(groups, _selected_groups(sample, self.condition, self.table, self.request))

    def lost_to_empty_values(self, is_kept: Mask) -> dict[str, tuple[Mask, bool]]:
        """By column, the rows that some value would have kept, and whether the filter is one that excludes.

        Whoever asks for `surface = 'paved'` does not expect roads of unknown surface; whoever asks for
        `surface <> 'paved'` or `width > 3` may well.
        """
        # A filter that tests a column for NULL has decided the matter.
        open_ = [p for p in self.named.values() if not re.search(rf"(?i)\b{p}\s+IS\b", self.condition)]
        rows = np.flatnonzero(~is_kept & self.values[open_].isna().any(axis=1).to_numpy())
        if not len(rows):
            return {}

        def kept_with(fill: dict[Any, Any]) -> Mask:
            lost = np.zeros(len(is_kept), dtype=bool)
            lost[rows] = self.passes(self.values.iloc[rows].fillna(fill), rows)
            return lost

        unlisted = [{p: _unlisted(self.values[p], sign) for p in open_} for sign in (1, -1)]
        by_exclusion = np.any([kept_with(fill) for fill in unlisted], axis=0)
        kept_rows = self.values.loc[is_kept, open_].drop_duplicates().head(_MOST_VALUES_TRIED)
        by_example = [kept_with(row.dropna().to_dict()) for _, row in kept_rows.iterrows()]
        lost, found = np.any([by_exclusion, *by_example], axis=0), {}
        for column, plain in self.named.items():
            if plain in open_ and (here := lost & self.values[plain].isna().to_numpy()).any():
                is_range = re.search(rf"(?i)\b{plain}\s*(BETWEEN|[<>])", self.condition)
                found[str(column)] = here, bool(is_range or (here & by_exclusion).any())
        return found


def _unlisted(values: pd.Series, sign: int) -> Any:
    """A value that no filter names, at one end or the other of its kind."""
    if values.dtype.kind == "M":
        return pd.Timestamp(2000 + 200 * sign, 1, 1, tz=getattr(values.dtype, "tz", None))
    if values.dtype.kind == "b":
        return sign > 0
    return sign * (2**31 - 2) if values.dtype.kind in "iuf" else "~other" if sign > 0 else "!other"


def _as_compared(values: Any, plain: str, condition: str) -> Any:
    """KML and OpenStreetMap hold numbers as text, which OGR will not compare with a number."""
    is_numeric = re.search(rf"(?i)\b{plain}\s*([<>=!]+|(NOT\s+)?(IN\s*\(|BETWEEN))\s*[-+.\d]", condition)
    if not is_numeric or values.dtype.kind != "O":
        return values
    numbers = pd.to_numeric(values, errors="coerce").astype(float)
    return numbers if 2 * numbers.count() >= values.count() else values


def _straight(request: LayerRequest) -> str:
    where = request.where or ""
    if len(where) > _MOST_CHARACTERS:
        raise InputError(f"{request.name}: `where` is over {_MOST_CHARACTERS:,} characters long. Shorten it.")
    return where if "'" in where else re.sub("[\u2018\u2019]", "'", where)  # word processors curl the quotes


def _with_plain_names(table: pd.DataFrame, request: LayerRequest) -> tuple[str, dict[Any, str]]:
    """The condition with its columns renamed c0, c1 and so on, which any format can store."""
    known = ["fid", table.attrs.get("fid_name") or "fid", *table.columns]
    columns = {fold(column): column for column in known if column != "geometry"}
    named: dict[Any, str] = {}

    def rename(token: re.Match[str]) -> str:
        word = token[2] or (token[1] or "").replace('""', '"')
        if not word or fold(word) not in columns:
            return token[0]
        return named.setdefault(word if word in table.columns else columns[fold(word)], f"c{len(named)}")

    return _TOKENS.sub(rename, _straight(request)), named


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
        close = [
            near
            for word in words_of(request)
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
    message = f"{request.name}: where = {request.where!r} selects no feature.{held} Correct the filter."
    # An empty layer, or a map in which nobody has drawn such a feature, is no fault of the filter.
    is_empty = "values" not in frame.attrs or frame.attrs.get("is_whole_map")
    return NoFeatures(request.name, message) if is_empty else InputError(message)
