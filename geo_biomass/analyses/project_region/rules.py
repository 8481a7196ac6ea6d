"""Whether the region is the one that TOOL16 defines."""

from __future__ import annotations

import math

from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.units import M2_PER_HA, M_PER_KM, readable
from geo_biomass.methods.defaults import published

RADIUS = Rule("TOOL16 para 16(d)", "The project region reaches 250 km from the site.")
COMPACT_SITE = Rule(
    "TOOL16 para 16(d), site", "The site is small enough to add under half to the region of a point."
)
SITE_NEAR_STRATA = Rule("TOOL16 para 16(d), site", "The region holds all the land of the strata.")

_MOST_CIRCLES = 1.5


def judge_radius(ledger: Ledger, radius: Figure) -> None:
    defined_km = published("TOOL16", "R_region").value
    if radius.value == defined_km:
        ledger.note(RADIUS, "pass", f"The project region is all ground within {defined_km:g} km of the site.")
        return
    message = (
        f"The region reaches {radius.value:g} km from the site, but TOOL16 and the Thai tool define it as "
        f"{defined_km:g} km. A surplus shown in it does not meet them. Use {defined_km:g} km, unless your "
        "methodology sets another radius."
    )
    ledger.note(RADIUS, "warning", message)


def judge_site(ledger: Ledger, radius: Figure, area: Figure, strata_beyond_km: float) -> None:
    circles = area.value * M2_PER_HA / (math.pi * (radius.value * M_PER_KM) ** 2)
    if circles > _MOST_CIRCLES:
        message = (
            f"The site is so wide that the region is {circles:.1f} times the circle around one point, which "
            "widens the search for a surplus. Check that `site` holds only the project activity."
        )
        ledger.note(COMPACT_SITE, "warning", message)
    if strata_beyond_km > 0:
        message = (
            f"Land of the `boundary` of [strata] lies {readable(strata_beyond_km)} km outside the region. Check the "
            "site, and that its longitude and latitude are not swapped."
        )
        ledger.note(SITE_NEAR_STRATA, "warning", message)
