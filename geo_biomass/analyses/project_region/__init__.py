"""The project region of TOOL16: all ground within 250 km of the project activity."""

from __future__ import annotations

from typing import Any

from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.analyses.project_region.measure import farthest_km, km_beyond, region_around
from geo_biomass.analyses.project_region.present import region_layer, region_map, region_table, site_layer
from geo_biomass.analyses.project_region.rules import RADIUS, judge_radius, judge_site
from geo_biomass.analyses.project_region.settings import Settings, check
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result

__all__ = ["ANALYSIS", "RULE", "km_beyond", "project_region"]

RULE = RADIUS.name


def compute(settings: Settings, study: Study) -> Result:
    ledger, site = Ledger("project_region"), settings.place_of_site(study).frame
    radius = ledger.add(settings.radius())
    shape, area = region_around(site, radius)
    area = ledger.add(area)
    judge_radius(ledger, radius)
    judge_site(
        ledger, radius, area, farthest_km(shape, getattr(study.sections.get("strata"), "boundary", None))
    )
    region, centre = (
        region_layer(shape, radius, area, study.project.name),
        site_layer(site, study.project.name),
    )
    return Result(
        "project_region",
        "Project region",
        ledger.figures,
        ledger.findings,
        headline=(area, radius),
        tables=(region_table(region),),
        layers=(region, centre),
        maps=(region_map(region, centre, radius),),
    )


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
