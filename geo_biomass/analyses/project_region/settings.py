"""The keys of `[project_region]`."""

from __future__ import annotations

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.core.units import M_PER_KM
from geo_biomass.inputs.model import Model, key
from geo_biomass.inputs.themes.places import Latitude, Longitude, Site, points_layer
from geo_biomass.inputs.values import Positive
from geo_biomass.methods.defaults import default
from geo_biomass.spatial.geodesy.buffers import LARGEST_DISTANCE_M
from geo_biomass.spatial.layers import VectorLayer

_SMALLEST_RADIUS_KM = 0.001


class Settings(Model):
    site: Site | None = key(
        "`{ lon, lat }`, or a layer of points, lines or polygons; by default the boundary of [strata]",
        default=None,
    )
    lon: Longitude | None = key("The site's longitude in WGS84, in place of `site`", "degrees", default=None)
    lat: Latitude | None = key("The site's latitude in WGS84, in place of `site`", "degrees", default=None)
    radius_km: Positive | None = key(
        "Geodesic distance from the site's edge; by default 250 (TOOL16 para 16(d))", "km", default=None
    )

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
