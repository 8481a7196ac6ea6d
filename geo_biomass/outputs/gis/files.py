"""All the GIS files of one result."""

from pathlib import Path

from geo_biomass.core.exhibits import GisLayer, GisRaster
from geo_biomass.core.results import Result
from geo_biomass.outputs import symbology
from geo_biomass.outputs.crs import output_crs
from geo_biomass.outputs.display import footnotes
from geo_biomass.outputs.gis.attributes import attributes_of
from geo_biomass.outputs.gis.geopackage import write_geopackage
from geo_biomass.outputs.gis.kml import write_kml
from geo_biomass.outputs.gis.placing import in_crs
from geo_biomass.outputs.gis.shapefile import write_shapefile
from geo_biomass.outputs.tables import dictionary_rows, write_csv
from geo_biomass.outputs.text import file_stem


def write_layers(result: Result, folder: Path, crs: str | None) -> list[list[str]]:
    """Returns the rows of the field dictionary."""
    dictionary = []
    for layer in result.layers:
        stem, about = file_stem(layer.name), _about(layer, result)
        colours = symbology.of_layer(layer, _value_range(layer, result))
        placed = in_crs(layer, output_crs(crs)) if crs else layer
        dictionary += write_geopackage(placed, colours, about, folder / f"{stem}.gpkg")
        dictionary += write_shapefile(placed, colours, about, folder / f"{stem}.shp")
        if layer.is_boundary:
            write_kml(layer, about, folder / f"{stem}.kml")
        attributes = attributes_of(layer)
        if len(attributes.columns) and layer.name not in [table.name for table in result.tables]:
            write_csv(attributes, folder / f"{stem}.csv")
            dictionary += dictionary_rows(f"{stem}.csv", {name: name for name in attributes}, layer.columns)
    return dictionary


def write_rasters(result: Result, folder: Path) -> list[list[str]]:
    """Returns the rows of the field dictionary: one for each raster, and one for each of its classes."""
    from geo_biomass.outputs.gis.rasters import write_geotiff, write_netcdf

    dictionary = []
    for raster in result.rasters:
        # QGIS takes `x.qml` as the style of both `x.shp` and `x.tif`, so a raster gives way to a layer.
        is_shared = raster.name in [layer.name for layer in result.layers]
        path = folder / f"{file_stem(raster.name)}.tif"
        style_path = path.with_name(f"{path.stem}_raster.qml") if is_shared else path.with_suffix(".qml")
        colours = symbology.of_raster(raster, _value_range(raster, result))
        write_geotiff(raster, colours, _about(raster, result), path, style_path)
        dictionary.append([path.name, "band 1", raster.unit, raster.title, raster.name])
        dictionary += [[path.name, f"code {c}", "", name, ""] for c, name in (raster.classes or {}).items()]
    if result.dataset is not None:
        path = folder / f"{file_stem(result.analysis)}.nc"
        write_netcdf(result.dataset, path)
        for name, variable in result.dataset.data_vars.items():
            unit, title = (variable.attrs.get(key, "") for key in ("units", "long_name"))
            dictionary.append([path.name, str(name), unit, title, str(name)])
    return dictionary


def _about(exhibit: GisLayer | GisRaster, result: Result) -> str:
    """What travels with the file. The first line is its title."""
    note = exhibit.note if isinstance(exhibit, GisLayer) else ""
    return "\n".join(dict.fromkeys(filter(None, [exhibit.title, note, *footnotes(result)])))


def _value_range(exhibit: GisLayer | GisRaster, result: Result) -> tuple[float, float] | None:
    """That of the exhibit's map, so that the file opens in the same colours."""
    ranges = {_colouring(map_.fill): map_.value_range for map_ in reversed(result.maps) if map_.fill}
    return ranges.get(_colouring(exhibit))


def _colouring(exhibit: GisLayer | GisRaster) -> tuple[str, str | None]:
    return exhibit.name, exhibit.colour_by if isinstance(exhibit, GisLayer) else "band 1"
