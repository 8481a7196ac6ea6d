"""The keys of `[fnrb]`. `rows` has the columns of its tables, and `plan` chooses the rows of each year."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, PrivateAttr, model_validator

from geo_biomass.analyses.common.consumption import ConsumptionRow, check_wood_properties
from geo_biomass.analyses.common.filling import check_fill_reach, fill_nearest_of
from geo_biomass.analyses.fnrb.settings.rows import ExtentRow, GrowthRow, Range
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.names import listing
from geo_biomass.inputs.layers.fields import Classes, Features, LayerEntry, OneOrMore, Values, Zones
from geo_biomass.inputs.model import Model, key
from geo_biomass.inputs.tables.rows import Rows
from geo_biomass.inputs.themes.population import Population, Urban
from geo_biomass.inputs.themes.protected_areas import ProtectedArea
from geo_biomass.inputs.themes.terrain import Terrain
from geo_biomass.inputs.values import Also, Amount, AmountOrName, Count, Positive, Share, Text, Year
from geo_biomass.methods.countries import WorldRegion
from geo_biomass.methods.ipcc_growth import Continent

SECTION = "fnrb"
_FARTHEST_KM = 300
_FEWEST_DRAWS, _MOST_DRAWS = 100, 1_000_000
_MAP_KEYS = ("land_cover", "tree_cover", "ecological_zones", "protected", "access", "terrain", "access_curve")


_AsList = BeforeValidator(
    lambda given: list(given) if np.iterable(given) and not isinstance(given, str) else [given]
)


class LandCover(LayerEntry):
    data: Classes
    year: Year | None = key("The year that the map shows", "year", default=None)


class TreeCover(LayerEntry):
    """Forest is where the cover is at least the national `threshold`."""

    data: Values
    threshold: Share = key("The tree cover from which land is forest", "fraction")
    unit: Literal["percent", "fraction"] = key("The unit of the raster's values", default="percent")
    year: Year | None = key("The year that the map shows", "year", default=None)


class FromYear(LayerEntry):
    """A reserve or a road that counts only from some year on."""

    from_year: Year | None = key("The first year in which it counts", "year", default=None)

    def has_begun(self, year: int | None) -> bool:
        return self.from_year is None or year is None or self.from_year <= year


class Protected(ProtectedArea, FromYear):
    pass


class Access(FromYear):
    data: Features
    within_km: Amount | None = key(
        "The reach on the ground; 0 for polygons that are accessible as they stand", "km", default=None
    )
    within_hours: Positive | None = key("The reach on foot, one way", "h", default=None)

    @property
    def reach(self) -> float:
        """In kilometres or in hours, whichever was given."""
        return self.within_km or self.within_hours or 0.0

    def check(self) -> None:
        if (self.within_km is None) == (self.within_hours is None):
            raise InputError(
                f"{self.data.name} needs one reach, within_km or within_hours, as in "
                '{ path = "roads.gpkg", within_km = 2.5 }.'
            )
        if self.within_km == 0 and not self.data.frame.geom_type.str.endswith("Polygon").all():
            raise InputError(
                f"within_km is 0, so the lines or points of {self.data.name} reach no land. Give more."
            )
        if (self.within_km or 0) >= _FARTHEST_KM:
            raise InputError(
                f"within_km is {self.within_km:g}, which looks like metres. Give kilometres, under {_FARTHEST_KM}."
            )


class Deforestation(Model):
    """Each of the two factors of paragraph 13, as a figure or as a raster."""

    ha_per_year: Amount | None = key("Forest cleared each year", "ha/yr", default=None)
    biomass_t_per_ha: Amount | None = key("Above-ground biomass of the forest cleared", "t/ha", default=None)
    forest_loss: Values | None = key(
        "A raster of the year of loss (15 or 2015), or a mask of loss", default=None
    )
    biomass: Values | None = key(
        "A raster in t/ha from before the loss, averaged over the land cleared", default=None
    )
    years: Positive | None = key(
        "For a mask: the years in which its cells above 0 were lost", "yr", default=None
    )
    first_year: Year | None = key("For a raster of years: the first that counts", "year", default=None)
    last_year: Year | None = key("For a raster of years: the last that counts", "year", default=None)
    source: Text | None = key("Where the figures come from", default=None)

    def check(self) -> None:
        for figure, raster in (("ha_per_year", "forest_loss"), ("biomass_t_per_ha", "biomass")):
            if (getattr(self, figure) is None) == (getattr(self, raster) is None):
                raise InputError(f"give either the figure {figure} or the raster {raster}.")
        period = (self.years is not None, self.first_year is not None, self.last_year is not None)
        if self.forest_loss is None and (self.biomass is not None or any(period)):
            raise InputError(
                "biomass, years, first_year and last_year go with the raster forest_loss. Add it, or give only "
                "ha_per_year and biomass_t_per_ha."
            )
        if self.forest_loss is not None and period not in ((True, False, False), (False, True, True)):
            raise InputError(
                "forest_loss needs its period: first_year and last_year for a raster of the year of loss, or "
                "years for a mask of all the loss in that many years."
            )
        if (self.first_year or 0) > (self.last_year or 0):
            raise InputError(f"first_year {self.first_year} is after last_year {self.last_year}. Swap them.")


class Uncertainty(Model):
    ranges: Rows[Range] = key("How uncertain each input is")
    draws: Count = key("Monte Carlo draws", "count", default=10_000)
    seed: Count = key("The seed of the draws", "count", default=0)
    confidence: Share = key("The share of the draws that the interval holds", "fraction", default=0.95)

    def check(self) -> None:
        if not self.ranges:
            raise InputError('ranges is empty. Add a row, such as { input = "mai_t_per_ha", spread = 0.3 }.')
        if not _FEWEST_DRAWS <= self.draws <= _MOST_DRAWS:
            raise InputError(f"draws is {self.draws}. Give {_FEWEST_DRAWS} to {_MOST_DRAWS:,}.")
        if self.confidence == 0:
            raise InputError("confidence is 0. Give the share of draws that the interval holds, such as 0.9.")


class Evidence(Model):
    """Where the justifications that TOOL30 asks for can be found. A citation changes no figure."""

    applicable_area: Text | None = key("For the choice of area (paragraph 5)", default=None)
    literature: Text | None = key("For the comparison with the literature (paragraph 6)", default=None)
    vintages: Text | None = key("For data of different or unstated years (paragraph 10)", default=None)
    moisture_basis: Text | None = key("That H and RB are on one basis (paragraph 12)", default=None)
    deforestation: Text | None = key(
        "For an NRB above the loss to deforestation (paragraph 13)", default=None
    )
    charcoal_factor: Text | None = key("For a local charcoal factor (paragraph 16)", default=None)
    excluded_land: Text | None = key("For land from which no wood is counted (paragraph 19)", default=None)
    double_counting: Text | None = key("That commercial fuel holds no household use (table 2)", default=None)
    global_data: Text | None = key("For the cross-check of national figures with global data", default=None)
    ipcc_growth: Text | None = key("For IPCC growth in place of local data (table 5)", default=None)
    forest_mai: Text | None = key("For the MAI of forest on other land (table 5)", default=None)
    non_accessible: Text | None = key("For the non-accessible land (table 7)", default=None)


class Settings(Model):
    option: Literal["ex_ante", "ex_post", "default"] | None = key(
        "One value, one a year, or the default in TOOL33. By default ex ante, unless `years` is given or dated "
        "data change within the crediting period",
        default=None,
    )
    year: Year | None = key(
        "The year of an ex-ante value; by default the latest in `consumption`", "year", default=None
    )
    years: Annotated[tuple[Year, ...], _AsList, Also(Year)] = key(
        "The years of ex-post values; by default every crediting year", "year", default=()
    )
    country: Text | None = key("Any name or ISO code of the country; by default the project's", default=None)
    world_region: WorldRegion | None = key(
        "The region whose default in TOOL33 applies; by default the country's", default=None
    )
    continent: Continent | None = key("The column of IPCC Table 4.9; by default the country's", default=None)
    regions: Zones | None = key(
        "Polygons, named by `id`. With no `id` there is one value for the whole", default=None
    )
    land_cover: Annotated[tuple[LandCover, ...], OneOrMore] = key(
        "A layer of classes, or several with a `year` each", default=()
    )
    tree_cover: Annotated[tuple[TreeCover, ...], OneOrMore] = key(
        "A raster that decides what is forest, or several with a `year` each", default=()
    )
    ecological_zones: Classes | None = key("Zones that split each class into sub-categories", default=None)
    fill_nearest: Annotated[tuple[str, ...], fill_nearest_of("land_cover", "ecological_zones")] = key(
        "The layers whose gaps take the nearest class, or true for both. FAO's zone Water is a gap",
        default=(),
    )
    fill_within_km: Positive | None = key(
        "How far `fill_nearest` reaches; by default without limit", "km", default=None
    )
    protected: Annotated[tuple[Protected, ...], OneOrMore] = key(
        "Land from which no wood may be taken", default=()
    )
    access: Annotated[tuple[Access, ...], OneOrMore] = key(
        "Roads, rivers or settlements, each with its reach. With none, all unprotected land is accessible",
        default=(),
    )
    terrain: Terrain | None = key("What slows a walker, for `within_hours`; by default nothing", default=None)
    extents: Rows[ExtentRow] = key("The land as a table, in place of the maps", default=())
    extent_at: Literal["start", "mean"] = key(
        "The land at the start of the year, or its mean with the land dated the next year", default="start"
    )
    growth: Rows[GrowthRow] = key("The category and the mean annual increment of each class", default=())
    consumption: Rows[ConsumptionRow] = key("The wood that each region uses in a year", default=())
    population: Population | None = key(
        "A raster of people, for rows with no count of their own", default=None
    )
    urban: Urban | None = key(
        "Polygons of towns, or a layer with the class `urban`, such as GHS-SMOD", default=None
    )
    wood_per_charcoal: AmountOrName | None = key(
        "Air-dry wood for a tonne of charcoal; by default the 4 in TOOL33", "t/t", default=None
    )
    moisture: Share | None = key(
        "Water's share of the weight of the wood in `consumption`; 0 for dry matter", "fraction", default=None
    )
    dry_density_t_per_m3: Positive | None = key(
        "Oven-dry matter in a solid cubic metre, for volumes in either table", "t/m3", default=None
    )
    deforestation: Deforestation | None = key(
        "The forest cleared, for the cross-check of paragraph 13", default=None
    )
    bailis_fnrb: Share | None = key(
        "The area's value in Bailis et al. (2015); by default their range for the tropics",
        "fraction",
        default=None,
    )
    uncertainty: Uncertainty | None = key("Ranges of inputs, for an interval and a ranking", default=None)
    access_curve: Annotated[tuple[Positive, ...], _AsList, Also(Positive)] = key(
        "Other reaches to try for the first entry of `access`", "km or h", default=()
    )
    evidence: Evidence = key("Citations for what no program can judge", default=Evidence())

    _regions_are_filtered: bool = PrivateAttr(False)

    @model_validator(mode="wrap")
    @classmethod
    def _note_filter(cls, given: Any, validate: Any) -> Self:
        """An opened layer no longer tells whether `where` left features out."""
        settings: Self = validate(given)
        if isinstance(given, Mapping) and isinstance(regions := given.get("regions"), Mapping):
            settings._regions_are_filtered = bool(regions.get("where"))
        return settings

    @property
    def regions_are_filtered(self) -> bool:
        return self._regions_are_filtered

    @property
    def asks_for_ex_post(self) -> bool:
        return self.option == "ex_post" or bool(self.years)

    def check(self) -> None:
        problems = Problems()
        checks = (self._check_tables, self._check_land, self._check_reach, self._check_years)
        for check in () if self.option == "default" else checks:
            with problems.gathered():
                check()
        problems.raise_if_any()

    def _check_tables(self) -> None:
        check_wood_properties(self)
        if missing := [name for name in ("growth", "consumption") if not getattr(self, name)]:
            raise InputError(
                f"no rows are given for {listing(missing)}. Add them, or take the value in TOOL33 with "
                'option = "default".'
            )

    def _check_land(self) -> None:
        maps = [name for name in _MAP_KEYS if getattr(self, name)]
        if self.extents and maps:
            raise InputError(
                f"extents replaces the maps, so {listing(maps)} would not be used. Keep one form."
            )
        if not self.extents and not (self.regions and (self.land_cover or self.tree_cover)):
            raise InputError(
                "the land is not described. Give regions with land_cover or tree_cover, or a table of extents."
            )
        rasters = self.population or (self.deforestation and self.deforestation.forest_loss)
        if rasters and not self.regions:
            raise InputError("a raster of population or forest loss is summed inside regions. Add regions.")
        check_fill_reach(self.fill_nearest, self.fill_within_km)

    def _check_reach(self) -> None:
        if self.access_curve and not (self.access and self.access[0].reach):
            raise InputError("access_curve varies the reach of the first entry of access. Give one, above 0.")
        factor = max(self.access_curve) / self.access[0].reach if self.access_curve else 0
        if (
            farthest := factor * max((entry.within_km or 0 for entry in self.access), default=0)
        ) >= _FARTHEST_KM:
            raise InputError(
                f"access_curve would stretch a reach to {farthest:g} km. Give distances for the first entry of "
                f"access, in its unit, that keep every reach under {_FARTHEST_KM} km."
            )
        if self.terrain and not any(entry.within_hours for entry in self.access):
            raise InputError("terrain serves only an access entry with within_hours. Add one, or remove it.")

    def _check_years(self) -> None:
        if self.asks_for_ex_post and (self.year or self.option == "ex_ante"):
            raise InputError("year is for one ex-ante value, and years for ex-post values. Keep one option.")
        for name in ("land_cover", "tree_cover"):
            years = [entry.year for entry in getattr(self, name)]
            if len(set(years)) < len(years):
                raise InputError(
                    f"{name} has two layers for the same year. Give each its own year; tiles of one map go in "
                    'one entry, as a folder or a pattern such as "tiles/*.tif".'
                )
