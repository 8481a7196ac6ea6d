"""F and P of each sub-category, whether they come from maps or from official statistics."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from geo_biomass.analyses.fnrb.plan import extents_by_region
from geo_biomass.analyses.fnrb.rows import ExtentRow
from geo_biomass.analyses.fnrb.settings import Settings
from geo_biomass.analyses.fnrb.uses import Use, Uses, named
from geo_biomass.core.figures import Figure
from geo_biomass.core.findings import Finding
from geo_biomass.core.names import fold
from geo_biomass.methods import tool30

AREAS = {
    "area_ha": ("F", "ha", "Extent of the sub-category"),
    "non_accessible_ha": ("P", "ha", "Non-accessible land in the sub-category"),
    "protected_ha": ("P_protected", "ha", "Protected land in the sub-category"),
    "remote_ha": ("P_remote", "ha", "Land in the sub-category that is out of reach and not protected"),
}


@dataclass(frozen=True)
class Extent:
    """One sub-category in one region. The parts of `non_accessible` are None where they are not known."""

    region: str
    class_: str
    zone: str | None
    area: Figure
    non_accessible: Figure
    protected: Figure | None = None
    remote: Figure | None = None

    @property
    def scope(self) -> str:
        return "/".join(filter(None, (self.region, self.class_, self.zone)))

    @property
    def figures(self) -> tuple[Figure | None, ...]:
        return self.area, self.non_accessible, self.protected, self.remote

    def record(self, uses: Uses) -> None:
        for key, figure in zip(AREAS, self.figures, strict=True):
            if figure:
                uses.add(figure, Use(key, self.region, class_=self.class_, ecological_zone=self.zone))
        uses.closed_part[self.area] = self.non_accessible


@dataclass(frozen=True)
class Land:
    """`repeated` is the ground that an earlier region holds too, which the total must count once."""

    extents: list[Extent]
    repeated: list[Extent] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    vintages: dict[str, int] = field(default_factory=dict)


def extent_of_parts(
    place: tuple[str, str, str | None], area: Figure, protected: Figure, remote: Figure
) -> Extent:
    return Extent(*place, area, tool30.non_accessible(protected, remote), protected, remote)


def tabled_land(settings: Settings, regions: Sequence[str], year: int | None) -> Land:
    by_region = extents_by_region(settings, regions, year)
    vintages = {row.where: row.vintage for rows in by_region.values() for row in rows if row.vintage}
    extents = [_extent_of_row(row, region) for region, rows in by_region.items() for row in rows]
    return Land(extents, vintages=vintages)


def _extent_of_row(row: ExtentRow, region: str) -> Extent:
    def figure(key: str) -> Figure:
        symbol, unit, description = AREAS[key]
        if getattr(row, key) is None:
            return Figure(symbol, 0, unit, f"{row.where} gives no {key}", description)
        return row.figure(key, symbol, unit, description)

    place = (region, row.class_, row.ecological_zone)
    if row.has_parts:
        return extent_of_parts(place, figure("area_ha"), figure("protected_ha"), figure("remote_ha"))
    return Extent(*place, figure("area_ha"), figure("non_accessible_ha"))


def mean_land(start: Land, end: Land) -> Land:
    """Parameter table 6: the mean of the extents at the start and at the end of the year."""
    return replace(
        start,
        extents=_mean_extents(start.extents, end.extents),
        repeated=_mean_extents(start.repeated, end.repeated),
    )


def _mean_extents(start: Sequence[Extent], end: Sequence[Extent]) -> list[Extent]:
    pairs: dict[tuple[str, ...], list[Extent]] = {}
    for extent in (*start, *end):
        pairs.setdefault((extent.region, fold(extent.class_), fold(extent.zone)), []).append(extent)
    return list(map(_mean_extent, pairs.values()))


def _mean_extent(pair: Sequence[Extent]) -> Extent:
    """A sub-category that is there on one date only had no extent on the other."""
    first, means = pair[0], []
    for (symbol, _, _), *figures in zip(AREAS.values(), *(extent.figures for extent in pair), strict=True):
        if all(figures):
            mean = tool30.mean_extent(*[*figures, 0.0][:2])
            means.append(named(mean, f"{symbol}_mean", scope=first.scope))
    place = (first.region, first.class_, first.zone)
    area, closed, *parts = means
    return extent_of_parts(place, area, *parts) if parts else Extent(*place, area, closed)
