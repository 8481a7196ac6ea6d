"""The one-way and return distance of each haul."""

from geo_biomass.analyses.haul.measure import Haul
from geo_biomass.analyses.haul.settings import Settings
from geo_biomass.core.figures import Figure
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.units import M_PER_KM
from geo_biomass.methods.haul import one_way_by_detour, one_way_by_road, return_trip


def calculate(settings: Settings, hauls: list[Haul], ledger: Ledger) -> None:
    for haul in hauls:
        if one_way := _one_way(settings, haul, ledger):
            ledger.add(
                return_trip(ledger.add(one_way, haul.leg.source, symbol="one_way_km")), haul.leg.source
            )


def _one_way(settings: Settings, haul: Haul, ledger: Ledger) -> Figure | None:
    def report_km(symbol: str, metres: float, source: str, description: str) -> Figure:
        return ledger.add(Figure(symbol, metres / M_PER_KM, "km", source, description), haul.leg.source)

    one_way: Figure | None = None
    straight = report_km(
        "geodesic_km", haul.leg.geodesic_m, "geodesic on the WGS84 ellipsoid", "Straight-line distance"
    )
    if straight.value == 0:
        one_way = straight
    elif way := haul.way:
        roads, off_road_m = ", ".join(layer.name for layer in settings.roads), way.to_road_m + way.from_road_m
        one_way = one_way_by_road(
            report_km("road_km", way.along_m, f"shortest way along {roads}", "Distance along roads"),
            report_km("off_road_km", off_road_m, f"geodesics to {roads}", "Distance to and from the roads"),
        )
    elif haul.method == "detour_factor":
        factor = settings.figure("detour_factor", "detour_factor", "", "Road distance over straight line")
        one_way = one_way_by_detour(straight, factor)
    return one_way
