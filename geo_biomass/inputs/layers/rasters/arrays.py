"""Rasters from xarray. The grid comes from the coordinates, which float32 and arithmetic leave slightly off."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import rioxarray  # noqa: F401 (it adds `.rio`)
from affine import Affine
from rioxarray.exceptions import RioXarrayError

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import listing, suggestion
from geo_biomass.inputs.layers.crs import settled_crs
from geo_biomass.inputs.layers.rasters.bands import chosen_band
from geo_biomass.inputs.layers.rasters.grids import bounds_of, edge_and_step, north_up, shared_transform
from geo_biomass.inputs.layers.rasters.no_data import stated_no_data
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.spatial.grids.cells import ArrayCells
from geo_biomass.spatial.layers import Grid, Legend, RasterLayer

_AXES = (("x", "lon", "longitude", "easting"), ("y", "lat", "latitude", "northing"))
_FLOAT32_SLACK = float(np.finfo(np.float32).eps)
_FLOAT64_SLACK = 1e-12
_MOST_DRIFT_CELLS = 0.01


def from_array(source: Any, legend: Legend | None, request: LayerRequest) -> RasterLayer:
    array = _variable(source, request)
    x, y = _spatial_dimensions(array, request)
    array = _one_band(array, x, y, request).transpose(y, x)
    if array.dtype.kind not in "biuf" or not array.size:
        raise InputError(
            f"{request.name} holds no numbers ({array.dtype}, {array.size} cells). Give one that does."
        )
    usable = np.dtype(np.float32) if array.dtype == np.float16 else array.dtype.newbyteorder("=")
    array = array if usable == array.dtype else array.astype(usable)
    height, width = array.shape
    transform = _transform(array, x, y, request)
    crs = settled_crs(_declared_crs(array), bounds_of(transform, width, height), request)
    blocks = (array.chunks[0][0], array.chunks[1][0]) if array.chunks else (256, 256)
    cells = ArrayCells(array.variable)
    nodata = stated_no_data(_declared_no_data(array), cells.dtype, legend, request)
    grid = Grid(crs, transform, width, height, blocks)
    return _on_shared_grid(RasterLayer(request.name, grid, cells, nodata, *_packing(array, request)), request)


def _declared_no_data(array: Any) -> list[float]:
    """Once xarray has masked or scaled an array, the keys for that move from its attributes to its encoding."""
    written = [array.attrs.get(key) for key in ("_FillValue", "missing_value", "fill_value", "nodata")]
    return [float(value) for entry in written for value in np.ravel(entry) if isinstance(value, np.number)]


def _packing(array: Any, request: LayerRequest) -> tuple[float, float]:
    scale, offset = float(array.attrs.get("scale_factor", 1)), float(array.attrs.get("add_offset", 0))
    if (scale, offset) != (1, 0) and array.dtype.kind == "f":  # arithmetic can leave the attributes behind
        request.doubt(
            f"was multiplied by its scale_factor ({scale:g}), and its add_offset ({offset:g}) was added. "
            "If you had applied them already, delete those attributes."
        )
    return scale, offset


def _on_shared_grid(layer: RasterLayer, request: LayerRequest) -> RasterLayer:
    grid = layer.grid
    if (
        grid.transform.b
        or grid.transform.d
        or north_up(layer, replace(request, crs=None)).cells is not layer.cells
    ):
        return layer
    slack = 2 * _FLOAT32_SLACK * max(map(abs, bounds_of(grid.transform, grid.width, grid.height)))
    in_degrees = grid.crs.is_geographic  # in metres, float32 is too coarse to tell rounding from a true shift
    return replace(layer, grid=replace(grid, transform=shared_transform(grid, slack * in_degrees, request)))


def _variable(source: Any, request: LayerRequest) -> Any:
    if not hasattr(source, "data_vars"):
        request.refuse_keys("a single array", "layer")
        return source
    names = [str(name) for name, variable in source.data_vars.items() if variable.ndim >= 2]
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


def _spatial_dimensions(array: Any, request: LayerRequest) -> tuple[str, str]:
    x, y = (next((name for name in array.dims if str(name).lower() in names), None) for names in _AXES)
    try:
        return (x, y) if x and y else (array.rio.x_dim, array.rio.y_dim)
    except RioXarrayError:
        raise InputError(
            f"{request.name} has the dimensions {listing(array.dims) or 'none'}, not x and y. "
            "Rename them, or call .rio.set_spatial_dims."
        ) from None


def _one_band(array: Any, x: str, y: str, request: LayerRequest) -> Any:
    array = array.squeeze([name for name in array.dims if name not in (x, y) and array.sizes[name] == 1])
    others = [name for name in array.dims if name not in (x, y)]
    if len(others) > 1:
        raise InputError(
            f"{request.name} also varies by {listing(others)}. Choose one map with .sel or .isel."
        )
    labels = [str(label) for label in array[others[0]].values] if others else [""]
    band = chosen_band(labels, request)
    return array.isel({others[0]: band - 1}) if others else array


def _declared_crs(array: Any) -> Any:
    try:
        return array.rio.crs
    except ValueError:
        return None


def _stored_transform(array: Any) -> Affine | None:
    mapping = array.coords.get(array.rio.grid_mapping)
    written = None if mapping is None else mapping.attrs.get("GeoTransform")
    return Affine.from_gdal(*map(float, written.split())) if isinstance(written, str) else None


def _transform(array: Any, x: str, y: str, request: LayerRequest) -> Affine:
    stored = _stored_transform(array)
    has_centres = x in array.coords and y in array.coords
    if stored is not None and (not has_centres or stored.b or stored.d):
        return stored
    if not has_centres:
        raise InputError(
            f"{request.name} has no coordinates for {x} and {y}. Give it those of its cells' centres."
        )
    west, across = _axis(array[x].values, (stored.c, stored.a) if stored else None, x, request)
    north, down = _axis(array[y].values, (stored.f, stored.e) if stored else None, y, request)
    return Affine(across, 0, west, 0, down, north)


def _axis(
    given: Any, stored: tuple[float, float] | None, name: str, request: LayerRequest
) -> tuple[float, float]:
    """The outer edge and the step. Slicing an array leaves its stored transform stale, so that is only a hint."""
    if given.dtype.kind not in "iuf" or not np.isfinite(given).all():
        raise InputError(
            f"The {name} coordinates of {request.name} are not numbers. Give those of its cells' centres."
        )
    centres, places = given.astype(float), np.arange(len(given)) + 0.5
    if len(centres) == 1:
        if stored is None:
            raise InputError(
                f"{request.name} is one cell across in {name}. Give its size with .rio.write_transform."
            )
        return centres[0] - stored[1] / 2, stored[1]
    # Coordinates that float32 holds exactly, yet that are not round in binary, were rounded by it.
    was_rounded = (centres.astype(np.float32) == centres).all() and (
        (centres * 256 % 1).any() or np.ptp(np.diff(centres)) > 0
    )
    slack = np.abs(centres).max() * (_FLOAT32_SLACK if was_rounded else _FLOAT64_SLACK)
    if stored and not was_rounded and np.abs(stored[0] + stored[1] * places - centres).max() <= slack:
        return stored
    uneven = centres[0] == centres[-1]
    if not uneven:
        edge, step = edge_and_step(centres, slack)
        uneven = np.abs(edge + step * places - centres).max() > max(3 * slack, _MOST_DRIFT_CELLS * abs(step))
    if uneven:
        raise InputError(
            f"The {name} coordinates of {request.name} are not evenly spaced, so it is not a raster. "
            "Sort them, restore any that were dropped, or regrid it."
        )
    return edge, step
