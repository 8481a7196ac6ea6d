"""Where each input is used, which figures each range selects, and the values that it gives them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from geo_biomass.analyses.common.consumption import AMOUNTS
from geo_biomass.analyses.fnrb.settings.rows import Range
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.figures import Figure, lineage
from geo_biomass.core.names import fold, fold_keyword, listing, suggestion

Array: TypeAlias = NDArray[np.float64]

LAND_KEYS = ("mai_t_per_ha", "mai_m3_per_ha", "area_ha", "non_accessible_ha", "protected_ha", "remote_ha")
CONSUMPTION_KEYS = (
    *("households", "people", "household_size", "wood_user_share", "population_growth", *AMOUNTS),
    *("non_energy_bef", "wood_per_charcoal", "moisture", "dry_density_t_per_m3"),
)
_KEYS = {fold_keyword(key): key for key in (*CONSUMPTION_KEYS, *LAND_KEYS)}
_FILTERS = ("region", "group", "class_", "ecological_zone")
_LIMITS = {"wood_user_share": (0.0, 1.0), "moisture": (0.0, 1.0), "population_growth": (-1.0, 1.0)}
_folded = lru_cache(maxsize=10_000)(fold)
_Z_95 = 1.959963984540054  # the ends of a normal range hold 95 % of the draws


@dataclass(frozen=True)
class Use:
    key: str  # as the project file calls the input
    region: str | None = None
    group: str | None = None
    class_: str | None = None
    ecological_zone: str | None = None


class Uses:
    def __init__(self) -> None:
        self.by_key: dict[str, dict[Figure, set[Use]]] = defaultdict(lambda: defaultdict(set))
        self.by_region: dict[tuple[str, str], dict[Figure, None]] = defaultdict(dict)  # and by key, first
        self.closed_part: dict[Figure, Figure] = {}  # the P of each F, which grows and shrinks with it
        self.cells: set[tuple[int, str]] = set()  # the id of each row or section, with each key taken from it

    def add(self, figure: Figure, use: Use) -> Figure:
        self.by_key[use.key][figure].add(use)
        self.by_region[use.key, _folded(use.region)][figure] = None
        return figure


@dataclass(frozen=True)
class Varied:
    """A range, and the figures that it moves together."""

    range: Range
    figures: list[Figure]

    @property
    def label(self) -> str:
        filters = [name for field in _FILTERS if (name := getattr(self.range, field))]
        return key_of(self.range) + (f" ({', '.join(filters)})" if filters else "")

    @property
    def limits(self) -> tuple[float, float]:
        return _LIMITS.get(key_of(self.range), (0.0, np.inf))

    def ends(self, figure: Figure) -> tuple[float, float]:
        if self.range.low is not None and self.range.high is not None:
            return self.range.low, self.range.high
        reach = abs(figure.value) * (self.range.spread or 0)
        return max(figure.value - reach, self.limits[0]), min(figure.value + reach, self.limits[1])

    def chances(self, generator: np.random.Generator, draws: int) -> Array:
        return (
            generator.standard_normal(draws)
            if self.range.distribution == "normal"
            else generator.random(draws)
        )

    def values(self, figure: Figure, chances: Array) -> Array:
        """The figure's value in each draw. A triangle peaks at the figure, and a normal has it as its median."""
        (low, high), value = self.ends(figure), figure.value
        drawn: Any
        if self.range.distribution == "normal":
            drawn = value + chances * np.where(chances < 0, value - low, high - value) / _Z_95
        elif self.range.distribution == "uniform":
            drawn = low + chances * (high - low)
        else:
            rising = low + np.sqrt(chances * (high - low) * (value - low))
            falling = high - np.sqrt((1 - chances) * (high - low) * (high - value))
            drawn = np.where(chances * (high - low) < value - low, rising, falling)
        return np.asarray(np.clip(drawn, *self.limits))


def key_of(row: Range) -> str:
    if fold_keyword(row.input) not in _KEYS:
        hint = " For the access distance, use access_curve." if "within" in row.input else ""
        raise InputError(f"no input is called {row.input!r}.{hint} {suggestion(row.input, _KEYS.values())}")
    return _KEYS[fold_keyword(row.input)]


def select(ranges: Sequence[Range], uses: Uses) -> list[Varied]:
    problems = Problems()
    found: list[Varied] = []
    taken: dict[Figure, Range] = {}
    behind: dict[Figure, Range] = {}
    for row in ranges:
        with problems.gathered(row.where):
            varied = Varied(row, _figures_of(row, uses))
            _check_ends(varied)
            _check_apart(varied, taken, behind)
            found.append(varied)
    problems.raise_if_any()
    return found


def _fits(row: Range, use: Use) -> bool:
    return all(
        _folded(getattr(use, field)) == _folded(name) for field in _FILTERS if (name := getattr(row, field))
    )


def _figures_of(row: Range, uses: Uses) -> list[Figure]:
    key = key_of(row)
    if not (places := uses.by_key.get(key)):
        raise InputError(
            f"the calculation does not use {key}. Its inputs: {listing(sorted(uses.by_key), most=40)}."
        )
    near = uses.by_region.get((key, _folded(row.region)), ()) if row.region else places
    figures = [figure for figure in near if any(_fits(row, use) for use in places[figure])]
    if not figures:
        everywhere = [use for own in places.values() for use in own]
        raise InputError(f"{key} is not used there. {' '.join(_choices(row, everywhere))}")
    if shared := [figure for figure in figures if not all(_fits(row, use) for use in places[figure])]:
        raise InputError(
            f"{key} there is one figure ({shared[0].source}) that serves other land or regions too. Give it a "
            "row of its own, or let the range apply to all of them."
        )
    return figures


def _choices(row: Range, everywhere: Sequence[Use]) -> list[str]:
    choices = []
    for field in (field for field in _FILTERS if getattr(row, field)):
        names, word = sorted({getattr(use, field) for use in everywhere} - {None}), field.rstrip("_")
        choices.append(f"{word}: {suggestion(getattr(row, field), names)}" if names else f"It has no {word}.")
    return choices


def _check_ends(varied: Varied) -> None:
    for figure in varied.figures:
        low, high = varied.ends(figure)
        if low < varied.limits[0] or high > varied.limits[1]:
            raise InputError(
                f"{low:g} to {high:g} goes beyond what {varied.label} can be, {varied.limits[0]:g} to "
                f"{varied.limits[1]:g}. Narrow the range; shares are fractions."
            )
        if not low <= figure.value <= high:
            raise InputError(
                f"{varied.label} is {figure.value:g} {figure.unit} ({figure.source}), outside {low:g} to {high:g}. "
                "Widen the range, narrow it to one region or class, or give a spread."
            )


def _check_apart(varied: Varied, taken: dict[Figure, Range], behind: dict[Figure, Range]) -> None:
    """No figure may have two ranges, even through its parts. Adds this range to the two records."""
    own = lineage(varied.figures)
    if clashes := [taken[f] for f in own if f in taken] + [behind[f] for f in varied.figures if f in behind]:
        raise InputError(f"{varied.label} already has a range in {clashes[0].where}. Keep one.")
    taken.update(dict.fromkeys(varied.figures, varied.range))
    behind.update(dict.fromkeys(own, varied.range))
