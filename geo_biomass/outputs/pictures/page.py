"""What maps and charts share: a title above, and a legend and notes below."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from io import BytesIO
from typing import Any, Literal

from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.transforms import Affine2D
from PIL import Image

from geo_biomass.outputs.pictures.lettering import DPI, INK, SOFT_INK, Lettering
from geo_biomass.outputs.symbology import Swatch

WIDTH_IN = 6.5
MARGIN_IN = 0.12
_TEXT_WIDTH_IN = WIDTH_IN - 2 * MARGIN_IN
_TITLE_PT, _NOTE_PT = 11, 6.5
_KEY_WIDTH_IN, _KEY_GAP_IN = 0.26, 0.07
_KEY_IN = _KEY_WIDTH_IN + 2 * _KEY_GAP_IN
_MOST_KEYS = 90
_NO_FONT = "Boxes stand for characters that no installed font has. The tables hold the names in full."


@dataclass(frozen=True)
class Key:
    """One entry of the legend."""

    swatch: Swatch
    shape: Literal["patch", "line", "point"] = "patch"
    style: str = "-"  # of the line, or the point's marker
    marker: str = ""  # along a line


class Sheet(Figure):
    """A matplotlib figure that keeps its own style, and shows itself in a notebook without pyplot."""

    lettering: Lettering

    def draw(self, renderer: RendererBase) -> None:
        with self.lettering.applied():
            super().draw(renderer)

    def png(self) -> bytes:
        canvas, file = FigureCanvasAgg(self), BytesIO()
        canvas.draw()  # type: ignore[no-untyped-call]
        pixels = canvas.buffer_rgba()  # type: ignore[no-untyped-call]
        image = Image.frombuffer("RGBA", canvas.get_width_height(), pixels).convert("RGB")
        image.save(file, "PNG", dpi=(self.dpi, self.dpi), compress_level=4)
        return file.getvalue()

    _repr_png_ = png


class Page:
    """Lays a sheet out from the top down. Positions are in inches from its top left corner."""

    def __init__(
        self,
        lettering: Lettering,
        title: str,
        body_height_in: float,
        legend: tuple[str, Sequence[Key]],
        notes: Sequence[str],
    ) -> None:
        self.sheet = Sheet(dpi=DPI, facecolor="white")
        self.sheet.lettering = self.lettering = lettering
        FigureCanvasAgg(self.sheet)
        self._flip = Affine2D()
        self.inches = self._flip + self.sheet.dpi_scale_trans
        self.body_top_in = self._paragraph(title, MARGIN_IN, _TITLE_PT, INK) + 0.06
        self.body_height_in = body_height_in
        bottom_in = self._legend(*legend, self.body_top_in + body_height_in)
        for note in dict.fromkeys(filter(None, [*notes, _NO_FONT * lettering.lacks_glyphs])):
            bottom_in = self._paragraph(note, bottom_in + 0.03, _NOTE_PT, SOFT_INK)
        self.height_in = math.ceil((bottom_in + MARGIN_IN) * 10) / 10
        self.sheet.set_size_inches(WIDTH_IN, self.height_in)
        self._flip.scale(1, -1).translate(0, self.height_in)

    def axes(self, left_in: float, width_in: float, height_in: float) -> Axes:
        bottom = 1 - (self.body_top_in + height_in) / self.height_in
        return self.sheet.add_axes(
            (left_in / WIDTH_IN, bottom, width_in / WIDTH_IN, height_in / self.height_in)
        )

    def text(self, x_in: float, y_in: float, text: str, size_pt: float, **style: Any) -> None:
        """`y_in` is the baseline."""
        self.sheet.text(x_in, y_in, text, size=size_pt, transform=self.inches, **style)

    def box(self, x_in: float, y_in: float, width_in: float, height_in: float, **style: Any) -> None:
        self.sheet.add_artist(Rectangle((x_in, y_in), width_in, height_in, transform=self.inches, **style))

    def _paragraph(self, text: str, top_in: float, size_pt: float, colour: str) -> float:
        for line in self.lettering.wrapped(text, size_pt, _TEXT_WIDTH_IN):
            self.text(MARGIN_IN, top_in + size_pt / 72, line, size_pt, color=colour)
            top_in += 1.35 * size_pt / 72
        return top_in

    def _legend(self, title: str, keys: Sequence[Key], top_in: float) -> float:
        if not keys:
            return top_in
        top_in = self._paragraph(title, top_in, 8, INK) + 0.04
        shown, size_pt = keys[:_MOST_KEYS], 7.5 if len(keys) <= 18 else 6
        columns, column_in = self._columns(shown, size_pt)
        labels = [
            self.lettering.wrapped(k.swatch.label, size_pt, column_in - _KEY_IN, 2) or [""] for k in shown
        ]
        line_in = 1.25 * size_pt / 72
        heights_in = [len(lines) * line_in + 0.04 for lines in labels]
        x_in, y_in, bottom_in = MARGIN_IN, top_in, top_in
        for key, lines, height_in in zip(shown, labels, heights_in, strict=True):
            if y_in - top_in >= sum(heights_in) / columns - 1e-6:
                x_in, y_in = x_in + column_in, top_in
            self._key(key, x_in, y_in, line_in + 0.01)
            for number, line in enumerate(lines):
                self.text(x_in + _KEY_WIDTH_IN + _KEY_GAP_IN, y_in + (number + 0.85) * line_in, line, size_pt)
            y_in += height_in
            bottom_in = max(bottom_in, y_in)
        if len(keys) > len(shown):
            bottom_in = self._paragraph(f"and {len(keys) - len(shown):,} more", bottom_in, size_pt, INK)
        return bottom_in + 0.03

    def _columns(self, keys: Sequence[Key], size_pt: float) -> tuple[int, float]:
        """How many columns the legend has, and their width."""
        widest_in = _KEY_IN + max(self.lettering.width_in(key.swatch.label[:200], size_pt) for key in keys)
        columns = min(max(int(_TEXT_WIDTH_IN / widest_in), 1 + (len(keys) > 6) + (len(keys) > 24)), 4)
        return columns, min(_TEXT_WIDTH_IN / columns, widest_in + 0.3)

    def _key(self, key: Key, x_in: float, y_in: float, height_in: float) -> None:
        if key.shape == "patch":
            self.box(x_in, y_in, _KEY_WIDTH_IN, height_in, **fill_style(key.swatch))
            self.box(x_in, y_in, _KEY_WIDTH_IN, height_in, fill=False, edgecolor=SOFT_INK, linewidth=0.3)
            return
        xs_in, ys_in = [x_in + share * _KEY_WIDTH_IN for share in (0, 0.5, 1)], [y_in + height_in / 2] * 3
        style = point_style(key.swatch, key.style) if key.shape == "point" else line_style(key)
        self.sheet.add_artist(Line2D(xs_in, ys_in, markevery=[1], transform=self.inches, **style))


def fill_style(swatch: Swatch) -> dict[str, Any]:
    return {"facecolor": swatch.colour, "edgecolor": swatch.ink, "linewidth": 0, "hatch": swatch.pattern * 5}


def line_style(key: Key) -> dict[str, Any]:
    style = {"linestyle": key.style, "linewidth": 1.3, "marker": key.marker, "markersize": 3.5}
    return {"color": key.swatch.colour, **style}


def point_style(swatch: Swatch, marker: str) -> dict[str, Any]:
    edge = {"markeredgecolor": INK, "markeredgewidth": 0.6, "markersize": 10 if marker == "*" else 5.5}
    return {"linestyle": "", "marker": marker, "markerfacecolor": swatch.colour, **edge}
