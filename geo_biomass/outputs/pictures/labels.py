"""Names on a map, left out where they would run into each other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import shapely
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from geo_biomass.outputs.pictures.lettering import DPI, Lettering

_WIDEST_IN = 1.1
_MOST_VERTICES_TO_CENTRE = 5000
_CLEARANCE_PT = 6


@dataclass(frozen=True)
class Label:
    text: str
    shape: Any


def add_labels(axes: Axes, labels: Sequence[Label], lettering: Lettering) -> None:
    size_pt = 7 if len(labels) <= 15 else 6
    taken: list[Bbox] = []
    # Points go first: a region's name is more easily missed than a site's.
    for label in sorted(labels, key=lambda label: label.shape.geom_type != "Point"):
        if not (lines := lettering.wrapped(label.text, size_pt, _WIDEST_IN, most_lines=2)):
            continue
        width_px = max(lettering.width_in(line, size_pt) for line in lines) * DPI + 4
        height_px = 1.2 * len(lines) * size_pt * DPI / 72
        for box in _places(axes, label.shape, width_px, height_px):
            if not box.count_overlaps(taken) and axes.bbox.count_contains(box.corners()) == 4:
                taken.append(box)
                x, y = axes.transData.inverted().transform(box.corners().mean(axis=0))
                halo = [withStroke(linewidth=1.8, foreground="white")]
                axes.text(
                    x,
                    y,
                    "\n".join(lines),
                    size=size_pt,
                    ha="center",
                    va="center",
                    path_effects=halo,
                    zorder=5,
                )
                break


def _places(axes: Axes, shape: Any, width_px: float, height_px: float) -> Iterator[Bbox]:
    """Where the label may go, best first: on an area or a line, and beside a point."""
    x, y = axes.transData.transform(_anchor(shape))
    across, up = (size / 2 + _CLEARANCE_PT * DPI / 72 for size in (width_px, height_px))
    beside = [(across, 0), (-across, 0), (0, up), (0, -up)]
    for right, above in beside if shape.geom_type == "Point" else [(0, 0), (0, height_px), (0, -height_px)]:
        yield Bbox.from_bounds(x + right - width_px / 2, y + above - height_px / 2, width_px, height_px)


def _anchor(shape: Any) -> tuple[float, float]:
    if shape.area > 0 and shapely.get_num_coordinates(shape) <= _MOST_VERTICES_TO_CENTRE:
        point = shapely.get_point(shapely.maximum_inscribed_circle(shape, shape.area**0.5 / 20), 0)
    else:
        point = shapely.point_on_surface(shape)
    return point.x, point.y
