"""A raster's legend, which may be its own attribute table."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import rasterio.shutil
from rasterio.io import MemoryFile

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files.formats import Dataset
from geo_biomass.inputs.files.paths import local_path
from geo_biomass.inputs.layers.rasters.file_cells import GDAL_ERRORS, damaged, gdal_guard
from geo_biomass.inputs.layers.rasters.vetting import vetted_files
from geo_biomass.inputs.layers.request import LayerRequest
from geo_biomass.inputs.legends import code_key, legend_from_table, read_legend
from geo_biomass.inputs.legends.attribute_tables import (
    Table,
    is_attribute_table,
    read_attribute_table,
    table_in_xml,
)
from geo_biomass.spatial.layers import Legend


def legend_of(source: Any, request: LayerRequest) -> Legend | None:
    """As for polygons, `field` names the column that holds the classes, or the codes of a further `legend`."""
    given, reading = request.legend, request.reading
    datasets = source if isinstance(source, list) else []
    path = local_path(given, reading) if isinstance(given, str | os.PathLike) else None
    is_itself = path is not None and any(path.name in (request.name, d.path.name) for d in datasets)
    if request.field is None and not is_itself:
        return None if given is None else read_legend(given, reading)
    if path and not is_itself and path.is_file() and is_attribute_table(path, reading):
        return legend_from_table(read_attribute_table(path, reading), path.name, request.field)
    table = [row for dataset in datasets for row in _own_table(dataset, request)]
    if not table:
        raise InputError(
            f"{request.name} is a raster with no attribute table, to which `{'legend' if is_itself else 'field'}` "
            "cannot apply. Remove that, and give a legend of its codes."
        )
    own = legend_from_table(table, request.name, request.field)
    if given is None or is_itself:
        return own
    further = read_legend(given, reading, set(own.classes.values()))
    classes = {code: further.classes.get(code_key(text)) for code, text in own.classes.items()}
    remedy = f"The codes stand for its attribute table's {request.field}. {further.remedy}"
    listed = {code: class_ for code, class_ in classes.items() if class_}
    return replace(further, name=f"{request.field} under {further.name}", classes=listed, remedy=remedy)


def _own_table(dataset: Dataset, request: LayerRequest) -> Table:
    band = request.band if isinstance(request.band, int) else 1
    sides = [Path(f"{dataset.path}{ending}") for ending in (".vat.dbf", ".VAT.DBF", ".aux.xml")]
    for side in filter(Path.is_file, sides):
        if table := read_attribute_table(side, request.reading, band):
            return table
    if dataset.driver == "VRT":
        return table_in_xml(dataset.path.read_bytes(), dataset.path.name, band)
    if dataset.driver not in ("HFA", "GTiff"):
        return []
    vetted_files(dataset, request)
    try:  # rasterio has no call for a table inside the file, but a VRT of the file repeats it
        with (
            gdal_guard(False),
            rasterio.open(dataset.path, driver=dataset.driver) as opened,
            MemoryFile() as copy,
        ):
            rasterio.shutil.copy(opened, copy.name, "VRT")
            return table_in_xml(copy.read(), dataset.path.name, band)
    except GDAL_ERRORS as error:
        raise damaged(dataset.path.name, error) from None
