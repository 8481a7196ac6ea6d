"""Rasters: opened from files or a DataArray, turned north up, and checked on a sample of their cells."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from geo_biomass.inputs.layers.rasters.attribute_tables import legend_of
from geo_biomass.inputs.layers.rasters.files import from_files
from geo_biomass.inputs.layers.rasters.grids import in_place, north_up, within_180
from geo_biomass.inputs.layers.rasters.no_data import undeclared_no_data, without
from geo_biomass.inputs.layers.rasters.samples import checked_as_classes, sample_of
from geo_biomass.inputs.layers.rasters.tiles import mosaic, with_fills_seen_through
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.spatial.layers import RasterLayer


def open_raster(source: Any, request: LayerRequest) -> RasterLayer:
    """`source` is a list of `Dataset`s, or a DataArray. Only a sample of cells is read."""
    request.refuse_keys("a raster", "id", "where", "geometry", "encoding")
    legend = legend_of(source, request)
    if hasattr(source, "dims"):
        from geo_biomass.inputs.layers.rasters.arrays import from_array  # xarray is slow to load

        tiles = [from_array(source, legend, request)]
    else:
        tiles = from_files(source, legend, request)
    layer = replace(
        mosaic([north_up(tile, request) for tile in tiles], request), name=request.name, legend=legend
    )
    layer = in_place(layer, request)
    sample = sample_of(layer)
    fills = undeclared_no_data(layer, sample, request)
    layer = without(within_180(with_fills_seen_through(layer, fills), request), fills)
    if request.kind != "classes" and not legend:
        return layer
    # NetCDF often holds its scale as float32, in which 0.1 would leave no code whole.
    is_rounded = float(np.float32(layer.scale)) == layer.scale
    scale = float(str(np.float32(layer.scale))) if is_rounded else layer.scale
    return checked_as_classes(replace(layer, scale=scale), sample, request)
