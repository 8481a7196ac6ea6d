"""Which colour each class or range of values gets. QGIS styles, maps and web maps all read it from here."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geo_biomass.core.exhibits import Column, GisLayer, GisRaster
from geo_biomass.core.units import readable
from geo_biomass.outputs.text import natural_order

# Paul Tol's "muted" scheme, which stays distinct under each common kind of colour blindness.
PALETTE = ("#44aa99", "#ddcc77", "#332288", "#cc6677", "#88ccee", "#117733", "#882255", "#999933", "#aa4499")
# No more colours than those can be told apart, so further classes repeat them under a pattern. Each
# round is also lighter (+) or darker (-), for the rasters, web maps and small patches that show no pattern.
_ROUNDS = (("", 0), ("/", 0.5), (".", -0.3), ("\\", 0.25), ("x", 0.7), ("-", -0.5), ("|", 0.38), ("+", -0.15))
NO_VALUE = "no value"
_GREYS = {NO_VALUE: "#dddddd", "no_data": "#dddddd", "not_covered": "#f4f4f4", "excluded": "#bbbbbb"}
_MOST_RANGES = 10
_MOST_DECADES = 6


@dataclass(frozen=True)
class Swatch:
    """One entry of a legend: the class `value`, or the range from `low` up to but not including `high`."""

    label: str
    colour: str
    pattern: str = ""
    value: Any = None
    low: float = math.nan
    high: float = math.nan

    @property
    def ink(self) -> str:
        """The colour of a pattern or text drawn over this one."""
        red, green, blue = bytes.fromhex(self.colour[1:])
        return "#222222" if 0.299 * red + 0.587 * green + 0.114 * blue > 125 else "#ffffff"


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


MISSING = Swatch(NO_VALUE, _GREYS[NO_VALUE])


def of_exhibit(exhibit: GisLayer | GisRaster, value_range: tuple[float, float] | None = None) -> Symbology:
    return (
        of_layer(exhibit, value_range) if isinstance(exhibit, GisLayer) else of_raster(exhibit, value_range)
    )


def of_layer(layer: GisLayer, value_range: tuple[float, float] | None = None) -> Symbology:
    if layer.colour_by is None:
        return Symbology("", (Swatch(layer.title, PALETTE[0], value=layer.title),))
    column = layer.columns.get(layer.colour_by, Column(""))
    values = colouring_values(layer)
    if values.dtype.kind == "f":
        return _ramp(_titled(column.description or layer.colour_by, column.unit), values, value_range)
    names = sorted({value for value in values if value is not None}, key=natural_order)
    title = layer.colour_by.replace("_", " ").capitalize()
    return _classes(title, {name: name for name in names}, lambda: _areas_by_class(layer, values))


def _areas_by_class(layer: GisLayer, values: NDArray[Any]) -> Mapping[Any, float]:
    import shapely

    return dict(pd.Series(shapely.area(layer.frame.geometry.to_numpy())).groupby(values).sum())


def colouring_values(layer: GisLayer) -> NDArray[Any]:
    """What each feature is coloured by: floats for a ramp, and otherwise text or None."""
    if layer.colour_by is None:
        return np.full(len(layer.frame), layer.title, dtype=object)
    values = layer.frame[layer.colour_by]
    if values.dtype.kind in "fiu":
        return np.asarray(values.to_numpy(dtype=float, na_value=np.nan))
    return np.array([None if pd.isna(value) else str(value) for value in values], dtype=object)


def of_raster(raster: GisRaster, value_range: tuple[float, float] | None = None) -> Symbology:
    if raster.classes is not None:
        return _classes(
            "", raster.classes, lambda: dict(pd.Series(raster_values(raster).ravel()).value_counts())
        )
    return _ramp(_titled(raster.title, raster.unit), raster_values(raster), value_range, raster.log_scale)


def raster_values(raster: GisRaster) -> NDArray[np.float64]:
    """The cells as rows by columns, with NaN for no data."""
    import rioxarray  # noqa: F401  (adds `.rio`)

    data = raster.data
    cells = data.transpose(..., data.rio.y_dim, data.rio.x_dim).to_numpy().reshape(data.rio.shape)
    return np.where(cells == data.rio.nodata, np.nan, cells.astype(float))


def nth_swatch(position: int, label: str, value: Any = None) -> Swatch:
    round_, colour = divmod(position, len(PALETTE))
    pattern, tint = _ROUNDS[round_ % len(_ROUNDS)]
    channels = (round(c + tint * (255 - c if tint > 0 else c)) for c in bytes.fromhex(PALETTE[colour][1:]))
    return Swatch(label, f"#{bytes(channels).hex()}", pattern, value)


def _titled(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def _classes(title: str, labels: Mapping[Any, str], measure: Callable[[], Mapping[Any, float]]) -> Symbology:
    """Where there are more classes than plain colours, those go to the classes that cover the most."""
    coloured = [value for value, label in labels.items() if label not in _GREYS]
    sizes = measure() if len(coloured) > len(PALETTE) else {}
    ranks = {value: rank for rank, value in enumerate(sorted(coloured, key=lambda v: -sizes.get(v, 0)))}
    swatches = [nth_swatch(ranks[value], labels[value], value) for value in coloured]
    swatches += [Swatch(name, _GREYS[name], value=value) for value, name in labels.items() if name in _GREYS]
    return Symbology(title, tuple(swatches))


def _ramp(
    title: str, values: NDArray[Any], value_range: tuple[float, float] | None, log_scale: bool = False
) -> Symbology:
    known = values[np.isfinite(values)]
    least, most = (float(known.min()), float(known.max())) if known.size else value_range or (0.0, 0.0)
    low, high = value_range or (least, most)
    breaks = _log_breaks(known, high) if log_scale and least >= 0 and most > 0 else _even_breaks(low, high)
    # The end ranges stretch to take in any value outside `value_range`, and their labels say so.
    breaks = [min(breaks[0], least), *breaks[1:-1], max(breaks[-1], most)]
    ranges = list(pairwise(breaks))
    names = _break_names(breaks)
    labels = [start if start == end else f"{start} to {end}" for start, end in pairwise(names)]
    swatches = [
        Swatch(label, colour, low=start, high=end)
        for label, colour, (start, end) in zip(labels, _ramp_colours(ranges), ranges, strict=True)
    ]
    return Symbology(title, tuple(swatches), is_ramp=True)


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


def _ramp_colours(ranges: Sequence[tuple[float, float]]) -> list[str]:
    """Light to dark, or two hues that meet at zero where the values have both signs."""
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    low, high = ranges[0][0], ranges[-1][1]
    if low < 0 < high:
        middles = np.mean(ranges, axis=1) / max(-low, high)
        shades = colormaps["PuOr"](0.5 + 0.08 * np.sign(middles) + 0.38 * middles)
    else:
        shades = colormaps["YlGnBu"](np.linspace(0.08, 0.97, len(ranges)) if len(ranges) > 1 else [0.45])
    return [to_hex(shade) for shade in shades]
