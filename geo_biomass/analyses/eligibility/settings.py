"""The keys of `[eligibility]`."""

from __future__ import annotations

import datetime
from collections.abc import Callable
from typing import Annotated, Any, Literal, TypeAlias

import geopandas as gpd
from pydantic import PlainValidator, ValidationError, WrapValidator

from geo_biomass.core.errors import InputError
from geo_biomass.core.ledger import is_citation
from geo_biomass.inputs.layers.fields import Classes, FeaturesOrValues, LayerEntry, OneOrMore, Values, Zones
from geo_biomass.inputs.layers.request import NoFeatures
from geo_biomass.inputs.model import Model, key
from geo_biomass.inputs.values import Flag, Share, Text, Year, one_of
from geo_biomass.spatial.layers import AnyLayer, VectorLayer

LAND_CLASSES = (
    "forest",
    "forest_plantation",
    "wetland",
    "water",
    "flood_irrigation",
    "cropland",
    "grassland",
    "settlement",
    "other",
)


def _day(given: Any) -> datetime.date:
    if isinstance(given, datetime.date):
        return datetime.date(given.year, given.month, given.day)
    try:
        return datetime.date.fromisoformat(str(given))
    except ValueError:
        raise InputError(
            f"{str(given)!r} is not a date. Write one such as 2022-03-15, or give `year`."
        ) from None


class DatedMap(LayerEntry):
    year: Year | None = key("The year that the map shows, any day of which it may be", "year", default=None)
    date: Annotated[datetime.date, PlainValidator(_day)] | None = key(
        "The day that the map shows, in place of `year`", default=None
    )

    def check(self) -> None:
        if (self.year is None) == (self.date is None):
            raise InputError(
                'say when the map was made, with either `year` or `date`: { path = "...", year = 1989 }.'
            )

    @property
    def last_day(self) -> datetime.date:
        """A map that gives only its year may show any day of it."""
        return self.date or datetime.date(self.year or 1, 12, 31)

    @property
    def when(self) -> str:
        return str(self.date or self.year)


class LandCover(DatedMap):
    data: Classes = key("A map of land-cover classes")


class TreeCover(DatedMap):
    data: Values = key("A raster of tree cover")
    min_cover: Share | None = key(
        "The tree cover from which the host country counts land as forest", "fraction", default=None
    )
    unit: Literal["percent", "fraction"] | None = key("What the cells hold; by default percent", default=None)

    def check(self) -> None:
        super().check()
        if not self.min_cover:
            raise InputError(
                "`min_cover` is needed, and above 0: the tree cover from which the host country's definition "
                'counts land as forest, such as min_cover = "30%".'
            )


class LossYear(LayerEntry):
    data: Values = key(
        "A raster of the year of tree loss: 0 for none, and a calendar year or the years after `year_zero`"
    )
    year_zero: Year = key(
        "The year that loss years count from: in Global Forest Change, 1 is 2001", "year", default=2000
    )


def _or_empty(given: Any, read: Callable[[Any], AnyLayer]) -> AnyLayer:
    """A search for wetland or paddies may find none. The layer is then kept, to be named in a finding."""
    try:
        return read(given)
    except ValidationError as error:
        cause = error.errors()[0].get("ctx", {}).get("error")
        if not isinstance(cause, NoFeatures):
            raise
        return VectorLayer(cause.name, gpd.GeoDataFrame(geometry=[], crs=4326))


Masks: TypeAlias = Annotated[tuple[Annotated[FeaturesOrValues, WrapValidator(_or_empty)], ...], OneOrMore]


class Evidence(Model):
    wetland: Text | None = key("Shows that there is no wetland where the maps cannot", default=None)
    organic_soil: Text | None = key("Shows that there is no organic soil where the maps cannot", default=None)
    flood_irrigation: Text | None = key(
        "Shows that no land is flood irrigated where the maps cannot", default=None
    )
    forest: Text | None = key(
        "Shows that there has been no forest since the cut-off date where the maps cannot", default=None
    )
    forest_plantation: Text | None = key(
        "The demonstration of para 10, which excepts a forest plantation", default=None
    )
    desalination: Text | None = key(
        "Shows that desalination is not a substantial source of water in the host country", default=None
    )


class Settings(Model):
    boundary: Zones | None = key(
        "The cultivated land, with `id` for figures by parcel; by default that of [strata], which it must cover",
        default=None,
    )
    land_use: Classes | None = key(
        "Classes of the land as it is now; by default those of [strata]", default=None
    )
    soil: Classes | None = key(
        "Soil classes, of which `organic` is ineligible; by default those of [strata]", default=None
    )
    land_cover: Annotated[tuple[LandCover, ...], OneOrMore] = key(
        "Maps of classes, each with its `year` or `date`", default=()
    )
    tree_cover: TreeCover | None = key(
        "A raster of tree cover, with its `year` or `date` and `min_cover`", default=None
    )
    loss_year: LossYear | None = key(
        "A raster of the year in which trees were lost, which carries `tree_cover` forward", default=None
    )
    wetland: Masks = key(
        "Layers that mark wetland: polygons, a raster of 1 and 0, or one whose legend gives `inside` and "
        "`outside`",
        default=(),
    )
    organic_soil: Masks = key("Layers that mark organic soil, as for `wetland`", default=())
    flood_irrigation: Masks = key("Layers that mark flood-irrigated land, as for `wetland`", default=())
    forest_plantation: Masks = key("Layers that mark forest plantations, as for `wetland`", default=())
    classes: dict[Text, Annotated[str, one_of(*LAND_CLASSES)]] | None = key(
        'What your own class names mean, as in `{ teak = "forest_plantation" }`', default=None
    )
    desalination: Flag | None = key(
        "True if desalination is a substantial source of water in the host country, which fails under the "
        "CDM",
        default=None,
    )
    evidence: Evidence | None = key("Your sources for what the maps leave open", default=None)

    def check(self) -> None:
        if self.loss_year and not self.tree_cover:
            raise InputError(
                "`loss_year` says when trees were lost, but not where forest stood. Give `tree_cover` too."
            )

    def cited(self, subject: str) -> str | None:
        text: str | None = getattr(self.evidence, subject, None)
        return text if is_citation(text) else None
