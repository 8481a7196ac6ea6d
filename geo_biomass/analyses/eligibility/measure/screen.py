"""What the maps say of each piece of ground, given its class on each of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from math import fsum

import pandas as pd

from geo_biomass.analyses.common.sea import SEA
from geo_biomass.core.names import fold_keyword
from geo_biomass.methods.eligibility import Sighting, Verdict, any_shows, forest_since
from geo_biomass.spatial.layers import NO_DATA, NOT_COVERED, AnyLayer

KINDS = ("wetland", "organic_soil", "flood_irrigation", "forest", "forest_plantation")
CLEAR = "clear"  # the meaning of a class that is none of the kinds
STALE_AFTER_YEARS = 5
SLIVER_HA = 0.001  # less than this is left by two drawings of one edge, and decides no finding
TODAY = date.max  # stands for the date of a map of the land as it is now
LOSS_KEY = "screen_loss_year"
NO_LOSS, LOST_BEFORE, LOST_SINCE = "no_loss", "lost_before_cut_off", "lost_since_cut_off"


@dataclass(frozen=True)
class Witness:
    """One map, and what its classes mean."""

    key: str  # its column in the overlay
    title: str
    meanings: Mapping[str, str]  # a kind, SEA or CLEAR, under each class's folded name
    rules_out: tuple[str, ...]  # the kinds that it would show if they were there
    last_day: date | None = None  # only maps of the forest have one
    is_current: bool = True
    has_losses: bool = False
    everywhere: str | None = None  # a class that was stated for all the land, in place of a map

    def meaning(self, classes: Mapping[str, str]) -> str | None:
        meaning = self.meanings.get(fold_keyword(self.everywhere or classes[self.key]))
        if self.is_current or meaning is None:
            return meaning
        # Of the land's past, only forest matters.
        return "forest" if meaning in ("forest", "forest_plantation") else CLEAR

    def shows(self, kind: str, classes: Mapping[str, str]) -> Verdict:
        meaning = self.meaning(classes)
        if meaning == kind or (meaning, kind) == (SEA, "wetland"):
            return "present"
        return "absent" if meaning and kind in self.rules_out else "unknown"

    def does_not_know(self, name: str) -> bool:
        return name not in (NO_DATA, NOT_COVERED) and fold_keyword(name) not in self.meanings


@dataclass(frozen=True)
class Screen:
    """The layers to overlay, and the judgement of each combination of their classes."""

    layers: Mapping[str, AnyLayer]
    witnesses: tuple[Witness, ...]
    cut_off: date
    cited: frozenset[str]  # the kinds for which the user cites evidence
    is_stale: bool = False  # no map shows the land near the start of crediting

    def verdicts(self, classes: Mapping[str, str]) -> dict[str, Verdict]:
        """Whether each kind of land is there, by the maps alone."""
        if self.is_sea(classes):
            return dict.fromkeys(KINDS, "absent")
        verdicts = {kind: any_shows([w.shows(kind, classes) for w in self.witnesses]) for kind in KINDS}
        if verdicts["forest_plantation"] == "present":  # para 9(f) applies in place of 9(e)
            return verdicts | {"forest": "absent"}
        return verdicts | {"forest": self._forest(classes), "forest_plantation": "absent"}

    def is_sea(self, classes: Mapping[str, str]) -> bool:
        """Sea on one map of today's land, and water on the others. Where one shows dry land, it is wetland."""
        seen = {w.meaning(classes) for w in self.witnesses if w.is_current and SEA in w.meanings}
        return SEA in seen and seen <= {SEA, "wetland", None}

    def reasons(self, classes: Mapping[str, str]) -> list[str]:
        """The kinds that make this ground ineligible. A plantation does until its exception is shown."""
        if self.is_sea(classes):
            return [SEA]
        excepted = self.cited & {"forest_plantation"}
        verdicts = self.verdicts(classes)
        return [kind for kind in KINDS if verdicts[kind] == "present" and kind not in excepted]

    def is_ineligible(self, classes: Mapping[str, str]) -> bool:
        return bool(self.reasons(classes))

    def is_unproven(self, classes: Mapping[str, str]) -> bool:
        """Whether some condition is settled neither by a map nor by cited evidence."""
        return any(v == "unknown" and kind not in self.cited for kind, v in self.verdicts(classes).items())

    def _forest(self, classes: Mapping[str, str]) -> Verdict:
        sightings = []
        for witness in self.witnesses:
            if witness.last_day is None:
                continue
            seen = witness.shows("forest", classes)
            if witness.has_losses:
                sightings += self._with_losses(witness.last_day, seen, classes[LOSS_KEY])
            else:
                sightings.append(Sighting(witness.last_day, seen))
        forest = forest_since(self.cut_off, sightings)
        # Trees felled where the cover was below the definition may first have grown into forest.
        may_have_grown = self.is_stale or classes.get(LOSS_KEY) == LOST_SINCE
        return "unknown" if forest == "absent" and may_have_grown else forest

    def _with_losses(self, mapped: date, seen: Verdict, loss: str) -> list[Sighting]:
        """A record of losses carries a map of tree cover forward: forest stands until it is lost."""
        if seen == "present" and loss == LOST_BEFORE and mapped < self.cut_off:
            seen = "absent"
        is_recorded = loss in (NO_LOSS, LOST_BEFORE, LOST_SINCE)
        return [
            Sighting(mapped, seen),
            Sighting(TODAY, seen if is_recorded or seen == "present" else "unknown"),
        ]


ELIGIBLE, UNPROVEN = "eligible", "unproven"
JOINER = " + "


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
