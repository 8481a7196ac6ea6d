"""The ground that a map shows, in longitudes that run on past 180 so that Fiji is drawn in one piece."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray
from pyproj import Transformer

from geo_biomass.core.exhibits import GisLayer, GisRaster
from geo_biomass.outputs.attributes import POLYGONS, Shapes, shapes_of, single_parts
from geo_biomass.outputs.symbology import raster_values
from geo_biomass.spatial.geodesy.shapes import WGS84, reproject

_PADDING = 0.06
_LEAST_SPAN_DEG = 1e-4
_POINT_SPAN_DEG = 0.1
_FINE_ENOUGH_VERTICES = 50_000
_PATH_VERTICES = 100_000  # Agg refuses paths that are much more intricate than this
_STEPS_ACROSS = 2600  # about two to a pixel


@dataclass(frozen=True)
class View:
    west: float
    south: float
    east: float
    north: float

    @property
    def middle(self) -> tuple[float, float]:
        return (self.west + self.east) / 2, (self.south + self.north) / 2

    @property
    def span_deg(self) -> float:
        """Its longer side, in degrees of latitude."""
        return max((self.east - self.west) * self.squeeze, self.north - self.south)

    @property
    def squeeze(self) -> float:
        """The length of a degree of longitude beside one of latitude, in the middle of the map."""
        return max(math.cos(math.radians(self.middle[1])), 0.05)

    @property
    def height_over_width(self) -> float:
        return (self.north - self.south) / ((self.east - self.west) * self.squeeze)

    def shaped(self, height_over_width: float) -> "View":
        """The least view of that shape which holds this one."""
        (lon, lat), growth = self.middle, height_over_width / self.height_over_width
        half_width = (self.east - self.west) / 2 * max(1 / growth, 1)
        half_height = (self.north - self.south) / 2 * max(growth, 1)
        return View(lon - half_width, lat - half_height, lon + half_width, lat + half_height)

    def padded(self, margin_deg: float) -> "View":
        return View(
            self.west - margin_deg, self.south - margin_deg, self.east + margin_deg, self.north + margin_deg
        )

    def onto(self, width: float, height: float) -> Affine2D:
        """From degrees to a box of that size, with its origin at the bottom left."""
        scales = width / (self.east - self.west), height / (self.north - self.south)
        return Affine2D().translate(-self.west, -self.south).scale(*scales)

    def turns(self, lons: NDArray[np.float64]) -> NDArray[np.float64]:
        """The multiple of 360 degrees that brings each longitude nearest to this view."""
        return np.asarray(360 * np.round((self.middle[0] - lons) / 360))


def view_around(boxes: Sequence[NDArray[np.float64]]) -> View | None:
    """The view of some lon/lat boxes, cut at the widest band of longitude that none of them touches."""
    bounds = np.concatenate([np.empty((0, 4)), *boxes])
    bounds = bounds[np.isfinite(bounds).all(axis=1)]
    if not len(bounds):
        return None
    bounds[:, ::2] -= 360 * np.floor((bounds[:, :1] + 180) / 360)
    wests, souths, easts, norths = bounds[np.argsort(bounds[:, 0])].T
    reached = np.maximum(np.maximum.accumulate(easts), easts.max() - 360)
    gaps = np.append(wests[1:], wests[0] + 360) - reached
    widest = int(np.argmax(gaps))
    is_plain = gaps[-1] >= gaps[widest]
    west, east = (wests[0], reached[-1]) if is_plain else (wests[widest + 1], reached[widest] + 360)
    span = max(east - west, norths.max() - souths.min())
    pad = max(_PADDING * span, _LEAST_SPAN_DEG) if span else _POINT_SPAN_DEG
    south, north = max(souths.min() - pad, -90), min(norths.max() + pad, 90)
    return View(*map(float, (west - pad, south, east + pad, north)))


def parts_in_degrees(layer: GisLayer) -> tuple[Shapes, NDArray[np.intp]]:
    """The layer's single points, lines and polygons in lon/lat, and the row of each."""
    shapes, crs = shapes_of(layer), layer.frame.crs
    if shapely.get_num_coordinates(shapes).sum() < _FINE_ENOUGH_VERTICES:
        return single_parts(reproject(shapes, crs, WGS84))
    # With so many vertices the edges are too short to bend visibly, and moving the vertices is far quicker.
    parts, rows = single_parts(shapes)
    points, point_parts = shapely.get_coordinates(parts, return_index=True)
    lons, lats = Transformer.from_crs(crs, WGS84, always_xy=True).transform(*points.T)
    if crs and not crs.is_geographic:
        first_lons = lons[np.searchsorted(point_parts, point_parts)]
        lons = lons + 360 * np.round((first_lons - lons) / 360)
    return shapely.set_coordinates(parts.copy(), np.column_stack([lons, lats])), rows


def moved_into(view: View, parts: Shapes) -> Shapes:
    turns = view.turns(shapely.bounds(parts)[:, ::2].mean(axis=1))
    if not turns.any():
        return parts
    points, point_parts = shapely.get_coordinates(parts, return_index=True)
    points[:, 0] += turns[point_parts]
    return np.asarray(shapely.set_coordinates(parts.copy(), points))


def paths_of(
    parts: Shapes, view: View, *, as_outline: bool = False, steps_across: int = _STEPS_ACROSS
) -> Iterator[Path]:
    """A few long paths through lines or polygons, without the vertices that are too close to be told apart."""
    is_polygon = shapely.get_dimensions(parts) == POLYGONS
    rings, ring_parts = shapely.get_rings(shapely.orient_polygons(parts[is_polygon]), return_index=True)
    lines = parts[~is_polygon]
    points, strokes = shapely.get_coordinates(np.concatenate([rings, lines]), return_index=True)
    if not len(points):
        return
    is_first = np.diff(strokes, prepend=-1) != 0
    step = max(view.east - view.west, view.north - view.south) / steps_across
    moves = np.diff(np.floor(points / step), axis=0, prepend=0).any(axis=1)
    kept = is_first | np.roll(is_first, -1) | moves
    points, strokes, is_first = points[kept], strokes[kept], is_first[kept]
    if as_outline:  # the cut along the antimeridian is no boundary on the ground
        on_cut = np.abs(points[:, 0] % 360 - 180) < 1e-9
        is_first |= on_cut & np.roll(on_cut, 1)
    codes = np.where(is_first, Path.MOVETO, Path.LINETO).astype(Path.code_type)
    # A polygon's holes must stay in the same path as its shell.
    wholes = np.concatenate([ring_parts, -1 - np.arange(len(lines))])[strokes]
    starts = np.flatnonzero(np.diff(wholes)) + 1
    cuts = starts[np.diff(starts // _PATH_VERTICES, prepend=0) > 0]
    yield from map(Path, np.split(points, cuts), np.split(codes, cuts))


def _through(transform: Any, xs: Any, ys: Any) -> tuple[Any, Any]:
    """Spelt out, as the operator for this differs between versions of `affine`."""
    a, b, c, d, e, f = transform[:6]
    return a * xs + b * ys + c, d * xs + e * ys + f


def raster_box(raster: GisRaster) -> NDArray[np.float64]:
    """The lon/lat box of the cells that have a value. Its east may pass 180."""
    has_value, rio = np.isfinite(raster_values(raster)), raster.data.rio
    rows, columns = np.flatnonzero(has_value.any(axis=1)), np.flatnonzero(has_value.any(axis=0))
    if not len(rows):
        return np.empty((0, 4))
    lattice = np.meshgrid(
        np.linspace(columns[0], columns[-1] + 1, 21), np.linspace(rows[0], rows[-1] + 1, 21)
    )
    to_degrees = Transformer.from_crs(rio.crs, WGS84, always_xy=True)
    lons, lats = to_degrees.transform(*_through(rio.transform(), *lattice))
    is_placed = np.isfinite(lons) & np.isfinite(lats)
    middle_lon, lons, lats = lons[10, 10], lons[is_placed], lats[is_placed]
    lons = lons + 360 * np.round((middle_lon - lons) / 360)
    return np.array([[lons.min(), lats.min(), lons.max(), lats.max()]])


def sampled(raster: GisRaster, lons: NDArray[np.float64], lats: NDArray[np.float64]) -> NDArray[np.float64]:
    """The value of the cell under each node of a lon/lat lattice, so that no class is invented."""
    cells, rio = raster_values(raster), raster.data.rio
    xs, ys = np.meshgrid(lons, lats)
    if rio.crs.to_epsg() != 4326:
        xs, ys = Transformer.from_crs(WGS84, rio.crs, always_xy=True).transform(xs, ys)
    with np.errstate(invalid="ignore"):
        if rio.crs.is_geographic:
            middle_x = _through(rio.transform(), rio.width / 2, rio.height / 2)[0]
            xs = xs + 360 * np.round((middle_x - xs) / 360)
        columns, rows = np.floor(_through(~rio.transform(), xs, ys))
    inside = (columns >= 0) & (columns < rio.width) & (rows >= 0) & (rows < rio.height)
    values = np.full(inside.shape, np.nan)
    values[inside] = cells[rows[inside].astype(int), columns[inside].astype(int)]
    return values
