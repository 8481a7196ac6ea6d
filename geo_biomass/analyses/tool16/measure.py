"""The area of each row of work on the land, which may be a layer of polygons."""

from dataclasses import dataclass, replace

from geo_biomass.analyses.tool16.settings.land import LandRow
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding


@dataclass(frozen=True)
class Area:
    hectares: Figure
    findings: tuple[Finding, ...] = ()  # of measuring it


def area_of(row: LandRow) -> Area:
    """Ground in several polygons counts once."""
    symbol, description = row.area_named
    if row.area is None:
        return Area(row.figure("area_ha", symbol, "ha", description))
    from geo_biomass.spatial.overlay import overlay  # tables alone need no GIS libraries

    whole = overlay(replace(row.area, id=None), {})
    source = f"{row.where}, area: {row.area.name}, measured on the WGS84 ellipsoid"
    area_ha = sum(area_ha for _, area_ha in whole.zone_areas_ha.items())
    return Area(Figure(symbol, area_ha, "ha", source, description), tuple(whole.findings))
