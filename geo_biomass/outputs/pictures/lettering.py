"""Fonts that cover users' names, and text measured and wrapped in them."""

import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from typing import Any

import matplotlib.style
from matplotlib import font_manager
from matplotlib.backends.backend_agg import RendererAgg

from geo_biomass.core.text import printable

DPI = 200
INK = "#222222"
SOFT_INK = "#555555"
ALERT = "#a32a1a"
_BUNDLED = "DejaVu Sans"  # comes with matplotlib
_PREFERRED = ("Noto Sans Thai", "Leelawadee UI", "Thonburi", "Tahoma", "Loma", "Garuda", "Noto Sans")
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a `$` in a name is a dollar sign
    "text.hinting": "no_hinting",  # which is quicker, and gives a PNG and a PDF the same widths
    "pdf.compression": 3,
    "font.size": 8,
    "text.color": INK,
    "axes.edgecolor": SOFT_INK,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "hatch.linewidth": 0.4,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
}


class Lettering:
    """The fonts for one picture. `lacks_glyphs` says that no installed font has some of its characters."""

    def __init__(self, texts: Iterable[object]) -> None:
        self.families = [_BUNDLED]
        missing = {ord(letter) for text in texts for letter in printable(text) if letter.isprintable()}
        missing -= _characters(font_manager.findfont(_BUNDLED))
        for font in _installed_fonts() if missing else ():
            if missing and (covered := missing & _characters(font.fname)):
                self.families.append(font.name)
                missing -= covered
        self.lacks_glyphs = bool(missing)
        self._is_applied = False

    @contextmanager
    def applied(self) -> Iterator[None]:
        """Our style, whatever the user's notebook has set."""
        if self._is_applied:  # setting a style takes milliseconds
            yield
            return
        style = {**_STYLE, "font.family": self.families}
        with matplotlib.style.context(["default", style]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")  # the picture says so itself
            self._is_applied = True
            try:
                yield
            finally:
                self._is_applied = False

    def width_in(self, text: str, size_pt: float) -> float:
        return _width_in(text, size_pt, tuple(self.families))

    def wrapped(self, text: object, size_pt: float, width_in: float, most_lines: int = 12) -> list[str]:
        rest, lines = one_line(text), list[str]()
        while rest and len(lines) < most_lines:
            is_last = len(lines) == most_lines - 1
            end = self._fitting(rest, size_pt, width_in)
            breaks = [match.end() for match in re.finditer("[ /]", rest[: end + 1])]
            if end < len(rest) and breaks and not is_last and breaks[-1] > end / 2:
                end = breaks[-1]
            lines.append(rest[:end].rstrip() + "…" * (is_last and end < len(rest)))
            rest = rest[end:].lstrip()
        return lines

    def _fitting(self, text: str, size_pt: float, width_in: float) -> int:
        """How many characters fit, without parting a letter from its accents."""
        end = min(len(text), 400)
        while end > 1 and (measured_in := self.width_in(text[:end], size_pt)) > width_in:
            end = max(1, min(end - 1, int(end * width_in / measured_in)))
        while 1 < end < len(text) and unicodedata.category(text[end]) == "Mn":
            end -= 1
        return end


def one_line(text: object) -> str:
    return " ".join(printable(text).split())


@lru_cache(maxsize=4096)
def _width_in(text: str, size_pt: float, families: tuple[str, ...]) -> float:
    font = font_manager.FontProperties(family=list(families), size=size_pt)
    return float(_ruler().get_text_width_height_descent(text, font, ismath=False)[0]) / DPI


@cache
def _ruler() -> Any:
    return RendererAgg(1, 1, DPI)  # type: ignore[no-untyped-call]


@cache
def _characters(font_file: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError):  # matplotlib's list of fonts can outlive their files
        return frozenset(font_manager.get_font(font_file).get_charmap())
    return frozenset()


def _installed_fonts() -> list[font_manager.FontEntry]:
    upright = [
        font
        for font in font_manager.fontManager.ttflist
        if (font.style, font.weight) == ("normal", 400) and "last resort" not in font.name.lower()
    ]
    rank = {name: position for position, name in enumerate(_PREFERRED)}
    return sorted(upright, key=lambda font: (rank.get(font.name, len(rank)), font.name, font.fname))
