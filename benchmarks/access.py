"""Accessible extents: land cover within 500 m of a road and in no reserve, by district."""

import geopandas as gpd
import numpy as np
import shapely

from benchmarks import peers
from benchmarks.country import UTM, Country
from benchmarks.harness import Row, faster, timed, timed_once
from geo_biomass.inputs.layers.opening import open_layer
from geo_biomass.inputs.reading import Reading
from geo_biomass.spatial.overlay import overlay
from geo_biomass.spatial.reach import Reach

DISTANCE_M = 500
_FLATTENING = 1 / 298.257223563  # of WGS84, whose equatorial radius is that of exactextract's sphere


def rows(scale):
    country = Country(scale)
    zones, roads, reserves = (
        gpd.read_file(path) for path in (country.zones(), country.roads(), country.reserves())
    )
    segments = int((shapely.get_num_coordinates(roads.geometry) - 1).sum())
    ours_s, ours_ha = timed(lambda: _accessible_ha(zones, roads, reserves, country.cover()))
    cutting_s, accessible = timed_once(lambda: _accessible_polygons(zones, roads, reserves))
    extracting_s, _, theirs_m2 = peers.fastest_exactextract(accessible, country.cover())
    work = f"Accessible extents with {segments:,} road segments and {len(reserves):,} reserves"
    yield faster(work, ours_s, cutting_s + extracting_s, "GeoPandas and exactextract", 10)
    theirs_ha = _on_ellipsoid_ha(accessible, theirs_m2)
    worst = max(abs(ours_ha[name] / area_ha - 1) for name, area_ha in theirs_ha.items())
    whole = abs(ours_ha.sum() / sum(theirs_ha.values()) - 1)
    measured = f"{whole:.3%} in all, {worst:.3%} in the worst zone"
    yield Row("Their difference", measured, "within 0.2 %", worst <= 0.002)


def _accessible_ha(zones, roads, reserves, cover):
    """The overlay that `[fnrb]` makes for its extents, with the reading and checking of its layers."""

    def opened(given, kind):
        return open_layer(given, kind, Reading(), kind)

    layers = {
        "cover": opened(cover, "classes"),
        "reserve": opened(reserves, "polygons"),
        "reach": Reach("roads", ((opened(roads, "features"), DISTANCE_M),)),
    }
    areas = overlay(opened({"path": zones, "id": "name"}, "zones"), layers).areas
    return areas.query("reach == 'inside' and reserve != 'inside'").groupby("zone")["area_ha"].sum()


def _accessible_polygons(zones, roads, reserves):
    near = roads.to_crs(UTM).buffer(DISTANCE_M).union_all()
    open_land = near.difference(reserves.to_crs(UTM).union_all())
    parts = gpd.GeoDataFrame(geometry=shapely.get_parts(open_land), crs=UTM).to_crs(zones.crs)
    return zones.overlay(parts, keep_geom_type=True).dissolve("name", method="coverage").reset_index()


def _on_ellipsoid_ha(zones, spherical_m2):
    """exactextract's sphere is 0.6 % too large here, which has nothing to do with distance."""
    squared = _FLATTENING * (2 - _FLATTENING)
    latitudes = np.radians(shapely.get_y(shapely.centroid(zones.geometry.array)))
    factors = (1 - squared) / (1 - squared * np.sin(latitudes) ** 2) ** 2
    return {
        name: sum(by_code.values()) * factor / 10_000
        for name, by_code, factor in zip(zones["name"], spherical_m2, factors, strict=True)
    }
