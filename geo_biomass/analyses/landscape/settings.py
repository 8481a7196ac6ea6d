"""The keys of `[landscape]`."""

from typing import Annotated, Literal

from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.names import listing
from geo_biomass.inputs.layers.fields import Classes, OneOrMore, Polygons, Values, Zones
from geo_biomass.inputs.model import Model, key
from geo_biomass.inputs.themes.population import Population
from geo_biomass.inputs.themes.protected_areas import ProtectedArea
from geo_biomass.inputs.themes.terrain import Terrain
from geo_biomass.inputs.values import Amount, AmountOrName, Count, Positive, Rate, Share, Text, Year
from geo_biomass.methods import tool33
from geo_biomass.methods.defaults import cases, default
from geo_biomass.methods.ipcc_growth import Continent
from geo_biomass.methods.landscape import DOCUMENT

SECTION = "landscape"
_MOST_DRAWS = 10_000


class Uncertainty(Model):
    """Each spread is a standard deviation as a share of the mean."""

    draws: Count | None = key(
        "Monte Carlo runs: 30 unless given, or 0 for no interval", "count", default=None
    )
    seed: Count = key("Seed of the draws", "-", default=0)
    confidence: Share = key("Share of the draws that the interval holds", "fraction", default=0.95)
    growth_spread: Share | None = key(
        "Deviation of a class's r over its mean: MoFuSS's 0.5 unless given", "fraction", default=None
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
    first_year: Year = key("First year of the run. `biomass` is the stock at its start", "year")
    last_year: Year = key("Last year of the run, which is included", "year")
    period_years: Count | None = key("Also report consecutive periods of this length", "years", default=None)
    cell_km: Positive = key("Side of a cell", "km", default=1.0)
    biomass: Values = key("Raster of above-ground dry matter", "t/ha")

    population: Population = key("Raster of people, with its `unit`")
    population_year: Year | None = key(
        "Year of the population raster: `first_year` unless given", "year", default=None
    )
    population_growth: Rate = key("Growth of the population, which compounds", "1/yr", default=0.0)
    wood_user_share: Share = key("Share of the people who use wood fuel", "fraction", default=1.0)
    urban: Polygons | None = key("The land whose people are urban", default=None)
    urban_share: Share | None = key(
        "Share of the people, from the densest cells down, who are urban", "fraction", default=None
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
        "Water's share of the weight of the wood that makes charcoal", "fraction", default=None
    )

    terrain: Terrain | None = key("What slows or speeds travel: flat, open ground unless given", default=None)
    protected: Annotated[tuple[ProtectedArea, ...], OneOrMore] = key(
        "Protected areas, where wood is cut a tenth as readily", default=()
    )

    land_cover: Classes | None = key("Classes of land cover: one class unless given", default=None)
    ecological_zones: Classes | None = key(
        "FAO's ecological zones. An IPCC climate map can stand in", default=None
    )
    continent: Continent | None = key("The continent of IPCC Table 4.9", default=None)
    growth_rate: Share | None = key(
        "One r for every class. At 0 nothing grows, not even a fixed supply", "1/yr", default=None
    )
    capacity: Literal["cell", "class"] = key(
        "K is the cell's starting stock, or the larger of that and its class's K", default="cell"
    )
    fixed_supply_classes: Annotated[tuple[Text, ...], OneOrMore] | None = key(
        "The classes of `land_cover` that give a fixed supply: `settlement`, `other` and `bare` unless given",
        default=None,
    )

    uncertainty: Uncertainty | None = key("How the interval is drawn", default=None)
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

    def check(self) -> None:
        problems = Problems()
        problems.add(*self._conflicts())
        for field in ("fuelwood_dry_t_per_person", "urban_fuelwood_dry_t_per_person"):
            if isinstance(name := getattr(self, field), str):
                with problems.gathered(field):
                    default(DOCUMENT, "fuelwood", name)
        if self.country is not None:
            with problems.gathered("country"):
                tool33.default_fnrb(self.country)
        problems.raise_if_any()

    def _conflicts(self) -> list[str]:
        has_urban_use = (self.urban_fuelwood_dry_t_per_person, self.urban_charcoal_t_per_person) != (
            None,
            None,
        )
        needs_increments = self.ecological_zones is not None and self.growth_rate is None
        messages = {
            f"last_year {self.last_year} is before first_year {self.first_year}. Swap them.": not self.years,
            "period_years is 0. Give 1 or more, or leave it out.": self.period_years == 0,
            "fuelwood_dry_t_per_person is needed. Give the dry tonnes that one user burns in a year, or name "
            f"a default: {listing(map(repr, cases(DOCUMENT, 'fuelwood')), 'or')}.": (
                self.fuelwood_dry_t_per_person is None
            ),
            "`urban` and `urban_share` both say who is urban. Keep one.": (
                self.urban is not None and self.urban_share is not None
            ),
            "urban use is given, but nobody is urban. Add `urban_share`, or an `urban` layer.": (
                has_urban_use and self.urban is None and self.urban_share is None
            ),
            "IPCC growth differs by continent, so `ecological_zones` needs `continent`. Give Africa, Americas "
            "or Asia, or give `growth_rate`.": needs_increments and self.continent is None,
            "`fixed_supply_classes` names classes of `land_cover`. Add that layer, or remove the key.": (
                bool(self.fixed_supply_classes) and self.land_cover is None
            ),
            "moisture is 1, which leaves no wood. Give the water's share of the wet weight.": self.moisture
            == 1,
            "population_growth is -1, which leaves nobody. Give a yearly rate, such as 0.02.": (
                self.population_growth == -1
            ),
        }
        return [message for message, applies in messages.items() if applies]
