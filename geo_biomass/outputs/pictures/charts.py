"""Charts. Names go down the side, where they can be read, and years or numbers along the bottom."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from geo_biomass.core.exhibits import Chart
from geo_biomass.outputs.pictures.lettering import INK, SOFT_INK, Lettering, one_line
from geo_biomass.outputs.pictures.page import MARGIN_IN, WIDTH_IN, Key, Page, Sheet, fill_style, line_style
from geo_biomass.outputs.symbology import PALETTE, Swatch, nth_swatch

_HEIGHT_IN, _MOST_HEIGHT_IN, _FOOT_IN = 2.8, 7.0, 0.5
_WIDEST_NAME_IN = 2.3
_MOST_NAMES = 60
_LINE_COLOURS = tuple(PALETTE[position] for position in (2, 3, 5, 0, 6, 7, 8, 4, 1))  # darkest first
_DASHES, _MARKERS = ("-", "--", "-.", ":"), "os^Dv"
Numbers = NDArray[np.float64]


def draw_chart(chart: Chart, notes: Sequence[str]) -> Sheet:
    is_sideways = chart.kind == "ranges" or (chart.kind != "lines" and not _is_numeric(chart.frame.index))
    chart = _largest_rows(chart) if is_sideways and len(chart.frame) > _MOST_NAMES else chart
    keys = _keys(chart, is_sideways)
    said = f"{chart.title} {chart.value_label}".casefold()
    goes_without_saying = len(keys) == 1 and keys[0].swatch.label.casefold() in said
    legend = [] if chart.kind == "ranges" or goes_without_saying else list(keys)
    if chart.reference:
        legend.append(Key(Swatch(chart.reference[0], "#cc3311"), "line", "--"))
    notes = [chart.note, *notes]
    texts = [chart.title, chart.index_label, chart.value_label, *notes, *chart.frame.index]
    lettering = Lettering([*texts, *(key.swatch.label for key in legend)])
    with lettering.applied():
        if chart.frame.empty:
            return Page(lettering, chart.title, 0, ("", []), ["There is nothing to draw.", *notes]).sheet
        row_in = 0.14 + 0.11 * (len(keys) if chart.kind == "grouped_bars" else 1)
        height_in = min(0.3 + row_in * len(chart.frame), _MOST_HEIGHT_IN) if is_sideways else _HEIGHT_IN
        page = Page(lettering, chart.title, height_in + _FOOT_IN, ("", legend), notes)
        axes = page.axes(1, WIDTH_IN - 1, height_in)
        _draw_series(axes, chart, keys, is_sideways)
        _label_axes(axes, chart, lettering, is_sideways, height_in)
        _fit_left_margin(axes)
    return page.sheet


def _is_numeric(index: pd.Index) -> bool:
    return bool(index.dtype.kind in "fiu")


def _largest_rows(chart: Chart) -> Chart:
    sizes = np.nansum(np.abs(_numbers(chart.frame)), axis=1)
    frame = chart.frame.iloc[np.sort(np.argsort(-sizes, kind="stable")[:_MOST_NAMES])]
    note = f"Only the {_MOST_NAMES} largest of {len(chart.frame):,} are drawn. {chart.note}"
    return replace(chart, frame=frame, note=note)


def _numbers(values: Any) -> Numbers:
    return np.asarray(values.to_numpy(dtype=float, na_value=np.nan))


def _keys(chart: Chart, is_sideways: bool) -> list[Key]:
    keys, bars, lines = [], 0, 0
    for name in chart.frame.columns:
        if chart.kind == "lines" or name in chart.lines_over:
            colour = _LINE_COLOURS[lines % len(_LINE_COLOURS)] if chart.kind == "lines" else INK
            marker = _MARKERS[lines % len(_MARKERS)] if len(chart.frame) <= _MOST_NAMES else ""
            dashes = "" if is_sideways else _DASHES[lines % len(_DASHES)]  # names are no series to join
            keys.append(Key(Swatch(one_line(name), colour), "line", dashes, marker))
            lines += 1
        else:
            keys.append(Key(nth_swatch(bars, one_line(name))))
            bars += 1
    return keys


def _draw_series(axes: Axes, chart: Chart, keys: list[Key], is_sideways: bool) -> None:
    index, values = chart.frame.index, _numbers(chart.frame)
    places = _numbers(index) if _is_numeric(index) and not is_sideways else np.arange(len(index), dtype=float)
    room = 0.75 * (np.diff(np.unique(places)).min() if len(set(places)) > 1 else 1)
    if chart.reference:
        draw = axes.axvline if is_sideways else axes.axhline
        draw(chart.reference[1], color="#cc3311", linestyle="--", linewidth=1.1, zorder=4)
    if chart.kind == "ranges":
        _bars(axes, places, room * 0.8, values[:, 0], values[:, 1], keys[0].swatch, is_sideways)
        return
    (axes.axvline if is_sideways else axes.axhline)(0, color=SOFT_INK, linewidth=0.6, zorder=3)
    bar_count, bars_drawn = sum(key.shape == "patch" for key in keys), 0
    gains, losses = np.zeros(len(index)), np.zeros(len(index))
    for name, series, key in zip(chart.frame.columns, values.T, keys, strict=True):
        centres, bases = places, np.zeros(len(index))
        if key.shape == "line":
            style = line_style(key)
            axes.plot(*((series, places) if is_sideways else (places, series)), zorder=5, **style)
        elif chart.kind == "stacked_bars":
            bases = np.where(series < 0, losses, gains)
            _bars(axes, places, room, bases, bases + series, key.swatch, is_sideways)
            gains, losses = gains + np.fmax(series, 0), losses + np.fmin(series, 0)
        else:
            centres = places + room * ((bars_drawn + 0.5) / bar_count - 0.5)
            _bars(axes, centres, room / bar_count, bases, series, key.swatch, is_sideways)
            bars_drawn += 1
        if name in chart.intervals:
            low, high = (bases + _aligned(end, index) for end in chart.intervals[name])
            _interval(axes, centres, low, high, key, is_sideways)


def _aligned(end: pd.Series, index: pd.Index) -> Numbers:
    return _numbers(end if end.index.equals(index) else end.reindex(index))


def _bars(
    axes: Axes,
    centres: Numbers,
    width: float,
    starts: Numbers,
    ends: Numbers,
    swatch: Swatch,
    is_sideways: bool,
) -> None:
    """One collection for the series, which draws far sooner than a patch for each bar."""
    left, right = centres - width / 2, centres + width / 2
    corners = np.array([(left, starts), (left, ends), (right, ends), (right, starts)]).transpose(2, 0, 1)
    corners = corners[np.isfinite(ends - starts)]
    bars = PolyCollection(list(corners[..., ::-1] if is_sideways else corners), **fill_style(swatch))
    (bars.sticky_edges.x if is_sideways else bars.sticky_edges.y).append(0)
    axes.add_collection(bars)


def _interval(axes: Axes, places: Numbers, low: Numbers, high: Numbers, key: Key, is_sideways: bool) -> None:
    if key.shape == "line" and not is_sideways and len(places) > 1:
        axes.fill_between(places, low, high, color=key.swatch.colour, alpha=0.18, linewidth=0)
        return
    style: dict[str, Any] = {"fmt": "none", "ecolor": INK, "elinewidth": 0.8, "capsize": 2, "zorder": 5}
    middle, half = (low + high) / 2, np.abs(high - low) / 2
    if is_sideways:
        axes.errorbar(middle, places, xerr=half, **style)
    else:
        axes.errorbar(places, middle, yerr=half, **style)


def _label_axes(axes: Axes, chart: Chart, lettering: Lettering, is_sideways: bool, height_in: float) -> None:
    index = chart.frame.index
    index_axis, value_axis = (axes.yaxis, axes.xaxis) if is_sideways else (axes.xaxis, axes.yaxis)
    axes.autoscale_view()
    axes.spines[["top", "right"]].set_visible(False)
    value_axis.grid(color="#e3e3e3", linewidth=0.5)
    value_axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
    value_axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 12) + 0.0:,.12g}"))
    value_axis.set_label_text(one_line(chart.value_label))
    if is_sideways:
        row_in = height_in / len(index)
        size_pt, most_lines = (7 if row_in > 0.14 else 6), 1 + (row_in > 0.23)
        names = ["\n".join(lettering.wrapped(name, size_pt, _WIDEST_NAME_IN, most_lines)) for name in index]
        axes.set_yticks(range(len(index)), names, size=size_pt)
        axes.set_ylim(len(index) - 0.4, -0.6)
        axes.tick_params("y", length=0)
        return
    index_axis.set_label_text(one_line(chart.index_label))
    if not _is_numeric(index):
        shown = range(0, len(index), -(-len(index) // 8))
        axes.set_xticks(shown, ["".join(lettering.wrapped(index[i], 7, 5 / len(shown), 1)) for i in shown])
    elif index.dtype.kind != "f":
        axes.set_xticks(sorted(index)[:: -(-len(index) // 14)])
        index_axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.0f}"))


def _fit_left_margin(axes: Axes) -> None:
    """Give the labels on the left just the room that they take."""
    box, labels = axes.get_position(), axes.yaxis.get_tightbbox()
    labels_in = (axes.bbox.x0 - labels.x0) / axes.figure.dpi if labels else 0
    left = (MARGIN_IN + labels_in) / WIDTH_IN
    axes.set_position((left, box.y0, 1 - left - 0.3 / WIDTH_IN, box.height))
