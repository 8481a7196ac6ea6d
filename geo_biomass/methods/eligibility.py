"""The conditions on land for cultivated biomass: TOOL16 paras 9 to 11 and 16, and the Thai tool's section 3."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, TypeAlias

import numpy as np

from geo_biomass.core.arithmetic import above, all_of, any_of, at_least, below, minimum, where
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Quantity, equation, value_of

Verdict: TypeAlias = Literal["present", "absent", "unknown"]

FOREST_CUT_OFF = {"cdm": date(1989, 12, 31), "t-ver": date(2022, 5, 25)}
MOST_FOREST_COVER = 0.30  # a host country chooses from 10 to 30 % (decision 5/CMP.1, annex, paragraph 8)

_TELLING_WORDS = {
    "wetland": r"wetland|swamp|marsh|mangrove|\bbogs?\b|\bfens?\b|\blakes?\b|reservoir",
    "organic soil": r"\bpeat",
    "flood irrigated": r"padd(y|ies)|flood",
    "forest": r"(?<!non )(?<!not )\b(rain)?forests?\b|woodland|jungle",
}


def kind_suggested_by(name: str) -> str | None:
    """The kind of ineligible land that the English name of a class suggests.

    >>> kind_suggested_by("Secondary_forest"), kind_suggested_by("non-forest")
    ('forest', None)
    """
    words = re.sub(r"[\W_]+", " ", name.casefold())
    return next((kind for kind, pattern in _TELLING_WORDS.items() if re.search(pattern, words)), None)


@equation("organic_soil", "1 if so", "TOOL16 para 16(b)")
def is_organic_soil(
    thickness_cm: Quantity,
    organic_carbon: Quantity,
    saturated: Quantity,
    clay: Quantity | None = None,
    organic_carbon_to_20_cm: Quantity | None = None,
) -> Any:
    """Whether a soil is organic.

    Carbon and clay are fractions by weight. `saturated` says whether the soil has episodes of water
    saturation, and then `clay` is needed. A horizon from 10 to under 20 cm thick needs
    `organic_carbon_to_20_cm`, the carbon of the soil when mixed to a depth of 20 cm.

    >>> is_organic_soil(thickness_cm=40, organic_carbon=0.15, saturated=True, clay=0.30)
    True
    """
    is_thin = all_of(at_least(thickness_cm, 10), below(thickness_cm, 20))
    carbon = _fraction("organic_carbon", organic_carbon, True)
    mixed = _fraction("organic_carbon_to_20_cm", organic_carbon_to_20_cm, is_thin)
    deep_enough = any_of(at_least(thickness_cm, 20), all_of(is_thin, at_least(mixed, 0.12)))
    least_when_saturated = 0.12 + (0.18 - 0.12) * minimum(_fraction("clay", clay, saturated), 0.6) / 0.6
    return all_of(deep_enough, where(saturated, at_least(carbon, least_when_saturated), above(carbon, 0.20)))


def _fraction(name: str, given: Quantity | None, is_needed: Any) -> Any:
    if given is None:
        if np.any(value_of(is_needed)):
            raise InputError(f"TOOL16 para 16(b) needs `{name}` to class this soil. Give it as a fraction.")
        return 0.0
    if not np.all((value_of(given) >= 0) & (value_of(given) <= 1)):
        raise InputError(f"`{name}` is {value_of(given)}, not a fraction from 0 to 1. Write 12 % as 0.12.")
    return given


@dataclass(frozen=True)
class Sighting:
    """What one map shows on a piece of ground. The map shows some day up to `last_day`."""

    last_day: date
    forest: Verdict


def forest_since(cut_off: date, sightings: Sequence[Sighting]) -> Verdict:
    """Whether ground is forest, or has been since the cut-off (TOOL16 para 9(e)).

    Forest on any map from the cut-off onwards settles it. To rule forest out, the ground must be clear on
    its last map up to the cut-off, and at every later date that is mapped, of which there must be one.
    """
    days = sorted({sighting.last_day for sighting in sightings})
    by_day = {day: any_shows([s.forest for s in sightings if s.last_day == day]) for day in days}
    if any(forest == "present" for day, forest in by_day.items() if day >= cut_off):
        return "present"
    before = [forest for day, forest in by_day.items() if day <= cut_off and forest != "unknown"]
    after = {forest for day, forest in by_day.items() if day > cut_off}
    return "absent" if before[-1:] == ["absent"] and after == {"absent"} else "unknown"


def any_shows(verdicts: Sequence[Verdict]) -> Verdict:
    """What several maps of one thing show together: one may fill another's gap, but none clears another."""
    return "present" if "present" in verdicts else "absent" if "absent" in verdicts else "unknown"
