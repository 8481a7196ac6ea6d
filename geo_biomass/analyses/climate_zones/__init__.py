"""The IPCC climate zones, derived from a country's own climate rasters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from geo_biomass.analyses.climate_zones.calculate import report_areas
from geo_biomass.analyses.climate_zones.measure import (
    boundary_of,
    check_units,
    coded_zones,
    footprint,
    measure_zones,
)
from geo_biomass.analyses.climate_zones.present import TITLE, zones_map, zones_raster, zones_table
from geo_biomass.analyses.climate_zones.rules import judge, unit_finding
from geo_biomass.analyses.climate_zones.settings import Settings
from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.core.findings import Finding
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result
from geo_biomass.spatial.layers import RasterLayer

__all__ = ["ANALYSIS", "climate_layer", "climate_zones"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Zoned(Result):
    zones: RasterLayer


def climate_layer(result: Result) -> RasterLayer:
    """The zones at full resolution, wherever the rasters reach, with the climates' names as the legend."""
    assert isinstance(result, _Zoned)
    return result.zones


def check(settings: Settings, study: Study) -> list[Finding]:
    sampled = check_units(settings, boundary_of(settings, study) or footprint(coded_zones(settings, None)))
    return [unit_finding(settings, key, yearly) for key, yearly in sampled.items()]


def compute(settings: Settings, study: Study) -> Result:
    ledger, boundary = Ledger("climate_zones"), boundary_of(settings, study)
    measured = measure_zones(settings, boundary)
    ledger.extend(measured.findings)
    zones, rest = report_areas(ledger, measured.areas_ha)
    judge(ledger, settings, measured.areas_ha, has_boundary=boundary is not None)
    raster = zones_raster(measured.zones, boundary)
    return _Zoned(
        "climate_zones",
        TITLE,
        ledger.figures,
        ledger.findings,
        headline=tuple(sorted(zones, key=lambda zone: -zone.value)[:3] or [rest]),
        tables=(zones_table(zones, rest),),
        rasters=(raster,),
        maps=(zones_map(raster, boundary),),
        zones=measured.zones,
    )


ANALYSIS = Analysis("climate_zones", Settings, compute, check, uses=("strata",))


@with_keywords_of(ANALYSIS)
def climate_zones(**settings: Any) -> Result:
    """IPCC climate zones from rasters of `temperature`, `rainfall`, `frost_days`, `evapotranspiration` and
    `elevation`, on any grids.

    Each is a raster for the year, twelve for the months, or a number, and may state its `unit`. The result has
    the raster `climate_zones` and each zone's area, and stands in for `climate` in `stratify`.
    """
    return run_from_keywords(ANALYSIS, settings)
