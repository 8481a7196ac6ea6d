"""The regions, the area and the country of a request."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from pathlib import Path

import geopandas as gpd

from geo_biomass.core.errors import InputError
from geo_biomass.methods.countries import Country
from geo_biomass.sources import openstreetmap, vectors
from geo_biomass.sources.addresses import ServiceError
from geo_biomass.sources.area import Area
from geo_biomass.sources.cache import Cache, Origin
from geo_biomass.sources.catalogue import DATA_SETS
from geo_biomass.sources.folder import Folder
from geo_biomass.sources.jobs import Job, Outcome
from geo_biomass.sources.request import Request

_REGIONS = DATA_SETS["regions"]


class NoPlaceError(InputError):
    """The area or the country could not be found. Every role that needs it fails for this one reason."""


class WantedPlace:
    """Each of its facts may cost a download, so it is found only when a role asks."""

    def __init__(self, request: Request, folder: Folder, cache: Cache, refresh: bool) -> None:
        self._request, self._folder, self._cache, self._refresh = request, folder, cache, refresh
        self.is_whole_country = request.boundary is None
        self._failure: NoPlaceError | None = None
        if request.country and self.is_whole_country:
            self.name = request.country.iso3
        else:  # a boundary that cannot be read is refused at once
            self.name = Area.of(self._regions[0]).fingerprint

    @cached_property
    def _regions(self) -> tuple[gpd.GeoDataFrame, Outcome]:
        request = self._request
        if self._failure:
            raise self._failure
        if request.country and self.is_whole_country:
            try:
                return vectors.country_regions(self._cache, request.country, request.level)
            except ServiceError as error:
                self._failure = NoPlaceError(f"regions ({_REGIONS.service}): {error}")
                raise self._failure from None
        layer, notes = vectors.read_features(request.boundary)
        frame = layer.frame[["geometry"]]
        frame = frame.assign(**{vectors.NAME_FIELD: layer.frame[layer.id]}) if layer.id else frame
        return frame, Outcome("as given", [Origin.of(layer.name, layer.name)], None, notes)

    @cached_property
    def area(self) -> Area:
        """From the folder's regions where they will stay as they are, so that layers follow the user's edits."""
        if self.keeps_regions or (self._folder.is_users(_REGIONS.file) and self._request.sections):
            with suppress(InputError):  # `run` will say what is wrong with it
                return Area.of(vectors.read_features(self._folder.path / _REGIONS.file)[0].frame)
        return Area.of(self._regions[0])

    def plan_regions(self) -> Job:
        regions, outcome = self._regions

        def write(path: Path) -> Outcome:
            vectors.write_features(regions, path)
            return outcome

        return Job(write)

    @property
    def recipe(self) -> str:
        """With no level given, the level that the folder has will do."""
        earlier = self._folder.sources.get("regions")
        start = f"{self.name} {self._cache.mirror} level "
        if (
            earlier
            and self.is_whole_country
            and self._request.level is None
            and earlier.recipe.startswith(start)
        ):
            return earlier.recipe
        return f"{start}{self._request.level}"

    @property
    def keeps_regions(self) -> bool:
        return self.is_whole_country and not self._refresh and self._folder.is_current("regions", self.recipe)

    @cached_property
    def _known_country(self) -> Country | None:
        return self._request.country or openstreetmap.country_around(self.area, self._cache)

    @property
    def country(self) -> Country:
        if not self._known_country:
            raise NoPlaceError(
                "People and statistics come by country, and the boundary's could not be told. In place of "
                "--boundary FILE, give --country NAME --own regions=FILE."
            )
        return self._known_country
