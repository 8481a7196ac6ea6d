"""Rasters: opened from files or a DataArray, turned north up, and checked on a sample of their cells."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from geo_biomass.inputs.layers.rasters.grids import check_place, north_up, within_180
from geo_biomass.inputs.layers.rasters.no_data import with_undeclared_no_data
from geo_biomass.inputs.layers.rasters.samples import checked_as_classes, sample_of
from geo_biomass.inputs.layers.rasters.tiles import mosaic
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.legends import read_legend
from geo_biomass.spatial.layers import RasterLayer


def open_raster(source: Any, request: LayerRequest) -> RasterLayer:
    """`source` is a list of `Dataset`s, a remote address or a DataArray. Only a sample of cells is read."""
    request.refuse_keys("a raster", "field", "id", "where", "encoding")
    legend = None if request.legend is None else read_legend(request.legend, request.reading)
    if hasattr(source, "dims"):  # each loads its own library, xarray or rasterio
        from geo_biomass.inputs.layers.rasters.arrays import from_array

        tiles = [from_array(source, legend, request)]
    else:
        from geo_biomass.inputs.layers.rasters.files import from_files

        tiles = from_files(source, legend, request)
    layer = mosaic([north_up(tile, request) for tile in tiles], request)
    check_place(layer.grid, request)
    layer = replace(within_180(layer, request), name=request.name, legend=legend)
    sample = sample_of(layer)
    layer = with_undeclared_no_data(layer, sample, request)
    return checked_as_classes(layer, sample, request) if request.kind == "classes" or legend else layer
