"""The legend of each layer and raster. Maps, charts, QGIS styles, GeoTIFFs and web maps all read it from here."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geo_biomass.core.exhibits import Column, GisLayer, GisRaster
from geo_biomass.core.labels import class_label, column_label, unit_label
from geo_biomass.core.results import Result, labels_of
from geo_biomass.core.units import readable
from geo_biomass.outputs.colours import GAPS, PALETTE, is_light, looks_of
from geo_biomass.outputs.text import natural_order

_MOST_RANGES = 10
_LEAST_TO_BE_SKEWED = 1000  # values
_MOST_DECADES = 6
_ABOVE_ZERO = 1e-12


@dataclass(frozen=True)
class Swatch:
    """One entry of a legend: the class `value`, or the range from `low` up to but not including `high`."""

    label: str
    colour: str
    pattern: str = ""
    value: Any = None
    low: float = math.nan
    high: float = math.nan
    tag: str = ""  # a short id, such as S1, with which the label starts

    @property
    def ink(self) -> str:
        """The colour of a pattern or text drawn over this one."""
        return "#222222" if is_light(self.colour) else "#ffffff"


@dataclass(frozen=True)
class Symbology:
    title: str
    swatches: tuple[Swatch, ...]
    is_ramp: bool = False

    def positions(self, values: Any) -> NDArray[np.intp]:
        """The index of each value's swatch, or -1 where it has none."""
        if not self.is_ramp:
            return np.asarray(pd.Index([s.value for s in self.swatches], dtype=object).get_indexer(values))
        numbers = np.asarray(values, dtype=float)
        found = np.searchsorted([swatch.low for swatch in self.swatches[1:]], numbers, side="right")
        return np.where(np.isfinite(numbers), found, -1)


MISSING = Swatch("No value", GAPS["no_data"])
Scheme = Mapping[str, Swatch]
"""The swatch of each class of one result, by the class's name."""


def scheme_of(result: Result) -> Scheme:
    """Exhibits that share any class share one legend, so a class looks the same in each of them."""
    on_maps = [exhibit for map_ in result.maps for exhibit in (map_.fill, *map_.outlines) if exhibit]
    return _scheme(dict.fromkeys([*result.layers, *result.rasters, *on_maps]), labels_of([result]).ids)


def _scheme(exhibits: Iterable[GisLayer | GisRaster], ids: Mapping[str, str]) -> Scheme:
    legends: list[dict[str, float]] = []
    for exhibit in exhibits:
        sizes = _class_sizes(exhibit)
        shared = [legend for legend in legends if legend.keys() & sizes.keys()]
        legends = [legend for legend in legends if legend not in shared]
        legends.append(sizes | {name: size for legend in shared for name, size in legend.items()})
    scheme = {name: Swatch(f"{tag}: {class_label(name)}", PALETTE[0], tag=tag) for name, tag in ids.items()}
    for sizes in legends:
        names = sorted(sizes, key=natural_order)
        # Where plain colours may run out, they go to the classes that cover the most.
        in_turn = sorted(names, key=lambda name: -sizes[name]) if len(names) > len(PALETTE) else names
        for name, (colour, pattern) in looks_of(in_turn).items():
            named = scheme.get(name) or Swatch(class_label(name), colour)
            scheme[name] = replace(named, colour=colour, pattern=pattern)
    return scheme


def _class_sizes(exhibit: GisLayer | GisRaster) -> dict[str, float]:
    """The classes, each with a measure of its area where there are many."""
    if isinstance(exhibit, GisRaster):
        classes = exhibit.classes or {}
        is_many = len(classes) > len(PALETTE)
        counts = pd.Series(exhibit.data.to_numpy().ravel() if is_many else []).value_counts()
        return {name: float(counts.get(code, 0)) for code, name in classes.items()}
    import shapely

    values = colouring_values(exhibit)
    if exhibit.colour_by is None or values.dtype.kind == "f":
        return {}
    areas = pd.Series(shapely.area(exhibit.frame.geometry.to_numpy())).groupby(values).sum()
    return {str(name): float(area) for name, area in areas.items()}


def of_exhibit(
    exhibit: GisLayer | GisRaster,
    value_range: tuple[float, float] | None = None,
    scheme: Scheme | None = None,
) -> Symbology:
    """Without a `scheme`, the exhibit's classes are coloured as if it stood alone."""
    scheme = _scheme([exhibit], {}) if scheme is None else scheme
    if isinstance(exhibit, GisRaster):
        if exhibit.classes is not None:
            return _classes("", exhibit.classes, scheme)
        column = Column(exhibit.title, exhibit.unit)
        return _ramp(column, raster_values(exhibit), value_range, exhibit.log_scale)
    if exhibit.colour_by is None:
        return Symbology("", (Swatch(exhibit.title, PALETTE[0], value=exhibit.title),))
    values, title = colouring_values(exhibit), column_label(exhibit.colour_by)
    if values.dtype.kind == "f":
        column = exhibit.columns.get(exhibit.colour_by, Column(""))
        return _ramp(Column(column.description or title, column.unit), values, value_range)
    names = sorted({value for value in values if value is not None}, key=natural_order)
    return _classes(title, {name: name for name in names}, scheme)


def colouring_values(layer: GisLayer) -> NDArray[Any]:
    """What each feature is coloured by: floats for a ramp, and otherwise text or None."""
    if layer.colour_by is None:
        return np.full(len(layer.frame), layer.title, dtype=object)
    values = layer.frame[layer.colour_by]
    if values.dtype.kind in "fiu":
        return np.asarray(values.to_numpy(dtype=float, na_value=np.nan))
    return np.array([None if pd.isna(value) else str(value) for value in values], dtype=object)


def raster_values(raster: GisRaster) -> NDArray[np.float64]:
    """The cells as rows by columns, with NaN for no data."""
    import rioxarray  # noqa: F401  (adds `.rio`)

    data = raster.data
    cells = data.transpose(..., data.rio.y_dim, data.rio.x_dim).to_numpy().reshape(data.rio.shape)
    return np.where(cells == data.rio.nodata, np.nan, cells.astype(float))


def number_text(value: float, unit: str) -> str:
    """A number on a map or chart. A fraction has two decimals, and is 0.00 or 1.00 only if it is just that."""
    if unit != "fraction":
        return readable(value)
    return "<0.01" if 0 < value < 0.005 else ">0.99" if 0.995 <= value < 1 else f"{value + 0.0:.2f}"


def _classes(title: str, names: Mapping[Any, str], scheme: Scheme) -> Symbology:
    swatches = [replace(scheme[name], value=value) for value, name in names.items()]
    swatches.sort(key=lambda swatch: (names[swatch.value] in GAPS, not swatch.tag, natural_order(swatch.tag)))
    return Symbology(title, tuple(swatches))


def _ramp(
    column: Column, values: NDArray[Any], value_range: tuple[float, float] | None, log_scale: bool = False
) -> Symbology:
    known = values[np.isfinite(values)]
    least, most = (float(known.min()), float(known.max())) if known.size else value_range or (0.0, 0.0)
    low, high = value_range or (least, most)
    if (log_scale and least >= 0 and most > 0) or (value_range is None and _is_skewed(known)):
        breaks = [least] * (least < 0) + _log_breaks(known, high)
    else:
        breaks = _even_breaks(low, high)
    # The end ranges stretch to take in any value outside `value_range`, and their labels say so.
    breaks = [min(breaks[0], least), *breaks[1:-1], max(breaks[-1], most)]
    ranges = list(pairwise(breaks))
    labels = [start if start == end else f"{start} to {end}" for start, end in pairwise(_break_names(breaks))]
    swatches = [
        Swatch(label, colour, low=start, high=end)
        for label, colour, (start, end) in zip(
            labels, _ramp_colours(ranges, column.unit), ranges, strict=True
        )
    ]
    if column.unit == "fraction" and known.size and least == 0 < ranges[0][1]:
        # Whether any wood at all is non-renewable is the first thing that a reader asks.
        zero = Swatch("0", "#fbf8e8", low=0, high=_ABOVE_ZERO)
        swatches[:1] = [zero, replace(swatches[0], label=f">{labels[0]}", low=_ABOVE_ZERO)]
    unit = unit_label(column.unit)
    return Symbology(column.description + f" ({unit})" * bool(unit), tuple(swatches), is_ramp=True)


def _is_skewed(known: NDArray[Any]) -> bool:
    """Whether even ranges would give nearly all of a large map one colour."""
    positive = known[known > 0]
    if positive.size < max(_LEAST_TO_BE_SKEWED, 10 * int(np.count_nonzero(known < 0))):
        return False
    return bool(np.percentile(positive, 90) < positive.max() / _MOST_RANGES)


def _break_names(breaks: Sequence[float]) -> list[str]:
    names = [readable(value) for value in breaks]
    return names if len(set(names)) == len(set(breaks)) else [f"{value:,.12g}" for value in breaks]


def _even_breaks(low: float, high: float) -> list[float]:
    from matplotlib.ticker import MaxNLocator

    if math.isclose(low, high, rel_tol=1e-9):
        return [low, high]
    ticks = MaxNLocator(_MOST_RANGES, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
    return [float(f"{tick:.12g}") + 0.0 for tick in ticks]  # 0.6, not 0.6000000000000001


def _log_breaks(known: NDArray[Any], high: float) -> list[float]:
    top = math.ceil(math.log10(high))
    bottom = math.floor(math.log10(np.percentile(known[known > 0], 2)))
    bottom = min(max(bottom, top - _MOST_DECADES), top - 1)
    steps = (1, 3) if top - bottom <= _MOST_RANGES // 2 else (1,)
    breaks = [float(f"{step}e{power}") for power in range(bottom, top + 1) for step in steps]
    end = next(position for position, value in enumerate(breaks) if value >= high)
    return [0.0, *breaks[1 : max(end, 1) + 1]]


def _ramp_colours(ranges: Sequence[tuple[float, float]], unit: str) -> list[str]:
    """Light to dark, or two hues that meet at zero where the values have both signs."""
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    low, high = ranges[0][0], ranges[-1][1]
    if low < 0 < high:
        steps = np.arange(len(ranges)) - sum(end <= 0 for _, end in ranges) + 0.5
        shades = colormaps["PuOr"](0.5 + 0.08 * np.sign(steps) + 0.38 * steps / (np.abs(steps).max() + 0.5))
    else:
        name = "YlOrRd" if unit == "fraction" else "YlOrBr"
        shades = colormaps[name](np.linspace(0.2, 1, len(ranges)) if len(ranges) > 1 else [0.45])
    return [to_hex(shade) for shade in shades]
