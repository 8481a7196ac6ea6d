"""Finding room for text on a map. Lengths are in points, from the map's bottom left corner."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.path import Path
from matplotlib.transforms import Transform
from numpy.typing import ArrayLike, NDArray
from shapely.geometry.base import BaseGeometry

Size = tuple[float, float]
Boxes = NDArray[np.float64]  # a row for each: left, bottom, right, top

_EDGE_PT = 2
_NODES_ACROSS = 25
_MOST_TRIES = 12
_TURNS = np.radians([0, 180, 90, 270, 45, 135, 315, 225, 22, 158, 338, 202, 68, 112, 292, 248])
_LEADERLESS_PT = 6
_INK_COST_PT = 40  # a label goes this much farther to stand on blank ground
_CROSSING_COST_PT = 100


@dataclass(frozen=True)
class Spot:
    box: tuple[float, float, float, float]
    inked_share: float
    leader: tuple[tuple[float, float], tuple[float, float]] | None = None


class Room:
    """Knows where a map has ink that matters, and where its labels and markers already stand."""

    def __init__(self, width_pt: float, height_pt: float) -> None:
        self._size = width_pt, height_pt
        self._canvas = RendererAgg(int(width_pt) + 1, int(height_pt) + 1, 72)  # type: ignore[no-untyped-call]
        self._ink = np.zeros((int(height_pt) + 1, int(width_pt) + 1))
        self._sums: NDArray[np.float64] | None = None
        self._taken: list[BaseGeometry] = []
        self._leaders: list[BaseGeometry] = []
        self._spared: list[BaseGeometry] = []

    def ink(self, paths: Iterable[Path], to_points: Transform, *, is_filled: bool, weight: float = 1) -> None:
        self._canvas.clear()  # type: ignore[no-untyped-call]
        pen = self._canvas.new_gc()
        pen.set_linewidth(0 if is_filled else 2)
        for path in paths:
            self._canvas.draw_path(pen, path, to_points, (0, 0, 0) if is_filled else None)  # type: ignore[no-untyped-call]
        pixels = np.asarray(self._canvas.buffer_rgba())  # type: ignore[no-untyped-call]
        self.ink_cells(pixels[..., 3] / 255 * weight)

    def ink_cells(self, cells: NDArray[np.float64]) -> None:
        """`cells` cover the map, with the top row first."""
        rows, columns = (
            np.arange(ours) * theirs // ours
            for ours, theirs in zip(self._ink.shape, cells.shape, strict=True)
        )
        self._ink, self._sums = np.maximum(self._ink, cells[::-1][rows][:, columns]), None

    def take(self, shape: BaseGeometry) -> None:
        """No later label or leader may touch it."""
        self._taken.append(shape)

    def spare(self, shapes: Iterable[BaseGeometry]) -> None:
        """No label from outside may cover these, though a leader may cross them."""
        self._spared.extend(shapes)

    def inside(self, polygon: BaseGeometry, size: Size, most_ink: float = 1) -> Spot | None:
        """The free spot wholly within the polygon that hides the least and is nearest to its middle."""
        west, south, east, north = polygon.bounds
        if east - west < size[0] or north - south < size[1]:
            return None
        middle = middle_of(polygon)
        nodes = np.meshgrid(np.linspace(west, east, _NODES_ACROSS), np.linspace(south, north, _NODES_ACROSS))
        centres = np.vstack([middle, np.reshape(nodes, (2, -1)).T])
        boxes = self._on_map(np.hstack([centres - np.divide(size, 2), centres + np.divide(size, 2)]))
        shapely.prepare(polygon)
        boxes = boxes[
            shapely.contains_xy(polygon, boxes[:, [0, 2, 0, 2]], boxes[:, [1, 1, 3, 3]]).all(axis=1)
        ]
        shares = self._inked_shares(boxes)
        offsets = np.hypot(*((boxes[:, :2] + boxes[:, 2:]) / 2 - middle).T) / polygon.area**0.5
        is_open = (shares <= most_ink) & ~self._meets(shapely.box(*boxes.T), [*self._taken, *self._leaders])
        for best in sorted(np.flatnonzero(is_open), key=lambda n: 2 * shares[n] + offsets[n])[:_MOST_TRIES]:
            if polygon.contains(shapely.box(*boxes[best])):
                return Spot(tuple(boxes[best]), float(shares[best]))
        return None

    def beside(
        self, anchor: tuple[float, float], size: Size, gaps_pt: Sequence[float], most_ink: float = 1
    ) -> Spot | None:
        """The best free spot at one of those distances from the anchor, with a leader unless it is close."""
        gaps = np.repeat(gaps_pt, len(_TURNS))
        ways = np.tile(np.column_stack([np.cos(_TURNS), np.sin(_TURNS)]), (len(gaps_pt), 1))
        half = np.divide(size, 2)
        centres = anchor + ways * gaps[:, np.newaxis] + half * (1.5 * ways).clip(-1, 1)
        boxes = np.hstack([centres - half, centres + half])
        is_on_map = self._is_on_map(boxes)
        boxes, gaps = boxes[is_on_map], gaps[is_on_map]
        starts = np.clip(anchor, boxes[:, :2], boxes[:, 2:])
        leaders = shapely.linestrings(np.stack([starts, np.broadcast_to(anchor, starts.shape)], axis=1))
        shares, point = self._inked_shares(boxes), shapely.Point(anchor)
        in_the_way = [shape for shape in self._taken if not shape.intersects(point)]
        is_open = (shares <= most_ink) & ~self._meets(leaders, in_the_way)
        is_open &= ~self._meets(shapely.box(*boxes.T), [*self._taken, *self._leaders, *self._spared])
        if not is_open.any():
            return None
        costs = (
            gaps + _INK_COST_PT * shares.round(2) + _CROSSING_COST_PT * self._meets(leaders, self._leaders)
        )
        best = int(np.where(is_open, costs, np.inf).argmin())
        leader = (tuple(starts[best]), anchor) if gaps[best] > _LEADERLESS_PT else None
        return Spot(tuple(boxes[best]), float(shares[best]), leader)

    def is_free(self, shape: BaseGeometry) -> bool:
        return (
            self._is_on_map(np.array([shape.bounds]))[0]
            and not self._meets(shape, [*self._taken, *self._leaders])[0]
        )

    def settle(self, spot: Spot) -> None:
        self.take(shapely.box(*spot.box))
        if spot.leader:
            self._leaders.append(shapely.LineString(spot.leader))

    def _is_on_map(self, boxes: Boxes) -> NDArray[np.bool_]:
        is_within = (boxes[:, :2] >= _EDGE_PT) & (boxes[:, 2:] <= np.subtract(self._size, _EDGE_PT))
        return np.asarray(is_within.all(axis=1))

    def _on_map(self, boxes: Boxes) -> Boxes:
        return boxes[self._is_on_map(boxes)]

    def _inked_shares(self, boxes: Boxes) -> NDArray[np.float64]:
        if self._sums is None:
            self._sums = np.pad(self._ink.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        (left, bottom, right, top), sums = boxes.round().astype(int).T, self._sums
        inked = sums[top, right] - sums[top, left] - sums[bottom, right] + sums[bottom, left]
        return np.asarray(inked / ((right - left) * (top - bottom)))

    @staticmethod
    def _meets(given: ArrayLike | BaseGeometry, others: Sequence[BaseGeometry]) -> NDArray[np.bool_]:
        shapes = np.atleast_1d(np.asarray(given, dtype=object))
        return np.isin(np.arange(len(shapes)), shapely.STRtree(others).query(shapes, "intersects")[0])


def middle_of(shape: BaseGeometry) -> tuple[float, float]:
    """The point of a polygon that is farthest from its edge, or the point halfway along a line."""
    if shape.area > 0:
        radius = shapely.maximum_inscribed_circle(shape, shape.area**0.5 / 15)
        x, y = shapely.get_coordinates(radius)[0]
        return float(x), float(y)
    point = (
        shape.interpolate(0.5, normalized=True) if isinstance(shape, shapely.LineString) else shape.centroid
    )
    return point.x, point.y
