"""The way in for every layer: files and objects become checked `RasterLayer`s and `VectorLayer`s."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from geo_biomass.core.errors import InputError
from geo_biomass.core.names import suggestion
from geo_biomass.inputs.layer_fields import LAYER_KEYS
from geo_biomass.inputs.legends import read_legend
from geo_biomass.inputs.paths import existing_path
from geo_biomass.inputs.reading import LayerUse, Reading
from geo_biomass.spatial.layers import AnyLayer, Grid, RasterLayer, VectorLayer


def open_layer(given: Any, kind: str, reading: Reading, key: str) -> AnyLayer:
    keys = {str(k).lower(): v for k, v in given.items()} if isinstance(given, Mapping) else {"path": given}
    for name in keys.keys() - LAYER_KEYS:
        raise InputError(f"unknown key {name!r}. {suggestion(name, LAYER_KEYS)}")
    source, name = keys["path"], key
    if isinstance(source, str | os.PathLike):
        source = existing_path(source, reading)
        reading.files.append(source)
        name = source.name
    layer: AnyLayer
    if isinstance(source, RasterLayer | VectorLayer):
        layer = source
    elif hasattr(source, "dims") or getattr(source, "suffix", "") in (".tif", ".tiff", ".asc", ".nc"):
        layer = _raster(source, name, keys, reading)
    else:
        layer = _vector(source, name, keys, reading)
    role: Any = (
        kind if kind in ("zones", "classes") else "values" if isinstance(layer, RasterLayer) else "features"
    )
    reading.layers.append(LayerUse(key, role, layer, keys.get("credit", "")))
    return layer


class _Cells:
    def __init__(self, array: Any) -> None:
        self.array, self.dtype = array, array.dtype

    def read(self, row: int, column: int, height: int, width: int) -> Any:
        return np.ascontiguousarray(self.array[row : row + height, column : column + width])


def _raster(source: Any, name: str, keys: dict[str, Any], reading: Reading) -> RasterLayer:
    import rasterio
    from pyproj import CRS

    from geo_biomass.inputs.file_cells import FileCells

    legend = read_legend(keys["legend"], reading) if "legend" in keys else None
    cells: Any
    if hasattr(source, "dims"):
        import rioxarray  # noqa: F401

        source = source.squeeze([d for d in source.dims[:-2]])
        grid = Grid(CRS(keys.get("crs") or source.rio.crs), source.rio.transform(), *source.shape[::-1])
        cells, nodata = _Cells(source.values), source.rio.nodata
    else:
        with rasterio.open(source) as d:
            grid = Grid(CRS(keys.get("crs") or d.crs), d.transform, d.width, d.height, d.block_shapes[0])
            cells, nodata = (
                FileCells(name, str(source), d.driver, keys.get("band", 1), np.dtype(d.dtypes[0])),
                d.nodata,
            )
    blanks = tuple(float(v) for v in (nodata, keys.get("nodata")) if v is not None and v == v)
    return RasterLayer(name, grid, cells, blanks, legend=legend)


def _vector(source: Any, name: str, keys: dict[str, Any], reading: Reading) -> VectorLayer:
    import geopandas as gpd
    import shapely

    if isinstance(source, os.PathLike):
        frame = gpd.read_file(source, layer=keys.get("layer"), where=keys.get("where"))
    elif isinstance(source, gpd.GeoDataFrame):
        frame = source.copy()
    else:
        frame = gpd.GeoDataFrame(geometry=source if isinstance(source, gpd.GeoSeries) else [source])
    if "crs" in keys:
        frame = frame.set_crs(keys["crs"], allow_override=True)
    frame = frame.reset_index(drop=True)
    frame.geometry = shapely.make_valid(
        shapely.force_2d(frame.geometry.values), method="structure", keep_collapsed=False
    )
    if "id" in keys:
        frame[keys["id"]] = frame[keys["id"]].astype(str)
    texts = map(str, frame[keys["field"]].unique()) if "field" in keys else ()
    legend = read_legend(keys["legend"], reading, texts) if "legend" in keys else None
    return VectorLayer(name, frame, keys.get("field"), keys.get("id"), legend)
