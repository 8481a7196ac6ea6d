"""A grid of square cells of one true area, centred on some regions, and vector layers drawn on it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from affine import Affine
from numpy.typing import NDArray
from pyproj import CRS, Proj, Transformer
from rasterio.features import rasterize

from geo_biomass.core.errors import InputError
from geo_biomass.core.units import M2_PER_HA, M_PER_KM
from geo_biomass.spatial.geodesy.edges import simple_parts
from geo_biomass.spatial.geodesy.shapes import WGS84, reproject
from geo_biomass.spatial.grids.shared_areas import ring_cover
from geo_biomass.spatial.layers import Grid, VectorLayer

if TYPE_CHECKING:
    import xarray as xr

FARTHEST_KM = 5000  # from the centre; distances are 8 % out there, and 1.2 % at 2000 km
_FARTHEST_MERIDIAN_DEGREES = 5  # a centre moved this far puts distances 0.1 % out
Window = tuple[slice, slice]


@dataclass(frozen=True)
class EqualAreaGrid:
    """North-up cells in Lambert's azimuthal equal-area projection of the WGS84 ellipsoid."""

    crs: CRS
    west_m: float
    north_m: float
    cell_m: float
    shape: tuple[int, int]

    @classmethod
    def over(cls, bounds_m: Any, crs: CRS, cell_m: float, margin_m: float = 0.0) -> EqualAreaGrid:
        west, south, east, north = np.asarray(bounds_m) + margin_m * np.array([-1, -1, 1, 1])
        west, north = math.floor(west / cell_m) * cell_m, math.ceil(north / cell_m) * cell_m
        shape = max(1, math.ceil((north - south) / cell_m)), max(1, math.ceil((east - west) / cell_m))
        return cls(crs, west, north, cell_m, shape)

    @property
    def transform(self) -> Affine:
        return Affine(self.cell_m, 0, self.west_m, 0, -self.cell_m, self.north_m)

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def cell_ha(self) -> float:
        return self.cell_m**2 / M2_PER_HA

    @property
    def outline(self) -> shapely.Polygon:
        return shapely.box(self.west_m, self._to_m(*self.shape)[1], self._to_m(*self.shape)[0], self.north_m)

    def _to_m(self, row: Any, column: Any) -> tuple[Any, Any]:
        return self.west_m + column * self.cell_m, self.north_m - row * self.cell_m

    def in_cells(self, x_m: Any, y_m: Any) -> tuple[Any, Any]:
        """Columns and rows, with their fractions."""
        return (x_m - self.west_m) / self.cell_m, (self.north_m - y_m) / self.cell_m

    def latitudes(self, cells: NDArray[np.int64]) -> NDArray[np.float64]:
        """Of the centres of cells, numbered row by row."""
        rows, columns = np.divmod(cells, self.shape[1])
        to_degrees = Transformer.from_crs(self.crs, WGS84, always_xy=True)
        return np.asarray(to_degrees.transform(*self._to_m(rows + 0.5, columns + 0.5))[1])

    def part(self, window: Window) -> EqualAreaGrid:
        rows, columns = window
        shape = rows.stop - rows.start, columns.stop - columns.start
        west_m, north_m = self._to_m(rows.start, columns.start)
        return EqualAreaGrid(self.crs, west_m, north_m, self.cell_m, shape)

    def as_grid(self) -> Grid:
        return Grid(self.crs, self.transform, self.shape[1], self.shape[0])

    def locate(self, dataset: xr.Dataset) -> xr.Dataset:
        """Give the coordinates and the CRS to a Dataset whose last two axes are y and x."""
        import rioxarray  # noqa: F401 (adds `.rio`)

        x, y = self._to_m(np.arange(self.shape[0]) + 0.5, np.arange(self.shape[1]) + 0.5)
        located = dataset.assign_coords(y=y, x=x)
        located.rio.write_crs(self.crs, inplace=True)
        located.rio.write_transform(self.transform, inplace=True)
        return located

    def project(self, layer: VectorLayer) -> NDArray[Any]:
        """The part of each feature that is on the grid or within a cell of it; empty where there is none."""
        frame = self.outline.buffer(self.cell_m, join_style="mitre")
        in_degrees = reproject(layer.frame.geometry.to_numpy(), layer.frame.crs, WGS84)
        # The far side of the globe tears in this projection, so it is cut away first.
        near = _clipped(in_degrees, reproject([frame.buffer(self.cell_m)], self.crs, WGS84)[0])
        found = ~shapely.is_empty(near)
        if found.any():
            near[found] = _clipped(reproject(near[found], WGS84, self.crs), frame)
        return near

    def touched(self, geometries: Any, side: int = 1) -> NDArray[np.bool_]:
        """The cells that these geometries, in the grid's CRS, touch. Along an edge, `side` (1 or -1) picks one."""
        parts = single_parts(geometries)
        if not len(parts):
            return np.zeros(self.shape, bool)
        # GDAL leaves gaps where a line runs exactly along cell edges, as a meridian through the centre does.
        nudged = Affine.translation(side * self.cell_m * 1e-4, side * self.cell_m * 1.7e-4) * self.transform
        return np.asarray(rasterize(parts, self.shape, transform=nudged, all_touched=True, dtype="uint8") > 0)

    def cover(self, geometry: shapely.Geometry) -> tuple[Window, NDArray[np.float64]]:
        """The share of each cell that a valid geometry covers, in the window that holds it."""
        parts = single_parts(_clipped(np.array([geometry]), self.outline))
        rings = shapely.get_rings(shapely.orient_polygons(parts[shapely.get_dimensions(parts) == 2]))
        if not len(rings):
            return (slice(0, 0), slice(0, 0)), np.zeros((0, 0))
        points_m, ring_numbers = shapely.get_coordinates(rings, return_index=True)
        points = np.clip(np.column_stack(self.in_cells(*points_m.T)), 0, self.shape[::-1])
        left, top = np.floor(points.min(axis=0)).astype(int)
        right, bottom = np.ceil(points.max(axis=0)).astype(int)
        cover = ring_cover(points - (left, top), ring_numbers, bottom - top, right - left)
        return (slice(top, bottom), slice(left, right)), cover

    def cover_of_all(self, geometries: Any) -> NDArray[np.float64]:
        """The share of each cell of the grid that is in any of the geometries."""
        shares = np.zeros(self.shape)
        window, cover = self.cover(shapely.union_all(geometries))
        shares[window] = cover
        return shares


def single_parts(geometries: Any) -> NDArray[Any]:
    """Points, lines and polygons, with no collection and nothing empty."""
    return simple_parts(np.asarray(geometries, dtype=object))[0]


def _clipped(geometries: NDArray[Any], frame: shapely.Geometry) -> NDArray[Any]:
    shapely.prepare(frame)
    clipped = np.full(len(geometries), shapely.Polygon())
    inside = shapely.contains_properly(frame, geometries)
    cut = shapely.intersects(frame, geometries) & ~inside
    clipped[inside] = shapely.make_valid(geometries[inside])
    clipped[cut] = shapely.intersection(shapely.make_valid(geometries[cut]), frame)
    return clipped


def centred_on(
    regions: VectorLayer, following: Grid | None = None, cell_m: float = 0.0
) -> tuple[CRS, NDArray[Any]]:
    """The equal-area projection about the middle of the regions, and their features in it.

    Where `following` is projected, cells of `cell_m` counted from the origin keep to its lines.
    """
    geometries = regions.frame.geometry.to_numpy()
    to_degrees = Transformer.from_crs(regions.frame.crs, WGS84, always_xy=True)
    lon, lat = np.radians(to_degrees.transform(*shapely.get_coordinates(geometries).T))
    # Directions from the earth's centre have no seam at the antimeridian.
    directions = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    x, y, z = (directions.min(axis=1) + directions.max(axis=1)) / 2
    middle = round(math.degrees(math.atan2(y, x)), 2), round(math.degrees(math.atan2(z, math.hypot(x, y))), 2)
    crs = _lambert(*middle)
    from_degrees = Transformer.from_crs(WGS84, crs, always_xy=True)
    if (
        not np.hypot(*from_degrees.transform(np.degrees(lon), np.degrees(lat))).max()
        <= FARTHEST_KM * M_PER_KM
    ):
        raise InputError(
            f"{regions.name} reaches over {FARTHEST_KM:,} km from its middle, too far for one flat grid to "
            "keep distances true. Choose fewer regions with `where`, and run each part on its own."
        )
    if following and following.crs.is_projected:
        crs = _lined_up(following, cell_m, *middle) or crs
    return crs, shapely.make_valid(reproject(geometries, regions.frame.crs, crs))


def _lambert(lon: float, lat: float, east_m: float = 0, north_m: float = 0) -> CRS:
    return CRS.from_proj4(
        f"+proj=laea +lon_0={lon} +lat_0={lat} +x_0={east_m} +y_0={north_m} +datum=WGS84 +units=m"
    )


def _lined_up(source: Grid, cell_m: float, lon: float, lat: float) -> CRS | None:
    """Turned as `source` is at this place, with its origin on a corner there. None if it is off that map.

    A grid that straddled the source's cells would blur each stand into the bare ground beside it.
    """
    column, row = ~source.transform * Transformer.from_crs(WGS84, source.crs, always_xy=True).transform(
        lon, lat
    )
    if not (0 <= column <= source.width and 0 <= row <= source.height):
        return None
    # Grid north turns by the sine of the latitude for each degree from the central meridian.
    turn = Proj(source.crs).get_factors(lon, lat).meridian_convergence
    sine = math.sin(math.radians(lat))
    if abs(turn) < _FARTHEST_MERIDIAN_DEGREES * abs(sine):
        lon = round((lon - turn / sine + 180) % 360 - 180, 3)
    source_cell_m = (
        math.sqrt(abs(source.transform.determinant)) * source.crs.axis_info[0].unit_conversion_factor
    )
    step = max(1, round(cell_m / source_cell_m))
    if source.width % step or source.height % step:  # whole cells cannot tile it, so any corner will do
        step = 1
    corner = source.transform * (step * round(column / step), step * round(row / step))
    x_m, y_m = Transformer.from_crs(source.crs, _lambert(lon, lat), always_xy=True).transform(*corner)
    return _lambert(lon, lat, round(-x_m, 2), round(-y_m, 2))
