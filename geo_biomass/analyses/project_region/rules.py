"""Whether the region is the one that TOOL16 defines."""

from __future__ import annotations

from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Rule
from geo_biomass.core.ledger import Ledger
from geo_biomass.methods.defaults import published

RADIUS = Rule("TOOL16 para 16(d)", "The project region reaches 250 km from the site.")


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
