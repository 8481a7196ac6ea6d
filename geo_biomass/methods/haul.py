"""The distance that the transport equations of TOOL12 and the Thai tool take."""

from typing import Any

from geo_biomass.core.figures import Quantity, equation


@equation("one_way_km", "km", "geodesic distance times the stated detour factor")
def one_way_by_detour(geodesic_km: Quantity, detour_factor: Quantity) -> Any:
    """Distance from the source to its destination."""
    return geodesic_km * detour_factor


@equation("one_way_km", "km", "shortest way by road, with the straight lines to and from it")
def one_way_by_road(road_km: Quantity, off_road_km: Quantity) -> Any:
    """Distance from the source to its destination."""
    return road_km + off_road_km


@equation("return_km", "km", "TOOL16 Box 3")
def return_trip(one_way_km: Quantity) -> Any:
    """Return trip distance between the origin and the destination."""
    return 2 * one_way_km
