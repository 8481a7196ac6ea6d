"""The wood that each piece's people want in the first year, carried on foot or by vehicle."""

from dataclasses import dataclass

import numpy as np

from geo_biomass.analyses.landscape.measure import Ground
from geo_biomass.analyses.landscape.measure.pieces import Amounts
from geo_biomass.analyses.landscape.settings import Settings
from geo_biomass.core.errors import InputError
from geo_biomass.core.figures import Figure
from geo_biomass.methods import tool33
from geo_biomass.methods.defaults import default
from geo_biomass.methods.landscape import DOCUMENT, wood_demand

_SAME_DENSITY = 1e-3  # regridding leaves even densities a little apart, which must not choose the towns


@dataclass(frozen=True, eq=False)
class Demand:
    people: Amounts
    urban_people: Amounts
    by_stream_t: dict[str, Amounts]  # walking, which takes its wood first, and vehicle
    inputs: list[Figure]

    @property
    def total_t(self) -> Amounts:
        return self.by_stream_t["walking"] + self.by_stream_t["vehicle"]


def first_year_demand(settings: Settings, ground: Ground) -> Demand:
    years_since = settings.first_year - (settings.population_year or settings.first_year)
    people = ground.people.amounts * (1 + settings.population_growth) ** years_since
    urban = people * _urban_shares(settings, ground, people)
    fuelwood, urban_fuelwood, charcoal, urban_charcoal = inputs = _use_per_person(settings)
    dry_wood_per_charcoal = 0.0
    if charcoal.value or urban_charcoal.value:
        inputs.append(_wood_per_charcoal(settings))
        dry_wood_per_charcoal = inputs[-1].value * (1 - (settings.moisture or 0))
    rural_users, urban_users = (people - urban) * settings.wood_user_share, urban * settings.wood_user_share
    by_stream_t = {
        "walking": wood_demand(rural_users, fuelwood.value, 0, 0),
        "vehicle": wood_demand(rural_users, 0, charcoal.value, dry_wood_per_charcoal)
        + wood_demand(urban_users, urban_fuelwood.value, urban_charcoal.value, dry_wood_per_charcoal),
    }
    demand = Demand(people, urban, by_stream_t, list(dict.fromkeys(inputs)))
    if not demand.total_t.any():
        raise InputError(
            "Nobody uses any wood, so there is no fNRB. Check `fuelwood_dry_t_per_person`, "
            "`charcoal_t_per_person` and `wood_user_share`."
        )
    return demand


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
