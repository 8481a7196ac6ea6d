"""The findings on how each haul was measured, and on where it starts."""

import shapely

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.haul.measure import PLANT, Haul, Leg, legs_of
from geo_biomass.analyses.haul.settings import Settings
from geo_biomass.analyses.project_region import km_beyond
from geo_biomass.core.findings import Rule, Status
from geo_biomass.core.ledger import Ledger, judged_by_evidence
from geo_biomass.core.names import listing
from geo_biomass.core.results import Result
from geo_biomass.core.units import M_PER_KM, readable
from geo_biomass.spatial.geodesy.buffers import LON_LAT, distances_m
from geo_biomass.spatial.geodesy.shapes import reproject
from geo_biomass.spatial.travel.routes import Route

INSIDE_REGION = Rule("TOOL16 para 16(d)", "Every source lies in the project region, whose surplus is tested.")
AT_THE_SITE = Rule("plant and site", "The plant is at the site of the project region.")
NEAR_ENOUGH = Rule("implausible size", "No source lies over 2,000 km from its destination.")
DISTANCE = Rule("haul distance", "Every source has a plausible distance, by road or by the detour factor.")

_FURTHEST_KM = 2000
_SAME_SITE_KM = 2
_USUAL_OFF_ROAD_KM = 4  # both ends, at the default of `max_off_road_km`
SUSPECT_DETOUR = 3  # a way this many times the straight line suggests a gap in the road layer


def check(settings: Settings, study: Study) -> None:
    legs_of(settings, study)


def judge(settings: Settings, hauls: list[Haul], study: Study, ledger: Ledger) -> None:
    for haul in hauls:
        ledger.note(DISTANCE, *_how_measured(settings, haul), haul.leg.source)
    if far := [haul.leg.source for haul in hauls if haul.leg.geodesic_m > _FURTHEST_KM * M_PER_KM]:
        message = f"A haul of over {_FURTHEST_KM:,} km from {listing(far)} is implausible. Check lon and lat."
        ledger.note(NEAR_ENOUGH, "warning", message)
    if region := study.results.get("project_region"):
        _judge_plant(ledger, hauls, region)
        _flag_sources_outside(ledger, [haul.leg for haul in hauls], region)


def _how_measured(settings: Settings, haul: Haul) -> tuple[Status, str]:
    leg, route = haul.leg, haul.route
    if leg.geodesic_m == 0:
        return "pass", f"The source is at its destination, {leg.to}."
    if haul.way:
        return _by_road(settings, leg, haul.way)
    if route and settings.detour_factor is None:
        remedy = "It has no distance. Mend the road layer, or give a `detour_factor` to fall back on."
        return "fail", f"{_why_not_reached(settings, leg, route)} {remedy}"
    taken = f"The distance is the straight line times {settings.detour_factor:g}."
    if route:
        return "warning", f"{_why_not_reached(settings, leg, route)} {taken}"
    claim = "a reference trip confirms that factor"
    status, message = judged_by_evidence(settings.evidence.detour_factor, claim, "evidence.detour_factor")
    return status, f"{taken} {message}"


def _by_road(settings: Settings, leg: Leg, way: Route) -> tuple[Status, str]:
    off_road_km = (way.to_road_m + way.from_road_m) / M_PER_KM
    one_way_km = way.along_m / M_PER_KM + off_road_km
    found = f"{leg.source} is {readable(one_way_km)} km from {leg.to}, {off_road_km:.2f} km of it off road."
    if (detour := one_way_km * M_PER_KM / leg.geodesic_m) > SUSPECT_DETOUR:
        roads = ", ".join(layer.name for layer in settings.roads)
        return (
            "warning",
            f"{found} That is {detour:.1f} times the straight line. Look for a gap in {roads} on the map.",
        )
    if off_road_km > max(_USUAL_OFF_ROAD_KM, one_way_km / 4):
        return (
            "warning",
            f"{found} That part is a straight line, and so too short. Add its roads to the layer.",
        )
    return "pass", found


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


def _flag_sources_outside(ledger: Ledger, legs: list[Leg], region: Result) -> None:
    beyond_km = km_beyond(region, shapely.points([leg.origin for leg in legs]), LON_LAT)
    for leg, km in zip(legs, beyond_km, strict=True):
        if km > 0:
            message = (
                f"{leg.source} lies {readable(km)} km outside the project region. A surplus in the region "
                "says nothing of residues from there: show their fate separately, or class them as B4."
            )
            ledger.note(INSIDE_REGION, "warning", message, leg.source)


def _judge_plant(ledger: Ledger, hauls: list[Haul], region: Result) -> None:
    plant, site = (
        next(haul.leg.destination for haul in hauls if haul.leg.to == PLANT),
        region.layer("project_region_site"),
    )
    shapes = reproject(site.geometry.values, site.crs, LON_LAT)
    apart_km = float(distances_m(shapely.points([plant]), LON_LAT, shapes, LON_LAT)[0]) / M_PER_KM
    if apart_km > _SAME_SITE_KM:
        message = (
            f"`plant` lies {readable(apart_km)} km from the site of [project_region], so the hauls and the surplus are "
            "of two places. Correct one, or leave `plant` out."
        )
        ledger.note(AT_THE_SITE, "warning", message)
