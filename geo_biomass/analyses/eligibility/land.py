"""The overlay of the screen's layers, as areas of each kind of land."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from math import fsum

import pandas as pd

from geo_biomass.analyses.eligibility.screen import KINDS, Screen
from geo_biomass.core.arithmetic import total
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.ledger import Ledger
from geo_biomass.core.names import ALL
from geo_biomass.core.units import HA_PER_RAI
from geo_biomass.methods.eligibility import Verdict

ELIGIBLE, UNPROVEN = "eligible", "unproven"
JOINER = " + "
RULES = dict(zip(KINDS, (f"TOOL16 para 9({letter})" for letter in "abcef"), strict=True))
DESCRIPTIONS = {
    "wetland": "wetland",
    "organic_soil": "organic soil",
    "flood_irrigation": "flood-irrigated land",
    "forest": "land that is forest or has been since the cut-off date",
    "forest_plantation": "forest plantation",
}


@dataclass(frozen=True)
class Patch:
    """All ground of one parcel that has the same class on every map."""

    parcel: str
    classes: Mapping[str, str]
    verdicts: Mapping[str, Verdict]
    land: str
    area_ha: float

    @property
    def is_ineligible(self) -> bool:
        return self.land not in (ELIGIBLE, UNPROVEN)


def land_of(screen: Screen, classes: Mapping[str, str]) -> str:
    """`eligible`, `unproven`, or the reasons why not, such as `wetland + organic_soil`."""
    return JOINER.join(screen.reasons(classes)) or (UNPROVEN if screen.is_unproven(classes) else ELIGIBLE)


def patches_of(areas: pd.DataFrame, screen: Screen) -> list[Patch]:
    judged: dict[tuple[str, ...], tuple[dict[str, str], dict[str, Verdict], str]] = {}
    patches = []
    for parcel, area_ha, *names in areas[["zone", "area_ha", *screen.layers]].itertuples(index=False):
        if (key := tuple(names)) not in judged:
            classes = dict(zip(screen.layers, names, strict=True))
            judged[key] = classes, screen.verdicts(classes), land_of(screen, classes)
        patches.append(Patch(parcel, *judged[key], area_ha))
    return patches


def area_where(patches: Iterable[Patch], holds: Callable[[Patch], bool]) -> float:
    return fsum(patch.area_ha for patch in patches if holds(patch))


def report_areas(ledger: Ledger, patches: list[Patch], screen: Screen, in_rai: bool) -> dict[str, Figure]:
    """Report the areas of the whole and of each parcel. Returns those of the whole, by symbol."""
    pieces = _pieces(patches)
    whole = _totals(ledger, pieces, ALL)
    for kind in KINDS:
        of_kind = [area for (_, _, kinds), area in pieces.items() if kind in kinds]
        if of_kind or any(kind in witness.rules_out for witness in screen.witnesses):  # else it is not known
            area = derive(f"A_{kind}", total(of_kind), "ha", RULES[kind], f"Area of {DESCRIPTIONS[kind]}")
            whole[area.symbol] = ledger.add(area)
    by_parcel: dict[str, _Pieces] = defaultdict(dict)
    for key, area in pieces.items():
        by_parcel[key[0]][key] = area
    for parcel in [name for name in by_parcel if name != ALL]:
        _totals(ledger, by_parcel[parcel], parcel)
    if in_rai:
        for area in whole.values():
            source = f"{area.source} (1 rai is 0.16 ha)"
            ledger.add(derive(f"{area.symbol}_rai", area / HA_PER_RAI, "rai", source, area.description))
    return whole


_Pieces = dict[tuple[str, str, tuple[str, ...]], Figure]  # by parcel, land, and the kinds that are present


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
