"""What must be known of a GeoPackage before OGR opens it."""

import re
import sqlite3
from contextlib import closing
from pathlib import Path

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.files.formats import link_refusal
from geo_biomass.inputs.layers.request import LayerRequest

# These tables and functions open other data sets, or call a service.
_REACHES_OUT = re.compile(
    r"Virtual(OGR|Shape|Text|Dbf|XL|GeoJSON)|ogr_geocode|ogr_datasource|gdal_get_pixel", re.I
)


def check_holds_features(path: Path, request: LayerRequest) -> None:
    # Unless edits are pending, `immutable` keeps SQLite from writing its side files beside the user's data.
    mode = "mode=ro" if path.with_name(f"{path.name}-wal").exists() else "immutable=1"
    try:
        with closing(sqlite3.connect(f"{_uri(path)}?{mode}", uri=True)) as database:
            schema = dict(database.execute("SELECT name, sql FROM sqlite_master WHERE sql IS NOT NULL"))
            is_table = str(schema.get("gpkg_contents")).upper().startswith("CREATE TABLE")
            rows = database.execute("SELECT data_type FROM gpkg_contents") if is_table else ()
            kinds = {kind for (kind,) in rows}
    except sqlite3.Error as error:
        raise InputError(
            f"{request.name} is cut short or damaged ({error}). Download or export it again."
        ) from None
    if any(_REACHES_OUT.search(str(sql)) for sql in schema.values()) and not request.reading.allow_remote:
        raise link_refusal(request.name)
    if "gpkg_contents" not in schema:
        raise InputError(
            f"{request.name} is a database, but not a GeoPackage. Export the layer as a GeoPackage."
        )
    if "features" not in kinds and kinds & {"tiles", "2d-gridded-coverage"}:
        raise InputError(
            f"{request.name} holds a raster, which is not read from a GeoPackage. Export it as a GeoTIFF."
        )


def _uri(path: Path) -> str:
    uri = path.absolute().as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)  # a Windows share
