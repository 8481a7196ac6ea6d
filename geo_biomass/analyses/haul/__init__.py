"""How far biomass is hauled from each source: along roads, or in a straight line times a detour factor."""

from __future__ import annotations

from typing import Any

import shapely

from geo_biomass.analyses.common.analysis import Analysis, Study
from geo_biomass.analyses.common.keywords import run_from_keywords, with_keywords_of
from geo_biomass.analyses.haul.distances import measure, routes_of
from geo_biomass.analyses.haul.exhibits import exhibits
from geo_biomass.analyses.haul.places import Leg, legs_of
from geo_biomass.analyses.haul.settings import Settings
from geo_biomass.analyses.project_region import RULE as REGION_RULE
from geo_biomass.analyses.project_region import km_beyond
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.results import Result
from geo_biomass.core.units import readable
from geo_biomass.spatial.geodesy.buffers import LON_LAT

__all__ = ["ANALYSIS", "haul"]

_HEADLINE_SOURCES = 3


def check(settings: Settings, study: Study) -> None:
    legs_of(settings, study)


def compute(settings: Settings, study: Study) -> Result:
    ledger, legs = Ledger("haul"), legs_of(settings, study)
    routes = routes_of(settings, legs)
    hauls = [measure(ledger, settings, leg, route) for leg, route in zip(legs, routes, strict=True)]
    if region := study.results.get("project_region"):
        _flag_sources_outside(ledger, legs, region)
    trips = [figure for figure in ledger.figures if figure.symbol == "return_km"]
    longest = tuple(sorted(trips, key=lambda figure: -figure.value)[:_HEADLINE_SOURCES])
    shown = exhibits(ledger, settings, hauls)
    return Result("haul", "Haul distances", ledger.figures, ledger.findings, longest, **shown)


def _flag_sources_outside(ledger: Ledger, legs: list[Leg], region: Result) -> None:
    beyond_km = km_beyond(region, shapely.points([leg.origin for leg in legs]), LON_LAT)
    for leg, km in zip(legs, beyond_km, strict=True):
        if km > 0:
            message = (
                f"{leg.source} lies {readable(km)} km outside the project region. A surplus in the region "
                "says nothing of residues from there: show their fate separately, or class them as B4."
            )
            ledger.note(REGION_RULE, "warning", message, leg.source)


ANALYSIS = Analysis("haul", Settings, compute, check, uses=("project_region",))


@with_keywords_of(ANALYSIS)
def haul(**settings: Any) -> Result:
    """The distance from each of `sources` to the `plant`: along `roads`, or straight times `detour_factor`.

    The result has `one_way_km` and `return_km` for each source, and the routes as the layer `haul`.
    A source that the roads do not reach is reported, and takes the detour factor if there is one.
    """
    return run_from_keywords(ANALYSIS, settings)
