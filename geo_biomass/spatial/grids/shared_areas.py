"""The exact area that polygons share with each square of a unit lattice.

Each edge leaves its signed area in the squares that it passes, and a running sum along the row gives the cover.
"""

import math

import numpy as np
from numpy.typing import NDArray

from geo_biomass.spatial.compiling import kernel

ROUNDING = 1e-9  # less of a square than this is what a running sum leaves behind
_WIDEST = 128  # only a source cell that the projection tears apart spans more squares


@kernel
def _add_edge(steps: NDArray[np.float64], x0: float, y0: float, x1: float, y1: float) -> None:
    if y0 == y1:
        return
    sign = 1.0 if y1 > y0 else -1.0
    top, bottom, slope = min(y0, y1), max(y0, y1), (x1 - x0) / (y1 - y0)
    least_x, most_x = min(x0, x1), max(x0, x1)
    for row in range(int(top), math.ceil(bottom)):
        upper, lower = max(top, float(row)), min(bottom, row + 1.0)
        entry = min(max(x0 + (upper - y0) * slope, least_x), most_x)
        leaving = min(max(x0 + (lower - y0) * slope, least_x), most_x)
        left, right = min(entry, leaving), max(entry, leaving)
        for column in range(int(left), int(right) + 1):
            start, end = max(left, float(column)), min(right, column + 1.0)
            height = sign * (lower - upper) * ((end - start) / (right - left) if right > left else 1.0)
            middle = (start + end) / 2 - column
            steps[row, column] += height * (1 - middle)
            steps[row, column + 1] += height * middle


@kernel
def ring_cover(
    points: NDArray[np.float64], rings: NDArray[np.int64], height: int, width: int
) -> NDArray[np.float64]:
    """The cover of each square by closed rings inside the lattice, with holes wound against their shells."""
    steps = np.zeros((height + 1, width + 2))
    for n in range(len(points) - 1):
        if rings[n] == rings[n + 1]:
            _add_edge(steps, points[n, 0], points[n, 1], points[n + 1, 0], points[n + 1, 1])
    for row in range(height):
        cover = 0.0
        for column in range(width):
            cover += steps[row, column]
            steps[row, column] = min(abs(cover), 1.0) if abs(cover) > ROUNDING else 0.0
    return steps[:height, :width]


@kernel
def _quad_area(xs: NDArray[np.float64], ys: NDArray[np.float64], i: int, j: int) -> float:
    rising = (xs[i + 1, j + 1] - xs[i, j]) * (ys[i + 1, j] - ys[i, j + 1])
    falling = (ys[i + 1, j + 1] - ys[i, j]) * (xs[i + 1, j] - xs[i, j + 1])
    return float(abs(rising - falling) / 2)


@kernel
def share_out(
    values: NDArray[np.float64],
    planes: NDArray[np.int64],
    xs: NDArray[np.float64],
    ys: NDArray[np.float64],
    are_counts: bool,
    sums: NDArray[np.float64],
    covers: NDArray[np.float64],
) -> None:
    """Add each source cell's area to `covers[plane]`, and its area times its density to `sums`.

    `xs` and `ys` are the corners of the source cells, or of equal parts of them. Cells of plane -1 are left out.
    """
    parts = (xs.shape[0] - 1) // values.shape[0]
    steps = np.zeros((_WIDEST + 2, _WIDEST + 3))
    for row in range(values.shape[0]):
        for column in range(values.shape[1]):
            density, plane = values[row, column], planes[row, column]
            if plane < 0:
                continue
            if are_counts:
                area = 0.0
                for i in range(row * parts, (row + 1) * parts):
                    for j in range(column * parts, (column + 1) * parts):
                        area += _quad_area(xs, ys, i, j)
                if not area > 0:
                    continue
                density /= area
            for i in range(row * parts, (row + 1) * parts):
                for j in range(column * parts, (column + 1) * parts):
                    _add_quad(xs, ys, i, j, density, steps, sums, covers, plane)


@kernel
def share_out_runs(
    values: NDArray[np.float64],
    xs: NDArray[np.float64],
    ys: NDArray[np.float64],
    stops: NDArray[np.int64],
    codes: NDArray[np.float64],
    covers: NDArray[np.float64],
) -> int:
    """Like `share_out` for classes, taking each run of one code as one shape. Returns the number of `codes` found.

    `xs` and `ys` are an even lattice over the cells. A run ends at each of `stops`, so its sides are straight.
    """
    height, width = values.shape
    steps, sums = np.zeros((_WIDEST + 2, _WIDEST + 3)), np.zeros(covers.shape[1:])
    run_xs, run_ys, found = np.empty((2, 2)), np.empty((2, 2)), 0
    for row in range(height):
        start = 0
        for stop in stops:
            while start < stop:
                code, end = values[row, start], start + 1
                while end < stop and (
                    values[row, end] == code or (math.isnan(code) and math.isnan(values[row, end]))
                ):
                    end += 1
                if math.isfinite(code):
                    plane = 0
                    while plane < found and codes[plane] != code:
                        plane += 1
                    if plane == len(codes):
                        return plane + 1
                    codes[plane], found = code, max(found, plane + 1)
                    for down in range(2):
                        for side, column in enumerate((start, end)):
                            run_xs[down, side] = _between(xs, (row + down) / height, column / width)
                            run_ys[down, side] = _between(ys, (row + down) / height, column / width)
                    _add_quad(run_xs, run_ys, 0, 0, 0.0, steps, sums, covers, plane)
                start = end
    return found


@kernel
def _between(lattice: NDArray[np.float64], down: float, across: float) -> float:
    """Bilinear, at these shares of the lattice's height and width."""
    down, across = down * (lattice.shape[0] - 1), across * (lattice.shape[1] - 1)
    i, j = min(int(down), lattice.shape[0] - 2), min(int(across), lattice.shape[1] - 2)
    upper = lattice[i, j] + (across - j) * (lattice[i, j + 1] - lattice[i, j])
    lower = lattice[i + 1, j] + (across - j) * (lattice[i + 1, j + 1] - lattice[i + 1, j])
    return float(upper + (down - i) * (lower - upper))


@kernel
def _add_quad(
    xs: NDArray[np.float64],
    ys: NDArray[np.float64],
    i: int,
    j: int,
    density: float,
    steps: NDArray[np.float64],
    sums: NDArray[np.float64],
    covers: NDArray[np.float64],
    plane: int,
) -> None:
    x = (xs[i, j], xs[i, j + 1], xs[i + 1, j + 1], xs[i + 1, j])
    y = (ys[i, j], ys[i, j + 1], ys[i + 1, j + 1], ys[i + 1, j])
    height, width = sums.shape
    if not math.isfinite(x[0] + x[1] + x[2] + x[3] + y[0] + y[1] + y[2] + y[3]):
        return
    if max(x) <= 0 or max(y) <= 0 or min(x) >= width or min(y) >= height:
        return
    left, top = math.floor(min(x)), math.floor(min(y))
    columns, rows = int(max(x) - left) + 1, int(max(y) - top) + 1
    if columns == 1 and rows == 1:
        area = _quad_area(xs, ys, i, j)
        sums[top, left] += area * density
        covers[plane, top, left] += area
    elif max(rows, columns) <= _WIDEST:
        for n in range(4):
            _add_edge(steps, x[n - 1] - left, y[n - 1] - top, x[n] - left, y[n] - top)
        for row in range(rows):
            cover = 0.0
            for column in range(columns + 1):
                cover += steps[row, column]
                steps[row, column] = 0.0
                if abs(cover) > 1e-13 and 0 <= top + row < height and 0 <= left + column < width:
                    sums[top + row, left + column] += abs(cover) * density
                    covers[plane, top + row, left + column] += abs(cover)
