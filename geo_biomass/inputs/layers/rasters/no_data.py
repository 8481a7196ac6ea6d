"""Which values stand for no data: those declared, those the user gives, and fill values left undeclared."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geo_biomass.core.names import listing
from geo_biomass.inputs.layers.rasters.samples import EXTREME, Sample, sample_of
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.legends import is_published
from geo_biomass.spatial.layers import NO_DATA, Cells, Legend, RasterLayer

ALWAYS_FILL = (-9999.0, -99999.0, -32768.0, -32767.0, -2147483648.0, -2147483647.0)
FILL_IF_APART = (
    -999.0,
    32767.0,
    65535.0,
    2147483647.0,
    4294967295.0,
)  # possible as data, but not in isolation
_BYTE_FILLS = (255.0, -128.0)
_LEAST_RIMMED_CELLS = 5  # on a side
_RIM_PROBES = 8  # on a side
_RIM_CONTRAST = 0.4  # between the shares of zeros on the rim and in the middle


@dataclass(frozen=True, eq=False)
class CleanedCells:
    """Floats with NaN for extreme values, since a file's stated nodata often differs from them by rounding."""

    source: Cells

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.source.dtype

    def read(self, row: int, column: int, height: int, width: int) -> NDArray[Any]:
        cells = self.source.read(row, column, height, width)
        extreme = (cells >= EXTREME) | (cells <= -EXTREME)
        return np.where(extreme, cells.dtype.type("nan"), cells) if extreme.any() else cells


def room_for_no_data(dtype: np.dtype[Any], nodata: tuple[float, ...]) -> tuple[np.dtype[Any], float]:
    """A type that holds every value of `dtype`, and a value of it that stands for no data."""
    if dtype.kind == "f":
        return dtype, float("nan")
    limits = np.iinfo(dtype)
    if usable := [value for value in nodata if value.is_integer() and limits.min <= value <= limits.max]:
        return dtype, usable[0]
    wider = np.dtype(f"i{min(8, 2 * dtype.itemsize)}")
    return wider, float(np.iinfo(wider).min)


def _class_of(value: float, legend: Legend | None) -> str | None:
    """The real class that a legend gives to a value."""
    class_ = legend.classes.get(int(value)) if legend and value.is_integer() else None
    return None if class_ == NO_DATA else class_


def _as_stored(values: Iterable[float], dtype: np.dtype[Any]) -> tuple[float, ...]:
    """The values as cells of this type hold them, less those that they cannot hold."""
    if dtype.kind == "f":
        return tuple(
            dict.fromkeys(
                float(dtype.type(value)) for value in values if abs(value) <= float(np.finfo(dtype).max)
            )
        )
    limits = np.iinfo(dtype)
    return tuple(dict.fromkeys(v for v in values if v.is_integer() and limits.min <= v <= limits.max))


def stated_no_data(
    declared: Iterable[float], dtype: np.dtype[Any], legend: Legend | None, request: LayerRequest
) -> tuple[float, ...]:
    """`nodata` replaces what the file declares, except that a usual fill value such as 255 stays one."""
    own = _as_stored(declared, dtype)
    if request.nodata is not None:
        usual = [
            v for v in own if v in ALWAYS_FILL + FILL_IF_APART + _BYTE_FILLS and not _class_of(v, legend)
        ]
        return _as_stored([*request.nodata, *(usual if request.nodata else ())], dtype)
    for value in own:
        if class_ := _class_of(value, legend):
            request.doubt(
                f"declares {value:.10g} as no data, but its legend calls that {class_}. Those cells count as no_data. "
                f'To count them as {class_}, set nodata = "none".'
            )
    return own


def undeclared_no_data(layer: RasterLayer, sample: Sample, request: LayerRequest) -> tuple[float, ...]:
    """Fill values count as no data wherever they are. Those that the sample shows are reported."""
    stored = sample.values.astype(float)
    values = stored[np.isfinite(stored) & ~np.isin(stored, layer.nodata)]
    fills = () if request.nodata == () else _fill_values(layer, values)
    if len(seen := values[np.isin(values, fills) | (np.abs(values) >= EXTREME)]):
        share = sample.counts[np.isin(stored, seen)].sum() / sample.counts.sum()
        request.repaired(
            f"cells of {listing(f'{value:.10g}' for value in seen)} were read as no data, although it does not "
            f"declare that ({share:.1%} of {'its' if sample.is_whole else 'a sample of its'} cells). "
            "Their area is reported as no_data. Set `nodata` to confirm it."
        )
    is_doubtful = request.kind != "classes" and request.nodata is None and layer.cells.dtype == np.uint8
    if is_doubtful and 255 in values and _stands_apart(255, values[values != 255]):
        request.doubt(
            "has cells of 255, far above the rest. They count as values unless you set nodata = 255."
        )
    if request.nodata is None and 0 in values and len(values) > 1 and _has_rim_of_zeros(layer):
        counted = _class_of(0.0, layer.legend) or (
            "the class 0" if request.kind == "classes" else "values of 0"
        )
        request.doubt(
            f"has 0 all round its rim, as an export has where it was masked or clipped, but does not declare 0 as no "
            f'data. Those cells count as {counted}. Set nodata = 0 if they are empty, or nodata = "none" to confirm it.'
        )
    return fills


def without(layer: RasterLayer, fills: tuple[float, ...]) -> RasterLayer:
    cells = CleanedCells(layer.cells) if layer.cells.dtype.kind == "f" else layer.cells
    return replace(layer, cells=cells, nodata=(*_within_range(layer.nodata), *fills))


def _has_rim_of_zeros(layer: RasterLayer) -> bool:
    """Zeros at the corners and along the edges, far more than in the middle. They are not, on a map of rare events."""
    height, width, legend = layer.grid.height, layer.grid.width, layer.legend
    if min(height, width) < _LEAST_RIMMED_CELLS or (legend and legend.classes.get(0) == NO_DATA):
        return False
    corners = (layer.cells.read(row, column, 1, 1) for row in (0, height - 1) for column in (0, width - 1))
    if sum(corner.item() == 0 for corner in corners) < 3:
        return False
    rows, columns = (np.linspace(0, size - 1, _RIM_PROBES).astype(int).tolist() for size in (height, width))
    rim = {*product(rows, (0, width - 1)), *product((0, height - 1), columns)}
    on_rim = np.mean([layer.cells.read(row, column, 1, 1).item() == 0 for row, column in sorted(rim)])
    middle = sample_of(layer, (height // 4, width // 4, height // 2, width // 2))
    in_middle = middle.counts[middle.values == 0].sum() / middle.counts.sum()
    return bool(on_rim - in_middle >= _RIM_CONTRAST or (on_rim == 1 and legend and is_published(legend)))


def _within_range(values: Iterable[float]) -> Iterable[float]:
    return (value for value in values if abs(value) < EXTREME)


def _fill_values(layer: RasterLayer, values: Any) -> tuple[float, ...]:
    usual = ALWAYS_FILL + FILL_IF_APART
    ordinary = values[(np.abs(values) < EXTREME) & ~np.isin(values, usual)]
    apart = [value for value in usual if value in values and _stands_apart(value, ordinary)]
    # Packed integers use their whole range, so there only a value that stands apart is a fill.
    is_packed = (layer.scale, layer.offset) != (1, 0) and layer.cells.dtype.kind != "f"
    fills = _as_stored(apart if is_packed else [*ALWAYS_FILL, *apart], layer.cells.dtype)
    return tuple(value for value in fills if value not in layer.nodata and not _class_of(value, layer.legend))


def _stands_apart(value: float, others: Any) -> bool:
    return bool(len(others)) and bool((others * np.sign(value)).max() < abs(value) / 2)
