"""Names and numbers on a map, left out where they would run into each other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from geo_biomass.outputs.gis.attributes import Shapes
from geo_biomass.outputs.pictures.lettering import DPI, INK, Lettering

_WIDEST_IN = 1.1
_MOST_VERTICES_TO_CENTRE = 5000
_PX_PER_PT = DPI / 72
_BESIDE_POINT_PX, _LEADER_PX = 6 * _PX_PER_PT, 9 * _PX_PER_PT
_SMALL_PATCH_PX = 11 * _PX_PER_PT  # a label would hide a patch with a side shorter than this
_DIRECTIONS = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))


@dataclass(frozen=True)
class Label:
    text: str
    shape: Any
    value: str = ""


def largest_parts(parts: Shapes, groups: NDArray[np.intp]) -> list[tuple[int, Any]]:
    """Each group and its largest part. Larger parts come first, and so win any clash of labels."""
    by_size = np.lexsort((-shapely.length(parts), -shapely.area(parts)))
    firsts = by_size[np.sort(np.unique(groups[by_size], return_index=True)[1])]
    return [(int(groups[part]), parts[part]) for part in firsts]


def numbers_on(parts: Shapes, classes: NDArray[np.intp]) -> list[Label]:
    return [Label(str(position + 1), part) for position, part in largest_parts(parts, classes)]


def add_labels(axes: Axes, labels: Sequence[Label], lettering: Lettering) -> None:
    size_pt = 7 if len(labels) <= 25 else 6
    taken: list[Bbox] = []
    # Points go first: a site's name is missed more than a region's.
    for label in sorted(labels, key=lambda label: label.shape.geom_type != "Point"):
        lines = [
            *lettering.wrapped(label.text, size_pt, _WIDEST_IN, most_lines=2),
            *filter(None, [label.value]),
        ]
        if not lines:
            continue
        width_px = max(lettering.width_in(line, size_pt) for line in lines) * DPI + 8
        anchor = _anchor(label.shape)
        for box, has_leader in _places(
            axes, label.shape, anchor, width_px, (1.2 * len(lines) + 0.2) * size_pt * _PX_PER_PT
        ):
            if not box.count_overlaps(taken) and axes.bbox.count_contains(box.corners()) == 4:
                taken.append(box)
                _write(axes, "\n".join(lines), size_pt, box, anchor if has_leader else None)
                break


def _write(axes: Axes, text: str, size_pt: float, box: Bbox, leader_to: tuple[float, float] | None) -> None:
    to_degrees = axes.transData.inverted().transform
    plate = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.82, "linewidth": 0}
    x, y = to_degrees(box.corners().mean(axis=0))
    axes.text(x, y, text, size=size_pt, ha="center", va="center", bbox=plate, zorder=5)
    if leader_to:
        start = to_degrees(np.clip(axes.transData.transform(leader_to), box.min, box.max))
        axes.plot(*zip(start, leader_to, strict=True), color=INK, linewidth=0.4, zorder=4)


def _places(
    axes: Axes, shape: Any, anchor: tuple[float, float], width_px: float, height_px: float
) -> Iterator[tuple[Bbox, bool]]:
    """Where the label may go, best first, and whether a line must lead from there to the shape."""
    (x, y), (x_on, y_on) = axes.transData.transform(np.add(anchor, [[0], [1]]))
    is_point = shape.geom_type == "Point"
    is_small = 0 < shape.area * (x_on - x) * (y_on - y) < _SMALL_PATCH_PX**2
    if not (is_point or is_small):
        yield Bbox.from_bounds(x - width_px / 2, y - height_px / 2, width_px, height_px), False
    gap_px = _BESIDE_POINT_PX if is_point else _LEADER_PX
    for right, up in _DIRECTIONS:
        left = x + right * (gap_px + width_px / 2) - width_px / 2
        bottom = y + up * (gap_px + height_px / 2) - height_px / 2
        yield Bbox.from_bounds(left, bottom, width_px, height_px), not is_point


def _anchor(shape: Any) -> tuple[float, float]:
    if shape.area > 0 and shapely.get_num_coordinates(shape) <= _MOST_VERTICES_TO_CENTRE:
        point = shapely.get_point(shapely.maximum_inscribed_circle(shape, shape.area**0.5 / 20), 0)
    elif shape.geom_type == "LineString":
        point = shape.interpolate(0.5, normalized=True)
    else:
        point = shapely.point_on_surface(shape)
    return point.x, point.y
