"""The distance of each haul, and the findings on how it was measured."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from geo_biomass.analyses.haul.places import Leg
from geo_biomass.analyses.haul.settings import Settings
from geo_biomass.core.figures import Figure
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.units import M_PER_KM, readable
from geo_biomass.methods.haul import one_way_by_detour, one_way_by_road, return_trip
from geo_biomass.spatial.geodesy.shapes import reproject
from geo_biomass.spatial.travel.routes import Route, road_network, shortest_routes

RULE = "haul distance"
SUSPECT_DETOUR = 3  # a way this many times the straight line suggests a gap in the road layer


@dataclass(frozen=True)
class Haul:
    leg: Leg
    method: Literal["road", "detour_factor", "not_reached"]
    route: Route | None = None


def routes_of(settings: Settings, legs: list[Leg]) -> list[Route | None]:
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


def measure(ledger: Ledger, settings: Settings, leg: Leg, route: Route | None) -> Haul:
    straight = _km("geodesic_km", leg.geodesic_m, "geodesic on the WGS84 ellipsoid", "Straight-line distance")
    straight = ledger.add(straight, leg.source)
    if leg.geodesic_m == 0:
        one_way, haul = straight, Haul(leg, "road" if route else "detour_factor")
        ledger.note(RULE, "pass", f"The source is at its destination, {leg.to}.", leg.source)
    elif route and math.isfinite(route.along_m):
        one_way, haul = _by_road(ledger, settings, leg, route), Haul(leg, "road", route)
    elif settings.detour_factor is not None:
        factor = settings.figure("detour_factor", "detour_factor", "", "Road distance over straight line")
        one_way, haul = one_way_by_detour(straight, factor), Haul(leg, "detour_factor")
        taken = f"The distance is the straight line times {factor.value:g}."
        if route:
            ledger.note(RULE, "warning", f"{_why_not_reached(settings, leg, route)} {taken}", leg.source)
        else:
            ledger.note(RULE, "pass", f"{taken} Confirm it on a reference trip.", leg.source)
    else:
        assert route is not None
        remedy = "It has no distance. Mend the road layer, or give a `detour_factor` to fall back on."
        ledger.note(RULE, "fail", f"{_why_not_reached(settings, leg, route)} {remedy}", leg.source)
        return Haul(leg, "not_reached")
    ledger.add(return_trip(ledger.add(one_way, leg.source, symbol="one_way_km")), leg.source)
    return haul


def _km(symbol: str, metres: float, source: str, description: str) -> Figure:
    return Figure(symbol, metres / M_PER_KM, "km", source, description)


def _by_road(ledger: Ledger, settings: Settings, leg: Leg, route: Route) -> Figure:
    roads = ", ".join(layer.name for layer in settings.roads)
    on_road = _km("road_km", route.along_m, f"shortest way along {roads}", "Distance along roads")
    off_road_m = route.to_road_m + route.from_road_m
    off_road = _km("off_road_km", off_road_m, f"geodesics to {roads}", "Distance to and from the roads")
    one_way: Figure = one_way_by_road(ledger.add(on_road, leg.source), ledger.add(off_road, leg.source))
    found = (
        f"{leg.source} is {readable(one_way.value)} km from {leg.to}, {off_road.value:.2f} km of it off road."
    )
    if (detour := one_way.value * M_PER_KM / leg.geodesic_m) > SUSPECT_DETOUR:
        doubt = f"That is {detour:.1f} times the straight line. Look for a gap in {roads} on the map."
        ledger.note(RULE, "warning", f"{found} {doubt}", leg.source)
    else:
        ledger.note(RULE, "pass", found, leg.source)
    return one_way


def _why_not_reached(settings: Settings, leg: Leg, route: Route) -> str:
    for place, off_road_m in ((leg.source, route.to_road_m), (leg.to, route.from_road_m)):
        if off_road_m > settings.max_off_road_km * M_PER_KM:
            return (
                f"The roads do not reach {place}: the nearest is {readable(off_road_m / M_PER_KM)} km away, "
                f"and `max_off_road_km` is {settings.max_off_road_km:g}."
            )
    return (
        f"The roads near {leg.source} do not connect with those near {leg.to}, even across gaps of "
        f"{settings.road_gap_m:g} m (`road_gap_m`)."
    )
