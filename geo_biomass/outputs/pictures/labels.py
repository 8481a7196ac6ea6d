"""The text on a map. A name goes only where it fits, and a region too small for its name gets a number."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from geo_biomass.outputs.attributes import Shapes
from geo_biomass.outputs.pictures.context import Context
from geo_biomass.outputs.pictures.lettering import INK, SOFT_INK, Lettering, one_line
from geo_biomass.outputs.pictures.placing import Room, Size, Spot, middle_of

_NAME_PT, _NUMBER_PT, _TOWN_PT, _COUNTRY_PT = 7.0, 6.0, 6.0, 7.0
_WIDEST_IN = 1.2
_MOST_SHARE = 0.33  # of a region that its name and value may take
_GAPS_PT = (8, 12, 17, 23, 30, 38, 48, 60, 75)
_SMALL_PT2 = 40**2  # no label from outside may stand on a numbered region of less area
_SPECK_PT2 = 4**2
_MARKER_PT = 3.5
_MOST_NUMBERS = 60
_MOST_TOWNS, _TOWN_SPACING_PT = 14, 36
_BLANK, _NEARLY_BLANK = 0.02, 0.3  # shares of a label's box that hide ink
_CONTEXT_INK = "#6b6b6b"


@dataclass(frozen=True, eq=False)
class Label:
    text: str
    shape: BaseGeometry
    value: str = ""
    ink: str = ""  # the colour that shows on the shape, if that is filled with a single one
    is_tag: bool = False  # an id that the legend explains, so it needs no number
    rank: float = 0  # where there are too many to number, the highest go first


@dataclass(frozen=True)
class _Text:
    lines: Sequence[str]
    size_pt: float
    spot: Spot
    colour: str = INK
    has_halo: bool = False
    style: str = "normal"


def largest_parts(parts: Shapes, groups: NDArray[np.intp]) -> list[tuple[int, BaseGeometry]]:
    """Each group and its largest part, with the larger parts first."""
    by_size = np.lexsort((-shapely.length(parts), -shapely.area(parts)))
    firsts = by_size[np.sort(np.unique(groups[by_size], return_index=True)[1])]
    return [(int(groups[part]), parts[part]) for part in firsts]


@dataclass
class Labelling:
    """Places a map's text, and then draws it. `numbered` and `left_out` are for the legend and the notes."""

    room: Room
    to_points: Affine2D
    lettering: Lettering
    numbered: list[tuple[str, str, str]] = field(default_factory=list)
    left_out: int = 0
    _texts: list[_Text] = field(default_factory=list)
    _leader_ends: list[tuple[float, float]] = field(default_factory=list)
    _towns: list[tuple[float, float]] = field(default_factory=list)

    def keep_clear(self, points: NDArray[np.float64]) -> None:
        """Of markers, given in degrees."""
        for x, y in self.to_points.transform(points):
            self.room.take(_square(x, y, _MARKER_PT))

    def add(self, labels: Sequence[Label]) -> None:
        labels = [
            replace(label, shape=self._in_points(label.shape)) for label in labels if one_line(label.text)
        ]
        regions = [label for label in labels if label.shape.geom_type == "Polygon"]
        tags = [label for label in regions if label.is_tag]
        small = [label for label in regions if not (label.is_tag or self._fits(label))]
        # A region that holds the detail that the map is for is named only on blank ground.
        named = (label for label in regions if not label.is_tag and label not in small)
        busy = [label for label in named if not self._put_inside(label, 1 if label.ink else _NEARLY_BLANK)]
        tags += self._numbers(small) + self._numbers(busy)  # the small have the same numbers on every map
        waiting = [tag for tag in tags if not self._put_inside(tag, 1 if tag.ink else _NEARLY_BLANK)]
        self.room.spare(tag.shape for tag in tags if tag.shape.area < _SMALL_PT2)
        for label in (label for label in labels if label.shape.geom_type != "Polygon"):
            self.left_out += not self._put_beside(label, (_MARKER_PT + 1.6, *_GAPS_PT))
        for tag in sorted(waiting, key=lambda tag: tag.shape.area):
            self.left_out += not (
                self._put_beside(tag, _GAPS_PT[:4], _NEARLY_BLANK)
                or self._put_inside(tag)
                or self._put_beside(tag, _GAPS_PT)
            )

    def add_context(self, context: Context) -> None:
        """Towns and countries are named only on ground that the subject leaves blank."""
        for name, town in context.towns[: 10 * _MOST_TOWNS]:
            if len(self._towns) < _MOST_TOWNS:
                self._put_town(name, middle_of(self._in_points(town)))
        for name, country in context.countries:
            shape = self._in_points(country)
            for lines in self._layouts(name.upper(), _COUNTRY_PT) if shape.area else ():
                width_pt, height_pt = self._size(lines, _COUNTRY_PT)
                if spot := self.room.inside(shape, (width_pt + 6, height_pt + 6), _BLANK):
                    self._write(_Text(lines, _COUNTRY_PT, spot, _CONTEXT_INK))
                    break

    def draw(self, axes: Axes) -> None:
        in_points = self.to_points.inverted() + axes.transData
        for text in self._texts:
            left, bottom, right, top = text.spot.box
            style: dict[str, Any] = {"size": text.size_pt, "color": text.colour, "style": text.style}
            style |= {"path_effects": [withStroke(linewidth=2, foreground="white")] * text.has_halo}
            style |= {"ha": "center", "va": "center", "linespacing": 1.1, "zorder": 6}
            x, y = (left + right) / 2, (bottom + top) / 2
            axes.text(x, y, "\n".join(text.lines), transform=in_points, **style)
        style = {"transform": in_points, "scalex": False, "scaley": False, "zorder": 3.5}
        if leaders := [(*text.spot.leader, (np.nan, np.nan)) for text in self._texts if text.spot.leader]:
            halo = [withStroke(linewidth=1, foreground="white", alpha=0.8)]
            axes.plot(*np.concatenate(leaders).T, color=INK, linewidth=0.4, path_effects=halo, **style)
        if self._leader_ends:
            axes.plot(*np.transpose(self._leader_ends), "o", color=INK, markersize=1.3, mew=0, **style)
        if self._towns:
            dot: dict[str, Any] = {
                "markersize": 2.6,
                "markerfacecolor": SOFT_INK,
                "markeredgecolor": "white",
                "mew": 0.4,
            }
            axes.plot(*np.transpose(self._towns), "o", **dot, **style)

    def _in_points(self, shape: BaseGeometry) -> BaseGeometry:
        moved = shapely.transform(shape, self.to_points.transform)
        simple = moved.simplify(0.3, preserve_topology=False)
        return simple if simple.geom_type == moved.geom_type and not simple.is_empty else moved

    def _size(self, lines: Sequence[str], size_pt: float) -> Size:
        width_pt = 72 * max(self.lettering.width_in(line, size_pt) for line in lines)
        return width_pt + 2, 1.15 * size_pt * len(lines) + 1

    def _layouts(self, text: str, size_pt: float) -> Iterator[list[str]]:
        """On one line, and then on two. A name is never cut short here, since the key has room for it."""
        text = one_line(text)
        breaks = [n + 1 for n, letter in enumerate(text[:-1]) if letter in " -/"]
        middle = min(breaks, key=lambda n: abs(n - len(text) / 2), default=0)
        for lines in [[text], [text[:middle].rstrip(), text[middle:]]][: 1 + bool(middle)]:
            if len(text) < 100 and self._size(lines, size_pt)[0] <= 72 * _WIDEST_IN:
                yield lines

    def _settings(self, label: Label) -> Iterator[tuple[list[str], float, Size]]:
        """The lines, type sizes and boxes that are small enough for the region, best first.

        A name leaves room for a value even where it has none, so that the same regions are small on every map.
        """
        for size_pt in (_NUMBER_PT,) if label.is_tag else (_NAME_PT, _NUMBER_PT):
            for name in self._layouts(label.text, size_pt):
                size = self._size(name if label.is_tag else [*name, label.value or "0.00"], size_pt)
                if size[0] * size[1] <= _MOST_SHARE * label.shape.area:
                    yield [*name, *filter(None, [label.value])], size_pt, size

    def _fits(self, label: Label) -> bool:
        return any(self.room.inside(label.shape, size) for *_, size in self._settings(label))

    def _put_inside(self, label: Label, most_ink: float = 1) -> bool:
        for lines, size_pt, size in self._settings(label):
            if spot := self.room.inside(label.shape, size, most_ink):
                has_halo = not label.ink and spot.inked_share > _BLANK
                self._write(_Text(lines, size_pt, spot, label.ink or INK, has_halo))
                return True
        return False

    def _write(self, text: _Text) -> None:
        self.room.settle(text.spot)
        self._texts.append(text)

    def _numbers(self, small: Sequence[Label]) -> list[Label]:
        """Numbered as a page is read, in bands from north to south, so that a number is easy to find."""
        chosen = sorted(small, key=lambda label: -label.rank)[: _MOST_NUMBERS - len(self.numbered)]
        self.left_out += len(small) - len(chosen)
        chosen.sort(key=lambda label: (-(label.shape.centroid.y // 30), label.shape.centroid.x))
        numbers = list(enumerate(chosen, len(self.numbered) + 1))
        self.numbered += [(str(n), one_line(label.text), label.value) for n, label in numbers]
        return [replace(label, text=str(n), value="", is_tag=True) for n, label in numbers]

    def _put_beside(self, label: Label, gaps_pt: Sequence[float], most_ink: float = 1) -> bool:
        size_pt = _NUMBER_PT if label.is_tag else _NAME_PT
        lines = [*self.lettering.wrapped(label.text, size_pt, _WIDEST_IN, 2), *filter(None, [label.value])]
        spot = self.room.beside(middle_of(label.shape), self._size(lines, size_pt), gaps_pt, most_ink)
        if spot is None:
            return False
        if spot.leader and label.shape.area > _SPECK_PT2:
            self._leader_ends.append(spot.leader[1])
        elif spot.leader:  # it stops short of what it would hide
            short = shapely.LineString(spot.leader).interpolate(-1.2)
            spot = replace(spot, leader=(spot.leader[0], (short.x, short.y)))
        self._write(_Text(lines, size_pt, spot, has_halo=spot.inked_share > _BLANK))
        return True

    def _put_town(self, name: str, place: tuple[float, float]) -> None:
        is_crowded = any(np.hypot(*np.subtract(place, town)) < _TOWN_SPACING_PT for town in self._towns)
        dot = _square(*place, 1.5)
        if is_crowded or not self.room.is_free(dot):
            return
        if spot := self.room.beside(place, self._size([name], _TOWN_PT), (2.5, 4, 6), _BLANK):
            self.room.take(dot)
            self._towns.append(place)
            self._write(_Text([name], _TOWN_PT, spot, SOFT_INK, style="italic"))


def _square(x: float, y: float, half_pt: float) -> BaseGeometry:
    return shapely.box(x - half_pt, y - half_pt, x + half_pt, y + half_pt)
