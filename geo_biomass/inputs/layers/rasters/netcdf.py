"""What GDAL leaves wrong in a NetCDF variable's grid: axes in the other order, and rounded coordinates."""

from __future__ import annotations

from typing import Any

import numpy as np
import rasterio
from affine import Affine
from numpy.typing import NDArray

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import fold_keyword
from geo_biomass.inputs.layers.crs import is_latitude_first
from geo_biomass.inputs.layers.rasters.file_cells import GDAL_ERRORS
from geo_biomass.inputs.layers.rasters.grids import edge_and_step
from geo_biomass.inputs.layers.request import LayerRequest

# The attributes by which the CF conventions mark an axis.
_EAST = {"units": ("degreeseast", "degreeeast", "degreese", "degreee")}
_NORTH = {
    "units": ("degreesnorth", "degreenorth", "degreesn", "degreen"),
    "axis": ("y",),
    "standard_name": ("latitude", "projectionycoordinate"),
}


def has_longitude_axis(dataset: Any) -> bool:
    return _variable_marked(dataset, _EAST) is not None


def true_transform(dataset: Any, path: str, request: LayerRequest) -> Affine:
    """GDAL takes a variable's last dimension for x, even where it is stored as (lon, lat)."""
    transform = _without_rounding(dataset.transform, dataset.width, dataset.height)
    northings = _northings(dataset, path)
    if northings is None or is_latitude_first(request):
        return transform
    if _lie_along(northings, transform.f, transform.e, dataset.height):
        return transform
    if _lie_along(northings, transform.c, transform.a, dataset.width):
        return Affine(0, 1, 0, 1, 0, 0) * transform
    if len(northings) != dataset.height:
        raise InputError(
            f"{request.name} does not have its rows along y or latitude. Save it with the dimensions in the "
            "order (y, x), or open it with xarray and give the DataArray."
        )
    return transform


def _variable_marked(dataset: Any, marks: dict[str, Any]) -> str | None:
    tags = ((*key.rpartition("#")[::2], value) for key, value in dataset.tags().items())
    return next((name for name, mark, value in tags if fold_keyword(value) in marks.get(mark, ())), None)


def _northings(dataset: Any, path: str) -> NDArray[np.float64] | None:
    if (name := _variable_marked(dataset, _NORTH)) is None:
        return None
    try:
        with rasterio.open(f'NETCDF:"{path}":{name}', driver="netCDF") as axis:
            return np.asarray(axis.read(1)[0], float) if axis.height == 1 else None
    except GDAL_ERRORS:
        return None


def _lie_along(centres: NDArray[np.float64], edge: float, step: float, count: int) -> bool:
    ends = np.sort([edge + step / 2, edge + step * (count - 0.5)])
    return len(centres) == count and np.allclose(np.sort(centres[[0, -1]]), ends, rtol=0, atol=abs(step) / 4)


def _without_rounding(transform: Affine, width: int, height: int) -> Affine:
    """NetCDF stores cell centres, often as float32, so the grid that GDAL infers in degrees is slightly off."""
    if transform.b or transform.d or min(width, height) < 2 or max(abs(transform.c), abs(transform.f)) > 361:
        return transform
    axes = []
    for edge, step, count in ((transform.c, transform.a, width), (transform.f, transform.e, height)):
        centres = edge + step * (np.arange(count) + 0.5)
        ends = centres[[0, -1]]
        was_rounded = np.allclose(ends.astype(np.float32), ends, rtol=1e-12, atol=0)
        slack = float(np.abs(ends).max() * np.finfo(np.float32).eps)
        axes.append(edge_and_step(centres, slack) if was_rounded else (edge, step))
    (west, across), (north, down) = axes
    return Affine(across, 0, west, 0, down, north)
