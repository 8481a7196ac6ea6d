"""The category and mean annual increment of each class of land."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from geo_biomass.analyses.fnrb.consumption import density_for, figure_of
from geo_biomass.analyses.fnrb.rows import GrowthRow
from geo_biomass.analyses.fnrb.settings import Settings
from geo_biomass.analyses.fnrb.uses import Use, Uses, named
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.figures import Figure
from geo_biomass.core.names import fold, fold_keyword, listing, nearest, suggestion
from geo_biomass.core.units import readable
from geo_biomass.methods import ipcc_growth, tool30
from geo_biomass.spatial.layers import NO_DATA, NOT_COVERED

UNKNOWN = (NO_DATA, NOT_COVERED)
UNCLASSIFIED = "unclassified"
_MAI = ("MAI", "t/ha/yr")


@dataclass(frozen=True)
class Growth:
    """`category` is forest, other, none or unclassified. Only the first two have a `mai`."""

    category: str
    mai: Figure | None = None
    row: GrowthRow | None = None


class GrowthTable:
    """The rows in force in one year. A row for a class in one ecological zone comes before the class's own."""

    def __init__(self, rows: Sequence[GrowthRow], settings: Settings, uses: Uses) -> None:
        self.rows, self._settings, self._uses = rows, settings, uses
        self._found: dict[tuple[str, str | None], Growth] = {}
        self._ipcc: dict[tuple[int, str], Figure] = {}
        self.lenders: list[GrowthRow] = []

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
        if row.borrows_from:
            self._forest_rows(row)
        elif row.uses_ipcc and has_zones:
            self._continent(row)
        else:
            self._mai(
                row, row.ecological_zone, Use("", class_=row.class_, ecological_zone=row.ecological_zone)
            )

    def is_forest(self, class_: str) -> bool:
        return any(row.category == "forest" for row in self.rows_of(class_))

    def rows_of(self, class_: str) -> list[GrowthRow]:
        return [row for row in self.rows if fold(row.class_) == fold(class_)]

    def _look_up(self, class_: str, zone: str | None) -> Growth:
        row = None if class_ in UNKNOWN and not self.rows_of(class_) else self._row_for(class_, zone)
        if row is None:
            return Growth(UNCLASSIFIED)
        if row.category == "none":
            return Growth("none", row=row)
        zone = zone or row.ecological_zone
        mai = self._mai(row, zone, Use("", class_=class_, ecological_zone=zone))
        return Growth(row.category, mai, row) if mai else Growth(UNCLASSIFIED, row=row)

    def _row_for(self, class_: str, zone: str | None) -> GrowthRow | None:
        """None where the answer depends on an ecological zone that the map does not give."""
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
        if zone in UNKNOWN:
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

    def _mai(self, row: GrowthRow, zone: str | None, use: Use) -> Figure | None:
        def used(figure: Figure, key: str) -> Figure:
            return self._uses.add(figure, Use(key, class_=use.class_, ecological_zone=use.ecological_zone))

        if row.borrows_from:
            self._forest_rows(row)
            if (lender := self._row_for(row.borrows_from, zone)) is None:
                return None
            self.lenders.append(lender)
            return self.of(lender.class_, zone).mai
        if row.uses_ipcc:
            return None if zone in UNKNOWN else used(self._from_ipcc(row, zone), "mai_t_per_ha")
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

    def _continent(self, row: GrowthRow) -> str:
        if self._settings.continent is None:
            raise InputError(
                f"{row.where} takes its growth from IPCC Table 4.9, which is by continent. Add continent = "
                '"Africa", "Americas" or "Asia" to [fnrb].'
            )
        return self._settings.continent

    def _from_ipcc(self, row: GrowthRow, zone: str | None) -> Figure:
        continent = self._continent(row)
        if zone is None:
            raise InputError(
                f"{row.where} takes its growth from IPCC Table 4.9, which is by ecological zone. Add "
                "ecological_zone to the row, or give the layer ecological_zones."
            )
        if (id(row), zone) not in self._ipcc:
            problems = Problems()
            with problems.gathered(row.where):
                self._ipcc[id(row), zone] = _age_average(row, zone, continent).at(f"{row.class_}/{zone}")
            problems.raise_if_any()
        return self._ipcc[id(row), zone]


def _age_average(row: GrowthRow, zone: str, continent: str) -> Figure:
    """Table 5(b): weighted by area where that is known, and otherwise the simple average."""
    shares = {
        age: row.figure(f"{age}_share", f"share_{age}", "fraction", "Share of the forest in this age class")
        for age in ipcc_growth.AGE_CLASSES
        if getattr(row, f"{age}_share")
    }
    ages = list(shares) or ipcc_growth.AGE_CLASSES[0 if row.primary_forest else 1 :]
    increments = [ipcc_growth.growth(zone, continent, age) for age in ages]
    mai: Figure = (
        tool30.weighted_mai(increments, list(shares.values())) if shares else tool30.average_mai(increments)
    )
    return mai
