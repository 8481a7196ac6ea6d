"""What maps and charts share: a title above, and a legend and notes below."""

import math
from collections.abc import Iterable, Sequence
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

from geo_biomass.outputs.pictures.lettering import ALERT, DPI, INK, SOFT_INK, Lettering, one_line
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


@dataclass(frozen=True)
class Legend:
    title: str = ""
    keys: Sequence[Key] = ()
    ramp: Sequence[Swatch] = ()  # drawn as one bar, above the keys
    numbered: Sequence[
        tuple[str, str, str]
    ] = ()  # the number, name and value of regions too small for a name


@dataclass(frozen=True)
class Footnotes:
    """What must stand with anything shown of a result: its flags under the title, and its credits at the foot."""

    flags: Sequence[str] = ()
    credit: str = ""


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
        image.save(file, "PNG", dpi=(self.dpi, self.dpi), compress_level=3)
        return file.getvalue()

    def pdf(self) -> bytes:
        """With no date in it, so that the same result gives the same bytes."""
        file = BytesIO()
        with self.lettering.applied():
            self.savefig(file, format="pdf", metadata={"Title": self.get_label(), "CreationDate": None})
        return file.getvalue()

    _repr_png_ = png


class Page:
    """Lays a sheet out from the top down. Positions are in inches from its top left corner.

    Whatever is added goes on from `bottom_in`. Call `finish` before adding axes.
    """

    def __init__(self, lettering: Lettering, title: str, flags: Sequence[str]) -> None:
        self.sheet = Sheet(dpi=DPI, facecolor="white")
        self.sheet.lettering = self.lettering = lettering
        self.sheet.set_label(one_line(title))
        FigureCanvasAgg(self.sheet)
        self._flip = Affine2D()
        self.inches = self._flip + self.sheet.dpi_scale_trans
        self.bottom_in = MARGIN_IN
        self._aside_width_in = self._aside_bottom_in = 0.0
        self._paragraph(title, _TITLE_PT, INK)
        self._paragraph(" ".join(flags).replace("`", ""), 7.5, ALERT)
        self.bottom_in += 0.05

    def set_aside(self, width_in: float, height_in: float) -> None:
        """Keep a box at the right margin free of the text that follows."""
        self._aside_width_in, self._aside_bottom_in = width_in + 0.15, self.bottom_in + height_in

    @property
    def text_width_in(self) -> float:
        return _TEXT_WIDTH_IN - self._aside_width_in * (self.bottom_in < self._aside_bottom_in + 0.03)

    def finish(self, notes: Iterable[str]) -> Sheet:
        for note in dict.fromkeys(filter(None, [*notes, _NO_FONT * self.lettering.lacks_glyphs])):
            self.bottom_in += 0.03
            self._paragraph(note, _NOTE_PT, SOFT_INK)
        self.height_in = math.ceil((max(self.bottom_in, self._aside_bottom_in) + MARGIN_IN) * 10) / 10
        self.sheet.set_size_inches(WIDTH_IN, self.height_in)
        self._flip.scale(1, -1).translate(0, self.height_in)
        return self.sheet

    def axes(self, left_in: float, top_in: float, width_in: float, height_in: float) -> Axes:
        bottom = 1 - (top_in + height_in) / self.height_in
        return self.sheet.add_axes(
            (left_in / WIDTH_IN, bottom, width_in / WIDTH_IN, height_in / self.height_in)
        )

    def text(self, x_in: float, y_in: float, text: str, size_pt: float, **style: Any) -> None:
        """`y_in` is the baseline."""
        self.sheet.text(x_in, y_in, text, size=size_pt, transform=self.inches, **style)

    def box(self, x_in: float, y_in: float, width_in: float, height_in: float, **style: Any) -> None:
        self.sheet.add_artist(Rectangle((x_in, y_in), width_in, height_in, transform=self.inches, **style))

    def legend(self, legend: Legend) -> None:
        if legend.keys or legend.ramp:
            self._paragraph(legend.title, 8, INK)
            self.bottom_in += 0.03
        if legend.ramp:
            self._ramp(legend.ramp)
        if legend.keys:
            self._keys(legend.keys)
        if legend.numbered:
            self._numbered(legend.numbered)

    def _paragraph(self, text: str, size_pt: float, colour: str) -> None:
        for line in self.lettering.wrapped(text, size_pt, self.text_width_in):
            self.text(MARGIN_IN, self.bottom_in + size_pt / 72, line, size_pt, color=colour)
            self.bottom_in += 1.35 * size_pt / 72

    def _ramp(self, swatches: Sequence[Swatch]) -> None:
        """The ranges side by side, with each break written where two meet. A single value stands apart."""
        step_in, x_in = min((self.text_width_in - 0.5) / len(swatches), 0.5), MARGIN_IN + 0.1
        marks: dict[float, str] = {}
        for swatch in swatches:
            style = {"facecolor": swatch.colour, "edgecolor": SOFT_INK, "linewidth": 0.3}
            self.box(x_in, self.bottom_in, step_in, 0.12, **style)
            start, _, end = swatch.label.partition(" to ")
            marks |= {x_in: start, x_in + step_in: end} if end else {x_in + step_in / 2: start}
            x_in += step_in + 0.15 * (not end)
        widest_in = max(self.lettering.width_in(mark, 7) for mark in marks.values())
        every = math.ceil((widest_in + 0.05) / step_in)
        for x_in, mark in list(marks.items())[::every]:
            half_in = self.lettering.width_in(mark, 7) / 2
            self.text(max(x_in, half_in + 0.03), self.bottom_in + 0.24, mark, 7, ha="center")
        self.bottom_in += 0.33

    def _keys(self, keys: Sequence[Key]) -> None:
        shown, size_pt = keys[:_MOST_KEYS], 7.5 if len(keys) <= 6 else 6.5 if len(keys) <= 18 else 6
        widest_in = _KEY_IN + max(self.lettering.width_in(key.swatch.label[:200], size_pt) for key in shown)
        least_columns = 1 + (len(keys) > 8) + (len(keys) > 24)
        columns = min(max(int(self.text_width_in / widest_in), least_columns), 4)
        column_in, below_aside_in = min(self.text_width_in / columns, widest_in + 0.25), 0.0
        if (
            columns == 2 and widest_in > column_in
        ):  # long names take the whole width, around the box set aside
            column_in, below_aside_in = (
                _TEXT_WIDTH_IN / 2,
                max(self._aside_bottom_in + 0.08 - self.bottom_in, 0),
            )
        labels = [
            self.lettering.wrapped(k.swatch.label, size_pt, column_in - _KEY_IN, 2) or [""] for k in shown
        ]
        line_in = 1.25 * size_pt / 72
        heights_in = [len(lines) * line_in + 0.04 for lines in labels]
        top_in = self.bottom_in
        x_in, y_in = MARGIN_IN, top_in
        for key, lines, height_in in zip(shown, labels, heights_in, strict=True):
            if y_in - top_in >= (sum(heights_in) + below_aside_in) / columns - 1e-6:
                x_in, y_in = x_in + column_in, top_in + below_aside_in
            self._key(key, x_in, y_in, line_in + 0.01)
            for number, line in enumerate(lines):
                self.text(x_in + _KEY_WIDTH_IN + _KEY_GAP_IN, y_in + (number + 0.85) * line_in, line, size_pt)
            y_in += height_in
            self.bottom_in = max(self.bottom_in, y_in)
        if len(keys) > len(shown):
            self._paragraph(f"and {len(keys) - len(shown):,} more", size_pt, INK)
        self.bottom_in += 0.03

    def _key(self, key: Key, x_in: float, y_in: float, height_in: float) -> None:
        if key.shape == "patch":
            self.box(x_in, y_in, _KEY_WIDTH_IN, height_in, **fill_style(key.swatch))
            self.box(x_in, y_in, _KEY_WIDTH_IN, height_in, fill=False, edgecolor=SOFT_INK, linewidth=0.3)
            return
        xs_in, ys_in = [x_in + share * _KEY_WIDTH_IN for share in (0, 0.5, 1)], [y_in + height_in / 2] * 3
        style = point_style(key.swatch, key.style) if key.shape == "point" else line_style(key)
        self.sheet.add_artist(Line2D(xs_in, ys_in, markevery=[1], transform=self.inches, **style))

    def _numbered(self, rows: Sequence[tuple[str, str, str]]) -> None:
        size_pt, line_in, gap_in = 6.5, 0.115, 0.05
        number_in, name_in, value_in = (
            max(self.lettering.width_in(text[:200], size_pt) for text in texts) + gap_in
            for texts in zip(*rows, strict=True)
        )
        others_in = number_in + value_in + 0.2
        columns = min(max(int(self.text_width_in / (name_in + others_in) + 0.2), 2 + (len(rows) > 24)), 5)
        column_in = min(self.text_width_in / columns, name_in + others_in + 0.1)
        per_column = math.ceil(len(rows) / columns)
        for position, (number, name, value) in enumerate(rows):
            column, row = divmod(position, per_column)
            x_in, y_in = MARGIN_IN + column * column_in + number_in, self.bottom_in + (row + 0.9) * line_in
            self.text(x_in - gap_in, y_in, number, size_pt, ha="right", color=SOFT_INK)
            [name] = self.lettering.wrapped(name, size_pt, column_in - others_in, 1) or [""]
            self.text(x_in, y_in, name, size_pt)
            if value:
                self.text(x_in + column_in - number_in - 0.2, y_in, value, size_pt, ha="right")
        self.bottom_in += per_column * line_in + 0.06


def fill_style(swatch: Swatch) -> dict[str, Any]:
    return {"facecolor": swatch.colour, "edgecolor": swatch.ink, "linewidth": 0, "hatch": swatch.pattern * 6}


def line_style(key: Key) -> dict[str, Any]:
    style = {"linestyle": key.style, "linewidth": 1.3, "marker": key.marker, "markersize": 3.5}
    return {"color": key.swatch.colour, **style}


def point_style(swatch: Swatch, marker: str) -> dict[str, Any]:
    edge = {"markeredgecolor": INK, "markeredgewidth": 0.6, "markersize": 10 if marker == "*" else 5.5}
    return {"linestyle": "", "marker": marker, "markerfacecolor": swatch.colour, **edge}
