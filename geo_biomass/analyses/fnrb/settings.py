"""The keys of `[fnrb]`."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from geo_biomass.analyses.fnrb.rows import (
    ConsumptionRow,
    ExtentRow,
    GrowthRow,
    check_charcoal_factor,
    check_wood_properties,
)
from geo_biomass.analyses.fnrb.uncertainty_settings import Uncertainty
from geo_biomass.core.errors import InputError, Problems
from geo_biomass.core.names import listing
from geo_biomass.inputs.layers.fields import Classes, Features, LayerEntry, OneOrMore, Values, Zones
from geo_biomass.inputs.model import Model
from geo_biomass.inputs.tables.rows import Rows
from geo_biomass.inputs.themes.population import Population
from geo_biomass.inputs.themes.protected_areas import ProtectedArea
from geo_biomass.inputs.themes.terrain import Terrain
from geo_biomass.inputs.values import Amount, AmountOrName, Positive, Share, Text, Year
from geo_biomass.methods.ipcc_growth import Continent

FARTHEST_KM = 300
_MAP_KEYS = ("land_cover", "tree_cover", "ecological_zones", "protected", "access", "terrain", "access_curve")

_AsList = BeforeValidator(
    lambda given: list(given) if np.iterable(given) and not isinstance(given, str) else [given]
)


class LandCover(LayerEntry):
    data: Classes
    year: Year | None = None


class TreeCover(LayerEntry):
    """Forest is where the cover is at least the national `threshold`."""

    data: Values
    threshold: Share
    unit: Literal["percent", "fraction"] = "percent"
    year: Year | None = None


class FromYear(LayerEntry):
    """A reserve or a road that counts only from some year on."""

    from_year: Year | None = None

    def has_begun(self, year: int | None) -> bool:
        return self.from_year is None or year is None or self.from_year <= year


class Protected(ProtectedArea, FromYear):
    pass


class Access(FromYear):
    data: Features
    within_km: Amount | None = None  # 0 for polygons that are the accessible land as they stand
    within_hours: Positive | None = None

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
        if (self.within_km or 0) >= FARTHEST_KM:
            raise InputError(
                f"within_km is {self.within_km:g}, which looks like metres. Give kilometres, under {FARTHEST_KM}."
            )


class Deforestation(Model):
    """Each of the two factors of paragraph 13, as a figure or as a raster."""

    ha_per_year: Amount | None = None
    biomass_t_per_ha: Amount | None = None
    forest_loss: Values | None = None
    biomass: Values | None = None
    years: Positive | None = None  # for a mask of all loss in that many years
    first_year: Year | None = None  # for a raster of the year of loss
    last_year: Year | None = None
    source: Text | None = None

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


class Evidence(Model):
    """Where the justifications that TOOL30 asks for can be found."""

    applicable_area: Text | None = None
    literature: Text | None = None
    vintages: Text | None = None
    moisture_basis: Text | None = None
    deforestation: Text | None = None
    charcoal_factor: Text | None = None
    excluded_land: Text | None = None
    double_counting: Text | None = None
    global_data: Text | None = None
    ipcc_growth: Text | None = None
    forest_mai: Text | None = None
    non_accessible: Text | None = None


class Settings(Model):
    option: Literal["ex_ante", "ex_post", "default"] | None = None
    year: Year | None = None
    years: Annotated[tuple[Year, ...], _AsList] = ()
    country: Text | None = None
    world_region: Literal["Asia", "Latin America", "Sub-Saharan Africa"] | None = None
    continent: Continent | None = None
    regions: Zones | None = None
    land_cover: Annotated[tuple[LandCover, ...], OneOrMore] = ()
    tree_cover: Annotated[tuple[TreeCover, ...], OneOrMore] = ()
    ecological_zones: Classes | None = None
    protected: Annotated[tuple[Protected, ...], OneOrMore] = ()
    access: Annotated[tuple[Access, ...], OneOrMore] = ()
    terrain: Terrain | None = None
    extents: Rows[ExtentRow] = ()
    extent_at: Literal["start", "mean"] = "start"
    growth: Rows[GrowthRow] = ()
    consumption: Rows[ConsumptionRow] = ()
    population: Population | None = None
    wood_per_charcoal: AmountOrName | None = None
    moisture: Share | None = None
    dry_density_t_per_m3: Positive | None = None
    deforestation: Deforestation | None = None
    bailis_fnrb: Share | None = None
    uncertainty: Uncertainty | None = None
    access_curve: Annotated[tuple[Positive, ...], _AsList] = ()
    evidence: Evidence = Field(default_factory=Evidence)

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
        checks = () if self.option == "default" else (self._check_tables, self._check_land, self._check_years)
        for check in checks:
            with problems.gathered():
                check()
        problems.raise_if_any()

    def _check_tables(self) -> None:
        check_wood_properties(self)
        check_charcoal_factor(self.wood_per_charcoal)
        if missing := [key for key in ("growth", "consumption") if not getattr(self, key)]:
            raise InputError(
                f"no rows are given for {listing(missing)}. Add them, or take the value in TOOL33 with "
                'option = "default".'
            )

    def _check_land(self) -> None:
        maps = [key for key in _MAP_KEYS if getattr(self, key)]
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
        if self.access_curve and not (self.access and self.access[0].reach):
            raise InputError("access_curve varies the reach of the first entry of access. Give one, above 0.")
        if self.terrain and not any(entry.within_hours for entry in self.access):
            raise InputError("terrain serves only an access entry with within_hours. Add one, or remove it.")

    def _check_years(self) -> None:
        if self.asks_for_ex_post and (self.year or self.option == "ex_ante"):
            raise InputError("year is for one ex-ante value, and years for ex-post values. Keep one option.")
        for key in ("land_cover", "tree_cover"):
            years = [entry.year for entry in getattr(self, key)]
            if len(set(years)) < len(years):
                raise InputError(
                    f"{key} has two layers for the same year. Give each its own year; tiles of one map go in "
                    'one entry, as a folder or a pattern such as "tiles/*.tif".'
                )
