"""What GDAL leaves wrong or unsaid of a NetCDF variable: its axes, the dates of its bands, and its missing values."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from numpy.typing import NDArray

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.layers.crs import is_latitude_first
from geo_biomass.inputs.layers.rasters.axes import (
    FLOAT32_SLACK,
    axis_named,
    edge_and_step,
    even_axis,
    is_longitude,
)
from geo_biomass.inputs.layers.rasters.bands import label_of
from geo_biomass.inputs.layers.rasters.file_cells import GDAL_ERRORS
from geo_biomass.inputs.layers.request import LayerRequest

_DIMENSION = "NETCDF_DIM_"


def _variables(dataset: Any) -> dict[str, dict[str, str]]:
    """The attributes of the variable and its coordinates, which GDAL gives as `name#attribute`."""
    variables: dict[str, dict[str, str]] = {}
    for key, value in dataset.tags().items():
        name, _, attribute = key.rpartition("#")
        if name not in ("", "NC_GLOBAL", dataset.tags(1).get("NETCDF_VARNAME")):
            variables.setdefault(name, {})[attribute] = value
    return variables


def has_longitude_axis(dataset: Any) -> bool:
    return any(map(is_longitude, _variables(dataset).values()))


def band_label(dataset: Any, band: int) -> str:
    """Its date, and then its place along any other dimension. A GeoTIFF made from NetCDF keeps these too."""
    tags = dataset.tags()
    names = {
        key.removeprefix(_DIMENSION): value
        for key, value in dataset.tags(band).items()
        if key.startswith(_DIMENSION)
    }
    in_order = sorted(names, key=lambda name: " since " not in tags.get(f"{name}#units", ""))
    return ", ".join(
        label_of(names[name], tags.get(f"{name}#units", ""), tags.get(f"{name}#calendar", ""))
        for name in in_order
    )


def missing_values(dataset: Any, band: int) -> list[float]:
    """GDAL takes `missing_value` only where there is no `_FillValue`, and then only the first of several."""
    written = re.findall(r"[-+]?[\d.]+(?:e[-+]?\d+)?", dataset.tags(band).get("missing_value", ""))
    return [float(text) for text in written if re.search(r"\d", text) and text.count(".") < 2]


def true_transform(dataset: Any, path: str, request: LayerRequest) -> Affine:
    """GDAL takes the last dimension for x, even in (lon, lat), and spreads cells evenly between the outer two."""
    eastings, northings = (_centres(dataset, path, axis, request) for axis in (0, 1))
    transform = _without_rounding(dataset.transform, dataset.width, dataset.height)
    if northings is None or is_latitude_first(request):
        return transform
    if transform.is_identity:  # GDAL gives up on coordinates that are slightly uneven
        if eastings is None or (len(northings), len(eastings)) != dataset.shape or min(dataset.shape) < 2:
            return transform
        (west, across), (south, up) = (edge_and_step(centres, 0) for centres in (eastings, northings))
        # It has turned the rows over all the same, taking the first for the southernmost.
        return Affine(across, 0, west, 0, -up, south + up * len(northings))
    if _lie_along(northings, transform.f, transform.e, dataset.height):
        return transform
    if _lie_along(northings, transform.c, transform.a, dataset.width):
        return Affine(0, 1, 0, 1, 0, 0) * transform
    if len(northings) != dataset.height or (eastings is not None and len(eastings) != dataset.width):
        raise InputError(
            f"{request.name} does not have its rows along y or latitude. Save it with the dimensions in the "
            "order (y, x), or open it with xarray and give the DataArray."
        )
    return transform


def _centres(dataset: Any, path: str, axis: int, request: LayerRequest) -> NDArray[np.float64] | None:
    """The coordinates along x (0) or y (1), which are refused unless they are even."""
    variables = _variables(dataset)
    marked = axis_named(variables, axis)
    for name in [marked] if marked else (("lon", "longitude", "x"), ("lat", "latitude", "y"))[axis]:
        try:
            with rasterio.open(f'NETCDF:"{path}":{name}', driver="netCDF") as opened:
                centres = np.asarray(opened.read(1)[0], float) if opened.height == 1 else None
        except GDAL_ERRORS:
            continue
        if centres is not None and len(centres) > 2:
            even_axis(centres, None, name, request, wraps=is_longitude(variables.get(name, {})))
        return centres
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
        slack = float(np.abs(ends).max() * FLOAT32_SLACK)
        axes.append(edge_and_step(centres, slack) if was_rounded else (edge, step))
    (west, across), (north, down) = axes
    return Affine(across, 0, west, 0, down, north)
