"""The keys of `[eligibility]`."""

from __future__ import annotations

import datetime
from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from geo_biomass.core.errors import InputError
from geo_biomass.inputs.layers.fields import Classes, FeaturesOrValues, LayerEntry, OneOrMore, Values, Zones
from geo_biomass.inputs.model import Model
from geo_biomass.inputs.values import Flag, Share, Text, Year, one_of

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
    year: Year | None = None
    date: Annotated[datetime.date, PlainValidator(_day)] | None = None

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
    data: Classes


class TreeCover(DatedMap):
    data: Values
    min_cover: Share | None = None
    unit: Literal["percent", "fraction"] | None = None

    def check(self) -> None:
        super().check()
        if not self.min_cover:
            raise InputError(
                "`min_cover` is needed, and above 0: the tree cover from which the host country's definition "
                'counts land as forest, such as min_cover = "30%".'
            )


class LossYear(LayerEntry):
    data: Values
    year_zero: Year = 2000  # as in Global Forest Change, where 1 is 2001


class Evidence(Model):
    wetland: Text | None = None
    organic_soil: Text | None = None
    flood_irrigation: Text | None = None
    forest: Text | None = None
    forest_plantation: Text | None = None
    desalination: Text | None = None


class Settings(Model):
    boundary: Zones | None = None
    land_use: Classes | None = None
    soil: Classes | None = None
    land_cover: Annotated[tuple[LandCover, ...], OneOrMore] = ()
    tree_cover: TreeCover | None = None
    loss_year: LossYear | None = None
    wetland: Annotated[tuple[FeaturesOrValues, ...], OneOrMore] = ()
    organic_soil: Annotated[tuple[FeaturesOrValues, ...], OneOrMore] = ()
    flood_irrigation: Annotated[tuple[FeaturesOrValues, ...], OneOrMore] = ()
    forest_plantation: Annotated[tuple[FeaturesOrValues, ...], OneOrMore] = ()
    classes: dict[Text, Annotated[str, one_of(*LAND_CLASSES)]] | None = None
    desalination: Flag | None = None
    evidence: Evidence | None = None

    def check(self) -> None:
        if self.loss_year and not self.tree_cover:
            raise InputError(
                "`loss_year` says when trees were lost, but not where forest stood. Give `tree_cover` too."
            )

    def cited(self, subject: str) -> str | None:
        return getattr(self.evidence, subject, None) or None
