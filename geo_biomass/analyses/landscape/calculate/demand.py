"""The wood that people want, year by year, and whether it is carried on foot or by vehicle."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from geo_biomass.analyses.landscape.calculate.consumption import (
    CHARCOAL,
    FUELWOOD,
    STREAMS,
    VEHICLE,
    WALKING,
    Tabled,
    tonnes_of,
)
from geo_biomass.analyses.landscape.measure import Ground
from geo_biomass.analyses.landscape.measure.pieces import Amounts, Pieces
from geo_biomass.analyses.landscape.settings import Consumption, Settings
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.methods import tool33
from geo_biomass.methods.defaults import default
from geo_biomass.methods.landscape import DOCUMENT, wood_demand

_SAME_DENSITY = 1e-3  # regridding leaves even densities a little apart, which must not choose the towns


@dataclass(frozen=True, eq=False)
class Demand:
    """A piece wants its users times their region's rates. The rural group comes before the urban one."""

    people: Amounts  # in the run's first year, by group and piece
    users: Amounts  # by group and piece
    years: range  # they begin before the run does, so that a longer run-up can be tried
    rates_t: Amounts  # dry wood for each user, by stream, fuel, year, group and region
    inputs: Sequence[Figure] = field(default_factory=list)
    tabled: Tabled | None = None

    def by_piece_t(self, pieces: Pieces, year: int) -> dict[str, Amounts]:
        rates_t = self.rates_t[:, :, self.years.index(year)].sum(axis=1)
        return {name: wanted_t(self.users, rates_t[number], pieces) for number, name in enumerate(STREAMS)}

    def by_region_t(self, pieces: Pieces) -> Amounts:
        """By year and region."""
        users = np.array([pieces.by_region(group) for group in self.users])
        return np.asarray((self.rates_t * users).sum(axis=(0, 1, 3)))


def wanted_t(users: Amounts, rates_t: Amounts, pieces: Pieces) -> Amounts:
    """By piece, from the rates of each group and region."""
    return np.asarray((users * rates_t[:, pieces.region]).sum(axis=0))


def demand_of(settings: Settings, consumption: Consumption | None, ground: Ground) -> Demand:
    years_since = settings.first_year - settings.year_of_count
    everyone = ground.people.amounts * (1 + settings.population_growth) ** years_since
    urban = everyone * _urban_shares(settings, ground, everyone)
    people, years = np.array([everyone - urban, urban]), range(settings.earliest_year, settings.last_year + 1)
    if consumption:
        demand = _from_table(settings, consumption, ground, people, years)
    else:
        demand = _from_use_per_person(settings, ground.pieces, people, years)
    if not demand.by_region_t(ground.pieces)[-len(settings.years) :].any():
        keys = "`fuelwood_dry_t_per_person`, `charcoal_t_per_person` and `wood_user_share`"
        raise InputError(
            f"Nobody uses any wood, so there is no fNRB. Check {'`consumption`' if consumption else keys}."
        )
    return demand


def _from_table(
    settings: Settings, consumption: Consumption, ground: Ground, people: Amounts, years: range
) -> Demand:
    pieces = ground.pieces
    counts = np.array([pieces.by_region(group) for group in people])
    has_towns = ground.urban is not None or settings.urban_share is not None
    tabled = tonnes_of(consumption, settings, pieces, counts, years, has_towns=has_towns)
    # Where the map has nobody to carry a region's tonnes, they go by area.
    is_empty = (counts.sum(axis=0) == 0) & tabled.tonnes.any(axis=(0, 1, 2, 3))
    users = people + np.outer([1, 0], is_empty[pieces.region] * pieces.area_ha)
    counts = np.array([pieces.by_region(group) for group in users])
    return Demand(
        people, users, years, tabled.tonnes / np.where(counts > 0, counts, np.inf), tabled.inputs, tabled
    )


def _from_use_per_person(settings: Settings, pieces: Pieces, people: Amounts, years: range) -> Demand:
    fuelwood, urban_fuelwood, charcoal, urban_charcoal = inputs = _use_per_person(settings)
    rates_t = np.zeros((2, 2, 1, 2, len(pieces.names)))
    rates_t[WALKING, FUELWOOD, :, 0], rates_t[VEHICLE, FUELWOOD, :, 1] = fuelwood.value, urban_fuelwood.value
    if charcoal.value or urban_charcoal.value:
        inputs.append(_wood_per_charcoal(settings))
        dry_wood_per_charcoal = inputs[-1].value * (1 - (settings.moisture or 0))
        for group, use in enumerate((charcoal, urban_charcoal)):
            rates_t[VEHICLE, CHARCOAL, :, group] = wood_demand(1, 0, use.value, dry_wood_per_charcoal)
    grown = (1 + settings.population_growth) ** (np.array(years) - settings.first_year)
    users = people * settings.wood_user_share
    return Demand(people, users, years, rates_t * grown[:, None, None], list(dict.fromkeys(inputs)))


def _use_per_person(settings: Settings) -> list[Figure]:
    """Rural and urban fuelwood, then rural and urban charcoal."""

    def use(key: str) -> Figure:
        if getattr(settings, key) is None:
            key = key.removeprefix("urban_")
        if isinstance(name := getattr(settings, key), str):
            return default(DOCUMENT, "fuelwood", name)
        return settings.figure(key, key, "t/person/yr", "Fuel that one user burns")

    keys = "fuelwood_dry_t_per_person", "charcoal_t_per_person"
    return [use(prefix + key) for key in keys for prefix in ("", "urban_")]


def _wood_per_charcoal(settings: Settings) -> Figure:
    if settings.wood_per_charcoal is not None:
        return settings.figure(
            "wood_per_charcoal", "wood_per_charcoal", "t/t", "Wood for a tonne of charcoal"
        )
    return tool33.wood_per_charcoal()


def _urban_shares(settings: Settings, ground: Ground, people: Amounts) -> Amounts:
    if ground.urban is not None:
        return ground.urban
    if not settings.urban_share:
        return np.zeros(len(people))
    pieces = ground.pieces
    density = pieces.of_cells(pieces.by_cell(people)) / pieces.of_cells(pieces.inside)
    return densest_shares(density, people, settings.urban_share)


def densest_shares(density: Amounts, people: Amounts, share: float) -> Amounts:
    """How much of each place is among the densest `share` of the people. Places on the margin share alike."""
    order, wanted = np.argsort(-density), share * people.sum()
    margin = density[order[min(int(np.searchsorted(np.cumsum(people[order]), wanted)), len(order) - 1)]]
    denser = density > margin * (1 + _SAME_DENSITY)
    marginal = ~denser & (density >= margin * (1 - _SAME_DENSITY))
    remaining = (wanted - people[denser].sum()) / (people[marginal].sum() or 1)
    return np.asarray(denser + marginal * np.clip(remaining, 0, 1))
