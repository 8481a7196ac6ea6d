"""The `consumption` table as tonnes of dry wood, by stream, fuel, year, group and region."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from geo_biomass.analyses.common.consumption import ConsumptionRow, rows_of_region
from geo_biomass.analyses.common.demand import People, RowInRegion, holder_of
from geo_biomass.analyses.landscape.measure.pieces import Amounts, Pieces
from geo_biomass.analyses.landscape.settings import Consumption, Settings
from geo_biomass.core.figures import Figure
from geo_biomass.core.names import ALL, fold
from geo_biomass.inputs.themes.population import RURAL, URBAN

STREAMS = ("walking", "vehicle")  # in the order in which they take their wood
WALKING, VEHICLE = range(2)
FUELS: tuple[Literal["fuelwood", "charcoal"], ...] = ("fuelwood", "charcoal")
FUELWOOD, CHARCOAL = range(2)
_GROUPS = {ALL: np.ones(2), RURAL: np.array([1.0, 0.0]), URBAN: np.array([0.0, 1.0])}

Weighted = list[tuple[float, list[ConsumptionRow]]]


@dataclass(eq=False)
class Tabled:
    """The tonnes, and what had to be assumed to get them."""

    consumption: Consumption
    tonnes: Amounts
    has_towns: bool
    inputs: list[Figure] = field(default_factory=list)  # the factors between wood and charcoal
    undried: set[str] = field(default_factory=set)  # the defaults, of wet wood, that met no `moisture`
    borrowing: list[str] = field(default_factory=list)  # the neighbours that have no rows
    non_energy_t: float = 0.0  # in the last year; it is left out


def tonnes_of(
    consumption: Consumption,
    settings: Settings,
    pieces: Pieces,
    people: Amounts,
    years: range,
    *,
    has_towns: bool,
) -> Tabled:
    """`people` are those of the run's first year, by group and region."""
    tabled = Tabled(consumption, np.zeros((2, 2, len(years), *people.shape)), has_towns)
    by_region: dict[str, list[ConsumptionRow]] = defaultdict(list)
    for row in consumption.rows:
        by_region[fold(row.region or ALL)].append(row)
    unnamed = by_region.pop(ALL, [])
    reader = _Reader(tabled, settings, pieces, people, years)
    borrowers = []
    for region, name in enumerate(pieces.names):
        own = by_region.get(fold(name), [])
        if region < pieces.reported:
            reader.add(region, own, unnamed)
        elif own:
            reader.add(region, own, [row for row in unnamed if _is_a_rate(row)])
        else:
            borrowers.append(region)
    tabled.tonnes[..., borrowers] = _per_person(tabled.tonnes, people, pieces.reported) * people[:, borrowers]
    if not all(map(_is_a_rate, consumption.rows)) or by_region:
        tabled.borrowing = [pieces.names[region] for region in borrowers]
    return tabled


def _is_a_rate(row: ConsumptionRow) -> bool:
    return row.suits_any_region and not row.shared_by


def _per_person(tonnes: Amounts, people: Amounts, reported: int) -> Amounts:
    """The mean of each group in the reported regions. A group that they lack takes the other's."""
    counts = people[:, :reported].sum(axis=1, keepdims=True)
    means = tonnes[..., :reported].sum(axis=-1, keepdims=True) / np.where(counts > 0, counts, np.inf)
    return np.asarray(np.where(counts > 0, means, means.sum(axis=-2, keepdims=True)))


def rows_by_year(rows: Sequence[ConsumptionRow], fuel: str) -> dict[int | None, list[ConsumptionRow]]:
    """Each fuel has a timeline of its own, since their surveys are often of different years."""
    dated: dict[int | None, list[ConsumptionRow]] = defaultdict(list)
    for row in rows:
        if row.fuel in (None, fuel):
            dated[row.year].append(row)
    return dict(dated)


def _in_force(dated: dict[int | None, list[ConsumptionRow]], year: int) -> Weighted:
    """The year's own rows, or the undated ones, or a blend of the nearest before and after."""
    if year in dated or None in dated or not dated:
        return [(1.0, dated.get(year) or dated.get(None, []))]
    before = max((stated for stated in dated if stated and stated < year), default=None)
    after = min((stated for stated in dated if stated and stated > year), default=None)
    if before is None or after is None:
        return [(1.0, dated[before or after])]
    share = (year - before) / (after - before)
    return [(1 - share, dated[before]), (share, dated[after])]


@dataclass(frozen=True, eq=False)
class _Reader:
    tabled: Tabled
    settings: Settings
    pieces: Pieces
    people: Amounts
    years: range

    def add(self, region: int, own: Sequence[ConsumptionRow], unnamed: Sequence[ConsumptionRow]) -> None:
        for fuel, name in enumerate(FUELS):
            weights: dict[int, Amounts] = defaultdict(lambda: np.zeros(len(self.years)))
            for number, weight, row in self._weighted(rows_by_year(own, name), rows_by_year(unnamed, name)):
                weights[id(row)][number] += weight
            for row in (row for row in (*unnamed, *own) if id(row) in weights):
                self._add_row(row, region, fuel, weights[id(row)])

    def _weighted(
        self, own: dict[int | None, list[ConsumptionRow]], unnamed: dict[int | None, list[ConsumptionRow]]
    ) -> Iterator[tuple[int, float, ConsumptionRow]]:
        for number, year in enumerate(self.years):
            for own_weight, own_rows in _in_force(own, year):
                for weight, rows in _in_force(unnamed, year):
                    in_force = rows_of_region(own_rows, rows) if own_rows else rows
                    yield from ((number, own_weight * weight, row) for row in in_force)

    def _add_row(self, row: ConsumptionRow, region: int, fuel: int, weights: Amounts) -> None:
        """The row is worked out for one year, and moves from there with the population."""
        settings, consumption = self.settings, self.tabled.consumption
        counted_in = row.households_year or settings.year_of_count
        stated_for = row.year or row.households_year or row.data_year or consumption.year or counted_in
        year = counted_in if row.needs_population else stated_for
        wood = RowInRegion(
            row,
            self.pieces.names[region],
            year,
            consumption.section,
            self._people(region),
            FUELS[fuel],
            lambda figure, key: self._note_use(row, figure, key),
        ).demand()
        general = 1 + settings.population_growth
        own = general if row.population_growth is None else 1 + row.population_growth
        since, part = np.array(self.years), weights * self._share(row, region)
        household_t = _value(wood.household) * part * own ** (since - year)
        commercial_t = _value(wood.commercial) * part * general ** (since - stated_for)
        self.tabled.non_energy_t += _value(wood.non_energy) * part[-1]

        tonnes = self.tabled.tonnes[:, fuel, :, :, region]
        for group, share in enumerate(self._groups(row, region)):
            is_rural = row.setting == RURAL or (row.setting == ALL and group == 0)
            tonnes[WALKING if is_rural and fuel == FUELWOOD else VEHICLE, :, group] += household_t * share
            tonnes[VEHICLE, :, group] += commercial_t * share

    def _note_use(self, row: ConsumptionRow, figure: Figure, key: str) -> None:
        section = self.tabled.consumption.section
        if key == "wood_per_charcoal" and figure not in self.tabled.inputs:
            self.tabled.inputs.append(figure)
        if key in ("wood_per_charcoal", "fuelwood_t_per_person") and not holder_of("moisture", row, section):
            holder = holder_of(key, row, section)
            if holder is None or isinstance(getattr(holder, key), str):
                self.tabled.undried.add(key)

    def _people(self, region: int) -> People:
        """As they were counted."""
        settings, name = self.settings, self.pieces.names[region]
        counted = self.people * (1 + settings.population_growth) ** (
            settings.year_of_count - settings.first_year
        )
        # In the table of an [fnrb] with no towns, each group's users are a share of everyone.
        consumption = self.tabled.consumption
        knows_groups = consumption.urban is not None if consumption.is_borrowed else self.tabled.has_towns
        groups = _GROUPS if knows_groups else {ALL: _GROUPS[ALL]}
        source = settings.population.data.name
        return People(
            {
                group: Figure("people", float(of @ counted[:, region]), "people", source, scope=name)
                for group, of in groups.items()
            },
            {group: float((of @ counted)[: self.pieces.reported].sum()) for group, of in groups.items()},
            settings.year_of_count,
        )

    def _users(self, row: ConsumptionRow, regions: int | slice) -> Amounts:
        """The people whom the row is about, by group; or everyone, where the map has none of those."""
        weights = np.sum([share * _GROUPS[group] for group, share in row.user_shares.items()], axis=0)
        people = self.people[:, regions].reshape(2, -1).sum(axis=1)
        return np.asarray(weights * people if weights @ people else people)

    def _groups(self, row: ConsumptionRow, region: int) -> Amounts:
        users = self._users(row, region)
        return users / users.sum() if users.any() else _GROUPS[RURAL]

    def _share(self, row: ConsumptionRow, region: int) -> float:
        """Totals with no region are those of all the reported regions, and are shared out by people."""
        if fold(row.region or ALL) != ALL or row.suits_any_region or self.pieces.reported == 1:
            return 1.0
        everywhere = self._users(row, slice(self.pieces.reported))
        return float(self.people[everywhere > 0, region].sum() / everywhere.sum())


def _value(terms: Sequence[Figure]) -> float:
    return sum(term.value for term in terms)
