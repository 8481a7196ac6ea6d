"""The area of each climate zone."""

from __future__ import annotations

from collections.abc import Mapping

from geo_biomass.core.arithmetic import total
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.methods.climate_zones import CODES, SOURCE


def report_areas(ledger: Ledger, areas_ha: Mapping[int | str, float]) -> tuple[list[Figure], Figure]:
    """Returns the area of each zone that occurs, and that of the land with none."""
    source = f"zones by {SOURCE}, measured on the WGS84 ellipsoid"
    zones = [
        ledger.add(Figure("A_climate", areas_ha[code], "ha", source, "Area of the climate zone", zone), zone)
        for zone, code in CODES.items()
        if code in areas_ha
    ]
    rest_ha = sum(area_ha for code, area_ha in areas_ha.items() if code not in CODES.values())
    rest = ledger.add(Figure("A_unclassified", rest_ha, "ha", source, "Area where a raster has no value"))
    ledger.add(derive("A_boundary", total([*zones, rest]), "ha", source, "Area that was mapped"))
    return zones, rest
