"""The keys of `[landscape]`."""

from typing import Annotated, Literal

from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.names import listing
from geo_biomass.inputs.layers.fields import Classes, OneOrMore, Polygons, Values, Zones
from geo_biomass.inputs.model import Model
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

    draws: Count | None = None
    seed: Count = 0
    confidence: Share = 0.95
    growth_spread: Share | None = None
    demand_spread: Share = 0.0

    def check(self) -> None:
        if self.draws == 1 or (self.draws or 0) > _MOST_DRAWS:
            raise InputError(f"draws is {self.draws}. Give 2 to {_MOST_DRAWS:,}, or 0 for no interval.")
        if self.confidence in (0, 1):
            raise InputError(
                f"confidence is {self.confidence:g}. Give a share between 0 and 1, such as 0.95."
            )


class Settings(Model):
    regions: Zones
    first_year: Year
    last_year: Year
    period_years: Count | None = None
    cell_km: Positive = 1.0
    biomass: Values

    population: Population
    population_year: Year | None = None
    population_growth: Rate = 0.0
    wood_user_share: Share = 1.0
    urban: Polygons | None = None
    urban_share: Share | None = None
    fuelwood_dry_t_per_person: AmountOrName | None = None
    charcoal_t_per_person: Amount = 0.0
    urban_fuelwood_dry_t_per_person: AmountOrName | None = None
    urban_charcoal_t_per_person: Amount | None = None
    wood_per_charcoal: Positive | None = None
    moisture: Share | None = None

    terrain: Terrain | None = None
    protected: Annotated[tuple[ProtectedArea, ...], OneOrMore] = ()

    land_cover: Classes | None = None
    ecological_zones: Classes | None = None
    continent: Continent | None = None
    growth_rate: Share | None = None
    capacity: Literal["cell", "class"] = "cell"
    fixed_supply_classes: Annotated[tuple[Text, ...], OneOrMore] | None = None

    uncertainty: Uncertainty | None = None
    country: Text | None = None
    memory_gb: Positive | None = None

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
        for key in ("fuelwood_dry_t_per_person", "urban_fuelwood_dry_t_per_person"):
            if isinstance(name := getattr(self, key), str):
                with problems.gathered(key):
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
