"""The columns that `id` and `field` name: names of zones, and codes of classes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.names import ALL, fold, listing, suggestion
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.layers.vectors.features import LARGEST_EXACT_FLOAT, feature_names
from geo_biomass.inputs.legends import as_code, read_legend
from geo_biomass.spatial.layers import VectorLayer

_SHAPEFILE_NAME_LENGTH = 10
_MOST_FRACTIONAL_CODES = 100


def with_named_columns(
    frame: gpd.GeoDataFrame, request: LayerRequest
) -> tuple[gpd.GeoDataFrame, LayerRequest]:
    """The frame with text for column names, and the request with `id` and `field` spelt as the frame has them."""
    frame = frame.rename(columns=str)
    frame.attrs = {}
    columns = [column for column in frame.columns if column != "geometry"]
    problems, found = Problems(), {}
    for key in ("id", "field"):
        with problems.gathered():
            found[key] = _column(getattr(request, key), key, columns, request)
    if request.legend is not None and request.field is None:
        example = request.example(f'field = "{columns[0] if columns else "class"}", legend = ...')
        problems.add(
            f"{request.name} has a legend but no `field`. Name the column of codes, as in {example}. "
            f"Its columns: {listing(columns, most=40) or 'none'}."
        )
    problems.raise_if_any()
    return frame, replace(request, id=found["id"], field=found["field"])


def _column(asked: str | None, key: str, columns: list[str], request: LayerRequest) -> str | None:
    if asked is None or asked in columns:
        return asked
    for spelling in (asked, asked[:_SHAPEFILE_NAME_LENGTH]):
        matches = [column for column in columns if fold(column) == fold(spelling)]
        if len(matches) == 1 and (spelling == asked or request.name.lower().endswith((".shp", ".zip"))):
            return matches[0]
    raise InputError(
        f"{request.name} has no column {asked!r} to use as `{key}`. {suggestion(asked, columns)}"
    )


def labelled_layer(frame: gpd.GeoDataFrame, request: LayerRequest) -> VectorLayer:
    frame, field, legend = frame.copy(deep=False), request.field, None
    codes = None
    if field and (request.kind == "classes" or request.legend is not None):
        codes = _codes(frame[field], request)
        if request.legend is not None:
            legend = read_legend(
                request.legend, request.reading, {code for code in codes if isinstance(code, str)}
            )
    if request.id:
        frame[request.id] = _names(frame, request)
    if field and codes is not None:
        field = f"{field}_code" if field == request.id else field
        frame[field] = pd.Series(codes, index=frame.index, dtype=object)
    return VectorLayer(request.name, frame.reset_index(drop=True), field, request.id, legend)


def _each(column: pd.Series, convert: Any) -> Any:
    """`convert` applied once to each distinct value. A missing or blank value becomes None."""
    try:
        places, distinct = pd.factorize(column)
    except TypeError:
        raise InputError(
            f"The column {column.name} holds lists. Choose one with a single value a feature."
        ) from None
    return np.array(
        [*(convert(value) if str(value).strip() else None for value in distinct.tolist()), None], object
    )[places]


def _plain(value: Any) -> int | str:
    return value.strip() if isinstance(value, str) else as_code(value)


def _codes(column: pd.Series, request: LayerRequest) -> Any:
    if column.dtype.kind == "f" and request.legend is None:
        fractions = column[column.notna() & (column % 1 != 0)].unique()
        if len(fractions) > _MOST_FRACTIONAL_CODES:
            raise InputError(
                f"The column {column.name} of {request.name} is continuous, with values such as {fractions[0]:g}, "
                "but classes are needed here. Choose a column of codes or names."
            )
    return _each(column, _plain if request.legend is None else as_code)


def _names(frame: gpd.GeoDataFrame, request: LayerRequest) -> Any:
    names = _each(frame[request.id], lambda value: str(_plain(value)))
    if any(
        isinstance(value, float) and abs(value) >= LARGEST_EXACT_FLOAT for value in frame[request.id].tolist()
    ):
        request.doubt(
            f"holds {request.id} as decimal numbers that are too long to keep their last digits, so different "
            "features may have come to share one. Export that column as text."
        )
    if (missing := pd.isna(names)).any():
        raise InputError(
            f"{request.name} has no {request.id} for {feature_names(frame, missing, request)}. Fill it in, "
            "choose another column as `id`, or leave those out with `where`."
        )
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(names.tolist()):
        is_plain = name.isascii() and name.isprintable()  # folding 50,000 names in full is slow
        spellings.setdefault(name.lower().replace(" ", "") if is_plain else fold(name), []).append(name)
    if ALL in spellings:
        raise InputError(
            f"{request.name} has the {request.id} {spellings[ALL][0]!r}, a name that is reserved for totals. "
            "Rename that feature, or choose another column as `id`."
        )
    if alike := [" / ".join(group) for group in spellings.values() if len(group) > 1]:
        request.doubt(
            f"has names in {request.id} that differ only in case, spaces or accents: {listing(alike)}. "
            "They were kept apart. If they are one place, spell them alike."
        )
    return names
