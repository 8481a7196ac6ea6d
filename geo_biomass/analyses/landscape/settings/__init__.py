"""The keys of `[landscape]`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import PlainValidator, TypeAdapter

from geo_biomass.analyses.common.analysis import Study
from geo_biomass.analyses.common.consumption import ConsumptionRow, check_wood_properties, repeated_uses
from geo_biomass.analyses.common.country import Place
from geo_biomass.analyses.common.filling import check_fill_reach, fill_nearest_of
from geo_biomass.analyses.landscape.settings.growth_table import ClassGrowthRow
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.names import ALL, fold, listing, suggestion
from geo_biomass.inputs.layers.fields import Classes, OneOrMore, Values, Zones
from geo_biomass.inputs.model import Model, key
from geo_biomass.inputs.tables.rows import Rows
from geo_biomass.inputs.themes.population import Population, Urban
from geo_biomass.inputs.themes.protected_areas import ProtectedArea
from geo_biomass.inputs.themes.terrain import Terrain
from geo_biomass.inputs.values import (
    Also,
    Amount,
    AmountOrName,
    Count,
    Flag,
    Percent,
    Positive,
    Rate,
    Share,
    Text,
    Year,
)
from geo_biomass.methods import tool33
from geo_biomass.methods.defaults import cases, default
from geo_biomass.methods.ipcc_growth import Continent
from geo_biomass.methods.landscape import DEFAULT_RUN_UP, DOCUMENT
from geo_biomass.spatial.layers import AnyLayer

SECTION = "landscape"
_MOST_DRAWS = 10_000
_WIDEST_MARGIN_KM = 2000
_PER_PERSON = (
    "fuelwood_dry_t_per_person",
    "charcoal_t_per_person",
    "urban_fuelwood_dry_t_per_person",
    "urban_charcoal_t_per_person",
    "wood_user_share",
)
_WOOD_PROPERTIES = ("wood_per_charcoal", "moisture", "dry_density_t_per_m3")


def _shares(given: Any) -> float | dict[str, float]:
    if not isinstance(given, Mapping) and hasattr(given, "to_dict"):
        given = given.to_dict()
    if isinstance(given, Mapping):
        return TypeAdapter(dict[Text, Share]).validate_python(given)
    share: float = TypeAdapter(Share).validate_python(given)
    return share


class Uncertainty(Model):
    """Each spread is a standard deviation as a share of the mean."""

    draws: Count | None = key(
        "Monte Carlo runs: 30 unless given, or 0 for no interval", "count", default=None
    )
    seed: Count = key("Seed of the draws", "-", default=0)
    confidence: Share = key("Share of the draws that the interval holds", "fraction", default=0.95)
    growth_spread: Share | None = key(
        "Deviation of r over its mean, where `growth` gives none: MoFuSS's 0.5 unless given",
        "fraction",
        default=None,
    )
    capacity_spread: Share = key(
        "Deviation of K over its mean, where `growth` gives none", "fraction", default=0.0
    )
    demand_spread: Share = key("Deviation of all demand over its mean", "fraction", default=0.0)

    def check(self) -> None:
        if self.draws == 1 or (self.draws or 0) > _MOST_DRAWS:
            raise InputError(f"draws is {self.draws}. Give 2 to {_MOST_DRAWS:,}, or 0 for no interval.")
        if self.confidence in (0, 1):
            raise InputError(
                f"confidence is {self.confidence:g}. Give a share between 0 and 1, such as 0.95."
            )


class Settings(Model):
    regions: Zones = key("The polygons to report on, named by `id`")
    neighbours: Zones | None = key(
        "Polygons whose people and wood take part unreported. They may include the regions", default=None
    )
    neighbours_km: Positive | None = key(
        "Ground this near the regions takes part unreported; or, with `neighbours`, its polygons this near",
        "km",
        default=None,
    )
    first_year: Year = key("First year of the run. `biomass` is the stock at its start", "year")
    last_year: Year = key("Last year of the run, which is included", "year")
    assess_from: Year | None = key("First year to assess. Earlier years are a run-up", "year", default=None)
    period_years: Count | None = key("Also report consecutive periods of this length", "years", default=None)
    cell_km: Positive = key("Side of a cell", "km", default=1.0)
    biomass: Values = key("Raster of above-ground dry matter", "t/ha")

    population: Population = key("Raster of people, with its `unit`")
    population_year: Year | None = key(
        "Year of the population raster: its own `year`, or else `first_year`, unless given",
        "year",
        default=None,
    )
    population_growth: Rate = key("Growth of the population, which compounds", "1/yr", default=0.0)
    wood_user_share: Share = key("Share of the people who use wood fuel", "fraction", default=1.0)
    urban: Urban | None = key("Polygons of towns, or a layer whose class `urban` marks them", default=None)
    urban_share: Share | None = key(
        "Share of the people, from the densest cells down, who are urban", "fraction", default=None
    )
    consumption: Rows[ConsumptionRow] = key(
        "Use of wood by region, year, fuel and group, in place of the keys per person: "
        "that of [fnrb] if neither is given",
        default=(),
    )
    fuelwood_dry_t_per_person: AmountOrName | None = key(
        "Dry fuelwood that a user burns, or MoFuSS's for `sub-Saharan Africa`, "
        "`South Asia`, `East Asia` or `Latin America`",
        "t/person/yr",
        default=None,
    )
    charcoal_t_per_person: Amount = key("Charcoal that a user burns", "t/person/yr", default=0.0)
    urban_fuelwood_dry_t_per_person: AmountOrName | None = key(
        "Dry fuelwood that an urban user burns: as the others do unless given", "t/person/yr", default=None
    )
    urban_charcoal_t_per_person: Amount | None = key(
        "Charcoal that an urban user burns: as the others do unless given", "t/person/yr", default=None
    )
    wood_per_charcoal: Positive | None = key(
        "Wood for a tonne of charcoal: TOOL33's 4, air-dry, unless given", "t/t", default=None
    )
    moisture: Share | None = key(
        "Water's share of the weight of the wood that makes charcoal, and of all wood weighed in `consumption`",
        "fraction",
        default=None,
    )
    dry_density_t_per_m3: Positive | None = key(
        "Dry matter in a cubic metre of the wood in `consumption`", "t/m3", default=None
    )
    demand_cut: (
        Annotated[float | dict[str, float], PlainValidator(_shares), Also(Percent | dict[str, Share])] | None
    ) = key(
        "Share of demand that a programme saves from `assess_from` on: one for all regions, or one by name",
        "fraction",
        default=None,
    )

    terrain: Terrain | None = key("What slows or speeds travel: flat, open ground unless given", default=None)
    protected: Annotated[tuple[ProtectedArea, ...], OneOrMore] = key(
        "Protected areas, where wood is cut a tenth as readily", default=()
    )

    land_cover: Classes | None = key("Classes of land cover: one class unless given", default=None)
    ecological_zones: Classes | None = key(
        "FAO's ecological zones. An IPCC climate map can stand in", default=None
    )
    fill_nearest: Annotated[
        tuple[str, ...], fill_nearest_of("land_cover", "ecological_zones"), Also(bool)
    ] = key("The maps, or `true` for both, whose gaps take the nearest class", default=())
    fill_within_km: Positive | None = key(
        "How far that class may be: any distance unless given", "km", default=None
    )
    continent: Continent | None = key(
        "The continent of IPCC Table 4.9: the country's unless given", default=None
    )
    growth: Rows[ClassGrowthRow] = key(
        "r, K and their deviations by zone and cover: your own table, or MoFuSS's as it is published",
        default=(),
    )
    growth_region: Text | None = key(
        "The part of MoFuSS's table to use, such as `SSA`: the country's unless given", default=None
    )
    growth_rate: Share | None = key(
        "One r for every class. At 0 nothing grows, not even a fixed supply", "1/yr", default=None
    )
    capacity: Literal["cell", "class"] | None = key(
        "K is the cell's starting stock, or the larger of that and its class's K: `cell`, unless your own "
        "`growth` gives K",
        default=None,
    )
    fixed_supply_classes: Annotated[tuple[Text, ...], OneOrMore] | None = key(
        "The classes of `land_cover` that give a fixed supply: `settlement`, `other` and `bare` unless given",
        default=None,
    )

    uncertainty: Uncertainty | None = key("How the interval is drawn", default=None)
    sensitivity: Flag = key(
        "Whether to rank what decides the value, which takes a dozen more runs", default=True
    )
    country: Text | None = key(
        "Name or ISO code, for the TOOL33 default: the project's unless given", default=None
    )
    memory_gb: Positive | None = key(
        "Memory that the run may use: three quarters of the computer's unless given", "GB", default=None
    )

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)

    @property
    def periods(self) -> list[range]:
        """The parts of the run that are reported besides the whole. The last may be shorter."""
        length = self.period_years or 0
        return (
            [self.years[start : start + length] for start in range(0, len(self.years), length)]
            if length
            else []
        )

    @property
    def assessed(self) -> range:
        return range(self.assess_from or self.first_year, self.last_year + 1)

    @property
    def is_assessed(self) -> bool:
        """Whether the assessed years have figures of their own."""
        return self.assess_from is not None or self.demand_cut is not None

    @property
    def run_up(self) -> int:
        """In years."""
        return self.assessed[0] - self.first_year

    @property
    def earliest_year(self) -> int:
        """The start of the longer run-up that is tried: twice as long, or else as long as the defaults'."""
        return self.first_year - (self.run_up or DEFAULT_RUN_UP)

    @property
    def year_of_count(self) -> int:
        return self.population_year or self.population.year or self.first_year

    @property
    def has_neighbours(self) -> bool:
        return self.neighbours is not None or self.neighbours_km is not None

    @property
    def names(self) -> list[str]:
        """Of the reported regions."""
        return list(dict.fromkeys(self.regions.frame[self.regions.id])) if self.regions.id else [ALL]

    @property
    def neighbours_names(self) -> list[str]:
        layer = self.neighbours
        return list(dict.fromkeys(layer.frame[layer.id])) if layer and layer.id else []

    @property
    def per_person_keys(self) -> list[str]:
        """Those that are given."""
        return [name for name in _PER_PERSON if vars(self)[name] != type(self).model_fields[name].default]

    def cut_of(self, region: str, *, is_reported: bool) -> float:
        """A programme reaches a neighbour only by name."""
        cuts = self.demand_cut if isinstance(self.demand_cut, dict) else {ALL: self.demand_cut or 0.0}
        by_name = {fold(name): share for name, share in cuts.items()}
        return by_name.get(fold(region), by_name.get(ALL, 0.0) if is_reported else 0.0)

    def check(self) -> None:
        problems = Problems()
        problems.add(*self._conflicts_of_years(), *self._conflicts_of_demand(), *self._conflicts_of_growth())
        problems.add(*repeated_uses(self.consumption), *self._unknown_cuts())
        with problems.gathered():
            check_fill_reach(self.fill_nearest, self.fill_within_km)
        if self.consumption or self.dry_density_t_per_m3:
            with problems.gathered():
                check_wood_properties(self)
        for field in ("fuelwood_dry_t_per_person", "urban_fuelwood_dry_t_per_person"):
            if isinstance(name := getattr(self, field), str):
                with problems.gathered(field):
                    default(DOCUMENT, "fuelwood", name)
        if self.country is not None:
            with problems.gathered("country"):
                tool33.area_named(self.country)
        problems.raise_if_any()

    def _conflicts_of_years(self) -> list[str]:
        counted = self.population_year, self.population.year
        return _that_apply(
            {
                f"last_year {self.last_year} is before first_year {self.first_year}. Swap them.": not self.years,
                f"assess_from {self.assess_from} is outside the run, {self.first_year} to {self.last_year}. Give a "
                "year of the run: those before it are the run-up.": self.assess_from
                not in (None, *self.years),
                "period_years is 0. Give 1 or more, or leave it out.": self.period_years == 0,
                f"population_year is {counted[0]}, but the `year` of `population` is {counted[1]}. Keep one.": (
                    len(set(filter(None, counted))) > 1
                ),
            }
        )

    def _conflicts_of_demand(self) -> list[str]:
        has_urban_use = any(name.startswith("urban") for name in self.per_person_keys)
        return _that_apply(
            {
                f"`consumption` and {listing(self.per_person_keys)} both say how much wood is used. Keep the table, or "
                "the keys.": bool(self.consumption and self.per_person_keys),
                _needs_fuelwood(): (
                    bool(self.per_person_keys)
                    and not self.consumption
                    and self.fuelwood_dry_t_per_person is None
                ),
                "`urban` and `urban_share` both say who is urban. Keep one.": (
                    self.urban is not None and self.urban_share is not None
                ),
                "urban use is given, but nobody is urban. Add `urban_share`, or an `urban` layer.": (
                    has_urban_use and self.urban is None and self.urban_share is None
                ),
                "moisture is 1, which leaves no wood. Give the water's share of the wet weight.": (
                    self.moisture == 1 and not self.consumption
                ),
                "population_growth is -1, which leaves nobody. Give a yearly rate, such as 0.02.": (
                    self.population_growth == -1
                ),
                f"neighbours_km is {self.neighbours_km}, farther than wood is carried. Give kilometres, not metres.": (
                    (self.neighbours_km or 0) > _WIDEST_MARGIN_KM
                ),
            }
        )

    def _conflicts_of_growth(self) -> list[str]:
        names = [row.names for row in self.growth]
        return _that_apply(
            {
                "`growth` and `growth_rate` both give r. Keep the table: a row with no zone and no cover is for all "
                "other land.": bool(names) and self.growth_rate is not None,
                "every row of `growth` names a zone, so it needs `ecological_zones`. Add that layer.": (
                    bool(names) and all(zone for _, zone, _ in names) and self.ecological_zones is None
                ),
                "every row of `growth` names a cover, so it needs `land_cover`. Add that layer.": (
                    bool(names) and all(cover for _, _, cover in names) and self.land_cover is None
                ),
                "`fixed_supply_classes` names classes of `land_cover`. Add that layer, or remove the key.": (
                    bool(self.fixed_supply_classes) and self.land_cover is None
                ),
            }
        )

    def _unknown_cuts(self) -> list[str]:
        names = [ALL, *self.names, *self.neighbours_names]
        cuts = list(self.demand_cut) if isinstance(self.demand_cut, dict) else []
        folded = list(map(fold, cuts))
        twice = [
            f"demand_cut names {name!r} twice. Keep one." for name in cuts if folded.count(fold(name)) > 1
        ]
        return twice + [
            f"demand_cut names {name!r}, which is no region. {suggestion(name, names)}"
            for name in cuts
            if fold(name) not in map(fold, names)
        ]


def _that_apply(messages: Mapping[str, bool]) -> list[str]:
    return [message for message, applies in messages.items() if applies]


def _needs_fuelwood() -> str:
    return (
        "fuelwood_dry_t_per_person is needed. Give the dry tonnes that one user burns in a year, or name a "
        f"default: {listing(map(repr, cases(DOCUMENT, 'fuelwood')), 'or')}. Or give a `consumption` table."
    )


def check_continent(settings: Settings, place: Place) -> None:
    if (
        settings.ecological_zones
        and settings.growth_rate is None
        and not (settings.growth or place.continents)
    ):
        raise InputError(
            f"{settings.where}: IPCC growth differs by continent, so `ecological_zones` needs `continent`. Give "
            "Africa, Americas or Asia, or a `country` in one of them; or give `growth` or `growth_rate`.".lstrip(
                ": "
            )
        )


@dataclass(frozen=True)
class Consumption:
    """The table in force, which may be that of [fnrb], with the keys that go with it."""

    rows: tuple[ConsumptionRow, ...]
    section: Model  # it holds the properties of wood
    year: int | None = None  # that undated rows stand for
    urban: AnyLayer | None = None
    is_borrowed: bool = False


def consumption_of(settings: Settings, study: Study) -> Consumption | None:
    """None where demand is given per person."""
    if settings.fuelwood_dry_t_per_person is not None:
        return None
    if settings.consumption:
        return _covering(settings, Consumption(settings.consumption, settings))
    tool30 = study.sections.get("fnrb")
    if not (rows := getattr(tool30, "consumption", ())):
        raise InputError(f"{settings.where}: {_needs_fuelwood()}".lstrip(": "))
    lacking = [name for name in _WOOD_PROPERTIES if getattr(settings, name) is None]
    section = settings.model_copy(update={name: getattr(tool30, name) for name in lacking})
    year, urban = getattr(tool30, "year", None), getattr(tool30, "urban", None)
    return _covering(settings, Consumption(rows, section, year, urban, is_borrowed=True))


def _covering(settings: Settings, consumption: Consumption) -> Consumption:
    """Refuse a table that would leave a region's people using nothing, for want of a row."""
    stated = {fold(row.region or ALL): row.region for row in consumption.rows}
    known = {ALL, *map(fold, [*settings.names, *settings.neighbours_names])}
    lacking = [name for name in settings.names if fold(name) not in stated]
    if lacking and ALL not in stated:
        spare = [name for folded, name in stated.items() if folded not in known]
        hint = (
            f" It has rows for {listing(spare)}: check the spelling, and the `id` of `regions`."
            if spare
            else ""
        )
        raise InputError(
            f"{settings.where}: `consumption`{' of [fnrb]' if consumption.is_borrowed else ''} has no row for "
            f"{listing(lacking)}. Add one for each, or a row with no region.{hint}".lstrip(": ")
        )
    return consumption
