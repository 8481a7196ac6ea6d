"""Charts. Names go down the side, where they can be read, and years or numbers along the bottom."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import ScaledTranslation
from numpy.typing import NDArray

from geo_biomass.core.exhibits import Chart
from geo_biomass.core.labels import class_label, column_label, stratum_parts
from geo_biomass.core.names import ALL
from geo_biomass.outputs.colours import series_looks
from geo_biomass.outputs.pictures.lettering import ALERT, INK, SOFT_INK, Lettering, one_line
from geo_biomass.outputs.pictures.page import (
    MARGIN_IN,
    WIDTH_IN,
    Footnotes,
    Key,
    Legend,
    Page,
    Sheet,
    fill_style,
    line_style,
)
from geo_biomass.outputs.symbology import Scheme, Swatch, number_text

_HEIGHT_IN, _MOST_HEIGHT_IN, _FOOT_IN = 2.8, 7.0, 0.5
_WIDEST_NAME_IN = 2.9
_MOST_NAMES = 60
_BAR_WIDTH = 0.75
_LINE_COLOURS = (INK, "#2f7fa6", "#cf8e28", "#794f84", "#118d68", "#dd7868", "#8f4e01")  # none is pale
_DASHES, _MARKERS = ("-", "--", "-.", ":"), "os^Dv"
Numbers = NDArray[np.float64]


def draw_chart(chart: Chart, scheme: Scheme, footnotes: Footnotes) -> Sheet:
    is_sideways = chart.kind == "ranges" or (chart.kind != "lines" and not _is_numeric(chart.frame.index))
    chart = _largest_rows(chart) if is_sideways and len(chart.frame) > _MOST_NAMES else chart
    keys, names = _keys(chart, is_sideways), _row_names(chart, scheme)
    goes_without_saying = chart.kind == "ranges" or (len(keys) == 1 and keys[0].shape == "patch")
    legend = [] if goes_without_saying and not _names_a_part(chart) else list(keys)
    if chart.reference:
        name, value = chart.reference
        legend.append(Key(Swatch(f"{name}: {_value_text(chart, value)}", ALERT), "line", "--"))
    notes = [chart.note, footnotes.credit]
    texts = [chart.title, chart.index_label, chart.value_label, *footnotes.flags, *notes, *names]
    lettering = Lettering([*texts, *(key.swatch.label for key in legend)])
    with lettering.applied():
        page = Page(lettering, chart.title, footnotes.flags)
        if chart.frame.empty:
            return page.finish(["There is nothing to draw.", *notes])
        row_in = 0.14 + 0.11 * (len(keys) if chart.kind == "grouped_bars" else 1)
        height_in = min(0.3 + row_in * len(chart.frame), _MOST_HEIGHT_IN) if is_sideways else _HEIGHT_IN
        top_in = page.bottom_in + 0.04
        page.bottom_in = top_in + height_in + _FOOT_IN
        page.legend(Legend(keys=legend))
        page.finish(notes)
        axes = page.axes(1, top_in, WIDTH_IN - 1, height_in)
        _draw_series(axes, chart, keys, is_sideways)
        if chart.kind == "grouped_bars" and is_sideways and len(keys) == 1:
            _dress_single_bars(axes, chart, scheme, lettering)
        _label_axes(axes, chart, names, lettering, is_sideways, height_in)
        _fit_margins(axes)
    return page.sheet


def _names_a_part(chart: Chart) -> bool:
    """Whether a lone series is one source among those that might have been stacked, and so needs its name."""
    return chart.kind == "stacked_bars" and " " in str(chart.frame.columns[0])


def _row_names(chart: Chart, scheme: Scheme) -> list[str]:
    """Classes and inputs are put into words. Users' names are kept."""
    names = list(map(str, chart.frame.index))
    if chart.kind == "ranges":
        return list(map(column_label, names))
    return [
        scheme[name].label if name in scheme else class_label(name) if stratum_parts(name) else _own(name)
        for name in names
    ]


def _own(name: object) -> str:
    return "All together" if name == ALL else one_line(name)


def _value_text(chart: Chart, value: float) -> str:
    """All to the decimals of the largest, or 4.708 would be misread beside 1,040."""
    if chart.value_label.startswith("fNRB"):
        return number_text(value, "fraction")
    largest = np.nanmax(np.abs(_numbers(chart.frame)), initial=abs(value))
    decimals = max(0, 3 - math.floor(math.log10(largest))) if 0 < largest < math.inf else 0
    return f"{round(value, decimals) + 0.0:,.{decimals}f}"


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
    keys, lines = [], 0
    looks = series_looks(len(chart.frame.columns))
    for name in chart.frame.columns:
        if chart.kind == "lines" or name in chart.lines_over:
            colour = _LINE_COLOURS[lines % len(_LINE_COLOURS)] if chart.kind == "lines" else INK
            marker = _MARKERS[lines % len(_MARKERS)] if len(chart.frame) <= _MOST_NAMES else ""
            dashes = "" if is_sideways else _DASHES[lines % len(_DASHES)]  # names are no series to join
            keys.append(Key(Swatch(_own(name), colour), "line", dashes, marker))
            lines += 1
        else:
            keys.append(Key(Swatch(class_label(one_line(name)), *looks[len(keys) - lines])))
    return keys


def _draw_series(axes: Axes, chart: Chart, keys: list[Key], is_sideways: bool) -> None:
    index, values = chart.frame.index, _numbers(chart.frame)
    places = _numbers(index) if _is_numeric(index) and not is_sideways else np.arange(len(index), dtype=float)
    room = _BAR_WIDTH * (np.diff(np.unique(places)).min() if len(set(places)) > 1 else 1)
    if chart.reference:
        draw = axes.axvline if is_sideways else axes.axhline
        draw(chart.reference[1], color=ALERT, linestyle="--", linewidth=1.1, zorder=4)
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


def _dress_single_bars(axes: Axes, chart: Chart, scheme: Scheme, lettering: Lettering) -> None:
    """Write each bar's value at the right, and give the bar of a class the look that it has on the map."""
    values = _numbers(chart.frame)[:, 0]
    texts = [_value_text(chart, value) if np.isfinite(value) else "" for value in values]
    right_in = 0.08 + max(lettering.width_in(text, 6.5) for text in texts)
    beside = axes.get_yaxis_transform() + ScaledTranslation(right_in, 0, axes.figure.dpi_scale_trans)
    for place, (name, text) in enumerate(zip(map(str, chart.frame.index), texts, strict=True)):
        axes.text(1, place, text, size=6.5, ha="right", va="center", transform=beside)
        if name in scheme:
            _bars(axes, np.array([place]), _BAR_WIDTH, np.zeros(1), values[[place]], scheme[name], True)


def _label_axes(
    axes: Axes, chart: Chart, names: Sequence[str], lettering: Lettering, is_sideways: bool, height_in: float
) -> None:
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
        names = ["\n".join(lettering.wrapped(name, size_pt, _WIDEST_NAME_IN, most_lines)) for name in names]
        axes.set_yticks(range(len(index)), names, size=size_pt)
        axes.set_ylim(len(index) - 0.4, -0.6)
        axes.tick_params("y", length=0)
        return
    index_axis.set_label_text(one_line(chart.index_label))
    if not _is_numeric(index):
        shown = range(0, len(index), -(-len(index) // 8))
        axes.set_xticks(shown, ["".join(lettering.wrapped(names[i], 7, 5 / len(shown), 1)) for i in shown])
    elif index.dtype.kind != "f":
        axes.set_xticks(sorted(index)[:: -(-len(index) // 14)])
        index_axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.0f}"))


def _fit_margins(axes: Axes) -> None:
    """Give the labels on each side just the room that they take."""
    box, labels = axes.get_position(), axes.yaxis.get_tightbbox()
    labels_in = (axes.bbox.x0 - labels.x0) / axes.figure.dpi if labels else 0
    left = (MARGIN_IN + labels_in) / WIDTH_IN
    values_in = max((text.get_window_extent().width for text in axes.texts), default=0) / axes.figure.dpi
    axes.set_position((left, box.y0, 1 - left - max(0.3, values_in + 0.2) / WIDTH_IN, box.height))
