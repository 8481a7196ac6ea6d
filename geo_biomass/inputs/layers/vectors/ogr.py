"""Asking OGR for a layer's columns and shapes, and turning its answers and failures into ours."""

from __future__ import annotations

import re
import shutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from numpy.typing import NDArray
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj.exceptions import CRSError

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files.archives import scratch_file, scratch_folder
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.layers.vectors.features import LARGEST_EXACT_FLOAT, Shapes, note_closed_outlines

# OGR's own step of 4 degrees loses 0.08 % of a circle, and this one 0.0002 %.
_ARC_STEP_DEGREES = "0.2"


@dataclass(frozen=True)
class Stored:
    """A layer as OGR gives it. The table's index counts the features from 1."""

    table: pd.DataFrame
    wkb: NDArray[Any] | None
    fids: NDArray[np.int64]
    crs: str | None


@contextmanager
def ogr_settings(**settings: str) -> Iterator[None]:
    before = {name: pyogrio.get_gdal_config_option(name) for name in settings}
    pyogrio.set_gdal_config_options(settings)
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(before)


@contextmanager
def ogr_errors(request: LayerRequest) -> Iterator[None]:
    try:
        # What GDAL warns of is found again here, and reported as findings.
        with warnings.catch_warnings(action="ignore"), ogr_settings(OGR_ARC_STEPSIZE=_ARC_STEP_DEGREES):
            yield
    except InputError:
        raise
    except (DataSourceError, DataLayerError, CRSError, shapely.errors.ShapelyError, ValueError) as error:
        raise damaged(request.name, str(error).partition("; It might help")[0]) from None


def damaged(name: str, cause: str) -> InputError:
    return InputError(
        f"{name} is cut short or damaged, and cannot be read ({cause[:200]}). Download or export it again."
    )


def address_of(path: Path, files: list[Path], ending: str = "") -> str:
    """A name that pyogrio and GDAL take as it stands: they read `!` as an archive, and some formats by ending."""
    address = str(path.absolute())
    if not re.search("[!;]", address) and path.suffix.lower() == (ending or path.suffix.lower()):
        return address
    copy = scratch_folder() / f"layer{ending or path.suffix}"
    if path.is_dir():
        return str(shutil.copytree(path, copy))
    for file in files:
        shutil.copyfile(file, copy if file == path else copy.with_suffix(file.suffix))
    return str(copy)


def read_stored(address: str, **options: Any) -> Stored:
    about, fids, wkb, columns = pyogrio.raw.read(
        address, return_fids=True, datetime_as_string=True, **options
    )
    table = pd.DataFrame(
        dict(zip(about["fields"], columns, strict=True)), index=pd.RangeIndex(1, len(fids) + 1)
    )
    for name, dtype, values in zip(about["fields"], about["dtypes"], columns, strict=True):
        if dtype == "int64" and values.dtype.kind == "f" and (np.abs(values) >= LARGEST_EXACT_FLOAT).any():
            table[name] = _whole_numbers(address, name, ~np.isnan(values), options)
    table.attrs["dates"] = [
        c for c, dtype in zip(about["fields"], about["dtypes"], strict=True) if "date" in dtype
    ]
    return Stored(table.drop(columns="geometry", errors="ignore"), wkb, fids, about["crs"])


def _whole_numbers(address: str, column: str, is_filled: NDArray[np.bool_], options: dict[str, Any]) -> Any:
    """pyogrio gives a column with empty cells as floats, in which long ids become alike."""
    only_filled = {"columns": [column], "where": f'"{column}" IS NOT NULL', "read_geometry": False}
    numbers = np.zeros(len(is_filled), np.int64)
    numbers[is_filled] = pyogrio.raw.read(address, **options | only_filled)[3][0]
    return pd.arrays.IntegerArray(numbers, ~is_filled)


def with_geometry(
    table: pd.DataFrame, wkb: NDArray[Any] | None, crs: Any, request: LayerRequest
) -> gpd.GeoDataFrame:
    wkb = np.full(len(table), None) if wkb is None else wkb
    shapes = shapely.from_wkb(wkb, on_invalid="ignore")
    is_open = shapely.is_missing(shapes)
    is_open[is_open] = [item is not None for item in wkb[is_open]]
    shapes[is_open] = shapely.from_wkb(wkb[is_open], on_invalid="fix")
    frame = gpd.GeoDataFrame(table, geometry=gpd.array.from_shapely(shapes), crs=crs)
    frame.attrs = table.attrs
    note_closed_outlines(frame, is_open & ~shapely.is_missing(shapes), request)
    return frame


def traced_curves(texts: list[str], request: LayerRequest) -> Shapes:
    """Shapes from WKT with arcs, which shapely does not take. One that cannot be read is None."""
    rows = "".join(f'{number},"{text.replace(chr(34), "")}"\n' for number, text in enumerate(texts))
    with ogr_errors(request):
        stored = read_stored(str(scratch_file("curves.csv", f"n,WKT\n{rows}".encode(errors="replace"))))
    is_complete = stored.wkb is not None and len(stored.wkb) == len(texts)
    return np.asarray(shapely.from_wkb(stored.wkb if is_complete else [None] * len(texts), on_invalid="fix"))
