"""Whom a map, a GIS file or a report must credit."""

from collections.abc import Sequence

from geo_biomass.core.names import listing
from geo_biomass.core.results import Result

_LAYER_SUFFIXES = (
    ".asc",
    ".fgb",
    ".geojson",
    ".gpkg",
    ".kml",
    ".kmz",
    ".nc",
    ".parquet",
    ".pbf",
    ".shp",
    ".tif",
    ".tiff",
    ".vrt",
    ".zip",
)


def credit_line(result: Result) -> str:
    """The layers' credits, or where none was given, the names of their files."""
    sources = "; ".join(result.credits) or listing(_layer_files([result]))
    return f"Data: {sources}" if sources else ""


def credits_of(results: Sequence[Result]) -> list[str]:
    """For a document: each credit once, and then the files of the layers, since some may have none."""
    credits = dict.fromkeys(credit for result in results for credit in result.credits)
    files = listing(_layer_files(results), most=40)
    return [*credits, *[f"Layers read: {files}."] * bool(files)]


def _layer_files(results: Sequence[Result]) -> list[str]:
    files = (file for result in results for file in result.input_files)
    return list(dict.fromkeys(file.name for file in files if file.suffix.lower() in _LAYER_SUFFIXES))
