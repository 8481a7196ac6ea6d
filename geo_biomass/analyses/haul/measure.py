"""Where each haul starts and ends, and its way along the roads."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.haul.settings import Settings, Source, centre_of
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.names import fold, suggestion
from geo_biomass.core.units import M_PER_KM
from geo_biomass.spatial.geodesy.buffers import GEOD
from geo_biomass.spatial.geodesy.shapes import reproject
from geo_biomass.spatial.travel.routes import Route, road_network, shortest_routes

PLANT = "plant"


@dataclass(frozen=True)
class Leg:
    source: str
    to: str
    origin: tuple[float, float]
    destination: tuple[float, float]

    @property
    def geodesic_m(self) -> float:
        return float(GEOD.inv(*self.origin, *self.destination)[2])


@dataclass(frozen=True)
class Haul:
    leg: Leg
    method: Literal["road", "detour_factor", "not_reached"]
    route: Route | None  # what the search of the roads found, which may be no way at all

    @property
    def way(self) -> Route | None:
        """The way by road, if the haul takes one."""
        return self.route if self.method == "road" and self.leg.geodesic_m else None


def hauls_of(settings: Settings, legs: list[Leg]) -> list[Haul]:
    hauls = []
    for leg, route in zip(legs, _routes_of(settings, legs), strict=True):
        if route and (leg.geodesic_m == 0 or math.isfinite(route.along_m)):
            hauls.append(Haul(leg, "road", route))
        else:
            hauls.append(
                Haul(leg, "not_reached" if settings.detour_factor is None else "detour_factor", route)
            )
    return hauls


def _routes_of(settings: Settings, legs: list[Leg]) -> list[Route | None]:
    if not settings.roads:
        return [None] * len(legs)
    first, *others = (layer.frame for layer in settings.roads)
    lines = [first.geometry.values, *(reproject(f.geometry.values, f.crs, first.crs) for f in others)]
    network = road_network(
        np.concatenate([np.asarray(part) for part in lines]), first.crs, settings.road_gap_m
    )
    origins, destinations = (
        np.array([leg.origin for leg in legs]),
        np.array([leg.destination for leg in legs]),
    )
    return list(shortest_routes(network, origins, destinations, settings.max_off_road_km * M_PER_KM))


def _plant(settings: Settings, study: Study) -> tuple[float, float]:
    if settings.plant is not None:
        several = f"{settings.where} plant: {settings.plant.name} has several points. Pick one with `where`."
        if len(settings.plant.frame) > 1:
            raise InputError(several.replace("points", "features"))
        return centre_of(settings.plant.frame.geometry, several)
    if (region := study.results.get("project_region")) is not None:
        site = region.layer("project_region_site")
    elif (section := study.sections.get("project_region")) is not None:
        site = section.place_of_site(study).frame  # type: ignore[attr-defined]
    else:
        site = None
    if site is None or list(site.geom_type) != ["Point"]:
        raise InputError(
            f"{settings.where}: no `plant` is given, and [project_region] has no single point to stand for it. "
            "Add `plant = { lon = 32.6, lat = 0.3 }` with your own coordinates, or name its layer."
        )
    return centre_of(site.geometry, "")


def legs_of(settings: Settings, study: Study) -> list[Leg]:
    plant, problems = _plant(settings, study), Problems()
    by_name = {fold(source.name): source for source in settings.sources}
    legs = []
    for source in settings.sources:
        with problems.gathered(source.where):
            onward = _onward(source, by_name)
            to, destination = (onward.name, (onward.lon, onward.lat)) if onward else (PLANT, plant)
            legs.append(Leg(source.name, to, (source.lon, source.lat), destination))
    problems.raise_if_any()
    return legs


def _onward(source: Source, by_name: dict[str, Source]) -> Source | None:
    """The source to which this one delivers, if not to the plant."""
    if not source.to or (fold(source.to) == PLANT and PLANT not in by_name):
        return None
    if fold(source.to) not in by_name:
        names = [PLANT, *(other.name for other in by_name.values() if other is not source)]
        raise InputError(f"`to` is {source.to!r}, which is not a source. {suggestion(source.to, names)}")
    place: Source | None = source
    for _ in by_name:
        if place is None or (place := by_name.get(fold(place.to or ""))) is None:
            return by_name[fold(source.to)]
    raise InputError(f"the hauls from {source.name!r} go round in a circle. Leave `to` out of the last one.")
