"""GeoPackages, with the style and the field descriptions inside."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import geopandas as gpd
import pyogrio
import shapely

from geo_biomass.core.exhibits import GisLayer
from geo_biomass.core.text import printable
from geo_biomass.outputs.archives import FIXED_TIME
from geo_biomass.outputs.attributes import (
    dimension_of,
    only,
    shapes_of,
    single_parts,
    storable_attributes,
)
from geo_biomass.outputs.gis.shapefile import GEOMETRY_TYPES
from geo_biomass.outputs.gis.styles import layer_style
from geo_biomass.outputs.symbology import Symbology
from geo_biomass.outputs.tables import dictionary_rows
from geo_biomass.outputs.text import distinct

_TIMESTAMP = f"{FIXED_TIME:%Y-%m-%dT%H:%M:%S}.000Z"
_VERSION = "1.2"  # later ones make the GDAL in long-term releases of QGIS warn
_SCHEMA_EXTENSION = "http://www.geopackage.org/spec120/#extension_schema"
_TABLES = """
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME);
CREATE TABLE IF NOT EXISTS gpkg_data_columns (
    table_name TEXT NOT NULL, column_name TEXT NOT NULL, name TEXT, title TEXT, description TEXT,
    mime_type TEXT, constraint_name TEXT,
    CONSTRAINT pk_gdc PRIMARY KEY (table_name, column_name), CONSTRAINT gdc_tn UNIQUE (table_name, name));
CREATE TABLE IF NOT EXISTS gpkg_data_column_constraints (
    constraint_name TEXT NOT NULL, constraint_type TEXT NOT NULL, value TEXT, min NUMERIC,
    min_is_inclusive BOOLEAN, max NUMERIC, max_is_inclusive BOOLEAN, description TEXT,
    CONSTRAINT gdcc_ntv UNIQUE (constraint_name, constraint_type, value));
"""


def write_geopackage(
    layer: GisLayer, symbology: Symbology, about: str, path: Path
) -> tuple[list[list[str]], str]:
    """Returns the rows of its field dictionary, and its style."""
    attributes = storable_attributes(layer)
    names = distinct(map(printable, attributes.columns), reserved=("fid", "geom", "geometry"))
    fields = dict(zip(attributes.columns, names, strict=True))
    shapes = shapes_of(layer)
    dimension = dimension_of(shapes)
    is_mixed = (shapely.get_dimensions(single_parts(shapes)[0]) != dimension).any()
    shapes = shapes if is_mixed else only(shapes, dimension)
    with _fixed_clock():
        pyogrio.write_dataframe(
            gpd.GeoDataFrame(attributes.rename(columns=fields), geometry=shapes, crs=layer.frame.crs),
            path,
            layer=path.stem,
            driver="GPKG",
            geometry_type="Unknown" if is_mixed else GEOMETRY_TYPES[dimension],
            dataset_options={"VERSION": _VERSION},
            layer_options={"DESCRIPTION": printable(about)},
        )
    dictionary = dictionary_rows(path.name, fields, layer.columns)
    style = layer_style(layer, symbology, dimension, fields, about)
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(_TABLES)
        _add_style(database, path.stem, style)
        _add_descriptions(database, path.stem, dictionary)
    return dictionary, style


@contextmanager
def _fixed_clock() -> Iterator[None]:
    before = pyogrio.get_gdal_config_option("OGR_CURRENT_DATE")
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": _TIMESTAMP})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": before})


def _add_style(database: sqlite3.Connection, table: str, style: str) -> None:
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, last_change, srs_id) "
        "VALUES ('layer_styles', 'attributes', 'layer_styles', ?, 0)",
        (_TIMESTAMP,),
    )
    # QGIS finds the style only if the schema is the empty string, and not NULL.
    database.execute(
        "INSERT INTO layer_styles VALUES (1, '', '', ?, 'geom', 'default', ?, '', 1, '', '', NULL, ?)",
        (table, style, _TIMESTAMP),
    )


def _add_descriptions(database: sqlite3.Connection, table: str, dictionary: list[list[str]]) -> None:
    database.executemany(
        "INSERT INTO gpkg_extensions VALUES (?, NULL, 'gpkg_schema', ?, 'read-write')",
        [(name, _SCHEMA_EXTENSION) for name in ("gpkg_data_columns", "gpkg_data_column_constraints")],
    )
    database.executemany(
        "INSERT INTO gpkg_data_columns (table_name, column_name, description) VALUES (?, ?, ?)",
        [
            (table, field, printable(f"{description} ({unit})" if unit else description))
            for _, field, unit, description, _ in dictionary
        ],
    )
