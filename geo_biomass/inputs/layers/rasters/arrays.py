"""Rasters from xarray. An array means what the file that it came from means, however it was opened or sliced."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import rioxarray  # noqa: F401 (it adds `.rio`)
import xarray as xr
from affine import Affine
from numpy.typing import NDArray
from rioxarray.exceptions import RioXarrayError

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import listing, suggestion
from geo_biomass.core.units import M_PER_KM
from geo_biomass.inputs.layers.crs import settled_crs
from geo_biomass.inputs.layers.rasters.axes import (
    FLOAT32_SLACK,
    assumed_wgs84,
    axis_named,
    even_axis,
    is_longitude,
)
from geo_biomass.inputs.layers.rasters.bands import chosen_band, label_of
from geo_biomass.inputs.layers.rasters.file_cells import FileCells
from geo_biomass.inputs.layers.rasters.files import Origin, origin_of
from geo_biomass.inputs.layers.rasters.grids import bounds_of, north_up, shared_transform
from geo_biomass.inputs.layers.rasters.no_data import room_for_no_data, stated_no_data
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.spatial.grids.cells import ArrayCells
from geo_biomass.spatial.layers import Cells, Grid, Legend, RasterLayer

_MOST_DRIFT_CELLS = 0.01


@dataclass(frozen=True, eq=False)
class _MendedCells:
    """An array's cells under what xarray leaves undone: their sign, their valid range, and their file's mask."""

    source: Cells
    stored_as: np.dtype[Any]
    dtype: np.dtype[Any]
    fill: float
    valid: tuple[float, float]
    mask: (
        tuple[FileCells, NDArray[np.int64], NDArray[np.int64]] | None
    )  # with its row and column for each of ours

    def read(self, row: int, column: int, height: int, width: int) -> NDArray[Any]:
        cells = (
            self.source.read(row, column, height, width).astype(self.stored_as).astype(self.dtype, copy=False)
        )
        cells[(cells < self.valid[0]) | (cells > self.valid[1])] = self.fill
        if self.mask:
            file, rows, columns = (
                self.mask[0],
                self.mask[1][row : row + height],
                self.mask[2][column : column + width],
            )
            masked = file.masked(rows.min(), columns.min(), int(np.ptp(rows)) + 1, int(np.ptp(columns)) + 1)
            cells[masked[np.ix_(rows - rows.min(), columns - columns.min())]] = self.fill
        return cells


def from_array(
    source: xr.DataArray | xr.Dataset, legend: Legend | None, request: LayerRequest
) -> RasterLayer:
    array = _variable(source, request)
    x, y = _spatial_dimensions(array, request)
    file = array.encoding.get("source") if "rasterio_dtype" in array.encoding else None
    origin = origin_of(Path(file), request) if isinstance(file, str) else None
    array = _one_band(array, x, y, origin, request).transpose(y, x)
    if array.dtype.kind not in "biuf" or not array.size:
        raise InputError(
            f"{request.name} holds no numbers ({array.dtype}, {array.size} cells). Give one that does."
        )
    usable = np.dtype(np.float32) if array.dtype == np.float16 else array.dtype.newbyteorder("=")
    array = array if usable == array.dtype else array.astype(usable)
    grid = _grid(array, x, y, origin, request)
    cells, nodata = _cells(array, grid, origin, legend, request)
    return _on_shared_grid(RasterLayer(request.name, grid, cells, nodata, *_packing(array, request)), request)


def _variable(source: xr.DataArray | xr.Dataset, request: LayerRequest) -> xr.DataArray:
    if isinstance(source, xr.DataArray):
        request.refuse_keys("a single array", "layer")
        return source
    names = [
        str(name)
        for name, variable in source.data_vars.items()
        if variable.ndim >= 2 and not str(name).endswith(("_bnds", "_bounds"))
    ]
    if request.layer is None and len(names) != 1:
        raise InputError(
            f"{request.name} holds {len(names)} variables: {listing(names)}. Choose one with `layer`."
        )
    if request.layer is not None and request.layer not in names:
        raise InputError(
            f"{request.name} has no variable {request.layer!r}. {suggestion(request.layer, names)}"
        )
    array = source[request.layer or names[0]]
    mapping = array.attrs.get("grid_mapping") or array.encoding.get("grid_mapping") or "spatial_ref"
    return array.assign_coords({mapping: source[mapping]}) if mapping in source.data_vars else array


def _spatial_dimensions(array: xr.DataArray, request: LayerRequest) -> tuple[str, str]:
    x, y = (axis_named({str(name): array[name].attrs for name in array.dims}, axis) for axis in (0, 1))
    try:
        return (x, y) if x and y else (array.rio.x_dim, array.rio.y_dim)
    except RioXarrayError:
        raise InputError(
            f"{request.name} has the dimensions {listing(array.dims) or 'none'}, not x and y. "
            "Rename them, or call .rio.set_spatial_dims."
        ) from None


def _one_band(
    array: xr.DataArray, x: str, y: str, origin: Origin | None, request: LayerRequest
) -> xr.DataArray:
    others = [name for name in array.dims if name not in (x, y) and array.sizes[name] > 1]
    if len(others) > 1:
        raise InputError(
            f"{request.name} also varies by {listing(others)}. Choose one map with .sel or .isel."
        )
    array = array.squeeze([name for name in array.dims if name not in (x, y, *others)])
    dated = [
        name
        for name, values in array.coords.items()
        if not values.ndim and (name == "band" or values.dtype.kind == "M")
    ]
    along = array[(others or dated)[0]] if others or dated else xr.DataArray("")
    values = np.atleast_1d(along.values)
    labels = [
        label_of(value, along.attrs.get("units", ""), along.attrs.get("calendar", "")) for value in values
    ]
    numbers = list(range(1, len(labels) + 1))
    if (
        along.name == "band"
        and values.dtype.kind in "iu"
        and values.min() > 0
        and len(set(values)) == len(values)
    ):
        names = np.atleast_1d(
            array.attrs.get("long_name", "")
        )  # of all the file's bands, however few are left
        labels = [str(names[n - 1] or "") if len(names) >= values.max() else "" for n in values]
        # The file's own numbers, unless `band` can only be a place among those that are left.
        numbers = numbers if isinstance(request.band, int) and request.band not in values else values.tolist()
    alphas = origin.alpha_bands if origin and along.name == "band" and len(values) > 1 else ()
    band = chosen_band(
        {n: label for n, label, v in zip(numbers, labels, values, strict=True) if v not in alphas}, request
    )
    return array.isel({others[0]: numbers.index(band)}) if others else array


def _cells(
    array: xr.DataArray, grid: Grid, origin: Origin | None, legend: Legend | None, request: LayerRequest
) -> tuple[Cells, tuple[float, ...]]:
    """Once xarray has masked or scaled an array, the keys for that move from its attributes to its encoding."""
    cells = ArrayCells(array.variable)
    sign = {"true": "u", "false": "i"}.get(str(array.attrs.get("_Unsigned")).lower())
    stored_as = (
        np.dtype(f"{sign}{cells.dtype.itemsize}") if sign and cells.dtype.kind in "iu" else cells.dtype
    )

    def numbers(*keys: str) -> list[float]:
        found = [
            value
            for key in keys
            for value in np.ravel(array.attrs.get(key, []))
            if isinstance(value, np.number)
        ]
        wraps = stored_as != cells.dtype
        return [
            float(np.int64(value).astype(stored_as) if wraps and np.isfinite(value) else value)
            for value in found
        ]

    nodata = stated_no_data(
        numbers("_FillValue", "missing_value", "fill_value", "nodata"), stored_as, legend, request
    )
    valid = _valid_range(array, numbers("valid_range"), numbers("valid_min"), numbers("valid_max"), origin)
    mask = _mask_of(origin, grid)
    if stored_as == cells.dtype and valid is None and mask is None:
        return cells, nodata
    dtype, fill = room_for_no_data(stored_as, nodata)
    nodata = nodata if np.isnan(fill) else tuple(dict.fromkeys([*nodata, fill]))
    return _MendedCells(cells, stored_as, dtype, fill, valid or (-np.inf, np.inf), mask), nodata


def _valid_range(
    array: xr.DataArray, both: list[float], low: list[float], high: list[float], origin: Origin | None
) -> tuple[float, float] | None:
    """As the CF conventions have it, in stored values. It holds only while the array is as it was read."""
    ends = both if len(both) == 2 else [*low, *high]
    if len(ends) != 2 or origin or (array.dtype.kind == "f" and "dtype" not in array.encoding):
        return None
    scale, offset = (
        float(array.encoding.get(key, default)) for key, default in (("scale_factor", 1), ("add_offset", 0))
    )
    slack = abs(scale) / 2 if (scale, offset) != (1, 0) else 0
    least, most = sorted(end * scale + offset for end in ends)
    return least - slack, most + slack


def _mask_of(
    origin: Origin | None, grid: Grid
) -> tuple[FileCells, NDArray[np.int64], NDArray[np.int64]] | None:
    """The file's mask or alpha band, while each cell of the array is still one of the file's."""
    if not origin or not origin.mask:
        return None
    to_file = ~origin.transform * grid.transform * Affine.translation(0.5, 0.5)
    rows = to_file.f + to_file.e * np.arange(grid.height) - 0.5
    columns = to_file.c + to_file.a * np.arange(grid.width) - 0.5
    places = np.concatenate([rows, columns, [to_file.b * grid.height, to_file.d * grid.width]])
    is_inside = (
        places.min() > -0.5 and rows.max() < origin.height - 0.5 and columns.max() < origin.width - 0.5
    )
    if (
        not is_inside
        or np.abs(places - places.round()).max() > _MOST_DRIFT_CELLS
        or places[-2:].round().any()
    ):
        return None
    return origin.mask, rows.round().astype(np.int64), columns.round().astype(np.int64)


def _packing(array: xr.DataArray, request: LayerRequest) -> tuple[float, float]:
    scale = _of_own_band(array, "scales", array.attrs.get("scale_factor", 1), request)
    offset = _of_own_band(array, "offsets", array.attrs.get("add_offset", 0), request)
    is_by_band = "scales" in array.attrs or "offsets" in array.attrs
    is_as_read = is_by_band and "rasterio_dtype" in array.encoding
    if (
        (scale, offset) != (1, 0) and array.dtype.kind == "f" and not is_as_read
    ):  # arithmetic can keep attributes
        request.doubt(
            f"was multiplied by its scale_factor ({scale:g}), and its add_offset ({offset:g}) was added. "
            "If you had applied them already, delete those attributes."
        )
    return scale, offset


def _of_own_band(array: xr.DataArray, key: str, otherwise: Any, request: LayerRequest) -> float:
    """Where a file's bands differ, rioxarray lists the values of them all."""
    if key not in array.attrs:
        return float(np.ravel(otherwise)[0])
    values, band = np.ravel(array.attrs[key]), array.coords.get("band")
    if band is not None and band.dtype.kind in "iu" and not band.ndim and 1 <= int(band) <= len(values):
        return float(values[int(band) - 1])
    if len(set(values)) > 1:
        raise InputError(
            f"{request.name} has {key} for {len(values)} bands, but no longer says which band it is. Keep its `band` "
            f"coordinate, or apply the right one yourself and delete the attribute {key}."
        )
    return float(values[0])


def _grid(array: xr.DataArray, x: str, y: str, origin: Origin | None, request: LayerRequest) -> Grid:
    height, width = array.shape
    try:
        declared = array.rio.crs or (origin and origin.crs)
    except ValueError:
        declared = None
    if not declared and request.crs is None and is_longitude(array[x].attrs):
        declared = assumed_wgs84(request)
    transform = _transform(array, x, y, origin, request)
    crs = settled_crs(declared, bounds_of(transform, width, height), request, abs(transform.a))
    if array[x].attrs.get("units") == "km" and crs.axis_info[0].unit_name == "metre":
        transform = Affine.scale(M_PER_KM) * transform
    blocks = (array.chunks[0][0], array.chunks[1][0]) if array.chunks else (256, 256)
    return Grid(crs, transform, width, height, blocks)


def _stored_transform(array: xr.DataArray) -> Affine | None:
    mapping = array.coords.get(array.rio.grid_mapping)
    written = None if mapping is None else mapping.attrs.get("GeoTransform")
    return Affine.from_gdal(*map(float, written.split())) if isinstance(written, str) else None


def _transform(array: xr.DataArray, x: str, y: str, origin: Origin | None, request: LayerRequest) -> Affine:
    """Slicing an array leaves its stored transform stale, so its coordinates outweigh that."""
    stored = _stored_transform(array)
    if stored is not None and (stored.b or stored.d) and "xc" in array.coords and "yc" in array.coords:
        return _at_an_angle(array, stored, request)
    if x in array.coords and y in array.coords and not (stored is not None and (stored.b or stored.d)):
        along_x, along_y = ((stored.c, stored.a), (stored.f, stored.e)) if stored else (None, None)
        wraps = is_longitude(array[x].attrs) or x.lower().startswith("lon")
        west, across = even_axis(array[x].values, along_x, x, request, wraps=wraps)
        north, down = even_axis(array[y].values, along_y, y, request)
        return Affine(across, 0, west, 0, down, north)
    if stored is None or (
        origin and stored == origin.transform and array.shape != (origin.height, origin.width)
    ):
        raise InputError(
            f"{request.name} has no coordinates for {x} and {y}. Give it those of its cells' centres."
        )
    return stored


def _at_an_angle(array: xr.DataArray, stored: Affine, request: LayerRequest) -> Affine:
    """A rotated array holds the centre of each cell in `xc` and `yc`, which give its place in the stored grid."""
    xc, yc = (array[name].transpose(*array.dims) for name in ("xc", "yc"))
    columns = (~stored * (xc[0].values, yc[0].values))[0]
    rows = (~stored * (xc[:, 0].values, yc[:, 0].values))[1]
    # The rounding of this arithmetic must not move a slice off its file's grid.
    columns, rows = (np.where(np.abs(c - c.round(1)) < 1e-6, c.round(1), c) for c in (columns, rows))
    left, across = even_axis(columns, (0, 1), "xc", request)
    top, down = even_axis(rows, (0, 1), "yc", request)
    return stored * Affine(across, 0, left, 0, down, top)


def _on_shared_grid(layer: RasterLayer, request: LayerRequest) -> RasterLayer:
    grid = layer.grid
    if (
        grid.transform.b
        or grid.transform.d
        or north_up(layer, replace(request, crs=None)).cells is not layer.cells
    ):
        return layer
    slack = 2 * FLOAT32_SLACK * max(map(abs, bounds_of(grid.transform, grid.width, grid.height)))
    in_degrees = grid.crs.is_geographic  # in metres, float32 is too coarse to tell rounding from a true shift
    return replace(layer, grid=replace(grid, transform=shared_transform(grid, slack * in_degrees, request)))
