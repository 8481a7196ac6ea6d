"""Leaving out the segments of a dense network that lie deep inside the reach of others. The reach is the same.

One vertex stands for each square of a lattice. A square that lies wholly within reach of such a vertex is
settled, and a segment is needed only if it may reach a square that is not.
"""

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS

from geo_biomass.spatial.compiling import hot_kernel, inlined
from geo_biomass.spatial.geodesy.ellipsoid import WGS84, Floats, Ints, geocentric_m, moved, unit_m
from geo_biomass.spatial.geodesy.seams import seam_boxes
from geo_biomass.spatial.grids.placement import lattice

SQUARES_TO_DISTANCE = 5
_MOST_SQUARES = 8_000_000
_MOST_STRETCH = 1.3  # of the lattice on the ground; beyond this little could be left out
_MARGIN = 1.01  # for the scale between the places where it is measured
_STRIDE = 1.5  # in squares: segments this near a vertex are judged along with it


def needed(
    points: Floats, has_next: NDArray[np.bool_], crs: CRS, distance_m: float
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The points at which a needed segment starts, and those that must stand in for the other segments."""
    starts, stand_ins = has_next.copy(), np.zeros(len(points), bool)
    x, y = points.T
    low, high = np.array([x.min(), y.min()]), np.array([x.max(), y.max()])
    scales = _scales(low, high, crs, distance_m)
    if scales is None:
        return starts, stand_ins
    axes_m, least, most = scales
    per_unit = axes_m * SQUARES_TO_DISTANCE / distance_m
    sure, far = SQUARES_TO_DISTANCE / most / _MARGIN, SQUARES_TO_DISTANCE / least * _MARGIN
    pad = int(far + _STRIDE) + 2
    columns, rows = ((high - low) * per_unit).astype(int) + 2 * pad + 1
    if columns * rows <= _MOST_SQUARES:
        frame = (*per_unit.tolist(), *(pad - low * per_unit).tolist())
        squares = np.zeros((rows, columns), np.int32)
        _thin(points, frame, sure, far, squares, starts, stand_ins)
    return starts, stand_ins


def _scales(low: Floats, high: Floats, crs: CRS, distance_m: float) -> tuple[Floats, float, float] | None:
    """Metres to a unit along x and y, and the least and most that any length there is on the ground, for each
    metre that those give. None where the map is torn or too uneven.
    """
    step = distance_m / unit_m(crs)
    places = lattice((*(low - 4 * step), *(high + 4 * step)), np.linspace(-1, 1, 9))
    arms = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]) * step / 16
    ground_m = geocentric_m(moved(places[:, None] + arms, crs, WGS84))
    slopes = (ground_m[:, 1:] - ground_m[:, :1]) * 16 / step
    axes_m = np.linalg.norm(slopes, axis=2).mean(axis=0)
    if len(seam_boxes(crs)) > 1 or not (axes_m > unit_m(crs) / 3).all():
        return None
    stretches = np.linalg.svd(slopes / axes_m[:, None], compute_uv=False)
    least, most = float(stretches.min()), float(stretches.max())
    return (axes_m, least, most) if most < _MOST_STRETCH * least else None


@hot_kernel
def _thin(
    points: Floats, frame: tuple[float, ...], sure: float, far: float, squares: Ints,
    starts: NDArray[np.bool_], stand_ins: NDArray[np.bool_],
) -> None:  # fmt: skip
    """Ground within `sure` squares of a point is in its reach, and none beyond `far` is.

    `squares` first has bit 0 set where settled and bit 1 where tried. Then it counts the unsettled along each row.
    """
    for i in range(len(points)):
        x, y = _placed(points, i, frame)
        if squares[int(y), int(x)] < 2:
            squares[int(y), int(x)] |= 2
            stand_ins[i] = _settle(squares, x, y, sure)
    for row in range(squares.shape[0]):
        count = 0
        for column in range(squares.shape[1]):
            squares[row, column], count = count, count + 1 - (squares[row, column] & 1)
    deep, judged_x, judged_y = False, -np.inf, -np.inf
    for i in range(len(points) - 1):
        if starts[i]:
            (x0, y0), (x1, y1) = _placed(points, i, frame), _placed(points, i + 1, frame)
            x, y, half = (x0 + x1) / 2, (y0 + y1) / 2, np.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2) / 2
            if half < _STRIDE and (x - judged_x) ** 2 + (y - judged_y) ** 2 > (_STRIDE - half) ** 2:
                deep, judged_x, judged_y = _all_settled(squares, x, y, far + _STRIDE), x, y
            starts[i] = not ((deep and half < _STRIDE) or _all_settled(squares, x, y, far + half))


@inlined
def _placed(points: Floats, i: int, frame: tuple[float, ...]) -> tuple[float, float]:
    return points[i, 0] * frame[0] + frame[2], points[i, 1] * frame[1] + frame[3]


@inlined
def _settle(squares: Ints, x: float, y: float, radius: float) -> bool:
    """Mark the squares that lie wholly in a circle. Tells whether any is new."""
    known = 1
    for row in range(int(y - radius) + 1, int(y + radius)):
        half = np.sqrt(max(radius**2 - max(y - row, row + 1 - y) ** 2, 0.0))
        for column in range(int(x - half) + 1, int(x + half)):
            known &= squares[row, column]
            squares[row, column] |= 1
    return not known


@inlined
def _all_settled(squares: Ints, x: float, y: float, radius: float) -> bool:
    """Of the squares that a circle touches."""
    if min(x, y, squares.shape[1] - 1 - x, squares.shape[0] - y) <= radius:
        return False
    for row in range(int(y - radius), int(y + radius) + 1):
        half = np.sqrt(max(radius**2 - max(row - y, y - row - 1, 0.0) ** 2, 0.0))
        if squares[row, int(x + half) + 1] != squares[row, int(x - half)]:
            return False
    return True
