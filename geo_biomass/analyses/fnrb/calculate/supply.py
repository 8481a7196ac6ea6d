"""The terms of equation 4: F and P of each sub-category, from maps or statistics, and its mean annual increment."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from geo_biomass.analyses.common.areas import GAPS
from geo_biomass.analyses.common.country import Place
from geo_biomass.analyses.common.demand import density_for, figure_of, holder_of, named
from geo_biomass.analyses.fnrb.calculate.ranges import Use, Uses
from geo_biomass.analyses.fnrb.settings import Settings
from geo_biomass.analyses.fnrb.settings.plan import extents_by_region
from geo_biomass.analyses.fnrb.settings.rows import ExtentRow, GrowthRow
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.figures import Figure
from geo_biomass.core.names import fold, fold_keyword, listing, nearest, suggestion
from geo_biomass.core.units import readable
from geo_biomass.methods import ipcc_growth, tool30

if TYPE_CHECKING:
    from geo_biomass.analyses.fnrb.measure import Hectares, MappedLand

UNCLASSIFIED = "unclassified"
_MAI = ("MAI", "t/ha/yr")
_SLIVER_HA = 1e-4  # under a square metre, a class that has no growth row is rounding, not land
AREAS = {
    "area_ha": ("F", "ha", "Extent of the sub-category"),
    "non_accessible_ha": ("P", "ha", "Non-accessible land in the sub-category"),
    "protected_ha": ("P_protected", "ha", "Protected land in the sub-category"),
    "remote_ha": ("P_remote", "ha", "Land in the sub-category that is out of reach and not protected"),
}


@dataclass(frozen=True)
class Growth:
    """`category` is forest, other, none or unclassified. Only the first two have a `mai`."""

    category: str
    mai: Figure | None = None
    row: GrowthRow | None = None
    lacks_value: bool = False  # the class supplies wood, but no growth is known for it in this zone


class GrowthTable:
    """The rows in force in one year. A row for a class in one ecological zone comes before the class's own."""

    def __init__(self, rows: Sequence[GrowthRow], settings: Settings, place: Place, uses: Uses) -> None:
        self.rows, self._settings, self._place, self._uses = rows, settings, place, uses
        self.forests = frozenset(fold(row.class_) for row in rows if row.category == "forest")
        self.lenders: list[GrowthRow] = []
        self._found: dict[tuple[str, str | None], Growth] = {}
        self._ipcc: dict[tuple[int, str], Figure | None] = {}

    def of(self, class_: str, zone: str | None) -> Growth:
        if (class_, zone) not in self._found:
            self._found[class_, zone] = self._look_up(class_, zone)
        return self._found[class_, zone]

    def covers(self, class_: str, zone: str | None) -> bool:
        try:
            self.of(class_, zone)
        except InputError:
            return False
        return True

    def supplying_category(self, class_: str, zone: str | None) -> str | None:
        return (
            self.of(class_, zone).category
            if self.covers(class_, zone) and self.of(class_, zone).mai
            else None
        )

    def require(self, occurring: Iterable[tuple[str, str | None, float]]) -> None:
        """Refuse all at once the (class, zone, hectares) that have no growth."""
        problems = Problems()
        source = "extents has" if self._settings.extents else "the maps show"
        for class_, zone, area_ha in occurring:
            with problems.gathered(f"{self._settings.where}: {source} {readable(area_ha)} ha of {class_}"):
                self.of(class_, zone)
        problems.raise_if_any()

    def check_rows(self) -> None:
        """Refuse what is wrong with a row, whatever land it meets."""
        problems = Problems()
        for row in self.rows:
            if row.category != "none":
                with problems.gathered():
                    self._check_row(row)
        problems.raise_if_any()

    def _check_row(self, row: GrowthRow) -> None:
        settings = self._settings
        has_zones = settings.ecological_zones or any(extent.ecological_zone for extent in settings.extents)
        if row.uses_ipcc and not (self._place.continents or (has_zones and self._place.country)):
            raise InputError(
                f"{row.where} takes its growth from IPCC Table 4.9, which is by continent. Add `country`, or "
                'continent = "Africa", "Americas" or "Asia" to [fnrb].'
            )
        if row.borrows_from:
            self._forest_rows(row)
        elif not (row.uses_ipcc and has_zones):
            self._mai(row, row.class_, row.ecological_zone)

    def rows_of(self, class_: str) -> list[GrowthRow]:
        return [row for row in self.rows if fold(row.class_) == fold(class_)]

    def _look_up(self, class_: str, zone: str | None) -> Growth:
        row = None if class_ in GAPS and not self.rows_of(class_) else self._row_for(class_, zone)
        if row and row.category == "none":
            return Growth("none", row=row)
        if row and (mai := self._mai(row, class_, zone or row.ecological_zone)):
            return Growth(row.category, mai, row)
        if zone in GAPS or (row is None and class_ in GAPS):
            return Growth(UNCLASSIFIED, row=row)
        supplies = row is not None or any(other.category != "none" for other in self.rows_of(class_))
        return Growth("none", row=row, lacks_value=supplies)

    def _row_for(self, class_: str, zone: str | None) -> GrowthRow | None:
        """None where the answer depends on a zone that the map does not give, or on water or desert."""
        rows = self.rows_of(class_)
        if not rows:
            close = nearest(class_, [row.class_ for row in self.rows])
            guess = f" (it has {listing(map(repr, close))})" if close else ""
            raise InputError(
                f'growth has no row for the class {class_!r}{guess}. Add one, with category = "none" if this '
                "land supplies no wood."
            )
        own = [row for row in rows if zone and fold_keyword(row.ecological_zone or "") == fold_keyword(zone)]
        if found := own or [row for row in rows if row.ecological_zone is None]:
            return found[0]
        zones = [row.ecological_zone or "" for row in rows]
        if zone in GAPS or (zone and ipcc_growth.is_barren(zone)):
            return None
        if zone is None and len(rows) == 1:
            return rows[0]
        if zone is None:
            raise InputError(
                f"growth gives the class {class_!r} by ecological zone ({listing(zones)}), but this land has "
                "no zone. Add the layer ecological_zones, or the column ecological_zone to extents."
            )
        raise InputError(
            f"growth has no row for the class {class_!r} in the ecological zone {zone!r}; it has that class in "
            f"{listing(map(repr, zones))}. Add one, or a row with no zone, which stands for all the others."
        )

    def _mai(self, row: GrowthRow, class_: str, zone: str | None) -> Figure | None:
        def used(figure: Figure, key: str) -> Figure:
            self._uses.cells.add((id(row if key == "moisture" else holder_of(key, row, self._settings)), key))
            return self._uses.add(figure, Use(key, class_=class_, ecological_zone=zone))

        if row.borrows_from:
            self._forest_rows(row)
            if (lender := self._row_for(row.borrows_from, zone)) is None:
                return None
            self.lenders.append(lender)
            return self.of(lender.class_, zone).mai
        if row.uses_ipcc:
            mai = None if zone in GAPS else self._from_ipcc(row, zone)
            return mai and used(mai, "mai_t_per_ha")
        description = f"Mean annual increment of {row.sub_category}"
        if row.mai_m3_per_ha is not None:
            volume = used(row.figure("mai_m3_per_ha", "MAI_m3", "m3/ha/yr", description), "mai_m3_per_ha")
            density = used(density_for("mai_m3_per_ha", row, self._settings), "dry_density_t_per_m3")
            return named(tool30.mass_of_volume(volume, density), *_MAI, row.class_)
        mai = used(row.figure("mai_t_per_ha", *_MAI, description), "mai_t_per_ha")
        if row.moisture is None:
            return mai
        moisture = used(figure_of("moisture", row), "moisture")
        return named(tool30.dry_matter(mai, moisture), "MAI_dry", _MAI[1], row.class_)

    def _forest_rows(self, row: GrowthRow) -> None:
        """Refuse a row that takes its MAI from anything but a forest class with its own."""
        rows = self.rows_of(row.borrows_from or "")
        if not rows or any(other.category != "forest" or other.borrows_from for other in rows):
            forests = [r.class_ for r in self.rows if r.category == "forest" and not r.borrows_from]
            raise InputError(
                f'{row.where}: mai_t_per_ha is {row.borrows_from!r}. Give a number, "ipcc", or a forest class '
                f"whose MAI this land takes. {suggestion(row.borrows_from, dict.fromkeys(['ipcc', *forests]))}"
            )

    def _from_ipcc(self, row: GrowthRow, zone: str | None) -> Figure | None:
        if zone is None:
            raise InputError(
                f"{row.where} takes its growth from IPCC Table 4.9, which is by ecological zone. Add "
                "ecological_zone to the row, or give the layer ecological_zones."
            )
        if (id(row), zone) not in self._ipcc:
            problems = Problems()
            with problems.gathered(row.where):
                mai = _highest_average(row, zone, self._place.continents)
                self._ipcc[id(row), zone] = mai and mai.at(f"{row.class_}/{zone}")
            problems.raise_if_any()
        return self._ipcc[id(row), zone]


def _highest_average(row: GrowthRow, zone: str, continents: Sequence[str]) -> Figure | None:
    """None for a zone of FAO that the table lacks, unless the row asks for that zone by name."""
    ages = {*_ages(row)}
    held = {continent: ages & ipcc_growth.growth_by_age(zone, continent).keys() for continent in continents}
    if complete := [continent for continent in continents if held[continent] == ages]:
        return max((_age_average(row, zone, continent) for continent in complete), key=lambda mai: mai.value)
    may_lack = ipcc_growth.is_fao_zone(zone) and not row.ecological_zone
    if not continents or (may_lack and not any(held.values())):
        return None
    return _age_average(row, zone, continents[0])  # which names the cell that is missing


def _ages(row: GrowthRow) -> Sequence[str]:
    with_area = [age for age in ipcc_growth.AGE_CLASSES if getattr(row, f"{age}_share")]
    return with_area or ipcc_growth.AGE_CLASSES[0 if row.primary_forest else 1 :]


def _age_average(row: GrowthRow, zone: str, continent: str) -> Figure:
    """Table 5(b): weighted by area where that is known, and otherwise the simple average."""
    shares = {
        age: row.figure(f"{age}_share", f"share_{age}", "fraction", "Share of the forest in this age class")
        for age in ipcc_growth.AGE_CLASSES
        if getattr(row, f"{age}_share")
    }
    increments = [ipcc_growth.growth(zone, continent, age) for age in _ages(row)]
    mai: Figure = (
        tool30.weighted_mai(increments, list(shares.values())) if shares else tool30.average_mai(increments)
    )
    return mai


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
    rows: list[ExtentRow] = field(default_factory=list)  # if it comes from a table
    mapped: MappedLand | None = None  # if it comes from maps
    ends: tuple[Land, Land] | None = None  # if it is a year's mean


def extent_of_parts(
    place: tuple[str, str, str | None], area: Figure, protected: Figure, remote: Figure
) -> Extent:
    return Extent(*place, area, tool30.non_accessible(protected, remote), protected, remote)


def mapped_land(mapped: MappedLand, growth: GrowthTable, regions_name: str) -> Land:
    layers = listing(dict.fromkeys(layer.name for layer in mapped.scene.layers.values()))
    whole = _mapped_extents(mapped.whole, growth, f"overlay of {layers} in {regions_name}")
    shared = _mapped_extents(
        mapped.repeated, growth, f"overlay of {layers} in shared ground of {regions_name}"
    )
    return Land(whole, shared, mapped=mapped)


def _mapped_extents(hectares: Hectares, growth: GrowthTable, source: str) -> list[Extent]:
    extents = []
    for place, by_key in hectares.items():
        if by_key["area_ha"] < _SLIVER_HA and not growth.covers(*place[1:]):
            place = (place[0], GAPS[0], None)
        scope = "/".join(filter(None, place))
        figures = [
            Figure(AREAS[key][0], by_key[key], "ha", source, AREAS[key][2], scope)
            for key in ("area_ha", "protected_ha", "remote_ha")
        ]
        extents.append(extent_of_parts(place, *figures))
    return extents


def tabled_land(settings: Settings, regions: Sequence[str], year: int | None) -> Land:
    by_region = extents_by_region(settings, regions, year)
    extents = [_extent_of_row(row, region) for region, rows in by_region.items() for row in rows]
    return Land(extents, rows=[row for rows in by_region.values() for row in rows])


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
        ends=(start, end),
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
