"""A map's coordinates, scale bar and north arrow. The last two sit below the frame, so they hide nothing."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.markers import TICKDOWN, TICKLEFT
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation
from pyproj import Geod

from geo_biomass.core.units import M_PER_KM, readable
from geo_biomass.outputs.pictures.lettering import INK, SOFT_INK
from geo_biomass.outputs.pictures.page import MARGIN_IN, Page
from geo_biomass.outputs.view import View

_STRIP_HEIGHT_IN = 0.32
_LONGEST_BAR_IN = 1.8
_OUTWARDS_IN = ((0, -0.15), (-0.06, 0))
_TRUE_SCALE_SPAN_DEG = 2  # over more latitude than this, the bar says where it holds


def add_coordinates(axes: Axes, view: View) -> None:
    locator = MaxNLocator(6, steps=[1, 2, 2.5, 5, 10])
    lons = [lon for lon in locator.tick_values(view.west, view.east) if view.west < lon < view.east]
    lats = [lat for lat in locator.tick_values(view.south, view.north) if view.south < lat < view.north]
    lats = [lat for lat in lats if abs(lat) <= 90]
    axes.set(xlim=(view.west, view.east), ylim=(view.south, view.north))
    # Written as plain text, as matplotlib's own ticks take a fifth of a map's time.
    axes.xaxis.set_visible(False)
    axes.yaxis.set_visible(False)
    below, left = (
        axes.transData + ScaledTranslation(x, y, axes.figure.dpi_scale_trans) for x, y in _OUTWARDS_IN
    )
    for lon in lons:
        text = _degrees((lon + 180) % 360 - 180, "EW")
        axes.figure.text(lon, view.south, text, size=7, ha="center", transform=below)
    for lat in lats:
        text = _degrees(lat, "NS")
        axes.figure.text(view.west, lat, text, size=7, ha="right", va="center", rotation=90, transform=left)
    tick: dict[str, Any] = {
        "linestyle": "",
        "color": SOFT_INK,
        "markersize": 2.5,
        "mew": 0.6,
        "clip_on": False,
    }
    axes.plot(lons, [view.south] * len(lons), marker=TICKDOWN, **tick)
    axes.plot([view.west] * len(lats), lats, marker=TICKLEFT, **tick)


def add_strip(page: Page, view: View, left_in: float, map_width_in: float) -> None:
    """The scale bar, the datum and the north arrow, in a row at the foot of the page so far."""
    top_in, right_in = page.bottom_in, MARGIN_IN + page.text_width_in
    page.bottom_in += _STRIP_HEIGHT_IN
    _add_north_arrow(page, right_in, top_in)
    lat, step_deg = view.middle[1], 1e-3
    m_per_degree = Geod(ellps="WGS84").line_length([0, step_deg], [lat, lat]) / step_deg
    m_per_in = m_per_degree * (view.east - view.west) / map_width_in
    power = 10 ** math.floor(math.log10(_LONGEST_BAR_IN * m_per_in))
    length_m = max(n * power for n in (1, 2, 4, 5) if n * power <= _LONGEST_BAR_IN * m_per_in)
    length, unit = (length_m / M_PER_KM, "km") if length_m >= M_PER_KM else (length_m, "m")
    length_in = length_m / m_per_in
    for quarter in range(4):
        style = {"facecolor": "white" if quarter % 2 else INK, "edgecolor": INK, "linewidth": 0.5}
        page.box(left_in + quarter * length_in / 4, top_in + 0.14, length_in / 4, 0.05, **style)
    for share, label in ((0, "0"), (0.5, readable(length / 2)), (1, f"{readable(length)} {unit}")):
        page.text(left_in + share * length_in, top_in + 0.1, label, 7, ha="center")
    holds = f"; scale at {_degrees(round(lat, 1), 'NS')}" * (view.north - view.south > _TRUE_SCALE_SPAN_DEG)
    page.text(right_in - 0.4, top_in + 0.19, f"WGS 84{holds}", 6.5, ha="right", color=SOFT_INK)


def _add_north_arrow(page: Page, right_in: float, top_in: float) -> None:
    x_in = right_in - 0.07
    for side_in, colour in ((-0.06, INK), (0.06, "white")):
        corners = [(x_in, top_in - 0.03), (x_in + side_in, top_in + 0.22), (x_in, top_in + 0.16)]
        style = {"facecolor": colour, "edgecolor": INK, "linewidth": 0.5}
        page.sheet.add_artist(Polygon(corners, transform=page.inches, **style))  # type: ignore[arg-type]
    page.text(x_in - 0.13, top_in + 0.08, "N", 8, ha="center")


def _degrees(value: float, sides: str) -> str:
    number = f"{abs(value):.6f}".rstrip("0").rstrip(".")
    return f"{number}°{'' if number in ('0', '180') else sides[int(value < 0)]}"
