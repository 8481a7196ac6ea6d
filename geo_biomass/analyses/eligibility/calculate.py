"""The area of each kind of land, in all and by parcel."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from math import fsum

from geo_biomass.analyses.common.areas import area_in_rai
from geo_biomass.analyses.common.sea import SEA
from geo_biomass.analyses.eligibility.measure.screen import ELIGIBLE, JOINER, KINDS, UNPROVEN, Patch, Screen
from geo_biomass.core.arithmetic import total
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL

PARAGRAPHS = dict(zip(KINDS, (f"TOOL16 para 9({letter})" for letter in "abcef"), strict=True))
DESCRIPTIONS = {
    "wetland": "wetland",
    "organic_soil": "organic soil",
    "flood_irrigation": "flood-irrigated land",
    "forest": "land that is forest or has been since the cut-off date",
    "forest_plantation": "forest plantation",
}


_Pieces = dict[tuple[str, str, tuple[str, ...]], Figure]  # by parcel, land, and the kinds that are present


def report_areas(ledger: Ledger, patches: list[Patch], screen: Screen, in_rai: bool) -> dict[str, Figure]:
    """Report the areas of the whole and of each parcel. Returns those of the whole, by symbol."""
    pieces = _pieces(patches)
    whole = _totals(ledger, pieces, ALL)
    for kind in KINDS:
        of_kind = [area for (_, _, kinds), area in pieces.items() if kind in kinds]
        if of_kind or any(kind in witness.rules_out for witness in screen.witnesses):  # else it is not known
            area = derive(
                f"A_{kind}", total(of_kind), "ha", PARAGRAPHS[kind], f"Area of {DESCRIPTIONS[kind]}"
            )
            whole[area.symbol] = ledger.add(area)
    if sea := [area for (_, land, _), area in pieces.items() if land == SEA]:
        whole["A_sea"] = ledger.add(derive("A_sea", total(sea), "ha", "Sum of its parts", "Area of sea"))
    by_parcel: dict[str, _Pieces] = defaultdict(dict)
    for key, area in pieces.items():
        by_parcel[key[0]][key] = area
    for parcel in [name for name in by_parcel if name != ALL]:
        _totals(ledger, by_parcel[parcel], parcel)
    if in_rai:
        for area in whole.values():
            ledger.add(area_in_rai(area, f"{area.source} (1 rai is 0.16 ha)"))
    return whole


def _pieces(patches: list[Patch]) -> _Pieces:
    """Areas that do not overlap, from which every reported area is a sum."""
    areas_ha = defaultdict(list)
    for patch in patches:
        kinds = tuple(kind for kind in KINDS if patch.verdicts[kind] == "present")
        areas_ha[patch.parcel, patch.land, kinds].append(patch.area_ha)
    pieces = {}
    for (parcel, land, kinds), areas in sorted(areas_ha.items()):
        excepted = " (an excepted forest plantation)" if set(kinds) - set(land.split(JOINER)) else ""
        description = f"Area that is {land}{excepted}"
        source = "overlay of the eligibility maps, on the WGS84 ellipsoid"
        pieces[parcel, land, kinds] = Figure("A_land", fsum(areas), "ha", source, description, parcel)
    return pieces


def _totals(ledger: Ledger, pieces: _Pieces, scope: str) -> dict[str, Figure]:
    def add(symbol: str, description: str, holds: Callable[[str], bool]) -> tuple[str, Figure]:
        area = total(area for (_, land, _), area in pieces.items() if holds(land))
        return symbol, ledger.add(derive(symbol, area, "ha", "TOOL16 para 9", description), scope)

    passing = (ELIGIBLE, UNPROVEN)
    return dict(
        [
            add("A_boundary", "Area inside the boundary", lambda land: True),
            add("A_ineligible", "Ineligible area, counted once", lambda land: land not in passing),
            add("A_eligible", "Area that no map rules out", lambda land: land in passing),
            add("A_unproven", "Part of that area that still needs evidence", lambda land: land == UNPROVEN),
        ]
    )
