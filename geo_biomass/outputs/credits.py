"""Whom a map, a GIS file or a report must credit."""

from geo_biomass.core.names import listing
from geo_biomass.core.results import Result

_LAYER_SUFFIXES = (".asc", ".geojson", ".gpkg", ".kml", ".kmz", ".shp", ".tif", ".tiff", ".vrt", ".zip")


def credit_line(result: Result) -> str:
    """The layers' credits, or where none was given, the names of their files."""
    layers = (file.name for file in result.input_files if file.suffix.lower() in _LAYER_SUFFIXES)
    sources = "; ".join(result.credits) or listing(dict.fromkeys(layers))
    return f"Data: {sources}" if sources else ""
