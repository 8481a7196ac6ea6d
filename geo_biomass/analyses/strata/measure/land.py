"""The land inside the boundary, sorted into strata, excluded land and unclassified land."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from geo_biomass.analyses.common.areas import GAPS, hectares_by
from geo_biomass.analyses.common.sea import SEA
from geo_biomass.analyses.strata.settings import THEMES, AreaRow, Settings, class_key, standard_name
from geo_biomass.core.arithmetic import total
from geo_biomass.core.figures import Figure, derive
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import fold

STRATUM, EXCLUDED, UNCLASSIFIED = "stratum", "excluded", "unclassified"
AREA_DESCRIPTION = "Area of the stratum"
DISTURBED_DESCRIPTION = "Area of the stratum whose soil the project disturbs"


class Combination(NamedTuple):
    """The classes of a piece of land."""

    climate: str
    soil: str
    land_use: str
    ineligible: bool = False

    @property
    def name(self) -> str:
        return f"{self.climate}/{self.soil}/{self.land_use}"


class Sorter:
    """Gives each class one spelling, and says what becomes of each combination."""

    def __init__(self, settings: Settings) -> None:
        self._excluded = {
            theme: {class_key(theme, name) for name in settings.excluded_classes(theme)} for theme in THEMES
        }
        self._spellings: dict[tuple[str, str], str] = {}

    def combination(self, climate: str, soil: str, land_use: str, ineligible: bool = False) -> Combination:
        spelt = self._spelling
        return Combination(
            spelt("climate", climate), spelt("soil", soil), spelt("land_use", land_use), ineligible
        )

    def _spelling(self, theme: str, text: str) -> str:
        return self._spellings.setdefault((theme, class_key(theme, text)), standard_name(theme, text))

    def fate(self, land: Combination) -> tuple[str, str]:
        """Stratum, excluded or unclassified, and why. Land that is left out needs no other class."""
        for theme in reversed(THEMES):
            if class_key(theme, getattr(land, theme)) in self._excluded[theme]:
                return EXCLUDED, f"{theme} is {getattr(land, theme)}"
        if fold(land.land_use) == SEA:
            return EXCLUDED, f"land_use is {SEA}"
        if land.ineligible:
            return EXCLUDED, "ineligible land"
        for theme in reversed(THEMES):
            if getattr(land, theme) in GAPS:
                return UNCLASSIFIED, f"{theme} is {getattr(land, theme)}"
        return STRATUM, land.name


@dataclass(frozen=True)
class Part:
    """All the land of one combination. `disturbed` is None where the user does not say how much is."""

    classes: Combination
    fate: str
    reason: str  # a stratum's name, or why the land is not in one
    area: Figure
    disturbed: Figure | None = None
    where: str = ""  # the table row that gave it
    unmapped: Figure | None = None  # the part of which the `disturbed` layer says nothing


@dataclass(frozen=True)
class Survey:
    """What came to light while the land was measured on maps."""

    findings: tuple[Finding, ...]  # on the layers
    filled_ha: Mapping[str, float]  # by theme
    layer_names: Mapping[str, str]  # by theme
    slivers: tuple[tuple[Combination, Combination, float], ...]  # each, its home and its hectares
    climate_pairs_ha: Mapping[tuple[str, str], float]  # by the climate given, and that of [climate_zones]


@dataclass(frozen=True)
class Land:
    """`by_parcel` has the hectares of each (parcel, combination), where parcels are named."""

    parts: tuple[Part, ...]
    boundary_area: Figure
    by_parcel: dict[tuple[str, Combination], float]
    survey: Survey | None = None

    def with_fate(self, fate: str) -> list[Part]:
        return [part for part in self.parts if part.fate == fate]

    def hectares_by_reason(self, fate: str) -> dict[str, float]:
        return dict(sorted(hectares_by((p.reason, p.area.value) for p in self.with_fate(fate)).items()))


def land_in_table(rows: Sequence[AreaRow], settings: Settings) -> Land:
    sorter = Sorter(settings)
    groups: dict[Combination, list[AreaRow]] = defaultdict(list)
    by_parcel: dict[tuple[str, Combination], float] = defaultdict(float)
    for row in rows:
        classes = sorter.combination(row.climate, row.soil, row.land_use)
        groups[classes].append(row)
        by_parcel[row.parcel or "", classes] += row.area_ha
    parts = tuple(_part(classes, group, sorter) for classes, group in sorted(groups.items()))
    whole = derive("A_boundary", total(part.area for part in parts), "ha", "Sum of the `areas` table")
    return Land(parts, whole.at(), dict(by_parcel) if any(row.parcel for row in rows) else {})


def _part(classes: Combination, rows: Sequence[AreaRow], sorter: Sorter) -> Part:
    areas = [row.figure("area_ha", "A_SOC", "ha", AREA_DESCRIPTION) for row in rows]
    disturbed = None
    if any(row.disturbed_ha is not None for row in rows):
        # A row that does not say how much is disturbed counts as wholly disturbed.
        disturbed = _sum_of_rows(
            area
            if row.disturbed_ha is None
            else row.figure("disturbed_ha", "A_disturbed", "ha", DISTURBED_DESCRIPTION)
            for row, area in zip(rows, areas, strict=True)
        )
    return Part(classes, *sorter.fate(classes), _sum_of_rows(areas), disturbed, rows[0].where)


def _sum_of_rows(figures: Iterable[Figure]) -> Figure:
    first, *others = figures
    if not others:
        return first
    return derive(first.symbol, total([first, *others]), "ha", "Sum of the `areas` table", first.description)
