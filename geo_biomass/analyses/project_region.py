"""The project region of TOOL16: all ground within 250 km of the project activity."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import shapely

from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.core.errors import InputError
from geo_biomass.core.exhibits import Column, GisLayer, Map, Table
from geo_biomass.core.figures import Figure
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result
from geo_biomass.core.units import M_PER_KM
from geo_biomass.inputs.model import Model
from geo_biomass.inputs.themes.places import Latitude, Longitude, Site, points_layer
from geo_biomass.inputs.values import Positive
from geo_biomass.methods.defaults import default, published
from geo_biomass.spatial.geodesy.buffers import LARGEST_DISTANCE_M, LON_LAT, distances_m, geodesic_buffer
from geo_biomass.spatial.geodesy.shapes import areas_ha, reproject
from geo_biomass.spatial.layers import VectorLayer

RULE = "TOOL16 para 16(d)"
_SMALLEST_RADIUS_KM = 0.001
_EDGE_TOLERANCE = 2e-6  # of the radius: the drawn outline lies up to half this inside the true one
_COLUMNS = {
    "name": Column("The project's name"),
    "radius_km": Column("Geodesic distance from the site to the region's edge", "km"),
    "area_ha": Column("Area on the WGS84 ellipsoid, sea included", "ha"),
}


class Settings(Model):
    site: Site | None = None
    lon: Longitude | None = None
    lat: Latitude | None = None
    radius_km: Positive | None = None

    def check(self) -> None:
        if (self.lon is None) != (self.lat is None):
            raise InputError("only one of `lon` and `lat` is given. Give both.")
        if self.lon is not None and self.site is not None:
            raise InputError("both `site` and `lon` with `lat` are given. Keep one.")

    def place_of_site(self, study: Study) -> VectorLayer:
        if self.lon is not None and self.lat is not None:
            return points_layer("site", [(self.lon, self.lat)])
        site = self.site or getattr(study.sections.get("strata"), "boundary", None)
        if site is None:
            raise InputError(
                f"{self.where}: no site is given. Add `site = {{ lon = 32.6, lat = 0.3 }}` with your own "
                "coordinates, or name the site's layer in `site`."
            )
        return site

    def radius(self) -> Figure:
        usual = default("TOOL16", "R_region")
        if self.radius_km is None:
            return usual
        return self.figure("radius_km", usual.symbol, usual.unit, usual.description)


def check(settings: Settings, study: Study) -> None:
    settings.place_of_site(study)
    radius_km, largest_km = settings.radius().value, LARGEST_DISTANCE_M / M_PER_KM
    if not _SMALLEST_RADIUS_KM <= radius_km <= largest_km:
        raise InputError(
            f"{settings.where}: the radius is {radius_km:g} km. Give one from {_SMALLEST_RADIUS_KM} to "
            f"{largest_km:g} km, in kilometres, or leave it out to use that of TOOL16."
        )


def compute(settings: Settings, study: Study) -> Result:
    ledger, site = Ledger("project_region"), settings.place_of_site(study).frame
    radius = ledger.add(settings.radius())
    region = geodesic_buffer(site.geometry.values, site.crs, radius.value * M_PER_KM)
    source = f"{RULE}: geodesic buffer of the site, measured on the WGS84 ellipsoid"
    area_ha = areas_ha([region], LON_LAT)[0]
    area = ledger.add(Figure("A_region", area_ha, "ha", source, "Area of the project region"))
    _judge_radius(ledger, radius)

    facts = {"name": [study.project.name], "radius_km": [radius.value], "area_ha": [area.value]}
    frame = gpd.GeoDataFrame(facts, geometry=[region], crs=LON_LAT)
    layer = GisLayer("project_region", "Project region", frame, _COLUMNS, is_boundary=True)
    title = f"Project region: {radius.value:g} km around the site"
    site_layer = _site_layer(site, study.project.name)
    return Result(
        "project_region",
        "Project region",
        ledger.figures,
        ledger.findings,
        headline=(area, radius),
        tables=(Table("project_region", "Project region", frame.drop(columns="geometry"), _COLUMNS),),
        layers=(layer, site_layer),
        maps=(Map("project_region", title, layer, outlines=(site_layer,)),),
    )


def _judge_radius(ledger: Ledger, radius: Figure) -> None:
    defined_km = published("TOOL16", "R_region").value
    if radius.value == defined_km:
        ledger.note(RULE, "pass", f"The project region is all ground within {defined_km:g} km of the site.")
        return
    message = (
        f"The region reaches {radius.value:g} km from the site, but TOOL16 and the Thai tool define it as "
        f"{defined_km:g} km. A surplus shown in it does not meet them. Use {defined_km:g} km, unless your "
        "methodology sets another radius."
    )
    ledger.note(RULE, "warning", message)


def _site_layer(site: gpd.GeoDataFrame, name: str) -> GisLayer:
    parts = shapely.get_parts(shapely.union_all(reproject(site.geometry.values, site.crs, LON_LAT)))
    dimensions = shapely.get_dimensions(parts)
    shape = shapely.union_all(parts[dimensions == dimensions.max()])  # a shapefile holds one kind of shape
    frame = gpd.GeoDataFrame({"name": [name]}, geometry=[shape], crs=LON_LAT)
    return GisLayer("project_region_site", "Site", frame, {"name": _COLUMNS["name"]})


def km_beyond(region: Result, geometries: Any, crs: Any) -> Any:
    """How far each geometry lies outside a project region: 0 inside it and on its edge."""
    beyond_km = distances_m(geometries, crs, region.layer().geometry.values, LON_LAT) / M_PER_KM
    return beyond_km * (beyond_km > region.value("R_region") * _EDGE_TOLERANCE)


ANALYSIS = Analysis("project_region", Settings, compute, check)


@with_keywords_of(ANALYSIS)
def project_region(**settings: Any) -> Result:
    """All ground within 250 km, or `radius_km`, of a point or of a site's polygons (TOOL16 para 16(d)).

    Give `lon` and `lat` in WGS84 degrees, or a layer as `site`. The result has the area `A_region` and the
    layer `project_region`.

    >>> round(project_region(lon=32.6, lat=0.3).value("A_region"), -3)
    19632000.0
    """
    return run_from_keywords(ANALYSIS, settings)
