"""All the GIS files of a run. Each is read back as soon as it is written."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pyproj import CRS

from geo_biomass.core.exhibits import GisLayer, GisRaster
from geo_biomass.core.results import Result
from geo_biomass.outputs import symbology
from geo_biomass.outputs.attributes import attributes_of
from geo_biomass.outputs.credits import credit_line
from geo_biomass.outputs.crs import output_crs
from geo_biomass.outputs.gis.checking import written_whole
from geo_biomass.outputs.gis.geopackage import write_geopackage
from geo_biomass.outputs.gis.kml import write_kml
from geo_biomass.outputs.gis.placing import in_crs
from geo_biomass.outputs.gis.qgis_project import Entry, write_qgis_project
from geo_biomass.outputs.gis.shapefile import write_shapefile
from geo_biomass.outputs.gis.styles import raster_style
from geo_biomass.outputs.symbology import Symbology
from geo_biomass.outputs.tables import dictionary_rows, write_csv
from geo_biomass.outputs.text import file_stem
from geo_biomass.spatial.threads import Start

Rows = list[list[str]]


def write_gis_files(
    results: Sequence[Result], folder: Path, title: str, crs: str | None, start: Start = operator.call
) -> dict[str, Rows]:
    """Returns each analysis's rows of the field dictionary. Writing each vast raster is a task for `start`."""
    chosen = output_crs(crs) if crs else None
    written = [_Files(result, folder, symbology.scheme_of(result)) for result in results]
    for files in written:
        for layer in files.result.layers:
            files.write_layer(layer, chosen)
        for raster in files.result.rasters:
            files.write_raster(raster)
        files.write_dataset()
    if groups := [(files.result, files.entries) for files in written if files.entries]:
        write_qgis_project(groups, title, chosen, folder / "project.qgz")
    for task in (task for files in written for task in files.put_off):
        start(task)
    return {files.result.analysis: files.dictionary for files in written}


@dataclass
class _Files:
    """Writes one result's files, and keeps what the field dictionary and the QGIS project need of them."""

    result: Result
    folder: Path
    scheme: symbology.Scheme
    dictionary: Rows = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    put_off: list[Callable[[], None]] = field(default_factory=list)

    def write_layer(self, layer: GisLayer, crs: CRS | None) -> None:
        stem, about, colours = file_stem(layer.name), self._about(layer), self._colours(layer)
        placed = in_crs(layer, crs) if crs else layer
        with written_whole(path := self.folder / f"{stem}.gpkg", placed):
            rows, style = write_geopackage(placed, colours, about, path)
        self.entries.append(Entry(layer, path.name, CRS(placed.frame.crs), style, len(colours.swatches)))
        with written_whole(path := self.folder / f"{stem}.shp", placed):
            self.dictionary += rows + write_shapefile(placed, colours, about, path)
        if layer.is_boundary:
            with written_whole(path := self.folder / f"{stem}.kml", layer):
                write_kml(layer, about, path)
        attributes = attributes_of(layer)
        if len(attributes.columns) and layer.name not in [table.name for table in self.result.tables]:
            write_csv(attributes, self.folder / f"{stem}.csv")
            fields = {name: name for name in attributes.columns}
            self.dictionary += dictionary_rows(f"{stem}.csv", fields, layer.columns)

    def write_raster(self, raster: GisRaster) -> None:
        from geo_biomass.outputs.gis.rasters import is_packed, write_geotiff

        # QGIS takes `x.qml` as the style of both `x.shp` and `x.tif`, so a raster gives way to a layer.
        is_shared = raster.name in [layer.name for layer in self.result.layers]
        path, colours = self.folder / f"{file_stem(raster.name)}.tif", self._colours(raster)
        style_path = path.with_name(f"{path.stem}_raster.qml") if is_shared else path.with_suffix(".qml")
        about = self._about(raster)

        def write() -> None:
            with written_whole(path, raster):
                write_geotiff(raster, colours, about, path, style_path)

        if is_packed(raster):
            self.put_off.append(write)
        else:
            write()
        crs, style = CRS(raster.data.rio.crs), raster_style(colours, about)
        self.entries.append(Entry(raster, path.name, crs, style, len(colours.swatches)))
        self.dictionary.append([path.name, "band 1", raster.unit, raster.title, raster.name])
        self.dictionary += [
            [path.name, f"code {c}", "", name, ""] for c, name in (raster.classes or {}).items()
        ]

    def write_dataset(self) -> None:
        if (dataset := self.result.dataset) is None:
            return
        from geo_biomass.outputs.gis.rasters import write_netcdf

        path = self.folder / f"{file_stem(self.result.analysis)}.nc"
        write_netcdf(dataset, path)
        for name, variable in dataset.data_vars.items():
            unit, title = (variable.attrs.get(key, "") for key in ("units", "long_name"))
            self.dictionary.append([path.name, str(name), unit, title, str(name)])

    def _about(self, exhibit: GisLayer | GisRaster) -> str:
        """What travels with the file, which may be passed on alone. The first line is its title."""
        note = exhibit.note if isinstance(exhibit, GisLayer) else ""
        lines = [exhibit.title, note, self.result.caveat.replace("`", ""), credit_line(self.result)]
        return "\n".join(dict.fromkeys(filter(None, lines)))

    def _colours(self, exhibit: GisLayer | GisRaster) -> Symbology:
        """With the range of the exhibit's map, so that the file opens in the same colours."""
        ranges = {_colouring(map_.fill): map_.value_range for map_ in reversed(self.result.maps) if map_.fill}
        return symbology.of_exhibit(exhibit, ranges.get(_colouring(exhibit)), self.scheme)


def _colouring(exhibit: GisLayer | GisRaster) -> tuple[str, str | None]:
    return exhibit.name, exhibit.colour_by if isinstance(exhibit, GisLayer) else "band 1"
