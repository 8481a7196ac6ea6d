"""The region and its site, as layers, a table and a map."""

from __future__ import annotations

import geopandas as gpd
import shapely

from geo_biomass.core.exhibits import Column, GisLayer, Map, Table
from geo_biomass.core.figures import Figure
from geo_biomass.spatial.geodesy.buffers import LON_LAT
from geo_biomass.spatial.geodesy.shapes import reproject

_COLUMNS = {
    "name": Column("The project's name"),
    "radius_km": Column("Geodesic distance from the site to the region's edge", "km"),
    "area_ha": Column("Area on the WGS84 ellipsoid, sea included", "ha"),
}


def region_layer(region: shapely.Geometry, radius: Figure, area: Figure, name: str) -> GisLayer:
    facts = {"name": [name], "radius_km": [radius.value], "area_ha": [area.value]}
    frame = gpd.GeoDataFrame(facts, geometry=[region], crs=LON_LAT)
    return GisLayer("project_region", "Project region", frame, _COLUMNS, is_boundary=True, is_reach=True)


def region_table(region: GisLayer) -> Table:
    return Table(region.name, region.title, region.frame.drop(columns="geometry"), _COLUMNS)


def region_map(region: GisLayer, site: GisLayer, radius: Figure) -> Map:
    return Map("project_region", f"Project region: {radius.value:g} km around the site", region, (site,))


def site_layer(site: gpd.GeoDataFrame, name: str) -> GisLayer:
    parts = shapely.get_parts(shapely.union_all(reproject(site.geometry.values, site.crs, LON_LAT)))
    dimensions = shapely.get_dimensions(parts)
    shape = shapely.union_all(parts[dimensions == dimensions.max()])  # a shapefile holds one kind of shape
    frame = gpd.GeoDataFrame({"name": [name]}, geometry=[shape], crs=LON_LAT)
    return GisLayer("project_region_site", "Site", frame, {"name": _COLUMNS["name"]})
